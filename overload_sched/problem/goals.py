"""The usual questions, each as an edit of a problem: the least overload or money, the earliest finish, and so on."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from math import ceil
from typing import get_args

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.problem.edits import refitted, with_horizon
from overload_sched.problem.model import limits
from overload_sched.problem.model.figures import Figure, by_period, distinct, figures, scaled
from overload_sched.problem.model.problem import Activity, Goal, Problem, Resource, per_slot
from overload_sched.problem.numeric.timing import critical_path, serial_finish
from overload_sched.problem.wording import Words, listed

GOALS: tuple[Goal, ...] = get_args(Goal)
_LONG = 10_000  # slots
_NO_COSTS = "nothing else costs: soft dates, soft links and moves are free, and no activity is left out"


def as_goal(given: object) -> Goal:
    for goal in GOALS:
        if isinstance(given, str) and given == goal:
            return goal
    cure = did_you_mean(given, GOALS) or f" The goals are {', '.join(GOALS)}."
    raise InputError(f"there is no goal {quoted(given)}.{cure}", "goal")


def with_goal(
    problem: Problem, goal: str, *, keep_max: Collection[str] = (), keep_horizon: bool = False
) -> tuple[Problem, list[str]]:
    """The problem whose cost answers the goal's question and nothing else, and sentences on all that is set aside.

    For the finish, only the resources in `keep_max` may have overload, and the horizon grows to hold any schedule
    unless it is kept.
    """
    if (goal := as_goal(goal)) == problem.goal:
        return problem, []
    if problem.goal != "overload":
        raise InputError(f"the problem was read with the goal {quoted(problem.goal)}. Read it again without", "goal")
    if goal == "money":
        edited, clauses = _for_money(problem)
    elif goal == "smooth":
        edited, clauses = _for_smoothness(problem, keep_max)
    else:
        edited = _for_peak(problem) if goal == "peak" else _for_finish(problem, keep_max, keep_horizon)
        clauses = list(_set_aside(problem, edited))
    return replace(edited, goal=goal), [f"With the goal {quoted(goal)} {clause}." for clause in clauses]


def money_in_a_cost(problem: Problem) -> float:
    """Under the goal "money". It is 1 unless the hours in a slot of one unit are no plain decimal."""
    hours = Words(problem).in_hours(1)
    return 1 if round(hours, 4) == hours else hours


def _for_money(problem: Problem) -> tuple[Problem, list[str]]:
    rates = problem.origin.rates if problem.origin and problem.calendar else {}
    if lacking := [quoted(each.name) for each in problem.resources if each.name not in rates]:
        names = listed([*lacking[:5], *[f"{len(lacking) - 5:,} more"] * (len(lacking) > 5)])
        raise InputError(f"the least money needs a rate for {names}. Give it with --rate", "--goal")
    hours = Words(problem).in_hours(1)

    def priced(resource: Resource) -> Resource:
        tiers = [
            (width and max(1e-4, round(width / hours, 4)), round(price, 4)) for width, price in rates[resource.name]
        ]
        weight = round(hours / money_in_a_cost(problem), 4)
        return replace(resource, tiers=tiers, weight=weight, penalty="linear", peak_cost=0)

    is_weighted = any(
        each.tiers or each.penalty != "linear" or each.peak_cost or isinstance(each.weight, tuple)
        for each in problem.resources
    )
    clauses = ["the rates stand in place of weights, penalties and peak costs"] * is_weighted
    return replace(problem, resources=list(map(priced, problem.resources))), clauses


def _for_smoothness(problem: Problem, keep_max: Collection[str]) -> tuple[Problem, list[str]]:
    """All the load is overload, and its square is paid."""
    resources = [
        Resource(k.name, 0, k.max if k.name in keep_max else None, penalty="quadratic", period=k.period, min=k.min)
        for k in problem.resources
    ]
    clauses = [_NO_COSTS] * _has_other_costs(problem)
    if any(old.max is not None and new.max is None for old, new in zip(problem.resources, resources, strict=True)):
        clauses.append("the max is set aside. To keep one, give it as an option")
    clauses += ["the rules on overload are set aside"] * bool(problem.rules)
    available = {each.name: each.ideal for each in problem.resources}
    return replace(_without_costs(problem), resources=resources, rules=(), available=available), clauses


def with_capacities(problem: Problem) -> Problem:
    """With the ideals that a goal has set aside, against which overtime is still counted."""
    if problem.available is None:
        return problem
    resources = [
        replace(each, ideal=refitted(problem.available.get(each.name, 0), problem.horizon), max=None, penalty="linear")
        for each in problem.resources
    ]
    return replace(problem, resources=resources, available=None)


def for_least_overtime(problem: Problem, cost: Figure, overload: Mapping[str, Sequence[Figure]]) -> Problem:
    """The problem of the least overload with a finish, or peaks, no worse than those of a schedule."""
    resources = [replace(each, weight=1, penalty="linear", peak_cost=0, tiers=None) for each in problem.resources]
    if problem.goal == "peak":
        capped = [_capped(problem, each, max(overload[each.name])) for each in resources]
        return replace(problem, resources=capped, goal="overload")
    activities = [
        each if each.due is not None and each.due <= cost else replace(each, due=int(cost))
        for each in problem.activities
    ]
    return replace(problem, resources=resources, activities=activities, deadline=None, late_cost=None, goal="overload")


def _capped(problem: Problem, resource: Resource, peak: Figure) -> Resource:
    """With at most so much overload in each period. Only a period's sum counts, so its first slot holds it all."""
    horizon, scale, period = problem.horizon, problem.scales.units[resource.name], resource.period
    tops = [each + scaled(peak, scale) for each in by_period(resource.ideal, scale, horizon, period)]
    if resource.max is not None:
        tops = list(map(min, tops, by_period(resource.max, scale, horizon, period)))
    ceiling: list[Figure] = [0] * horizon
    ceiling[::period] = figures(tops, scale)
    return replace(resource, max=ceiling if len(set(ceiling)) > 1 else ceiling[0])


def _for_peak(problem: Problem) -> Problem:
    resources = [replace(each, weight=0, peak_cost=max(distinct(each.weight))) for each in problem.resources]
    return replace(_without_costs(problem), resources=resources)


def _for_finish(problem: Problem, keep_max: Collection[str], keep_horizon: bool) -> Problem:
    resources = [replace(each, weight=0, peak_cost=0) for each in problem.resources]
    problem = replace(_without_costs(problem), resources=resources, rules=problem.rules if keep_max else ())
    if not keep_horizon and _may_stand_idle(problem):
        problem = with_horizon(problem, ample_horizon(problem))
    resources = [each if each.name in keep_max else replace(each, max=each.ideal) for each in problem.resources]
    return replace(problem, resources=resources, deadline=0, late_cost=1)


def ample_horizon(problem: Problem) -> int:
    """Room for the activities one after another, and as much again where rules or breaks may keep them apart.

    That is far too much for a large plan, which gets twice what its links and its busiest resource need together.
    """
    is_even = not any(isinstance(capacity, tuple) for each in problem.resources for capacity in (each.ideal, each.max))
    has_gaps = bool(problem.rules or problem.working_times)
    start = 0 if is_even else problem.horizon
    finish = serial_finish(problem, start, rounds=1 + has_gaps)
    if finish > _LONG:
        busy: Counter[str | None] = Counter()
        for activity in problem.activities:
            busy.update(dict.fromkeys([None, *activity.resources()], max(way[0] for way in activity.ways())))
        share = max([0, *(slots for name, slots in busy.items() if name)]) / max(1, busy[None])
        with suppress(InputError):  # with a cycle there is no schedule at all
            finish = min(finish, max(_LONG, start + 2 * (critical_path(problem) + ceil(share * (finish - start)))))
    return max(problem.horizon, min(finish, limits.HORIZON, limits.CELLS // max(1, len(problem.resources))))


def _may_stand_idle(problem: Problem) -> bool:
    """Whether slots with no work break nothing, so that more of them do no harm."""
    for resource in problem.resources:
        idle = [0] * resource.cost_variables(problem.horizon)
        if any(distinct(resource.min)) or any(any(rule.breaches(idle)) for rule in problem.rules_on(resource)):
            return False
    return True


def _without_costs(problem: Problem) -> Problem:
    def bare(activity: Activity) -> Activity:
        if not _has_costs(activity):
            return activity
        due = activity.due if activity.late_cost is None else None
        return replace(
            activity,
            due=due,
            late_cost=None,
            move_cost=0,
            change_cost=0,
            skip_cost=None,
            split=activity.split and replace(activity.split, cost=0),
        )

    links = [replace(link, cost=0) if link.cost else link for link in problem.precedences]
    activities = list(map(bare, problem.activities))
    return replace(problem, activities=activities, precedences=links, deadline=None, late_cost=None)


def _has_costs(activity: Activity) -> bool:
    return (
        bool(
            activity.late_cost or activity.move_cost or activity.change_cost or (activity.split and activity.split.cost)
        )
        or activity.skip_cost is not None
    )


def _has_other_costs(problem: Problem) -> bool:
    return (
        bool(problem.late_cost) or any(map(_has_costs, problem.activities)) or any(k.cost for k in problem.precedences)
    )


def _set_aside(problem: Problem, edited: Problem) -> Iterator[str]:
    if _has_other_costs(problem):
        yield _NO_COSTS
    pairs = list(zip(problem.resources, edited.resources, strict=True))
    if any(old.max not in (None, old.ideal) and new.max == new.ideal for old, new in pairs):
        yield "the max is set aside, and there is no overload. To allow some, give a max as an option"
    if problem.rules and not edited.rules:
        yield "there is no overload, so the rules on it are set aside"
    if edited.horizon <= problem.horizon:
        return
    words = Words(problem)
    yield f"the {words.horizon} of {words.end(problem.horizon)} is set aside, and the work may run past it"
    lists = [(old, new) for old, new in pairs if isinstance(old.ideal, tuple) and isinstance(new.ideal, tuple)]
    if lists and not words.is_plan:
        yield "a capacity goes on with its last value or, if it ends on time off, with its pattern"
    if ended := [quoted(old.name) for old, new in lists if not any(per_slot(new.ideal, 0)[problem.horizon :])]:
        yield f"no more work can go to {listed(ended[:5])}, whose capacity ends at 0 and shows no pattern to go on with"
