"""The axis of time, and the columns in which loads are sent."""

from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np

from overload_sched.app.stage import Stage
from overload_sched.problem.model.problem import Resource


class Frame:
    """Columns are hours where the plan is short, and otherwise days. The page sums them to weeks and months."""

    def __init__(self, stage: Stage) -> None:
        facts = stage.whole.facts
        self.length = max(facts.length, ceil(max((bar.end for bar in facts.bars), default=0)))
        self.unit = facts.words.in_hours(1) if stage.problem.calendar else 1
        grain = facts.grain
        self.grain = "day" if stage.problem.calendar and grain.name != "hour" else grain.name
        self.step = facts.timeline.per_day if self.grain == "day" else grain.edges[1] - grain.edges[0]

    def edges(self, resource: Resource | None = None) -> list[int]:
        """A resource whose periods are longer keeps its own."""
        return [*range(0, self.length, self._step(resource)), self.length]

    def _step(self, resource: Resource | None) -> int:
        return resource.period if resource and self.step % resource.period else self.step

    def summed(self, resource: Resource, values: Sequence[Any], unit: float | None = None, each: int = 0) -> list[Any]:
        """Some values by period, or for `each` so many slots, by column."""
        running = np.concatenate([[0], np.cumsum(np.asarray(values, float))])
        edges = np.append(np.arange(0, self.length, self._step(resource)), self.length)
        marks = np.minimum(len(values), -(-edges // (each or resource.period)))
        sums = np.round(np.diff(running[marks]) * (unit or self.unit), 4)
        listed: list[Any] = (sums if (sums % 1).any() else sums.astype(np.int64)).tolist()
        return listed
