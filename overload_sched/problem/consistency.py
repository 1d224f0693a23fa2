"""The checks that need the whole problem: names that must match, lists that must fit, and the stated limits."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import TYPE_CHECKING

from overload_sched.errors import InputError, Location, did_you_mean, plural, quoted
from overload_sched.problem import limits
from overload_sched.problem.rules import Balance

if TYPE_CHECKING:
    from overload_sched.problem.model import Problem, Resource


def check_consistency(problem: Problem) -> None:
    _check_sizes(problem)
    resources = _unique_names("resources", [resource.name for resource in problem.resources])
    activities = _unique_names("activities", [activity.name for activity in problem.activities])
    for index, resource in enumerate(problem.resources):
        _check_capacities(resource, problem.horizon, ("resources", index))
    peaks = _peak_loads(problem, resources)
    for index, link in enumerate(problem.precedences):
        _known(link.before, activities, "activity", ("precedences", index, "before"))
        _known(link.after, activities, "activity", ("precedences", index, "after"))
    if (problem.deadline is None) != (problem.late_cost is None):
        raise InputError(
            'a soft horizon needs both "deadline" and "late_cost". For a hard deadline, set "horizon"',
            location=("late_cost" if problem.deadline is None else "deadline",),
        )
    _check_rules(problem, peaks)
    _check_worst_cost(problem, peaks)
    if problem.calendar:
        try:
            problem.calendar.end_of(problem.horizon)
        except InputError as error:
            raise InputError(error.cause, location=("calendar",)) from None


def _check_sizes(problem: Problem) -> None:
    for name, count, limit in (
        ("activities", len(problem.activities), limits.ACTIVITIES),
        ("resources", len(problem.resources), limits.RESOURCES),
        ("precedences", len(problem.precedences), limits.PRECEDENCES),
    ):
        if count > limit:
            raise InputError(f"there are {count:,}, past the limit of {limit:,}", location=(name,))
    if (cells := problem.horizon * len(problem.resources)) > limits.CELLS:
        cause = f"slots times resources is {cells:,}, past the limit of {limits.CELLS:,}. Use longer slots"
        raise InputError(cause, location=("horizon",))


def _unique_names(field: str, names: Sequence[str]) -> Collection[str]:
    seen: dict[str, None] = {}
    for index, name in enumerate(names):
        if name in seen:
            raise InputError(f"duplicate name: two {field} are called {quoted(name)}", location=(field, index))
        seen[name] = None
    return seen


def _known(name: str, names: Collection[str], noun: str, location: Location) -> None:
    if name not in names:
        raise InputError(f"there is no {noun} {quoted(name)}.{did_you_mean(name, names)}", location=location)


def _largest(value: int | Sequence[int]) -> int:
    return value if isinstance(value, int) else max(value)


def _check_capacities(resource: Resource, horizon: int, location: Location) -> None:
    for field in ("ideal", "max", "weight"):
        value = getattr(resource, field)
        if isinstance(value, tuple) and len(value) != horizon:
            cause = f"the list has {plural(len(value), 'value')}, and needs one for each of {plural(horizon, 'slot')}"
            raise InputError(cause, location=(*location, field))
    if resource.max is None:
        return
    varies = isinstance(resource.ideal, tuple) or isinstance(resource.max, tuple)
    for slot in range(horizon if varies else 1):
        ideal = resource.ideal if isinstance(resource.ideal, int) else resource.ideal[slot]
        ceiling = resource.max if isinstance(resource.max, int) else resource.max[slot]
        if ceiling < ideal:
            cause = f"max is {ceiling}, below the ideal of {ideal}" + (f" in slot {slot}" if varies else "")
            raise InputError(f"{cause}. Raise max or lower ideal", location=(*location, "max"))


def _peak_loads(problem: Problem, resources: Collection[str]) -> dict[str, int]:
    """Each resource's load if everything ran at once. Refuses a demand on an unknown resource."""
    peaks = dict.fromkeys(resources, 0)
    for index, activity in enumerate(problem.activities):
        for mode, (_, demand) in enumerate(activity.ways()):
            for name, amount in demand.items():
                if name not in peaks:
                    within: Location = ("modes", mode) if activity.modes else ()
                    _known(name, resources, "resource", ("activities", index, *within, "demand"))
                peaks[name] += amount
    return peaks


def _check_rules(problem: Problem, peaks: dict[str, int]) -> None:
    terms = 0
    for index, rule in enumerate(problem.rules):
        if rule.resource is not None:
            _known(rule.resource, peaks, "resource", ("rules", index, "resource"))
        for resource in problem.resources:
            if rule.resource not in (None, resource.name):
                continue
            try:
                terms += rule.count_terms(-(-problem.horizon // resource.bucket))
            except InputError as error:
                raise InputError(error.cause, location=("rules", index, *error.location)) from None
            if terms > limits.RULE_TERMS:
                cause = f"the rules' windows cover more than the limit of {limits.RULE_TERMS:,} cost variables in all"
                raise InputError(f'{cause}. Use a larger "step" or "bucket"', location=("rules", index))
            if isinstance(rule, Balance):
                windows = -(-problem.horizon // (resource.bucket * rule.window))
                total = windows * min(problem.horizon, resource.bucket * rule.window) * peaks[resource.name]
                if total * (total if rule.measure == "spread" else 2 * windows) > limits.WORST_COST:
                    cause = f"the {rule.measure} could pass the limit of {limits.WORST_COST:.0e}. Use larger units"
                    raise InputError(cause, location=("rules", index))


def _check_worst_cost(problem: Problem, peaks: dict[str, int]) -> None:
    per_slot = problem.late_cost or 0
    for resource in problem.resources:
        power = 2 if resource.penalty == "quadratic" else 1
        per_slot += max(1, _largest(resource.weight)) * peaks[resource.name] ** power
    worst = per_slot * problem.horizon
    for activity in problem.activities:
        worst += (activity.late_cost or 0) * problem.horizon
        worst += activity.move_cost * max(problem.horizon, activity.planned or 0)
    worst += sum(link.cost * (problem.horizon + abs(link.lag)) for link in problem.precedences if link.cost)
    if worst > limits.WORST_COST:
        cause = f"a schedule could cost {worst:.1e}, past the limit of {limits.WORST_COST:.0e}"
        raise InputError(f"{cause}. Count demands, weights and costs in larger units")
