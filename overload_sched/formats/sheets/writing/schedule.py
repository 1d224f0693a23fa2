"""A result as sheets, and the starts in such a sheet once a planner has edited it."""

import json
import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cache, partial
from itertools import islice
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.edited import Entry, Trust
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.cells import integer_in, is_number
from overload_sched.formats.sheets.columns.headings import find_header, refuse_twins
from overload_sched.formats.sheets.files.edits import Unkeepable
from overload_sched.formats.sheets.table import Faults, Header, Row, Sheet, Table, Value, sheet_of, tidy
from overload_sched.formats.sheets.tasks.people import stated_json
from overload_sched.formats.sheets.tasks.times import Times
from overload_sched.formats.sheets.words import Vocabulary, folded
from overload_sched.formats.sheets.writing import layout, relisted
from overload_sched.formats.sheets.writing.dates_sheet import Edited, dates_sheet
from overload_sched.formats.sheets.writing.hours_sheet import hours_sheet
from overload_sched.plans.answers.count import full_period, rounded
from overload_sched.plans.answers.outcome import Outcome, outcome_of
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.question import Question
from overload_sched.plans.origin import lowered_of
from overload_sched.problem.check import change
from overload_sched.problem.check.checker import check
from overload_sched.problem.model import limits
from overload_sched.problem.model.figures import by_period, figures
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result, schedule_rows
from overload_sched.problem.wording import Words

_HEADINGS = (
    "activity",
    "start",
    "end",
    "duration",
    "mode",
    "mode_name",
    "start_date",
    "finish_date",
    "planned",
    "moved",
    "chosen",
    "id",
    "pieces",
    "effort",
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
        "pieces": ["pieces"],
        "effort": ["effort"],
        "mode_name": ["mode name"],
        "planned": ["planned"],
        "moved": ["moved"],
    }
)


def ensure_keepable(problem: Problem, path: Path) -> None:
    if relisted.lowered_list(problem) and not layout.has_room_for_shapes(problem, path):
        cure = "Write .xlsx" if problem.calendar else "Write .xlsx, with --start-date"
        raise InputError(f"{layout.NO_ROOM}. {cure}, or leave out --keep-layout")


def write(result: Result, path: Path, *, keep_layout: bool = False) -> list[str]:
    notes = []
    if keep_layout:
        try:
            return layout.write(result, path)
        except Unkeepable as why:
            notes.append(f"The list's own layout is not kept, as {why}. {quoted(path.name)} has the plain schedule.")
    sheets = [_schedule(result)]
    if files.is_workbook(path):
        outcome = outcome_of(result)
        if outcome and outcome.lowered and outcome.tasks:
            sheets.append(dates_sheet("Dates", outcome, outcome.tasks))
        if outcome and outcome.tasks and result.problem.bends:
            sheets.append(hours_sheet(outcome))
        sheets += [_load(result, outcome), Sheet("Summary", ["item", "value"], list(_summary(result, outcome)))]
        if outcome and outcome.moves.all:
            from overload_sched.formats.sheets.writing.moves_sheet import moves_sheet

            sheets.append(moves_sheet(outcome.moves))
    files.save(sheets if result.cost is not None or len(sheets) == 1 else sheets[::-1], path)
    return notes


def _shown(moment: datetime, problem: Problem) -> date:
    return problem.calendar.shown(moment) if problem.calendar else moment


def _schedule(result: Result) -> Sheet:
    """An activity that is left out has its name alone."""
    problem, records, words = result.problem, [], Words(result.problem)
    rows = {row["activity"]: row for row in schedule_rows(result)}
    ids = problem.origin.ids if problem.origin and problem.result_format > 1 and problem.calendar else {}
    for activity in problem.activities if result.cost is not None else ():
        record = rows.get(activity.name, {"activity": activity.name})
        record |= {key: _shown(each, problem) for key, each in record.items() if isinstance(each, datetime)}
        if activity.planned is not None and "start" in record:
            record |= {"planned": activity.planned, "moved": record["start"] - activity.planned}
        if (mode := record.get("mode")) is not None and (called := words.mode(activity.name, mode)) != str(mode):
            record["mode_name"] = called
        record |= {key: json.dumps(record[key], ensure_ascii=False) for key in ("pieces", "effort") if record.get(key)}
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
    """A row for each period, at its first slot. With dates it counts people, and hours besides."""
    count = outcome.after if outcome else None
    problem, words = count.problem if count else result.problem, Words(result.problem)
    calendar = problem.calendar

    @cache
    def when(slot: int) -> list[Value]:
        return [slot, _shown(calendar.start_of(slot), problem)] if calendar else [slot]

    def rows() -> Iterator[list[Value]]:
        verdict, abridged = count.verdict if count else check(problem, result), _is_abridged(problem)
        for resource in problem.resources:
            load, scale = verdict.load[resource.name], problem.scales.units[resource.name]
            one = problem.parts * full_period(resource)
            ideal, ceiling = (
                None if each is None else figures(by_period(each, scale, problem.horizon, resource.period), scale)
                for each in (resource.ideal, resource.max)
            )
            for k, overload in enumerate(verdict.overload[resource.name]):
                if overload or not abridged:
                    amounts: list[Any] = [load[k], *(each[k] if each else None for each in (ideal, ceiling)), overload]
                    if calendar:
                        hours = [rounded(words.in_hours(amounts[j])) for j in (3, 0, 1)]
                        amounts = [*(each and rounded(float(each) / one) for each in amounts), *hours]
                    yield [resource.name, *when(k * resource.period), *amounts]

    headings = ["resource", "slot", *["date"] * bool(calendar), "load", "ideal", "max", "overload"]
    body = [] if result.cost is None else list(islice(rows(), _LOAD_ROWS))
    return Sheet("Load", headings + ["overload hours", "load hours", "ideal hours"] * bool(calendar), body)


def _summary(result: Result, outcome: Outcome | None) -> Iterator[tuple[str, Value]]:
    problem = result.problem
    yield "answer", result.headline
    if problem.name:
        yield "plan", problem.name
    if outcome:
        counts = {"before": outcome.before, "after": outcome.after}
        yield from ((f"hours of overload {when}", rounded(each and each.total)) for when, each in counts.items())
        for when, each in counts.items():
            if each and each.money is not None:
                yield f"money for overtime {when}", rounded(each.money, 2)
        finishes = {"finish before": outcome.finish_before, "finish after": outcome.finish_after}
        yield from ((item, _shown(moment, problem)) for item, moment in finishes.items() if moment)
        yield from (("why overtime remains", sentence) for sentence in outcome.held_by)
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


def read_entries(path: Path, problem: Problem, options: Question, notes: list[str], trust: Trust) -> list[Entry]:
    tables = files.load(path, options, notes)
    if (entries := relisted.entries(tables, problem, notes)) is not None:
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
    words, written = Words(problem), dict[str, int]()
    for row in rows:
        if not (name := names.get(row.text("name"), row.text("name"))):
            row.fault("the row names no activity", "name")
        elif name in found:
            row.fault(f"duplicate activity: {quoted(name)} is also in {found[name].place}")
        found.setdefault(name, entry := _entry(name, row, times))
        if (
            row.text("mode_name")
            and entry.mode is not None
            and tidy(words.mode(name, entry.mode)) != row.text("mode_name")
        ):
            row.fault(
                f'this is not the mode {entry.mode} of the column "mode", which counts from 0. Clear this cell',
                "mode_name",
            )
        if is_number(row.text("planned")) and is_number(row.text("moved")):
            written[name] = sum(integer_in(row, role, -limits.MAGNITUDE) or 0 for role in ("planned", "moved"))
    header.faults.raise_any()
    notes += remarks.sentences()
    for table in (each for each in tables if folded(each.name) == "dates" and each is not header.table):
        if lowered_of(problem) is None:
            notes.append("The sheet Dates is not read, as it belongs to a plan and this problem does not.")
        elif (result := _as_written(problem, found, written)) is not None:
            edited = {name for name, each in found.items() if _is_edited(each, result)}
            Edited(table, result, options, trust).merged(found, edited, notes)
    return list(found.values())


def _as_written(problem: Problem, entries: dict[str, Entry], starts: dict[str, int]) -> Result | None:
    """The schedule before any edit, by the columns that only tell of it. None if it is not whole."""
    modes = {name: each.mode for name, each in entries.items() if each.mode is not None}
    for activity in problem.activities:
        if (entry := entries.get(activity.name)) is None or modes.get(entry.name, 0) >= len(activity.ways()):
            return None
        if entry.name not in starts and entry.end is not None:
            end_of = partial(entry.end_from, problem, activity)
            is_whole = entry.start is not None and end_of(entry.start) == entry.end
            starts[entry.name] = (
                entry.start if is_whole else bisect_right(range(entry.end + 1), entry.end, key=end_of) - 1
            )
        elif entry.name not in starts:
            return None
    chosen = {name: each.chosen for name, each in entries.items() if each.chosen}
    placed = [
        entries[each.name].at(starts[each.name], each) for each in problem.activities if each.effort or each.split
    ]
    shapes: dict[str, Any] = {
        key: dict(item for each in placed for item in getattr(each, key).items()) for key in ("pieces", "efforts")
    }
    if any(each.effort and each.name not in shapes["efforts"] for each in problem.activities):
        return None
    return Result(problem=problem, status="feasible", cost=0, starts=starts, modes=modes, chosen=chosen, **shapes)


def _is_edited(entry: Entry, written: Result) -> bool:
    calendar, slot = written.problem.calendar, written.starts.get(entry.name, 0)
    if entry.start not in (None, slot):
        return True
    if calendar is None or entry.start_date is None:
        return False
    return entry.start_date not in map(calendar.shown, (calendar.start_of(slot), calendar.end_of(max(0, slot - 1))))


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
    entry = Entry(name, row.place(), start, mode, dated, end, finish if isinstance(finish, date) else None, team)
    pieces, effort = (
        row.parsed(key, stated_json) if row.text(key)[:1] in "[{" else None for key in ("pieces", "effort")
    )
    return replace(entry, pieces=pieces, effort=effort)
