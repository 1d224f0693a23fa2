"""The costs other than overload, and the sum of all. Each term's least value is exact once its activities are fixed."""

from collections.abc import Sequence

from overload_sched.native.activities import Variables
from overload_sched.native.kernel import Propagator, Store
from overload_sched.native.precedences import Arc


class Term(Propagator):
    def __init__(self, store: Store, watched: Sequence[int], most: int) -> None:
        self.store = store
        self.cost = store.variable(0, max(0, most))
        store.post(self, [*watched, self.cost])


class Lateness(Term):
    """`price` for each slot that the last of some activities ends past `due`: a soft due date or a soft horizon."""

    def __init__(self, store: Store, tasks: Sequence[Variables], due: int, price: int) -> None:
        self.ends = [(task.start, task.duration) for task in store.timed(tasks)]
        self.due, self.price = due, price
        last_end = max([store.high[start] + store.high[duration] for start, duration in self.ends], default=0)
        super().__init__(store, [variable for end in self.ends for variable in end], price * (last_end - due))

    def propagate(self) -> None:
        store, low = self.store, self.store.low
        last_end = max([low[start] + low[duration] for start, duration in self.ends], default=0)
        store.set_min(self.cost, self.price * (last_end - self.due))
        affordable = self.due + store.high[self.cost] // self.price
        for start, duration in store.timed(self.ends):
            store.set_max(start, affordable - low[duration])


class Move(Term):
    """`price` for each slot between a start and the planned one."""

    def __init__(self, store: Store, start: int, planned: int, price: int) -> None:
        super().__init__(store, [start], price * max(store.high[start] - planned, planned - store.low[start]))
        self.start, self.planned, self.price = start, planned, price

    def propagate(self) -> None:
        store, start, planned = self.store, self.start, self.planned
        store.set_min(self.cost, self.price * max(store.low[start] - planned, planned - store.high[start]))
        reach = store.high[self.cost] // self.price
        store.restrict(start, planned - reach, planned + reach)


class Shortfall(Term):
    """`price` for each slot by which a soft link is broken."""

    def __init__(self, store: Store, arc: Arc, price: int) -> None:
        super().__init__(store, arc[:4], price * (store.high[arc.source] + store.high[arc.source_offset] + arc.lag))
        self.arc, self.price = arc, price

    def propagate(self) -> None:
        store, low, high = self.store, self.store.low, self.store.high
        source, source_offset, target, target_offset, lag, _ = self.arc
        distance = low[source_offset] + lag - high[target_offset]
        store.set_min(self.cost, self.price * (low[source] + distance - high[target]))
        distance -= high[self.cost] // self.price
        store.set_min(target, low[source] + distance)
        store.set_max(source, high[target] - distance)


class Sum(Term):
    """The objective, with back-propagation to its parts (Example 3)."""

    def __init__(self, store: Store, parts: Sequence[int]) -> None:
        super().__init__(store, parts, sum(store.high[part] for part in parts))
        self.parts = parts

    def propagate(self) -> None:
        store, low = self.store, self.store.low
        store.deaf = self
        least = sum([low[part] for part in self.parts])
        store.set_min(self.cost, least)
        slack = store.high[self.cost] - least
        for part in store.timed(self.parts):
            store.set_max(part, low[part] + slack)
