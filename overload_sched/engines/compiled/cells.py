"""Resources as rows of cells, the demands on them, and tasks' candidate starts. `pricing.py` has the kernels."""

from collections.abc import Sequence
from typing import Annotated, Any, NamedTuple

import numpy as np

from overload_sched.engines.compiled.arrays import LANES, SINGLE, Floats, Integers, record, spans, table
from overload_sched.engines.compiled.network import ALWAYS, ARC, MODE, Clocks, Ticks
from overload_sched.problem.numeric.indexed import Resource

ENDLESS = 1e300  # what a start costs that the links rule out

# A demand in a task's worked slots `first … end - 1`. `clock` leads from a count of worked slots to a cell of the
# row at `first_cell`. It is `capped` if the resource's room may run out, and `rated` if its cells have rates.
USE = record("first_cell first_weight amount first end clock period quadratic capped rated resource task")

# A task's candidates: `count` of its mode's starts, `stride` apart, from the one that has `first` others before it.
# Their costs stand in `values` from `at` on.
CANDIDATES = record("task mode parent first stride count at")

OneUse = Annotated[Any, USE, SINGLE]
Candidates = Annotated[Any, CANDIDATES, SINGLE]

MARGIN = 2 * LANES  # which a kernel may read past the end of a row, and write past the end of a task's values


class Pricing(NamedTuple):
    """Load on a cell costs its rate. What lies above the ideal also costs its weight."""

    ticks: Ticks
    modes: Annotated[Any, MODE]
    uses: Annotated[Any, USE]
    arcs: Annotated[Any, ARC]
    excess: Integers  # for each cell, load minus ideal
    rooms: Integers  # the most that it may be
    rates: Floats
    weights: Floats  # in rows that resources may share
    values: Floats
    sums: Floats  # scratch of `scratch_size`, as are the next two
    minima: Floats
    message: Floats


def scratch_size(horizon: int) -> int:
    return horizon + 2 + 2 * MARGIN


def use_table(rows: Sequence[tuple[int, int, int, int, int]]) -> Any:
    """From each use's task, and its step."""
    task, resource, first, end, amount = np.array(rows, np.int64).reshape(-1, 5).T
    return table(USE, len(rows), task=task, resource=resource, first=first, end=end, amount=amount)


class Cells:
    """A cell is one resource in one period. It fills in how the `uses`, which work on the clocks `times`, find theirs.

    A resource whose users all keep one clock has cells for that clock's slots alone, so that a task's lie side by side.
    """

    def __init__(self, resources: Sequence[Resource], uses: Any, times: Any, clocks: Clocks) -> None:
        self._converted: dict[tuple[int, int, int], Any] = {}  # resources with the same figure share one tuple
        self._resources, self._clocks, owner = resources, clocks, uses["resource"]
        periods = np.array([each.period for each in resources], np.int64)
        self.clock = np.zeros(len(resources), np.int64)
        self.clock[owner] = times
        self.clock[owner[self.clock[owner] != times]] = ALWAYS
        self.clock *= [each.period == 1 and not (each.primitives or each.floor) for each in resources] or 0
        self.ideal, ceiling = self.column("ideal"), self.column("ceiling")
        self.rooms = ceiling - self.ideal
        self.size = np.array([len(row) for row in self._rows("ideal")], np.int64)
        self.first_cell = spans(self.size)[0]
        rows = {id(row): row for row in self._rows("weight")}
        firsts = dict(zip(rows, spans(list(map(len, rows.values())))[0], strict=True))
        self.first_weight = np.array([firsts[id(row)] for row in self._rows("weight")], np.int64)
        self.weights = _joined(list(rows.values()))
        uses["first_cell"], uses["first_weight"] = self.first_cell[owner], self.first_weight[owner]
        uses["period"], uses["quadratic"] = periods[owner], np.array([each.quadratic for each in resources])[owner]
        pairs = zip(np.where(self.clock[owner], ALWAYS, times).tolist(), uses["period"].tolist(), strict=True)
        uses["clock"] = [clocks.in_periods(*pair) for pair in pairs]
        heights = uses["amount"] * np.minimum(uses["period"], uses["end"] - uses["first"]).astype(float)
        lowest = np.array([row.min(initial=2**62) for row in self._rows("ceiling")])
        has_peak = np.array([each.peak_cost > 0 for each in resources], bool)
        total, count = (np.bincount(owner, each, len(resources)) for each in (heights, None))
        self.height = np.maximum(1, total / np.maximum(1, count))  # what a typical use puts on one of its cells
        self.is_capped = lowest < total
        uses["capped"] = (self.is_capped | has_peak)[owner]

    def column(self, figure: str) -> Any:
        """For every cell, one of its resource's figures by period."""
        return _joined(self._rows(figure))

    def spread(self, values: Any) -> Any:
        """For every cell, its resource's value."""
        return np.append(np.repeat(values, self.size), np.zeros(MARGIN))

    def _rows(self, figure: str) -> list[Any]:
        rows = []
        for resource, clock in zip(self._resources, self.clock.tolist(), strict=True):
            values = getattr(resource, figure)
            if (key := (id(values), len(resource.ideal), clock)) not in self._converted:
                row = np.array(values or [0] * len(resource.ideal), np.int64)
                slots = self._clocks.slots[clock]
                self._converted[key] = row[slots[slots < len(row)]] if clock else row
            rows.append(self._converted[key])
        return rows


def _joined(rows: Sequence[Any]) -> Any:
    return np.concatenate([*rows, np.zeros(MARGIN, np.int64)])
