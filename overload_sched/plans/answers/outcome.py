"""A result in the planner's terms: dates, hours of overtime, money, and what moved."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from functools import cached_property
from typing import TYPE_CHECKING, Any

from overload_sched.plans.answers import rows
from overload_sched.plans.answers.count import Count, rounded
from overload_sched.plans.answers.rows import Row
from overload_sched.plans.floats import Floats
from overload_sched.plans.origin import Posed, lowered_of
from overload_sched.problem.check import change
from overload_sched.problem.check.checker import Verdict
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.demands import by_slot, demands_of, length_of
from overload_sched.problem.goals import money_in_a_cost
from overload_sched.problem.model.figures import distinct
from overload_sched.problem.model.problem import Activity, Problem
from overload_sched.problem.result import Result
from overload_sched.problem.wording import Words, period_names

if TYPE_CHECKING:  # it loads NumPy
    from overload_sched.plans.answers.moves import Moves

_DUE = ("DEADLINE", "FINISH_NO_LATER_THAN")


def cost_is_overload(problem: Problem) -> bool:
    """Whether every schedule's cost is simply its total overload, so that a proof on one holds for the other."""
    is_priced = (
        distinct(k.weight) != {1} or k.penalty != "linear" or k.peak_cost or k.tiers for k in problem.resources
    )
    return not (any(is_priced) or _has_costs_by_date(problem))


def _has_costs_by_date(problem: Problem) -> bool:
    return bool(
        any(each.late_cost or each.move_cost or each.change_cost or each.skip_cost for each in problem.activities)
        or any(each.split and each.split.cost for each in problem.activities)
        or any(link.cost for link in problem.precedences)
        or problem.late_cost
    )


def outcome_of(result: Result, verdict: Verdict | None = None) -> Outcome | None:
    """None if the problem has no dates."""
    return None if result.problem.calendar is None else Outcome.of(result, verdict)


class Outcome:
    """With no schedule there are no tasks, and nothing after. With no present plan there is nothing before."""

    def __init__(self, result: Result, verdict: Verdict | None) -> None:
        self.result, self.problem, self._verdict = result, result.problem, verdict
        self.lowered, self.words = lowered_of(result.problem), Words(result.problem)
        self.inexact: Sequence[str] = self.lowered.inexact if self.lowered else ()

    @classmethod
    def of(cls, result: Result, verdict: Verdict | None = None) -> Outcome:
        """`verdict` is the checker's on the result, for a caller who has it already."""
        outcome: Outcome = result._memo.get(cls) or result._memo.setdefault(cls, cls(result, verdict))
        return outcome

    @cached_property
    def before(self) -> Count | None:
        if (present := change.of(self.result)) is None:
            return None
        return Count(present.part or self.problem, present.placement, present.verdict)

    @cached_property
    def after(self) -> Count | None:
        return None if self.result.cost is None else Count(self.problem, Placement.of(self.result), self._verdict)

    @cached_property
    def tasks(self) -> Sequence[Row]:
        if self.after is None:
            return []
        return list(
            rows.of_plan(self.after.dates, self.result) if self.after.dates else rows.of_activities(self.result)
        )

    @property
    def moved(self) -> int:
        return sum(row.is_changed for row in self.tasks)

    @cached_property
    def finish_before(self) -> datetime | None:
        """As the file has it, before today pushes any work."""
        if self.lowered is None:
            return self.before.finish if self.before else None
        spans = (job.span(job.stored) for job in self.lowered.present.network.jobs.values())
        return max((span.finish for span in spans if span), default=None)

    @cached_property
    def is_pushed(self) -> bool:
        """Whether work that is overdue delays the finish of the present plan."""
        if self.lowered is None or self.finish_before is None:
            return False
        spans = map(self.lowered.present.span, self.lowered.present.network.jobs.values())
        return any(span and span.finish > self.finish_before for span in spans)

    @property
    def finish_after(self) -> datetime | None:
        return max((row.finish for row in self.tasks), default=None)

    @cached_property
    def is_plain(self) -> bool:
        return cost_is_overload(self.problem)

    @cached_property
    def least(self) -> float | None:
        """Hours of overtime that no schedule is below, where the cost is overtime alone."""
        if not self.is_plain or self.result.lower_bound is None:
            return None
        least = max(0.0, self.words.in_hours(self.result.lower_bound) - self._frozen_hours())
        return min(least, self.after.total) if self.after else least

    @cached_property
    def least_money(self) -> float | None:
        """The same, where the cost is money for overtime alone."""
        problem, bound = self.problem, self.result.lower_bound
        if problem.goal != "money" or bound is None or _has_costs_by_date(problem) or self._frozen_hours():
            return None
        return float(bound) * money_in_a_cost(problem)

    @cached_property
    def late(self) -> list[Row]:
        """Those that end after a due date which was not held as a limit."""
        problem, result, jobs = self.problem, self.result, self.lowered.jobs if self.lowered else {}
        soft = {k.name: k for k in problem.activities if k.late_cost is not None and k.due is not None}

        def is_late(row: Row, name: str) -> bool:
            if name in soft:
                return Placement.of(result).end(problem, soft[name]) > (soft[name].due or 0)
            if (job := jobs.get(name)) is None:
                return False
            dues = [job.task.due, *(when for kind, when in job.task.constraints if kind in _DUE)]
            return any(due and job.shape.calendar.between(due, row.finish) > 0 for due in dues)

        return [
            row for row in self.tasks if row.state != "finished" and any(is_late(row, k) for k in row.activities[:1])
        ]

    @property
    def has_free_dues(self) -> bool:
        """Whether --keep-due would make a difference."""
        lowered = self.lowered
        return lowered is not None and not lowered.present.question.keep_due and any(k.due for k in lowered.file.tasks)

    @cached_property
    def floats(self) -> dict[str, tuple[float | None, float | None]]:
        """In working days, before and after, by a task's first activity. Without a deadline the finish stands in."""
        origin, names = (
            self.problem.origin,
            [k.activities[0] for k in self.tasks if k.activities and k.state != "finished"],
        )
        problem = (origin.unsteered if isinstance(origin, Posed) else None) or self.problem
        shared = None if self.problem.goal == "finish" or not names else Floats(problem)

        def days(count: Count | None) -> list[float | None]:
            if count is None:
                return [None] * len(names)
            floats, (starts, modes, *_) = shared or Floats(problem, count.end), count.placement
            bent = {*count.placement.pieces, *count.placement.efforts}
            late = {  # its float lies after its last piece
                k.name: problem.end_after(k, starts[k.name], extra + 1) - 1
                for k in problem.activities
                if k.name in bent
                and (extra := length_of(problem, count.placement, k) - k.ways()[modes.get(k.name, 0)][0])
            }
            return [
                floats.days(k, late.get(k, starts[k]), modes.get(k, 0)) if k in starts and k in work else None
                for k in names
            ]

        work = self.lowered.jobs.keys() if self.lowered else set(names)
        return dict(zip(names, zip(days(self.before), days(self.after), strict=True), strict=True)) if names else {}

    def float_days(self, row: Row) -> list[float | None]:
        return [rounded(each, 2) for each in self.floats.get(row.activities[0] if row.activities else "", (None, None))]

    @property
    def without_float(self) -> list[Row]:
        """Those that had some."""
        floats = ((row, self.floats.get(row.activities[0], (0, 0))) for row in self.tasks if row.moved)
        return [row for row, (before, after) in floats if after is not None and (before or 0) > 0 >= after]

    @cached_property
    def moves(self) -> Moves:
        from overload_sched.plans.answers.moves import Moves

        return Moves(self)

    @cached_property
    def held_by(self) -> list[str]:
        if self.after is None or not round(self.after.total, 2) or self.problem.goal not in ("overload", "money"):
            return []
        from overload_sched.plans.answers.holds import Holds

        return Holds(self).sentences()

    def _frozen_hours(self) -> float:
        """The most of the problem's bound that can be due to summary tasks that it holds at their present dates."""
        frozen = {placed.name for placed in self.lowered.frozen.values()} if self.lowered else set()
        activities = self.problem.activities if frozen else ()
        work: dict[str, float] = {}
        for each in (each for each in activities if each.name in frozen):
            work |= {name: work.get(name, 0) + float(each.work(name)[0]) for name in each.demand}
        shared = set().union(*(each.resources() for each in activities if each.start is None))
        fixed = {name: float(sum(each)) for name, each in self.result.overload.items() if name not in shared}
        return self.words.in_hours(sum(min(amount, fixed.get(name, amount)) for name, amount in work.items()))

    @property
    def per(self) -> str:
        """The period over which work is set against availability: "day", "week", "hour" or "15 minutes"."""
        assert self.problem.calendar is not None
        return period_names(self.problem.calendar, {each.period for each in self.problem.resources})

    @cached_property
    def idle(self) -> str:
        """Why there is nothing to level, as a clause. Empty if there is something."""
        if self.lowered:
            return self.lowered.resources.crew.idle
        ways = ((each, *way) for each in self.problem.activities for way in each.ways())
        return (
            ""
            if any(duration and (demand or each.choices or each.effort) for each, duration, demand in ways)
            else "no task has a resource"
        )

    def to_dict(self) -> dict[str, Any]:
        counts = {"before": self.before, "after": self.after}
        money = {when: each.money if each else None for when, each in counts.items()}
        return {
            "overload_hours": {when: rounded(each and each.total) for when, each in counts.items()},
            "least_hours": rounded(self.least),
            "money": None
            if set(money.values()) == {None}
            else {when: rounded(each, 2) for when, each in money.items()},
            "finish": {"before": _stamp(self.finish_before), "after": _stamp(self.finish_after)},
            "per": self.per,
            "moved": self.moved,
            "late": [row.id for row in self.late],
            "peaks": {
                name: {when: rounded(each and each.peaks[name]) for when, each in counts.items()}
                for name in (each.name for each in self.problem.resources)
            },
            "tasks": list(map(self._task, self.tasks)),
            "moves": [each.to_data() for each in self.moves.all],
            "held_by": self.held_by,
            "inexact": list(self.inexact),
        }

    def _task(self, row: Row) -> Mapping[str, Any]:
        data: dict[str, Any] = {
            "id": row.id,
            "name": row.name,
            "start": _stamp(row.start),
            "finish": _stamp(row.finish),
        }
        data["float_days"] = dict(zip(("before", "after"), self.float_days(row), strict=True))
        if row.pieces:
            data["pieces"] = [{"start": _stamp(each.start), "finish": _stamp(each.finish)} for each in row.pieces]
        if row.crew:
            data["crew"] = row.crew
        if row.pieces or not self.result.efforts.keys().isdisjoint(row.activities):
            hours = self.hours_by_day(row).items()
            data["hours"] = {name: {str(day): rounded(n) for day, n in each.items()} for name, each in hours}
        return data | {"resources": list(row.resources)} | ({} if (mode := self.mode(row)) is None else {"mode": mode})

    @cached_property
    def _activities(self) -> dict[str, Activity]:
        return {each.name: each for each in self.problem.activities}

    def hours_by_day(self, row: Row) -> dict[str, dict[date, float]]:
        """Of a task's work that remains, by resource."""
        problem, placement, calendar = self.problem, Placement.of(self.result), self.problem.calendar
        assert calendar is not None
        hours: dict[str, dict[date, float]] = defaultdict(lambda: defaultdict(float))
        for activity in (self._activities[name] for name in row.activities if name in placement.starts):
            for resource, steps in demands_of(problem, placement, activity).items():
                for slot, units in by_slot(problem, activity, placement.starts[activity.name], steps):
                    hours[resource][calendar.day_of(calendar.start_of(slot))] += self.words.in_hours(units)
        return hours

    def mode(self, row: Row) -> str | None:
        """As the file calls it. The modes of a task that spans others are only its lengths."""
        name = row.activities[0] if row.activities else ""
        if name not in self.result.modes or (self.lowered and name not in self.lowered.jobs):
            return None
        return self.words.mode(name, self.result.modes[name])


def _stamp(moment: datetime | None) -> str | None:
    return None if moment is None else moment.isoformat(timespec="minutes")
