"""The 100 weeks: the time to a proof, against each peer."""

from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from benchmarks import cases
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import SOLVERS, Solver
from benchmarks.suite import Report, Settings, Target, all_of, duration, within


def measure(settings: Settings) -> Iterator[Run]:
    for name in settings.solvers:
        spent = 0.0
        with Solver(name) as solver:
            for case in settings.sample(cases.weeks(), 10):
                run = solver.run("weeks", case, settings.limit, settings.workers)
                yield run
                spent += min(run.seconds, settings.limit)
                if name != PRODUCT and spent > settings.peer_budget:
                    break


def report(runs: pd.DataFrame) -> Report:
    runs = runs.assign(charged=runs[["seconds", "limit"]].min(axis=1).where(runs["closed"], runs["limit"]))
    by_solver = {name: rows for name in SOLVERS if len(rows := runs[runs["solver"] == name])}
    ours = by_solver[PRODUCT]
    as_known = ours["closed"] & (ours["cost"].fillna(-1) == pd.to_numeric(ours["reference"], "coerce").fillna(-1))
    targets = [
        all_of("closed at the reference value", as_known),
        within("the slowest", ours["seconds"].max(), 1, bool(ours["closed"].all())),
        within("the median", ours["seconds"].median(), 0.02),
        within(f"the median of the first {len(ours.head(60))}", ours["seconds"].head(60).median(), 0.2),
    ]
    if peers := [name for name in by_solver if name != PRODUCT]:
        best = min(peers, key=lambda name: by_solver[name]["charged"].sum())
        ratio = by_solver[best]["charged"].sum() / ours["seconds"].sum()
        # If the least total is that of a stopped peer, the best peer and its time are not known.
        stopped = len(by_solver[best]) < len(ours)
        measured = f"at least {ratio:.1f} times" if stopped else f"{ratio:.1f} times ({best})"
        targets.append(Target("the set, faster than the best peer", "100 times", measured, ratio >= 100))
    table = pd.DataFrame([_line(name, rows, len(ours)) for name, rows in by_solver.items()])
    return Report(targets, [table], partial(_draw, by_solver), "The share of weeks closed within each time")


def _line(name: str, rows: pd.DataFrame, weeks: int) -> dict[str, object]:
    total = rows["charged"].sum()
    stopped = f"more than {int(total)} s, stopped after {len(rows)} of {weeks} weeks"
    return {
        "solver": name,
        "closed": f"{rows['closed'].sum()} of {len(rows)}",
        "median": duration(rows["charged"].median()),
        "all weeks": stopped if len(rows) < weeks else duration(total),
        "wrong, killed or crashed": rows["status"].isin(["wrong", "killed", "crashed"]).sum(),
    }


def _draw(by_solver: dict[str, pd.DataFrame], figure: Figure) -> None:
    axes = figure.subplots()
    for name, rows in by_solver.items():
        times = sorted(rows[rows["closed"]]["charged"])
        ends = times[:1] or [rows["limit"].max()]
        shares = [100 * count / len(rows) for count in (*range(len(times) + 1), len(times))]
        label = f"{name} ({len(rows)} weeks)"
        axes.step([*ends, *times, rows["limit"].max()], shares, where="post", label=label, c=f"C{SOLVERS.index(name)}")
    axes.set(xscale="log", xlabel="seconds", ylabel="% of the weeks tried that are closed")
    figure.legend(loc="outside right upper", frameon=False)
