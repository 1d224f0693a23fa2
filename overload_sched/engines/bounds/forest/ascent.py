"""Raises the forest's bound by subgradient steps, each scaled by its own price's history (Kingma and Ba, 2015).

Any prices give a valid bound, so nothing depends on how well the steps converge.
"""

import math
from collections.abc import Callable, Generator, Iterator
from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.bounds.forest.encode import encode
from overload_sched.engines.bounds.forest.layout import LAY, LAY_FIXED, SOLVE
from overload_sched.engines.bounds.relaxing import without_choices
from overload_sched.engines.compiled import Library
from overload_sched.engines.compiled.cells import Cells, Pricing
from overload_sched.problem.numeric.indexed import Indexed


class Settings(NamedTuple):
    work_a_second: float = 300e6
    slice: int = 6_000_000
    starts_a_second: float = 2.5e5  # that a step may consider, for each second that the bound may take
    first_round: int = 20  # steps
    growth: int = 6
    fewest: int = 60  # steps, for which it may take `overtime` times the time that it was given
    most: int = 6_000
    overtime: float = 1.5
    first_step: float = 0.3  # of a cell's weight. Each round starts with less, and ends with `last_step` of that
    next_step: float = 0.4
    last_step: float = 0.03
    momentum: float = 0.8
    memory: float = 0.99
    averaging: float = 0.15  # of a round's steps, over which its prices are averaged
    between_bounds: int = 20  # times the work that taking the bound takes
    flat: float = 0.002  # a round that gains less of the bound is the last
    rounding: float = 1e-10  # far more than floating point loses, as a share of all that was summed
    reach: float = 10  # starts. A link that is broken by more spreads the same rise of its toll over them
    toll: float = 1  # a step, as a share of what a slot of a typical task would cost
    move_step: float = 2  # of the logarithm of a move's price
    level: float = 0.25  # at first
    own_share: float = 0.5  # that a step counts of a task's own square. In full, that would hold a rate at 0


SETTINGS = Settings()


class _Prices:
    """One for each cell, as a `level` of its `unit`."""

    def __init__(self, indexed: Indexed, cells: Cells, pricing: Pricing) -> None:
        given, excess, uses, self._pricing = indexed.resources, pricing.excess, pricing.uses, pricing
        self.excess, self.rooms, self.weights = excess.astype(float), cells.rooms, cells.column("weight").astype(float)
        is_square = np.array([each.quadratic for each in given], bool)
        self.squares = np.flatnonzero(cells.spread(is_square) * self.weights)
        tallest = np.zeros(len(given))
        np.maximum.at(tallest, uses["resource"], uses["amount"] * np.minimum(uses["period"], uses["end"]).astype(float))
        self._tallest = cells.spread(tallest)[self.squares]
        # Where overload is free but capped, a price must outweigh the costs by date.
        dated = [cost for task in indexed.tasks if (cost := task.late_cost + task.move_cost + task.change_cost)]
        least = cells.spread(cells.is_capped * (np.median(dated) if dated else 0) / cells.height)
        self.unit = np.maximum(least, self.weights * cells.spread(cells.height**is_square))
        self.most = np.where(cells.spread(cells.is_capped | is_square), np.float32(np.inf), np.float32(1))
        self.is_plain = not np.isinf(self.most).any()
        self.level, self.mean = np.full((2, len(excess)), SETTINGS.level, np.float32)
        if len(self.squares):  # with far more work than room, a rate begins at that of an even load
            work = np.bincount(uses["resource"], uses["amount"] * 1.0 * (uses["end"] - uses["first"]), len(given))
            even = (2 * self.weights * (cells.spread(work / np.maximum(1, cells.size)) - cells.ideal))[self.squares]
            self.unit[self.squares] = np.maximum(self.unit[self.squares], even)
            self.level[self.squares] = np.maximum(SETTINGS.level, even / self.unit[self.squares])
        self._drift, self._spread = np.zeros((2, len(excess)), np.float32)
        self._steps = 0

    def publish(self, level: Any, own_share: float) -> None:
        """What a task's own load puts above the ideal is overload whatever the others do, and costs the rest.

        Under a square, that holds of what it puts above the overload that is bought, at the weight that is left there.
        """
        rates, weights, squares = self._pricing.rates, self._pricing.weights, self.squares
        np.multiply(self.unit, level, out=rates)
        np.maximum(0, self.weights - rates, out=weights)
        if len(squares):
            beyond, slope = self._beyond()
            most = np.maximum(1, self._tallest + beyond + np.maximum(0, beyond))  # of the old excess plus the new
            weights[squares] = np.maximum(0, self.weights[squares] + np.minimum(slope, slope / most)) * own_share
            self._pricing.excess[squares] = beyond

    def _beyond(self) -> tuple[Any, Any]:
        """For each square: its fixed excess over what is bought, and how much steeper than its rate it is there."""
        bought = self.bought()[self.squares]
        slope = 2 * self.weights[self.squares] * bought - self._pricing.rates[self.squares]
        return self.excess[self.squares] - bought, slope

    def bought(self) -> Any:
        """The overload that is worth having at the published rates."""
        if self.is_plain:
            return 0.0
        rates = self._pricing.rates
        amounts = np.where(rates > self.weights, self.rooms, 0.0)
        best = np.round(rates[self.squares] / (2 * self.weights[self.squares]))
        amounts[self.squares] = np.minimum(best, self.rooms[self.squares])
        return amounts

    def constant(self) -> tuple[float, float]:
        """What the cells add to the bound, and the size of all that this sums."""
        rates, squares = self._pricing.rates, self.squares
        bought = self.bought() + np.zeros(len(rates))
        paid, fixed = self.weights * bought, self._pricing.weights * np.maximum(0, self.excess)
        if len(squares):
            beyond, slope = self._beyond()
            paid[squares] *= bought[squares]
            fixed[squares] = np.maximum(0, beyond) * np.maximum(0, self.weights[squares] * beyond + slope)
        terms = rates * self.excess, fixed, paid, -rates * bought
        return float(sum(term.sum() for term in terms)), float(sum(abs(term).sum() for term in terms))

    def climb(self, gradient: Any, step: float, averaging: float) -> None:
        gradient = gradient.astype(np.float32)
        self._steps += 1
        self._drift += (1 - SETTINGS.momentum) * (gradient - self._drift)
        self._spread += max(1 / self._steps, 1 - SETTINGS.memory) * (gradient * gradient - self._spread)
        self.level += step * self._drift / np.sqrt(self._spread + 1e-9)
        np.minimum(np.maximum(self.level, 0, out=self.level), self.most, out=self.level)
        self.mean += averaging * (self.level - self.mean)
        if self._steps % 100 == 0:  # denormal numbers are very slow
            for values in (self._drift, self._spread, self.mean):
                values[abs(values) < 1e-12] = 0


class Ascent:
    def __init__(self, indexed: Indexed, library: Library, publish: Callable[[int], object], seconds: float) -> None:
        indexed, self._publish, self._seconds = without_choices(indexed), publish, seconds
        self.arrays, cells = encode(indexed, SETTINGS.starts_a_second * seconds)
        self.now, self._kernel, arrays = self.arrays.now[0], library.bind("climb", self.arrays), self.arrays
        self._command(LAY_FIXED)
        arrays.pricing.excess[:] += arrays.loads.astype(np.int64)
        self.prices = _Prices(indexed, cells, arrays.pricing)
        uses = arrays.pricing.uses
        self._slot_cost = float(np.mean(self.prices.unit[uses["first_cell"]] * uses["amount"])) if len(uses) else 1.0
        self._max_moves = indexed.max_moves or 0
        self.now["move_price"] = self._slot_cost * (indexed.max_moves is not None)
        self.now["reach"] = SETTINGS.reach
        self.bound, self._exact_work = 0.0, math.inf

    def run(self) -> Iterator[float]:
        """Rounds of ever more and ever shorter steps. Yields the seconds of work done since it last did."""
        each, size = 0.0, SETTINGS.first_step
        for seconds in self._step(size, 1):
            each += seconds
            yield seconds
        left = int(min(self._seconds / each, SETTINGS.most))
        if left < SETTINGS.first_round * SETTINGS.growth:  # there is one round, which is worth some overtime
            yield from self._round(max(left, min(SETTINGS.fewest, 1 + int(SETTINGS.overtime * left))), size / 2)
            return
        count = SETTINGS.first_round
        while count >= SETTINGS.first_round:
            before = self.bound
            yield from self._round(count, size)
            if size < SETTINGS.first_step and self.bound - before <= SETTINGS.flat * self.bound:
                return
            size *= SETTINGS.next_step if count > SETTINGS.first_round else 1
            left, count = left - count, min(count * SETTINGS.growth, left - count)

    def _round(self, count: int, size: float) -> Iterator[float]:
        work = self.now["work"]
        for done in range(1, count + 1):
            yield from self._step(size * SETTINGS.last_step ** (done / count), 1 / (1 + SETTINGS.averaging * done))
            is_due = self.now["work"] - work > SETTINGS.between_bounds * self._exact_work
            if done == count or (is_due and 2 * done > count):
                yield from self._take_bound()
                work = self.now["work"]

    def _command(self, command: int) -> float:
        before = self.now["work"]
        self.now["command"], self.now["work_limit"] = command, before + SETTINGS.slice
        self._kernel()
        return float(self.now["work"] - before) / SETTINGS.work_a_second

    def _solve(self, level: Any, *, is_exact: bool) -> Generator[float, None, None]:
        now = self.now
        self.prices.publish(level, 1 if is_exact else SETTINGS.own_share)
        now["cursor"], now["bound"], now["magnitude"], now["away"], now["is_exact"] = 0, 0, 0, 0, is_exact
        while now["cursor"] < now["task_count"]:
            yield self._command(SOLVE)

    def _step(self, step: float, averaging: float) -> Iterator[float]:
        arrays, prices = self.arrays, self.prices
        yield from self._solve(prices.level, is_exact=False)
        arrays.loads[:], arrays.own_excess[:], self.now["toll_step"] = (
            0,
            np.maximum(0, arrays.pricing.excess),
            SETTINGS.toll * step * self._slot_cost,
        )
        seconds = self._command(LAY)
        too_many = (self.now["away"] - self._max_moves) / (1 + self.now["away"] + self._max_moves)
        self.now["move_price"] *= math.exp(SETTINGS.move_step * math.sqrt(step) * too_many)
        own = arrays.own_excess if prices.is_plain else arrays.own_excess * (arrays.pricing.weights > 0)
        own[prices.squares] *= SETTINGS.own_share
        prices.climb(arrays.loads + prices.excess - own - prices.bought(), step, averaging)
        yield seconds + 3 * len(arrays.loads) / SETTINGS.work_a_second

    def _take_bound(self) -> Iterator[float]:
        began = self.now["work"]
        yield from self._solve(self.prices.mean, is_exact=True)
        self._exact_work = self.now["work"] - began
        constant, size = self.prices.constant()
        refund = self.now["move_price"] * self._max_moves
        constant, size = constant - refund, size + refund
        bound = float(self.now["bound"] + constant - SETTINGS.rounding * (self.now["magnitude"] + size))
        if self.bound < bound < 2**62:
            self.bound = bound
            self._publish(math.ceil(bound))
