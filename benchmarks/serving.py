"""The inside of a solver's process. It imports only that solver, so that the memory measured is the solver's own."""

import os
import tempfile
import time
from collections.abc import Callable
from functools import partial
from importlib import import_module
from importlib.util import find_spec
from multiprocessing.connection import Connection
from typing import Any

import overload_sched
from benchmarks.memory import peak_megabytes
from benchmarks.peers.plain import Claim
from benchmarks.suites import PRODUCT
from overload_sched import Problem, Progress

PEERS = {
    "cp-sat": ("textbook", {}),
    "scip": ("mip", {"backend": "scip"}),
    "highs": ("mip", {"backend": "highs"}),
    "choco": ("choco", {}),
}
DROP_INS = {"drop-in": False, "drop-in with hints": True}  # engines of the product, and whether each is hinted
RELEASES = {"release-0.1": ("release", {"commit": "4adec50"}), "release-0.2": ("release", {"commit": "f9ed622"})}
PLAN_PEERS = {"cp-sat-starts": ("starts", dict[str, str]())}
EFFORT_PEERS = {f"{backend}-efforts": ("efforts", {"backend": backend}) for backend in ("cp-sat", "highs")}
GOAL_PEERS = {"cp-sat-intervals": ("intervals", {}), "pyjobshop": ("jobshop", {})}
if find_spec("docplex"):
    GOAL_PEERS["cp-optimizer"] = ("optimizer", {})


def peer(name: str) -> Callable[[Problem, float, int], Claim]:
    module, options = (PEERS | GOAL_PEERS | PLAN_PEERS | EFFORT_PEERS | RELEASES)[name]
    return partial(import_module(f"benchmarks.peers.{module}").solve, **options)


def serve(pipe: Connection, name: str, engine: str, warm_up: list[Problem], workers: int, scratch: str) -> None:
    """Answers each `(problem, limit, workers)` with a claim and what was measured, until it is killed."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # some peers print
    tempfile.tempdir = scratch
    trace: list[tuple[float, int]] = []
    if name != PRODUCT:
        solve = peer(name)
    elif engine in DROP_INS:
        solve = partial(import_module("benchmarks.drop_in").solve, hinted=DROP_INS[engine])
    else:
        solve = partial(_product, overload_sched.solve, engine, trace)
    if warm_up and name == PRODUCT:
        import_module("overload_sched.engines.compiled").wait_until_ready()
    for problem in warm_up:
        solve(problem, 0.3, workers)
    pipe.send("ready")
    while True:
        problem, limit, workers = pipe.recv()
        trace.clear()
        began, cpu_began = time.perf_counter(), time.process_time()
        claim = solve(problem, limit, workers)
        measured: dict[str, Any] = {"seconds": time.perf_counter() - began}
        measured |= {"cpu_seconds": time.process_time() - cpu_began, "megabytes": peak_megabytes()}
        if trace:
            halfway = min((cost for at, cost in trace if at - began <= limit / 2), default=None)
            measured |= {"first_seconds": trace[0][0] - began, "first_cost": trace[0][1], "halfway_cost": halfway}
        pipe.send((claim, measured))


def _product(
    solve: Callable[..., Any], engine: str, trace: list[tuple[float, int]], problem: Problem, limit: float, workers: int
) -> Claim:
    def note(progress: Progress) -> None:
        if progress.cost is not None:
            trace.append((time.perf_counter(), progress.cost))

    result = solve(problem, limit, workers, engine=engine, on_improvement=note)
    starts = None if result.cost is None else result.starts
    rest = result.chosen, result.modes, result.pieces, result.efforts
    return Claim(starts, result.lower_bound or 0, result.status == "infeasible", *rest)
