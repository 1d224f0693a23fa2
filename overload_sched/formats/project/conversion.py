"""A plan in another tool's format, by MPXJ's writers, with what it takes to mean the same there.

It runs in the child process.
"""

from typing import Any

from jpype import JClass, JDouble

from overload_sched.formats.project import xer
from overload_sched.formats.project.extraction import FORMER_ID, Extraction
from overload_sched.formats.project.objects import java_moment, resource_number
from overload_sched.plans.calendars import ALWAYS
from overload_sched.plans.jobs import Job
from overload_sched.plans.network import Network
from overload_sched.plans.notes import Notes, Remarks
from overload_sched.plans.outline import Outline
from overload_sched.plans.plan import Plan, Task


def _mpxj(name: str) -> Any:
    return JClass(f"org.mpxj.{name}")


def _hours(minutes: float) -> Any:
    return _mpxj("Duration").getInstance(JDouble(minutes / 60), _mpxj("TimeUnit").HOURS)


class Conversion:
    def __init__(self, extraction: Extraction, plan: Plan) -> None:
        self.extraction, self.projects, self.barred = extraction, extraction.projects, extraction.barred
        self.outline = Outline(plan)
        self.network = Network(self.outline, Notes())
        self.tasks = {task: self.outline.tasks[ours.uid] for task, ours in extraction.tasks.items()}
        self.notes = Remarks()

    def to(self, kind: str) -> bytes:
        stream = JClass("java.io.ByteArrayOutputStream")()
        if kind == "mspdi":
            self._for_microsoft(self.projects[0])
            writer = _mpxj("mspdi.MSPDIWriter")()
            writer.setWriteTimephasedData(True)
            writer.setGenerateMissingTimephasedData(False)
            writer.write(self.projects[0], stream)
        else:
            if not self.extraction.primavera:
                self._for_primavera(self.projects[0])
            writer = _mpxj(f"primavera.Primavera{'XER' if kind == 'xer' else 'PM'}FileWriter")()
            if kind == "xer" and not all(_is_western(task.name) for task in self.tasks.values()):
                writer.setCharset(JClass("java.nio.charset.StandardCharsets").UTF_8)
            writer.write(JClass("java.util.ArrayList")(self.projects), stream)
        content = bytes(stream.toByteArray())
        return self._with_marks(content) if kind == "xer" else content

    def _with_marks(self, content: bytes) -> bytes:
        """MPXJ does not write which resources are levelled."""
        document = xer.Document(content)
        for row in document.rows("RSRC"):
            row.set_cell("level_flag", "N" if int(row.cell("rsrc_id")) in self.barred else "Y")
        return document.serialise()

    def _for_microsoft(self, project: Any) -> None:
        properties = project.getProjectProperties()
        for resource in project.getResources():
            resource.setCanLevel(resource.getUniqueID() is None or resource_number(resource) not in self.barred)
        if self.extraction.kind in ("mpp", "mpx"):
            return
        project.getCustomFields().getOrCreate(_mpxj("TaskField").TEXT1).setAlias(FORMER_ID)
        for task, ours in self.tasks.items():
            task.setText(1, self.outline.ids[ours.uid] or None)
            _merge_assignments(task, properties)
            if ours.kind != "summary":
                self._as_microsoft_task(task, ours, project)
        if self.extraction.primavera:
            self._keep_lags(lambda link, after: link.calendar != (after.calendar or self.outline.plan.calendar))

    def _as_microsoft_task(self, task: Any, ours: Task, project: Any) -> None:
        job = self.network.jobs.get(ours.uid) or self.network.maker.of(ours)
        if ours.timed_by == "task":
            task.setCalendar(task.getCalendar() or project.getDefaultCalendar())
            task.setIgnoreResourceCalendar(True)
            task.setType(_mpxj("TaskType").FIXED_DURATION)
        else:
            task.setCalendar(None)
            task.setType(_mpxj("TaskType").FIXED_UNITS)
        if ours.kind != "work":
            task.setTaskMode(_mpxj("TaskMode").MANUALLY_SCHEDULED)
            self.notes.task("MS Project has no level of effort, so these are manually scheduled tasks", job.name)
        if job.state == "under way" and job.stored:
            task.setResume(java_moment(job.stored))
            task.setStop(task.getStop() or java_moment(min(job.stored, job.shape.calendar.last_finish(job.stored))))
        elif job.state == "free" and job.stored and job.shape.minutes:
            task.setStart(java_moment(job.stored))
        for assignment in task.getResourceAssignments():
            if not ours.started and (start := assignment.getRemainingEarlyStart()) is not None:
                calendar = assignment.getEffectiveCalendar()
                assignment.setDelay(calendar.getWork(task.getStart(), start, _mpxj("TimeUnit").HOURS))
        kinds = [kind for kind, _ in ours.constraints]
        if (
            len(kinds) > 1
            and kinds[1] in ("FINISH_NO_LATER_THAN", "START_NO_LATER_THAN")
            and (when := ours.constraints[1][1])
        ):
            task.setDeadline(java_moment(when if kinds[1][0] == "F" else job.shape.end(when)))
        elif task.getSecondaryConstraintType() is not None:
            self.notes.task("MS Project has no place for a second constraint", job.name)

    def _for_primavera(self, project: Any) -> None:
        properties, facts = project.getProjectProperties(), self.outline.plan.projects[0]
        properties.setRelationshipLagCalendar(_mpxj("RelationshipLagCalendar").SUCCESSOR)
        properties.setProjectID((facts.title or facts.name or "PLAN")[:20])
        opening = min(
            (job.stored for job in self.network.order if job.stored and job.state != "finished"), default=None
        )
        if today := min(
            filter(None, [facts.status_date or (facts.start if not self._has_progress else None), opening]),
            default=None,
        ):
            properties.setStatusDate(java_moment(today))
        properties.setPlannedStart(properties.getStartDate())
        properties.setMustFinishBy(properties.getFinishDate())
        for task, ours in self.tasks.items():
            if ours.uid in self.network.jobs:
                task.setActivityID(self.outline.ids[ours.uid])
                self._as_activity(task, self.network.jobs[ours.uid], project)
            elif not ours.active:
                self.notes.task("Primavera has no inactive tasks, so these are left out", ours.name)
                task.remove()
            elif ours.assignments:
                self._as_wbs_summary(task, ours)
        self._hand_down_links()
        self._keep_lags(lambda link, after: link.calendar == ALWAYS != after.calendar)

    @property
    def _has_progress(self) -> bool:
        return any(job.task.started for job in self.network.order)

    def _as_activity(self, task: Any, job: Job, project: Any) -> None:
        ours, types = job.task, _mpxj("ActivityType")
        if ours.calendar == ALWAYS:
            task.setCalendar(_round_the_clock(project))
        task.setCalendar(task.getEffectiveCalendar())
        own = self.network.maker.calendar(ours.calendar)
        if not ours.minutes and not job.shape.minutes:
            task.setActivityType(types.FINISH_MILESTONE if self.network.into[job] else types.START_MILESTONE)
        else:
            follows = any(run.calendar != own for run in job.shape.runs)
            task.setActivityType(types.RESOURCE_DEPENDENT if follows else types.TASK_DEPENDENT)
        self._date_activity(task, job)
        if (deadline := task.getDeadline()) is not None:
            task.setSecondaryConstraintType(_mpxj("ConstraintType").FINISH_NO_LATER_THAN)
            task.setSecondaryConstraintDate(deadline)

    def _date_activity(self, task: Any, job: Job) -> None:
        ours, left = job.task, job.shape.minutes
        whole = ours.minutes if ours.started else left
        task.setDuration(_hours(whole))
        task.setPlannedDuration(_hours(whole))
        task.setRemainingDuration(_hours(left))
        if job.stored is None:
            return
        start, finish = map(java_moment, job.whole(job.stored))
        task.setPlannedStart(start)
        task.setPlannedFinish(finish)
        task.setActualStart(start if ours.started else None)
        task.setActualFinish(finish if ours.finished else None)
        if not ours.finished:
            for name in ("EarlyStart", "RemainingEarlyStart"):
                getattr(task, f"set{name}")(java_moment(job.stored))
            task.setEarlyFinish(finish)
            task.setRemainingEarlyFinish(finish)
        assigned = [each for each in task.getResourceAssignments() if each.getResource() is not None]
        for assignment, own in zip(assigned, ours.assignments, strict=False):
            work = own.units * left if own.work is None else own.work
            assignment.setPlannedWork(assignment.getWork() or _hours(work))
            assignment.setRemainingWork(_hours(0 if ours.finished else work))
            if not ours.finished:
                first, last = (
                    java_moment(max(job.stored, own.start or job.stored)),
                    own.finish and java_moment(own.finish),
                )
                assignment.setPlannedStart(first)
                assignment.setRemainingEarlyStart(first)
                assignment.setPlannedFinish(last or finish)
                assignment.setRemainingEarlyFinish(last or finish)

    def _as_wbs_summary(self, task: Any, ours: Task) -> None:
        """A WBS has no resources, so an activity of its own takes them."""
        activity = task.addTask()
        activity.setName(task.getName())
        activity.setActivityID(self.outline.ids[ours.uid])
        activity.setActivityType(_mpxj("ActivityType").WBS_SUMMARY)
        activity.setCalendar(task.getEffectiveCalendar())
        for assignment in list(task.getResourceAssignments()):
            if assignment.getResource() is not None:
                twin = activity.addResourceAssignment(assignment.getResource())
                twin.setUnits(assignment.getUnits())
                twin.setWork(assignment.getWork())
            assignment.remove()
        self._date_activity(activity, self.network.maker.of(ours))

    def _hand_down_links(self) -> None:
        """Nor has a WBS any links, so they go to the work under it."""
        objects = {ours.uid: task for task, ours in self.tasks.items()}
        for link in self.outline.plan.links:
            ends = [self.outline.under[uid] for uid in (link.before, link.after)]
            if "summary" in (self.outline.tasks[link.before].kind, self.outline.tasks[link.after].kind):
                self.notes.link(
                    "Links of summary tasks now bind the work under them",
                    *(self.outline.names[k] for k in (link.before, link.after)),
                )
                old = next(
                    k for k in objects[link.after].getPredecessors() if k.getPredecessorTask() == objects[link.before]
                )
                objects[link.after].removePredecessor(objects[link.before], old.getType(), old.getLag())
                befores = ends[0] if link.type[0] == "F" else sorted(ends[0], key=lambda each: str(each.start))[:1]
                afters = ends[1] if link.type[1] == "S" else sorted(ends[1], key=lambda each: str(each.finish))[-1:]
                for before, after in ((before, after) for before in befores for after in afters if before is not after):
                    builder = _mpxj("Relation$Builder")().predecessorTask(objects[before.uid])
                    objects[after.uid].addPredecessor(builder.type(old.getType()).lag(old.getLag()))

    def _keep_lags(self, differs: Any) -> None:
        """The other tool counts a lag on the successor's calendar, so it gets what the lag now covers there."""
        objects = {ours.uid: task for task, ours in self.tasks.items()}
        for link in self.outline.plan.links:
            before, after = (self.outline.tasks[uid] for uid in (link.before, link.after))
            point = before.finish if link.type[0] == "F" else before.start
            if not (link.minutes and point and differs(link, after)):
                continue
            if link.calendar == ALWAYS and self.extraction.primavera:
                lag = _mpxj("Duration").getInstance(JDouble(link.minutes / 60), _mpxj("TimeUnit").ELAPSED_HOURS)
            else:
                own, theirs = (self.network.maker.calendar(each) for each in (link.calendar, after.calendar))
                lag = _hours(theirs.between(point, own.advance(point, link.minutes)))
                self.notes.link("Lags that are now counted on the successor's calendar", before.name, after.name)
            for old in list(objects[link.after].getPredecessors()):
                if old.getPredecessorTask() == objects[link.before] and str(old.getType()) == link.type:
                    objects[link.after].removePredecessor(old.getPredecessorTask(), old.getType(), old.getLag())
                    builder = _mpxj("Relation$Builder")().predecessorTask(old.getPredecessorTask())
                    objects[link.after].addPredecessor(builder.type(old.getType()).lag(lag))


def _is_western(text: str) -> bool:
    return text.encode("cp1252", "ignore").decode("cp1252") == text


def _round_the_clock(project: Any) -> Any:
    calendar = project.getCalendarByName(ALWAYS.name)
    if calendar is None:
        calendar, midnight = project.addCalendar(), JClass("java.time.LocalTime").MIDNIGHT
        calendar.setName(ALWAYS.name)
        for day in JClass("java.time.DayOfWeek").values():
            calendar.setWorkingDay(day, True)
            calendar.addCalendarHours(day).add(_mpxj("LocalTimeRange")(midnight, midnight))
    return calendar


def _merge_assignments(task: Any, properties: Any) -> None:
    """MS Project has no roles, and assigns a resource to a task once. The writer would drop the others."""
    firsts: dict[int, Any] = {}
    for assignment in list(task.getResourceAssignments()):
        if (resource := assignment.getResource() or assignment.getRole()) is None:
            continue
        assignment.setResourceUniqueID(resource.getUniqueID())
        first = firsts.setdefault(int(resource.getUniqueID()), assignment)
        if first is assignment:
            continue
        first.setUnits(JClass("java.lang.Double")(float(first.getUnits() or 0) + float(assignment.getUnits() or 0)))
        for name in ("WORK", "ACTUAL_WORK", "REMAINING_WORK"):
            field = _mpxj("AssignmentField").valueOf(name)
            first.set(field, _mpxj("Duration").add(first.get(field), assignment.get(field), properties))
        assignment.remove()
