"""Work that bends: efforts at any pace against general solvers, and what pauses save."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from benchmarks import cases
from benchmarks.cases import Case
from benchmarks.generated import office
from benchmarks.rivalry import by_case, each_solver, never_dearer, side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, all_of, within
from overload_sched import Split


def pausing(case: Case) -> Case:
    activities = [replace(each, split=Split(2)) for each in case.problem.activities]
    return Case(case.name, replace(case.problem, activities=activities))


def measure(settings: Settings) -> Iterator[Run]:
    for experiment, linked in (("named", False), ("linked", True)):
        offices = (office(seed, linked=linked) for seed in (11, 12, 13))
        yield from each_solver(experiment, settings.sample(offices, 3), settings)
    if PRODUCT in settings.solvers:
        with Solver(PRODUCT) as solver:
            for case in settings.sample([*cases.projects(), *cases.large_plans()], 8):
                yield solver.run("whole", case, settings.limit, settings.workers)
                yield solver.run("pausing", pausing(case), settings.limit, settings.workers)


def report(runs: pd.DataFrame) -> Report:
    named, linked, whole, paused = (runs[runs["experiment"] == k] for k in ("named", "linked", "whole", "pausing"))
    ours, whole, paused = by_case(named)[PRODUCT], whole.set_index("case"), paused.set_index("case")
    program = by_case(named).get("highs-efforts", ours)
    saving = (1 - paused["cost"] / whole["cost"]).where(whole["cost"] > 0, 0)
    is_large = ~saving.index.str.startswith("j")
    targets = [
        all_of(
            "2,000 efforts: the linear program's optimum, proved", ours["closed"] & (ours["cost"] == program["cost"])
        ),
        within("the same, the slowest", ours["seconds"].max(), 2),
        Target("the same, against HiGHS's time", "", f"{ours['seconds'].sum() / program['seconds'].sum():.2f} times"),
        *(each._replace(what=f"with links and choices: {each.what}") for each in never_dearer(linked)),
        Target("with links and choices: the mean gap", "", f"{by_case(linked)[PRODUCT]['gap'].mean():.1%}"),
        all_of("two pauses: no dearer than none", paused["cost"] <= whole["cost"]),
        Target("two pauses: the mean saving on the projects", "", f"{saving[~is_large].mean():.1%}"),
        Target("two pauses: the mean saving on the large plans", "", f"{saving[is_large].mean():.1%}"),
    ]
    pausing_rows = runs[runs["experiment"].isin(["whole", "pausing"])].assign(solver=runs["experiment"])
    return Report(targets, [side_by_side(pd.concat([named, linked]))], cases=side_by_side(pausing_rows))
