"""Why a problem has no schedule, and what would give it one."""

from overload_sched.engines.board import Board
from overload_sched.explain.conflict import crowded_resources, smallest_conflict
from overload_sched.explain.flattening import flattening
from overload_sched.explain.oracle import Oracle, Search
from overload_sched.explain.suggestions import Suggestion, suggest
from overload_sched.explain.wording import in_words

__all__ = ["explain"]

_NO_TIME = "No schedule keeps every date, link, max and rule. There was no time left to find which of them clash."
_FEW_ACTIVITIES, _LARGE, _VAST = 15, 300, 3_000
_SECONDS_AN_ACTIVITY = 0.001


def explain(board: Board, workers: int, search: Search) -> tuple[list[str], list[Suggestion]]:
    """The conflict and the suggestions for a board that is proved infeasible, within what is left of its time.

    `search` works on a board until it is done.
    """
    problem = board.indexed.problem
    oracle = Oracle(board, workers, search, seconds=max(1.0, 2 * board.elapsed()))
    if board.out_of_time():
        return board.reasons or [_NO_TIME], []
    is_large = len(problem.activities) > _LARGE
    fallback = flattening(problem, oracle) if is_large and board.overfull else []
    if max(board.overfull, default=0) < len(problem.resources) and board.overfull:
        conflict, sentences = crowded_resources(problem, board.overfull), board.reasons
        if len(problem.activities) > _FEW_ACTIVITIES:
            # The smallest change leaves a plan on the very edge, which is far harder than the proof was.
            oracle.seconds = _SECONDS_AN_ACTIVITY * len(problem.activities)
    else:
        oracle.share = 2 / 3
        conflict, finished = smallest_conflict(problem, oracle, board.reasons)
        sentences = in_words(problem, conflict) if finished else board.reasons or [_NO_TIME]
        oracle.share = 1
        if is_large and not finished:
            fallback = flattening(problem, oracle)
    is_hopeless = len(board.overfull) > 1 or len(problem.activities) > _VAST  # to look for a smaller, single change
    if oracle.is_spent() or (fallback and is_hopeless):
        return sentences, fallback
    return sentences, suggest(problem, conflict, oracle) or fallback
