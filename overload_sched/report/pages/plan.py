"""The report: one HTML file with the answer, the chart, the rules and the tables."""

from os import PathLike
from pathlib import Path
from typing import Any

from overload_sched.problem.result import Result
from overload_sched.report.charts.drawing import NAMED_ROWS, Drawing, shortened
from overload_sched.report.charts.figure import figure
from overload_sched.report.facts import Facts, facts_of
from overload_sched.report.facts.bars import Bar
from overload_sched.report.facts.margins import margins
from overload_sched.report.pages.rendering import write_page

_ROW_EACH = 500  # activities; up to this many can also be seen with a row each
_CHARTED_BARS = 60_000  # in the views of single resources together, which keeps the file within some 20 MB


def write(result: Result, path: str | PathLike[str]) -> None:
    facts = facts_of(result)
    views = _views(facts) if facts.bars else []
    write_page(
        "plan.html",
        Path(path),
        facts=facts,
        result=result,
        problem=result.problem,
        change=facts.change,
        margins=margins(facts),
        skipped=[facts.words.task(name) for name in result.skipped],
        views=views,
        view_of={view["resource"]: number for number, view in enumerate(views)},
    )


def _views(facts: Facts) -> list[dict[str, Any]]:
    """The whole plan, then each resource with the activities that use it."""
    whole = Drawing.of(facts)
    busiest = len(whole.panels) < len(facts.profiles)
    label = f"All {facts.noun[1]}, and the {len(whole.panels)} busiest resources" if busiest else "The whole plan"
    views = [{"label": label, "resource": None, "figure": figure(whole)}]
    if NAMED_ROWS < len(whole.bars) <= _ROW_EACH:
        rows = figure(Drawing.of(facts, named=True))
        views.append({"label": f"A row for each {facts.noun[0]}", "resource": None, "figure": rows})
    users: dict[str, list[Bar]] = {}
    for bar in facts.bars:
        for name in bar.demand if bar.state != "finished" else ():
            users.setdefault(name, []).append(bar)
    room = _CHARTED_BARS
    for profile in facts.ranked if len(facts.profiles) > 1 else ():
        bars = users.get(profile.name, [])
        if 0 < len(bars) <= room:
            room -= len(bars)
            label = f"{shortened(profile.name, 50)}: {facts.amount(profile.total)}"
            views.append({"label": label, "resource": profile.name, "figure": figure(Drawing(facts, bars, [profile]))})
    return views
