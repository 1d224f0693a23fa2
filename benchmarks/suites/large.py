"""Plans with calendars: three shapes of 4,000 tasks, the same from a seed that is kept out of tuning, and 40,000."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.cases import Case
from benchmarks.rivalry import by_case, mean_excess, never_dearer, side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, figure, within
from overload_sched import check

HELD_OUT = 7


def measure(settings: Settings) -> Iterator[Run]:
    limit, workers = settings.limit, settings.workers
    known = list(settings.sample(cases.large_plans(), 3))
    others = [] if settings.quick else list(cases.large_plans(seed=HELD_OUT))
    vast = cases.large_plan("portfolio", 4_000 if settings.quick else 40_000, 1)
    before = check(vast, {each.name: each.planned for each in vast.activities}).cost
    for name in settings.solvers:
        is_ours = not name.startswith("cp-sat")  # which cannot build a model of the largest in the time
        with Solver(name) as solver:
            yield from (solver.run("known", case, limit, workers) for case in known)
            yield from (solver.run("held out", case, limit, workers) for case in others * is_ours)
            for seconds in [limit] * is_ours + [10 * limit] * (name == PRODUCT):
                yield solver.run("vast", Case(f"{vast.name}, {seconds:g} s", vast, before), seconds, workers)


def report(runs: pd.DataFrame) -> Report:
    ours = by_case(runs)[PRODUCT]
    known, vast = (ours[ours["experiment"] == name] for name in ("known", "vast"))
    bounds = (known["bound"] / pd.Series(cases.large_bounds())).dropna()
    short, long = vast.iloc[0], vast.iloc[-1]
    targets = [
        mean_excess("4,000 tasks: mean cost against the best known", known, 0),
        Target(
            "the bound against the known one, the lowest", "at least 0.97", f"{bounds.min():.3f}", bounds.min() >= 0.97
        ),
        *(_left(row, most) for row, most in ((short, 0.35), (long, 0.24))),
        Target("the bound then, as a share of the cost", "at least 0.3", f"{1 - long['gap']:.2f}", long["gap"] <= 0.7),
        Target("peak memory", "under 2,000 MB", f"{figure(long['megabytes'])} MB", long["megabytes"] < 2_000),
        within(
            f"the time taken with a limit of {short['limit']:g} s",
            short["seconds"],
            max(1.1 * short["limit"], short["limit"] + 1),
        ),
        *never_dearer(runs),
    ]
    return Report(
        targets,
        cases=side_by_side(runs.assign(reference=runs["reference"].where(runs["experiment"] == "known")), "best known"),
    )


def _left(run: pd.Series, most: float) -> Target:
    share = run["cost"] / run["reference"]
    return Target(
        f"40,000 tasks: overload left after {run['limit']:g} s", f"at most {most:.0%}", f"{share:.1%}", share <= most
    )
