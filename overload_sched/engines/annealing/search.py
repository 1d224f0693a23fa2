"""The local search: cycles of growing length, each of which mends, and then cools one schedule or breeds several."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.annealing import is_packing
from overload_sched.engines.annealing.layout import UNBOUNDED
from overload_sched.engines.annealing.population import Population
from overload_sched.engines.annealing.scale import Scale
from overload_sched.engines.annealing.walker import Point, Walker
from overload_sched.engines.board import Board, Draft
from overload_sched.engines.compiled import Library
from overload_sched.engines.pace import Pace

# Work is counted by the kernels, so that a run does not depend on the machine's speed. This is a modest core's rate.
WORK_A_SECOND = 300e6

# Amounts of work for each task.
_FIRST_CYCLE = 25_000
_BREEDING = 1_500_000  # in a shorter cycle, one long cooling beats a population

_GROWTH = 6
_SHORTEST_MENDING = 6e6
_FEW_TASKS = 100  # up to here, mending afresh beats mending on

# Temperatures, as multiples of the problem's scale.
_HOT, _WARM, _DRAFT, _COLD = 3.0, 1.0, 0.3, 0.08

_INERTIA = 0.1  # what leaving the plan costs, in temperatures. Much more would cost real overload
_CROWDING = 0.13  # the share of tasks in which two schedules must differ to both be kept; it falls to 0


class _Breeding(NamedTuple):
    parent: int  # work for each task. A population of p gets p * p times this
    child: int  # work for each task
    parents_share: float


# With more than a few tasks, a large population would not come together in time, unless the lists feed it.
_WIDE, _DEEP = _Breeding(75_000, 9_000, 0.65), _Breeding(700_000, 18_000, 0.35)


class LocalSearch:
    def __init__(self, board: Board, library: Library, stream: int = 0) -> None:
        self.board, self.pace, indexed = board, Pace(board, WORK_A_SECOND), board.indexed
        self.rng = np.random.default_rng([board.seed % 2**64, stream])
        self.walker = Walker(library, indexed, int(self.rng.integers(2**62)))
        self.now, self.scale = self.walker.now, Scale.of(self.walker.arrays)
        self.count = max(1, int(self.now["movable_count"]))
        self.now["inertia"] = _INERTIA
        self.best: Point | None = None
        self._draft: Draft | None = None  # the last that it has tried
        # The checker is slow beside a move, so schedules are offered no more often than every so much work.
        self._between_offers = 2_000 * (len(indexed.tasks) + len(indexed.links) + len(self.walker.arrays.cells))
        self._next_offer = 0

    def run(self) -> Iterator[float]:
        """Yields the seconds of work done since the last yield, every few milliseconds, for as long as it is asked."""
        self._aim()
        with self.board.interruptible(self.walker.stop):
            yield from self.pace.counted(self._cycles(), lambda: int(self.now["work"]), self._offer)

    def _aim(self) -> None:
        self.now["target"] = UNBOUNDED if self.board.any_schedule else min(UNBOUNDED, self.board.bound)

    def _offer(self, last: bool) -> None:
        self._aim()
        now, known = self.now, self.board.best
        if self.best is None or self.walker.best_rank() < self.best.rank:
            self.best = self.walker.best()
        if self.best.breach or (known is not None and self.best.cost >= known.cost):
            return
        if last or self.best.cost <= now["target"] or now["work"] >= self._next_offer:
            self._next_offer = now["work"] + self._between_offers
            self.board.offer(self.walker.schedule(self.best))

    def _cycles(self) -> Iterator[None]:
        hint, packing = self.board.hint, is_packing(self.board.indexed)
        work = first = float(self.count * _FIRST_CYCLE)
        if hint is None:
            self._scatter()
        else:
            self.walker.load(self.walker.point(hint))
        yield
        if hint is not None or not packing:  # a good schedule soon, however large the problem
            yield from self._cool(first / _GROWTH, _COLD if self.board.is_refining else _DRAFT)
        while self.now["movable_count"] and self.board.is_refining:
            if not self._load_draft():
                self.walker.load(self._best_known())
            yield from self._cool(
                min(first * _GROWTH, max(first / _GROWTH, self.pace.work_left())), _WARM * 0.03 ** self.rng.random()
            )
        while self.now["movable_count"]:
            if packing:
                yield from self._mend(min(3 * work, self.pace.work_left() / 2))
            if self._load_draft():
                yield from self._cool(min(work, self.pace.work_left() / 4, first * _GROWTH), _DRAFT)
            left = self.pace.work_left()
            if 0 < left < (1 + _GROWTH / 2) * work:  # there is no time for a longer cycle after this one
                work = max(left, first / _GROWTH)
            if work >= _BREEDING * self.count:
                yield from self._breed(work)
            elif hint is not None or left < first:
                self.walker.load(self._best_known())
                yield from self._cool(work, _HOT if work > first else _DRAFT)
            else:
                self._scatter()
                yield from self._cool(work, _HOT)
            work = work * _GROWTH if left > 0 else work / 2 + first

    def _scatter(self, *, focused: bool = False) -> None:
        """Loads a random schedule. A linked task starts later the more work must come before it."""
        tasks = self.walker.tasks
        typical = 1 + self.walker.arrays.modes["duration"].mean()
        before = (tasks["end_in"] > tasks["first_in"]) * tasks["earliest"] / typical
        after = (tasks["end_out"] > tasks["first_out"]) * (self.now["horizon"] - tasks["latest"]) / typical
        slack = np.maximum(0, tasks["latest"] - tasks["earliest"] + 1)
        starts = tasks["earliest"] + (slack * self.rng.beta(1 + before, 1 + np.maximum(0, after))).astype(np.int64)
        modes = self.rng.integers(tasks["first_mode"], tasks["end_mode"])
        self.walker.load(Point(starts, modes, self.walker.arrays.assignments["usual"]), focused=focused)

    def _load_draft(self) -> bool:
        """Loads the list search's latest schedule, squeezed into the horizon, unless it has been tried."""
        if (draft := self.board.draft) is self._draft or draft is None:
            return False
        self._draft, horizon = draft, self.board.indexed.horizon
        starts = np.array(draft.schedule.starts) * horizon // (horizon + draft.overrun)
        self.walker.load(self.walker.point(draft.schedule._replace(starts=starts.tolist())))
        return True

    def _best_known(self) -> Point:
        assert self.best is not None
        if (known := self.board.best) is None or (0, known.cost) >= self.best.rank[:2]:
            return self.best
        return self.walker.point(known.schedule)._replace(breach=0, cost=known.cost)

    def _mend(self, work: float) -> Iterator[None]:
        """Works only on the slots that waste capacity or break a rule, at a steady temperature."""
        assert self.best is not None
        end, size = self.now["work"] + max(work, 1), self.scale.small
        while self.now["work"] < end:
            if self.count < _FEW_TASKS and self.now["work"] > _SHORTEST_MENDING:
                self._scatter(focused=True)
            else:
                self.walker.load(self.best, focused=True)
            # With many tasks, a high temperature makes new defects faster than it mends them.
            temperature = size * self.rng.uniform(*((0.22, 0.45) if self.count < _FEW_TASKS else (0.12, 0.2)))
            penalty = temperature * self.rng.uniform(7, 10) / self.scale.load
            length = max(_SHORTEST_MENDING, min(work, self.count * _FIRST_CYCLE))
            yield from self.walker.anneal(length, temperature, temperature, (penalty, penalty))

    def _cool(self, work: float, heat: float) -> Iterator[None]:
        """Anneals the loaded schedule from `heat` times the problem's scale, and quenches it."""
        large, small, unit, load = self.scale
        most_penalty = 10 * large
        if self.best is not None and self.best.breach:  # it grows without end while no valid schedule is known
            most_penalty *= 1 + float(self.now["work"]) / (self.count * _BREEDING)
        penalties, cold = (0.2 * small / load, most_penalty), min(heat, _COLD) * small
        self.now["penalty"] = max(self.now["penalty"], large / load)
        yield from self.walker.anneal(0.88 * work, heat * large, cold, penalties)
        yield from self.walker.anneal(0.12 * work, cold, min(cold, 0.2 * unit), penalties)

    def _breed(self, work: float) -> Iterator[None]:
        began, population = int(self.now["work"]), Population(self.walker.arrays, self.rng)
        is_deep = len(self.walker.tasks) > _FEW_TASKS and not self.board.may_cost_nothing()
        breeding = _DEEP if is_deep else _WIDE
        size = min(40, 2 + round(math.sqrt(work / (self.count * breeding.parent))))
        for _ in range(size):
            self._scatter()
            yield from self._cool(work * breeding.parents_share / size, _HOT)
            population.points.append(self.walker.best())
        joined = False
        while (progress := (self.now["work"] - began) / work) < 1:
            if progress > 0.85 and not joined:  # late, so that the best known schedule does not crowd out the others
                population.admit(self._best_known(), 0)
                joined = True
            yield from self._child(population, breeding.child)
            population.admit(self.walker.best(), _CROWDING * (1 - progress))

    def _child(self, population: Population, each: int) -> Iterator[None]:
        """Crosses two schedules, or reheats one, whole or around one moment."""
        walker, rng = self.walker, self.rng
        heat, kind = _WARM * 0.05 ** rng.random(), rng.random()
        if self._load_draft():
            yield from self._cool(self.count * each * 4, _DRAFT)
            return
        if kind < 0.45:
            walker.load(population.cross())
            yield from self._cool(self.count * each / 2, heat / 2)
            return
        walker.load(population.draw())
        moment = int(rng.integers(self.now["horizon"]))
        if rng.random() < 0.2:
            yield from self._sweep(moment)
        walker.forget_best()
        if kind < 0.65:
            yield from self._cool(self.count * each, heat)
        else:
            with walker.only(self._around(moment)):
                yield from self._cool(self.now["movable_count"] * each, 1.5 * heat)

    def _around(self, moment: int) -> Any:
        movable, tasks = self.walker.arrays.movable, self.walker.tasks
        middles = ((tasks["start"] + tasks["end"]) / 2)[movable]
        distance = abs(middles - moment) + self.now["reach"] * self.rng.random(len(movable))
        return movable[np.argsort(distance)[: self.rng.integers(12, 40)]]

    def _sweep(self, moment: int) -> Iterator[None]:
        """Packs the tasks before the moment to the left and the others to the right, so that the slack meets there."""
        tasks, order = self.walker.tasks, self.walker.by_start()
        early = (tasks["start"] + tasks["end"]) / 2 < moment
        order = np.concatenate([order[early[order]], order[~early[order]][::-1]])
        yield from self.walker.settle(order, 64, np.where(early, 0, self.now["horizon"]))
