"""A bound from how demands pack into a slot, where energy alone sees none.

Two demands of 2 do not share a capacity of 3, though energy pretends that one and a half do. So give each demand a
worth other than its height, as dual feasible functions do in bin packing. A slot holds only so much worth at each
overload, the rules limit the overloads of a window, and the work that is left must fit somewhere.
"""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from itertools import accumulate
from operator import sub

from overload_sched.engines.native.allowance import Limits
from overload_sched.engines.native.kernel import ConflictError, Store
from overload_sched.engines.native.sweep import Extent
from overload_sched.problem.numeric.indexed import Resource

# The tables grow quickly, so the bound is for small figures, which is also where it matters.
_HIGHEST_CEILING = 12
_MOST_OVERLOAD = 400
_MOST_CELLS = 1200  # the most overload, times the distinct demands
_LONGEST_WINDOW = 10
_MOST_COUNTS = 3
_CACHED = 20_000

Worths = tuple[tuple[int, int], ...]  # each height with its worth
Slot = tuple[int, int, int]  # the room above the profile at no overload, and the least and most overload
Table = tuple[int, ...]  # the most worth that fits with 0, 1, 2, … more overload than the least


class Packing:
    @staticmethod
    def suits(resource: Resource, demands: Iterable[int]) -> bool:
        if resource.bucket > 1 or resource.size > _MOST_OVERLOAD or max(resource.ceiling) > _HIGHEST_CEILING:
            return False
        overload = sum(resource.ceiling) - sum(resource.ideal)
        return overload <= _MOST_OVERLOAD and overload * len(set(demands)) <= _MOST_CELLS

    def __init__(self, store: Store, resource: Resource, windows: Sequence[tuple[slice, Limits]]) -> None:
        self.store = store
        self.windows = [
            (window, Limits(limits.counts[:_MOST_COUNTS], limits.total))
            for window, limits in windows
            if window.stop - window.start <= _LONGEST_WINDOW
        ]
        ruled = {slot for window, _ in self.windows for slot in range(window.start, window.stop)}
        self.windows += [(slice(slot, slot + 1), Limits()) for slot in range(resource.size) if slot not in ruled]
        self.windows.sort(key=lambda pair: -pair[0].start)  # the late ones change least, so their tables are known
        self._measures = lru_cache(_CACHED)(measures)
        self._window_table = lru_cache(_CACHED)(window_table)
        self._combined = lru_cache(_CACHED)(combined)

    def least_increase(self, jobs: Sequence[Extent], slots: Sequence[Slot]) -> int:
        """How far the cost variables must rise in all, for the work outside the compulsory parts to fit."""
        lengths: Counter[int] = Counter()
        for first, last, duration, demand, _ in jobs:
            if first < last:
                lengths[demand] += min(duration, last - first)
        keys = [(tuple(sorted(slots[window])), limits) for window, limits in self.windows]
        keys = [key for key in keys if any(room + most for room, _, most in key[0])]
        increase = 0
        for worths in self._measures(tuple(sorted(lengths))):
            table: Table = (0,)
            for window, limits in keys:
                self.store.tick()
                table = self._combined(table, self._window_table(window, limits, worths))
            needed = sum(worth * lengths[height] for height, worth in worths)
            if needed > table[-1]:
                raise ConflictError
            increase = max(increase, bisect_left(table, needed))
        return increase


def measures(heights: Sequence[int]) -> list[Worths]:
    """For each height k: how many times k fits in a demand, and by how much a demand reaches k."""

    def every() -> Iterator[list[int]]:
        for k in heights:
            yield [height // k for height in heights]
            yield [height - k + 1 for height in heights]

    found = (tuple(pair for pair in zip(heights, worths, strict=True) if pair[1] > 0) for worths in every())
    return list(dict.fromkeys(found))


def window_table(slots: Sequence[Slot], limits: Limits, worths: Worths) -> Table:
    holds = [0]  # the most worth within each room: an unbounded knapsack
    for room in range(1, max(room + most for room, _, most in slots) + 1):
        holds.append(max([holds[-1], *(holds[room - height] + worth for height, worth in worths if height <= room)]))
    # From what is left of each count, and the increase so far, to the most worth.
    counts = tuple(count - sum(least > level for _, least, _ in slots) for level, count in limits.counts)
    best = {(counts, 0): sum(holds[room + least] for room, least, _ in slots)}
    spare = limits.total - sum(least for _, least, _ in slots)
    for room, least, most in slots:
        before, lefts = list(best.items()), {left for left, _ in best}
        for value in range(least + 1, most + 1):
            if holds[room + value] == holds[room + value - 1]:
                continue
            uses = [least <= level < value for level, _ in limits.counts]
            gain = holds[room + value] - holds[room + least]
            after = {left: tuple(map(sub, left, uses)) for left in lefts}
            for (left, increase), worth in before:
                key = after[left], increase + value - least
                if -1 not in key[0] and key[1] <= spare and worth + gain > best.get(key, -1):
                    best[key] = worth + gain
    table = [0] * (1 + max(increase for _, increase in best))
    for (_, increase), worth in best.items():
        table[increase] = max(table[increase], worth)
    return tuple(accumulate(table, max))


def combined(one: Table, other: Table) -> Table:
    """The table of two sets of slots together."""
    table = [0] * (len(one) + len(other) - 1)
    for shift, worth in enumerate(other):
        if shift == 0 or worth > other[shift - 1]:
            span = slice(shift, shift + len(one))
            table[span] = [
                old if old > held + worth else held + worth for old, held in zip(table[span], one, strict=True)
            ]
    return tuple(accumulate(table, max))
