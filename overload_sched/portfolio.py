"""Which engines work on a problem, in what order, and on which cores."""

from overload_sched.board import Board
from overload_sched.cpsat.sizing import is_worthwhile
from overload_sched.lanes import Job, Steps

_LOCAL, _BOUNDS, _CPSAT = "The local search", "The lower bound", "CP-SAT"
_EFFORT_SECONDS = 2.0  # about what a unit of CP-SAT's deterministic time takes
_COMPILE_SECONDS = 8.0  # a lone worker waits for the compiler only with this much time left
_LOCAL_SHARE = 0.6  # of a lone worker's time
_MOST_CELLS = 40_000_000  # in all the local searches together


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
    provers = workers // 3 if is_worthwhile(board.indexed, board.remaining()) else 0
    lanes = [[Job(_LOCAL, _local(board, stream))] for stream in range(min(workers - provers - 1, searchers))]
    lanes.append([Job(_BOUNDS, _second_worker(board, len(lanes), with_cpsat=not provers))])
    if provers:
        lanes.append([Job(_CPSAT, _after_head_start(board, _cpsat_alone(board, provers)))])
    return lanes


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


def _local(board: Board, stream: int, share: float | None = None) -> Steps:
    from overload_sched import compiled
    from overload_sched.local.search import LocalSearch

    if stream:
        board.wait(_moment(board))
    if not board.done() and (library := compiled.wait_for("local", board.done)):
        yield from LocalSearch(board, library, stream, share).run()


def _moment(board: Board) -> float:
    """Time for the first search to settle an easy problem before others compete with it for the interpreter."""
    return 0.005 + 3e-5 * len(board.indexed.tasks)


def _head_start(board: Board) -> float:
    """How long the local search is left alone. It closes most packing problems before CP-SAT could be imported."""
    from overload_sched.local.search import is_packing

    tasks = len(board.indexed.tasks)
    return min(board.time_limit / 10, 0.02 if tasks < 12 or not is_packing(board) else 0.4 + 2e-4 * tasks)


def _after_head_start(board: Board, steps: Steps) -> Steps:
    board.wait(_head_start(board))
    yield 0.0
    yield from steps


def _for(seconds: float, steps: Steps) -> Steps:
    """The steps until they add up to `seconds`."""
    for step in steps:
        yield step
        seconds -= step
        if seconds <= 0:
            return


def _lone_worker(board: Board) -> list[Job]:
    from overload_sched import compiled

    if compiled.load("bounds") is None and board.time_limit < _COMPILE_SECONDS:
        return [Job(_CPSAT, _cpsat_then_compile(board))]
    prover = Job(_BOUNDS, _prove(board, 1 - _LOCAL_SHARE, None), 1 - _LOCAL_SHARE)
    prover.used = _head_start(board) * prover.share / _LOCAL_SHARE
    return [Job(_LOCAL, _local(board, 0, _LOCAL_SHARE), _LOCAL_SHARE), prover]


def _cpsat_then_compile(board: Board) -> Steps:
    from overload_sched import compiled

    try:
        yield from _cpsat_alone(board, 1)
    finally:
        compiled.start_compiling()


def _second_worker(board: Board, stream: int, *, with_cpsat: bool) -> Steps:
    from overload_sched import compiled

    if compiled.load("bounds") is None:
        builder, effort = compiled.start_compiling(), 0.5
        while builder.poll() is None and with_cpsat and (board.best is None or compiled.load("bounds") is None):
            yield from _cpsat(board, effort)
            effort *= 1.5
    if compiled.load("local") is None:
        yield from _prove(board, 1.0, None, with_cpsat)
        return
    search = _local(board, stream)
    try:
        yield from _for(_head_start(board), search)
        yield from _prove(board, 1.0, search, with_cpsat)
    finally:
        search.close()


def _cpsat(board: Board, effort: float, *, zero: bool = True) -> Steps:
    from overload_sched.cpsat import engine

    if zero and board.bound == 0 and board.indexed.links:
        engine.try_zero(board, 1, effort=effort / 2)
    engine.run(board, 1, effort=effort)
    yield effort * _EFFORT_SECONDS


def _try_zero(board: Board, effort: float) -> Steps:
    if board.bound == 0 and not board.any_schedule:
        from overload_sched.cpsat import engine

        engine.try_zero(board, 1, effort=effort)
        yield effort * _EFFORT_SECONDS * (board.bound == 0)


def _prove(board: Board, share: float, search: Steps | None, with_cpsat: bool = True) -> Steps:
    """Raises the bound by each means in turn, the quickest first. Time that none of them can use goes to `search`."""
    from overload_sched import compiled
    from overload_sched.bounds.lagrangian import Lagrangian, is_affordable
    from overload_sched.lanes import survived

    seconds = min(600.0, share * board.time_limit)
    with_cpsat = with_cpsat and (is_worthwhile(board.indexed, seconds) or compiled.load("local") is None)
    if len(board.indexed.tasks) < 12 and with_cpsat:
        yield from _cpsat(board, 0.2)
    with survived(board, _BOUNDS):
        if not board.any_schedule and is_affordable(board) and (library := compiled.wait_for("bounds", board.done)):
            lagrangian = Lagrangian(board, library)
            yield from _for(0.6 * seconds, lagrangian.price_capacity())
            if with_cpsat:
                yield from _try_zero(board, 0.05)
            yield from _for(0.7 * seconds, lagrangian.price_sets())
    effort = seconds / _EFFORT_SECONDS
    if with_cpsat:
        with survived(board, _CPSAT):
            yield from _try_zero(board, effort / 2)
            while True:
                if _is_within_reach(board) or search is None:
                    yield from _cpsat(board, effort, zero=False)
                    effort *= 2
                else:
                    yield from _for(seconds / 10, search)
    if search is not None:
        yield from search


def _is_within_reach(board: Board) -> bool:
    return True
