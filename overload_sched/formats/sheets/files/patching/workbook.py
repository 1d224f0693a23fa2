"""A workbook's sheets, its saved values, and the cells that its names and tables stand for."""

from datetime import date, datetime, time, timedelta
from functools import cache, cached_property
from xml.etree.ElementTree import Element

from openpyxl.utils.datetime import from_ISO8601

from overload_sched.formats.sheets.files import xlsx
from overload_sched.formats.sheets.files.patching.formulas import (
    Area,
    Cell,
    Name,
    Parsed,
    TableColumns,
    filled_down,
    parse,
)
from overload_sched.formats.sheets.files.patching.functions import Gap, Value
from overload_sched.formats.sheets.files.patching.package import Package, child, children
from overload_sched.formats.sheets.files.patching.worksheet import Formula, Worksheet, text_of


class Workbook:
    def __init__(self, content: bytes, epoch: date) -> None:
        self.package = package = Package(content)
        self.epoch, self.root = epoch, package.root(package.book)
        self.sheets = {name: Worksheet(package, name, part) for name, part in xlsx.parts_of(package.archive)[0].items()}
        self._parse = cache(parse)
        self._firsts: dict[tuple[str, int], Formula] = {}
        self.parsed = cache(self._parsed)
        self.spellings = {name.casefold(): name for name in self.sheets}
        order = {str(k): each.get("name") for k, each in enumerate(children(self.root, "sheets", "sheet"))}
        self.names = {
            (order.get(each.get("localSheetId", "")), each.get("name", "").casefold()): each
            for each in children(self.root, "definedNames", "definedName")
        }
        self._tables = [
            (sheet.area(table), table)
            for sheet in self.sheets.values()
            for table in map(package.root, package.related(sheet.part, "table"))
        ]
        # Some programs save 0 for every formula, and ask the spreadsheet to calculate on opening.
        self._doubts_zeros = any(each.get("fullCalcOnLoad") in ("1", "true") for each in children(self.root, "calcPr"))

    @cached_property
    def _strings(self) -> list[str]:
        parts = self.package.related(self.package.book, "sharedStrings")
        return [text_of(each) for part in parts for each in children(self.package.root(part), "si")]

    def formulas(self) -> list[Cell]:
        return [Cell(name, *at) for name, sheet in self.sheets.items() for at in sheet.formulas]

    def formula(self, cell: Cell) -> Formula | None:
        return self.sheets[cell.sheet].formulas.get(cell[1:])

    def _parsed(self, formula: Formula) -> tuple[Parsed, Cell]:
        """With the cell that it is written for. Parsing is slow, and most formulas are copies of the one above."""
        first = self._firsts.setdefault((filled_down(formula.text, formula.origin.row), formula.origin.column), formula)
        return self._parse(first.text), first.origin

    def serial(self, moment: date) -> float:
        moment = moment if isinstance(moment, datetime) else datetime.combine(moment, time())
        return (moment - datetime.combine(self.epoch, time())) / timedelta(days=1)

    def saved(self, cell: Cell) -> Value:
        if (element := self.sheets[cell.sheet].cells.get(cell[1:])) is None:
            return None
        kind, held = element.get("t"), child(element, "v")
        if (inline := child(element, "is")) is not None:
            return text_of(inline)
        text = "" if held is None else held.text or ""
        if kind == "str" and held is not None:
            return text
        if self.formula(cell) and (not text or (text == "0" and self._doubts_zeros)):
            return Gap.UNKNOWN
        match kind if text else "empty":
            case "empty":
                return None
            case "s":
                return self._strings[int(text)]
            case "b":
                return text in ("1", "true")
            case "e":
                return Gap.ERROR
            case "d":
                return self.serial(moment) if isinstance(moment := from_ISO8601(text), date) else Gap.UNKNOWN
        return float(text)

    def meaning(self, name: Name, cell: Cell) -> Parsed | None:
        """A name's formula, which is written as for the cell A1."""
        scopes = (self.spellings.get(name.sheet.casefold()) if name.sheet else cell.sheet, None)
        found = (self.names.get((scope, name.name.casefold())) for scope in scopes)
        return next((self._parse(each.text or "") for each in found if each is not None), None)

    def columns(self, wanted: TableColumns, cell: Cell) -> Area | None:
        for area, table in self._tables:
            holds = area.sheet == cell.sheet and area.top <= cell.row <= area.bottom
            named = table.get("displayName", "").casefold() == wanted.table.casefold()
            if named if wanted.table else holds and area.left <= cell.column <= area.right:
                return _part_of(area, table, [each.casefold() for each in wanted.items], cell.row)
        return None


def _part_of(area: Area, table: Element, items: list[str], row: int) -> Area:
    """All of the table, for a column that it does not seem to have."""
    headings = [each.get("name", "").casefold() for each in children(table, "tableColumns", "tableColumn")]
    first, last = area.top + int(table.get("headerRowCount", 1)), area.bottom - int(table.get("totalsRowCount", 0))
    bands = {
        "#this row": (row, row),
        "#all": (area.top, area.bottom),
        "#headers": (area.top, area.top),
        "#data": (first, last),
        "#totals": (area.bottom, area.bottom),
    }
    if set(items) - {*headings, *bands}:
        return area
    rows = [number for each in items for number in bands.get(each, ())] or [first, last]
    columns = [area.left + headings.index(each) for each in items if each in headings] or [area.left, area.right]
    return Area(area.sheet, min(rows), min(columns), max(rows), max(columns))
