"""One call of CP-SAT on behalf of a board."""

import math
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from overload_sched.cpsat.compiler import Compilation
from overload_sched.cpsat.sizing import has_large_numbers
from overload_sched.engines.board import Board, EngineError
from overload_sched.problem.numeric.indexed import Schedule

_EXACT_FLOATS = 2**50
_LOADING_SECONDS = 1e-5  # for each constraint: while CP-SAT loads and unloads a model it cannot stop


class OutOfTimeError(Exception):
    """Ends work on a model that is no longer wanted, or that there is no time to solve."""


class Allowance:
    """What is left of the deterministic time (`effort`) that a caller gave, and of the board's time.

    With `seconds`, that time stands in place of the board's, so that work can go on after a proof.
    """

    def __init__(self, board: Board, effort: float | None, seconds: float | None = None) -> None:
        self._board = board
        self._until = None if seconds is None else board.elapsed() + seconds
        self._effort = math.inf if effort is None else effort
        self.used = 0.0

    @property
    def effort(self) -> float:
        return self._effort - self.used

    @property
    def seconds(self) -> float:
        return self._board.remaining() if self._until is None else self._until - self._board.elapsed()

    @property
    def spent(self) -> bool:
        return self.effort <= 0 or (self._board.done() if self._until is None else self.seconds <= 0)

    def poll(self) -> None:
        if self.spent:
            raise OutOfTimeError


class Outcome(NamedTuple):
    """`exhausted`: the model has no solution, or none better than `cost`, which is that of the last one found."""

    exhausted: bool
    cost: int | None


class _Relay(cp_model.CpSolverSolutionCallback):
    """Hands each solution on. An error is kept for the caller, as it must not cross the solver's threads."""

    def __init__(self, compilation: Compilation, offer: Callable[[Schedule], int]) -> None:
        super().__init__()
        self._compilation, self._offer = compilation, offer
        self.cost: int | None = None
        self.error: BaseException | None = None

    def on_solution_callback(self) -> None:
        try:
            self.cost = self._offer(self._compilation.schedule(self.value))
        except BaseException as error:
            self.error = error
            self.stop_search()


def search(
    board: Board,
    compilation: Compilation,
    allowance: Allowance,
    parameters: Mapping[str, Any],
    *,
    effort: float = math.inf,
    offer: Callable[[Schedule], int] | None = None,
    on_bound: Callable[[int], None] | None = None,
    solver: cp_model.CpSolver | None = None,
) -> Outcome:
    """Offers each solution to the board. `on_bound` hears each proved bound on the model's objective.

    A user's `solver` keeps the parameters that were set on it, and has no others afterwards.
    """
    solver = solver or cp_model.CpSolver()
    stated, own_callback = str(solver.parameters), solver.best_bound_callback
    loading = _LOADING_SECONDS * len(compilation.model.proto.constraints)
    if allowance.seconds < loading:
        raise OutOfTimeError
    settings = {
        "random_seed": (board.seed + round(1000 * allowance.used)) % 2**31,  # a repeated search takes another path
        "catch_sigint_signal": False,
        "absolute_gap_limit": 0,  # the gap is measured in floats, which cannot tell large costs apart
        "max_time_in_seconds": max(0.0, allowance.seconds - loading / 4),
        "max_deterministic_time": min(effort, allowance.effort),
    }
    if compilation.exposed or has_large_numbers(compilation.indexed, len(compilation.model.proto.variables)):
        # That part of presolve sums coefficients in 32 bits, and then proves what is false (OR-Tools issue 5293).
        settings["presolve_inclusion_work_limit"] = 0
    for name, value in {**settings, **parameters}.items():
        if isinstance(value, list):
            getattr(solver.parameters, name).extend(value)
        else:
            setattr(solver.parameters, name, value)
    solver.parameters.merge_text_format(stated)
    relay = _Relay(compilation, offer or board.offer)

    def relay_bound(bound: float) -> None:
        try:
            if own_callback is not None:
                own_callback(bound)
            if on_bound is not None and math.isfinite(bound):
                on_bound(_rounded_safely(bound))
        except BaseException as error:
            relay.error = error
            solver.stop_search()

    if on_bound is not None:
        solver.best_bound_callback = relay_bound
    is_exact = solver.parameters.relative_gap_limit == solver.parameters.absolute_gap_limit == 0
    try:
        with board.interruptible(solver.stop_search):
            allowance.poll()
            status = solver.solve(compilation.model, relay)
    finally:
        solver.best_bound_callback = own_callback  # ours refers to the solver
        solver.parameters.parse_text_format(stated)
    allowance.used += solver.deterministic_time
    board.add_nodes(solver.num_branches)
    if relay.error is not None:
        raise relay.error
    if status == cp_model.MODEL_INVALID:
        raise EngineError(f"CP-SAT refused the model: {solver.solution_info().partition(chr(10))[0][:200]}")
    return Outcome(status == cp_model.INFEASIBLE or (status == cp_model.OPTIMAL and is_exact), relay.cost)


def _rounded_safely(bound: float) -> int:
    """CP-SAT reports its integer bound as a float, which may have rounded a large one up."""
    return round(bound) if abs(bound) < _EXACT_FLOATS else int(bound) - (int(abs(bound)) >> 40)
