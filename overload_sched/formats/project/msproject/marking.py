"""Marks in MS Project XML. They stand in the last text field that the planner does not use."""

from collections.abc import Sequence
from xml.etree.ElementTree import Element

from overload_sched.formats.project.marks import FIELD, LOWER_BOUNDS, Constraint, Mark, stamp
from overload_sched.formats.project.msproject import mspdi

_TEXT_FIELDS = {str(188_743_986 + k): f"Text{k}" for k in range(30, 10, -1)}
_TYPES = dict(zip((mspdi.START_NO_EARLIER_THAN, 6, 1), LOWER_BOUNDS, strict=True))
_AFTER_FIELDS = ("Baseline", "OutlineCode", "IsPublished", "StatusManager", "CommitmentStart", "TimephasedData")


class Marks:
    def __init__(self, root: Element) -> None:
        self._root, defined = root, root.findall("ExtendedAttributes/ExtendedAttribute")
        self._field = next((each.findtext("FieldID") for each in defined if each.findtext("Alias") == FIELD), None)

    def _value(self, task: Element) -> Element | None:
        return next((k for k in task.findall("ExtendedAttribute") if k.findtext("FieldID") == self._field), None)

    def of(self, task: Element) -> Mark | None:
        """If it has one, and what that speaks of still holds it."""
        if (value := self._value(task)) is None:
            return None
        mark = Mark.of(value.findtext("Value") or "")
        ways = ["manual" * (mspdi.number(task, "Manual") == 1), f"delay {mspdi.number(task, 'LevelingDelay')}"]
        if mspdi.number(task, "ConstraintType") in _TYPES:
            ways.append(stamp(mspdi.moment(task, "ConstraintDate")))
        return mark if mark.held and mark.held in ways else None

    def former(self, task: Element) -> Sequence[Constraint]:
        """The planner's own lower bound, which a constraint of ours is about to replace."""
        if (mark := self.of(task)) and mark.held[0].isdecimal():
            return mark.former
        kind = _TYPES.get(mspdi.number(task, "ConstraintType") or 0)
        return [(kind, mspdi.moment(task, "ConstraintDate"))] if kind else []

    def put(self, task: Element, mark: Mark) -> bool:
        """False if every field is taken."""
        if (field := self._field or self._define()) is None:
            return False
        self._erase(task)
        place = next((k for k, each in enumerate(task) if each.tag in _AFTER_FIELDS), len(task))
        task.insert(place, mspdi.extend(Element("ExtendedAttribute"), FieldID=field, Value=str(mark)))
        return True

    def _erase(self, task: Element) -> None:
        if (value := self._value(task)) is not None:
            task.remove(value)

    def _define(self) -> str | None:
        root, used = self._root, {each.text for each in self._root.iter("FieldID")}
        if (field := next((each for each in _TEXT_FIELDS if each not in used), None)) is not None:
            if (fields := root.find("ExtendedAttributes")) is None:
                place = next(k for k, each in enumerate(root) if each.tag in ("Calendars", "Tasks"))
                root.insert(place, fields := Element("ExtendedAttributes"))
            mspdi.add(fields, "ExtendedAttribute", FieldID=field, FieldName=_TEXT_FIELDS[field], Alias=FIELD)
        self._field = field
        return field

    def lift(self) -> int:
        """Takes out each hold of ours that nobody has changed since, and says how many."""
        count = 0
        for task in self._root.findall("Tasks/Task") if self._field else ():
            mark = self.of(task)
            self._erase(task)
            count += mark is not None
            if mark and mark.held == "manual":
                mspdi.put(task, Manual=0)
            elif mark and mark.held.startswith("delay"):
                mspdi.put(task, LevelingDelay=0)
            elif mark:
                kind, when = mark.former[0] if mark.former else ("", None)
                mspdi.remove(task, "ConstraintDate")
                number = next((number for number, words in _TYPES.items() if words == kind), mspdi.AS_SOON_AS_POSSIBLE)
                mspdi.put(task, ConstraintType=number, **{"ConstraintDate": when} if when else {})
        return count
