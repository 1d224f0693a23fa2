"""At no extra cost, moves the fewest activities from their planned starts, and the others as early as they can go."""

from collections.abc import Callable, Iterator
from contextlib import closing, suppress
from functools import partial
from itertools import filterfalse, islice

from overload_sched.cpsat.sizing import is_fixed, is_worthwhile
from overload_sched.engines.board import Board
from overload_sched.engines.threads import left_behind, supervise
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.numeric.indexed import BENDING, SKIPPED, Indexed, Schedule
from overload_sched.solving.forms import Form

PLAN_SHARE = 0.15  # of the time limit, which the engines leave for moving little

_GRACE = 0.25  # seconds that tidying may run past the time limit, or on after a stop
_CHECKS = 2  # loading the schedule and checking the outcome take as long as so many checks
_LONGEST = 120.0  # seconds of work
_CHECKED_WORK = 2_000_000
_MOST_EXACT = 60  # tasks that can move
_EXACT_EFFORT = 6.0  # of CP-SAT's deterministic time, divided by their number: a proof comes at once or not at all


def has_plan(indexed: Indexed) -> bool:
    return any(task.planned is not None for task in indexed.tasks)


def tidy(board: Board, engine: str) -> None:
    """On a large problem this stops after a fixed amount of work, so that the outcome does not depend on a clock."""
    if board.best is None or not board.indexed.tasks or board.remaining() + _GRACE < _CHECKS * board.checking:
        return
    late_from: list[float] = []

    def out_of_time() -> bool:
        if not late_from and board.out_of_time(checks=1):
            late_from.append(board.elapsed())
        return bool(late_from) and board.elapsed() > late_from[0] + _GRACE

    if board.indexed.features & BENDING:
        _bend_little(board, engine, out_of_time)
    elif has_plan(board.indexed):
        _move_little(board, out_of_time)
    elif engine not in ("auto", "local") or not _search(board, 0.0, out_of_time):
        board.offer(_checked(board, board.best.schedule, board.best.cost, out_of_time), ties_win=True)


def _move_little(board: Board, out_of_time: Callable[[], bool]) -> None:
    indexed, seconds = board.indexed, min(_LONGEST, 0.5 * board.time_limit)
    free = len([*islice(filterfalse(is_fixed, indexed.tasks), _MOST_EXACT + 1)])
    is_small = 0 < free <= _MOST_EXACT and is_worthwhile(indexed, seconds)
    if not is_small:
        from overload_sched.engines import compiled

        with suppress(compiled.CompileError):
            compiled.wait_for("annealing", board.out_of_time)
    is_compiled = _search(
        board, seconds if board.proved else min(seconds, 0.75 * PLAN_SHARE * board.time_limit), out_of_time
    )
    assert board.best is not None
    searched = board.best.schedule
    if is_small and _has_moved(indexed, searched) and not board.out_of_time():
        from overload_sched.engines.cpsat.steady import move_little

        effort = _EXACT_EFFORT / free * (1 if is_compiled else 10)
        exactly = partial(move_little, board, effort, min(board.remaining(), _LONGEST))
        if not supervise(board, [exactly], board.out_of_time):
            board.warn(left_behind("CP-SAT"))
    if not is_compiled:
        board.offer(_checked(board, board.best.schedule, board.best.cost, out_of_time), ties_win=True)
    elif board.best.schedule is not searched:
        _search(board, 0.0, out_of_time)


def _bend_little(board: Board, engine: str, out_of_time: Callable[[], bool]) -> None:
    """Few pauses and even overtime too. Tasks that have paused move little as their pieces do."""
    from overload_sched.engines.cpsat.steady import disturbance, move_little

    indexed = board.indexed
    free = sum(not (is_fixed(task) or task.effort) for task in indexed.tasks)
    _reshape(board, out_of_time)
    assert board.best is not None
    if not any(disturbance(indexed, board.best.schedule)):
        return
    if len(indexed.tasks) <= _MOST_EXACT and is_worthwhile(indexed, board.time_limit / 2) and not board.out_of_time():
        exactly = partial(move_little, board, _EXACT_EFFORT / len(indexed.tasks), min(board.remaining(), _LONGEST))
        if not supervise(board, [exactly], board.out_of_time):
            board.warn(left_behind("CP-SAT"))
    elif free and has_plan(indexed) and not board.out_of_time(checks=8):
        form = Form(indexed.problem, indexed.named(board.best.schedule), cutting=False)
        side = board.sibling(form.problem, 0.6 * board.remaining(), any_schedule=False)
        if side.suggest(side.indexed.numbered(*form.start)) is not None:
            tidy(side, engine)
            board.offer(indexed.numbered(*form.restored(Placement.of(side.result()))), ties_win=True)
    _reshape(board, out_of_time)


def _reshape(board: Board, out_of_time: Callable[[], bool]) -> None:
    from overload_sched.engines.bending.engine import suits
    from overload_sched.engines.bending.shaper import Shaper
    from overload_sched.engines.compiled import load

    if board.best and suits(board.indexed) and not out_of_time() and (library := load("bending")):
        shaper = Shaper(board.indexed, library, board.best.schedule, board.seed)
        for _ in shaper.settle():
            if out_of_time():
                break
        board.suggest(shaper.schedule(), ties_win=True)


def _has_moved(indexed: Indexed, schedule: Schedule) -> bool:
    places = zip(indexed.tasks, schedule.starts, schedule.modes, strict=True)
    return any(task.planned is not None and (mode == SKIPPED or start != task.planned) for task, start, mode in places)


def _search(board: Board, seconds: float, out_of_time: Callable[[], bool]) -> bool:
    """Calms the best schedule for so many seconds of work, and settles it. False if there is no compiled code."""
    from overload_sched.engines.annealing.calming import calm, settle
    from overload_sched.engines.annealing.encode import encoded
    from overload_sched.engines.annealing.settings import SETTINGS
    from overload_sched.engines.annealing.walker import Walker
    from overload_sched.engines.compiled import load

    if (library := load("annealing")) is None:
        return False
    assert board.best is not None
    walker = Walker(library, board.indexed, encoded(board.indexed), board.seed)
    walker.load(walker.point(board.best.schedule))
    stages = [(settle(walker), out_of_time)]
    if seconds:
        stages.insert(0, (calm(walker, seconds * SETTINGS.work_a_second), lambda: board.out_of_time(checks=2)))
    for steps, is_over in stages:
        with closing(steps):
            for _ in steps:
                if is_over():
                    break
        walker.load(walker.best())
    board.offer(walker.schedule(walker.best()), ties_win=True)
    return True


def _checked(board: Board, schedule: Schedule, cost: int, out_of_time: Callable[[], bool]) -> Schedule:
    """Settling without compiled code: every try goes to the checker."""
    indexed, starts = board.indexed, list(schedule.starts)
    tries = _CHECKED_WORK // (len(starts) + len(indexed.links) + indexed.horizon * len(indexed.resources))
    modes = {k: indexed.tasks[k].modes[mode] for k, mode in enumerate(schedule.modes) if mode != SKIPPED}
    leading: dict[int, list[int]] = {number: [] for number in modes}
    for k, link in enumerate(indexed.links):
        if link.cost is None and link.before != link.after and link.before in modes and link.after in modes:
            leading[link.after].append(k)

    def first_start(number: int) -> int:
        points = [0, 0]
        for link in map(indexed.links.__getitem__, leading[number]):
            start = starts[link.before]
            point = indexed.tasks[link.before].end(modes[link.before], start) if link.from_end else start
            points[link.to_end] = max(points[link.to_end], link.earliest(point))
        return indexed.tasks[number].first_start(modes[number], *points)

    moved = True
    while moved:
        moved = False
        for number in sorted(modes, key=starts.__getitem__):
            task = indexed.tasks[number]
            for start in _nearer(starts[number], task.planned or 0, first_start(number), task.latest):
                if task.first_start(modes[number], start) != start:
                    continue
                if (tries := tries - 1) < 0 or out_of_time():
                    return schedule._replace(starts=starts)
                verdict = board.judge(schedule._replace(starts=[*starts[:number], start, *starts[number + 1 :]]))
                if verdict.valid and verdict.cost is not None and indexed.scaled(verdict.cost) <= cost:
                    starts[number], cost, moved = start, indexed.scaled(verdict.cost), True
                    break
    return schedule._replace(starts=starts)


def _nearer(current: int, goal: int, first: int, last: int) -> Iterator[int]:
    """The starts in `first … last` that are nearer to the goal than the current one, nearest first."""
    nearest = max(first, min(last, goal))
    for distance in range(abs(current - nearest)):
        yield from (start for start in sorted({nearest - distance, nearest + distance}) if first <= start <= last)
