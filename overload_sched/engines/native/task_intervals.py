"""Energy reasoning on task intervals (section 4.1.2), and the best partition for LB(P) (section 4.2.2)."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import accumulate

from overload_sched.engines.native.kernel import Store
from overload_sched.engines.native.sweep import Extent

# With `profile_energy`, a large problem tries only so many pairs of a job and an interval's end in one pass.
PAIRS = 20_000

# An interval's first slot, its end, and a figure for it.
Interval = tuple[int, int, int]


def running_total(values: Iterable[int]) -> list[int]:
    """`total[end] - total[first]` sums the values of `first … end - 1`."""
    return list(accumulate(values, initial=0))


def crowded_intervals(
    store: Store, jobs: Sequence[Extent], area: Sequence[int], *, beside_profile: bool = False
) -> Iterator[Interval]:
    """The task intervals whose work exceeds their area, each with the excess, by increasing end.

    `area` is a running total of capacity. With `beside_profile` it is what the compulsory parts leave of it, and a
    job brings only the rest of its work.
    """
    # Definition 5: W is what lies before the interval's end when the job starts as late as it can.
    latest = [
        (first, max(last, first + duration) if beside_profile else last, last + duration, demand)
        for first, last, duration, demand, _ in reversed(jobs)
        if first < last or not beside_profile
    ]
    ends = sorted({end for _, _, end, _ in latest})
    if beside_profile:
        ends = ends[:: -1 - len(ends) * len(latest) // PAIRS][::-1]
    releases = [job[0] for job in latest[1:]]
    completes = [job[0] != following for job, following in zip(latest, [*releases, -1], strict=False)]
    for end in ends:
        store.tick()
        work, area_to_end = 0, area[end]
        for (first, begin, finish, demand), complete in zip(latest, completes, strict=True):
            if begin < end:
                work += demand * ((finish if finish < end else end) - begin)
            if complete and first < end and work > area_to_end - area[first]:
                yield first, end, work - area_to_end + area[first]


def best_partition(intervals: Iterable[Interval]) -> int:
    """The greatest sum of figures over disjoint intervals, which must come by increasing end."""
    ends, best = [0], [0]
    for first, end, figure in intervals:
        total = best[bisect_right(ends, first) - 1] + figure
        if total > best[-1]:
            ends.append(end)
            best.append(total)
    return best[-1]
