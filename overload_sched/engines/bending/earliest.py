"""A first schedule where work bends: everything as early as the hard links allow."""

from collections import defaultdict, deque

from overload_sched.engines.bending.layers import rank
from overload_sched.problem.numeric.indexed import Indexed, Link, Schedule


def at_the_earliest(indexed: Indexed) -> Schedule:
    """An effort goes at full pace, or as slowly as a link to its end asks. The windows must be `link_windows`'s."""
    usual, (starts, ends) = indexed.numbered({}, {}), _spans(indexed)
    shapes = {
        k: shape._replace(
            loads=tuple(effort.evenly(rank(indexed.tasks[k], ends[k]) - rank(indexed.tasks[k], starts[k])))
        )
        for k, shape in usual.shapes.items()
        if (effort := indexed.problem.activities[k].effort)
    }
    return usual._replace(starts=starts, shapes=shapes)


def _spans(indexed: Indexed) -> tuple[list[int], list[int]]:
    """What would leave its window stays where it is."""
    tasks, leaving = indexed.tasks, defaultdict[int, list[Link]](list)
    starts, ends = [task.earliest for task in tasks], [task.end(task.modes[0], task.earliest) for task in tasks]
    for link in (link for link in indexed.links if link.cost is None):
        leaving[link.before].append(link)
    queue = deque({link.before for link in indexed.links if link.to_end and tasks[link.after].bends})
    while queue:
        for link in leaving[queue.popleft()]:
            k, task, point = (
                link.after,
                tasks[link.after],
                link.earliest((ends if link.from_end else starts)[link.before]),
            )
            if link.to_end and task.effort and task.effort.steps > 1:
                start, end = starts[k], task.time.first_from(max(0, point - 1)) + 1 if task.time else point
            else:
                start = task.first_start(task.modes[0], *((starts[k], point) if link.to_end else (point, 0)))
                end = task.end(task.modes[0], start)
            is_broken = point > (ends if link.to_end else starts)[k]
            if is_broken and start <= task.latest and end <= task.latest_end:
                starts[k], ends[k] = start, max(end, ends[k])
                queue.append(k)
    return starts, ends
