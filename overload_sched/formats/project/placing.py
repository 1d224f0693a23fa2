"""Tasks as activities: their length in slots, where they stand now, and the dates that bound them."""

import math
from dataclasses import dataclass
from datetime import date, datetime, time
from typing import Any

from overload_sched.formats.options import ReadOptions
from overload_sched.formats.project.notes import Notes
from overload_sched.formats.project.outline import Outline
from overload_sched.formats.project.plan import Plan, Task
from overload_sched.formats.project.timeline import TOLERANCE, Timeline, advanced, is_whole, nearest

# For each constraint: the end of the task that it bounds, and whether from below and from above.
_BOUNDS = {
    "START_NO_EARLIER_THAN": ("S", True, False),
    "START_NO_LATER_THAN": ("S", False, True),
    "START_ON": ("S", True, True),
    "MUST_START_ON": ("S", True, True),
    "FINISH_NO_EARLIER_THAN": ("F", True, False),
    "FINISH_NO_LATER_THAN": ("F", False, True),
    "FINISH_ON": ("F", True, True),
    "MUST_FINISH_ON": ("F", True, True),
    "DEADLINE": ("F", False, True),
}


@dataclass(frozen=True)
class Point:
    """The start or the finish of a task in the present plan."""

    moment: datetime
    slot: int


@dataclass
class Placed:
    """An activity in the making. `points` lie on the plan's own timeline, and the rest on the problem's."""

    name: str
    duration: int
    points: dict[str, Point]  # by "S" and "F"; empty for a task with no dates
    planned: int | None
    fixed: bool = False
    release: int = 0
    latest: int | None = None  # the latest start
    overrides_links: bool = False  # in the tool, its date constraint wins over a link

    def to_data(self) -> dict[str, Any]:
        data: dict[str, Any] = {"name": self.name, "duration": self.duration}
        if self.fixed or self.latest == self.release:
            data["start"] = self.planned if self.fixed else self.release
        else:
            data["release"] = self.release
            data["due"] = None if self.latest is None else max(0, self.latest + self.duration)
        return {**data, "planned": self.planned}


def span_of(task: Task) -> tuple[datetime, datetime] | None:
    """The task's start and finish. Where the file gives only one, its duration gives the other."""
    if task.start and task.finish and (task.finish > task.start or not task.minutes):
        return task.start, max(task.start, task.finish)
    if task.start:
        return task.start, advanced(task.calendar, task.start, task.minutes)
    return (advanced(task.calendar, task.finish, -task.minutes), task.finish) if task.finish else None


def slots_of(task: Task, timeline: Timeline) -> range | None:
    """The slots that the task fills now. Work too short to reach the middle of any takes the one that it starts in."""
    if (span := span_of(task)) is None:
        return None
    start, finish = map(timeline.slot, span)
    if start == finish and task.minutes > 0:
        start = math.floor(timeline.position(span[0]) + TOLERANCE)
        finish = start + 1
    return range(start, finish)


def edge_task(tasks: list[Task], side: str) -> Task:
    """The task that starts first, or finishes last, in the present plan."""
    if side == "S":
        return min(tasks, key=lambda task: task.start or datetime.max)
    return max(tasks, key=lambda task: task.finish or datetime.min)


class Placing:
    def __init__(self, outline: Outline, own: Timeline, used: Timeline, notes: Notes) -> None:
        self.outline, self.own, self.used, self.notes = outline, own, used, notes
        self.placed = {task.uid: self._placed(task) for task in outline.work}

    def _placed(self, task: Task) -> Placed:
        name, span = self.outline.names[task.uid], span_of(task)
        slots, now = slots_of(task, self.own), slots_of(task, self.used)
        if span is None or slots is None or now is None:
            self.notes.task("No dates in the file, so the present plan is incomplete", name)
            length = task.minutes / self.own.slot_minutes
            if task.calendar.elapsed:
                length = task.minutes / (24 * 60) * self.own.calendar.slots_per_day
            if not is_whole(length):
                self.notes.task(f"Rounded to whole {self.own.calendar.slot}s", name)
            return Placed(name, max(0, math.ceil(length - TOLERANCE)), {}, None)
        self._note_length(task, name, span)
        if task.started:
            self.notes.task("Already started, so kept in place", name)
        elif task.held:
            self.notes.task("Kept in place for a priority of 1000, or as part of another project", name)
        elif task.manual:
            self.notes.task(
                "Manually scheduled, and moved like any other (a priority of 1000 keeps one in place)", name
            )
        points = {"S": Point(span[0], slots.start), "F": Point(span[1], slots.stop)}
        return Placed(name, len(slots), points, max(0, now.start), fixed=task.started or task.held)

    def _note_length(self, task: Task, name: str, span: tuple[datetime, datetime]) -> None:
        start, finish = map(self.own.position, span)
        if task.minutes and not (is_whole(start) and is_whole(finish) and finish > start):
            self.notes.task(f"Rounded to whole {self.own.calendar.slot}s", name)
        if task.started or not task.minutes:
            return
        if task.calendar != self.own.work:
            self.notes.task("On another calendar or in elapsed time, and as long as now wherever they move", name)
        elif abs(self.own.position(advanced(task.calendar, span[0], task.minutes)) - finish) > 0.01:
            cause = "Split, or timed by a resource's calendar, and taken as unbroken work from start to finish"
            self.notes.task(cause, name)

    def keep_out_of_the_past(self, plan: Plan, options: ReadOptions) -> None:
        """No work moves to before the project's start or its status date. What is there already may stay."""
        given = datetime.combine(options.start_date, time()) if isinstance(options.start_date, date) else None
        floor = max((self.used.slot(moment) for moment in (given or plan.start, plan.status_date) if moment), default=0)
        free = [each for each in self.placed.values() if not each.fixed]
        for each in free:
            each.release = max(0, floor if each.planned is None else min(floor, each.planned))
            if given:
                each.release = max(each.release, self.used.slot(given))
        if free and plan.status_date and self.used.slot(plan.status_date) > 0:
            self.notes.say(f"No work moves to before the status date, {plan.status_date.date()}.")
        elif free and not given and any(task.started for task in self.outline.work):
            self.notes.say("The plan has no status date, so work may move into the past. --start-date forbids that.")

    def apply_constraints(self) -> None:
        """A summary task's dates bound all the work under it, or the task at its edge where one is enough."""
        for task in self.outline.tasks.values():
            under = self.outline.under[task.uid]
            for kind, moment in task.constraints if under else ():
                if kind == "AS_LATE_AS_POSSIBLE" and not task.summary and not task.started:
                    self.notes.task('"As late as possible", and moved like any other', self.outline.names[task.uid])
                if kind not in _BOUNDS or moment is None:
                    continue
                side, from_below, from_above = _BOUNDS[kind]
                edge = [edge_task(under, side)]
                for each in (under if side == "S" else edge) if from_below else ():
                    self._not_before(self.placed[each.uid], side, moment)
                for each in (edge if side == "S" else under) if from_above else ():
                    self._not_after(self.placed[each.uid], side, moment, kind)

    def _bound(self, placed: Placed, side: str, moment: datetime) -> tuple[int, float]:
        """The start that puts this side on the moment, and by how many slots the task is later than that now."""
        position = self.used.position(moment)
        late = self.used.position(placed.points[side].moment) - position if placed.points else 0
        return nearest(position) - (placed.duration if side == "F" else 0), late

    def _not_before(self, placed: Placed, side: str, moment: datetime) -> None:
        if placed.fixed:
            return
        start, late = self._bound(placed, side, moment)
        if late < -TOLERANCE:
            self.notes.task("Earlier in the present plan than their constraints allow", placed.name)
        elif placed.planned is not None:
            start = min(start, placed.planned)
        placed.release = max(placed.release, start)

    def _not_after(self, placed: Placed, side: str, moment: datetime, kind: str) -> None:
        if placed.fixed:
            return
        start, late = self._bound(placed, side, moment)
        if late > TOLERANCE:
            self.notes.task("Past a deadline or constraint already, so they may stay but get no later", placed.name)
        elif kind == "DEADLINE":
            self.notes.task("Deadlines are kept as hard limits", placed.name)
        start = max(start, placed.planned or 0) if placed.points else start
        placed.latest = start if placed.latest is None else min(placed.latest, start)
        placed.overrides_links |= kind != "DEADLINE" and start == placed.planned
