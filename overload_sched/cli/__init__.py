"""The command line. Commands import the library inside their bodies, so that `--help` is quick."""

import atexit
import gc
import os
import sys
from importlib import import_module
from typing import Any

import click

from overload_sched import __version__
from overload_sched.cli.streams import outlast_closed_pipes
from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.spelling import on_command_line

# Each is the attribute `command` of the module of the same name.
COMMANDS = (
    "open",
    "solve",
    "apply",
    "scenarios",
    "check",
    "compare",
    "tradeoff",
    "batch",
    "generate",
    "convert",
    "tables",
    "template",
    "schema",
)


class Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        return import_module(f"overload_sched.cli.{cmd_name}").command if cmd_name in COMMANDS else None

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if (name := args[0]) not in COMMANDS and not name.startswith("-") and not ctx.resilient_parsing:
            cure = " To solve a file, put solve before its name." if "." in name else did_you_mean(name, COMMANDS)
            ctx.fail(f"there is no command {quoted(name)}.{cure}")
        return super().resolve_command(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        ctx.with_resource(on_command_line())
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


def collect_seldom() -> None:
    """Looking for cycles as libraries load and at the exit takes a fifth of a short command, and stalls the page."""
    gc.set_threshold(100_000, 5, 5)
    atexit.register(gc.freeze)


def main() -> None:
    outlast_closed_pipes()
    collect_seldom()
    try:
        program(prog_name="overload-sched")
    except SystemExit as end:
        threads = sys.modules.get("overload_sched.engines.threads")  # only a command that solved has loaded it
        if threads is not None and threads.any_left_behind() and isinstance(end.code, int):
            sys.stdout.flush()
            sys.stderr.flush()
            os._exit(end.code)  # a hung engine may hold what an orderly exit would wait for
        raise
