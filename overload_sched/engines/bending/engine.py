"""The engines for work that bends."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from overload_sched.engines.bending.earliest import at_the_earliest
from overload_sched.engines.engine import Engine, Search, Situation, Steps
from overload_sched.engines.pace import Pace
from overload_sched.problem.numeric.indexed import BENDING, CALENDARS, FORMAT_3, Features, Indexed

if TYPE_CHECKING:
    from overload_sched.engines.bending.shaper import Shaper
    from overload_sched.engines.compiled import Library

_MOST_CELLS = 4_000_000
_ARCS_A_SECOND = 40_000  # of the time limit
_LOADS: Features = BENDING | CALENDARS | {"steps", "period", "quadratic"}


def suits(indexed: Indexed) -> bool:
    return bool(indexed.features & BENDING) and sum(len(each.ideal) for each in indexed.resources) <= _MOST_CELLS


class Flows(Engine):
    name, proves = "The flow bound", True
    handles, relaxes = _LOADS, FORMAT_3 - _LOADS

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return suits(situation.board.indexed)

    def steps(self) -> Steps:
        from overload_sched.engines.bending.flow import Flow

        board, flow = self.board, Flow(self.board.indexed)
        if flow.arcs <= _ARCS_A_SECOND * max(2, min(board.time_limit, 100)) and (cost := flow.solve()) is not None:
            if "effort" in board.indexed.features:
                board.suggest(flow.schedule(board.best.schedule if board.best else at_the_earliest(board.indexed)))
            if board.best is None and cost and flow.solve(ceilings_only=True):
                board.prove_infeasible()
            else:
                board.raise_bound(cost)
        yield flow.arcs / _ARCS_A_SECOND / 10


class Reshaper(Search):
    name, library = "The reshaper", "bending"
    handles = _LOADS | {"late_cost", "move_cost", "change_cost"}
    relaxes = FORMAT_3 - handles
    _shaper: "Shaper | None" = None
    _worked = 0  # by the earlier ones

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return super().copies(situation) * suits(situation.board.indexed)

    def share(self) -> float:
        return self.is_ready() * (0.1 if self.copy and self.traits.suits_cpsat else 1)

    def steps(self) -> Steps:
        from overload_sched.engines.bending.shaper import SETTINGS

        if library := self.kernels():
            pace = Pace(self.board, SETTINGS.work_a_second)
            with self.board.interruptible(self._stop):
                yield from pace.counted(self._coolings(library, pace), self._work, self._offer)

    def _stop(self) -> None:
        if self._shaper:
            self._shaper.stop()

    def _work(self) -> int:
        return self._worked + (int(self._shaper.now["work"]) if self._shaper else 0)

    def _offer(self, is_due: bool) -> None:
        if is_due and self._shaper:
            self.board.suggest(self._shaper.schedule())

    def _coolings(self, library: "Library", pace: Pace) -> Iterator[None]:
        """Ever longer ones, each from the best schedule. The last takes the time that is left."""
        from overload_sched.engines.bending.shaper import SETTINGS, Shaper

        board, own = self.board, at_the_earliest(self.board.indexed)
        work = first = float(SETTINGS.first * len(board.indexed.tasks))
        while True:
            self._worked, self._shaper = self._work(), None
            seed = hash((board.seed, self.copy, self._worked))
            self._shaper = shaper = Shaper(board.indexed, library, board.best.schedule if board.best else own, seed)
            if not shaper.now["movable_count"]:
                return
            if 0 < (left := pace.work_left()) < (1 + SETTINGS.growth / 2) * work:
                work = max(left, first / SETTINGS.growth)
            yield from shaper.anneal(work, SETTINGS.warm if board.is_refining or work <= first else SETTINGS.hot)
            board.suggest(own := shaper.schedule())
            work = work * SETTINGS.growth if left > 0 else first
