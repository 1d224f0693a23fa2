"""The command line. Commands import the library inside their bodies, so that `--help` is quick."""

from importlib import import_module
from typing import Any

import click

from overload_sched import __version__
from overload_sched.errors import InputError

# Each is the attribute `command` of the module of the same name.
COMMANDS = ("solve", "check", "compare", "tradeoff", "batch", "generate", "convert", "tables", "template", "schema")


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"overload_sched.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {error}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(130)


@click.group(cls=Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
@click.version_option(__version__, prog_name="overload-sched")
def program() -> None:
    """Find the schedule with the least overload when the deadline is fixed and the crew is too small."""


def main() -> None:
    program(prog_name="overload-sched")
