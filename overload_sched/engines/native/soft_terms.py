"""The costs other than overload, and the sum of all. Each term's least value is exact once its activities are fixed."""

from collections.abc import Sequence

from overload_sched.engines.native.activities import Variables
from overload_sched.engines.native.kernel import UNBOUNDED, Propagator, Store
from overload_sched.engines.native.precedences import Arc
from overload_sched.problem.numeric.indexed import Link


class Term(Propagator):
    def __init__(self, store: Store, watched: Sequence[int], most: int) -> None:
        self.store = store
        self.cost = store.variable(0, max(0, most))
        store.post(self, [*watched, self.cost])


class Lateness(Term):
    """`price` for each slot that the last of some activities ends past `due`: a soft due date or a soft horizon."""

    def __init__(self, store: Store, tasks: Sequence[Variables], due: int, price: int) -> None:
        self.tasks, self.due, self.price = tasks, due, price
        last_end = max([store.high[task.start] + store.high[task.duration] for task in store.timed(tasks)], default=0)
        super().__init__(store, [variable for task in tasks for variable in task[:3]], price * (last_end - due))

    def propagate(self) -> None:
        store, low = self.store, self.store.low
        ends = [task[:2] for task in self.tasks if task.runs(store)]
        last_end = max([low[start] + low[duration] for start, duration in ends], default=0)
        store.set_min(self.cost, self.price * (last_end - self.due))
        affordable = self.due + store.high[self.cost] // self.price
        for start, duration in store.timed(ends):
            store.set_max(start, affordable - low[duration])


class Move(Term):
    """`price` for each slot between a start and the planned one, and `once` for any distance."""

    def __init__(self, store: Store, task: Variables, planned: int, price: int, once: int) -> None:
        farthest = max(store.high[task.start] - planned, planned - store.low[task.start])
        super().__init__(store, [task.start, task.mode], once + price * farthest)
        self.task, self.planned, self.price, self.once = task, planned, price, once

    def propagate(self) -> None:
        store, start, planned = self.store, self.task.start, self.planned
        if not self.task.runs(store):
            return
        if not store.contains(start, planned):
            distance = max(1, store.low[start] - planned, planned - store.high[start])
            store.set_min(self.cost, self.once + self.price * distance)
        left = store.high[self.cost] - self.once
        reach = 0 if left < 0 else left // self.price if self.price else UNBOUNDED
        store.restrict(start, planned - reach, planned + reach)


class Skip(Term):
    """`price` for leaving an activity out."""

    def __init__(self, store: Store, task: Variables, price: int) -> None:
        super().__init__(store, [task.mode], price)
        self.task, self.price = task, price

    def propagate(self) -> None:
        store, task = self.store, self.task
        if store.low[task.mode] == task.skip:
            store.set_min(self.cost, self.price)
        elif store.high[self.cost] < self.price:
            store.set_max(task.mode, task.skip - 1)


class Shortfall(Term):
    """`price` for each slot by which a soft link is broken."""

    def __init__(self, store: Store, link: Link, tasks: Sequence[Variables], price: int) -> None:
        self.link, self.arc, self.price = link, Arc.of(store, link, 0, tasks), price
        self.ends = tasks[link.before], tasks[link.after]
        most = price * (store.high[self.arc.source] + store.high[self.arc.source_offset] + link.lag)
        super().__init__(store, [*self.arc[:4], *(task.mode for task in self.ends)], most)

    def propagate(self) -> None:
        store, low, high = self.store, self.store.low, self.store.high
        if not all(task.runs(store) for task in self.ends):
            return
        source, source_offset, target, target_offset, lag, _ = self.arc
        first, last = low[source] + low[source_offset], high[target] + high[target_offset]
        store.set_min(self.cost, self.price * self.link.shortfall(first, last))
        affordable = self.link._replace(lag=lag - high[self.cost] // self.price)
        store.set_min(target, affordable.earliest(first) - high[target_offset])
        store.set_max(source, affordable.latest(last) - low[source_offset])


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
