"""300 linked tasks that each need one to three of 30 people: the least overload, and the earliest finish."""

from collections.abc import Iterator

import pandas as pd

from benchmarks.cases import Case
from benchmarks.generated import skilled_team
from benchmarks.rivalry import by_case, each_solver, never_dearer, side_by_side
from benchmarks.runs import PRODUCT, Run
from benchmarks.suite import Report, Settings, within
from overload_sched.problem.goals import with_goal

SEEDS = (101, 102, 103)  # kept out of tuning


def measure(settings: Settings) -> Iterator[Run]:
    teams = settings.sample(map(skilled_team, SEEDS), 3)
    both = [
        Case(f"{team.name}-{goal}", with_goal(team.problem, goal)[0])
        for team in teams
        for goal in ("overload", "finish")
    ]
    return each_solver("teams", both, settings)


def report(runs: pd.DataFrame) -> Report:
    first = by_case(runs)[PRODUCT]["first_seconds"].max(skipna=False)
    return Report([within("the first schedule, the slowest", first, 1), *never_dearer(runs)], cases=side_by_side(runs))
