"""The CP-SAT engine."""

from contextlib import suppress

from overload_sched.board import Board
from overload_sched.cpsat.compiler import Compilation
from overload_sched.cpsat.search import Allowance, OutOfTimeError, search
from overload_sched.cpsat.sizing import choose_encoding


def run(board: Board, workers: int, *, effort: float | None = None, seconds: float | None = None) -> None:
    allowance = Allowance(board, effort, seconds)
    with suppress(OutOfTimeError):
        encoding = choose_encoding(board.indexed, allowance.seconds)
        if encoding is None:
            return
        budget = board.best.cost - 1 if board.best else None
        if budget is not None and budget < board.bound:
            return
        compilation = Compilation(board.indexed, encoding, budget=budget, poll=allowance.poll)
        compilation.model.add(compilation.cost >= board.bound - compilation.constant)
        compilation.model.minimize(compilation.cost)

        def on_bound(bound: int) -> None:
            if board.best:
                board.raise_bound(min(bound, board.best.cost))

        parameters = {"num_workers": workers, "linearization_level": 2}
        outcome = search(board, compilation, allowance, parameters, on_bound=on_bound)
        if outcome.exhausted and board.best:
            board.raise_bound(board.best.cost)
        elif outcome.exhausted:
            board.prove_infeasible()


def try_zero(board: Board, workers: int, *, effort: float | None = None, seconds: float | None = None) -> None:
    allowance = Allowance(board, effort, seconds)
    with suppress(OutOfTimeError):
        compilation = Compilation(board.indexed, "filler", budget=0, poll=allowance.poll)
        outcome = search(board, compilation, allowance, {"num_workers": workers, "linearization_level": 0})
        if outcome.exhausted and outcome.cost is None:
            board.raise_bound(1)
