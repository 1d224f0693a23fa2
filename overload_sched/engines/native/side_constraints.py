"""The side constraints of section 5.1, on cost variables.

With `filtering` each is the propagator of the variable-based model. Without, it only answers yes or no, as NFGcc and
NFAtMostKNotZeroOrOne do in the valuation-based model.
"""

from collections import Counter
from collections.abc import Hashable, Sequence

from overload_sched.engines.native.kernel import UNBOUNDED, ConflictError, Propagator, Store
from overload_sched.problem.model.primitives import Tally


class SideConstraint(Propagator):
    def __init__(self, store: Store, variables: Sequence[int], filtering: bool) -> None:
        self.store, self.variables, self.filtering = store, variables, filtering
        store.post(self, variables)

    def state(self, boundary: int) -> Hashable:
        """All that the fixed variables numbered below `boundary` mean for the others."""
        return tuple(self.store.low[variable] for variable in self.variables if variable < boundary)


class AtMostKAbove(SideConstraint):
    """At most `k` variables are above `level`.

    At level 1 this is the paper's AtMostKNotZeroOrOne. At level 0 it is its Gcc on the value 0, and on two variables
    with `k` = 1 it is the disjunction across days.
    """

    def __init__(self, store: Store, variables: Sequence[int], k: int, level: int, filtering: bool) -> None:
        super().__init__(store, variables, filtering)
        self.k, self.level = k, level

    def propagate(self) -> None:
        store, low, level = self.store, self.store.low, self.level
        others = [variable for variable in self.variables if low[variable] <= level]
        above = len(self.variables) - len(others)
        if above > self.k:
            raise ConflictError
        if above == self.k and self.filtering:
            store.deaf = self
            for variable in others:
                store.set_max(variable, level)

    def state(self, boundary: int) -> Hashable:
        low, level = self.store.low, self.level
        return sum([low[variable] > level for variable in self.variables if variable < boundary])


class _Bounded(SideConstraint):
    """A weighted sum of scores between two bounds."""

    def __init__(self, store: Store, cost_vars: range, tally: Tally, filtering: bool) -> None:
        weights: Counter[int] = Counter()
        for index, weight in store.timed(tally.terms()):
            weights[cost_vars[index]] += weight
        self.terms = [(variable, weight) for variable, weight in weights.items() if weight]
        super().__init__(store, [variable for variable, _ in self.terms], filtering)
        self.score = tally.score
        self.at_least = -UNBOUNDED if tally.at_least is None else tally.at_least
        self.at_most = UNBOUNDED if tally.at_most is None else tally.at_most

    def slacks(self, ranges: Sequence[tuple[int, int]]) -> tuple[int, int]:
        """How far the sum may rise from its least and fall from its most, given the range of each score."""
        least = most = 0
        for (_, weight), (low, high) in zip(self.terms, self.store.timed(ranges), strict=True):
            least += weight * (low if weight > 0 else high)
            most += weight * (high if weight > 0 else low)
        if least > self.at_most or most < self.at_least:
            raise ConflictError
        return self.at_most - least, most - self.at_least

    def state(self, boundary: int) -> Hashable:
        low = self.store.low
        return sum(weight * self.score(low[variable]) for variable, weight in self.terms if variable < boundary)


class Gcc(_Bounded):
    """One row of a global cardinality constraint: how many variables take a value, or a value in a range."""

    def propagate(self) -> None:
        store, first = self.store, self.score.low
        last = UNBOUNDED if self.score.high is None else self.score.high
        ranges = [
            (first <= store.low[variable] and store.high[variable] <= last, store.meets(variable, first, last))
            for variable in store.timed(self.variables)
        ]
        rise, fall = self.slacks(ranges)
        for (variable, weight), (sure, possible) in zip(self.terms, ranges, strict=True):
            if self.filtering and possible and not sure:
                if abs(weight) > (rise if weight > 0 else fall):
                    store.remove(variable, first, last)
                if abs(weight) > (fall if weight > 0 else rise):
                    store.restrict(variable, first, last)


class WeightedSum(_Bounded):
    """Bounds on a weighted sum of the values themselves."""

    def propagate(self) -> None:
        store = self.store
        ranges = [(store.low[variable], store.high[variable]) for variable in store.timed(self.variables)]
        rise, fall = self.slacks(ranges)
        if self.filtering:
            for (variable, weight), (low, high) in zip(self.terms, store.timed(ranges), strict=True):
                up, down = (rise, fall) if weight > 0 else (fall, rise)
                store.restrict(variable, high - down // abs(weight), low + up // abs(weight))


def post_tally(store: Store, cost_vars: range, tally: Tally, filtering: bool) -> SideConstraint:
    score = tally.score
    if score.amount:
        return WeightedSum(store, cost_vars, tally, filtering)
    if score.high is None and tally.at_most is not None and tally.at_least is None and not tally.weights:
        variables = [cost_vars[index] for index in tally.indices]
        return AtMostKAbove(store, variables, tally.at_most, score.low - 1, filtering)
    return Gcc(store, cost_vars, tally, filtering)
