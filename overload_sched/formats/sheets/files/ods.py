"""OpenDocument spreadsheets. Each cell holds its value and the text that it shows, so no style need be read."""

import io
import re
from collections.abc import Iterator
from datetime import date, datetime, timedelta
from xml.etree.ElementTree import Element, iterparse

from overload_sched.errors import InputError
from overload_sched.formats.sheets.files.grid import MOST_COLUMNS, Merge, fill_down, lines_of, opened, part_of, shown
from overload_sched.formats.sheets.table import EPOCH, Table, Unknown

_OFFICE, _TABLE, _TEXT = (f"{{urn:oasis:names:tc:opendocument:xmlns:{n}:1.0}}" for n in ("office", "table", "text"))
_KIND = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}value-type"


def tables(content: bytes) -> Iterator[Table]:
    archive, epoch = opened(content), EPOCH
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise InputError("this workbook has a password. Save it without one")
    events = iterparse(io.BytesIO(part_of(archive, "content.xml")), ("start", "end"))
    for event, element in events:
        if element.tag == f"{_TABLE}null-date":
            epoch = date.fromisoformat(element.get(f"{_TABLE}date-value", str(EPOCH))[:10])
        elif event == "start" and element.tag == f"{_TABLE}table":
            name = element.get(f"{_TABLE}name", "")
            merges: list[Merge] = []
            fill_down(name, lines := lines_of(name, _rows(events, merges)), merges)
            yield Table(list(lines.items()), name, epoch=epoch)


def _rows(events: Iterator[tuple[str, Element]], merges: list[Merge]) -> Iterator[tuple[int, list[str]]]:
    number = 1
    for event, element in events:
        if event == "end" and element.tag == f"{_TABLE}table":
            return
        if event == "end" and element.tag == f"{_TABLE}table-row":
            cells, repeats = _cells(element, number, merges), int(element.get(f"{_TABLE}number-rows-repeated", 1))
            yield from ((number + step, list(cells)) for step in range(repeats if cells else 0))
            number += repeats
            element.clear()


def _cells(row: Element, number: int, merges: list[Merge]) -> list[str]:
    cells: list[str] = []
    column = 0
    for cell in row:
        repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
        if (text := _text(cell)) and column < MOST_COLUMNS:
            cells += [""] * (column - len(cells)) + [text] * min(repeats, MOST_COLUMNS - column)
            if (rows := int(cell.get(f"{_TABLE}number-rows-spanned", 1))) > 1:
                merges.append((number, number + rows - 1, column))
        column += repeats
    return cells


def _text(cell: Element) -> str:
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
        return shown(datetime.fromisoformat(cell.get(f"{_OFFICE}date-value", "")), "h:m" * (":" in text))
    if kind == "time" and (clock := re.match(r"PT(\d+)H(\d+)M", cell.get(f"{_OFFICE}time-value", ""))):
        return shown(timedelta(hours=int(clock[1]), minutes=int(clock[2])))
    return cell.get(f"{_OFFICE}boolean-value", text) or cell.get(f"{_OFFICE}string-value", "")


def _paragraph(element: Element) -> str:
    if element.tag == f"{_TEXT}s":
        return " " * min(int(element.get(f"{_TEXT}c", 1)), 1_000)
    own = {f"{_TEXT}tab": "\t", f"{_TEXT}line-break": "\n"}.get(element.tag, element.text or "")
    return own + "".join(_paragraph(child) + (child.tail or "") for child in element)
