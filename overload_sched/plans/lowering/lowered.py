"""A plan as the data of a problem, with what it takes to turn a schedule back into dates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import groupby
from typing import Any, NamedTuple

from overload_sched.errors import InputError, Location, quoted
from overload_sched.plans.lowering import modes
from overload_sched.plans.lowering.activities import Activities, Placed
from overload_sched.plans.lowering.bending import Bends, settled
from overload_sched.plans.lowering.capacity import Capacity
from overload_sched.plans.lowering.crew import Crew
from overload_sched.plans.lowering.deadlines import deadlines_of
from overload_sched.plans.lowering.grid import Grid, ceil, nearest
from overload_sched.plans.lowering.grid_choice import GridChoice
from overload_sched.plans.lowering.links import Links
from overload_sched.plans.lowering.openings import openings_of
from overload_sched.plans.lowering.resources import Resources, Steps, Supply, steps_of
from overload_sched.plans.lowering.spans import Spanner, Windows, stretch
from overload_sched.plans.lowering.working_times import WorkingTimes
from overload_sched.plans.model.calendars import midnight
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.plan import Assignment, Plan
from overload_sched.plans.model.question import Question
from overload_sched.plans.remaining.calendar_options import CalendarOptions
from overload_sched.plans.remaining.jobs import Job, Load, Run
from overload_sched.plans.remaining.network import Network
from overload_sched.plans.remaining.present import Present, alone, project_named, without
from overload_sched.plans.remaining.roles import opened
from overload_sched.plans.remaining.summaries import Summaries
from overload_sched.problem.model import limits
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import link_windows
from overload_sched.problem.wording import period_names


@dataclass(eq=False)
class Lowered:
    """How a problem stands for a plan. The problem's `origin` holds it."""

    file: Plan  # all of it, whichever project was asked for
    present: Present
    grid: Grid
    placed: dict[Job, list[Placed]]
    summaries: Summaries
    spanners: dict[Spanner, Placed]
    resources: Resources
    supplies: dict[str, Supply]
    choices: dict[Job, list[Assignment]]  # in the order of the activity's
    rounded: bool  # the plan does not fit its grid
    inexact: list[str]
    source: Any = None  # what the reader keeps in order to write the plan back
    posed: Problem | None = field(default=None, repr=False)  # as it was made of this, before any edit

    @cached_property
    def says_more(self) -> bool:
        """Whether its tasks have terms that change their dates, and that a plan does not know."""
        return any(
            task.terms.keys() & {"working_time", "skip_cost", "effort"} for task in self.file.tasks if task.terms
        )

    @cached_property
    def names(self) -> set[str]:
        """Of the activities."""
        return {each.name for runs in (*self.placed.values(), self.spanners.values()) for each in runs}

    def figure(self, resource: str, name: str, horizon: int) -> Any:
        """A resource's ideal or max up to another horizon, or None if the plan does not say."""
        return self.supplies[resource].figure(name, horizon) if resource in self.supplies else None

    @cached_property
    def jobs(self) -> dict[str, Job]:
        """By activity."""
        return {each.name: job for job, runs in self.placed.items() for each in runs}

    @property
    def frozen(self) -> dict[Spanner, Placed]:
        """The tasks that span work which may move, and that the problem has at their present dates."""
        return {spanner: placed for spanner, placed in self.spanners.items() if spanner.is_frozen}

    def first_free(self, activity: str) -> int | None:
        job = self.jobs.get(activity)
        if job is None or job.state in ("finished", "under way") or job.task.kind != "work":
            return None
        today = self.present.today(job)
        return max(0, ceil(self.grid.position(today))) if today else 0

    def is_stated(self, before: str, after: str) -> bool:
        one, other = self.jobs.get(before), self.jobs.get(after)
        return other is not None and any(edge.before is one and edge.link for edge in self.present.network.into[other])


class Lowering(NamedTuple):
    """`data` is shaped like the instance file. The horizon, the capacities and the calendar options are applied."""

    data: dict[str, Any]
    notes: list[str]
    places: dict[Location, str]
    ids: dict[str, str]
    lowered: Lowered


def lower(plan: Plan, question: Question) -> Lowering:
    asked = plan if question.project is None else alone(plan, project_named(plan, question.project, "--project"))
    asked = without(asked, question.leave_out) if question.leave_out else asked
    try:
        return _Lowerer(opened(asked) if question.open_roles else asked, question).lowering(plan)
    except OverflowError:
        raise InputError("a date, duration or lag reaches outside the years 1 to 9999") from None


class _Lowerer:
    def __init__(self, plan: Plan, question: Question) -> None:
        self.question, self.notes = question, Notes()
        self.plan = plan = settled(plan, question, self.notes)
        self.dated = plan.dated
        self.outline = Outline(plan)
        self._note_outline()
        self.network = Network(self.outline, self.notes, question.start_date)
        self.calendars = CalendarOptions(self.network, question)
        self.present = Present(self.network, question)
        self.summaries = Summaries(self.network)
        spanners = [self.network.maker.of(task) for task in self.summaries.tasks if task.assignments]
        self.crew = crew = Crew(self.outline, [*self.network.jobs.values(), *spanners], question, self.notes)
        choice = GridChoice(self.present, crew.levelled)
        self.grid, self.rounded = choice.grid()
        self.activities = Activities(self.present, self.grid)
        self.placed = self.activities.placed
        self.bends = Bends(self.activities, crew)
        stated = self.placed if plan.policies.loads_as_stated else ()
        self.listed = [job for job in stated if modes.is_untouched(job) and not job.is_flexible]
        loaded = set(filter(crew.is_loaded, self.placed))
        pushed = self.network.downstream(job for job in loaded if not self.placed[job][0].pinned)
        self.links = Links(self.activities, loaded, pushed)
        self.spanners = dict(self._efforts(spanners))
        self.deadlines = deadlines_of(self.activities, self.links)
        self.horizon = max([1, *self.deadlines.values(), *(each.present_end for each in self._pinned())])
        if self.horizon > limits.HORIZON:
            raise InputError(f"the plan spans {self.horizon:,} steps of time, past the limit of {limits.HORIZON:,}")
        mornings = self.grid.per_day > 1 and plan.policies.mornings
        openings = openings_of(self.present, self.grid, self._restless(pushed)) if mornings else {}
        self.times = WorkingTimes(self.grid, self.horizon, openings)
        self.choices: dict[Job, list[tuple[Assignment, float]]] = {}  # with the units that each who is chosen gives
        opening = min(filter(None, map(self.present.floor, self.placed)), default=midnight(choice.first)).date()
        self.capacity = Capacity(self.grid, question.per or crew.usual_period(), choice.reference, opening)

    def lowering(self, file: Plan) -> Lowering:
        activities = {placed: self._timed(job, placed) for job, runs in self.placed.items() for placed in runs}
        if self.spanners:
            windows = None if self.question.goal == "finish" else self._windows(activities)
            for spanner, placed in self.spanners.items():
                stretch(spanner, placed, self.summaries, self.links, windows)
                activities[placed] = self._timed(spanner.job, placed)
        steps = dict(self._steps())
        demanded = {
            units for ways in steps.values() for way in ways.values() for each in way.values() for _, units in each
        }
        demanded |= {units for asked in self.choices.values() for _, units in asked}
        demanded |= {units for job in self.listed for units in modes.units_in(job)}
        resources = Resources(self.crew, self.capacity, self.horizon, demanded | self.bends.units, self.bends.paces)
        supplies = resources.supplies(
            self.question, lambda each: self.calendars.calendar(self.network.maker.calendar(each))
        )
        for placed, ways in steps.items():
            listed = [{"duration": length, "demand": resources.demand(each)} for length, each in ways.items()]
            activities[placed] |= listed[0] if len(listed) == 1 else {"duration": None, "modes": listed}
        for job in self.listed:
            activities[self.placed[job][0]] |= modes.ways_of(job, self.grid, resources, self.choices)
        for job, asked in self.choices.items():
            activities[self.placed[job][0]]["choices"] = [resources.choice(each, units) for each, units in asked]
        for placed, fields in self.bends.fields(resources, activities):
            activities[placed] |= fields
        data: dict[str, Any] = {
            "horizon": self.horizon,
            "calendar": self.grid.calendar if self.dated else None,
            "resources": [self._resource(name, supply) for name, supply in supplies.items()],
            "activities": list(activities.values()),
            "precedences": list(self._precedences()),
            "working_times": self.times.data,
        }
        for key, term in self.plan.terms.items():
            data[key] = self.times.data | term if key == "working_times" else term
        data["parts"] = data.get("parts", 1) * resources.parts
        periods = {each["period"] for each in data["resources"]}
        if supplies and not self.crew.idle and (self.dated or self.question.per):
            per = period_names(self.grid.calendar, periods)
            self.notes.say(f"Work is set against availability per {per}. Choose another period with --per.")
        inexact = [*self.plan.inexact, *self.notes.inexact.sentences()]
        lowered = Lowered(
            file,
            self.present,
            self.grid,
            self.placed,
            self.summaries,
            self.spanners,
            resources,
            supplies,
            {job: [each for each, _ in asked] for job, asked in self.choices.items()},
            self.rounded,
            inexact,
        )
        owners = {placed: job.task for job, runs in self.placed.items() for placed in runs}
        owners |= {placed: spanner.job.task for spanner, placed in self.spanners.items()}
        places: dict[Location, str] = {
            ("activities", k): owners[placed].place or f"task {quoted(placed.name)}"
            for k, placed in enumerate(activities)
        }
        for k, (name, supply) in enumerate(supplies.items()):
            places["resources", k] = supply.resource.place or f"resource {quoted(name)}"
        for k, edge in enumerate(self.links.listed if len(self.links.listed) == len(self.links.lags) else ()):
            places["precedences", k] = edge.link.place if edge.link else ""
        ids = {placed.name: self.outline.ids[task.uid] for placed, task in owners.items() if task.id}
        return Lowering(data, [*self.notes.sentences(), *self.plan.notes, *inexact], places, ids, lowered)

    def _note_outline(self) -> None:
        for task in self.plan.tasks:
            name = self.outline.names[task.uid]
            if not task.active:
                self.notes.task("Inactive, and left out", name)
            elif task.kind == "work" and name not in (task.name, task.name.strip()):
                self.notes.task("Renamed, as their names are empty or not unique", name)

    def _efforts(self, spanners: list[Job]) -> Iterator[tuple[Spanner, Placed]]:
        for job in filter(self.crew.is_loaded, spanners):
            if span := self.summaries.span(job.task, self.present.span):
                spanner = Spanner(job, self.present.todays.get(job.task.project), self.crew.levelled)
                yield spanner, spanner.placed(self.grid, span)

    def _restless(self, pushed: set[Job]) -> set[Job]:
        """The jobs that levelling may push later, and those that could start earlier than they do."""
        earliest = self.links.earliest_starts()
        movable = {job for job, runs in self.placed.items() if not runs[0].pinned}
        early = (job for job in movable if earliest[self.placed[job][0]] != self.placed[job][0].planned)
        return movable & (pushed | self.network.downstream(early))

    def _pinned(self) -> Iterator[Placed]:
        """What may lie past a deadline that was asked for, since nothing can be done about it."""
        kept = (runs for job, runs in self.placed.items() if job.state in ("finished", "fixed") and not job.task.pin)
        yield from (placed for runs in kept for placed in runs)
        yield from self.spanners.values()

    def _timed(self, job: Job, placed: Placed) -> dict[str, Any]:
        """An activity without its demand."""
        data: dict[str, Any] = {"name": placed.name, "duration": placed.duration, "planned": placed.planned}
        data["working_time"] = self.times.working_time(placed.track) if placed.duration else None
        deadline = self.deadlines[job.task.project]
        if self.plan.policies.limits_bind:
            if deadline < self.horizon and not placed.pinned and "late_cost" not in job.task.terms:
                placed.due = deadline if placed.due is None else min(placed.due, deadline)
            data["start_times"] = None if placed.pinned else self.times.start_times(job, placed)
            task = job.task
            if task.pin is not None:
                data["planned"] = task.start and nearest(self.grid.position(task.start))
            pin = placed.planned if placed.pinned else None
            return data | {"start": pin, "release": placed.release, "due": placed.due, **task.terms}
        if placed.pinned:
            return data | {"start": placed.planned}
        dues = [deadline if deadline < self.horizon else None, placed.due]
        if placed.latest is not None and placed.due is None:
            dues.append(placed.end(placed.latest) if placed.latest >= 0 else max(0, placed.latest + placed.duration))
        if placed.latest is not None and placed.latest == placed.allowed(placed.release):
            return data | {"start": placed.latest, "due": placed.due}
        data |= {"release": placed.release, "due": min(filter(lambda due: due is not None, dues), default=None)}  # type: ignore[type-var]
        return data | {"start_times": self.times.start_times(job, placed), "priority": job.task.priority}

    def _precedences(self) -> Iterator[dict[str, Any]]:
        for (before, after, kind, track, listed), lag in self.links.lags.items():
            data = {"before": before.name, "after": after.name, "type": kind, "lag": lag}
            link = None if listed is None else self.links.listed[listed].link
            yield {**data, "working_time": track and self.times.working_time(track), **(link.terms if link else {})}

    def _windows(self, activities: Mapping[Placed, dict[str, Any]]) -> Windows | None:
        links = list(self._precedences())
        timing = Problem(self.horizon, [], list(activities.values()), links, working_times=self.times.data)  # type: ignore[arg-type]
        windows = link_windows(Indexed.of(timing))
        return None if windows is None else dict(zip(activities, windows, strict=True))

    def _steps(self) -> Iterator[tuple[Placed, dict[int, dict[int, Steps]]]]:
        """For each activity and each length that it may take, the load on each resource."""
        levelled, listed = set(self.crew.levelled), set(self.listed)
        for job, runs in self.placed.items():
            if job in listed:
                continue
            for run, loads, placed in zip(job.shape.runs, job.loads, runs, strict=True):
                if placed in self.bends.efforts:
                    continue
                counted = [load for load in self._closed(job, loads, run, placed) if load.resource in levelled]
                yield placed, {placed.duration: steps_of(counted, run, placed)}
            if self.crew.is_loaded(job) and any(each.curved for each in job.task.assignments):
                self.notes.inexact.task("A contour that the file only names is taken as even work", job.name)
        for spanner, placed in self.spanners.items():
            lengths = (placed.duration, *spanner.lengths)
            yield placed, {length: spanner.steps(replace(placed, duration=length)) for length in lengths}

    def _closed(self, job: Job, loads: list[Load], run: Run, placed: Placed) -> Iterator[Load]:
        """The loads that are no choice. A choice is even work throughout, among resources that are levelled."""
        for _, group in groupby(loads, lambda load: id(load.choice)):
            own = list(group)
            if (assignment := own[0].choice) is None:
                yield from own
                continue
            [steps] = steps_of(own, run, placed).values()
            able = tuple(uid for uid in assignment.among if uid in self.crew.levelled)
            if len(steps) == 1 and placed is self.placed[job][0] and len(able) >= assignment.count:
                self.choices.setdefault(job, []).append((replace(assignment, among=able), steps[0][1]))
                continue
            self.notes.inexact.task("Work that others could do stays with the first named, as it is uneven", job.name)
            yield from (load._replace(resource=uid) for load in own for uid in assignment.among[: assignment.count])

    def _resource(self, name: str, supply: Supply) -> dict[str, Any]:
        figures = {field: supply.figure(field, self.horizon) for field in ("ideal", "max", *supply.resource.figures)}
        stated = {field: figure for field, figure in figures.items() if figure is not None}
        period = {"period": self.capacity.period} if self.question.per or "period" not in supply.resource.terms else {}
        return {"name": name, **stated, **supply.resource.terms, **period}
