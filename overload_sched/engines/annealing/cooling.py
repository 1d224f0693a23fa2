"""The annealer on a large plan: all cores cool one schedule, each in its own stretch of time.

Coolings grow longer, and the last takes the time that is left. The stretches move round the horizon and differ in
length, so that no task lies across an edge for long.
"""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from overload_sched.engines.annealing.encode import copy_of, encode
from overload_sched.engines.annealing.tariff import Tariff
from overload_sched.engines.compiled import Library
from overload_sched.engines.annealing.scale import Scale
from overload_sched.engines.annealing.settings import SETTINGS
from overload_sched.engines.annealing.walker import Walker
from overload_sched.engines.board import Board
from overload_sched.engines.pace import seconds_left

_QUENCH = 0.96  # of a cooling, after which it only descends


@dataclass
class _Cooling:
    work: float  # endless for the last, which ends by the clock
    began: float
    seconds: float
    hot: float
    strength: float
    worked: int = 0
    is_offered: bool = False


class SharedCooling:
    def __init__(self, board: Board, library: Library, cores: int) -> None:
        self.board, self._library, self._cores, self._lock = board, library, cores, threading.Lock()
        arrays = encode(board.indexed)
        self._tariff, self._scale, arrays.uses["rated"] = Tariff(arrays), Scale.of(arrays), 1
        self._arrays = arrays._replace(pricing=arrays.pricing._replace(rates=self._tariff.rates))
        self._common: tuple[Any, Any] | None = None
        self._cooling: _Cooling | None = None
        self._claims: dict[int, tuple[int, int]] = {}
        self._cursor = self._work = 0
        self._between_offers = SETTINGS.between_offers * (len(arrays.tasks) + len(arrays.arcs) // 2)
        self._next_offer = SETTINGS.first_cooling * len(arrays.tasks)

    def run(self, rng: np.random.Generator) -> Iterator[float]:
        """One core's part. Yields the seconds of work done since the last yield, for as long as it is asked."""
        walker = Walker(self._library, self.board.indexed, copy_of(self._arrays), int(rng.integers(2**62)))
        now, scale = walker.now, self._scale
        self._join(walker, rng)
        with suppress(GeneratorExit), self.board.interruptible(walker.stop):
            while now["movable_count"]:
                walker.aim(self.board)
                before = int(now["work"])
                with self._claim(walker, rng) as (cooling, progress):
                    work = min(cooling.work / 40, max(SETTINGS.turn, SETTINGS.turn_a_task * len(walker.tasks)))
                    work *= now["movable_count"] / len(walker.tasks)
                    heat = self._temperature(cooling, progress, scale)
                    penalties = 0.2 * scale.small / scale.load, self._most_penalty(walker, scale)
                    for _ in walker.anneal(work, heat, heat, penalties):
                        pass
                done = int(now["work"]) - before
                cooling.worked, self._work = cooling.worked + done, self._work + done
                is_over = progress >= 1 and not cooling.is_offered
                if now["best_cost"] <= now["target"] or is_over or self._work >= self._next_offer:
                    cooling.is_offered |= is_over
                    self._offer(walker)
                yield done / SETTINGS.work_a_second
        self._offer(walker, SETTINGS.worth_a_check * self.board.checking / self.board.time_limit * (self._cores > 1))

    def _join(self, walker: Walker, rng: np.random.Generator) -> None:
        board = self.board
        start = board.best.schedule if board.best else board.hint
        walker.load(walker.scattered(rng) if start is None else walker.point(start), SETTINGS.sharing)
        with self._lock:
            self._common = walker.share(self._common)

    def _offer(self, walker: Walker, least_gain: float = 0.0) -> None:
        now, known = walker.now, self.board.best
        if not now["least_breach"] and (known is None or now["best_cost"] < known.cost * (1 - least_gain)):
            self._next_offer = self._work + self._between_offers
            self.board.offer(walker.schedule(walker.best()))

    def _most_penalty(self, walker: Walker, scale: Scale) -> float:
        """It grows without end while no valid schedule is known."""
        waited = self._work / (len(walker.tasks) * SETTINGS.first_cycle) if walker.now["least_breach"] else 0
        return 10 * scale.large * (1 + waited)

    @staticmethod
    def _temperature(cooling: _Cooling, progress: float, scale: Scale) -> float:
        hot, cold = cooling.hot * scale.large, SETTINGS.shared_cold * scale.small
        return hot * math.pow(cold / hot, progress / _QUENCH) if progress < _QUENCH else min(cold, 0.1 * scale.unit)

    def _progress(self, count: int) -> tuple[_Cooling, float]:
        spent, cooling = self.board.spent(), self._cooling
        if cooling and (progress := max(cooling.worked / cooling.work, (spent - cooling.began) / cooling.seconds)) < 1:
            return cooling, progress
        left, work, hot = seconds_left(self.board), float(SETTINGS.first_cooling * count), SETTINGS.draft
        if cooling and left < (spent - cooling.began) / 10:
            return cooling, 1.0
        if cooling:
            work, hot = SETTINGS.shared_growth * cooling.worked, SETTINGS.shared_hot
            if left * cooling.worked / max(1e-3, spent - cooling.began) < 8 * work:
                work = math.inf
        if self.board.is_refining:
            hot = min(hot, SETTINGS.cold)
        self._cooling = _Cooling(work, spent, left if left > 0 else math.inf, hot, SETTINGS.strength * hot / SETTINGS.shared_hot)
        return self._cooling, 0.0

    @contextmanager
    def _claim(self, walker: Walker, rng: np.random.Generator) -> Iterator[tuple[_Cooling, float]]:
        with self._lock:
            stage, owner = self._progress(len(walker.tasks)), id(walker)
            self._claims[owner] = self._next_stretch(walker, rng)
            walker.claim(owner, *self._claims[owner])
        try:
            yield stage
        finally:
            with self._lock:
                walker.release()
                cooling, progress = stage
                fading = max(0.0, 1 - progress / SETTINGS.fade) ** SETTINGS.fade_power
                self._tariff.update(walker.arrays, SETTINGS.price_step, cooling.strength * fading)
                del self._claims[owner]

    def _next_stretch(self, walker: Walker, rng: np.random.Generator) -> tuple[int, int]:
        """From the end of the last one, for a random share of the tasks or up to another core's."""
        horizon = self.board.indexed.horizon
        if self._cores == 1:
            return 0, horizon
        edges = [0, *(edge for claim in sorted(self._claims.values()) for edge in claim), horizon]
        gaps = [(first, end) for first, end in zip(edges[::2], edges[1::2], strict=True) if first < end]
        first, end = next(((max(first, self._cursor), end) for first, end in gaps if end > self._cursor), [*gaps, (0, 0)][0])
        starts = np.sort(walker.tasks["start"][:: 1 + len(walker.tasks) // 200])
        last = np.searchsorted(starts, first) + int(len(starts) * SETTINGS.part * rng.uniform(0.5, 1.4) / self._cores)
        if last < 0.9 * len(starts):
            end = min(end, max(first, int(starts[last])))
        self._cursor = end
        return first, end
