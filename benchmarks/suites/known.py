"""Cases with published answers: the paper's own, and the j30 makespans; and one large project."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.cases import Case
from benchmarks.runs import Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, all_of, duration, figure
from overload_sched import read
from overload_sched.problem.edits import with_horizon

SHORT_LIMIT = 0.25


def measure(settings: Settings) -> Iterator[Run]:
    with Solver() as solver:
        for case in cases.authors():
            yield solver.run("authors", case, settings.limit, settings.workers)
        for case in settings.sample(cases.makespans(), 20):
            yield solver.run("makespan", case, settings.limit, settings.workers)
            shorter = Case(case.name, with_horizon(case.problem, case.problem.horizon - 1))
            yield solver.run("shorter", shorter, SHORT_LIMIT, settings.workers)
        large = Case("j120_27_1", read(cases.SHARED / "psplib" / "j120" / "j120_27_1.rcp", horizon=92))
        yield solver.run("large", large, settings.limit, settings.workers)


def report(runs: pd.DataFrame) -> Report:
    names = ("authors", "makespan", "shorter", "large")
    authors, exact, shorter, large = (runs[runs["experiment"] == name] for name in names)
    solved, cost = (exact["cost"] == 0).sum(), large["cost"].max()
    times = f"median {duration(exact['seconds'].median())}, slowest {duration(exact['seconds'].max())}"
    refuted = (shorter["cost"] == 0) | shorter["status"].isin(["wrong", "killed", "crashed"])
    return Report(
        [
            all_of("the paper's cases at their optima", authors["closed"] & (authors["cost"] == authors["reference"])),
            Target(
                "j30 at the optimal makespan: cost 0",
                "all but 2",
                f"{solved} of {len(exact)}; {times}",
                solved >= len(exact) - 2,
            ),
            all_of(f"j30 with one slot less, {SHORT_LIMIT:g} s: never cost 0", ~refuted),
            Target("j120_27_1 at horizon 92, no max: cost", "under 420", figure(cost), cost < 420),
        ]
    )
