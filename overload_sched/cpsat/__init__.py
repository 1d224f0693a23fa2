"""Soft cumulatives for your own CP-SAT model, and a problem compiled to one."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from overload_sched.cpsat.compiled_problem import CompiledProblem, compile_problem
    from overload_sched.cpsat.drop_in import (
        SoftCumulative,
        SoftCumulativeSum,
        add_soft_cumulative,
        add_soft_cumulative_sum,
    )
    from overload_sched.cpsat.hints import add_hints

__all__ = [
    "CompiledProblem",
    "SoftCumulative",
    "SoftCumulativeSum",
    "add_hints",
    "add_soft_cumulative",
    "add_soft_cumulative_sum",
    "compile_problem",
]


def __dir__() -> list[str]:
    return list(__all__)


if not TYPE_CHECKING:
    # Names load on first use, so that asking whether CP-SAT is worthwhile does not import it.
    def __getattr__(name: str) -> Any:
        if name not in __all__:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        homes = {"CompiledProblem": "compiled_problem", "compile_problem": "compiled_problem", "add_hints": "hints"}
        home = homes.get(name, "drop_in")
        return getattr(import_module(f"{__name__}.{home}"), name)
