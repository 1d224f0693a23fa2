"""Reading a user's file within the limits, and replacing one whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from os import PathLike
from pathlib import Path

from overload_sched.errors import InputError, quoted
from overload_sched.problem.model import limits


@contextmanager
def about(path: str | PathLike[str]) -> Iterator[Path]:
    """Names the file in any error."""
    if not isinstance(path, str | PathLike) or "\0" in str(path):
        raise InputError(f"a file must be given by its path, not {quoted(path)}")
    try:
        yield Path(path)
    except InputError as error:
        raise error.in_file(path) from None


def read_bytes(path: Path) -> bytes:
    try:
        if path.is_dir():
            raise InputError("this is a folder, not a file")
        if path.stat().st_size > limits.FILE_BYTES:
            raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes")
        with path.open("rb") as stream:
            content = stream.read(limits.FILE_BYTES + 1)  # a pipe or a device states no size
    except FileNotFoundError:
        raise InputError("there is no such file") from None
    except OSError as error:
        raise InputError(f"the file cannot be read: {error.strerror}") from None
    if len(content) > limits.FILE_BYTES:
        raise InputError(f"the file is larger than the limit of {limits.FILE_BYTES:,} bytes")
    if not content.strip():
        raise InputError("the file is empty")
    return content


def ensure_writable(path: Path) -> None:
    """Refuses an output that could not be written, so that this is found before a solve and not after."""
    with _scratch_beside(path):
        pass


def ensure_folder(path: Path) -> None:
    try:
        path.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"the folder cannot be created: {error.strerror}", file=str(path)) from None


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch file with the same extension, which takes the place of `path` if the block succeeds."""
    with _scratch_beside(path) as scratch:
        yield scratch
        with scratch.open("r+b") as stream:
            os.fsync(stream.fileno())
        if path.exists():
            scratch.chmod(path.stat().st_mode & 0o777)
        target = Path(os.path.realpath(path))
        try:
            scratch.replace(target)
        except PermissionError:  # on Windows, while Excel has it open, though `os.access` allows it
            names = (target.with_stem(f"{target.stem}-{number}") for number in count(2))
            kept = scratch.rename(next(name for name in names if not os.path.lexists(name)))
            cause = f"the file cannot be replaced, and may be open in another program. The new one is kept as {kept}"
            raise InputError(cause, file=str(path)) from None


def write_text(path: Path, text: str, encoding: str = "utf-8") -> None:
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding))


@contextmanager
def _scratch_beside(path: Path) -> Iterator[Path]:
    scratch = None
    try:
        target = Path(os.path.realpath(path))
        if target.exists() and not target.is_file():
            raise InputError("this is a folder or a device, not a file", file=str(path))
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError("the file is read-only", file=str(path))
        if not target.parent.is_dir():
            raise InputError("its folder does not exist. Create the folder first", file=str(path))
        scratch = target.with_name(f".{secrets.token_hex(6)}{path.suffix}")
        scratch.touch(exist_ok=False)
        yield scratch
    except OSError as error:
        raise InputError(f"the file cannot be written: {error.strerror or error}", file=str(path)) from None
    finally:
        if scratch is not None:
            with suppress(OSError):
                scratch.unlink()
