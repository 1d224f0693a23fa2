"""Activities that bend. Each has a variable for what it does in each slot of its working time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count, pairwise, repeat

from overload_sched.engines.native.activities import Variables
from overload_sched.engines.native.beyond.periods import Use
from overload_sched.engines.native.kernel import ConflictError, Propagator, Store
from overload_sched.problem.numeric.indexed import Link, Shape, Task


def worked_slots(task: Task) -> list[int]:
    return [k for k in range(task.earliest, task.latest_end) if not task.time or task.time.first_from(k) == k]


def shape_of(task: Task, variables: Variables, values: Sequence[int]) -> Shape | None:
    who, *amounts = (values[each] for each in variables.bends)
    loaded = [k for k, amount in enumerate(amounts) if amount]
    person = task.effort.who.uses[who][0] if task.effort else -1
    return Shape(tuple(amounts[loaded[0] : loaded[-1] + 1]), person) if loaded else None


class Bends(Propagator):
    """The amounts add up to the work, the first and the last are the start and the end, and `cost` pays the pauses."""

    def __init__(self, store: Store, task: Task, variables: Variables) -> None:
        self.store, self.task, self.variables = store, task, variables
        self.slots, (self.who, *self.amounts) = worked_slots(task), variables.bends
        self.cost = store.variable(0, task.split.cost * task.split.pauses if task.split else 0)
        store.post(self, (variables.start, variables.mode, *variables.bends))

    def propagate(self) -> None:
        store, task, (start, duration, mode, *_) = self.store, self.task, self.variables
        if not store.fixed(mode):
            return
        if store.low[mode] == self.variables.skip:
            self._add_up_to(0)
            store.set_max(self.who, 0)
            store.set_max(start, store.low[start])
            return
        own = task.modes[store.low[mode]]
        store.restrict(start, task.first_start(own, store.low[start]), task.last_start(own, store.high[start]))
        for slot, amount in zip(self.slots, self.amounts, strict=True):
            if slot < store.low[start]:
                store.set_max(amount, 0)
            elif slot == store.high[start] == store.low[start] and own.duration:
                store.set_min(amount, 1)
        self._add_up_to(task.effort.steps if task.effort else own.duration)
        if not own.duration:
            store.restrict(duration, 0, 0)
            return
        sure, possible = (
            [at for at, k in zip(self.slots, self.amounts, strict=True) if side[k]] for side in (store.low, store.high)
        )
        if not possible:
            raise ConflictError
        store.restrict(start, possible[0], (sure or possible[-1:])[0])
        if sure:
            store.restrict(duration, sure[-1] + 1 - store.high[start], possible[-1] + 1 - store.low[start])
        if task.split:
            self._pieces_are_allowed()

    def _add_up_to(self, work: int) -> None:
        store = self.store
        least, most = (sum(map(side.__getitem__, self.amounts)) for side in (store.low, store.high))
        if not least <= work <= most:
            raise ConflictError
        for amount, low, high in [(k, store.low[k], store.high[k]) for k in self.amounts if not store.fixed(k)]:
            store.restrict(amount, work - most + high, work - least + low)

    def _pieces_are_allowed(self) -> None:
        """As far as the amounts are fixed from the first slot on."""
        store, split, times = self.store, self.task.split, self.task.start_times
        assert split is not None
        known = next((k for k, amount in enumerate(self.amounts) if not store.fixed(amount)), len(self.amounts))
        pieces = [run[:2] for run in Shape(tuple(store.low[k] for k in self.amounts[:known])).runs()]
        if len(pieces) > split.pauses + 1:
            raise ConflictError
        closed = pieces[: None if known == len(self.amounts) and pieces[1:] else -1]
        if any(end - first < split.least for first, end in closed):
            raise ConflictError
        if any((end - first) % split.step for (first, end), _ in pairwise(pieces)):
            raise ConflictError
        if times and any(times.first_from(self.slots[first]) != self.slots[first] for first, _ in pieces):
            raise ConflictError
        store.set_min(self.cost, split.cost * (len(pieces) - 1))


class BentUse(Use):
    """Its loads follow from its amounts, wherever it starts."""

    def __init__(self, store: Store, task: Task, variables: Variables, number: int, period: int) -> None:
        super().__init__(store, task, variables, number, period)
        self.watched += variables.bends
        self._slots = worked_slots(task)

    def least_work(self) -> int:
        if (effort := self.task.effort) is None:
            return super().least_work()
        return effort.steps * min(self._step_loads()) * self.variables.runs(self.store)

    def _step_loads(self) -> list[int]:
        """What a step puts on the resource, for each who may still give the effort."""
        assert self.task.effort is not None
        who = self.task.effort.who
        loads = {person: amount for person, resource, amount in who.loads() if resource == self.number}
        return [loads.get(who.uses[k][0], 0) for k in self.store.values(self.variables.bends[0])]

    def least(self, first: int, last: int) -> Counter[int]:
        return self._at(self.store.low, is_least=True) if self.variables.runs(self.store) else Counter()

    def most(self, first: int, last: int) -> Counter[int]:
        return self._at(self.store.high, is_least=False)

    def _heights(self, bounds: Sequence[int], is_least: bool) -> Iterator[int]:
        """What one amount puts on the resource, for each worked slot in turn."""
        if self.task.effort:
            loads = self._step_loads()
            return repeat(min(loads) if is_least else max(loads))
        by_mode = list(self._steps(bounds))
        if len(by_mode) == 1 and all(map(self.store.fixed, self.variables.bends)):
            return (sum(k.amount for k in by_mode[0] if k.first <= done < k.end) for done in count())
        return repeat(0 if is_least else max((sum(step.amount for step in steps) for steps in by_mode), default=0))

    def _at(self, bounds: Sequence[int], *, is_least: bool) -> Counter[int]:
        load, heights = Counter[int](), self._heights(bounds, is_least)
        for slot, amount in zip(self._slots, self.variables.bends[1:], strict=True):
            if bounds[amount]:
                load[slot // self.period] += bounds[amount] * next(heights)
        return load


class BentLink(Propagator):
    """A hard link with an activity that bends, on the bounds of the starts and of the durations."""

    def __init__(self, store: Store, link: Link, variables: Sequence[Variables]) -> None:
        self.store, self.link, self.before, self.after = store, link, variables[link.before], variables[link.after]
        store.post(self, (*self.before[:3], *self.after[:3]))

    def propagate(self) -> None:
        store, link, before, after = self.store, self.link, self.before, self.after
        if before.runs(store) and after.runs(store):
            lead, tail = store.low[before.duration] * link.from_end, store.high[after.duration] * link.to_end
            store.set_min(after.start, link.earliest(store.low[before.start] + lead) - tail)
            store.set_max(before.start, link.latest(store.high[after.start] + tail) - lead)
