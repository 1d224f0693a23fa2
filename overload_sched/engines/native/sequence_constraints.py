"""Side constraints on all the cost variables in order: Regular, and Spread and Deviation."""

from collections import defaultdict
from collections.abc import Hashable
from itertools import pairwise
from math import isqrt

from overload_sched.engines.native.kernel import UNBOUNDED, ConflictError, Store
from overload_sched.engines.native.side_constraints import SideConstraint
from overload_sched.problem.model.primitives import Automaton, Evenness, windows


class Regular(SideConstraint):
    """Pesant's filtering: a value stays if it lies on a path from the start to an accepting state."""

    def __init__(self, store: Store, cost_vars: range, automaton: Automaton, filtering: bool) -> None:
        super().__init__(store, cost_vars, filtering)
        self.start, self.accept = automaton.start, set(automaton.accept)
        self.moves: dict[int, dict[int, int]] = defaultdict(dict)
        for state, value, following in automaton.transitions:
            self.moves[state][value] = following

    def _arcs(self, variable: int, states: set[int]) -> list[tuple[int, int, int]]:
        self.store.tick()
        contains = self.store.contains
        return [(at, value, to) for at in states for value, to in self.moves[at].items() if contains(variable, value)]

    def propagate(self) -> None:
        layers = [{self.start}]
        for variable in self.variables:
            reached = {to for _, _, to in self._arcs(variable, layers[-1])}
            layers.append(layers[-1] if reached == layers[-1] else reached)  # shared, to spare memory
        alive = layers.pop() & self.accept
        if not alive:
            raise ConflictError
        if self.filtering:
            for variable in reversed(self.variables):
                arcs = [arc for arc in self._arcs(variable, layers.pop()) if arc[2] in alive]
                alive = {at for at, _, _ in arcs}
                for below, above in pairwise([-1, *sorted({value for _, value, _ in arcs}), UNBOUNDED]):
                    self.store.remove(variable, below + 1, above - 1)

    def state(self, boundary: int) -> Hashable:
        state = self.start
        for variable in range(self.variables[0], boundary):
            state = self.moves[state][self.store.low[variable]]
        return state


class Balance(SideConstraint):
    """Deviation or Spread over the totals of windows, by their bounds. It is exact once they are fixed."""

    def __init__(self, store: Store, cost_vars: range, evenness: Evenness, filtering: bool) -> None:
        super().__init__(store, cost_vars, filtering)
        first = cost_vars.start
        cut = store.timed(windows(len(cost_vars), evenness.window))
        self.windows = [slice(first + window.start, first + window.stop) for window in cut]
        self.power = 1 if evenness.measure == "deviation" else 2
        self.limit = evenness.limit
        # Two totals that lie d apart deviate by at least d in all, and spread by at least d² / 2.
        self.widest = self.limit if self.power == 1 else isqrt(2 * self.limit)

    def propagate(self) -> None:
        store, count = self.store, len(self.windows)
        lows = [sum(store.low[window]) for window in store.timed(self.windows)]
        highs = [sum(store.high[window]) for window in store.timed(self.windows)]
        least, most = sum(lows), sum(highs)
        # A total's distance from the mean, times `count`, is `(count - 1) * total - the other totals`.
        distances = (
            max(0, (count - 1) * low - (most - high), (least - low) - (count - 1) * high)
            for low, high in zip(lows, store.timed(highs), strict=True)
        )
        if sum(distance**self.power for distance in distances) > self.limit * count**self.power:
            raise ConflictError
        if self.filtering:
            floor, top = max(lows) - self.widest, min(highs) + self.widest
            for window, low, high in zip(self.windows, lows, highs, strict=True):
                for variable in store.timed(range(window.start, window.stop) if low < floor or high > top else ()):
                    own_low, own_high = store.low[variable], store.high[variable]
                    store.restrict(variable, floor - (high - own_high), top - (low - own_low))
