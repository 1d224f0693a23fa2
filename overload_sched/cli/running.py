"""What the commands that solve have in common: their options, signals, notes and outputs."""

import math
import signal
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path

import click

from overload_sched.errors import InputError, printable

ENGINES = ("auto", "cpsat", "native", "local")
FILE = click.Path(path_type=Path, readable=False)  # the readers and writers say what is wrong with it


class Whole(click.IntRange):
    name = "whole number"  # as a refusal calls it


def _seconds(ctx: click.Context, option: click.Parameter, value: float) -> float:
    if math.isnan(value) or value <= 0:
        raise click.BadParameter("must be a number of seconds above 0")
    return value


time_limit_option = click.option(
    "--time-limit", default=10.0, metavar="S", show_default=True, callback=_seconds, help="Seconds for a solve."
)
workers_option = click.option("--workers", type=Whole(min=1), metavar="N", help="Cores to use.  [default: all usable]")
seed_option = click.option("--seed", default=0, metavar="N", show_default=True, help="Seed for the random choices.")
engine_option = click.option(
    "--engine", type=click.Choice(ENGINES), default="auto", show_default=True, help="auto runs them together."
)
overwrite_option = click.option("--overwrite-input", is_flag=True, help="Allow an output to replace an input file.")


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """An event that Ctrl-C or SIGTERM sets, so that the best answer so far is still printed and written."""
    stop = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
    previous = {number: signal.signal(number, lambda *_: stop.set()) for number in numbers}
    try:
        yield stop
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


def show_notes(notes: Iterable[str]) -> None:
    for note in notes:
        click.echo("Note: " + "\n".join(map(printable, note.split("\n"))), err=True)


def vet_outputs(outputs: Iterable[Path], inputs: Iterable[Path], overwrite_input: bool = False) -> None:
    """Refuses, before any work, an output that cannot be written or that would replace an input."""
    from overload_sched.formats.files import ensure_writable

    existing = [path for path in inputs if path.exists()]
    for output in outputs:
        ensure_writable(output)
        if not overwrite_input and output.exists() and any(map(output.samefile, existing)):
            raise InputError("this is an input file. Choose another name, or pass --overwrite-input", file=str(output))


def vet_report(path: Path) -> None:
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError("a report is a web page, so its name must end in .html", file=str(path))
