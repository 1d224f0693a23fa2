"""One schedule under the compiled annealer: load it, anneal it, tidy it, read the best back."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.annealing.layout import ANNEAL, CLAIM, KICK, LOAD, RELEASE, TIDY, UNBOUNDED, Search
from overload_sched.engines.annealing.settings import SETTINGS, Moves
from overload_sched.engines.board import Board
from overload_sched.engines.compiled import Library
from overload_sched.engines.compiled.arrays import is_checked
from overload_sched.engines.compiled.binding import KernelError
from overload_sched.problem.check.checker import check
from overload_sched.problem.numeric.indexed import SKIPPED, Indexed, Schedule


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
    def __init__(self, library: Library, indexed: Indexed, arrays: Search, seed: int) -> None:
        self.indexed, self.arrays = indexed, arrays
        self.tasks = self.arrays.tasks
        self.now = self.arrays.now[0]
        self.now["random"] = seed % (2**63 - 1) + 1
        self.now["inertia"] = SETTINGS.inertia
        self._library, self._kernel = library, library.bind("search", self.arrays)
        windows = (self.tasks["latest"] - self.tasks["earliest"])[self.tasks["has_choice"] > 0]
        self._window = int(np.median(windows)) if len(windows) else 0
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
        if is_checked():
            self._recount()

    def _recount(self) -> None:
        """Sets the running cost against the checker's. A peak is paid for by its level, which may be higher."""
        indexed, resources = self.indexed, self.arrays.resources
        schedule = self.schedule(Point(self.tasks["start"], self.tasks["mode"], self.arrays.assignments["use"]))
        verdict = check(indexed.problem, indexed.named(schedule))
        counted = indexed.scaled(verdict.cost or 0) - indexed.scaled(verdict.breakdown.get("peaks", 0))
        if (running := self.now["cost"] - resources["peak_cost"] @ resources["level"]) != counted:
            raise KernelError(f"the running cost is {running}, and the checker counts {counted}")

    def stop(self) -> None:
        self.now["stop"] = 1

    def aim(self, board: Board) -> None:
        """Sets the cost at which there is no more to gain."""
        self.now["target"] = UNBOUNDED if board.any_schedule else min(UNBOUNDED, board.bound)

    def scattered(self, rng: np.random.Generator) -> Point:
        """A random schedule. A linked task starts later the more work must come before it."""
        tasks, typical = self.tasks, 1 + self.arrays.modes["duration"].mean()
        before = (tasks["end_in"] > tasks["first_in"]) * tasks["earliest"] / typical
        after = (tasks["end_out"] > tasks["first_out"]) * (self.now["horizon"] - tasks["latest"]) / typical
        slack = np.maximum(0, tasks["latest"] - tasks["earliest"] + 1)
        starts = tasks["earliest"] + (slack * rng.beta(1 + before, 1 + np.maximum(0, after))).astype(np.int64)
        return Point(starts, rng.integers(tasks["first_mode"], tasks["end_mode"]), self.arrays.assignments["usual"])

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

    def load(self, point: Point, moves: Moves | None = None) -> None:
        """Starts from these places, moved as needed to keep the windows and, where that is easy, the links."""
        arrays, now = self.arrays, self.now
        self.tasks["new_start"], self.tasks["new_mode"] = point.starts, self._stand_ins[point.modes]
        arrays.assignments["new_use"] = point.assignments
        usual = (
            SETTINGS.replanning if now["has_plan"] else SETTINGS.among_rivals if now["by_rivals"] else SETTINGS.roaming
        )
        self._set_moves(moves or usual)
        if now["by_rivals"]:  # the kernel would sort them one by one
            uses, rivals = arrays.uses, arrays.rivals
            rivals["moment"] = (2 * point.starts + arrays.modes["duration"][point.modes])[uses["task"]]
            arrays.users[:] = np.lexsort((rivals["moment"], uses["resource"]))
            rivals["position"][arrays.users] = np.arange(len(uses))
        self._command(LOAD)

    def _set_moves(self, moves: Moves) -> None:
        now = self.now
        self.arrays.menu[:] = np.repeat(list(moves.menu), list(moves.menu.values()))
        now["focused"], (now["fewest_trees"], now["most_trees"]) = moves is SETTINGS.mending, moves.trees
        now["largest_tree"], now["branching"], now["width"], now["noise"], now["in_order"] = moves[2:-1]
        now["widest_step"] = 1 + int(moves.span * self._window) // (2 * moves.width)

    def share(self, common: tuple[Any, Any] | None) -> tuple[Any, Any]:
        """Joins a schedule that several cores work on, or else founds one on its own."""
        arrays = self.arrays
        if common is None:
            arrays.places["start"], arrays.places["mode"] = self.tasks["start"], self.tasks["mode"]
            arrays.teams[:] = arrays.assignments["use"]
        else:
            self.arrays = arrays._replace(places=common[0], teams=common[1])
            self._kernel = self._library.bind("search", self.arrays)
        return self.arrays.places, self.arrays.teams

    def claim(self, owner: int, first: int, end: int) -> None:
        """Until `release`, it moves only the shared schedule's tasks in these slots, and no other core does."""
        self.now["owner"], self.now["first_slot"], self.now["end_slot"] = owner, first, end
        self._command(CLAIM)

    def release(self) -> None:
        self._command(RELEASE)

    def forget_best(self) -> None:
        """Lets the next schedule be the best, however poor, so that a run does not just return its start."""
        self.now["least_breach"] = UNBOUNDED

    @contextmanager
    def only(self, chosen: Any) -> Iterator[None]:
        """Within the block, moves begin at these movable tasks alone."""
        movable, count = self.arrays.movable.copy(), int(self.now["movable_count"])
        self.arrays.movable[: len(chosen)], self.now["movable_count"] = chosen, len(chosen)
        try:
            yield
        finally:
            self.arrays.movable[:], self.now["movable_count"] = movable, count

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
            limit = now["work_limit"] = min(end, now["work"] + SETTINGS.slice)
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
                now["work_limit"] = now["work"] + SETTINGS.slice
                self._command(TIDY)
                yield
        finally:
            self.arrays.order[:], self.tasks["goal"] = flow, self.tasks["planned"]
            now["penalty"], now["temperature"], now["inertia"] = kept

    def by_start(self) -> Any:
        """The tasks by their current start, predecessors first among equals."""
        flow = self.arrays.order
        return flow[np.argsort(self.tasks["start"][flow], kind="stable")]
