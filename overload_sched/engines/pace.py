"""How much work a search still has time for. Kernels count their work, so that a run need not depend on a clock."""

from collections.abc import Callable, Iterator
from contextlib import suppress

from overload_sched.engines.board import Board

LONGEST_PLAN = 600.0  # seconds; a longer time limit is spent in rounds


def seconds_left(board: Board) -> float:
    """To plan for. Counted work may take longer than it says. On a fast machine what is left of it falls below 0."""
    planned = board.time_limit * (0.98 if board.counted is None else 0.9)
    return min(planned - board.spent() - (2 * board.checking if board.counted is None else 0), LONGEST_PLAN)


class Pace:
    def __init__(self, board: Board, work_a_second: float) -> None:
        self._board, self._rate = board, work_a_second
        self._work = 0
        self._lately = (0.1 * work_a_second, 0.1)  # work, and the seconds that passed meanwhile

    def work_left(self) -> float:
        work, seconds = self._lately
        return seconds_left(self._board) * work / seconds

    def counted(
        self, steps: Iterator[None], work: Callable[[], int], publish: Callable[[bool], None]
    ) -> Iterator[float]:
        """The steps, each as the seconds of work that it did. `publish` follows each, and is told of the last."""
        since = self._board.spent()
        with suppress(GeneratorExit):
            for _ in steps:
                done, seconds = work() - self._work, self._board.spent() - since
                fading = 1 / (1 + seconds)
                self._work += done
                self._lately = (self._lately[0] * fading + done, self._lately[1] * fading + seconds)
                publish(False)
                since = self._board.spent()
                yield done / self._rate
        publish(True)
