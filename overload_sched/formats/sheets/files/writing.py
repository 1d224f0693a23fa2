"""New Excel workbooks, through openpyxl."""

import re
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.xml.constants import XLSM, XLSX

from overload_sched.errors import InputError, quoted
from overload_sched.formats.files import replacing
from overload_sched.formats.sheets.files.grid import MOST_COLUMNS
from overload_sched.formats.sheets.table import MOST_ROWS, Sheet, as_text, guarded

_LONGEST_CELL = 32_767
# A workbook spells what XML cannot hold as _x001B_, and so must spell out an underscore that would look like that.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def escaped(text: str) -> str:
    return _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def keeps_macros(path: Path) -> bool:
    return path.suffix.lower() == ".xlsm"


def content_type(path: Path) -> str:
    """Excel refuses a workbook whose type is not that of its extension."""
    return XLSM if keeps_macros(path) else XLSX


def save(sheets: Sequence[Sheet], path: Path) -> None:
    class Book(openpyxl.Workbook):
        mime_type: Any = content_type(path)

    for sheet in sheets:
        _ensure_fits(sheet)
    with replacing(path) as scratch:
        book = Book(write_only=True)
        book.properties.creator = "overload-sched"
        for sheet in sheets:
            _fill(book.create_sheet(sheet.name), sheet)
        book.save(scratch)


def _ensure_fits(sheet: Sheet) -> None:
    if len(sheet.rows) >= MOST_ROWS or len(sheet.headings) > MOST_COLUMNS:
        raise InputError(f"the sheet {quoted(sheet.name)} would be larger than Excel allows. Write .json instead")
    for row in sheet.rows:
        for value in row:
            if isinstance(value, str) and len(value) >= _LONGEST_CELL:
                raise InputError(f"{quoted(value)} is too long for a cell of Excel. Write .json instead")


def _fill(target: Any, sheet: Sheet) -> None:
    for index, heading in enumerate(sheet.headings):
        longest = max([len(heading) + 2, *(len(as_text(row[index])) for row in sheet.rows[:500])])
        target.column_dimensions[get_column_letter(index + 1)].width = min(longest + 2, 100)
    target.freeze_panes = "A2"
    headings = [_cell(target, heading) for heading in sheet.headings]
    for cell in headings:
        cell.font, cell.fill = Font(name="Calibri", size=11, bold=True), PatternFill("solid", fgColor="DDE5F0")
    target.append(headings)
    for row in sheet.rows:
        target.append([_cell(target, value) if isinstance(value, str | date) else value for value in row])


def _cell(target: Any, value: str | date) -> Any:
    if isinstance(value, date):
        cell = WriteOnlyCell(target)
        cell.value = value
        cell.number_format = "yyyy-mm-dd hh:mm" if isinstance(value, datetime) else "yyyy-mm-dd"
        return cell
    text = escaped(guarded(value, formulas=False))
    cell = WriteOnlyCell(target, text)
    cell.data_type = "s"  # openpyxl takes "=…" for a formula, and "#N/A" for an error
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it stays text when the cell is edited
    return cell
