"""The load that placed activities put on each resource, worked out for the checker straight from the definitions."""

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import accumulate

from overload_sched.problem.fields import Demand, steps_of
from overload_sched.problem.figures import period_sums, scaled
from overload_sched.problem.model import Problem, Resource


class Loads:
    """Add all the work, and then ask for each resource. Work outside the horizon is left out."""

    def __init__(self, problem: Problem) -> None:
        self._horizon, self._units = problem.horizon, problem.scales.units
        self._changes = {resource.name: [0] * (problem.horizon + 1) for resource in problem.resources}
        self._shifts = {
            name: [shift.span() for shift in re.finditer(b"\1+", each.mask(problem.horizon))]
            for name, each in problem.working_times.items()
        }

    def add(self, resource: str, demand: Demand, start: int, duration: int, working_time: str | None) -> None:
        changes, scale, horizon = self._changes[resource], self._units[resource], self._horizon
        if working_time is None and type(demand) is int and start >= 0 and start + duration <= horizon:
            changes[start] += demand * scale
            changes[start + duration] -= demand * scale
            return
        shifts = self._worked_from(start, working_time)
        at = until = start
        for length, units in steps_of(demand, duration):
            amount = scaled(units, scale)
            while length:
                if at == until:
                    at, until = next(shifts, (horizon, horizon))
                    if at >= horizon:
                        return
                end = min(at + length, until)
                changes[max(at, 0)] += amount
                changes[max(end, 0)] -= amount
                at, length = end, length - (end - at)

    def _worked_from(self, start: int, working_time: str | None) -> Iterator[tuple[int, int]]:
        if working_time is None:
            yield start, self._horizon
            return
        shifts = self._shifts[working_time]
        for index in range(max(0, bisect_right(shifts, (start, self._horizon)) - 1), len(shifts)):
            first, end = shifts[index]
            if end > start:
                yield max(first, start), end

    def by_period(self, resource: Resource) -> Sequence[int]:
        """In scaled integers."""
        return period_sums(list(accumulate(self._changes[resource.name][:-1])), resource.period)
