"""A time-indexed MIP, with a binary for each activity and start, on the SCIP and HiGHS that OR-Tools bundles."""

import math
import time
from datetime import timedelta
from typing import Literal

from ortools.math_opt.python import mathopt  # type: ignore[import-untyped]

from benchmarks.peers.plain import DAILY_LIMITS, Claim, Crew, Plain
from overload_sched import Problem

Pulses = list[dict[int, mathopt.Variable]]


def solve(problem: Problem, time_limit: float, workers: int, backend: Literal["scip", "highs"]) -> Claim:
    deadline = time.monotonic() + time_limit
    plain = Plain.of(problem)
    if not all(plain.windows):
        return Claim(infeasible=True)
    model = mathopt.Model()
    pulses = [{start: model.add_binary_variable() for start in window} for window in plain.windows]
    for choices in pulses:
        add_row(model, dict.fromkeys(choices.values(), 1), 1, 1)
    for before, after in plain.links:
        gap = {pulse: start for start, pulse in pulses[after].items()}
        gap |= {pulse: -start for start, pulse in pulses[before].items()}
        add_row(model, gap, least=plain.durations[before])
    for crew in plain.crews:
        overloads = [_overload(model, plain, crew, pulses, slot) for slot in range(plain.horizon)]
        for overload in overloads:
            model.objective.set_linear_coefficient(_squared(model, crew, overload) if crew.quadratic else overload, 1)
        if plain.ruled:
            _add_rules(model, plain, crew, overloads)

    seconds = timedelta(seconds=max(0.001, deadline - time.monotonic()))
    # Costs are whole, so a gap under 1 is a proof.
    parameters = mathopt.SolveParameters(time_limit=seconds, relative_gap_tolerance=0, absolute_gap_tolerance=0.99)
    if backend == "highs":  # SCIP keeps to one core, as its concurrent mode did no better in trials
        parameters.highs.int_options["threads"] = workers
    kind = mathopt.SolverType.HIGHS if backend == "highs" else mathopt.SolverType.GSCIP
    return _claim(plain, pulses, mathopt.solve(model, kind, params=parameters))


def _claim(plain: Plain, pulses: Pulses, result: mathopt.SolveResult) -> Claim:
    reasons = mathopt.TerminationReason
    if result.termination.reason in (reasons.INFEASIBLE, reasons.INFEASIBLE_OR_UNBOUNDED):
        return Claim(infeasible=True)
    bound = math.ceil(max(0.0, result.termination.objective_bounds.dual_bound) - 1e-4)
    if not result.has_primal_feasible_solution():
        return Claim(bound=bound)
    values = result.variable_values()
    starts = [next(start for start, pulse in choices.items() if values[pulse] > 0.5) for choices in pulses]
    return Claim(dict(zip(plain.names, starts, strict=True)), bound)


def add_row(
    model: mathopt.Model, terms: dict[mathopt.Variable, int], least: float = -math.inf, most: float = math.inf
) -> None:
    # Far quicker than building an expression, which matters as building counts in the limit.
    row = model.add_linear_constraint(lb=least, ub=most)
    for variable, coefficient in terms.items():
        row.set_coefficient(variable, coefficient)


def _overload(model: mathopt.Model, plain: Plain, crew: Crew, pulses: Pulses, slot: int) -> mathopt.Variable:
    overload = model.add_integer_variable(lb=0, ub=crew.max - crew.ideal)
    load = {pulses[k][start]: amount for k, amount in crew.demands.items() for start in plain.covering(k, slot)}
    add_row(model, load | {overload: -1}, most=crew.ideal)
    return overload


def _squared(model: mathopt.Model, crew: Crew, overload: mathopt.Variable) -> mathopt.Variable:
    """The chords between neighbouring squares are exact at whole numbers."""
    square = model.add_variable(lb=0)
    for level in range(crew.max - crew.ideal):
        add_row(model, {overload: 2 * level + 1, square: -1}, most=level * (level + 1))
    return square


def _add_rules(model: mathopt.Model, plain: Plain, crew: Crew, overloads: list[mathopt.Variable]) -> None:
    above = {level: [model.add_binary_variable() for _ in overloads] for level in DAILY_LIMITS}
    for overload, some, much in zip(overloads, above[0], above[1], strict=True):
        add_row(model, {overload: 1, some: -1, much: -max(0, crew.max - crew.ideal - 1)}, most=0)
        add_row(model, {much: 1, some: -1}, most=0)
    for level, most in DAILY_LIMITS.items():
        for day in plain.days():
            add_row(model, dict.fromkeys(above[level][day], 1), most=most)
    for pair in plain.boundaries():
        add_row(model, dict.fromkeys(above[0][pair], 1), most=1)
