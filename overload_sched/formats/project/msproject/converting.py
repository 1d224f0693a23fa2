"""A plan as MS Project XML that means the same there. It runs in the child process."""

from typing import Any

from jpype import JClass

from overload_sched.formats.project.mpxj.conversion import Conversion, hours, mpxj
from overload_sched.formats.project.mpxj.extraction import FORMER_ID
from overload_sched.formats.project.mpxj.objects import java_moment, moment, resource_number
from overload_sched.formats.project.msproject import mspdi, naming
from overload_sched.plans.remaining.jobs import Job


def convert(c: Conversion) -> bytes:
    for resource in c.project.getResources():
        resource.setCanLevel(resource.getUniqueID() is None or resource_number(resource) not in c.extraction.barred)
        if naming.allowed(name := resource.getName() or "") != name:
            c.notes.resource(naming.RENAMED, name)
    c.average_shifts()
    for each in (each for each in c.plan.resources.values() if each.shifts):
        c.notes.resource("MS Project has no limits by shift, so these get the mean of their working day", each.name)
    if c.extraction.kind not in ("mpp", "mpx"):
        c.project.getCustomFields().getOrCreate(mpxj("TaskField").TEXT1).setAlias(FORMER_ID)
        for ours in c.plan.tasks:
            task = c.objects[ours.uid]
            task.setText(1, c.outline.ids[ours.uid] or None)
            task.setDeadline(None)
            if ours.kind != "summary":
                job = c.network.jobs.get(ours.uid) or c.network.maker.of(ours)
                _timing(c, task, job)
                _progress(c, task, job)
                _assignments(c, task, job)
            elif not task.hasChildTasks():  # an empty part of the WBS would be a milestone
                task.setActive(False)
        tasks, default = c.outline.tasks, c.plan.calendar
        c.recount_lags(lambda k: (k.calendar or default) != (tasks[k.after].calendar or default), has_elapsed=True)
    writer = mpxj("mspdi.MSPDIWriter")()
    writer.setWriteTimephasedData(True)
    writer.setGenerateMissingTimephasedData(False)
    root = mspdi.parse(c.written(writer, c.project))
    for assignment in root.findall("Assignments/Assignment"):  # MPXJ leaves out a zero, which then reads as unknown
        absent = [tag for tag in ("ActualWork", "RemainingWork", "Work") if assignment.find(tag) is None]
        done = assignment.findtext("ActualWork") == assignment.findtext("Work")
        mspdi.put(assignment, **{tag: mspdi.duration(0) for tag in absent if tag == "ActualWork" or done})
    return mspdi.serialise(root)


def _timing(c: Conversion, task: Any, job: Job) -> None:
    ours = job.task
    if ours.timed_by == "task":
        task.setCalendar(task.getCalendar() or c.project.getDefaultCalendar())
        task.setIgnoreResourceCalendar(True)
        task.setType(mpxj("TaskType").FIXED_DURATION)
    elif ours.assignments:
        task.setCalendar(None)
        task.setType(mpxj("TaskType").FIXED_UNITS)
    if ours.kind != "work":
        task.setTaskMode(mpxj("TaskMode").MANUALLY_SCHEDULED)
        c.notes.task("MS Project has no level of effort, so these are manually scheduled tasks", job.name)
    kind, when = str(task.getSecondaryConstraintType() or ""), moment(task.getSecondaryConstraintDate())
    if when and kind in ("FINISH_NO_LATER_THAN", "START_NO_LATER_THAN"):
        task.setDeadline(java_moment(when if kind[0] == "F" else job.shape.end(when)))
    elif kind:
        c.notes.task("MS Project has no place for a second constraint", job.name)


def _progress(c: Conversion, task: Any, job: Job) -> None:
    """As in Primavera, the actual duration runs up to the data date."""
    ours, calendar = job.task, job.shape.calendar
    if job.state == "under way" and job.stored and ours.start:
        stop = min(job.stored, c.plan.projects[ours.project].status_date or job.stored)
        done = max(0, calendar.between(ours.start, stop))
        task.setStop(java_moment(max(ours.start, calendar.last_finish(stop))))
        task.setResume(java_moment(job.stored))
        task.setDuration(hours(done + job.shape.minutes))
        task.setActualDuration(hours(done))
        task.setPercentageComplete(JClass("java.lang.Double")(min(99.0, 100 * done / max(1, done + job.shape.minutes))))
        task.setRemainingDuration(hours(job.shape.minutes))
    elif job.state == "free" and job.stored and job.shape.minutes:
        task.setStart(java_moment(job.stored))
        task.setPercentageComplete(JClass("java.lang.Double")(0.0))
        if ours.timed_by == "task":
            task.setDuration(hours(job.shape.minutes))
            task.setRemainingDuration(hours(job.shape.minutes))


def _assignments(c: Conversion, task: Any, job: Job) -> None:
    """MS Project has no roles, and assigns a resource to a task once. The writer would drop the others."""
    firsts: dict[int, Any] = {}
    for assignment in list(task.getResourceAssignments()):
        if (resource := assignment.getResource() or assignment.getRole()) is None:
            continue
        assignment.setResourceUniqueID(resource.getUniqueID())
        if c.extraction.primavera and (units := assignment.getRemainingUnits()) and not job.task.finished:
            assignment.setUnits(units)
        if (start := assignment.getRemainingEarlyStart()) is not None and job.task.started:
            assignment.setResume(start)
        elif start is not None:
            assignment.setDelay(task.getEffectiveCalendar().getWork(task.getStart(), start, mpxj("TimeUnit").HOURS))
        first = firsts.setdefault(int(resource.getUniqueID()), assignment)
        if first is assignment:
            continue
        c.notes.task("MS Project assigns a resource to a task once, so such assignments are added up", job.name)
        first.setUnits(JClass("java.lang.Double")(float(first.getUnits() or 0) + float(assignment.getUnits() or 0)))
        for name in ("WORK", "ACTUAL_WORK", "REMAINING_WORK"):
            field = mpxj("AssignmentField").valueOf(name)
            first.set(field, mpxj("Duration").add(first.get(field), assignment.get(field), c.properties))
        assignment.remove()
