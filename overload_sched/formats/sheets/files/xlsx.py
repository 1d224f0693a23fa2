"""The cells of an Excel workbook, in the usual Open XML or the Strict kind.

Its XML is read here, as openpyxl takes five times as long, needs a second pass for formulas, and gives neither merged
cells nor grouped rows while it streams.
"""

import posixpath
import re
import zipfile
from collections.abc import Iterator
from datetime import date
from functools import cache
from typing import NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder, XMLParser, fromstring

from openpyxl.styles.numbers import BUILTIN_FORMATS
from openpyxl.utils import column_index_from_string
from openpyxl.utils.datetime import from_ISO8601

from overload_sched.formats.sheets.files.grid import (
    MOST_COLUMNS,
    Merge,
    fill_down,
    lines_of,
    number_shown,
    opened,
    part_of,
    shown,
)
from overload_sched.formats.sheets.table import EPOCH, Table, Unknown

_ESCAPED = re.compile("_x(00[01][0-9A-F]|005F|FFF[EF])_", re.IGNORECASE)
_MERGED = re.compile(r"([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})")
_REGIONAL_DATES = {*range(27, 37), *range(50, 59)}  # built-in formats that differ by country
_CHUNK = 1 << 16  # bytes
_TRUE = ("1", "true")


class _Style(NamedTuple):
    number_format: str = ""
    indent: int = 0
    is_struck: bool = False


def book_part(archive: zipfile.ZipFile) -> str:
    return next(part for kind, part in _related(archive, "").values() if kind == "officeDocument")


def relations_part(part: str) -> str:
    return posixpath.join(posixpath.dirname(part), "_rels", f"{posixpath.basename(part)}.rels")


def parts_of(archive: zipfile.ZipFile) -> tuple[dict[str, str], dict[str, str]]:
    """Where in the archive each sheet is, by its name, and each other part of the book, by its kind."""
    related = _related(archive, book := book_part(archive))
    sheets = fromstring(part_of(archive, book)).iterfind("{*}sheets/{*}sheet")
    keys = {each.get("name", ""): key for each in sheets for name, key in each.items() if name.endswith("}id")}
    return {name: related[key][1] for name, key in keys.items() if key in related}, dict(related.values())


def _related(archive: zipfile.ZipFile, part: str) -> dict[str, tuple[str, str]]:
    folder = f"/{posixpath.dirname(part)}"
    return {
        each.attrib["Id"]: (
            each.attrib["Type"].rpartition("/")[2],
            posixpath.normpath(posixpath.join(folder, each.attrib["Target"])).lstrip("/"),
        )
        for each in fromstring(part_of(archive, relations_part(part)))
    }


def tables(content: bytes) -> Iterator[Table]:
    archive = opened(content)
    (sheets, parts), book = parts_of(archive), fromstring(part_of(archive, book_part(archive)))

    def is_on(tag: str, name: str) -> bool:
        return any(each.get(name) in _TRUE for each in book.iterfind(f"{{*}}{tag}"))

    def root(kind: str) -> Element:
        return fromstring(part_of(archive, parts[kind])) if parts.get(kind) in archive.namelist() else Element("none")

    epoch = date(1904, 1, 1) if is_on("workbookPr", "date1904") else EPOCH
    strings, styles = list(map(_text, root("sharedStrings").iterfind("{*}si"))), list(_styles(root("styles")))
    hidden = {
        each.get("name") for each in book.iterfind("{*}sheets/{*}sheet") if each.get("state", "visible") != "visible"
    }
    for name, part in sheets.items():
        sheet = _Sheet(strings, styles, epoch)
        lines = lines_of(name, sheet.rows(part_of(archive, part)))
        if is_on("calcPr", "fullCalcOnLoad"):
            sheet.doubt_zeros()
        fill_down(name, lines, sheet.merges)
        yield Table(list(lines.items()), name, hidden=name in hidden, epoch=epoch, levels=sheet.levels)


def _text(holder: Element) -> str:
    """Of a string or its runs, without the reading aids of Japanese text."""
    if len(holder) != 1 or (text := holder[0].text) is None or len(holder[0]):
        text = "".join(run.text or "" for path in ("{*}t", "{*}r/{*}t") for run in holder.iterfind(path))
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text) if "_x" in text else text


def _styles(root: Element) -> Iterator[_Style]:
    own = {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in root.iterfind("{*}numFmts/{*}numFmt")}
    fonts = enumerate(root.iterfind("{*}fonts/{*}font"))
    struck = {str(k) for k, font in fonts for each in font.iterfind("{*}strike") if each.get("val", "1") in _TRUE}
    for style in root.iterfind("{*}cellXfs/{*}xf"):
        number = int(style.get("numFmtId", 0))
        code = own.get(number) or ("yyyy-mm-dd" if number in _REGIONAL_DATES else BUILTIN_FORMATS.get(number, ""))
        indent = max(
            (min(int(float(each.get("indent", 0))), 250) for each in style.iterfind("{*}alignment")), default=0
        )
        yield _Style(code, indent, style.get("fontId") in struck)


class _Sheet:
    def __init__(self, strings: list[str], styles: list[_Style], epoch: date) -> None:
        self._strings, self._styles, self._epoch = strings, dict(enumerate(styles)), epoch
        self.merges: list[Merge] = []
        self.levels: dict[int, int] = {}
        self._formulas: dict[int, list[tuple[list[str], str]]] = {}  # by column: the row's cells, and the formula
        self._shown, self._column = cache(self._value), cache(column_index_from_string)

    def rows(self, xml: bytes) -> Iterator[tuple[int, list[str]]]:
        number, builder = 0, TreeBuilder()
        holder, parser = builder.start("holder", {}), XMLParser(target=builder)
        for first in range(0, len(xml), _CHUNK):  # `iterparse` would stop at every cell, which takes twice as long
            parser.feed(xml[first : first + _CHUNK])
            if is_last := first + _CHUNK >= len(xml):
                parser.close()
            for data in holder.iterfind("*/{*}sheetData"):
                whole = slice(None if is_last else -1)
                for row in data[whole]:
                    number = int(float(row.get("r", number + 1)))
                    if level := int(row.get("outlineLevel", 0)):
                        self.levels[number] = level
                    yield number, self._cells(row, row.tag[:-3])
                del data[whole]
        for merge in holder.iterfind("*/{*}mergeCells/{*}mergeCell"):
            if span := _MERGED.fullmatch(merge.get("ref", "")):
                self.merges.append((int(span[2]), int(span[3]), self._column(span[1]) - 1))

    def _cells(self, row: Element, space: str) -> list[str]:
        """A formula that was never worked out is given as typed, so that it is not taken for an empty cell."""
        cells: list[str] = []
        column, (value_tag, formula_tag, inline_tag) = -1, (space + tag for tag in ("v", "f", "is"))
        for cell in row:
            get = cell.get
            column = self._column(address.rstrip("0123456789")) - 1 if (address := get("r")) else column + 1
            if not len(cell) or column >= MOST_COLUMNS:
                continue
            kind, value = get("t"), cell.findtext(value_tag)
            formula = cell.find(formula_tag) if value is None or len(cell) > 1 else None
            if kind == "inlineStr" and (inline := cell.find(inline_tag)) is not None:
                value = _text(inline)
            text = self._shown(value, kind, get("s")) if value else ""
            if formula is not None:
                typed = Unknown(f"={formula.text or '…'}")
                text = text if value or (value is not None and kind == "str") else typed
                self._formulas.setdefault(column, []).append((cells, typed))
            if column != len(cells):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = text
            else:
                cells.append(text)
        return cells

    def _value(self, value: str, kind: str | None, style_number: str | None) -> str:
        style = self._styles.get(int(style_number or 0), _Style())
        if kind in ("s", "str", "inlineStr"):
            return shown(self._strings[int(value)] if kind == "s" else value, "", style.indent, style.is_struck)
        if kind in ("e", "b"):
            return Unknown(value) if kind == "e" else shown(value in _TRUE)
        if kind == "d":
            return shown(from_ISO8601(value), style.number_format)
        number = int(value) if value.lstrip("-").isdecimal() else float(value)
        return number_shown(number, style.number_format, self._epoch)

    def doubt_zeros(self) -> None:
        """Some programs save 0 for every formula, and ask Excel to calculate on opening."""
        for column, formulas in self._formulas.items():
            filled = [(cells, typed) for cells, typed in formulas if column < len(cells) and cells[column]]
            if all(re.fullmatch(r"0\D*|0:00", cells[column]) or cells[column] == typed for cells, typed in filled):
                for cells, typed in filled:
                    cells[column] = typed
