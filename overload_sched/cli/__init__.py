"""The command line. Commands import the library inside their bodies, so that `--help` is quick."""

import atexit
import gc
import os
import signal
import sys
from importlib import import_module
from typing import Any, NoReturn

import click

from overload_sched import __version__
from overload_sched.cli.streams import flushed, outlast_closed_pipes
from overload_sched.errors import InputError, did_you_mean, quoted, shortage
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


def _unwind_on_signals() -> None:
    """So that no scratch file and no child process is left behind."""
    for number in filter(None, (signal.SIGTERM, getattr(signal, "SIGHUP", None))):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, lambda number, _: sys.exit(128 + number))


def _fail(cause: str) -> NoReturn:
    click.echo(f"Error: {cause}", err=True)
    os._exit(2)  # engines may still run, and an orderly exit needs memory


def main() -> None:
    outlast_closed_pipes()
    collect_seldom()
    _unwind_on_signals()
    try:
        program(prog_name="overload-sched")
    except SystemExit as end:
        if lost := flushed():
            _fail(lost)
        threads = sys.modules.get("overload_sched.engines.threads")  # only a command that solved has loaded it
        if threads is not None and threads.any_left_behind() and isinstance(end.code, int):
            os._exit(end.code)  # a hung engine may hold what an orderly exit would wait for
        raise
    except Exception as error:
        if cause := shortage(error):
            flushed()
            _fail(cause)
        raise
