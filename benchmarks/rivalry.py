"""What several suites share: each solver on each case, and a table of them side by side."""

from collections.abc import Iterable, Iterator

import pandas as pd

from benchmarks.cases import Case
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import Solver
from benchmarks.suite import Settings, Target, figure


def each_solver(experiment: str, cases: Iterable[Case], settings: Settings) -> Iterator[Run]:
    cases = list(cases)
    for name in settings.solvers:
        with Solver(name) as solver:
            for case in cases:
                yield solver.run(experiment, case, settings.limit, settings.workers)


def by_case(runs: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return {str(name): rows.set_index("case") for name, rows in runs.groupby("solver", sort=False)}


def mean_excess(what: str, ours: pd.DataFrame, most: float) -> Target:
    """Against the reference. A case with no schedule misses the target."""
    excess = (ours["cost"] / ours["reference"]).mean(skipna=False) - 1
    return Target(what, f"at most {most:+.1%}", f"{excess:+.2%}", excess <= most)


def never_dearer(runs: pd.DataFrame) -> Iterator[Target]:
    solvers = by_case(runs)
    ours = solvers.pop(PRODUCT)["cost"].fillna(float("inf"))
    for name, rows in solvers.items():
        lost = ours.index[ours > rows["cost"].reindex(ours.index)]
        yield Target(f"cases where {name} does better", "none", ", ".join(lost) or "none", not len(lost))


def cost_and_bound(runs: pd.DataFrame) -> "pd.Series[str]":
    return runs["cost"].map(figure) + " / " + runs["bound"].map(figure)


def side_by_side(runs: pd.DataFrame, reference: str = "published") -> pd.DataFrame:
    solvers = by_case(runs)
    known = solvers.get(PRODUCT, next(iter(solvers.values())))["reference"]
    table = pd.DataFrame({reference: known.map(figure)} if known.notna().any() else {}, index=known.index)
    for name, rows in solvers.items():
        table[name] = cost_and_bound(rows)
    return table.fillna("not run").rename_axis("case: cost / bound").reset_index()
