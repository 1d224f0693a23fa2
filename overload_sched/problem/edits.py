"""Neighbouring problems: the same plan with another horizon or another capacity."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TypeVar

from overload_sched.problem.model import Problem, Resource, per_slot
from overload_sched.problem.rule import Rule
from overload_sched.problem.rules import Excludes

Capacity = TypeVar("Capacity", bound=int | Sequence[int] | None)


def refitted(value: Capacity, horizon: int) -> Capacity:
    """A per-slot list cut to the horizon, or continued with its last value. Anything else is returned as it is."""
    if not isinstance(value, list | tuple) or not value:
        return value
    return (*value[:horizon], *[value[-1]] * (horizon - len(value)))  # type: ignore[return-value]


def with_horizon(problem: Problem, horizon: int) -> Problem:
    resources = [
        replace(
            resource,
            ideal=refitted(resource.ideal, horizon),
            max=refitted(resource.max, horizon),
            weight=refitted(resource.weight, horizon),
        )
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
    first, second = ([k for k in indices if k * resource.bucket < horizon] for indices in (rule.first, rule.second))
    return Excludes(first, second, resource=resource.name)


def with_resource(problem: Problem, resource: Resource) -> Problem:
    """The problem with this resource in place of the one of the same name."""
    return replace(problem, resources=[resource if each.name == resource.name else each for each in problem.resources])


def with_ideal(resource: Resource, ideal: int | Sequence[int], horizon: int) -> Resource:
    """The resource with another ideal capacity. Its max rises only where it would lie below that."""
    ceiling = resource.max
    if isinstance(ceiling, int) and isinstance(ideal, int):
        ceiling = max(ceiling, ideal)
    elif ceiling is not None:
        ceiling = tuple(map(max, per_slot(ceiling, horizon), per_slot(ideal, horizon)))
    return replace(resource, ideal=ideal, max=ceiling)


def shifted(capacity: int | Sequence[int], by: int) -> int | tuple[int, ...]:
    """A capacity with `by` more in every slot."""
    return capacity + by if isinstance(capacity, int) else tuple(value + by for value in capacity)
