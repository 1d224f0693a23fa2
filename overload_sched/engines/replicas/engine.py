"""The replica search, which is the faster on a project whose numbers are small."""

from overload_sched.cpsat.sizing import is_plain
from overload_sched.engines.engine import Search, Situation, Steps
from overload_sched.engines.shares import search_share
from overload_sched.engines.traits import TINY


class Replicas(Search):
    name, library, handles = "The replica search", "replicas", frozenset({"quadratic"})

    @classmethod
    def copies(cls, situation: Situation) -> int:
        board, traits = situation.board, situation.traits
        if board.any_schedule or traits.is_packing or traits.free < TINY or all(map(is_plain, board.indexed.resources)):
            return 0
        from overload_sched.engines.replicas.scope import is_replicable

        return super().copies(situation) * is_replicable(board.indexed)

    def delay(self) -> float:
        return super().delay() + self.situation.head_start

    def share(self) -> float:
        return self.is_ready() * search_share(self.board, self.traits, "annealing", self.copy)

    def steps(self) -> Steps:
        from overload_sched.engines.replicas.search import ReplicaSearch

        if library := self.kernels():
            yield from self.situation.shared(ReplicaSearch, lambda: ReplicaSearch(self.board, library)).run(self.copy)
