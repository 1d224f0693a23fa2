"""From MPXJ's objects to a `Plan`. It runs in the child process."""

from collections.abc import Iterator
from datetime import date, datetime, timedelta
from typing import Any

from jpype import JClass

from overload_sched.errors import plural
from overload_sched.formats.project.plan import ALWAYS, Assignment, Hours, Link, Plan, Resource, Task, WorkCalendar

YEARS_AHEAD = 10  # how far past the plan's finish a calendar's exceptions are read

_DAY = 24 * 60
_DO_NOT_LEVEL = 1000
_FOLLOWS_OTHERS = ("LEVEL_OF_EFFORT", "WBS_SUMMARY", "HAMMOCK")
# MS Project and MPXJ write "no limit" as the first and last dates that MS Project once allowed.
_EARLIEST, _LATEST = datetime(1984, 1, 2), datetime(2049, 12, 31)


def java_date(day: date) -> Any:
    return JClass("java.time.LocalDate").of(day.year, day.month, day.day)


def _moment(value: Any) -> datetime | None:
    return None if value is None else datetime.fromisoformat(value.toString())


def _hours(ranges: Any) -> Hours:
    """MPXJ ends a day's last period at 00:00, and lets one that runs past midnight end before it begins."""
    periods: list[tuple[int, int]] = []
    for each in ranges or ():
        if each.getStart() is not None and each.getEnd() is not None:
            begin, end = (edge.toSecondOfDay() // 60 for edge in (each.getStart(), each.getEnd()))
            periods += [(begin, end)] if begin < end else [(0, end), (begin, _DAY)]
    merged: list[tuple[int, int]] = []
    for begin, end in sorted(periods):
        if merged and begin <= merged[-1][1]:
            merged[-1] = (merged[-1][0], max(merged[-1][1], end))
        elif begin < end:
            merged.append((begin, end))
    return tuple(merged)


class Extraction:
    def __init__(self, project: Any) -> None:
        self.project = project
        self.properties = project.getProjectProperties()
        self.primavera = self.properties.getFileApplication() == "Primavera"
        self.start, self.finish = _moment(self.properties.getStartDate()), _moment(self.properties.getFinishDate())
        self.calendars: dict[int, WorkCalendar] = {}
        self.without_units = 0
        self.default = WorkCalendar()
        self.default = self._calendar(project.getDefaultCalendar()) or self.default

    def plan(self) -> Plan:
        outline = list(self._outline())
        tasks = {task.uid: task for task in (self._task(each, parent) for each, parent in outline)}
        links = [link for each, _ in outline for link in self._links(each, tasks)]
        resources = [self._resource(each) for each in self.project.getResources() if each.getUniqueID() is not None]
        name = self.properties.getName() or ""
        return Plan(
            name=(self.properties.getProjectID() if self.primavera else None) or name,
            title=self.properties.getProjectTitle() or ("" if self.properties.getFileType() == "MSPDI" else name),
            start=self.start,
            finish=self.finish,
            status_date=_moment(self.properties.getStatusDate()),
            calendar=self.default,
            tasks=list(tasks.values()),
            links=links,
            resources={resource.uid: resource for resource in resources},
            notes=list(self._notes(len(outline) - len(tasks))),
        )

    def _notes(self, twins: int) -> Iterator[str]:
        if twins:
            yield f"Left out: {plural(twins, 'task')} with the unique ID of another."
        if self.without_units:
            yield f"No units in the file, so taken as 100%: {plural(self.without_units, 'assignment')}."
        if skipped := len(self.project.getIgnoredErrors()):
            yield f"MPXJ skipped {plural(skipped, 'value')} that it could not read."
        if (due := _moment(self.properties.getMustFinishBy())) is not None:
            yield f"The project must finish by {due.date()}. To plan up to that date, give --horizon {due.date()}."

    def _outline(self) -> Iterator[tuple[Any, int | None]]:
        """The tasks but blank rows, each after its parent."""
        tops = [task for task in self.project.getTasks() if task.getParentTask() is None]
        waiting: list[tuple[Any, int | None]] = [(task, None) for task in reversed(tops)]
        while waiting:
            task, parent = waiting.pop()
            if task.getUniqueID() is not None and not task.getNull():
                yield task, parent
                parent = int(task.getUniqueID())
            waiting += [(child, parent) for child in reversed(list(task.getChildTasks()))]

    def _task(self, task: Any, parent: int | None) -> Task:
        uid, duration, priority = int(task.getUniqueID()), task.getDuration(), task.getPriority()
        start = _moment(task.getStart() or task.getActualStart())
        finish = _moment(task.getFinish() or task.getActualFinish())
        kind = str(task.getActivityType())
        project_row = uid == 0 and task.getOutlineLevel() == 0
        empty_wbs = self.primavera and task.getActivityType() is None and task.getActivityStatus() is None
        left_out = "level of effort" if kind in _FOLLOWS_OTHERS else "" if task.getActive() else "inactive"
        elapsed = duration is not None and duration.getUnits().isElapsed()
        constraints = [
            (task.getConstraintType(), task.getConstraintDate()),
            (task.getSecondaryConstraintType(), task.getSecondaryConstraintDate()),
            (task.getDeadline() and "DEADLINE", task.getDeadline()),
        ]
        return Task(
            uid=uid,
            name=task.getName() or "",
            code=(self.primavera and task.getActivityID()) or "",
            parent=parent,
            summary=bool(task.hasChildTasks() or project_row or empty_wbs),
            left_out=left_out,
            start=start,
            finish=finish,
            minutes=self._minutes(duration),
            calendar=ALWAYS if elapsed else self._calendar(task.getCalendar()) or self.default,
            started=task.getActualStart() is not None or bool(float(task.getPercentageComplete() or 0)),
            held=bool(task.getExternalTask() or task.getExternalProject())
            or (priority is not None and priority.getValue() == _DO_NOT_LEVEL),
            manual=str(task.getTaskMode()) == "MANUALLY_SCHEDULED",
            constraints=[(str(name), _moment(when)) for name, when in constraints if name is not None],
            assignments=list(self._assignments(task, start, finish)),
        )

    def _minutes(self, duration: Any) -> float:
        """A day is as long as the project says, and an elapsed one has 24 hours."""
        if duration is None or not duration.getDuration():
            return 0.0
        return float(duration.convertUnits(JClass("org.mpxj.TimeUnit").MINUTES, self.properties).getDuration())

    def _assignments(self, task: Any, start: datetime | None, finish: datetime | None) -> Iterator[Assignment]:
        for each in task.getResourceAssignments():
            resource = each.getResource() or each.getRole()
            if resource is None:  # MS Project gives every unassigned task an assignment to nobody
                continue
            contour, units = each.getWorkContour(), each.getUnits()
            self.without_units += units is None
            span = (_moment(each.getStart()) or start, _moment(each.getFinish()) or finish)
            even = span == (start, finish) and (contour is None or contour.isContourFlat())
            yield Assignment(int(resource.getUniqueID()), 100.0 if units is None else float(units), bool(even))

    def _links(self, task: Any, tasks: dict[int, Task]) -> Iterator[Link]:
        for relation in task.getPredecessors():
            before = tasks.get(int(relation.getPredecessorTask().getUniqueID()))
            if before is None:
                continue
            after, lag = tasks[int(task.getUniqueID())], relation.getLag()
            percent = lag.getUnits().name().endswith("PERCENT")  # of the predecessor's duration
            minutes = before.minutes * float(lag.getDuration()) / 100 if percent else self._minutes(lag)
            calendar = ALWAYS if lag.getUnits().isElapsed() else self._lag_calendar(before, task)
            yield Link(before.uid, after.uid, str(relation.getType()), minutes, calendar)

    def _lag_calendar(self, before: Task, after: Any) -> WorkCalendar:
        """Primavera has a setting for it. MS Project counts a lag on the successor's calendar."""
        choice = str(self.properties.getRelationshipLagCalendar()) if self.primavera else "SUCCESSOR"
        if choice == "SUCCESSOR":
            return self._calendar(after.getCalendar()) or self.default
        return {"PREDECESSOR": before.calendar, "TWENTY_FOUR_HOUR": ALWAYS}.get(choice, self.default)

    def _resource(self, resource: Any) -> Resource:
        availability = []
        for entry in resource.getAvailability():
            begin, end = _moment(entry.getRange().getStart()), _moment(entry.getRange().getEnd())
            availability.append(
                (
                    datetime.min if begin is None or begin < _EARLIEST else begin,
                    datetime.max if end is None or end >= _LATEST else end,
                    100.0 if entry.getUnits() is None else float(entry.getUnits()),
                )
            )
        return Resource(
            uid=int(resource.getUniqueID()),
            name=resource.getName() or "",
            works=str(resource.getType()) not in ("MATERIAL", "COST"),
            calendar=self._calendar(resource.getCalendar()),
            availability=availability,
        )

    def _calendar(self, calendar: Any) -> WorkCalendar | None:
        if calendar is None:
            return None
        uid = int(calendar.getUniqueID() or 0)
        if uid not in self.calendars:
            self.calendars[uid] = self.default  # ends a circle of base calendars
            week = tuple(_hours(calendar.getHours(day)) for day in JClass("java.time.DayOfWeek").values())
            base = self._calendar(calendar.getParent())
            exceptions = dict(base.exceptions) if base else {}
            exceptions |= {day: _hours(calendar.getHours(java_date(day))) for day in self._exceptional(calendar)}
            self.calendars[uid] = WorkCalendar(week, exceptions, calendar.getName() or "")
        return self.calendars[uid]

    def _exceptional(self, calendar: Any) -> Iterator[date]:
        """The days near the plan that the calendar's own exceptions and work weeks cover."""
        spans = [(each.getFromDate(), each.getToDate()) for each in calendar.getExpandedCalendarExceptions()]
        weeks = [week.getDateRange() for week in calendar.getWorkWeeks()]
        spans += [(each.getStart(), each.getEnd()) for each in weeks if each is not None]
        earliest = date((self.start or _EARLIEST).year - 1, 1, 1)
        latest = date(min((self.finish or self.start or _LATEST).year + YEARS_AHEAD, date.max.year), 12, 31)
        for begin, end in spans:
            first = earliest if begin is None else max(earliest, date.fromisoformat(begin.toString()))
            last = latest if end is None else min(latest, date.fromisoformat(end.toString()))
            yield from (first + timedelta(days=k) for k in range((last - first).days + 1))
