"""What a workbook's formulas give once some cells have changed.

A formula whose inputs are as they were keeps its saved value. Any other is calculated, and believed only if the same
calculation on the old inputs gives the saved value.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping
from math import isfinite

from overload_sched.formats.sheets.files.patching.formulas import (
    Area,
    Call,
    Cell,
    Name,
    Node,
    Parsed,
    Reference,
    TableColumns,
)
from overload_sched.formats.sheets.files.patching.functions import (
    Argument,
    Failed,
    Gap,
    Grid,
    Unknowable,
    Value,
    functions,
    number,
    single,
)
from overload_sched.formats.sheets.files.patching.workbook import Workbook

_MOST_READS = 1_000_000  # of cells in areas. After them, the spreadsheet is left to calculate large areas
_FEW = 50
_MOST_NAMES = 8  # that lead one to another


def is_same(one: Value, other: Value) -> bool:
    if isinstance(one, float) and isinstance(other, float):
        return abs(one - other) < 1e-6  # a tenth of a second
    return one == other


class Saved:
    """The values as the file has them. A formula that it has no value for is calculated."""

    def __init__(self, book: Workbook) -> None:
        self.book, self._functions = book, functions(book.epoch)
        self._values: dict[Cell, Value] = {}
        self._grids: dict[Area, Grid] = {}
        self._reads = 0

    def value(self, cell: Cell) -> Value:
        if cell not in self._values:
            self._values[cell] = Gap.STALE  # for a formula that leads back to itself
            self._values[cell] = self._value(cell)
        return self._values[cell]

    def _value(self, cell: Cell) -> Value:
        saved = self.book.saved(cell)
        return self.calculated(cell) if saved is Gap.UNKNOWN and self.book.formula(cell) else saved

    def _parsed(self, cell: Cell) -> tuple[Parsed, Cell]:
        formula = self.book.formula(cell)
        assert formula is not None
        parsed, origin = self.book.parsed(formula)
        if formula.fills_several:  # each of its cells reads the same ones
            return parsed._replace(tree=Call("", ())), origin._replace(
                row=origin.row + cell.row - formula.origin.row, column=cell.column
            )
        return parsed, origin

    def areas(self, cell: Cell) -> list[Area | None]:
        """Those that its formula reads. None stands for any."""
        return list(self._areas(*self._parsed(cell), cell, _MOST_NAMES))

    def _areas(self, parsed: Parsed, origin: Cell, cell: Cell, depth: int) -> Iterator[Area | None]:
        if parsed.reads_anywhere or not depth:
            yield None
        for place in parsed.places if depth else ():
            if isinstance(place, Name) and (meaning := self.book.meaning(place, cell)):
                yield from self._areas(meaning, Cell(cell.sheet, 1, 0), cell, depth - 1)
            elif area := self._area(place, origin, cell):
                yield area

    def _area(self, place: Reference | Name | TableColumns, origin: Cell, cell: Cell) -> Area | None:
        """None in another file."""
        if not isinstance(place, Reference):
            return self.book.columns(TableColumns(place.name, ()) if isinstance(place, Name) else place, cell)
        sheet = cell.sheet if place.sheet is None else self.book.spellings.get(place.sheet.casefold())
        return None if sheet is None else place.area(sheet, cell.row - origin.row, cell.column - origin.column)

    def grid(self, area: Area) -> Grid:
        if cell := area.only_cell():
            return [[self.value(cell)]]
        if area not in self._grids:
            sheet = self.book.sheets[area.sheet]
            rows = range(area.top, min(area.bottom, max(area.top, sheet.bottom) + 1) + 1)
            columns = range(area.left, min(area.right, max(area.left, sheet.right) + 2) + 1)
            self._spend(len(rows) * len(columns))
            self._grids[area] = [[self.value(Cell(area.sheet, row, column)) for column in columns] for row in rows]
        return self._grids[area]

    def _spend(self, reads: int) -> None:
        self._reads += reads
        if self._reads > _MOST_READS and reads > _FEW:
            raise Unknowable

    def calculated(self, cell: Cell) -> Value:
        parsed, origin = self._parsed(cell)
        try:
            value = single(self._node(parsed.tree, origin, cell))
        except Failed:
            return Gap.ERROR
        except (Unknowable, ArithmeticError, LookupError, TypeError, ValueError, RecursionError):
            return Gap.UNKNOWN
        return 0.0 if value is None else value

    def _node(self, node: Node, origin: Cell, cell: Cell) -> Argument:
        if isinstance(node, Name) and (meaning := self.book.meaning(node, cell)):
            return self._node(meaning.tree, Cell(cell.sheet, 1, 0), cell)
        if isinstance(node, Reference | Name | TableColumns):
            return self.grid(area) if (area := self._area(node, origin, cell)) else Gap.UNKNOWN
        if not isinstance(node, Call):
            return node
        if node.name == "IF":
            branches = (*node.arguments, False)
            return self._node(branches[1 if number(self._node(branches[0], origin, cell)) else 2], origin, cell)
        if node.name in ("IFERROR", "ISERROR", "ISNUMBER"):
            try:
                first: Value = single(self._node(node.arguments[0], origin, cell))
            except Failed:
                first = Gap.ERROR
            if node.name == "IFERROR":
                return self._node(node.arguments[1], origin, cell) if first is Gap.ERROR else first
            return first is Gap.ERROR if node.name == "ISERROR" else isinstance(first, float)
        value = self._functions[node.name](*(self._node(each, origin, cell) for each in node.arguments))
        if isinstance(value, complex) or (isinstance(value, float) and not isfinite(value)):
            raise Unknowable
        return float(value) if type(value) is int else value


class Changed(Saved):
    """The values once some cells have those that are `given`."""

    def __init__(self, before: Saved, given: Mapping[Cell, Value]) -> None:
        super().__init__(before.book)
        self._before, self._is_as_before = before, all(is_same(new, before.value(k)) for k, new in given.items())
        self._values |= given
        self._differs: dict[Area, bool] = {}
        self._changeable: dict[str, dict[int, list[int]]] = {name: {} for name in self.book.sheets}  # rows, by column
        for cell in sorted({*given, *self.book.formulas()}):
            self._changeable[cell.sheet].setdefault(cell.column, []).append(cell.row)

    def give(self, cell: Cell, value: Value) -> None:
        """Formulas that were calculated already are not calculated again."""
        self._values[cell] = value

    def _value(self, cell: Cell) -> Value:
        return self.result(cell) if self.book.formula(cell) else self._before.value(cell)

    def result(self, cell: Cell) -> Value:
        """Of its formula, even if it is given another value."""
        old = self._before.value(cell)
        try:
            if self._is_as_before or not any(map(self._has_changed, self.areas(cell))):
                return old
        except (Unknowable, RecursionError):
            return Gap.STALE
        new = self.calculated(cell)
        return new if new is not Gap.UNKNOWN and is_same(self._before.calculated(cell), old) else Gap.STALE

    def _has_changed(self, area: Area | None) -> bool:
        if area is None:
            return True
        if cell := area.only_cell():
            return self._is_new(cell)
        if area not in self._differs:
            self._differs[area] = any(map(self._is_new, self._changeable_in(area)))
        return self._differs[area]

    def _is_new(self, cell: Cell) -> bool:
        return (new := self.value(cell)) is Gap.STALE or not is_same(new, self._before.value(cell))

    def _changeable_in(self, area: Area) -> Iterator[Cell]:
        for column, rows in self._changeable[area.sheet].items():
            if area.left <= column <= area.right:
                within = rows[bisect_left(rows, area.top) : bisect_right(rows, area.bottom)]
                self._spend(len(within))
                yield from (Cell(area.sheet, row, column) for row in within)
