"""Makes the formulas of a workbook give the values that are wanted of them.

A formula stays as it is if it gives its value already, or will once a cell that serves its row alone is changed. Else
it gets the difference added. Only one that cannot be calculated here gives way to the value.
"""

import re
from bisect import bisect_left
from collections.abc import Mapping, Sequence
from functools import cached_property
from math import ceil

from overload_sched.formats.sheets.files.edits import Edit, Edits, Unkeepable
from overload_sched.formats.sheets.files.patching.calculation import Changed, Saved, is_same
from overload_sched.formats.sheets.files.patching.formulas import Cell
from overload_sched.formats.sheets.files.patching.functions import Gap, Value
from overload_sched.formats.sheets.files.patching.workbook import Workbook
from overload_sched.formats.sheets.words import SHEETS

LEAST_DATE = 20_000  # a larger number in a formula for a date is a date, and a smaller one counts time
_ADDED = re.compile(r"(?<=[\w)\]])(?<!\d[eE])\s*([-+])\s*(\d+)\s*$")
_WORKDAY = re.compile(r"\bWORKDAY\b", re.IGNORECASE)


class Steering:
    """The first of the edits are those of the task list. Nothing is changed in the workbook here."""

    def __init__(self, book: Workbook, edits: Sequence[Edits], cells: Mapping[Cell, Edit]) -> None:
        self._book, self._list, self.before = book, edits[0], Saved(book)
        self.edits = {cell: edit for cell, edit in cells.items() if not (edit.optional and book.formula(cell))}
        self.inputs: dict[Cell, Value] = {}  # the cells that change for a formula's sake
        self.formulas: dict[Cell, str | None] = {}  # None for one that gives way
        self._edit_those_read()
        self.wanted = {cell: self._value(cell, edit) for cell, edit in self.edits.items()}
        for cell in (Cell(self._list.sheet, *at) for at in self._list.dates):
            if book.formula(cell) and cell not in self.wanted and not isinstance(old := book.saved(cell), Gap):
                self.wanted[cell] = old
        steered = sorted(filter(book.formula, self.wanted))
        trial = Changed(self.before, self.wanted)
        for cell in steered:
            self._seek(cell, trial)
        self.after = Changed(self.before, self.wanted | self.inputs) if self.inputs else trial
        for cell in steered:
            if not is_same(result := self.after.result(cell), self.wanted[cell]):
                self.formulas[cell] = self._corrected(cell, result)

    def _cells_read(self, cell: Cell) -> list[Cell]:
        return [each for area in self.before.areas(cell) if area and (each := area.only_cell())]

    def _edit_those_read(self) -> None:
        for at, (column, edit) in self._list.if_read.items():
            cell = Cell(self._list.sheet, *at)
            formula, source = self._book.formula(cell), cell._replace(column=column)
            if formula and not _WORKDAY.search(formula.text) and source in self._cells_read(cell):
                self.edits[source], self.inputs[source] = edit, self._value(source, edit)

    def _value(self, cell: Cell, edit: Edit) -> Value:
        """Text stays text, and a formula's date keeps a time of day that the cell does not show."""
        old = self._book.saved(cell)
        if edit.value is None or (isinstance(old, str) and old):
            return edit.text
        if isinstance(edit.value, int | float):
            return float(edit.value)
        is_untimed = isinstance(old, float) and self._book.formula(cell) and ":" not in edit.text
        return self._book.serial(edit.value) + (old % 1 if is_untimed and isinstance(old, float) else 0)

    @cached_property
    def _readers(self) -> dict[Cell, set[tuple[str, int]]]:
        rows: dict[Cell, set[tuple[str, int]]] = {}
        for reader in self._book.formulas():
            for cell in self._cells_read(reader):
                rows.setdefault(cell, set()).add(reader[:2])
        return rows

    def _is_free(self, source: Cell, cell: Cell) -> bool:
        """Whether it is no part of the plan, and serves this row alone."""
        if source in self.wanted or source in self.inputs or self._book.formula(source):
            return False
        if source.sheet == self._list.sheet:
            apart = source.row == cell.row and source.column not in self._list.read
        else:
            apart = SHEETS.role(source.sheet) is None
        return apart and self._readers[source] == {cell[:2]}

    def _seek(self, cell: Cell, trial: Changed) -> None:
        """A count of days is changed sooner than a date, and an empty cell last."""
        wanted, result = self.wanted[cell], trial.result(cell)
        if not (isinstance(wanted, float) and isinstance(result, float)) or is_same(result, wanted):
            return
        olds = {each: self._book.saved(each) for each in reversed(self._cells_read(cell)) if self._is_free(each, cell)}
        numbers = {each: old for each, old in olds.items() if isinstance(old, float)}
        for source in [*sorted(numbers, key=lambda k: numbers[k] > LEAST_DATE), *(k for k in olds if olds[k] is None)]:
            if (new := _input_for(wanted, wanted - result, cell, source, numbers.get(source, 0.0), trial)) is not None:
                self.inputs[source] = new
                trial.give(source, new)
                return
            trial.give(source, olds[source])

    def _corrected(self, cell: Cell, result: Value) -> str | None:
        formula, wanted = self._book.formula(cell), self.wanted[cell]
        assert formula is not None
        if formula.fills_several:
            raise Unkeepable(f"the cell {cell.address} must change, and is filled by one formula with other cells")
        if not (isinstance(result, float) and isinstance(wanted, float)):
            return None
        text, days = formula.text_at(cell), round(wanted - result, 9)
        if not days.is_integer():
            return f"{text}{round(days * 24, 6):+.12g}/24"
        if added := _ADDED.search(text):
            text, days = text[: added.start()], days + int(added[1] + added[2])
        return f"{text}{days:+.0f}" if days else text


def _input_for(wanted: float, gap: float, cell: Cell, source: Cell, old: float, trial: Changed) -> float | None:
    """The value of `source` at which the formula in `cell` gives what is wanted. It may count days, or working days."""

    def miss(step: float) -> float:
        trial.give(source, old + step)
        result = trial.calculated(cell)
        return round(result - wanted, 6) if isinstance(result, float) else float("nan")

    steps = range(-ceil(abs(gap)) - 7, ceil(abs(gap)) + 8)
    if miss(gap) == 0:
        return old + gap
    slope = 1 if miss(steps[-1]) > miss(steps[0]) else -1
    step = steps[0] + bisect_left(steps, 0.0, key=lambda each: slope * miss(each))
    return old + step if miss(step) == 0 else None
