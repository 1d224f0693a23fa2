"""A solve: the board that the engines share, who runs when, and tidying."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from overload_sched.solving.pipeline import solve

__all__ = ["solve"]

if not TYPE_CHECKING:
    # It loads on first use, as the engines import the board from this package.
    def __getattr__(name: str) -> Any:
        if name != "solve":
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        from overload_sched.solving.pipeline import solve

        return solve
