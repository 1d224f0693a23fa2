"""The annealer on a small problem: ever longer cycles, which mend, and then cool one schedule or breed several."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from overload_sched.engines.annealing import is_packing
from overload_sched.engines.annealing.population import Population
from overload_sched.engines.annealing.scale import Scale
from overload_sched.engines.annealing.settings import SETTINGS
from overload_sched.engines.annealing.walker import Point, Walker
from overload_sched.engines.board import Board, Draft
from overload_sched.engines.pace import Pace


class Cycles:
    def __init__(self, board: Board, walker: Walker, rng: np.random.Generator) -> None:
        self.board, self.pace, indexed = board, Pace(board, SETTINGS.work_a_second), board.indexed
        self.walker, self.rng = walker, rng
        self.now, self.scale = self.walker.now, Scale.of(self.walker.arrays)
        self.now["move_weight"] *= SETTINGS.move_weight * self.scale.load
        self.count = max(1, int(self.now["movable_count"]))
        self.best: Point | None = None
        self._draft: Draft | None = None  # the last that it has tried
        # The checker is slow beside a move, so schedules are offered no more often than every so much work.
        self._between_offers = 2_000 * (len(indexed.tasks) + len(indexed.links) + len(self.walker.arrays.excess))
        self._next_offer = 0

    def run(self) -> Iterator[float]:
        """Yields the seconds of work done since the last yield, every few milliseconds, for as long as it is asked."""
        self.walker.aim(self.board)
        with self.board.interruptible(self.walker.stop):
            yield from self.pace.counted(self._cycles(), lambda: int(self.now["work"]), self._offer)

    def _offer(self, last: bool) -> None:
        self.walker.aim(self.board)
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
        work = first = float(self.count * SETTINGS.first_cycle)
        if hint is None:
            self.walker.load(self.walker.scattered(self.rng))
        else:
            self.walker.load(self.walker.point(hint))
        yield
        if hint is not None or not packing:  # a good schedule soon, however large the problem
            yield from self._cool(first / SETTINGS.growth, SETTINGS.cold if self.board.is_refining else SETTINGS.draft)
        while self.now["movable_count"] and self.board.is_refining:
            if not self._load_draft():
                self.walker.load(self._best_known())
            yield from self._cool(
                min(first * SETTINGS.growth, max(first / SETTINGS.growth, self.pace.work_left())),
                SETTINGS.warm * 0.03 ** self.rng.random(),
            )
        while self.now["movable_count"]:
            if packing:
                yield from self._mend(min(3 * work, self.pace.work_left() / 2))
            if self._load_draft():
                yield from self._cool(min(work, self.pace.work_left() / 4, first * SETTINGS.growth), SETTINGS.draft)
            left = self.pace.work_left()
            if 0 < left < (1 + SETTINGS.growth / 2) * work:  # there is no time for a longer cycle after this one
                work = max(left, first / SETTINGS.growth)
            if work >= SETTINGS.breeding * self.count:
                yield from self._breed(work)
            elif hint is not None or left < first:
                self.walker.load(self._best_known())
                yield from self._cool(work, SETTINGS.hot if work > first else SETTINGS.draft)
            else:
                self.walker.load(self.walker.scattered(self.rng))
                yield from self._cool(work, SETTINGS.hot)
            work = work * SETTINGS.growth if left > 0 else work / 2 + first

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
            if self.count < SETTINGS.few_tasks and self.now["work"] > SETTINGS.shortest_mending:
                self.walker.load(self.walker.scattered(self.rng), SETTINGS.mending)
            else:
                self.walker.load(self.best, SETTINGS.mending)
            # With many tasks, a high temperature makes new defects faster than it mends them.
            temperature = size * self.rng.uniform(*((0.22, 0.45) if self.count < SETTINGS.few_tasks else (0.12, 0.2)))
            penalty = temperature * self.rng.uniform(7, 10) / self.scale.load
            length = max(SETTINGS.shortest_mending, min(work, self.count * SETTINGS.first_cycle))
            yield from self.walker.anneal(length, temperature, temperature, (penalty, penalty))

    def _cool(self, work: float, heat: float) -> Iterator[None]:
        """Anneals the loaded schedule from `heat` times the problem's scale, and quenches it."""
        large, small, unit, load = self.scale
        most_penalty = 10 * large
        if self.best is not None and self.best.breach:  # it grows without end while no valid schedule is known
            most_penalty *= 1 + float(self.now["work"]) / (self.count * SETTINGS.breeding)
        penalties, cold = (0.2 * small / load, most_penalty), min(heat, SETTINGS.cold) * small
        self.now["penalty"] = max(self.now["penalty"], large / load)
        yield from self.walker.anneal(0.88 * work, heat * large, cold, penalties)
        yield from self.walker.anneal(0.12 * work, cold, min(cold, 0.2 * unit), penalties)

    def _breed(self, work: float) -> Iterator[None]:
        began, population = int(self.now["work"]), Population(self.walker.arrays, self.rng)
        is_deep = len(self.walker.tasks) > SETTINGS.few_tasks and not self.board.may_cost_nothing()
        breeding = SETTINGS.deep if is_deep else SETTINGS.wide
        size = min(40, 2 + round(math.sqrt(work / (self.count * breeding.parent))))
        for _ in range(size):
            self.walker.load(self.walker.scattered(self.rng))
            yield from self._cool(work * breeding.parents_share / size, SETTINGS.hot)
            population.points.append(self.walker.best())
        joined = False
        while (progress := (self.now["work"] - began) / work) < 1:
            if progress > 0.85 and not joined:  # late, so that the best known schedule does not crowd out the others
                population.admit(self._best_known(), 0)
                joined = True
            yield from self._child(population, breeding.child)
            population.admit(self.walker.best(), SETTINGS.crowding * (1 - progress))

    def _child(self, population: Population, each: int) -> Iterator[None]:
        """Crosses two schedules, or reheats one, whole or around one moment."""
        walker, rng = self.walker, self.rng
        heat, kind = SETTINGS.warm * 0.05 ** rng.random(), rng.random()
        if self._load_draft():
            yield from self._cool(self.count * each * 4, SETTINGS.draft)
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
