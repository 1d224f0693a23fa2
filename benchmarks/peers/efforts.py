"""Efforts by person and slot, on HiGHS or CP-SAT. Without links and choices it is a linear program."""

import math
import time
from collections import defaultdict
from datetime import timedelta
from itertools import pairwise
from typing import Any, Literal

from ortools.math_opt.python import mathopt  # type: ignore[import-untyped]

from benchmarks.peers.mip import add_row
from benchmarks.peers.plain import Claim
from overload_sched import Problem


def solve(problem: Problem, time_limit: float, workers: int, backend: Literal["cp-sat", "highs"]) -> Claim:
    deadline, model = time.monotonic() + time_limit, mathopt.Model()
    is_linear = (
        backend == "highs" and not problem.precedences and all(not k.effort.among[1:] for k in problem.activities)
    )
    hours: dict[str, dict[tuple[str, int], Any]] = {}
    loads: dict[tuple[str, int], dict[Any, int]] = defaultdict(dict)
    for each in problem.activities:
        effort, slots = each.effort, range(each.release, each.due)
        own = hours[each.name] = {
            (who, slot): model.add_variable(lb=0, ub=effort.most, is_integer=not is_linear)
            for who in effort.among
            for slot in slots
        }
        for cell, variable in own.items():
            loads[cell][variable] = 1
        add_row(model, dict.fromkeys(own.values(), 1), effort.amount, effort.amount)
        for who in effort.among if effort.among[1:] else ():
            add_row(model, {own[who, slot]: 1 for slot in slots} | {model.add_binary_variable(): -effort.amount}, 0, 0)
    ideals, most = {k.name: k.ideal for k in problem.resources}, {k.name: k.effort.most for k in problem.activities}
    for (who, _), load in loads.items():
        overload = model.add_variable(lb=0, ub=sum(k.upper_bound for k in load), is_integer=not is_linear)
        model.objective.set_linear_coefficient(overload, 1)
        add_row(model, load | {overload: -1}, most=ideals[who])
    for link in problem.precedences:
        before, after = hours[link.before], hours[link.after]
        shared = range(min(slot for _, slot in after), max(slot for _, slot in before) + 1)
        handed_over = {slot: model.add_binary_variable() for slot in shared}
        for one, following in pairwise(handed_over.values()):
            add_row(model, {one: 1, following: -1}, most=0)
        for slot, is_over in handed_over.items():
            work = [{variable: 1 for (_, at), variable in own.items() if at == slot} for own in (before, after)]
            add_row(model, work[0] | {is_over: most[link.before]}, most=most[link.before])
            add_row(model, work[1] | {is_over: -most[link.after]}, most=0)
    seconds = timedelta(seconds=max(0.001, deadline - time.monotonic()))
    parameters = mathopt.SolveParameters(time_limit=seconds, relative_gap_tolerance=0, absolute_gap_tolerance=0.99)
    if backend == "highs":
        parameters.highs.int_options["threads"] = workers
    else:
        parameters.threads = workers
    kind = mathopt.SolverType.HIGHS if backend == "highs" else mathopt.SolverType.CP_SAT
    return _claim(hours, mathopt.solve(model, kind, params=parameters))


def _claim(hours: dict[str, dict[tuple[str, int], Any]], result: mathopt.SolveResult) -> Claim:
    bound = math.ceil(max(0.0, result.termination.objective_bounds.dual_bound) - 1e-4)
    if not result.has_primal_feasible_solution():
        return Claim(bound=bound)
    values, starts, efforts = result.variable_values(), {}, {}
    for name, own in hours.items():
        done = {cell: round(values[variable]) for cell, variable in own.items() if values[variable] > 0.5}
        (who, starts[name]), (_, last) = min(done), max(done)
        efforts[name] = {"resource": who, "load": [done.get((who, k), 0) for k in range(starts[name], last + 1)]}
    return Claim(starts, bound, efforts=efforts)
