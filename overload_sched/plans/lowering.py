"""A plan as the data of a problem, with what it takes to turn a schedule back into dates."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

from overload_sched.errors import InputError, Location, quoted
from overload_sched.plans import listing
from overload_sched.plans.calendars import midnight
from overload_sched.plans.capacity import Capacity
from overload_sched.plans.crew import Crew
from overload_sched.plans.deadlines import deadlines_of
from overload_sched.plans.effort import Effort, Windows, stretch
from overload_sched.plans.grid import Grid
from overload_sched.plans.gridding import Gridding
from overload_sched.plans.jobs import Job, Load, Run
from overload_sched.plans.linking import Linking
from overload_sched.plans.mornings import openings_of
from overload_sched.plans.network import Network
from overload_sched.plans.notes import Notes
from overload_sched.plans.outline import Outline
from overload_sched.plans.placing import Placed, Placing
from overload_sched.plans.plan import Assignment, Plan
from overload_sched.plans.present import Present, alone, project_named
from overload_sched.plans.reworking import Reworking
from overload_sched.plans.roles import opened
from overload_sched.plans.spanning import Spanning
from overload_sched.plans.staffing import Staffing, Steps, Supply, steps_of
from overload_sched.plans.timetables import Timetables
from overload_sched.plans.wishes import Wishes
from overload_sched.problem import limits
from overload_sched.problem.indexed import Indexed
from overload_sched.problem.model import Problem
from overload_sched.problem.timing import link_windows


@dataclass(eq=False)
class Lowered:
    """How a problem stands for a plan. The problem's `origin` holds it."""

    file: Plan  # all of it, whichever project was asked for
    present: Present
    grid: Grid
    placed: dict[Job, list[Placed]]
    spanning: Spanning
    efforts: dict[Effort, Placed]
    staffing: Staffing
    supplies: dict[str, Supply]
    choices: dict[Job, list[Assignment]]  # in the order of the activity's
    rounded: bool  # the plan does not fit its grid
    inexact: list[str]
    source: Any = None  # what the reader keeps in order to write the plan back
    last: Any = field(default=None, repr=False)  # the latest result with its outcome

    @property
    def names(self) -> set[str]:
        """Of the activities."""
        return {each.name for runs in (*self.placed.values(), self.efforts.values()) for each in runs}

    def figure(self, resource: str, name: str, horizon: int) -> Any:
        """A resource's ideal or max up to another horizon, or None if the plan does not say."""
        return self.supplies[resource].figure(name, horizon) if resource in self.supplies else None


@dataclass
class Lowering:
    """`data` is shaped like the instance file. The horizon, the capacities and the calendar options are applied."""

    data: dict[str, Any]
    notes: list[str]
    places: dict[Location, str]
    ids: dict[str, str]
    parts: int
    lowered: Lowered


def lower(plan: Plan, wishes: Wishes) -> Lowering:
    asked = plan if wishes.project is None else alone(plan, project_named(plan, wishes.project, "--project"))
    try:
        return _Lowerer(opened(asked) if wishes.open_roles else asked, wishes).lowering(plan)
    except OverflowError:
        raise InputError("a date, duration or lag reaches outside the years 1 to 9999") from None


class _Lowerer:
    def __init__(self, plan: Plan, wishes: Wishes) -> None:
        self.plan, self.wishes, self.notes = plan, wishes, Notes()
        self.dated = not plan.listing or plan.listing.dated
        self.outline = Outline(plan)
        self._note_outline()
        self.network = Network(self.outline, self.notes, wishes.start_date)
        self.reworking = Reworking(self.network, wishes)
        self.present = Present(self.network, wishes)
        self.spanning = Spanning(self.network)
        spanners = [self.network.maker.of(task) for task in self.spanning.tasks if task.assignments]
        self.crew = crew = Crew(self.outline, [*self.network.jobs.values(), *spanners], wishes, self.notes)
        gridding = Gridding(self.present, crew.levelled)
        self.grid, self.rounded = gridding.grid()
        self.placing = Placing(self.present, self.grid)
        self.placed = self.placing.placed
        if plan.listing:
            listing.bind(self.placing)
        self.listed = [job for job in self.placed if listing.is_as_listed(job)] if plan.listing else []
        loaded = set(filter(crew.is_loaded, self.placed))
        pushed = self.network.downstream(job for job in loaded if not self.placed[job][0].pinned)
        self.linking = Linking(self.placing, loaded, pushed)
        self.efforts = dict(self._efforts(spanners))
        self.deadlines = deadlines_of(self.placing, self.linking)
        self.horizon = max([1, *self.deadlines.values(), *(each.present_end for each in self._pinned())])
        if self.horizon > limits.HORIZON:
            raise InputError(f"the plan spans {self.horizon:,} steps of time, past the limit of {limits.HORIZON:,}")
        mornings = self.grid.per_day > 1 and (not plan.listing or plan.listing.mornings)
        openings = openings_of(self.present, self.grid, self._restless(pushed)) if mornings else {}
        self.times = Timetables(self.grid, self.horizon, openings)
        self.choices: dict[Job, list[tuple[Assignment, float]]] = {}  # with the units that each who is chosen gives
        opening = min(filter(None, map(self.present.floor, self.placed)), default=midnight(gridding.first)).date()
        self.capacity = Capacity(self.grid, wishes.per or crew.usual_period(), gridding.reference, opening)

    def lowering(self, file: Plan) -> Lowering:
        activities = {placed: self._timed(job, placed) for job, runs in self.placed.items() for placed in runs}
        if self.efforts:
            windows = None if self.wishes.goal == "finish" else self._windows(activities)
            for effort, placed in self.efforts.items():
                stretch(effort, placed, self.spanning, self.linking, windows)
                activities[placed] = self._timed(effort.job, placed)
        steps = dict(self._steps())
        demanded = {
            units for ways in steps.values() for way in ways.values() for each in way.values() for _, units in each
        }
        demanded |= {units for asked in self.choices.values() for _, units in asked}
        demanded |= {units for job in self.listed for units in listing.units_in(job)}
        staffing = Staffing(self.crew, self.capacity, self.horizon, demanded)
        supplies = staffing.supplies(
            self.wishes, lambda each: self.reworking.calendar(self.network.maker.calendar(each))
        )
        for placed, ways in steps.items():
            modes = [{"duration": length, "demand": staffing.demand(each)} for length, each in ways.items()]
            activities[placed] |= modes[0] if len(modes) == 1 else {"duration": None, "modes": modes}
        for job in self.listed:
            activities[self.placed[job][0]] |= listing.ways_of(job, self.grid, staffing, self.choices)
        for job, asked in self.choices.items():
            activities[self.placed[job][0]]["choices"] = [staffing.choice(each, units) for each, units in asked]
        data = {
            "horizon": self.horizon,
            "calendar": self.grid.calendar if self.dated else None,
            "resources": [self._resource(name, supply) for name, supply in supplies.items()],
            "activities": list(activities.values()),
            "precedences": list(self._precedences()),
            "working_times": self.times.data,
        }
        for key, term in self.plan.listing.terms.items() if self.plan.listing else ():
            data[key] = self.times.data | term if key == "working_times" else term
        if supplies and not self.crew.idle and (self.dated or self.wishes.per):
            self.notes.say(
                f"Work is set against availability per {self.capacity.unit}. Choose another period with --per."
            )
        inexact = [*self.plan.inexact, *self.notes.inexact.sentences()]
        lowered = Lowered(
            file,
            self.present,
            self.grid,
            self.placed,
            self.spanning,
            self.efforts,
            staffing,
            supplies,
            {job: [each for each, _ in asked] for job, asked in self.choices.items()},
            self.rounded,
            inexact,
        )
        owners = {placed: job.task for job, runs in self.placed.items() for placed in runs}
        owners |= {placed: effort.job.task for effort, placed in self.efforts.items()}
        places: dict[Location, str] = {
            ("activities", k): owners[placed].place or f"task {quoted(placed.name)}"
            for k, placed in enumerate(activities)
        }
        for k, (name, supply) in enumerate(supplies.items()):
            places["resources", k] = supply.resource.place or f"resource {quoted(name)}"
        for k, edge in enumerate(self.linking.listed if len(self.linking.listed) == len(self.linking.lags) else ()):
            places["precedences", k] = edge.link.place if edge.link else ""
        ids = {placed.name: self.outline.ids[task.uid] for placed, task in owners.items() if task.id}
        return Lowering(
            data, [*self.notes.sentences(), *self.plan.notes, *inexact], places, ids, staffing.parts, lowered
        )

    def _note_outline(self) -> None:
        for task in self.plan.tasks:
            name = self.outline.names[task.uid]
            if not task.active:
                self.notes.task("Inactive, and left out", name)
            elif task.kind == "work" and name not in (task.name, task.name.strip()):
                self.notes.task("Renamed, as their names are empty or not unique", name)

    def _efforts(self, spanners: list[Job]) -> Iterator[tuple[Effort, Placed]]:
        for job in filter(self.crew.is_loaded, spanners):
            if span := self.spanning.span(job.task, self.present.span):
                effort = Effort(job, self.present.todays.get(job.task.project), self.crew.levelled)
                yield effort, effort.placed(self.grid, span)

    def _restless(self, pushed: set[Job]) -> set[Job]:
        """The jobs that levelling may push later, and those that could start earlier than they do."""
        earliest = self.linking.earliest_starts()
        movable = {job for job, runs in self.placed.items() if not runs[0].pinned}
        early = (job for job in movable if earliest[self.placed[job][0]] != self.placed[job][0].planned)
        return movable & (pushed | self.network.downstream(early))

    def _pinned(self) -> Iterator[Placed]:
        """What may lie past a deadline that was asked for, since nothing can be done about it."""
        kept = (runs for job, runs in self.placed.items() if job.state in ("finished", "fixed") and not job.task.pin)
        yield from (placed for runs in kept for placed in runs)
        yield from self.efforts.values()

    def _timed(self, job: Job, placed: Placed) -> dict[str, Any]:
        """An activity without its demand."""
        data: dict[str, Any] = {"name": placed.name, "duration": placed.duration, "planned": placed.planned}
        data["working_time"] = self.times.working_time(placed.track) if placed.duration else None
        deadline = self.deadlines[job.task.project]
        if self.plan.listing:
            if deadline < self.horizon and not placed.pinned and "late_cost" not in job.task.terms:
                placed.due = deadline if placed.due is None else min(placed.due, deadline)
            data["start_times"] = None if placed.pinned else self.times.start_times(job, placed)
            return data | listing.limits_of(job, placed, self.placing)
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
        for (before, after, kind, track, listed), lag in self.linking.lags.items():
            data = {"before": before.name, "after": after.name, "type": kind, "lag": lag}
            link = None if listed is None else self.linking.listed[listed].link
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
                counted = [load for load in self._closed(job, loads, run, placed) if load.resource in levelled]
                yield placed, {placed.duration: steps_of(counted, run, placed)}
            if self.crew.is_loaded(job) and any(each.curved for each in job.task.assignments):
                self.notes.inexact.task("A contour that the file only names is taken as even work", job.name)
        for effort, placed in self.efforts.items():
            lengths = (placed.duration, *effort.lengths)
            yield placed, {length: effort.steps(replace(placed, duration=length)) for length in lengths}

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
        period = {"period": self.capacity.period} if self.wishes.per or "period" not in supply.resource.terms else {}
        return {"name": name, **stated, **supply.resource.terms, **period}
