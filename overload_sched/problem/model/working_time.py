"""Which slots are worked, and arithmetic in worked slots."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from functools import cached_property, lru_cache
from itertools import accumulate
from typing import Any

from overload_sched.problem.model.fields import Positive, Spans, held_by, validated

NEVER = 1 << 40  # a slot past every horizon
_REMEMBERED = 1 << 15  # answers of each function, as a plan's tasks ask about the same slots again and again


@held_by("working_times")
@validated
class WorkingTime:
    """A slot is worked if it lies in a half-open span of `work`, taken modulo `repeat`, and in no span of `off`."""

    work: Spans
    repeat: Positive | None = None
    off: Spans = ()

    @cached_property
    def timetable(self) -> "Timetable":
        return Timetable(self)

    def mask(self, count: int) -> bytearray:
        """For each of the first `count` slots, 1 if it is worked."""
        cycle = bytearray(min(count, self.repeat or count))
        for first, end in _wrapped(self.work, self.repeat):
            cycle[first:end] = b"\1" * len(cycle[first:end])
        worked = (cycle * -(-count // len(cycle)))[:count]
        for first, end in self.off:
            worked[first:end] = bytes(len(worked[first:end]))
        return worked


def _wrapped(spans: Iterable[Sequence[int]], repeat: int | None) -> Iterable[tuple[int, int]]:
    """The spans within one cycle. A night shift that runs past its end goes on at its start."""
    for first, end in spans:
        if repeat is None:
            yield first, end
        else:
            stop = first % repeat + min(end - first, repeat)
            yield first % repeat, min(stop, repeat)
            yield 0, max(0, stop - repeat)


def _merged(spans: Iterable[Sequence[int]]) -> tuple[list[int], list[int]]:
    """The firsts and the ends of the same slots, in spans that are in order and apart."""
    firsts: list[int] = []
    ends: list[int] = []
    for first, end in sorted((first, end) for first, end in spans if first < end):
        if ends and first <= ends[-1]:
            ends[-1] = max(ends[-1], end)
        else:
            firsts.append(first)
            ends.append(end)
    return firsts, ends


class Timetable:
    """A working time's two rising functions, `before` and `slot`. Neither takes longer on a finer grid."""

    def __init__(self, working_time: WorkingTime) -> None:
        self.mask = working_time.mask
        self._repeat = working_time.repeat or NEVER
        self._firsts, self._ends = _merged(_wrapped(working_time.work, working_time.repeat))
        self._done = [0, *accumulate(end - first for first, end in zip(self._firsts, self._ends, strict=True))]
        self._off_firsts, self._off_ends = _merged(working_time.off)
        opened, closed = (list(map(self._usual_before, edges)) for edges in (self._off_firsts, self._off_ends))
        self._lost = [0, *accumulate(end - first for first, end in zip(opened, closed, strict=True))]
        self._before_off = [count - lost for count, lost in zip(opened, self._lost, strict=False)]

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("before", "slot")}

    @cached_property
    def before(self) -> Callable[[int], int]:
        """How many worked slots lie before a slot: W(t)."""
        return lru_cache(_REMEMBERED)(self._before)

    @cached_property
    def slot(self) -> Callable[[int], int]:
        """The worked slot that has so many others before it: `NEVER` if there is none, and -1 for a negative count."""
        return lru_cache(_REMEMBERED)(self._slot)

    def _before(self, slot: int) -> int:
        past = bisect_right(self._off_firsts, slot)
        if past and slot < self._off_ends[past - 1]:
            return self._before_off[past - 1]
        return self._usual_before(slot) - self._lost[past]

    def _slot(self, count: int) -> int:
        if count < 0 or not self._firsts:
            return -1 if count < 0 else NEVER
        cycles, rest = divmod(count + self._lost[bisect_right(self._before_off, count)], self._done[-1])
        span = bisect_right(self._done, rest) - 1
        return min(NEVER, cycles * self._repeat + self._firsts[span] + rest - self._done[span])

    def _usual_before(self, slot: int) -> int:
        cycles, rest = divmod(max(0, slot), self._repeat)
        span = bisect_right(self._firsts, rest) - 1
        within = self._done[span] + min(rest, self._ends[span]) - self._firsts[span] if span >= 0 else 0
        return cycles * self._done[-1] + within

    def first_from(self, slot: int) -> int:
        """The first worked slot at or after `slot`."""
        return self.slot(self.before(slot))

    def last_until(self, slot: int) -> int:
        """The last worked slot at or before `slot`, or -1."""
        return self.slot(self.before(slot + 1) - 1)

    def end(self, start: int, duration: int) -> int:
        """When `duration` worked slots from `start` on are over."""
        return self.slot(self.before(start) + duration - 1) + 1 if duration else start

    def table(self, horizon: int) -> Any:
        """An array of `before(t)` for t in 0 … `horizon` + 1."""
        import numpy as np

        return np.concatenate([[0], np.cumsum(np.frombuffer(self.mask(horizon + 1), np.uint8), dtype=np.int64)])
