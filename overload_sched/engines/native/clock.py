"""When to stop, so as to be back by the deadline."""

import time
from collections.abc import Callable

_NOTICED_PAUSE = 0.15
_LONGEST_RESERVE = 1.0


class Clock:
    """Says whether time is up.

    On a huge model Python's garbage collector pauses for longer each time, and nothing can interrupt it. So the clock
    keeps a little more than the longest pause so far in reserve.
    """

    def __init__(self, seconds: float, done: Callable[[], bool]) -> None:
        self._last_look = time.monotonic()
        self._deadline = self._last_look + seconds
        self._done = done
        self._reserve = 0.0

    def expired(self) -> bool:
        now = time.monotonic()
        pause, self._last_look = now - self._last_look, now
        if pause > _NOTICED_PAUSE:
            self._reserve = min(_LONGEST_RESERVE, max(self._reserve, 1.3 * (pause - _NOTICED_PAUSE)))
        return now + self._reserve >= self._deadline or self._done()
