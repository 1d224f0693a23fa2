"""A plan as a Primavera file that means the same there. It runs in the child process."""

import re
from datetime import datetime, timedelta
from itertools import count
from typing import Any

from jpype import JClass

from overload_sched.errors import quoted
from overload_sched.formats.project.mpxj.conversion import Conversion, hours, mpxj
from overload_sched.formats.project.mpxj.objects import java_moment
from overload_sched.formats.project.primavera import pmxml, xer
from overload_sched.formats.project.primavera.resources import put_shifts
from overload_sched.plans.model.calendars import ALWAYS, WorkCalendar, minutes_in
from overload_sched.plans.model.notes import Remarks
from overload_sched.plans.model.plan import Resource, Task
from overload_sched.plans.remaining.jobs import Job

_NO_BEGINNING = datetime(1984, 1, 1)
_LONGEST_ID = 20
_LONGEST = {("TASK", "task_name"): xer.LONGEST_NAME, ("PROJWBS", "wbs_name"): 100, ("RSRC", "rsrc_name"): 100}


def convert(c: Conversion, kind: str) -> bytes:
    jobs = {} if c.extraction.primavera else _prepare(c)
    c.average_shifts()
    projects = JClass("java.util.ArrayList")(c.projects)
    if kind == "pmxml":
        xml = pmxml.Document(c.written(mpxj("primavera.PrimaveraPMFileWriter")(), projects))
        put_shifts(xml, c.plan)
        return xml.serialise()
    writer = mpxj("primavera.PrimaveraXERFileWriter")()
    writer.setCharset(JClass("java.nio.charset.StandardCharsets").UTF_8)
    document = xer.Document(c.written(writer, projects))
    for row in document.rows("RSRC"):  # MPXJ does not write which resources are levelled
        row.set_cell("level_flag", "N" if int(row.cell("rsrc_id")) in c.extraction.barred else "Y")
    for row in document.rows("SCHEDOPTIONS") if c.extraction.barred else ():
        row.set_cell("level_all_rsrc_flag", "N")
    if not c.extraction.primavera:
        _identify_resources(document)
    put_shifts(document, c.plan)
    _shorten_names(document, c.notes)
    if jobs:
        _add_availability(document, c.plan.resources)
        _add_contours(document, jobs)
    return document.serialise()


def _prepare(c: Conversion) -> dict[str, Job]:
    """Makes activities of another tool's tasks, and gives their jobs by ID."""
    jobs: dict[str, Job] = {}
    for ours in c.plan.tasks:
        task = c.objects[ours.uid]
        if not ours.active:
            c.notes.task("Primavera has no inactive tasks, so these are left out", ours.name)
            task.remove()
        elif ours.kind == "work":
            jobs[ours.id] = c.network.jobs[ours.uid]
            _activity(c, task, jobs[ours.id])
        elif ours.assignments:
            jobs[ours.id] = c.network.maker.of(ours)
            _date(_wbs_summary(task, ours), jobs[ours.id])
    facts, properties = c.plan.projects[0], c.properties
    opening = [job.stored for job in c.network.jobs.values() if job.state != "finished"]
    begun = any(ours.started for ours in c.plan.tasks)
    if today := min(filter(None, [facts.status_date or (None if begun else facts.start), *opening]), default=None):
        properties.setStatusDate(java_moment(today))
    properties.setProjectID((facts.title or facts.name or "PLAN")[:20])
    properties.setPlannedStart(properties.getStartDate())
    _hand_down_links(c)
    elapsed = {link.calendar == ALWAYS for link in c.plan.links if link.minutes}
    choice = "TWENTY_FOUR_HOUR" if elapsed == {True} else "SUCCESSOR"
    properties.setRelationshipLagCalendar(mpxj("RelationshipLagCalendar").valueOf(choice))
    c.recount_lags(lambda link: len(elapsed) > 1 and link.calendar == ALWAYS, has_elapsed=False)
    return jobs


def _activity(c: Conversion, task: Any, job: Job) -> None:
    ours, types = job.task, mpxj("ActivityType")
    task.setActivityID(ours.id)
    task.setCalendar(_round_the_clock(c.project) if ours.calendar == ALWAYS else task.getEffectiveCalendar())
    if ours.minutes or job.shape.minutes:
        own = c.network.maker.calendar(ours.calendar)
        follows = any(run.calendar != own for run in job.shape.runs)
        task.setActivityType(types.RESOURCE_DEPENDENT if follows else types.TASK_DEPENDENT)
        if any(run.calendar & own != run.calendar for run in job.shape.runs):  # it would start only in its own time
            if any(edge.minutes for edge in c.network.into[job]):
                c.notes.task(
                    "Primavera starts these in their own calendar, though their people work at other times", job.name
                )
            else:
                theirs = (
                    each.getResource().getCalendar() for each in task.getResourceAssignments() if each.getResource()
                )
                task.setCalendar(max(filter(None, theirs), key=lambda each: _weekly(c.extraction.calendars.of(each))))
    else:
        task.setActivityType(types.FINISH_MILESTONE if c.network.into[job] else types.START_MILESTONE)
    _date(task, job)
    if (deadline := task.getDeadline()) is not None:
        which = "" if str(task.getConstraintType()) in ("None", "AS_SOON_AS_POSSIBLE") else "Secondary"
        getattr(task, f"set{which}ConstraintType")(mpxj("ConstraintType").FINISH_NO_LATER_THAN)
        getattr(task, f"set{which}ConstraintDate")(deadline)


def _weekly(calendar: WorkCalendar | None) -> int:
    return sum(map(minutes_in, calendar.week)) if calendar else 0


def _date(task: Any, job: Job) -> None:
    ours, left = job.task, job.shape.minutes
    task.setDuration(hours(ours.minutes if ours.started else left))
    task.setPlannedDuration(task.getDuration())
    task.setRemainingDuration(hours(left))
    if job.stored is None:
        return
    start, finish = map(java_moment, job.whole(job.stored))
    dates = {"PlannedStart": start, "PlannedFinish": finish, "ActualStart": start if ours.started else None}
    if ours.finished:
        dates["ActualFinish"] = finish
    else:
        dates |= {f"{kind}Start": java_moment(job.stored) for kind in ("Early", "RemainingEarly")}
        dates |= {f"{kind}Finish": finish for kind in ("Early", "RemainingEarly")}
    if job.state == "under way":
        dates |= {"SuspendDate": task.getStop(), "Resume": task.getStop() and java_moment(job.stored)}
    for name, value in dates.items():
        getattr(task, f"set{name}")(value)
    assigned = [each for each in task.getResourceAssignments() if each.getResource() is not None]
    for assignment, own in zip(assigned, ours.assignments, strict=False):
        work = own.units * left if own.work is None else own.work
        assignment.setWorkContour(assignment.getWorkContour() if own.curved else None)
        assignment.setPlannedWork(assignment.getWork() or hours(work))
        assignment.setRemainingWork(hours(0 if ours.finished else work))
        for kind in () if ours.finished else ("Planned", "RemainingEarly"):
            getattr(assignment, f"set{kind}Start")(java_moment(max(job.stored, own.start or job.stored)))
            getattr(assignment, f"set{kind}Finish")(java_moment(own.finish) if own.finish else finish)


def _wbs_summary(task: Any, ours: Task) -> Any:
    """A WBS has no resources, so an activity of its own takes them."""
    activity = task.addTask()
    activity.setID(task.getID())
    activity.setName(task.getName())
    activity.setActivityID(ours.id)
    activity.setActivityType(mpxj("ActivityType").WBS_SUMMARY)
    activity.setCalendar(task.getEffectiveCalendar())
    for assignment in list(task.getResourceAssignments()):
        if assignment.getResource() is not None:
            twin = activity.addResourceAssignment(assignment.getResource())
            twin.setUnits(assignment.getUnits())
            twin.setWork(assignment.getWork())
        assignment.remove()
    return activity


def _hand_down_links(c: Conversion) -> None:
    """Nor has a WBS any links, so they go to the work under it."""
    for link in c.plan.links:
        if "summary" not in (c.outline.tasks[link.before].kind, c.outline.tasks[link.after].kind):
            continue
        names = (c.outline.names[uid] for uid in (link.before, link.after))
        c.notes.link("Links of summary tasks now bind the work under them", *names)
        befores, afters = c.outline.under[link.before], c.outline.under[link.after]
        befores = befores if link.type[0] == "F" else sorted(befores, key=lambda each: str(each.start))[:1]
        afters = afters if link.type[1] == "S" else sorted(afters, key=lambda each: str(each.finish))[-1:]
        for old in list(c.unlink(link)):
            for before, after in ((before, after) for before in befores for after in afters if before is not after):
                c.link(before.uid, after.uid, old.getType(), old.getLag())


def _round_the_clock(project: Any) -> Any:
    calendar = project.getCalendarByName(ALWAYS.name)
    if calendar is None:
        calendar, midnight = project.addCalendar(), JClass("java.time.LocalTime").MIDNIGHT
        calendar.setName(ALWAYS.name)
        for day in JClass("java.time.DayOfWeek").values():
            calendar.setWorkingDay(day, True)
            calendar.addCalendarHours(day).add(mpxj("LocalTimeRange")(midnight, midnight))
    return calendar


def _identify_resources(document: xer.Document) -> None:
    """An import matches resources by their IDs, so numbered ones would be taken for those of another plan."""
    taken: set[str] = set()
    for row in document.rows("RSRC"):
        stem = "-".join(re.findall(r"\w+", row.cell("rsrc_name"))) or "Resource"
        endings = (f"-{k}" * (k > 1) for k in count(1))
        own = next(each for end in endings if (each := stem[: _LONGEST_ID - len(end)] + end).casefold() not in taken)
        taken.add(own.casefold())
        row.set_cell("rsrc_short_name", own)


def _shorten_names(document: xer.Document, notes: Remarks) -> None:
    for (table, column), most in _LONGEST.items():
        for row in document.rows(table):
            if len(name := row.cell(column).replace('""', '"')) > most:
                notes.say_of(f"Cut to the {most} characters that Primavera takes", "name", quoted(name))
                row.set_cell(column, name[:most].rstrip().replace('"', '""'))


def _add_availability(document: xer.Document, resources: dict[int, Resource]) -> None:
    """Primavera has it in the table of rates, where MPXJ writes a row only if there is a rate, or it changes."""
    if not document.rows("RSRC"):
        return
    table, rates = document.table("RSRCRATE", after="RSRC"), dict[int, list[xer.Row]]()
    for row in table.rows:
        rates.setdefault(int(row.cell("rsrc_id")), []).append(row)
    for uid in (int(row.cell("rsrc_id")) for row in document.rows("RSRC")):
        if uid not in rates and uid in resources and resources[uid].kind == "work":
            rates[uid] = [row := xer.Row(table, ["%R"])]
            for column, text in (("rsrc_rate_id", ""), ("rsrc_id", str(uid)), ("start_date", _stamp(_NO_BEGINNING))):
                row.set_cell(column, text)
    rows = []
    for uid, stated in rates.items():
        periods = resources[uid].availability if uid in resources else ()
        ends = [each.end + timedelta(minutes=each.end.minute == 59) for each in periods if each.end < datetime.max]
        edges = {_stamp(max(each, _NO_BEGINNING)) for each in (*ends, *(k.begin for k in periods))}
        for edge in sorted(edges | {row.cell("start_date") for row in stated}):
            rate = max(stated, key=lambda row: (row.cell("start_date") <= edge, row.cell("start_date")))
            within = [each.units for each in periods if each.begin <= datetime.fromisoformat(edge) < each.end]
            rows.append(row := xer.Row(rate.table, list(rate.cells)))
            row.set_cell("rsrc_rate_id", str(len(rows)))
            row.set_cell("start_date", edge)
            row.set_cell("max_qty_per_hr", f"{within[-1] if within else int(not periods):g}")
    table.rows[:] = rows


def _stamp(moment: datetime) -> str:
    return f"{moment:%Y-%m-%d %H:%M}"


def _add_contours(document: xer.Document, jobs: dict[str, Job]) -> None:
    """As hours of work in so many hours of time, from the assignment's start."""
    for _, code, _, assignments in document.activities():
        for row in assignments if code in jobs and jobs[code].task.assignments else ():
            job, resource = jobs[code], int(row.cell("rsrc_id") or 0)
            if not job.is_shaped(resource):
                continue
            loads = sorted(load[1:4] for loads in job.loads for load in loads if load.resource == resource)
            periods, done = [], loads[0][0]
            for first, last, units in loads:
                periods += [(0, first - done)] * (first > done) + [(units * (last - first), last - first)]
                done = last
            calendar = job.shape.runs[job.shares.get(resource, 0)].calendar
            if job.stored:
                row.put("RemainingStartDate", calendar.next_start(calendar.advance(job.stored, loads[0][0])))
            row.set_cell("remain_crv", ";".join(f"{work / 60:g}:{length / 60:g}" for work, length in periods))
