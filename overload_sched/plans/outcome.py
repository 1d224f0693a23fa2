"""A result in the planner's terms: dates, hours of overload, and what moved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

from overload_sched.problem import change
from overload_sched.problem.calendar import Calendar
from overload_sched.problem.checker import check
from overload_sched.problem.figures import total
from overload_sched.problem.model import Problem
from overload_sched.problem.result import Result, schedule_rows
from overload_sched.problem.wording import Words, listed

if TYPE_CHECKING:  # a problem without dates starts sooner without these
    from overload_sched.plans.calendars import WorkCalendar
    from overload_sched.plans.dating import Dating
    from overload_sched.plans.jobs import Span, State
    from overload_sched.plans.lowering import Lowered
    from overload_sched.plans.plan import Task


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


@dataclass(frozen=True)
class Outcome:
    """With no schedule there are no tasks, and nothing after. With no present plan there is nothing before."""

    tasks: Sequence[Row]
    before: Mapping[str, float] | None  # hours of overload, by levelled resource
    after: Mapping[str, float] | None
    finish_before: datetime | None
    finish_after: datetime | None
    per: str  # the period over which work is set against availability: "day", "week", "hour", "15 minutes"
    inexact: Sequence[str]
    idle: str  # why there is nothing to level, as a clause; empty if there is something

    def to_dict(self) -> dict[str, Any]:
        return {
            "overload_hours": {"before": _total(self.before), "after": _total(self.after)},
            "finish": {"before": _stamp(self.finish_before), "after": _stamp(self.finish_after)},
            "per": self.per,
            "tasks": [
                {
                    "id": row.id,
                    "name": row.name,
                    "start": _stamp(row.start),
                    "finish": _stamp(row.finish),
                    "resources": list(row.resources),
                }
                for row in self.tasks
            ],
            "inexact": list(self.inexact),
        }


def outcome_of(result: Result) -> Outcome | None:
    """None if the problem has no dates."""
    if result.problem.calendar is None:
        return None
    if (lowered := lowered_of(result.problem)) is None:
        return _of_activities(result, result.problem.calendar)
    if lowered.last is None or lowered.last[0] is not result:
        lowered.last = result, _of_plan(result, lowered)
    outcome: Outcome = lowered.last[1]
    return outcome


def lowered_of(problem: Problem) -> Lowered | None:
    """The plan that the problem was read from, unless it has since got other activities or another calendar."""
    lowered: Lowered | None = problem.origin.plan if problem.origin else None
    if lowered is None or lowered.grid.calendar != problem.calendar:
        return None
    if any(task.terms.keys() & {"working_time", "skip_cost"} for task in lowered.file.tasks if task.terms):
        return None  # a list that says more than a plan can
    return lowered if lowered.names == {activity.name for activity in problem.activities} else None


def _of_plan(result: Result, lowered: Lowered) -> Outcome:
    from overload_sched.plans.dating import Dating

    present, words = lowered.present, Words(result.problem)
    dating = None if result.cost is None else Dating(lowered, result.problem, result.starts, result.modes)
    rows = list(_rows(lowered, dating, result)) if dating else []
    spans = [present.span(job) for job in present.network.jobs.values()]
    before = change.of(result)
    return Outcome(
        rows,
        {name: words.in_hours(each) for name, each in before.overload.items()} if before else None,
        {name: words.in_hours(total(k)) for name, k in _overload(result, lowered, dating).items()} if dating else None,
        max((span.finish for span in spans if span), default=None),
        max((row.finish for row in rows), default=None),
        lowered.staffing.capacity.unit,
        lowered.inexact,
        lowered.staffing.crew.idle,
    )


def _rows(lowered: Lowered, dating: Dating, result: Result) -> Iterator[Row]:
    chosen, modes = result.chosen, result.modes
    present, outline, crew = lowered.present, lowered.present.network.outline, lowered.staffing.crew
    efforts = {effort.job.task.uid: placed.name for effort, placed in lowered.efforts.items()}

    def row(task: Task, activities: list[str], span: Span, was: Span | None, moved: float, state: State) -> Row:
        teams = [name for each in activities for team in chosen.get(each, ()) for name in team]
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
        if (job := present.network.jobs.get(task.uid)) and (span := dating.span(job)):
            moved = _days(job.shape.calendar, present.starts[job], dating.starts[job])
            names = [placed.name for placed in lowered.placed[job]]
            yield row(task, names, span, present.span(job), moved, job.state)
        elif task.kind == "effort" and task.active and (span := lowered.spanning.span(task, dating.span)):
            names = [efforts[task.uid]] if task.uid in efforts else []
            yield row(
                task,
                names,
                span,
                lowered.spanning.span(task, present.span),
                0,
                "finished" if task.finished else "fixed",
            )


def _days(calendar: WorkCalendar, old: datetime | None, new: datetime | None) -> float:
    from overload_sched.plans.calendars import minutes_in

    return calendar.between(old, new) / minutes_in(calendar.usual_hours) if old and new else 0.0


def _overload(result: Result, lowered: Lowered, dating: Dating) -> Mapping[str, Sequence[Any]]:
    """The result's, but with each summary task and level of effort where the work that it spans now puts it."""
    problem, starts, changed = result.problem, dict(result.starts), dict[str, Any]()
    for effort, placed in lowered.efforts.items():
        span = lowered.spanning.span(effort.job.task, dating.span)
        there = effort.placed(lowered.grid, span) if span else placed
        length = [placed.duration, *effort.lengths][result.modes.get(placed.name, 0)]
        if (there.planned, there.duration) != (starts[placed.name], length):
            demand = lowered.staffing.demand(effort.steps(there))
            changed[placed.name] = {"duration": there.duration, "demand": demand, "modes": None}
            starts[placed.name] = there.planned or 0
    if not changed:
        return result.overload
    activities = [replace(each, **changed[each.name]) if each.name in changed else each for each in problem.activities]
    modes = {name: mode for name, mode in result.modes.items() if name not in changed}
    return check(replace(problem, activities=activities), starts, modes, result.chosen).overload


def _of_activities(result: Result, calendar: Calendar) -> Outcome:
    """For a problem that came from no plan, each activity is a task."""
    from overload_sched.plans.jobs import Span

    problem = result.problem
    words, present = Words(problem), change.of(result)
    rows = []
    activities = {activity.name: activity for activity in problem.activities}
    for row in schedule_rows(result):
        activity = activities[row["activity"]]
        people = [
            *activity.ways()[row.get("mode") or 0][1],
            *(name for team in row.get("chosen") or () for name in team),
        ]
        was, moved = None, 0.0
        if present and activity.name in present.starts:
            moved = present.moves.get(activity.name, 0)
            start = present.starts[activity.name]
            end = problem.end(activity, start)
            finish = calendar.end_of(end - 1) if end > 0 else calendar.start_of(0)
            was = Span(calendar.start_of(start) if start < end else finish, finish)
        state: State = "free" if activity.start is None else "fixed"
        name, dates = activity.name, (row["start_date"], row["finish_date"])
        rows.append(
            Row(name, name, (name,), *dates, was, moved / calendar.slots_per_day, tuple(dict.fromkeys(people)), state)
        )
    return Outcome(
        rows,
        {name: words.in_hours(each) for name, each in present.overload.items()} if present else None,
        None if result.cost is None else {name: words.in_hours(total(each)) for name, each in result.overload.items()},
        calendar.end_of(max(0, present.finish - 1)) if present else None,
        max((row.finish for row in rows), default=None),
        _period(problem, calendar),
        (),
        _idle(problem),
    )


def plan_data(result: Result) -> dict[str, Any] | None:
    """The `plan` of the result file."""
    outcome = outcome_of(result)
    return outcome.to_dict() if outcome else None


def _period(problem: Problem, calendar: Calendar) -> str:
    day = calendar.slots_per_day
    names = {1: calendar.slot.replace("min", " minutes"), day: "day", day * len(set(calendar.days)): "week"}
    periods = sorted({resource.period for resource in problem.resources}) or [1]
    return listed([names.get(period) or Words(problem).length(period) for period in periods], "or")


def _idle(problem: Problem) -> str:
    busy = any(duration and (demand or each.choices) for each in problem.activities for duration, demand in each.ways())
    return "" if busy else "no task has a resource"


def _total(hours: Mapping[str, float] | None) -> float | None:
    figure = None if hours is None else round(sum(hours.values()), 4)
    return int(figure) if figure is not None and figure % 1 == 0 else figure


def _stamp(moment: datetime | None) -> str | None:
    return None if moment is None else moment.isoformat(timespec="minutes")
