"""A plan's links as precedences, with their lags in slots of working time."""

from collections import defaultdict
from collections.abc import Collection
from itertools import product
from typing import NamedTuple

from overload_sched.plans.lowering.activities import BROKEN, Activities, Placed
from overload_sched.plans.lowering.grid import Track, nearest
from overload_sched.plans.remaining.jobs import Job
from overload_sched.plans.remaining.network import Edge


class Tie(NamedTuple):
    """A precedence, but for its lag. Without a track, the lag counts every slot."""

    before: Placed
    after: Placed
    type: str
    track: Track | None
    listed: int | None = None  # where each link stays one of its own: its place in `Links.listed`


class Links:
    def __init__(self, activities: Activities, loaded: Collection[Job], pushed: Collection[Job]) -> None:
        """`loaded` jobs have levelled work. Those and the `pushed` are all that there is a reason to delay."""
        self.pushed = pushed
        self.placed, self.grid, self.notes = activities.placed, activities.grid, activities.notes
        self.network, self.starts = activities.network, activities.present.starts
        self.lags: dict[Tie, int] = {}
        self.listed: list[Edge] = []
        for job, runs in self.placed.items():
            if job.state == "under way" and not runs[0].pinned:
                self._resumes_at_once(job, job in loaded)
        for edge in self.network.edges:
            if not edge.anchor:
                self._link(edge)
        for job, runs in self.placed.items():
            if not runs[0].pinned and not job.is_flexible:
                self._start_together(runs)

    def earliest_starts(self) -> dict[Placed, int]:
        """By the dates and the links that lead forward."""
        into = defaultdict(list)
        for tie, lag in self.lags.items():
            if tie.listed is None or not self.listed[tie.listed].is_soft:
                into[tie.after].append((tie, lag))
        starts: dict[Placed, int] = {}
        for placed in (placed for job in self.network.order for placed in self.placed[job]):
            reached = (_earliest(tie, lag, starts[tie.before]) for tie, lag in into[placed] if tie.before in starts)
            starts[placed] = placed.planned or 0 if placed.pinned else placed.allowed(max([placed.release, *reached]))
        return starts

    def add(self, before: Placed, after: Placed, kind: str, lag: int = 0, track: Track | None = None) -> None:
        tie = Tie(before, after, kind, track if lag and track and not track.is_whole else None)
        self.lags[tie] = max(lag, self.lags.get(tie, lag))

    def _link(self, edge: Edge) -> None:
        sources, targets = self.placed[edge.before], self.placed[edge.after]
        holds, names = edge.holds(self.starts), (edge.before.name, edge.after.name)
        if not holds and targets[0].pinned and not edge.after.task.pin:
            self.notes.link("Left out, as work that is kept in place breaks them", *names)
            return
        is_broken = not holds and not targets[0].overrides_links and not edge.is_soft
        if self.network.plan.policies.links_as_stated:
            if is_broken:
                self.notes.link(BROKEN, *names)
            for before, after in product(sources, targets if edge.type[1] == "S" else targets[:1]):
                self.lags[Tie(before, after, edge.type, None, len(self.listed))] = edge.minutes // self.grid.minutes
                self.listed.append(edge)
            return
        for job, side, shared_side in ((edge.before, edge.type[0], "F"), (edge.after, edge.type[1], "S")):
            if len(job.shape.runs) > 1 and side != shared_side and job in self.pushed:
                cause = "At a task whose people have different days off, and tied to the one who is first or last now"
                self.notes.inexact.link(cause, *names)
        if edge.minutes < 0 and not {edge.calendar} >= {run.calendar for run in edge.after.shape.runs}:
            cause = "Leads on another calendar than the successor's, which the tool may start later after a day off"
            self.notes.inexact.link(cause, *names)
        befores = sources if edge.type[0] == "F" else [min(sources, key=lambda each: each.planned or 0)]
        kept = [
            self._tie(edge, before, after, fit=holds or after.overrides_links)
            for before, after in product(befores, targets if edge.type[1] == "S" else targets[:1])
        ]
        if is_broken:
            self.notes.link("Missed by less than a step, which moves no task" if all(kept) else BROKEN, *names)

    def _tie(self, edge: Edge, before: Placed, after: Placed, *, fit: bool) -> bool:
        """Whether the present slots keep it. With `fit`, the lag is no longer than they have it."""
        kind, lag = edge.type, nearest(self.grid.length(edge.calendar, edge.minutes))
        track = self.grid.track(edge.calendar) if lag else None
        crosses = after.duration and not after.track.is_whole and before.track != after.track
        if kind[1] == "F" and not lag and crosses and not edge.after.is_flexible:
            kind, lag, track = kind[0] + "S", -after.duration, after.track  # its finish need not cross its own days off
        is_kept = True
        if before.planned is not None and after.planned is not None:
            source, target = before.point(kind[0], before.planned), after.point(kind[1], after.planned)
            gap = track.count(target) - track.count(source) if track else target - source
            is_kept = fit or gap >= lag
            if fit and gap < lag:
                lag, track = (gap, track) if gap else (min(0, target - source), None)
                if not edge.holds(self.starts):
                    cause = "Lags shortened to fit the present plan, for a date constraint that overrides them"
                    self.notes.link(cause, edge.before.name, edge.after.name)
        self.add(before, after, kind, lag, track)
        return is_kept

    def _start_together(self, runs: list[Placed]) -> None:
        """No run lets a worked slot of its own pass after another has begun."""
        for one in runs:
            for other in runs:
                if one is not other:
                    gap = one.track.count(other.planned or 0) - one.track.count(one.planned or 0)
                    self.add(one, other, "FS", min(0, gap) - one.duration, one.track)

    def _resumes_at_once(self, job: Job, loaded: bool) -> None:
        """The rest of a task under way moves only as its predecessors push it, since no tool could hold it later."""
        starts, runs, start = self.starts, self.placed[job], self.starts[job]
        edges = [edge for edge in self.network.into[job] if edge.earliest(starts)]
        movable = [edge for edge in edges if not edge.anchor and not self.placed[edge.before][0].pinned]
        driving = [edge for edge in movable if start and job.shape.same(start, edge.earliest(starts) or start)]
        driver = next((edge for edge in driving if not edge.minutes or edge.calendar == job.shape.calendar), None)
        if loaded and any(edge is not driver and edge.before in self.pushed for edge in movable):
            cause = "Under way, and waiting for more than what now holds them back, which alone may push them"
            self.notes.inexact.task(cause, job.name)
        if loaded and driver:
            own, source = runs[0], self.placed[driver.before][0]
            side = driver.type[0]
            gap = own.track.count(source.point(side, source.planned or 0)) - own.track.count(own.end(own.planned or 0))
            self.add(own, source, "F" + side, gap, own.track)
        for run in runs if not driver else ():
            run.release, run.pinned = run.planned or 0, loaded or not movable


def _earliest(tie: Tie, lag: int, start: int) -> int:
    point, track, after = tie.before.point(tie.type[0], start), tie.track, tie.after
    if track is None:
        point += lag
    else:
        point = track.slot(count - 1) + 1 if (count := track.count(point) + lag) > 0 else 0
    if tie.type[1] == "S" or not after.duration or point <= 0:
        return point
    return after.track.slot(max(0, after.track.count(point - 1) + 1 - after.duration))
