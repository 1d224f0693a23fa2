"""The list search, which keeps within capacity. What it leaves out, the checker or the annealer must see to."""

from overload_sched.engines.engine import Search, Situation, Steps
from overload_sched.engines.shares import search_share
from overload_sched.problem.numeric.indexed import CALENDARS, RIGID


class Lists(Search):
    name, library = "The list search", "lists"
    handles = CALENDARS | {"modes", "finish", "steps", "period", "choices", "peak", "budgets"}
    relaxes = RIGID - handles

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return 1 if situation.board.any_schedule else super().copies(situation)

    def delay(self) -> float:
        """On a vast plan it is slow to lay out, and is not needed once a bound shows that there must be overload."""
        wait = self.situation.head_start + 5e-4 * len(self.board.indexed.tasks) * self.traits.is_vast * bool(
            self.board.best
        )
        return super().delay() + wait * (not self.traits.suits_lists)

    def share(self) -> float:
        share = search_share(self.board, self.traits, "lists", self.copy)
        return share and share * self.is_ready()

    def steps(self) -> Steps:
        from overload_sched.engines.lists.search import ListSearch

        if library := self.kernels():
            yield from ListSearch(self.board, library, self.copy).run()
