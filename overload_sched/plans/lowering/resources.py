"""Loads as demands and availability as capacities, counted in one unit for all resources."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from overload_sched.errors import InputError, known_name
from overload_sched.plans.lowering.activities import Placed
from overload_sched.plans.lowering.capacity import Capacity
from overload_sched.plans.lowering.crew import Crew
from overload_sched.plans.lowering.grid import ceil, floor
from overload_sched.plans.model.calendars import WorkCalendar, minutes_in
from overload_sched.plans.model.plan import Assignment, Figure, Resource
from overload_sched.plans.model.question import Question
from overload_sched.plans.remaining.jobs import Load, Run
from overload_sched.problem.model import limits

Steps = list[tuple[int, float]]  # so many slots at so many units

_FINEST = 10_000  # parts of a unit, where it is counted in decimals
_ROUGH = 100, 5e-5  # up to so many parts, 33.33% counts as a third
_FINE = 1_000, 1e-9


def parts_for(figures: Iterable[float]) -> int | None:
    """Into how few parts one unit must be cut for all these to be whole."""
    distinct = np.unique(np.fromiter(figures, float))
    for parts in range(1, _FINE[0] + 1):
        error = np.abs(distinct - np.round(distinct * parts) / parts).max(initial=0)
        if error < (_ROUGH[1] if parts <= _ROUGH[0] else _FINE[1]):
            return parts
    return None


def steps_of(loads: Sequence[Load], run: Run, placed: Placed) -> dict[int, Steps]:
    """By resource. Work that begins, ends or changes within a slot is spread over that slot."""
    grid = placed.track.grid
    first, last = placed.filled or (0, placed.duration)
    size = minutes_in(run.calendar.usual_hours) / grid.minutes if grid.calendar.slot == "day" else 1
    changes: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
    for load in loads:
        for minute, units in ((load.first, load.units * size), (load.last, -load.units * size)):
            position = first + (last - first) * minute / run.minutes
            slot = floor(position)
            early = ceil(position) - position if ceil(position) > slot else 1
            changes[load.resource][slot] += units * early
            changes[load.resource][slot + 1] += units * (1 - early)
    return {resource: _steps(each, placed.duration) for resource, each in changes.items()}


def _steps(changes: Mapping[int, float], duration: int) -> Steps:
    steps: Steps = []
    units = 0.0
    for slot, following in pairwise(sorted({0, duration, *(slot for slot in changes if slot < duration)})):
        units = max(0.0, round(units + changes.get(slot, 0), 10))
        if steps and abs(steps[-1][1] - units) < _FINE[1]:
            steps[-1] = (steps[-1][0] + following - slot, steps[-1][1])
        else:
            steps.append((following - slot, units))
    return steps


@dataclass(frozen=True)
class Supply:
    """A resource's ideal and max, for any horizon. `given` has the figures that options set."""

    capacity: Capacity
    resource: Resource
    calendar: WorkCalendar
    given: Mapping[str, Any]
    parts: int = 1
    listed: bool = False  # its `figures` are as stated

    def figure(self, field: str, horizon: int) -> Any:
        given = self.given.get(field)
        if isinstance(given, Iterable):  # one for each slot
            return [each * self.parts for each in given]
        if self.listed:
            return self._as_listed(
                field, Figure(given) if given is not None else self.resource.figures.get(field), horizon
            )
        if given is not None:
            figures = float(given) * self.capacity.full_time(self.calendar, horizon, ceiling=field == "max")
        elif field == "ideal":
            figures = self.capacity.available(self.resource, self.calendar, horizon)
        else:
            return None
        distinct, which = np.unique(figures, return_inverse=True)
        numbers = [counted(each, self.parts, np.ceil) for each in distinct.tolist()]
        return numbers[0] if len(numbers) == 1 else tuple(numbers[k] for k in which.tolist())

    def _as_listed(self, field: str, stated: Figure | None, horizon: int) -> Any:
        """A figure that has runs is a list, even where they change nothing."""
        if stated is None:
            return None
        parts, grid = 1 if field == "weight" else self.parts, self.capacity.grid
        varies = field == "ideal" and (self.resource.calendar is not None or self.capacity.period > 1)
        if not (stated.runs or varies):
            return as_listed(float(stated.usual), parts, np.ceil)
        figures = np.full(horizon, float(stated.usual))
        for begin, end, units in stated.runs:
            figures[max(0, ceil(grid.position(begin))) : max(0, floor(grid.position(end)))] = units
        figures *= self.capacity.full_time(self.calendar, horizon) if varies else 1
        distinct, which = np.unique(figures, return_inverse=True)
        numbers = [as_listed(each, parts, np.ceil) for each in distinct.tolist()]
        return numbers[0] if len(numbers) == 1 and not stated.runs else tuple(numbers[k] for k in which.tolist())


def is_decimal(units: float) -> bool:
    return round(units, limits.PLACES) == float(f"{units:.15g}")


def as_listed(units: float, parts: int, rounding: Callable[[float], float]) -> int | float:
    """A list's decimals are exact, however many places they have."""
    if not is_decimal(units * parts):
        return counted(units, parts, rounding)
    figure = round(units * parts, limits.PLACES)
    return int(figure) if figure % 1 == 0 else figure


def counted(units: float, parts: int, rounding: Callable[[float], float]) -> int | float:
    """Demands are rounded down and capacities up, so that rounding makes no overload."""
    if abs(units - round(units * parts) / parts) < _ROUGH[1]:
        return round(units * parts)
    scaled = units * parts * _FINEST
    return int(round(scaled) if abs(scaled - round(scaled)) < 1e-6 else rounding(scaled)) / _FINEST


class Resources:
    def __init__(self, crew: Crew, capacity: Capacity, horizon: int, demanded: set[float], wished: set[float]) -> None:
        """`wished` are units that are counted exactly only if that takes few parts."""
        self.figures, self._wished = set(demanded), wished
        self.crew, self.capacity, self.horizon, self.notes = crew, capacity, horizon, crew.notes
        self.levelled, self.policies = set(crew.levelled), crew.plan.policies
        self.parts = 1
        if (cells := horizon * len(crew.levelled)) > limits.CELLS:
            cause = f"the plan's length times its resources is {cells:,}, past the limit of {limits.CELLS:,}"
            raise InputError(f"{cause}. Level fewer with --resource, or use --slot day")

    def supplies(
        self, question: Question, calendar_of: Callable[[WorkCalendar | None], WorkCalendar]
    ) -> dict[str, Supply]:
        crew, resources = self.crew, self.crew.plan.resources
        calendars = {uid: calendar_of(resources[uid].calendar) for uid in crew.levelled}
        given = {
            "ideal": self._by_resource(question.ideal, "--ideal"),
            "max": self._by_resource(question.maximum, "--max"),
        }
        figures = self.figures
        for uid in crew.levelled:
            if self.policies.loads_as_stated:
                figures.update(self._listed_units(uid, {field for field, each in given.items() if uid in each}))
                continue
            available = self.capacity.available(resources[uid], calendars[uid], self.horizon)
            figures.update(np.unique(available).tolist())
            if uid in given["ideal"]:
                continue
            if not resources[uid].availability:
                self.notes.resource(
                    "No availability in the file, so taken as one full-time unit (see --ideal)", crew.names[uid]
                )
            elif not available.any():
                self.notes.resource(
                    "Never available before the deadline, so all their work is overload (see --ideal)", crew.names[uid]
                )
        self._choose_parts(figures)
        figures.update(float(k) for each in given.values() for k in each.values() if not isinstance(k, Iterable))
        return {
            crew.names[uid]: Supply(
                self.capacity,
                resources[uid],
                calendars[uid],
                {field: each.get(uid) for field, each in given.items()},
                self.parts,
                self.policies.loads_as_stated,
            )
            for uid in crew.levelled
        }

    def _listed_units(self, uid: int, given: set[str]) -> Iterator[float]:
        for field, (usual, runs) in self.crew.plan.resources[uid].figures.items():
            if runs and field in given:
                self.notes.resource(f"--{field} replaces what the file says of some days too", self.crew.names[uid])
            yield from () if field == "weight" else (usual, *(each.units for each in runs))

    def _by_resource(self, given: Any, flag: str) -> dict[int, Any]:
        uids = {name: uid for uid, name in self.crew.names.items()}
        parts = self.crew.plan.terms.get("parts", 1)  # a workbook that `convert` wrote counts in these
        by_name = {
            name: [k * parts for k in each] if isinstance(each, Iterable) else each * parts
            for name, each in (given or {}).items()
        }
        others = by_name.pop(None, None)
        named = {uids[known_name(name, list(uids), "resource", flag)]: figure for name, figure in by_name.items()}
        for uid in set(named) - set(self.crew.levelled):
            self.notes.resource(f"Not levelled, so {flag} changes nothing for them", self.crew.names[uid])
        return (dict.fromkeys(self.crew.levelled, others) if others is not None else {}) | named

    def _choose_parts(self, figures: set[float]) -> None:
        """One scale for all resources, so that an hour of overload costs the same on each."""
        finer = parts_for(figures | self._wished) if self._wished else None
        if self.policies.decimals and all(map(is_decimal, figures | self._wished if finer else figures)):
            return
        self.parts = finer or parts_for(figures) or 1
        if self.parts > 1:
            self.notes.say(
                f"Some units are fractions, so in rules and in the result file's cost one full-time unit is "
                f"{self.parts}. --ideal and --max still count full-time units."
            )
        elif any(abs(each - round(each * _FINEST) / _FINEST) > _FINE[1] for each in figures):
            self.notes.inexact.say("Units are rounded to a hundredth of a percent.")

    def counted(self, units: Any) -> Any:
        """A demand. One in steps is in the problem's own terms already."""
        if isinstance(units, list):
            return units
        return (as_listed if self.policies.loads_as_stated else counted)(units, self.parts, np.floor)

    def choice(self, assignment: Assignment, units: float) -> dict[str, Any]:
        names = [self.crew.names[uid] for uid in assignment.among]
        return {"from": names, "count": assignment.count, "units": self.counted(units)}

    def demand(self, steps: Mapping[int, Steps]) -> dict[str, Any]:
        demand: dict[str, Any] = {}
        for uid, each in steps.items():
            figures = [[length, self.counted(units)] for length, units in each]
            demand[self.crew.names[uid]] = figures[0][1] if len(figures) == 1 else figures
        return demand
