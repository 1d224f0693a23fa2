"""The constraint network of a problem (section 5.1)."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from overload_sched.native.activities import Variables, declare
from overload_sched.native.cumulative import Cumulative, SoftCumulative, SoftCumulativeSum
from overload_sched.native.kernel import Store
from overload_sched.native.precedences import Arc, Precedences
from overload_sched.native.relaxed import RelSoftCumulative, RelSoftCumulativeSum
from overload_sched.native.sequence_constraints import Balance, Regular
from overload_sched.native.settings import Settings
from overload_sched.native.side_constraints import SideConstraint, post_tally
from overload_sched.native.soft_terms import Lateness, Move, Shortfall, Sum, Term
from overload_sched.native.sweep import Job
from overload_sched.problem.indexed import Indexed, Link, Pool, Schedule, Task
from overload_sched.problem.primitives import Automaton, Primitive, Tally


class Network:
    """Task k's start is variable k. Nothing else exists until `build`, which the clock may cut short."""

    def __init__(self, indexed: Indexed, settings: Settings, expired: Callable[[], bool] = lambda: False) -> None:
        self.indexed, self.settings = indexed, settings
        self.store = Store(expired)
        self.starts = self.store.variables(
            [task.earliest for task in indexed.tasks], [task.latest for task in indexed.tasks]
        )
        self.tasks: list[Variables] = []
        self.resources: dict[int, Cumulative] = {}  # by pool; one that constrains nothing is left out
        self.rules: dict[int, list[SideConstraint]] = {}  # by pool, in the order of its primitives
        self.cost = self.store.constant(0)

    def build(self) -> None:
        """Posts every constraint and propagates, the cheapest first. Raises `ConflictError` if there is no schedule."""
        store, indexed = self.store, self.indexed
        self.tasks = [declare(store, task, start) for start, task in store.timed(enumerate(indexed.tasks))]
        self._post_links()
        store.propagate()
        jobs: list[list[Job]] = [[] for _ in indexed.pools]
        for task in store.timed(self.tasks):
            for number, demand in task.demands:
                jobs[number].append(Job(task.start, task.duration, demand))
        for number, pool in enumerate(indexed.pools):
            store.tick()
            self._post_pool(number, pool, jobs[number])
        parts = [each.cost for each in self.resources.values() if isinstance(each, SoftCumulativeSum)]
        parts += [term.cost for term in self._soft_terms()]
        self.cost = parts[0] if len(parts) == 1 else Sum(store, parts).cost
        store.propagate()

    def _post_links(self) -> None:
        store = self.store
        links = [*self.indexed.links, *(self._twin_links() if self.settings.symmetry else ())]
        numbered = store.timed(enumerate(links))
        if arcs := [Arc.of(store, link, number, self.tasks) for number, link in numbered if link.cost is None]:
            Precedences(store, arcs).refuse_positive_cycle()

    def _twin_links(self) -> Iterator[Link]:
        """Identical tasks with no links can swap places, so they may as well start in order."""
        linked = {task for link in self.store.timed(self.indexed.links) for task in link[:2]}
        twins: dict[Task, list[int]] = {}
        for number, task in self.store.timed(enumerate(self.indexed.tasks)):
            if number not in linked:
                twins.setdefault(task, []).append(number)
        for numbers in self.store.timed(twins.values()):
            for before, after in pairwise(numbers):
                yield Link(before, after, from_end=False, to_end=False, lag=0, cost=None)

    def _post_pool(self, number: int, pool: Pool, jobs: list[Job]) -> None:
        store = self.store
        kind: type[Cumulative]
        if not pool.primitives and (not jobs or sum(store.high[job.demand] for job in jobs) <= min(pool.ideal)):
            return
        if not pool.primitives and pool.ceiling == pool.ideal:
            kind = Cumulative
        elif any(pool.weight):
            kind = SoftCumulativeSum if pool.bucket == 1 else RelSoftCumulativeSum
        else:
            kind = SoftCumulative if pool.bucket == 1 else RelSoftCumulative
        store.running = resource = self.resources[number] = kind(store, jobs, pool, self.settings)
        store.tick()
        resource.check_volume()
        if isinstance(resource, SoftCumulative):
            self.rules[number] = [self._post_rule(each, resource.cost_vars) for each in store.timed(pool.primitives)]

    def _post_rule(self, primitive: Primitive, cost_vars: range) -> SideConstraint:
        filtering = self.settings.side_filtering
        if isinstance(primitive, Tally):
            return post_tally(self.store, cost_vars, primitive, filtering)
        if isinstance(primitive, Automaton):
            return Regular(self.store, cost_vars, primitive, filtering)
        return Balance(self.store, cost_vars, primitive, filtering)

    def _soft_terms(self) -> Iterator[Term]:
        store, indexed = self.store, self.indexed
        for task, variables in zip(store.timed(indexed.tasks), self.tasks, strict=True):
            if task.late_cost:
                yield Lateness(store, [variables], task.due, task.late_cost)
            if task.move_cost and task.planned is not None:
                yield Move(store, variables.start, task.planned, task.move_cost)
        for number, link in store.timed(enumerate(indexed.links)):
            if link.cost:
                yield Shortfall(store, Arc.of(store, link, number, self.tasks), link.cost)
        if indexed.late_cost:
            yield Lateness(store, self.tasks, indexed.deadline, indexed.late_cost)

    def place(self, task: int, schedule: Schedule) -> None:
        variables = self.tasks[task]
        self.store.restrict(variables.mode, schedule.ways[task], schedule.ways[task])
        self.store.restrict(variables.start, schedule.starts[task], schedule.starts[task])

    def schedule(self) -> Schedule:
        """The least value of every start and mode."""
        low = self.store.low
        return Schedule(low[: len(self.tasks)], [low[task.mode] for task in self.tasks])

    def lower_bound(self) -> int:
        """The least cost under the current domains, even where propagation was cut short."""
        low = self.store.low
        overload = sum(low[each.cost] for each in self.resources.values() if isinstance(each, SoftCumulativeSum))
        return max(overload, low[self.cost])
