"""Starts one of the package's modules as a program of its own."""

import os
import subprocess
import sys
from pathlib import Path
from typing import Any


def start(module: str, *arguments: str, **streams: Any) -> subprocess.Popen[Any]:
    """It imports from where this process does, has no console, and does not hear Ctrl-C."""
    paths = [str(Path(str(path)).absolute()) for path in (Path(__file__).parents[1], *sys.path)]
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, **streams}
    return subprocess.Popen(
        [sys.executable, "-P", "-m", f"overload_sched.{module}", *arguments],
        env={**os.environ, "PYTHONPATH": os.pathsep.join(paths)},
        start_new_session=True,
        creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        **streams,
    )
