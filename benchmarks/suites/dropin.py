"""The drop-in in a user's plain model, with and without `add_hints`, against the textbook encoding."""

from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from benchmarks import cases
from benchmarks.rivalry import by_case, never_dearer, side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.serving import DROP_INS
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, all_of

CASES = ("j60_13_4-linear", "j60_25_8-quadratic", "j120_27_1-linear", "j120_52_4-linear")
IN_MINUTES = "j30_13_6-linear"


def measure(settings: Settings) -> Iterator[Run]:
    projects = {case.name: case._replace(reference=None) for case in cases.projects()}
    name, problem, _ = cases.in_minutes(projects[IN_MINUTES])
    by_hour = replace(problem, resources=[replace(each, bucket=60) for each in problem.resources])
    chosen = list(settings.sample([*map(projects.__getitem__, CASES), cases.Case(name, by_hour)], 5))
    for name in settings.solvers:
        for engine in DROP_INS if name == PRODUCT else [name]:
            with Solver(name, engine) as solver:
                yield from (solver.run(engine, case, settings.limit, settings.workers) for case in chosen)


def report(runs: pd.DataFrame) -> Report:
    targets: list[Target] = []
    for engine in DROP_INS:
        rows = runs[(runs["experiment"] == engine) | (runs["solver"] != PRODUCT)]
        found = [all_of("a schedule", by_case(rows)[PRODUCT]["cost"].notna()), *never_dearer(rows)]
        targets += [each._replace(what=f"{engine}: {each.what}") for each in found]
    return Report(targets, cases=side_by_side(runs.assign(solver=runs["experiment"])))
