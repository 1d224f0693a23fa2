"""What waits for what, in dates: links handed down from summary tasks, and what progress leaves of them."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from overload_sched.errors import InputError
from overload_sched.plans.model.calendars import ALWAYS, WorkCalendar
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.plan import Link, Task
from overload_sched.plans.remaining.jobs import Job, Jobs, Run, Shape
from overload_sched.problem.model import limits
from overload_sched.problem.numeric.timing import flow_order

Starts = Mapping[Job, datetime | None]  # where the work that remains of each job begins

# Past this many links for one side of a summary task, a milestone stands for that side.
MOST_DIRECT = 200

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


class Edge(NamedTuple):
    """A link between two jobs. Where the first one's end of it is history, `anchor` is that moment."""

    before: Job
    after: Job
    type: str
    minutes: int
    calendar: WorkCalendar
    anchor: datetime | None = None
    link: Link | None = None  # the one that it comes from

    @property
    def is_soft(self) -> bool:
        return self.link is not None and "cost" in self.link.terms

    def reach(self, starts: Starts) -> datetime | None:
        """The moment that the second job's end of the link must not precede."""
        point = self.anchor or starts[self.before]
        if point and not self.anchor and self.type[0] == "F":
            point = self.before.shape.end(point)
        return point and self.calendar.advance(point, self.minutes)

    def earliest(self, starts: Starts) -> datetime | None:
        reach = self.reach(starts)
        return self.after.shape.start_for(reach) if reach and self.type[1] == "F" else reach

    def latest(self, starts: Starts) -> datetime | None:
        if (point := starts[self.after]) is None:
            return None
        point = self.calendar.advance(self.after.shape.end(point) if self.type[1] == "F" else point, -self.minutes)
        return self.before.shape.start_for(point) if self.type[0] == "F" else point

    def holds(self, starts: Starts) -> bool:
        earliest, start = self.earliest(starts), starts[self.after]
        return earliest is None or start is None or earliest <= start or self.after.shape.same(start, earliest)


class Bound(NamedTuple):
    """A date constraint on one job."""

    kind: str
    side: str
    moment: datetime
    upper: bool

    def start(self, job: Job) -> datetime:
        return job.shape.start_for(self.moment) if self.side == "F" else self.moment


class Network:
    def __init__(self, outline: Outline, notes: Notes, first: date | None = None) -> None:
        self.outline, self.plan, self.notes = outline, outline.plan, notes
        self.maker = Jobs(outline, notes, first)
        self.jobs = {task.uid: self.maker.of(task) for task in outline.work}
        self.gates: dict[tuple[int, str], Job] = {}
        self.stored: dict[Job, datetime | None] = {job: job.stored for job in self.jobs.values()}
        self.edges: list[Edge] = []
        self._behind_finished: dict[Job, list[Edge]] = defaultdict(list)
        self._hand_down([link for link in self.plan.links if self._is_usable(link)])
        self._pass_through_finished_work()
        self.bounds: dict[Job, list[Bound]] = defaultdict(list)
        for task in self.plan.tasks:
            self._bound(task)
        self.rewrite(lambda edge: edge)
        self.order = self._in_flow_order()

    def rewrite(self, change: Callable[[Edge], Edge]) -> None:
        self.edges = list(map(change, self.edges))
        self.into: dict[Job, list[Edge]] = defaultdict(list)
        self.out_of: dict[Job, list[Edge]] = defaultdict(list)
        for edge in self.edges:
            self.into[edge.after].append(edge)
            self.out_of[edge.before].append(edge)

    def driven(self, job: Job, starts: Starts) -> datetime | None:
        """The earliest start that the job's links allow."""
        return max(filter(None, (edge.earliest(starts) for edge in self.into[job])), default=None)

    def latest(self, job: Job, starts: Starts) -> datetime | None:
        """The latest start that delays none of the job's successors."""
        return min(filter(None, (edge.latest(starts) for edge in self.out_of[job])), default=None)

    def downstream(self, jobs: Iterable[Job]) -> set[Job]:
        """These, and all that wait for them."""
        found = set(waiting := list(jobs))
        while waiting:
            later = {edge.after for edge in self.out_of[waiting.pop()] if not edge.anchor} - found
            found |= later
            waiting += later
        return found

    def logic(self, job: Job) -> str:
        return self.plan.projects[job.task.project].progress

    def under(self, uid: int) -> list[Job]:
        return [self.jobs[task.uid] for task in self.outline.under[uid]]

    def _in_flow_order(self) -> list[Job]:
        jobs = list(self.stored)
        number = {job: k for k, job in enumerate(jobs)}
        following: list[list[tuple[int, int]]] = [[] for _ in jobs]
        for edge in self.edges:
            following[number[edge.before]].append((number[edge.after], 0))
        return [jobs[k] for k in flow_order(following)]

    def _note(self, cause: str, link: Link) -> None:
        self.notes.link(cause, self.outline.names[link.before], self.outline.names[link.after])

    def _is_usable(self, link: Link) -> bool:
        outline = self.outline
        before, after = outline.tasks[link.before], outline.tasks[link.after]
        if {before.kind, after.kind} & {"effort", "wbs summary"}:  # such links place the level of effort alone
            return False
        if not (outline.under[before.uid] and outline.under[after.uid]):
            self._note("Left out with the task at one end", link)
            return False
        if not self.plan.policies.links_as_stated and any(
            each is top for top, low in ((before, after), (after, before)) for each in outline.lineage(low)
        ):
            self._note("Left out, as they tie a task to itself or to its own summary task", link)
            return False
        return True

    def _hand_down(self, links: Sequence[Link]) -> None:
        fan: Counter[tuple[int, str]] = Counter()
        for link in links:
            sources = len(self.outline.under[link.before]) if link.type[0] == "F" else 1
            targets = len(self.outline.under[link.after]) if link.type[1] == "S" else 1
            fan[link.before, "F"] += sources * targets * (link.type[0] == "F")
            fan[link.after, "S"] += sources * targets * (link.type[1] == "S")
        for link in links:
            calendar, afters = self.maker.calendar(link.calendar), self._ends(link, link.after, link.type[1], "S", fan)
            befores = self._ends(link, link.before, link.type[0], "F", fan)
            if len(self.edges) + len(befores) * len(afters) > limits.PRECEDENCES:
                cause = f"the links pass the limit of {limits.PRECEDENCES:,}. Link through milestones"
                raise InputError(cause, link.place)
            for before in befores:
                for after in afters:
                    self._connect(Edge(before, after, link.type, link.minutes, calendar, link=link))

    def _ends(self, link: Link, uid: int, side: str, shared_side: str, fan: Counter[tuple[int, str]]) -> list[Job]:
        """The jobs that stand for one end of a link. All work shares a summary's wait and its finish."""
        under = self.under(uid)
        if self.plan.policies.links_as_stated:
            if len(under) > 1 and side != shared_side:
                cause = "From a summary's start or to its finish, and binding each of its tasks, which is stricter"
                self.notes.inexact.link(cause, self.outline.names[link.before], self.outline.names[link.after])
            return under
        if len(under) > 1 and side != shared_side:
            cause = "From a summary's start or to its finish, and tied to the task that is there now"
            self.notes.inexact.link(cause, self.outline.names[link.before], self.outline.names[link.after])
            return [_outermost(under, side)]
        if len(under) > 1 and fan[uid, side] > MOST_DIRECT:
            if (uid, side) not in self.gates:
                self.gates[uid, side] = self._gate(self.outline.tasks[uid], side, under)
            return [self.gates[uid, side]]
        return under

    def _gate(self, summary: Task, side: str, under: list[Job]) -> Job:
        """A milestone before all of a summary's work that has yet to start, or after all of its work."""
        work = [job for job in under if not job.task.started or side == "F"]
        edge = _outermost(work or under, side)
        name = self.outline.new_name(summary, "start" if side == "S" else "finish")
        self.notes.task("Milestones added to carry the links of large summary tasks", name)
        moment = edge.stored and edge.whole(edge.stored)[side == "F"]
        over = not work or all(job.state == "finished" for job in work)
        task = Task(summary.uid, name, project=summary.project, kind="summary", start=moment, finish=moment)
        gate = Job(task, name, Shape((Run(ALWAYS, 0),), "finish"), moment, "finished" if over else "free")
        self.stored[gate] = moment
        for job in work:
            self._connect(Edge(*((gate, job) if side == "S" else (job, gate)), "FS", 0, ALWAYS))
        return gate

    def _connect(self, edge: Edge) -> None:
        before, after = edge.before, edge.after
        if before.stored and (before.state == "finished" or (before.state == "under way" and edge.type[0] == "S")):
            edge = self._from_history(edge, before.whole(before.stored)[edge.type[0] == "F"])
        if after.state == "finished":
            self._behind_finished[after].append(edge)
        elif after.state != "under way" or (not edge.anchor and self._still_binds(edge)):
            self.edges.append(edge)
        elif not edge.anchor:
            self.notes.link("Left out, as work has started in spite of them", before.name, after.name)

    def _from_history(self, edge: Edge, moment: datetime) -> Edge:
        """In Primavera, what is left of a lag from a start runs from where that task's work resumes."""
        before = edge.before
        if before.state == "under way" and self.logic(before) == "retained logic" and edge.after.state == "free":
            today = self.plan.projects[before.task.project].status_date
            spent = edge.calendar.between(moment, today) if today else 0
            resumed = edge._replace(minutes=max(0, edge.minutes - spent))
            if edge.minutes >= 0 and resumed.holds(self.stored):
                return resumed
        return edge._replace(anchor=moment)

    def _still_binds(self, edge: Edge) -> bool:
        """Whether the rest of a task that has started waits for this predecessor."""
        logic = self.logic(edge.after)
        if logic == "retained logic":
            return True
        return edge.holds(self.stored) and (edge.type[1] == "F" or (logic == "as stored" and edge.type == "FS"))

    def _pass_through_finished_work(self) -> None:
        """Under retained logic, work still waits for what a finished predecessor of it did not wait for."""
        found: dict[Job, list[Edge]] = {}

        def open_behind(finished: Job) -> list[Edge]:
            if finished not in found:
                seen, waiting, edges = {finished}, [finished], []
                while waiting:
                    for edge in self._behind_finished.get(waiting.pop(), ()):
                        if not edge.anchor:
                            edges.append(edge)
                        elif edge.before not in seen:
                            seen.add(edge.before)
                            waiting.append(edge.before)
                found[finished] = edges
            return found[finished]

        if any(not edge.anchor for edges in self._behind_finished.values() for edge in edges):
            for edge in [each for each in self.edges if each.anchor and self.logic(each.after) == "retained logic"]:
                for skipped in open_behind(edge.before):
                    through = skipped._replace(after=edge.after, type=skipped.type[0] + edge.type[1])
                    if skipped.before is not edge.after and through.holds(self.stored):
                        self.edges.append(through)

    def _bound(self, task: Task) -> None:
        """A summary task's dates bound all the work under it, or the task at its edge where one is enough."""
        for bound in bounds_of(task) if self.outline.under[task.uid] else ():
            under = self.under(task.uid)
            for job in under if (bound.side == "F") == bound.upper else [_outermost(under, bound.side)]:
                self.bounds[job].append(bound)


def bounds_of(task: Task) -> Iterator[Bound]:
    for kind, moment in task.constraints:
        if kind in _BOUNDS and moment:
            side, *from_each_side = _BOUNDS[kind]
            yield from (Bound(kind, side, moment, bool(upper)) for upper, binds in enumerate(from_each_side) if binds)


def _outermost(jobs: Sequence[Job], side: str) -> Job:
    """The job that starts first, or finishes last, in the file."""
    if side == "S":
        return min(jobs, key=lambda job: job.whole(job.stored).start if job.stored else datetime.max)
    return max(jobs, key=lambda job: job.whole(job.stored).finish if job.stored else datetime.min)
