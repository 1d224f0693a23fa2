"""A release of this project, taken from the clone's history and run by its command line."""

import io
import json
import subprocess
import sys
import tarfile
import tempfile
from functools import cache
from pathlib import Path

from benchmarks.peers.plain import Claim
from overload_sched import Problem, write


@cache
def _checkout(commit: str) -> Path:
    folder = tempfile.mkdtemp()  # within the solver's scratch folder, which goes with it
    archive = subprocess.check_output(["git", "archive", commit, "overload_sched"], cwd=Path(__file__).parents[2])
    with tarfile.open(fileobj=io.BytesIO(archive)) as members:
        members.extractall(folder, filter="data")
    subprocess.check_call([sys.executable, "-m", "overload_sched.compiled.build"], cwd=folder)
    return Path(folder)


def solve(problem: Problem, time_limit: float, workers: int, commit: str) -> Claim:
    write(problem, path := _checkout(commit) / "instance.json")
    options = ["--json", "--time-limit", str(time_limit), "--workers", str(workers)]
    command = [sys.executable, "-m", "overload_sched", "solve", path.name, *options]
    result = json.loads(subprocess.run(command, cwd=path.parent, stdout=subprocess.PIPE, check=False).stdout)
    return Claim(result["starts"] or None, result["lower_bound"] or 0, result["status"] == "infeasible")
