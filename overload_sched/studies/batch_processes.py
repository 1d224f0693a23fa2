"""Solves a batch's requests in processes on this machine.

They are plain child programs and not `multiprocessing` workers, which would run the caller's script again, or fork
its threads, and of which one that dies breaks the whole pool.
"""

import subprocess
import threading
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress

from overload_sched import children

_ATTEMPTS = 2


class Processes:
    """Shares `cores` among as many solves at once as there are cores, or requests if those are fewer."""

    def __init__(self, cores: int, requests: int) -> None:
        self._size = min(cores, requests)
        self._cores_each = cores // self._size
        self._threads = ThreadPoolExecutor(self._size)
        self._children: dict[int, subprocess.Popen[str]] = {}  # by the thread that talks to it
        self._lock = threading.Lock()
        self._closed = False

    def size(self) -> int:
        return self._size

    def submit(self, request: str) -> Future[str]:
        return self._threads.submit(self._ask, request)

    def may_be_innocent(self, reply: Future[str]) -> bool:
        return False  # no request waits in a process that is solving another

    def close(self) -> None:
        with self._lock:
            self._closed = True
            for child in self._children.values():
                child.kill()
        self._threads.shutdown(cancel_futures=True)
        for child in self._children.values():
            _bury(child)

    def _ask(self, request: str) -> str:
        for _ in range(_ATTEMPTS):
            child = self._child()
            assert child.stdin and child.stdout
            with suppress(OSError):
                child.stdin.write(f"{self._cores_each} {request}\n")
                child.stdin.flush()
                if (reply := child.stdout.readline()).endswith("\n"):
                    return reply
            _bury(child)
        raise ChildProcessError(f"its process died {_ATTEMPTS} times, last with exit code {child.returncode}")

    def _child(self) -> subprocess.Popen[str]:
        with self._lock:
            if self._closed:
                raise ChildProcessError("the batch has stopped")
            child = self._children.get(threading.get_ident())
            if child is None or child.returncode is not None:
                child = self._children[threading.get_ident()] = _start()
            return child


def _start() -> subprocess.Popen[str]:
    return children.start("studies.batch_worker", stdin=subprocess.PIPE, stdout=subprocess.PIPE, encoding="ascii")


def _bury(child: subprocess.Popen[str]) -> None:
    with suppress(OSError), child:
        child.kill()
