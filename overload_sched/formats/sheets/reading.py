"""A task list, with the tables beside it, as a draft."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError
from overload_sched.formats.files import read_bytes
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.columns.account import doubts, notes_on, roles_of
from overload_sched.formats.sheets.columns.headings import texts_at
from overload_sched.formats.sheets.columns.roles import ColumnRole
from overload_sched.formats.sheets.planning import Planner
from overload_sched.formats.sheets.table import Struck, Table
from overload_sched.formats.sheets.task_list import Layout, TaskList
from overload_sched.plans.draft import Draft
from overload_sched.plans.model import plan
from overload_sched.plans.model.question import Question

_TIMED = ("duration", "start", "finish", "work", "dates")


@dataclass(frozen=True)
class Source:
    """What it takes to read the same list again."""

    options: Question
    title_row: list[str]
    date_order: Any  # None if nothing settled it
    periods: tuple[str | None, int]  # the unit and the origin of starts that are counted
    digest: bytes = b""


def read(path: Path, options: Question) -> Draft:
    notes: list[str] = []
    draft = draft_of(files.load(path, options, notes), options, notes)
    draft.named_after_file = True
    assert draft.plan is not None
    draft.plan.source = replace(draft.plan.source, digest=digest_of(path))
    return draft


def digest_of(path: Path) -> bytes:
    return sha256(read_bytes(path)).digest() if path.is_file() else b""


def survey(path: Path, options: Question) -> list[ColumnRole]:
    """How each column is read, even where the list lacks one or has bad cells."""
    return roles_of(Layout(files.load(path, options, []), options).columns)


def draft_of(tables: Sequence[Table], given: Question, notes: list[str]) -> Draft:
    layout = Layout(tables, given)
    try:
        listed = TaskList(layout)
        made = Planner(listed).made()
    except OverflowError:
        raise InputError("a date, duration or lag reaches outside the years 1 to 9999") from None
    layout.faults.raise_any()
    made = replace(made, unstaffed=_vet(listed, made))
    layout.beside.note_the_rest()
    _doubt_struck(listed)
    notes += ["A task list holds no constraints of ours, so --relevel changes nothing."] * bool(given.relevel)
    notes += [*notes_on(layout.columns), *layout.notes.sentences()]
    made = replace(made, inexact=layout.notes.inexact.sentences())
    draft = Draft.of(made, replace(layout.options, work_days=None, work_hours=None, holidays=None))
    draft.notes[:0] = notes
    draft.places |= layout.places
    dates, periods = listed.times.dates, listed.times.periods
    titles = texts_at(layout.header.table, layout.header.index)
    assert draft.plan is not None
    order = dates.order if dates.is_settled or dates.inferred else None
    draft.plan.source = Source(given, titles, order, (periods.unit, periods.origin))
    return draft


def _doubt_struck(listed: TaskList) -> None:
    """It may mean done or dropped. A row that gives its state has said which."""
    struck = {number for number, cells in listed.layout.header.table.lines if Struck in map(type, cells)}
    for item in listed.items if struck else ():
        if item.row.number in struck and item.active and not any(map(item.row.text, ("status", "progress"))):
            doubt = 'Struck through, and still counted. Write "no" in a column "Active" to leave one out'
            listed.layout.notes.inexact.say_of(doubt, "row", item.row.place())


def _vet(listed: TaskList, made: plan.Plan) -> str:
    """A plan that asks for nothing costs nothing, which must not pass for good news. Gives what it lacks."""
    options, header, tasks = listed.options, listed.layout.header, listed.tasks
    if listed.first_day is None and (options.holidays or isinstance(options.horizon, date)):
        flag = "--holidays" if options.holidays else "--horizon"
        starts = (each for each in doubts(listed.layout.columns) if '=start"' in each)
        raise InputError(". ".join(["a date needs a calendar. Give its first day with --start-date", *starts]), flag)
    if options.move_projects and not any(task.start for task in made.tasks):
        raise InputError('the other projects cannot stay put, as the list has no column "Start"', "--move-project")
    if listed.layout.columns.is_exported:
        return ""
    if all(item.is_heading or not (item.active or any(map(item.row.text, _TIMED))) for item in listed.items):
        cause = "the list has no tasks: no row below its headings has a name with a duration or dates"
        raise InputError(cause, header.place)
    shares = [share for task in tasks for row in task.rows for share in listed.shares[row]]
    if tasks[1:] and not any(any(task.minutes) for task in tasks):
        raise InputError("every duration is 0, as in a template that was never filled in", header.place)
    if shares[1:] and all(share.units == 0 for share in shares):
        raise InputError("every demand is 0, as in a template that was never filled in", header.place)
    if tasks and not shares and not any(task.assignments for task in made.tasks):
        if [each for each in header.headings if each][:4] == ["activity", "start", "end", "duration"]:
            raise InputError(
                "this is a result, not a task list. To judge it, run: overload-sched check INSTANCE RESULT"
            )
        cause = 'no column holds a demand. Add "Owner", with who does each task, or numbers for each resource'
        if options.ideal is not None and not made.resources:
            raise InputError(cause, header.place)
        return cause
    return ""
