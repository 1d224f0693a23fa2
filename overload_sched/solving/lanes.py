"""Runs jobs side by side: one thread for each core, and within a thread by turns."""

import threading
from collections.abc import Generator, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from overload_sched.solving.board import Board

# A job yields the seconds of work that it has just done, as it counts them, so that turns do not depend on a clock.
Steps = Generator[float, None, None]


@dataclass
class Job:
    name: str
    steps: Steps
    share: float = 1.0
    used: float = 0.0


@contextmanager
def survived(board: Board, name: str) -> Iterator[None]:
    """If one part fails, the others' answer stands, with a warning."""
    try:
        yield
    except Exception as error:
        board.warn(f"{name} failed, so the answer comes from the other engines: {error or type(error).__name__}")


def run_lanes(board: Board, lanes: Sequence[Sequence[Job]]) -> None:
    """Returns when the board is done or every job has ended, with no thread left, even after Ctrl-C."""
    ended = [threading.Event() for _ in lanes]
    threads = [
        threading.Thread(target=_take_turns, args=(board, list(jobs), event), name="overload-sched")
        for jobs, event in zip(lanes, ended, strict=True)
    ]
    started = []
    try:
        for thread, event in zip(threads, ended, strict=True):
            thread.start()
            started.append((thread, event))
        for event in ended:
            while not event.wait(0.02) and not board.done():
                pass
    finally:
        for thread, event in started:
            while not event.is_set():
                board.halt()  # again and again, as CP-SAT misses a stop that comes before it has started
                event.wait(0.01)
            thread.join()


def _take_turns(board: Board, jobs: list[Job], ended: threading.Event) -> None:
    try:
        while jobs and not board.done():
            job = min(jobs, key=lambda job: job.used / job.share)
            seconds = None
            with survived(board, job.name):
                seconds = next(job.steps, None)
            if seconds is None:
                jobs.remove(job)
            else:
                job.used += seconds
        for job in jobs:
            with survived(board, job.name):
                job.steps.close()
    finally:
        ended.set()
