"""The default setting's two ways to branch: slot by slot, to prove; and cheapest start first, to find."""

import random
from collections.abc import Hashable
from operator import add

from overload_sched.engines.native.cumulative import SoftCumulative, SoftCumulativeSum
from overload_sched.engines.native.kernel import UNBOUNDED
from overload_sched.engines.native.local_violations import added_prices
from overload_sched.engines.native.network import Network
from overload_sched.engines.native.search import Brancher, Decision
from overload_sched.engines.native.sweep import compulsory_parts, cumulated_profile, extents, heights
from overload_sched.engines.native.task_intervals import running_total
from overload_sched.problem.numeric.indexed import FORMAT_1

_REMEMBERED_TASKS = 10_000_000  # the states that are kept, times the tasks in each


class _Shuffled(Brancher):
    """Takes the tasks in an order of urgency that `shuffle` draws anew."""

    def __init__(self, network: Network, draw: random.Random) -> None:
        super().__init__(network)
        self.draw = draw
        self.order = list(network.tasks)

    def shuffle(self, noise: float) -> None:
        """Tasks with little room to move come first, and among those the tall and long ones."""
        low, high, indexed = self.store.low, self.store.high, self.network.indexed
        tall, long = (self.draw.uniform(0, 2), self.draw.uniform(0, 3)) if noise else (2, 1)
        urgency = {}
        for task, variables in zip(self.store.timed(indexed.tasks), self.network.tasks, strict=True):
            height = sum(high[demand] for _, demand in variables.demands)
            size = (height + 0.1) ** tall * (high[variables.duration] + 0.1) ** long
            latest = high[variables.start] + low[variables.duration] if indexed.links else task.latest_end
            urgency[variables.start] = size / (latest + 1) ** 3 * self.draw.lognormvariate(0, noise)
        self.order.sort(key=lambda variables: -urgency[variables.start])


class Chronological(_Shuffled):
    """Fills the first open slot: a task starts there, or it starts later.

    Where only overload costs and nothing is linked, all that the past means for the future is which tasks have begun,
    the load that they leave, and the state of each rule. A state that failed is not explored again unless more of
    the target is left to spend.
    """

    def __init__(self, network: Network, draw: random.Random) -> None:
        super().__init__(network, draw)
        indexed = network.indexed
        plain = not (indexed.links or indexed.has_soft_terms or any(len(task.modes) > 1 for task in indexed.tasks))
        past_is_fixed = network.settings.profile_energy and all(resource.bucket == 1 for resource in indexed.resources)
        self.remembers = plain and indexed.features <= FORMAT_1 and past_is_fixed
        self.dead_ends: dict[Hashable, int] = {}  # the most that was left to spend
        self._crossing: dict[int, list[tuple[int, int, int]]] = {}

    def decide(self, parent: Decision | None, target: int) -> Decision | None:
        low, high = self.store.low, self.store.high
        slot, chosen = UNBOUNDED, None
        for task in self.order:
            if low[task.start] < slot and (low[task.start] < high[task.start] or self.open_choice(task) is not None):
                slot, chosen = low[task.start], task
        if chosen is None:
            return None
        choice = self.open_choice(chosen)
        decision = self.least_first(chosen.start if choice is None else choice)
        if not self.remembers or (parent is not None and parent.slot == slot):
            return decision._replace(slot=slot)
        state, paid = self._state(slot), self._paid(slot)
        if self.dead_ends.get(state, -1) >= target - paid:
            return Decision(chosen.start, ())
        return Decision(chosen.start, decision.branches, slot, state, paid)

    def refuted(self, decision: Decision, target: int) -> None:
        if decision.state is not None and len(self.dead_ends) * len(self.order) < _REMEMBERED_TASKS:
            self.dead_ends[decision.state] = target - decision.paid

    def _state(self, slot: int) -> Hashable:
        network, low = self.network, self.store.low
        begun = [start < slot for start in low[: len(network.tasks)]]
        running = sorted(
            (low[task.start] + low[task.duration], task.demands)
            for task in network.tasks
            if low[task.start] < slot < low[task.start] + low[task.duration]
        )
        rules = [
            network.rules[resource][number].state(boundary) for resource, number, boundary in self._rules_across(slot)
        ]
        return slot, bytes(begun), tuple(running), tuple(rules)

    def _rules_across(self, slot: int) -> list[tuple[int, int, int]]:
        """The side constraints that read both sides of the slot's start, each with the slot's cost variable."""
        if slot not in self._crossing:
            self._crossing[slot] = [
                (resource, number, cumulative.cost_vars.start + slot)
                for resource, cumulative in self.network.resources.items()
                if isinstance(cumulative, SoftCumulative)
                for number, rule in self.store.timed(enumerate(self.network.rules[resource]))
                if rule.variables and min(rule.variables) < cumulative.cost_vars.start + slot <= max(rule.variables)
            ]
        return self._crossing[slot]

    def _paid(self, slot: int) -> int:
        priced = (each for each in self.network.resources.values() if isinstance(each, SoftCumulativeSum))
        return sum(sum(each.prices(self.store.low[each.span.start : each.span.start + slot])) for each in priced)


class CheapestFirst(_Shuffled):
    """The most urgent task takes the start that adds the least to the cost of what is placed so far.

    A task whose start fails becomes the most urgent: the conflict ordering of Gay, Hartert, Lecoutre and Schaus.
    """

    def failed(self, decision: Decision) -> None:
        if decision.variable in self.network.starts:
            task = self.network.tasks[decision.variable]
            self.order.remove(task)
            self.order.insert(0, task)

    def decide(self, parent: Decision | None, target: int) -> Decision | None:
        store = self.store
        task = next(
            (task for task in self.order if not store.fixed(task.start) or self.open_choice(task) is not None), None
        )
        if task is None:
            return None
        if (choice := self.open_choice(task)) is not None:
            return self._value_first(choice, self.draw.choice(store.values(choice)))
        first, last, duration = store.low[task.start], store.high[task.start], store.low[task.duration]
        prices = [0] * (last + duration - first)
        for resource, demand in task.demands:
            cumulative = self.network.resources.get(resource)
            if isinstance(cumulative, SoftCumulativeSum):
                others = extents(store, [job for job in cumulative.jobs if job.start != task.start])
                load = heights(cumulated_profile(compulsory_parts(others), cumulative.horizon))
                store.tick()
                added = added_prices(load, cumulative.resource, store.low[demand], slice(first, last + duration))
                prices = list(map(add, prices, added))
        total, stated = running_total(prices), self.network.indexed.tasks[task.start]
        mode = stated.modes[store.low[task.mode]]
        uses = [
            (loads, use) for loads in self.network.period_loads.values() for use in loads.uses if use.variables is task
        ]

        def price(start: int) -> int:
            own = (
                total[start - first + duration]
                - total[start - first]
                + stated.time_cost(start, stated.end(mode, start))
            )
            added = [loads.added_price(use, start) for loads, use in uses]
            return own + sum(UNBOUNDED if each is None else each for each in added)

        starts = store.values(task.start)
        if stated.time or stated.start_times:
            starts = [start for start in store.timed(starts) if stated.first_start(mode, start) == start]
        leftwards = self.draw.random() < 0.7
        return self._value_first(task.start, min(store.timed(starts if leftwards else starts[::-1]), key=price))

    def _value_first(self, variable: int, value: int) -> Decision:
        sides = ((self.store.low[variable], value - 1), (value + 1, self.store.high[variable]))
        return Decision(variable, [(value, value), *(side for side in sides if side[0] <= side[1])])
