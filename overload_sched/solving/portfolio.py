"""The engines behind each name that a user can choose. Each says when it can help, and the scheduler does the rest."""

from contextlib import suppress

from overload_sched.engines.annealing.engine import Annealer
from overload_sched.engines.bending.engine import Flows, Reshaper
from overload_sched.engines.board import Board
from overload_sched.engines.bounds.engine import Forest, Modes, Prices, Tree, Work
from overload_sched.engines.cpsat.engine import (
    ByDates,
    CpSat,
    FromAbove,
    FromBelow,
    Glance,
    NoOverload,
    StandIn,
    Team,
    WithoutCompiler,
)
from overload_sched.engines.engine import Engine, Situation
from overload_sched.engines.lists.engine import Lists
from overload_sched.engines.native.engine import Native, NativeFirst
from overload_sched.engines.replicas.engine import Replicas
from overload_sched.solving.scheduler import Scheduler

Stage = tuple[type[Engine], ...]  # engines that share the cores

_SEARCHES: Stage = (Annealer, Lists, Replicas, Reshaper)
_PROOFS: Stage = (StandIn, Modes, Forest, Prices, Tree, ByDates, Glance, NoOverload, FromBelow, FromAbove, Team)

# A stage starts when the engines of the one before have ended, or have failed.
PORTFOLIOS: dict[str, list[Stage]] = {
    "auto": [(Work,), (NativeFirst,), _SEARCHES + _PROOFS],
    "cpsat": [(CpSat,)],
    "native": [(Native,)],
    "local": [(Work,), _SEARCHES, (WithoutCompiler,)],
}


def bound_by_flow(board: Board) -> None:
    """Before the searches, as it often closes a problem whose work bends."""
    if engines := Situation(board, 1).enlist((Flows,)):
        Scheduler(board, engines, 1).run()


def work_on(board: Board, cores: int, portfolio: str) -> None:
    """Returns when the board is done, or no engine can do more."""
    situation = Situation(board, cores)
    for stage in PORTFOLIOS[portfolio]:
        if not board.done() and (engines := situation.enlist(stage)):
            Scheduler(board, engines, cores - sum(engine.workers() - 1 for engine in engines)).run()
    if portfolio == "auto":
        with suppress(Exception):  # a search that needed them has said why it has none
            _fill_cache()


def _fill_cache() -> None:
    from overload_sched.engines import compiled

    if not compiled.is_complete():
        compiled.start_compiling()
