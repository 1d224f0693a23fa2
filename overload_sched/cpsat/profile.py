"""The load of one resource, slot by slot, gathered from whatever uses it. A period counts as one slot."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import accumulate

from ortools.sat.python.cp_model import IntervalVar

from overload_sched.cpsat.expressions import Expression


class Profile:
    """Add all the work first: `base` and `spare` are worked out once."""

    def __init__(self, horizon: int) -> None:
        self.terms: defaultdict[int, list[Expression]] = defaultdict(list)  # the movable load, if time-indexed
        self.energy: list[Expression] = []  # of the movable work
        self.work: Counter[int] = Counter()  # for each demand, the slots that surely need it
        self.intervals: list[IntervalVar] = []
        self.demands: list[Expression] = []
        self._base_changes = [0] * (horizon + 1)
        self._spare_changes = [0] * (horizon + 1)

    @cached_property
    def base(self) -> list[int]:
        """The load that cannot move."""
        return list(accumulate(self._base_changes[:-1]))

    @cached_property
    def spare(self) -> list[int]:
        """The most that movable work could add."""
        return list(accumulate(self._spare_changes[:-1]))

    def is_heavy(self) -> bool:
        """Whether the coefficients of a row might sum to more than 32 bits hold."""
        return sum(self.spare) >= 2**30

    def by_period(self, period: int) -> "Profile":
        """Of one that has no intervals."""
        folded = Profile(-(-len(self.spare) // period))
        folded.energy = self.energy
        for slot, spare in enumerate(self.spare):
            folded.add_reach(range(slot // period, slot // period + 1), spare)
            folded.add_loads((slot // period, term) for term in self.terms.get(slot, ()))
        return folded

    def add_fixed(self, start: int, end: int, demand: int) -> None:
        self._base_changes[start] += demand
        self._base_changes[end] -= demand

    def add_reach(self, reach: range, most: int) -> None:
        """Movable work that adds at most `most` to any slot in `reach`."""
        self._spare_changes[reach.start] += most
        self._spare_changes[reach.stop] -= most

    def add_movable(self, reach: range, most: int, energy: Expression) -> None:
        self.add_reach(reach, most)
        self.energy.append(energy)

    def add_certain(self, reach: range, duration: int, demand: int, count: int = 1) -> None:
        """`count` movable activities that are sure to run, in this one shape."""
        self.add_movable(reach, count * demand, count * demand * duration)
        self.work[demand] += count * duration

    def add_interval(self, interval: IntervalVar, demand: Expression) -> None:
        self.intervals.append(interval)
        self.demands.append(demand)

    def add_starts(self, counts: Mapping[int, Expression], duration: int, demand: int) -> None:
        """`counts` says how many activities of this shape start in each slot."""
        for start, count in counts.items():
            term = demand * count
            for slot in range(start, start + duration):
                self.terms[slot].append(term)

    def add_loads(self, loads: Iterable[tuple[int, Expression]]) -> None:
        for slot, load in loads:
            self.terms[slot].append(load)
