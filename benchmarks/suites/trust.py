"""The promises about time and memory: the limit, signals, refusals, growth and cores."""

import json
import signal
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import pandas as pd

from benchmarks import cases
from benchmarks.cases import Case
from benchmarks.commands import PROGRAM, empty_cache, on_disk, timed
from benchmarks.runs import Run
from benchmarks.solvers import Solver
from benchmarks.suite import Report, Settings, Target, duration, figure, within
from overload_sched import check, generate
from overload_sched.solving.pipeline import ENGINES

LIMIT = 2.0
SETTLED_AFTER = 0.2  # the share of the solves in which caches and allocators may still fill
BROKEN = ("wrong", "killed", "crashed")


def measure(settings: Settings) -> Iterator[Run]:
    hard = cases.project("j120/j120_27_1.rcp", 83, "linear")
    yield from _limits(settings, hard)
    for number in (signal.SIGINT, signal.SIGTERM):
        yield _signalled(settings, hard, number)
    yield from _refusals()
    yield from _growth(settings)


def _limits(settings: Settings, hard: Case) -> Iterator[Run]:
    limit, decade = min(LIMIT, settings.limit), cases.ten_years()
    for engine in ENGINES:
        with Solver(engine=engine) as solver:
            yield solver.run("limit", decade._replace(name=f"{engine}, 12,500 activities"), limit, settings.workers)
            yield solver.run("cores", hard._replace(name=engine), limit, 1)
            if engine == "auto":
                yield solver.run("cores", hard._replace(name=engine), limit, settings.workers)
        with empty_cache(), Solver(engine=engine, cold=True) as solver:
            yield solver.run("limit", hard._replace(name=f"{engine}, cold cache"), limit / 2, settings.workers)


def _signalled(settings: Settings, case: Case, number: signal.Signals) -> Run:
    with on_disk(case) as path:
        output = path.with_name("result.json")
        options = ["--time-limit", "30", "--workers", str(settings.workers), "--output", str(output)]
        command = [sys.executable, *PROGRAM, "solve", str(path), *options]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
            time.sleep(3)
            began = time.perf_counter()
            process.send_signal(number)
        seconds = time.perf_counter() - began
        written = output.exists() and check(case.problem, json.loads(output.read_bytes())["starts"]).valid
    return Run("signal", number.name, "done" if written else "wrong", seconds)


def _refusals() -> Iterator[Run]:
    vast = [{"name": "vast", "duration": 1, "demand": {"crew": 10**30}}]
    changes: dict[str, Any] = {"a horizon of 10¹²": {"horizon": 10**12}, "a demand of 10³⁰": {"activities": vast}}
    for name, change in changes.items():
        with on_disk(Case(name, generate())) as path:
            path.write_text(json.dumps(json.loads(path.read_bytes()) | change))
            seconds, done = timed("-m", "benchmarks.memory", "solve", path)
        refused = done.returncode == 2 and "past the limit" in done.stderr
        peak = float(done.stdout.split()[-1]) if refused else None
        yield Run("refusal", name, "done" if refused else "wrong", seconds, megabytes=peak)


def _growth(settings: Settings) -> Iterator[Run]:
    """The peak after the first solves and after the last. The same weeks come round again, so only a leak adds."""
    count = 50 if settings.quick else 1_000
    settled = round(SETTLED_AFTER * count)
    with Solver() as solver:
        for number in range(1, count + 1):
            run = solver.run("growth", Case(str(number), generate(seed=number % settled)), 0.2, settings.workers)
            if number in (settled, count) or run.status in BROKEN:
                yield replace(run, case=f"{number:,}")


def report(runs: pd.DataFrame) -> Report:
    rows: list[dict[Any, Any]] = runs.assign(sound=~runs["status"].isin(BROKEN)).to_dict("records")
    targets = [
        _target(row) for name in ("limit", "signal", "refusal", "cores") for row in rows if row["experiment"] == name
    ]
    if growth := [row for row in rows if row["experiment"] == "growth"]:
        added = growth[-1]["megabytes"] - growth[0]["megabytes"]
        what = f"growth in peak memory from solve {growth[0]['case']} to solve {growth[-1]['case']}"
        met = added < 20 and all(row["sound"] for row in growth)
        targets.append(Target(what, "under 20 MB", f"{added:.1f} MB", met))
    return Report(targets)


def _target(row: dict[str, Any]) -> Target:
    case, seconds, sound = row["case"], row["seconds"], row["sound"]
    if row["experiment"] == "limit":
        return within(f"a limit of {row['limit']:g} s: {case}", seconds, row["limit"] + 1, sound)
    if row["experiment"] == "signal":
        return within(f"from {case} to exit, with a valid schedule written", seconds, 2, sound)
    if row["experiment"] == "refusal":
        measured = f"{duration(seconds)}, {figure(row['megabytes'])} MB" if sound else "not refused"
        met = sound and seconds <= 1 and row["megabytes"] <= 200
        return Target(f"refusing {case} under a 4 GB cap", "at most 1 s and 200 MB", measured, met)
    ratio, most = row["cpu_seconds"] / seconds, 1.05 * row["workers"]
    what = f"CPU time over wall time: {case}, workers={row['workers']:.0f}"
    return Target(what, f"at most {most:.2f}", f"{ratio:.2f}", sound and ratio <= most)
