"""OpenDocument spreadsheets. A cell holds its value and the text that it shows, and its style has the rest."""

import io
import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from functools import cache
from xml.etree.ElementTree import Element, fromstring, iterparse

from overload_sched.errors import InputError
from overload_sched.formats.sheets.files.grid import MOST_COLUMNS, Merge, fill_down, lines_of, opened, part_of, shown
from overload_sched.formats.sheets.table import EPOCH, Table, Unknown

_OFFICE, _TABLE, _TEXT, _STYLE, _NUMBER, _FO = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}"
    for name in ("office", "table", "text", "style", "datastyle", "xsl-fo-compatible")
)
_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"
_DEFAULT = f"{_TABLE}default-cell-style-name"
_POINTS = {"pt": 1, "pc": 12, "in": 72, "cm": 72 / 2.54, "mm": 72 / 25.4, "px": 0.75}
_INDENT = 10  # points to a step
_LENGTH = re.compile(r"P(?:(\d+)D)?T(?:(\d+)H)?(?:(\d+)M)?(?:([\d.]+)S)?")

Events = Iterator[tuple[str, Element]]


def tables(content: bytes) -> Iterator[Table]:
    archive, epoch, styles = opened(content), EPOCH, _Styles()
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise InputError("this workbook has a password. Save it without one")
    if "styles.xml" in archive.namelist():
        styles.add(fromstring(part_of(archive, "styles.xml")).iterfind(f"{_OFFICE}styles/*"))
    events = iterparse(io.BytesIO(part_of(archive, "content.xml")), ("start", "end"))
    for event, element in events:
        if element.tag == f"{_TABLE}null-date":
            epoch = date.fromisoformat(element.get(f"{_TABLE}date-value", str(EPOCH))[:10])
        elif event == "end" and element.tag == f"{_OFFICE}automatic-styles":
            styles.add(iter(element))
        elif event == "start" and element.tag == f"{_TABLE}table":
            name, sheet = element.get(f"{_TABLE}name", ""), _Sheet(styles)
            hidden = styles.stated(element.get(f"{_TABLE}style-name"), f"{_TABLE}display") == "false"
            fill_down(name, lines := lines_of(name, sheet.rows(events)), sheet.merges)
            yield Table(list(lines.items()), name, hidden=hidden, epoch=epoch, levels=sheet.levels)


class _Styles:
    def __init__(self) -> None:
        self._named: dict[str | None, Element] = {}
        self.indent, self.shows_time = cache(self._indent), cache(self._shows_time)
        self.is_struck = cache(lambda name: self.stated(name, f"{_STYLE}text-line-through-style") not in ("", "none"))

    def add(self, styles: Iterator[Element]) -> None:
        self._named |= {style.get(f"{_STYLE}name", ""): style for style in styles}

    def stated(self, name: str | None, key: str) -> str:
        """By a style, or by those that it inherits from."""
        for _ in self._named:
            if (style := self._named.get(name)) is None:
                break
            if value := next(filter(None, (part.get(key) for part in (style, *style))), None):
                return value
            name = style.get(f"{_STYLE}parent-style-name")
        return ""

    def _indent(self, name: str | None) -> int:
        margin = re.fullmatch(r"(\d+\.?\d*)([a-z]+)", self.stated(name, f"{_FO}margin-left"))
        return min(round(float(margin[1]) * _POINTS.get(margin[2], 0) / _INDENT), 250) if margin else 0

    def _shows_time(self, name: str | None) -> bool:
        number_format = self._named.get(self.stated(name, f"{_STYLE}data-style-name"))
        return number_format is not None and number_format.find(f"{_NUMBER}hours") is not None


class _Sheet:
    def __init__(self, styles: _Styles) -> None:
        self._styles = styles
        self._defaults: list[str | None] = []  # each column's style
        self.merges: list[Merge] = []
        self.levels: dict[int, int] = {}

    def rows(self, events: Events) -> Iterator[tuple[int, list[str]]]:
        number, level = 1, 0
        for event, element in events:
            if element.tag == f"{_TABLE}table-row-group":
                level += 1 if event == "start" else -1
            elif event == "start":
                continue
            elif element.tag == f"{_TABLE}table":
                return
            elif element.tag == f"{_TABLE}table-column":
                repeats = int(element.get(f"{_TABLE}number-columns-repeated", 1))
                self._defaults += [element.get(_DEFAULT)] * min(repeats, MOST_COLUMNS - len(self._defaults))
            elif element.tag == f"{_TABLE}table-row":
                cells, repeats = self._cells(element, number), int(element.get(f"{_TABLE}number-rows-repeated", 1))
                for each in range(number, number + repeats * bool(cells)):
                    if level:
                        self.levels[each] = level
                    yield each, list(cells)
                number += repeats
                element.clear()

    def _cells(self, row: Element, number: int) -> list[str]:
        cells: list[str] = []
        column = 0
        for cell in row:
            repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
            default = row.get(_DEFAULT) or (self._defaults[column] if column < len(self._defaults) else None)
            if (text := self._text(cell, cell.get(f"{_TABLE}style-name", default))) and column < MOST_COLUMNS:
                cells += [""] * (column - len(cells)) + [text] * min(repeats, MOST_COLUMNS - column)
                if (rows := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                    self.merges.append((number, number + rows - 1, column))
            column += repeats
        return cells

    def _text(self, cell: Element, style: str | None) -> str:
        text = "\n".join(map(_paragraph, cell.findall(f"{_TEXT}p")))
        kind, formula = cell.get(f"{_OFFICE}value-type"), cell.get(f"{_TABLE}formula")
        if cell.get(_KIND) == "error":
            return Unknown(text or "#N/A")
        if formula and not kind and not len(cell):
            return Unknown("=" + formula.partition("=")[2])
        if kind in ("float", "percentage", "currency"):
            added = re.sub(r'[\d.,"\s-]', "", text)
            return shown(float(cell.get(f"{_OFFICE}value", "")), "0%" if kind == "percentage" else f'0"{added}"')
        if kind == "date":
            moment = datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", "")) + timedelta(seconds=0.5)
            return shown(moment.replace(microsecond=0), "h" * self._styles.shows_time(style))
        if kind == "time" and (parts := _LENGTH.fullmatch(cell.get(f"{_OFFICE}time-value", ""))):
            days, hours, minutes, seconds = map(float, parts.groups("0"))
            return shown(timedelta(days, seconds, hours=hours, minutes=minutes))
        text = cell.get(f"{_OFFICE}boolean-value", text) or cell.get(f"{_OFFICE}string-value", "")
        return text and shown(text, "", self._styles.indent(style), self._styles.is_struck(style))


def _paragraph(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 1_000)
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_paragraph(child) + (child.tail or "") for child in element)
