"""A grid of text, and its rows under a header, which know their place for an error."""

import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, time
from functools import lru_cache
from typing import NamedTuple, TypeVar

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.words import SHEETS, TASKS, unit_in
from overload_sched.problem.model import limits

T = TypeVar("T")
Cells = TypeVar("Cells", bound=Sequence[str])
Value = str | int | float | date | None
Line = tuple[int, Sequence[str]]  # a row's number as the user sees it, and its cells

MOST_ROWS = 1_048_576  # Excel's own limit
EPOCH = date(1899, 12, 30)  # day 0 of a spreadsheet's serial numbers
BLANKS = ("", "-", "–", "—")
_NOWHERE = 1 << 30  # the column of a role that has none
_SCREENFUL = 20
_FORMULA = ("=", "+", "-", "@")
_PADDING = re.compile(r"\A[\s\x00\u200b\ufeff]+")
_ERROR = re.compile(r"#(N/[ADV]|NV|N/B|[^\W\d_]{3,12}(/0)?[!?]|[¡¿][^\W\d_]{3,12}(/0)?[!?]|#{2,})|Err:\d{3}")
_DECIMAL = re.compile(r"(?<![\d.,])(?:\d+([.,])(?:\d\d?|\d{4,})|0([.,])\d{3})(?![\d.,])")
_quoted = lru_cache(maxsize=256)(quoted)


class Typed(str):
    """A cell that holds a number, whose point is a decimal point."""


class Struck(str):
    """A cell whose text is struck through."""


class Unknown(str):
    """A cell that holds an error, or a formula that was never calculated."""


@dataclass(frozen=True)
class Table:
    """The rows that are not empty. A cell that is merged down stands in each of its rows."""

    lines: Sequence[Line]
    name: str = ""  # a workbook's sheet
    separator: str = ""  # a text file's
    hidden: bool = False
    epoch: date = EPOCH
    levels: Mapping[int, int] = field(default_factory=dict)  # by row, where the sheet groups them

    def place(self, number: int) -> str:
        if number < 0:
            return "the column labels"  # of a DataFrame
        return f"sheet {_quoted(self.name)}, row {number}" if self.name else f"row {number}"


def bounded(rows: Iterable[tuple[int, Cells]], name: str = "") -> Iterator[tuple[int, Cells]]:
    """Gives up on a task list as soon as it is too long, even if half of its rows were summaries."""
    count, roles = 0, set[str | None]()
    for number, cells in rows:
        count += any(cells)
        if count <= _SCREENFUL:
            roles.update(TASKS.role(cell) for cell in cells[:100])
        elif count == 2 * limits.ACTIVITIES:
            timed = roles & {"duration", "work", "start", "dates"} and roles & {"name", "id"}
            if not name or (timed and SHEETS.role(name) in (None, "tasks")):
                raise too_long(Table([], name).place(number))
        yield number, cells


def too_long(place: str) -> InputError:
    return InputError(f"the list is past the limit of {limits.ACTIVITIES:,} tasks. Split it", place)


class Sheet(NamedTuple):
    """A table to be written."""

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Value]]


def sheet_of(
    name: str, headings: Sequence[str], records: Sequence[Mapping[str, Value]], always: Sequence[str] = ()
) -> Sheet:
    """With those of the headings that some record fills."""
    filled = {heading for record in records for heading, value in record.items() if value is not None}.union(always)
    kept = [heading for heading in headings if heading in filled]
    return Sheet(name, kept, [[record.get(heading) for heading in kept] for record in records])


class Faults:
    """Gathers what is wrong, so that one run names it all."""

    def __init__(self) -> None:
        self._found: dict[str, tuple[tuple[str, int], InputError]] = {}

    def add(self, row: "Row", error: InputError) -> None:
        self._found.setdefault(error.place, ((row.header.table.name, row.number), error))

    def raise_any(self) -> None:
        errors = [error for _, error in sorted(self._found.values(), key=lambda pair: pair[0])]
        lines = [f"  {error}" for error in errors[1:_SCREENFUL]]
        lines += [f"  and {len(errors) - _SCREENFUL:,} more"] * (len(errors) > _SCREENFUL)
        if errors:
            raise InputError("\n".join([errors[0].cause, *["Also wrong:"] * bool(lines), *lines]), errors[0].place)


@dataclass
class Header:
    table: Table
    index: int  # of its last line in the table
    headings: list[str]
    faults: Faults = field(default_factory=Faults)
    columns: dict[str, int] = field(default_factory=dict)  # by role
    further: dict[str, list[int]] = field(default_factory=dict)  # of a role that several columns share
    units: dict[int, str] = field(default_factory=dict)  # by column, from a row of units
    chart: set[int] = field(default_factory=set)  # the columns whose days are named in rows below it
    _marks: dict[int, str] = field(default_factory=dict)

    @property
    def place(self) -> str:
        return self.table.place(self.table.lines[max(0, self.index)][0])

    def rows(self) -> list["Row"]:
        return [Row(self, number, cells) for number, cells in self.table.lines[self.index + 1 :]]

    def heading(self, role: str) -> str:
        return self.headings[self.columns[role]] if role in self.columns else ""

    def unit(self, role: str) -> str | None:
        """The "day" of "Duration (days)"."""
        return self.units.get(self.columns.get(role, -1)) or unit_in(self.heading(role))

    def every(self, role: str) -> list[int]:
        return [self.columns[role], *self.further.get(role, ())] if role in self.columns else []

    def mark(self, column: int) -> str:
        """The decimal mark that a column's cells show, or else the point of a comma-separated file. Empty if open."""
        if column not in self._marks:
            texts = {cells[column] for _, cells in self.table.lines[self.index + 1 :] if column < len(cells)}
            found = {match[1] or match[2] for text in texts if (match := _DECIMAL.search(text[:100]))}
            self._marks[column] = found.pop() if len(found) == 1 else "." * (self.table.separator == ",")
        return self._marks[column]


@dataclass(eq=False, slots=True)
class Row:
    """A column is given by its role or its index."""

    header: Header
    number: int
    cells: Sequence[str]
    faulty: bool = False
    is_realigned: bool = False  # the sheet has its cells in other columns
    texts: Sequence[str] = ()

    def __post_init__(self) -> None:
        self.texts = [cell and unguarded(cell) for cell in self.cells]

    def raw(self, column: str | int) -> str:
        index = self.header.columns.get(column, _NOWHERE) if isinstance(column, str) else column
        return self.cells[index] if index < len(self.cells) else ""

    def text(self, column: str | int) -> str:
        index = self.header.columns.get(column, _NOWHERE) if isinstance(column, str) else column
        return self.texts[index] if index < len(self.texts) else ""

    def place(self, column: str | int | None = None) -> str:
        index = self.header.columns.get(column) if isinstance(column, str) else column
        place = self.header.table.place(self.number)
        if index is None:
            return place
        heading = self.header.headings[index] if index < len(self.header.headings) else ""
        return f"{place}, column {_quoted(heading or index + 1)}"

    def fault(self, cause: str, column: str | int | None = None) -> None:
        self.faulty = True
        self.header.faults.add(self, InputError(cause, self.place(column)))

    def parsed(self, column: str | int, parse: Callable[[str], T]) -> T | None:
        """None for a cell that is empty or holds a dash, and for a bad one, which joins the header's faults."""
        if (text := self.text(column)) in BLANKS:
            return None
        raw = self.raw(column)
        try:
            if is_unknown(raw) or (self.header.table.separator and raw[0] == "="):
                raise InputError(unknown_cause(text))
            return parse(text)
        except InputError as error:
            self.fault(error.cause, column)
            return None

    def measured(self, column: str | int, parse: Callable[[str, str], T]) -> T | None:
        """As `parsed`, where `parse` is also told the decimal mark."""
        if not (raw := self.raw(column)):
            return None
        index = self.header.columns[column] if isinstance(column, str) else column
        mark = "." if isinstance(raw, Typed) else self.header.mark(index)
        return self.parsed(index, lambda text: parse(text, mark))


def is_unknown(cell: str) -> bool:
    return isinstance(cell, Unknown) or (cell.startswith(("#", "Err:")) and bool(_ERROR.fullmatch(cell)))


def unknown_cause(text: str) -> str:
    if text.startswith("="):
        return f"the formula {quoted(text)} has no saved value. Open the file in a spreadsheet, calculate and save it"
    return f"the cell holds the error {quoted(text)}. Mend its formula, or type the value"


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


@lru_cache(maxsize=1 << 12)
def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _is_fragile(cell[1:]) else tidy(cell)


def _is_fragile(text: str) -> bool:
    bare = text.lstrip("'")
    return bare.startswith(_FORMULA) or bare != tidy(bare) or is_unknown(bare)


def as_text(value: object) -> str:
    """A typed cell as a person would have typed it. A moment at midnight is a plain date."""
    if isinstance(value, datetime):
        return value.date().isoformat() if value.time() == time() else value.isoformat(" ", "minutes")[:16]
    if isinstance(value, float):
        return Typed(f"{value:.15g}")  # as many digits as a spreadsheet shows
    return "" if value is None else str(value)


def few(items: Sequence[str], most: int = 3) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
