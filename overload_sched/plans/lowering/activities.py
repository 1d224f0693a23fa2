"""Jobs as activities: their length in slots, where they stand now, and the dates that bound them."""

from dataclasses import dataclass
from datetime import datetime

from overload_sched.plans.lowering.grid import Grid, Track, ceil, floor, nearest
from overload_sched.plans.lowering.grid_choice import is_pinned
from overload_sched.plans.remaining.jobs import Job
from overload_sched.plans.remaining.network import Bound
from overload_sched.plans.remaining.present import Present

BROKEN = "Broken by the present plan, and kept"


@dataclass(eq=False)
class Placed:
    """An activity in the making, for one run of a job."""

    name: str
    track: Track
    duration: int
    planned: int | None
    pinned: bool = False
    filled: tuple[float, float] | None = None  # the part of its duration that the work fills, if not all
    release: int = 0
    latest: int | None = None  # the latest start
    due: int | None = None  # the latest end, where its length varies
    overrides_links: bool = False  # in the tool, its date constraint wins over a link

    def end(self, start: int) -> int:
        return self.track.end(start, self.duration)

    @property
    def present_end(self) -> int:
        return 0 if self.planned is None else self.end(self.planned)

    def point(self, side: str, start: int) -> int:
        return self.end(start) if side == "F" else start

    def allowed(self, slot: int) -> int:
        """The first slot from this one on in which it can begin."""
        return self.track.slot(self.track.count(slot))


def slot_of(grid: Grid, job: Job, run: int, moment: datetime) -> int:
    """Where one run begins if the job does at `moment`."""
    calendar, minutes = job.shape.runs[run]
    if not minutes:
        return nearest(grid.position(moment, calendar))
    return grid.track(calendar).slot(nearest(grid.track(calendar).counted(moment)))


class Activities:
    def __init__(self, present: Present, grid: Grid) -> None:
        self.present, self.grid, self.notes = present, grid, present.notes
        self.network = present.network
        self.placed = {job: [self._placed(job, k) for k in range(len(job.shape.runs))] for job in self.network.stored}
        for job, runs in self.placed.items():
            if not runs[0].pinned:
                self._bound(job)
        if present.plan.policies.limits_bind:
            self._bind()

    def _placed(self, job: Job, run: int) -> Placed:
        grid, start, (calendar, minutes) = self.grid, self.present.starts[job], job.shape.runs[run]
        outline = self.network.outline
        whose = outline.plan.resources[job.loads[run][0].resource].name if run and job.is_flexible else calendar.name
        name = outline.new_name(job.task, whose) if run else job.name
        track = grid.track(calendar if minutes else grid.work)
        if start is None:
            return Placed(name, track, ceil(grid.length(calendar, minutes)), None)
        if job.state == "finished":
            first, end = (max(0, nearest(grid.position(moment))) for moment in job.whole(start))
            return Placed(name, track, max(end - first, int(job.task.minutes > 0)), first, pinned=True)
        pinned = is_pinned(job, self.present)
        if not minutes:
            return Placed(name, track, 0, max(0, slot_of(grid, job, run, start)), pinned)
        begins, ends = track.counted(start), track.counted(calendar.advance(start, minutes))
        first, end = (floor(begins), ceil(ends)) if pinned else (nearest(begins), nearest(ends))
        if end <= first:  # too short to reach the middle of any slot
            first, end = floor(begins), floor(begins) + 1
        filled = (begins - first, ends - first) if pinned and ends > begins else None
        return Placed(name, track, end - first, track.slot(max(0, first)), pinned, filled)

    def _bound(self, job: Job) -> None:
        present = self.present
        if opening := present.floor(job):
            self._not_before(job, opening)
        for bound in self.network.bounds[job] if not present.plan.policies.limits_bind else ():
            if job.state != "free" and (bound.side, bound.upper) != ("F", True):  # its start is history
                continue
            if bound.upper:
                self._not_after(job, bound)
            elif not self._not_before(job, bound.start(job)):
                self.notes.task("Earlier in the present plan than their constraints allow", job.name)
        for edge in self.network.into[job]:
            earliest = None if edge.is_soft else edge.anchor and edge.earliest(present.starts)
            if earliest and not edge.holds(present.starts):
                if self.placed[job][0].overrides_links:
                    continue
                self.notes.link(BROKEN, edge.before.name, job.name)
            if earliest:
                self._not_before(job, earliest)

    def _counted(self, job: Job, run: int, moment: datetime) -> float:
        if job.shape.minutes:
            return self.placed[job][run].track.counted(moment)
        return self.grid.position(moment, job.shape.calendar)

    def _not_before(self, job: Job, moment: datetime) -> bool:
        """Whether the present plan keeps to this. If it does, rounding never puts it in the wrong."""
        start = self.present.starts[job]
        holds = start is None or start >= moment or job.shape.same(start, moment)
        for run, placed in enumerate(self.placed[job]):
            slot = placed.track.slot(max(0, ceil(self._counted(job, run, moment))))
            placed.release = max(placed.release, min(slot, placed.planned) if holds and start else slot)  # type: ignore[type-var,assignment]
        return holds

    def _not_after(self, job: Job, bound: Bound) -> None:
        start, moment = self.present.starts[job], bound.start(job)
        if start and start > moment and not job.shape.same(start, moment):
            self.notes.task("Past a deadline or constraint already, so they may stay but get no later", job.name)
        elif bound.kind == "DEADLINE":
            self.notes.task("Deadlines are kept as hard limits", job.name)
        for run, placed in enumerate(self.placed[job]):
            count = floor(self._counted(job, run, bound.moment)) - placed.duration * (bound.side == "F")
            slot = max(
                placed.track.slot(max(0, count)) if count >= 0 else count, placed.planned or 0 if start else count
            )
            placed.latest = slot if placed.latest is None else min(placed.latest, slot)
            placed.overrides_links |= bound.kind != "DEADLINE" and slot == placed.planned

    def _bind(self) -> None:
        """Only a due date that today has overtaken gives way."""
        grid, present = self.grid, self.present
        for job, placed in [(each, placed) for each in self.network.bounds for placed in self.placed[each]]:
            bounds = self.network.bounds[job]
            for bound in bounds if job.state == "free" or (job.state == "fixed" and job.task.pin) else ():
                position = grid.position(bound.moment)
                if not bound.upper:
                    placed.release = max(placed.release, ceil(position) - placed.duration * (bound.side == "F"))
                    continue
                due, start = max(0, floor(position) + placed.duration * (bound.side == "S")), present.starts[job]
                late = placed.end(max(placed.release, placed.planned or 0))
                overtaken = present.today(job) and (start != job.stored or placed.end(placed.release) > due)
                if overtaken and late > due and "late_cost" not in job.task.terms:
                    self.notes.inexact.task(
                        "Too late for their due date already, so they may stay but get no later", job.name
                    )
                    due = late
                placed.due = due if placed.due is None else min(placed.due, due)
