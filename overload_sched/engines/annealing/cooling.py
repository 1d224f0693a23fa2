"""The annealer on a large plan: all cores cool one schedule. Coolings grow longer, and the last takes what is left."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from overload_sched.engines.annealing.encode import copy_of, encoded
from overload_sched.engines.annealing.repair import around_a_breach
from overload_sched.engines.annealing.scale import Scale
from overload_sched.engines.annealing.settings import SETTINGS
from overload_sched.engines.annealing.stretches import Stretches
from overload_sched.engines.annealing.tariff import Tariff
from overload_sched.engines.annealing.walker import Walker
from overload_sched.engines.board import Board
from overload_sched.engines.compiled import Library
from overload_sched.engines.pace import seconds_left

SHARED = SETTINGS.shared


@dataclass
class _Cooling:
    work: float  # endless for the last, which ends by the clock
    hot: float
    penalty: float  # when hot
    began: float  # by the board's count, which is the clock unless one core is alone
    seconds: float
    remaining: float  # by the clock, which a slow core must heed too
    worked: int = 0
    is_over: bool = False

    def progress(self, board: Board) -> float:
        by_clock = (1 - board.remaining() / self.remaining) / 0.98 if 0 < self.remaining < math.inf else 0
        return max(self.worked / self.work, (board.spent() - self.began) / self.seconds, by_clock)


class SharedCooling:
    def __init__(self, board: Board, library: Library, cores: int) -> None:
        self.board, self._library, self._cores = board, library, cores
        arrays = encoded(board.indexed)
        arrays = arrays._replace(uses=arrays.uses.copy())
        self._tariff, self._scale, arrays.uses["rated"] = Tariff(arrays), Scale.of(arrays), 1
        self._arrays = arrays._replace(pricing=arrays.pricing._replace(rates=self._tariff.rates, uses=arrays.uses))
        self._stretches, self._count = Stretches(board.indexed.horizon, cores), len(arrays.tasks)
        self._common: tuple[Any, Any] | None = None
        penalty = SHARED.strict if board.indexed.features & {"rules", "floor"} else SHARED.lenient
        self._cooling = self._planned(SHARED.first * self._count, SETTINGS.draft, penalty)
        self._between_offers = SHARED.between_offers * (self._count + len(arrays.arcs) // 2)
        self._move_price = SHARED.first_move_price * self._scale.large * (board.indexed.max_moves is not None)
        self._work, self._next_offer = 0, self._between_offers

    def run(self, rng: np.random.Generator) -> Iterator[float]:
        """One core's part. Yields the seconds of work done since the last yield, for as long as it is asked."""
        board, walker = self.board, self._joined(rng)
        with suppress(GeneratorExit), board.interruptible(walker.stop):
            while walker.now["movable_count"]:
                walker.aim(board)
                work = self._turn(walker, rng)
                if walker.now["best_cost"] <= walker.now["target"] or self._work >= self._next_offer:
                    self._offer(walker)
                yield work / SETTINGS.work_a_second
        self._offer(walker, SHARED.worth_a_check * board.checking / board.time_limit * (self._cores > 1))

    def _joined(self, rng: np.random.Generator) -> Walker:
        board = self.board
        walker = Walker(self._library, board.indexed, copy_of(self._arrays), int(rng.integers(2**62)))
        start = board.best.schedule if board.best else board.hint
        walker.load(walker.scattered(rng) if start is None else walker.point(start), SHARED.moves)
        with self._stretches.lock:
            self._common = walker.share(self._common)
        return walker

    def _turn(self, walker: Walker, rng: np.random.Generator) -> int:
        now, scale, before = walker.now, self._scale, int(walker.now["work"])
        with self._stretches.lock:
            cooling, progress = self._stage(is_valid=not now["least_breach"])
        cooled, hot, cold = min(1.0, progress / SHARED.quench), cooling.hot * scale.large, SHARED.cold * scale.small
        heat = hot * math.pow(cold / hot, cooled) if cooled < 1 else min(cold, 0.1 * scale.unit)
        penalty = cooling.penalty * math.pow(SHARED.frozen / cooling.penalty, cooled) * scale.large / scale.load
        least = penalty if now["least_breach"] else min(penalty, 0.2 * scale.small / scale.load)
        now["move_price"], now["move_weight"] = self._move_price, scale.load * (cooled >= 1)
        with self._stretches.claimed(walker, rng):
            work = min(cooling.work / 40, max(SHARED.turn, SHARED.turn_a_task * self._count))
            work *= now["movable_count"] / self._count
            is_due = cooled > SHARED.repair_from or cooling.penalty == SHARED.strict
            if (
                is_due
                and now["over_ceiling"] + now["broken_rules"]
                and len(near := around_a_breach(walker.arrays, rng))
            ):
                strict = SHARED.frozen * scale.large / scale.load
                with walker.only(near):
                    list(
                        walker.anneal(
                            SHARED.repair * work,
                            strict * SHARED.repair_heat * 0.01 ** rng.random() + heat,
                            heat,
                            (strict, strict),
                        )
                    )
            list(walker.anneal(work, heat, heat, (least, penalty)))
        with self._stretches.lock:
            self._tariff.update(walker.arrays, SHARED.strength * cooling.hot / SHARED.hot * (1 - cooled) ** 2)
            too_many = (now["away"] + 0.5 - now["max_moves"]) / (1 + SHARED.move_band * now["max_moves"])
            self._move_price *= math.exp(SHARED.move_step * min(1.0, max(-1.0, too_many)))
            self._move_price = (
                min(max(self._move_price, 0.01 * scale.small), 1e6 * scale.large) if self._move_price else 0
            )
            done = int(now["work"]) - before
            cooling.worked, self._work = cooling.worked + done, self._work + done
        return done

    def _stage(self, is_valid: bool) -> tuple[_Cooling, float]:
        """The cooling that is under way, and how far it has come."""
        board, cooling = self.board, self._cooling
        if (progress := cooling.progress(board)) < 1:
            return cooling, progress
        if not cooling.is_over:
            cooling.is_over, self._next_offer = True, self._work
        left, work = min(seconds_left(board), board.remaining()), float(SHARED.growth * cooling.worked + 1)
        is_first, penalty = cooling.work == SHARED.first * self._count, cooling.penalty
        if not (is_valid or is_first):
            work, penalty = SHARED.retrying * cooling.worked + 1, SHARED.lenient + SHARED.strict - penalty
        if left <= (board.spent() - cooling.began) / 10:
            return cooling, 1.0
        is_last = left * SETTINGS.work_a_second * self._cores < (SHARED.last if is_valid else 2) * work
        self._cooling = self._planned(math.inf if is_last else work, SHARED.hot, penalty)
        return self._cooling, 0.0

    def _planned(self, work: float, hot: float, penalty: float) -> _Cooling:
        board = self.board
        hot = min(hot, SETTINGS.cold) if board.is_refining else hot
        return _Cooling(work, hot, penalty, board.spent(), max(1e-3, seconds_left(board)), board.remaining())

    def _offer(self, walker: Walker, least_gain: float = 0.0) -> None:
        now, known = walker.now, self.board.best
        if not now["least_breach"] and (known is None or now["best_cost"] < known.cost * (1 - least_gain)):
            self._next_offer = self._work + self._between_offers
            self.board.offer(walker.schedule(walker.best()))
