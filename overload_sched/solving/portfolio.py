"""The workers of a solve, and when each can help. `shares` says how much, and the scheduler does the rest.

Engines are imported where they start, as most small problems are closed before CP-SAT is needed.
"""

import math
import threading
from contextlib import suppress
from functools import partial
from typing import TYPE_CHECKING

from overload_sched.engines.board import Board
from overload_sched.engines.shares import SPARE, proof_shares, search_share
from overload_sched.engines.traits import Traits
from overload_sched.solving.scheduler import Scheduler, Steps, Worker, survived

if TYPE_CHECKING:
    from overload_sched.engines.bounds.lagrangian import Lagrangian
    from overload_sched.engines.compiled import Library
    from overload_sched.engines.replicas.search import ReplicaSearch

_LOCAL, _REPLICAS, _LISTS, _TREE = "The local search", "The replica search", "The list search", "The tree search"
_BOUND, _CPSAT, _NATIVE = "The lower bound", "CP-SAT", "The native engine"
_EFFORT_SECONDS = 2.0  # about what a unit of CP-SAT's deterministic time takes
_COMPILE_SECONDS = 8.0  # a lone worker waits for the compiler only with this much time
_CPSAT_FIRST = 2.0  # seconds in which CP-SAT may close a small problem before the compiler competes with it
_NATIVE_NODES = 500  # with no compiled search, these close most weeks before CP-SAT could be imported
_LONGEST_PLAN = 600.0  # seconds; a longer time limit is spent in rounds
_MOST_CELLS = 40_000_000  # in all the searches of one kind together


def work_on(board: Board, cores: int, engine: str) -> None:
    """Returns when the board is done, or no engine can do more."""
    portfolio = _Portfolio(board, cores)
    waits_for_compiler = cores == 1 and board.time_limit >= _COMPILE_SECONDS
    if engine == "auto" and portfolio.traits.suits_native and not waits_for_compiler and not _is_compiled(board):
        Scheduler(board, [Worker(_NATIVE, _native(board, _NATIVE_NODES))], 1).run()
    if engine == "native":
        workers = [Worker(_NATIVE, _native(board))]
    elif engine == "cpsat":
        workers = [Worker(_CPSAT, _cpsat_alone(board, cores))]
    elif engine == "local":
        workers = portfolio.searches()
    elif cores == 1 and not waits_for_compiler and not _is_compiled(board):
        workers = [Worker(_CPSAT, _cpsat_alone(board, 1))]
    else:
        workers = [*portfolio.searches(), *portfolio.proofs()]
        if (team := cores // 3) > 1 and portfolio.traits.suits_cpsat:
            workers.append(Worker(_CPSAT, _cpsat_alone(board, team), lambda: math.inf, opens=portfolio.head_start))
            cores -= team - 1
    Scheduler(board, workers, cores).run()
    if engine == "local" and not board.done() and not _is_compiled(board):  # the warning says why
        Scheduler(board, [Worker(_CPSAT, _cpsat_alone(board, cores))], 1).run()
    elif engine == "auto":
        with suppress(Exception):  # a search that needed them has said why it has none
            _fill_cache()


def _is_compiled(board: Board) -> bool:
    with survived(board, _LOCAL):
        from overload_sched.engines import compiled

        return compiled.load("annealing") is not None
    return False


def _fill_cache() -> None:
    from overload_sched.engines import compiled

    if not compiled.is_complete():
        compiled.start_compiling()


def _native(board: Board, node_limit: int | None = None) -> Steps:
    from overload_sched.engines.native import engine

    engine.run(board, node_limit=node_limit)
    yield 0.0


def _cpsat_alone(board: Board, workers: int) -> Steps:
    from overload_sched.cpsat import engine

    if board.indexed.links:
        engine.try_zero(board, workers, effort=min(1.0, board.time_limit / 20))
    engine.run(board, workers)
    yield 0.0


class _Portfolio:
    def __init__(self, board: Board, cores: int) -> None:
        self.board, self.cores = board, cores
        self.seconds = min(board.time_limit, _LONGEST_PLAN) / (3 if cores == 1 else 1)  # that a proof may hope for
        self.traits = Traits(board.indexed, self.seconds)
        # The local search closes most packing problems before CP-SAT could be imported.
        is_packing, tasks = self.traits.is_packing, len(board.indexed.tasks)
        self.head_start = min(0.2 + board.time_limit / 20, 0.4) + 2e-4 * tasks if is_packing else 0.02
        self.lagrangian: Lagrangian | None = None
        self.replicas: ReplicaSearch | None = None
        self._founding = threading.Lock()
        self._loaded: set[str] = set()
        self.bound = Worker(_BOUND, self._bound(), self._bound_share, proves=True, opens=self.head_start)
        opens = self.head_start + min(self.seconds / 4, 2e-4 * tasks)
        self.stand_in = Worker(_CPSAT, self._stand_in(), self._is_needed, opens=opens)
        self.tree = Worker(_TREE, self._tree(), self._tree_share, proves=True)

    def searches(self) -> list[Worker]:
        """As many of each kind as there are cores, so that either kind can have them all."""
        board, indexed, workers = self.board, self.board.indexed, []
        for stream in range(max(1, min(self.cores, _MOST_CELLS // (1 + indexed.horizon * len(indexed.resources))))):
            # The first search settles an easy problem before others compete with it for the interpreter.
            later = (0.005 + 3e-5 * len(indexed.tasks)) * bool(stream)
            workers.append(Worker(_LOCAL, self._local(stream), partial(self._local_share, stream), opens=later))
            later += 0.0 if self.traits.suits_lists else self.head_start
            if not board.any_schedule or not stream:
                workers.append(Worker(_LISTS, self._lists(stream), partial(self._list_share, stream), opens=later))
            if not board.any_schedule and self.traits.suits_replicas:
                share = partial(self._replica_share, stream)
                workers.append(Worker(_REPLICAS, self._replicas(stream), share, opens=later))
        return workers

    def proofs(self) -> list[Worker]:
        board, traits, soon, late = self.board, self.traits, self.head_start, self.head_start + self.seconds / 5
        proof, bound = partial(Worker, proves=True), self.bound
        return [
            self.stand_in,
            bound,
            self.tree,
            *([proof(_CPSAT, self._date(), self._date_share, opens=soon + 0.2)] if traits.is_about_dates else []),
            proof(
                _CPSAT,
                self._glance(),
                lambda: traits.suits_cpsat and board.best is not None and not self._is_left_to_others(),
                opens=soon + 0.2,
                follows=bound,
            ),
            proof(_CPSAT, self._zero(), self._zero_share, opens=late, follows=bound),
            proof(_CPSAT, self._press(upwards=True), self._upward_share, opens=late, follows=bound),
            proof(_CPSAT, self._press(upwards=False), lambda: traits.is_small and self._is_within_reach(), opens=late),
        ]

    def _is_ready(self, library: str) -> bool:
        """Whether a worker could start on it without holding up a core. A lone core waits, to stay repeatable."""
        from overload_sched.engines import compiled

        if self.cores == 1 or library in self._loaded or compiled.load(library) is not None:
            self._loaded.add(library)
            return True
        if self.board.elapsed() < _CPSAT_FIRST and self.traits.suits_cpsat:
            return False
        return compiled.start_compiling().poll() is not None

    def _library(self, name: str) -> "Library | None":
        from overload_sched.engines import compiled

        return compiled.wait_for(name, self.board.done)

    def _local_share(self, stream: int) -> float:
        """Beside the replicas it only follows up a warm start, and the drafts of the lists."""
        is_second = self.replicas is not None
        return (
            self._is_ready("annealing")
            * search_share(self.board, self.traits, "annealing", stream)
            * (SPARE if is_second else 1)
        )

    def _local(self, stream: int) -> Steps:
        from overload_sched.engines.annealing.search import LocalSearch

        if library := self._library("annealing"):
            yield from LocalSearch(self.board, library, stream).run()

    def _replica_share(self, stream: int) -> float:
        return self._is_ready("replicas") * search_share(self.board, self.traits, "annealing", stream)

    def _replicas(self, stream: int) -> Steps:
        from overload_sched.engines.replicas.search import ReplicaSearch

        if library := self._library("replicas"):
            with self._founding:
                self.replicas = self.replicas or ReplicaSearch(self.board, library)
            yield from self.replicas.run(stream)

    def _list_share(self, stream: int) -> float:
        share = search_share(self.board, self.traits, "lists", stream)
        return share and share * self._is_ready("lists")

    def _lists(self, stream: int) -> Steps:
        from overload_sched.engines.lists.search import ListSearch

        if library := self._library("lists"):
            yield from ListSearch(self.board, library, stream).run()

    def _bound_share(self) -> float:
        """With no schedule it serves the tree, once CP-SAT has had a try."""
        is_wanted = self.board.best is not None or (self.stand_in.used > 0 and self.traits.suits_tree)
        return (is_wanted and self._is_ready("bounds")) * proof_shares(self.board, self.traits).bound

    def _bound(self) -> Steps:
        from overload_sched.engines.bounds.lagrangian import Lagrangian, is_affordable
        from overload_sched.engines.bounds.refuting import Refuter

        board = self.board
        if not (self._bound_share() and (library := self._library("bounds"))):
            return
        if board.indexed.late_cost and board.best:
            yield from Refuter(board, library).finish()
        if self.traits.has_peaks and board.best:
            yield from Refuter(board, library).peaks()
        if not self.traits.suits_lists and is_affordable(board.indexed, self.seconds):
            lagrangian = self.lagrangian = Lagrangian(board.indexed, library, board.raise_bound)
            stages = lagrangian.price_capacity, lagrangian.price_sets, lagrangian.price_delays
            for stage in stages[: 2 + self.traits.is_best_proved_by_tree]:
                for step in stage():
                    lagrangian.wanted = board.best.cost if board.best else 0
                    yield step

    def _tree_share(self) -> float:
        if not (
            self.lagrangian and self.lagrangian.prices and self.traits.suits_tree and self._is_ready("bounds.tree")
        ):
            return 0.0
        return proof_shares(self.board, self.traits).tree

    def _tree(self) -> Steps:
        from overload_sched.engines.bounds.tree.search import TreeSearch

        if self.lagrangian and self._tree_share() and (library := self._library("bounds.tree")):
            yield from TreeSearch(self.board, library, self.lagrangian).run()

    def _is_left_to_others(self) -> bool:
        """Whether another proof has better chances than CP-SAT's usual ones."""
        from overload_sched.engines import compiled

        if self.traits.is_about_dates or not self.traits.is_best_proved_by_tree or self.tree.ended:
            return self.traits.is_about_dates
        is_compiled = self.cores == 1 or compiled.load("bounds.tree") is not None
        return is_compiled and (not self.bound.ended or self._tree_share() > 0)

    def _is_needed(self) -> bool:
        """Whether there is no schedule, perhaps because none exists, or the searches cannot run."""
        return self.board.best is None or bool(self.board.warnings) or not self._is_ready("annealing")

    def _stand_in(self) -> Steps:
        from overload_sched.cpsat import engine

        seconds = 0.5 if self._is_ready("annealing") else 2.0
        while True:
            if self.board.indexed.links and not self.board.any_schedule:
                engine.try_zero(self.board, 1, effort=seconds / 4 / _EFFORT_SECONDS)
            engine.run(self.board, 1, effort=seconds / _EFFORT_SECONDS)
            yield seconds
            seconds *= 1.5

    def _glance(self) -> Steps:
        """An easy proof comes soonest from above."""
        from overload_sched.cpsat import engine, parameters

        if self.board.indexed.links:
            engine.try_zero(self.board, 1, effort=0.05)
            yield 0.1
        if self._is_within_reach():
            engine.press(self.board, parameters.descending, effort=0.1)
            yield 0.1 * _EFFORT_SECONDS

    def _date_share(self) -> float:
        return 2.0 * (self.traits.suits_cpsat and self.board.best is not None)

    def _date(self) -> Steps:
        """Costs by date are proved now by the LP and now by cores, and mostly either at once or never."""
        from overload_sched.cpsat import engine, parameters

        seconds = 0.5
        while True:
            for strategy in (parameters.linear, parameters.by_cores):
                engine.press(self.board, strategy, effort=seconds / _EFFORT_SECONDS)
                yield seconds
                seconds *= 2.5

    def _zero_share(self) -> float:
        is_settled = self.board.bound or (self.traits.is_small and self._is_left_to_others())
        return 0.5 * (self.traits.suits_cpsat and not is_settled)

    def _zero(self) -> Steps:
        from overload_sched.cpsat import engine

        seconds = self.seconds / (10 if self.traits.is_small else 40)  # on more tasks its effort takes longer
        engine.try_zero(self.board, 1, effort=seconds / _EFFORT_SECONDS)
        yield seconds

    def _is_within_reach(self) -> bool:
        board = self.board
        is_provable = board.best is not None and self.traits.is_provable(board.best.cost - board.bound)
        return is_provable and not self._is_left_to_others()

    def _upward_share(self) -> float:
        if self._is_within_reach():
            return float(self.board.bound > 0 or not self.board.indexed.links)
        return 0.1 * (self.traits.suits_lists and self.traits.suits_cpsat and self.board.best is not None)

    def _press(self, *, upwards: bool) -> Steps:
        """CP-SAT forgets what it has learned when it stops, so a proof that is within reach gets one long run."""
        from overload_sched.cpsat import engine, parameters

        seconds = self.seconds / 16
        while True:
            seconds = max(seconds, self.seconds * self._is_within_reach())
            if upwards and self.traits.is_packing:
                engine.run(self.board, 1, effort=seconds / _EFFORT_SECONDS)
            else:
                is_unbroken = self.cores > 1 and self._is_within_reach()
                strategy = parameters.ascending if upwards else parameters.descending
                engine.press(self.board, strategy, effort=seconds / (1 if is_unbroken else _EFFORT_SECONDS))
            yield seconds
            seconds *= 2
