"""A problem in fine slots, restated in longer ones. Its schedules are good first guesses at the fine problem's."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import accumulate, pairwise
from math import gcd
from typing import Any, NamedTuple

from overload_sched.errors import InputError
from overload_sched.problem.model.fields import Demand
from overload_sched.problem.model.figures import exact, figure
from overload_sched.problem.model.problem import Activity, Mode, Precedence, Problem, Resource
from overload_sched.problem.model.working_time import WorkingTime

_LEAST_FACTOR = 3
_FINE = 24  # slots in a typical task. Below this the searches need no help
_WASTE = 0.04  # the share by which rounding may lengthen the work
_SAMPLE = 200


class Coarse(NamedTuple):
    """Costs are the same in both. If it `is_exact`, so is the least cost."""

    problem: Problem
    factor: int
    is_exact: bool

    def fine_starts(self, fine: Problem, starts: Sequence[int]) -> list[int]:
        """What keeps its rounded plan keeps its true one."""
        places = zip(fine.activities, self.problem.activities, starts, strict=True)
        return [
            (own.planned or 0) if start == rounded.planned else self.factor * start for own, rounded, start in places
        ]


def coarsened(problem: Problem) -> Coarse | None:
    """In the longest slots that keep every edge of a calendar or a capacity, and lengthen the work only a little."""
    durations = [duration for each in problem.activities for duration, _ in each.ways() if duration]
    if not durations or sum(durations) < _FINE * len(durations) or problem.rules or problem.bends:
        return None
    whole = 0
    for edge in _edges(problem):
        if 0 < (whole := gcd(whole, edge)) < _LEAST_FACTOR:
            return None
    sample = durations[:: 1 + len(durations) // _SAMPLE]
    typical = sum(sample) // len(sample)
    round_ones = [gcd(*durations), *range(60, 10_081, 60), *(typical // parts for parts in range(10, 40))]
    for factor in sorted({*range(_LEAST_FACTOR, 61), *round_ones, whole}, reverse=True):
        fits = _LEAST_FACTOR <= factor <= typical and whole % factor == 0
        if fits and sum(-duration % factor for duration in sample) <= _WASTE * sum(sample):
            try:
                return _Coarsening(factor).of(problem)
            except InputError:  # a cost has grown too large
                return None
    return None


def _edges(problem: Problem) -> Iterator[int]:
    worked = {each.working_time for each in problem.activities} | {link.working_time for link in problem.precedences}
    for name, time in problem.working_times.items():
        yield time.repeat or 0
        spans = [*(span if name in worked else span[:1] for span in time.work), *time.off]
        yield from (edge for span in spans for edge in span if edge < problem.horizon)
    for resource in problem.resources:
        yield resource.period * (resource.period > 1)
        for series in (resource.ideal, resource.max, resource.min, resource.weight):
            if isinstance(series, Sequence):
                yield from (slot for slot, (before, after) in enumerate(pairwise(series), 1) if before != after)


class _Coarsening:
    """Durations, lags and releases are rounded up, and limits on the end down."""

    def __init__(self, factor: int) -> None:
        self.factor, self.is_exact = factor, True

    def down(self, slot: Any) -> Any:
        self.is_exact &= slot is None or slot % self.factor == 0
        return slot and slot // self.factor

    def up(self, slot: Any) -> Any:
        return slot and -self.down(-slot)

    def dearer(self, cost: Any, power: int = 1) -> Any:
        if isinstance(cost, Sequence):
            return [self.dearer(each, power) for each in cost]
        return cost and figure(exact(cost) * self.factor**power)

    def of(self, problem: Problem) -> Coarse:
        horizon = self.down(problem.horizon)
        coarse = Problem(
            horizon,
            [self.resource(each, horizon) for each in problem.resources],
            [self.activity(each) for each in problem.activities],
            [self.link(each) for each in problem.precedences],
            deadline=self.down(problem.deadline),
            late_cost=self.dearer(problem.late_cost),
            working_times={name: self.working_time(each) for name, each in problem.working_times.items()},
            max_moves=problem.max_moves,
            budgets=problem.budgets,
        )
        # The cost is linear between the starts at which two edges meet, so some best schedule has only coarse starts.
        # Within a period it is not linear, and across a break not continuous.
        is_even = not problem.working_times and all(each.period == 1 for each in problem.resources)
        return Coarse(coarse, self.factor, self.is_exact and is_even and problem.max_moves is None)

    def working_time(self, time: WorkingTime) -> WorkingTime:
        work, off = ([[self.up(first), self.up(end)] for first, end in spans] for spans in (time.work, time.off))
        return WorkingTime(
            [span for span in work if span[0] < span[1]],
            self.up(time.repeat),
            [span for span in off if span[0] < span[1]],
        )

    def resource(self, resource: Resource, horizon: int) -> Resource:
        series = {name: getattr(resource, name) for name in ("ideal", "max", "min", "weight")}
        series = {
            name: list(it[:: self.factor][:horizon]) if isinstance(it, Sequence) else it for name, it in series.items()
        }
        is_summed = resource.period > 1
        series["weight"] = self.dearer(series["weight"], resource.power if is_summed else 1)
        peak_cost = self.dearer(resource.peak_cost, is_summed)
        if is_summed and resource.tiers:
            widths = (width and max(0.01, round(float(width) / self.factor, 2)) for width, _ in resource.tiers)
            series["tiers"] = [[width, price] for width, (_, price) in zip(widths, resource.tiers, strict=True)]
        return replace(resource, **series, period=max(1, resource.period // self.factor), peak_cost=peak_cost)

    def demand(self, demand: Demand) -> Any:
        if not isinstance(demand, Sequence):
            return demand
        edges = [0, *map(self.up, accumulate(length for length, _ in demand))]
        return [[end - first, units] for (first, end), (_, units) in zip(pairwise(edges), demand, strict=True)]

    def activity(self, activity: Activity) -> Activity:
        ways = [
            Mode(self.up(duration), {name: self.demand(it) for name, it in demand.items()})
            for duration, demand in activity.ways()
        ]
        fields: dict[str, Any] = {"duration": ways[0].duration, "demand": ways[0].demand}
        if activity.modes:
            fields = {"modes": [replace(way, spends=k.spends) for way, k in zip(ways, activity.modes, strict=True)]}
        fields |= {name: self.up(getattr(activity, name)) for name in ("release", "start", "planned")}
        fields |= {name: self.dearer(getattr(activity, name)) for name in ("late_cost", "move_cost")}
        return replace(activity, **fields, due=self.down(activity.due))

    def link(self, link: Precedence) -> Precedence:
        return replace(link, lag=self.up(link.lag), cost=self.dearer(link.cost))
