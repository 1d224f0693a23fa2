"""Several forms of one plan, solved one after another. Each schedule counts wherever the checker accepts it."""

import threading
import time
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Generic, TypeVar

from overload_sched.engines.board import Board
from overload_sched.plans.answers.dates import carried
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.indexed import SKIPPED
from overload_sched.problem.result import Result
from overload_sched.solving import pipeline
from overload_sched.solving.summaries import has_frozen, truest

Key = TypeVar("Key", bound=Hashable)


class Solves(Generic[Key]):
    def __init__(
        self,
        problems: Mapping[Key, Problem],
        time_limit: float,
        workers: int | None,
        seed: int,
        engine: str,
        stop: threading.Event | None,
        start: Result | None = None,
    ) -> None:
        (self._workers, seed), self._engine = pipeline.vet_settings(time_limit, workers, seed, engine), engine
        self.boards = {key: Board(problem, time_limit, seed, stop=stop) for key, problem in problems.items()}
        self._seconds = dict.fromkeys(problems, 0.0)
        self._others: dict[Key, list[Placement]] = {key: [] for key in problems}
        for board in self.boards.values():
            pipeline.start_from(board, None if start is None else _moved_to(board, start))

    def solve(self, key: Key, like: Key | None = None) -> None:
        """It starts from the schedule of the one that it is `like`, which need not be valid for it."""
        board = self.boards[key]
        board.began = time.monotonic()
        if not board.done():
            if like is not None and self.boards[like].best:
                self._hint(board, self.boards[like].snapshot())
            self._others[key] += pipeline.search(board, self._workers, self._engine)
            self._share(key)
        self._seconds[key] = board.elapsed()

    @staticmethod
    def _hint(board: Board, result: Result) -> None:
        nearest = board.indexed.numbered(*_moved_to(board, result))
        starts = [
            at if mode == SKIPPED else max(task.earliest, task.last_start(task.modes[mode], at))
            for task, at, mode in zip(board.indexed.tasks, nearest.starts, nearest.modes, strict=True)
        ]
        board.hint = nearest._replace(starts=starts)

    def _share(self, key: Key) -> None:
        if self.boards[key].best is None:
            return
        result = truest(self.boards[key].snapshot(), self._others[key])
        for other, board in self.boards.items():
            if other != key:
                board.suggest(schedule := board.indexed.numbered(*_moved_to(board, result)))
                if has_frozen(board.indexed.problem):
                    self._others[other].append(board.indexed.named(schedule))

    def results(self) -> dict[Key, Result]:
        return {
            key: truest(replace(board.result(), seconds=self._seconds[key]), self._others[key])
            for key, board in self.boards.items()
        }


def _moved_to(board: Board, result: Result) -> Placement:
    return carried(Placement.of(result), result.problem, board.indexed.problem)
