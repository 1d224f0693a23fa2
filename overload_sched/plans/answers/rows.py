"""A schedule's tasks, each with its dates."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING

from overload_sched.plans.model.calendars import WorkCalendar, minutes_in
from overload_sched.plans.model.plan import Task
from overload_sched.plans.remaining.jobs import Span, State
from overload_sched.problem.check import change
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.demands import reshaped
from overload_sched.problem.result import Result, schedule_rows

if TYPE_CHECKING:
    from overload_sched.plans.answers.dates import Dates


@dataclass(frozen=True)
class Row:
    """A task where the schedule puts it. A task under way has its actual start."""

    id: str
    name: str
    activities: tuple[str, ...]  # those of the problem that stand for it, its own first
    start: datetime
    finish: datetime
    was: Span | None  # in the present plan
    moved: float  # in its own working days: later, or earlier if negative. 0 if it stays
    resources: tuple[str, ...]
    state: State
    is_reshaped: bool = False  # it pauses, goes at another pace or has another crew
    pieces: Sequence[Span] = ()  # of one that pauses
    crew: int | None = None  # its size, where that was chosen

    @property
    def is_changed(self) -> bool:
        return bool(self.moved or (self.is_reshaped and self.was))


def of_plan(dates: Dates, result: Result) -> Iterator[Row]:
    lowered, chosen, modes = dates.lowered, result.chosen, result.modes
    present, outline, crew = lowered.present, lowered.present.network.outline, lowered.resources.crew
    spanners = {spanner.job.task.uid: placed.name for spanner, placed in lowered.spanners.items()}

    def row(task: Task, activities: list[str], span: Span, was: Span | None, moved: float, state: State) -> Row:
        teams = [name for each in activities for team in chosen.get(each, ()) for name in team]
        teams += [result.efforts[each]["resource"] for each in activities if each in result.efforts]
        uids = (
            uid
            for each in (task.modes[modes.get(activities[0], 0)] if task.modes else task).assignments
            for uid in each.among[: 0 if teams else each.count] or [each.resource] * (not each.among)
        )
        resources = map(outline.plan.resources.get, uids)
        people = dict.fromkeys(
            [*(crew.names[each.uid] for each in resources if each and each.kind in ("work", "role")), *teams]
        )
        name = task.name.strip() or outline.names[task.uid]
        mark = outline.ids[task.uid] or outline.names[task.uid]
        return Row(mark, name, tuple(activities), *span, was, moved, tuple(people), state)

    for task in outline.plan.tasks:
        if (job := present.network.jobs.get(task.uid)) and (span := dates.span(job)):
            moved = _days(job.shape.calendar, present.starts[job], dates.starts[job])
            names = [placed.name for placed in lowered.placed[job]]
            own, mode = row(task, names, span, present.span(job), moved, job.state), modes.get(job.name)
            crew_size = task.modes[mode].crew if task.modes and mode is not None else None
            if job in dates.reshaped or crew_size:
                own = replace(
                    own, is_reshaped=job in dates.reshaped or bool(mode), pieces=dates.pieces(job), crew=crew_size
                )
            yield own
        elif task.kind == "effort" and task.active and (span := lowered.summaries.span(task, dates.span)):
            names = [spanners[task.uid]] if task.uid in spanners else []
            yield row(
                task,
                names,
                span,
                lowered.summaries.span(task, present.span),
                0,
                "finished" if task.finished else "fixed",
            )


def _days(calendar: WorkCalendar, old: datetime | None, new: datetime | None) -> float:
    return calendar.between(old, new) / minutes_in(calendar.usual_hours) if old and new else 0.0


def of_activities(result: Result) -> Iterator[Row]:
    """For a problem that came from no plan, each activity is a task."""
    problem, present, calendar = result.problem, change.of(result), result.problem.calendar
    assert calendar is not None
    activities = {activity.name: activity for activity in problem.activities}
    bent = reshaped(problem, Placement.of(result))
    for row in schedule_rows(result):
        activity = activities[row["activity"]]
        people = [
            *activity.ways()[row.get("mode") or 0][1],
            *(name for team in row.get("chosen") or () for name in team),
            *([row["effort"]["resource"]] if row.get("effort") else ()),
        ]
        was, moved = None, 0.0
        if present and activity.name in present.starts:
            moved = present.moves.get(activity.name, 0)
            start = present.starts[activity.name]
            end = present.placement.end(problem, activity)
            finish = calendar.end_of(end - 1) if end > 0 else calendar.start_of(0)
            was = Span(calendar.start_of(start) if start < end else finish, finish)
        state: State = "free" if activity.start is None else "fixed"
        name, dates = activity.name, (row["start_date"], row["finish_date"])
        pieces = [Span(calendar.start_of(first), calendar.end_of(end - 1)) for first, end in row.get("pieces") or ()]
        days, named = moved / calendar.slots_per_day, tuple(dict.fromkeys(people))
        yield Row(name, name, (name,), *dates, was, days, named, state, name in bent, pieces)
