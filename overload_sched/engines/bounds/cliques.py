"""A bound on the finish from tasks of which no two can run at once, found greedily."""

from typing import Any

import numpy as np

from overload_sched.engines.bounds.relaxing import lightest_mode
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import hard_arcs

_MOST_TASKS = 500
_TRIES = 8


def least_finish(indexed: Indexed) -> int:
    """0 where there are too many tasks to look at every pair, or breaks to stretch them."""
    tasks = indexed.tasks
    if len(tasks) > _MOST_TASKS or "time" in indexed.features:
        return 0
    modes = [lightest_mode(task) for task in tasks]
    durations = np.array([mode.duration * (task.skip_cost is None) for task, mode in zip(tasks, modes, strict=True)])
    distances = _distances(indexed)
    clash = distances >= durations[:, None]
    clash |= clash.T
    demands = np.zeros((len(indexed.resources), len(tasks)), np.int64)
    for number, mode in enumerate(modes):
        for used, amount in mode.uses:
            demands[used, number] = amount
    for resource, row in zip(indexed.resources, demands, strict=True):
        if resource.period == 1 and 2 * row.max() > (top := max(resource.ceiling)):
            clash |= row + row[:, None] > top
    np.fill_diagonal(clash, False)
    heads, tails = np.array([task.earliest for task in tasks]), (distances + durations).max(axis=1) - durations
    rng, best = np.random.default_rng(0), 0
    for noise in np.linspace(0, 0.1, _TRIES):
        members = _clique(clash, durations, 1 + noise * rng.random(len(tasks)))
        for first, last in ((heads, tails), (tails, heads)) if len(members) else ():
            order = members[np.argsort(-first[members])]
            best = max(best, int((first[order] + durations[order].cumsum() + np.minimum.accumulate(last[order])).max()))
    return best


def _distances(indexed: Indexed) -> Any:
    """The least time from each start to each other (Floyd and Warshall)."""
    distances = np.full((len(indexed.tasks),) * 2, -np.inf)
    np.fill_diagonal(distances, 0)
    for source, to, gap in hard_arcs(indexed):
        distances[source, to] = max(distances[source, to], gap)
    for via in range(len(distances)):
        rows = np.flatnonzero(distances[:, via] > -np.inf)
        distances[rows] = np.maximum(distances[rows], distances[rows, via, None] + distances[via])
    return distances


def _clique(clash: Any, durations: Any, taste: Any) -> Any:
    """Each next member is the one that leaves the most work to choose from."""
    members, is_open = [], durations > 0
    left = durations + clash @ durations
    while is_open.any():
        members.append(chosen := int((left * taste * is_open).argmax()))
        closed = is_open & ~clash[chosen]
        left -= durations[closed] @ clash[closed]
        is_open &= ~closed
    return np.array(members, np.int64)
