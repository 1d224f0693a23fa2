"""The default setting's search: short runs that push the bound up and the cost down, until one of them is complete."""

import random
from itertools import count

from overload_sched.engines.native.branching import CheapestFirst, Chronological
from overload_sched.engines.native.kernel import ConflictError
from overload_sched.engines.native.search import Search
from overload_sched.problem.numeric.indexed import Schedule


def luby(run: int) -> int:
    """The sequence 1, 1, 2, 1, 1, 2, 4, … of Luby, Sinclair and Zuckerman, counted from 1."""
    while (run + 1) & run:
        run -= (1 << (run.bit_length() - 1)) - 1
    return (run + 1) // 2


class AdaptiveSearch:
    def __init__(self, search: Search) -> None:
        self.search, self.board, self.network = search, search.board, search.network
        self.draw = random.Random(self.board.seed)
        self.chronological = Chronological(self.network, self.draw)
        self.cheapest = CheapestFirst(self.network, self.draw)
        self.stride = 0  # how far above the bound the next probe aims
        self.freed = 6.0  # how many tasks the next neighbourhood frees

    def run(self) -> None:
        search, unit = self.search, 100 + 4 * len(self.network.tasks)
        for run in count(1):
            nodes, noise = unit * luby(run), 0 if run == 1 else self.draw.choice([0.3, 1.0])
            self.cheapest.shuffle(noise)
            self.chronological.shuffle(noise)
            if not self.board.best and run & (run - 1) == 0 and search.explore(self.cheapest, nodes=unit // 2):
                break
            if self._probe(nodes) or self._prove(nodes):
                break
            self._improve(nodes if self.network.indexed.links else nodes // 4)
        search.conclude()

    def _probe(self, nodes: int) -> bool:
        """Looks for a schedule at or just above the bound. Each refutation raises the bound, and the next aim.

        Returns whether the refutations have left no cost to try.
        """
        search, last_node = self.search, self.search.nodes + nodes
        while search.nodes < last_node:
            self.network.store.tick()
            wanted = self.board.bound + self.stride
            if not search.explore(self.chronological, wanted, last_node - search.nodes):
                self.stride //= 4
                break
            if search.target(wanted) >= search.target(self.network.store.high[self.network.cost]):
                return True
            self.board.raise_bound(search.target(wanted) + 1)
            self.stride = 2 * self.stride + 1
            last_node -= nodes // 16  # so that refutations at the root, which take no node, end too
        return False

    def _prove(self, nodes: int) -> bool:
        """Branch and bound below the best cost. Returns whether it was complete."""
        if not self.chronological.remembers:
            return self.search.explore(self.cheapest, nodes=2 * nodes)
        probed = self.search.target() <= self.board.bound
        return not probed and self.search.explore(self.chronological, nodes=nodes // 2)

    def _improve(self, nodes: int) -> None:
        """Large neighbourhood search: frees a few tasks of the best schedule, and places them again.

        It goes on until `nodes` have passed with no improvement.
        """
        search, store, last_node = self.search, self.network.store, self.search.nodes + nodes
        while self.board.best and search.nodes < last_node:
            (cost, schedule, _), root = self.board.best, store.mark()
            self.cheapest.shuffle(2.0)
            try:
                for task in store.timed(self._kept(schedule)):
                    self.network.place(task, schedule)
                store.propagate()
                complete = search.explore(self.cheapest, nodes=20 + 2 * int(self.freed))
            except ConflictError:  # a schedule from elsewhere may have its twins in another order
                complete = True
            store.undo(root)
            self.freed = min(max(2.0, self.freed * (1.1 if complete else 0.9)), len(schedule.starts))
            # Even a neighbourhood that fails at once has taken the time of a few nodes.
            last_node = search.nodes + nodes if self.board.best.cost < cost else last_node - 5

    def _kept(self, schedule: Schedule) -> list[int]:
        """All tasks but some that lie near a random slot."""
        horizon = self.network.indexed.horizon
        centre, blur = self.draw.uniform(0, horizon), self.draw.choice([0.05, 0.3, 2]) * horizon
        distances = [abs(start - centre) + self.draw.random() * blur for start in schedule.starts]
        return sorted(range(len(distances)), key=distances.__getitem__)[int(self.freed) :]
