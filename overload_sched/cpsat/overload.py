"""The soft cumulative itself: one resource's overload variables, tied to its load."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import groupby
from math import isqrt
from typing import cast

from ortools.sat.python.cp_model import CpModel, IntervalVar, IntVar

from overload_sched.cpsat import primitives
from overload_sched.cpsat.expressions import Expression, as_variable, bounds, if_true, total
from overload_sched.cpsat.levels import Levels
from overload_sched.cpsat.profile import Profile
from overload_sched.cpsat.rounding import Rounding, useful_roundings
from overload_sched.problem.model.primitives import Primitive
from overload_sched.problem.numeric.indexed import Resource

_FEW_LEVELS = 6


class Overload:
    """`slots` holds the overload of each slot, and `costs` its sums by bucket, which are what rules see.

    Unless `exact`, a variable is only at least the true overload. `budget` caps what one slot may cost.
    `poll` is called often while building, and may raise.
    """

    def __init__(
        self,
        model: CpModel,
        resource: Resource,
        profile: Profile,
        *,
        exact: bool,
        budget: int | None = None,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        self._model, self._resource, self._profile, self._poll = model, resource, profile, poll
        self.slots = Levels(model, *self._bounds(budget))
        self.costs = self.slots if resource.bucket == 1 else self._buckets()
        self._loads: dict[int, IntVar] = {}
        self._open = [slot for slot, spare in enumerate(profile.spare) if spare]
        if profile.intervals:
            self._fillers_cover_the_load()
            if exact:
                self._overload_is_used()
            self._energy_fits(total(profile.energy))
        elif exact and profile.is_heavy():
            self._energy_fits(self._loads_hold())
        else:
            self._rows_hold(exact=exact)
            self._energy_fits(total(profile.energy))
        self._rounded_energy_fits()
        self.slots.tie()

    def add_primitives(self, lowered: Iterable[Primitive]) -> None:
        for primitive in lowered:
            self._poll()
            primitives.post(self.costs, primitive)
        self.costs.tie()

    def price(self) -> list[Expression]:
        """The terms of the resource's cost."""
        slots, resource, terms = self.slots, self._resource, []
        for slot, (high, weight) in enumerate(zip(slots.highs, resource.weight, strict=True)):
            if high and weight:
                self._poll()
                terms.append(weight * (slots.square(slot) if resource.quadratic else slots.values[slot]))
        if resource.peak_cost and any(slots.highs):
            peak = self._model.new_int_var(max(slots.lows), max(slots.highs), "")
            self._model.add_max_equality(
                peak, [value for value, high in zip(slots.values, slots.highs, strict=True) if high]
            )
            terms.append(resource.peak_cost * peak)
        slots.tie()
        return terms

    def load(self, slot: int) -> Expression:
        """A slot's load, if the profile is time-indexed."""
        movable = self._loads[slot] if slot in self._loads else total(self._profile.terms.get(slot, []))
        return movable + self._profile.base[slot]

    def variables(self, name: str) -> tuple[list[IntVar], list[IntVar]]:
        """For users: a named variable for each slot and for each bucket, even where the value is known."""

        def named(levels: Levels, label: str) -> list[IntVar]:
            values = enumerate(levels.values)
            return [as_variable(self._model, value).with_name(f"{name} {label}[{k}]") for k, value in values]

        slots = named(self.slots, "overload")
        return slots, list(slots) if self.costs is self.slots else named(self.costs, "bucket")

    def _bounds(self, budget: int | None) -> tuple[list[int], list[int]]:
        resource, profile, lows, highs = self._resource, self._profile, [], []
        figures = zip(profile.base, profile.spare, resource.ideal, resource.ceiling, resource.weight, strict=True)
        for base, spare, ideal, ceiling, weight in figures:
            high = max(0, min(ceiling, base + spare) - ideal)
            if high and weight and budget is not None:
                high = min(high, isqrt(budget // weight) if resource.quadratic else budget // weight)
            if base - ideal > high:
                self._model.add(False)
            lows.append(min(high, max(0, base - ideal)))
            highs.append(high)
        return lows, highs

    def _buckets(self) -> Levels:
        slots, groups = self.slots, [self._resource.slots_of(index) for index in range(self._resource.size)]
        lows, highs = ([sum(ends[slot] for slot in group) for group in groups] for ends in (slots.lows, slots.highs))
        buckets = Levels(self._model, lows, highs)
        for value, group in zip(buckets.values, groups, strict=True):
            if not isinstance(value, int):
                self._model.add(value == total([slots.values[slot] for slot in group]))
        return buckets

    def _room(self, slot: int) -> int:
        """What movable work may use without overload. Negative where the fixed load is too much already."""
        return self._resource.ideal[slot] - self._profile.base[slot]

    def _rows_hold(self, *, exact: bool) -> None:
        model, profile, over = self._model, self._profile, self.slots.values
        for slot in self._open:
            self._poll()
            terms, room = profile.terms[slot], self._room(slot)
            if exact and not isinstance(over[slot], int):
                model.add_max_equality(over[slot], 0, total(terms) - room)
            elif profile.spare[slot] > room:
                model.add(total(terms) <= room + over[slot])

    def _loads_hold(self) -> Expression:
        """The rows where demands are large, which must be right under any solver's settings. Returns the energy.

        OR-Tools 9.15 can sum the Boolean coefficients of an inequality in 32 bits, and then proves what is false (its
        issue 5293). So here those stand only in equalities, and the last keeps presolve from substituting them back.
        """
        model, profile, loads = self._model, self._profile, self._loads
        for slot in self._open:
            self._poll()
            load = loads[slot] = model.new_int_var(0, profile.spare[slot], "")
            model.add(load == total(profile.terms[slot]))
            model.add_max_equality(self.slots.values[slot], 0, load - self._room(slot))
        model.add(total([*loads.values()]) == total([term for slot in self._open for term in profile.terms[slot]]))
        return total([*loads.values()])

    def _energy_fits(self, energy: Expression) -> None:
        """The energy row: all the work has to go somewhere."""
        profile, over = self._profile, self.slots.values
        supply = total([min(profile.spare[slot], self._room(slot)) + over[slot] for slot in self._open])
        self._model.add(supply >= energy)

    def _rounded_energy_fits(self) -> None:
        work, rooms = self._profile.work, {slot: self._room(slot) for slot in self._open}
        for rounding in useful_roundings(work, Counter(rooms.values())):
            self._poll()
            supply = [self._rounded_capacity(slot, room, rounding) for slot, room in rooms.items()]
            self._model.add(total(supply) >= sum(rounding(demand) * slots for demand, slots in work.items()))

    def _rounded_capacity(self, slot: int, room: int, rounding: Rounding) -> Expression:
        low, high = self.slots.lows[slot], self.slots.highs[slot]
        if high - low > _FEW_LEVELS or not self._profile.terms:
            return rounding(room + low) + self.slots.values[slot] - low
        rises = [level for level in range(low, high) if rounding(room + level + 1) > rounding(room + level)]
        return rounding(room + low) + total([self.slots.above(slot, level) for level in rises])

    def _fillers_cover_the_load(self) -> None:
        """One cumulative, in which a filler takes up what a slot's ideal and overload lack of the highest."""
        model, profile, over = self._model, self._profile, self.slots.values
        highest = max(0, *(self._room(slot) + self.slots.highs[slot] for slot in self._open))
        intervals, demands = list(profile.intervals), list(profile.demands)

        def stretch(slot: int) -> tuple[bool, int]:
            value = over[slot]
            return (True, self._room(slot) + value) if isinstance(value, int) else (False, slot)

        for (is_constant, figure), group in groupby(self._open, key=stretch):
            self._poll()
            first, *rest = group
            if not is_constant or figure < highest:
                intervals.append(model.new_fixed_size_interval_var(first, max(rest, default=first) - first + 1, ""))
                demands.append(highest - self._room(first) - over[first])
        model.add_cumulative(intervals, demands, highest)

    def _overload_is_used(self) -> None:
        """The mirror image: a cumulative of the demand that is not running leaves room only for true overload."""
        model, profile, slots, horizon = self._model, self._profile, self.slots, len(self._resource.ideal)
        varying = [slot for slot in self._open if slots.lows[slot] < slots.highs[slot]]
        if not varying:
            return
        intervals: list[IntervalVar] = []
        demands: list[Expression] = []
        peak = 0
        for interval, demand in zip(profile.intervals, profile.demands, strict=True):
            self._poll()
            most = bounds(demand)[1]
            peak += most
            intervals += [*_outside(model, interval, horizon), interval]
            demands += [most, most, most - demand]
        for slot in varying:
            self._poll()
            intervals.append(model.new_fixed_size_interval_var(slot, 1, ""))
            demands.append(self._load_if_overloaded(slot))
        model.add_cumulative(intervals, demands, peak)

    def _load_if_overloaded(self, slot: int) -> Expression:
        """Or else 0. It has no literal unless numbers are large, as presolve probes each on the whole cumulative."""
        slots, room = self.slots, self._room(slot)
        low, high, value = slots.lows[slot], slots.highs[slot], slots.values[slot]
        if (room + low + 1) * high >= 2**20:
            return if_true(self._model, slots.above(slot, low), room + value)
        load = self._model.new_int_var(0, room + high, "")
        self._model.add_min_equality(load, room + value, (room + low + 1) * (value - low))
        return load


def _outside(model: CpModel, interval: IntervalVar, horizon: int) -> list[IntervalVar]:
    """The time before an interval and the time after it, which together are the horizon if it is absent."""
    start, end = model.new_int_var(0, horizon, ""), model.new_int_var(0, horizon, "")
    literals = interval.presence_literals()
    model.add(start == cast(Expression, interval.start_expr())).only_enforce_if(literals)
    model.add(end == cast(Expression, interval.end_expr())).only_enforce_if(literals)
    for present in literals:
        model.add(start + end == 0).only_enforce_if(~present)
    return [model.new_interval_var(0, start, start, ""), model.new_interval_var(end, horizon - end, horizon, "")]
