"""The slots that a plan is put on, and each of its calendars counted in them."""

import math
from collections import Counter
from collections.abc import Collection, Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import cache
from itertools import compress, groupby
from typing import Any

from overload_sched.plans.model.calendars import Hours, WorkCalendar, merged, midnight, minutes_by, minutes_in, overlap
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.working_time import WorkingTime

TOLERANCE = 1e-6  # of a slot
_DAYS_BEYOND = 731  # a working time that has no weekly pattern is spelled out this far past the horizon


def nearest(position: float) -> int:
    """Rounding that never turns the order of two moments, so that what held in the tool holds in slots."""
    return math.floor(position + 0.5 + TOLERANCE)


def floor(position: float) -> int:
    return math.floor(position + TOLERANCE)


def ceil(position: float) -> int:
    return math.ceil(position - TOLERANCE)


class Grid:
    """A calendar in `folded` runs round the clock for whole days only, so it needs no slots at night."""

    def __init__(self, calendar: Calendar, folded: Collection[WorkCalendar] = ()) -> None:
        self.calendar, self.folded = calendar, folded
        self.work = WorkCalendar.of(calendar)
        self.minutes, self.per_day = calendar.slot_minutes, calendar.slots_per_day
        self._origin = self.work.clock(calendar.opening(calendar.start))
        self._tracks: dict[WorkCalendar, Track] = {}
        self.start_of, self.position = cache(self._start_of), cache(self._position)

    def __reduce__(self) -> tuple[Any, ...]:
        return Grid, (self.calendar, self.folded)

    def _start_of(self, slot: int) -> datetime:
        return self.work.moment(self._origin + slot * self.minutes, closing=False)

    def day_of(self, slot: int) -> date:
        return self.start_of(slot - slot % self.per_day).date()

    def _own_hours(self, calendar: WorkCalendar | None, day: date) -> Hours:
        """Where a slot is a day, each calendar's day is one whole slot, however short."""
        if calendar is None or self.calendar.slot != "day" or calendar in self.folded or not self.work.hours_on(day):
            return ()
        return calendar.hours_on(day)

    def _position(self, moment: datetime, calendar: WorkCalendar | None = None) -> float:
        """In slots and fractions of one."""
        if hours := self._own_hours(calendar, day := self.calendar.day_of(moment)):
            done = minutes_by(hours, moment) / minutes_in(hours) if moment < self.calendar.closing(day) else 1
            return self.position(self.calendar.opening(day)) + done
        return (self.work.clock(moment) - self._origin) / self.minutes

    def moment(self, slot: int, calendar: WorkCalendar | None = None, *, closing: bool = False) -> datetime:
        """When a slot begins or, if `closing`, when the one before it ends."""
        day = self.day_of(slot - closing)
        if hours := self._own_hours(calendar, day):
            return midnight(day) + timedelta(minutes=hours[-1][1] if closing else hours[0][0])
        return self.work.moment(self._origin + slot * self.minutes, closing=closing)

    def length(self, calendar: WorkCalendar, minutes: int) -> float:
        """Working minutes of a calendar, in slots."""
        if calendar in self.folded or self.calendar.slot == "day":
            return minutes / minutes_in(calendar.usual_hours) * self.per_day
        return minutes / self.minutes

    def track(self, calendar: WorkCalendar) -> "Track":
        if calendar not in self._tracks:
            self._tracks[calendar] = Track(self, calendar)
        return self._tracks[calendar]

    def calendar_of(self, working_time: WorkingTime, horizon: int, name: str) -> WorkCalendar:
        """A problem's working time in dates, which is exact until a year past the horizon."""
        days, spans = list(self.days(horizon + 366 * self.per_day)), self.calendar.spans
        mask = working_time.mask(len(days) * self.per_day)
        whole_day = merged(self.calendar.periods)
        hours = {
            day: overlap(whole_day, merged(compress(spans, mask[first : first + self.per_day]))) for first, day in days
        }
        week = [Counter(each for day, each in hours.items() if day.weekday() == k).most_common(1) for k in range(7)]
        usual = tuple(each[0][0] if each else () for each in week)
        return WorkCalendar(usual if any(usual) else self.work.week, self.work.exceptions | hours, name)

    def on_slots(self, hours: Hours) -> Hours:
        """Those slots of a day that the hours fill, or at least half fill."""
        if self.calendar.slot == "day":
            return merged(self.calendar.periods) if hours else ()
        shares = {span: minutes_in(overlap((span,), hours)) for span in self.calendar.spans}
        least = min(self.minutes / 2, max(shares.values())) or 1
        return merged(span for span, share in shares.items() if share >= least)

    def days(self, slots: int) -> Iterator[tuple[int, date]]:
        """The first slot and the date of each day that has some of so many slots."""
        return ((first, self.day_of(first)) for first in range(0, slots, self.per_day))


class Track:
    """The slots that one calendar works."""

    def __init__(self, grid: Grid, calendar: WorkCalendar) -> None:
        self.grid, self.calendar = grid, calendar
        fit, within = cache(grid.on_slots), grid.work
        week = tuple(
            fit(hours) if open_hours else () for hours, open_hours in zip(calendar.week, within.week, strict=True)
        )
        days = (day for day in {*calendar.exceptions, *within.exceptions} if day >= grid.calendar.start)
        exceptions = {day: fit(calendar.hours_on(day)) if within.hours_on(day) else () for day in days}
        self.work = WorkCalendar(week, exceptions) if any(week) else within
        self.is_whole = self.work == within.since(grid.calendar.start)  # it works every slot
        self._origin = self.work.clock(grid.start_of(0))
        self.count, self.slot, self.counted = cache(self._count), cache(self._slot), cache(self._counted)

    def __reduce__(self) -> tuple[Any, ...]:
        return Track, (self.grid, self.calendar)

    def _count(self, slot: int) -> int:
        """The worked slots before this one."""
        return (
            slot if self.is_whole else (self.work.clock(self.grid.start_of(slot)) - self._origin) // self.grid.minutes
        )

    def _slot(self, count: int) -> int:
        """The worked slot that has so many before it."""
        if self.is_whole:
            return count
        return nearest(self.grid.position(self.work.moment(self._origin + count * self.grid.minutes, closing=False)))

    def _counted(self, moment: datetime) -> float:
        """The worked slots before a moment, and the share of the next."""
        position = self.grid.position(moment, self.calendar)
        slot = floor(position)
        return self.count(slot) + max(0.0, position - slot) * (self.count(slot + 1) - self.count(slot))

    def end(self, start: int, duration: int) -> int:
        return self.slot(self.count(start) + duration - 1) + 1 if duration else start

    def working_time(self, horizon: int, choose: Any = None, extra: Collection[int] = ()) -> dict[str, Any]:
        """As the instance file has it. `choose` keeps some of each day's worked slots, given their places in it.

        `extra` are further slots.
        """
        grid, work = self.grid, self.work

        @cache
        def of_day(hours: Hours) -> list[int]:
            slots = [k for k, span in enumerate(grid.calendar.spans) if overlap((span,), hours)]
            return list(choose(slots)) if choose and slots else slots

        week = grid.per_day * len(set(grid.calendar.days))
        usual = {day: of_day(work.week[day.weekday()]) for day in work.exceptions}
        if (
            extra
            or grid.calendar.holidays
            or any({*of_day(work.hours_on(day))} - {*slots} for day, slots in usual.items())
        ):
            days = grid.days(2 * horizon + _DAYS_BEYOND * grid.per_day)
            return {
                "work": _spans(
                    sorted({*extra, *(first + k for first, day in days for k in of_day(work.hours_on(day)))})
                )
            }
        off = (
            nearest(grid.position(grid.calendar.opening(day))) + k
            for day, slots in usual.items()
            for k in slots
            if k not in of_day(work.hours_on(day))
        )
        pattern = (first + k for first, day in grid.days(week) for k in of_day(work.week[day.weekday()]))
        return {"work": _spans(pattern), "repeat": week, "off": _spans(off)}


def _spans(slots: Iterable[int]) -> list[list[int]]:
    runs = ([slot for _, slot in run] for _, run in groupby(enumerate(slots), lambda pair: pair[1] - pair[0]))
    return [[run[0], run[-1] + 1] for run in runs]
