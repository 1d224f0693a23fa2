"""The folder of a batch's results: which file each input gets, and whether that file is finished."""

import hashlib
import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, printable
from overload_sched.formats import json_text
from overload_sched.formats.files import ensure_writable, read_bytes, write_text


def prepare(folder: Path, files: Sequence[Path], other_inputs: Iterable[Path]) -> list[Path]:
    """Makes the folder and names each file's output. Refuses outputs that would clash, or replace an input."""
    outputs = [folder / f"{file.stem}.json" for file in files]
    inputs = {_identity(path) for path in (*files, *other_inputs)}
    owners: dict[str, Path] = {}
    for file, output in zip(files, outputs, strict=True):
        # Folded, as Windows and macOS take Plan.json and plan.json for one file.
        if (owner := owners.setdefault(output.name.casefold(), file)) is not file:
            cause = f"this and {printable(str(owner))} would both be written to {printable(str(output))}"
            raise InputError(f"{cause}. Rename one, or solve them in separate batches", file=str(file))
        if _identity(output) in inputs:
            raise InputError("a result would replace this input file. Choose another output folder", file=str(output))
    try:
        folder.mkdir(parents=True, exist_ok=True)
        ensure_writable(folder / ".writable")
    except FileExistsError:
        raise InputError("this is a file, not a folder", file=str(folder)) from None
    except OSError as error:
        raise InputError(f"the folder cannot be made: {error.strerror}", file=str(folder)) from None
    except InputError:
        raise InputError("the folder cannot be written. Choose another", file=str(folder)) from None
    return outputs


def store(output: Path, request: str, result: dict[str, Any]) -> None:
    write_text(output, json_text.line({**result, "fingerprint": _fingerprint(request, result)}) + "\n")


def finished(output: Path, request: str) -> dict[str, Any] | None:
    """The stored result, if it answers this very request and is undamaged."""
    try:
        result = json_text.parsed(read_bytes(output))
    except (ValueError, RecursionError):
        return None
    if isinstance(result, dict) and result.pop("fingerprint", None) == _fingerprint(request, result):
        return result
    return None


def _fingerprint(request: str, result: dict[str, Any]) -> str:
    return hashlib.sha256((request + json.dumps(result, sort_keys=True, default=str)).encode()).hexdigest()


def _identity(path: Path) -> object:
    """The same for every name of one file, links included."""
    try:
        status = path.stat()
    except (OSError, ValueError):
        return path.absolute()
    return (status.st_dev, status.st_ino) if status.st_ino else path.resolve()
