"""The grid that a list is put on, and its dates and lengths on that grid."""

import math
from dataclasses import replace
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from math import ceil

from overload_sched.errors import plural, quoted
from overload_sched.formats.sheets.task_list import TaskList
from overload_sched.formats.sheets.tasks.rows import Minutes, Point
from overload_sched.formats.sheets.tasks.scale import A_MONDAY
from overload_sched.plans.lowering import grid
from overload_sched.plans.lowering.grid_choice import longest_slot
from overload_sched.plans.model.calendars import minutes_by

_SHORTEST = 5  # minutes


def _whole(minutes: Minutes) -> int:
    """No slot divides a fraction of a minute, as none divides one minute."""
    return 1 if minutes % 1 else int(minutes)


class Slots:
    """The slot is the longest on which every length fits, unless the user has chosen it.

    A number in a cell counts the list's own slots, which are days or hours, however short the grid's have to be.
    """

    def __init__(self, tasks: TaskList) -> None:
        self._tasks, self._notes = tasks, tasks.notes
        week = replace(tasks.scale.week, start=tasks.first_day or A_MONDAY)
        self._own = grid.Grid(week)
        self.is_refined = (slot := self._slot()) != week.slot
        self.grid = grid.Grid(replace(week, slot=slot))
        self.first, self.done, self.begins_at = cache(self._first), cache(self._done), cache(self._begins_at)
        if tasks.first_day and not tasks.options.start_date:
            self._notes.say(f"The plan begins on {tasks.first_day}, its earliest start. Change that with --start-date.")
        if not tasks.options.slot and (tasks.first_day or tasks.lengths.units - {"slot"} or self.is_refined):
            unit = f"{self.grid.minutes} working minutes" if slot.endswith("min") else f"a working {slot}"
            counts = ", which --horizon N and rules count," if self.is_refined else ","
            days = f"{plural(len(set(week.days)), 'day')} of {week.hours_per_day:g} hours"
            self._notes.say(f"A slot is {unit}{counts} and a week is {days}. See --slot and --work-days.")

    def _slot(self) -> str:
        tasks, week = self._tasks, self._own.calendar
        free = [task for task in tasks.tasks if task.state == "open"]
        lengths = {*(each for task in free for each in task.minutes), *(link.minutes for link in tasks.links)}
        starts = {task.start for task in free if isinstance(task.start, datetime) and any(task.minutes)}
        within = {minutes_by(tuple(week.periods), start) for start in starts}
        by_clock = week.slot != "day" or not tasks.layout.columns["duration"]
        if tasks.options.slot or not any(
            each % week.slot_minutes for each in lengths | (within if by_clock else set())
        ):
            return week.slot
        hours = tuple(week.periods)

        def fits(size: int) -> bool:
            return not any((end - begin) % size for begin, end in hours)

        # A start within a slot is moved to the next sooner than a length is rounded.
        needs = lengths | within if math.gcd(60, *map(_whole, lengths | within)) >= _SHORTEST else lengths
        slot = longest_slot(hours, map(_whole, needs), lambda size: size >= _SHORTEST and fits(size))
        return slot or longest_slot(hours, [15], fits) or week.slot

    def minutes(self, length: Minutes, name: str) -> int:
        """Rounded up to whole slots."""
        if length % self.grid.minutes:
            self._notes.inexact.say_of("Lengths or lags were rounded up to whole slots", "task", quoted(name))
            return ceil(Fraction(length, self.grid.minutes)) * self.grid.minutes
        return int(length)

    def _plain(self, moment: date) -> date:
        return self.grid.calendar.day_of(moment) if self.grid.calendar.slot == "day" else moment

    def _first(self, point: Point) -> int:
        """The first slot from a point on. Negative before the plan's first day."""
        if isinstance(point, int):
            return point * self._own.minutes // self.grid.minutes
        return grid.ceil(self.grid.position(self.grid.calendar.opening(self._plain(point))))

    def _done(self, point: Point) -> int:
        """The slots that are over by a point."""
        return (
            self._first(point)
            if isinstance(point, int)
            else grid.floor(self.grid.position(self.grid.calendar.closing(self._plain(point))))
        )

    def _begins_at(self, moment: date) -> bool:
        """Whether a slot does, or the first of a day."""
        start, plain = self.grid.start_of(self.first(moment)), self._plain(moment)
        on_that_day = self.grid.calendar.day_of(start) == self.grid.calendar.day_of(plain)
        return on_that_day and not (isinstance(plain, datetime) and self.grid.work.between(plain, start))
