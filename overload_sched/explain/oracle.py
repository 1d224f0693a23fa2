"""Answers whether a neighbouring problem has a schedule."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from overload_sched.engines.board import Board
from overload_sched.engines.native.precheck import precheck
from overload_sched.errors import InputError
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.result import Result

Search = Callable[[Board, int], object]
Edit = Callable[[], Problem]

_FAIR_TRY = 0.05  # of a question's time, in counted work
_PUTTING = 4  # times as long as indexing takes


class Answer(NamedTuple):
    """A proof that there is no schedule, or the starts of a checked one, or neither."""

    refuted: bool = False
    reasons: Sequence[str] = ()  # the pre-check's, if it made the proof
    starts: dict[str, int] | None = None


class Oracle:
    """Each question gets at most `seconds`, and all must end within `share` of the time that was left at first."""

    def __init__(self, board: Board, workers: int, search: Search, seconds: float) -> None:
        self._board, self._workers, self._search = board, workers, search
        self._began, self._time_left = board.elapsed(), board.remaining()
        self.seconds, self.share = seconds, 1.0
        self.unanswered = 0

    def elapsed(self) -> float:
        return self._board.elapsed() - self._began

    def is_spent(self) -> bool:
        """A question about a vast plan takes a while to put, and that cannot be stopped."""
        return (
            self._board.out_of_time()
            or self.elapsed() + _PUTTING * self._board.indexing >= self.share * self._time_left
        )

    def cheapest(self, edit: Edit) -> Result | None:
        """The best schedule that is found in half of the time that is left."""
        if (problem := self._edited(edit)) is None:
            return None
        board = self._board.sibling(problem, self._board.remaining() / 2)
        board.any_schedule = False
        self._search(board, self._workers)
        return board.result() if board.best else None

    def solve(self, edit: Edit, patience: float = 1) -> Answer:
        if (problem := self._edited(edit)) is None:
            return Answer()
        for _ in range(2):  # loading an engine, or a busy machine, can take all of a short limit
            board = self._board.sibling(problem, self._limit(patience))
            self._search(board, self._workers)
            if board.best or board.infeasible or board.searched >= _FAIR_TRY * board.time_limit or self.is_spent():
                break
        if board.best is not None:
            return Answer(starts=dict(board.indexed.named(board.best.schedule).starts))
        self.unanswered += not board.infeasible
        return Answer(board.infeasible, board.reasons)

    def propagate(self, edit: Edit) -> Answer:
        """The pre-check alone, which is quick because it never looks for a schedule."""
        if (problem := self._edited(edit)) is None:
            return Answer()
        reasons = precheck(Indexed.of(problem), self._limit(), self.is_spent).conflict
        return Answer(bool(reasons), reasons)

    def _limit(self, patience: float = 1) -> float:
        return min(patience * self.seconds, max(0.0, self.share * self._time_left - self.elapsed()) / 2)

    def _edited(self, edit: Edit) -> Problem | None:
        try:
            return None if self.is_spent() else edit()
        except Exception as error:
            # The change passes a stated limit, or a rule of the user's own is written for the present horizon alone.
            if isinstance(error, InputError) or not all(
                hasattr(rule, "kind") for rule in self._board.indexed.problem.rules
            ):
                return None
            raise
