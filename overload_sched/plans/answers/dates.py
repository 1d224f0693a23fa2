"""A schedule in slots as the dates of a plan's tasks, and back."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from itertools import accumulate, pairwise
from typing import TYPE_CHECKING

from overload_sched.plans.lowering.activities import Placed, slot_of
from overload_sched.plans.model.plan import Stretch
from overload_sched.plans.origin import lowered_of
from overload_sched.plans.remaining.jobs import Job, Run, Span
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.demands import demands_of, length_of, reshaped
from overload_sched.problem.model.problem import Problem

if TYPE_CHECKING:  # it loads NumPy
    from overload_sched.plans.lowering.lowered import Lowered


class Dates:
    """`starts` has where each job's remaining work begins. One that keeps its slots keeps its dates."""

    def __init__(self, lowered: Lowered, problem: Problem, placement: Placement) -> None:
        self.lowered, self.grid, self.present = lowered, lowered.grid, lowered.present
        self.network, slots = self.present.network, placement.starts
        self.slots, self._problem, self._placement = slots, problem, placement
        self._activities = {each.name: each for each in problem.activities}
        self._durations = {k.name: length_of(problem, placement, k) for k in problem.activities if k.name in slots}
        self.reshaped = {lowered.jobs[name] for name in reshaped(problem, placement) if name in lowered.jobs}
        self.starts = dict(self.present.starts)
        for job in self.network.order:
            if job.state != "finished" and job.name in slots:
                self.starts[job] = self._start(job)
        for job in reversed(self.network.order) if problem.max_moves is None else ():
            self._stay_late(job)

    def span(self, job: Job) -> Span | None:
        if (start := self.starts[job]) is None or job.name not in self.slots:
            return None
        runs, span = self.lowered.placed[job][: None if job.is_flexible else 1], job.whole(start)
        if job not in self.reshaped and self._durations[job.name] == runs[0].duration:
            return span
        ends = (each.track.end(self.slots[each.name], self._durations[each.name]) for each in runs)
        moments = (
            self.grid.moment(end, run.calendar, closing=True) for end, run in zip(ends, job.shape.runs, strict=False)
        )
        return Span(span.start, max(start, *moments))

    def stretches(self, job: Job) -> dict[int, list[Stretch]]:
        """By resource: its work in each stretch of one pace, and its pauses. Only what is levelled is in it."""
        uids, found = {name: uid for uid, name in self.lowered.resources.crew.names.items()}, {}
        for placed, run in zip(self.lowered.placed[job], job.shape.runs, strict=True):
            minutes, start = self.grid.minutes / self._problem.parts, self.slots[placed.name]
            for name, steps in demands_of(self._problem, self._placement, self._activities[placed.name]).items():
                edges = pairwise(accumulate((length for length, _ in steps), initial=0))
                found[uids[name]] = [
                    Stretch(*self._moments(placed, run, start, first, end), length * units * minutes)
                    for (first, end), (length, units) in zip(edges, steps, strict=True)
                ]
        return found

    def pieces(self, job: Job) -> list[Span]:
        """Of one that pauses."""
        calendar, pieces = job.shape.calendar, self._placement.pieces.get(job.name, ())
        return [Span(self.grid.moment(a, calendar), self.grid.moment(b, calendar, closing=True)) for a, b in pieces]

    def _moments(self, placed: Placed, run: Run, start: int, first: int, end: int) -> Span:
        opening, closing = placed.track.end(start, first + 1) - 1, placed.track.end(start, end)
        return Span(self.grid.moment(opening, run.calendar), self.grid.moment(closing, run.calendar, closing=True))

    def _start(self, job: Job) -> datetime:
        grid, runs, shape, was = self.grid, self.lowered.placed[job], job.shape, self.present.starts[job]
        slots = [self.slots[placed.name] for placed in runs]
        stays = was is not None and slots == [placed.planned for placed in runs]
        if was and stays:
            start = was
        elif shape.minutes:
            start = min(grid.moment(slot, run.calendar) for slot, run in zip(slots, shape.runs, strict=True))
        else:  # a milestone is dated by the work that it closes, unless it opens the plan or that work
            start = grid.moment(slots[0], shape.calendar, closing=slots[0] > 0 and shape.milestone != "start")
        edges = [edge for edge in self.network.into[job] if not stays or self._has_moved(edge.before)]
        if self.reshaped:  # an edge knows only the usual lengths
            edges = [
                k for k in edges if not (k.before in self.reshaped and k.type[0] == "F") and job not in self.reshaped
            ]
        limits = [edge.earliest(self.starts) for edge in edges]
        limits += (
            [] if stays else [self.present.floor(job), *(b.start(job) for b in self.network.bounds[job] if not b.upper)]
        )
        if runs[0].pinned or not (earliest := max(filter(None, limits), default=None)):
            return start
        driven = shape.begin(earliest)
        # A slot stands for several moments, such as an evening and the next morning. The links say which.
        same_slot = slot_of(grid, job, 0, driven) == slots[0]
        if driven > start and (same_slot or (self.lowered.rounded and not runs[0].overrides_links)):
            return driven
        return driven if same_slot and not stays and len(runs) == 1 else start

    def _has_moved(self, job: Job) -> bool:
        return self.starts[job] != self.present.starts[job]

    def _stay_late(self, job: Job) -> None:
        """In Primavera, an "as late as possible" task follows its successors. That is free if it loads nobody."""
        start, network = self.starts[job], self.network
        if job.is_late_as_possible and job.state == "free" and network.logic(job) != "as stored" and start:
            moved = any(self._has_moved(edge.after) for edge in network.out_of[job])
            if moved and not network.bounds[job] and not self.lowered.resources.crew.is_loaded(job):
                self.starts[job] = max(start, network.latest(job, self.starts) or start)


def carried(placement: Placement, source: Problem, target: Problem) -> Placement:
    """A schedule for another reading of the same plan, by its dates. Tasks that span others follow their work."""
    old, new = lowered_of(source), lowered_of(target)
    if (
        old is None
        or new is None
        or (source.calendar == target.calendar and not new.spanners and not new.present.network.gates)
    ):
        return placement
    dates = Dates(old, source, placement)
    starts, modes = slots_at(
        new, {job.task.uid: start for job in dates.network.jobs.values() if (start := dates.starts[job])}
    )
    if source.calendar == target.calendar:  # slots are more exact than dates
        starts |= {
            name: at for name, at in placement.starts.items() if name in new.jobs and new.jobs[name].task.kind == "work"
        }
    modes |= {name: mode for name, mode in placement.modes.items() if name in new.jobs}
    return placement._replace(starts=starts, modes=modes)


def following(placement: Placement, problem: Problem) -> Placement:
    """With the tasks that span others where their work puts them."""
    if (lowered := lowered_of(problem)) is None or not lowered.spanners:
        return placement
    starts, modes, *_ = carried(placement, problem, problem)
    own = {placed.name for placed in lowered.spanners.values()}
    return placement._replace(
        starts={**placement.starts, **{name: starts[name] for name in own}},
        modes={**placement.modes, **{name: modes[name] for name in own & modes.keys()}},
    )


def slots_at(lowered: Lowered, starts: Mapping[int, datetime]) -> tuple[dict[str, int], dict[str, int]]:
    """The starts and modes of the activities, from where each task's remaining work begins, by its unique ID."""
    grid, present, network = lowered.grid, lowered.present, lowered.present.network
    moments = {job: starts.get(job.task.uid) for job in network.jobs.values()}
    slots: dict[str, int] = {}
    for job, moment in moments.items():
        was = present.starts[job]
        for run, placed in enumerate(lowered.placed[job]):
            if (
                placed.planned is not None
                and was
                and moment
                and (job.state == "finished" or job.shape.same(was, moment))
            ):
                slots[placed.name] = placed.planned
            elif moment:
                slots[placed.name] = slot_of(grid, job, run, moment)
    for (uid, side), gate in network.gates.items():
        under = [job for job in network.under(uid) if side == "F" or not job.task.started]
        runs = [each for job in under for each in lowered.placed[job] if each.name in slots]
        points, [placed] = [each.point(side, slots[each.name]) for each in runs], lowered.placed[gate]
        slots[placed.name] = (
            (min if side == "S" else max)(points) if points and not placed.pinned else placed.planned or 0
        )
    modes = {}
    for spanner, placed in lowered.spanners.items():
        span = lowered.summaries.span(spanner.job.task, lambda job: job.span(moments.get(job)))
        there = spanner.placed(grid, span) if span and not placed.pinned else placed
        slots[placed.name] = there.planned or 0
        if spanner.lengths:
            lengths = [placed.duration, *spanner.lengths]
            modes[placed.name] = min(range(len(lengths)), key=lambda k: abs(lengths[k] - there.duration))
    return slots, modes
