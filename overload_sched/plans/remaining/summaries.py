"""Tasks that span others, summary tasks and levels of effort: where they stand follows from that work."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import NamedTuple

from overload_sched.plans.model.calendars import ALWAYS, WorkCalendar
from overload_sched.plans.model.plan import Task
from overload_sched.plans.remaining.jobs import Job, Span
from overload_sched.plans.remaining.network import Network

Spans = Callable[[Job], Span | None]


class Post(NamedTuple):
    """The start or the finish of a job, and a lag from it."""

    job: Job
    side: str
    minutes: int = 0
    calendar: WorkCalendar = ALWAYS

    def moment(self, spans: Spans) -> datetime | None:
        span = spans(self.job)
        return self.calendar.advance(span[self.side == "F"], self.minutes) if span else None


class Summaries:
    """A task starts at the first of its opening posts, and finishes at the last of its closing ones."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self.tasks = [task for task in network.plan.tasks if task.kind != "work" and task.active]
        self._linked: dict[tuple[int, str], list[Post]] = defaultdict(list)
        for link in network.plan.links:
            calendar = network.maker.calendar(link.calendar)
            if link.before in network.jobs:
                self._linked[link.after, link.type[1]].append(
                    Post(network.jobs[link.before], link.type[0], link.minutes, calendar)
                )
            if link.after in network.jobs:
                self._linked[link.before, link.type[0]].append(
                    Post(network.jobs[link.after], link.type[1], -link.minutes, calendar)
                )

    def posts(self, task: Task, side: str) -> list[Post]:
        if task.kind == "effort":
            return self._linked[task.uid, side]
        uid = task.parent if task.kind == "wbs summary" else task.uid
        return [Post(job, side) for job in self.network.under(uid)] if uid in self.network.outline.under else []

    def span(self, task: Task, spans: Spans) -> Span | None:
        """Each end stays as the file has it unless one of its posts has moved."""
        calendar = self.network.maker.calendar(task.calendar)
        start, finish = task.start, task.finish
        if task.finished:
            return Span(start, finish) if start and finish else None
        if (not task.started or not start) and (opening := list(self._moved(task, "S", spans, start))):
            start = calendar.next_start(min(opening)) if task.kind == "effort" else min(opening)
        if closing := list(self._moved(task, "F", spans, finish)):
            finish = calendar.last_finish(max(closing)) if task.kind == "effort" else max(closing)
        return Span(start, max(start, finish)) if start and finish else None

    def _moved(self, task: Task, side: str, spans: Spans, stored: datetime | None) -> Iterator[datetime]:
        posts = self.posts(task, side)
        if stored is None or any(post.moment(spans) != post.moment(_stored) for post in posts):
            yield from filter(None, (post.moment(spans) for post in posts))


def _stored(job: Job) -> Span | None:
    return job.span(job.stored)
