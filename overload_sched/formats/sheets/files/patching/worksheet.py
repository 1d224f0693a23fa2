"""The cells of one sheet's XML."""

from collections.abc import Iterator
from typing import NamedTuple
from xml.etree.ElementTree import Element

from openpyxl.formula.translate import Translator
from openpyxl.utils import column_index_from_string

from overload_sched.formats.sheets.files.edits import Address
from overload_sched.formats.sheets.files.patching.formulas import Area, Cell, reference
from overload_sched.formats.sheets.files.patching.functions import Gap, Value
from overload_sched.formats.sheets.files.patching.package import Package, add, child, children, name_of
from overload_sched.formats.sheets.files.writing import escaped
from overload_sched.formats.sheets.table import as_text


class Formula(NamedTuple):
    """As it is written for `origin`, which other cells may share."""

    text: str
    origin: Cell
    fills_several: bool = False  # an array, of which no one cell can be changed

    def text_at(self, cell: Cell) -> str:
        if cell == self.origin or self.fills_several:
            return self.text
        return str(Translator(f"={self.text}", self.origin.address).translate_formula(cell.address))[1:]


def _column_of(address: str) -> int:
    return column_index_from_string(address.rstrip("0123456789")) - 1


def text_of(holder: Element) -> str:
    return "".join(each.text or "" for each in (*children(holder, "t"), *children(holder, "r", "t")))


class Worksheet:
    """A row or a cell that states no address follows the one before it, and is given one."""

    def __init__(self, package: Package, name: str, part: str) -> None:
        self.name, self.part, self.root, self._package = name, part, package.root(part), package
        self.cells: dict[Address, Element] = {}
        self._rows: dict[int, Element] = {}
        number = 0
        for row in children(self.root, "sheetData", "row"):
            number, column = int(float(row.get("r", number + 1))), -1
            row.set("r", str(number))
            self._rows[number] = row
            for cell in children(row, "c"):
                if address := cell.get("r"):
                    column = _column_of(address)
                else:
                    cell.set("r", Cell(name, number, column := column + 1).address)
                self.cells[number, column] = cell
        filled = [address for address, cell in self.cells.items() if len(cell)]
        self.bottom, self.right = (max((each[k] for each in filled), default=0) for k in (0, 1))
        self.formulas = dict(self._formulas())

    def area(self, element: Element) -> Area:
        return reference(element.attrib["ref"]).area(self.name)

    def _formulas(self) -> Iterator[tuple[Address, Formula]]:
        found = {at: each for at, cell in self.cells.items() if (each := child(cell, "f")) is not None}
        shared = {k.get("si"): Formula(k.text, Cell(self.name, *at)) for at, k in found.items() if k.text}
        for at, each in found.items():
            own = Formula(each.text or "", Cell(self.name, *at))
            if each.get("t") in ("array", "dataTable") and not (area := self.area(each)).only_cell():
                area = area._replace(bottom=min(area.bottom, self.bottom), right=min(area.right, self.right))
                yield from ((k[1:], own._replace(fills_several=True)) for k in area.cells() if k[1:] in self.cells)
            elif own.text or each.get("t") == "shared":
                yield at, own if own.text else shared[each.get("si")]

    def element(self, at: Address) -> Element:
        """The cell, to be changed. It is made if the sheet lacks it."""
        self._package.changing(self.part)
        number, column = at
        if number not in self._rows:
            [data] = children(self.root, "sheetData")
            is_last = not len(data) or int(data[-1].attrib["r"]) < number
            self._rows[number] = add(data, "row", None if is_last else sum(k < number for k in self._rows), r=number)
        if at not in self.cells:
            row = self._rows[number]
            row.attrib.pop("spans", None)
            before = len(row)
            while before and _column_of(row[before - 1].get("r", "XFD")) > column:
                before -= 1
            self.cells[at] = add(row, "c", before, r=Cell(self.name, *at).address)
        return self.cells[at]

    def put(self, at: Address, value: Value, kind: str | None = None) -> None:
        """A formula stays, with this as its saved value. A gap leaves it none, so a spreadsheet calculates it."""
        cell = self.element(at)
        cell[:] = [each for each in cell if name_of(each) not in ("v", "is")]
        for attribute in ("t", "vm"):
            cell.attrib.pop(attribute, None)
        place = len(children(cell, "f"))
        if isinstance(value, str) and not (place or kind):
            cell.set("t", "inlineStr")
            add(add(cell, "is", 0), "t", **{"xml:space": "preserve"}).text = escaped(value)
        elif value is not None and not isinstance(value, Gap):
            if kind := kind or {str: "str", bool: "b"}.get(type(value)):
                cell.set("t", kind)
            add(cell, "v", place).text = escaped(value) if isinstance(value, str) else as_text(float(value))

    def put_formula(self, at: Address, text: str | None) -> None:
        """None takes it away. Cells that shared the old one get their own."""
        cell, old = self.element(at), self.formulas.pop(at)
        [element] = children(cell, "f")
        if element.get("t") == "shared":
            for other in [k for k, each in self.formulas.items() if each == old] if element.text else ():
                self.put_formula(other, old.text_at(Cell(self.name, *other)))
            element.attrib.clear()
        if text is None:
            cell.remove(element)
            cell.attrib.pop("cm", None)
        else:
            element.text, self.formulas[at] = text, Formula(text, Cell(self.name, *at))
