"""A result as sheets, and the starts in such a sheet once a planner has edited it."""

import json
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.edited import Entry
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.cells import integer_in, is_number
from overload_sched.formats.sheets.columns.headings import find_header, refuse_twins
from overload_sched.formats.sheets.files.edits import Unkeepable
from overload_sched.formats.sheets.output import layout, relisted
from overload_sched.formats.sheets.table import Faults, Header, Row, Sheet, Table, Value, sheet_of, tidy
from overload_sched.formats.sheets.tasks.people import stated_json
from overload_sched.formats.sheets.tasks.times import Times
from overload_sched.formats.sheets.words import Vocabulary, folded
from overload_sched.plans.notes import Notes
from overload_sched.plans.outcome import Outcome, lowered_of, outcome_of
from overload_sched.problem import change, limits
from overload_sched.problem.checker import check
from overload_sched.problem.figures import by_period, figures
from overload_sched.problem.model import Problem
from overload_sched.problem.result import Result, schedule_rows
from overload_sched.problem.wording import Words

_HEADINGS = (
    "activity",
    "start",
    "end",
    "duration",
    "mode",
    "start_date",
    "finish_date",
    "planned",
    "moved",
    "chosen",
    "id",
)
_LOAD_ROWS = 100_000
SCHEDULE = Vocabulary(
    {
        "name": ["activity", "activity name", "task name", "task", "name", "job"],
        "start": ["start", "start slot", "starts"],
        "start_date": ["start date", "start time"],
        "end": ["end", "end slot"],
        "finish_date": ["finish date", "end date", "finish"],
        "mode": ["mode"],
        "chosen": ["chosen"],
    }
)


def write(result: Result, path: Path, *, keep_layout: bool = False) -> list[str]:
    notes = []
    if keep_layout:
        try:
            return layout.write(result, path)
        except Unkeepable as why:
            notes.append(f"The list's own layout is not kept, as {why}. {quoted(path.name)} has the plain schedule.")
    sheets = [_schedule(result)]
    if files.is_workbook(path):
        outcome = outcome_of(result) if lowered_of(result.problem) else None
        sheets += [layout.dates_sheet("Dates", outcome.tasks, result.problem)] if outcome and outcome.tasks else []
        sheets += [_load(result, outcome), Sheet("Summary", ["item", "value"], list(_summary(result, outcome)))]
    files.save(sheets if result.cost is not None or len(sheets) == 1 else sheets[::-1], path)
    return notes


def _shown(moment: datetime, problem: Problem) -> date:
    return problem.calendar.shown(moment) if problem.calendar else moment


def _schedule(result: Result) -> Sheet:
    """An activity that is left out has its name alone."""
    problem, records = result.problem, []
    rows = {row["activity"]: row for row in schedule_rows(result)}
    ids = problem.origin.ids if problem.origin and problem.format > 1 and problem.calendar else {}
    for activity in problem.activities if result.cost is not None else ():
        record = rows.get(activity.name, {"activity": activity.name})
        record |= {key: _shown(each, problem) for key, each in record.items() if isinstance(each, datetime)}
        if activity.planned is not None and "start" in record:
            record |= {"planned": activity.planned, "moved": record["start"] - activity.planned}
        records.append(record | {"chosen": _team_text(record.get("chosen")), "id": ids.get(activity.name)})
    return sheet_of("Schedule", _HEADINGS, records, _HEADINGS[:4])


def _team_text(team: Sequence[Sequence[str]] | None) -> str | None:
    """ "Ann; Bo, Cy", or JSON where a name would not survive that."""
    if not team:
        return None
    text = "; ".join(map(", ".join, team))
    plain = re.match(r"\w", text) and _team(tidy(text)) == list(map(list, team))
    return text if plain else json.dumps(team)


def _team(text: str) -> Any:
    return (
        stated_json(text)
        if text.startswith("[")
        else [[name.strip() for name in each.split(",")] for each in text.split(";")]
    )


def _is_abridged(problem: Problem) -> bool:
    return sum(-(-problem.horizon // each.period) for each in problem.resources) > _LOAD_ROWS


def _load(result: Result, outcome: Outcome | None) -> Sheet:
    """A row for each period, at its first slot."""
    problem, calendar, words = result.problem, result.problem.calendar, Words(result.problem)

    @cache
    def when(slot: int) -> list[Value]:
        return [slot, _shown(calendar.start_of(slot), problem)] if calendar else [slot]

    def rows() -> Iterator[list[Value]]:
        verdict, abridged = check(problem, result), _is_abridged(problem)
        for resource in problem.resources:
            load, scale = verdict.load[resource.name], problem.scales.units[resource.name]
            ideal, ceiling = (
                None if each is None else figures(by_period(each, scale, problem.horizon, resource.period), scale)
                for each in (resource.ideal, resource.max)
            )
            for k, overload in enumerate(verdict.overload[resource.name]):
                if overload or not abridged:
                    limits_then = [each[k] if each else None for each in (ideal, ceiling)]
                    hours = [words.in_hours(overload)] if outcome else []
                    yield [resource.name, *when(k * resource.period), load[k], *limits_then, overload, *hours]

    headings = ["resource", "slot", *["date"] * bool(calendar), "load", "ideal", "max", "overload"]
    body = [] if result.cost is None else list(islice(rows(), _LOAD_ROWS))
    return Sheet("Load", headings + ["overload hours"] * bool(outcome), body)


def _summary(result: Result, outcome: Outcome | None) -> Iterator[tuple[str, Value]]:
    problem = result.problem
    yield "answer", result.headline
    if problem.name:
        yield "plan", problem.name
    if outcome:
        hours = outcome.to_dict()["overload_hours"]
        yield from ((f"hours of overload {when}", hours[when]) for when in ("before", "after"))
        finishes = {"finish before": outcome.finish_before, "finish after": outcome.finish_after}
        yield from ((item, _shown(moment, problem)) for item, moment in finishes.items() if moment)
    yield from (("status", result.status), ("cost", result.cost), ("lower bound", result.lower_bound))
    yield from ((f"cost of {words}", cost) for words, cost in result.cost_terms())
    if result.cost is not None and (present := change.of(result)):
        if (before := present.verdict).cost is not None and len(present.starts) == len(problem.activities):
            yield "cost of the current plan" + ("" if before.valid else ", which breaks limits"), before.cost
        yield "activities moved", len(present.moves)
    yield from (("activities", len(problem.activities)), ("horizon", problem.horizon))
    yield "seconds", round(result.seconds, 2)
    yield from (("conflict", sentence) for sentence in result.conflict)
    yield from (("suggestion", sentence) for sentence in result.suggestions)
    yield from (("warning", sentence) for sentence in result.warnings)
    yield from (("note", sentence) for sentence in problem.notes)
    if _is_abridged(problem):
        yield "note", f"The sheet Load lists overloaded slots alone, and at most {_LOAD_ROWS:,} of them."


def read_entries(path: Path, problem: Problem, options: ReadOptions, notes: list[str]) -> list[Entry]:
    tables = files.load(path, options, notes)
    if (entries := relisted.entries(tables, problem)) is not None:
        return entries
    header, remarks = _header(tables), Notes()
    rows = [row for row in header.rows() if any(map(row.text, header.columns))]
    if "start" in header.columns and (problem.horizon > 30_000 or not problem.calendar):
        header.units[header.columns["start"]] = "slot"
    options = replace(options, slot=None, work_hours=problem.calendar.hours) if problem.calendar else options
    times = Times(header, rows, ("start", "start_date", "finish_date"), options, remarks)
    names = {tidy(each.name): each.name for each in problem.activities}
    names |= {each.name: each.name for each in problem.activities}
    found: dict[str, Entry] = {}
    for row in rows:
        if not (name := names.get(row.text("name"), row.text("name"))):
            row.fault("the row names no activity", "name")
        elif name in found:
            row.fault(f"duplicate activity: {quoted(name)} is also in {found[name].place}")
        found.setdefault(name, _entry(name, row, times))
    header.faults.raise_any()
    notes += remarks.sentences()
    return list(found.values())


def _header(tables: Sequence[Table]) -> Header:
    for table in sorted(tables, key=lambda table: folded(table.name) != "schedule"):
        header = find_header(
            table, SCHEDULE, lambda roles, _: "name" in roles and bool({"start", "start_date"} & {*roles}), Faults()
        )
        if header:
            refuse_twins(header)
            return header
    raise InputError('a schedule needs the columns "activity" and "start" or "start_date", as `solve` writes them')


def _entry(name: str, row: Row, times: Times) -> Entry:
    start, dated = times.point(row, "start", low=-limits.MAGNITUDE), times.point(row, "start_date")
    if isinstance(dated, int):
        row.fault(f"must be a date, not {quoted(row.text('start_date'))}", "start_date")
        dated = None
    if isinstance(start, date):
        start, dated = None, start  # a date typed over the slot
    finish = times.point(row, "finish_date") if start is not None and dated else None
    end = integer_in(row, "end", -limits.MAGNITUDE) if is_number(row.text("end")) else None
    mode, team = integer_in(row, "mode"), row.parsed("chosen", _team)
    return Entry(name, row.place(), start, mode, dated, end, finish if isinstance(finish, date) else None, team)
