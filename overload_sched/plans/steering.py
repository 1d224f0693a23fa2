"""Pins and cures: from the question to the problem, and from a suggestion's problem back to the question."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import date, datetime
from math import floor
from typing import Any

from overload_sched.errors import InputError, UnknownName, did_you_mean, known_name, quoted
from overload_sched.plans.model.cures import Cure
from overload_sched.plans.model.notes import Remarks
from overload_sched.plans.model.question import Question
from overload_sched.plans.model.values import Point
from overload_sched.plans.origin import Posed, question_of, source_of
from overload_sched.plans.overtime import limits_for
from overload_sched.problem.edits import has_time_off, shifted, with_horizon, with_pauses
from overload_sched.problem.model.fields import decimal
from overload_sched.problem.model.figures import Figure, distinct, exact, figure
from overload_sched.problem.model.problem import Activity, Problem, Resource

_SWITCHES: dict[str, tuple[str, Any]] = {
    "any_overlap": ("not_with", ()),
    "optional": ("skip_cost", 0),
    "any_start": ("start_times", None),
    "any_time": ("working_time", None),
}


class Tasks:
    """A problem's activities by the task that they stand for, and their slots as the planner's dates."""

    def __init__(self, problem: Problem) -> None:
        self.problem, self.calendar, self.plan = problem, problem.calendar, source_of(problem)
        self.activities = {each.name: each for each in problem.activities}
        self._named: list[dict[str, list[str]]] = [defaultdict(list), defaultdict(list), defaultdict(list)]
        by_id, by_name, folded = self._named
        ids, jobs = problem.origin.ids if problem.origin else {}, self.plan.jobs if self.plan else {}
        self._owners = {name: jobs[name].name if name in jobs else name for name in self.activities}
        for name, owner in self._owners.items():
            if name in ids and (name not in jobs or jobs[name].task.kind == "work"):
                by_id[ids[name]].append(name)
            by_name[owner].append(name)
        self._add_summaries()
        for key, names in (*by_name.items(), *by_id.items()):
            folded[key.casefold()] = names
        self._ids = ids

    def _add_summaries(self) -> None:
        """A summary task stands for all the work under it."""
        if self.plan is not None:
            network = self.plan.present.network
            for task in (each for each in network.plan.tasks if each.kind == "summary"):
                names = [each.name for job in network.under(task.uid) for each in self.plan.placed[job]]
                for named, key in zip(self._named, (network.outline.ids, network.outline.names), strict=False):
                    if key[task.uid] and not set(named.get(key[task.uid], ())) & self.plan.jobs.keys():
                        named[key[task.uid]] = names

    def is_work(self, activity: str) -> bool:
        """Whether it is a task's own, and does not just follow others."""
        return self.plan is None or (activity in self.plan.jobs and self.plan.jobs[activity].task.kind == "work")

    def find(self, task: str) -> list[str] | None:
        """By its ID, or else by its name."""
        keys = (task, task, task.casefold())
        return next((named[key] for named, key in zip(self._named, keys, strict=True) if key in named), None)

    def known(self, task: str, flag: str) -> list[str]:
        if (names := self.find(task)) is None:
            cure = did_you_mean(task, [*self._named[0], *self._named[1]])
            raise UnknownName.of(task, f"there is no task {quoted(task)}.{cure}", flag)
        return names

    def mark(self, activity: str) -> str:
        """What a question calls its task: the ID, if that is its alone."""
        mark = self._ids.get(activity, "")
        owners = {self._owners[each] for each in self._named[0].get(mark, ())}
        return mark if owners == {self._owners[activity]} else self._owners[activity]

    def start(self, activity: Activity, point: Point, flag: str) -> int:
        """The first slot from a point on in which it works. A milestone closes a plain date, if it follows anything."""
        if not isinstance(point, date):
            return point
        if (calendar := self.calendar) is None:
            raise InputError("a date needs a calendar. Give its first day with --start-date", flag)
        is_milestone = not any(duration for duration, _ in activity.ways())
        if is_milestone and not isinstance(point, datetime):
            ends = calendar.first_slot_from(point), calendar.slots_done_by(point)
            follows = any(link.after == activity.name and link.type[0] == "F" for link in self.problem.precedences)
            slot = activity.planned if activity.planned in ends else ends[follows]
        else:
            slot = calendar.first_slot_from(
                calendar.day_of(point) if calendar.slot == "day" and not is_milestone else point
            )
        if slot is None or slot < 0:
            raise InputError(f"{point} lies before the plan's first day, {calendar.start}. See --start-date", flag)
        time = activity.working_time
        return self.problem.working_times[time].timetable.first_from(slot) if time and not is_milestone else slot

    def opening(self, activity: Activity, slot: int) -> Point:
        """The inverse of `start`."""
        if self.calendar is None:
            return slot
        moment = self.calendar.start_of(slot)
        is_plain = slot % self.calendar.slots_per_day == 0 and any(duration for duration, _ in activity.ways())
        return self.calendar.day_of(moment) if is_plain else moment

    def end(self, point: Point, flag: str) -> int:
        if isinstance(point, date) and self.calendar is None:
            raise InputError("a date needs a calendar. Give its first day with --start-date", flag)
        return max(0, self.calendar.slots_done_by(point)) if self.calendar and isinstance(point, date) else int(point)  # type: ignore[arg-type]


def closing(problem: Problem, end: int) -> Point:
    """When work that ends at a slot is over: a day, if it fills that."""
    if problem.calendar is None or not end:
        return end
    if end % problem.calendar.slots_per_day:
        return problem.calendar.end_of(end - 1)
    return problem.calendar.day_of(problem.calendar.start_of(end - 1))


def pinned(problem: Problem, question: Question, notes: list[str]) -> Problem:
    if not question.pins:
        return problem
    tasks, remarks = Tasks(problem), Remarks()
    for task, point in question.pins.items():
        if task in question.saved and tasks.find(task) is None:
            remarks.task("Pinned in the saved question, but not in the file", task)
            continue
        activities = [tasks.activities[name] for name in tasks.known(task, "--pin")]
        if point is not None and len(set(map(tasks.mark, (each.name for each in activities)))) > 1:
            raise InputError(f"{quoted(task)} stands for several tasks, so it takes no date. Pin each of them", "--pin")
        for each in activities:
            if tasks.plan and tasks.plan.first_free(each.name) is None:
                remarks.task("Finished, under way or set by other work, so their pins change nothing", task)
                continue
            present = each.planned if each.start is None else each.start
            slot = present if point is None else tasks.start(each, point, "--pin")
            if slot is None:
                raise InputError(
                    f"{quoted(task)} has no start to stay at. Give one, as in {quoted(task + '=DATE')}", "--pin"
                )
            calendar = problem.calendar
            if calendar and isinstance(point, date) and each is activities[0] and each.duration != 0:
                begins = calendar.day_of(calendar.start_of(slot))
                if begins != calendar.day_of(point):
                    remarks.task("Pinned to a day on which they do not work, so they start on the next", task)
            tasks.activities[each.name] = replace(
                each, start=slot, start_times=None, split=None if tasks.plan else each.split
            )
    notes += remarks.sentences()
    return replace(problem, activities=list(tasks.activities.values()))


def cured(problem: Problem, question: Question, notes: list[str]) -> Problem:
    if not question.cures:
        return problem
    tasks, links, budgets = Tasks(problem), list(problem.precedences), dict(problem.budgets)
    resources = {each.name: each for each in problem.resources}
    for cure in question.cures:
        if cure.budget is not None:
            budgets[known_name(cure.budget, list(budgets), "budget", "--cure")] = cure.most or 0
            continue
        if cure.task is None:
            name = known_name(cure.resource, list(resources), "resource", "--cure")
            resources[name] = _with_more(problem, resources[name], cure)
            continue
        names = tasks.known(cure.task, "--cure")
        if cure.after is None:
            tasks.activities |= {name: _changed(tasks, tasks.activities[name], cure) for name in names}
            continue
        befores = tasks.known(cure.after, "--cure")
        found = [
            k
            for k, link in enumerate(links)
            if link.before in befores and link.after in names and cure.type in (None, link.type)
        ]
        if not found:
            notes.append(
                f"A cure changes the link from {quoted(cure.after)} to {quoted(cure.task)}, and there is none."
            )
        for k in found:
            links[k] = replace(
                links[k], lag=min(links[k].lag, floor((cure.lag or 0) / _hours_in_a_slot(problem) + 1e-4))
            )
    return replace(
        problem,
        activities=list(tasks.activities.values()),
        precedences=links,
        resources=list(resources.values()),
        budgets=budgets,
    )


def _hours_in_a_slot(problem: Problem) -> float:
    return problem.calendar.slot_minutes / 60 if problem.calendar else 1


def _with_more(problem: Problem, resource: Resource, cure: Cure) -> Resource:
    changes = {"ideal": cure.more_ideal, "max": cure.more_max, "min": cure.less_min and -cure.less_min}
    figures: dict[str, Any] = {
        field: shifted(old, figure(exact(by) * problem.parts), keep_zeros=has_time_off(problem))
        for field, by in (changes | {"max": cure.more_max or cure.more_ideal}).items()
        if by and (old := getattr(resource, field)) is not None
    }
    return replace(resource, **figures)


def _changed(tasks: Tasks, activity: Activity, cure: Cure) -> Activity:
    if cure.due is not None:
        return replace(activity, due=tasks.end(cure.due, "--cure"))
    if cure.release is not None:
        return replace(activity, release=tasks.start(replace(activity, working_time=None), cure.release, "--cure"))
    if cure.pauses is not None:
        return (
            activity if activity.effort else replace(activity, split=with_pauses(tasks.problem, activity, cure.pauses))
        )
    if cure.stand_in is None:
        changes: dict[str, Any] = {field: value for key, (field, value) in _SWITCHES.items() if getattr(cure, key)}
        return replace(activity, **changes)
    names = [each.name for each in tasks.problem.resources]
    new, old = (
        known_name(each, names, "resource", "--cure") for each in (cure.stand_in, cure.instead_of or cure.beside)
    )
    if cure.instead_of:
        return replace(activity, demand={new if name == old else name: each for name, each in activity.demand.items()})
    choices = [
        replace(k, among=[*k.among, new]) if old in k.among and new not in k.among else k for k in activity.choices
    ]
    return replace(activity, choices=choices)


def taking(problem: Problem, cure: Problem) -> Question:
    """What to add to a problem's question to ask for one that a suggestion has changed."""
    tasks, asked = Tasks(problem), dict[str, Any]()
    if cure.horizon != problem.horizon:
        asked["horizon"], problem = closing(problem, cure.horizon), with_horizon(problem, cure.horizon)
    if cure.rules != problem.rules:
        own = problem.origin.own_rules if isinstance(problem.origin, Posed) else len(problem.rules)
        if question_of(problem).max_overtime and cure.rules[:own] == problem.rules[:own]:
            asked["max_overtime"] = limits_for(problem, problem.rules[own:], cure.rules[own:])
        else:
            asked["rules"] = cure.rules[: len(cure.rules) - len(problem.rules[own:])]
    if cure.max_moves != problem.max_moves:
        asked["max_moves"] = cure.max_moves
    cures = [Cure(budget=name, most=most) for name, most in cure.budgets.items() if most != problem.budgets[name]]
    pins = dict[str, Point]()
    for old, new in zip(problem.activities, cure.activities, strict=True):
        if new.start not in (None, old.start):
            pins.setdefault(tasks.mark(old.name), tasks.opening(old, new.start or 0))
        elif old != new:
            cures += _of_activity(tasks, old, new)
    for was, link in zip(problem.precedences, cure.precedences, strict=True):
        if link.lag != was.lag:
            lag = round(link.lag * _hours_in_a_slot(problem), 6)
            ends = tasks.mark(link.after), tasks.mark(link.before)
            cures.append(Cure(task=ends[0], after=ends[1], type=link.type, lag=int(lag) if lag % 1 == 0 else lag))
    for before, after in zip(problem.resources, cure.resources, strict=True):
        for option, value in _of_resource(problem, before, after):
            if isinstance(value, Cure):
                cures.append(value)
            else:
                asked.setdefault(option, {})[after.name] = value
    return Question(**asked, pins=pins, cures=tuple(dict.fromkeys(cures)) or None)


def _of_activity(tasks: Tasks, old: Activity, new: Activity) -> Iterator[Cure]:
    task = tasks.mark(old.name)
    if new.due != old.due and new.due is not None:
        yield Cure(task=task, due=closing(tasks.problem, new.due))
    if new.release != old.release:
        yield Cure(task=task, release=tasks.opening(old, new.release))
    if new.split and new.split != old.split:
        yield Cure(task=task, pauses=new.split.pauses)
    for key, (field, _) in _SWITCHES.items():
        if getattr(new, field) != getattr(old, field):
            yield Cure.of({"task": task, key: True})
    for busy, name in zip(old.demand, new.demand, strict=False):
        if busy != name:
            yield Cure(task=task, stand_in=name, instead_of=busy)
    for was, choice in zip(old.choices, new.choices, strict=True):
        yield from (Cure(task=task, stand_in=name, beside=was.among[0]) for name in choice.among[len(was.among) :])


def _of_resource(problem: Problem, old: Resource, new: Resource) -> Iterator[tuple[str, Figure | Cure]]:
    """One figure for all time is an option of its own."""

    def people(amount: Any) -> Figure:
        return decimal(round(float(amount) / problem.parts, 6))

    def rise(field: str) -> Figure:
        return people(abs(max(distinct(getattr(new, field))) - max(distinct(getattr(old, field)))))

    is_plain = problem.goal != "finish" and not any(isinstance(each, tuple) for each in (new.ideal, new.max))
    for field, option in (("ideal", "ideal"), ("max", "maximum")):
        if getattr(new, field) != getattr(old, field):
            if is_plain:
                yield option, people(getattr(new, field))
            elif field == "ideal" or new.ideal == old.ideal:
                yield "", Cure.of({"resource": new.name, f"more_{field}": rise(field)})
    if new.min != old.min:
        yield "", Cure(resource=new.name, less_min=rise("min"))
