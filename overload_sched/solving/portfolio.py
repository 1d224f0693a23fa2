"""Which engines work on a problem, in what order, and on which cores.

Engines are imported where they start, as most small problems are closed before CP-SAT is needed. A job yields before
each costly step, which is where its lane notices that the solve is over.
"""

from collections.abc import Iterator
from contextlib import closing
from itertools import repeat

from overload_sched.cpsat.sizing import is_worthwhile
from overload_sched.solving.board import Board
from overload_sched.solving.lanes import Job, Steps, survived

_LOCAL, _BOUND, _CPSAT = "The local search", "The lower bound", "CP-SAT"
_EFFORT_SECONDS = 2.0  # about what a unit of CP-SAT's deterministic time takes
_COMPILE_SECONDS = 8.0  # a lone worker waits for the compiler only with this much time
_LONGEST_PLAN = 600.0  # seconds; a longer time limit is spent in rounds
_LONE_SHARE = 0.65  # of a lone worker's time, for the local search
_SETTLED_SHARE = 0.2  # of the time, after which the local search has nothing to add on a small project
_MOST_CELLS = 40_000_000  # in all the local searches together

# Numbers of tasks.
_TINY = 12  # CP-SAT closes these at once
_SMALL = 40  # it often closes these
_MEDIUM = 80  # it still raises the bound of these, if little cost is left to account for


def lanes_for(board: Board, workers: int, engine: str) -> list[list[Job]]:
    if engine == "native":
        return [[Job("The native engine", _native(board))]]
    if engine == "cpsat":
        return [[Job(_CPSAT, _cpsat_alone(board, workers))]]
    searchers = max(1, _MOST_CELLS // (1 + board.indexed.horizon * len(board.indexed.pools)))
    if engine == "local":
        share = 1.0 if workers == 1 else None
        return [[Job(_LOCAL, _local(board, stream, share))] for stream in range(min(workers, searchers))]
    if workers == 1:
        return [_lone_worker(board)]
    team = workers // 3 if workers > 2 and is_worthwhile(board.indexed, board.remaining()) else 0
    others = range(1, min(workers - team - 1, searchers))
    return [
        [Job(_LOCAL, _local(board, 0) if team else _first_worker(board))],
        [Job(_BOUND, _second_worker(board, workers, with_cpsat=not team))],
        *([Job(_LOCAL, _local(board, stream))] for stream in others),
        *([[Job(_CPSAT, _cpsat_team(board, team))]] if team else []),
    ]


def _native(board: Board) -> Steps:
    from overload_sched.native import engine

    engine.run(board)
    yield 0.0


def _cpsat_alone(board: Board, workers: int) -> Steps:
    from overload_sched.cpsat import engine

    if board.indexed.links:
        engine.try_zero(board, workers, effort=min(1.0, board.time_limit / 20))
    engine.run(board, workers)
    yield 0.0


def _cpsat_team(board: Board, workers: int) -> Steps:
    board.wait(_head_start(board))
    yield 0.0
    yield from _cpsat_alone(board, workers)


def _local(board: Board, stream: int, share: float | None = None) -> Steps:
    from overload_sched import compiled
    from overload_sched.local.search import LocalSearch

    if stream:  # lets the first search settle an easy problem before others compete with it for the interpreter
        board.wait(0.005 + 3e-5 * len(board.indexed.tasks))
        yield 0.0
    if library := compiled.wait_for("local", board.done):
        yield from LocalSearch(board, library, stream, share).run()


def _is_packing(board: Board) -> bool:
    from overload_sched.local.encode import is_packing

    return is_packing(board.indexed) and len(board.indexed.tasks) >= _TINY


def _head_start(board: Board) -> float:
    """How long the local search is left alone. It closes most packing problems before CP-SAT could be imported."""
    return min(0.2 + board.time_limit / 20, 0.4) + 2e-4 * len(board.indexed.tasks) if _is_packing(board) else 0.02


def _for(seconds: float, steps: Iterator[float]) -> Steps:
    """The steps until they add up to `seconds`. The rest can be taken later."""
    for step in steps:
        yield step
        seconds -= step
        if seconds <= 0:
            return


def _until_a_schedule(board: Board, steps: Iterator[float]) -> Steps:
    while board.best is None and (step := next(steps, None)) is not None:
        yield step


def _lone_worker(board: Board) -> list[Job]:
    from overload_sched import compiled

    if compiled.load("local") is None and board.time_limit < _COMPILE_SECONDS:
        return [Job(_CPSAT, _cpsat_then_compile(board))]
    share = 1 - _LONE_SHARE
    prover = _prove(board, share, meanwhile=repeat(0.05), descend=True)  # an idle turn passes to the local search
    later = _head_start(board) * share / _LONE_SHARE
    return [Job(_LOCAL, _local(board, 0, _LONE_SHARE), _LONE_SHARE), Job(_BOUND, prover, share, used=later)]


def _cpsat_then_compile(board: Board) -> Steps:
    from overload_sched import compiled

    try:
        yield from _cpsat_alone(board, 1)
    finally:
        compiled.start_compiling()


def _joins_the_proof(board: Board) -> bool:
    small = len(board.indexed.tasks) <= _SMALL and not _is_packing(board)
    return small and board.time_limit >= 3 and is_worthwhile(board.indexed, board.remaining())


def _first_worker(board: Board) -> Steps:
    if not _joins_the_proof(board):
        yield from _local(board, 0)
        return
    with closing(_local(board, 0, _SETTLED_SHARE)) as search:
        yield from _for(_SETTLED_SHARE * min(board.time_limit, _LONGEST_PLAN), search)
        yield from _until_a_schedule(board, search)
        with survived(board, _CPSAT):
            yield from _press(board, upwards=False, effort=board.time_limit)
        yield from search


def _second_worker(board: Board, stream: int, *, with_cpsat: bool) -> Steps:
    from overload_sched import compiled

    if compiled.load("bounds") is None:
        compiler, seconds = compiled.start_compiling(), 1.0
        with survived(board, _CPSAT):
            while with_cpsat and compiler.poll() is None:
                yield from _cpsat(board, seconds)
                seconds *= 1.5
    with closing(_local(board, stream)) as search:
        with survived(board, _LOCAL):
            yield from _for(_head_start(board), search)
        yield 0.0
        yield from _prove(board, 1.0, meanwhile=search, with_cpsat=with_cpsat, descend=not _joins_the_proof(board))
        yield from search


def _prove(board: Board, share: float, *, meanwhile: Iterator[float], descend: bool, with_cpsat: bool = True) -> Steps:
    """Raises the bound by each means in turn, the quickest first. It ends when none of them can use more time."""
    seconds = share * min(board.time_limit, _LONGEST_PLAN)
    worthwhile = is_worthwhile(board.indexed, seconds)
    if not worthwhile:
        yield from _for(min(2.5, seconds / 4), _until_a_schedule(board, meanwhile))
    with survived(board, _CPSAT):
        turn = 0.5
        while with_cpsat and board.best is None:  # perhaps there is no schedule
            yield from _cpsat(board, turn)
            turn *= 2
    alone = bool(board.warnings)  # another engine has failed, so CP-SAT may be all there is
    with_cpsat = with_cpsat and (worthwhile or alone)
    with survived(board, _BOUND):
        yield from _lagrangian(board, seconds, with_cpsat)
    with survived(board, _CPSAT):
        if with_cpsat:
            yield from _try_zero(board, seconds / 5)
        while with_cpsat and (alone or _is_within_reach(board)):
            if alone or _is_packing(board) or (descend and len(board.indexed.tasks) <= _SMALL):
                yield from _cpsat(board, seconds)
            else:  # an easy proof comes sooner from above, and a bound short of a proof only from below
                yield from _press(board, upwards=False, effort=seconds / 100)
                yield from _press(board, upwards=True, effort=seconds)
            seconds *= 2


def _is_within_reach(board: Board) -> bool:
    tasks, best = board.indexed.tasks, board.best
    if len(tasks) <= _SMALL or _is_packing(board) or best is None:
        return True
    pools = board.indexed.pools
    uses = [(pools[pool], amount) for task in tasks for pool, amount in task.ways[0].uses]
    slot_cost = sum(max(pool.weight) * amount ** (1 + pool.quadratic) for pool, amount in uses) / max(1, len(uses))
    return len(tasks) <= _MEDIUM and best.cost - board.bound <= 5 * slot_cost


def _lagrangian(board: Board, seconds: float, with_cpsat: bool) -> Steps:
    from overload_sched import compiled
    from overload_sched.bounds.lagrangian import Lagrangian, is_affordable

    if board.any_schedule or not is_affordable(board.indexed, seconds):
        return
    can_wait = board.time_limit >= _COMPILE_SECONDS
    if library := compiled.wait_for("bounds", board.done) if can_wait else compiled.load("bounds"):
        lagrangian = Lagrangian(board.indexed, library, board.raise_bound)
        yield from _for(0.8 * seconds, lagrangian.price_capacity())
        if with_cpsat and len(board.indexed.tasks) > _TINY:
            with survived(board, _CPSAT):
                yield from _try_zero(board, 0.1)
        within_reach = with_cpsat and _is_within_reach(board)
        yield from _for((0.2 if within_reach else 0.9) * seconds, lagrangian.price_sets())


def _cpsat(board: Board, seconds: float) -> Steps:
    from overload_sched.cpsat import engine

    if board.indexed.links:
        yield from _try_zero(board, seconds / 4)
    engine.run(board, 1, effort=seconds / _EFFORT_SECONDS)
    yield seconds


def _press(board: Board, *, upwards: bool, effort: float) -> Steps:
    from overload_sched.cpsat import engine

    engine.press(board, upwards=upwards, effort=effort)
    yield effort * _EFFORT_SECONDS


def _try_zero(board: Board, seconds: float) -> Steps:
    if board.bound == 0 and not board.any_schedule:
        from overload_sched.cpsat import engine

        engine.try_zero(board, 1, effort=seconds / _EFFORT_SECONDS)
        yield seconds if board.bound == 0 else 0.0
