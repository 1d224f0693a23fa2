"""A lower bound from prices on capacity, found by primal-dual steps (Chambolle and Pock, 2011).

Any prices give a valid bound, so nothing depends on how well the steps converge.
"""

import math
from collections.abc import Iterator

import numpy as np

from overload_sched.bounds.encode import encode, size_of
from overload_sched.bounds.layout import BEGIN_BOUND, BEGIN_SETS, FINISH_BOUND, ITERATE
from overload_sched.compiled import Library
from overload_sched.problem.indexed import Indexed
from overload_sched.solving.board import Board

WORK_A_SECOND = 400e6

_SLICE = 6_000_000
_LARGEST = 6_000_000  # covers and flows
_MOST_TASKS_IN_SETS = 400
_MOST_SLOTS_IN_SETS = 5_000
_ROUNDING = 1e-10  # far more than floating point loses, as a share of all that was summed


def is_affordable(indexed: Indexed, seconds: float) -> bool:
    """Whether some hundreds of steps fit in the time."""
    return size_of(indexed) <= min(_LARGEST, WORK_A_SECOND * seconds / 1_500)


class Lagrangian:
    """Each stage yields the seconds of work done since it last did, and ends when its bound has stopped rising."""

    def __init__(self, board: Board, library: Library) -> None:
        self.board, indexed = board, board.indexed
        self.has_sets = len(indexed.tasks) <= _MOST_TASKS_IN_SETS and indexed.horizon <= _MOST_SLOTS_IN_SETS
        self.arrays = arrays = encode(indexed, self.has_sets)
        self.now = arrays.now[0]
        self._kernel = library.bind("relax", arrays)
        self.bound = -math.inf
        ends = [end for link in indexed.links if link.cost is None for end in (link.before, link.after)]
        self._degree = np.bincount(np.array(ends, np.int64), minlength=len(indexed.tasks))
        cells, uses = arrays.cells.reshape(indexed.horizon, -1), arrays.uses
        costs = cells["weight"].mean(axis=0)[uses["pool"]] * uses["amount"] ** (1 + cells["quadratic"][0][uses["pool"]])
        self._scale = float(costs.mean()) if costs.any() else 1.0  # what a slot of a typical task costs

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

    def _publish(self) -> float:
        """Raises the board's bound to the one just taken, and tells how much it rose above the last."""
        bound = float(self.now["bound"] - _ROUNDING * self.now["magnitude"])
        if not math.isfinite(bound):
            return 0.0
        self.board.raise_bound(math.ceil(bound))
        rise, self.bound = bound - self.bound, max(bound, self.bound)
        return rise

    def _is_flat(self, rise: float) -> bool:
        best = self.board.best
        return rise < max(0.05, 0.001 * (best.cost if best else abs(self.bound)))

    def price_capacity(self) -> Iterator[float]:
        arrays, scale = self.arrays, 0.7 * self._scale
        tasks, uses, cells = arrays.tasks, arrays.uses, arrays.cells.reshape(self.now["horizon"], -1)
        pools = cells.shape[1]
        typical = np.bincount(uses["pool"], uses["amount"], pools) / np.maximum(
            1, np.bincount(uses["pool"], None, pools)
        )
        typical = np.maximum(1, typical)
        relative = 2 * uses["amount"] / typical[uses["pool"]]
        user = np.repeat(np.arange(len(tasks)), tasks["end_use"] - tasks["first_use"])
        # Pock and Chambolle's diagonal steps: each is the inverse of its row's or column's sum.
        rows = np.zeros((len(cells) + 1, pools))
        np.add.at(rows, (tasks["earliest"][user], uses["pool"]), relative)
        np.add.at(rows, ((tasks["earliest"] + tasks["starts"] - 1 + tasks["duration"])[user], uses["pool"]), -relative)
        cells["step"] = scale / np.maximum(1, rows.cumsum(axis=0)[:-1]) / typical**2
        tasks["step"] = 1 / (scale * np.maximum(1, np.bincount(user, relative, len(tasks)) + self._degree))
        self.now["link_step"] = scale / 2
        steps = 32
        while True:
            yield from self._iterate(steps)
            yield self._command(BEGIN_BOUND)
            if self._is_flat(self._publish()) and self.now["iterations"] > 1_000:
                return
            steps = min(steps * 3 // 2, max(32, int(WORK_A_SECOND / (10 * self.now["cover_count"] + 1))))

    def price_sets(self) -> Iterator[float]:
        if not self.has_sets:
            return
        now, scale = self.now, 0.05 * self._scale
        yield self._command(BEGIN_SETS)
        self.arrays.tasks["step"] = 1 / (scale * (2 + self._degree))
        now["link_step"] = now["cover_step"] = scale / 2
        self.bound, steps = -math.inf, 400
        while True:
            yield from self._iterate(steps)
            yield self._command(BEGIN_BOUND)
            now["cut_short"] = 0
            while now["cursor"] < now["horizon"]:
                yield self._command(FINISH_BOUND)
                if now["cut_short"] > 2:
                    return  # too many sets fit in a slot, and then they add little to the first stage
            if self._is_flat(self._publish()):
                return
            steps = steps * 5 // 4
