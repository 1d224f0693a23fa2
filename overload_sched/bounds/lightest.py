"""What a task takes whichever of its ways is chosen."""

from overload_sched.problem.indexed import Task, Way


def lightest_way(task: Task) -> Way:
    """The shortest duration and the least demand on each resource. Every way covers it from the same start."""
    if len(task.ways) == 1:
        return task.ways[0]
    demands = [dict(way.uses) for way in task.ways]
    least = ((pool, min(demand.get(pool, 0) for demand in demands)) for pool in demands[0])
    return Way(min(way.duration for way in task.ways), tuple(use for use in least if use[1]))
