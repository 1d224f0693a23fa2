"""Weeks and projects of the same kinds as the published ones, drawn with a seed that tuning does not use."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.runs import Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, all_of, figure, within
from overload_sched import generate

SEED = 2011
HARD_WEEK = 2_000_250  # has no schedule, which no bound on its work shows


def measure(settings: Settings) -> Iterator[Run]:
    hard = generate(seed=HARD_WEEK)
    with Solver() as solver:
        yield solver.run("hard week", cases.Case(hard.name, hard), settings.limit, settings.workers)
        for case in settings.sample(cases.fresh_weeks(SEED, 600, 400), 50):
            yield solver.run("weeks", case, settings.limit, settings.workers)
        for case in settings.sample(cases.fresh_projects(SEED, avoiding=cases.fresh_projects()), 3):
            yield solver.run("projects", case, settings.limit, settings.workers)


def report(runs: pd.DataFrame) -> Report:
    hard, weeks, projects = (runs[runs["experiment"] == name] for name in ("hard week", "weeks", "projects"))
    gap = projects["gap"].mean()
    targets = [
        all_of("weeks closed", weeks["closed"]),
        within("the slowest week", weeks["seconds"].max(), 1, bool(weeks["closed"].all())),
        within("the median week", weeks["seconds"].median(), 0.02),
        within(f"`generate(seed={HARD_WEEK})` closed", hard["seconds"].max(), 10, bool(hard["closed"].all())),
        all_of("projects with a schedule", projects["cost"].notna()),
        Target("the projects' mean gap", "at most 20%", f"{gap:.1%}", gap <= 0.2),
    ]
    columns = {
        "project": projects["case"],
        "status": projects["status"],
        "cost": projects["cost"].map(figure),
        "bound": projects["bound"].map(figure),
    }
    return Report(targets, cases=pd.DataFrame(columns))
