"""Whole processes: help, a week, importing CP-SAT for comparison, and the very first solve."""

from collections.abc import Iterator

import pandas as pd

from benchmarks import cases
from benchmarks.commands import PROGRAM, empty_cache, on_disk, timed, wait_for_compiler
from benchmarks.runs import Run
from benchmarks.suite import Report, Settings, Target, duration, within


def measure(settings: Settings) -> Iterator[Run]:
    wait_for_compiler()
    weeks = [case for case in cases.weeks() if case.reference != "infeasible"][: 1 if settings.quick else 7]
    for case in weeks:
        with on_disk(case) as path:
            yield _run("help", "--help", *PROGRAM, "--help")
            yield _run("import", "cp_model", "-c", "from ortools.sat.python import cp_model")
            yield _run("week", case.name, *PROGRAM, "solve", path, "--workers", settings.workers)
    with on_disk(weeks[0]) as path, empty_cache():
        yield _run("first", weeks[0].name, *PROGRAM, "solve", path, "--workers", settings.workers)


def _run(experiment: str, case: str, *arguments: object) -> Run:
    seconds, done = timed(*arguments)
    return Run(experiment, case, "crashed" if done.returncode else "done", seconds)


def report(runs: pd.DataFrame) -> Report:
    median = runs.groupby("experiment")["seconds"].median()
    sound = (runs["status"] == "done").groupby(runs["experiment"]).all()
    ratio = median["week"] / median["import"]
    week = f"{ratio:.2f} times: {duration(median['week'])} against {duration(median['import'])}"
    week += "" if sound["week"] else ", and failed"
    return Report(
        [
            within("`--help`", median["help"], 0.3, sound["help"]),
            Target("a week, against importing CP-SAT", "at most 1.5 times", week, sound["week"] and ratio <= 1.5),
            within("the very first week, with an empty cache", median["first"], 5, sound["first"]),
        ]
    )
