"""How much of a resource there is in each slot, in full-time units."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cache
from itertools import groupby, pairwise
from typing import Any

import numpy as np

from overload_sched.plans.lowering.grid import Grid
from overload_sched.plans.model.calendars import Hours, WorkCalendar, minutes_in, overlap
from overload_sched.plans.model.plan import Resource, mean_units
from overload_sched.plans.model.question import Period


@dataclass(frozen=True)
class Capacity:
    """Over a day or a week, all the hours that a resource works count, even those that no task has."""

    grid: Grid
    per: Period
    main: WorkCalendar  # where a slot is a day, the calendar whose day it is
    opening: date  # the first day on which any work can still be done

    @property
    def period(self) -> int:
        return {"slot": 1, "day": self.grid.per_day, "week": self.grid.per_day * len(self.grid.calendar.days)}[self.per]

    def available(self, resource: Resource, calendar: WorkCalendar, horizon: int) -> Any:
        """By the resource's own table, which is read in the middle of each slot."""
        days = self._days(horizon)
        units = np.full((len(days), self.grid.per_day), 0.0 if resource.availability else 1.0)
        middles = np.array([sum(span) // 2 for span in self.grid.calendar.spans], "timedelta64[m]")
        moments = np.array(days, "datetime64[D]")[:, None] + middles
        for begin, end, figure in resource.availability:
            units[(moments >= np.datetime64(begin, "m")) & (moments < np.datetime64(end, "m"))] = max(0.0, figure)
        for begin, group in groupby(resource.shifts, lambda shift: shift.begin):
            shifts, usual = list(group), calendar.usual_hours
            spans = [usual] if self.grid.per_day == 1 else [(span,) for span in self.grid.calendar.spans]
            means = [mean_units(shifts, overlap(hours, usual) or hours) for hours in spans]
            units = np.where(moments >= np.datetime64(begin, "m"), means, units)
        return self._spread(units, calendar, days, horizon, usual_day=False)

    def full_time(self, calendar: WorkCalendar, horizon: int, *, ceiling: bool = False) -> Any:
        """One unit whenever the calendar works. A ceiling also holds on days off, as work there is only overload."""
        if ceiling and self.period == 1 and self.grid.per_day > 1:
            return np.ones(horizon)
        days = self._days(horizon)
        units = np.ones((len(days), self.grid.per_day))
        return self._spread(units, calendar, days, horizon, usual_day=ceiling and self.per != "week")

    def _days(self, horizon: int) -> list[date]:
        return [day for _, day in self.grid.days(horizon)]

    def _spread(self, units: Any, calendar: WorkCalendar, days: list[date], horizon: int, *, usual_day: bool) -> Any:
        grid, per_day = self.grid, self.grid.per_day

        @cache
        def shares(hours: Hours, slot_minutes: int) -> list[float]:
            """Of each slot of a day, and then what the day has besides."""
            if per_day == 1:
                return [minutes_in(hours) / slot_minutes, 0.0]
            within = [minutes_in(overlap((span,), hours)) / slot_minutes for span in grid.calendar.spans]
            return [*within, (minutes_in(hours) / slot_minutes - sum(within)) * (self.period > 1)]

        def of_day(day: date) -> list[float]:
            hours = calendar.hours_on(day) or (calendar.usual_hours if usual_day else ())
            short = minutes_in(self.main.hours_on(day)) if per_day == 1 else 0
            return shares(hours, short or grid.minutes)

        table = np.array([of_day(day) for day in days])
        figures = units * table[:, :-1]
        figures[:, 0] += table[:, -1] * units[:, per_day // 2]
        if self.per == "week":
            for row, (day, following) in enumerate(pairwise(days)):
                between = (day + timedelta(days=k) for k in range(1, (following - day).days))
                figures[row, 0] += (
                    units[row, -1] * sum(minutes_in(calendar.hours_on(each)) for each in between) / grid.minutes
                )
            figures[[day < self.opening for day in days]] = 0
        figures = figures.reshape(-1)
        if self.period > 1:  # the last day counts whole
            figures[(len(days) - 1) * per_day] += figures[horizon:].sum()
        return figures[:horizon]
