"""The native engine's entry points: solve, and judge another engine's schedule."""

from collections.abc import Callable
from dataclasses import replace

from overload_sched.engines.board import Board
from overload_sched.engines.engine import Engine, Situation, Steps
from overload_sched.engines.native.adaptive import AdaptiveSearch
from overload_sched.engines.native.clock import Clock
from overload_sched.engines.native.kernel import UNBOUNDED, ConflictError, OutOfTimeError
from overload_sched.engines.native.network import Network
from overload_sched.engines.native.reasons import in_words
from overload_sched.engines.native.search import Brancher, Search
from overload_sched.engines.native.settings import DEFAULT, Settings
from overload_sched.problem.numeric.indexed import FORMAT_3, Indexed, Schedule

_GLANCE = 500  # nodes, which close most weeks before CP-SAT could be imported


class Native(Engine):
    name, handles = "The native engine", FORMAT_3

    def steps(self) -> Steps:
        run(self.board)
        yield 0.0


class NativeFirst(Native):
    """On a small problem, while the searches have not been compiled."""

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return situation.traits.suits_native and not situation.is_compiled("annealing")

    def steps(self) -> Steps:
        run(self.board, node_limit=_GLANCE)
        yield 0.0


def run(board: Board, settings: Settings = DEFAULT, node_limit: int | None = None) -> None:
    """Works on the board until there is a proof, the board is done, or the nodes are spent."""
    if board.done():
        return
    network = Network(board.indexed, settings, Clock(board.remaining(), board.done).expired)
    search = Search(network, board, UNBOUNDED if node_limit is None else node_limit)
    try:
        try:
            network.build()
        except ConflictError as conflict:
            # The links that order twins are not the user's, and may be part of the reason.
            board.prove_infeasible(() if settings.symmetry else in_words(conflict, network))
            return
        board.raise_bound(network.lower_bound())
        if settings.adaptive_search:
            AdaptiveSearch(search).run()
        elif search.explore(Brancher(network)):
            search.conclude()
    except OutOfTimeError:
        pass
    finally:
        board.add_nodes(search.nodes)


def propagated_cost(
    indexed: Indexed, schedule: Schedule, settings: Settings = DEFAULT, done: Callable[[], bool] = lambda: False
) -> int | None:
    """A schedule's cost as the propagators see it, or None if one of them refuses it. `done` raises a time-out."""
    network = Network(indexed, replace(settings, symmetry=False), done)
    try:
        network.build()
        for task in network.starts:
            network.place(task, schedule)
        network.store.propagate()
    except ConflictError:
        return None
    return network.lower_bound()
