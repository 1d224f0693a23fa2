"""Start windows narrowed by the hard links, since each start that remains costs a Boolean."""

from overload_sched.problem.indexed import Indexed
from overload_sched.problem.timing import PositiveCycleError, longest_paths

_MOST_STEPS = 5_000_000  # a cycle takes up to tasks times links to find; larger problems rely on the pre-check


def narrowed(indexed: Indexed) -> Indexed:
    tasks = indexed.tasks
    if not 0 < len(tasks) * len(indexed.links) <= _MOST_STEPS:
        return indexed
    durations = [[way.duration for way in task.ways] for task in tasks]
    arcs = [
        (link.before, link.after, link.distance(min(durations[link.before]), max(durations[link.after])))
        for link in indexed.links
        if link.cost is None
    ]
    try:
        firsts = longest_paths([task.earliest for task in tasks], arcs)
        lasts = longest_paths([-task.latest for task in tasks], [(to, source, gap) for source, to, gap in arcs])
    except PositiveCycleError as cycle:
        windows = [(task.earliest, task.latest) for task in tasks]
        windows[cycle.node] = (0, -1)
        return indexed.within(windows)
    return indexed.within([(first, -last) for first, last in zip(firsts, lasts, strict=True)])
