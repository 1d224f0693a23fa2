"""`solve`: pre-check, run the engines together, tidy, explain, return."""

import threading
import time
from collections.abc import Callable, Mapping

from overload_sched.board import Board
from overload_sched.problem.model import Problem
from overload_sched.problem.result import Progress, Result


def usable_cores() -> int:
    return 2


def solve(
    problem: Problem,
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    *,
    warm_start: Result | Mapping[str, int] | None = None,
    on_improvement: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    explain: bool = True,
) -> Result:
    board = Board(problem, time_limit, seed, began=time.monotonic(), stop=stop, on_improvement=on_improvement)
    if isinstance(warm_start, Result):
        board.hint = board.indexed.numbered(warm_start.starts, warm_start.modes)
    run(board, workers or usable_cores(), engine)
    return board.result()


def run(board: Board, workers: int, engine: str = "auto") -> None:
    """Works on the board until it is done."""
    from overload_sched.cpsat import engine as cpsat

    cpsat.run(board, workers)
