"""The fewest hands by a deadline, against the published costs."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.rivalry import by_case, each_solver, mean_excess, never_dearer, side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.suite import Report, Settings


def measure(settings: Settings) -> Iterator[Run]:
    return each_solver("peaks", settings.sample(cases.peaks(), 3), settings)


def report(runs: pd.DataFrame) -> Report:
    excess = mean_excess("mean cost against the published", by_case(runs)[PRODUCT], 0.01)
    return Report([excess, *never_dearer(runs)], cases=side_by_side(runs))
