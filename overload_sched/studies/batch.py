"""`batch`: many files solved side by side, each result written as it arrives."""

from __future__ import annotations

import json
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, Future, wait
from contextlib import closing
from dataclasses import dataclass, fields
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Unpack

from overload_sched.errors import InputError, quoted
from overload_sched.formats import json_text, question_json, read
from overload_sched.formats.files import ensure_writable
from overload_sched.formats.instance_json import ensure_built_in
from overload_sched.plans.model.question import ReadArguments
from overload_sched.problem.model.fields import as_data
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Result
from overload_sched.solving.pipeline import vet_settings
from overload_sched.solving.summaries import truest
from overload_sched.studies import batch_folder
from overload_sched.studies.batch_cluster import Cluster
from overload_sched.studies.batch_processes import Processes

if TYPE_CHECKING:
    import pandas as pd

Row = dict[str, Any]

_POLL_SECONDS = 0.1


@dataclass
class _Job:
    file: Path
    output: Path
    request: str = ""  # the problem and the options as JSON: all that a worker needs
    notes: Sequence[str] = ()
    dated: Problem | None = None  # kept if it has dates, as only its origin knows the plan's own terms

    def row(self, status: str, error: str | None = None) -> Row:
        figures = dict.fromkeys(["cost", "lower_bound", "seconds", "output"])
        row = {"file": str(self.file), "status": status, **figures}
        return {**row, "resumed": False, "error": error, "notes": list(self.notes)}

    def solved(self, result: dict[str, Any], resumed: bool) -> Row:
        row = self.row(result["status"]) | {name: result[name] for name in ("cost", "lower_bound", "seconds")}
        return row | {"output": str(self.output), "resumed": resumed, "notes": [*self.notes, *result["warnings"]]}

    def unsolved(self, status: str, cause: str) -> Row:
        return self.row(status, str(InputError(cause, file=str(self.file))))


def batch(
    files: str | PathLike[str] | Iterable[str | PathLike[str]],
    output_dir: str | PathLike[str],
    time_limit: float = 10,
    workers: int | None = None,
    seed: int = 0,
    engine: str = "auto",
    *,
    scheduler: str | None = None,
    resume: bool = True,
    on_result: Callable[[Row], object] | None = None,
    stop: threading.Event | None = None,
    **reading: Unpack[ReadArguments],
) -> pd.DataFrame:
    """Solves each file into `output_dir/<stem>.json`, and returns one row for each, in the order given.

    A file that cannot be used gets the status "invalid", and one whose solve or writing broke gets "failed"; neither
    raises. `workers` is the cores that all solves share on this machine, or those of each solve on the Dask cluster
    at `scheduler`. `on_result` gets each row as it is settled. Other keywords are the options of `read`.
    """
    paths = list(dict.fromkeys(map(_path, [files] if isinstance(files, str | PathLike) else files)))
    cores, seed = vet_settings(time_limit, workers, seed, engine)
    options = {"time_limit": float(time_limit), "seed": seed, "engine": engine}
    question_json.asked(reading, [])  # so that a bad option is not blamed on each file
    rule_files = [
        _path(each) for name in ("rules", "question") if isinstance(each := reading.get(name), str | PathLike)
    ]
    jobs = list(map(_Job, paths, batch_folder.prepare(_path(output_dir), paths, rule_files)))
    stop = stop or threading.Event()
    rows: dict[Path, Row] = {}

    def settle(job: _Job, row: Row) -> None:
        rows[job.file] = row
        if on_result is not None:
            on_result(dict(row))

    # Every file is read first, so that a bad one is named at once and not after hours of solving.
    for job in jobs:
        if not stop.is_set() and (row := _read(job, reading, options, resume)):
            settle(job, row)
    waiting = [job for job in jobs if job.file not in rows]
    if waiting and not stop.is_set():
        pool = Processes(cores, len(waiting)) if scheduler is None else Cluster(scheduler, cores if workers else 1)
        with closing(pool):
            for job, reply in _replies(pool, waiting, stop):
                settle(job, _stored(job, reply))
    return _table([rows.get(job.file) or job.row("stopped") for job in jobs])


def _path(given: object) -> Path:
    if not isinstance(given, str | PathLike) or "\0" in str(given):
        raise InputError(f"a file must be given by its path, not {quoted(given)}")
    return Path(given).expanduser() if str(given).startswith(("~/", "~\\")) else Path(given)


def _read(job: _Job, reading: ReadArguments, options: dict[str, Any], resume: bool) -> Row | None:
    """Fills in the job's request. Gives its row if there is nothing to solve."""
    try:
        problem = read(job.file, **reading)
        job.notes = problem.notes
        ensure_built_in(problem.rules)
        goal = {} if problem.goal == "overload" else {"goal": problem.goal}
        request = json.dumps({"problem": as_data(problem) | goal, "options": options})
        if resume and (result := batch_folder.finished(job.output, request)):
            return job.solved(result, resumed=True)
        ensure_writable(job.output)
    except InputError as error:
        return job.row("invalid", str(error.in_file(job.file)))
    except Exception as error:  # a fault in one reader must cost no other file its result
        return job.unsolved("failed", f"reading it failed with {type(error).__name__}: {error}")
    job.request, job.dated = request, problem if problem.calendar else None
    return None


def _replies(pool: Processes | Cluster, jobs: list[_Job], stop: threading.Event) -> Iterator[tuple[_Job, Future[str]]]:
    """A job that may have been brought down by another is tried again at the end, alone."""
    suspects = []
    for job, reply in _side_by_side(pool, jobs, stop):
        if pool.may_be_innocent(reply):
            suspects.append(job)
        else:
            yield job, reply
    for job in suspects:
        yield from _side_by_side(pool, [job], stop)


def _side_by_side(
    pool: Processes | Cluster, jobs: list[_Job], stop: threading.Event
) -> Iterator[tuple[_Job, Future[str]]]:
    waiting = deque(jobs)
    running: dict[Future[str], _Job] = {}
    while (waiting or running) and not stop.is_set():
        for _ in range(min(len(waiting), pool.size() - len(running))):
            job = waiting.popleft()
            running[pool.submit(job.request)] = job
        wait(running, _POLL_SECONDS, FIRST_COMPLETED)
        for reply in [reply for reply in running if reply.done()]:
            yield running.pop(reply), reply


def _stored(job: _Job, reply: Future[str]) -> Row:
    if reply.cancelled():
        return job.unsolved("failed", "the scheduler was lost, or dropped it. Run the batch again to resume")
    try:
        result = json_text.parsed(reply.result())
    except Exception as error:  # a lost worker, in whatever words the pool has for it
        return job.unsolved("failed", f"no worker could solve it: {str(error) or type(error).__name__}")
    for status in ("invalid", "failed"):
        if status in result:
            return job.unsolved(status, result[status])
    try:
        if job.dated is not None:
            stated = {field.name: result[field.name] for field in fields(Result) if field.name in result}
            result = truest(Result(problem=job.dated, **stated)).to_dict()
        batch_folder.store(job.output, job.request, result)
    except InputError as error:
        return job.row("failed", str(error))
    return job.solved(result, resumed=False)


def _table(rows: list[Row]) -> pd.DataFrame:
    import pandas as pd

    # As objects first: by way of floats, a large cost would lose digits.
    table = pd.DataFrame(rows, columns=list(_Job(Path(), Path()).row("")), dtype=object)
    is_whole = all(isinstance(row[name], int | None) for row in rows for name in ("cost", "lower_bound"))
    kind = "Int64" if is_whole else "Float64"
    return table.astype({"cost": kind, "lower_bound": kind, "seconds": float, "resumed": bool})
