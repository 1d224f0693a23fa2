"""Neighbouring problems: the same plan with another horizon or another capacity."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any, TypeVar

from overload_sched.problem.check.placement import Placement
from overload_sched.problem.check.shapes import as_effort, usual_steps
from overload_sched.problem.demands import demands_of, length_of
from overload_sched.problem.model.bending import Split
from overload_sched.problem.model.consistency import BY_SLOT
from overload_sched.problem.model.figures import Figure, exact, figure, mapped
from overload_sched.problem.model.problem import Activity, Problem, Resource, per_slot
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.model.rules import Excludes

Capacity = TypeVar("Capacity", bound=Figure | Sequence[Figure] | None)
_LONGEST_CYCLE = 3_000  # slots


def refitted(value: Capacity, horizon: int, cycle: int = 1) -> Capacity:
    """A per-slot list cut to the horizon, or continued with its last `cycle` values. Anything else stays as it is."""
    if not isinstance(value, list | tuple) or len(value) in (0, horizon):
        return value
    return (*value, *value[-cycle:] * -((len(value) - horizon) // cycle))[:horizon]  # type: ignore[return-value]


def cycle_of(ideal: object, repeats: Iterable[int]) -> int:
    """A list that ends on time off goes on by its pattern: one of the `repeats` that fit it, or one that it shows."""
    if not isinstance(ideal, list | tuple) or not ideal or ideal[-1] or not any(ideal):
        return 1
    size, off = len(ideal), next(k for k, each in enumerate(reversed(ideal)) if each)
    for cycle in sorted(each for each in repeats if off < each <= size):
        if not any(ideal[max(0, size - cycle - off) : size - cycle]):
            return cycle
    shown = (
        k for k in range(off + 1, min(size // 2, _LONGEST_CYCLE) + 1) if not ideal[-1 - k] and ideal[k:] == ideal[:-k]
    )
    return next(shown, 1)


def repeats_of(problem: Problem) -> set[int]:
    calendar = problem.calendar
    week = {calendar.slots_per_day * len(set(calendar.days))} if calendar and problem.working_times else set()
    return week | {each.repeat for each in problem.working_times.values() if each.repeat}


def _continued(problem: Problem, resource: Resource, horizon: int) -> Resource:
    """A plan knows its calendars past the horizon. That counts unless the figure has been edited since."""
    plan, cycle = problem.origin.plan if problem.origin else None, cycle_of(resource.ideal, repeats_of(problem))

    def continued(field: str) -> Any:
        field = "ideal" if field == "max" and problem.goal == "finish" and resource.max == resource.ideal else field
        stated = getattr(resource, field)
        if plan and stated is not None and plan.figure(resource.name, field, problem.horizon) == stated:
            return refitted(plan.figure(resource.name, field, horizon), horizon)
        return refitted(stated, horizon, cycle)

    return replace(resource, **{field: continued(field) for field in BY_SLOT})


def with_horizon(problem: Problem, horizon: int) -> Problem:
    resources = [_continued(problem, resource, horizon) for resource in problem.resources]
    rules: list[Rule] = []
    for rule in problem.rules:
        if isinstance(rule, Excludes) and horizon < problem.horizon:
            rules += [_cut(rule, each, horizon) for each in resources if rule.resource in (None, each.name)]
        else:
            rules.append(rule)
    available = problem.available and {
        each.name: _continued(problem, replace(each, ideal=problem.available[each.name], max=None), horizon).ideal
        for each in problem.resources
    }
    return replace(problem, horizon=horizon, resources=resources, rules=rules, available=available)


def _cut(rule: Excludes, resource: Resource, horizon: int) -> Excludes:
    first, second = (
        [k for k in indices if k < resource.cost_variables(horizon)] for indices in (rule.first, rule.second)
    )
    return Excludes(first, second, resource=resource.name)


def with_resource(problem: Problem, resource: Resource) -> Problem:
    """The problem with this resource in place of the one of the same name."""
    return replace(problem, resources=[resource if each.name == resource.name else each for each in problem.resources])


def with_ideal(resource: Resource, ideal: Figure | Sequence[Figure], horizon: int) -> Resource:
    """The resource with another ideal capacity. Its max rises only where it would lie below that."""
    ceiling = resource.max
    if isinstance(ceiling, int | float) and isinstance(ideal, int | float):
        ceiling = max(ceiling, ideal)
    elif ceiling is not None:
        ceiling = tuple(map(max, per_slot(ceiling, horizon), per_slot(ideal, horizon)))
    return replace(resource, ideal=ideal, max=ceiling)


def shifted(
    capacity: Figure | Sequence[Figure], by: Figure, *, keep_zeros: bool = False
) -> Figure | tuple[Figure, ...]:
    """A capacity with `by` more in every slot, and never less than 0. `keep_zeros` leaves a list's time off alone."""
    keep_zeros = keep_zeros and isinstance(capacity, Sequence)

    def raised(value: Figure) -> Figure:
        return 0 if keep_zeros and not value else figure(max(0, exact(value) + exact(by)))

    return mapped(raised, capacity) if isinstance(capacity, Sequence) else raised(capacity)


def has_time_off(problem: Problem) -> bool:
    return bool(problem.calendar and problem.working_times)


def with_pauses(problem: Problem, activity: Activity, pauses: int) -> Split:
    """Its `split` for so many. One of whole days keeps to whole days."""
    if activity.split:
        return replace(activity.split, pauses=pauses)
    day = problem.calendar.slots_per_day if problem.calendar and activity.working_time is None else 1
    step = 1 if any(duration % day for duration, _ in activity.ways()) else day
    return Split(pauses, least=step, step=step)


def held_in_shape(problem: Problem, activity: Activity, start: int) -> Activity:
    """Without pauses, or at the pace and with the person that the present plan has."""
    if activity.effort is None:
        return replace(activity, split=None)
    effort = as_effort(problem, activity, start, activity.effort.among[0], usual_steps(problem, activity, start))
    usual = Placement({activity.name: start}, {}, {}, (), {}, {activity.name: effort})
    demand = demands_of(problem, usual, activity)
    return replace(activity, effort=None, duration=length_of(problem, usual, activity), demand=demand)
