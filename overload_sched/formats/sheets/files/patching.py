"""Changes cells in the text of an Excel workbook, and adds a sheet. Every other part is copied, so none is lost."""

import posixpath
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from xml.sax.saxutils import escape

from openpyxl.utils import column_index_from_string, get_column_letter, range_boundaries

from overload_sched.formats.files import replacing
from overload_sched.formats.sheets.files import xlsx
from overload_sched.formats.sheets.files.edits import Address, Edit, Edits, Unkeepable
from overload_sched.formats.sheets.files.grid import opened
from overload_sched.formats.sheets.files.writing import escaped
from overload_sched.formats.sheets.table import Sheet, as_text

_ROW = re.compile(r"<((?:\w+:)?)row\b([^>]*?)(?:/>|>(.*?)</\1row>)", re.DOTALL)
_CELL = re.compile(r"<((?:\w+:)?)c\b([^>]*?)(?:/>|>(.*?)</\1c>)", re.DOTALL)
_STYLES = re.compile(r"<((?:\w+:)?)cellXfs\b[^>]*>(.*?)</\1cellXfs>", re.DOTALL)
_SHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.worksheet+xml"
_DATE_FORMATS = (14, 22)  # Excel's own, without and with the time


def _attribute(attributes: str, name: str) -> str:
    match = re.search(rf"""\b{name}=["']([^"']*)""", attributes)
    return match[1] if match else ""


def _spelled(address: Address) -> str:
    return f"{get_column_letter(address[1] + 1)}{address[0]}"


def save(content: bytes, epoch: date, edits: Sequence[Edits], added: Sequence[Sheet], path: Path) -> None:
    archive = opened(content)
    if any(name.startswith("_xmlsignatures/") or "vbaProject" in name for name in archive.namelist()):
        raise Unkeepable("saving would lose the workbook's macros or its signature")
    patch = _Patch(archive, epoch)
    try:
        for each in edits:
            patch.edit(each)
        for sheet in added:
            patch.add(sheet)
    except (KeyError, StopIteration, TypeError, UnicodeError):
        raise Unkeepable("the workbook is not laid out as spreadsheets save one") from None
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as copy:
        for name in dict.fromkeys([*archive.namelist(), *patch.parts]):
            copy.writestr(name, patch.parts[name] if name in patch.parts else archive.read(name))


class _Patch:
    """`parts` has the new text of those that change."""

    def __init__(self, archive: zipfile.ZipFile, epoch: date) -> None:
        self._archive, self._epoch = archive, datetime.combine(epoch, time())
        self._book, (self._sheets, self._others) = xlsx.book_part(archive), xlsx.parts_of(archive)
        self.parts: dict[str, str] = {}
        self._date_styles: list[str] = []
        self._heading_style = ""

    def _text(self, part: str) -> str:
        return self.parts[part] if part in self.parts else self._archive.read(part).decode()

    def _insert(self, part: str, closing: str, text: str) -> None:
        """Before a closing tag, with that tag's prefix."""
        match = re.search(rf"</((?:\w+:)?){closing}>", whole := self._text(part))
        if match is None:
            raise KeyError(closing)
        self.parts[part] = whole[: match.start()] + f"<{match[1]}{text}" + whole[match.start() :]

    def edit(self, edits: Edits) -> None:
        text = self._text(part := self._sheets[edits.sheet])
        cells = _unmerged(edits.cells, text)
        watched = {*edits.watched, *(address for address, edit in cells.items() if not edit.optional)}
        by_row: dict[int, dict[int, Edit]] = {number: {} for number, _ in watched}
        for (number, column), edit in cells.items():
            by_row.setdefault(number, {})[column] = edit
        models: dict[int, str] = {}  # by column: the attributes of a cell that holds something

        def row(match: re.Match[str]) -> str:
            prefix, number = match[1], int(_attribute(match[2], "r") or 0)
            if not number:
                raise KeyError("r")
            if number not in by_row:
                return match[0]
            held = {
                column_index_from_string(_attribute(each[2], "r").rstrip("0123456789") or "XFD") - 1: each
                for each in _CELL.finditer(match[3] or "")
            }
            if number == edits.header_row and held:
                self._heading_style = _attribute(held[max(held)][2], "s")
            own, texts = by_row.pop(number), {column: each[0] for column, each in held.items()}
            for column, each in held.items():
                if re.search(r"<(\w+:)?f[ >/]", each[3] or ""):
                    if (number, column) in watched:
                        raise Unkeepable(f"the cell {_spelled((number, column))} is a formula")
                    own.pop(column, None)
                elif (number, column) in watched and "v>" in (each[3] or "") and number != edits.header_row:
                    models.setdefault(column, each[2])
            for column, edit in own.items():
                old = held.get(column)
                model = (
                    old[2]
                    if old and old[3]
                    else models.get(column, f's="{self._heading_style}"' if number == edits.header_row else "")
                )
                texts[column] = self._cell(prefix, (number, column), edit, model)
            attributes = re.sub(r'\sspans="[^"]*"', "", match[2])
            return f"<{prefix}row{attributes}>{''.join(texts[column] for column in sorted(texts))}</{prefix}row>"

        text = _ROW.sub(row, text)
        if any(by_row.values()):
            raise KeyError("row")
        self.parts[part] = _widened(text, max((column for _, column in cells), default=0))
        # An older version of the calculation makes Excel work out again what depends on these cells.
        self.parts[self._book] = re.sub(r'\bcalcId="\d+"', 'calcId="0"', self._text(self._book))

    def _cell(self, prefix: str, address: Address, edit: Edit, model: str) -> str:
        """Of the same kind and style as the model. Without one, a date gets a date's style."""
        kind, style, value = _attribute(model, "t"), _attribute(model, "s"), edit.value
        if isinstance(value, date) and not model:
            style = self._date_style(timed=isinstance(value, datetime))
        opening = f'<{prefix}c r="{_spelled(address)}"' + f' s="{style}"' * bool(style)
        if value is None or kind in ("s", "str", "inlineStr"):
            text = f'<{prefix}t xml:space="preserve">{escape(escaped(edit.text))}</{prefix}t>'
            return f'{opening} t="inlineStr"><{prefix}is>{text}</{prefix}is></{prefix}c>'
        if isinstance(value, date) and kind == "d":
            return f'{opening} t="d"><{prefix}v>{value.isoformat()}</{prefix}v></{prefix}c>'
        if isinstance(value, date):
            value = (
                (value if isinstance(value, datetime) else datetime.combine(value, time())) - self._epoch
            ) / timedelta(days=1)
        return f"{opening}><{prefix}v>{as_text(float(value))}</{prefix}v></{prefix}c>"

    def _date_style(self, *, timed: bool) -> str:
        if not self._date_styles:
            part = self._others["styles"]
            match = _STYLES.search(text := self._text(part))
            if match is None:
                raise KeyError("cellXfs")
            prefix, count = match[1], len(re.findall(r"<(?:\w+:)?xf\b", match[2]))
            new = (
                f'<{prefix}xf numFmtId="{each}" fontId="0" fillId="0" borderId="0" applyNumberFormat="1"/>'
                for each in _DATE_FORMATS
            )
            styles = f'<{prefix}cellXfs count="{count + 2}">{match[2]}{"".join(new)}</{prefix}cellXfs>'
            self.parts[part], self._date_styles = (
                text[: match.start()] + styles + text[match.end() :],
                [str(count), str(count + 1)],
            )
        return self._date_styles[timed]

    def add(self, sheet: Sheet) -> None:
        book, relations = self._text(self._book), xlsx.relations_part(self._book)
        taken = {name.casefold() for name in self._sheets}
        name = next(each for each in _numbered(sheet.name, " ") if each.casefold() not in taken)
        folder = posixpath.dirname(self._book)
        target = next(
            f"{each}.xml"
            for each in _numbered("worksheets/changes", "")
            if posixpath.join(folder, f"{each}.xml") not in self._archive.namelist()
        )
        key = next(each for each in _numbered("rIdChanges", "") if f'"{each}"' not in self._text(relations))
        main, related = (
            re.findall(rf'"(http://[^"]*/{end})"', book)[0] for end in ("spreadsheetml/(?:2006/)?main", "relationships")
        )
        number = 1 + max(map(int, re.findall(r'sheetId="(\d+)"', book)))
        self._insert(
            self._book, "sheets", f'sheet xmlns:rel="{related}" name="{name}" sheetId="{number}" rel:id="{key}"/>'
        )
        self._insert(
            relations, "Relationships", f'Relationship Id="{key}" Type="{related}/worksheet" Target="{target}"/>'
        )
        part = posixpath.join(folder, target)
        self._insert("[Content_Types].xml", "Types", f'Override PartName="/{part}" ContentType="{_SHEET_TYPE}"/>')
        rows = []
        for row_number, values in enumerate([sheet.headings, *sheet.rows], 1):
            edits = (
                (k, Edit(as_text(each), None if isinstance(each, str) else each))
                for k, each in enumerate(values)
                if each is not None
            )
            rows.append(
                f'<row r="{row_number}">{"".join(self._cell("", (row_number, k), edit, "") for k, edit in edits)}</row>'
            )
        columns = f'<cols><col min="1" max="{len(sheet.headings)}" width="22" customWidth="1"/></cols>'
        self.parts[part] = f'<worksheet xmlns="{main}">{columns}<sheetData>{"".join(rows)}</sheetData></worksheet>'


def _numbered(name: str, between: str) -> Iterator[str]:
    return (f"{name}{between}{k}" if k > 1 else name for k in range(1, 10_000))


def _widened(text: str, column: int) -> str:
    """With the sheet's stated size up to a new column."""

    def wider(match: re.Match[str]) -> str:
        return match[1] + get_column_letter(max(column + 1, column_index_from_string(match[2])))

    return re.sub(r'(dimension ref="[A-Z]+\d+:)([A-Z]{1,3})', wider, text, count=1)


def _unmerged(cells: Mapping[Address, Edit], text: str) -> dict[Address, Edit]:
    """A cell that is merged down takes one value for all its rows."""
    kept = dict(cells)
    for span in re.findall(r'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', text):
        column, first, _, last = (each or 0 for each in range_boundaries(span))
        values = [kept.get((number, column - 1)) for number in range(first, min(last, first + 10_000) + 1)]
        if len(set(values)) > 1:
            raise Unkeepable(f"the merged cells {span} would need different values")
        for number in range(first + 1, first + len(values)):
            kept.pop((number, column - 1), None)
    return kept
