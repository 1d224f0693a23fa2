"""Weeks and projects of the same kinds as the published ones, drawn with a seed that tuning does not use."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.runs import Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, all_of, figure, within

SEED = 2011


def measure(settings: Settings) -> Iterator[Run]:
    with Solver() as solver:
        for case in settings.sample(cases.fresh_weeks(SEED), 5):
            yield solver.run("weeks", case, settings.limit, settings.workers)
        for case in settings.sample(cases.fresh_projects(SEED, avoiding=cases.fresh_projects()), 3):
            yield solver.run("projects", case, settings.limit, settings.workers)


def report(runs: pd.DataFrame) -> Report:
    weeks, projects = (runs[runs["experiment"] == name] for name in ("weeks", "projects"))
    gap = projects["gap"].mean()
    targets = [
        all_of("weeks closed", weeks["closed"]),
        within("the slowest week", weeks["seconds"].max(), 1, bool(weeks["closed"].all())),
        within("the median week", weeks["seconds"].median(), 0.02),
        all_of("projects with a schedule", projects["cost"].notna()),
        Target("the projects' mean gap", "at most 40%", f"{gap:.1%}", gap <= 0.4),
    ]
    columns = {
        "project": projects["case"],
        "status": projects["status"],
        "cost": projects["cost"].map(figure),
        "bound": projects["bound"].map(figure),
    }
    return Report(targets, [pd.DataFrame(columns)])
