"""How a kernel's one argument is declared: a named tuple of one-dimensional arrays, each with its element type."""

import os
from enum import IntEnum
from typing import Annotated, Any

import numpy as np

Integers = Annotated[Any, np.dtype(np.int64)]
Floats = Annotated[Any, np.dtype(np.float64)]
Singles = Annotated[Any, np.dtype(np.float32)]
LANES = 8  # how many of those a kernel takes at once
Shorts = Annotated[Any, np.dtype(np.int16)]
STRIP = 32  # and of those

# Marks an array of one record, which a kernel sees as that record.
SINGLE = "single"


def is_checked() -> bool:
    """Whether every index and array type is checked, and running costs are recounted. It is slow, and meant for CI."""
    return bool(os.environ.get("OVERLOAD_SCHED_CHECKED"))


class Guard(IntEnum):
    """The words that stand for an array in checked mode. An index out of range reads and writes from `SPARE` on."""

    ADDRESS, LENGTH, TRIPPED, INDEX, SPARE = range(5)


def record(integers: str, floats: str = "", singles: str = "") -> np.dtype[np.void]:
    """A record type from its field names."""
    fields = [(name, np.int64) for name in integers.split()] + [(name, np.float64) for name in floats.split()]
    return np.dtype(fields + [(name, np.float32) for name in singles.split()], align=True)


def table(dtype: np.dtype[np.void], size: int, /, **columns: Any) -> Any:
    """`size` records, zero but for the given columns."""
    rows = np.zeros(size, dtype)
    for name, column in columns.items():
        rows[name] = column
    return rows


def runs(lengths: Any) -> tuple[Any, Any]:
    """For each item of some consecutive runs, its run and its place in that."""
    owner = np.repeat(np.arange(len(lengths)), lengths)
    return owner, np.arange(len(owner)) - spans(lengths)[0][owner]


def spans(lengths: Any) -> tuple[Any, Any]:
    """Where each of some consecutive runs begins and ends."""
    ends = np.cumsum(lengths, dtype=np.int64)
    return ends - np.asarray(lengths, np.int64), ends
