"""A plan in another tool's format, by MPXJ's writers. It runs in the child process.

MPXJ copies fields. Each tool's `converting.py` first changes what would mean something else in that tool.
"""

from collections.abc import Callable, Iterator
from datetime import timedelta
from typing import Any

from jpype import JClass, JDouble

from overload_sched.formats.project.mpxj.extraction import Extraction
from overload_sched.formats.project.mpxj.objects import NO_END, java_moment, resource_number
from overload_sched.plans.model.calendars import ALWAYS
from overload_sched.plans.model.notes import Notes, Remarks
from overload_sched.plans.model.outline import Outline
from overload_sched.plans.model.plan import Link, Plan
from overload_sched.plans.remaining.network import Network


def mpxj(name: str) -> Any:
    return JClass(f"org.mpxj.{name}")


def hours(minutes: float, unit: str = "HOURS") -> Any:
    return mpxj("Duration").getInstance(JDouble(minutes / 60), mpxj("TimeUnit").valueOf(unit))


class Conversion:
    """MPXJ's objects beside the plan that was read from them."""

    def __init__(self, extraction: Extraction, plan: Plan) -> None:
        self.extraction, self.projects, self.plan = extraction, extraction.projects, plan
        self.project, self.properties = self.projects[0], self.projects[0].getProjectProperties()
        self.outline = Outline(plan)
        self.network = Network(self.outline, Notes())
        self.objects = {ours.uid: task for task, ours in extraction.tasks.items()}
        self.notes = Remarks()
        for kind in ("Task", "Calendar", "Assignment", "Relation"):
            getattr(self.project.getProjectConfig(), f"setAuto{kind}UniqueID")(True)

    def written(self, writer: Any, what: Any) -> bytes:
        stream = JClass("java.io.ByteArrayOutputStream")()
        writer.write(what, stream)
        return bytes(stream.toByteArray())

    def average_shifts(self) -> None:
        """MPXJ writes one limit for a date."""
        for resource in (each for each in self.project.getResources() if each.getUniqueID() is not None):
            if (ours := self.plan.resources.get(resource_number(resource))) and ours.shifts:
                resource.getAvailability().clear()
                for begin, end, units in ours.availability:
                    last = java_moment(min(end, NO_END) - timedelta(minutes=1))
                    entry = mpxj("Availability")(java_moment(begin), last, JClass("java.lang.Double")(100 * units))
                    resource.getAvailability().add(entry)

    def unlink(self, link: Link) -> Iterator[Any]:
        """Takes a link off, and gives MPXJ's object for it."""
        before, after = self.objects[link.before], self.objects[link.after]
        for old in list(after.getPredecessors()):
            if old.getPredecessorTask() == before and str(old.getType()) == link.type:
                after.removePredecessor(before, old.getType(), old.getLag())
                yield old

    def link(self, before: int, after: int, kind: Any, lag: Any) -> None:
        builder = mpxj("Relation$Builder")().predecessorTask(self.objects[before])
        self.objects[after].addPredecessor(builder.type(kind).lag(lag))

    def recount_lags(self, differs: Callable[[Link], bool], *, has_elapsed: bool) -> None:
        """The other tool counts these lags on the successor's calendar, so it gets what each now covers there."""
        for link in self.plan.links:
            before, after = (self.outline.tasks[uid] for uid in (link.before, link.after))
            point = before.finish if link.type[0] == "F" else before.start
            if not (link.minutes and point and differs(link)):
                continue
            own, theirs = (self.network.maker.calendar(each) for each in (link.calendar, after.calendar))
            if own == ALWAYS and has_elapsed:
                lag = hours(link.minutes, "ELAPSED_HOURS")
            else:
                lag = hours(theirs.between(point, own.advance(point, link.minutes)))
                self.notes.link("Lags that are now counted on the successor's calendar", before.name, after.name)
            for old in list(self.unlink(link)):
                self.link(link.before, link.after, old.getType(), lag)
