"""Files in, `Problem` out, and back. The extension chooses the module."""

import json
from importlib import import_module
from os import PathLike
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError
from overload_sched.formats import instance_json
from overload_sched.formats.files import write_text
from overload_sched.formats.finish import finish
from overload_sched.formats.options import ReadOptions
from overload_sched.problem.model import Problem
from overload_sched.problem.result import Result

_READERS = {".json": "instance_json", ".rcp": "patterson"}
_READERS |= dict.fromkeys((".mpp", ".mpx", ".xml", ".xer", ".gan"), "project")


def read(path: str | PathLike[str], **options: Any) -> Problem:
    path = Path(path)
    try:
        settings = ReadOptions.of(options)
        reader = import_module(f"overload_sched.formats.{_READERS[path.suffix.lower()]}")
        return finish(reader.read(path, settings), settings, path)
    except InputError as error:
        raise error.in_file(path) from None


def write(what: Problem | Result, path: str | PathLike[str]) -> None:
    if isinstance(what, Problem):
        instance_json.write(what, Path(path))
    else:
        write_text(Path(path), json.dumps(what.to_dict()) + "\n")
