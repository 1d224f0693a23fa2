"""Solves a batch's requests on a Dask cluster, which runs a lost worker's requests again elsewhere."""

import logging
import re
import time
from concurrent.futures import Future

from overload_sched.errors import InputError, printable, quoted, require
from overload_sched.studies.batch_worker import answer

CONNECT_SECONDS = 5.0
PATIENCE_SECONDS = 20.0  # with no worker; long enough for one to start or restart
_RECOUNT_SECONDS = 1.0
_ADDRESS = re.compile(r"(\w+://)?[^/\s]+:\d+(/.*)?|inproc://.+")


class Cluster:
    """One solve for each thread of the cluster's workers, each on `cores` cores."""

    def __init__(self, address: str, cores: int) -> None:
        distributed = require("distributed", "cluster", "Running on a Dask scheduler")
        self._address, self._cores = address, cores
        if not _ADDRESS.fullmatch(address):
            raise self._refusal("an address needs a host and a port, as in tcp://HOST:8786")
        try:
            self._client = distributed.Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except OSError:
            raise self._refusal("nothing answers there. Check the address, or start one with: dask scheduler") from None
        except (ValueError, TypeError, RuntimeError, AssertionError) as error:
            cause = f"this address cannot be used ({printable(str(error))}). One looks like tcp://HOST:8786"
            raise self._refusal(cause) from None
        self._executor = self._client.get_executor(pure=False)
        self._threads = 0
        self._staffed = time.monotonic()
        self._counted = -float("inf")

    def size(self) -> int:
        """At least 1, because an adaptive cluster starts workers only once it has work."""
        now = time.monotonic()
        if now - self._counted >= _RECOUNT_SECONDS:
            self._threads, self._counted = self._count_threads(), now
        if self._threads:
            self._staffed = now
        elif now - self._staffed > PATIENCE_SECONDS:
            raise self._refusal(
                f"the cluster has had no worker for {PATIENCE_SECONDS:g} s. "
                f"Start some with: dask worker {printable(self._address)} --nworkers auto --nthreads 1"
            )
        return max(1, self._threads)

    def submit(self, request: str) -> Future[str]:
        if self._client.status != "running":
            raise self._lost()
        future: Future[str] = self._executor.submit(answer, request, self._cores)
        return future

    def close(self) -> None:
        # Closing a client that has lost its scheduler logs a traceback, where one sentence of ours says it all.
        logger = logging.getLogger("distributed.client")
        logger.addFilter(_has_no_traceback)
        try:
            self._client.close()
        finally:
            logger.removeFilter(_has_no_traceback)

    def _count_threads(self) -> int:
        if self._client.status != "running":
            raise self._lost()
        try:
            return sum(self._client.nthreads().values())
        except (OSError, RuntimeError):
            raise self._lost() from None

    def _lost(self) -> InputError:
        return self._refusal("the connection was lost. Finished results are kept: run the batch again to resume")

    def _refusal(self, cause: str) -> InputError:
        return InputError(cause, f"scheduler {quoted(self._address)}")


def _has_no_traceback(record: logging.LogRecord) -> bool:
    return not record.exc_info
