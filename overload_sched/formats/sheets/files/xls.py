"""Excel's format until 2003, through xlrd, which keeps formats, errors, grouped rows and merged cells."""

import io
from collections.abc import Iterator
from datetime import date
from typing import Any

import xlrd

from overload_sched.errors import InputError
from overload_sched.formats.sheets.files.grid import fill_down, lines_of, number_shown, shown
from overload_sched.formats.sheets.table import EPOCH, Table, Unknown


def tables(content: bytes) -> Iterator[Table]:
    if "EncryptedPackage".encode("utf-16-le") in content:
        raise InputError("this workbook has a password. Save it without one")
    try:
        book = xlrd.open_workbook(file_contents=content, formatting_info=True, ragged_rows=True, logfile=io.StringIO())
    except xlrd.XLRDError:
        raise InputError("this workbook has a password, or the old .xls format and is damaged") from None
    epoch = date(1904, 1, 1) if book.datemode else EPOCH
    for sheet in book.sheets():
        rows = ((index + 1, [_text(cell, book, epoch) for cell in sheet.row(index)]) for index in range(sheet.nrows))
        merges = ((first + 1, end, column) for first, end, column, _ in sheet.merged_cells)
        levels = {index + 1: row.outline_level for index, row in sheet.rowinfo_map.items() if row.outline_level}
        fill_down(sheet.name, lines := lines_of(sheet.name, rows), merges)
        yield Table(list(lines.items()), sheet.name, hidden=bool(sheet.visibility), epoch=epoch, levels=levels)


def _text(cell: Any, book: Any, epoch: date) -> str:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return Unknown(xlrd.error_text_from_code.get(cell.value, "#N/A"))
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return shown(bool(cell.value))
    if cell.value == "":
        return ""
    style = book.xf_list[cell.xf_index]
    number_format = getattr(book.format_map.get(style.format_key), "format_str", None) or ""
    if isinstance(cell.value, str):
        is_struck = any(font.struck_out for font in book.font_list[style.font_index :][:1])
        return shown(cell.value, "", style.alignment.indent_level, is_struck)
    return number_shown(cell.value, number_format, epoch)
