"""Shares the cores between workers: most to those that have lately lowered the cost or raised the bound."""

import math
import threading
import time
from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from overload_sched.engines.board import Board
from overload_sched.engines.threads import left_behind, supervise

# A worker yields the seconds of work that it has just done, as it counts them, and is resumed when its turn comes.
Steps = Generator[float, None, None]

_PATIENCE = 0.5  # seconds without a gain, over which a new worker's share halves
_FAINTEST = 0.25  # of its share, which a worker keeps however long it has gained nothing


@dataclass(eq=False)
class Worker:
    """`share` says how much it could help just now. With 0 it runs only if nobody else is left.

    It waits for `opens` seconds, or the worker that it `follows` has ended.
    """

    name: str
    steps: Steps
    share: Callable[[], float] = lambda: 1.0
    proves: bool = False  # it is judged by the bound, and not by the cost
    opens: float = 0.0
    follows: "Worker | None" = None
    used: float = 0.0
    gained_at: float = 0.0
    turn: float | None = None  # the lowest goes next
    busy: bool = False
    ended: bool = False


@contextmanager
def survived(board: Board, name: str) -> Iterator[None]:
    """If one part fails, the others' answer stands, with a warning."""
    try:
        yield
    except Exception as error:
        board.warn(f"{name} failed, so the answer comes from the other engines: {error or type(error).__name__}")


class Scheduler:
    """With one core, time is the work that the workers count, so that their turns are the same in every run."""

    def __init__(self, board: Board, workers: Sequence[Worker], cores: int) -> None:
        self._board, self._workers, self._cores = board, workers, min(cores, len(workers))
        self._lock = threading.Lock()
        board.counted = (board.counted or 0.0) if self._cores == 1 else None
        self._began = board.spent()

    def run(self) -> None:
        """Returns when the board is done or every worker has ended. Even after Ctrl-C only a hung thread is left."""
        board = self._board
        supervise(board, [self._work] * self._cores)
        for worker in self._workers:
            if worker.busy:
                board.warn(left_behind(worker.name))
            else:
                with survived(board, worker.name):
                    worker.steps.close()

    def _work(self) -> None:
        board = self._board
        while not board.done() and not all(worker.ended for worker in self._workers):
            if (worker := self._next()) is None:
                board.wait(0.005)
            else:
                self._step(worker)

    def _is_open(self, worker: Worker) -> bool:
        return self._board.spent() - self._began >= worker.opens or (
            worker.follows is not None and worker.follows.ended
        )

    def _share(self, worker: Worker) -> float:
        with survived(self._board, worker.name):
            return worker.share()
        worker.ended = True
        return 0.0

    def _next(self) -> Worker | None:
        with self._lock:
            left = [worker for worker in self._workers if not worker.ended]
            able = [worker for worker in left if worker.busy or (self._is_open(worker) and self._share(worker))]
            able = able or [*filter(self._share, left), *left][:1]
            now = min((worker.turn for worker in able if worker.turn is not None), default=0.0)
            for worker in left:  # one that has been waiting has no claim to the time that it missed
                worker.turn = None if worker not in able else now if worker.turn is None else worker.turn
            chosen = min((worker for worker in able if not worker.busy), key=lambda each: each.turn or 0, default=None)
            if chosen is not None:
                chosen.busy = True
            return chosen

    def _step(self, worker: Worker) -> None:
        share, before, began, seconds = self._share(worker) or 1.0, self._standing(worker), time.monotonic(), None
        with survived(self._board, worker.name):
            seconds = next(worker.steps, None)
        worker.ended = seconds is None
        if self._board.counted is None:
            seconds = time.monotonic() - began
        else:
            seconds = seconds or 0.0
            self._board.counted += seconds
        worker.used += seconds
        if self._standing(worker) != before:
            worker.gained_at = worker.used
        lately = max(_FAINTEST, (worker.gained_at + _PATIENCE) / (worker.used + _PATIENCE))
        with self._lock:
            worker.turn, worker.busy = (worker.turn or 0) + seconds / (share * lately), False

    def _standing(self, worker: Worker) -> float:
        board = self._board
        return board.bound if worker.proves else math.inf if board.best is None else board.best.cost
