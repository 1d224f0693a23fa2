"""Longest paths through the hard links."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence

from overload_sched.errors import InputError, quoted
from overload_sched.problem.model import limits
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.model.working_time import NEVER
from overload_sched.problem.numeric.indexed import CALENDARS, Indexed
from overload_sched.problem.numeric.tasks import Link, Mode, Task, tasks_and_links

Blocks = list[list[int]]  # the tasks in groups that lie on common cycles, each group before those that it leads to


class PositiveCycleError(Exception):
    """The arcs push each other later without end. `node` is on such a cycle, or follows one."""

    def __init__(self, node: int) -> None:
        self.node = node


class NoStartError(Exception):
    """Links and working times push a task out of its window."""

    def __init__(self, task: int) -> None:
        self.task = task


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
    return max((end for _, end in earliest_spans(problem)), default=0)


def earliest_spans(problem: Problem) -> list[tuple[int, int]]:
    """Each activity's start and end on those terms, whatever the horizon."""
    lowered, links = tasks_and_links(problem, NEVER)
    tasks = [
        task._replace(
            modes=(min(task.modes, key=lambda mode: mode.duration),),
            earliest=max(activity.release, activity.start or 0),
            latest=limits.HORIZON,
            latest_end=NEVER,
            skip_cost=None,
        )
        for activity, task in zip(problem.activities, lowered, strict=True)
    ]
    hard = [link for link in links if link.cost is None and not (link.to_end and tasks[link.after].bends)]
    try:
        starts = longest_paths([task.earliest for task in tasks], _arcs(tasks, hard))
    except PositiveCycleError as cycle:
        name = quoted(problem.activities[cycle.node].name)
        raise InputError(f"the links that lead to {name} form a cycle, so there is no critical path") from None
    try:
        if problem.working_times:
            starts = _pushed(tasks, hard, _blocks(tasks, hard), starts)
        ends = [task.end(task.modes[0], start) for task, start in zip(tasks, starts, strict=True)]
        if max(ends, default=0) > NEVER:
            raise NoStartError(ends.index(max(ends)))
    except NoStartError as stuck:
        cause = f"the working times and links of {quoted(problem.activities[stuck.task].name)} never let it finish"
        raise InputError(f"{cause}, so there is no critical path") from None
    return list(zip(starts, ends, strict=True))


def serial_finish(problem: Problem, start: int, rounds: int = 1) -> int:
    """When the activities are over if they run one at a time, in their longest modes, after every lag and date.

    Each has periods of its own. One whose working times have run out by then takes no time.
    """
    tasks, links = tasks_and_links(problem, NEVER)
    period = max([each.period for each in problem.resources], default=1)
    wait = _longest_wait(problem)
    at = max([start, *(task.earliest for task in tasks)])
    for _ in range(rounds):
        for link in links:
            if link.cost is None and link.lag > 0 and (later := link.earliest(at)) < NEVER:
                at = later
        for task in tasks:
            if task.effort:  # at a pace that one whole unit, or its own least, can keep
                pace = max(
                    1,
                    min(
                        task.effort.most,
                        problem.parts * min(problem.scales.units.values()) // task.effort.who.uses[0][1],
                    ),
                )
                task = task._replace(modes=(Mode(-(-task.effort.steps // pace), ()),))
            free = task._replace(earliest=0, latest=at + wait, latest_end=NEVER)
            starts = [(mode, free.first_start(mode, at)) for mode in task.modes]
            ends = [end for mode, first in starts if first <= free.latest and (end := free.end(mode, first)) < NEVER]
            at = max([at, *ends])
            at += -at % period
    return at


def _longest_wait(problem: Problem) -> int:
    """Two working times that share no slot in so many never will."""
    times = problem.working_times.values()
    last_edge = max([0, *(end for each in times for _, end in (*each.work, *each.off))])
    return min(limits.HORIZON, last_edge + math.lcm(*(each.repeat or 1 for each in times)))


def binding_links(indexed: Indexed) -> list[Link]:
    """The hard links between two tasks, neither of which may be skipped. The end of one that bends binds no start."""
    tasks = indexed.tasks
    hard = [link for link in indexed.links if link.cost is None and link.before != link.after]
    hard = [link for link in hard if not (link.to_end and tasks[link.after].bends)]
    return [link for link in hard if tasks[link.before].skip_cost is None and tasks[link.after].skip_cost is None]


def hard_arcs(indexed: Indexed) -> list[tuple[int, int, int]]:
    """Distances between starts that the hard links imply, in any modes. With working time the links may imply more."""
    return _arcs(indexed.tasks, binding_links(indexed))


def _arcs(tasks: Sequence[Task], links: Sequence[Link]) -> list[tuple[int, int, int]]:
    durations = [[mode.duration for mode in task.modes] for task in tasks] if links else []
    return [
        (link.before, link.after, link.distance(min(durations[link.before]), max(durations[link.after])))
        for link in links
        if not (link.time and link.lag < 0) and not (link.to_end and tasks[link.after].time)
    ]


def link_windows(indexed: Indexed) -> list[tuple[int, int]] | None:
    """Each task's first and last start under the hard links, or None if they leave no start to one that must run."""
    tasks, links = indexed.tasks, binding_links(indexed)
    first, last = [task.earliest for task in tasks], [task.latest for task in tasks]
    has_times = bool(indexed.features & CALENDARS)
    blocks = _blocks(tasks, links) if has_times else []
    try:
        if len(blocks) < len(tasks) and (arcs := _arcs(tasks, links)):  # which show a cycle that is too long at once
            first = longest_paths(first, arcs)
            backwards = [(to, source, gap) for source, to, gap in arcs]
            last = [-late for late in longest_paths([-late for late in last], backwards)]
        if has_times:
            first, last = _pushed(tasks, links, blocks, first), _pulled(tasks, links, blocks, last)
    except (PositiveCycleError, NoStartError):
        return None
    fits = all(
        task.skip_cost is not None
        or (early <= late and (has_times or any(early <= task.last_start(mode) for mode in task.modes)))
        for task, early, late in zip(tasks, first, last, strict=True)
    )
    return list(zip(first, last, strict=True)) if fits else None


def first_after(link: Link, before: Task, after: Task, start: int) -> int:
    """The first start of `after`, in any modes, if `before` starts at `start` or later. It rises with `start`."""
    point = link.earliest(min([before.end(mode, start) for mode in before.modes]) if link.from_end else start)
    return min([after.first_start(mode, *((0, point) if link.to_end else (point, 0))) for mode in after.modes])


def last_before(link: Link, before: Task, after: Task, start: int) -> int:
    """The inverse: the last start of `before` if `after` starts at `start` or earlier."""
    point = link.latest(max([after.end(mode, start) for mode in after.modes]) if link.to_end else start)
    return max(
        [before.last_start(mode, *((NEVER, point) if link.from_end else (point, NEVER))) for mode in before.modes]
    )


def _blocks(tasks: Sequence[Task], links: Sequence[Link]) -> Blocks:
    if all(link.before < link.after for link in links):
        return [[number] for number in range(len(tasks))]
    return list(strong_components(len(tasks), [link[:2] for link in links]))


def _pushed(tasks: Sequence[Task], links: Sequence[Link], blocks: Blocks, floors: Sequence[int]) -> list[int]:
    firsts = [min([task.first_start(mode, at) for mode in task.modes]) for task, at in zip(tasks, floors, strict=True)]
    most = [task.latest if task.skip_cost is None else math.inf for task in tasks]

    def rising(link: Link, start: int) -> int:
        return first_after(link, tasks[link.before], tasks[link.after], start)

    return _settled(firsts, most, [(link.before, link.after, link) for link in links], blocks, rising)


def _pulled(tasks: Sequence[Task], links: Sequence[Link], blocks: Blocks, ceilings: Sequence[int]) -> list[int]:
    """The mirror image of `_pushed`, in which time runs backwards."""
    lasts = [-max([task.last_start(mode, at) for mode in task.modes]) for task, at in zip(tasks, ceilings, strict=True)]
    most = [-task.earliest if task.skip_cost is None else math.inf for task in tasks]

    def rising(link: Link, start: int) -> int:
        return -last_before(link, tasks[link.before], tasks[link.after], -start)

    arcs, mirrored = [(link.after, link.before, link) for link in links], [each[::-1] for each in reversed(blocks)]
    return [-late for late in _settled(lasts, most, arcs, mirrored, rising)]


def _settled(
    values: list[int],
    most: Sequence[float],
    arcs: Sequence[tuple[int, int, Link]],
    blocks: Blocks,
    rising: Callable[[Link, int], int],
) -> list[int]:
    """`longest_paths` for a rising function.

    Working time can push a cycle round many times before it settles, so each does so before anything that follows it.
    """
    leaving: list[list[tuple[int, int, Link]]] = [[] for _ in values]
    for arc in arcs:
        leaving[arc[0]].append(arc)
    for members in blocks:
        queue, is_queued = deque(members), dict.fromkeys(members, True)
        while queue:
            is_queued[node := queue.popleft()] = False
            if values[node] > most[node]:
                raise NoStartError(node)
            for _, to, link in leaving[node]:
                if (value := rising(link, values[node])) > values[to]:
                    values[to] = value
                    if not is_queued.get(to, True):
                        is_queued[to] = True
                        queue.append(to)
    return values


def strong_components(count: int, arcs: Iterable[tuple[int, int]]) -> Iterator[list[int]]:
    """The nodes in groups that lie on common cycles, each group before those that it leads to (Kosaraju)."""
    following: list[list[tuple[int, int]]] = [[] for _ in range(count)]
    leading: list[list[int]] = [[] for _ in range(count)]
    for source, to in arcs:
        following[source].append((to, 0))
        leading[to].append(source)
    order = flow_order(following)
    unplaced = {node: position for position, node in enumerate(order)}
    for root in order:
        if root in unplaced:
            members = [(unplaced.pop(root), root)]
            for _, node in members:
                members.extend((unplaced.pop(source), source) for source in leading[node] if source in unplaced)
            yield [node for _, node in sorted(members)]


def last_ends(indexed: Indexed) -> list[int]:
    """The windows must be as `link_windows` leaves them."""
    tasks, ends = indexed.tasks, [task.latest_end for task in indexed.tasks]
    for link in binding_links(indexed):
        if link.from_end:
            after = tasks[link.after]
            ends[link.before] = min(ends[link.before], link.latest(after.latest_end if link.to_end else after.latest))
    return ends
