"""Excel workbooks, through openpyxl."""

import io
import posixpath
import re
import threading
import warnings
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from datetime import date, datetime
from pathlib import Path
from typing import Any

import openpyxl
from defusedxml.ElementTree import fromstring
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font, PatternFill
from openpyxl.utils import column_index_from_string, get_column_letter

from overload_sched.errors import InputError, quoted
from overload_sched.formats.files import replacing
from overload_sched.formats.sheets.files.grid import lines_of, opened, shown
from overload_sched.formats.sheets.table import MOST_ROWS, Sheet, Table, Unknown, as_text, guarded

_FILTERING = threading.Lock()  # two threads that both swap the warning filters would restore the wrong ones
_MOST_COLUMNS = 16_384
_LONGEST_CELL = 32_767
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')
_FORMULA = re.compile(rb"[<:]f[ >]")
_WITHOUT_VALUE = re.compile(rb"(?:</(?:\w+:)?f>|[<:]f [^<>]*/>)(?!\s*<(?:\w+:)?v>[^<])")
_TO_CALCULATE = re.compile(rb'fullCalcOnLoad="(1|true)"')
# Strict Open XML differs from the usual kind in its namespaces, and in dates as text, which openpyxl does read.
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
# A workbook spells what XML cannot hold as _x001B_, and so must spell out an underscore that would look like that.
_UNSAFE = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")
_ESCAPED = re.compile("_x(00[01][0-9A-F]|005F|FFF[EF])_", re.IGNORECASE)


def tables(content: bytes) -> list[Table]:
    archive = opened(content)
    if _STRICT.search(archive.read(book_part(archive))):
        content = _transitional(archive)
    with _FILTERING, warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
        return list(_tables(content, archive))


def book_part(archive: zipfile.ZipFile) -> str:
    return next(part for kind, part in _related(archive, "").values() if kind.endswith("/officeDocument"))


def relations_part(part: str) -> str:
    return posixpath.join(posixpath.dirname(part), "_rels", f"{posixpath.basename(part)}.rels")


def sheet_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in the archive each sheet is."""
    related = _related(archive, book := book_part(archive))
    sheets = fromstring(archive.read(book)).iterfind("{*}sheets/{*}sheet")
    return {each.get("name"): related[key][1] for each in sheets for name, key in each.items() if name.endswith("}id")}


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    relations, folder = fromstring(archive.read(relations_part(part))), f"/{posixpath.dirname(part)}"
    return {
        each.get("Id"): (each.get("Type"), posixpath.normpath(posixpath.join(folder, each.get("Target"))).lstrip("/"))
        for each in relations
    }


def _transitional(archive: zipfile.ZipFile) -> bytes:
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", archive.read(name)))
    return stream.getvalue()


def _tables(content: bytes, archive: zipfile.ZipFile) -> Iterator[Table]:
    def book(*, values: bool) -> Any:
        return closing(openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values, keep_links=False))

    parts, stale = sheet_parts(archive), bool(_TO_CALCULATE.search(archive.read(book_part(archive))))
    with book(values=True) as valued:
        for sheet in valued.worksheets:
            xml = archive.read(parts[sheet.title])
            merges = [(int(a), int(b), column_index_from_string(c.decode()) - 1) for c, a, b in _MERGE.findall(xml)]
            rows = _rows(sheet)
            if _FORMULA.search(xml) and (stale or _WITHOUT_VALUE.search(xml)):
                with book(values=False) as typed:
                    rows = _with_formulas(lines_of(sheet.title, rows, ()), sheet, typed[sheet.title], stale)
            hidden, epoch = sheet.sheet_state != "visible", valued.epoch.date()
            yield Table(lines_of(sheet.title, rows, merges), sheet.title, hidden=hidden, epoch=epoch)


def _cells(sheet: Any) -> Iterator[tuple[int, Sequence[Any]]]:
    sheet.reset_dimensions()  # a sheet may claim any size
    return enumerate(sheet.iter_rows(), 1)


def _rows(sheet: Any) -> Iterator[tuple[int, list[str]]]:
    styles: dict[int, tuple[str, int]] = {}

    def text(cell: Any) -> str:
        if cell.data_type == "e":
            return Unknown(cell.value)
        if (style := styles.get(cell._style_id)) is None:
            style = styles[cell._style_id] = cell.number_format, min(int(cell.alignment.indent or 0), 250)
        text = shown(cell.value, *style)
        return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text

    for number, row in _cells(sheet):
        yield number, ["" if cell.value is None else text(cell) for cell in row]


def _with_formulas(lines: Sequence[Any], valued: Any, typed: Any, stale: bool) -> Iterator[tuple[int, list[str]]]:
    """A formula that was never worked out is given as typed, so that it is not taken for an empty cell.

    Some programs save 0 for each and leave the workbook `stale`, for Excel to calculate on opening.
    """
    rows: dict[int, list[str]] = dict(lines)
    columns: dict[int, list[tuple[int, str, Any]]] = {}
    for (number, row), (_, values) in zip(_cells(typed), _cells(valued), strict=False):
        for index, (cell, saved) in enumerate(zip(row, values, strict=False)):
            if cell.data_type == "f" and (saved.value is not None or saved.data_type != "str"):
                formula = cell.value if isinstance(cell.value, str) else "=…"
                columns.setdefault(index, []).append((number, formula, saved.value))
    for index, formulas in columns.items():
        zeros = stale and all(shown(value) in ("", "0", "00:00", "0:00") for _, _, value in formulas)
        for number, formula, value in formulas:
            if zeros or value is None:
                cells = rows.setdefault(number, [])
                cells += [""] * (index + 1 - len(cells))
                cells[index] = Unknown(formula)
    return iter(sorted(rows.items()))


def escaped(text: str) -> str:
    return _UNSAFE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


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
    text = escaped(guarded(value, formulas=False))
    cell = WriteOnlyCell(target, text)
    cell.data_type = "s"  # openpyxl takes "=…" for a formula, and "#N/A" for an error
    if text.startswith(("=", "+", "-", "@")):
        cell.quotePrefix = True  # so that it stays text when the cell is edited
    return cell
