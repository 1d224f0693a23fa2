"""`schema`: the JSON Schema of the instance file."""

import json

import click


@click.command("schema", short_help="Print the JSON Schema of the instance file.")
def command() -> None:
    """Print the JSON Schema of the instance file, with which an editor completes and checks its fields."""
    from overload_sched.formats.schema import instance_schema

    click.echo(json.dumps(instance_schema(), indent=2))
