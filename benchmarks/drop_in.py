"""The drop-in as an engineer uses it: a plain model of their own, and CP-SAT with its default settings."""

import math
import time

from ortools.sat.python import cp_model

from benchmarks.peers.plain import Claim, Plain
from overload_sched import Problem
from overload_sched.cpsat import add_hints, add_soft_cumulative_sum

_HINTS_SHARE = 0.2  # of the time limit


def solve(problem: Problem, time_limit: float, workers: int, hinted: bool) -> Claim:
    deadline = time.monotonic() + time_limit
    plain, model = Plain.of(problem), cp_model.CpModel()
    starts = [model.new_int_var(0, plain.horizon - duration, "") for duration in plain.durations]
    intervals = [model.new_fixed_size_interval_var(*pair, "") for pair in zip(starts, plain.durations, strict=True)]
    for before, after in plain.links:
        model.add(starts[after] >= starts[before] + plain.durations[before])
    softs = [
        add_soft_cumulative_sum(
            model,
            [intervals[k] for k in crew.demands],
            list(crew.demands.values()),
            crew.ideal,
            crew.max,
            plain.horizon,
            bucket=resource.bucket or 1,
            penalty=resource.penalty,
        )
        for crew, resource in zip(plain.crews, problem.resources, strict=True)
    ]
    model.minimize(sum(soft.cost for soft in softs))
    if hinted:
        add_hints(model, softs, _HINTS_SHARE * time_limit, workers)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = max(0.001, deadline - time.monotonic())
    found = solver.solve(model) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    schedule = dict(zip(plain.names, map(solver.value, starts), strict=True)) if found else None
    return Claim(schedule, math.ceil(solver.best_objective_bound - 1e-6))
