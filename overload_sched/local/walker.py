"""One schedule under the compiled local search: load it, anneal it, tidy it, read the best back."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

from overload_sched.compiled import Library
from overload_sched.local.encode import encode
from overload_sched.local.layout import (
    ANNEAL,
    CHAIN,
    FILL,
    JUMP,
    LOAD,
    NUDGE,
    REBUILD,
    SWAP_ANY,
    SWAP_NEAR,
    SWAP_NEXT,
    TIDY,
    UNBOUNDED,
)
from overload_sched.problem.indexed import Indexed, Schedule

SLICE = 8_000_000  # work between two looks at the clock: about 15 ms


def _menu(percentages: dict[int, int]) -> Any:
    return np.repeat(list(percentages), list(percentages.values()))


_ROAMING = _menu({NUDGE: 19, JUMP: 6, SWAP_NEXT: 22, SWAP_NEAR: 19, SWAP_ANY: 3, CHAIN: 12, REBUILD: 19})
_MENDING = _menu({FILL: 5, JUMP: 5, SWAP_NEXT: 28, SWAP_NEAR: 28, SWAP_ANY: 24, CHAIN: 10})


class Point(NamedTuple):
    """A schedule that may break constraints. Points compare by `rank`."""

    breach: int
    cost: int
    starts: Any
    ways: Any

    @property
    def rank(self) -> tuple[int, int]:
        return self.breach, self.cost

    def schedule(self) -> Schedule:
        return Schedule(self.starts.tolist(), self.ways.tolist())


class Walker:
    def __init__(self, library: Library, indexed: Indexed, seed: int) -> None:
        self.arrays = encode(indexed)
        self.tasks = self.arrays.tasks
        self.now = self.arrays.now[0]
        self.now["random"] = seed % (2**63 - 1) + 1
        self._kernel = library.bind("search", self.arrays)

    def _command(self, command: int) -> None:
        self.now["command"] = command
        self._kernel()

    def stop(self) -> None:
        self.now["stop"] = 1

    def load(self, starts: Any, ways: Any, *, focused: bool = False) -> None:
        """Starts from these places, moved as needed to keep the windows and, where that is easy, the links."""
        tasks, durations = self.tasks, self.arrays.ways["duration"]
        way = tasks["first_way"] + ways
        for number in np.flatnonzero(tasks["earliest"] + durations[way] > tasks["latest_end"]):
            first, end = tasks[number][["first_way", "end_way"]].item()
            way[number] = first + durations[first:end].argmin()
        tasks["new_start"], tasks["new_way"], tasks["new_duration"] = starts, way, durations[way]
        self.now["focused"] = focused
        self.arrays.menu[:] = _MENDING if focused else _ROAMING
        self._command(LOAD)

    def forget_best(self) -> None:
        """Lets the next schedule be the best, however poor, so that a run does not just return its start."""
        self.now["least_breach"] = UNBOUNDED

    @contextmanager
    def only(self, chosen: Any) -> Iterator[None]:
        """Within the block, moves begin at these movable tasks alone."""
        movable = self.arrays.movable.copy()
        self.arrays.movable[: len(chosen)], self.now["movable_count"] = chosen, len(chosen)
        try:
            yield
        finally:
            self.arrays.movable[:], self.now["movable_count"] = movable, len(movable)

    def best(self) -> Point:
        """The best schedule since the last `load`."""
        ways = self.tasks["best_way"] - self.tasks["first_way"]
        return Point(int(self.now["least_breach"]), int(self.now["best_cost"]), self.tasks["best_start"].copy(), ways)

    def anneal(self, work: float, hot: float, cold: float, penalties: tuple[float, float]) -> Iterator[None]:
        """Cools from `hot` to `cold` over `work`, or until the best meets `target`. Yields after every slice.

        A unit of breach is penalised by an amount that the search steers between the two `penalties`.
        """
        now, work = self.now, int(work)
        now["least_penalty"], now["most_penalty"] = penalties
        now["penalty"] = min(max(now["penalty"], penalties[0]), penalties[1])
        epochs = max(1, min(work // 20_000, 2_000))
        now["epoch_work"] = max(1, work // epochs)
        now["epoch_end"] = now["work"] + now["epoch_work"]
        now["temperature"], now["cooling"] = hot, (cold / hot) ** (1 / epochs)
        end = now["work"] + work
        while now["work"] < end and now["movable_count"]:
            limit = now["work_limit"] = min(end, now["work"] + SLICE)
            self._command(ANNEAL)
            yield
            if now["work"] < limit:
                break

    def settle(self, goals: Any, order: Any, reach: int) -> Iterator[None]:
        """Moves the tasks, in this order, each as near to its goal as it can go at no cost. Yields every slice."""
        now, flow = self.now, self.arrays.order.copy()
        self.arrays.order[:], self.tasks["goal"] = order, goals
        now["cursor"], now["samples"] = 0, reach
        penalty, now["penalty"] = now["penalty"], 1e200
        try:
            while now["cursor"] < now["task_count"]:
                now["work_limit"] = now["work"] + SLICE
                self._command(TIDY)
                yield
        finally:
            self.arrays.order[:], now["penalty"] = flow, penalty

    def by_start(self) -> Any:
        """The tasks by their current start, predecessors first among equals."""
        flow = self.arrays.order
        return flow[np.argsort(self.tasks["start"][flow], kind="stable")]
