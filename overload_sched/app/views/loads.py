"""Each resource's load, and the tasks behind one column of it."""

from typing import Any

from overload_sched.app import wording
from overload_sched.app.causes import causes
from overload_sched.app.stage import Stage
from overload_sched.app.steering import Steering
from overload_sched.app.views.frame import Frame
from overload_sched.problem.edits import refitted
from overload_sched.problem.model.problem import per_slot
from overload_sched.problem.wording import number
from overload_sched.report.facts import Facts
from overload_sched.report.facts.timeline import Timeline


def of(stage: Stage, frame: Frame) -> list[dict[str, Any]]:
    """The worst in the present plan first, so that they keep their places as the schedule changes."""
    facts, loads = stage.facts, []
    for profile in sorted(facts.profiles, key=lambda k: -(k.total if k.total_before is None else k.total_before)):
        resource, edges = profile.resource, frame.edges(profile.resource)
        present = profile.present if stage.origin != "present" else None
        loads.append(
            {
                "name": profile.name,
                "caption": wording.plain(facts.amount(profile.total)),
                "isOver": profile.total > 0,
                "total": profile.total,
                "was": profile.total_before if present else None,
                "edges": None if edges == frame.edges() else edges,
                "load": frame.summed(resource, profile.load),
                "over": frame.summed(resource, profile.overload),
                "ideal": frame.summed(resource, refitted(per_slot(resource.ideal, frame.length), frame.length), each=1),
                "before": frame.summed(resource, present.load[profile.name]) if present else [],
                "overBefore": frame.summed(resource, present.overload[profile.name]) if present else [],
            }
        )
    return loads


def work(facts: Facts, amount: float) -> str:
    """Hours, or bare units where there are no dates."""
    figure = wording.roughly(amount) if facts.problem.calendar else number(amount)
    return f"{figure} hour{'s' * (figure != '1')}" if facts.problem.calendar else figure


def _stretch(timeline: Timeline, first: int, end: int) -> str:
    """Whole days go by the dates on the axis, also where their work runs past midnight."""
    if timeline.calendar is None or first % timeline.per_day or end % timeline.per_day or not 0 <= first < end:
        return timeline.stretch(first, end)
    return " to ".join(dict.fromkeys(str(timeline.day(slot // timeline.per_day)) for slot in (first, end - 1)))


def of_causes(steering: Steering, resource: str, first: int, end: int) -> dict[str, Any]:
    facts, found = steering.stage.facts, causes(steering, resource, first, end)
    unit = facts.words.in_hours(1) if facts.problem.calendar else 1
    profile = next((each for each in facts.profiles if each.name == resource), None)
    period = profile.resource.period if profile else 1
    over = sum(profile.overload[first // period : -(-end // period)]) if profile else 0
    amount = wording.plain(facts.amount(round(float(over) * unit, 9)))
    bars = ((steering.bars[key], amount) for key, amount in found)
    return {
        "title": f"{resource}, {_stretch(facts.timeline, first, end)}: {amount}",
        "keys": [key for key, _ in found],
        "lines": wording.few(f"{k.name}{f' ({k.id})' * bool(k.id)}: {work(facts, own * unit)}" for k, own in bars),
    }
