"""A resource's load in columns: its own periods or, where there are dates, hours of work by the hour, day or week."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import median_low
from typing import NamedTuple

from overload_sched.problem.check.checker import Verdict
from overload_sched.problem.edits import refitted
from overload_sched.problem.model.figures import Figure, distinct
from overload_sched.problem.model.problem import Resource, per_slot
from overload_sched.problem.wording import Words

_UNITS = {"hour": "people at a time", "day": "hours a day", "week": "hours a week"}


class Grain(NamedTuple):
    """The columns of a chart: the slot at which each begins, then the end of the last."""

    name: str
    edges: Sequence[int]


class Columns(NamedTuple):
    """Overload is summed from the resource's periods, so a column can have some while its load is within its ideal."""

    grain: Grain
    unit: str  # what a height counts, where that is not plain
    load: list[Figure]
    overload: list[Figure]
    ideal: list[Figure]
    ceiling: list[Figure] | None
    load_before: list[Figure]  # empty with no present plan
    overload_before: list[Figure]


@dataclass(frozen=True)
class Profile:
    """Totals are in resource-slots, or in hours where there are dates."""

    resource: Resource
    words: Words
    horizon: int
    verdict: Verdict
    present: Verdict | None
    total: Figure
    total_before: Figure | None

    @property
    def name(self) -> str:
        return self.resource.name

    @property
    def load(self) -> Sequence[Figure]:
        """In each of its periods."""
        return self.verdict.load[self.name]

    @property
    def overload(self) -> Sequence[Figure]:
        return self.verdict.overload[self.name]

    @property
    def ideal(self) -> str:
        return span(self.resource.ideal, self.words, self.resource.period)

    @property
    def ceiling(self) -> str:
        return span(self.resource.max, self.words, self.resource.period)

    def columns(self, grain: Grain | None = None) -> Columns:
        """By a grain, or by its own periods if they are coarser. Past the horizon its figures keep their last value."""
        resource, period = self.resource, self.resource.period
        before = [self.present.load[self.name], self.present.overload[self.name]] if self.present is not None else []
        length = grain.edges[-1] if grain else self.horizon
        if grain is None or any(edge % period for edge in grain.edges[:-1]):
            grain = Grain(self._period_name, [*range(0, length, period), length])
        edges = grain.edges
        scale, digits = (self.words.in_hours(1), 2) if self.words.calendar else (1, 6)

        def summed(values: Sequence[Figure], each: int) -> list[Figure]:
            running, last = [0, *accumulate(values)], len(values)
            marks = [running[min(last, -(-edge // each))] for edge in edges]
            sums = [end - first for first, end in pairwise(marks)]
            shown = {value: _whole(round(value * scale, digits)) for value in set(sums)}
            return list(map(shown.__getitem__, sums))

        def capacity(value: Figure | Sequence[Figure]) -> list[Figure]:
            return summed(refitted(per_slot(value, length), length), 1)

        load_before, overload_before = [summed(each, period) for each in before] or ([], [])
        ceiling = None if resource.max is None else capacity(resource.max)
        load, overload = summed(self.load, period), summed(self.overload, period)
        return Columns(
            grain, self._unit(grain), load, overload, capacity(resource.ideal), ceiling, load_before, overload_before
        )

    def _unit(self, grain: Grain) -> str:
        if self.words.calendar:
            return _UNITS.get(grain.name, f"hours in {grain.name}")
        return f"summed over each {self.resource.period:,} slots" if self.resource.period > 1 else ""

    @property
    def _period_name(self) -> str:
        period, calendar = self.resource.period, self.words.calendar
        if calendar is None:
            return "slot" if period == 1 else "period"
        day = calendar.slots_per_day
        return {day * len(set(calendar.days)): "week", day: "day"}.get(period, self.words.shift(0, period))


def _whole(value: Figure) -> Figure:
    return value if value % 1 else int(value)


def span(capacity: Figure | Sequence[Figure] | None, words: Words, period: int = 1) -> str:
    """A capacity in a word or three: "3", "2 to 5" or "none". With dates it is in people, and time off is left out."""
    values = distinct(capacity)
    if not values:
        return "none"
    if words.calendar:
        values = values - {0} or values
    if words.calendar and isinstance(capacity, Sequence) and len(values) > 1 and period > 1:
        # Only a period's sum has a meaning, and hours outside the grid may be heaped on one of its slots.
        periods = {
            tuple(capacity[first : first + period]) for first in range(0, max(1, len(capacity) - period + 1), period)
        }
        values = frozenset(median_low(filter(None, each)) for each in periods if any(each)) or values
    low, high = (words.units(round(each, 2)) if words.calendar else f"{each:,}" for each in (min(values), max(values)))
    return low if low == high else f"{low} to {high}"
