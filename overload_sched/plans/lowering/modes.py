"""Loads that a plan states task by task, in modes, steps and choices, and that need no working out."""

from collections.abc import Iterator, Mapping
from typing import Any

from overload_sched.plans.lowering.grid import Grid
from overload_sched.plans.lowering.resources import Resources
from overload_sched.plans.model.plan import Assignment, Mode
from overload_sched.plans.remaining.jobs import Job


def is_untouched(job: Job) -> bool:
    """Whether its loads are the row's own, as none of its work is done yet."""
    return job.state in ("free", "fixed") and not job.task.started


def units_in(job: Job) -> Iterator[float]:
    return (each.units for mode in _modes(job) for each in mode.assignments if each.steps is None)


def ways_of(
    job: Job, grid: Grid, resources: Resources, choices: dict[Job, list[tuple[Assignment, float]]]
) -> Mapping[str, Any]:
    """The activity's duration and demand, or its modes. Its choices join `choices`."""
    levelled, names, ways = resources.levelled, resources.crew.names, list[dict[str, Any]]()
    for mode in _modes(job):
        units: dict[int, Any] = {}
        for each in mode.assignments:
            able = tuple(uid for uid in each.among if uid in levelled)
            if each.among and _is_shared(each, job) and len(able) >= each.count:
                if not ways:
                    choices.setdefault(job, []).append((Assignment(able[0], among=able, count=each.count), each.units))
                continue
            if each.among and able:
                resources.notes.inexact.task("Work that others could do stays with the first named", job.name)
            for uid in each.among[: each.count] or [each.resource]:
                units[uid] = each.steps if each.steps is not None else units.get(uid, 0) + each.units
        demand = {names[uid]: resources.counted(each) for uid, each in units.items() if uid in levelled}
        ways.append({"duration": mode.minutes // grid.minutes, "demand": demand, **mode.terms})
    if "effort" in job.task.terms:
        return {"duration": None}
    return {"duration": None, "modes": ways} if job.task.modes else ways[0]


def _modes(job: Job) -> tuple[Mode, ...]:
    return job.task.modes or (Mode(job.task.minutes, job.task.assignments),)


def _is_shared(choice: Assignment, job: Job) -> bool:
    """A choice belongs to the activity, so every mode must have it."""
    return all(choice in mode.assignments for mode in job.task.modes)
