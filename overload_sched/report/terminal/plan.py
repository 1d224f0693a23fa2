"""A result in the terminal, and the progress of a solve while it runs."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import IO

from overload_sched.errors import plural
from overload_sched.problem.result import Progress, Result
from overload_sched.report.facts.plan import Facts, span
from overload_sched.report.terminal.screen import Screen, ticking
from overload_sched.report.terminal.text_chart import Glyphs, gantt_row, glyphs_for, load_chart

_STYLES = {"optimal": "bold green", "feasible": "bold yellow", "infeasible": "bold red", "unknown": "bold red"}
_WHOLE_SCHEDULE = 150  # activities; a longer schedule shows only its first rows
_FIRST_ROWS = 30
_CHARTS = 4
_RESOURCE_ROWS = 15
_TERMS = 8
_BREACHES = 3
_NARROWEST_GANTT = 16
_WIDEST_GANTT = 70


def show(result: Result, file: IO[str] | None = None) -> None:
    """Prints the status, the cost, the schedule and the load, or why there is no schedule."""
    screen, facts = Screen(file), Facts(result)
    glyphs = glyphs_for(screen)
    with screen.console:  # buffered, and written at once
        screen.say(result.headline, _STYLES[result.status])
        name = f"{result.problem.name}: " if result.problem.name else ""
        screen.say(f"{name}{facts.size}, {result.seconds:.2f} s", "dim")
        _costs(screen, result)
        _explanation(screen, result)
        _before_and_after(screen, facts)
        if facts.bars:
            _schedule(screen, facts, glyphs)
            _loads(screen, facts, glyphs)
            if screen.console.is_terminal:  # by now the first line has probably scrolled away
                screen.say()
                screen.say(result.headline, _STYLES[result.status])


def _costs(screen: Screen, result: Result) -> None:
    terms = result.cost_terms()
    if len(terms) > _TERMS:
        terms.sort(key=lambda term: -term[1])
        rest = terms[_TERMS - 1 :]
        terms[_TERMS - 1 :] = [(plural(len(rest), "smaller term"), sum(cost for _, cost in rest))]
    for words, cost in terms:
        screen.say(f"  {cost:>{len(f'{result.cost:,}')},}  {words}")


def _explanation(screen: Screen, result: Result) -> None:
    if result.conflict:
        screen.heading("What clashes")
        screen.bullets(result.conflict)
    if result.suggestions:
        screen.heading("Any one of these would work")
        screen.bullets(result.suggestions)


def _before_and_after(screen: Screen, facts: Facts) -> None:
    if facts.change:
        screen.heading("Before and after" if facts.scheduled else "The present plan")
        for sentence in facts.before_and_after():
            screen.say(sentence)
        screen.bullets(facts.change.verdict.breaches, _BREACHES)


def _schedule(screen: Screen, facts: Facts, glyphs: Glyphs) -> None:
    timeline = facts.timeline
    bars = facts.bars if len(facts.bars) <= _WHOLE_SCHEDULE else facts.bars[:_FIRST_ROWS]
    columns = {
        "Activity": [bar.name for bar in bars],
        "Start": [timeline.start(bar.start, bar.duration) for bar in bars],
        "Finish" if timeline.calendar else "End": [timeline.end(bar.end) for bar in bars],
        "Mode": ["" if bar.mode is None else str(bar.mode) for bar in bars],
        "Moved": [f"{bar.moved:+}" if bar.moved else "" for bar in bars],
        "Late": [str(bar.late or "") for bar in bars],
    }
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    if (room := min(screen.room_beside(columns), _WIDEST_GANTT)) >= _NARROWEST_GANTT:
        columns[""] = [gantt_row(bar, facts.problem.horizon, room, glyphs) for bar in bars]
    screen.say()
    screen.table(columns, left=["Activity"])
    if rest := len(facts.bars) - len(bars):
        screen.say(f"and {rest:,} more. For all of them, add --output plan.csv or --report plan.html.", "dim")


def _loads(screen: Screen, facts: Facts, glyphs: Glyphs) -> None:
    charted = [profile for profile in facts.busiest(_CHARTS) if profile.peak]
    for profile in charted:
        slots = plural(profile.overloaded_slots, facts.timeline.unit)
        amount = f"overload {profile.total:,} in {slots}" if profile.total else "no overload"
        ceiling = "" if profile.resource.max is None else f", max {span(profile.resource.max)}"
        screen.heading(f"{profile.name}: {amount} (ideal {span(profile.resource.ideal)}{ceiling})")
        for line in load_chart(profile, facts.timeline, screen.width, glyphs):
            screen.say(line)
    if charted:
        screen.say(f"{glyphs.load} load within the ideal   {glyphs.overload} overload", "dim")
    if len(facts.profiles) > _CHARTS or (facts.change and len(facts.profiles) > 1):
        _resources(screen, facts)


def _resources(screen: Screen, facts: Facts) -> None:
    profiles = facts.busiest(_RESOURCE_ROWS)
    columns = {
        "Resource": [profile.name for profile in profiles],
        "Ideal": [span(profile.resource.ideal) for profile in profiles],
        "Peak": [f"{profile.peak:,}" for profile in profiles],
    }
    if facts.change:
        columns["Overload before"] = [f"{profile.total_before:,}" for profile in profiles]
    columns["Overload"] = [f"{profile.total:,}" for profile in profiles]
    screen.say()
    screen.table(columns, left=["Resource"])
    if rest := len(facts.profiles) - len(profiles):
        left = facts.overload - sum(profile.total for profile in profiles)
        screen.say(f"and {rest:,} more, with an overload of {left:,}. For all of them, add --report plan.html.", "dim")


@contextmanager
def live_progress() -> Iterator[Callable[[Progress], None] | None]:
    """On a terminal, keeps one line of standard error up to date, and gives the callback that feeds it."""
    latest = Progress(None, 0, 0.0, {}, {})

    def update(progress: Progress) -> None:
        nonlocal latest
        latest = progress

    def words() -> str:
        progress = latest
        best = "no schedule yet" if progress.cost is None else f"best cost {progress.cost:,}"
        return f"{best}   bound {progress.lower_bound:,}"

    with ticking(words) as shown:
        yield update if shown else None
