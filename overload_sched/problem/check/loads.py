"""Working times and loads as the checker works them out, slot by slot and straight from the definitions."""

from collections.abc import Sequence
from functools import lru_cache
from itertools import accumulate, compress
from operator import add, mul
from typing import Any

from overload_sched.problem.model.fields import Demand, decimal, steps_of
from overload_sched.problem.model.figures import period_sums, scaled
from overload_sched.problem.model.problem import Problem, Resource
from overload_sched.problem.model.working_time import WorkingTime


class Worked:
    """A working time from slot 0 to the horizon. Outside those a schedule is wrong whatever the working time says."""

    def __init__(self, time: WorkingTime, horizon: int) -> None:
        self.flags = flags = bytearray(horizon + 1)
        for first, end in time.work:
            repeat = time.repeat or max(end, horizon + 1)
            for at in range(first % repeat - repeat, horizon + 1, repeat):
                span = slice(max(0, at), max(0, at + min(end - first, repeat)))
                flags[span] = b"\1" * len(flags[span])
        for first, end in time.off:
            flags[first:end] = bytes(len(flags[first:end]))
        self.slots = list(compress(range(horizon), flags))
        self.before = [0, *accumulate(flags[:horizon])]


_worked = lru_cache(256)(Worked)


class Loads:
    """Add all the work, and then ask for each resource. Work outside the horizon is left out."""

    def __init__(self, problem: Problem) -> None:
        self._horizon, self._units = problem.horizon, problem.scales.units
        self.worked = {name: _worked(each, problem.horizon) for name, each in problem.working_times.items()}
        # For each resource and working time, how the load changes from one worked slot to the next.
        self._changes: dict[str, dict[str | None, list[int]]] = {each.name: {} for each in problem.resources}

    def add(self, resource: str, demand: Demand, start: int, duration: int, working_time: str | None) -> None:
        by_time, scale, at, last = self._changes[resource], self._units[resource], start, self._horizon
        if working_time is not None:
            before = self.worked[working_time].before
            at, last = before[max(0, min(start, last))], before[last]
        if (changes := by_time.get(working_time)) is None:
            changes = by_time[working_time] = [0] * (last + 1)
        if type(demand) is int and at >= 0 and at + duration <= last:
            changes[at] += demand * scale
            changes[at + duration] -= demand * scale
            return
        for length, units in steps_of(demand, duration):
            amount = scaled(units, scale)
            changes[max(0, min(at, last))] += amount
            changes[max(0, min(at := at + length, last))] -= amount

    def add_slots(self, resource: str, load: Sequence[Any], start: int) -> None:
        if (changes := self._changes[resource].get(None)) is None:
            changes = self._changes[resource][None] = [0] * (self._horizon + 1)
        amounts = {units: scaled(decimal(units), self._units[resource]) for units in set(load)}
        for slot in range(max(0, start), min(start + len(load), self._horizon)):
            changes[slot] += (amount := amounts[load[slot - start]])
            changes[slot + 1] -= amount

    def by_period(self, resource: Resource) -> Sequence[int]:
        """In scaled integers."""
        total: list[int] = []
        for time, changes in self._changes[resource.name].items():
            loads = list(accumulate(changes))
            if time is not None:
                loads = list(map(mul, map(loads.__getitem__, self.worked[time].before), self.worked[time].flags))
            total = list(map(add, total, loads)) if total else loads
        return period_sums(total[:-1] or [0] * self._horizon, resource.period)
