"""Among the schedules that cost no more than the best, the one that differs least from the plan."""

from contextlib import suppress

from overload_sched.cpsat import parameters
from overload_sched.cpsat.compiler import Compilation
from overload_sched.cpsat.expressions import Expression, if_true, negation, total
from overload_sched.cpsat.search import Allowance, OutOfTimeError, search
from overload_sched.cpsat.sizing import choose_encoding
from overload_sched.engines.board import Board
from overload_sched.problem.numeric.indexed import SKIPPED, Indexed, Schedule


def disturbance(indexed: Indexed, schedule: Schedule) -> tuple[int, int, int, int]:
    """The pauses, how many tasks leave their planned start or are left out, their priority, and how far they go."""
    moves = [
        (task.priority, 0 if mode == SKIPPED else abs(start - task.planned))
        for task, start, mode in zip(indexed.tasks, schedule.starts, schedule.modes, strict=True)
        if task.planned is not None and (mode == SKIPPED or start != task.planned)
    ]
    pauses = sum(len([*shape.runs()]) - 1 for k, shape in schedule.shapes.items() if indexed.tasks[k].split)
    return pauses, len(moves), sum(priority for priority, _ in moves), sum(distance for _, distance in moves)


def move_little(board: Board, effort: float, seconds: float) -> bool:
    """Offers the board the schedule of least `disturbance` that it finds, and says whether none has less.

    It works even on a board that is done, for at most `effort` of deterministic time and `seconds`.
    """
    if board.best is None:
        return False
    with suppress(OutOfTimeError):
        return _minimise_in_turn(board, board.best.schedule, board.best.cost, Allowance(board, effort, seconds))
    return False


def _minimise_in_turn(board: Board, best: Schedule, cost: int, allowance: Allowance) -> bool:
    indexed, is_least = board.indexed, True
    if not any(disturbance(indexed, best)):
        return True
    if (encoding := choose_encoding(indexed, allowance.seconds, merge=False)) is None:
        return False
    compilation = Compilation(indexed, encoding, budget=cost, merge=False, poll=allowance.poll)
    model, settings = compilation.model, parameters.descending(compilation, 1)
    model.add(compilation.cost >= min(cost, board.bound) - compilation.constant)

    def keep(schedule: Schedule) -> int:
        nonlocal best
        if disturbance(indexed, schedule) < disturbance(indexed, best):
            best = schedule
            board.offer(schedule, ties_win=True)
        return cost

    measures = [(k, each) for k, each in enumerate(_measures(compilation)) if not isinstance(each, int)]
    for turn, (rank, measure) in enumerate(measures):
        model.clear_hints()  # type: ignore[no-untyped-call]
        compilation.hint(best)
        model.minimize(measure)
        share = allowance.effort / (len(measures) - turn)
        is_least &= search(board, compilation, allowance, settings, effort=share, offer=keep).exhausted
        model.add(measure <= disturbance(indexed, best)[rank])
    return is_least


def _measures(compilation: Compilation) -> tuple[Expression, ...]:
    """`disturbance`, in the model's variables."""
    model, horizon = compilation.model, compilation.indexed.horizon
    counts: list[Expression] = []
    priorities: list[Expression] = []
    distances: list[Expression] = []
    for timing in compilation.timings.values():
        if (planned := timing.task.planned) is None:
            continue
        counts.append(compilation.moves(timing) + negation(timing.runs))
        priorities += [timing.task.priority * counts[-1]] if timing.task.priority else []
        if isinstance(timing.start, int):
            distances.append(abs(timing.start - planned))
        else:
            distances.append(distance := model.new_int_var(0, max(horizon, planned), ""))
            model.add_abs_equality(distance, if_true(model, timing.runs, timing.start - planned))
    return (
        total([each.pauses for each in compilation.bent.values()]),
        total(counts),
        total(priorities),
        total(distances),
    )
