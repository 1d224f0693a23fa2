"""The annealer, which takes every problem."""

from overload_sched.engines.engine import Search, Steps
from overload_sched.engines.replicas.engine import Replicas
from overload_sched.engines.shares import SPARE, search_share
from overload_sched.problem.numeric.indexed import RIGID


class Annealer(Search):
    name, library, handles = "The annealer", "annealing", RIGID

    def share(self) -> float:
        """Beside the replicas it only follows up a warm start, and the drafts of the lists."""
        replicas = self.situation.first(Replicas)
        is_second = replicas is not None and replicas.used > 0
        return self.is_ready() * search_share(self.board, self.traits, "annealing", self.copy) * SPARE**is_second

    def steps(self) -> Steps:
        import numpy as np

        from overload_sched.engines.annealing.cycles import Cycles
        from overload_sched.engines.annealing.encode import encoded
        from overload_sched.engines.annealing.walker import Walker

        board, situation = self.board, self.situation
        if (library := self.kernels()) is None:
            return
        rng = np.random.default_rng([board.seed % 2**64, self.copy])
        if (
            self.traits.is_plan_sized and not self.traits.has_peaks
        ):  # a level holds for all time, so no stretch can lower it
            from overload_sched.engines.annealing.cooling import SharedCooling
            from overload_sched.engines.annealing.stretches import most_cores

            # Cores that one schedule has no room for share another.
            copies = self.copies(situation)
            groups = -(-copies // most_cores(board.indexed))
            cores = len(range(self.copy % groups, copies, groups))
            yield from situation.shared(
                (SharedCooling, self.copy % groups), lambda: SharedCooling(board, library, cores)
            ).run(rng)
        else:
            walker = Walker(library, board.indexed, encoded(board.indexed), int(rng.integers(2**62)))
            yield from Cycles(board, walker, rng).run()
