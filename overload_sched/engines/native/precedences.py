"""Hard links of the four types, with lags and cycles, by the bounds of starts and durations."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from overload_sched.engines.native.activities import Variables
from overload_sched.engines.native.conflicts import PositiveCycleError
from overload_sched.engines.native.kernel import Propagator, Store
from overload_sched.problem.numeric.indexed import Link


class Arc(NamedTuple):
    """`target + target_offset >= source + source_offset + lag`. An offset is a duration variable, or the constant 0."""

    source: int
    source_offset: int
    target: int
    target_offset: int
    lag: int
    link: int

    @classmethod
    def of(cls, store: Store, link: Link, number: int, tasks: Sequence[Variables]) -> "Arc":
        before, after, zero = tasks[link.before], tasks[link.after], store.constant(0)
        source_offset, target_offset = (
            before.duration if link.from_end else zero,
            after.duration if link.to_end else zero,
        )
        return cls(before.start, source_offset, after.start, target_offset, link.lag, number)


class Push(NamedTuple):
    """The earliest start that one link leaves its target."""

    start: int
    source: int
    link: int
    target: int


class Precedences(Propagator):
    """All the arcs at once, in the order of their flow, so that one pass each way settles a graph with no cycle."""

    def __init__(self, store: Store, arcs: Sequence[Arc]) -> None:
        self.store = store
        self.arcs, self.cyclic = _in_flow_order(store, arcs)
        self.varying = [arc for arc in store.timed(arcs) if not all(map(store.fixed, (arc[1], arc[3])))]
        store.post(self, dict.fromkeys(variable for arc in store.timed(arcs) for variable in arc[:4]))

    def propagate(self) -> None:
        store, low, high = self.store, self.store.low, self.store.high
        if not (self.cyclic or self.varying):
            store.deaf = self
        for source, source_offset, target, target_offset, lag, _ in store.timed(self.arcs):
            earliest = low[source] + low[source_offset] + lag - high[target_offset]
            if earliest > low[target]:
                store.set_min(target, earliest)
        for source, source_offset, target, target_offset, lag, _ in store.timed(reversed(self.arcs)):
            latest = high[target] + high[target_offset] - lag - low[source_offset]
            if latest < high[source]:
                store.set_max(source, latest)
        for source, source_offset, target, target_offset, lag, _ in store.timed(self.varying):
            store.set_max(source_offset, high[target] + high[target_offset] - lag - low[source])
            store.set_min(target_offset, low[source] + low[source_offset] + lag - high[target])

    def pushes(self) -> Iterator[Push]:
        low, high = self.store.low, self.store.high
        for source, source_offset, target, target_offset, lag, link in self.arcs:
            yield Push(low[source] + low[source_offset] + lag - high[target_offset], source, link, target)

    def refuse_positive_cycle(self) -> None:
        """Bellman and Ford's passes. The arcs that last pushed each start close a cycle only if it is positive."""
        store, low, high = self.store, self.store.low, self.store.high

        def length(arc: Arc) -> int:
            return low[arc.source_offset] + arc.lag - high[arc.target_offset]

        distance: dict[int, int] = {}
        pushed_by: dict[int, Arc] = {}
        changed = self.cyclic
        while changed:
            changed = False
            store.tick()
            for arc in store.timed(self.arcs):
                reach = distance.get(arc.source, 0) + length(arc)
                if reach > distance.get(arc.target, 0):
                    distance[arc.target], pushed_by[arc.target], changed = reach, arc, True
            if cycle := _cycle(store, pushed_by):
                raise PositiveCycleError([arc.link for arc in cycle], sum(map(length, cycle)))


def _cycle(store: Store, pushed_by: dict[int, Arc]) -> list[Arc]:
    walk_of: dict[int, int] = {}
    for origin in store.timed(pushed_by):
        node = origin
        while node in pushed_by and node not in walk_of:
            walk_of[node] = origin
            node = pushed_by[node].source
        if walk_of.get(node) == origin:
            cycle = [pushed_by[node]]
            while cycle[-1].source != node:
                cycle.append(pushed_by[cycle[-1].source])
            return cycle[::-1]
    return []


def _in_flow_order(store: Store, arcs: Sequence[Arc]) -> tuple[list[Arc], bool]:
    """Each arc after those that enter its source, as far as cycles allow; and whether there is a cycle."""
    entering: dict[int, list[Arc]] = {}
    for arc in store.timed(arcs):
        entering.setdefault(arc.target, []).append(arc)
    ordered: list[Arc] = []
    finished: dict[int, bool] = {}
    cyclic = False
    for root in entering:
        if root in finished:
            continue
        finished[root] = False
        path = [(root, iter(entering[root]))]
        while path:
            store.tick()
            node, pending = path[-1]
            for arc in pending:
                if arc.source in entering and arc.source not in finished:
                    finished[arc.source] = False
                    path.append((arc.source, iter(entering[arc.source])))
                    break
                cyclic |= not finished.get(arc.source, True)
            else:
                finished[node] = True
                ordered += entering[node]
                path.pop()
    return ordered, cyclic
