"""Editing MS Project XML. MS Project insists on the order of an element's fields."""

import re
from datetime import datetime
from xml.etree.ElementTree import Element, SubElement

from overload_sched.formats.project import markup
from overload_sched.formats.project.sniffing import MSPDI_NAMESPACE

Value = str | int | float | datetime

AS_SOON_AS_POSSIBLE, MUST_START_ON, MUST_FINISH_ON = 0, 2, 3
START_NO_EARLIER_THAN, START_NO_LATER_THAN, FINISH_NO_LATER_THAN = 4, 5, 7
LINK_TYPES = ("FF", "FS", "SF", "SS")

# The schema's fields, as far as the last one that is ever added to an element from a file.
_PROJECT_FIELDS = """
    SaveVersion BuildNumber UID Name GUID Title Subject Category Company Manager Author CreationDate Revision
    LastSaved ScheduleFromStart StartDate FinishDate
    FYStartDate CriticalSlackLimit CurrencyDigits CurrencySymbol
    CurrencyCode CurrencySymbolPosition CalendarUID DefaultStartTime DefaultFinishTime MinutesPerDay MinutesPerWeek
    DaysPerMonth DefaultTaskType DefaultFixedCostAccrual DefaultStandardRate DefaultOvertimeRate DurationFormat
    WorkFormat EditableActualCosts HonorConstraints EarnedValueMethod InsertedProjectsLikeSummary MultipleCriticalPaths
    NewTasksEffortDriven NewTasksEstimated SplitsInProgressTasks SpreadActualCost SpreadPercentComplete
    TaskUpdatesResource FiscalYearStart WeekStartDay MoveCompletedEndsBack MoveRemainingStartsBack
    MoveRemainingStartsForward MoveCompletedEndsForward BaselineForEarnedValue AutoAddNewResourcesAndTasks StatusDate
"""
_TASK_FIELDS = """
    UID GUID ID Name Active Manual Type IsNull CreateDate Contact WBS WBSLevel OutlineNumber OutlineLevel Priority
    Start Finish Duration ManualStart ManualFinish ManualDuration
    DurationFormat FreeformDurationFormat Work Stop Resume ResumeValid EffortDriven Recurring
    OverAllocated Estimated Milestone Summary DisplayAsSummary Critical IsSubproject IsSubprojectReadOnly
    SubprojectName ExternalTask ExternalTaskProject EarlyStart EarlyFinish LateStart LateFinish StartVariance
    FinishVariance WorkVariance FreeSlack TotalSlack StartSlack FinishSlack FixedCost FixedCostAccrual
    PercentComplete PercentWorkComplete Cost OvertimeCost OvertimeWork ActualStart ActualFinish ActualDuration
    ActualCost ActualOvertimeCost ActualWork ActualOvertimeWork RegularWork RemainingDuration RemainingCost
    RemainingWork RemainingOvertimeCost RemainingOvertimeWork ACWP CV ConstraintType CalendarUID ConstraintDate
    Deadline LevelAssignments LevelingCanSplit LevelingDelay LevelingDelayFormat
"""
_ASSIGNMENT_FIELDS = """
    UID GUID TaskUID ResourceUID PercentWorkComplete ActualCost ActualFinish ActualOvertimeCost ActualOvertimeWork
    ActualStart ActualWork ACWP Confirmed Cost CostRateTable RateScale CostVariance CV Delay Finish FinishVariance
    Hyperlink HyperlinkAddress HyperlinkSubAddress WorkVariance HasFixedRateUnits FixedMaterial LevelingDelay
    LevelingDelayFormat LinkedFields Milestone Notes Overallocated OvertimeCost OvertimeWork PeakUnits RegularWork
    RemainingCost RemainingOvertimeCost RemainingOvertimeWork RemainingWork ResponsePending Start Stop Resume
    StartVariance Summary SV Units UpdateNeeded VAC Work
    StartVariance Summary Units UpdateNeeded VAC Work WorkContour
"""
_RESOURCE_FIELDS = """
    UID GUID ID Name Type IsNull Initials Phonetics NTAccount MaterialLabel Code Group WorkGroup EmailAddress Hyperlink
    HyperlinkAddress HyperlinkSubAddress MaxUnits
"""
_FIELDS = {
    "Project": _PROJECT_FIELDS,
    "Task": _TASK_FIELDS,
    "Resource": _RESOURCE_FIELDS,
    "Assignment": _ASSIGNMENT_FIELDS,
}
_ORDER = {tag: fields.split() for tag, fields in _FIELDS.items()}
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def parse(content: bytes) -> Element:
    return markup.parse(content)[0]


def serialise(root: Element) -> bytes:
    return markup.serialise(root, MSPDI_NAMESPACE)


def barred(content: bytes) -> set[int]:
    """The resources that are marked as not to be levelled."""
    resources = parse(content).findall("Resources/Resource")
    marked = (number(each, "UID") for each in resources if (each.findtext("CanLevel") or "").strip() in ("0", "false"))
    return {uid for uid in marked if uid is not None}


def unsplittable(content: bytes) -> set[int]:
    """The tasks that levelling may not split."""
    if b"LevelingCanSplit" not in content.replace(b"\0", b""):
        return set()
    tasks = parse(content).findall("Tasks/Task")
    marked = (number(k, "UID") for k in tasks if (k.findtext("LevelingCanSplit") or "").strip() in ("0", "false"))
    return {uid for uid in marked if uid is not None}


def duration(minutes: float) -> str:
    return f"PT{round(minutes) // 60}H{round(minutes) % 60}M0S"


def _text(value: Value) -> str:
    if isinstance(value, datetime):
        return value.isoformat(timespec="seconds")
    return _NOT_IN_XML.sub(lambda match: ascii(match.group())[1:-1], str(value))


def add(parent: Element, tag: str, **fields: Value | None) -> Element:
    """A new last child with these fields, in this order."""
    return extend(SubElement(parent, tag), **fields)


def extend(element: Element, **fields: Value | None) -> Element:
    for tag, value in fields.items():
        if value is not None:
            SubElement(element, tag).text = _text(value)
    return element


def put(element: Element, **fields: Value) -> None:
    """Sets fields of a project, a task, a resource or an assignment, each in its place."""
    order = _ORDER[element.tag]
    for tag, value in fields.items():
        if (child := element.find(tag)) is None:
            earlier = set(order[: order.index(tag)])
            child = Element(tag)
            element.insert(max((k + 1 for k, each in enumerate(element) if each.tag in earlier), default=0), child)
        child.text = _text(value)


def update(element: Element, **fields: Value) -> None:
    """Sets those of the fields that the element has."""
    for tag, value in fields.items():
        if (child := element.find(tag)) is not None:
            child.text = _text(value)


def remove(element: Element, *tags: str) -> None:
    element[:] = [child for child in element if child.tag not in tags]


def number(element: Element, tag: str) -> int | None:
    text = (element.findtext(tag) or "").strip()
    return int(text) if re.fullmatch(r"-?\d{1,12}", text) else None


def minutes(element: Element, tag: str) -> float | None:
    match = re.fullmatch(r"PT([\d.]+)H([\d.]+)M([\d.]+)S", (element.findtext(tag) or "").strip())
    return float(match[1]) * 60 + float(match[2]) + float(match[3]) / 60 if match else None


def scale(element: Element, factor: float, tag: str) -> None:
    if (length := minutes(element, tag)) is not None:
        update(element, **{tag: duration(length * factor)})


def moment(element: Element, tag: str) -> datetime | None:
    try:
        return datetime.fromisoformat((element.findtext(tag) or "").strip()).replace(tzinfo=None)
    except ValueError:
        return None
