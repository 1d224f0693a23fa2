"""The list search: populations of growing size, the last of which takes the time that is left."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from overload_sched.engines.board import Board, Draft
from overload_sched.engines.compiled import Library
from overload_sched.engines.lists.encode import Encoding
from overload_sched.engines.lists.layout import LARGEST_POPULATION, WORST
from overload_sched.engines.pace import Pace


class Settings(NamedTuple):
    work_a_second: float = 500e6
    slice: int = 6_000_000
    first_cycle: int = 60  # children
    growth: int = 20
    crowding: float = (
        0.03  # how far starts must differ on average, as a share of the finish, for two schedules to be kept
    )
    size: float = 0.3  # of a population, times the root of its children
    choosy: int = 5  # per cent of the tasks that try another mode as they are placed
    overrun: float = 2.0  # what finishing 1% late is worth, in per cent of the hires' cost


SETTINGS = Settings()


class ListSearch:
    def __init__(self, board: Board, library: Library, stream: int = 0) -> None:
        self.board, self.encoding = board, Encoding(board.indexed)
        self.arrays, self.pace = self.encoding.arrays, Pace(board, SETTINGS.work_a_second)
        self.now, self.best = self.arrays.now[0], self.arrays.members[LARGEST_POPULATION]
        self.now["random"] = np.random.default_rng([board.seed % 2**64, stream, 1]).integers(2**62)
        self.now["choosy"] = SETTINGS.choosy * self.now["has_modes"]
        self._kernel = library.bind("evolve", self.arrays)
        self._shared = WORST, WORST
        self._next_share = 0
        self._between_shares = 2_000 * (len(self.arrays.arcs) + board.indexed.horizon * len(board.indexed.resources))

    def run(self) -> Iterator[float]:
        """Yields the seconds of work done since the last yield. It ends if it can do no better."""
        if self.now["task_count"]:
            with self.board.interruptible(self._stop):
                yield from self.pace.counted(self._cycles(), lambda: int(self.now["work"]), self._share)

    def _stop(self) -> None:
        self.now["stop"] = 1

    def _aim(self) -> None:
        """Sets what the score is made of, and the score at which there is no more to gain."""
        indexed, now, hires = self.board.indexed, self.now, self.arrays.hires
        now["finish_cost"] = late_cost = indexed.late_cost if len(hires) else 1
        now["overrun_cost"], now["target"] = 2 * now["span"], WORST
        if len(hires):
            paid = hires["cost"] @ self.arrays.levels[-len(hires) :].astype(float) + hires["cost"].sum()
            now["overrun_cost"] = min(
                late_cost + 1 + SETTINGS.overrun * paid / indexed.horizon, WORST // now["span"] ** 2
            )
            now["target"] = -1 if late_cost else 0
        elif indexed.late_cost:
            now["target"] = indexed.deadline

    def _cycles(self) -> Iterator[None]:
        now, children, each = self.now, float(SETTINGS.first_cycle), 100.0 * self.now["task_count"]
        while True:
            self._aim()
            if self.board.promising_modes and not now["has_favourites"]:
                self.encoding.favour(self.board.promising_modes)
            left = self.pace.work_left() / each
            if 0 < left < (1 + SETTINGS.growth / 2) * children:
                children = max(left, SETTINGS.first_cycle)
            now["size"], now["filled"] = min(LARGEST_POPULATION, 4 + round(SETTINGS.size * math.sqrt(children))), 0
            began, born = now["work"], now["children"]
            while (progress := (now["work"] - began) / (children * each)) < 1:
                now["crowding"] = SETTINGS.crowding * (1 - progress)
                now["work_limit"] = now["work"] + min(SETTINGS.slice, children * each / 8)
                self._kernel()
                yield
                if not self.best["overrun"] and self.best["score"] <= now["target"]:
                    return
            each = (now["work"] - began) / max(1, now["children"] - born)
            children = children * SETTINGS.growth if left > 0 else children / 2 + SETTINGS.first_cycle

    def _share(self, last: bool) -> None:
        """The checker is slow beside a list, so schedules are offered no more often than every so much work."""
        board, indexed, now, overrun = self.board, self.board.indexed, self.now, int(self.best["overrun"])
        rank = overrun, int(self.best["score"])
        least = indexed.late_cost * (int(self.best["finish"]) - indexed.deadline)
        is_urgent = not overrun and (board.best is None or rank[1] <= now["target"] or 0 < least <= board.bound)
        if rank < self._shared and (last or is_urgent or now["work"] >= self._next_share):
            self._shared, self._next_share = rank, now["work"] + self._between_shares
            schedule = self.encoding.schedule(LARGEST_POPULATION)
            if board.draft is None or overrun <= board.draft.overrun:
                board.draft = Draft(overrun, schedule)
            if not overrun and (board.best is None or least < board.best.cost):
                board.suggest(schedule)
