"""The product as a whole process, and with an empty compiled cache."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

from benchmarks.cases import Case
from overload_sched import write

PROGRAM = ("-m", "overload_sched")


def timed(*arguments: object) -> tuple[float, subprocess.CompletedProcess[str]]:
    """Runs Python with these arguments, until its output streams close."""
    began = time.perf_counter()
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, text=True, timeout=300)
    return time.perf_counter() - began, done


def wait_for_compiler() -> None:
    timed("-c", "from overload_sched.engines.compiled import wait_until_ready; wait_until_ready()")[
        1
    ].check_returncode()


@contextmanager
def empty_cache() -> Iterator[None]:
    """Processes started in the block have a cold cache. It ends once the compiler no longer takes a core."""
    with tempfile.TemporaryDirectory() as folder, mock.patch.dict(os.environ, OVERLOAD_SCHED_CACHE=folder):
        yield
        wait_for_compiler()


@contextmanager
def on_disk(case: Case) -> Iterator[Path]:
    """The case as an instance file, in a scratch folder."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "instance.json"
        write(case.problem, path)
        yield path
