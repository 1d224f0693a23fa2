"""Runs MPXJ in a child process that ends with the read.

A JVM cannot be unloaded, takes over signals and writes to the standard streams. In a child it does none of that to
the user's process, and a file that crashes it is only an error.
"""

import pickle
import subprocess
import sys
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from typing import NamedTuple

from overload_sched import children
from overload_sched.errors import InputError, address_space, printable, require, shortage
from overload_sched.formats.project.sniffing import Kind, Source
from overload_sched.plans.model.plan import Plan

SECONDS = 600
_KILLED = -9


@dataclass(frozen=True)
class Request:
    source: Source
    convert: Kind | None  # the format that it is wanted in


class Converted(NamedTuple):
    content: bytes
    plan: Plan  # what that content holds
    notes: list[str]  # what the format has in another form, or not at all


def read_plan(source: Source) -> Plan:
    """Every project in the file."""
    plan = _ask(Request(source, None))
    assert isinstance(plan, Plan)
    return plan


def converted(source: Source, kind: Kind) -> Converted:
    answer = _ask(Request(source, kind))
    assert isinstance(answer, Converted)
    return answer


def ensure_installed() -> None:
    for module in ("jpype", "mpxj"):
        if find_spec(module) is None:
            require(module, "project", "a project file")


def java_cure() -> str:
    commands = {"darwin": "brew install --cask temurin@17", "win32": "winget install EclipseAdoptium.Temurin.17.JRE"}
    command = commands.get(sys.platform, "sudo apt install default-jre-headless")
    return f"Install Java 17 or newer ({command}). If it is installed, set JAVA_HOME to its folder"


@lru_cache(maxsize=3)  # the plan and the conversions of one file, so that writing after a solve waits for no JVM
def _ask(request: Request) -> object:
    ensure_installed()
    try:
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        with children.start("formats.project.mpxj.child", **pipes) as child:
            try:
                reply, complaints = child.communicate(pickle.dumps(request), SECONDS)
            finally:
                child.kill()
    except subprocess.TimeoutExpired:
        raise InputError(f"MPXJ did not finish reading in {SECONDS} s. The file may be damaged") from None
    except OSError as error:
        cause = shortage(error) or error.strerror
        raise InputError(f"the process that reads project files cannot start: {cause}") from None
    if child.returncode or not reply:
        raise InputError(_why_it_stopped(child.returncode, complaints.decode(errors="replace")))
    answer = pickle.loads(reply)
    if isinstance(answer, InputError):
        raise answer
    return answer


def _why_it_stopped(code: int, complaints: str) -> str:
    """A missing Java is found before this. Under a limit on memory, Java stops in more ways than it has words for."""
    if cause := shortage(complaints) or ((code == _KILLED or address_space()) and shortage(MemoryError())):
        return f"Java {'was killed' if code == _KILLED else 'stopped'} before the file was read, most likely as {cause}"
    last_words = complaints.strip().splitlines()[-1:] or [f"code {code}"]
    return f"Java stopped before the file was read ({printable(last_words[0][:200])}). {java_cure()}"
