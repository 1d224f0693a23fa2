"""A few good schedules that differ from each other, and how two of them make a third."""

import numpy as np

from overload_sched.engines.annealing.layout import Search
from overload_sched.engines.annealing.walker import Point


class Population:
    def __init__(self, arrays: Search, rng: np.random.Generator) -> None:
        self.points: list[Point] = []
        self._rng = rng
        self._horizon = int(arrays.now["horizon"][0])
        self._assigned = arrays.uses["task"][arrays.assignments["usual"]]  # the task of each assignment
        self._near = int(arrays.now["reach"][0]) // 2  # starts this close count as the same

    def draw(self) -> Point:
        return self.points[self._rng.integers(len(self.points))]

    def cross(self) -> Point:
        """One schedule, but another in a stretch of time."""
        rng = self._rng
        one, other = (self.points[k] for k in rng.choice(len(self.points), 2, replace=False))
        cut = int(rng.integers(self._horizon))
        first, last = (cut, cut + rng.uniform(0.25, 1) * self._horizon) if rng.random() < 0.5 else (-1, cut)
        middle = (one.starts + other.starts) / 2
        taken = (middle >= first) & (middle < last)
        assignments = np.where(taken[self._assigned], other.assignments, one.assignments)
        return Point(np.where(taken, other.starts, one.starts), np.where(taken, other.modes, one.modes), assignments)

    def admit(self, point: Point, crowding: float) -> None:
        """Replaces a worse one: its twin, if fewer than `crowding` of their tasks differ, or else the worst."""
        differing = (abs(np.array([each.starts for each in self.points]) - point.starts) > self._near).mean(axis=1)
        rival = int(differing.argmin())
        if differing[rival] > crowding:
            rival = max(range(len(self.points)), key=lambda k: self.points[k].rank)
        if point.rank <= self.points[rival].rank:
            self.points[rival] = point
