"""The bound on what the rules allow: the most overload that fits under the tallies of disjoint windows."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from overload_sched.engines.native.kernel import UNBOUNDED, Store
from overload_sched.problem.model.primitives import Primitive, Tally
from overload_sched.problem.numeric.indexed import Resource

_LENGTHS_TRIED = 3
_LONGEST_WINDOW = 10_000
_LEVELS = 16  # a window with more distinct upper bounds than this is judged by its highest alone


class Limits(NamedTuple):
    """What the rules say of one window: at most `count` values above `level`, for each pair; and a total."""

    counts: tuple[tuple[int, int], ...] = ()
    total: int = UNBOUNDED


def most_in_window(lows: Sequence[int], highs: Sequence[int], limits: Limits) -> int:
    """A value is the number of levels that it is above, so the total is bounded level by level."""
    tops = set(highs) if len(set(highs)) <= _LEVELS else {max(highs)}
    total = 0
    for level, following in pairwise(sorted({0, *tops, *(level for level, _ in limits.counts)})):
        above = sum(high > level for high in highs)
        for counted, count in limits.counts:
            if counted <= level:  # values that use up the count and cannot reach this level leave fewer places
                spent = sum(low > counted and high <= level for low, high in zip(lows, highs, strict=True))
                above = min(above, count - spent)
        total += above * (following - level)
    return min(total, limits.total, sum(highs))


class Allowance:
    """Of the ways to cut the cost variables into windows, it keeps the one that allows the least at the root."""

    def __init__(self, store: Store, resource: Resource, span: slice) -> None:
        self.store, self.span = store, span
        self._most_in_window = lru_cache(maxsize=4096)(most_in_window)
        limits = _limits_by_window(store.timed(resource.primitives))
        covered: Counter[int] = Counter()
        for first, end in store.timed(limits):
            covered[end - first] += end - first
        cuts = [self._cut(limits, length, resource.size) for length, _ in covered.most_common(_LENGTHS_TRIED)]
        self.windows = max(cuts, key=self._saving, default=[])

    def _cut(self, limits: dict[tuple[int, int], Limits], length: int, size: int) -> list[tuple[slice, Limits]]:
        """Disjoint windows: first those of `length`, then any that still fit."""
        taken, windows = bytearray(size), []
        for preferred in (True, False):
            for (first, end), limit in self.store.timed(limits.items()):
                if (end - first == length) == preferred and taken.find(1, first, end) < 0:
                    taken[first:end] = b"\1" * (end - first)
                    windows.append((slice(first, end), limit))
        return windows

    def _saving(self, windows: Iterable[tuple[slice, Limits]]) -> int:
        low, high = self.store.low[self.span], self.store.high[self.span]
        return sum(
            sum(high[window]) - self._most_in_window(tuple(low[window]), tuple(high[window]), limits)
            for window, limits in self.store.timed(windows)
        )

    def most(self) -> int:
        """An upper bound on the sum of the cost variables, under their current domains."""
        return sum(self.store.high[self.span]) - self._saving(self.windows)


def _limits_by_window(primitives: Iterable[Primitive]) -> dict[tuple[int, int], Limits]:
    found: dict[tuple[int, int], Limits] = defaultdict(Limits)
    for tally in primitives:
        if not isinstance(tally, Tally) or tally.weights or not 0 < len(tally.indices) <= _LONGEST_WINDOW:
            continue
        score, window = tally.score, (tally.indices[0], tally.indices[0] + len(tally.indices))
        if tally.indices != range(*window) and list(tally.indices) != list(range(*window)):
            continue
        if score.amount:
            if tally.at_most is not None:
                found[window] = found[window]._replace(total=min(found[window].total, tally.at_most))
        elif score.high is None and score.low > 0 and tally.at_most is not None:
            found[window] = found[window]._replace(counts=(*found[window].counts, (score.low - 1, tally.at_most)))
        elif score.high is not None and score.high >= 0 and tally.at_least:  # so many are small, the rest may be large
            count = (score.high, len(tally.indices) - tally.at_least)
            found[window] = found[window]._replace(counts=(*found[window].counts, count))
    return found
