"""The options of every command that reads an instance."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from overload_sched.options import OPTIONS, QUESTION_FILES, Option


def _flag(option: Option) -> Callable[[Callable[..., None]], Callable[..., None]]:
    """The question makes sense of the text, as it does for `read`."""
    if option.form == "switch":
        return click.option(option.flag, option.name, is_flag=True, default=None, help=option.help)
    repeats = option.form != "one"
    return click.option(
        option.flag,
        option.name,
        type=click.Choice(option.choices) if option.choices else None,
        metavar=option.metavar,
        multiple=repeats,
        help=option.help + " Repeatable." * repeats,
    )


def instance_options(command: Callable[..., None], without: str = "") -> Callable[..., None]:
    """Adds the options, and hands them over as one argument, `reading`: keyword arguments for `read`."""
    options = [each for each in (*OPTIONS.values(), *QUESTION_FILES) if each.name != without]

    @functools.wraps(command)
    def gathered(**arguments: Any) -> None:
        given = {option.name: arguments.pop(option.name) for option in options}
        command(reading={name: value for name, value in given.items() if value not in (None, ())}, **arguments)

    wrapped: Callable[..., None] = gathered
    for option in reversed(options):
        wrapped = _flag(option)(wrapped)
    return wrapped


def inputs(file: Path, reading: dict[str, Any]) -> list[Path]:
    """The files that are read, which no output may replace."""
    return [file, *(Path(reading[name]) for name in ("rules", "question") if name in reading)]
