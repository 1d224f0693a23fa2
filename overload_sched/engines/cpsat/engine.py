"""The parts that CP-SAT plays in a solve."""

import math

from overload_sched.engines.bounds.engine import Prices, Tree
from overload_sched.engines.engine import Engine, Situation, Steps
from overload_sched.problem.numeric.indexed import BENDING, FORMAT_3

_EFFORT_SECONDS = 2.0  # about what a unit of CP-SAT's deterministic time takes


class _Part(Engine):
    name, handles = "CP-SAT", FORMAT_3


class CpSat(_Part):
    """On its own, with every core."""

    def workers(self) -> int:
        return self.situation.cores

    def steps(self) -> Steps:
        from overload_sched.engines.cpsat import rounds

        if self.board.indexed.links:
            rounds.try_zero(self.board, self.workers(), effort=min(1.0, self.board.time_limit / 20))
        rounds.run(self.board, self.workers())
        yield 0.0


class WithoutCompiler(CpSat):
    """In place of searches that could not be compiled. Their warning says why."""

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return not situation.is_compiled("annealing")


class Team(CpSat):
    """On a third of the cores, where that is more than one."""

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return situation.cores // 3 > 1 and situation.traits.suits_cpsat

    def workers(self) -> int:
        return self.situation.cores // 3

    def is_open(self) -> bool:
        return self.situation.has_passed(self.situation.head_start)

    def share(self) -> float:
        return math.inf


class StandIn(_Part):
    """While there is no schedule, perhaps because none exists, or the searches cannot run."""

    def is_open(self) -> bool:
        """On a large problem it would hold a core for long, so the searches have their try first."""
        situation, size = self.situation, len(self.board.indexed.tasks) + len(self.board.indexed.links) / 2
        return situation.has_passed(
            situation.head_start + min(situation.seconds / 3, 2e-4 * size * (1 + 3 * self.traits.is_vast))
        )

    def share(self) -> float:
        if self.board.indexed.features & BENDING and self.traits.suits_cpsat:  # no other proof takes these
            return 2
        return self.board.best is None or bool(self.board.warnings) or not self.situation.is_ready("annealing")

    def steps(self) -> Steps:
        from overload_sched.engines.cpsat import rounds

        seconds = 0.5 if self.situation.is_ready("annealing") else 2.0
        while True:
            if self.board.indexed.links and not self.board.any_schedule:
                rounds.try_zero(self.board, 1, effort=seconds / 4 / _EFFORT_SECONDS)
            rounds.run(self.board, 1, effort=seconds / _EFFORT_SECONDS)
            yield seconds
            seconds *= 1.5


class _Proof(_Part):
    proves = True

    def is_open(self) -> bool:
        prices = self.situation.first(Prices)
        return self.situation.has_passed(self.situation.head_start + self.delay()) or bool(prices and prices.ended)

    def delay(self) -> float:
        return self.situation.seconds / 5

    def is_left_to_others(self) -> bool:
        """Whether another proof has better chances than CP-SAT's usual ones."""
        tree = self.situation.first(Tree)
        return self.traits.is_about_dates or (tree is not None and tree.is_promising())

    def is_within_reach(self) -> bool:
        best = self.board.best
        return (
            best is not None and self.traits.is_provable(best.cost - self.board.bound) and not self.is_left_to_others()
        )


class ByDates(_Proof):
    """Costs by date are proved now by the LP and now by cores, and mostly either at once or never."""

    @classmethod
    def copies(cls, situation: Situation) -> int:
        return situation.traits.is_about_dates

    def is_open(self) -> bool:
        return self.situation.has_passed(self.situation.head_start + 0.2)

    def share(self) -> float:
        return 2.0 * (self.traits.suits_cpsat and self.board.best is not None)

    def steps(self) -> Steps:
        from overload_sched.cpsat import parameters
        from overload_sched.engines.cpsat import rounds

        seconds = 0.5
        while True:
            for strategy in (parameters.linear, parameters.by_cores):
                rounds.press(self.board, strategy, effort=seconds / _EFFORT_SECONDS)
                yield seconds
                seconds *= 2.5


class Glance(_Proof):
    """An easy proof comes soonest from above."""

    def delay(self) -> float:
        return 0.2

    def share(self) -> float:
        return self.traits.suits_cpsat and self.board.best is not None and not self.is_left_to_others()

    def steps(self) -> Steps:
        from overload_sched.cpsat import parameters
        from overload_sched.engines.cpsat import rounds

        if self.board.indexed.links:
            rounds.try_zero(self.board, 1, effort=0.05)
            yield 0.1
        if self.is_within_reach():
            rounds.press(self.board, parameters.descending, effort=0.1)
            yield 0.1 * _EFFORT_SECONDS


class NoOverload(_Proof):
    """Whether a schedule that costs nothing exists."""

    def share(self) -> float:
        is_settled = self.board.bound or (self.traits.is_small and self.is_left_to_others())
        return 0.5 * (not is_settled and self.traits.suits_cpsat)

    def steps(self) -> Steps:
        from overload_sched.engines.cpsat import rounds

        seconds = self.situation.seconds / (10 if self.traits.is_small else 40)  # on more tasks its effort takes longer
        rounds.try_zero(self.board, 1, effort=seconds / _EFFORT_SECONDS)
        yield seconds


class FromAbove(_Proof):
    """CP-SAT forgets what it has learned when it stops, so a proof that is within reach gets one long run."""

    def is_open(self) -> bool:
        return self.situation.has_passed(self.situation.head_start + self.delay())

    def share(self) -> float:
        return self.traits.is_small and self.is_within_reach()

    def steps(self) -> Steps:
        seconds = self.situation.seconds / 16
        while True:
            seconds = max(seconds, self.situation.seconds * self.is_within_reach())
            self.press(seconds)
            yield seconds
            seconds *= 2

    def press(self, seconds: float) -> None:
        from overload_sched.cpsat import parameters
        from overload_sched.engines.cpsat import rounds

        rounds.press(self.board, parameters.descending, effort=self.effort(seconds))

    def effort(self, seconds: float) -> float:
        is_unbroken = self.situation.cores > 1 and self.is_within_reach()
        return seconds / (1 if is_unbroken else _EFFORT_SECONDS)


class FromBelow(FromAbove):
    is_open = _Proof.is_open

    def share(self) -> float:
        if self.is_within_reach():
            return self.board.bound > 0 or not self.board.indexed.links
        traits = self.traits
        return 0.1 * (traits.suits_lists and not traits.is_vast and traits.suits_cpsat and self.board.best is not None)

    def press(self, seconds: float) -> None:
        from overload_sched.cpsat import parameters
        from overload_sched.engines.cpsat import rounds

        if self.traits.is_packing:
            rounds.run(self.board, 1, effort=seconds / _EFFORT_SECONDS)
        else:
            rounds.press(self.board, parameters.ascending, effort=self.effort(seconds))
