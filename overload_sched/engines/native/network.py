"""The constraint network of a problem (section 5.1)."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from overload_sched.engines.native.activities import Variables, declare
from overload_sched.engines.native.beyond.bending import Bends, BentLink, BentUse, shape_of, worked_slots
from overload_sched.engines.native.beyond.links import RisingLinks
from overload_sched.engines.native.beyond.periods import PeriodLoads, Use
from overload_sched.engines.native.beyond.tasks import Budget, FewMoves, Staffed, Timetabled
from overload_sched.engines.native.cumulative import Cumulative, SoftCumulative, SoftCumulativeSum
from overload_sched.engines.native.kernel import Store
from overload_sched.engines.native.precedences import Arc, Precedences
from overload_sched.engines.native.relaxed import RelSoftCumulative, RelSoftCumulativeSum
from overload_sched.engines.native.sequence_constraints import Balance, Regular
from overload_sched.engines.native.settings import Settings
from overload_sched.engines.native.side_constraints import SideConstraint, post_tally
from overload_sched.engines.native.soft_terms import Lateness, Move, Shortfall, Skip, Sum, Term
from overload_sched.engines.native.sweep import Job
from overload_sched.problem.model.primitives import Automaton, Primitive, Tally
from overload_sched.problem.numeric.indexed import FORMAT_1, SKIPPED, Indexed, Link, Resource, Schedule, Task


class Network:
    """Task k's start is variable k. Nothing else exists until `build`, which the clock may cut short."""

    def __init__(self, indexed: Indexed, settings: Settings, expired: Callable[[], bool] = lambda: False) -> None:
        self.indexed, self.settings = indexed, settings
        self.store = Store(expired)
        self.starts = self.store.variables(
            [task.earliest for task in indexed.tasks],
            [task.latest if task.skip_cost is None else max(task.earliest, task.latest) for task in indexed.tasks],
        )
        self.tasks: list[Variables] = []
        self.resources: dict[int, Cumulative] = {}  # by resource; one that constrains nothing is left out
        self.period_loads: dict[int, PeriodLoads] = {}  # by resource, for those that the paper's model cannot state
        self.links: list[Precedences | RisingLinks] = []
        self.rules: dict[int, list[SideConstraint]] = {}  # by resource, in the order of its primitives
        self.cost = self.store.constant(0)
        self._pauses: list[int] = []  # what they cost

    def build(self) -> None:
        """Posts every constraint and propagates, the cheapest first. Raises `ConflictError` if there is no schedule."""
        store, indexed = self.store, self.indexed
        self.tasks = [self._declare(task, start) for start, task in store.timed(enumerate(indexed.tasks))]
        self._post_links()
        if indexed.max_moves is not None:
            FewMoves(store, indexed.tasks, self.tasks, indexed.max_moves)
        for budget, most in enumerate(indexed.budgets):
            Budget(store, indexed.tasks, self.tasks, budget, most)
        store.propagate()
        jobs: list[list[Job]] = [[] for _ in indexed.resources]
        for task in store.timed(self.tasks):
            for number, demand in task.demands:
                jobs[number].append(Job(task.start, task.duration, demand))
        uses = self._uses_beyond_the_paper() if indexed.features - FORMAT_1 else {}
        for number, resource in enumerate(indexed.resources):
            store.tick()
            if number in uses:
                loads = self.period_loads[number] = PeriodLoads(store, uses[number], resource)
                self.rules[number] = [
                    self._post_rule(each, loads.cost_vars) for each in store.timed(resource.primitives)
                ]
            else:
                self._post_resource(number, resource, jobs[number])
        parts = [*self._overload_costs(), *self._pauses, *(term.cost for term in self._soft_terms())]
        self.cost = parts[0] if len(parts) == 1 else Sum(store, parts).cost
        store.propagate()

    def running_resource(self) -> int | None:
        """The resource whose propagator ran last, if it was one of a resource."""
        running = self.store.running
        plain = (number for number, each in self.resources.items() if running in (each, each.intervals))
        return next(plain, next((number for number, each in self.period_loads.items() if running is each), None))

    def _declare(self, task: Task, start: int) -> Variables:
        store = self.store
        variables = declare(store, task, start)
        if task.choices:
            roles = (store.variables([0] * len(choice.uses), [1] * len(choice.uses)) for choice in task.choices)
            variables = variables._replace(roles=tuple(roles))
            Staffed(store, task, variables)
        if task.bends:
            who, count = store.variable(0, len(task.effort.who.uses) - 1 if task.effort else 0), len(worked_slots(task))
            amounts = store.variables([0] * count, [task.effort.most if task.effort else 1] * count)
            variables = variables._replace(bends=(who, *amounts))
            self._pauses.append(Bends(store, task, variables).cost)
        elif task.time or task.start_times or task.skip_cost is not None:
            Timetabled(store, task, variables)
        return variables

    def _post_links(self) -> None:
        """A link in working time is an arc too where it implies one, as arcs show a cycle at once."""
        store, tasks = self.store, self.indexed.tasks
        links = [*self.indexed.links, *(self._twin_links() if self.settings.symmetry else ())]
        arcs, rising = [], {}
        for number, link in store.timed(enumerate(links)):
            if link.cost is None and (tasks[link.before].bends or tasks[link.after].bends):
                BentLink(store, link, self.tasks)
            elif link.cost is None:
                before, after = tasks[link.before], tasks[link.after]
                may_vanish = before.skip_cost is not None or after.skip_cost is not None
                if may_vanish or link.time or before.time or after.time:
                    rising[number] = link
                if not may_vanish and not (link.time and link.lag < 0):
                    arcs.append(Arc.of(store, link, number, self.tasks))
        if rising:
            self.links.append(RisingLinks(store, rising, tasks, self.tasks))
        if arcs:
            self.links.append(precedences := Precedences(store, arcs))
            precedences.refuse_positive_cycle()

    def _uses_beyond_the_paper(self) -> dict[int, list[Use]]:
        """Every use of each resource on which some work is not a plain rectangle, or that is not judged by slot."""
        store, tasks, resources = self.store, self.indexed.tasks, self.indexed.resources
        beyond = {
            number
            for number, resource in enumerate(resources)
            if resource.period > 1 or resource.floor or resource.peak_cost
        }
        for task in store.timed(tasks):
            beyond.update(task.resources() if task.time or task.bends or task.skip_cost is not None else ())
            beyond.update(step.resource for mode in task.modes for step in mode.steps)
            beyond.update(resource for choice in task.choices for _, resource, _ in choice.loads())
        uses: dict[int, list[Use]] = {number: [] for number in beyond}
        for task, variables in zip(store.timed(tasks), self.tasks, strict=True):
            for number in beyond.intersection(task.resources()):
                uses[number].append(
                    (BentUse if task.bends else Use)(store, task, variables, number, resources[number].period)
                )
        return uses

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

    def _post_resource(self, number: int, resource: Resource, jobs: list[Job]) -> None:
        store = self.store
        kind: type[Cumulative]
        if not resource.primitives and (not jobs or sum(store.high[job.demand] for job in jobs) <= min(resource.ideal)):
            return
        if not resource.primitives and resource.ceiling == resource.ideal:
            kind = Cumulative
        elif any(resource.weight):
            kind = SoftCumulativeSum if resource.bucket == 1 else RelSoftCumulativeSum
        else:
            kind = SoftCumulative if resource.bucket == 1 else RelSoftCumulative
        store.running = cumulative = self.resources[number] = kind(store, jobs, resource, self.settings)
        store.tick()
        cumulative.check_volume()
        if isinstance(cumulative, SoftCumulative):
            self.rules[number] = [
                self._post_rule(each, cumulative.cost_vars) for each in store.timed(resource.primitives)
            ]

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
            if (task.move_cost or task.change_cost) and task.planned is not None:
                yield Move(store, variables, task.planned, task.move_cost, task.change_cost)
            if task.skip_cost:
                yield Skip(store, variables, task.skip_cost)
        for link in store.timed(indexed.links):
            if link.cost:
                yield Shortfall(store, link, self.tasks, link.cost)
        if indexed.late_cost:
            yield Lateness(store, self.tasks, indexed.deadline, indexed.late_cost)

    def _overload_costs(self) -> list[int]:
        priced = [each.cost for each in self.resources.values() if isinstance(each, SoftCumulativeSum)]
        return [*priced, *(each.cost for each in self.period_loads.values())]

    def place(self, task: int, schedule: Schedule) -> None:
        store, variables, mode = self.store, self.tasks[task], schedule.modes[task]
        if mode == SKIPPED:
            store.set_min(variables.mode, variables.skip)
            return
        store.restrict(variables.mode, mode, mode)
        store.restrict(variables.start, schedule.starts[task], schedule.starts[task])
        for choice, roles, team in zip(
            self.indexed.tasks[task].choices, variables.roles, schedule.teams.get(task, ()), strict=True
        ):
            for (resource, _), role in zip(choice.uses, roles, strict=True):
                store.restrict(role, int(resource in team), int(resource in team))
        if variables.bends:
            stated, shape = self.indexed.tasks[task], schedule.shapes.get(task)
            loads = iter(shape.loads if shape else [1] * stated.modes[mode].duration)
            values = [next(loads, 0) if slot >= schedule.starts[task] else 0 for slot in worked_slots(stated)]
            who = [k for k, _ in stated.effort.who.uses].index(shape.resource) if stated.effort and shape else 0
            for variable, value in zip(variables.bends, (who, *values), strict=True):
                store.restrict(variable, value, value)

    def schedule(self) -> Schedule:
        """The least value of every start, mode and role."""
        low = self.store.low
        teams = {
            number: tuple(
                tuple(resource for (resource, _), role in zip(choice.uses, roles, strict=True) if low[role])
                for choice, roles in zip(task.choices, self.tasks[number].roles, strict=True)
            )
            for number, task in enumerate(self.indexed.tasks)
            if task.choices
        }
        modes = [SKIPPED if low[task.mode] == task.skip else low[task.mode] for task in self.tasks]
        bent = ((k, task, self.tasks[k]) for k, task in enumerate(self.indexed.tasks) if task.bends)
        shapes = {
            k: shape
            for k, task, own in bent
            if (shape := shape_of(task, own, low)) and (task.effort or 0 in shape.loads)
        }
        return Schedule(low[: len(self.tasks)], modes, teams, shapes)

    def lower_bound(self) -> int:
        """The least cost under the current domains, even where propagation was cut short."""
        low = self.store.low
        return max(sum(low[cost] for cost in self._overload_costs()), low[self.cost])
