"""Puts each task's work on the resources' profiles: as intervals, or as terms in each period's load."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ortools.sat.python.cp_model import CpModel

from overload_sched.cpsat.bending import BentTiming
from overload_sched.cpsat.expressions import Condition, Expression, both, if_true, total
from overload_sched.cpsat.profile import Profile
from overload_sched.cpsat.sizing import Encoding, encodings_by_resource
from overload_sched.cpsat.spans import Span
from overload_sched.cpsat.timings import Timing
from overload_sched.problem.numeric.indexed import Indexed, Mode, Step, Task


class Loading:
    def __init__(self, model: CpModel, indexed: Indexed, encoding: Encoding) -> None:
        self._model, self._periods = model, [resource.period for resource in indexed.resources]
        self._encodings = encodings_by_resource(indexed, encoding)
        self.profiles = [Profile(len(resource.ideal)) for resource in indexed.resources]

    def add_group(self, task: Task, counts: Mapping[int, Expression], size: int) -> None:
        """`size` tasks like this one, of which `counts` says how many start in each slot."""
        for step in task.modes[0].pieces() if counts else ():
            self._make_room(task, step, list(counts), True, size)
            self.profiles[step.resource].add_loads(self._by_start(task, step, counts))

    def add(self, timing: Timing) -> None:
        task = timing.task
        if isinstance(timing, BentTiming):
            for resource, slot, load, most in timing.loads:
                index = slot // self._periods[resource]
                self.profiles[resource].add_reach(range(index, index + 1), most)
                self.profiles[resource].add_loads([(index, load)])
            for resource, energy in timing.energy().items():
                self.profiles[resource].energy.append(energy)
        for step in task.modes[0].pieces() if isinstance(timing.start, int) else ():
            self._add_fixed(task, step)
        for mode, span in timing.spans:
            for step in mode.pieces():
                self._make_room(task, step, span.starts, span.present)
                if self._encodings[step.resource] == "filler":
                    self.profiles[step.resource].add_interval(span.interval(step.first, step.end), step.amount)
                else:
                    self.profiles[step.resource].add_loads(self._by_period(task, step, span))
            for choice, roles in zip(task.choices if mode.duration else (), timing.serves, strict=False):
                for member, resource, amount in choice.loads():
                    if amount:
                        serves: Condition = roles[member]
                        if len(task.modes) > 1:
                            serves = both(self._model, serves, span.present)
                        self._add_role(task, mode, span, resource, amount, serves)

    def _add_fixed(self, task: Task, step: Step) -> None:
        profile, period = self.profiles[step.resource], self._periods[step.resource]
        if task.time is None and period == 1:
            profile.add_fixed(task.earliest + step.first, task.earliest + step.end, step.amount)
        else:
            for index, load in task.loads(step, task.earliest, period):
                profile.add_fixed(index, index + 1, load)

    def _add_role(self, task: Task, mode: Mode, span: Span, resource: int, amount: int, serves: Condition) -> None:
        """The work of a resource that is in the team if it `serves`."""
        model, profile = self._model, self.profiles[resource]
        self._make_room(task, Step(resource, 0, mode.duration, amount), span.starts, serves)
        if self._encodings[resource] == "filler":
            profile.add_interval(
                model.new_optional_fixed_size_interval_var(span.start, mode.duration, serves, ""), amount
            )
            return
        slots: defaultdict[int, list[Expression]] = defaultdict(list)
        for index, worked in self._by_period(task, Step(resource, 0, mode.duration, 1), span):
            slots[index].append(worked)
        most = min(mode.duration, self._periods[resource])
        profile.add_loads((index, amount * if_true(model, serves, total(each), most)) for index, each in slots.items())

    def _make_room(self, task: Task, step: Step, starts: Sequence[int], present: Condition, count: int = 1) -> None:
        profile, period, length = self.profiles[step.resource], self._periods[step.resource], step.end - step.first
        first, end = _worked(task, starts[0]) + step.first, _worked(task, starts[-1]) + step.end
        if task.time is None and period == 1:
            profile.add_reach(range(first, end), count * step.amount)
        else:
            for index, slots in task.loads(
                Step(step.resource, step.first, step.first + end - first, 1), starts[0], period
            ):
                profile.add_reach(range(index, index + 1), count * step.amount * min(slots, length))
        profile.energy.append(count * step.amount * length * present)
        if present is True and period == 1:
            profile.work[step.amount] += count * length

    def _by_start(self, task: Task, step: Step, counts: Mapping[int, Expression]) -> Iterator[tuple[int, Expression]]:
        period = self._periods[step.resource]
        for start, count in counts.items():
            if task.time is None and period == 1:
                term = step.amount * count
                yield from ((slot, term) for slot in range(start + step.first, start + step.end))
            else:
                yield from ((index, load * count) for index, load in task.loads(step, start, period))

    def _by_period(self, task: Task, step: Step, span: Span) -> Iterator[tuple[int, Expression]]:
        """Terms of the load. A step covers a worked slot if the task starts so many worked slots before it."""
        if self._encodings[step.resource] == "counts":
            yield from self._by_start(task, step, span.pulses)
            return
        period, slot_of = self._periods[step.resource], task.time.slot if task.time else int
        covers: Counter[tuple[int, int, int]] = Counter()
        for worked in range(_worked(task, span.starts[0]) + step.first, _worked(task, span.starts[-1]) + step.end):
            after, until = (span.rank(slot_of(worked - offset)) for offset in (step.end, step.first))
            if after < until:
                covers[slot_of(worked) // period, after, until] += 1
        for (index, after, until), slots in covers.items():
            yield index, step.amount * slots * span.starts_among(after, until)


def _worked(task: Task, slot: int) -> int:
    return task.time.before(slot) if task.time else slot
