"""A plan with dates, in the terminal. However large it is, it takes about one screen."""

from overload_sched.problem.wording import number
from overload_sched.report.facts.dated import DatedFacts
from overload_sched.report.terminal.screen import Screen
from overload_sched.report.terminal.text_chart import Glyphs, load_chart, load_strip, with_gantt

_WHOLE_SCHEDULE = 60  # tasks; a longer schedule shows those that moved furthest
_ROWS = 10
_CHARTS = 2
_INEXACT = 4
_BREACHES = 2
_TERMS = 4
_MOVES, _HOLDS = 5, 3
_NAME = 36  # characters
_NARROWEST_STRIP, _WIDEST_STRIP = 12, 50


def opening(screen: Screen, facts: DatedFacts) -> None:
    if details := facts.said.details:
        screen.say(" ".join(details))
    if not facts.outcome.idle:
        screen.say(facts.said.basis)
    if terms := facts.cost_terms():
        listed = "; ".join(f"{figure} for {words}" for words, figure, _ in terms[:_TERMS])
        screen.say(f"The cost is {listed}{'; and more' * (len(terms) > _TERMS)}.")
    screen.say(f"{facts.title}: {facts.size}, {facts.result.seconds:.2f} s", "dim")
    if facts.inexact:
        screen.heading("Where the plan as it was read differs from the file")
        screen.bullets(facts.inexact, _INEXACT if len(facts.bars) > _WHOLE_SCHEDULE else None)


def body(screen: Screen, facts: DatedFacts, glyphs: Glyphs) -> None:
    if facts.change and (sentences := facts.before_and_after()):
        screen.say()
        screen.say(" ".join(sentences))
        screen.bullets(facts.change.verdict.breaches, _BREACHES)
    if facts.profiles and not facts.outcome.idle:
        _resources(screen, facts, glyphs)
    _moves(screen, facts)
    if held := facts.outcome.held_by:
        screen.heading("Why overtime remains")
        screen.bullets(held, _HOLDS)
    if facts.bars:
        _tasks(screen, facts, glyphs)
    if len(facts.bars) <= _WHOLE_SCHEDULE:
        _loads(screen, facts, glyphs)


def _cut(name: str) -> str:
    return name if len(name) <= _NAME else f"{name[: _NAME - 3]}..."


def _resources(screen: Screen, facts: DatedFacts, glyphs: Glyphs) -> None:
    profiles = facts.ranked[:_ROWS]
    table = {title: cells for title, cells in facts.resource_table(profiles).items() if title not in ("Max", "Work, h")}
    table["Resource"] = list(map(_cut, table["Resource"]))
    if screen.room_beside(table) < 0:
        table = {title: cells for title, cells in table.items() if not title.startswith("Worst")}
    legend = f"{glyphs.load} work {glyphs.overload} overtime"
    if (room := min(screen.room_beside(table), _WIDEST_STRIP)) >= max(_NARROWEST_STRIP, len(legend)):
        table[legend] = [load_strip(each.columns(facts.days), room, glyphs) for each in profiles]
    screen.say()
    screen.table(table, left=["Resource", legend])
    if rest := facts.ranked[_ROWS:]:
        screen.say(f"and {len(rest):,} more, with {facts.amount(sum(each.total for each in rest))}", "dim")


def _moves(screen: Screen, facts: DatedFacts) -> None:
    if moves := facts.outcome.moves.all:
        screen.heading(facts.outcome.moves.summary(_MOVES))
        for count, move in enumerate(moves[:_MOVES], 1):
            screen.say(f"  {count}. {move.worth}. {move.reason}")


def _tasks(screen: Screen, facts: DatedFacts, glyphs: Glyphs) -> None:
    bars, whole = facts.bars, len(facts.bars) <= _WHOLE_SCHEDULE
    moved = sorted((bar for bar in bars if bar.moved), key=lambda bar: -abs(bar.moved))
    if not whole:
        bars = (moved or [bar for bar in bars if bar.state != "finished"])[:_MOVES]
    title = "Task" if whole else "Tasks that move furthest" if moved else "The first tasks"
    # Times of day take the room of the chart, so a long plan has them only where work is shorter than a day.
    cut = None if whole or any(0 < bar.duration < facts.timeline.per_day for bar in bars) else 10
    columns = {
        "ID": [bar.id for bar in bars],
        title: [bar.name if whole else _cut(bar.name) for bar in bars],
        "Start": [bar.begins[:cut] for bar in bars],
        "Finish": [bar.ends[:cut] for bar in bars],
        "Mode": [bar.mode or "" for bar in bars],
        "Given to": [_cut(", ".join(bar.chosen)) for bar in bars],
        "Moved": [f"{'+' * (bar.moved > 0)}{number(bar.moved)} d" if bar.moved else "" for bar in bars],
        "Late": [bar.late.replace("working ", "") for bar in bars],
        "State": [bar.state for bar in bars],
    }
    screen.say()
    screen.table(with_gantt(columns, bars, facts.length, screen, glyphs), left=["ID", title, "Given to", "State"])
    if not whole:
        screen.say(f"For all {facts.count(len(facts.bars))}, add --output plan.csv or --report plan.html.", "dim")


def _loads(screen: Screen, facts: DatedFacts, glyphs: Glyphs) -> None:
    for profile in (each for each in facts.ranked[:_CHARTS] if each.total):
        columns = facts.columns(profile)
        screen.heading(f"{profile.name}: {facts.amount(profile.total)} ({columns.unit})")
        for line in load_chart(columns, facts, screen.width, glyphs):
            screen.say(line)
