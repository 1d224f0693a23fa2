"""Cuts the changes into groups that each pay, as small as they can be and the best first.

A change needs another if a link would otherwise break. The sets that are closed under those needs are the valid partial
answers. The one that gains most for each task is taken, and again. Work is counted, so the outcome never varies.
"""

import heapq
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from overload_sched.plans.answers.moves.ledger import Effect, Ledger
from overload_sched.problem.numeric.timing import strong_components

Group = frozenset[int]

_SIZES = (10, 40, 400)  # the most changes in a group, in one round after another
_WORK = 6_000, 5, 40_000  # effects: at least, more for each change, and at most
_RIVALS = 3  # that are tried at each step of making room
_STEPS = 6


def grouped(ledger: Ledger, sizes: dict[int, int]) -> list[Group]:
    """`sizes` says how many tasks each change stands for."""
    groups = _Greedy(ledger, sizes).groups()
    groups = _sound(ledger, groups)
    return _sound(ledger, _best_first(ledger, groups, sizes)) if ledger.is_separable else groups


class _Greedy:
    def __init__(self, ledger: Ledger, sizes: dict[int, int]) -> None:
        self.ledger, self.sizes, self.needs = ledger, sizes, ledger.changes.needs
        self.left, self.taken = set(self.needs), list[Group]()
        self.needed_by: dict[int, list[int]] = defaultdict(list)
        for number, others in self.needs.items():
            for other in others:
                self.needed_by[other].append(number)
        self._limit = ledger.work + min(_WORK[0] + _WORK[1] * len(self.left), _WORK[2])
        freed = [(cells[loads < 0], number) for number, (cells, loads) in ledger.delta.items()]
        cells = np.concatenate([each for each, _ in freed])
        order = np.argsort(cells, kind="stable")
        self._freed = cells[order]  # and for each, the change that takes load from it
        self._freeing = np.repeat([number for _, number in freed], [len(each) for each, _ in freed])[order]

    @property
    def _may_go_on(self) -> bool:
        return bool(self.left) and self.ledger.work < self._limit

    def groups(self) -> list[Group]:
        for size in _SIZES:
            while self._may_go_on and self._round(size) > len(self.left) // 20:
                pass
            while self._may_go_on and self._make_room(size) > len(self.left) // 10:
                self._round(size)
        return [*self.taken, *self._remnants()]

    def _closed(self, numbers: Iterable[int], size: int) -> Group | None:
        """With all that they need. None if that is more than `size`."""
        found = list(members := set(numbers))
        for number in found:
            found += (more := (self.needs[number] & self.left) - members)
            members |= more
            if len(members) > size:
                return None
        return frozenset(members)

    def _rank(self, group: Group, effect: Effect) -> tuple[float, float, int]:
        size = max(1, sum(map(self.sizes.__getitem__, group)))
        return -effect.gains / size, -effect.mends / size, size

    def _take(self, group: Group, effect: Effect) -> None:
        self.ledger.take(group, effect)
        self.left -= group
        self.taken.append(group)

    def _round(self, size: int) -> int:
        """Takes what pays as it stands, and says how many groups that is. A gain is worked out again when it is due."""
        count = len(self.taken)
        heap: list[tuple[tuple[float, float, int], int]] = [((-np.inf, 0, 0), number) for number in sorted(self.left)]
        while heap and self._may_go_on:
            _, number = heapq.heappop(heap)
            group = self._closed([number], size) if number in self.left else None
            if group is None or not (effect := self.ledger.effect(group)).pays:
                continue
            if heap and (rank := self._rank(group, effect)) > heap[0][0]:
                heapq.heappush(heap, (rank, number))
                continue
            self._take(group, effect)
            for other in sorted({other for k in group for other in self.needed_by[k]} & self.left):
                heapq.heappush(heap, ((-np.inf, 0, 0), other))
        return len(self.taken) - count

    def _make_room(self, size: int) -> int:
        """A change that only shifts overtime may pay together with those that leave its new place."""
        count, ledger = len(self.taken), self.ledger
        for number in sorted(self.left):
            if number not in self.left or not self._may_go_on or not self._relieves(number):
                continue
            if (group := self._closed([number], size)) is None:
                continue
            effect = ledger.effect(group)
            for _ in range(_STEPS):
                larger = (
                    [] if effect.pays else [self._closed(group | {k}, size) for k in self._in_the_way(group, effect)]
                )
                if not (tried := [(each, ledger.effect(each)) for each in larger if each]):
                    break
                group, effect = min(tried, key=lambda pair: (-pair[1].mends, -pair[1].gains, len(pair[0])))
            if effect.pays:
                self._take(group, effect)
        return len(self.taken) - count

    def _relieves(self, number: int) -> bool:
        cells, loads = self.ledger.delta[number]
        return bool(((self.ledger.load[cells] > self.ledger.ideal[cells]) & (loads < 0)).any())

    def _in_the_way(self, group: Group, effect: Effect) -> list[int]:
        ledger, cells = self.ledger, effect.cells
        crowded = cells[(effect.loads > 0) & (ledger.load[cells] + effect.loads > ledger.ideal[cells])]
        crowded = crowded[:: 1 + len(crowded) // 24]
        counts: dict[int, int] = defaultdict(int)
        for first, end in zip(
            *(np.searchsorted(self._freed, crowded, side).tolist() for side in ("left", "right")), strict=True
        ):
            for other in self._freeing[first:end].tolist():
                counts[other] += 1
        ledger.work += 1
        return sorted((counts.keys() & self.left) - group, key=lambda k: (-counts[k], k))[:_RIVALS]

    def _remnants(self) -> Iterator[Group]:
        """What is left, in parts that have no bearing on each other."""
        numbers, ledger = sorted(self.left), self.ledger
        index, owner = {number: k for k, number in enumerate(numbers)}, np.full(len(ledger.load), -1)
        ties = [(index[number], index[other]) for number in numbers for other in self.needs[number] & self.left]
        cells, loads = (np.concatenate([[], *(ledger.delta[k][side] for k in numbers)]) for side in (0, 1))
        may_pass = ledger.load + np.bincount(cells.astype(np.int64), np.maximum(0, loads), len(owner)) > ledger.ideal
        for k, number in enumerate(numbers):
            own = (cells := ledger.delta[number][0])[may_pass[cells]]
            ties += [(k, other) for other in set(owner[own].tolist()) - {-1}]
            owner[own] = k
        for members in strong_components(len(numbers), [*ties, *(tie[::-1] for tie in ties)]):
            yield frozenset(numbers[k] for k in members)


def earlier_ones(ledger: Ledger, groups: Sequence[Group]) -> list[set[int]]:
    """For each group, earlier ones that bear on it. Any order that keeps these first keeps every gain."""
    changes, owner = ledger.changes, np.full(len(ledger.load), -1)
    group_of = {number: k for k, group in enumerate(groups) for number in group}
    spanned = [k for k, group in enumerate(groups) if ledger.spanners_of(group)]
    found = []
    for k, group in enumerate(groups):
        cells = np.concatenate([np.zeros(0, np.int64), *(ledger.delta[number][0] for number in group)])
        linked = {end for number in group for link in changes.links.get(number, ()) for end in link[:2]}
        linked.update(*(changes.needs[number] for number in group))
        others = {*owner[cells].tolist(), *(group_of.get(number, -1) for number in linked)}
        # A task that spans others may reach any cell, so a group that stretches one keeps its place.
        others.update(range(k) if k in spanned else spanned)
        found.append({other for other in others if 0 <= other < k})
        owner[cells] = k
    return found


def _sound(ledger: Ledger, groups: list[Group]) -> list[Group]:
    """A group that does not pay joins the last one that bears on it, or else the one before it."""
    for _ in range(_STEPS):
        if not (idle := [k for k, effect in enumerate(effects(ledger, groups)) if not effect.pays]) or len(groups) == 1:
            return groups
        earlier, merged = earlier_ones(ledger, groups), dict(enumerate(groups))
        for k in reversed(idle):
            if k:
                merged[host := max(earlier[k], default=k - 1)] |= merged.pop(k)
                earlier[host] |= earlier[k] - {host}
        if len(merged) == len(groups):
            break
        groups = list(merged.values())
    return _in_runs(ledger, groups)


def _in_runs(ledger: Ledger, groups: list[Group]) -> list[Group]:
    """Joins neighbours until each pays, and the tail with those before it until that does."""
    ledger.reset()
    runs, run, totals = list[Group](), frozenset[int](), list[Effect]()
    for group in groups:
        if (effect := ledger.effect(run := run | group)).pays:
            ledger.take(run, effect)
            runs.append(run)
            totals.append(effect)
            run = frozenset()
    while run and runs and not effect.pays:
        last, run = totals.pop(), run | runs.pop()
        effect = effect._replace(mends=effect.mends + last.mends, gains=effect.gains + last.gains)
    return [*runs, *[run] * bool(run)]


def effects(ledger: Ledger, groups: Iterable[Group]) -> Iterator[Effect]:
    """Of each in turn, from the present plan on. The ledger takes one when the next is asked for."""
    ledger.reset()
    for group in groups:
        yield (effect := ledger.effect(group))
        ledger.take(group, effect)


def _best_first(ledger: Ledger, groups: list[Group], sizes: dict[int, int]) -> list[Group]:
    counts = [max(1, sum(map(sizes.__getitem__, group))) for group in groups]
    ranks = [(-each.gains / n, -each.mends / n) for each, n in zip(effects(ledger, groups), counts, strict=True)]
    waiting, later = earlier_ones(ledger, groups), defaultdict(list)
    for k, earlier in enumerate(waiting):
        for other in earlier:
            later[other].append(k)
    ready, order = sorted((ranks[k], k) for k, earlier in enumerate(waiting) if not earlier), []
    while ready:
        order.append(k := heapq.heappop(ready)[1])
        for other in later[k]:
            waiting[other].remove(k)
            if not waiting[other]:
                heapq.heappush(ready, (ranks[other], other))
    return [groups[k] for k in order]
