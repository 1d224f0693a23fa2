"""An exact search under the Lagrangian's prices. Each round rules out all schedules below a higher limit."""

from collections.abc import Iterator

from overload_sched.engines.board import Board
from overload_sched.engines.bounds.lagrangian import Lagrangian, Prices
from overload_sched.engines.bounds.tree.encode import encode
from overload_sched.engines.bounds.tree.layout import BLOCKED, FOUND, SEARCHED, TOO_WIDE
from overload_sched.engines.bounds.tree.prices import set_prices
from overload_sched.engines.compiled import Library

WORK_A_SECOND = 400e6

_SLICE = 6_000_000
_FIRST_STRIDES = 24  # the first round rules out one part in so many of the gap


class TreeSearch:
    def __init__(self, board: Board, library: Library, lagrangian: Lagrangian) -> None:
        self.board, self._lagrangian = board, lagrangian
        self.arrays = encode(board.indexed, lagrangian.arrays)
        self.now, self._kernel = self.arrays.now[0], library.bind("explore", self.arrays)
        self._prices: dict[int, Prices] = {}  # by lane
        self._found = BLOCKED  # the least cost of its schedules, which may break what it leaves out

    def _ceiling(self) -> int:
        return min(self._found, BLOCKED if self.board.best is None else self.board.best.cost)

    def run(self) -> Iterator[float]:
        """Yields the seconds of work done since it last did. Each round is meant to take twice as long as the last."""
        board, now = self.board, self.now
        stride, last_work = max(1.0, (self._ceiling() - board.bound) / _FIRST_STRIDES), 0
        while board.bound < self._ceiling():
            began, now["limit"] = now["work"], board.bound + round(stride)
            outcome = None
            while outcome != SEARCHED:
                before, outcome = now["work"], self._slice()
                if outcome == TOO_WIDE:
                    return
                yield float(now["work"] - before) / WORK_A_SECOND
            if (least := min(self._ceiling(), int(self.arrays.path["least"][0]))) == BLOCKED:
                board.prove_infeasible()
                return
            board.raise_bound(least)
            work = int(now["work"] - began)
            growth = work / max(last_work, _SLICE // 8)
            stride, last_work = max(1.0, stride * (1.4 if growth < 1.5 else 0.6 if growth > 2.5 else 1)), work

    def _slice(self) -> int:
        now = self.now
        for lane, prices in enumerate(self._lagrangian.prices):
            if prices is not self._prices.get(lane):
                set_prices(self.arrays, self._lagrangian.arrays, prices, lane)
                self._prices[lane] = prices
        now["limit"], now["work_limit"] = min(now["limit"], self._ceiling()), now["work"] + _SLICE
        outcome = self._kernel()
        if outcome == FOUND:
            self._found, starts = int(self.arrays.path["cost"][-1]), self.arrays.tasks["first"][:-1].tolist()
            self.board.suggest(self.board.indexed.numbered({}, {})._replace(starts=starts))
        return outcome
