"""Depth-first branch and bound, on a stack of its own."""

from collections.abc import Hashable, Iterator, Sequence
from typing import NamedTuple

from overload_sched.engines.board import Board
from overload_sched.engines.native.activities import Variables
from overload_sched.engines.native.kernel import UNBOUNDED, ConflictError, OutOfTimeError
from overload_sched.engines.native.network import Network


class Decision(NamedTuple):
    """Ranges of values to try in turn, which together cover the variable's domain."""

    variable: int
    branches: Sequence[tuple[int, int]]
    slot: int = -1  # for chronological branching: the slot that is being filled
    state: Hashable = None  # and what to remember if every branch fails
    paid: int = 0


class Brancher:
    """The paper's static search (section 5.2): the first start that is not fixed takes its least value."""

    def __init__(self, network: Network) -> None:
        self.network, self.store = network, network.store

    def decide(self, parent: Decision | None, target: int) -> Decision | None:
        """The next choice, or None when all is fixed."""
        for task in self.network.tasks:
            for variable in (*task.choices, task.start):
                if not self.store.fixed(variable):
                    return self.least_first(variable)
        return None

    def open_choice(self, task: Variables) -> int | None:
        """A task's mode or role that is not fixed yet."""
        low, high = self.store.low, self.store.high
        if low[task.mode] < high[task.mode]:
            return task.mode
        return (
            next((role for role in task.choices if low[role] < high[role]), None) if task.roles or task.bends else None
        )

    def least_first(self, variable: int) -> Decision:
        least = self.store.low[variable]
        return Decision(variable, ((least, least), (least + 1, UNBOUNDED)))

    def failed(self, decision: Decision) -> None:
        """Hears that propagation refused a branch of `decision`."""

    def refuted(self, decision: Decision, target: int) -> None:
        """Hears that nothing under `decision` costs `target` or less."""


class Search:
    """Offers each schedule to the board, and from then on looks only for cheaper ones. A node is a branch taken."""

    def __init__(self, network: Network, board: Board, node_limit: int = UNBOUNDED) -> None:
        self.network, self.store, self.board = network, network.store, board
        self.nodes = 0
        self.node_limit = node_limit

    def target(self, wanted: int = UNBOUNDED) -> int:
        """The greatest cost that is still of interest."""
        return min(wanted, self.board.best.cost - 1) if self.board.best else wanted

    def explore(self, brancher: Brancher, wanted: int = UNBOUNDED, nodes: int = UNBOUNDED) -> bool:
        """Whether it proved, within `nodes`, that the current domains hold nothing that costs `target(wanted)` or less.

        The domains must be at their fixed point, and are left as they were.
        """
        store, root, last_node = self.store, self.store.mark(), self.nodes + nodes
        stack: list[tuple[int, Decision, Iterator[tuple[int, int]]]] = []
        alive = self._propagate(wanted)
        while alive or stack:
            if alive:
                decision = brancher.decide(stack[-1][1] if stack else None, self.target(wanted))
                if decision is None:
                    self.board.offer(self.network.schedule())
                    store.tick()
                    alive = False
                    continue
                stack.append((store.mark(), decision, iter(decision.branches)))
            mark, decision, branches = stack[-1]
            branch = next(branches, None)
            if branch is None:
                brancher.refuted(stack.pop()[1], self.target(wanted))
                alive = False
                continue
            if self.nodes >= self.node_limit:
                raise OutOfTimeError
            if self.nodes >= last_node:
                break
            self.nodes += 1
            store.undo(mark)
            alive = self._propagate(wanted, (decision.variable, *branch))
            if not alive:
                brancher.failed(decision)
        store.undo(root)
        return not stack

    def _propagate(self, wanted: int, restriction: tuple[int, int, int] | None = None) -> bool:
        try:
            if restriction:
                self.store.restrict(*restriction)
            self.store.set_max(self.network.cost, self.target(wanted))
            self.store.propagate()
        except ConflictError:
            return False
        return True

    def conclude(self) -> None:
        """Records that the whole tree is explored."""
        if self.board.best:
            self.board.raise_bound(self.board.best.cost)
        else:
            self.board.prove_infeasible()
