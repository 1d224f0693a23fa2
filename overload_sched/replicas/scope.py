"""Which problems the replica search takes."""

from math import gcd

from overload_sched.compiled.arrays import STRIP
from overload_sched.problem.indexed import Indexed, Task
from overload_sched.replicas.layout import LONGEST

_FEWEST_TASKS, _MOST_TASKS = 2, 640
_MOST_POOLS = 16
_DEAREST_TASK = 3_000  # a typical one's cost if it is all overload, so that a rebuild's sums seldom wrap round


def has_say(task: Task) -> bool:
    """Whether its start bears on the load."""
    [way] = task.ways
    return way.duration > 0 and bool(way.uses) and task.earliest < task.last_start(way)


def weight_unit(indexed: Indexed) -> int:
    return gcd(*{weight for pool in indexed.pools for weight in set(pool.weight)}) or 1


def is_replicable(indexed: Indexed) -> bool:
    """Whether only overload counts, of short tasks that run in one way and without a break, and all fits 16 bits."""
    pools = indexed.pools
    if indexed.features or indexed.has_soft_terms or indexed.horizon > LONGEST or len(pools) > _MOST_POOLS:
        return False
    if any(pool.primitives for pool in pools) or any(len(task.ways) > 1 for task in indexed.tasks):
        return False
    if any(link.before == link.after for link in indexed.links):
        return False
    ways = [task.ways[0] for task in indexed.tasks if has_say(task)]
    if not _FEWEST_TASKS <= len(ways) <= _MOST_TASKS or 2 * sum(way.duration for way in ways) > STRIP * len(ways):
        return False
    unit, peaks = weight_unit(indexed), [max(pool.ceiling) for pool in pools]
    weights = [max(1, max(pool.weight) // unit) for pool in pools]
    for pool, amount in (use for task in indexed.tasks for use in task.ways[0].uses):
        peaks[pool] += amount
    # A slot's cost is its overload times a rate. Both must fit a lane, and the costs of a strip twice that.
    rates = [weight * (2 * peak) ** pool.quadratic for pool, weight, peak in zip(pools, weights, peaks, strict=True)]
    is_exact = max(*rates, *peaks) < 2**15 and STRIP * sum(map(int.__mul__, rates, peaks)) < 2**31
    dear = sum(way.duration * weights[k] * amount ** (1 + pools[k].quadratic) for way in ways for k, amount in way.uses)
    return is_exact and dear <= _DEAREST_TASK * len(ways)
