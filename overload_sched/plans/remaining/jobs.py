"""What remains to be done of each task: whose working time it runs in, for how long, and at what load."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import lru_cache
from itertools import pairwise
from typing import Literal, NamedTuple

from overload_sched.plans.model.calendars import ALWAYS, WorkCalendar
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.plan import Assignment, Stretch, Task

State = Literal["finished", "under way", "fixed", "free"]


# Calendars are equal whatever they are called, so the name is part of what is asked.
@lru_cache(maxsize=1024)
def _trimmed(calendar: WorkCalendar, name: str, first: date) -> WorkCalendar:
    return calendar.since(first)


@lru_cache(maxsize=1024)
def _shared(one: WorkCalendar, other: WorkCalendar) -> WorkCalendar:
    return one & other


class Span(NamedTuple):
    start: datetime
    finish: datetime


class Run(NamedTuple):
    """So much working time on one calendar, from the start of a job."""

    calendar: WorkCalendar
    minutes: int

    def span(self, start: datetime) -> Span:
        return Span(self.calendar.next_start(start), self.calendar.advance(start, self.minutes))


class Shape(NamedTuple):
    """People with different days off each do their share in their own time, so a job has a run for each calendar."""

    runs: tuple[Run, ...]  # the one that now ends last comes first
    milestone: str = "either"
    opens: WorkCalendar | None = None  # it starts in this working time, though it runs in its people's

    @property
    def calendar(self) -> WorkCalendar:
        return self.runs[0].calendar

    @property
    def minutes(self) -> int:
        return self.runs[0].minutes

    def begin(self, moment: datetime) -> datetime:
        """Where it starts if it may from this moment on."""
        if self.minutes:
            moment = self.opens.next_start(moment) if self.opens else moment
            return min(run.calendar.next_start(moment) for run in self.runs)
        stays = self.milestone == "finish" or (
            self.milestone == "either" and self.calendar.last_finish(moment) == moment
        )
        return moment if stays else self.calendar.next_start(moment)

    def starting(self, calendar: WorkCalendar) -> WorkCalendar:
        """The time in which a run on this calendar can begin."""
        shared = self.opens and _shared(calendar, self.opens)
        return shared if shared and any(shared.week) and shared != calendar else calendar

    def end(self, start: datetime) -> datetime:
        return max(run.calendar.advance(start, run.minutes) for run in self.runs)

    def start_for(self, finish: datetime) -> datetime:
        return min(run.calendar.advance(finish, -run.minutes) for run in self.runs)

    def same(self, one: datetime, other: datetime) -> bool:
        """Whether no work lies between two starts: Friday evening is Monday morning."""
        return one == other or not any(run.calendar.between(one, other) for run in self.runs)


class Load(NamedTuple):
    """So many units of a resource, between two counts of working minutes from the start of a run."""

    resource: int
    first: int
    last: int
    units: float
    choice: Assignment | None = None  # where others could do it in that resource's place


@dataclass(eq=False, slots=True)
class Job:
    task: Task
    name: str
    shape: Shape
    stored: datetime | None  # where the file begins the work that remains
    state: State = "free"
    loads: list[list[Load]] = field(default_factory=lambda: [[]])  # for each run
    shares: dict[int, int] = field(default_factory=dict)  # by resource: its run

    @property
    def resources(self) -> set[int]:
        """Those that have, or could be given, work that remains."""
        return {uid for loads in self.loads for k in loads for uid in (k.choice.among if k.choice else [k.resource])}

    @property
    def is_flexible(self) -> bool:
        """Then each of its people has a run of their own."""
        return bool(self.task.bending.flexible) and all(self.loads)

    @property
    def is_late_as_possible(self) -> bool:
        return any(kind == "AS_LATE_AS_POSSIBLE" for kind, _ in self.task.constraints)

    def is_shaped(self, resource: int) -> bool:
        """Whether a resource's work has pauses or changes of pace."""
        own = sorted(load[1:4] for loads in self.loads for load in loads if load.resource == resource)
        return any(one[1] != other[0] or abs(one[2] - other[2]) > 1e-6 for one, other in pairwise(own))

    def span(self, start: datetime | None) -> Span | None:
        return None if start is None else self.whole(start)

    @property
    def left(self) -> Span | None:
        """The work that remains, as the file has it."""
        return None if self.stored is None else Span(self.stored, self.shape.end(self.stored))

    def whole(self, start: datetime) -> Span:
        """The task's own start and finish, if what remains of it begins at `start`."""
        task = self.task
        if self.state == "finished" and task.start and task.finish:
            return Span(task.start, max(task.start, task.finish))
        return Span(min(task.start or start, start) if task.started else start, self.shape.end(start))


class Jobs:
    """Makes the job of a task."""

    def __init__(self, outline: Outline, notes: Notes, first: date | None = None) -> None:
        self.outline, self.plan, self.notes = outline, outline.plan, notes
        moments = [*(task.start for task in self.plan.tasks), *(each.start for each in self.plan.projects)]
        days = [first, self.plan.grid and self.plan.grid.start, *(each.date() for each in moments if each)]
        self._opening = min((day for day in days if isinstance(day, date)), default=date.min)

    def calendar(self, calendar: WorkCalendar | None) -> WorkCalendar:
        """Without days off before the plan, which would tell apart calendars that are the same for it."""
        return _trimmed(stated := calendar or self.plan.calendar, stated.name, self._opening)

    def of(self, task: Task) -> Job:
        name, own = self.outline.names[task.uid], self.calendar(task.calendar)
        if task.finished:
            start = task.start or task.finish
            return Job(task, name, Shape((Run(own, 0),), "finish"), task.finish or start, "finished")
        groups = self._groups(task, own)
        span = _remaining(task, next(iter(groups)) if len(groups) == 1 else own)
        runs = [Run(calendar, _length(task, span, calendar, each, len(groups))) for calendar, each in groups.items()]
        if span and len(runs) > 1:
            runs.sort(key=lambda run: (bool(run.minutes), run.span(span.start).finish), reverse=True)
            runs[0] = Run(runs[0].calendar, runs[0].calendar.between(*span))
        runs = [runs[0], *(run for run in runs[1:] if run.minutes)]
        shape = Shape(tuple(runs), task.milestone)
        start = span and (shape.begin(span.start) if shape.minutes else span.start)
        if task.timed_by == "resources" and self.plan.coded and start and not task.started and shape.minutes:
            opening = shape._replace(opens=own)  # Primavera's way, unless the file shows another
            shape = opening if opening.begin(start) == start and set(groups) != {own} else shape
        job = Job(task, name, shape, start, "under way" if task.started and start else "free")
        job.loads = [[load for each in groups[run.calendar] for load in _loads(each, run, start)] for run in runs]
        job.shares = {each.resource: k for k, run in enumerate(runs) for each in groups[run.calendar]}
        if job.is_flexible:
            apart: dict[tuple[int, int], tuple[Run, list[Load]]] = {}
            for run, load in ((run, load) for run, loads in zip(runs, job.loads, strict=True) for load in loads):
                apart.setdefault((load.resource, id(load.choice) if load.choice else 0), (run, []))[1].append(load)
            job.shape = shape._replace(runs=tuple(run for run, _ in apart.values()))
            job.loads, job.shares = [own for _, own in apart.values()], {key[0]: k for k, key in enumerate(apart)}
        return job

    def _groups(self, task: Task, own: WorkCalendar) -> dict[WorkCalendar, list[Assignment]]:
        """The assignments that still have work, by the calendar that they follow."""
        groups: dict[WorkCalendar, list[Assignment]] = {}
        for each in task.assignments:
            resource = self.plan.resources.get(each.resource)
            if resource and resource.kind in ("work", "role") and (each.units if each.work is None else each.work) > 0:
                follows = (
                    not each.among and resource.calendar and self._followed(task, own, self.calendar(resource.calendar))
                )
                groups.setdefault(follows or own, []).append(each)
        return groups or {own: []}

    def _followed(self, task: Task, own: WorkCalendar, theirs: WorkCalendar) -> WorkCalendar:
        if task.timed_by == "task" or task.kind != "work" or (own == ALWAYS and task.timed_by != "both"):
            return own
        shared: WorkCalendar = theirs
        if task.timed_by == "both" or (task.timed_by == "duration" and task.calendar):
            shared = self.calendar(_shared(own, theirs))
        if not any(shared.week):
            return own
        if task.timed_by != "duration" or list(map(bool, shared.week)) != list(map(bool, own.week)):
            return shared
        stretched = task.start and task.finish and own.between(task.start, task.finish) > task.minutes
        if stretched and task.start and task.finish and shared.between(task.start, task.finish) == task.minutes:
            return shared
        if any(not hours and own.hours_on(day) for day, hours in shared.exceptions.items()):
            cause = "A fixed duration runs on through a resource's day off, whose work then counts as overload"
            self.notes.inexact.task(cause, self.outline.names[task.uid])
        return own


def _remaining(task: Task, calendar: WorkCalendar) -> Span | None:
    """Where the file gives only one of the start and the finish, the duration gives the other."""
    start, finish, minutes = task.pin or task.start, task.finish, task.minutes
    if task.started and (task.resume or task.remaining is not None):
        start, minutes = task.resume, minutes if task.remaining is None else task.remaining
        if start is None and finish is None and task.start:
            finish = calendar.advance(task.start, task.minutes)
    if start and finish and (calendar.between(start, finish) > 0 or not minutes):
        return Span(start, max(start, finish))
    if start:
        return Span(start, calendar.advance(start, minutes))
    if finish is None:
        return None
    start = calendar.advance(finish, -minutes)
    return Span(max(start, task.start or start) if task.started else start, finish)


def _length(task: Task, span: Span | None, calendar: WorkCalendar, group: Sequence[Assignment], groups: int) -> int:
    if span is None:
        return task.minutes
    whole = max(0, calendar.between(*span))
    if groups == 1:
        return whole

    def own(each: Assignment) -> int:
        if each.finish:
            return calendar.between(span.start, each.finish)
        return round(each.work / each.units) if each.work and each.units else whole

    return min(whole, max(1, *map(own, group)))


def _loads(assignment: Assignment, run: Run, start: datetime | None) -> Iterator[Load]:
    resource, units, choice = assignment.resource, assignment.units, assignment if assignment.among else None
    if not run.minutes:
        return
    if start is None:
        yield Load(resource, 0, run.minutes, _rate(assignment.work, run.minutes, units), choice)
        return

    def offsets(begin: datetime | None, finish: datetime | None) -> tuple[int, int]:
        first = max(0, min(run.minutes, run.calendar.between(start, begin))) if begin else 0
        return first, max(0, min(run.minutes, run.calendar.between(start, finish))) if finish else run.minutes

    stretches: Sequence[Stretch | Assignment] = assignment.stretches or [assignment]
    for stretch in stretches:
        first, last = offsets(stretch.start, stretch.finish)
        if first >= last:  # its dates hold no working time, or are out of date
            first, last = (
                (max(0, last - 60), last or min(60, run.minutes)) if assignment.stretches else (0, run.minutes)
            )
        if stretch.work != 0:
            yield Load(resource, first, last, _rate(stretch.work, last - first, units), choice)


def _rate(work: float | None, minutes: int, units: float) -> float:
    """Tools round work to the minute, or to a hundredth of an hour."""
    return units if work is None or abs(work - units * minutes) <= 1 else work / minutes
