"""Reading a task list of 2,000 rows and one of 20,000, as CSV and as a workbook, each in a fresh process."""

import random
import tempfile
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

import pandas as pd

from benchmarks.commands import timed
from benchmarks.runs import Run
from benchmarks.suite import Report, Settings, Target, duration, within
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.table import Sheet

SIZES = (2_000, 20_000)
# The libraries are loaded before the clock starts, which would otherwise flatter the ratio.
_READ = """
import sys, time
from overload_sched import read
read(sys.argv[2])
begun = time.perf_counter()
count = len(read(sys.argv[1]).activities)
print(count, time.perf_counter() - begun)
"""


def task_list(count: int, seed: int = 0) -> Sheet:
    """Four years of linked tasks in sections of 50, for one or two of 60 people, and the earliest of them done."""
    draw, rows = random.Random(seed), []
    days = [day for day in (date(2027, 3, 1) + timedelta(days=k) for k in range(1_500)) if day.weekday() < 5]
    people = [f"{first} {last}" for first in ("Ann", "Bo", "Cy", "Di", "Ed", "Flo") for last in "ABCDEFGHIJ"]
    ends: list[tuple[str, int]] = []
    for k in range(count):
        if k % 50 == 0:
            rows.append([None, f"Stage {k // 50 + 1}", *[None] * 7])
            ends, opening = [], k * 900 // count
        before = draw.sample(ends[-10:], min(len(ends), draw.choice([0, 1, 1, 2])))
        start, length = max([opening + draw.randrange(20), *(end for _, end in before)]), draw.randint(1, 8)
        ends.append((f"T{k + 1}", start + length))
        owners, links = " & ".join(draw.sample(people, draw.choice([1, 1, 2]))), ", ".join(name for name, _ in before)
        times = [days[start], days[start + length - 1], length]
        state = "Done" if start + length < 15 else "Not started"
        rows.append([f"T{k + 1}", f"Task {k + 1}", owners, *times, links or None, state, draw.randrange(9_000)])
    return Sheet("Plan", ["ID", "Task", "Owner", "Start", "Finish", "Days", "Depends on", "Status", "Budget"], rows)


def measure(settings: Settings) -> Iterator[Run]:
    with tempfile.TemporaryDirectory() as folder:
        for suffix in ("csv", "xlsx"):
            paths = {count: Path(folder, f"{count}.{suffix}") for count in (10, *SIZES)}
            for count, path in paths.items():
                files.save([task_list(count)], path)
            for count in SIZES * (1 if settings.quick else 3):
                seconds, done = timed("-c", _READ, paths[count], paths[10])
                tasks, own = done.stdout.split() if not done.returncode else (0, seconds)
                yield Run(suffix, str(count), "done" if int(tasks) == count else "crashed", float(own))


def report(runs: pd.DataFrame) -> Report:
    targets = []
    for suffix, rows in runs.groupby("experiment"):
        small, large = (rows[rows["case"] == count]["seconds"].median() for count in SIZES)
        sound = bool((rows["status"] == "done").all())
        growth = f"{large / small:.1f} times: {duration(large)} against {duration(small)}"
        targets.append(within(f"{SIZES[1]:,} rows of .{suffix}", large, 5, sound))
        targets.append(
            Target(f"ten times the rows of .{suffix}", "at most 12 times", growth, sound and large <= 12 * small)
        )
    return Report(targets)
