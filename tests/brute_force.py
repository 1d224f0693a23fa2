"""The truth about a tiny problem, by trying every schedule on the checker."""

from itertools import product

from overload_sched.problem.checker import check


def valid_schedules(problem):
    """Yields (starts, modes, verdict) for every valid schedule."""
    activities = problem.activities
    placements = [
        [
            (start, mode)
            for mode, (duration, _) in enumerate(activity.ways())
            for start in range(activity.release, problem.horizon - duration + 1)
            if activity.start in (None, start)
        ]
        for activity in activities
    ]
    for chosen in product(*placements):
        starts = {activity.name: start for activity, (start, _) in zip(activities, chosen, strict=True)}
        modes = {activity.name: mode for activity, (_, mode) in zip(activities, chosen, strict=True) if activity.modes}
        verdict = check(problem, starts, modes)
        if verdict.valid:
            yield starts, modes, verdict


def optimum(problem):
    """The least cost, or None if there is no schedule."""
    return min((verdict.cost for _, _, verdict in valid_schedules(problem)), default=None)


def assert_agrees(result, problem):
    truth = optimum(problem)
    assert (result.status, result.cost) == ("infeasible" if truth is None else "optimal", truth), problem
    assert not result.warnings, problem
