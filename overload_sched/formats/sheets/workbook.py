"""Excel workbooks, through openpyxl, within the stated limits."""

import io
import re
import threading
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing, nullcontext
from datetime import date, datetime, time, timedelta
from itertools import repeat
from pathlib import Path
from typing import Any

import openpyxl
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import get_column_letter

from overload_sched.errors import InputError, quoted
from overload_sched.formats.files import read_bytes, replacing
from overload_sched.formats.sheets.table import MOST_ROWS, Line, Sheet, Table, as_text, guarded
from overload_sched.problem import limits

_FILTERING = threading.Lock()  # two threads that both swap the warning filters would restore the wrong ones
_MOST_COLUMNS = 16_384
_LONGEST_CELL = 32_767
_DOCTYPES = [("<!DOCTYPE").encode(encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be")]
_FORMULA = re.compile(rb"[<:]f[ >]")
# A workbook spells what XML cannot hold as _x001B_, and so must spell out an underscore that would look like that.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ESCAPED = re.compile("_x(00[01][0-9A-F]|005F|FFF[EF])_", re.IGNORECASE)


def load(path: Path) -> list[Table]:
    content = read_bytes(path)
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("this workbook has a password, or the old .xls format. Save it as a plain .xlsx")
    if not content.startswith(b"PK"):
        raise InputError("this is not an Excel workbook. If it is text, give it the extension .csv")
    try:
        with _FILTERING, warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            return list(_tables(content, _vet(content)))
    except InputError:
        raise
    except Exception as error:  # a damaged part raises whatever its parser happens to meet
        raise InputError(f"the workbook is damaged or cut short: {quoted(str(error) or repr(error))}") from None


def _vet(content: bytes) -> bool:
    """Refuses an archive that unpacks too far or declares entities. Says whether any cell may hold a formula."""
    formulas = False
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        if (size := sum(part.file_size for part in archive.infolist())) > limits.UNPACKED_BYTES:
            raise InputError(f"it unpacks to {size:,} bytes, past the limit of {limits.UNPACKED_BYTES:,}")
        for part in archive.infolist():
            if part.filename.startswith(("xl/media/", "xl/embeddings/")):
                continue
            with archive.open(part) as stream:
                window = b""
                while chunk := stream.read(1 << 20):
                    window = window[-20:] + chunk
                    if any(doctype in window for doctype in _DOCTYPES):
                        cause = f"the part {quoted(part.filename)} declares XML entities, which are never expanded"
                        raise InputError(f"{cause}. Save the workbook again from a spreadsheet")
                    formulas = formulas or bool(_FORMULA.search(window))
    return formulas


def _tables(content: bytes, has_formulas: bool) -> Iterator[Table]:
    def opened(values: bool) -> Any:
        return closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False))

    with opened(True) as book, opened(False) if has_formulas else nullcontext() as source:
        for sheet in book.worksheets:
            lines = list(_lines(sheet, source and source[sheet.title]))
            yield Table(lines, sheet.title, hidden=sheet.sheet_state != "visible")


def _lines(sheet: Any, formulas: Any) -> Iterator[Line]:
    """A formula that was never worked out is given as typed, so that it is not taken for an empty cell."""

    def rows(of: Any) -> Any:
        of.reset_dimensions()  # a sheet may claim any size
        return of.iter_rows()

    count = 0
    for number, (row, typed) in enumerate(
        zip(rows(sheet), rows(formulas) if formulas else repeat(()), strict=False), 1
    ):
        count += len(row)
        if number > MOST_ROWS or count > limits.CELLS:
            limit = f"{MOST_ROWS:,} rows or {limits.CELLS:,} cells"
            raise InputError(f"it has more than the limit of {limit}", f"sheet {quoted(sheet.title)}")
        cells = ["" if cell.value is None else _text(cell) for cell in row]
        for index, cell in enumerate(typed):
            if cell.data_type == "f" and not cells[index] and row[index].data_type != "str":
                cells[index] = cell.value if isinstance(cell.value, str) else "=…"
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            yield number, cells


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "n" and cell.number_format.endswith("%"):
        return as_text(value * 100.0) + "%"
    if isinstance(value, str):
        return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), value)
    if isinstance(value, timedelta):
        return f"{value // timedelta(hours=1)}:{value.seconds // 60 % 60:02}"
    return value.isoformat("minutes") if isinstance(value, time) else as_text(value)


def save(sheets: Sequence[Sheet], path: Path) -> None:
    for sheet in sheets:
        _ensure_fits(sheet)
    with replacing(path) as scratch:
        book = openpyxl.Workbook(write_only=True)
        book.properties.creator = "overload-sched"
        for sheet in sheets:
            _fill(book.create_sheet(sheet.name), sheet)
        book.save(scratch)


def _ensure_fits(sheet: Sheet) -> None:
    if len(sheet.rows) >= MOST_ROWS or len(sheet.headings) > _MOST_COLUMNS:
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
    text = _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", guarded(value, formulas=False))
    cell = WriteOnlyCell(target, text)
    cell.data_type = "s"  # openpyxl takes "=…" for a formula, and "#N/A" for an error
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it stays text when the cell is edited
    return cell
