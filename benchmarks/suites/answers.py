"""An answer that a planner can act on: few moves, the moves of a large answer, and the most even load."""

import time
from collections.abc import Iterator
from dataclasses import replace

import pandas as pd

from benchmarks import cases
from benchmarks.cases import SHARED, Case
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target
from overload_sched import Calendar, read, solve
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.problem.goals import with_goal

SMALL_MOVE = 10  # tasks


def measure(settings: Settings) -> Iterator[Run]:
    limit, workers, few = settings.limit, settings.workers, cases.few_moves()
    plans = list(settings.sample(cases.large_plans(), 3))
    real = [] if settings.quick else sorted((SHARED / "files" / "real").iterdir())
    even = [Case(case.name, with_goal(case.problem, "smooth")[0]) for case in plans]
    even += [Case(path.name, replace(read(path, goal="smooth"), origin=None)) for path in real]
    with Solver(PRODUCT) as solver:
        for case in plans:
            moves, cost = few[case.name]
            yield solver.run("few moves", Case(case.name, replace(case.problem, max_moves=moves), cost), limit, workers)
        yield from (solver.run("smooth", case, limit, workers) for case in even)
    for case in plans:
        outcome = Outcome.of(solve(replace(case.problem, calendar=Calendar("2027-03-01", "hour")), limit, workers))
        assert outcome.tasks
        began = time.perf_counter()
        moves, seconds = outcome.moves.all, time.perf_counter() - began
        small = sum(move.saves for move in moves if len(move.rows) <= SMALL_MOVE) / outcome.moves.saved[-1]
        sizes = sorted(len(move.rows) for move in moves)
        name = f"{case.name}: {len(moves)} moves, median {sizes[len(sizes) // 2]} and at most {sizes[-1]} tasks"
        yield Run("moves", name, "feasible", seconds, cost=round(100 * small))


def report(runs: pd.DataFrame) -> Report:
    few, even, moves = (runs[runs["experiment"] == name] for name in ("few moves", "smooth", "moves"))
    excess, gap = (few["cost"] / few["reference"] - 1).max(), (1 - even["bound"] / even["cost"]).mean()
    targets = [
        Target("few moves: the dearest against the known cost", "at most 0", f"{excess:+.1%}", excess <= 0),
        Target(
            "the moves of 4,000 tasks, the slowest",
            "2 s",
            f"{moves['seconds'].max():.1f} s",
            moves["seconds"].max() <= 2,
        ),
        Target(
            "the saving in moves of ten tasks or fewer, the lowest",
            "50%",
            f"{moves['cost'].min():.0f}%",
            moves["cost"].min() >= 50,
        ),
        Target("smooth: the mean gap", "at most 10%", f"{gap:.1%}", gap <= 0.1 and bool((even["bound"] > 0).all())),
    ]
    table = runs[["experiment", "case", "cost", "bound", "reference", "seconds"]].rename(
        columns={"cost": "cost, or for moves the per cent saved in small ones"}
    )
    return Report(targets, cases=table.round(2))
