"""Where a problem holds summary tasks at their present dates, its cheapest schedule need not be the plan's."""

from collections.abc import Iterable
from dataclasses import replace

from overload_sched.plans.answers.count import Count
from overload_sched.plans.origin import lowered_of
from overload_sched.problem.check import change
from overload_sched.problem.check.checker import check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result, judged


def has_frozen(problem: Problem) -> bool:
    lowered = lowered_of(problem) if problem.origin and problem.origin.plan else None
    return lowered is not None and bool(lowered.frozen) and problem.goal != "finish"


def truest(result: Result, others: Iterable[Placement] = ()) -> Result:
    """Of a result, the present plan and other schedules, the valid one that is cheapest by the true count."""
    problem = result.problem
    if result.cost is None or not has_frozen(problem):
        return result
    present = change.of(result)
    least, best = _standing(Count(problem, Placement.of(result))), result
    for placement in (*others, *([present.placement] if present else ())):
        if (verdict := check(problem, *placement)).valid and (
            standing := _standing(Count(problem, placement, verdict))
        ) < least:
            rival = judged(problem, placement, verdict, result.lower_bound or 0)
            least, best = standing, replace(rival, seconds=result.seconds, warnings=result.warnings, nodes=result.nodes)
    return best


def _standing(count: Count) -> tuple[bool, float]:
    return not count.verdict.valid, float(count.verdict.cost or 0)


def confined(result: Result) -> tuple[Problem, Placement]:
    """The problem with those tasks where a result puts them, and their work kept within them. There it is true."""
    count = Count(result.problem, Placement.of(result))
    problem, starts, lowered = count.problem, count.placement.starts, count.lowered
    assert lowered is not None
    activities = {each.name: each for each in problem.activities}

    def point(name: str, side: str) -> int:
        return count.placement.end(problem, activities[name]) if side == "F" else starts[name]

    for spanner, placed in lowered.frozen.items():
        activities[placed.name] = replace(activities[placed.name], start=starts[placed.name])
        for side in "SF":
            for post in lowered.summaries.posts(spanner.job.task, side):
                for name in (each.name for each in lowered.placed[post.job] if activities[each.name].start is None):
                    own, here = activities[name], point(name, side)
                    edge = point(placed.name, side) if post.side == side and not post.minutes else here
                    if side == "S":
                        activities[name] = replace(own, release=max(own.release, min(here, edge)))
                    elif own.late_cost is None:
                        activities[name] = replace(own, due=min(own.due or problem.horizon, max(here, edge)))
    return replace(problem, activities=list(activities.values())), count.placement


def restored(placement: Placement, problem: Problem) -> Placement:
    """A schedule of the confined problem, as one of the problem itself."""
    lowered = lowered_of(problem)
    pins = {placed.name: placed.planned or 0 for placed in lowered.frozen.values()} if lowered else {}
    return placement._replace(starts={**placement.starts, **pins})
