"""What the chart adds once it is drawn: each task's links and float."""

from collections.abc import Iterator
from typing import Any

from overload_sched.app.stage import Stage
from overload_sched.app.views.outline import Tree
from overload_sched.app.wording import plain, roughly
from overload_sched.errors import plural
from overload_sched.plans.answers.headline import working_days
from overload_sched.plans.floats import Floats
from overload_sched.plans.model.calendars import minutes_in
from overload_sched.plans.origin import lowered_of


def of(stage: Stage) -> dict[str, Any]:
    return {"links": list(_links(stage)), "floats": dict(_floats(stage))}


def _links(stage: Stage) -> Iterator[list[str]]:
    """The two keys, the type, and the lag in words."""
    if (lowered := lowered_of(stage.problem)) is None:
        for each in stage.problem.precedences:
            yield [each.before, each.after, each.type, _lag(each.lag, stage.facts.words.lag(abs(each.lag)))]
        return
    keys, network = Tree(stage).keys, lowered.present.network
    for link in network.plan.links:
        if link.before in keys and link.after in keys:
            lag = ""
            if link.minutes:
                days = abs(link.minutes) / minutes_in(network.maker.calendar(link.calendar).usual_hours)
                lag = f"{roughly(days)} d" if days >= 1 else f"{roughly(abs(link.minutes) / 60)} h"
            yield [keys[link.before], keys[link.after], link.type, _lag(link.minutes, lag)]


def _lag(lag: int, length: str) -> str:
    return f"{'+' if lag > 0 else '−'}{length}" if lag else ""


def _floats(stage: Stage) -> Iterator[tuple[str, tuple[float | None, str]]]:
    """By key, the place at which it could end at the latest, or None if it has no float, and that in words."""
    if stage.outcome is None:
        yield from _floats_in_slots(stage)
        return
    outcome, lowered, timeline = stage.outcome, stage.outcome.lowered, stage.facts.timeline
    for row in outcome.tasks:
        before, days = outcome.float_days(row)
        if days is None:
            continue
        latest = timeline.place(row.finish) + days * timeline.per_day
        if lowered and days > 0:
            calendar = lowered.jobs[row.activities[0]].shape.calendar
            latest = timeline.place(calendar.advance(row.finish, round(days * minutes_in(calendar.usual_hours))))
        was = f" (was {_days(before)})" if before is not None and _days(before) != _days(days) else ""
        yield row.activities[0], (latest if days > 0 else None, f"float: {_days(days)}{was}")


def _days(days: float) -> str:
    return f"{'minus ' * (days < 0)}{plain(working_days(days))}" if days else "none"


def _floats_in_slots(stage: Stage) -> Iterator[tuple[str, tuple[float | None, str]]]:
    problem, placement, bars = stage.problem, stage.placement, stage.facts.bars
    floats = Floats(problem, int(max((bar.end for bar in bars), default=0)) if problem.goal == "finish" else None)
    for bar in bars:
        if (slots := floats.slots(bar.name, int(bar.start), placement.modes.get(bar.name, 0))) is not None:
            latest = problem.end_after(bar.activities[0], int(bar.end), slots) if slots > 0 else None
            yield bar.name, (latest, f"float: {plural(slots, 'slot') if slots else 'none'}")
