"""A result in the terminal, and the progress of a solve while it runs."""

import shlex
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import zip_longest
from typing import IO, Any

from overload_sched.plans.steering import taking
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Progress, Result
from overload_sched.report.facts import facts_of
from overload_sched.report.facts.dated import DatedFacts
from overload_sched.report.facts.progress import Standing
from overload_sched.report.terminal import dated, numbered
from overload_sched.report.terminal.screen import Screen, ticking
from overload_sched.report.terminal.text_chart import glyphs_for

_STYLES = {"optimal": "bold green", "feasible": "bold yellow", "infeasible": "bold red", "unknown": "bold red"}


def show(result: Result, file: IO[str] | None = None) -> None:
    """Prints the answer, the schedule and the load, or why there is no schedule."""
    screen, facts = Screen(file), facts_of(result)
    view: Any = dated if isinstance(facts, DatedFacts) else numbered
    headline = facts.said.headline if view is dated else result.headline
    with screen.console:  # buffered, and written at once
        screen.say(headline, _STYLES[result.status])
        view.opening(screen, facts)
        _explanation(screen, result)
        view.body(screen, facts, glyphs_for(screen))
        if facts.bars and screen.console.is_terminal and (view is numbered or screen.lines > screen.console.height):
            screen.say()  # by now the first line has probably scrolled away
            screen.say(headline, _STYLES[result.status])


def _explanation(screen: Screen, result: Result) -> None:
    if result.conflict:
        screen.heading("What clashes")
        screen.bullets(result.conflict)
    if result.suggestions:
        screen.heading("Any one of these would work")
        screen.bullets(
            [
                f"{sentence} {how}".strip()
                for sentence, how in zip_longest(result.suggestions, _flags(result), fillvalue="")
            ]
        )


def _flags(result: Result) -> Iterator[str]:
    """How to take each suggestion, for a problem that was read from a file."""
    for cure in result.cures if result.problem.origin else ():
        question = taking(result.problem, cure)
        yield (
            f"Add: {shlex.join(question.flags())}"
            if question.rules is None and 0 < len([*question.flags()]) <= 8
            else ""
        )


@contextmanager
def live_progress(problem: Problem | None = None) -> Iterator[Callable[[Progress], None] | None]:
    """On a terminal, keeps one line of standard error up to date, and gives the callback that feeds it."""
    latest = Progress(None, 0, 0.0, {}, {})

    standing = Standing(problem)

    def update(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def words() -> str:
        return "   ".join(standing.figures(latest))

    with ticking(words) as shown:
        yield update if shown else None
