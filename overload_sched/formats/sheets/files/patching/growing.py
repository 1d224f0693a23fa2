"""New columns in a sheet, and new sheets in a workbook."""

import posixpath
from collections.abc import Iterator, Mapping
from itertools import count
from xml.etree.ElementTree import Element

from openpyxl.utils import absolute_coordinate

from overload_sched.formats.sheets.files import xlsx
from overload_sched.formats.sheets.files.patching.package import add, children, name_of, namespace_of
from overload_sched.formats.sheets.files.patching.workbook import Workbook
from overload_sched.formats.sheets.files.patching.worksheet import Worksheet

_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_DATE_WIDTH, _NEW_WIDTH = 17, 22  # characters


def take_in(book: Workbook, sheet: Worksheet, header_row: int, headings: Mapping[int, str]) -> bool:
    """Widens the list's table and its filter by new columns. False if one could not be."""
    first, last, package = min(headings), max(headings), book.package

    def widen(element: Element) -> str:
        area = sheet.area(element)
        element.set("ref", area._replace(right=max(area.right, last)).address)
        return element.attrib["ref"]

    def heads(element: Element) -> bool:
        return "ref" in element.attrib and (area := sheet.area(element)).top == header_row and area.right < last

    for each in children(sheet.root, "dimension"):
        widen(each)
    _set_widths(sheet, first, last)
    whole = True
    for each in filter(heads, children(sheet.root, "autoFilter")):
        address = absolute_coordinate(widen(each))
        for state in children(each, "sortState"):
            widen(state)
        if (name := book.names.get((sheet.name, "_xlnm._filterdatabase"))) is not None:
            name.text = f"{(name.text or '').rpartition('!')[0]}!{address}"
    for part in (each for each in package.related(sheet.part, "table") if heads(package.root(each))):
        [columns] = children(table := package.root(part), "tableColumns")
        taken = {each.attrib["name"].casefold() for each in columns} & set(map(str.casefold, headings.values()))
        if taken or sheet.area(table).right + 1 != first or table.get("tableType", "worksheet") != "worksheet":
            whole = False
            continue
        for each in (k for k in package.changing(part).iter() if name_of(k) in ("table", "autoFilter", "sortState")):
            if "ref" in each.attrib:
                widen(each)
        for number, heading in enumerate(headings.values(), 1 + max(int(each.attrib["id"]) for each in columns)):
            add(columns, "tableColumn", id=number, name=heading)
        columns.set("count", str(len(columns)))
    return whole


def _set_widths(sheet: Worksheet, first: int, last: int) -> None:
    """A date that does not fit its column is shown as ####."""
    if not children(sheet.root, "cols"):
        add(sheet.root, "cols", [name_of(each) for each in sheet.root].index("sheetData"))
    columns = children(sheet.root, "cols")[0]
    spans = [(int(each.attrib["min"]), int(each.attrib["max"])) for each in columns]
    if not any(low <= last + 1 and first < high for low, high in spans):
        place = sum(low <= first for low, _ in spans)
        add(columns, "col", place, min=first + 1, max=last + 1, width=_DATE_WIDTH, customWidth=1)


def new_sheet(book: Workbook, name: str, width: int) -> Worksheet:
    """A name that is taken gets a number."""
    package, [listed] = book.package, children(book.root, "sheets")
    relations, folder = package.changing(xlsx.relations_part(package.book)), posixpath.dirname(package.book)
    names, keys = {each.get("name", "").casefold() for each in listed}, {each.get("Id") for each in relations}
    name = next(each for each in _numbered(name, " ") if each.casefold() not in names)
    key = next(each for each in _numbered("rIdChanges") if each not in keys)
    targets = (f"{each}.xml" for each in _numbered("worksheets/changes"))
    target = next(each for each in targets if posixpath.join(folder, each) not in package.names)
    related = next(each.attrib["Type"] for each in relations if each.attrib["Type"].endswith("/worksheet"))
    add(relations, "Relationship", Id=key, Type=related, Target=target)
    number = 1 + max(int(each.attrib["sheetId"]) for each in listed)
    add(listed, "sheet", name=name, sheetId=number, **{"xmlns:r": related.removesuffix("/worksheet"), "r:id": key})
    root = Element("worksheet", xmlns=namespace_of(book.root))
    add(add(root, "cols"), "col", min=1, max=width, width=_NEW_WIDTH, customWidth=1)
    add(root, "sheetData")
    package.create(part := posixpath.join(folder, target), root, _SHEET_TYPE)
    return Worksheet(package, name, part)


def _numbered(name: str, between: str = "") -> Iterator[str]:
    return (f"{name}{between}{k}" if k > 1 else name for k in count(1))
