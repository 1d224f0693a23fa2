"""A year, ten years, and 5,000 linked activities, each in a fresh process."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.runs import Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, duration, figure, within


def measure(settings: Settings) -> Iterator[Run]:
    for build, limits in ((cases.year, 1), (cases.ten_years, 3), (cases.linked, 2)):
        for seed in range(1 if settings.quick or build is cases.linked else 3):
            with Solver() as solver:
                yield solver.run(build.__name__, build(seed), limits * settings.limit, settings.workers)


def report(runs: pd.DataFrame) -> Report:
    year, decade, linked = (runs[runs["experiment"] == name] for name in ("year", "ten_years", "linked"))
    proved = [bool((rows["status"] == "optimal").all()) for rows in (year, decade)]
    ratio = decade["seconds"].median() / year["seconds"].median()
    growth = f"{ratio:.1f} times" + ("" if all(proved) else ", without a proof")
    first, halfway, last = linked[["first_cost", "halfway_cost", "cost"]].iloc[0]
    costs = f"{figure(first)} at first, {figure(halfway)} halfway, {figure(last)} at the end"
    targets = [
        within("a year proved optimal, the slowest", year["seconds"].max(), 2, proved[0]),
        Target("ten years against a year, medians", "at most 15 times", growth, all(proved) and ratio <= 15),
        _memory("ten years, peak memory", decade, 1_000),
        within("linked, the first schedule", linked["first_seconds"].max(), 5),
        Target("linked, the cost", "keeps falling", costs, first > halfway > last),
        _memory("linked, peak memory", linked, 2_000),
    ]
    columns = {
        "case": runs["case"],
        "limit": runs["limit"].map(duration),
        "status": runs["status"],
        "cost": runs["cost"].map(figure),
        "bound": runs["bound"].map(figure),
        "first schedule": runs["first_seconds"].map(duration),
        "time": runs["seconds"].map(duration),
        "peak MB": runs["megabytes"].map(figure),
    }
    return Report(targets, cases=pd.DataFrame(columns))


def _memory(what: str, rows: pd.DataFrame, most: int) -> Target:
    peak = rows["megabytes"].max(skipna=False)
    return Target(what, f"under {most:,} MB", f"{figure(peak)} MB", peak < most)
