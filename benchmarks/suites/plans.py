"""A planner's large plan, read, solved and written back by the command itself."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import pandas as pd
import psutil

from benchmarks.commands import PROGRAM
from benchmarks.plan_files import as_mspdi, as_xer
from benchmarks.plans import generated
from benchmarks.runs import Run
from benchmarks.suite import Report, Settings, Target, all_of, duration, figure, within


def measure(settings: Settings) -> Iterator[Run]:
    plan = generated(1, 400 if settings.quick else 4_000, 50, 4 * 365)
    with tempfile.TemporaryDirectory() as folder:
        for name, content in (("plan.xer", as_xer(plan)), ("plan.xml", as_mspdi(plan))):
            (path := Path(folder, name)).write_bytes(content)
            outputs = ["--output", Path(folder, f"new-{name}"), "--output", result := Path(folder, "result.json")]
            limits = ["--time-limit", settings.limit, "--workers", settings.workers]
            seconds, megabytes = _watched("solve", path, *limits, *outputs)
            found = json.loads(result.read_text("utf-8"))
            before, after = (round(hours) for hours in found["plan"]["overload_hours"].values())
            figures = {"reference": len(found["before"]["moved"]), "first_cost": before, "cost": after}
            yield Run("plans", name, found["status"], seconds, limit=settings.limit, megabytes=megabytes, **figures)


def _watched(*arguments: object) -> tuple[float, float]:
    """The command's seconds, and the most memory that it and its Java process held together."""
    began, peak = time.perf_counter(), 0
    command = [sys.executable, *PROGRAM, *map(str, arguments)]
    with psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.NoSuchProcess):
                peak = max(peak, sum(each.memory_info().rss for each in (process, *process.children(recursive=True))))
            time.sleep(0.05)
    return time.perf_counter() - began, peak / 1e6


def report(runs: pd.DataFrame) -> Report:
    peak, hours = runs["megabytes"].max(), runs["cost"].iloc[0]
    targets = [
        within("read, solved and written back, the slower format", runs["seconds"].max(), 30),
        Target("peak memory, with Java's", "under 2,000 MB", f"{figure(peak)} MB", peak < 2_000),
        all_of("the overload falls", runs["cost"] < runs["first_cost"]),
        Target("hours left in the XER", "at most 13,700", figure(hours), hours <= 13_700),
    ]
    columns = {
        "file": runs["case"],
        "hours before": runs["first_cost"].map(figure),
        "hours after": runs["cost"].map(figure),
        "activities moved": runs["reference"].map(figure),
        "time": runs["seconds"].map(duration),
        "peak MB": runs["megabytes"].map(figure),
    }
    return Report(targets, [pd.DataFrame(columns)])
