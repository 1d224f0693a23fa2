"""Hands a named tuple of arrays to a kernel, as a table of their addresses."""

from functools import cache
from typing import Any, get_type_hints

import numpy as np

from overload_sched.engines.compiled.arrays import SINGLE, Guard, is_checked

_GUARD_WORDS = 128  # with room for any record after `Guard.SPARE`


class KernelError(RuntimeError):
    """What checked mode has found."""


class Binding:
    """It keeps the arrays alive. A field may be a named tuple in turn."""

    def __init__(self, arrays: tuple[Any, ...]) -> None:
        self._kept: list[Any] = [arrays]
        self._guards: list[tuple[str, Any]] = []
        self.address = self._table(arrays)

    def verify(self) -> None:
        """Raises if a kernel has reached outside an array."""
        for name, guard in self._guards:
            if guard[Guard.TRIPPED]:
                raise KernelError(f"index {guard[Guard.INDEX]} is outside {name}, of length {guard[Guard.LENGTH]}")

    def _table(self, arrays: Any) -> int:
        addresses = [
            self._table(array) if isinstance(array, tuple) else self._handle(type(arrays), name, array)
            for name, array in zip(arrays._fields, arrays, strict=True)
        ]
        self._kept.append(table := np.array(addresses, np.uintp))
        return table.ctypes.data

    def _handle(self, layout: type, field: str, array: Any) -> int:
        if not is_checked():
            return int(array.ctypes.data)
        name, (dtype, *marks) = f"{layout.__name__}.{field}", _declared(layout)[field].__metadata__
        if array.dtype != dtype or array.ndim != 1 or not array.flags.c_contiguous:
            raise KernelError(f"{name} must be a flat, unbroken array of {dtype}, not {array.shape} of {array.dtype}")
        if SINGLE in marks:
            if len(array) != 1:
                raise KernelError(f"{name} must hold one record, not {len(array)}")
            return int(array.ctypes.data)
        guard = np.zeros(_GUARD_WORDS, np.int64)
        guard[Guard.ADDRESS], guard[Guard.LENGTH] = array.ctypes.data, len(array)
        self._guards.append((name, guard))
        return guard.ctypes.data


@cache
def _declared(layout: type) -> dict[str, Any]:
    return get_type_hints(layout, include_extras=True)
