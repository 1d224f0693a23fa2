"""Methods such as `Result.plot` whose work is done in a higher layer. The package's `__init__` says where."""

from importlib import import_module
from typing import Any

_HOMES: dict[str, str] = {}


def provide(**homes: str) -> None:
    """Names the module of each function, which is imported on first use."""
    _HOMES.update(homes)


def provided(function: str) -> Any:
    return getattr(import_module(_HOMES[function]), function)
