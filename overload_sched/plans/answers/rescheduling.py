"""New dates for a plan's tasks, and which of them its tool must be told to keep when it recalculates."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from functools import cached_property
from types import MappingProxyType
from typing import Literal, NamedTuple

from overload_sched.plans.model.calendars import ALWAYS
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.plan import Plan, Stretch, Task
from overload_sched.plans.remaining.jobs import Job, Shape, Span
from overload_sched.plans.remaining.network import Edge, Network, Starts
from overload_sched.plans.remaining.summaries import Summaries

Tool = Literal["project", "primavera"]


class Reshaping(NamedTuple):
    """A task that pauses has `pieces`. One that goes at another pace has the `stretches` of each levelled resource."""

    pieces: Sequence[Span]
    stretches: Mapping[int, Sequence[Stretch]]


@dataclass
class Move:
    """`old` and `new` are the dates of the work that remains."""

    job: Job
    old: Span | None
    new: Span
    moved: bool
    hold: bool = False  # left alone, the tool would put it elsewhere
    delay: int | None = None  # the elapsed minutes of a levelling delay that would hold it, where one can
    lags: dict[tuple[int, str], int] = field(default_factory=dict)  # that must be shortened, by predecessor and type
    bent: Reshaping | None = None

    @property
    def task(self) -> Task:
        return self.job.task

    @property
    def name(self) -> str:
        return self.job.name

    @property
    def shape(self) -> Shape:
        return self.job.shape

    @property
    def minutes(self) -> int:
        """How much later it starts, in working time."""
        return self.shape.calendar.between(self.old.start, self.new.start) if self.old else 0

    @property
    def growth(self) -> float:
        """Of the length of a task that spans others."""
        if self.task.kind == "work" or not self.shape.minutes:
            return 1
        return max(1, self.shape.calendar.between(*self.new)) / self.shape.minutes

    def shifted(self, start: datetime | None, finish: datetime | None, resource: int) -> Span:
        """The new dates of some of a resource's work, which keeps its place in the task."""
        calendar, old, new = self.shape.runs[self.job.shares.get(resource, 0)].calendar, self.old, self.new
        if old is None or start is None or finish is None or not self.shape.minutes:
            return new
        first, last = (round(max(0, calendar.between(old.start, each)) * self.growth) for each in (start, finish))
        begins = calendar.moment(calendar.clock(new.start) + first, closing=False)
        ends = calendar.moment(calendar.clock(new.start) + last, closing=True)
        return Span(min(begins, new.finish), min(max(begins, ends), new.finish))


class Rescheduling:
    """`wanted` has the dates of remaining work, by unique ID. `spans` has those of each project that changes.

    A task that the tool would move in the file as it stands is left to it, unless the file is a `conversion`, or is
    levelled `afresh` and has lost the constraints that held it.
    """

    def __init__(
        self,
        plan: Plan,
        tool: Tool,
        wanted: Mapping[int, Span],
        today: datetime | None,
        *,
        conversion: bool,
        shapes: Mapping[int, Reshaping] = MappingProxyType({}),
        afresh: bool = False,
    ) -> None:
        self.plan, self.tool, self.today, self.afresh = plan, tool, today, afresh
        self.network = network = Network(Outline(plan), Notes())
        self.concerned = sorted({network.outline.tasks[uid].project for uid in wanted})
        self.moves: dict[int, Move] = {}
        for uid, job in network.jobs.items():
            old = job.left
            if job.state != "finished" and (new := wanted.get(uid, old)):
                moved = old is None or not ((job.shape.same(old.start, new.start) and job.shape.minutes) or old == new)
                moved |= uid in shapes
                self.moves[uid] = Move(job, old, new if moved or old is None else old, moved, bent=shapes.get(uid))
        self.spans = dict(self._project_spans())
        if conversion:
            self._fit_lags()
        self._hold(conversion or afresh)
        self._follow()

    def _span(self, job: Job) -> Span | None:
        move = self.moves.get(job.task.uid)
        if move and move.moved:
            return Span(job.whole(move.new.start).start, move.new.finish)
        return job.span(job.stored)

    def _project_spans(self) -> list[tuple[int, Span]]:
        changed = sorted({move.task.project for move in self.moves.values() if move.moved})
        spans = [(job.task.project, span) for job in self.network.jobs.values() if (span := self._span(job))]
        own = {number: [span for project, span in spans if project == number] for number in changed}
        return [
            (k, Span(min(span.start for span in each), max(span.finish for span in each))) for k, each in own.items()
        ]

    def _follow(self) -> None:
        summaries = Summaries(self.network)
        for task in summaries.tasks if self.spans else ():
            job, span = self.network.maker.of(task), summaries.span(task, self._span)
            if span and job.stored and job.state != "finished" and span != (task.start, task.finish):
                new = Span(min(job.stored, span.finish) if task.started else span.start, span.finish)
                self.moves[task.uid] = Move(job, job.left, new, True)

    def _fit_lags(self) -> None:
        """A lag that was counted on another calendar may cover more time here."""
        starts = {**self.network.stored, **{move.job: move.new.start for move in self.moves.values()}}
        stated = {(link.before, link.after, link.type) for link in self.plan.links}

        def fitted(edge: Edge) -> Edge:
            move, reach = self.moves.get(edge.after.task.uid), edge.reach(starts)
            if not (move and reach and edge.minutes) or edge.holds(starts) or not edge.holds(self.network.stored):
                return edge
            if (edge.before.task.uid, move.task.uid, edge.type) not in stated or edge.calendar == ALWAYS:
                return edge
            lag = edge.minutes - edge.calendar.between(move.new[edge.type[1] == "F"], reach)
            move.lags[edge.before.task.uid, edge.type] = lag
            return edge._replace(minutes=lag)

        self.network.rewrite(fitted)

    def _hold(self, conversion: bool) -> None:
        """Goes through the plan as the tool would, before and after."""
        before, after = dict(self.network.stored), dict(self.network.stored)
        moves = {job: self.moves.get(job.task.uid) if job.task.kind == "work" else None for job in self.network.order}
        for job, move in moves.items():
            if move is None and job.state != "finished":  # it carries a summary's links
                before[job] = self.network.driven(job, before) or before[job]
            elif move and job.state == "under way":
                before[job] = self._resumed(job, before, None)
            elif move and not self._is_manual(job):
                before[job] = self._recalculated(job, before, None, job.task.delay)
        for job, move in moves.items():
            if move and move.bent:
                runs = (run._replace(minutes=run.calendar.between(*move.new)) for run in job.shape.runs)
                job.shape = job.shape._replace(runs=tuple(runs))
            if move is None:
                after[job] = (job.state != "finished" and self.network.driven(job, after)) or after[job]
            elif job.state == "under way":
                after[job] = self._resumed(job, after, self.today)
            elif self._is_manual(job):
                after[job] = move.new.start
            else:
                steady = conversion or (
                    job.stored is not None and job.shape.same(job.stored, before[job] or job.stored)
                )
                after[job] = self._decide(move, after, steady or (self.today is not None and before[job] == job.stored))

    def _is_manual(self, job: Job) -> bool:
        return job.task.manual or (job.task.held and not self.network.into[job])

    def _decide(self, move: Move, after: Starts, steady: bool) -> datetime | None:
        job, start = move.job, move.new.start
        loose = self._recalculated(job, after, self.today, 0 if move.moved else job.task.delay, move)
        if loose is not None and job.shape.same(loose, start):
            sure = any(
                _is_plain(edge) and edge.earliest(after) and job.shape.same(edge.earliest(after) or start, start)
                for edge in self.network.into[job]
            )
            bounds = self.network.bounds[job]
            if self.tool == "primavera":  # where a constraint wins over a link that ends on the constraint's day
                reached = {edge.reach(after) for edge in self.network.into[job]}
                sure &= not any(each and each.date() == b.moment.date() for each in reached for b in bounds)
            move.hold = move.moved and not sure and not any(b.upper and b.kind != "DEADLINE" for b in bounds)
            return start
        move.hold = move.moved or steady
        bare = self._recalculated(job, after, self.today, 0, move)
        unbound = not (self.network.into[job] or self.network.bounds[job] or job.is_late_as_possible)
        if bare and bare <= start and not move.moved and (job.task.delay or unbound):
            move.delay = (start - bare) // timedelta(minutes=1)
        return max(start, bare or start) if move.hold else loose or start

    def _recalculated(
        self, job: Job, dates: Starts, today: datetime | None, delay: int, move: Move | None = None
    ) -> datetime | None:
        """Where the tool would start a job. None if that depends on more than is known here."""
        network, project = self.network, self.plan.projects[job.task.project]
        if job.is_late_as_possible:
            return job.stored if move is None else self._still_late(move)
        limits = [network.driven(job, dates)]
        if self.tool == "primavera":
            limits += [project.start, today or project.status_date]
        elif limits[0] is None or any(edge.type == "FF" for edge in network.into[job]):
            limits.append(project.start)
        limits += [bound.start(job) for bound in network.bounds[job] if not bound.upper]
        if (start := max(filter(None, limits), default=None)) is None:
            return None
        for bound in network.bounds[job]:
            if bound.kind.startswith("MUST") or (bound.upper and bound.kind != "DEADLINE" and self.tool == "project"):
                start = min(start, bound.start(job))
        return job.shape.begin(job.shape.begin(start) + timedelta(minutes=delay))

    def _resumed(self, job: Job, dates: Starts, today: datetime | None) -> datetime | None:
        """Where the rest of a task under way begins if the tool drops its pause, which nothing must rely on."""
        if self.tool == "project":
            start, minutes = job.task.start, job.task.minutes
            return job.shape.start_for(job.shape.calendar.advance(start, minutes)) if start else job.stored
        limits = [today or self.plan.projects[job.task.project].status_date, self.network.driven(job, dates)]
        return job.shape.begin(max(filter(None, limits))) if any(limits) else job.stored

    def _still_late(self, move: Move) -> datetime | None:
        """Primavera puts such a task just before its successors, and MS Project as late as the finish allows."""
        job, moves = move.job, self.moves
        if self.tool == "primavera":
            following = [moves.get(edge.after.task.uid) for edge in self.network.out_of[job]]
            if any(each and each.moved for each in following):
                starts = {**self.network.stored, **{each.job: each.new.start for each in following if each}}
                return self.network.latest(job, starts)
            return None if move.moved else job.stored
        return None if move.moved or self._unsettled else job.stored

    @cached_property
    def _unsettled(self) -> bool:
        ends = [(each.old.finish, each.new.finish) for each in self.moves.values() if each.old]
        return any(new < old for old, new in ends) or max(old for old, _ in ends) != max(new for _, new in ends)


def _is_plain(edge: Edge) -> bool:
    """Whether every tool times this link as we do."""
    source, calendar = edge.before, edge.after.shape.calendar
    alike = {run.calendar for job in (source, edge.after) for run in job.shape.runs} == {calendar}
    whole = (
        source.shape.minutes == source.task.minutes
        and not (source.task.started or edge.after.shape.opens)
        and source.task.kind == "work"
    )
    return edge.type[1] == "S" and alike and whole and (not edge.minutes or edge.calendar == calendar)
