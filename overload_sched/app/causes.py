"""The tasks behind a load."""

from collections import defaultdict

from overload_sched.app.steering import Steering
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.fields import steps_of
from overload_sched.problem.model.problem import Activity, Problem


def causes(steering: Steering, resource: str, first: int, end: int) -> list[tuple[str, float]]:
    """The tasks that load a resource in some slots, each with its work there. The largest comes first."""
    stage, work = steering.stage, defaultdict[str, float](float)
    count = stage.outcome.after if stage.outcome else None
    problem, placement = (count.problem, count.placement) if count else (stage.problem, stage.placement)
    users = {name for name in steering.users.get(resource, ()) if name in steering.owners}
    for each in problem.activities:
        if each.name in users:
            work[steering.owners[each.name]] += _work(problem, placement, each, resource, first, end)
    return sorted(((key, amount) for key, amount in work.items() if amount), key=lambda pair: -pair[1])


def _work(problem: Problem, placement: Placement, activity: Activity, resource: str, first: int, end: int) -> float:
    name, start = activity.name, placement.starts[activity.name]
    if name in placement.efforts:
        return float(sum(placement.efforts[name]["load"][max(0, first - start) : max(0, end - start)]))
    pieces = placement.pieces.get(name) or [(start, max(start, end))]
    low, high = (
        sum(problem.worked(activity, begins, max(begins, min(slot, ends))) for begins, ends in pieces)
        for slot in (first, end)
    )
    duration, demand = activity.ways()[placement.modes.get(name, 0)]
    team = zip(activity.choices, placement.chosen.get(name, ()), strict=True)
    work = 0.0
    for amount in [demand.get(resource, 0), *(choice.units for choice, members in team if resource in members)]:
        done = 0
        for length, units in steps_of(amount, duration):
            work += float(units) * max(0, min(done + length, high) - max(done, low))
            done += length
    return work
