"""The one exception that bad input raises, and the pieces that its messages are made of."""

import difflib
import importlib
import re
import sys
from collections.abc import Iterable
from types import ModuleType

from overload_sched.spelling import respelled

Location = tuple[str | int, ...]

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_NO_MEMORY = re.compile(
    "failed to map segment|cannot allocate memory|bad_alloc|out of memory|OutOfMemory|MemoryError|insufficient memory"
    "|not enough space|could not (reserve|allocate)|paging file is too small",
    re.IGNORECASE,
)
_NO_THREAD = re.compile("can't start new thread|(create|start) (\\w+ ){0,2}thread|pthread_create", re.IGNORECASE)


class InputError(ValueError):
    """A problem, file or argument that cannot be used. The message names the file, the place and the cause."""

    def __init__(self, cause: str, place: str = "", file: str = "", location: Location = ()) -> None:
        super().__init__(cause, place, file, location)
        self.cause = cause
        self.place = place
        self.file = file
        self.location = location  # the path into the instance, such as ("activities", 3, "duration")

    def __str__(self) -> str:
        where = ", ".join(part for part in (printable(self.file), respelled(self.place)) if part)
        return f"{where}: {respelled(self.cause)}" if where else respelled(self.cause)

    def in_file(self, file: object) -> "InputError":
        return InputError(self.cause, self.place, self.file or str(file), self.location)


class UnknownName(InputError):
    """An option names something that the file lacks."""

    name = ""

    @classmethod
    def of(cls, name: object, cause: str, place: str) -> "UnknownName":
        error = cls(cause, place)
        error.name = str(name)
        return error

    def in_file(self, file: object) -> "UnknownName":
        error = self.of(self.name, self.cause, self.place)
        error.file = self.file or str(file)
        return error


def printable(text: str) -> str:
    """The text with control characters spelled out, so that it cannot drive a terminal."""
    return _CONTROLS.sub(lambda match: ascii(match.group())[1:-1], text)


def quoted(value: object) -> str:
    """A user's value as it appears in a message: short, and in quotes if it is text."""
    if isinstance(value, int) and value.bit_length() > 200:
        return "a number of over 60 digits"
    text = printable(value if isinstance(value, str) else str(value))
    if len(text) > 80:
        text = text[:77] + "..."
    return f'"{text}"' if isinstance(value, str) else text


def did_you_mean(word: object, known: Iterable[str]) -> str:
    """A sentence, with a leading space, that offers the nearest known word; empty if none is near."""
    by_folded = {name.casefold(): name for name in known}
    nearest = difflib.get_close_matches(str(word).casefold()[:200], by_folded, n=1)
    return f" Did you mean {quoted(by_folded[nearest[0]])}?" if nearest else ""


def known_name(name: object, names: list[str], noun: str, place: str) -> str:
    """Letter case matters only where it tells two names apart."""
    alike = [each for each in names if each == name] or [k for k in names if k.casefold() == str(name).casefold()]
    if not alike:
        cure = did_you_mean(name, names) or (f" The {noun}s are {quoted(', '.join(names))}." if names else "")
        raise UnknownName.of(name, f"there is no {noun} {quoted(name)}.{cure}", place)
    return alike[0]


def plural(count: float, noun: str, nouns: str = "") -> str:
    return f"{count:,} {noun if abs(count) == 1 else nouns or noun + 's'}"


def require(module: str, extra: str, purpose: str) -> ModuleType:
    """Imports a library that comes with an extra, or says how to install it."""
    try:
        return importlib.import_module(module)
    except ImportError as error:
        if shortage(error):
            raise
        raise InputError(
            f'{purpose} needs the "{extra}" extra. In your clone of overload-sched, run: pip install ".[{extra}]"'
        ) from None


def address_space() -> int | None:
    """The bytes that `ulimit -v` allows a process, if it is set."""
    if sys.platform == "win32":
        return None
    import resource

    limit = resource.getrlimit(resource.RLIMIT_AS)[0]
    return None if limit == resource.RLIM_INFINITY else limit


def shortage(sign: BaseException | str) -> str | None:
    """What the machine is short of, and the cure, if that is what an error or a program's last words show."""
    text = sign if isinstance(sign, str) else f"{type(sign).__name__}: {sign}"
    limit = address_space()
    cure = limit and f"A process may use {limit >> 20:,} MB of address space here: raise that with ulimit -v"
    if _NO_THREAD.search(text):
        cure = cure or "Close other programs, or raise the limit on processes with ulimit -u"
        return f"a thread cannot start, as the machine is short of memory or of processes. {cure}"
    if _NO_MEMORY.search(text) or isinstance(sign, MemoryError):
        return f"the machine is short of memory. {cure or 'Close other programs, or use a machine with more'}"
    cause = None if isinstance(sign, str) else sign.__cause__ or sign.__context__
    return shortage(cause) if cause else None
