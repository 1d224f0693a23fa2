"""Hands each core a stretch of time of its own.

The stretches move round the horizon and differ in length, so that no task lies across an edge for long.
"""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from overload_sched.engines.annealing.settings import SETTINGS
from overload_sched.engines.annealing.walker import Walker
from overload_sched.problem.numeric.indexed import Indexed


def most_cores(indexed: Indexed) -> int:
    """With more, too many tasks would lie across an edge."""
    sample = indexed.tasks[:: 1 + len(indexed.tasks) // 200]
    length = 1 + sum(task.end(task.modes[0], task.earliest) - task.earliest for task in sample) / len(sample)
    by_time = int(indexed.horizon / (SETTINGS.shared.lengths_a_core * length))
    return max(1, min(by_time, len(indexed.tasks) // SETTINGS.shared.tasks_a_core))


class Stretches:
    def __init__(self, horizon: int, cores: int) -> None:
        self.lock = threading.Condition()  # held while the shared schedule is read or written
        self._horizon, self._cores = horizon, cores
        self._claims: dict[int, tuple[int, int]] = {}
        self._cursor = self._count = 0
        self._is_reserved = False

    @contextmanager
    def claimed(self, walker: Walker, rng: np.random.Generator) -> Iterator[None]:
        """Within the block the walker moves the tasks of one stretch."""
        owner = id(walker)
        with self.lock:
            self.lock.wait_for(lambda: not self._is_reserved)
            self._count += 1
            is_alone = self._is_reserved = self._cores == 1 or self._count % SETTINGS.shared.alone == 0
            self.lock.wait_for(lambda: not (is_alone and self._claims))
            stretch = self._claims[owner] = (0, self._horizon) if is_alone else self._next(walker, rng)
        try:
            with self.lock:
                walker.claim(owner, *stretch)
            yield
        finally:
            with self.lock:
                del self._claims[owner]
                self._is_reserved &= not is_alone
                self.lock.notify_all()
                walker.release()

    def _next(self, walker: Walker, rng: np.random.Generator) -> tuple[int, int]:
        """From the end of the last one, for a random share of the tasks or up to another core's."""
        edges = [0, *(edge for claim in sorted(self._claims.values()) for edge in claim), self._horizon]
        gaps = [(first, end) for first, end in zip(edges[::2], edges[1::2], strict=True) if first < end]
        ahead = [(max(first, self._cursor), end) for first, end in gaps if end > self._cursor]
        first, end = [*ahead, *gaps, (0, 0)][0]
        starts = np.sort(walker.tasks["start"][:: 1 + len(walker.tasks) // 200])
        last = np.searchsorted(starts, first) + int(len(starts) * rng.uniform(0.5, 1.4) / self._cores)
        if last < 0.9 * len(starts):
            end = min(end, max(first, int(starts[last])))
        self._cursor = end
        return first, end
