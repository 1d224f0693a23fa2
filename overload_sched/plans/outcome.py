"""A result in the planner's terms: dates, hours of overload, and what moved."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Literal, NamedTuple

from overload_sched.problem import change
from overload_sched.problem.model import Problem
from overload_sched.problem.result import Result, schedule_rows
from overload_sched.problem.wording import Words

State = Literal["finished", "under way", "fixed", "free"]


class Span(NamedTuple):
    start: datetime
    finish: datetime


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
    problem, calendar = result.problem, result.problem.calendar
    if calendar is None:
        return None
    words, present = Words(problem), change.of(result)
    rows = []
    for activity, row in zip(problem.activities, schedule_rows(result), strict=False):
        demand = activity.ways()[row.get("mode") or 0][1]
        was, moved = None, 0.0
        if present and activity.name in present.starts:
            moved = present.moves.get(activity.name, 0)
            start, end = (row[edge] - moved for edge in ("start", "end"))
            finish = calendar.end_of(end - 1) if end > 0 else calendar.start_of(0)
            was = Span(calendar.start_of(start) if start < end else finish, finish)
        state: State = "free" if activity.start is None else "fixed"
        name, dates = activity.name, (row["start_date"], row["finish_date"])
        rows.append(Row(name, name, (name,), *dates, was, moved / calendar.slots_per_day, tuple(demand), state))
    return Outcome(
        rows,
        {name: words.in_hours(total) for name, total in present.overload.items()} if present else None,
        None if result.cost is None else {name: words.in_hours(sum(each)) for name, each in result.overload.items()},
        calendar.end_of(max(0, present.finish - 1)) if present else None,
        max((row.finish for row in rows), default=None),
        calendar.slot,
        (),
        _idle(problem),
    )


def plan_data(result: Result) -> dict[str, Any] | None:
    """The `plan` of the result file."""
    outcome = outcome_of(result)
    return outcome.to_dict() if outcome else None


def _idle(problem: Problem) -> str:
    busy = any(duration and demand for each in problem.activities for duration, demand in each.ways())
    return "" if busy else "no task has a resource"


def _total(hours: Mapping[str, float] | None) -> float | None:
    total = None if hours is None else round(sum(hours.values()), 4)
    return int(total) if total is not None and total % 1 == 0 else total


def _stamp(moment: datetime | None) -> str | None:
    return None if moment is None else moment.isoformat(timespec="minutes")
