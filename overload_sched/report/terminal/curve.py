"""A trade-off in the terminal, and its progress."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from overload_sched.report.facts.curve import CurveFacts, label
from overload_sched.report.terminal.screen import Screen, ticking
from overload_sched.report.terminal.text_chart import glyphs_for
from overload_sched.studies.tradeoff import Curve, Sweep

_BAR = 30  # characters, for the largest cost


def show(curve: Curve, file: IO[str] | None = None) -> None:
    screen, facts = Screen(file), CurveFacts(curve)
    columns = facts.columns()
    most = max(row["cost"] or 0 for row in facts.rows)
    if most and (room := min(_BAR, screen.room_beside(columns))) > 5:
        mark = glyphs_for(screen).bar
        columns[""] = [mark * int(-(-(row["cost"] or 0) * room // most)) for row in facts.rows]
    with screen.console:
        screen.say(facts.title, "bold")
        screen.say(" ".join(facts.sentences()))
        screen.bullets(facts.inexact)
        if facts.basis:
            screen.say(facts.basis, "dim")
        screen.say()
        screen.table(columns, left=("Proof", ""))


@contextmanager
def live_points(sweep: Sweep, count: int) -> Iterator[Callable[[float], None]]:
    """Gives a callback for each value as its solve begins. Only a terminal shows it."""
    begun: list[float] = []
    name = "" if sweep.problem.calendar and not sweep.moves else f"{sweep.column} "

    def words() -> str:
        return f"{name}{label(sweep, begun[-1])}, point {len(begun)} of {count}" if begun else ""

    with ticking(words):
        yield begun.append
