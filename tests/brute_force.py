"""The truth about a tiny problem, by trying every schedule on the checker."""

from itertools import combinations, product

from overload_sched.problem.check.checker import check
from overload_sched.problem.check.placement import Placement


def _teams(activity):
    teams = product(*(combinations(choice.among, choice.count) for choice in activity.choices))
    return [team for team in teams if len({name for names in team for name in names}) == sum(map(len, team))]


def _placements(problem, activity):
    """Each (start, mode, team) that is not plainly out of time, and None if the activity may be left out."""
    times = [problem.working_times[name].mask(problem.horizon + 1) for name in [activity.start_times] if name]
    placements = [
        (start, mode, team)
        for mode in range(len(activity.ways()))
        for start in range(activity.release, problem.horizon + 1)
        if activity.start in (None, start) and problem.end(activity, start, mode) <= problem.horizon
        if all(worked[start] for worked in times)
        for team in _teams(activity)
    ]
    return placements + [None] * (activity.skip_cost is not None)


def _shapes(problem, activity, start, mode):
    """Each (pieces, effort) that might do. The checker says which do."""
    if effort := activity.effort:
        steps = range(effort.most_steps + 1)
        loads = (each for span in range(1, problem.horizon - start + 1) for each in product(steps, repeat=span))
        loads = [
            [k * effort.step for k in each] for each in loads if each[0] and each[-1] and sum(each) == effort.steps
        ]
        return [(None, {"resource": name, "load": load}) for name in effort.among for load in loads]
    cuts = (
        each
        for pauses in range(1, activity.split.pauses + 1 if activity.split else 0)
        for each in combinations(range(start + 1, problem.horizon + 1), 2 * pauses + 1)
    )
    pieces = ([list(pair) for pair in zip((start, *edges[1::2]), edges[::2], strict=True)] for edges in cuts)
    duration = activity.ways()[mode][0]
    return [
        (None, None),
        *((k, None) for k in pieces if sum(problem.worked(activity, *piece) for piece in k) == duration),
    ]


def valid_ones(problem):
    """Yields each valid `Placement` with its verdict. What has no start is left out."""
    activities = problem.activities
    options = [
        [
            each and (*each, *shape)
            for each in _placements(problem, activity)
            for shape in (_shapes(problem, activity, *each[:2]) if each else [()])
        ]
        for activity in activities
    ]
    for each in product(*options):
        placed = [(activity, own) for activity, own in zip(activities, each, strict=True) if own]
        chosen, pieces, efforts = ({activity.name: own[k] for activity, own in placed if own[k]} for k in (2, 3, 4))
        modes = {activity.name: own[1] for activity, own in placed if activity.modes}
        placement = Placement({activity.name: own[0] for activity, own in placed}, modes, chosen, None, pieces, efforts)
        if verdict := check(problem, placement):
            yield placement, verdict


def valid_placements(problem):
    """Yields (starts, modes, chosen, verdict) for every valid schedule."""
    return ((*placement[:3], verdict) for placement, verdict in valid_ones(problem))


def valid_schedules(problem):
    """Yields (starts, modes, verdict) for every valid schedule."""
    return ((starts, modes, verdict) for starts, modes, _, verdict in valid_placements(problem))


def optimum(problem):
    """The least cost, or None if there is no schedule."""
    return min((verdict.cost for _, _, verdict in valid_schedules(problem)), default=None)


def assert_agrees(result, problem):
    truth = optimum(problem)
    assert (result.status, result.cost) == ("infeasible" if truth is None else "optimal", truth), problem
    assert not result.warnings, problem
