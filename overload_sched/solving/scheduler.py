"""Shares the cores between engines: most to those that have lately lowered the cost or raised the bound."""

import math
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass

from overload_sched.engines.board import Board
from overload_sched.engines.engine import Engine, Steps
from overload_sched.engines.threads import left_behind, supervise

_PATIENCE = 0.5  # seconds without a gain, over which a new engine's share halves
_FAINTEST = 0.25  # of its share, which an engine keeps however long it has gained nothing


@dataclass(eq=False)
class _Account:
    engine: Engine
    steps: Steps
    gained_at: float = 0.0
    turn: float | None = None  # the lowest goes next
    busy: bool = False


class Scheduler:
    """With one core, time is the work that the engines count, so that their turns are the same in every run."""

    def __init__(self, board: Board, engines: Sequence[Engine], cores: int) -> None:
        self._board, self._cores = board, min(cores, len(engines))
        self._accounts = [_Account(engine, engine.steps()) for engine in engines]
        self._lock = threading.Lock()
        board.counted = (board.counted or 0.0) if self._cores == 1 else None

    def run(self) -> None:
        """Returns when the board is done or every engine has ended. Even after Ctrl-C only a hung thread is left."""
        board = self._board
        supervise(board, [self._work] * self._cores)
        for account in self._accounts:
            if account.busy:
                board.warn(left_behind(account.engine.name))
            else:
                with board.surviving(account.engine.name):
                    account.steps.close()

    def _work(self) -> None:
        board = self._board
        while not board.done() and not all(account.engine.ended for account in self._accounts):
            if (account := self._next()) is None:
                board.wait(0.005)
            else:
                try:
                    self._step(account)
                finally:
                    account.busy = False

    def _share(self, account: _Account) -> float:
        with self._board.surviving(account.engine.name):
            return account.engine.share()
        account.engine.ended = True
        return 0.0

    def _next(self) -> _Account | None:
        with self._lock:
            left = [each for each in self._accounts if not each.engine.ended]
            able = [each for each in left if each.busy or (each.engine.is_open() and self._share(each))]
            able = able or [*filter(self._share, left), *left][:1]
            now = min((each.turn for each in able if each.turn is not None), default=0.0)
            for each in left:  # one that has been waiting has no claim to the time that it missed
                each.turn = None if each not in able else now if each.turn is None else each.turn
            chosen = min((each for each in able if not each.busy), key=lambda each: each.turn or 0, default=None)
            if chosen is not None:
                chosen.busy = True
            return chosen

    def _step(self, account: _Account) -> None:
        engine = account.engine
        share, before, began, seconds = self._share(account) or 1.0, self._standing(engine), time.monotonic(), None
        with self._board.surviving(engine.name):
            seconds = next(account.steps, None)
        engine.ended = seconds is None
        self._board.searched += (seconds or 0.0) * (not engine.proves)
        if self._board.counted is None:
            seconds = time.monotonic() - began
        else:
            seconds = seconds or 0.0
            self._board.counted += seconds
        engine.used += seconds
        if self._standing(engine) != before:
            account.gained_at = engine.used
        lately = max(_FAINTEST, (account.gained_at + _PATIENCE) / (engine.used + _PATIENCE))
        with self._lock:
            account.turn = (account.turn or 0) + seconds / (share * lately)

    def _standing(self, engine: Engine) -> float:
        board = self._board
        return board.bound if engine.proves else math.inf if board.best is None else board.best.cost
