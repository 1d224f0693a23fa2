"""Starts one of the package's modules as a program of its own."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any

from overload_sched.errors import address_space


def start(module: str, *arguments: str, **streams: Any) -> subprocess.Popen[Any]:
    """It imports from where this process does, has no console, and does not hear Ctrl-C."""
    paths = [str(Path(str(path)).absolute()) for path in (Path(__file__).parents[1], *sys.path)]
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **streams}
    frugal = {"MALLOC_ARENA_MAX": "1"} if address_space() else {}  # glibc would reserve 64 MB for each thread
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"overload_sched.{module}", *arguments],
        env={**frugal, **os.environ, "PYTHONPATH": os.pathsep.join(paths)},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **streams,
    )
