"""Assignments as demands and availability as ideal capacities, both in whole numbers."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import datetime
from typing import Any

from overload_sched.errors import InputError
from overload_sched.formats.project.notes import Notes
from overload_sched.formats.project.outline import Outline, unique_names
from overload_sched.formats.project.plan import Plan, Resource
from overload_sched.formats.project.timeline import Timeline, nearest
from overload_sched.problem import limits

FINEST_SCALE = 100  # whole percentages


def scale_for(percents: Iterable[float]) -> int | None:
    """Into how few parts one unit must be cut for all these to be whole. 33.33% counts as a third."""
    distinct = set(percents)
    for scale in range(1, FINEST_SCALE + 1):
        if all(abs(percent - nearest(percent * scale / 100) * 100 / scale) < 0.005 for percent in distinct):
            return scale
    return None


class Staffing:
    def __init__(self, plan: Plan, outline: Outline, timeline: Timeline, horizon: int, notes: Notes) -> None:
        self.plan, self.timeline, self.horizon, self.notes = plan, timeline, horizon, notes
        # MS Project's resource 0 is the nobody that unassigned tasks go to.
        real = [each for each in plan.resources.values() if each.uid or each.name]
        self.names = unique_names("Resource", ((each.uid, each.name, "") for each in real))
        self._percents = dict(self._assigned(outline))
        assigned = {uid for percents in self._percents.values() for uid in percents}
        working = [each for each in real if each.works]
        kept = [each for each in working if each.uid in assigned or not assigned]
        for each in working:
            if assigned and each.uid not in assigned:
                notes.resource("Left out, as no work is assigned to them", self.names[each.uid])
        if (cells := horizon * len(kept)) > limits.CELLS:
            raise InputError(
                f"slots times resources is {cells:,}, past the limit of {limits.CELLS:,}. Use longer slots"
            )
        self._available = {each.uid: self._availability(each) for each in kept}
        self.scale = self._scale()

    def _assigned(self, outline: Outline) -> Iterator[tuple[int, dict[int, float]]]:
        for task in self.plan.tasks:
            name, percents = outline.names[task.uid], defaultdict[int, float](float)
            for assignment in task.assignments:
                if assignment.resource not in self.names or assignment.percent <= 0 or task.left_out:
                    continue
                if not self.plan.resources[assignment.resource].works:
                    self.notes.resource("Materials and costs are left out", self.names[assignment.resource])
                elif task.summary:
                    self.notes.task("Assignments to summary tasks are not counted", name)
                else:
                    percents[assignment.resource] += assignment.percent
                    if not assignment.even:
                        cause = "A late, short or contoured assignment is counted at its units throughout"
                        self.notes.task(cause, name)
            yield task.uid, dict(percents)

    def _availability(self, resource: Resource) -> list[float]:
        """Percent by slot: what the table says, nothing outside it, and nothing on the resource's days off."""
        timeline, name = self.timeline, self.names[resource.uid]
        percents = [0.0 if resource.availability else 100.0] * self.horizon
        if not resource.availability:
            self.notes.resource("No availability in the file, so taken as one full-time unit (see --ideal)", name)
        for begin, end, percent in resource.availability:
            first = 0 if begin == datetime.min else max(0, timeline.slot(begin))
            stop = self.horizon if end == datetime.max else min(self.horizon, timeline.slot(end))
            if first < stop:
                percents[first:stop] = [max(0.0, percent)] * (stop - first)
        if resource.calendar and resource.calendar != timeline.work:
            per_day = timeline.calendar.slots_per_day
            for first in range(0, self.horizon, per_day):
                day = timeline.day_of(first)
                hours, usual = resource.calendar.hours_on(day), timeline.work.hours_on(day)
                if usual and not hours:
                    percents[first : first + per_day] = [0.0] * min(per_day, self.horizon - first)
                    self.notes.resource("Work on their days off counts as overload", name)
                elif usual and hours != usual:
                    self.notes.resource("Other working hours than the plan's, and taken as available all day", name)
        if not any(percents):
            self.notes.resource("Never available within the horizon, so all their work is overload (see --ideal)", name)
        return percents

    def _scale(self) -> int:
        """One scale for all resources, so that an hour of overload costs the same on each."""
        percents = {percent for each in self._percents.values() for percent in each.values()}
        scale = scale_for(percents.union(*self._available.values()))
        if scale is None:
            self.notes.say("Units are rounded to whole percentages.")
            scale = FINEST_SCALE
        if scale > 1:
            self.notes.say(
                f"Some units are fractions, so load, overload, cost and rules count in parts of {100 / scale:.4g}%: "
                f"one full-time unit is {scale}. --ideal and --max still count full-time units."
            )
        return scale

    def _parts(self, percent: float) -> int:
        return nearest(percent * self.scale / 100)

    def demand(self, task: int) -> dict[str, int]:
        return {self.names[uid]: max(1, self._parts(percent)) for uid, percent in self._percents[task].items()}

    def resources(self) -> list[dict[str, Any]]:
        resources = []
        for uid, percents in self._available.items():
            parts = {percent: self._parts(percent) for percent in set(percents)}
            ideal = parts[percents[0]] if len(parts) == 1 else [parts[percent] for percent in percents]
            resources.append({"name": self.names[uid], "ideal": ideal})
        return resources
