"""What one activity of a schedule asks of each resource, in its mode, with its team and in its shape."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby, pairwise

from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.fields import steps_of, steps_within
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.model.problem import Activity, Problem

Steps = list[tuple[int, Figure]]  # so many worked slots at so many units


def length_of(problem: Problem, placement: Placement, activity: Activity) -> int:
    """The slots of its working time from its start to its end, pauses included."""
    if activity.name in placement.pieces or activity.name in placement.efforts:
        return problem.worked(activity, placement.starts[activity.name], placement.end(problem, activity))
    return activity.ways()[placement.modes.get(activity.name, 0)][0]


def demands_of(problem: Problem, placement: Placement, activity: Activity) -> dict[str, Steps]:
    """By resource, over that length. One that stays idle is left out."""
    name = activity.name
    if effort := placement.efforts.get(name):
        loads = enumerate(effort["load"], placement.starts[name])
        worked = (units for slot, units in loads if problem.worked(activity, slot, slot + 1))
        return {effort["resource"]: [(len(list(run)), units) for units, run in groupby(worked)]}
    duration, demand = activity.ways()[placement.modes.get(name, 0)]
    served: dict[str, Figure] = defaultdict(int)
    for choice, team in zip(activity.choices, placement.chosen.get(name, ()), strict=False):
        for member in team:
            served[member] += choice.units
    found = {}
    for resource in {**demand, **served}:
        steps = list(steps_of(demand.get(resource, 0), duration))
        steps.append((duration - sum(length for length, _ in steps), 0))
        steps = [(length, units + served[resource]) for length, units in steps if length]
        if any(units for _, units in steps):
            pieces = placement.pieces.get(name)
            found[resource] = list(_paused(problem, activity, steps, pieces)) if pieces else steps
    return found


def _paused(
    problem: Problem, activity: Activity, steps: Steps, pieces: Sequence[Sequence[int]]
) -> Iterator[tuple[int, Figure]]:
    edges = accumulate((problem.worked(activity, *piece) for piece in pieces), initial=0)
    for k, (first, end) in enumerate(pairwise(edges)):
        if k:
            yield problem.worked(activity, pieces[k - 1][1], pieces[k][0]), 0
        yield from steps_within(steps, first, end)


def by_slot(problem: Problem, activity: Activity, start: int, steps: Steps) -> Iterator[tuple[int, Figure]]:
    """Each loaded slot, with its units."""
    done = 0
    for length, units in steps:
        for k in range(done, done + length) if units else ():
            yield problem.end_after(activity, start, k + 1) - 1, units
        done += length


def reshaped(problem: Problem, placement: Placement) -> set[str]:
    """Those that pause, and the efforts that are not spread as the present plan has them."""
    if not placement.efforts:
        return set(placement.pieces)
    usual = Placement.usual(
        problem, {k.name: k.planned for k in problem.activities if k.effort and k.planned is not None}
    )
    return {*placement.pieces} | {
        name
        for name, own in placement.efforts.items()
        if name not in usual.efforts or list(own["load"]) != usual.efforts[name]["load"]
    }
