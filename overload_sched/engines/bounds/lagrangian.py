"""A lower bound from prices on capacity, found by primal-dual steps (Chambolle and Pock, 2011).

Any prices give a valid bound, so nothing depends on how well the steps converge.
"""

import math
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.bounds.encode import encode, size_of
from overload_sched.engines.bounds.encode_sets import allows_sets
from overload_sched.engines.bounds.layout import BEGIN_BOUND, BEGIN_SETS, COLUMNS, FINISH_BOUND, ITERATE
from overload_sched.engines.bounds.relaxing import without_choices
from overload_sched.engines.compiled import Library
from overload_sched.problem.numeric.indexed import Indexed

WORK_A_SECOND = 400e6

_SLICE = 6_000_000
_LARGEST = 4_000_000  # nodes, flows and cells
_DELAYS, _DELAYS_A_TASK = 4, 5  # how many there are, and how many of them a typical task lasts
_DELAY_STEPS = 500
_LINKS_WEIGHT = 3  # a flow sums the prices of many slots, so it takes longer steps than they do
_ROUNDING = 1e-10  # far more than floating point loses, as a share of all that was summed


class Prices(NamedTuple):
    """For each cover and each row of a link; and for each slot, the most that a set earns there."""

    covers: Any
    flows: Any
    most: Any
    first_slot: int  # from which they hold


def is_affordable(indexed: Indexed, seconds: float) -> bool:
    """Whether some hundreds of steps fit in the time."""
    return size_of(indexed) <= min(_LARGEST, WORK_A_SECOND * seconds / 1_500)


class Lagrangian:
    """Each stage yields the seconds of work done since it last did, and ends when its bound has stopped rising."""

    def __init__(self, indexed: Indexed, library: Library, publish: Callable[[int], object]) -> None:
        self.has_sets, self._publish = allows_sets(indexed), publish
        indexed = without_choices(indexed)
        self.arrays = arrays = encode(indexed, self.has_sets)
        self.now = arrays.now[0]
        self._kernel = library.bind("relax", arrays)
        self.bound = -math.inf
        self.prices: list[Prices] = []  # of the second stage's best bound, and then of each delay
        self.wanted = 0  # a rise that is small beside this cost is no rise
        ends = [end for link in indexed.links if link.cost is None for end in (link.before, link.after)]
        self._degree = np.bincount(np.array(ends, np.int64), minlength=len(indexed.tasks))
        self._resources = len(indexed.resources)
        cells, uses, stretches = arrays.cells, arrays.uses, arrays.stretches[arrays.stretches["length"] > 0]
        length = self._by_resource(cells["resource"][stretches["cell"]], stretches["length"])[uses["resource"]]
        self._loads = uses["amount"] * np.maximum(1, np.minimum(length, uses["end"] - uses["first"]))  # on one cell
        count, weight, quadratic = (
            self._by_resource(cells["resource"], cells[field])[uses["resource"]]
            for field in ("count", "weight", "quadratic")
        )
        costs = weight * self._loads * (self._loads / np.maximum(1, count)) ** quadratic
        own = abs(np.diff(arrays.nodes["own_cost"]))
        self._scale = float(costs.mean() if costs.any() else np.median(own[own > 0]) if own.any() else 1)

    def _by_resource(self, resources: Any, values: Any) -> Any:
        """The mean of each resource's values."""
        return np.bincount(resources, values, self._resources) / np.maximum(
            1, np.bincount(resources, None, self._resources)
        )

    def _command(self, command: int) -> float:
        before = self.now["work"]
        self.now["command"], self.now["work_limit"] = command, before + _SLICE
        self._kernel()
        return float(self.now["work"] - before) / WORK_A_SECOND

    def _iterate(self, steps: int) -> Iterator[float]:
        end = self.now["iterations"] + steps
        self.now["iteration_limit"] = end
        while self.now["iterations"] < end:
            yield self._command(ITERATE)

    def _is_flat(self) -> bool:
        """Publishes the bound just taken, and tells whether it has hardly risen above the last."""
        bound = float(self.now["bound"] - _ROUNDING * self.now["magnitude"])
        if not math.isfinite(bound):
            return True
        self._publish(math.ceil(bound))
        rise, self.bound = bound - self.bound, max(bound, self.bound)
        return rise < max(0.05, 0.001 * (self.wanted or abs(self.bound)))

    def _set_steps(self, scale: float) -> None:
        """Pock and Chambolle's diagonal steps: each is the inverse of its row's or column's sum."""
        tasks, uses, cells = self.arrays.tasks, self.arrays.uses, self.arrays.cells
        edges, stretches = self.arrays.edges, self.arrays.stretches
        typical = np.maximum(1, self._by_resource(uses["resource"], self._loads))
        share, lengths = 2 * uses["amount"] / typical[uses["resource"]], uses["end"] - uses["first"]
        rows, strides = np.zeros((2, len(stretches) + 1)), np.zeros(len(uses))
        if len(uses):
            opening = np.cumsum(stretches["length"]) - stretches["length"]
            strides = abs(np.diff(opening[edges["first"]] + edges["first_rest"], prepend=0))
            strides[uses["first_edge"]] = 0
            strides = np.clip(np.maximum.reduceat(strides, uses["first_edge"]), 1, lengths)
            ends = np.maximum.reduceat(edges["end"] + (edges["end_rest"] > 0), uses["first_edge"])
            for row, size in zip(rows, (share, share * lengths), strict=True):
                np.add.at(row, edges["first"][uses["first_edge"]], size)
                np.add.at(row, ends, -size)
        by_slot, in_all = rows.cumsum(axis=1)[:, :-1]
        sums = np.bincount(stretches["cell"], np.minimum(by_slot * stretches["length"], in_all), len(cells))
        cells["step"] = cells["count"] * scale / np.maximum(1, sums) / typical[cells["resource"]] ** 2
        tasks["step"] = 1 / (
            scale * np.maximum(1, np.bincount(uses["task"], share * strides, len(tasks)) + self._degree)
        )
        self.now["link_step"] = scale / 2

    def price_capacity(self, least_steps: int = 1_000) -> Iterator[float]:
        self._set_steps(0.7 * self._scale)
        steps, size = 32, self.now["node_count"] + self.now["cell_count"]
        while True:
            yield from self._iterate(steps)
            yield self._command(BEGIN_BOUND)
            if self._is_flat() and self.now["iterations"] > least_steps:
                return
            steps = min(steps * 3 // 2, max(32, int(WORK_A_SECOND / (20 * size))))

    def price_sets(self, steps: int = 150, least_steps: int = 800) -> Iterator[float]:
        """While the sets are still few, the bound may fall for a round or two."""
        if not self.has_sets:
            return
        now, scale, flats = self.now, 0.06 * self._scale, 0
        settled = now["iterations"] + least_steps
        yield self._command(BEGIN_SETS)
        self.arrays.tasks["step"] = 1 / (scale * (2 + _LINKS_WEIGHT * self._degree))
        now["link_step"], now["cover_step"] = _LINKS_WEIGHT * scale / 2, scale / 2
        self.bound = -math.inf
        while flats < 2 and (prices := (yield from self._round(steps, 0))):
            if now["bound"] > self.bound:
                self.prices = [prices]
            flats = flats + 1 if self._is_flat() and now["iterations"] > settled else 0
            steps = steps * 6 // 5

    def price_delays(self) -> Iterator[float]:
        """Prices for when the first slots are lost. They bound nothing alone, but tell a search when it has lagged.

        It ends the second stage.
        """
        arrays, stride = self.arrays, max(1, round(self.arrays.tasks["duration"].mean() / _DELAYS_A_TASK))
        for delay in range(stride, min(_DELAYS * stride + 1, self.now["horizon"]) * bool(self.prices), stride):
            lost = arrays.slots[:delay]
            arrays.covers["price"][arrays.entries[lost["first_entry"][-stride] : lost["end_entry"][-1]]] = (
                4 * self._scale
            )
            lost["end_entry"], lost["columns"] = lost["first_entry"], 1
            arrays.columns[: delay * COLUMNS : COLUMNS] = 0, 0, 0, 1
            if (yield from self._round(_DELAY_STEPS, delay)) and (
                prices := (yield from self._round(_DELAY_STEPS, delay))
            ):
                self.prices = [*self.prices, prices]

    def _round(self, steps: int, first_slot: int) -> Generator[float, None, Prices | None]:
        """None if the slots' best sets take too long to prove. So many fit then that they add little to stage one."""
        arrays, now = self.arrays, self.now
        yield from self._iterate(steps)
        yield self._command(BEGIN_BOUND)
        now["cut_short"] = 0
        while now["cursor"] < now["horizon"]:
            yield self._command(FINISH_BOUND)
            if now["cut_short"] > 2:
                return None
        means = arrays.covers["mean_price"], arrays.flows["mean"], arrays.slots["most"]
        return Prices(means[0].copy(), means[1].copy(), means[2].copy(), first_slot)
