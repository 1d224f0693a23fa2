"""A problem as a CP-SAT model."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar

from overload_sched.cpsat.expressions import Condition, Expression, Term, total
from overload_sched.cpsat.overload import Overload
from overload_sched.cpsat.profile import Profile
from overload_sched.cpsat.sizing import Encoding, is_fixed, is_monotone, twins
from overload_sched.cpsat.spans import Span
from overload_sched.problem.indexed import Indexed, Link, Pool, Schedule, Task


class Timing(NamedTuple):
    """When a task runs, and a literal for each of its ways."""

    start: Term
    end: Expression
    ways: Sequence[Condition]


class Group(NamedTuple):
    """Tasks that can swap places, and how many of them start in each slot."""

    members: Sequence[int]
    counts: dict[int, IntVar]


class Compilation:
    """The model has no objective yet. A schedule costs `constant + cost`.

    `budget` leaves out schedules that cost more. With `exposed`, anything may be added to the model later, so no
    tasks are merged and every cost is exact. `poll` is called often while building, and may raise.
    """

    def __init__(
        self,
        indexed: Indexed,
        encoding: Encoding,
        *,
        budget: int | None = None,
        exposed: bool = False,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        self.model = CpModel()
        self.indexed, self.encoding, self._exposed, self._poll = indexed, encoding, exposed, poll
        self._profiles = [Profile(indexed.horizon) for _ in indexed.pools]
        self._spans: dict[int, Span] = {}  # of the tasks with one way, for the links between steps
        self._terms: list[Expression] = []
        self.groups = [self._group(each) for each in twins(indexed)] if encoding == "counts" and not exposed else []
        merged = {number for group in self.groups for number in group.members}
        self.timings = {k: self._timing(k, task) for k, task in enumerate(indexed.tasks) if k not in merged}
        for link in indexed.links:
            self._link_holds(link)
        self._time_is_paid()
        self.overloads = [self._overload(*pair, budget) for pair in zip(indexed.pools, self._profiles, strict=True)]
        self.constant = sum(term for term in self._terms if isinstance(term, int))
        self.cost = total([term for term in self._terms if not isinstance(term, int)])
        if budget is not None:
            self.model.add(self.cost <= budget - self.constant)

    def schedule(self, value: Callable[[Expression], int]) -> Schedule:
        """The schedule in a solution, which `value` reads."""
        starts, ways = [0] * len(self.indexed.tasks), [0] * len(self.indexed.tasks)
        for number, (start, _, chosen) in self.timings.items():
            starts[number] = start if isinstance(start, int) else value(start)
            if len(chosen) > 1:
                ways[number] = next(way for way, literal in enumerate(chosen) if value(literal))
        for members, counts in self.groups:
            slots = [slot for slot, count in counts.items() for _ in range(value(count))]
            for number, slot in zip(members, slots, strict=True):
                starts[number] = slot
        return Schedule(starts, ways)

    def hint(self, schedule: Schedule) -> None:
        for number, (start, _, chosen) in self.timings.items():
            task = self.indexed.tasks[number]
            if isinstance(start, IntVar):
                self.model.add_hint(start, max(task.earliest, min(task.latest, schedule.starts[number])))
            if isinstance(way := chosen[schedule.ways[number]], IntVar):
                self.model.add_hint(way, True)
        for members, counts in self.groups:
            starting = Counter(schedule.starts[number] for number in members)
            for slot, count in counts.items():
                self.model.add_hint(count, starting[slot])

    def _group(self, members: Sequence[int]) -> Group:
        self._poll()
        task, size = self.indexed.tasks[members[0]], len(members)
        way = task.ways[0]
        starts = range(task.earliest, task.last_start(way) + 1)
        if not way.uses:
            starts = starts[:1]
        counts = {slot: self.model.new_int_var(0, size, "") for slot in starts}
        self.model.add(total([*counts.values()]) == size)
        for pool, demand in way.uses if starts else ():
            reach = range(starts[0], starts[-1] + way.duration)
            self._profiles[pool].add_certain(reach, way.duration, demand, size)
            self._profiles[pool].add_starts(counts, way.duration, demand)
        return Group(members, counts)

    def _timing(self, number: int, task: Task) -> Timing:
        self._poll()
        model = self.model
        if is_fixed(task):
            end = task.earliest + task.ways[0].duration
            for pool, demand in task.ways[0].uses:
                self._profiles[pool].add_fixed(task.earliest, end, demand)
            return Timing(task.earliest, end, [True])
        name = self.indexed.problem.activities[number].name if self._exposed else ""
        start = model.new_int_var(task.earliest, max(task.earliest, task.latest), name)
        chosen: list[Condition] = [model.new_bool_var("") for _ in task.ways] if len(task.ways) > 1 else [True]
        if len(chosen) > 1:
            model.add_exactly_one(chosen)
        for way, present in zip(task.ways, chosen, strict=True):
            starts = range(task.earliest, task.last_start(way) + 1)
            if not starts or starts[-1] < task.latest:
                model.add(start <= task.last_start(way)).only_enforce_if(present)
            if starts and way.uses:
                ends = range(starts.start + way.duration, starts.stop + way.duration)
                span = Span(model, start, start + way.duration, present, starts, ends, way.duration)
                self._span_loads(span, way.duration, way.uses)
                if present is True:
                    self._spans[number] = span
        durations = [way.duration * present for way, present in zip(task.ways, chosen, strict=True)]
        return Timing(start, start + total(durations), chosen)

    def _span_loads(self, span: Span, duration: int, uses: Sequence[tuple[int, int]]) -> None:
        for pool, demand in uses:
            profile = self._profiles[pool]
            if span.present is True:
                profile.add_certain(span.reach, duration, demand)
            else:
                profile.add_movable(span.reach, demand, demand * duration * span.present)
            if self.encoding == "counts":
                profile.add_starts(span.pulses, duration, demand)
            elif self.encoding == "step":
                profile.add_loads((slot, demand * runs) for slot, runs in span.running.items())
            else:
                profile.add_interval(span.interval, demand)

    def _link_holds(self, link: Link) -> None:
        self._poll()
        before, after = self.timings[link.before], self.timings[link.after]
        source, target = before.end if link.from_end else before.start, after.end if link.to_end else after.start
        shortfall = source + link.lag - target  # never with -=, which changes a shared OR-Tools expression in place
        if link.cost is not None:
            self._pay(link.cost, shortfall, self.indexed.horizon + link.lag)
        elif not isinstance(shortfall, int) or shortfall > 0:
            self.model.add(shortfall <= 0)
            if self.encoding == "step" and link.before in self._spans and link.after in self._spans:
                self._steps_follow(link, self._spans[link.before], self._spans[link.after])

    def _steps_follow(self, link: Link, before: Span, after: Span) -> None:
        """The link slot by slot, which is far tighter in the LP than one row on the starts."""
        distance = link.distance(before.duration or 0, after.duration or 0)
        for slot in range(after.starts.start, min(after.starts[-1], before.starts[-1] + distance)):
            self.model.add_implication(after.started_by(slot), before.started_by(slot - distance))

    def _time_is_paid(self) -> None:
        indexed = self.indexed
        for number, (start, end, _) in self.timings.items():
            task = indexed.tasks[number]
            self._pay(task.late_cost, end - task.due, indexed.horizon - task.due)
            if task.planned is not None:
                self._pay(task.move_cost, start - task.planned, indexed.horizon - task.planned)
                self._pay(task.move_cost, task.planned - start, task.planned)
        if indexed.late_cost and self.timings:
            past = self.model.new_int_var(0, indexed.horizon - indexed.deadline, "")
            self.model.add_max_equality(past, [0, *(each.end - indexed.deadline for each in self.timings.values())])
            self._terms.append(indexed.late_cost * past)

    def _pay(self, price: int, excess: Expression, most: int) -> None:
        """Adds `price * max(0, excess)` to the cost. The excess is never above `most`."""
        if not price or most <= 0:
            return
        if isinstance(excess, int):
            self._terms.append(price * max(0, excess))
            return
        paid = self.model.new_int_var(0, most, "")
        if self._exposed:
            self.model.add_max_equality(paid, 0, excess)
        else:
            self.model.add(paid >= excess)
        self._terms.append(price * paid)

    def _overload(self, pool: Pool, profile: Profile, budget: int | None) -> Overload:
        self._poll()
        exact = self._exposed or self.encoding == "counts" or not all(map(is_monotone, pool.primitives))
        overload = Overload(self.model, pool, profile, exact=exact, budget=budget, poll=self._poll)
        overload.add_primitives(pool.primitives)
        self._terms += overload.price()
        return overload
