"""Which models to build, and how to share the time between schedules and proofs."""

import math
import random
from contextlib import suppress
from dataclasses import replace

from overload_sched.cpsat import parameters
from overload_sched.cpsat.compiler import Compilation
from overload_sched.cpsat.search import Allowance, OutOfTimeError, search
from overload_sched.cpsat.sizing import Encoding, choose_encoding, model_size, size_limit
from overload_sched.engines.board import Board
from overload_sched.engines.cpsat import window
from overload_sched.problem.numeric.indexed import Indexed, Schedule

# Efforts are in CP-SAT's deterministic time, of which a unit takes about two seconds.
_FIRST_ROUND = 0.5
_ROUND_GROWTH = 4
_PATIENCE = 6  # how much longer the more promising kind of search runs
_WINDOW_EFFORT = 0.05
_MANY_TASKS = 3 * window.TASKS  # from here on, windows improve a schedule faster than the whole model does


def run(board: Board, workers: int, *, effort: float | None = None) -> None:
    """Looks for better schedules than the board's and for higher bounds, until a proof or a limit.

    `effort` caps deterministic time.
    """
    with suppress(OutOfTimeError):
        _Rounds(board, workers, Allowance(board, effort)).run()


def press(board: Board, strategy: parameters.Strategy, *, effort: float) -> None:
    """One unbroken search on one worker, for a proof."""
    with suppress(OutOfTimeError):
        _Rounds(board, 1, Allowance(board, effort)).press(strategy)


def try_zero(board: Board, workers: int, *, effort: float | None = None) -> None:
    """Looks for a schedule that costs nothing, which is a plain cumulative. If there is none, the bound becomes 1."""
    if board.bound == 0:
        with suppress(OutOfTimeError):
            _Rounds(board, workers, Allowance(board, effort)).try_zero()


class _Rounds:
    def __init__(self, board: Board, workers: int, allowance: Allowance) -> None:
        allowance.poll()
        self.board, self.workers, self.allowance = board, workers, allowance
        self.indexed = board.indexed
        self.own_cost: int | None = None  # of the last schedule found here

    def run(self) -> None:
        encoding = choose_encoding(self.indexed, self.allowance.seconds)
        if self.board.best is None and (encoding != "counts" or len(self.indexed.tasks) > _MANY_TASKS):
            self._first_schedule(_FIRST_ROUND if encoding else math.inf)
        if encoding is None:
            self._windows(math.inf)
        else:
            self._rounds(encoding)

    def press(self, strategy: parameters.Strategy) -> None:
        if encoding := choose_encoding(self.indexed, self.allowance.seconds):
            self._minimise(encoding, strategy, math.inf)

    def try_zero(self) -> None:
        free = [
            resource if 0 in resource.weight and not resource.peak_cost else replace(resource, ceiling=resource.ideal)
            for resource in self.indexed.resources
        ]
        if compilation := self._plain(replace(self.indexed, resources=tuple(free)), budget=0):
            settings = parameters.plain(compilation, self.workers)
            outcome = search(self.board, compilation, self.allowance, settings, offer=self._offer)
            if outcome.exhausted and outcome.cost is None:
                self.board.raise_bound(1)

    def _first_schedule(self, effort: float) -> None:
        """Any schedule, from a plain cumulative: at the max, or at the ideal where rules limit the overload."""
        resources = [
            replace(resource, ceiling=resource.ideal)
            if resource.primitives
            else replace(resource, ideal=resource.ceiling)
            for resource in self.indexed.resources
        ]
        if (compilation := self._plain(replace(self.indexed, resources=tuple(resources)))) is None:
            earliest = self.indexed.numbered({}, {})._replace(starts=[task.earliest for task in self.indexed.tasks])
            if self.board.judge(earliest).valid:
                self._offer(earliest)
        else:
            settings = parameters.plain(compilation, self.workers)
            ruled = any(resource.primitives for resource in resources)
            effort = effort / _PATIENCE if ruled else effort
            outcome = search(self.board, compilation, self.allowance, settings, effort=effort, offer=self._offer)
            if outcome.exhausted and outcome.cost is None and not ruled:
                self.board.prove_infeasible()

    def _plain(self, indexed: Indexed, budget: int | None = None) -> Compilation | None:
        if model_size(indexed, "filler") > size_limit(self.allowance.seconds):
            return None
        compilation = Compilation(indexed, "filler", budget=budget, poll=self.allowance.poll)
        if self.board.hint is not None:
            compilation.hint(self.board.hint)
        return compilation

    def _rounds(self, encoding: Encoding) -> None:
        """Searches from above and from below in turn, each time from what is then on the board."""
        board, effort = self.board, _FIRST_ROUND
        while True:
            if self._is_alone() and len(self.indexed.tasks) > _MANY_TASKS:
                self._windows(effort)
            share = _PATIENCE if board.best is None or self.workers > 1 or encoding == "counts" else 1
            self._minimise(encoding, parameters.descending, effort * share)
            if self._is_alone():
                self._windows(effort * _PATIENCE / 2)
            if board.best is not None and encoding != "counts":  # whose LP raises the bound as it descends
                self._probe_upwards(encoding, effort)
                share = 1 if self._is_alone() else _PATIENCE
                self._minimise(encoding, parameters.ascending, effort * share)
            effort *= _ROUND_GROWTH

    def _is_alone(self) -> bool:
        """Whether the best schedule is from here, so that nobody else is known to be improving it."""
        return self.board.best is not None and self.board.best.cost == self.own_cost

    def _offer(self, schedule: Schedule) -> int:
        self.own_cost = self.board.offer(schedule)
        return self.own_cost

    def _windows(self, effort: float) -> None:
        board, allowance = self.board, self.allowance
        draw, until = random.Random(f"{board.seed} {allowance.used}"), allowance.used + effort
        while board.best is not None and allowance.used < until:
            allowance.poll()
            before = board.best.cost
            cost = window.resolve(board, draw, allowance, _WINDOW_EFFORT, window.TASKS)
            if cost is not None and cost < before:
                self.own_cost = cost

    def _probe_upwards(self, encoding: Encoding, effort: float) -> None:
        """Refutes ever higher budgets for as long as that is quick."""
        board, stride, until = self.board, 1, self.allowance.used + effort
        while board.best is not None and board.bound + stride < board.best.cost and self.allowance.used < until:
            if not self._minimise(encoding, parameters.descending, effort / 2, budget=board.bound + stride):
                return
            stride = 2 * stride + board.bound // 16

    def _minimise(
        self, encoding: Encoding, strategy: parameters.Strategy, effort: float, budget: int | None = None
    ) -> bool:
        """Searches the schedules within `budget`, or else those better than the board's. True if it covers all."""
        self.allowance.poll()
        board, best = self.board, self.board.best
        if budget is None and best is not None:
            budget = max(0, best.cost - 1)  # another engine may have reached 0 since the poll
        compilation = Compilation(self.indexed, encoding, budget=budget, poll=self.allowance.poll)
        if not board.any_schedule:
            compilation.model.add(compilation.cost >= board.bound - compilation.constant)
            compilation.model.minimize(compilation.cost)
        if start := best.schedule if best else board.hint:
            compilation.hint(start)

        def on_bound(bound: int) -> None:
            bound += compilation.constant
            board.raise_bound(bound if budget is None else min(bound, budget + 1))

        settings = strategy(compilation, self.workers)
        outcome = search(
            board, compilation, self.allowance, settings, effort=effort, offer=self._offer, on_bound=on_bound
        )
        if not outcome.exhausted:
            return False
        if outcome.cost is not None:
            board.raise_bound(0 if board.any_schedule else outcome.cost)
        elif budget is not None:
            board.raise_bound(budget + 1)
        else:
            board.prove_infeasible()
        return True
