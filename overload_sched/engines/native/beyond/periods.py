"""A resource judged period by period, from the least and the most that each activity can put there."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import reduce
from operator import and_, or_

from overload_sched.engines.native.activities import Variables
from overload_sched.engines.native.beyond.tasks import narrowed
from overload_sched.engines.native.conflicts import OverCeilingError, UnderFloorError, VolumeError
from overload_sched.engines.native.kernel import Propagator, Store
from overload_sched.problem.numeric.indexed import Resource, Step, Task

_FEW_TRIES = 400  # starts times duration, up to which each start of an activity is tried


class Use:
    """One activity on one resource."""

    def __init__(self, store: Store, task: Task, variables: Variables, number: int, period: int) -> None:
        self.store, self.task, self.variables, self.number, self.period = store, task, variables, number, period
        self.roles = [
            (roles[[each for each, _ in choice.uses].index(member)], amount)
            for choice, roles in zip(task.choices, variables.roles, strict=True)
            for member, resource, amount in choice.loads()
            if resource == number and amount
        ]
        self.watched = [variables.start, variables.mode, *(role for role, _ in self.roles)]

    def _steps(self, bounds: Sequence[int]) -> Iterator[list[Step]]:
        """For each mode that is left, its steps on the resource if each role is at these bounds."""
        extra = sum(amount * bounds[role] for role, amount in self.roles)
        for mode in narrowed(self.store, self.task, self.variables).modes:
            steps = [step for step in mode.pieces() if step.resource == self.number]
            yield [*steps, Step(self.number, 0, mode.duration, extra)] if extra else steps

    def least_work(self) -> int:
        modes = self._steps(self.store.low) if self.variables.runs(self.store) else [[]]
        return min(sum(amount * (end - first) for _, first, end, amount in steps) for steps in modes)

    def least(self, first: int, last: int) -> Counter[int]:
        """The load by period, from any start in `first … last`. A step's load in a period is least at either end."""
        if not self.variables.runs(self.store):
            return Counter()
        if first < last and all(self.task.end(mode, first) + self.period <= last for mode in self.task.modes):
            return Counter()
        by_mode = []
        for steps in self._steps(self.store.low):
            by_mode.append(load := Counter[int]())
            for step in steps:
                early = self._loads(step, first)
                load.update(early if first == last else early & self._loads(step, last))
        return reduce(and_, by_mode)

    def most(self, first: int, last: int) -> Counter[int]:
        time = self.task.time
        play = time.before(last) - time.before(first) if time else last - first
        by_mode = []
        for steps in self._steps(self.store.high) if self.store.low[self.variables.mode] < self.variables.skip else ():
            by_mode.append(load := Counter[int]())
            for step in steps:
                whole = step.amount * (step.end - step.first)
                reach = self._loads(step._replace(end=step.end + play), first)
                load.update({period: min(whole, amount) for period, amount in reach.items()})
        return reduce(or_, by_mode, Counter())

    def _loads(self, step: Step, start: int) -> Counter[int]:
        return Counter(dict(self.task.loads(step, start, self.period, self.task.latest_end)))


class PeriodLoads(Propagator):
    """SoftCumulativeSum for any load. It has cost variables only if rules read them."""

    priority = 1

    def __init__(self, store: Store, uses: Sequence[Use], resource: Resource) -> None:
        self.store, self.uses, self.resource = store, uses, resource
        self.free, self.room, self.cheapest = sum(resource.ideal), sum(resource.ceiling), min(resource.weight)
        highest = max(resource.ceiling)
        self.cost_vars = (
            store.variables([0] * resource.size, [highest * resource.bucket] * resource.size, self)
            if resource.primitives
            else range(0)
        )
        dearest = (
            len(resource.ideal) * max(resource.weight) * highest ** (1 + resource.quadratic)
            + resource.peak_cost * highest
        )
        self.cost = store.variables((0,), (dearest,), self)[0]
        self.parts: dict[int, Counter[int]] = {}  # by task, as the latest pass left them
        self.load: Counter[int] = Counter()
        self._windows: dict[int, object] = {}
        store.post(self, (variable for use in uses for variable in use.watched))

    def propagate(self) -> None:
        store, resource = self.store, self.resource
        excess = sum(use.least_work() for use in store.timed(self.uses)) - self.free
        if excess > self.room - self.free:
            raise VolumeError(excess, self.room - self.free, by_rules=False)
        self._gather()
        for period, load in self.load.items():
            if load > resource.ceiling[period]:
                raise OverCeilingError(period, load)
        overload = self._overload(self.load)
        paid = sum(self._price(period, load) for period, load in self.load.items())
        peak = max([-(-excess // len(resource.ideal)), 0, *overload.values()])
        store.set_min(self.cost, max(paid, self.cheapest * excess) + resource.peak_cost * peak)
        if resource.floor or self.cost_vars:
            self._hold_to_the_most(overload)
        for use in store.timed(self.uses):
            self._try_starts(use, store.high[self.cost] - paid - resource.peak_cost * peak)

    def added_price(self, use: Use, start: int) -> int | None:
        """What the overload gains in cost if the activity starts here. None if that passes the ceiling."""
        price, own = 0, self.parts[use.variables.start]
        for period, load in use.least(start, start).items():
            if (new := self.load[period] - own[period] + load) > self.resource.ceiling[period]:
                return None
            price += self._price(period, new) - self._price(period, self.load[period])
        return price

    def _gather(self) -> None:
        store = self.store
        self.load = Counter()
        for use in self.uses:
            task, bounds = use.variables.start, [(store.low[each], store.high[each]) for each in use.watched]
            if self._windows.get(task) != (known := (bounds, store.holes[use.variables.mode])):
                store.tick()
                self.parts[task], self._windows[task] = use.least(*bounds[0]), known
            self.load.update(self.parts[task])

    def _price(self, period: int, load: int) -> int:
        over = max(0, load - self.resource.ideal[period])
        return self.resource.weight[period] * (over * over if self.resource.quadratic else over)

    def _overload(self, loads: Mapping[int, int]) -> dict[int, int]:
        ideal = self.resource.ideal
        return {period: load - ideal[period] for period, load in loads.items() if load > ideal[period]}

    def _hold_to_the_most(self, least: Mapping[int, int]) -> None:
        store, resource = self.store, self.resource
        reach: Counter[int] = Counter()
        for use in self.uses:
            store.tick()
            reach.update(use.most(store.low[use.variables.start], store.high[use.variables.start]))
        for period, floor in enumerate(resource.floor or ()):
            if floor > min(reach[period], resource.ceiling[period]):
                raise UnderFloorError(period, min(reach[period], resource.ceiling[period]))
        most = self._overload(reach)
        for index, variable in store.timed(enumerate(self.cost_vars)):
            store.restrict(variable, *(sum(each.get(k, 0) for k in resource.slots_of(index)) for each in (least, most)))

    def _try_starts(self, use: Use, slack: int) -> None:
        store, start = self.store, use.variables.start
        tries = (store.high[start] - store.low[start]) * max(1, use.task.modes[0].duration)
        if 0 < tries <= _FEW_TRIES and use.variables.runs(store):
            for value in store.values(start):
                if (price := self.added_price(use, value)) is None or price > slack:
                    store.remove(start, value, value)
