"""IBM's CP Optimizer, for the finish. Its community edition takes about 140 intervals."""

import math
import shutil
import sys
import time
from pathlib import Path

from docplex.cp.model import CpoModel

from benchmarks.peers.plain import Claim, Plain
from overload_sched import Problem


def solve(problem: Problem, time_limit: float, workers: int) -> Claim:
    deadline, plain, model = time.monotonic() + time_limit, Plain.of(problem), CpoModel()
    tasks = [model.interval_var(size=duration, end=(0, plain.horizon)) for duration in plain.durations]
    model.add([model.end_before_start(tasks[before], tasks[after]) for before, after in plain.links])
    for crew in (crew for crew in plain.crews if crew.demands):
        model.add(model.sum(model.pulse(tasks[k], amount) for k, amount in crew.demands.items()) <= crew.max)
    model.minimize(model.max(model.end_of(task) for task in tasks))
    program = shutil.which("cpoptimizer", path=Path(sys.executable).parent) or "cpoptimizer"
    result = model.solve(
        TimeLimit=max(0.001, deadline - time.monotonic()), Workers=workers, LogVerbosity="Quiet", execfile=program
    )
    if not result:
        return Claim(infeasible=result.get_solve_status() == "Infeasible")
    starts = {name: result.get_var_solution(task).get_start() for name, task in zip(plain.names, tasks, strict=True)}
    return Claim(starts, math.ceil(result.get_objective_bound() - 1e-6))
