"""The soft cumulative itself: one resource's overload variables, tied to its load."""

from collections import Counter
from collections.abc import Callable, Iterable
from itertools import groupby
from math import isqrt

from ortools.sat.python.cp_model import CpModel, IntVar

from overload_sched.cpsat import primitives
from overload_sched.cpsat.expressions import Expression, Term, as_variable, total
from overload_sched.cpsat.levels import Levels
from overload_sched.cpsat.profile import Profile
from overload_sched.cpsat.rounding import Rounding, useful_roundings
from overload_sched.problem.indexed import Pool
from overload_sched.problem.primitives import Primitive

_FEW_LEVELS = 6


class Overload:
    """`slots` holds the overload of each slot, and `costs` its sums by bucket, which are what rules see.

    Unless `exact`, a variable is only at least the true overload. `budget` caps what one slot may cost.
    `poll` is called often while building, and may raise.
    """

    def __init__(
        self,
        model: CpModel,
        pool: Pool,
        profile: Profile,
        *,
        exact: bool,
        budget: int | None = None,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        self._model, self._pool, self._profile, self._poll = model, pool, profile, poll
        self.slots = Levels(model, *self._bounds(budget))
        self.costs = self.slots if pool.bucket == 1 else self._buckets()
        self._open = [slot for slot, spare in enumerate(profile.spare) if spare]
        if exact:
            self._load_is_exact()
        else:
            self._load_is_covered()
        self._rounded_energy_fits()
        self.slots.tie()

    def add_primitives(self, lowered: Iterable[Primitive]) -> None:
        for primitive in lowered:
            self._poll()
            primitives.post(self.costs, primitive)
        self.costs.tie()

    def price(self) -> list[Expression]:
        """The terms of the resource's cost."""
        slots, pool, terms = self.slots, self._pool, []
        for slot, (high, weight) in enumerate(zip(slots.highs, pool.weight, strict=True)):
            if high and weight:
                self._poll()
                terms.append(weight * (slots.square(slot) if pool.quadratic else slots.values[slot]))
        slots.tie()
        return terms

    def variables(self, name: str) -> tuple[list[IntVar], list[IntVar]]:
        """For users: a named variable for each slot and for each bucket, even where the value is known."""

        def named(levels: Levels, label: str) -> list[IntVar]:
            values = enumerate(levels.values)
            return [as_variable(self._model, value).with_name(f"{name} {label}[{k}]") for k, value in values]

        slots = named(self.slots, "overload")
        return slots, list(slots) if self.costs is self.slots else named(self.costs, "bucket")

    def _bounds(self, budget: int | None) -> tuple[list[int], list[int]]:
        pool, profile, lows, highs = self._pool, self._profile, [], []
        figures = zip(profile.base, profile.spare, pool.ideal, pool.ceiling, pool.weight, strict=True)
        for base, spare, ideal, ceiling, weight in figures:
            high = max(0, min(ceiling, base + spare) - ideal)
            if high and weight and budget is not None:
                high = min(high, isqrt(budget // weight) if pool.quadratic else budget // weight)
            if base - ideal > high:
                self._model.add(False)
            lows.append(min(high, max(0, base - ideal)))
            highs.append(high)
        return lows, highs

    def _buckets(self) -> Levels:
        slots, groups = self.slots, [self._pool.slots_of(index) for index in range(self._pool.size)]
        lows, highs = ([sum(ends[slot] for slot in group) for group in groups] for ends in (slots.lows, slots.highs))
        buckets = Levels(self._model, lows, highs)
        for value, group in zip(buckets.values, groups, strict=True):
            if not isinstance(value, int):
                self._model.add(value == total([slots.values[slot] for slot in group]))
        return buckets

    def _room(self, slot: int) -> int:
        """What movable work may use without overload. Negative where the fixed load is too much already."""
        return self._pool.ideal[slot] - self._profile.base[slot]

    def _load_is_covered(self) -> None:
        model, profile, over = self._model, self._profile, self.slots.values
        for slot, terms in profile.terms.items():
            self._poll()
            if profile.spare[slot] > self._room(slot):
                model.add(total(terms) <= self._room(slot) + over[slot])
        self._energy_fits(
            [min(profile.spare[slot], self._room(slot)) + over[slot] for slot in self._open], exactly=False
        )
        if not profile.terms:
            self._cumulative_keeps_to({slot: self._room(slot) + over[slot] for slot in self._open})

    def _load_is_exact(self) -> None:
        """Load is `ideal + overload - idle`, and a slot is never both overloaded and idle."""
        model, profile, slots = self._model, self._profile, self.slots
        loads: dict[int, Expression] = {}
        for slot in self._open:
            self._poll()
            room = self._room(slot)
            idle: Term = model.new_int_var(max(0, room - profile.spare[slot]), room, "") if room > 0 else 0
            if room > 0 and slots.highs[slot]:
                model.add(idle == 0).only_enforce_if(slots.above(slot, 0))
            loads[slot] = room + slots.values[slot] - idle
        self._energy_fits(list(loads.values()), exactly=True)
        if profile.terms:
            for slot, load in loads.items():
                self._poll()
                model.add(total(profile.terms[slot]) == load)
        else:
            # No slot's true load is above its variable, and the totals are equal: so each is exact.
            variables = {slot: model.new_int_var(0, max(0, self._most(slot)), "") for slot in loads}
            for slot, load in loads.items():
                model.add(variables[slot] == load)
            self._cumulative_keeps_to({**variables})

    def _most(self, slot: int) -> int:
        return self._room(slot) + self.slots.highs[slot]

    def _energy_fits(self, capacities: list[Expression], *, exactly: bool) -> None:
        """The energy row: all the work has to go somewhere."""
        supply, energy = total(capacities), total(self._profile.energy)
        self._model.add(supply == energy if exactly else supply >= energy)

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

    def _cumulative_keeps_to(self, capacities: dict[int, Expression]) -> None:
        """One cumulative, in which fillers take up what a slot's capacity lacks of the highest."""
        model, profile = self._model, self._profile
        if not capacities:
            return
        highest = max(0, *map(self._most, capacities))
        intervals, demands = list(profile.intervals), list(profile.demands)

        def stretch(slot: int) -> tuple[bool, int]:
            capacity = capacities[slot]
            return (True, capacity) if isinstance(capacity, int) else (False, slot)

        for (is_constant, figure), group in groupby(capacities, key=stretch):
            self._poll()
            first, *rest = group
            if not is_constant or figure < highest:
                intervals.append(model.new_fixed_size_interval_var(first, max(rest, default=first) - first + 1, ""))
                demands.append(highest - capacities[first])
        model.add_cumulative(intervals, demands, highest)
