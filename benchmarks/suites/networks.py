"""The earliest finish of large networks: portfolios, wide ones, those with maximum lags and those with budgets."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.rivalry import by_case, mean_excess, never_dearer, side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target

MOST = {"mplib": 0, "rg300": 0.007, "ubo": 0.02, "mmlib": 0.015}
PEERS_STEP = 3


def measure(settings: Settings) -> Iterator[Run]:
    chosen = list(settings.sample(cases.large_finishes(), 9))
    plain = [case for case in chosen if not case.problem.budgets]  # which no peer here can state
    for name in settings.solvers:
        with Solver(name) as solver:
            for case in chosen if name == PRODUCT else plain[:: 1 if settings.quick else PEERS_STEP]:
                yield solver.run("networks", case, settings.limit, settings.workers)


def report(runs: pd.DataFrame) -> Report:
    ours, lower, targets = by_case(runs)[PRODUCT], pd.Series(cases.large_bounds()), []
    for kind, most in MOST.items():
        rows = ours[ours.index.str.startswith(kind)]
        ratio = (rows["bound"].fillna(0) / lower).mean() - 1
        targets += [
            mean_excess(f"`{kind}`: mean finish against the best known", rows, most),
            Target(
                f"`{kind}`: mean bound against the best known bound", "at least -10%", f"{ratio:+.1%}", ratio >= -0.1
            ),
        ]
    return Report([*targets, *never_dearer(runs)], cases=side_by_side(runs))
