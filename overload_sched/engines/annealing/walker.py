"""One schedule under the compiled local search: load it, anneal it, tidy it, read the best back."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.annealing.encode import encode
from overload_sched.engines.annealing.layout import (
    ABUT,
    ANNEAL,
    CHAIN,
    FILL,
    HOME,
    JUMP,
    KICK,
    LOAD,
    NUDGE,
    REBUILD,
    SWAP_ANY,
    SWAP_NEAR,
    SWAP_NEXT,
    TIDY,
    UNBOUNDED,
)
from overload_sched.engines.compiled import Library
from overload_sched.problem.indexed import SKIPPED, Indexed, Schedule

SLICE = 8_000_000  # work between two looks at the clock: about 15 ms


def _menu(percentages: dict[int, int]) -> Any:
    return np.repeat(list(percentages), list(percentages.values()))


_ROAMING = _menu({NUDGE: 19, JUMP: 6, SWAP_NEXT: 22, SWAP_NEAR: 19, SWAP_ANY: 3, CHAIN: 12, REBUILD: 19})
_MENDING = _menu({FILL: 5, JUMP: 5, SWAP_NEXT: 28, SWAP_NEAR: 28, SWAP_ANY: 24, CHAIN: 10})
_AMONG_RIVALS = _menu({NUDGE: 30, JUMP: 5, ABUT: 20, SWAP_NEXT: 5, SWAP_NEAR: 22, CHAIN: 3, REBUILD: 15})
_REPLANNING = _menu({NUDGE: 26, JUMP: 8, ABUT: 20, SWAP_NEXT: 2, SWAP_NEAR: 26, CHAIN: 2, REBUILD: 8, HOME: 8})


class Point(NamedTuple):
    """A schedule that may break constraints, in the numbers of the search's arrays. Points compare by `rank`."""

    starts: Any
    modes: Any
    assignments: Any
    breach: int = UNBOUNDED
    cost: int = 0
    upset: int = 0
    distance: int = 0

    @property
    def rank(self) -> tuple[int, ...]:
        return self.breach, self.cost, self.upset, self.distance


class Walker:
    def __init__(self, library: Library, indexed: Indexed, seed: int) -> None:
        self.indexed, self.arrays = indexed, encode(indexed)
        self.tasks = self.arrays.tasks
        self.now = self.arrays.now[0]
        self.now["random"] = seed % (2**63 - 1) + 1
        self._kernel = library.bind("search", self.arrays)
        self._stand_ins = self._fitting_modes()
        self._teamed = [number for number, task in enumerate(indexed.tasks) if task.choices]

    def _fitting_modes(self) -> Any:
        """For each mode itself or, if it does not fit its task's window, one that does."""
        chosen = np.arange(len(self.arrays.modes))
        for number in np.flatnonzero(self.tasks["end_mode"] - self.tasks["first_mode"] > 1):
            task, first = self.indexed.tasks[number], self.tasks["first_mode"][number]
            fits = [task.first_start(mode) <= task.last_start(mode) for mode in task.modes]
            chosen[first : first + len(fits)][np.logical_not(fits)] = first + [*fits, True].index(True)
        return chosen

    def _command(self, command: int) -> None:
        self.now["command"] = command
        self._kernel()

    def stop(self) -> None:
        self.now["stop"] = 1

    def point(self, schedule: Schedule) -> Point:
        tasks, assignments, resources = self.tasks, self.arrays.assignments, self.arrays.uses["resource"]
        modes, filled = np.array(schedule.modes, np.int64), assignments["usual"].copy()
        for number, team in schedule.teams.items():
            members = [resource for resources in team for resource in resources] if modes[number] != SKIPPED else []
            for assignment, resource in enumerate(members, tasks["first_assignment"][number]):
                first, end = assignments[assignment][["first_option", "end_option"]].item()
                filled[assignment] = first + resources[first:end].tolist().index(resource)
        modes = np.where(modes == SKIPPED, tasks["end_mode"] - 1, tasks["first_mode"] + modes)
        return Point(np.clip(schedule.starts, 0, self.now["horizon"]), modes, filled)

    def schedule(self, point: Point) -> Schedule:
        modes = np.where(self.arrays.modes["skipped"][point.modes], SKIPPED, point.modes - self.tasks["first_mode"])
        members = iter(self.arrays.uses["resource"][point.assignments].tolist())
        teams = {
            number: tuple(tuple(islice(members, choice.size)) for choice in self.indexed.tasks[number].choices)
            for number in self._teamed
        }
        return Schedule(point.starts.tolist(), modes.tolist(), teams)

    def load(self, point: Point, *, focused: bool = False) -> None:
        """Starts from these places, moved as needed to keep the windows and, where that is easy, the links."""
        arrays, now = self.arrays, self.now
        self.tasks["new_start"], self.tasks["new_mode"] = point.starts, self._stand_ins[point.modes]
        arrays.assignments["new_use"] = point.assignments
        now["focused"] = focused
        roaming = _REPLANNING if now["has_plan"] else _AMONG_RIVALS if now["by_rivals"] else _ROAMING
        arrays.menu[:] = _MENDING if focused else roaming
        if now["by_rivals"]:  # the kernel would sort them one by one
            uses = arrays.uses
            uses["moment"] = (2 * point.starts + arrays.modes["duration"][point.modes])[uses["task"]]
            arrays.users[:] = np.lexsort((uses["moment"], uses["resource"]))
            uses["position"][arrays.users] = np.arange(len(uses))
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
        places = (self.tasks["best_start"], self.tasks["best_mode"], self.arrays.assignments["best_use"])
        return Point(places[0].copy(), places[1].copy(), places[2].copy(), *self.best_rank())

    def best_rank(self) -> tuple[int, ...]:
        return tuple(self.now[["least_breach", "best_cost", "best_upset", "best_distance"]].item())

    def anneal(self, work: float, hot: float, cold: float, penalties: tuple[float, float]) -> Iterator[None]:
        """Cools from `hot` to `cold` over `work`, or until the best meets `target`. Yields after every slice.

        A unit of breach is penalised by an amount that the search steers between the two `penalties`.
        """
        now, work = self.now, max(1, int(work))
        now["least_penalty"], now["most_penalty"] = penalties
        now["penalty"] = min(max(now["penalty"], penalties[0]), penalties[1])
        epochs = max(1, min(work // 20_000, 2_000))
        now["epoch_work"] = max(1, work // epochs)
        now["epoch_end"] = now["work"] + now["epoch_work"]
        now["temperature"], now["cooling"] = hot, (cold / hot) ** (1 / epochs)
        yield from self._run(ANNEAL, work)

    def kick(self, work: float, temperature: float, penalty: float, moves: int) -> Iterator[None]:
        """Improves the loaded schedule by episodes of so many `moves`, each of which is undone unless it pays."""
        self.now["temperature"], self.now["penalty"], self.now["samples"] = temperature, penalty, moves
        yield from self._run(KICK, int(work))

    def _run(self, command: int, work: int) -> Iterator[None]:
        now, end = self.now, self.now["work"] + work
        while now["work"] < end and now["movable_count"]:
            limit = now["work_limit"] = min(end, now["work"] + SLICE)
            self._command(command)
            yield
            if now["work"] < limit:
                break

    def settle(self, order: Any, reach: int, goals: Any = None) -> Iterator[None]:
        """Moves the tasks, in this order, each as near to its goal or its plan as it can go at no cost."""
        now, flow = self.now, self.arrays.order.copy()
        self.arrays.order[:], self.tasks["goal"] = order, self.tasks["planned"] if goals is None else goals
        now["cursor"], now["samples"] = 0, reach
        kept = now[["penalty", "temperature", "inertia"]].item()
        now["penalty"], now["temperature"], now["inertia"] = 1e200, 1e-6, goals is None
        try:
            while now["cursor"] < now["task_count"]:
                now["work_limit"] = now["work"] + SLICE
                self._command(TIDY)
                yield
        finally:
            self.arrays.order[:], self.tasks["goal"] = flow, self.tasks["planned"]
            now["penalty"], now["temperature"], now["inertia"] = kept

    def by_start(self) -> Any:
        """The tasks by their current start, predecessors first among equals."""
        flow = self.arrays.order
        return flow[np.argsort(self.tasks["start"][flow], kind="stable")]
