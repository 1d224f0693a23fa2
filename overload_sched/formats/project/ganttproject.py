"""What MPXJ's GanttProject reader misses: links of nested tasks, yearly holidays, days off and progress."""

from calendar import isleap
from datetime import date, timedelta
from typing import Any
from xml.etree import ElementTree

from defusedxml.ElementTree import fromstring
from jpype import JClass, JInt

from overload_sched.errors import InputError
from overload_sched.formats.project.extraction import YEARS_AHEAD, java_date

_LINK_TYPES = {"1": "START_START", "2": "FINISH_START", "3": "FINISH_FINISH", "4": "START_FINISH"}


class Document:
    def __init__(self, content: bytes) -> None:
        self.root: ElementTree.Element = fromstring(content)
        if self.root.find("tasks") is None:
            raise InputError('this XML is not a GanttProject file: it has no "tasks" element')
        self.tasks = self.root.findall("tasks//task")

    def for_mpxj(self) -> bytes:
        """The file with its yearly holidays spelled out, and without the dates that change nothing."""
        years = [int(start[:4]) for task in self.tasks if (start := task.get("start"))]
        for calendars in self.root.findall("calendars"):
            for day in calendars.findall("date"):
                if day.get("type") == "NEUTRAL":
                    calendars.remove(day)
                elif years and not day.get("year"):
                    for year in range(min(years), max(years) + YEARS_AHEAD + 1):
                        if isleap(year) or (day.get("month"), day.get("date")) != ("2", "29"):
                            ElementTree.SubElement(calendars, "date", day.attrib, year=str(year))
        for task in self.tasks:
            if task.get("thirdDate-constraint") == "0" and task.get("thirdDate", "") > task.get("start", ""):
                del task.attrib["thirdDate"]  # an earliest begin that is switched off
        return bytes(ElementTree.tostring(self.root, encoding="utf-8"))

    def completed(self, project: Any) -> Any:
        self._add_links(project)
        self._add_days_off(project)
        for task in project.getTasks():
            _add_work_and_progress(task)
        return project

    def _add_links(self, project: Any) -> None:
        days = JClass("org.mpxj.TimeUnit").DAYS
        for element in self.tasks:
            before = project.getTaskByUniqueID(_uid(element.get("id")))
            for depend in element.findall("depend"):
                if (after := project.getTaskByUniqueID(_uid(depend.get("id")))) is not None:
                    kind = JClass("org.mpxj.RelationType").valueOf(
                        _LINK_TYPES.get(depend.get("type", ""), "FINISH_START")
                    )
                    lag = JClass("org.mpxj.Duration").getInstance(float(depend.get("difference") or 0), days)
                    # MPXJ adds no link that it has already.
                    after.addPredecessor(
                        JClass("org.mpxj.Relation$Builder")().predecessorTask(before).type(kind).lag(lag)
                    )

    def _add_days_off(self, project: Any) -> None:
        for vacation in self.root.findall("vacations/vacation"):
            resource = project.getResourceByUniqueID(_uid(vacation.get("resourceid")))
            first, back = (date.fromisoformat(vacation.get(edge, "")) for edge in ("start", "end"))
            if resource is None:
                continue
            if resource.getCalendar() is None:
                calendar = project.addDefaultDerivedCalendar()
                calendar.setParent(project.getDefaultCalendar())
                calendar.setName(resource.getName())
                resource.setCalendar(calendar)
            last = max(first, back - timedelta(days=1))
            resource.getCalendar().addCalendarException(java_date(first), java_date(last))


def _uid(identifier: str | None) -> Any:
    """MPXJ numbers from 1 what GanttProject numbers from 0."""
    return JClass("java.lang.Integer").valueOf(JInt(int(identifier or 0) + 1))


def _add_work_and_progress(task: Any) -> None:
    """MS Project derives a duration from work and units, and holds a task by its actual start."""
    duration = task.getDuration()
    for assignment in task.getResourceAssignments():
        share = float(assignment.getUnits() or 0) / 100
        assignment.setWork(JClass("org.mpxj.Duration").getInstance(duration.getDuration() * share, duration.getUnits()))
    if percent := float(task.getPercentageComplete() or 0):
        task.setActualStart(task.getStart())
        if percent >= 100:
            task.setActualFinish(task.getFinish())
