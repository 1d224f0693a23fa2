"""What a load costs, as a sum of layers: the ideal, each band, and the ceiling at a price that nothing can pay."""

from typing import Any

import numpy as np

from overload_sched.problem.numeric.indexed import Indexed, Step, Task


class Layers:
    """A cell is a resource in a period. `ideals` and `weights` have a row for each, whose last layer is the ceiling."""

    def __init__(self, indexed: Indexed) -> None:
        resources, self._horizon = indexed.resources, indexed.horizon
        self.bands = {band for own in indexed.bands.values() for band in own}  # which have no cells
        sizes = [len(each.ideal) * (k not in self.bands) for k, each in enumerate(resources)]
        self.first_cell, self.periods = np.cumsum([0, *sizes]), [each.period for each in resources]
        self.ideals, self.weights = np.zeros((2, sum(sizes), 2 + max(map(len, indexed.bands.values()), default=0)))
        for number, resource in ((k, each) for k, each in enumerate(resources) if k not in self.bands):
            cells = slice(self.first_cell[number], self.first_cell[number + 1])
            for layer, each in enumerate([resource, *(resources[band] for band in indexed.bands.get(number, ()))]):
                self.ideals[cells, layer], self.weights[cells, layer] = each.ideal, each.weight
            self.ideals[cells, -1] = resource.ceiling
        self.is_square = np.repeat([each.quadratic for each in resources], sizes).astype(bool)
        steepest = self.weights.sum(axis=1) * np.where(self.is_square, 2 * self.ideals[:, -1], 1)
        self.weights[:, -1] = 100 * max(1, steepest.max(initial=0))
        self.load = np.zeros(sum(sizes))
        self._slots: dict[object, Any] = {}

    def slots(self, task: Task) -> Any:
        """That it may work, up to the horizon."""
        if task.time not in self._slots:
            mask = np.frombuffer(task.time.mask(self._horizon), np.uint8) if task.time else np.ones(self._horizon)
            self._slots[task.time] = np.flatnonzero(mask)
        return self._slots[task.time]

    def cells(self, task: Task, resource: int, first: int, end: int) -> Any:
        """Of each of its worked slots in this range, which counts from the start of time."""
        return self.first_cell[resource] + self.slots(task)[max(0, first) : max(0, end)] // self.periods[resource]

    def lay(self, task: Task, step: Step, done: int) -> None:
        if step.resource not in self.bands:
            np.add.at(self.load, self.cells(task, step.resource, done + step.first, done + step.end), step.amount)

    def price(self, cells: Any, loads: Any) -> Any:
        """Of each of the loads in a cell's row."""
        over = np.maximum(0, loads[:, :, None] - self.ideals[cells][:, None, :])
        over[self.is_square[cells], :, 0] **= 2
        return np.einsum("ijk,ik->ij", over, self.weights[cells])


def rank(task: Task, slot: int) -> int:
    """How many slots before this one it may work."""
    return task.time.before(slot) if task.time else slot
