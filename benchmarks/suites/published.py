"""Overload and costs by start against published results, tight projects with no overload, and projects in minutes."""

from collections.abc import Iterator
from itertools import islice

import pandas as pd

from benchmarks import cases
from benchmarks.rivalry import side_by_side
from benchmarks.runs import Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, all_of


def measure(settings: Settings) -> Iterator[Run]:
    hours = list(islice(cases.projects(), 1, 17, 5))
    experiments = {
        "tight": cases.tight_projects(),
        "overtime j30": islice(cases.overtimes("j30"), 0, None, 4),
        "overtime j120": islice(cases.overtimes("j120"), 0, None, 3),
        "wet": cases.wet(),
        "hours": hours,
        "minutes": map(cases.in_minutes, hours),
    }
    with Solver() as solver:
        for experiment, each in experiments.items():
            for case in settings.sample(each, 6):
                yield solver.run(experiment, case, settings.limit, settings.workers)


def report(runs: pd.DataFrame) -> Report:
    names = ("tight", "overtime j30", "overtime j120", "wet", "hours", "minutes")
    tight, j30, j120, wet, hours, minutes = (runs[runs["experiment"] == name] for name in names)
    zero, proved = (tight["cost"] == 0).sum(), wet["closed"].sum()
    ratio = (minutes["cost"].to_numpy() / (60 * hours["cost"].to_numpy())).max()
    targets = [
        Target(
            "j120 with 1% to spare: no overload", "nine in ten", f"{zero} of {len(tight)}", zero >= 0.9 * len(tight)
        ),
        all_of("overtime, j30: the optimum reached", j30["cost"] <= j30["reference"]),
        all_of("overtime, j30: proved", j30["closed"]),
        all_of("overtime, j120: no dearer than published", j120["cost"] <= j120["reference"]),
        Target("overtime, j120: mean cost over the published", "", f"{(j120['cost'] / j120['reference']).mean():.2f}"),
        all_of("costs by start: the optimum reached", wet["cost"] <= wet["reference"]),
        Target("costs by start: proved", "five", f"{proved} of {len(wet)}", proved >= 5),
        Target("in minutes against in hours, the worst", "at most 1.03 times", f"{ratio:.2f} times", ratio <= 1.03),
    ]
    return Report(targets, [side_by_side(pd.concat([j120, wet]))])
