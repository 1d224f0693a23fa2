"""Brings a schedule nearer to the plan, or else nearer to the start of time, at no extra cost."""

from collections.abc import Generator
from itertools import cycle

import numpy as np

from overload_sched.engines.annealing.scale import Scale
from overload_sched.engines.annealing.walker import Walker

_SETTLING = 80_000_000  # work
_TRIES = 600_000  # in one pass over all the tasks
_GLANCE = 16  # tries for one task, at least

# Work for each task that is away from its plan.
_FIRST_ROUND = 20_000
_PATIENCE = 1_500_000  # without a gain
_MANY = 40  # with fewer tasks, far less will do

_EPISODES = (6, 20, 6, 60)  # moves after a kick


def settle(walker: Walker) -> Generator[None, None, None]:
    """Moves one task after another, until none can move."""
    tasks, before, end = walker.tasks, None, walker.now["work"] + _SETTLING
    while not np.array_equal(before, tasks["start"]) and walker.now["work"] < end:  # type: ignore[arg-type]
        before = tasks["start"].copy()
        yield from walker.settle(walker.by_start(), max(_GLANCE, _TRIES // len(tasks)))


def calm(walker: Walker, most_work: float) -> Generator[None, None, None]:
    """Rounds of two searches in which a task's leaving its plan is what counts.

    One anneals among the schedules of the same cost. The other sends a task home with its chain, whatever that
    costs, and sees whether those around can make room.
    """
    now, tasks, scale = walker.now, walker.tasks, Scale.of(walker.arrays)
    patience = _PATIENCE * min(1, now["movable_count"] / _MANY) ** 2
    first: float = min(_FIRST_ROUND, patience + 1)
    gained_at, end = now["work"], now["work"] + most_work
    each = first
    now["target"], faint, penalty = -1, scale.unit / 200, 10 * scale.large
    for moves in cycle(_EPISODES):
        best = walker.best()
        away = np.count_nonzero((best.starts != tasks["planned"]) & (tasks["upset"] > 0)) + 1
        work = min(each * away, (end - now["work"]) / 2)
        walker.load(best)
        if not best.upset or work < first or now["work"] - gained_at >= patience * min(away + 3, 50 + away / 10):
            return
        for now["inertia"] in (2.5, 4, 8):
            yield from walker.anneal(work / 6, faint, faint, (penalty, penalty))
        walker.load(walker.best())
        yield from walker.settle(walker.by_start(), _GLANCE)
        now["inertia"] = 3
        yield from walker.kick(work / 2, 0.04 * scale.small, penalty, moves)
        if walker.best_rank() < best.rank:
            gained_at = now["work"]
        each = max(first, min(2 * each, patience / 4))
