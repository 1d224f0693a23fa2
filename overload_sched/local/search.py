"""The local search: cycles of growing length, each of which mends, anneals and then breeds schedules."""

import math
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from overload_sched.board import Board
from overload_sched.compiled import Library
from overload_sched.local.layout import UNBOUNDED
from overload_sched.local.population import Population
from overload_sched.local.scale import Scale
from overload_sched.local.walker import Point, Walker

# Work is counted by the kernels, so that a run does not depend on the machine's speed. This is a modest core's rate.
WORK_A_SECOND = 300e6

_FIRST_CYCLE = 25_000  # work for each task
_GROWTH = 6
_BREEDING = 1_500_000  # with less work than this for each task, one long cooling beats a population
_LONGEST_CYCLE = 600 * WORK_A_SECOND

K = dict(
    hot=3.0,
    cold=0.04,
    init=0.4,
    size=60_000,
    L=15_000,
    up=1.02,
    dn=0.98,
    least=0.2,
    most=10,
    wlo=0.08,
    whi=1.0,
    sweep=0.3,
    div=0.1,
    ops=(1, 1, 2),
    anneal_ps=[0.35, 0.1, 0.15, 0.25, 0],
    mend_ps=[0.05, 0.05, 0.2, 0.2, 0.2],
)


def is_packing(board: Board) -> bool:
    """Whether tasks are free enough that the bound is often met, by mending one wasted slot after another."""
    return 2 * len(board.indexed.links) <= len(board.indexed.tasks)


class LocalSearch:
    def __init__(self, board: Board, library: Library, stream: int = 0, share: float | None = None) -> None:
        """With a `share` of the time limit, it plans by work alone, and is the same in every run."""
        self.board, self.share = board, share
        self.rng = np.random.default_rng([board.seed % 2**64, stream])
        self.walker = Walker(library, board.indexed, int(self.rng.integers(2**62)))
        self.now, self.scale = self.walker.now, Scale.of(self.walker.arrays)
        self.count = max(1, int(self.now["movable_count"]))
        self.best: Point | None = None
        self._seconds = 0.0
        self._offered_at = -math.inf
        self._checking = 2_000 * (len(board.indexed.tasks) + len(board.indexed.links) + len(self.walker.arrays.cells))
        self.now["reach"] = max(3, round(self.walker.arrays.ways["duration"].mean()))
        self.now["p5"] = 0.5
        self.now["p6"], self.now["p7"] = K["up"], K["dn"]

    def run(self) -> Iterator[float]:
        """Yields the seconds of work done since the last yield, every few milliseconds, for as long as it is asked."""
        counted, since = 0, time.monotonic()
        self._aim()
        try:
            with self.board.interruptible(self.walker.stop):
                for _ in self._cycles():
                    self._share()
                    self._seconds += time.monotonic() - since
                    work = int(self.now["work"])
                    yield (work - counted) / WORK_A_SECOND
                    counted, since = work, time.monotonic()
                    self._aim()
        finally:
            self._share(last=True)

    def _aim(self) -> None:
        self.now["target"] = UNBOUNDED if self.board.any_schedule else min(UNBOUNDED, self.board.bound)

    def _share(self, *, last: bool = False) -> None:
        now, known = self.now, self.board.best
        rank = int(now["least_breach"]), int(now["best_cost"])
        if self.walker.loaded and (self.best is None or rank < self.best.rank):
            self.best = self.walker.best()
        best = self.best
        if best is None or best.breach or (known is not None and best.cost >= known.cost):
            return
        if last or best.cost <= now["target"] or now["work"] >= self._offered_at + self._checking:
            self._offered_at = now["work"]
            self.board.offer(best.schedule())

    def _work_left(self) -> float:
        """The work that still fits in the time limit."""
        work = int(self.now["work"])
        measured = (work / self._seconds if self._seconds > 0.05 else WORK_A_SECOND) * self.board.remaining()
        if self.share is None:
            return 0.97 * measured
        planned = self.share * self.board.time_limit * WORK_A_SECOND - work
        return min(planned, self.share * measured) if self.count > 1_000 else planned

    def _cycles(self) -> Iterator[None]:
        if (hint := self.board.hint) is not None:
            self.walker.load(np.clip(hint.starts, 0, self.now["horizon"]), np.array(hint.ways, np.int64))
            yield from self._cool(self.count * _FIRST_CYCLE, 0.2)
        else:
            self._scatter()
            yield
        work: float = self.count * _FIRST_CYCLE
        if not is_packing(self.board):  # a first schedule soon, however large the problem
            yield from self._cool(work / _GROWTH, 0.3)
        while self.now["movable_count"]:
            if is_packing(self.board):
                yield from self._mend(max(3e6, min(work, self._work_left() / 2)))
            left = self._work_left()
            if 0 < left < (1 + _GROWTH / 2) * work:
                work = max(left, self.count * _FIRST_CYCLE / _GROWTH)
            if work < _BREEDING * self.count:
                self._scatter()
                yield from self._cool(work, K["hot"])
            else:
                yield from self._breed(work)
            work = min(_LONGEST_CYCLE, work * _GROWTH if left > 0 else work / 2 + self.count * _FIRST_CYCLE)

    def _scatter(self, *, focused: bool = False) -> None:
        """Loads a random schedule. A linked task starts later the more work must come before it."""
        tasks = self.walker.tasks
        typical = 1 + self.walker.arrays.ways["duration"].mean()
        before = (tasks["end_in"] > tasks["first_in"]) * tasks["earliest"] / typical
        after = (tasks["end_out"] > tasks["first_out"]) * (self.now["horizon"] - tasks["latest"]) / typical
        slack = tasks["latest"] - tasks["earliest"] + 1
        starts = tasks["earliest"] + (slack * self.rng.beta(1 + before, 1 + after)).astype(np.int64)
        self.walker.load(starts, self.rng.integers(tasks["end_way"] - tasks["first_way"]), focused=focused)

    def _mix(self, shares: Any) -> None:
        for k, value in enumerate(np.cumsum(shares)):
            self.now[f"p{k}"] = value

    def _mend(self, work: float) -> Iterator[None]:
        """Works only on the slots that waste capacity or break a rule, at a steady temperature."""
        end, size = self.now["work"] + work, self.scale.small
        self._mix(K["mend_ps"])
        while self.now["work"] < end:
            if self.best is None or (self.count < 100 and self.now["work"]):
                self._scatter(focused=True)
            else:
                self.walker.load(self.best.starts, self.best.ways, focused=True)
            temperature = size * self.rng.uniform(0.1, 0.18)
            self.now["penalty"] = self.now["least_penalty"] = self.now["most_penalty"] = size * self.rng.uniform(
                0.7, 1.2
            )
            yield from self.walker.anneal(int(min(work, max(3e6, self.count * _FIRST_CYCLE))), temperature, temperature)

    def _cool(self, work: float, heat: float) -> Iterator[None]:
        """Anneals the loaded schedule from `heat` times the problem's scale, and quenches it."""
        now, (large, small, unit) = self.now, self.scale
        self._mix(K["anneal_ps"])
        now["p6"], now["p7"] = K["up"], K["dn"]
        now["least_penalty"], now["most_penalty"] = K["least"] * small, K["most"] * large * self._pressure()
        now["penalty"] = min(now["most_penalty"], max(now["penalty"], large))
        cold = min(heat, K["cold"]) * small
        yield from self.walker.anneal(int(0.94 * work), heat * large, cold)
        yield from self.walker.anneal(int(0.06 * work), cold, min(cold, 0.25 * unit))

    def _pressure(self) -> float:
        """Lets the penalty grow without end while no valid schedule is known."""
        if self.best is None or not self.best.breach:
            return 1.0
        return 1 + float(self.now["work"]) / (self.count * _BREEDING)

    def _breed(self, work: float) -> Iterator[None]:
        began, rng, walker = int(self.now["work"]), self.rng, self.walker
        size = min(40, round(math.sqrt(work / (self.count * K["size"]))))
        population = Population(walker.arrays)
        for _ in range(size):
            self._scatter()
            yield from self._cool(work * K["init"] / size, K["hot"])
            population.points.append(walker.best())
        joined = False
        while (progress := (self.now["work"] - began) / work) < 1:
            if progress > 0.7 and not joined:  # late, so that the best known schedule does not crowd out the others
                population.admit(self._best_known(), 0)
                joined = True
            one, other = (population.points[k] for k in rng.choice(size, 2, replace=False))
            heat = K["wlo"] * (K["whi"] / K["wlo"]) ** rng.random()
            kind = rng.random() * sum(K["ops"])
            if kind < K["ops"][0]:
                walker.load(one.starts, one.ways)
                if rng.random() < K["sweep"]:
                    yield from self._sweep(rng.integers(self.now["horizon"]))
                walker.forget_best()
                yield from self._cool(self.count * K["L"], heat)
            elif kind < K["ops"][0] + K["ops"][1]:
                walker.load(one.starts, one.ways)
                moment = rng.integers(self.now["horizon"])
                if rng.random() < K["sweep"]:
                    yield from self._sweep(moment)
                walker.forget_best()
                with walker.only(self._around(moment)):
                    yield from self._cool(self.now["movable_count"] * K["L"], 1.5 * heat)
            else:
                walker.load(*population.cross(one, other, rng))
                yield from self._cool(self.count * K["L"] / 2, heat / 2)
            population.admit(walker.best(), K["div"] * (1 - progress))

    def _best_known(self) -> Point:
        assert self.best is not None
        if (known := self.board.best) is None or (0, known.cost) >= self.best.rank:
            return self.best
        return Point(0, known.cost, np.array(known.schedule.starts), np.array(known.schedule.ways))

    def _around(self, moment: int) -> Any:
        movable, tasks = self.walker.arrays.movable, self.walker.tasks
        middles = (tasks["start"] + tasks["duration"] / 2)[movable]
        distance = abs(middles - moment) + self.now["reach"] * self.rng.random(len(movable))
        return movable[np.argsort(distance)[: self.rng.integers(12, 40)]]

    def _sweep(self, moment: int) -> Iterator[None]:
        """Packs the tasks before the moment to the left and the others to the right, so that the slack meets there."""
        tasks, order = self.walker.tasks, self.walker.by_start()
        early = tasks["start"] + tasks["duration"] / 2 < moment
        order = np.concatenate([order[early[order]], order[~early[order]][::-1]])
        yield from self.walker.settle(np.where(early, 0, self.now["horizon"]), order, 64)
