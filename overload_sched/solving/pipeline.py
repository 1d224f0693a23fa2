"""`solve`: pre-check, run the engines together, tidy, explain, return."""

import math
import numbers
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from overload_sched.cpsat.sizing import is_fixed
from overload_sched.engines.bending.earliest import at_the_earliest
from overload_sched.engines.board import Board
from overload_sched.engines.native.precheck import precheck
from overload_sched.errors import InputError, did_you_mean, plural, quoted
from overload_sched.problem.check.placement import Given, Placement
from overload_sched.problem.goals import for_least_overtime, with_goal
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import whole
from overload_sched.problem.model.figures import exact
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.coarse import coarsened
from overload_sched.problem.numeric.indexed import BENDING, Schedule
from overload_sched.problem.numeric.timing import link_windows
from overload_sched.problem.result import Progress, Result
from overload_sched.solving import summaries
from overload_sched.solving.cores import usable_cores
from overload_sched.solving.forms import Form
from overload_sched.solving.portfolio import PORTFOLIOS, bound_by_flow, work_on
from overload_sched.solving.tidy import PLAN_SHARE, has_plan, tidy

ENGINES = tuple(PORTFOLIOS)
_LEAST_SEARCH = 1e-5  # seconds for each task, in which the searches would have moved each a few times
_COARSE_SHARE = 0.7
_FORM_SHARES, _WHOLE_SHARE = (0.3, 0.55), 0.75  # whole and in pieces, or whole alone
_MOST_CUT = 300  # tasks. With more, the reshaper makes better use of the time that the pieces would take
_FORM_SECONDS, _LEAST_FORM = 5e-3, 0.3  # at most, times the square of the tasks that they can move; and at least
_TIES_SHARE = 0.1  # of the time limit, kept for the least overtime among the best schedules for a goal
_FROZEN_SHARE = 0.25  # and for a search within the summary tasks
_LONGEST_ASIDE = 60.0  # seconds
_PRECHECK_SHARE = 0.15
_PRECHECK_SECONDS = 0.1, 10.0  # the least and the most
_PRECHECK_ITEM = 1e-4  # seconds for each task and link. With less it would not get as far as the resources


def solve(
    problem: Problem,
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    *,
    warm_start: "Given | None" = None,
    on_improvement: Callable[[Progress], object] | None = None,
    stop: threading.Event | None = None,
    explain: bool = True,
    goal: str | None = None,
    keep_max: bool = False,
    keep_horizon: bool = False,
) -> Result:
    """The cheapest schedule that is found in `time_limit` seconds, checked, with a proof or a bound.

    `warm_start` is an earlier result, or starts by name; it need not be complete or valid. `on_improvement` is called,
    from any thread, with each better schedule or bound, and ends the solve by returning true, as setting `stop` does.
    With `explain`, an infeasible result gets a small conflict and changes that would work. `goal` is as for `read`.
    The goal "finish" allows no overload unless `keep_max`, and passes the horizon unless `keep_horizon`.
    """
    began = time.monotonic()
    if not isinstance(problem, Problem):
        raise InputError(
            f"must be a Problem, not {type(problem).__name__}. To solve a file, read() it first", "problem"
        )
    workers, seed = vet_settings(time_limit, workers, seed, engine)
    kept = {each.name for each in problem.resources if keep_max and each.max is not None}
    problem, said = with_goal(problem, problem.goal if goal is None else goal, keep_max=kept, keep_horizon=keep_horizon)
    board = Board(problem, float(time_limit), seed, began=began, stop=stop, on_improvement=on_improvement)
    board.warnings += said
    start_from(board, warm_start)
    others = search(board, workers, engine)
    if board.callback_error is not None:
        raise board.callback_error
    explanation = _explanation(board, workers, engine) if board.infeasible and explain else {}
    return summaries.truest(replace(board.result(), **explanation), others)


def search(board: Board, workers: int, engine: str) -> list[Placement]:
    """Runs the engines and tidies. Gives schedules that are dearer for the problem, but may be better for its plan."""
    problem, given = board.indexed.problem, board.best
    is_frozen, has_ties = summaries.has_frozen(problem), _has_ties(problem)
    with board.keeping_back(_FROZEN_SHARE if is_frozen else _TIES_SHARE * has_ties):
        run(board, workers, engine)
        if engine in ("auto", "local") and board.best is given and not board.proved and not board.is_stopped:
            _warn_if_unsearched(board)
        if board.callback_error is not None or board.best is None:
            return []
        has_ties = has_ties and any(map(any, board.best.verdict.overload.values()))
        with board.surviving("Tidying"):
            tidy(board, engine)
    others: list[Placement] = []
    if has_ties and not board.out_of_time():
        with board.surviving("The search for less overtime"):
            ties = for_least_overtime(problem, board.best.verdict.cost or 0, board.best.verdict.overload)
            if found := _aside(board, ties, Placement.of(board.snapshot()), workers, engine):
                board.offer(board.indexed.numbered(*found), ties_win=True)
    elif is_frozen and not board.out_of_time():
        with board.surviving("The search within the summary tasks"):
            if found := _aside(board, *summaries.confined(summaries.truest(board.snapshot())), workers, engine):
                others.append(summaries.restored(found, problem))
    return others


def _has_ties(problem: Problem) -> bool:
    """Whether schedules that answer the goal equally well may differ in overload."""
    return problem.goal == "peak" or (problem.goal == "finish" and any(k.max != k.ideal for k in problem.resources))


def _aside(board: Board, problem: Problem, start: Placement, workers: int, engine: str) -> Placement | None:
    """The best schedule of a related problem, in some of the time that is left."""
    side = board.sibling(problem, min(board.time_limit * _FROZEN_SHARE, _LONGEST_ASIDE), any_schedule=False)
    side.hint = side.indexed.numbered(*start)
    side.suggest(side.hint)
    side.is_refining = True
    run(side, workers, engine)
    tidy(side, engine)
    return Placement.of(side.result()) if side.best else None


def vet_settings(time_limit: float, workers: int | None, seed: int, engine: str) -> tuple[int, int]:
    """Refuses senseless settings, and gives the number of workers and the seed."""
    if isinstance(time_limit, bool) or not isinstance(time_limit, numbers.Real) or not time_limit > 0:
        raise InputError(f"must be a number of seconds above 0, not {quoted(time_limit)}", "time_limit")
    if engine not in ENGINES:
        cure = did_you_mean(engine, ENGINES) or f" The engines are {', '.join(ENGINES)}."
        raise InputError(f"there is no engine {quoted(engine)}.{cure}", "engine")
    count = usable_cores() if workers is None else _setting("workers", workers, 1, limits.WORKERS)
    return count, _setting("seed", seed, -(2**64), 2**64)


def _setting(name: str, value: object, low: int, high: int) -> int:
    try:
        return whole(value, low, high)
    except InputError as error:
        raise InputError(error.cause, name) from None


def _warn_if_unsearched(board: Board) -> None:
    count = len(board.indexed.tasks)
    if board.remaining() <= PLAN_SHARE * board.time_limit and board.searched < _LEAST_SEARCH * count:
        outcome = "nothing has been moved" if board.best else "there is no schedule yet"
        activities = plural(count, "activity", "activities")
        board.warn(f"The time ran out before {activities} could be searched, so {outcome}. Allow more time.")


def start_from(board: Board, warm_start: "Given | None") -> None:
    """Puts the present plan and the warm start on the board if they are valid, so that the result is never worse."""
    indexed, given = board.indexed, []
    if has_plan(indexed):
        given.append(indexed.numbered({}, {}))
    if warm_start is not None and any(earlier := Placement.of(warm_start, "warm_start")):
        bound = limits.MAGNITUDE
        starts = {
            name: _setting(f"warm_start[{quoted(name)}]", at, -bound, bound) for name, at in earlier.starts.items()
        }
        given.append(indexed.numbered(*earlier._replace(starts=starts)))
    for schedule in given:
        board.hint = schedule
        board.suggest(schedule)


def run(board: Board, workers: int, engine: str = "auto") -> None:
    """Works on the board until it is done."""
    size = len(board.indexed.tasks) + len(board.indexed.links)
    size += sum(task.latest_end - task.earliest for task in board.indexed.tasks if task.bends)
    is_affordable = _PRECHECK_ITEM * size <= _precheck_seconds(board)
    if is_affordable:
        _precheck(board)
    if board.done():
        return
    if (windows := link_windows(board.indexed)) is None:
        if not is_affordable:  # for its reasons
            _precheck(board)
        board.prove_infeasible()
        return
    board.indexed = board.indexed.within(windows)
    is_tidied = has_plan(board.indexed) or 0.3 * bool(board.indexed.features & BENDING)
    if board.indexed.tasks:
        with board.keeping_back(PLAN_SHARE * is_tidied * (not board.any_schedule)):
            if engine in ("auto", "local") and board.indexed.features & BENDING:
                bound_by_flow(board)
                with board.surviving("The search in rigid forms"):
                    _run_forms(board, workers)
            elif engine in ("auto", "local") and not board.any_schedule:
                with board.surviving("The search in longer slots"):
                    _run_coarse(board, workers, engine)
            if not board.done():
                work_on(board, workers, engine)
    elif (verdict := board.judge(nothing := board.indexed.numbered({}, {}))).valid:
        board.raise_bound(board.offer(nothing))
    else:
        board.prove_infeasible(verdict.breaches)


def _run_coarse(board: Board, workers: int, engine: str) -> None:
    """Spends most of the time on the problem in longer slots, if it has such a form, so that the rest only refines."""
    if (coarse := coarsened(board.indexed.problem)) is None:
        return

    passed: Schedule | None = None

    def pass_on(progress: Progress) -> bool:
        nonlocal passed
        if side.best is not None and side.best.schedule is not passed:
            passed, board.is_refining = side.best.schedule, True
            board.hint = passed._replace(starts=coarse.fine_starts(board.indexed.problem, passed.starts))
            board.suggest(board.hint)
        if coarse.is_exact:
            board.raise_bound(math.ceil(exact(progress.lower_bound) * board.indexed.problem.scales.cost))
        return board.done()

    side = board.for_variant(coarse.problem, board.time_limit * (1 if coarse.is_exact else _COARSE_SHARE), pass_on)
    start_from(side, None)
    run(side, workers, engine)
    board.searched += side.searched
    board.warnings, board.counted = board.warnings + side.warnings, side.counted
    if side.callback_error is not None:
        raise side.callback_error


def _run_forms(board: Board, workers: int) -> None:
    """The tuned searches place the tasks whole, and then in pieces. On a small problem that takes only a moment."""
    tasks = board.indexed.tasks
    rigid = sum(not (task.effort or is_fixed(task)) for task in tasks)
    seconds = min(board.remaining() * rigid / len(tasks), _FORM_SECONDS * rigid**2)
    is_cut = rigid <= _MOST_CUT and "split" in board.indexed.features
    for cutting, share in zip((False, True), _FORM_SHARES if is_cut else [_WHOLE_SHARE], strict=False):
        if board.done() or seconds < _LEAST_FORM:
            return
        start = board.best.schedule if board.best else at_the_earliest(board.indexed)
        form = Form(board.indexed.problem, board.indexed.named(start), cutting=cutting)
        side = board.sibling(form.problem, seconds * share, any_schedule=board.any_schedule)
        side.hint, side.bound = side.indexed.numbered(*form.start) if board.best else None, board.bound
        if side.hint:
            side.suggest(side.hint)
        run(side, workers, "local")
        board.searched += side.searched
        if side.best:
            board.is_refining = True
            board.suggest(board.indexed.numbered(*form.restored(side.indexed.named(side.best.schedule))))


def _precheck_seconds(board: Board) -> float:
    least, most = _PRECHECK_SECONDS
    share = _PRECHECK_SHARE if board.best is None else _PRECHECK_SHARE / 4  # then there is no conflict to find
    return min(most, max(least, share * board.time_limit))


def _precheck(board: Board) -> None:
    if board.done():
        return
    with board.surviving("The pre-check"):
        found = precheck(board.indexed, _precheck_seconds(board), board.done)
        if found.conflict:
            board.prove_infeasible(found.conflict, found.overfull)
        else:
            board.raise_bound(found.lower_bound)
            board.indexed = board.indexed.within(found.windows)


def _explanation(board: Board, workers: int, engine: str) -> dict[str, Any]:
    from overload_sched.explain import explain

    def search(side: Board, workers: int) -> None:
        run(side, workers, "auto" if engine == "local" else engine)

    with board.surviving("The explanation"):
        conflict, suggestions = explain(board, workers, search)
        sentences, cures = [each.sentence for each in suggestions], [each.cure for each in suggestions]
        return {"conflict": conflict, "suggestions": sentences, "cures": cures}
    return {}
