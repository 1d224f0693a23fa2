"""Where a list differs from a tool's plan: no scheduler has made its dates agree, so its limits bind as they stand."""

from collections.abc import Iterator, Mapping
from typing import Any

from overload_sched.errors import InputError, plural
from overload_sched.plans.calendars import midnight
from overload_sched.plans.grid import Grid, ceil, floor, nearest
from overload_sched.plans.jobs import Job
from overload_sched.plans.placing import Placed, Placing
from overload_sched.plans.plan import Assignment, Mode
from overload_sched.plans.staffing import Staffing
from overload_sched.problem import limits


def is_as_listed(job: Job) -> bool:
    """Whether its loads are the row's own, as none of its work is done yet."""
    return job.state in ("free", "fixed") and not job.task.started


def limits_of(job: Job, placed: Placed, placing: Placing) -> dict[str, Any]:
    """The fields of the activity that say where it stands and may stand."""
    task, grid = job.task, placing.grid
    planned = placed.planned if task.pin is None else task.start and nearest(grid.position(task.start))
    data = {"planned": planned, "start": placed.planned if placed.pinned else None}
    return data | {"release": placed.release, "due": placed.due, **task.terms}


def bind(placing: Placing) -> None:
    """Only a due date that today has overtaken gives way."""
    grid, present = placing.grid, placing.present
    for job, bounds in placing.network.bounds.items():
        [placed] = placing.placed[job]
        for bound in bounds if job.state == "free" or (job.state == "fixed" and job.task.pin) else ():
            position = grid.position(bound.moment)
            if not bound.upper:
                placed.release = max(placed.release, ceil(position) - placed.duration * (bound.side == "F"))
                continue
            due, start = max(0, floor(position) + placed.duration * (bound.side == "S")), present.starts[job]
            late = placed.end(max(placed.release, placed.planned or 0))
            overtaken = present.today(job) and (start != job.stored or placed.end(placed.release) > due)
            if overtaken and late > due and "late_cost" not in job.task.terms:
                placing.notes.inexact.task(
                    "Too late for their due date already, so they may stay but get no later", job.name
                )
                due = late
            placed.due = due if placed.due is None else min(placed.due, due)


def last_due(placing: Placing, *, dated: bool) -> int | None:
    """The horizon of a list that has no present plan. None if it has one."""
    placed = [(job, runs[0]) for job, runs in placing.placed.items()]
    if placed and all(each.planned is not None for _, each in placed):
        return None
    if placed and all(each.due is not None and "late_cost" not in job.task.terms for job, each in placed):
        horizon = max(1, *(each.due or 0 for _, each in placed))
        placing.notes.say(
            f"The deadline is the last due date, at {plural(horizon, 'slot')}. Set another with --horizon."
        )
        return horizon
    if dated and any(job.task.start for job, _ in placed):
        return None
    raise InputError(
        "is missing. It is the deadline: give it in the file or with --horizon", "horizon", location=("horizon",)
    )


def ends_before_pins(placing: Placing, project: int) -> Iterator[int]:
    """Where the present plan ends the tasks that are pinned elsewhere."""
    for job, runs in placing.placed.items():
        if job.task.pin and job.task.start and job.task.project == project:
            yield runs[0].end(nearest(placing.grid.position(job.task.start)))


def last_stated(placing: Placing) -> int:
    """The slot by which the present plan is over, and every time in which a resource differs from its usual."""
    ends, grid = [runs[0].end(runs[0].planned or 0) for runs in placing.placed.values()], placing.grid
    for resource in placing.present.plan.resources.values():
        moments = [run.end for figure in resource.figures.values() for run in figure.runs]
        moments += map(midnight, resource.calendar.exceptions if resource.calendar else ())
        ends += [min(ceil(grid.position(moment)) + grid.per_day + 1, limits.HORIZON) for moment in moments]
    return max([1, *ends])


def units_in(job: Job) -> Iterator[float]:
    return (each.units for mode in _modes(job) for each in mode.assignments if each.steps is None)


def ways_of(
    job: Job, grid: Grid, staffing: Staffing, choices: dict[Job, list[tuple[Assignment, float]]]
) -> Mapping[str, Any]:
    """The activity's duration and demand, or its modes. Its choices join `choices`."""
    levelled, names, ways = staffing.levelled, staffing.crew.names, list[dict[str, Any]]()
    for mode in _modes(job):
        units: dict[int, Any] = {}
        for each in mode.assignments:
            able = tuple(uid for uid in each.among if uid in levelled)
            if each.among and _is_shared(each, job) and len(able) >= each.count:
                if not ways:
                    choices.setdefault(job, []).append((Assignment(able[0], among=able, count=each.count), each.units))
                continue
            if each.among and able:
                staffing.notes.inexact.task("Work that others could do stays with the first named", job.name)
            for uid in each.among[: each.count] or [each.resource]:
                units[uid] = each.steps if each.steps is not None else units.get(uid, 0) + each.units
        demand = {names[uid]: staffing.counted(each) for uid, each in units.items() if uid in levelled}
        ways.append({"duration": mode.minutes // grid.minutes, "demand": demand})
    return {"duration": None, "modes": ways} if job.task.modes else ways[0]


def _modes(job: Job) -> tuple[Mode, ...]:
    return job.task.modes or (Mode(job.task.minutes, job.task.assignments),)


def _is_shared(choice: Assignment, job: Job) -> bool:
    """A choice belongs to the activity, so every mode must have it."""
    return all(choice in mode.assignments for mode in job.task.modes)
