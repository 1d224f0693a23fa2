"""The sizes that the replica search takes."""

from math import gcd

from overload_sched.engines.compiled.arrays import STRIP
from overload_sched.engines.replicas.layout import LONGEST
from overload_sched.problem.numeric.indexed import Indexed, Task

_FEWEST_TASKS, _MOST_TASKS = 2, 640
_MOST_RESOURCES = 16
_DEAREST_TASK = 3_000  # a typical one's cost if it is all overload, so that a rebuild's sums seldom wrap round


def has_say(task: Task) -> bool:
    """Whether its start bears on the load."""
    [mode] = task.modes
    return mode.duration > 0 and bool(mode.uses) and task.earliest < task.last_start(mode)


def weight_unit(indexed: Indexed) -> int:
    return gcd(*{weight for resource in indexed.resources for weight in set(resource.weight)}) or 1


def is_replicable(indexed: Indexed) -> bool:
    """Of a problem whose features it takes: whether the tasks are few and short, and all fits 16 bits."""
    resources = indexed.resources
    if indexed.horizon > LONGEST or len(resources) > _MOST_RESOURCES:
        return False
    if any(link.before == link.after for link in indexed.links):
        return False
    modes = [task.modes[0] for task in indexed.tasks if has_say(task)]
    if not _FEWEST_TASKS <= len(modes) <= _MOST_TASKS or 2 * sum(mode.duration for mode in modes) > STRIP * len(modes):
        return False
    unit, peaks = weight_unit(indexed), [max(resource.ceiling) for resource in resources]
    weights = [max(1, max(resource.weight) // unit) for resource in resources]
    for resource, amount in (use for task in indexed.tasks for use in task.modes[0].uses):
        peaks[resource] += amount
    # A slot's cost is its overload times a rate. Both must fit a lane, and the costs of a strip twice that.
    rates = [
        weight * (2 * peak) ** resource.quadratic
        for resource, weight, peak in zip(resources, weights, peaks, strict=True)
    ]
    is_exact = max(*rates, *peaks) < 2**15 and STRIP * sum(map(int.__mul__, rates, peaks)) < 2**31
    dear = sum(
        mode.duration * weights[k] * amount ** (1 + resources[k].quadratic) for mode in modes for k, amount in mode.uses
    )
    return is_exact and dear <= _DEAREST_TASK * len(modes)
