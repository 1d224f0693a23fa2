"""Overload and costs by start against published results, tight projects with no overload, and projects in minutes."""

from collections.abc import Iterator
from itertools import islice

import pandas as pd

from benchmarks import cases
from benchmarks.rivalry import never_dearer, side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, all_of

# A peer takes one case in so many, as it uses the whole limit on most. The textbook model has no costs by start.
PEER_STEPS = {
    "cp-sat": {"tight": 5, "overtime j30": 10, "overtime j120": 2, "minutes": 4},
    "release-0.1": {"overtime j120": 1},
}


def measure(settings: Settings) -> Iterator[Run]:
    hours = list(islice(cases.projects(), 1, 17, 5))
    experiments = {
        "tight": list(cases.tight_projects()),
        "overtime j30": list(cases.overtimes("j30")),
        "overtime j120": list(cases.overtimes("j120")),
        "wet": list(cases.wet()),
        "hours": hours,
        "minutes": list(map(cases.in_minutes, hours)),
    }
    for name in settings.solvers:
        with Solver(name) as solver:
            for experiment, step in PEER_STEPS.get(name, dict.fromkeys(experiments, 1)).items():
                for case in settings.sample(experiments[experiment][::step], 20):
                    yield solver.run(experiment, case, settings.limit, settings.workers)


def _against_release(ours: pd.DataFrame, theirs: pd.DataFrame) -> Iterator[Target]:
    if len(theirs):
        change = (ours.set_index("case")["cost"] / theirs.set_index("case")["cost"]).mean() - 1
        yield Target("overtime, j120: mean cost against release 0.1", "at most -4%", f"{change:+.1%}", change <= -0.04)


def report(runs: pd.DataFrame) -> Report:
    names = ("tight", "overtime j30", "overtime j120", "wet", "hours", "minutes")
    ours = runs[runs["solver"] == PRODUCT]
    tight, j30, j120, wet, hours, minutes = (ours[ours["experiment"] == name] for name in names)
    zero, proved, share = (tight["cost"] == 0).sum(), wet["closed"].sum(), (j120["cost"] / j120["reference"]).mean()
    ratio = (minutes["cost"].to_numpy() / (60 * hours["cost"].to_numpy())).max()
    targets = [
        Target("tight: no overload", "nine in ten", f"{zero} of {len(tight)}", zero >= 0.9 * len(tight)),
        all_of("overtime, j30: the optimum reached", j30["cost"] <= j30["reference"]),
        all_of("overtime, j30: proved", j30["closed"]),
        all_of("overtime, j120: no dearer than published", j120["cost"] <= j120["reference"]),
        Target("overtime, j120: mean cost over the published", "", f"{share:.2f}"),
        *_against_release(j120, runs[runs["solver"] == "release-0.1"]),
        all_of("costs by start: the optimum reached", wet["cost"] <= wet["reference"]),
        Target("costs by start: proved", "five", f"{proved} of {len(wet)}", proved >= 5),
        Target("in minutes against in hours, the worst", "at most 1.03 times", f"{ratio:.2f} times", ratio <= 1.03),
        *never_dearer(runs[(runs["experiment"] != "hours") & (runs["solver"] != "release-0.1")]),
    ]
    totals = pd.DataFrame(
        {
            "cases": experiment,
            "solver": name,
            "schedules": f"{rows['cost'].count()} of {len(rows)}",
            "at the published cost or below": (rows["cost"] <= rows["reference"]).sum(),
            "proved": rows["closed"].sum(),
        }
        for experiment in names[:4]
        for name, rows in runs[runs["experiment"] == experiment].groupby("solver", sort=False)
    )
    return Report(
        targets, [totals], cases=side_by_side(runs[runs["experiment"].isin(["overtime j120", "wet", "minutes"])])
    )
