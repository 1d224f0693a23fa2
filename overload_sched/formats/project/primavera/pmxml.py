"""Primavera's XML as records whose fields can be changed. Its schema has an element's fields in alphabetical order."""

from collections.abc import Iterator, Mapping
from copy import deepcopy
from dataclasses import dataclass
from datetime import datetime
from xml.etree.ElementTree import Element, SubElement

from overload_sched.formats.project import markup
from overload_sched.formats.project.primavera.records import Value, spelled

_NIL = "{http://www.w3.org/2001/XMLSchema-instance}nil"


@dataclass(eq=False)
class Fields:
    element: Element
    parent: Element

    @property
    def key(self) -> Element:
        return self.element

    def get(self, name: str) -> str:
        return (self.element.findtext(name) or "").strip()

    def put(self, name: str, value: Value) -> None:
        if (child := self.element.find(name)) is None:
            later = (k for k, each in enumerate(self.element) if each.tag > name or len(each))
            self.element.insert(next(later, len(self.element)), child := Element(name))
        child.text = value.isoformat(timespec="seconds") if isinstance(value, datetime) else spelled(value)
        child.attrib.pop(_NIL, None)
        if not child.text:
            self.element.remove(child)


class Document:
    def __init__(self, content: bytes) -> None:
        self.root, self.namespace = markup.parse(content)

    def serialise(self) -> bytes:
        return markup.serialise(self.root, self.namespace)

    def projects(self) -> dict[str, Fields]:
        return {(each := Fields(element, self.root)).get("Id"): each for element in self.root.findall("Project")}

    def activities(self) -> Iterator[tuple[str, str, Fields, list[Fields]]]:
        for name, project in self.projects().items():
            assignments: dict[str, list[Fields]] = {}
            for element in project.element.findall("ResourceAssignment"):
                each = Fields(element, project.element)
                assignments.setdefault(each.get("ActivityObjectId"), []).append(each)
            for element in project.element.findall("Activity"):
                activity = Fields(element, project.element)
                yield name, activity.get("Id"), activity, assignments.get(activity.get("ObjectId"), [])

    def links(self) -> Iterator[tuple[tuple[str, str], tuple[str, str], str, Fields]]:
        keys = {activity.get("ObjectId"): (name, code) for name, code, activity, _ in self.activities()}
        for project in self.projects().values():
            for link in (Fields(each, project.element) for each in project.element.findall("Relationship")):
                before, after = (
                    keys.get(link.get(f"{end}ActivityObjectId"), ("", "")) for end in ("Predecessor", "Successor")
                )
                yield before, after, "".join(word[0] for word in link.get("Type").split(" to ") if word), link

    def limits(self, resource: int) -> list[Fields]:
        rates = (Fields(each, self.root) for each in self.root.findall("ResourceRate"))
        return [each for each in rates if each.get("ResourceObjectId") == str(resource)]

    def shifts(self) -> Iterator[dict[str, str]]:
        for shift in self.root.iterfind("Shift"):
            periods = (Fields(each, shift) for each in shift.iterfind("ShiftPeriod"))
            yield {each.get("ObjectId"): each.get("StartHour") for each in periods}

    def barred(self) -> set[int]:
        return set()

    def numbers(self) -> tuple[set[int], set[int]]:
        resources, roles = (
            {int(each.text or 0) for each in self.root.iterfind(f"{tag}/ObjectId")} for tag in ("Resource", "Role")
        )
        return resources, roles

    def renumber_roles(self, offset: int) -> None:
        for path in ("Role/ObjectId", "Role/ParentObjectId", ".//RoleObjectId", ".//PrimaryRoleObjectId"):
            for each in self.root.iterfind(path):
                each.text = each.text and str(int(each.text) + offset)

    def copy(self, assignment: Fields) -> Fields:
        twin = Fields(deepcopy(assignment.element), assignment.parent)
        taken = self.root.findall("Project/ResourceAssignment/ObjectId")
        twin.put("ObjectId", 1 + max(int(each.text or 0) for each in taken))
        assignment.parent.insert(list(assignment.parent).index(assignment.element) + 1, twin.element)
        return twin

    def _user_field(self, field: str) -> str | None:
        types = (Fields(each, self.root) for each in self.root.findall("UDFType"))
        return next(
            (k.get("ObjectId") for k in types if (k.get("SubjectArea"), k.get("Title")) == ("Activity", field)), None
        )

    def _values(self, number: str | None) -> list[tuple[Element, Element]]:
        values = ((each, value) for each in self.root.findall("Project/Activity") for value in each.findall("UDF"))
        return [(each, value) for each, value in values if (value.findtext("TypeObjectId") or "").strip() == number]

    def texts(self, field: str) -> dict[Element, str]:
        return {each: value.findtext("TextValue") or "" for each, value in self._values(self._user_field(field))}

    def put_texts(self, field: str, texts: Mapping[Element, str]) -> None:
        if (number := self._user_field(field)) is None and texts:
            taken = (each.text or "" for each in self.root.findall("UDFType/ObjectId"))
            number = str(1 + max((int(each) for each in taken if each.strip().isdecimal()), default=0))
            later = (
                k for k, each in enumerate(self.root) if each.tag in ("UDFType", "Calendar", "Resource", "Project")
            )
            self.root.insert(next(later), element := Element("UDFType"))
            for tag, text in {
                "DataType": "Text",
                "ObjectId": number,
                "SubjectArea": "Activity",
                "Title": field,
            }.items():
                SubElement(element, tag).text = text
        for activity, value in self._values(number):
            activity.remove(value)
        for activity, text in texts.items():
            value = SubElement(activity, "UDF")
            SubElement(value, "TypeObjectId").text, SubElement(value, "TextValue").text = number, text
