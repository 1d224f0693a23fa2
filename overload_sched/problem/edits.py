"""Neighbouring problems: the same plan with another horizon or another capacity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from overload_sched.problem.consistency import BY_SLOT
from overload_sched.problem.figures import Figure, exact, figure, mapped
from overload_sched.problem.model import Problem, Resource, per_slot
from overload_sched.problem.rule import Rule
from overload_sched.problem.rules import Excludes

Capacity = TypeVar("Capacity", bound=Figure | Sequence[Figure] | None)


def refitted(value: Capacity, horizon: int) -> Capacity:
    """A per-slot list cut to the horizon, or continued with its last value. Anything else is returned as it is."""
    if not isinstance(value, list | tuple) or len(value) in (0, horizon):
        return value
    return (*value[:horizon], *[value[-1]] * (horizon - len(value)))  # type: ignore[return-value]


def _continued(problem: Problem, resource: Resource, field: str, horizon: int) -> Any:
    """A plan knows its calendars past the horizon. That counts unless the figure has been edited since."""
    field = "ideal" if field == "max" and problem.goal == "finish" and resource.max == resource.ideal else field
    stated, plan = getattr(resource, field), problem.origin.plan if problem.origin else None
    if plan and stated is not None and plan.figure(resource.name, field, problem.horizon) == stated:
        return refitted(plan.figure(resource.name, field, horizon), horizon)
    return refitted(stated, horizon)


def with_horizon(problem: Problem, horizon: int) -> Problem:
    resources = [
        replace(resource, **{field: _continued(problem, resource, field, horizon) for field in BY_SLOT})
        for resource in problem.resources
    ]
    rules: list[Rule] = []
    for rule in problem.rules:
        if isinstance(rule, Excludes) and horizon < problem.horizon:
            rules += [_cut(rule, each, horizon) for each in resources if rule.resource in (None, each.name)]
        else:
            rules.append(rule)
    return replace(problem, horizon=horizon, resources=resources, rules=rules)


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
