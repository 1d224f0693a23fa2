"""Cost and bound against the time limit, and against the number of workers."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from benchmarks import cases
from benchmarks.rivalry import cost_and_bound
from benchmarks.runs import Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target

CASES = ("j30_13_6-linear", "j60_45_2-quadratic", "j120_47_1-quadratic")
SHARES = (0.1, 1, 6)  # of the time limit


def measure(settings: Settings) -> Iterator[Run]:
    with Solver() as solver:
        for case in settings.sample((case for case in cases.projects() if case.name in CASES), 3):
            for workers in sorted({1, settings.workers}):
                for share in SHARES:
                    yield solver.run("curves", case, share * settings.limit, workers)


def report(runs: pd.DataFrame) -> Report:
    runs = runs.assign(excess=runs["cost"] / runs["reference"] - 1)
    most = runs[runs["workers"] == runs["workers"].max()]
    targets = [
        _falling(f"{what}, {by}", rows.groupby(key)[column].agg(lambda each: each.mean(skipna=False)), label)
        for what, column in (("mean cost against the best known", "excess"), ("mean gap", "gap"))
        for by, rows, key, label in (
            ("by limit", most, "limit", "at {:g} s"),
            ("over all limits, by workers", runs, "workers", "with {}"),
        )
    ]
    shown = runs.assign(both=cost_and_bound(runs))
    table = shown.pivot(index=["case", "workers"], columns="limit", values="both").rename(columns="{:g} s".format)
    table = table.reset_index().rename(columns={"case": "case: cost / bound"})
    return Report(
        targets, (), partial(_draw, runs), "Cost and bound against the time limit, for each number of workers", table
    )


def _falling(what: str, means: "pd.Series[float]", label: str) -> Target:
    steps = [f"{'no schedule' if pd.isna(mean) else f'{mean:.1%}'} {label.format(at)}" for at, mean in means.items()]
    met = pd.notna(means.iloc[-1]) and means.fillna(float("inf")).is_monotonic_decreasing
    return Target(what, "never rises", ", ".join(steps), met)


def _draw(runs: pd.DataFrame, canvas: Figure) -> None:
    by_case = runs.groupby("case", sort=False)
    for axes, (name, rows) in zip(canvas.subplots(1, len(by_case), squeeze=False)[0], by_case, strict=True):
        for workers, line in rows.groupby("workers"):
            [drawn] = axes.plot(line["limit"], line["cost"], "o-", label=f"cost, workers: {workers}")
            axes.plot(line["limit"], line["bound"], "o:", c=drawn.get_color(), label=f"bound, workers: {workers}")
        axes.set(title=name, xscale="log", xlabel="time limit, seconds")
        limits = sorted(set(rows["limit"]))
        axes.set_xticks(limits, [f"{limit:g}" for limit in limits])
        axes.minorticks_off()
    canvas.axes[0].legend(frameon=False)
