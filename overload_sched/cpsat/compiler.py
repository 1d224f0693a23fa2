"""A problem as a CP-SAT model."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ortools.sat.python.cp_model import CpModel, IntVar

from overload_sched.cpsat.bending import BentTiming
from overload_sched.cpsat.capacity import add_capacity
from overload_sched.cpsat.expressions import Condition, Expression, both, if_true, negation, total
from overload_sched.cpsat.loading import Loading
from overload_sched.cpsat.overload import Overload
from overload_sched.cpsat.profile import Profile
from overload_sched.cpsat.sizing import Encoding, is_plain, twins
from overload_sched.cpsat.timings import Reader, Timing, allowed_starts
from overload_sched.problem.model.primitives import is_monotone
from overload_sched.problem.numeric.indexed import Indexed, Link, Resource, Schedule, Task
from overload_sched.problem.numeric.timing import last_before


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
        merge: bool = True,
        poll: Callable[[], None] = lambda: None,
    ) -> None:
        self.model = CpModel()
        self.indexed, self.encoding, self.exposed, self._poll = indexed, encoding, exposed, poll
        self._loading = Loading(self.model, indexed, encoding)
        self._terms: list[Expression] = []
        merges = encoding == "counts" and merge and not exposed
        self.groups = [self._group(each) for each in twins(indexed)] if merges else []
        merged = {number for group in self.groups for number in group.members}
        self.timings = {k: self._timing(k, task) for k, task in enumerate(indexed.tasks) if k not in merged}
        self.bent = {k: timing for k, timing in self.timings.items() if isinstance(timing, BentTiming)}
        for link in indexed.links:
            self._link_holds(link)
        for timing in self.timings.values():
            self._time_is_paid(timing)
        self._last_end_is_paid()
        self._few_move()
        self._budgets_hold()
        self.overloads: list[Overload] = []  # if `exposed`, one for each resource
        for resource, profile in zip(indexed.resources, self._loading.profiles, strict=True):
            self._load_is_paid(resource, profile, budget)
        self.constant = sum(term for term in self._terms if isinstance(term, int))
        self.cost = total([term for term in self._terms if not isinstance(term, int)])
        if budget is not None:
            self.model.add(self.cost <= budget - self.constant)

    def schedule(self, value: Reader) -> Schedule:
        """The schedule in a solution, which `value` reads."""
        starts, modes, teams = [0] * len(self.indexed.tasks), [0] * len(self.indexed.tasks), {}
        for number, timing in self.timings.items():
            starts[number], modes[number], team = timing.read(value)
            if team:
                teams[number] = team
        shapes = {number: shape for number, timing in self.bent.items() if (shape := timing.shape(value))}
        for members, counts in self.groups:
            slots = [slot for slot, count in counts.items() for _ in range(value(count))]
            for number, slot in zip(members, slots, strict=True):
                starts[number] = slot
        return Schedule(starts, modes, teams, shapes)

    def hint(self, schedule: Schedule) -> None:
        for number, timing in self.timings.items():
            timing.hint(int(schedule.starts[number]), int(schedule.modes[number]), schedule.teams.get(number, ()))
        for number, bent in self.bent.items():
            bent.hint_shape(schedule.starts[number], schedule.modes[number], schedule.shapes.get(number))
        for members, counts in self.groups:
            starting = Counter(schedule.starts[number] for number in members)
            for slot, count in counts.items():
                self.model.add_hint(count, starting[slot])

    def moves(self, timing: Timing) -> Condition:
        """Whether a task that has a planned start starts anywhere else."""
        if isinstance(timing.start, int):
            return timing.start != timing.task.planned
        stays = self.model.new_bool_var("")
        self.model.add(timing.start == timing.task.planned).only_enforce_if(stays)
        self.model.add(timing.start != timing.task.planned).only_enforce_if(~stays)
        return both(self.model, ~stays, timing.runs)

    def _group(self, members: Sequence[int]) -> Group:
        self._poll()
        task, size = self.indexed.tasks[members[0]], len(members)
        starts = allowed_starts(task, task.modes[0])
        counts = {
            slot: self.model.new_int_var(0, size, "") for slot in (starts if task.modes[0].pieces() else starts[:1])
        }
        self.model.add(total([*counts.values()]) == size)
        self._loading.add_group(task, counts, size)
        return Group(members, counts)

    def _timing(self, number: int, task: Task) -> Timing:
        self._poll()
        timing = (BentTiming if task.bends else Timing)(
            self.model, task, self.indexed.problem.activities[number].name if self.exposed else ""
        )
        self._loading.add(timing)
        return timing

    def _link_holds(self, link: Link) -> None:
        self._poll()
        before, after = self.timings[link.before], self.timings[link.after]
        # Never with -=, which changes a shared OR-Tools expression in place.
        shortfall = before.point(link.from_end, link.time) + link.lag - after.point(link.to_end, link.time)
        if link.cost is not None:
            self._pay(link.cost, shortfall, self.indexed.horizon + link.lag, both(self.model, before.runs, after.runs))
        elif not isinstance(shortfall, int) or shortfall > 0:
            self.model.add(shortfall <= 0).only_enforce_if(
                [each.runs for each in (before, after) if each.runs is not True]
            )
            if self.encoding == "step" and all(map(_is_stepped, (before, after))):
                self._steps_follow(link, before, after)

    def _steps_follow(self, link: Link, before: Timing, after: Timing) -> None:
        """The link slot by slot, which is far tighter in the LP than one row on the starts."""
        [(_, leading)], [(_, following)] = before.spans, after.spans
        for slot in following.starts[:-1]:
            if (last := last_before(link, before.task, after.task, slot)) >= leading.starts[-1]:
                break
            self.model.add_implication(following.started_by(slot), leading.started_by(last))

    def _time_is_paid(self, timing: Timing) -> None:
        task, horizon, runs = timing.task, self.indexed.horizon, timing.runs
        if task.late_cost:
            self._pay(task.late_cost, timing.end - task.due, horizon - task.due, runs)
        if task.planned is not None:
            self._pay(task.move_cost, timing.start - task.planned, horizon - task.planned, runs)
            self._pay(task.move_cost, task.planned - timing.start, task.planned, runs)
        if task.change_cost:
            self._terms.append(task.change_cost * self.moves(timing))
        if task.split and isinstance(timing, BentTiming):
            self._terms.append(task.split.cost * timing.pauses)
        if task.skip_cost:
            self._terms.append(task.skip_cost * negation(runs))

    def _last_end_is_paid(self) -> None:
        indexed, model = self.indexed, self.model
        if indexed.late_cost and self.timings:
            past = model.new_int_var(0, indexed.horizon - indexed.deadline, "")
            ends = [if_true(model, each.runs, each.end) for each in self.timings.values()]
            model.add_max_equality(past, [0, *(end - indexed.deadline for end in ends)])
            self._terms.append(indexed.late_cost * past)

    def _few_move(self) -> None:
        if (most := self.indexed.max_moves) is not None:
            planned = [timing for timing in self.timings.values() if timing.task.planned is not None]
            self.model.add(total([self.moves(each) + negation(each.runs) for each in planned]) <= most)

    def _budgets_hold(self) -> None:
        spent: list[list[Expression]] = [[] for _ in self.indexed.budgets]
        for timing in self.timings.values() if spent else ():
            for mode, present in zip(timing.task.modes, timing.modes, strict=True):
                for budget, amount in mode.spends:
                    spent[budget].append(amount * present)
        for terms, most in zip(spent, self.indexed.budgets, strict=True):
            self.model.add(total(terms) <= most)

    def _pay(self, price: int, excess: Expression, most: int, applies: Condition) -> None:
        """Adds `price * max(0, excess)` to the cost. Where it `applies`, the excess is never above `most`."""
        if not price or most <= 0:
            return
        if isinstance(excess, int):
            self._terms.append(price * max(0, excess) * applies)
            return
        paid = self.model.new_int_var(0, most, "")
        if self.exposed:
            self.model.add_max_equality(paid, 0, if_true(self.model, applies, excess))
        else:
            self.model.add(paid >= excess).only_enforce_if([] if applies is True else [applies])
        self._terms.append(price * paid)

    def _load_is_paid(self, resource: Resource, profile: Profile, budget: int | None) -> None:
        self._poll()
        for index, least in enumerate(resource.floor or ()):
            if least > profile.base[index]:
                self.model.add(total(profile.terms.get(index, [])) >= least - profile.base[index])
        if is_plain(resource) and not self.exposed:
            self._terms.append(add_capacity(self.model, resource, profile))
            return
        exact = self.exposed or self.encoding == "counts" or not all(map(is_monotone, resource.primitives))
        overload = Overload(self.model, resource, profile, exact=exact, budget=budget, poll=self._poll)
        overload.add_primitives(resource.primitives)
        self._terms += overload.price()
        self.overloads.append(overload)


def _is_stepped(timing: Timing) -> bool:
    return len(timing.spans) == 1 and timing.spans[0][1].present is True and bool(timing.spans[0][0].pieces())
