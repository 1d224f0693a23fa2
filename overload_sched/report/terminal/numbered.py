"""A result without dates, in the terminal."""

from overload_sched.errors import plural
from overload_sched.problem.model.figures import total
from overload_sched.report.facts.numbered import NumberedFacts
from overload_sched.report.terminal.screen import Screen
from overload_sched.report.terminal.text_chart import Glyphs, load_chart, with_gantt

_WHOLE_SCHEDULE = 150  # activities; a longer schedule shows only its first rows
_FIRST_ROWS = 30
_CHARTS = 4
_RESOURCE_ROWS = 15
_TERMS = 8
_BREACHES = 3


def opening(screen: Screen, facts: NumberedFacts) -> None:
    result = facts.result
    name = f"{result.problem.name}: " if result.problem.name else ""
    screen.say(f"{name}{facts.size}, {result.seconds:.2f} s", "dim")
    terms = result.cost_terms() if result.problem.goal != "finish" else []
    if len(terms) > _TERMS:
        terms.sort(key=lambda term: -term[1])
        rest = terms[_TERMS - 1 :]
        terms[_TERMS - 1 :] = [(plural(len(rest), "smaller term"), total([cost for _, cost in rest]))]
    width = max(len(f"{cost or 0:,}") for cost in [result.cost, *(cost for _, cost in terms)])
    for words, cost in terms:
        screen.say(f"  {cost:>{width},}  {words}")
    for sentence in facts.said.details:
        screen.say(sentence)


def body(screen: Screen, facts: NumberedFacts, glyphs: Glyphs) -> None:
    if facts.change:
        screen.heading("Before and after" if facts.scheduled else "The present plan")
        for sentence in facts.before_and_after():
            screen.say(sentence)
        screen.bullets(facts.change.verdict.breaches, _BREACHES)
    if facts.bars:
        _schedule(screen, facts, glyphs)
        _loads(screen, facts, glyphs)


def _schedule(screen: Screen, facts: NumberedFacts, glyphs: Glyphs) -> None:
    bars = facts.bars if len(facts.bars) <= _WHOLE_SCHEDULE else facts.bars[:_FIRST_ROWS]
    columns = {
        "Activity": [bar.name for bar in bars],
        "Start": [bar.begins for bar in bars],
        "End": [bar.ends for bar in bars],
        "Mode": [bar.mode or "" for bar in bars],
        "Given to": [", ".join(bar.chosen) for bar in bars],
        "Moved": [f"{bar.moved:+}" if bar.moved else "" for bar in bars],
        "Late": [bar.late.partition(" ")[0].replace(",", "") for bar in bars],
    }
    length = facts.length if facts.problem.goal == "finish" else facts.problem.horizon
    screen.say()
    screen.table(with_gantt(columns, bars, length, screen, glyphs), left=["Activity", "Given to"])
    if rest := len(facts.bars) - len(bars):
        screen.say(f"and {rest:,} more. For all of them, add --output plan.csv or --report plan.html.", "dim")


def _loads(screen: Screen, facts: NumberedFacts, glyphs: Glyphs) -> None:
    charted = [profile for profile in facts.busiest(_CHARTS) if any(profile.load)]
    for profile in charted:
        columns = facts.columns(profile) if facts.problem.goal == "finish" else profile.columns()
        when = f" in {plural(sum(map(bool, profile.overload)), columns.grain.name)}" if profile.total else ""
        ceiling = "" if profile.resource.max is None else f", max {profile.ceiling}"
        period = f", summed over each {profile.resource.period:,} slots" if profile.resource.period > 1 else ""
        screen.heading(f"{profile.name}: {facts.amount(profile.total)}{when} (ideal {profile.ideal}{ceiling}{period})")
        for line in load_chart(columns, facts, screen.width, glyphs):
            screen.say(line)
    if charted:
        screen.say(f"{glyphs.load} load within the ideal   {glyphs.overload} overload", "dim")
    if len(facts.profiles) > _CHARTS or (facts.change and len(facts.profiles) > 1):
        _resources(screen, facts)


def _resources(screen: Screen, facts: NumberedFacts) -> None:
    profiles = facts.busiest(_RESOURCE_ROWS)
    table = facts.resource_table(profiles)
    screen.say()
    screen.table({title: table[title] for title in table if not title.startswith(("Max", "Overloaded"))}, ["Resource"])
    if rest := facts.ranked[len(profiles) :]:
        left = total([profile.total for profile in rest])
        words = f"and {len(rest):,} more, with an overload of {left:,}. For all of them, add --report plan.html."
        screen.say(words, "dim")
