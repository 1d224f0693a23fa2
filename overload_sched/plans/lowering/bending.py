"""Tasks at any pace as efforts, tasks that may pause, and tasks that are kept apart."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from typing import Any, NamedTuple

from overload_sched.plans.lowering.activities import Activities, Placed
from overload_sched.plans.lowering.crew import Crew
from overload_sched.plans.lowering.grid import ceil
from overload_sched.plans.lowering.resources import Resources, is_decimal, steps_of
from overload_sched.plans.model.calendars import minutes_in
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.plan import Plan, Task
from overload_sched.plans.model.question import Question
from overload_sched.plans.remaining.jobs import Job, Load, Run
from overload_sched.problem.model.figures import figure


def settled(plan: Plan, question: Question, notes: Notes) -> Plan:
    """With each task's pace and pauses as its row and the question together have them."""

    def of(task: Task) -> Task:
        own = task.bending
        is_open = task.kind == "work" and task.active and not task.finished
        flexible = is_open and own.has_work and bool(question.flexible if own.flexible is None else own.flexible)
        if flexible and (task.modes or any(each.count > 1 or each.steps for each in task.assignments)):
            notes.inexact.task("Not flexible, as they have modes, steps or a crew to choose", task.name)
            flexible = False
        flexible &= not task.started or plan.policies.limits_bind
        pauses = max(question.split or 0, own.may_pause) if own.pauses is None else own.pauses
        new = own._replace(flexible=flexible, pauses=pauses * (is_open and not task.started and not flexible))
        return replace(task, bending=new) if flexible or new.pauses or own.flexible or own.pauses else task

    asked = question.flexible or question.split or any(any(each.bending[:3]) for each in plan.tasks)
    tasks = list(map(of, plan.tasks)) if asked else plan.tasks
    if not any(task.bending.flexible for task in tasks):
        if question.flexible:
            notes.say("--flexible changes nothing, as no task that remains has hours of work.")
        elif plan.policies.limits_bind and any(map(_could_be_flexible, tasks)):
            notes.say(
                "Work is spread evenly from each start to its due date. For any pace between them, use --flexible."
            )
    elif question.flexible and not plan.policies.limits_bind:
        notes.say(
            "With --flexible each task stays between its start and its finish. Without it, tasks may move further."
        )
    return replace(plan, tasks=tasks) if asked else plan


def _could_be_flexible(task: Task) -> bool:
    is_due = task.due or task.bending.has_finish or any(kind == "FINISH_NO_LATER_THAN" for kind, _ in task.constraints)
    return bool(task.bending.has_work and task.bending.flexible is None and task.start and is_due and task.assignments)


class _Work(NamedTuple):
    """In people times slots."""

    among: tuple[int, ...]
    amount: float
    most: float  # in one slot, unless the dates force more
    slots: int  # that the present plan spreads it over


class Bends:
    """It narrows each flexible task's dates to its window, before any link is made."""

    def __init__(self, activities: Activities, crew: Crew) -> None:
        self._placed, self._grid, self._crew, self._notes = activities.placed, activities.grid, crew, activities.notes
        self.efforts: dict[Placed, _Work] = {}
        self.jobs = {job for job in self._placed if job.is_flexible and crew.is_loaded(job) and job.state != "fixed"}
        for job in filter(self.jobs.__contains__, self._placed):
            for run, loads, placed in zip(job.shape.runs, job.loads, self._placed[job], strict=True):
                self._add(job, run, loads, placed)

    def _add(self, job: Job, run: Run, loads: list[Load], placed: Placed) -> None:
        own, track, start = job.task.bending, placed.track, placed.planned
        slots = placed.duration
        if start is not None:
            placed.release, end = max(placed.release, start), placed.present_end
            if job.left and start < (stored := track.slot(max(0, ceil(track.counted(job.left.finish)) - 1)) + 1) < end:
                end, slots = stored, track.count(stored) - track.count(start)  # today has not moved its finish
            if placed.latest is not None:
                placed.due, placed.latest = placed.end(placed.latest), None
            if own.has_finish and (placed.due is None or not self._crew.plan.policies.limits_bind):
                placed.due = end
        among = tuple(
            k for k in (loads[0].choice.among if loads[0].choice else loads[0][:1]) if k in self._crew.levelled
        )
        amount = round(sum(n * units for each in steps_of(loads, run, placed).values() for n, units in each), 7)
        if among and amount > 1e-3:
            day = minutes_in(run.calendar.usual_hours)
            size = day / self._grid.minutes if self._grid.calendar.slot == "day" else 1
            heads = max(1, min(each.units for each in job.task.assignments if each.resource == loads[0].resource) // 1)
            most = size * (own.daily / day if own.daily else 1 if self._crew.plan.policies.limits_bind else heads)
            if own.daily and amount > most * self._window(placed, slots) + 1e-6:
                self._notes.inexact.task(
                    "Their dates force more than their most hours a day, and the dates count", job.name
                )
            self.efforts[placed] = _Work(among, amount, most, slots)

    def _window(self, placed: Placed, slots: int) -> float:
        """In worked slots."""
        if placed.due is None:
            return slots if placed.pinned else math.inf
        return max(1, placed.track.count(placed.due) - placed.track.count(placed.release))

    @property
    def units(self) -> set[float]:
        """That must be counted exactly."""
        return {each for work in self.efforts.values() for each in (work.amount, work.most)}

    @property
    def paces(self) -> set[float]:
        """Of the present plan. It is better if they can be."""
        return {work.amount / work.slots for work in self.efforts.values()}

    def fields(
        self, resources: Resources, activities: Mapping[Placed, Mapping[str, Any]]
    ) -> Iterator[tuple[Placed, Any]]:
        """What each activity gains."""
        hour = 60 / self._grid.minutes
        units = {*resources.figures, *self.paces, *[hour] * (hour < 1 and is_decimal(hour))} if self.efforts else ()
        step = _common(map(resources.counted, units))
        for placed, work in self.efforts.items():
            amount, most = (max(1, int(Fraction(str(resources.counted(k))) / step)) for k in (work.amount, work.most))
            most = max(most, math.ceil(amount / self._window(placed, work.slots)))
            effort = {"from": [self._crew.names[uid] for uid in work.among], "over": work.slots}
            effort |= {"amount": figure(amount * step), "most": figure(most * step), "step": figure(step)}
            yield placed, {"duration": None, "demand": {}, "effort": effort, "start_times": None}
        names = {job.task.uid: [each.name for each in runs] for job, runs in self._placed.items()}
        for job, runs in self._placed.items():
            if job.task.bending.pauses and self._crew.is_loaded(job) and not runs[0].pinned:
                yield runs[0], self._pauses(job, activities[runs[0]])
            if job.task.not_with and job.state != "finished":
                others = [name for uid in dict.fromkeys(job.task.not_with) for name in names.get(uid, ())]
                yield from ((placed, {"not_with": others}) for placed in runs)

    def _pauses(self, job: Job, activity: Mapping[str, Any]) -> dict[str, Any]:
        placed, *others = self._placed[job]
        if others:
            self._notes.inexact.task("They do not pause, as their people have different days off", job.name)
            return {}
        day = max(1, minutes_in(job.shape.calendar.usual_hours) // self._grid.minutes)
        lengths = [each["duration"] for each in activity.get("modes") or [activity]]
        step = 1 if any(length % day for length in lengths) else day
        if max(lengths) < 2 * step:
            return {}
        fields: dict[str, Any] = {"split": {"pauses": job.task.bending.pauses, "least": step, "step": step}}
        if activity.get("start") is not None and activity.get("due") is None:  # a constraint leaves it no room
            fields["due"] = placed.end(activity["start"])
        return fields


def _common(figures: Iterable[float]) -> Fraction:
    """The largest step that divides them all."""
    exact = [Fraction(str(each)) for each in figures]
    below = math.lcm(*(each.denominator for each in exact))
    return Fraction(math.gcd(*(int(each * below) for each in exact)) or 1, below)
