"""Files in, `Problem` out, and back. The extension chooses the module, which is imported only then."""

import gc
import os
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from overload_sched.errors import InputError, UnknownName, quoted
from overload_sched.formats import question_json
from overload_sched.formats.edited import ListedMove, Starts, Trust, settle
from overload_sched.formats.files import about as about
from overload_sched.plans.draft import Draft
from overload_sched.plans.model.question import Question, ReadArguments
from overload_sched.plans.origin import question_of
from overload_sched.plans.posing import posed
from overload_sched.problem.model.problem import Problem

if TYPE_CHECKING:
    import pandas as pd

_SHEETS = (".csv", ".tsv", ".xlsx")
_READ_ONLY = (".xlsm", ".xls", ".ods", ".txt")
_WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
_PROJECTS = (".mpp", ".mpx", ".xml", ".xer", ".pmxml", ".gan", ".pod", ".planner")
_READERS = {
    ".json": "formats.instance_json",
    **dict.fromkeys((*_SHEETS, *_READ_ONLY), "formats.sheets.reading"),
    **dict.fromkeys((".rcp", ".sm", ".mm", ".sch"), "formats.psplib"),
    **dict.fromkeys(_PROJECTS, "formats.project"),
}
_SCHEDULE_READERS = {
    **dict.fromkeys(_PROJECTS, "formats.project"),
    ".json": "formats.result_json",
    **dict.fromkeys((*_SHEETS, *_READ_ONLY), "formats.sheets.writing.schedule"),
}
PROBLEM_WRITERS = {
    ".json": "formats.instance_json",
    **dict.fromkeys(_SHEETS, "formats.sheets.writing.export"),
    **dict.fromkeys((".xml", ".xer", ".pmxml"), "formats.project"),
}
RESULT_WRITERS = {
    ".json": "formats.result_json",
    **dict.fromkeys((*_SHEETS, ".xlsm"), "formats.sheets.writing.schedule"),
    **dict.fromkeys((".xml", ".xer", ".pmxml"), "formats.project"),
}
_SAVE_AS_XLSX = (".xlsb", ".numbers")


def read(path: str | PathLike[str], **options: Unpack[ReadArguments]) -> Problem:
    """The problem in a file. The options fill in or override it, and `problem.notes` says what was assumed."""
    notes: list[str] = []
    question = question_json.asked(options, notes)
    if (saved := options.get("save_question")) is not None and _is_same(saved, path):
        raise InputError("this is the plan itself. Choose another name for the question", file=str(saved))
    return _saving(read_with(path, question, notes), options)


def read_with(path: str | PathLike[str], question: Question, notes: Sequence[str] = ()) -> Problem:
    with about(path) as file, _without_collections():
        reader = _module(chosen(_READERS, file, "read a problem from"))
        return _posed(lambda question: reader.read(file, question), question, file, notes)


def _posed(draft_of: Callable[[Question], Draft], question: Question, file: Path, notes: Sequence[str]) -> Problem:
    """A name that only a saved question states may have gone from the file since."""
    while True:
        try:
            draft = draft_of(question)
            draft.notes += notes
            return posed(draft, question, file)
        except UnknownName as error:
            if error.name not in question.saved:
                raise
            question = question.without(error.name)
            notes = [
                *notes,
                f"The saved question names {quoted(error.name)}, which is not in the file, so that is left out.",
            ]


def _is_same(one: Any, other: Any) -> bool:
    try:
        return Path(one).samefile(other)
    except (OSError, TypeError, ValueError):
        return False


def _saving(problem: Problem, options: ReadArguments) -> Problem:
    if (path := options.get("save_question")) is not None:
        question_json.write(question_of(problem), path)
    return problem


def is_task_list(path: Path) -> bool:
    return path.suffix.lower() in (*_SHEETS, *_READ_ONLY)


def read_frame(frame: "pd.DataFrame", **options: Unpack[ReadArguments]) -> Problem:
    """The problem in a task list, which is read like a spreadsheet."""
    from overload_sched.formats.sheets.files.frame import table_of
    from overload_sched.formats.sheets.reading import draft_of

    def draft(question: Question) -> Draft:
        notes: list[str] = []
        return draft_of([table_of(frame, question.slot, notes)], question, notes)

    notes: list[str] = []
    return _saving(_posed(draft, question_json.asked(options, notes), Path(), notes), options)


def read_schedule(
    path: str | PathLike[str],
    problem: Problem,
    *,
    trust: Trust = None,
    notes: list[str] | None = None,
    **options: Unpack[ReadArguments],
) -> Starts:
    """The starts and modes in a result, unjudged. `notes` is told how each slot and date that disagree were settled."""
    settings, notes = Question.of(options), [] if notes is None else notes
    with about(path) as file:
        reader = chosen(_SCHEDULE_READERS, file, "read a schedule from")
        entries = _module(reader).read_entries(file, problem, settings, notes, trust)
        return settle(entries, problem, trust, "slots" if reader == "formats.result_json" else None, notes)


def read_moves(path: str | PathLike[str], question: Question) -> list[ListedMove] | None:
    """None if the result lists none."""
    with about(path) as file:
        readers = {".json": "formats.result_json"} | dict.fromkeys(_WORKBOOKS, "formats.sheets.writing.moves_sheet")
        reader = readers.get(file.suffix.lower())
        return _module(reader).read_moves(file, Question(encoding=question.encoding)) if reader else None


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
