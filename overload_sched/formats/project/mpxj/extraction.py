"""From MPXJ's projects to a `Plan`. It runs in the child process."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any

from jpype import JClass

from overload_sched.errors import plural, quoted
from overload_sched.formats.project.mpxj.objects import Calendars, moment, resource_number, resources_of
from overload_sched.plans.model.calendars import ALWAYS, WorkCalendar
from overload_sched.plans.model.plan import Assignment, Link, Plan, Project, Stretch, Task

FORMER_ID = "Activity ID"  # the name of the text field that keeps a task's ID from another tool

_DO_NOT_LEVEL, _USUAL_PRIORITY = 1000, 500
_SPANNING = {"LEVEL_OF_EFFORT": "effort", "HAMMOCK": "effort", "WBS_SUMMARY": "wbs summary"}
_MILESTONES = {"START_MILESTONE": "start", "FINISH_MILESTONE": "finish"}
_PROGRESS = {"PROGRESS_OVERRIDE": "progress override"}


class Extraction:
    """`barred` has the resources that the file marks as not to be levelled, which MPXJ cannot be trusted with."""

    def __init__(self, projects: list[Any], kind: str, barred: Collection[int] = ()) -> None:
        self.projects, self.kind, self.barred = projects, kind, barred
        self.primavera = kind in ("xer", "pmxml")
        self.facts = [self._project(each.getProjectProperties()) for each in projects]
        starts, finishes = (
            [*filter(None, (getattr(each, edge) for each in self.facts))] for edge in ("start", "finish")
        )
        self.calendars = Calendars(min(starts, default=None), max(finishes, default=None))
        self.tasks: dict[Any, Task] = {}  # by MPXJ's object
        self._uids: set[int] = set()
        self._twins = self._without_units = 0
        self._minute = JClass("org.mpxj.TimeUnit").MINUTES

    def plan(self) -> Plan:
        for number, project in enumerate(self.projects):
            self._enter(project)
            for task, parent in self._outline(project):
                uid = len(self.tasks) + 1 if self.primavera else int(task.getUniqueID())
                self._twins += uid in self._uids
                if uid not in self._uids:
                    self._uids.add(uid)
                    self.tasks[task] = self._task(task, uid, number, self.tasks.get(parent))
        links: list[Link] = []
        for task, ours in self.tasks.items():
            self._enter(self.projects[ours.project])
            links += self._links(task)
        resources = resources_of(self.projects, self.calendars, self.barred)
        empty = [
            f"The calendar {quoted(name)} has no working week, so it is given the usual one."
            for name in self.calendars.empty
        ]
        return Plan(
            tasks=list(self.tasks.values()),
            links=links,
            resources=resources,
            projects=self.facts,
            calendar=self.calendars.of(self.projects[0].getDefaultCalendar()) or WorkCalendar(),
            coded=self.primavera,
            whole_days=self.kind == "gan",
            notes=list(self._notes()),
            inexact=[
                *empty,
                *([f"Left out: {plural(self._twins, 'task')} with the unique ID of another."] * bool(self._twins)),
            ],
        )

    def _enter(self, project: Any) -> None:
        if getattr(self, "_project_now", None) is not project:
            self._project_now, self._properties = project, project.getProjectProperties()
            self._default = project.getDefaultCalendar()
            field = project.getCustomFields().get(JClass("org.mpxj.TaskField").TEXT1)
            self._has_former_ids = field is not None and field.getAlias() == FORMER_ID
            self._lag_choice = str(self._properties.getRelationshipLagCalendar()) if self.primavera else "SUCCESSOR"

    def _project(self, properties: Any) -> Project:
        name = properties.getName() or ""
        progress = _PROGRESS.get(str(properties.getSchedulingProgressedActivities()), "retained logic")
        return Project(
            name=(properties.getProjectID() if self.primavera else None) or name,
            title=properties.getProjectTitle() or ("" if self.kind == "mspdi" else name),
            start=moment(properties.getStartDate()),
            finish=moment(properties.getFinishDate()),
            status_date=moment(properties.getStatusDate()),
            must_finish_by=moment(properties.getMustFinishBy()),
            progress=progress if self.primavera else "as stored",  # type: ignore[arg-type]
        )

    def _notes(self) -> Iterator[str]:
        if self._without_units:
            yield f"No units in the file, so taken as 100%: {plural(self._without_units, 'assignment')}."
        if skipped := max(len(project.getIgnoredErrors()) for project in self.projects):
            yield f"MPXJ skipped {plural(skipped, 'value')} that it could not read."

    def _outline(self, project: Any) -> Iterator[tuple[Any, Any]]:
        """The tasks but blank rows, each after its parent."""
        waiting = [(task, None) for task in reversed(list(project.getTasks())) if task.getParentTask() is None]
        while waiting:
            task, parent = waiting.pop()
            if task.getUniqueID() is not None and not task.getNull():
                yield task, parent
                parent = task
            waiting += [(child, parent) for child in reversed(list(task.getChildTasks()))]

    def _task(self, task: Any, uid: int, project: int, parent: Task | None) -> Task:
        duration, priority, kind = task.getDuration(), task.getPriority(), str(task.getActivityType())
        project_row = uid == 0 and task.getOutlineLevel() == 0
        is_wbs = self.primavera and kind == "None" and task.getActivityStatus() is None
        elapsed = duration is not None and duration.getUnits().isElapsed()
        calendar = task.getCalendar() or (self._default if self.primavera else None)
        constraints = [
            (task.getConstraintType(), task.getConstraintDate()),
            (task.getSecondaryConstraintType(), task.getSecondaryConstraintDate()),
        ]
        if self.primavera:  # where MPXJ's deadline is only the anticipated finish of a WBS
            expected = self._properties.getUseExpectedFinishDates() and task.getExpectedFinish()
            others = {"START_NO_EARLIER_THAN": task.getExternalEarlyStart(), "DEADLINE": task.getExternalLateFinish()}
            others = {} if self._properties.getIgnoreRelationshipsToAndFromOtherProjects() else others
            constraints += [each for each in {**others, "FINISH_ON": expected}.items() if each[1]]
        elif task.getDeadline() is not None:
            constraints.append(("DEADLINE", task.getDeadline()))
        rank = _USUAL_PRIORITY if priority is None else int(priority.getValue())
        assignments = tuple(self._assignments(task))
        ours = Task(
            uid=uid,
            name=task.getName() or "",
            id=(task.getActivityID() or "") * (not is_wbs) if self.primavera else str(uid - (self.kind == "gan")),
            former_id=(self._has_former_ids and task.getText(1)) or "",
            project=project,
            parent=parent.uid if parent else None,
            kind="summary" if task.hasChildTasks() or project_row or is_wbs else _SPANNING.get(kind, "work"),  # type: ignore[arg-type]
            active=bool(task.getActive()),
            start=moment(task.getStart() or task.getActualStart()),
            finish=moment(task.getFinish() or task.getActualFinish()),
            minutes=round(self._minutes(duration)),
            calendar=ALWAYS if elapsed else self.calendars.of(calendar),
            timed_by="task" if elapsed else self._timed_by(task, kind),  # type: ignore[arg-type]
            milestone=_MILESTONES.get(kind, "either"),  # type: ignore[arg-type]
            held=bool(task.getExternalTask() or task.getExternalProject()) or rank == _DO_NOT_LEVEL,
            manual=str(task.getTaskMode()) == "MANUALLY_SCHEDULED",
            priority=rank - _USUAL_PRIORITY,
            delay=round(self._minutes(task.getLevelingDelay())),
            keeps_work=self.primavera and str(task.getType()) in ("FIXED_DURATION_AND_UNITS", "FIXED_WORK"),
            constraints=tuple((str(name), moment(when)) for name, when in constraints if name is not None),
            assignments=assignments,
            **self._progress(task, assignments),
        )
        return self._by_duration(task, ours) if kind == "TASK_DEPENDENT" and not ours.started else ours

    def _by_duration(self, task: Any, ours: Task) -> Task:
        """Primavera works out a finish from the duration. One that its scheduler did not give may be out of date."""
        early, left = moment(task.getEarlyFinish()), round(self._minutes(task.getRemainingDuration()))
        if not (self.primavera and ours.start and ours.calendar and left) or early in (None, ours.finish):
            return ours
        return replace(ours, finish=ours.calendar.advance(ours.start, left))

    def _timed_by(self, task: Any, kind: str) -> str:
        if self.primavera or self.kind == "gan":
            return "resources" if kind == "RESOURCE_DEPENDENT" else "task"
        if task.getCalendar() is not None and task.getIgnoreResourceCalendar():
            return "task"
        if str(task.getType()) == "FIXED_DURATION":
            return "duration"
        return "resources" if task.getCalendar() is None else "both"

    def _progress(self, task: Any, assignments: tuple[Assignment, ...]) -> dict[str, Any]:
        """Primavera's percentages say nothing of dates."""
        done = 0.0 if self.primavera else float(task.getPercentageComplete() or 0) / 100
        finished = task.getActualFinish() is not None or (done >= 1 and not self._minutes(task.getRemainingDuration()))
        if finished or not (done or task.getActualStart() is not None):
            return {"started": finished, "finished": finished}
        left = task.getRemainingDuration()
        remaining = self._minutes(task.getDuration()) * (1 - done) if left is None else self._minutes(left)
        stretches = [stretch.start for each in assignments for stretch in each.stretches if stretch.work]
        resume: datetime | None = moment(task.getRemainingEarlyStart() if self.primavera else task.getResume())
        return {"started": True, "resume": resume or min(stretches, default=None), "remaining": round(remaining)}

    def _minutes(self, duration: Any) -> float:
        """A day is as long as the project says, and an elapsed one has 24 hours."""
        if duration is None or not duration.getDuration():
            return 0.0
        return float(duration.convertUnits(self._minute, self._properties).getDuration())

    def _assignments(self, task: Any) -> Iterator[Assignment]:
        for each in task.getResourceAssignments():
            resource = each.getResource() or each.getRole()
            if resource is None:  # MS Project gives every unassigned task an assignment to nobody
                continue
            units = (each.getRemainingUnits() if self.primavera else None) or each.getUnits()
            work, contour = self._work_left(each), each.getWorkContour()
            self._without_units += units is None and work is None
            stretches = tuple(
                Stretch(start, finish, self._minutes(period.getTotalAmount()))
                for period in each.getRawTimephasedRemainingRegularWork() or ()
                if (start := moment(period.getStart())) and (finish := moment(period.getFinish()))
            )
            stretches = stretches if any(stretch.work for stretch in stretches) else ()
            starts = (each.getRemainingEarlyStart() or each.getStart(), each.getActualStart() and each.getResume())
            yield Assignment(
                resource=resource_number(resource),
                units=1.0 if units is None else float(units) / 100,
                work=work,
                start=max(filter(None, map(moment, starts)), default=None),
                finish=moment(each.getRemainingEarlyFinish() or each.getFinish()),
                stretches=stretches,
                curved=not (stretches or contour is None or contour.isContourFlat() or contour.isContourManual()),
            )

    def _work_left(self, assignment: Any) -> float | None:
        if (left := assignment.getRemainingWork()) is not None:
            return self._minutes(left)
        work = assignment.getWork()
        return None if work is None else max(0.0, self._minutes(work) - self._minutes(assignment.getActualWork()))

    def _links(self, task: Any) -> Iterator[Link]:
        for relation in task.getPredecessors():
            if (before := self.tasks.get(relation.getPredecessorTask())) is None:
                continue
            lag = relation.getLag()
            percent = lag.getUnits().name().endswith("PERCENT")  # of the predecessor's duration
            minutes = before.minutes * float(lag.getDuration()) / 100 if percent else self._minutes(lag)
            calendar = ALWAYS if lag.getUnits().isElapsed() else self._lag_calendar(before, task)
            yield Link(before.uid, self.tasks[task].uid, str(relation.getType()), round(minutes), calendar)

    def _lag_calendar(self, before: Task, after: Any) -> WorkCalendar | None:
        """Primavera has a setting for it. MS Project counts a lag on the successor's calendar."""
        if self._lag_choice == "PREDECESSOR":
            return before.calendar
        if self._lag_choice == "TWENTY_FOUR_HOUR":
            return ALWAYS
        return self.calendars.of((self._lag_choice == "SUCCESSOR" and after.getCalendar()) or self._default)
