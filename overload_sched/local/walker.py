"""One schedule under the compiled local search: load it, anneal it, tidy it, read the best back."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from overload_sched.compiled import Library
from overload_sched.local.encode import encode
from overload_sched.local.layout import ANNEAL, LOAD, TIDY
from overload_sched.problem.indexed import Indexed, Schedule

SLICE = 8_000_000  # work between two looks at the clock: about 15 ms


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
        self._command(LOAD)

    def best(self) -> Point:
        """The best schedule since the last `load`."""
        ways = self.tasks["best_way"] - self.tasks["first_way"]
        return Point(int(self.now["least_breach"]), int(self.now["best_cost"]), self.tasks["best_start"].copy(), ways)

    def anneal(self, work: int, hot: float, cold: float, carry_on: Callable[[], bool]) -> None:
        """Cools from `hot` to `cold` over `work`, or until the best meets `target`. `carry_on` is asked every slice."""
        now = self.now
        epochs = max(1, min(work // 20_000, 2_000))
        now["epoch_work"] = max(1, work // epochs)
        now["epoch_end"] = now["work"] + now["epoch_work"]
        now["temperature"], now["cooling"] = hot, (cold / hot) ** (1 / epochs)
        end = now["work"] + work
        while now["work"] < end and now["movable_count"]:
            now["work_limit"] = min(end, now["work"] + SLICE)
            self._command(ANNEAL)
            if not carry_on() or now["work"] < now["work_limit"]:
                break

    def tidy_pass(self, carry_on: Callable[[], bool]) -> bool:
        """Settles each task once, earliest first. Tells whether any moved."""
        now, order = self.now, self.arrays.order
        flow = order.copy()
        order[:] = flow[np.argsort(self.tasks["start"][flow], kind="stable")]
        now["cursor"] = now["progressed"] = 0
        now["penalty"] = 1e200
        while now["cursor"] < now["task_count"] and carry_on():
            now["work_limit"] = now["work"] + SLICE
            self._command(TIDY)
        order[:] = flow
        return bool(now["progressed"])
