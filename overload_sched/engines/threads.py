"""Runs engines on threads that can be left behind, as native code may never return."""

import atexit
import threading
import time
from collections.abc import Callable, Sequence

from overload_sched.engines.board import Board

_GRACE = 2.0  # seconds that an engine has to stop
_left_behind: list[threading.Thread] = []


def supervise(board: Board, jobs: Sequence[Callable[[], object]], is_over: Callable[[], bool] | None = None) -> bool:
    """Waits until the jobs end or the board is done, and then stops them. False if one was left behind.

    What a job raises is raised here. `is_over` stands in place of the board's being done.
    """
    is_over = is_over or board.done
    running, errors, changed = set(range(len(jobs))), [], board.changed

    def run(number: int) -> None:
        try:
            jobs[number]()
        except BaseException as error:
            errors.append(error)
        with changed:
            running.discard(number)
            changed.notify_all()

    def have_ended(seconds: float) -> bool:
        with changed:
            return changed.wait_for(lambda: not running, seconds)

    def interrupt() -> None:
        give_up = time.monotonic() + _GRACE
        while running and time.monotonic() < give_up:
            board.interrupt()  # again and again, as CP-SAT misses a stop that comes before it has started
            have_ended(0.01)

    threads: list[threading.Thread] = []
    try:
        threads.extend(_started(run, number) for number in range(len(jobs)))
        with changed:
            while running and not is_over():
                changed.wait(0.02)
    finally:  # after Ctrl-C too
        running.intersection_update(range(len(threads)))
        if running:
            board.halt()
            stopper = _started(interrupt)  # since telling an engine to stop may hang as well
            stopper.join(_GRACE)
        for number, thread in enumerate(threads):
            if number in running:
                _left_behind.append(thread)
            else:
                thread.join()
    if errors:
        raise errors[0]
    return not running


def left_behind(engine: str) -> str:
    return f"{engine} did not stop when it was told to, and was left behind."


def any_left_behind() -> bool:
    return any(thread.is_alive() for thread in _left_behind)


def _started(job: Callable[..., object], *arguments: object) -> threading.Thread:
    thread = threading.Thread(target=job, args=arguments, name="overload-sched", daemon=True)
    thread.start()
    return thread


@atexit.register
def _wait_a_little() -> None:
    """One that is only slow could crash the process if it still ran while Python is torn down."""
    give_up = time.monotonic() + _GRACE
    for thread in _left_behind:
        thread.join(max(0.0, give_up - time.monotonic()))
