"""`write`: the extension chooses between a file format and a picture or page of the report."""

from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any, Literal

from overload_sched import formats
from overload_sched.errors import InputError, require
from overload_sched.plans.origin import rates_of
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result

Kind = Literal["problem", "result"]

_DRAWN = {".png": "report.picture", ".svg": "report.picture", ".html": "report.page"}
_DRAWN_WITH = {"report.picture": ("matplotlib",), "report.page": ("plotly", "jinja2")}
_WRITERS = {"problem": formats.PROBLEM_WRITERS, "result": formats.RESULT_WRITERS | _DRAWN}


def write(what: Problem | Result, path: str | PathLike[str], *, keep_layout: bool = False) -> list[str]:
    """Replaces the file whole or not at all. Returns notes on what the format does not hold.

    With `keep_layout`, the result of a task list is that list with its new dates.
    """
    if not isinstance(what, Problem | Result):
        raise InputError(f"write takes a Problem or a Result and then a path, not {type(what).__name__}")
    with formats.about(path) as file:
        writer = _writer(file, "problem" if isinstance(what, Problem) else "result")
        kept = {"keep_layout": True} if keep_layout and ".sheets." in writer.__name__ else {}
        notes = list(writer.write(what, file, **kept) or ())
    if isinstance(what, Problem) and rates_of(what) and ".project" not in writer.__name__:
        notes.append("An instance holds no rates, so it will give hours and no money.")
    return notes


def ensure_supported(
    path: str | PathLike[str], what: Kind, problem: Problem | None = None, *, keep_layout: bool = False
) -> None:
    """Refuses what `write` would, such as an unknown extension or a missing extra, before a solve and not after."""
    with formats.about(path) as file:
        writer = _writer(file, what)
        if problem is not None and hasattr(writer, "ensure_writable"):
            writer.ensure_writable(problem, file)
        if problem is not None and keep_layout and hasattr(writer, "ensure_keepable"):
            writer.ensure_keepable(problem, file)


def _writer(path: Path, what: Kind) -> Any:
    writer = formats.chosen(_WRITERS[what], path, f"write a {what} to")
    for library in _DRAWN_WITH.get(writer, ()):
        require(library, "report", f"writing {path.suffix}")
    return import_module(f"overload_sched.{writer}")
