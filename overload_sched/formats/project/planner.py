"""What MPXJ's Planner reader misses: inherited hours, priorities, rates and fixed durations."""

from copy import deepcopy
from typing import Any
from xml.etree import ElementTree

from defusedxml.ElementTree import fromstring
from jpype import JClass, JDouble, JInt

from overload_sched.formats.project.mpxj.conversion import hours

_USUAL_PRIORITY, _HIGHEST = 5000, 9999  # MPXJ takes a tenth, and Planner's usual one is 0


class Document:
    def __init__(self, content: bytes) -> None:
        self.root: ElementTree.Element = fromstring(content)
        self.notes: list[str] = []

    def for_mpxj(self) -> bytes:
        for calendar in self.root.iterfind("calendars//calendar"):  # each comes after its base
            for derived in calendar.findall("calendar"):
                _inherit_hours(calendar, derived)
        for task in self.root.iterfind("tasks//task"):
            priority = task.get("priority", "")
            rank = min(int(priority), _HIGHEST) if priority.isdecimal() else 0
            task.set("priority", str(_USUAL_PRIORITY + (rank and 10 + rank * 4980 // _HIGHEST)))
            task.attrib.setdefault("type", "normal")
        return bytes(ElementTree.tostring(self.root, encoding="utf-8"))

    def completed(self, project: Any) -> Any:
        for element in self.root.iterfind("resources/resource"):
            resource = project.getResourceByUniqueID(
                JClass("java.lang.Integer").valueOf(JInt(int(element.attrib["id"])))
            )
            rates = [float(element.get(kind, "").replace(",", ".") or 0) for kind in ("std-rate", "ovt-rate")]
            if any(rates):
                resource.setCostRateTable(0, _hourly(rates))
        for task in project.getTasks():
            task.setActualDuration(task.getActualDuration() or hours(0))
            for assignment in task.getResourceAssignments():
                assignment.setActualWork(assignment.getActualWork() or hours(0))
            if str(task.getType()) == "FIXED_DURATION":  # it runs in the project's time, whoever does it
                task.setCalendar(project.getDefaultCalendar())
                task.setIgnoreResourceCalendar(True)
        return project


def _inherit_hours(base: ElementTree.Element, derived: ElementTree.Element) -> None:
    """A kind of day has its base calendar's hours, unless it is given others."""
    if (own := derived.find("overridden-day-types")) is None:
        own = ElementTree.SubElement(derived, "overridden-day-types")
    stated = {each.get("id") for each in own}
    own.extend(deepcopy(each) for each in base.iterfind("overridden-day-types/*") if each.get("id") not in stated)


def _hourly(rates: list[float]) -> Any:
    dates, hour = JClass("org.mpxj.common.LocalDateTimeHelper"), JClass("org.mpxj.TimeUnit").HOURS
    own = (JClass("org.mpxj.Rate")(JDouble(each), hour) for each in rates)
    table, per_use = JClass("org.mpxj.CostRateTable")(), JClass("java.lang.Double")(0.0)
    table.add(JClass("org.mpxj.CostRateTableEntry")(dates.START_DATE_NA, dates.END_DATE_NA, per_use, *own))
    return table
