"""The usual questions, each as an edit of a problem: the least overload, the earliest finish, the fewest hands."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from math import ceil
from pathlib import Path
from typing import get_args

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.problem import limits
from overload_sched.problem.edits import with_horizon
from overload_sched.problem.figures import distinct
from overload_sched.problem.model import Activity, Goal, Origin, Problem
from overload_sched.problem.timing import critical_path, serial_finish

GOALS: tuple[Goal, ...] = get_args(Goal)
_LONG = 10_000  # slots


def as_goal(given: object) -> Goal:
    for goal in GOALS:
        if isinstance(given, str) and given == goal:
            return goal
    cure = did_you_mean(given, GOALS) or f" The goals are {', '.join(GOALS)}."
    raise InputError(f"there is no goal {quoted(given)}.{cure}", "goal")


def with_goal(problem: Problem, goal: str) -> Problem:
    """The problem whose cost answers the goal's question and nothing else.

    For the finish, a max allows overload only if it was given as an option, and the horizon grows to hold any
    schedule unless it was so given.
    """
    if (goal := as_goal(goal)) == problem.goal:
        return problem
    if problem.goal != "overload":
        raise InputError(f"the problem was read with the goal {quoted(problem.goal)}. Read it again without", "goal")
    edited = _for_peak(problem) if goal == "peak" else _for_finish(problem)
    if (origin := problem.origin) is not None:
        origin = replace(origin, notes=(*origin.notes, *_notes(problem, goal, edited.horizon)))
    return replace(edited, goal=goal, origin=origin)


def _for_peak(problem: Problem) -> Problem:
    resources = [replace(each, weight=0, peak_cost=max(distinct(each.weight))) for each in problem.resources]
    return replace(_without_costs(problem), resources=resources)


def _for_finish(problem: Problem) -> Problem:
    origin = problem.origin or Origin(Path())
    resources = [replace(each, weight=0, peak_cost=0) for each in problem.resources]
    problem = replace(_without_costs(problem), resources=resources, rules=problem.rules if origin.given_max else ())
    if not origin.given_horizon and _may_stand_idle(problem):
        problem = with_horizon(problem, ample_horizon(problem))
    resources = [each if each.name in origin.given_max else replace(each, max=each.ideal) for each in problem.resources]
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
        return replace(activity, due=due, late_cost=None, move_cost=0, change_cost=0, skip_cost=None)

    links = [replace(link, cost=0) if link.cost else link for link in problem.precedences]
    activities = list(map(bare, problem.activities))
    return replace(problem, activities=activities, precedences=links, deadline=None, late_cost=None)


def _has_costs(activity: Activity) -> bool:
    return bool(activity.late_cost or activity.move_cost or activity.change_cost) or activity.skip_cost is not None


def _notes(problem: Problem, goal: Goal, horizon: int) -> Iterator[str]:
    opening = f"With the goal {quoted(goal)}"
    if problem.late_cost or any(map(_has_costs, problem.activities)) or any(each.cost for each in problem.precedences):
        yield f"{opening} nothing else costs: soft dates, soft links and moves are free, and no activity is left out."
    stretched = problem.origin.given_max if problem.origin else ()
    if goal == "finish" and any(
        each.max not in (None, each.ideal) for each in problem.resources if each.name not in stretched
    ):
        yield f"{opening} there is no overload, whatever the file's max. To allow some, give a max as an option."
    is_dated = problem.origin is not None and problem.origin.plan is not None
    if horizon > problem.horizon and not is_dated and any(isinstance(each.ideal, tuple) for each in problem.resources):
        yield f"{opening} the work may run past the file's horizon, where each capacity keeps its last value."
