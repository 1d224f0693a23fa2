"""The checks that need the whole problem: names that must match, lists that must fit, and the stated limits."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from itertools import compress
from operator import lt
from typing import TYPE_CHECKING

from overload_sched.errors import InputError, Location, did_you_mean, plural, quoted
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import steps_of
from overload_sched.problem.model.figures import by_period, distinct, exact, figure, scaled
from overload_sched.problem.model.rules import Balance
from overload_sched.problem.model.scales import budget_scales

if TYPE_CHECKING:
    from overload_sched.problem.model.problem import Activity, Problem, Resource

BY_SLOT = ("ideal", "max", "weight", "min")  # the fields of a resource that may hold a figure for each slot
_FEWER_PLACES = "Round demands, capacities and costs to fewer decimal places"


def check_consistency(problem: Problem) -> None:
    _check_sizes(problem)
    resources = _unique_names("resources", [resource.name for resource in problem.resources])
    activities = _unique_names("activities", [activity.name for activity in problem.activities])
    for index, resource in enumerate(problem.resources):
        _check_capacities(resource, problem.horizon, ("resources", index))
    for index, activity in enumerate(problem.activities):
        _check_references(activity, resources, problem.working_times, ("activities", index))
        if activity.spends or activity.modes or activity.not_with:
            _check_spending(activity, problem.budgets, ("activities", index))
            _check_apart(problem, activity, activities, ("activities", index, "not_with"))
    for index, link in enumerate(problem.precedences):
        _known(link.before, activities, "activity", ("precedences", index, "before"))
        _known(link.after, activities, "activity", ("precedences", index, "after"))
        if link.working_time is not None:
            _known(link.working_time, problem.working_times, "working time", ("precedences", index, "working_time"))
    if (problem.deadline is None) != (problem.late_cost is None):
        raise InputError(
            'a soft horizon needs both "deadline" and "late_cost". For a hard deadline, set "horizon"',
            location=("late_cost" if problem.deadline is None else "deadline",),
        )
    for index, resource in enumerate(problem.resources):
        _check_max(problem, resource, ("resources", index))
    peaks, work = _loads(problem)
    _check_rules(problem, peaks)
    _check_worst_cost(problem, peaks, work)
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


def _unique_names(field: str, names: Sequence[str]) -> Mapping[str, int]:
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if name in seen:
            raise InputError(f"duplicate name: two {field} are called {quoted(name)}", location=(field, index))
        seen[name] = index
    return seen


def _known(name: str, names: Collection[str], noun: str, location: Location) -> None:
    if name not in names:
        raise InputError(f"there is no {noun} {quoted(name)}.{did_you_mean(name, names)}", location=location)


def _check_references(activity: Activity, resources: Collection[str], times: Collection[str], at: Location) -> None:
    for mode, (_, demand) in enumerate(activity.ways()):
        for name in demand:
            if name not in resources:
                _known(name, resources, "resource", (*at, *(("modes", mode) if activity.modes else ()), "demand"))
    for index, choice in enumerate(activity.choices):
        for name in choice.among:
            _known(name, resources, "resource", (*at, "choices", index, "from"))
    for name in activity.effort.among if activity.effort else ():
        _known(name, resources, "resource", (*at, "effort", "from"))
    for field, time in (("working_time", activity.working_time), ("start_times", activity.start_times)):
        if time is not None:
            _known(time, times, "working time", (*at, field))


def _check_spending(activity: Activity, budgets: Collection[str], at: Location) -> None:
    for name in activity.spends:
        _known(name, budgets, "budget", (*at, "spends"))
    for index, mode in enumerate(activity.modes or ()):
        for name in mode.spends:
            _known(name, budgets, "budget", (*at, "modes", index, "spends"))


def _check_apart(problem: Problem, activity: Activity, names: Mapping[str, int], at: Location) -> None:
    for name in activity.not_with:
        _known(name, names, "activity", at)
        if name == activity.name:
            raise InputError("an activity cannot be kept apart from itself", location=at)
        if activity.effort or problem.activities[names[name]].effort:
            raise InputError("an effort has no slots of its own, so it cannot be kept apart", location=at)


def _check_capacities(resource: Resource, horizon: int, location: Location) -> None:
    for field in BY_SLOT:
        value = getattr(resource, field)
        if isinstance(value, tuple) and len(value) != horizon:
            cause = f"the list has {plural(len(value), 'value')}, and needs one for each of {plural(horizon, 'slot')}"
            raise InputError(cause, location=(*location, field))


def _check_max(problem: Problem, resource: Resource, location: Location) -> None:
    scale, period = problem.scales.units[resource.name], min(resource.period, problem.horizon)
    ideals, ceilings = distinct(resource.ideal), distinct(resource.max)
    if scaled(max(ideals | ceilings | distinct(resource.min)), scale) * period > limits.WORST_COST:
        raise InputError(f"its capacity is too large for so many decimal places. {_FEWER_PLACES}", location=location)
    if resource.max is None or min(ceilings) >= max(ideals):
        return
    ideal, ceiling = (by_period(each, scale, problem.horizon, period) for each in (resource.ideal, resource.max))
    for index in compress(range(len(ideal)), map(lt, ceiling, ideal)):
        cause = f"max is {figure(ceiling[index], scale)}, below the ideal of {figure(ideal[index], scale)}"
        if period > 1 or isinstance(resource.ideal, tuple) or isinstance(resource.max, tuple):
            cause += f" in {'slot' if period == 1 else 'period'} {index}"
        raise InputError(f"{cause}. Raise max or lower ideal", location=(*location, "max"))


def _loads(problem: Problem) -> tuple[dict[str, int], dict[str, int]]:
    """Each resource's scaled load in one period if everything ran at once, and in all the periods together."""
    units, periods = problem.scales.units, {each.name: each.period for each in problem.resources}
    peaks, work = dict.fromkeys(units, 0), dict.fromkeys(units, 0)
    for activity in problem.activities:
        for name in activity.effort.among if activity.effort else ():
            assert activity.effort is not None
            peaks[name] += (amount := scaled(activity.effort.amount, units[name]))
            work[name] += amount
        picked = [(name, choice.units) for choice in activity.choices for name in choice.among]
        for duration, demand in activity.ways():
            for name, given in (*demand.items(), *picked):
                for length, asked in steps_of(given, duration or 1):
                    height = scaled(asked, units[name])
                    peaks[name] += height * min(length, periods[name], problem.horizon)
                    work[name] += height * min(length, problem.horizon)
    return peaks, work


def _check_rules(problem: Problem, peaks: dict[str, int]) -> None:
    terms = 0
    for index, rule in enumerate(problem.rules):
        if rule.resource is not None:
            _known(rule.resource, peaks, "resource", ("rules", index, "resource"))
        for resource in problem.resources:
            if rule.resource not in (None, resource.name):
                continue
            try:
                terms += rule.count_terms(resource.cost_variables(problem.horizon))
            except InputError as error:
                raise InputError(error.cause, location=("rules", index, *error.location)) from None
            if terms > limits.RULE_TERMS:
                cause = f"the rules' windows cover more than the limit of {limits.RULE_TERMS:,} cost variables in all"
                raise InputError(f'{cause}. Use a larger "step" or "bucket"', location=("rules", index))
            if isinstance(rule, Balance):
                periods = -(-problem.horizon // resource.period)
                windows = -(-periods // (resource.bucket * rule.window))
                total = windows * min(periods, resource.bucket * rule.window) * peaks[resource.name]
                if total * (total if rule.measure == "spread" else 2 * windows) > limits.WORST_COST:
                    cause = f"the {rule.measure} could pass the limit of {limits.WORST_COST:.0e}. Use larger units"
                    raise InputError(cause, location=("rules", index))


def _check_worst_cost(problem: Problem, peaks: dict[str, int], work: dict[str, int]) -> None:
    horizon, scales = problem.horizon, problem.scales
    worst = scaled(problem.late_cost or 0, scales.cost) * horizon
    for resource in problem.resources:
        peak, is_plain = peaks[resource.name], scales.units[resource.name] == resource.period == 1
        dearest = exact(resource.tiers[-1][1]) if resource.tiers else 1
        weight = max(1, scales.weight(resource, max(distinct(resource.weight)), dearest))
        worst += weight * peak ** (resource.power - 1) * (peak * horizon if is_plain else work[resource.name])
        worst += scales.peak_cost(resource) * peak
    for each in problem.activities:
        farthest = max(horizon, each.planned or 0)
        prices = (each.late_cost, horizon), (each.move_cost, farthest), (each.change_cost, 1), (each.skip_cost, 1)
        worst += scaled(each.split.cost, scales.cost) * min(horizon, each.split.pauses) if each.split else 0
        worst += sum([scaled(price, scales.cost) * times for price, times in prices if price])
    worst += sum(
        scaled(each.cost, scales.cost) * (horizon + abs(each.lag)) for each in problem.precedences if each.cost
    )
    if problem.budgets and any(most > limits.WORST_COST for _, most in budget_scales(problem).values()):
        raise InputError(f"the sums could need more than 18 digits. {_FEWER_PLACES}", location=("budgets",))
    if worst > limits.WORST_COST:
        if scales.cost > 1 or any(scale > 1 for scale in scales.units.values()):
            cause = f"a cost could need more than 18 digits to be exact, with steps of {1 / scales.cost:.0e}"
            raise InputError(f"{cause}. {_FEWER_PLACES}")
        cause = f"a schedule could cost {worst:.1e}, past the limit of {limits.WORST_COST:.0e}"
        raise InputError(f"{cause}. Count demands, weights and costs in larger units")
