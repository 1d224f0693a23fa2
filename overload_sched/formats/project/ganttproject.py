"""What MPXJ's GanttProject reader misses: old files, weekend work, nested links, holidays, days off and progress."""

from calendar import isleap
from collections.abc import Callable
from datetime import date, datetime, timedelta
from itertools import pairwise
from typing import Any
from xml.etree import ElementTree

from defusedxml.ElementTree import fromstring
from jpype import JClass, JInt

from overload_sched.errors import InputError, quoted
from overload_sched.formats.project.mpxj.objects import NO_END, YEARS_AHEAD, java_moment
from overload_sched.plans.model.calendars import merged

_LINK_TYPES = {"1": "START_START", "2": "FINISH_START", "3": "FINISH_FINISH", "4": "START_FINISH"}
_NO_BEGINNING = datetime(1984, 1, 1)


def _day(text: str) -> date:
    if "/" in text:
        day, month, year = map(int, text.split("/"))
        return date(year, month, day)
    return date.fromisoformat(text[:10])


_VALUES: dict[str, dict[str, Callable[[str], object]]] = {
    "task": {"id": int, "start": _day, "thirdDate": _day, "duration": int, "complete": int},
    "depend": {"id": int, "difference": int},
    "resource": {"id": int},
    "allocation": {"task-id": int, "resource-id": int, "load": float},
    "vacation": {"start": _day, "end": _day, "resourceid": int},
}


class Document:
    def __init__(self, content: bytes) -> None:
        self.root: ElementTree.Element = fromstring(content)
        if self.root.find("tasks") is None:
            raise InputError('this XML is not a GanttProject file: it has no "tasks" element')
        self.tasks = self.root.findall("tasks//task")
        self.notes: list[str] = []
        for element in self.root.iter():
            _standardise(element)
        for path in ("calendars/day-types", "resources", "tasks/taskproperties"):  # which old files lack
            parent = self.root
            for tag in path.split("/"):
                parent = ElementTree.SubElement(parent, tag) if (found := parent.find(tag)) is None else found

    def for_mpxj(self) -> bytes:
        """The file with its yearly holidays spelled out, and without the dates that change nothing."""
        self._settle_weekends()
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
            if task.get("thirdDate-constraint") != "1":
                task.attrib.pop("thirdDate", None)  # an earliest begin that is switched off
        return bytes(ElementTree.tostring(self.root, encoding="utf-8"))

    def _settle_weekends(self) -> None:
        """Weekends that are "only shown" are worked. The first versions had none, which a task's start may show."""
        [types, *_] = self.root.findall("calendars/day-types")
        week, worked = types.find("default-week"), types.find("only-show-weekends[@value='true']") is not None
        if week is None:
            starts = filter(None, (task.get("start") for task in self.tasks))
            worked |= any(date.fromisoformat(start).weekday() > 4 for start in starts)
            days = "every day is worked, as the tasks' starts show" if worked else "Monday to Friday are worked"
            self.notes.append(f"The file names no weekend, so {days}. Set other days with --work-days.")
        if worked:
            week = ElementTree.SubElement(types, "default-week") if week is None else week
            week.attrib |= dict.fromkeys(("mon", "tue", "wed", "thu", "fri", "sat", "sun"), "0")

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
        """GanttProject does not pause a task for them, so they are days without availability."""
        days_off: dict[Any, list[tuple[int, int]]] = {}
        for vacation in self.root.findall("vacations/vacation"):
            first, back = (date.fromisoformat(vacation.get(edge, "")).toordinal() for edge in ("start", "end"))
            if (resource := project.getResourceByUniqueID(_uid(vacation.get("resourceid")))) is not None:
                days_off.setdefault(resource, []).append((first, max(back, first + 1)))
        for resource, spans in days_off.items():
            edges = [_NO_BEGINNING, *(datetime.fromordinal(day) for span in merged(spans) for day in span), NO_END]
            for number, (begin, end) in enumerate(pairwise(edges)):
                last, units = (
                    java_moment(end - timedelta(minutes=1)),
                    JClass("java.lang.Double")(0.0 if number % 2 else 100.0),
                )
                resource.getAvailability().add(JClass("org.mpxj.Availability")(java_moment(begin), last, units))


def _standardise(element: ElementTree.Element) -> None:
    """Old files have dates as day/month/year."""
    for name, read in _VALUES.get(element.tag, {}).items():
        if text := element.get(name, "").strip():
            try:
                element.set(name, str(read(text)))
            except ValueError:
                place = f"{element.tag} {quoted(element.get('name', ''))}".removesuffix(' ""')
                what = "date" if read is _day else "whole number" if read is int else "number"
                raise InputError(f"its {name}, {quoted(text)}, is not a {what}", place) from None


def _uid(identifier: str | None) -> Any:
    """MPXJ numbers from 1 what GanttProject numbers from 0."""
    return JClass("java.lang.Integer").valueOf(JInt(int(identifier or 0) + 1))


def _add_work_and_progress(task: Any) -> None:
    """MS Project derives a duration from work and units, and holds a task by its actual start."""
    duration, percent = task.getDuration(), float(task.getPercentageComplete() or 0)
    if duration is None:
        return

    def share(factor: float) -> Any:
        return JClass("org.mpxj.Duration").getInstance(duration.getDuration() * factor, duration.getUnits())

    done = min(1.0, percent / 100)
    if duration.getDuration() and task.getStart() is not None:  # MPXJ has it at midnight
        task.setStart(task.getEffectiveCalendar().getNextWorkStart(task.getStart()))
    task.setActualDuration(share(done))
    task.setRemainingDuration(share(1 - done))
    for assignment in task.getResourceAssignments():
        units = float(assignment.getUnits() or 0) / 100
        assignment.setWork(share(units))
        assignment.setActualWork(share(units * done))
        assignment.setRemainingWork(share(units * (1 - done)))
    if percent:
        task.setActualStart(task.getStart())
        if percent >= 100:
            task.setActualFinish(task.getFinish())
