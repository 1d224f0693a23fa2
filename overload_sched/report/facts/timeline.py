"""Slots as people read them: numbers, or dates if the problem has a calendar."""

from functools import cache

from overload_sched.errors import plural
from overload_sched.problem.calendar import Calendar


class Timeline:
    def __init__(self, calendar: Calendar | None) -> None:
        self.calendar = calendar
        self.unit = calendar.slot if calendar else "slot"
        self.begin = cache(self._begin)
        self.end = cache(self._end)

    def _begin(self, slot: int) -> str:
        return self.calendar.label(self.calendar.start_of(slot)) if self.calendar else str(slot)

    def _end(self, end: int) -> str:
        if self.calendar is None or end == 0:
            return self.begin(end)
        return self.calendar.label(self.calendar.end_of(end - 1))

    def start(self, slot: int, duration: int) -> str:
        """A milestone is dated by the work that it closes, as in the result's `dates`."""
        return self.begin(slot) if duration else self.end(slot)

    def length(self, slots: int) -> str:
        return plural(slots, f"working {self.unit}" if self.calendar else self.unit)

    def move(self, slots: int) -> str:
        return f"{plural(abs(slots), self.unit)} {'later' if slots > 0 else 'earlier'}" if slots else ""
