"""Each solver in a long-lived process of its own, and the checker's judgement of what it claims."""

import multiprocessing
import tempfile
import time
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any, Self

from benchmarks.cases import Case, project
from benchmarks.generated import office
from benchmarks.peers.plain import Claim
from benchmarks.runs import PRODUCT, Run
from benchmarks.serving import EFFORT_PEERS, GOAL_PEERS, PEERS, PLAN_PEERS, RELEASES, serve
from overload_sched import check, generate
from overload_sched.problem.goals import with_goal

SOLVERS = (PRODUCT, *PEERS, *GOAL_PEERS, *PLAN_PEERS, *EFFORT_PEERS, *RELEASES)
GRACE_SECONDS = 5  # past one and a half times the limit


class Solver:
    """Imports, and unless `cold` two short solves, come before any clock starts."""

    def __init__(self, name: str = PRODUCT, engine: str = "auto", cold: bool = False) -> None:
        self.name, self._engine, self._cold = name, engine, cold
        self._child: tuple[BaseProcess, Connection] | None = None
        self._scratch = tempfile.TemporaryDirectory()  # a process that is killed cannot tidy up

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._kill()
        self._scratch.cleanup()

    def run(self, experiment: str, case: Case, limit: float, workers: int) -> Run:
        _, pipe = self._child or self._start(workers)
        about: dict[str, Any] = {"solver": self.name, "limit": limit, "workers": workers, "reference": case.reference}
        began = time.perf_counter()
        try:
            pipe.send((case.problem, limit, workers))
            if pipe.poll(1.5 * limit + GRACE_SECONDS):
                claim, measured = pipe.recv()
                return Run(experiment, case.name, **judged(case, claim), **about, **measured)
            status = "killed"
        except (EOFError, OSError):
            status = "crashed"
        seconds = time.perf_counter() - began
        self._kill()
        return Run(experiment, case.name, status, seconds, **about)

    def _start(self, workers: int) -> tuple[BaseProcess, Connection]:
        warm_up = [] if self._cold else [generate(seed=1), project("j30/j30_13_1.rcp", 50, "linear").problem]
        if self.name in EFFORT_PEERS:
            warm_up = [office(size=20).problem]
        if self.name in GOAL_PEERS:
            warm_up = [with_goal(problem, "finish")[0] for problem in warm_up]
        context = multiprocessing.get_context("spawn")
        pipe, far_end = context.Pipe()
        arguments = far_end, self.name, self._engine, warm_up, workers, self._scratch.name
        process = context.Process(target=serve, args=arguments)
        process.start()
        far_end.close()
        self._child = process, pipe
        try:
            pipe.recv()
        except EOFError:
            raise RuntimeError(f"{self.name} did not start; its own message is above") from None
        return self._child

    def _kill(self) -> None:
        if self._child is not None:
            process, pipe = self._child
            process.kill()
            process.join()
            pipe.close()
            self._child = None


def judged(case: Case, claim: Claim) -> dict[str, Any]:
    """The status, cost and bound. The cost is the checker's, and a claim that it or the reference refutes is wrong."""
    known = [case.reference] if isinstance(case.reference, int) else []
    cost = None
    if claim.starts is not None:
        verdict = check(case.problem, claim.starts, claim.modes, claim.chosen, None, claim.pieces, claim.efforts)
        if verdict.breaches or verdict.cost is None:
            return {"status": "wrong"}
        cost = verdict.cost
        known.append(cost)
    if known and (claim.infeasible or claim.bound > min(known)):
        return {"status": "wrong"}
    if claim.infeasible:
        return {"status": "infeasible"}
    status = "unknown" if cost is None else "optimal" if cost == claim.bound else "feasible"
    return {"status": status, "cost": cost, "bound": claim.bound}
