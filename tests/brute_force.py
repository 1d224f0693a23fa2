"""The truth about a tiny problem, by trying every schedule on the checker."""

from itertools import combinations, product

from overload_sched.problem.check.checker import check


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


def valid_placements(problem):
    """Yields (starts, modes, chosen, verdict) for every valid schedule. What has no start is left out."""
    activities = problem.activities
    for each in product(*(_placements(problem, activity) for activity in activities)):
        placed = [(activity, *placement) for activity, placement in zip(activities, each, strict=True) if placement]
        starts = {activity.name: start for activity, start, _, _ in placed}
        modes = {activity.name: mode for activity, _, mode, _ in placed if activity.modes}
        chosen = {activity.name: team for activity, _, _, team in placed if team}
        verdict = check(problem, starts, modes, chosen)
        if verdict.valid:
            yield starts, modes, chosen, verdict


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
