"""Slots as people read them: numbers, or dates if the problem has a calendar."""

from datetime import date, datetime
from functools import cache

from overload_sched.errors import plural
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.wording import Words


class Timeline:
    def __init__(self, problem: Problem) -> None:
        self.calendar: Calendar | None = problem.calendar
        self.per_day = problem.calendar.slots_per_day if problem.calendar else 1
        words = Words(problem, commas=False)
        self.begin, self.end, self._words = cache(words.start), cache(words.end), words
        self.day, self._first_slot = cache(self._day), cache(self._first_slot_of)

    def _day(self, number: int) -> date:
        """The date of a day of the axis, which holds only the days that someone may work."""
        assert self.calendar is not None
        return self.calendar.start_of(number * self.per_day).date()

    def _first_slot_of(self, day: date) -> int:
        assert self.calendar is not None
        return self.calendar.first_slot_from(day)

    def place(self, moment: datetime) -> float:
        """Where a moment lies on the axis, in slots and fractions of one."""
        assert self.calendar is not None
        day, minute = self.calendar.day_of(moment), self.calendar.minute_of(moment)
        first = self._first_slot(day)
        if first == self._first_slot(date.fromordinal(day.toordinal() + 1)):
            return first
        worked = sum(min(minute, end) - begin for begin, end in self.calendar.periods if begin < minute)
        slots, rest = divmod(worked, self.calendar.slot_minutes)
        return first + slots + (round(rest / self.calendar.slot_minutes, 3) if rest else 0)

    def stretch(self, first: int, end: int) -> str:
        """Without the preposition: "3 to 6", "2027-03-04" or "2027-03-04 to 2027-03-08"."""
        return self._words.stretch(first, end).split(" ", 1)[1] if self.calendar else f"{first} to {end}"


def shift(slots: int) -> str:
    return f"{plural(abs(slots), 'slot')} {'later' if slots > 0 else 'earlier'}" if slots else ""
