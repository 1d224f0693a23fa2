"""A comparison in the terminal, and its progress."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import IO

from overload_sched.report.facts.comparison import NAMING, contradictions, details, summary, verdict
from overload_sched.report.terminal.screen import Screen, ticking
from overload_sched.studies.compare import Trial


def show(trials: Sequence[Trial], file: IO[str] | None = None) -> None:
    screen = Screen(file)
    with screen.console:
        screen.table(details(trials), NAMING)
        if len(trials) > 1:
            screen.say()
            screen.table(summary(trials), NAMING)
        screen.say()
        screen.say(verdict(trials), "bold")
        screen.bullets(contradictions(trials))


@contextmanager
def live_solves() -> Iterator[Callable[[str], None]]:
    """Gives a callback for each solve as it begins. Only a terminal shows it."""
    begun: list[str] = []
    with ticking(lambda: f"solve {len(begun):,}: {begun[-1]}" if begun else ""):
        yield begun.append
