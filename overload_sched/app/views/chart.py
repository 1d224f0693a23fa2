"""The chart: the axis, a bar for each task, and the loads."""

from math import floor
from typing import Any

from overload_sched.app.stage import Stage
from overload_sched.app.steering import Steering
from overload_sched.app.views import loads
from overload_sched.app.views.frame import Frame
from overload_sched.app.views.outline import Tree
from overload_sched.app.wording import plain
from overload_sched.plans.origin import lowered_of
from overload_sched.plans.steering import Tasks
from overload_sched.report.charts import drawing as ink
from overload_sched.report.facts.bars import Bar
from overload_sched.report.facts.ticks import scales


def of(steering: Steering) -> dict[str, Any]:
    stage = steering.stage
    problem, frame, tree, timeline = stage.problem, Frame(stage), Tree(stage), stage.facts.timeline
    bars = sorted(tree.bars, key=lambda each: (*(each[1].was or (each[1].start, each[1].end)), each[0]))
    days = range(-(-frame.length // timeline.per_day)) if problem.calendar else ()
    return {
        "length": frame.length,
        "opening": _opening(steering),
        "edges": frame.edges(),
        "grain": frame.grain,
        "step": frame.step if frame.grain == "hour" else timeline.per_day,
        "perDay": timeline.per_day,
        "days": [timeline.day(number).isoformat() for number in days],
        "scales": stage.facts.scales if frame.length == stage.facts.length else scales(problem, frame.length),
        "deadline": problem.horizon if problem.goal != "finish" else None,
        "today": _today(stage),
        "freeze": _freeze(stage),
        "tasks": [_task(steering, frame, key, bar) | {"parent": tree.parent(task)} for key, bar, task in bars],
        "summaries": tree.summaries(),
        "absent": tree.absent(),
        "loads": loads.of(stage, frame),
    } | _as_released(stage, frame)


def _as_released(stage: Stage, frame: Frame) -> dict[str, Any]:
    """What the page no longer reads, and programs written against release 0.2 may."""
    facts, finished = stage.facts, sum(bar.state == "finished" for bar in stage.facts.bars)
    colours = {"load": ink.LOAD, "over": ink.OVERLOAD, "overFill": ink.OVERLOAD_FILL, "before": ink.PLANNED_FILL}
    return {
        "dates": [facts.timeline.begin(edge)[:10] for edge in frame.edges()] if stage.problem.calendar else [],
        "colours": colours | {"task": ink.ACTIVITY, "fixed": ink.PLANNED, "ink": ink.INK, "grid": ink.GRID},
        "history": f"{finished:,} finished" * bool(finished),
    }


def _task(steering: Steering, frame: Frame, key: str, bar: Bar) -> dict[str, Any]:
    """A moved task keeps its row, as they are in the order of the present plan."""
    stage, hindrance = steering.stage, steering.hindrance(bar)
    remarks = [each for each in bar.remarks if each != bar.state]
    task: dict[str, Any] = {
        "key": key,
        "id": bar.id,
        "name": bar.name,
        "at": [bar.start, bar.end],
        "was": bar.was,
        "when": bar.begins if bar.begins == bar.ends else f"{bar.begins} to {bar.ends}",
        "shift": bar.move and plain(bar.move),
        "uses": list(bar.demand),
        "about": " · ".join(filter(None, [bar.uses, *remarks, hindrance])),
        "finished": bar.state == "finished",
        "movable": not hindrance,
        "pinned": key in stage.pins,
    }
    if key in stage.placement.pieces:
        task["pieces"] = stage.placement.pieces[key]
    if key in stage.placement.efforts:
        task["pace"] = _pace(stage, frame, key)
    return task


def _pace(stage: Stage, frame: Frame, name: str) -> list[list[float]]:
    """The first slot and the end of each column in which it works, and its work there."""
    work: dict[int, float] = {}
    for slot, amount in enumerate(stage.placement.efforts[name]["load"], stage.placement.starts[name]):
        if amount:
            work[slot // frame.step] = work.get(slot // frame.step, 0) + float(amount) * frame.unit
    return [[k * frame.step, (k + 1) * frame.step, round(amount, 2)] for k, amount in work.items()]


def _opening(steering: Steering) -> int:
    """Where the work that remains begins, in this schedule or in the present plan."""
    starts = steering.stage.placement.starts
    work = [bar.activities[0] for bar in steering.bars.values() if bar.state != "finished"]
    loaded = [each for each in work if steering.resources(each.name)] or work
    return max(0, min((k for each in loaded for k in (starts[each.name], each.planned) if k is not None), default=0))


def _today(stage: Stage) -> list[float]:
    """Each project may have a date of its own."""
    if (lowered := lowered_of(stage.problem)) is None:
        return []
    days = {lowered.present.today(job) for job in {job.task.project: job for job in lowered.placed}.values()}
    places = {stage.facts.timeline.place(day) for day in days if day and day.date() >= lowered.grid.calendar.start}
    return sorted(places)


def _freeze(stage: Stage) -> int | None:
    if (until := stage.question.freeze_until) is None:
        return None
    return floor(Tasks(stage.problem).end(until, "--freeze-until") + isinstance(until, int))
