"""A grid of text, and its rows under a header, which know their place for an error."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from typing import NamedTuple, TypeVar

from overload_sched.errors import InputError, quoted

T = TypeVar("T")
Value = str | int | float | date | None
Line = tuple[int, Sequence[str]]  # a row's number as the user sees it, and its cells

MOST_ROWS = 1_048_576  # Excel's own limit
_FORMULA = ("=", "+", "-", "@")
_PADDING = re.compile(r"\A[\s\x00\u200b\ufeff]+")


@dataclass(frozen=True)
class Table:
    """The rows that are not empty."""

    lines: Sequence[Line]
    name: str = ""  # a workbook's sheet
    separator: str = ""  # a text file's
    hidden: bool = False

    def place(self, number: int) -> str:
        if number < 0:
            return "the column labels"  # of a DataFrame
        return f"sheet {quoted(self.name)}, row {number}" if self.name else f"row {number}"


class Sheet(NamedTuple):
    """A table to be written."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Value]]


@dataclass
class Header:
    table: Table
    index: int  # of its line in the table
    headings: list[str]
    columns: dict[str, int] = field(default_factory=dict)  # by role
    units: dict[str, str] = field(default_factory=dict)  # by role: the "days" of "Duration (days)"

    @property
    def place(self) -> str:
        return self.table.place(self.table.lines[self.index][0])

    def rows(self) -> list["Row"]:
        return [Row(self, number, cells) for number, cells in self.table.lines[self.index + 1 :]]


@dataclass(frozen=True, eq=False)
class Row:
    header: Header
    number: int
    cells: Sequence[str]

    def raw(self, column: str | int) -> str:
        """The cell in a column, which is given by its role or its index. Empty if there is none."""
        index = self.header.columns.get(column) if isinstance(column, str) else column
        return self.cells[index] if index is not None and index < len(self.cells) else ""

    def text(self, column: str | int) -> str:
        return (raw := self.raw(column)) and unguarded(raw)

    def place(self, column: str | int | None = None) -> str:
        index = self.header.columns.get(column) if isinstance(column, str) else column
        place = self.header.table.place(self.number)
        return place if index is None else f"{place}, column {quoted(self.header.headings[index])}"

    def placed(self, error: InputError, column: str | int) -> InputError:
        return InputError(error.cause, error.place or self.place(column))

    def parsed(self, column: str | int, parse: Callable[[str], T]) -> T | None:
        """None for a cell that is empty or holds a dash."""
        if (text := self.text(column)) in ("", "-", "–", "—"):
            return None
        try:
            return parse(text)
        except InputError as error:
            raise self.placed(error, column) from None


def tidy(text: str) -> str:
    """Without the differences that cannot be seen: padding, the kind of space, and how accents are stored."""
    if text.isascii() and text.isprintable():
        return text.strip()
    text = _PADDING.sub("", _PADDING.sub("", text)[::-1])[::-1]
    return unicodedata.normalize("NFC", re.sub("[\xa0\u202f]", " ", text))


def guarded(text: str, *, formulas: bool) -> str:
    """With an apostrophe in front where reading would change the text, or a spreadsheet would run it."""
    harmless = not formulas and text.startswith(_FORMULA) and text == tidy(text)
    return f"'{text}" if _is_fragile(text) and not harmless else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _is_fragile(cell[1:]) else tidy(cell)


def _is_fragile(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(_FORMULA) or bare != tidy(bare)


def as_text(value: object) -> str:
    """A typed cell as a person would have typed it. A moment at midnight is a plain date."""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "minutes")[:16]
    if isinstance(value, float):
        return f"{value:.15g}"  # as many digits as a spreadsheet shows
    return "" if value is None else str(value)
