"""The PSPLIB projects: cost and bound at the time limit, against the best known cost and each peer."""

import math
from collections.abc import Iterator
from functools import partial

import pandas as pd
from matplotlib.figure import Figure

from benchmarks import cases
from benchmarks.rivalry import side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import SOLVERS, Solver
from benchmarks.suite import Report, Settings, Target, all_of


def measure(settings: Settings) -> Iterator[Run]:
    for name in settings.solvers:
        with Solver(name) as solver:
            for case in settings.sample(cases.projects(), 6):
                yield solver.run("projects", case, settings.limit, settings.workers)


def report(runs: pd.DataFrame) -> Report:
    runs = runs.assign(ratio=runs["cost"] / runs["reference"])
    by_solver = {name: rows.set_index("case") for name in SOLVERS if len(rows := runs[runs["solver"] == name])}
    ours = by_solver[PRODUCT]
    excess, gap = ours["ratio"].mean() - 1, ours["gap"].mean()
    targets = [
        all_of("a schedule", ours["cost"].notna()),
        Target("mean cost against the best known", "at most -1%", f"{excess:+.2%}", excess <= -0.01),
        Target("mean gap, 1 - bound / cost", "at most 20%", f"{gap:.1%}", gap <= 0.2),
    ]
    if peers := [rows for name, rows in by_solver.items() if name != PRODUCT]:
        for what, column, sign, target in (
            ("a cheaper schedule", "cost", 1, "none"),
            ("a higher bound", "bound", -1, ""),
        ):
            lost = sorted(
                {case for rows in peers for case, lead in _leads(ours, rows, column, sign).items() if lead < 0}
            )
            met = not lost if target else None
            targets.append(Target(f"cases where a peer has {what}", target, ", ".join(lost) or "none", met))
    totals = pd.DataFrame([_line(name, rows, ours) for name, rows in by_solver.items()])
    each = side_by_side(runs, "best known")
    return Report(targets, [totals], partial(_draw, by_solver), "Each solver's cost over the best known cost", each)


def _leads(ours: pd.DataFrame, theirs: pd.DataFrame, column: str, sign: int) -> dict[str, int]:
    """For each case that both ran: 1 where the product is ahead, 0 for a tie, -1 where it is behind."""
    mine, other = ((sign * rows[column]).fillna(math.inf) for rows in (ours, theirs))
    if column == "bound":  # none is as good as 0
        mine, other = mine.clip(upper=0), other.clip(upper=0)
    both = mine.index.intersection(other.index)
    return {case: int(mine[case] < other[case]) - int(mine[case] > other[case]) for case in both}


def _line(name: str, rows: pd.DataFrame, ours: pd.DataFrame) -> dict[str, object]:
    leads = list(_leads(ours, rows, "cost", 1).values())
    record = " / ".join(str(leads.count(lead)) for lead in (1, 0, -1))
    return {
        "solver": name,
        "schedules": f"{rows['cost'].count()} of {len(rows)}",
        "their mean cost against the best known": f"{rows['ratio'].mean() - 1:+.1%}" if rows["cost"].count() else "",
        "mean gap": f"{rows['gap'].mean():.1%}",
        f"{PRODUCT} wins / ties / loses": "" if name == PRODUCT else record,
        "wrong, killed or crashed": rows["status"].isin(["wrong", "killed", "crashed"]).sum(),
    }


def _draw(by_solver: dict[str, pd.DataFrame], canvas: Figure) -> None:
    axes = canvas.subplots()
    names = list(by_solver[PRODUCT].index)
    for name, rows in by_solver.items():
        number = SOLVERS.index(name)
        axes.plot(rows["ratio"].reindex(names).to_numpy(), "ox+^s"[number], c=f"C{number}", label=name, ms=5)
    axes.set_xticks(range(len(names)), names, rotation=45, ha="right", fontsize=8)
    axes.set(yscale="log", ylabel="cost / best known", title="No mark: no schedule")
    axes.yaxis.set_major_formatter("{x:g}")
    canvas.legend(loc="outside right upper", frameon=False)
