"""Solves a batch's requests on a Dask cluster, which runs a lost worker's requests again elsewhere."""

import logging
import re
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

from overload_sched.errors import InputError, printable, quoted, require
from overload_sched.studies.batch_worker import answer

CONNECT_SECONDS = 5.0
PATIENCE_SECONDS = 20.0  # with no worker, or no word from the scheduler; long enough for either to restart
_RECOUNT_SECONDS = 0.5
_CLOSE_SECONDS = 1.0
_QUEUED = 100  # requests beyond those being solved: an adaptive cluster grows only for work that it can see
_ADDRESS = re.compile(r"(\w+://)?[^/\s]+:\d+(/.*)?|inproc://.+")


class Cluster:
    """One solve for each thread of the cluster's workers, each on `cores` cores."""

    def __init__(self, address: str, cores: int) -> None:
        distributed = require("distributed", "cluster", "Running on a Dask scheduler")
        self._address, self._cores = address, cores
        if not _ADDRESS.fullmatch(address):
            raise self._refusal("an address needs a host and a port, as in tcp://HOST:8786")
        try:
            connecting = partial(distributed.Client, address, timeout=CONNECT_SECONDS, set_as_default=False)
            self._client = _in_background(connecting).result(CONNECT_SECONDS + _CLOSE_SECONDS)
        except OSError:
            raise self._refusal("nothing answers there. Check the address, or start one with: dask scheduler") from None
        except (ValueError, TypeError, RuntimeError, AssertionError) as error:
            cause = f"this address cannot be used ({printable(str(error))}). One looks like tcp://HOST:8786"
            raise self._refusal(cause) from None
        self._executor = self._client.get_executor(pure=False)
        self._killed: type[Exception] = distributed.KilledWorker
        self._threads = 0
        self._staffed = self._heard = time.monotonic()
        self._closed = threading.Event()
        _in_background(self._count_threads)

    def size(self) -> int:
        """How many requests it should have in hand."""
        if self._client.status != "running" or time.monotonic() - self._heard > PATIENCE_SECONDS:
            raise self._lost()
        if self._heard - self._staffed > PATIENCE_SECONDS:
            raise self._refusal(
                f"the cluster has had no worker for {PATIENCE_SECONDS:g} s. "
                f"Start some with: dask worker {printable(self._address)} --nworkers auto --nthreads 1"
            )
        return self._threads + _QUEUED

    def submit(self, request: str) -> Future[str]:
        if self._client.status != "running":
            raise self._lost()
        future: Future[str] = self._executor.submit(answer_unless_dropped, request, self._cores)
        return future

    def may_be_innocent(self, reply: Future[str]) -> bool:
        """Dask blames a worker's death on the requests that waited there too."""
        return not reply.cancelled() and isinstance(reply.exception(), self._killed)

    def close(self) -> None:
        """The scheduler then drops our requests, which ends their solves."""
        self._closed.set()
        # Closing a client that has lost its scheduler logs a traceback, where one sentence of ours says it all.
        logger = logging.getLogger("distributed.client")
        logger.addFilter(_has_no_traceback)
        try:
            with suppress(TimeoutError):
                self._client.close(timeout=_CLOSE_SECONDS)
        finally:
            logger.removeFilter(_has_no_traceback)

    def _count_threads(self) -> None:
        while not self._closed.is_set():
            with suppress(Exception):  # `size` notices the silence
                self._threads = sum(self._client.nthreads(callback_timeout=CONNECT_SECONDS).values())
                now = time.monotonic()
                self._staffed, self._heard = now if self._threads else self._staffed, now
            self._closed.wait(min(_RECOUNT_SECONDS, PATIENCE_SECONDS / 10))

    def _lost(self) -> InputError:
        return self._refusal("the connection was lost. Finished results are kept: run the batch again to resume")

    def _refusal(self, cause: str) -> InputError:
        return InputError(cause, f"scheduler {quoted(self._address)}")


def answer_unless_dropped(request: str, cores: int) -> str:
    """Runs on a worker. Dask cannot interrupt a task, but marks one that nobody waits for any more."""
    from distributed import Reschedule, get_worker

    worker, stop = get_worker(), threading.Event()
    key = worker.get_current_task()

    def watch() -> None:
        while not stop.wait(0.1):
            if (task := worker.state.tasks.get(key)) is None or task.state == "cancelled":
                dropped.append(True)
                stop.set()

    dropped: list[bool] = []
    _in_background(watch)
    try:
        reply = answer(request, cores, stop)
    finally:
        stop.set()
    if dropped:  # Dask may take up a cancelled task again, and must not take half a solve for the whole
        raise Reschedule
    return reply


def _in_background(job: Callable[[], Any]) -> Future[Any]:
    """On a thread that nobody need wait for: a paused scheduler never answers, whatever timeout Dask is given."""
    outcome: Future[Any] = Future()

    def run() -> None:
        try:
            outcome.set_result(job())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info
