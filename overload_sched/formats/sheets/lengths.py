"""How long each task takes: from any two of its start, its finish and its duration, or else from its work."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from overload_sched.errors import InputError, quoted
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets.cells import Length, length
from overload_sched.formats.sheets.columns import Columns
from overload_sched.formats.sheets.dates import day_of
from overload_sched.formats.sheets.rows import Item, Minutes
from overload_sched.formats.sheets.scale import Scale
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.values import is_milestone
from overload_sched.formats.sheets.words import TASKS, UNITS, words_of
from overload_sched.plans.notes import Notes
from overload_sched.problem.calendar import WEEKDAYS

_DAY = timedelta(days=1)
_OTHER_WEEKS = {(5,): WEEKDAYS[:6], (6,): ("sun", *WEEKDAYS[:4])}  # by the weekend days on which tasks begin or end


class Reading(NamedTuple):
    """A way to count from a start to a finish."""

    unit: str  # of a bare number
    week: Sequence[str]  # the days that are worked
    every_day: bool = False  # the duration counts days off too
    inclusive: bool = True  # the day of the finish is one of the task's

    def __str__(self) -> str:
        unit = "calendar days" if self.every_day else f"working {self.unit}s, {self.week[0]} to {self.week[-1]}"
        return unit + ("" if self.inclusive else ", up to the day before the finish")


class Lengths:
    """Sets each task's `minutes`, and its start where only its finish is given."""

    def __init__(
        self, tasks: Sequence[Item], columns: Columns, options: ReadOptions, notes: Notes, *, dated: bool
    ) -> None:
        self._tasks, self._columns, self._options, self._notes, self._dated = tasks, columns, options, notes, dated
        self._header = header = columns.header
        self._stated = {
            row: found for task in tasks for row in task.rows if (found := row.measured("duration", length))
        }
        self.scale = Scale(options, header.unit("duration") or "slot")
        self._drop_times_of_day()
        self.reading = self._reconcile()
        self.work = self._work()
        self.scale = self._final_scale()
        self._count_weeks()
        for task in tasks:
            task.minutes = [self._minutes(task, row) for row in task.rows]
            if task.start is None and task.finish is not None and not task.row.faulty:
                task.start = self._start(task, task.finish)

    def _drop_times_of_day(self) -> None:
        """Times that only mark the day, or its two ends, say nothing of the length."""
        if self._options.slot not in (None, "day") or self._stated:
            return
        starts, finishes = (
            {each.time() for task in self._tasks if isinstance(each := getattr(task, side), datetime)}
            for side in ("start", "finish")
        )
        ends = all(each <= time(9) for each in starts) and all(each >= time(17) for each in finishes)
        if self._options.slot == "day" or len(starts | finishes) < 2 or ends or not (starts and finishes):
            for task in self._tasks:
                task.start, task.finish = (day_of(x) if isinstance(x, date) else x for x in (task.start, task.finish))

    def _reconcile(self) -> Reading:
        """The way of counting under which every row's duration is the time from its start to its finish."""
        scale, header = self.scale, self._header
        usual = Reading("day" if scale.bare == "slot" and not self._options.slot else scale.bare, scale.week.days)
        usual = usual._replace(unit="day", every_day=True) if scale.bare == "calendar_day" else usual
        spans = [
            (task, task.start, task.finish)
            for task in self._tasks
            if isinstance(task.start, date) and isinstance(task.finish, date) and task.state != "finished"
            if task.row in self._stated and len(task.rows) == 1
        ]
        distinct = {(self._stated[task.row], start, finish) for task, start, finish in spans}
        loose = any(scale.minutes(stated, usual.unit) % scale.day for stated, _, _ in distinct)
        if self._may_be_work() and any(scale.minutes(each[0]) != scale.between(*each[1:]) for each in distinct):
            self._columns.recast("duration", "work")
            self._stated, self.scale = {}, Scale(self._options, "slot")
            self._drop_times_of_day()
            return usual._replace(unit="day")
        if all(self._explains(usual, *each, loose=loose) for each in distinct):
            return usual
        for reading in self._other_readings(usual, [each[1:] for each in distinct]):
            if all(self._explains(reading, *each) for each in distinct):
                self._notes.say(f"{quoted(header.heading('duration'))} counts {reading}, as every row's dates show.")
                return reading
        cause = "The duration is not the time from the start to the finish, and the duration counts"
        for task, start, finish in spans:
            if not self._explains(usual, self._stated[task.row], start, finish, loose=loose):
                self._notes.inexact.task(cause, f"{task.name}, row {task.row.number}")
        return usual

    def _may_be_work(self) -> bool:
        """A column called "Hours", beside a start and a finish."""
        words = words_of(self._header.heading("duration"))
        plain = not any(TASKS.role(word) == "duration" and word not in UNITS for word in words)
        return (
            self.scale.bare == "hour"
            and plain
            and not self._columns.is_chosen("duration")
            and not self._columns["work"]
        )

    def _other_readings(self, usual: Reading, spans: Sequence[tuple[date, date]]) -> Iterator[Reading]:
        units = ["day", "hour", "week", "minute"] if self.scale.bare == "slot" else [usual.unit]
        weeks = [usual.week]
        if self._options.work_days is None:
            weekend = tuple(sorted({moment.weekday() for span in spans for moment in span} & {5, 6}))
            weeks += [_OTHER_WEEKS[weekend]] if weekend in _OTHER_WEEKS else []
            weeks += [WEEKDAYS] * any(not self.scale.days(day_of(a), day_of(b) + _DAY) and a <= b for a, b in spans)
        for inclusive in (True, False):
            yield from (Reading(unit, week, False, inclusive) for unit in units for week in weeks)
            yield from (Reading(unit, usual.week, True, inclusive) for unit in units if unit == "day")

    def _explains(self, reading: Reading, stated: Length, start: date, finish: date, *, loose: bool = False) -> bool:
        """With `loose`, a task may begin within its first day, and so reach into one more."""
        scale = self.scale.on(reading.week)
        minutes, end = scale.minutes(stated, reading.unit), day_of(finish) + _DAY * reading.inclusive
        days = (end - day_of(start)).days if reading.every_day else scale.days(day_of(start), end)
        if not minutes:
            return scale.days(day_of(start) + _DAY * reading.inclusive, end) <= 0
        if isinstance(finish, datetime) and scale.between(start, finish) == minutes:
            return True
        if reading.unit == "week":
            return minutes == days * scale.day
        return days - loose <= ceil(Fraction(minutes, scale.day)) <= days

    def _work(self) -> Mapping[Row, Minutes]:
        """A bare number is hours, unless the column is all in round seconds or milliseconds."""
        rows = (row for task in self._tasks for row in (*task.rows, *task.more))
        stated = {row: found for row in rows if (found := row.measured("work", length)) and any(n for n, _ in found)}
        unit, heading = self._header.unit("work"), quoted(self._header.heading("work"))
        bare = {found[0][0] for found in stated.values() if found[0][1] is None}
        if bare and not unit:
            if all(count % 60 == 0 for count in bare) and min(bare) >= 300 and max(bare) >= 3_600:
                unit = "millisecond" if all(count % 60_000 == 0 for count in bare) else "second"
            elif self._stated and all(self._stated.get(row) == found for row, found in stated.items()):
                return {}  # it repeats the duration
            elif not (self._stated or self._columns["finish"] or self._columns["dates"]):
                cure = f"Put one in it, or pass --column {quoted(self._header.heading('work') + '=duration')}"
                raise InputError(f"no column holds the duration, and {heading} has no unit. {cure}", self._header.place)
            self._notes.say(f"{heading} is read as {unit or 'hour'}s of work, as it names no unit.")
        for row in (row for row, found in stated.items() if found[0][0] < 0):
            row.fault(f"must be at least 0, not {quoted(row.text('work'))}", "work")
        return {row: self.scale.minutes(found, unit or "hour") for row, found in stated.items()}

    def _final_scale(self) -> Scale:
        """Unless the user says, a slot is a day, or an hour where every duration is written in hours or less."""
        options, bare = self._options, self.scale.bare
        units = {unit or bare for found in self._stated.values() for count, unit in found if count}
        if not units and self.work and not (self._columns["finish"] or self._columns["dates"]):
            units = {
                unit or self._header.unit("work") or "hour"
                for row in self.work
                for _, unit in row.measured("work", length) or ()
            }
        slot = options.slot or ("hour" if units and units <= {"hour", "minute", "second"} else "day")
        if (
            bare == "slot"
            and self.reading.unit != "slot"
            and (self.reading.unit != "day" or options.slot or (self._dated and slot == "day"))
        ):
            bare = self.reading.unit
        self.has_units = bool(units - {"slot"})
        return Scale(replace(options, slot=slot, work_days=self.reading.week), bare)

    def _count_weeks(self) -> None:
        """A start or a finish may be the number of a week, from 1."""
        week = self.scale.minutes(((Fraction(1), "week"),)) // self.scale.week.slot_minutes
        for side in ("start", "finish"):
            for task in self._tasks if self._header.unit(side) == "week" else ():
                if isinstance(point := getattr(task, side), int):
                    setattr(task, side, max(0, point - (side == "start")) * week)

    def _minutes(self, task: Item, row: Row) -> Minutes:
        scale, start, finish = self.scale, task.start, task.finish
        if stated := self._stated.get(row):
            minutes = row.parsed("duration", lambda text: scale.checked(stated, text)) or 0
            if minutes and (self.reading.every_day or stated[0][1] == "calendar_day"):
                return self._without_days_off(task, minutes)
            return minutes
        if row.faulty or is_milestone(row.text("milestone")):
            return 0
        if start is not None and finish is not None:
            return self._between(task, start, finish)
        by_dates = "duration" not in self._header.columns and (
            "finish" in self._header.columns or self._columns["dates"]
        )
        if work := self.work.get(row):
            minutes = Fraction(work) / (task.heads or 1)
            return ceil(minutes / scale.day) * scale.day if by_dates else minutes
        if task.state == "finished" or (by_dates and (finish is not None or start is not None)):
            remarks = self._notes if task.state == "finished" or start is None else self._notes.inexact
            remarks.task(f"Only the {'finish' if start is None else 'start'} is given, so they take one day", task.name)
            return scale.day
        if by_dates:
            self._notes.inexact.task("Left out, as they have neither dates nor a duration", task.name)
            task.active = False
        else:
            cause = f"{quoted(task.name)} has no duration. Give it one (0 for a milestone), or delete the row"
            row.fault(cause, "duration" if "duration" in self._header.columns else "work")
        return 0

    def _between(self, task: Item, start: date | int, finish: date | int) -> Minutes:
        column = "finish" if "finish" in self._header.columns else "dates"
        if isinstance(start, int) and isinstance(finish, int):
            minutes = (finish - start) * self.scale.week.slot_minutes
        elif isinstance(start, int) or isinstance(finish, int):
            task.row.fault("give the start and the finish both as dates, or both as slots", column)
            return 0
        else:
            if not self.reading.inclusive and not isinstance(finish, datetime):
                finish = max(day_of(start), finish - _DAY)
            minutes = -1 if day_of(finish) < day_of(start) else self.scale.between(start, finish)
            off = self.scale.lies_outside(start, finish)
            if minutes >= 0 and off and task.state != "finished":
                cause = "Planned outside the working time, which counts as no work (see --work-days and --work-hours)"
                self._notes.inexact.task(cause, task.name)
        if minutes < 0 and task.state != "finished":
            task.row.fault(f"{quoted(task.name)} finishes before it starts", column)
        return max(0, minutes)

    def _without_days_off(self, task: Item, minutes: Minutes) -> Minutes:
        days, scale = timedelta(days=min(ceil(Fraction(minutes, self.scale.day)), 36_500)), self.scale
        if isinstance(task.start, date):
            first = day_of(task.start)
        elif isinstance(task.finish, date):
            first = day_of(task.finish) + _DAY * self.reading.inclusive - days
        else:
            self._notes.inexact.task("They have no dates, so their calendar days count as working days", task.name)
            return minutes
        return max(0, minutes - (days.days - scale.days(first, first + days)) * scale.day)

    def _start(self, task: Item, finish: date | int) -> date | int:
        minutes = min(task.minutes)
        if isinstance(finish, int):
            return max(0, finish - ceil(Fraction(minutes, self.scale.week.slot_minutes)))
        finish -= _DAY * (not self.reading.inclusive and not isinstance(finish, datetime))
        return self.scale.start_for(finish, ceil(minutes)) if minutes else finish
