"""The variables of a task that bends: how much it does in each slot of its working time."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from ortools.sat.python.cp_model import CpModel, Domain, IntVar

from overload_sched.cpsat.expressions import Condition, Expression, both, if_true, negation, total
from overload_sched.cpsat.timings import Reader, Timing
from overload_sched.problem.model.working_time import Timetable
from overload_sched.problem.numeric.indexed import SKIPPED, Mode, Shape, Task
from overload_sched.problem.numeric.tasks import Effort, Split

Load = tuple[int, int, Expression, int]  # on a resource, in a slot, and the most that it can be


class BentTiming(Timing):
    """It is `active` in some of its `slots`, starts with the first of those, and ends with the last."""

    def __init__(self, model: CpModel, task: Task, name: str = "") -> None:
        super().__init__(model, task, name)
        self.spans = []
        self.slots = [k for k in range(task.earliest, task.latest_end) if not task.time or task.time.first_from(k) == k]
        self.active = [model.new_bool_var("") for _ in self.slots]
        self.amounts: Sequence[IntVar] = self.active
        self.who: dict[int, Condition] = {}
        self.pauses: Expression = 0
        self.loads = list(self._effort(task.effort) if task.effort else self._pieces(task.split) if task.split else ())
        self._end = model.new_int_var(0, max(0, task.latest_end, task.earliest), "")
        self._spans_its_work()

    def _spans_its_work(self) -> None:
        model, beyond = self._model, max(self.task.latest_end, self.task.earliest) + 1
        first, last = model.new_int_var(0, beyond, ""), model.new_int_var(0, beyond, "")
        pairs = list(zip(self.slots, self.active, strict=True))
        model.add_min_equality(first, [beyond, *(beyond - (beyond - slot) * active for slot, active in pairs)])
        model.add_max_equality(last, [0, *((slot + 1) * active for slot, active in pairs)])
        for mode, present in zip(self.task.modes, self.modes, strict=True):
            if mode.duration:
                model.add(self.start == first).only_enforce_if(present)
                model.add(self._end >= self.start + mode.duration).only_enforce_if(present)
            model.add(self._end == (last if mode.duration else self.start)).only_enforce_if(present)
        if self.runs is not True:
            model.add(self._end == 0).only_enforce_if(negation(self.runs))

    def _effort(self, effort: Effort) -> Iterator[Load]:
        model, people = self._model, [resource for resource, _ in effort.who.uses]
        self.amounts = [model.new_int_var(0, effort.most, "") for _ in self.slots]
        for amount, active in zip(self.amounts, self.active, strict=True):
            model.add(amount >= 1).only_enforce_if(active)
            model.add(amount == 0).only_enforce_if(~active)
        self.who = {person: model.new_bool_var("") if people[1:] else self.runs for person in people}
        shares = {
            k: [model.new_int_var(0, effort.most, "") for _ in self.slots] if people[1:] else self.amounts
            for k in people
        }
        for person, gives in self.who.items():
            model.add(total([*shares[person], 0]) == effort.steps * gives)
            for share in shares[person] if people[1:] else ():
                model.add(share <= effort.most * gives)
        if people[1:]:
            model.add(total([*self.who.values()]) == 1 * self.runs)
            for amount, *parts in zip(self.amounts, *shares.values(), strict=True):
                model.add(amount == total([*parts]))
        for person, resource, step in effort.who.loads():
            yield from (
                (resource, slot, step * own, step * effort.most)
                for slot, own in zip(self.slots, shares[person], strict=True)
            )

    def _pieces(self, split: Split) -> Iterator[Load]:
        model, task, active = self._model, self.task, self.active
        done: list[Expression] = [0]  # before each slot
        for each in active:
            done.append(count := model.new_int_var(0, max(mode.duration for mode in task.modes), ""))
            model.add(count == done[-2] + each)
        model.add(done[-1] == total([mode.duration * k for mode, k in zip(task.modes, self.modes, strict=True)]))
        begins = [both(model, each, negation(active[k - 1]) if k else True) for k, each in enumerate(active)]
        self.pauses = model.new_int_var(0, split.pauses, "")
        model.add_max_equality(self.pauses, 0, total([*begins]) - 1)
        is_cut = model.new_bool_var("")
        model.add(self.pauses == 0).only_enforce_if(~is_cut)
        model.add(self.pauses > 0).only_enforce_if(is_cut)
        for k, (slot, begin) in enumerate(zip(self.slots, begins, strict=True)):
            if task.start_times and task.start_times.first_from(slot) != slot:
                model.add_bool_or([negation(begin)])
            if split.least > 1:
                is_room = k + split.least <= len(active)
                model.add_bool_and(active[k : k + split.least] if is_room else [False]).only_enforce_if(begin, is_cut)
            if split.step > 1 and k:
                whole = Domain.from_values(range(0, len(active) + 1, split.step))
                model.add_linear_expression_in_domain(done[k], whole).only_enforce_if(begin)
        for mode, present in zip(task.modes, self.modes, strict=True):
            yield from self._in_mode(
                mode, active if len(task.modes) == 1 else [both(model, k, present) for k in active], done
            )
        for choice, roles in zip(task.choices, self.serves, strict=True):
            for member, resource, amount in choice.loads():
                yield from (
                    (resource, slot, amount * both(model, each, roles[member]), amount)
                    for slot, each in zip(self.slots, active, strict=True)
                )

    def _in_mode(self, mode: Mode, works: Sequence[Condition], done: Sequence[Expression]) -> Iterator[Load]:
        model, edges = self._model, sorted({0, mode.duration, *(edge for step in mode.steps for edge in step[1:3])})
        for slot, active, before in zip(self.slots, works, done, strict=False):
            yield from ((resource, slot, amount * active, amount) for resource, amount in mode.uses)
            stages = {first: model.new_bool_var("") for first in edges[:-1] if mode.steps}
            for first, end in pairwise(edges if stages else ()):
                model.add_linear_constraint(before, first, end - 1).only_enforce_if(stages[first])
            if stages:
                model.add(total([*stages.values()]) == 1 * active)
            for resource, first, end, amount in mode.steps:
                yield resource, slot, amount * total([each for at, each in stages.items() if first <= at < end]), amount

    def energy(self) -> dict[int, Expression]:
        """By resource."""
        if effort := self.task.effort:
            return {resource: effort.steps * step * self.who[person] for person, resource, step in effort.who.loads()}
        terms = defaultdict(list)
        for mode, present in zip(self.task.modes, self.modes, strict=True):
            for resource, first, end, amount in mode.pieces():
                terms[resource].append(amount * (end - first) * present)
            for choice, roles in zip(self.task.choices, self.serves, strict=True):
                for member, resource, amount in choice.loads():
                    terms[resource].append(if_true(self._model, present, amount * mode.duration * roles[member]))
        return {resource: total(each) for resource, each in terms.items()}

    @cached_property
    def end(self) -> Expression:
        return self._end

    def point(self, is_end: bool, time: Timetable | None) -> Expression:
        point = self._end if is_end else self.start
        if time is not None and (is_end, time) not in self._points:
            counts = [time.before(slot) for slot in range(max(self.task.latest_end, self.task.earliest) + 1)]
            self._points[is_end, time] = count = self._model.new_int_var(0, counts[-1], "")
            self._model.add_element(point, counts, count)
        return point if time is None else self._points[is_end, time]

    def shape(self, value: Reader) -> Shape | None:
        amounts = list(map(value, self.amounts))
        loaded = [k for k, amount in enumerate(amounts) if amount]
        if not loaded or (self.task.split and loaded[-1] - loaded[0] < len(loaded)):
            return None
        person = next((k for k, gives in self.who.items() if gives is True or value(gives)), -1)
        return Shape(tuple(amounts[loaded[0] : loaded[-1] + 1]), person)

    def hint_shape(self, start: int, mode: int, shape: Shape | None) -> None:
        loads = iter(() if mode == SKIPPED else shape.loads if shape else [1] * self.task.modes[mode].duration)
        for slot, amount in zip(self.slots, self.amounts, strict=True):
            self._model.add_hint(amount, min(amount.domain.max(), next(loads, 0)) if slot >= start else 0)
