"""The user's own list with the new dates in place."""

import re
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime, timedelta
from functools import cached_property
from itertools import count
from pathlib import Path
from typing import cast

from overload_sched.errors import quoted
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.cells import is_number
from overload_sched.formats.sheets.dates import day_of, ends_of, in_any_year, is_clock, readings, stretch_of
from overload_sched.formats.sheets.files.edits import Address, Edit, Edits, Unkeepable
from overload_sched.formats.sheets.reading import digest_of
from overload_sched.formats.sheets.table import Row, Sheet
from overload_sched.formats.sheets.task_list import Layout, TaskList
from overload_sched.formats.sheets.tasks.counting import DAY
from overload_sched.formats.sheets.tasks.rows import Item, Point
from overload_sched.formats.sheets.words import TASKS
from overload_sched.formats.sheets.writing.amending import Amending
from overload_sched.formats.sheets.writing.dates_sheet import dates_sheet
from overload_sched.formats.sheets.writing.hours_sheet import hours_sheet
from overload_sched.formats.sheets.writing.relisted import lowered_list
from overload_sched.formats.sheets.writing.respelling import Speller
from overload_sched.plans.answers import outcome, rows
from overload_sched.plans.answers.amendments import amendments_of, notes_on
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.plans.lowering import grid
from overload_sched.plans.lowering.lowered import Lowered
from overload_sched.plans.origin import lowered_of
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result

_SIDES = ("start", "finish")
NO_ROOM = "pauses and paces need a sheet of hours by day, which only a workbook with dates can have"


def has_room_for_shapes(problem: Problem, path: Path) -> bool:
    return not problem.bends or (files.is_workbook(path) and problem.calendar is not None)


def write(result: Result, path: Path) -> list[str]:
    problem = result.problem
    if (lowered := lowered_list(problem)) is None or problem.origin is None:
        raise Unkeepable("the problem was not read from a task list's file")
    if result.cost is None:
        raise Unkeepable("there is no schedule")
    if not has_room_for_shapes(problem, path):
        raise Unkeepable(NO_ROOM)
    has_modes = any(not lowered.jobs[name].task.modes[mode].crew for name, mode in result.modes.items())
    if has_modes or result.skipped or (problem.calendar and not lowered_of(problem)):
        raise Unkeepable("its rows have no place for modes, for tasks that are left out, or for other working times")
    source, options = problem.origin.path, lowered.source.options
    if digest_of(source) != lowered.source.digest:
        raise Unkeepable(f"{quoted(source.name)} has changed since it was read")
    tables = files.load(source, options, [])
    moves = _Moves(TaskList(Layout(tables, options)), result, lowered)
    amending = Amending(moves.list, moves.edits, moves.spelled)
    amendments = list(filter(amending.concerns, amendments_of(problem, lowered)))
    written = list(filter(amending.amend, amendments))
    added = [moves.changes(), *([hours_sheet(Outcome.of(result))] if problem.bends else ())]
    notes = files.save_edited(source, tables, list(amending.edits.values()), added, path, options)
    if result.efforts:
        notes.append(
            "Flexible tasks keep their dates, which are their limits. The sheet Hours says when the work is done."
        )
    if result.pieces:
        notes.append("The dates of a task that pauses span its pauses. The sheet Hours says when the work is done.")
    return [*notes, *notes_on(written, (each for each in amendments if each not in written))]


class _Moves:
    """The cells to change. A list that has no column of starts gets one."""

    def __init__(self, listed: TaskList, result: Result, lowered: Lowered) -> None:
        self.list, self.result, self.lowered, self.header = listed, result, lowered, listed.layout.header
        header, tasks = self.header, listed.tasks
        self.week = lowered.grid.calendar
        # Among times of day, a plain date would be midnight, at which a night shift is at work.
        self.all_timed = bool(self.week.turn) and self.week.slot != "day"
        self.edits = Edits(header.table.name, header.table.lines[header.index][0])
        self.columns = {side: header.columns.get(side, header.columns.get("dates")) for side in _SIDES}
        self.in_slots = result.problem.calendar is None or any(isinstance(task.start, int) for task in tasks)
        own_slots = lowered.grid.calendar == replace(
            listed.scale.week, start=listed.first_day or listed.scale.week.start
        )
        if self.in_slots and self.columns["start"] is not None and not own_slots:
            raise Unkeepable("its starts are numbers in another unit than the schedule's")
        self.added = self.columns["start"] is None
        if self.added:
            self._add_columns()
        self.edits.read = {k for role in header.columns for k in header.every(role)} | {*listed.layout.columns.of_load}
        dated = {k for role in (*_SIDES, "dates") for k in header.every(role)}
        self.edits.dates = [(row.number, k) for task in tasks for row in (task.row, *task.more) for k in dated]
        texts = [text for task in tasks[:500] for side in _SIDES if (text := listed.times.text(task.row, side))]
        self.speller = Speller(listed.times.dates, texts)
        self.models = {side: next(filter(None, (task.row.text(side) for task in tasks)), "") for side in _SIDES}
        self.changed: dict[Item, rows.Row] = {}
        self._efforts = {each.name: each.effort for each in result.problem.activities}
        self._move_all()

    def spelled(self, old: str, moment: datetime, closes: bool) -> Edit:
        """A date limit, like the one in its cell."""
        dates, slot = self.list.times.dates, grid.nearest(self.lowered.grid.position(moment))
        if not (readings(in_any_year(old)) or stretch_of(old)):
            own = slot * self.lowered.grid.minutes // self.list.scale.week.slot_minutes
            return self._counted(old, "due" if closes else "release", own)
        day = self.week.day_of(self.lowered.grid.start_of(slot - closes))
        text = self.speller.spell(old, moment if slot % self.week.slots_per_day else day)
        return Edit(text, float(text.replace(",", ".")) if is_number(text) else readings(text).get(dates.order))

    def _counted(self, model: str, role: str, slot: int) -> Edit:
        if (text := self.list.times.periods.spelled(model, role, slot)) is None:
            raise Unkeepable(f"it counts whole periods, as in {quoted(model)}, and the schedule does not")
        return Edit(text, int(text) if text.isdecimal() else None)

    def _add_columns(self) -> None:
        """In a workbook they stand in the first gap after the list, where its table can take them in."""
        table = self.header.table
        width = max(len(cells) for _, cells in table.lines)
        if not table.separator:
            used = {k for _, cells in table.lines for k, cell in enumerate(cells) if cell}
            width = next(k for k in count(max(self.header.columns.values())) if used.isdisjoint(range(k, k + 3)))
        added = ["Start (slot)"] if self.in_slots else ["Start", "Finish"][: 1 + (self.columns["finish"] is None)]
        for k, (side, heading) in enumerate(zip(_SIDES, added, strict=False)):
            self.columns[side] = width + k
            self.edits.cells[self.edits.header_row, width + k] = Edit(heading)

    def _move_all(self) -> None:
        jobs, spans = self.lowered.present.network.jobs, dict[Item, tuple[datetime, datetime]]()
        found = outcome.outcome_of(self.result)
        by_name = {row.activities[0]: row for row in found.tasks} if found else {}
        for task in (each for each in self.list.tasks if each.row.number in jobs):
            job = jobs[task.row.number]
            slot, row = self.result.starts[job.name], by_name.get(job.name)
            if job.is_flexible and row:
                spans[task] = row.was or (row.start, row.finish)
                self.changed |= {task: row} if row.is_changed else {}
                able = ((name, self._efforts.get(name)) for name in row.activities)
                self._name_chosen(
                    task, [[self.result.efforts[name]["resource"]] for name, k in able if k and k.among[1:]]
                )
                continue
            stays = job.stored is not None and slot == grid.floor(self.lowered.grid.position(job.stored))
            stays = job.state == "finished" or (
                stays and job.task.start is not None and job.task.pin in (None, job.task.start)
            )
            if row:
                stays &= not row.is_reshaped
                spans[task] = row.start, row.finish
                if not stays or job.name in self.result.chosen:
                    was = job.span(job.stored) if job.task.start else None
                    days = self.lowered.grid.work.between(was.finish, row.finish) / self.list.scale.day if was else 0
                    self.changed[task] = replace(row, was=was, moved=days)
            if not stays or self.added or (self.all_timed and row and not self.in_slots):
                points = (
                    (slot, slot + self.lowered.placed[job][0].duration)
                    if self.in_slots or not row
                    else self._points(*spans[task])
                )
                self._move(task, *points, keeps_start=job.state == "under way" and not self.added)
            self._name_chosen(task, self.result.chosen.get(job.name))
        for item in (each for each in self.list.items if each.children and not self.in_slots):
            if any(task in (spans if self.all_timed else self.changed) for task in item.tasks()):
                starts, finishes = zip(*(spans[task] for task in item.tasks() if task in spans), strict=True)
                self._move(item, *self._points(min(starts), max(finishes)))

    def _points(self, start: datetime, finish: datetime) -> tuple[date, date]:
        """Plain dates, unless the work begins or ends within a day."""
        work, week, counting = self.lowered.grid.work, self.week, self.list.lengths.counting
        first, last = week.day_of(start), week.day_of(max(start, finish - timedelta(minutes=1)))
        whole = not work.between(week.opening(first), start) and not work.between(finish, week.closing(last))
        if self.all_timed or not (whole or week.slot == "day"):
            return start, finish
        if counting.inclusive or start == finish:
            return first, last
        return first, last + DAY if counting.every_day else week.day_of(work.next_start(finish))

    def _move(self, item: Item, start: Point, finish: Point, *, keeps_start: bool = False) -> None:
        """An empty cell stays so, but for a task's start. A summary's formula stays."""
        for row in (item.row, *item.more):
            if self.list.layout.columns.charted is not None:
                raise Unkeepable("its dates are the marks of a chart")
            if row.is_realigned:
                raise Unkeepable(f"row {row.number} has other columns than the list")
            if self.columns["start"] == self.columns["finish"]:
                self._move_range(row, start, finish)
                continue
            for side, point in (("start", start), ("finish", finish)):
                column = self.columns[side]
                new = column is not None and (self.edits.header_row, column) in self.edits.cells
                wanted = column is not None and (
                    row.text(column) or (item.is_task and (new or (side == "start" and row.text("name"))))
                )
                if column is not None and wanted and not (side == "start" and keeps_start):
                    self.edits.cells |= self._dated(row, side, column, point, optional=not item.is_task)
            if item.is_task and item.finish is not None and self.columns["finish"] is None and not row.text("duration"):
                lasts = item.minutes[0] / self.list.scale.day  # so far, its due date told its length
                self.edits.cells[row.number, self.header.columns["duration"]] = Edit(f"{float(lasts):g} days")
            if (
                isinstance(start, date)
                and isinstance(finish, date)
                and row.text("duration")
                and any(item.minutes or [1])
            ):
                self._fit_duration(item, row, start, finish)

    def _fit_duration(self, item: Item, row: Row, start: date, finish: date) -> None:
        """It changes if it counts calendar days. A formula may tie it to the finish, or to a due date in its place."""
        columns, edits, days = self.header.columns, self.edits, self._calendar_days(start, finish)
        text = re.sub(r"[\d.,]+", str(days), row.text("duration"), count=1)
        edit = Edit(text, days, optional=True)
        if self.list.lengths.counting.every_day:
            edits.cells[row.number, columns["duration"]] = edit
        elif "finish" in columns and text != row.text("duration") and self._may_count_every_day:
            edits.if_read[row.number, columns["finish"]] = columns["duration"], edit
        if self.columns["finish"] is None and item.is_task and self._ends_when_due(item):
            due = self._dated(row, "finish", columns["due"], finish, optional=False)[row.number, columns["due"]]
            edits.if_read[row.number, columns["duration"]] = columns["due"], due

    def _calendar_days(self, start: date, finish: date) -> int:
        return (self.week.day_of(finish) - self.week.day_of(start)).days + self.list.lengths.counting.inclusive

    @cached_property
    def _may_count_every_day(self) -> bool:
        """As long as no task runs over a day off, its working days are its calendar days."""
        return all(
            task.minutes[0] in (0, self._calendar_days(task.start, task.finish) * self.list.scale.day)
            for task in self.list.tasks
            if isinstance(task.start, date) and isinstance(task.finish, date)
        )

    def _ends_when_due(self, task: Item) -> bool:
        due = self.list.times.point(task.row, "due")
        if not (isinstance(task.start, date) and isinstance(due, date)):
            return False
        return self.list.scale.between(task.start, due) == task.minutes[0]

    def _dated(self, row: Row, side: str, column: int, point: Point, *, optional: bool) -> dict[Address, Edit]:
        cells, old = dict[Address, Edit](), row.text(column)
        if isinstance(point, int):
            edit = self._counted(old or self.models[side], side, point)
            return {(row.number, column): edit._replace(optional=optional)}
        if side in self.header.further or is_clock(old):
            return self._dated_apart(row, side, column, point)
        dates = self.list.times.dates
        if (
            (was := readings(old, dates.epoch).get(dates.order))
            and isinstance(was, datetime)
            and not isinstance(point, datetime)
        ) and (self.week.slot != "day" or self.week.turn):  # its old time of day would move it
            work = self.lowered.grid.work
            point = (
                work.next_start(self.week.opening(point))
                if side == "start"
                else work.last_finish(self.week.closing(point))
            )
        twins = [  # an export may have each date twice, as a number and as text
            k
            for k, heading in enumerate(self.header.headings)
            if was
            and k != column
            and k not in self.header.columns.values()
            and TASKS.role(heading) == TASKS.role(self.header.headings[column])
            if day_of(was) in map(day_of, readings(row.text(k)).values())
        ]
        for k in (column, *twins):
            text = self.speller.spell(row.text(k) or self.models[side] or max(self.models.values()), point)
            value = float(text.replace(",", ".")) if is_number(text) else readings(text).get(dates.order)
            cells[row.number, k] = Edit(text, value, optional)
        return cells

    def _dated_apart(self, row: Row, side: str, column: int, point: date) -> dict[Address, Edit]:
        """The time of day has a column of its own, and the start and the finish may share their date."""
        work = self.lowered.grid.work
        moment = (
            work.next_start(self.week.opening(point)) if side == "start" else work.last_finish(self.week.closing(point))
        )
        dated, timed = (
            (column, self.header.further[side][0])
            if side in self.header.further
            else (self.header.columns["dates"], column)
        )
        on = moment.date() if side in self.header.further else self.week.day_of(moment)
        day = Edit(self.speller.spell(row.text(dated), on), on)
        if self.edits.cells.get((row.number, dated), day) != day:
            raise Unkeepable(f"the task of row {row.number} now runs into another day, and has one date")
        cells = {(row.number, dated): day}
        if self.week.slot != "day" or self.week.turn:
            cells[row.number, timed] = Edit(f"{moment:%H:%M}", (moment.hour * 60 + moment.minute) / (24 * 60))
        return cells

    def _move_range(self, row: Row, start: Point, finish: Point) -> None:
        """One cell holds both dates, or the start alone."""
        column, old = self.header.columns["dates"], row.text("dates")
        first, last = ends_of(old)
        if not old:
            return
        if isinstance(start, int) or isinstance(finish, int):
            ends = [(first, "start", start), (last, "finish", finish)][: 1 + (first != old or not row.text("duration"))]
            texts = (self._counted(*cast("tuple[str, str, int]", end)).text for end in ends)
            self.edits.cells[row.number, column] = Edit(" - ".join(dict.fromkeys(texts)))
        elif first == old and (row.text("duration") or day_of(start) == day_of(finish)):
            self.edits.cells |= self._dated(row, "start", column, start, optional=False)
        else:
            spelled_out = old.startswith(first) and old.endswith(last)
            between = (spelled_out and old[len(first) : len(old) - len(last)]) or " - "
            self.edits.cells[row.number, column] = Edit(
                self.speller.spell(first, start) + between + self.speller.spell(last, finish)
            )

    def _name_chosen(self, task: Item, team: Sequence[Sequence[str]] | None) -> None:
        """In the place of "Ann or Bo"."""
        if not team:
            return
        if task.more or len(self.header.every("resources")) != 1 or task.row.text("choices"):
            raise Unkeepable("it has no one cell for the people who were chosen")
        people, teams = self.list.people, iter(team)
        texts = [
            name
            + (f"[{float(share.units) * 100:g}%]" if share.units is not None and not task.row.text("units") else "")
            for share in people.settled(people.of(task.row))
            if share.names[0] in people.named
            for name in (next(teams, share.names) if len(share.names) > 1 else share.names)
        ]
        self.edits.cells[task.row.number, self.header.columns["resources"]] = Edit("; ".join(texts))

    def changes(self) -> Sheet:
        if self.result.problem.calendar:
            return dates_sheet("Changes", Outcome.of(self.result), list(self.changed.values()))
        starts = self.result.starts
        moved = [
            (each.name, starts[each.name], each.planned)
            for each in self.result.problem.activities
            if starts[each.name] != each.planned
        ]
        return Sheet("Changes", ["Task", "Start", "Start before"], moved)
