"""Lengths and dates in working minutes."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from functools import cache

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import Length, length
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.tasks.rows import Minutes
from overload_sched.plans.model.calendars import WorkCalendar
from overload_sched.plans.model.question import Question
from overload_sched.problem.model import limits
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.fields import whole

A_MONDAY = date(2001, 1, 1)  # where a list that has no dates begins


def week_of(options: Question) -> Calendar:
    return Calendar(**{"start": A_MONDAY, **options.calendar_fields()})


class Scale:
    """`week` has the working time and the slot. `bare` is the unit of a number that has none."""

    def __init__(self, options: Question, bare: str) -> None:
        self.week, self.bare, self._options = week_of(options), bare, options
        self.day_of, self.opening, self.closing = self.week.day_of, cache(self.week.opening), cache(self.week.closing)
        self.calendar = WorkCalendar.of(self.week)
        self.day = day = sum(end - begin for begin, end in self.week.periods)
        week = day * len(set(self.week.days))
        self._units: dict[str, Minutes] = {
            "millisecond": Fraction(1, 60_000),
            "second": Fraction(1, 60),
            "minute": 1,
            "hour": 60,
        }
        self._units |= {
            "day": day,
            "calendar_day": day,
            "week": week,
            "month": 4 * week,
            "slot": self.week.slot_minutes,
        }
        self.clock = self.calendar.clock
        self.on: Callable[[Sequence[str]], Scale] = cache(self._on)

    def _on(self, days: Sequence[str]) -> "Scale":
        return self if days == self.week.days else Scale(replace(self._options, work_days=days), self.bare)

    def minutes(self, stated: Length, bare: str | None = None) -> Minutes:
        total = sum(count * self._units[unit or bare or self.bare] for count, unit in stated)
        return total.numerator if total.denominator == 1 else total

    def checked(self, stated: Length, text: str, low: int = 0, bare: str | None = None) -> Minutes:
        minutes, slot = self.minutes(stated, bare), self._units["slot"]
        if minutes < low:
            raise InputError(f"must be at least {low:,}, not {quoted(text)}")
        if (stated[0][1] or bare or self.bare) == "slot" and minutes % slot:
            raise InputError(
                f'must be a whole number of slots, not {quoted(text)}. Or give it a unit, as in "{text} days"'
            )
        whole(int(minutes // slot), -limits.MAGNITUDE)
        return minutes

    def length_in(self, row: Row, role: str, low: int = 0) -> Minutes | None:
        """A bare number has the unit of its heading, or else the usual one."""
        return row.measured(role, lambda text, mark: self.checked(length(text, mark), text, low, row.header.unit(role)))

    def days(self, first: date, end: date) -> int:
        """The working days from one up to another."""
        return (self.clock(self.opening(end)) - self.clock(self.opening(first))) // self.day

    def between(self, start: date, finish: date) -> int:
        return self.clock(self.closing(finish)) - self.clock(self.opening(start))

    def lies_outside(self, start: date, finish: date) -> bool:
        """Whether a span has no working time, or begins or ends an hour or more outside a day's."""
        first, last = self.week.periods[0][0], self.week.periods[-1][1]
        times = (self.week.minute_of(moment) for moment in (start, finish) if isinstance(moment, datetime))
        idle = not self.between(start, finish) and self.opening(start) < self.closing(finish)
        return idle or any(not first - 60 < minute < last + 60 for minute in times)
