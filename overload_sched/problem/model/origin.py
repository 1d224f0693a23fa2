"""What a problem knows of the layers above it, which fill in these protocols."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any, Protocol

if TYPE_CHECKING:
    import pandas as pd

    from overload_sched.problem.model.problem import Problem
    from overload_sched.problem.result import Result

Rate = Sequence[tuple[Any, Any]]  # the hours of each tier in a period, None for the last, and the money for one


class SourcePlan(Protocol):
    """The plan that a problem was lowered from."""

    def figure(self, resource: str, name: str, horizon: int) -> Any:
        """A resource's ideal or max up to another horizon, or None if the plan does not say."""

    def first_free(self, activity: str) -> int | None:
        """The first slot that a cure may give it: today's. None if it is history, under way, or only follows others."""

    def is_stated(self, before: str, after: str) -> bool:
        """Whether a link between two activities stands for one of the planner's."""


@dataclass(frozen=True)
class Origin:
    """The file that a problem was read from, and what the reader assumed, ignored or could not carry over."""

    path: Path
    notes: tuple[str, ...] = ()
    ids: Mapping[str, str] = field(default_factory=dict, hash=False, repr=False)  # by activity: its ID in the file
    modes: Mapping[str, Sequence[str]] = field(default_factory=dict, hash=False, repr=False)  # and what it calls them
    plan: SourcePlan | None = field(default=None, compare=False, repr=False)
    rates: Mapping[str, Rate] = field(default_factory=dict, compare=False, repr=False)  # of overtime, by resource


class Services(Protocol):
    """The work behind those methods of `Problem` and `Result` that need files, plans or pictures."""

    def from_frame(self, frame: pd.DataFrame, options: Mapping[str, Any]) -> Problem: ...

    def headline(self, result: Result) -> str: ...

    def opening(self, result: Result) -> list[str]:
        """The first lines of `str(result)`."""

    def plan(self, result: Result) -> dict[str, Any]:
        """The `plan` of the result file."""

    def plot(self, result: Result) -> Any: ...
