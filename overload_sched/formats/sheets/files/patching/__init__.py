"""Changes cells in an Excel workbook, and adds sheets. All else in it stays, and its formulas give the new values."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from functools import cached_property
from pathlib import Path
from xml.parsers.expat import ExpatError

from openpyxl.formula.tokenizer import TokenizerError
from openpyxl.formula.translate import TranslatorError

from overload_sched.errors import plural, quoted
from overload_sched.formats.sheets.files.edits import Address, Edit, Edits, Unkeepable
from overload_sched.formats.sheets.files.patching import growing
from overload_sched.formats.sheets.files.patching.calculation import is_same
from overload_sched.formats.sheets.files.patching.formulas import Cell
from overload_sched.formats.sheets.files.patching.functions import Gap, Value
from overload_sched.formats.sheets.files.patching.package import add, children
from overload_sched.formats.sheets.files.patching.steering import LEAST_DATE, Steering
from overload_sched.formats.sheets.files.patching.workbook import Workbook
from overload_sched.formats.sheets.files.patching.worksheet import Worksheet
from overload_sched.formats.sheets.files.writing import content_type, keeps_macros
from overload_sched.formats.sheets.table import Sheet, few

_DATE_FORMATS = (14, 22)  # Excel's own, without and with the time
_LOG = "Other changes"


def save(content: bytes, epoch: date, edits: Sequence[Edits], added: Sequence[Sheet], path: Path) -> list[str]:
    """The first of the edits are those of the task list. Returns notes."""
    try:
        book = Workbook(content, epoch)
        if any(name.startswith("_xmlsignatures/") for name in book.package.names):
            raise Unkeepable("a change would break the workbook's signature")
        patch = _Patch(book, edits)
        for sheet in (*added, *[patch.log] * bool(patch.log.rows)):
            patch.add(sheet)
        package = book.package
        package.declare(package.book, content_type(path))
        if not keeps_macros(path) and package.drop("vbaProject"):
            patch.notes.append(f"{quoted(path.name)} cannot hold the workbook's macros. To keep them, write .xlsm.")
    except (LookupError, StopIteration, ValueError, OverflowError, ExpatError, TokenizerError, TranslatorError):
        raise Unkeepable("the workbook is not laid out as spreadsheets save one") from None
    package.save(path)
    return patch.notes


class _Patch:
    """`log` has the formulas that were changed, and the cells that were changed for them."""

    def __init__(self, book: Workbook, edits: Sequence[Edits]) -> None:
        self._book, self._list, self._own = book, edits[0], book.sheets[edits[0].sheet]
        cells = {
            Cell(each.sheet, *at): edit
            for each in edits
            for at, edit in _unmerged(each.cells, book.sheets[each.sheet]).items()
        }
        steering = Steering(book, edits, cells)
        results = {cell: steering.after.value(cell) for cell in book.formulas()}
        results = {
            cell: new
            for cell, new in results.items()
            if new is Gap.STALE or not is_same(new, steering.before.value(cell))
        }
        self.log = Sheet(_LOG, ["Sheet", "Cell", "Before", "Now"], list(self._logged(steering)))
        self.notes = list(self._notes(steering, results))
        self._write(steering, results)

    def _logged(self, steering: Steering) -> Iterator[list[str | float | date | None]]:
        def shown(value: Value) -> str | float | date | None:
            if isinstance(value, float) and value > LEAST_DATE:
                moment = datetime.combine(self._book.epoch, time()) + timedelta(minutes=round(value * 1440))
                return moment if value % 1 else moment.date()
            return None if isinstance(value, Gap) else value

        for cell in sorted({*steering.inputs, *steering.formulas}):
            formula, text = self._book.formula(cell), steering.formulas.get(cell)
            old = f"={formula.text_at(cell)}" if formula else shown(self._book.saved(cell))
            yield [cell.sheet, cell.address, old, f"={text}" if text else shown(steering.after.value(cell))]

    def _notes(self, steering: Steering, results: Mapping[Cell, Value]) -> Iterator[str]:
        def said(cause: str, cells: Iterable[Cell], cure: str = f"The sheet {_LOG} has what they held") -> list[str]:
            names = [f"{k.sheet}!{k.address}" if k.sheet != self._own.name else k.address for k in sorted(cells)]
            return [f"{cause}: {plural(len(names), 'cell')} ({few(names)}). {cure}."] if names else []

        formulas = steering.formulas
        yield from said("Changed, so that the formulas that read them fit the new dates", steering.inputs)
        cause = "Their formulas would give other dates than the schedule's, so the difference is added to them"
        cure = f"A formula is not read as a link: state one under Predecessors. The sheet {_LOG} has what they held"
        yield from said(cause, filter(formulas.get, formulas), cure)
        cause = "Their formulas could not be made to fit the schedule, so values take their place"
        yield from said(cause, (cell for cell, text in formulas.items() if text is None))
        read = [
            cell
            for cell in results.keys() - steering.wanted.keys()
            if cell.sheet == self._own.name and cell.column in self._list.read and cell.row > self._list.header_row
        ]
        cure = "Open the workbook in a spreadsheet and save it, before it is read again"
        stale = (cell for cell in read if results[cell] is Gap.STALE)
        yield from said("Their formulas are left for the spreadsheet to calculate", stale, cure)
        moved = (cell for cell in read if results[cell] is not Gap.STALE and cell[1:] not in self._list.cells)
        yield from said("The plan was read from these formulas, which now give other values", moved, "Check them")

    def _write(self, steering: Steering, results: Mapping[Cell, Value]) -> None:
        book, own, header_row = self._book, self._own, self._list.header_row
        filled = [at for at in self._list.dates if at in own.cells and len(own.cells[at])]
        models = {column: own.cells[row, column] for row, column in reversed(filled)}
        headings = {k: edit.text for (row, k), edit in sorted(self._list.cells.items()) if row == header_row}
        if stated := [cell for (row, _), cell in own.cells.items() if row == header_row and len(cell)]:
            for column in headings:
                own.element((header_row, column)).set("s", stated[-1].get("s", "0"))
        for cell, text in steering.formulas.items():
            book.sheets[cell.sheet].put_formula(cell[1:], text)
        for cell, value in {**results, **steering.wanted, **steering.inputs}.items():
            sheet, edit = book.sheets[cell.sheet], steering.edits.get(cell)
            model = element = sheet.element(cell[1:])
            if edit and isinstance(edit.value, date) and not len(element) and cell not in steering.formulas:
                model = models.get(cell.column, element) if sheet is own else element
                element.set("s", self._date_style(edit.value) if model is element else model.get("s", "0"))
            if edit and isinstance(edit.value, date) and model.get("t") == "d":
                sheet.put(cell[1:], edit.value.isoformat(), "d")
            else:
                sheet.put(cell[1:], edit.text if edit and model.get("t") in ("s", "inlineStr") else value)
        if headings and not growing.take_in(book, own, header_row, headings):
            self.notes.append("The new columns lie outside the list's table. Take them into it before you sort it.")
        if None in steering.formulas.values():
            book.package.drop("calcChain")  # Excel makes a new one, and refuses one that lists a cell with no formula
        for each in children(book.package.changing(book.package.book), "calcPr"):
            each.set("calcId", "0")  # Excel calculates a workbook again if an older version calculated it last

    @cached_property
    def _date_styles(self) -> list[str]:
        package = self._book.package
        [part] = package.related(package.book, "styles")
        [styles] = children(package.changing(part), "cellXfs")
        for each in _DATE_FORMATS:
            add(styles, "xf", numFmtId=each, fontId=0, fillId=0, borderId=0, applyNumberFormat=1)
        styles.set("count", str(len(styles)))
        return [str(len(styles) - 2), str(len(styles) - 1)]

    def _date_style(self, moment: date) -> str:
        return self._date_styles[isinstance(moment, datetime)]

    def add(self, sheet: Sheet) -> None:
        target = growing.new_sheet(self._book, sheet.name, len(sheet.headings))
        for number, values in enumerate([sheet.headings, *sheet.rows], 1):
            for column, value in enumerate(values):
                if isinstance(value, date):
                    target.element((number, column)).set("s", self._date_style(value))
                    target.put((number, column), self._book.serial(value))
                elif value is not None:
                    target.put((number, column), value if isinstance(value, str) else float(value))


def _unmerged(cells: Mapping[Address, Edit], sheet: Worksheet) -> dict[Address, Edit]:
    """A cell that is merged down takes one value for all its rows."""
    kept = dict(cells)
    for span in map(sheet.area, children(sheet.root, "mergeCells", "mergeCell")):
        rows = range(span.top, min(span.bottom, max(span.top, sheet.bottom)) + 1)
        if len({kept.get((number, span.left)) for number in rows}) > 1:
            raise Unkeepable(f"the merged cells {span.address} would need different values")
        for number in rows[1:]:
            kept.pop((number, span.left), None)
    return kept
