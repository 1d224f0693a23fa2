"""Compulsory parts, the cumulated profile and the sweep (section 4.1.1). Every interval is half-open."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

from overload_sched.engines.native.kernel import Store


class Job(NamedTuple):
    """Definition 1: the variables of an activity on one resource. Its end is `start + duration` (C1)."""

    start: int
    duration: int
    demand: int


# What the domains say of a job: its first and last start, least duration, least demand, and its start variable.
Extent = tuple[int, int, int, int, int]
# From δ to δ', at one height.
Rectangle = tuple[int, int, int]


def extents(store: Store, jobs: Iterable[Job]) -> list[Extent]:
    """The jobs that are sure to use the resource, by increasing release date."""
    low, high = store.low, store.high
    return sorted(
        [
            (low[start], high[start], low[duration], low[demand], start)
            for start, duration, demand in jobs
            if low[duration] and low[demand]
        ]
    )


def compulsory_parts(jobs: Iterable[Extent]) -> list[Rectangle]:
    """Definition 3: from the last start to the first end, where that is not empty."""
    return [(last, first + duration, demand) for first, last, duration, demand, _ in jobs if last < first + duration]


def cumulated_profile(parts: Iterable[Rectangle], horizon: int) -> list[Rectangle]:
    """Definition 4, as the rectangles between one event and the next."""
    events = defaultdict(int, {horizon: 0})
    for begin, end, height in parts:
        events[begin] += height
        events[end] -= height
    profile = []
    delta = sum_h = 0
    for date in sorted(events):
        if date > delta:
            profile.append((delta, date, sum_h))
        delta, sum_h = date, sum_h + events[date]
    return profile


def heights(profile: Iterable[Rectangle]) -> list[int]:
    """The profile slot by slot."""
    load: list[int] = []
    for begin, end, height in profile:
        load += [height] * (end - begin)
    return load


def reachable_load(store: Store, jobs: Iterable[Job], horizon: int) -> list[int]:
    """The most that could run in each slot."""
    low, high = store.low, store.high
    changes = [0] * (horizon + 1)
    for start, duration, demand in jobs:
        end = high[start] + high[duration]
        changes[low[start]] += high[demand]
        changes[end if end < horizon else horizon] -= high[demand]
    return list(accumulate(changes[:horizon]))


def gaps_under_highest(profile: Iterable[Rectangle], ceilings: Sequence[int]) -> Iterator[Rectangle]:
    """The room above each rectangle, up to its highest ceiling: the relaxation of Pruning Rule 2."""
    for begin, end, height in profile:
        yield begin, end, max(ceilings[begin:end]) - height


def gaps_under_each(profile: Iterable[Rectangle], ceilings: Sequence[int]) -> Iterator[Rectangle]:
    """The exact room above the profile: a rectangle is cut wherever the ceiling changes."""
    for begin, end, height in profile:
        if end - begin == 1:
            yield begin, end, ceilings[begin] - height
            continue
        for ceiling, run in groupby(ceilings[begin:end]):
            cut = begin + len(list(run))
            yield begin, cut, ceiling - height
            begin = cut


def prune_starts(store: Store, jobs: Sequence[Extent], gaps: Iterable[Rectangle]) -> None:
    """Pruning Rules 1 and 2: a job that is taller than a gap cannot overlap it, unless it is counted there."""
    waiting = [job for job in reversed(jobs) if job[0] < job[1]]
    if not waiting:
        return
    tallest = max([job[3] for job in waiting])
    act_to_prune: list[Extent] = []
    for delta, delta_next, room in store.timed(gaps):
        if room >= tallest:
            continue
        while waiting and waiting[-1][0] < delta_next:
            act_to_prune.append(waiting.pop())
        act_to_prune = [job for job in act_to_prune if job[1] + job[2] > delta]
        if len(act_to_prune) > 100:
            store.tick()
        for first, last, duration, demand, start in act_to_prune:
            if demand > room and not last <= delta < first + duration:
                store.remove(start, delta - duration + 1, delta_next - 1)
