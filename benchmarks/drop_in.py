"""The drop-in as an engineer uses it: a plain model of their own, and CP-SAT with its default settings."""

import time

from ortools.sat.python import cp_model

from benchmarks.peers.plain import Claim, Plain
from benchmarks.peers.textbook import linked_tasks, solved
from overload_sched import Problem
from overload_sched.cpsat import add_hints, add_soft_cumulative_sum

_HINTS_SHARE = 0.2  # of the time limit


def solve(problem: Problem, time_limit: float, workers: int, hinted: bool) -> Claim:
    deadline = time.monotonic() + time_limit
    plain, model = Plain.of(problem), cp_model.CpModel()
    starts, intervals = linked_tasks(model, plain, [range(plain.horizon - each + 1) for each in plain.durations])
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
    return solved(model, plain, starts, deadline, workers)
