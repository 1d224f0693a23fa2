"""Files in, `Problem` out, and back. The extension chooses the module, which is imported only then."""

import gc
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from overload_sched.errors import InputError, quoted
from overload_sched.formats.edited import Starts, Trust, settle
from overload_sched.formats.finish import finish
from overload_sched.formats.options import ReadArguments, ReadOptions
from overload_sched.problem.model import Problem

if TYPE_CHECKING:
    import pandas as pd

_SHEETS = (".csv", ".tsv", ".xlsx")
_READ_ONLY = (".xlsm", ".xls", ".ods", ".txt")
_PROJECTS = (".mpp", ".mpx", ".xml", ".xer", ".pmxml", ".gan")
_READERS = {
    ".json": "formats.instance_json",
    **dict.fromkeys((*_SHEETS, *_READ_ONLY), "formats.sheets.reading"),
    **dict.fromkeys((".rcp", ".sm", ".mm", ".sch"), "formats.psplib"),
    **dict.fromkeys(_PROJECTS, "formats.project"),
}
_SCHEDULE_READERS = {
    **dict.fromkeys(_PROJECTS, "formats.project"),
    ".json": "formats.result_json",
    **dict.fromkeys((*_SHEETS, *_READ_ONLY), "formats.sheets.output.schedule"),
}
PROBLEM_WRITERS = {
    ".json": "formats.instance_json",
    **dict.fromkeys(_SHEETS, "formats.sheets.output.export"),
    **dict.fromkeys((".xml", ".xer", ".pmxml"), "formats.project"),
}
RESULT_WRITERS = {
    ".json": "formats.result_json",
    **dict.fromkeys(_SHEETS, "formats.sheets.output.schedule"),
    **dict.fromkeys((".xml", ".xer", ".pmxml"), "formats.project"),
}
_SAVE_AS_XLSX = (".xlsb", ".numbers")


def read(path: str | PathLike[str], **options: Unpack[ReadArguments]) -> Problem:
    """The problem in a file. The options fill in or override it, and `problem.notes` says what was assumed."""
    settings = ReadOptions.of(options)
    with about(path) as file, _without_collections():
        return finish(_module(chosen(_READERS, file, "read a problem from")).read(file, settings), settings, file)


def is_task_list(path: Path) -> bool:
    return path.suffix.lower() in (*_SHEETS, *_READ_ONLY)


def read_frame(frame: "pd.DataFrame", **options: Unpack[ReadArguments]) -> Problem:
    """The problem in a task list, which is read like a spreadsheet."""
    from overload_sched.formats.sheets.files.frame import table_of
    from overload_sched.formats.sheets.reading import draft_of

    settings, notes = ReadOptions.of(options), list[str]()
    return finish(draft_of([table_of(frame, settings.slot, notes)], settings, notes), settings, Path())


def read_schedule(
    path: str | PathLike[str],
    problem: Problem,
    *,
    trust: Trust = None,
    notes: list[str] | None = None,
    **options: Unpack[ReadArguments],
) -> Starts:
    """The starts and modes in a result, unjudged. `notes` is told how each slot and date that disagree were settled."""
    settings, notes = ReadOptions.of(options), [] if notes is None else notes
    with about(path) as file:
        reader = chosen(_SCHEDULE_READERS, file, "read a schedule from")
        entries = _module(reader).read_entries(file, problem, settings, notes)
        return settle(entries, problem, trust, "slots" if reader == "formats.result_json" else None, notes)


def chosen(modules: Mapping[str, str], path: Path, purpose: str) -> str:
    suffix = path.suffix.lower()
    if suffix in modules:
        return modules[suffix]
    if os.path.isdir(path):  # noqa: PTH112 - Path.is_dir raises on a name that is too long
        raise InputError("this is a folder, not a file")
    kind = f"a {quoted(path.suffix)} file" if suffix else "a file with no extension"
    cure = "Save it as .xlsx" if suffix in _SAVE_AS_XLSX and "read" in purpose else f"Use one of {', '.join(modules)}"
    raise InputError(f"cannot {purpose} {kind}. {cure}")


def _module(name: str) -> Any:
    return import_module(f"overload_sched.{name}")


@contextmanager
def _without_collections() -> Iterator[None]:
    """Reading makes many objects and frees few, so looking for cycles among them takes a third of its time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on and not gc.get_freeze_count():
            gc.freeze()  # with the next line, this makes them old without looking at each
            gc.unfreeze()
        if was_on:
            gc.enable()


@contextmanager
def about(path: str | PathLike[str]) -> Iterator[Path]:
    """Names the file in any error."""
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"a file must be given by its path, not {quoted(path)}")
    try:
        yield Path(path)
    except InputError as error:
        raise error.in_file(path) from None
