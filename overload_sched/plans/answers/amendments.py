"""What a question changes in the planner's own data, so that it can be written into their file."""

from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import NamedTuple

from overload_sched.errors import quoted
from overload_sched.plans.lowering.lowered import Lowered
from overload_sched.plans.model.cures import Cure
from overload_sched.plans.model.plan import Link, Resource, Task
from overload_sched.plans.origin import question_of
from overload_sched.plans.remaining.jobs import Job
from overload_sched.plans.remaining.network import bounds_of
from overload_sched.plans.steering import Tasks
from overload_sched.problem.model.problem import Activity, Problem
from overload_sched.problem.wording import Words, number

_LISTED = 8


class NewDate(NamedTuple):
    """For one of a task's constraints, or for the start that a list pins it to, whose `kind` is "PIN"."""

    said: str
    task: Task
    kind: str
    old: datetime
    new: datetime


class NewLag(NamedTuple):
    said: str
    link: Link
    minutes: int


class NewCrew(NamedTuple):
    said: str
    resource: Resource
    field: str  # "ideal" or "max"
    people: float


class NewDeadline(NamedTuple):
    said: str
    moment: datetime


class Other(NamedTuple):
    """No format has a place for it."""

    said: str


Amendment = NewDate | NewLag | NewCrew | NewDeadline | Other


def amendments_of(problem: Problem, lowered: Lowered) -> list[Amendment]:
    return _once(_Amending(problem, lowered).all())


def _once(amendments: Iterable[Amendment]) -> list[Amendment]:
    return list({(each.said, each.kind if isinstance(each, NewDate) else ""): each for each in amendments}.values())


def notes_on(written: Iterable[Amendment], lacking: Iterable[Amendment]) -> list[str]:
    def listing(amendments: Iterable[Amendment]) -> str:
        said = list(dict.fromkeys(each.said for each in amendments))
        return "; ".join(said[:_LISTED]) + f"; and {len(said) - _LISTED:,} more" * (len(said) > _LISTED)

    openings = "The file now has", "The file lacks what the new dates rest on, so see to it yourself:"
    return [
        f"{opening} {text}."
        for opening, each in zip(openings, (written, lacking), strict=True)
        if (text := listing(each))
    ]


class _Amending:
    def __init__(self, problem: Problem, lowered: Lowered) -> None:
        self.problem, self.lowered, self.question = problem, lowered, question_of(problem)
        self.words, self.grid = Words(problem), lowered.grid

    def all(self) -> Iterator[Amendment]:
        question = self.question
        if question.horizon is not None:
            moment = self.grid.moment(self.problem.horizon, closing=True)
            yield NewDeadline(f"the deadline of {self.words.end(self.problem.horizon)}", moment)
        yield from self._crew()
        if not (question.cures or question.pins):
            return
        tasks = Tasks(self.problem)
        for task, point in (question.pins or {}).items():
            for job, activity in self._work(tasks, task) if point is not None else ():
                yield from self._pin(job, activity)
        for cure in question.cures or ():
            if cure.task is None:
                yield Other(f"the change to {quoted(cure.resource or cure.budget)}")
            for job, activity in self._work(tasks, cure.task) if cure.task else ():
                yield from self._of_cure(cure, job, activity, tasks)

    def _work(self, tasks: Tasks, task: str) -> Iterator[tuple[Job, Activity]]:
        jobs = self.lowered.jobs
        return (
            (jobs[name], tasks.activities[name])
            for name in tasks.find(task) or ()
            if name in jobs and jobs[name].name == name
        )

    def _crew(self) -> Iterator[Amendment]:
        for name, supply in self.lowered.supplies.items():
            for field, figure in supply.given.items():
                if isinstance(figure, Iterable):
                    yield Other(f"the {field} of {quoted(name)}")
                elif figure is not None and not _is_stated(supply.resource, field, figure):
                    people = number(figure / self.lowered.file.terms.get("parts", 1))
                    said = (
                        f"{people} available of {quoted(name)}"
                        if field == "ideal"
                        else f"a max of {people} for {quoted(name)}"
                    )
                    yield NewCrew(said, supply.resource, field, float(figure))

    def _pin(self, job: Job, activity: Activity) -> Iterator[Amendment]:
        """Only a pin that overrides one of the file's own is a change to it."""
        if activity.start is None or activity.start == self.lowered.placed[job][0].planned:
            return
        start = self.grid.moment(activity.start, job.shape.calendar)
        said = f"{self.words.task(activity.name)} pinned to {self.words.start(activity.start)}"
        if job.task.pin:
            yield NewDate(said, job.task, "PIN", job.task.pin, start)
        for bound in bounds_of(job.task):
            if bound.upper and bound.kind.endswith("_ON"):
                yield NewDate(
                    said, job.task, bound.kind, bound.moment, job.shape.end(start) if bound.side == "F" else start
                )

    def _of_cure(self, cure: Cure, job: Job, activity: Activity, tasks: Tasks) -> Iterator[Amendment]:
        name, found = self.words.task(activity.name), list[Amendment]()
        said = f"the change to {name}"
        if cure.after is not None:
            befores = {each.task.uid for each, _ in self._work(tasks, cure.after)}
            minutes = round((cure.lag or 0) * (60 if self.problem.calendar else self.grid.minutes))
            said = f"a shorter lag from {quoted(cure.after)} to {name}"
            links = (each for each in self.lowered.file.links if each.after == job.task.uid and each.before in befores)
            found += (NewLag(said, link, minutes) for link in links if cure.type in (None, link.type))
        elif cure.due is not None and activity.due is not None:
            said, due = (
                f"{name} due {self.words.at} {self.words.end(activity.due)}",
                self.grid.moment(activity.due, closing=True),
            )
            for bound in (each for each in bounds_of(job.task) if each.upper):
                moment = due if bound.side == "F" else job.shape.begin(job.shape.start_for(due))
                found += [NewDate(said, job.task, bound.kind, bound.moment, moment)] * (moment > bound.moment)
        elif cure.release is not None:
            said, start = (
                f"{name} released {self.words.at} {self.words.start(activity.release)}",
                self.grid.moment(activity.release),
            )
            for bound in (each for each in bounds_of(job.task) if not each.upper):
                moment = start if bound.side == "S" else job.shape.end(start)
                found += [NewDate(said, job.task, bound.kind, bound.moment, moment)] * (moment < bound.moment)
        yield from found or [Other(said)]


def _is_stated(resource: Resource, field: str, figure: float) -> bool:
    if stated := resource.figures.get(field):
        return stated == (figure, ())
    return field == "ideal" and {each.units for each in resource.availability} == {figure}
