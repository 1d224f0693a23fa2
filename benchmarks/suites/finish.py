"""The earliest finish of j120 projects, against the best published schedules and bounds."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.rivalry import by_case, each_solver, mean_excess, never_dearer, side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.suite import Report, Settings, Target


def measure(settings: Settings) -> Iterator[Run]:
    return each_solver("finish", settings.sample(cases.finishes(), 6), settings)


def report(runs: pd.DataFrame) -> Report:
    solvers, lower = by_case(runs), pd.Series(cases.finish_bounds())
    totals = pd.DataFrame(
        {
            "solver": name,
            "finish against the best known": f"{(rows['cost'] / rows['reference']).mean() - 1:+.2%}",
            "bound against the best known": f"{(rows['bound'] / lower).mean() - 1:+.2%}",
            "proved": f"{rows['closed'].sum()} of {len(rows)}",
        }
        for name, rows in solvers.items()
    )
    below = 1 - (solvers[PRODUCT]["bound"].fillna(0) / lower).mean()
    targets = [
        mean_excess("mean finish against the best known", solvers[PRODUCT], 0.007),
        Target("mean bound, below the best known bound", "at most 3%", f"{below:.2%}", below <= 0.03),
        *never_dearer(runs),
    ]
    return Report(targets, [totals], cases=side_by_side(runs))
