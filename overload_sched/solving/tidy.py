"""Moves each activity as early as it can go, or as near to its planned start, at no extra cost."""

from collections.abc import Callable, Iterator

from overload_sched.problem.indexed import Indexed, Schedule
from overload_sched.solving.board import Board

_GRACE = 0.25  # seconds that tidying may run past the time limit, or on after a stop
_COMPILED_WORK = 80_000_000
_COMPILED_TRIES = 600_000  # in one pass over all the tasks
_CHECKED_WORK = 2_000_000


def tidy(board: Board, engine: str) -> None:
    """On a large problem this stops after a fixed amount of work, so that the outcome does not depend on a clock."""
    if board.best is None or not board.indexed.tasks or board.indexed.features:
        return
    late_from: list[float] = []

    def out_of_time() -> bool:
        if not late_from and board.out_of_time():
            late_from.append(board.elapsed())
        return bool(late_from) and board.elapsed() > late_from[0] + _GRACE

    compiled = engine in ("auto", "local")
    schedule = _compiled(board.indexed, board.best.schedule, out_of_time) if compiled else None
    board.offer(schedule or _checked(board, board.best.schedule, board.best.cost, out_of_time), ties_win=True)


def _compiled(indexed: Indexed, schedule: Schedule, out_of_time: Callable[[], bool]) -> Schedule | None:
    import numpy as np

    from overload_sched.compiled import load
    from overload_sched.local.walker import Walker

    if (library := load("local")) is None:
        return None
    walker = Walker(library, indexed, seed=0)
    walker.load(walker.point(schedule))
    tasks, before = walker.tasks, None
    while not np.array_equal(before, tasks["start"]) and walker.now["work"] < _COMPILED_WORK:  # type: ignore[arg-type]
        before = tasks["start"].copy()
        for _ in walker.settle(walker.by_start(), max(16, _COMPILED_TRIES // len(tasks))):
            if out_of_time():
                return walker.schedule(walker.best())
    return walker.schedule(walker.best())


def _checked(board: Board, schedule: Schedule, cost: int, out_of_time: Callable[[], bool]) -> Schedule:
    """The same without compiled code: every try goes to the checker."""
    indexed, starts = board.indexed, list(schedule.starts)
    tries = _CHECKED_WORK // (len(starts) + len(indexed.links) + indexed.horizon * len(indexed.pools))
    durations = [task.ways[way].duration for task, way in zip(indexed.tasks, schedule.ways, strict=True)]
    leading: list[list[tuple[int, int]]] = [[] for _ in starts]
    for link in indexed.links:
        if link.cost is None and link.before != link.after:
            leading[link.after].append((link.before, link.distance(durations[link.before], durations[link.after])))
    moved = True
    while moved:
        moved = False
        for number in sorted(range(len(starts)), key=starts.__getitem__):
            task, current = indexed.tasks[number], starts[number]
            first = max([task.earliest, *(starts[before] + distance for before, distance in leading[number])])
            for start in _nearer(current, task.planned or 0, first, task.latest):
                if (tries := tries - 1) < 0 or out_of_time():
                    return Schedule(starts, schedule.ways)
                verdict = board.judge(Schedule([*starts[:number], start, *starts[number + 1 :]], schedule.ways))
                if verdict.valid and verdict.cost is not None and indexed.scaled(verdict.cost) <= cost:
                    starts[number], cost, moved = start, indexed.scaled(verdict.cost), True
                    break
    return Schedule(starts, schedule.ways)


def _nearer(current: int, goal: int, first: int, last: int) -> Iterator[int]:
    """The starts in `first … last` that are nearer to the goal than the current one, nearest first."""
    goal = max(first, min(last, goal))
    for distance in range(abs(current - goal)):
        yield from (start for start in sorted({goal - distance, goal + distance}) if first <= start <= last)
