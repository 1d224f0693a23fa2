"""How much work a search still has time for. Kernels count their work, so that a run need not depend on a clock."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress

from overload_sched.solving.board import Board

_LONGEST_PLAN = 600.0  # seconds


class Pace:
    def __init__(self, board: Board, work_a_second: float, share: float | None) -> None:
        """With a `share` of the time limit, it plans by work alone, and is the same in every run."""
        self._board, self._rate, self._share = board, work_a_second, share
        self._work = 0
        self._lately = (0.1 * work_a_second, 0.1)  # work, and the seconds on the clock that it took

    def work_left(self) -> float:
        if self._share is not None:
            return min(self._share * self._board.time_limit * self._rate - self._work, _LONGEST_PLAN * self._rate)
        work, seconds = self._lately
        return 0.97 * min(self._board.remaining(), _LONGEST_PLAN) * work / seconds

    def counted(
        self, steps: Iterator[None], work: Callable[[], int], publish: Callable[[bool], None]
    ) -> Iterator[float]:
        """The steps, each as the seconds of work that it did. `publish` follows each, and is told of the last."""
        since = time.monotonic()
        with suppress(GeneratorExit):
            for _ in steps:
                done, seconds = work() - self._work, time.monotonic() - since
                fading = 1 / (1 + seconds)
                self._work += done
                self._lately = (self._lately[0] * fading + done, self._lately[1] * fading + seconds)
                publish(False)
                since = time.monotonic()
                yield done / self._rate
        publish(True)
