"""Whole processes: help, importing CP-SAT for comparison, and the README's week with a warm and an empty cache."""

from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from benchmarks.commands import PROGRAM, empty_cache, timed, wait_for_compiler
from benchmarks.runs import Run
from benchmarks.suite import Report, Settings, Target, duration, within

WEEK = Path(__file__).resolve().parents[2] / "instances" / "week.json"


def measure(settings: Settings) -> Iterator[Run]:
    wait_for_compiler()
    command = (WEEK.name, *PROGRAM, "solve", WEEK, "--workers", settings.workers)
    for _ in range(1 if settings.quick else 7):
        yield _run("help", "--help", *PROGRAM, "--help")
        yield _run("import", "cp_model", "-c", "from ortools.sat.python import cp_model")
        yield _run("week", *command)
    for _ in range(1 if settings.quick else 3):
        with empty_cache():
            yield _run("first", *command)


def _run(experiment: str, case: str, *arguments: object) -> Run:
    seconds, done = timed(*arguments)
    return Run(experiment, case, "crashed" if done.returncode else "done", seconds)


def report(runs: pd.DataFrame) -> Report:
    median = runs.groupby("experiment")["seconds"].median()
    sound = (runs["status"] == "done").groupby(runs["experiment"]).all()

    def against(what: str, one: str, other: str, most: float) -> Target:
        ratio = median[one] / median[other]
        measured = f"{ratio:.2f} times: {duration(median[one])} against {duration(median[other])}"
        measured += "" if sound[one] else ", and failed"
        return Target(what, f"at most {most:g} times", measured, sound[one] and ratio <= most)

    return Report(
        [
            within("`--help`", median["help"], 0.3, sound["help"]),
            against("the README's week, against importing CP-SAT", "week", "import", 1.5),
            against("the same with an empty cache, against a warm one", "first", "week", 3),
        ]
    )
