"""Longest paths through the hard links."""

from collections import deque
from collections.abc import Iterable, Sequence

from overload_sched.errors import InputError, quoted
from overload_sched.problem.indexed import Indexed
from overload_sched.problem.model import Problem


class PositiveCycleError(Exception):
    """The arcs push each other later without end. `node` is on such a cycle, or follows one."""

    def __init__(self, node: int) -> None:
        self.node = node


def longest_paths(floors: Sequence[int], arcs: Iterable[tuple[int, int, int]]) -> list[int]:
    """The least values, each at least its floor, with `value[to] >= value[source] + length` on every arc."""
    following: list[list[tuple[int, int]]] = [[] for _ in floors]
    for source, to, length in arcs:
        following[source].append((to, length))
    values, steps = list(floors), [0] * len(floors)
    queue, queued = deque(flow_order(following)), [True] * len(floors)
    while queue:
        node = queue.popleft()
        queued[node] = False
        for to, length in following[node]:
            if values[node] + length > values[to]:
                values[to], steps[to] = values[node] + length, steps[node] + 1
                if steps[to] >= len(floors):
                    raise PositiveCycleError(to)
                if not queued[to]:
                    queued[to] = True
                    queue.append(to)
    return values


def flow_order(following: Sequence[Sequence[tuple[int, int]]]) -> list[int]:
    """The nodes with each before its successors, except where a cycle forbids it (reverse postorder)."""
    seen, finished = [False] * len(following), []
    for root in reversed(range(len(following))):
        if seen[root]:
            continue
        seen[root] = True
        path = [(root, iter(following[root]))]
        while path:
            for to, _ in path[-1][1]:
                if not seen[to]:
                    seen[to] = True
                    path.append((to, iter(following[to])))
                    break
            else:
                finished.append(path.pop()[0])
    return finished[::-1]


def critical_path(problem: Problem) -> int:
    """The earliest finish with no limit on any resource and every activity in its shortest mode."""
    number = {activity.name: k for k, activity in enumerate(problem.activities)}
    durations = [min(duration for duration, _ in activity.ways()) for activity in problem.activities]
    arcs = []
    for link in problem.precedences:
        before, after = number[link.before], number[link.after]
        if link.cost is None:
            length = link.lag + (link.type[0] == "F") * durations[before] - (link.type[1] == "F") * durations[after]
            arcs.append((before, after, length))
    try:
        starts = longest_paths([max(each.release, each.start or 0) for each in problem.activities], arcs)
    except PositiveCycleError as cycle:
        name = quoted(problem.activities[cycle.node].name)
        raise InputError(f"the links that lead to {name} form a cycle, so there is no critical path") from None
    return max((start + duration for start, duration in zip(starts, durations, strict=True)), default=0)


def hard_arcs(indexed: Indexed) -> list[tuple[int, int, int]]:
    """Each hard link between two tasks, with the least distance between their starts in any of their ways."""
    hard = [link for link in indexed.links if link.cost is None and link.before != link.after]
    durations = [[way.duration for way in task.ways] for task in indexed.tasks] if hard else []
    return [(k.before, k.after, k.distance(min(durations[k.before]), max(durations[k.after]))) for k in hard]


def link_windows(indexed: Indexed) -> list[tuple[int, int]] | None:
    """Each task's first and last start under the hard links, or None if they leave some task no start."""
    tasks = indexed.tasks
    windows = [(task.earliest, task.latest) for task in tasks]
    if arcs := hard_arcs(indexed):
        try:
            first = longest_paths([task.earliest for task in tasks], arcs)
            last = longest_paths([-task.latest for task in tasks], [(to, source, gap) for source, to, gap in arcs])
        except PositiveCycleError:
            return None
        windows = [(early, -late) for early, late in zip(first, last, strict=True)]
    fits = all(
        early <= late and any(early + way.duration <= task.latest_end for way in task.ways)
        for task, (early, late) in zip(tasks, windows, strict=True)
    )
    return windows if fits else None
