"""What a suite is given and what it reports. Each module of `suites` has `measure(settings)` and `report(runs)`."""

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import TYPE_CHECKING, NamedTuple

import pandas as pd

from benchmarks.cases import Case

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Settings:
    solvers: Sequence[str]
    limit: float = 10
    workers: int = 2
    quick: bool = False
    peer_budget: float = math.inf

    def sample(self, cases: Iterable[Case], step: int) -> Iterator[Case]:
        """Every case, or in a quick run one in `step`."""
        return islice(cases, 0, None, step if self.quick else 1)


class Target(NamedTuple):
    what: str
    target: str
    measured: str
    met: bool | None = None  # None for a figure that is only reported


class Report(NamedTuple):
    """The manual gets the targets, the `tables` and the plot. The table of `cases` goes beside the raw rows."""

    targets: Sequence[Target]
    tables: Sequence[pd.DataFrame] = ()
    draw: "Callable[[Figure], None] | None" = None
    caption: str = ""
    cases: pd.DataFrame | None = None


def all_of(what: str, holds: "pd.Series[bool]") -> Target:
    return Target(what, "all", f"{holds.sum()} of {len(holds)}", bool(len(holds) and holds.all()))


def within(what: str, seconds: float, most: float, sound: bool = True) -> Target:
    """A time against its target. A run that is not `sound` misses it however quick it was."""
    return Target(
        what,
        f"at most {duration(most)}",
        duration(seconds) + ("" if sound else ", and failed"),
        sound and seconds <= most,
    )


def duration(seconds: float) -> str:
    if math.isnan(seconds):
        return "never"
    return f"{seconds * 1000:.3g} ms" if seconds < 0.1 else f"{seconds:.3g} s" if seconds < 999 else f"{seconds:,.0f} s"


def figure(number: float) -> str:
    return "none" if math.isnan(number) else f"{number:,.0f}"
