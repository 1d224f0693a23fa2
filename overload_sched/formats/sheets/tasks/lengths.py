"""How long each task takes: from any two of its start, its finish and its duration, or else from its work."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime, time, timedelta
from fractions import Fraction
from itertools import islice
from math import ceil

from overload_sched.errors import quoted
from overload_sched.formats.sheets.cells import RANGED, Length, length
from overload_sched.formats.sheets.columns.roles import Columns
from overload_sched.formats.sheets.columns.values import is_given, is_milestone
from overload_sched.formats.sheets.evidence import weigh
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.tasks.counting import DAY, Counting, Span, likeliest, only_restate
from overload_sched.formats.sheets.tasks.rows import Item, Minutes, Point
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.formats.sheets.tasks.times import Times
from overload_sched.formats.sheets.tasks.work import read_work
from overload_sched.formats.sheets.words import TASKS, UNITS, words_of
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.question import Question


class Lengths:
    """Sets each task's `minutes`, and its start where only its finish is given."""

    def __init__(
        self, tasks: Sequence[Item], columns: Columns, times: Times, options: Question, notes: Notes, *, dated: bool
    ) -> None:
        self._tasks, self._columns, self._options, self._notes = tasks, columns, options, notes
        self._times = times
        self._header = header = columns.header
        rows = (row for task in tasks for row in task.rows if task.finish is None or is_given(row.text("duration")))
        self._stated = {row: found for row in rows if (found := row.measured("duration", length))}
        self.scale = Scale(options, header.unit("duration") or "slot")
        self._take_hours_for_work()
        self._take_due_for_finish()
        self._drop_times_of_day()
        self.counting = self._reconcile()
        work = read_work(tasks, columns, self.scale, notes)
        timing = self._stated or ({} if columns["finish"] or columns["dates"] else work)
        self.units = {unit or self.scale.bare for found in timing.values() for count, unit in found if count}
        self.scale = self._final_scale(dated)
        self.work = {row: self.scale.minutes(found) for row, found in work.items()}
        self._check_periods()
        self._checked: dict[Length, Minutes] = {}
        for task in tasks:
            task.minutes = [self._minutes(task, row) for row in task.rows]
            if RANGED.fullmatch(task.row.text("duration")) or RANGED.fullmatch(task.row.text("work")):
                notes.inexact.task("Their length is a range, and the longer end counts", task.name)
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
        ends = (
            not self.scale.week.turn
            and all(each <= time(9) for each in starts)
            and all(each >= time(17) for each in finishes)
        )
        ends |= len(starts) == len(finishes) == 1 and self._some_span_days()
        if self._options.slot == "day" or len(starts | finishes) < 2 or ends or not (starts and finishes):
            for task in self._tasks:
                task.start, task.finish = (
                    self.scale.day_of(x) if isinstance(x, date) else x for x in (task.start, task.finish)
                )

    def _some_span_days(self) -> bool:
        day_of, spans = self.scale.day_of, ((task.start, task.finish) for task in self._tasks)
        return sum(day_of(a) < day_of(b) for a, b in spans if isinstance(a, date) and isinstance(b, date)) > 1

    def _spans(self, finishes: Iterable[tuple[Item, Point | None]] = ()) -> dict[Item, Span]:
        """Of the rows that state all three."""
        return {
            task: Span(self._stated[task.row], task.start, finish)
            for task, finish in finishes or ((task, task.finish) for task in self._tasks)
            if isinstance(task.start, date) and isinstance(finish, date) and task.state != "finished"
            if task.row in self._stated and len(task.rows) == 1
        }

    def _take_hours_for_work(self) -> None:
        """A column called "Hours" is the work, if that does not fill the time from the start to the finish."""
        scale, columns, words = self.scale, self._columns, words_of(self._header.heading("duration"))
        plain = not any(TASKS.role(word) == "duration" and word not in UNITS for word in words)
        if scale.bare == "hour" and plain and not columns.is_chosen("duration") and not columns["work"]:
            spans = self._spans().values()
            if any(scale.minutes(span.duration) != scale.between(span.start, span.finish) for span in spans):
                columns.recast("duration", "work")
                self._stated, self.scale = {}, Scale(self._options, "slot")

    def _take_due_for_finish(self) -> None:
        """Due dates that tasks could not keep are finishes, if the durations were worked out from them."""
        columns, scale, times = self._columns, self.scale, self._times
        if not columns["due"] or columns["finish"] or columns.is_chosen("due"):
            return
        for task in self._tasks:
            if task.start is not None and task.row not in self._stated and not task.row.text("work"):
                task.finish = task.finish or times.point(task.row, "due")
        spans = list(self._spans([(task, times.point(task.row, "due")) for task in self._tasks]).values())
        usual, found = likeliest(spans, scale, self._options)
        if len(spans) < 2 or found is None:
            return
        fitting = [each for each in set(spans) if found.explains(each, scale)]
        if any(scale.minutes(each.duration, usual.unit) > scale.between(each.start, each.finish) for each in fitting):
            for task in self._tasks:
                task.finish = task.finish or times.point(task.row, "due")
            columns.recast("due", "finish")
        elif found == usual and len(fitting) == len(set(spans)):
            flag = quoted(self._header.heading("due") + "=finish")
            self._notes.say(
                f"Each task ends on its due date, so none can be later. To free them, pass --column {flag}."
            )

    def _reconcile(self) -> Counting:
        spans, heading = self._spans(), self._header.heading("duration")
        usual, found = likeliest(list(spans.values()), self.scale, self._options)
        if found not in (None, usual):
            shown = [task for task, span in islice(spans.items(), 1_000) if not usual.explains(span, self.scale)]
            if len(shown) == 1 < len(spans):
                self._notes.inexact.task(f"{quoted(heading)} counts {found}, as one row alone shows", shown[0].name)
            else:
                self._notes.say(f"{quoted(heading)} counts {found}, as the dates show.")
        odd = {span for span in set(spans.values()) if not (found or usual).explains(span, self.scale)}
        if (
            2 * len(odd) >= len(set(spans.values()))
            and len(spans) == len(self._stated)
            and only_restate(list(spans.values()), self.scale)
        ):
            self._notes.say(f"{quoted(heading)} is the time on the calendar, or is rounded, so the dates count.")
            self._stated = {}
            return usual
        self._name_odd([task for task, span in spans.items() if span in odd])
        return found or usual

    def _name_odd(self, tasks: Iterable[Item]) -> None:
        flag = quoted(self._header.heading("duration") + "=ignore")
        cause = f"The duration is not the time from the start to the finish, and counts unless you pass --column {flag}"
        for task in tasks:
            self._notes.inexact.task(cause, f"{task.name}, row {task.row.number}")

    def _final_scale(self, dated: bool) -> Scale:
        """Unless the user says, a slot is a day, or an hour where every length is written in hours or less."""
        options, bare, unit = self._options, self.scale.bare, self.counting.unit
        short = self.units and self.units <= {"hour", "minute", "second", "millisecond"}
        slot = options.slot or ("hour" if short and not self._times.periods.unit else "day")
        if bare == "slot" and (unit != "day" or options.slot or (dated and slot == "day")):
            bare = unit
        return Scale(replace(options, slot=slot, work_days=self.counting.week), bare)

    def _check_periods(self) -> None:
        """Beside "Week 3", a bare duration counts weeks, unless the finishes show that it counts days."""
        unit, slot = self._times.periods.unit, self.scale.week.slot_minutes
        spans = {
            task: (task.finish - task.start) * slot
            for task in self._tasks
            if isinstance(task.start, int) and isinstance(task.finish, int) and self._stated.get(task.row)
            if len(task.rows) == 1
        }

        def votes(bare: str) -> Iterator[bool]:
            """A task may end within its last period."""
            period = self.scale.minutes(((1, unit or "slot"),))
            return (0 <= span - self.scale.minutes(self._stated[k.row], bare) < period for k, span in spans.items())

        has_bare = any(found[0][1] is None for found in self._stated.values())
        if unit and unit != "slot" and has_bare and not self._header.unit("duration"):
            verdict = weigh(dict.fromkeys((unit, "day")), votes)
            self.scale = Scale(replace(self._options, slot=self.scale.week.slot), verdict.best)
            if verdict.rivals:
                heading = quoted(self._header.heading("duration"))
                self._notes.inexact.say(f'{heading} is read as {unit}s, like the starts. For days, add "(days)" to it.')
        self._name_odd(k for k, fits in zip(spans, votes(self.scale.bare), strict=True) if not fits)

    def _minutes(self, task: Item, row: Row) -> Minutes:
        scale, start, finish = self.scale, task.start, task.finish
        if stated := self._stated.get(row):
            if (minutes := self._checked.get(stated)) is None:
                minutes = row.parsed("duration", lambda text: scale.checked(stated, text)) or 0
                self._checked |= {stated: minutes} if minutes else {}
            if minutes and (self.counting.every_day or stated[0][1] == "calendar_day"):
                return self._without_days_off(task, minutes)
            return minutes
        if row.faulty or is_milestone(row.text("milestone")):
            return 0
        if start is not None and finish is not None:
            return self._between(task, start, finish)
        columns, roles = self._columns, self._header.columns
        has_ends = columns["finish"] or columns["dates"] or ("finish" in roles and "duration" not in roles)
        by_dates = has_ends and not (self._stated and "duration" in roles)
        if work := self.work.get(row):
            minutes = Fraction(work) / (task.heads or 1)
            return ceil(minutes / scale.day) * scale.day if by_dates else minutes
        if task.state == "finished" or (by_dates and (finish is not None or start is not None)):
            is_usual = task.state == "finished" or (start is None and self._columns["start"])
            remarks = self._notes if is_usual else self._notes.inexact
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
            if not self.counting.inclusive and not isinstance(finish, datetime):
                finish = max(self.scale.day_of(start), finish - DAY)
            minutes = -1 if self.scale.day_of(finish) < self.scale.day_of(start) else self.scale.between(start, finish)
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
            first = self.scale.day_of(task.start)
        elif isinstance(task.finish, date):
            first = self.scale.day_of(task.finish) + DAY * self.counting.inclusive - days
        else:
            self._notes.inexact.task("They have no dates, so their calendar days count as working days", task.name)
            return minutes
        return max(0, minutes - (days.days - scale.days(first, first + days)) * scale.day)

    def _start(self, task: Item, finish: date | int) -> date | int:
        minutes = min(task.minutes)
        if isinstance(finish, int):
            return max(0, finish - ceil(Fraction(minutes, self.scale.week.slot_minutes)))
        finish -= DAY * (not self.counting.inclusive and not isinstance(finish, datetime))
        try:
            return self.scale.calendar.advance(self.scale.closing(finish), -ceil(minutes)) if minutes else finish
        except OverflowError:
            task.row.fault(f"{quoted(task.name)} would begin before the year 1. Give its duration a unit", "duration")
            return finish
