"""Holds the engines' answers to one problem against each other, the checker, the propagators and the pre-check."""

from collections.abc import Callable, Iterator, Mapping

from overload_sched.engines.native.engine import propagated_cost
from overload_sched.engines.native.kernel import OutOfTimeError
from overload_sched.engines.native.precheck import Precheck, precheck
from overload_sched.errors import quoted
from overload_sched.problem.check.checker import check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.figures import exact, figure
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.result import Result


def contradictions(
    problem: Problem, results: Mapping[str, Result], seconds: float, done: Callable[[], bool] = lambda: False
) -> Iterator[tuple[str, str]]:
    """Each contradiction as the engine that it concerns and a sentence. `seconds` is for the pre-check."""
    valid: dict[str, tuple[float, Result]] = {}
    for engine, result in results.items():
        # A solve turns a refuted schedule or proof into a warning, and goes on.
        yield from ((engine, f"{engine} warns: {warning}") for warning in result.warnings)
        if result.cost is None:
            continue
        verdict = check(problem, result)
        if verdict.breaches or verdict.cost is None:
            yield engine, f"The schedule of {engine} fails the checker: {verdict.breaches[0]}"
            continue
        if verdict.cost != result.cost:
            yield engine, f"{engine} gives a cost of {result.cost:,}, and the checker {verdict.cost:,}."
        valid[engine] = verdict.cost, result
    if not valid:
        return

    least, finder = min((exact(cost), engine) for engine, (cost, _) in valid.items())
    for engine, result in results.items():
        bound = result.cost if result.status == "optimal" else result.lower_bound
        if result.status == "infeasible":
            yield engine, f"{engine} proves that no schedule exists, and {finder} has one that passes the checker."
        elif bound is not None and exact(bound) > least:
            yield (
                engine,
                f"{engine} proves a bound of {bound:,}, and {finder} has a schedule that costs {figure(least):,}.",
            )

    indexed = Indexed.of(problem)
    root = precheck(indexed, seconds, done)
    for engine, (cost, result) in valid.items():
        for sentence in _against_native(indexed, root, result, cost, done):
            yield engine, f"The schedule of {engine} is valid and costs {cost:,}, but {sentence}."


def _against_native(
    indexed: Indexed, root: Precheck, result: Result, cost: float, done: Callable[[], bool]
) -> Iterator[str]:
    schedule = indexed.numbered(*Placement.of(result))
    if root.conflict:
        yield "the pre-check proves that there is none"
    if root.lower_bound > indexed.scaled(cost):
        yield f"the pre-check's bound is {indexed.figure(root.lower_bound):,}"
    for activity, start, (first, last) in zip(indexed.problem.activities, schedule.starts, root.windows, strict=True):
        if activity.name in result.starts and not first <= start <= last:
            yield f"the pre-check removes the start {start} of {quoted(activity.name)}"
            break
    try:
        propagated = propagated_cost(indexed, schedule, done=done)
    except OutOfTimeError:
        return
    if propagated != indexed.scaled(cost):
        yield "the native propagators " + (
            "refuse it" if propagated is None else f"price it at {indexed.figure(propagated):,}"
        )
