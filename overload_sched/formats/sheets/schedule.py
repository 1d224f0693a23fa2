"""A result as sheets, and the starts in such a sheet once a planner has edited it."""

from collections.abc import Iterator
from datetime import date, datetime
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.edited import Entry
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets import storage
from overload_sched.formats.sheets.cells import folded, integer_in, is_number
from overload_sched.formats.sheets.export import sheet_of
from overload_sched.formats.sheets.headings import SCHEDULE, first_header, refuse_twins
from overload_sched.formats.sheets.table import Header, Row, Sheet, Value, tidy
from overload_sched.formats.sheets.timeline import Timeline
from overload_sched.problem import limits
from overload_sched.problem.checker import check
from overload_sched.problem.model import Problem, per_slot
from overload_sched.problem.result import Result, schedule_rows

_HEADINGS = ("activity", "start", "end", "duration", "mode", "start_date", "finish_date", "planned", "moved")
_LOAD_ROWS = 100_000


def write(result: Result, path: Path) -> None:
    sheets = [_schedule(result)]
    if storage.is_workbook(path):
        sheets += [_load(result), Sheet("Summary", ["item", "value"], list(_summary(result)))]
    storage.save(sheets if result.cost is not None or len(sheets) == 1 else sheets[::-1], path)


def is_result(header: Header) -> bool:
    """Whether the headings are those that `write` gives a schedule."""
    headings = tuple(filter(None, header.headings))
    return headings[:4] == _HEADINGS[:4] and set(headings) <= set(_HEADINGS)


def _shown(moment: datetime, problem: Problem) -> date:
    return moment.date() if problem.calendar and problem.calendar.slot == "day" else moment


def _schedule(result: Result) -> Sheet:
    records = schedule_rows(result)
    for record, activity in zip(records, result.problem.activities, strict=False):
        record |= {key: _shown(each, result.problem) for key, each in record.items() if isinstance(each, datetime)}
        if activity.planned is not None:
            record |= {"planned": activity.planned, "moved": record["start"] - activity.planned}
    return sheet_of("Schedule", _HEADINGS, records, _HEADINGS[:4])


def _is_abridged(problem: Problem) -> bool:
    return problem.horizon * len(problem.resources) > _LOAD_ROWS


def _load(result: Result) -> Sheet:
    problem, calendar = result.problem, result.problem.calendar

    @cache
    def when(slot: int) -> list[Value]:
        return [slot, _shown(calendar.start_of(slot), problem)] if calendar else [slot]

    def rows() -> Iterator[list[Value]]:
        verdict, abridged = check(problem, result.starts, result.modes), _is_abridged(problem)
        for resource in problem.resources:
            load, ideal = verdict.load[resource.name], per_slot(resource.ideal, problem.horizon)
            ceiling = None if resource.max is None else per_slot(resource.max, problem.horizon)
            for slot, overload in enumerate(verdict.overload[resource.name]):
                if overload or not abridged:
                    top = ceiling[slot] if ceiling else None
                    yield [resource.name, *when(slot), load[slot], ideal[slot], top, overload]

    headings = ["resource", "slot", *(["date"] if calendar else []), "load", "ideal", "max", "overload"]
    return Sheet("Load", headings, [] if result.cost is None else list(islice(rows(), _LOAD_ROWS)))


def _summary(result: Result) -> Iterator[tuple[str, Value]]:
    problem = result.problem
    yield "answer", result.headline
    if problem.name:
        yield "plan", problem.name
    yield from (("status", result.status), ("cost", result.cost), ("lower bound", result.lower_bound))
    yield from ((f"cost of {words}", cost) for words, cost in result.cost_terms())
    planned = {each.name: each.planned for each in problem.activities if each.planned is not None}
    if planned and result.cost is not None:
        current = {each.name: each.start for each in problem.activities if each.start is not None} | planned
        if (before := check(problem, current, result.modes)).cost is not None:
            yield "cost of the current plan" + ("" if before.valid else ", which breaks limits"), before.cost
        yield "activities moved", sum(result.starts[name] != start for name, start in planned.items())
    yield from (("activities", len(problem.activities)), ("horizon", problem.horizon))
    yield "seconds", round(result.seconds, 2)
    yield from (("conflict", sentence) for sentence in result.conflict)
    yield from (("suggestion", sentence) for sentence in result.suggestions)
    yield from (("warning", sentence) for sentence in result.warnings)
    yield from (("note", sentence) for sentence in problem.notes)
    if _is_abridged(problem):
        yield "note", f"The sheet Load lists overloaded slots alone, and at most {_LOAD_ROWS:,} of them."


def read_entries(path: Path, problem: Problem, options: ReadOptions, notes: list[str]) -> list[Entry]:
    header = _header(path, options, notes)
    rows = [row for row in header.rows() if any(map(row.text, header.columns))]
    header.units |= {"start": "slot"} if problem.horizon > 30_000 or not problem.calendar else {}
    timeline = Timeline(rows, ("start", "start_date", "finish_date"), options, notes)
    names = {tidy(each.name): each.name for each in problem.activities}
    names |= {each.name: each.name for each in problem.activities}
    entries: dict[str, Entry] = {}
    for row in rows:
        if not (name := names.get(row.text("name"), row.text("name"))):
            raise InputError("the row names no activity", row.place("name"))
        if name in entries:
            raise InputError(f"duplicate activity: {quoted(name)} is also in {entries[name].place}", row.place())
        entries[name] = _entry(name, row, timeline)
    return list(entries.values())


def _header(path: Path, options: ReadOptions, notes: list[str]) -> Header:
    def fits(header: Header) -> bool:
        return "name" in header.columns and ("start" in header.columns or "start_date" in header.columns)

    for table in sorted(storage.load(path, options, notes), key=lambda table: folded(table.name) != "schedule"):
        if header := first_header(table, SCHEDULE, fits):
            refuse_twins(header, header.columns)
            return header
    raise InputError('a schedule needs the columns "activity" and "start" or "start_date", as `solve` writes them')


def _entry(name: str, row: Row, timeline: Timeline) -> Entry:
    fields: dict[str, Any] = {"mode": integer_in(row, "mode"), "start_date": timeline.moment(row, "start_date")}
    if is_number(row.text("start_date")) and not fields["start_date"]:
        raise InputError(f"must be a date, not {quoted(row.text('start_date'))}", row.place("start_date"))
    if typed := timeline.moment(row, "start"):
        fields["start_date"] = typed  # a date typed over the slot
    else:
        fields["start"] = integer_in(row, "start", -limits.MAGNITUDE)
    if fields.get("start") is not None and fields["start_date"]:
        fields["finish_date"] = timeline.moment(row, "finish_date")
    fields["end"] = integer_in(row, "end", -limits.MAGNITUDE) if is_number(row.text("end")) else None
    return Entry(name, row.place(), **fields)
