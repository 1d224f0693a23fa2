"""The aggregation of local violations, which the authors describe and leave out (end of section 4.2.2)."""

from collections.abc import Sequence

from overload_sched.engines.native.kernel import Store
from overload_sched.engines.native.sweep import Extent
from overload_sched.engines.native.task_intervals import running_total
from overload_sched.problem.numeric.indexed import Resource


def added_prices(load: Sequence[int], resource: Resource, demand: int, slots: slice = slice(None)) -> list[int]:
    """What `demand` more would add to the cost of each slot."""
    power = 1 + resource.quadratic
    return [
        weight * ((used + demand - ideal) ** power - max(0, used - ideal) ** power) if used + demand > ideal else 0
        for used, ideal, weight in zip(load[slots], resource.ideal[slots], resource.weight[slots], strict=True)
    ]


def aggregate_local_violations(store: Store, jobs: Sequence[Extent], load: Sequence[int], resource: Resource) -> int:
    """The sum of the least that each job with no compulsory part adds to the profile's cost.

    The penalty is convex, so jobs that meet add at least the sum of what each adds alone.
    """
    totals: dict[int, list[int]] = {}
    increase = 0
    for first, last, duration, demand, start in jobs:
        if last >= first + duration:
            store.tick()
            if demand not in totals:
                totals[demand] = running_total(added_prices(load, resource, demand))
            total = totals[demand]
            increase += min(total[slot + duration] - total[slot] for slot in store.values(start))
    return increase
