"""What every kind of workbook shares: its limits, merged cells, and a typed cell as the text that it shows."""

import io
import re
import zipfile
from collections.abc import Iterable, Mapping
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from openpyxl.styles.numbers import is_date_format, is_timedelta_format

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.table import MOST_ROWS, Struck, Typed, as_text, bounded
from overload_sched.formats.sheets.words import UNITS, folded
from overload_sched.problem.model import limits

Merge = tuple[int, int, int]  # the first and the last row's number, and the index of the first column

MOST_COLUMNS = 16_384  # Excel's own limit
_DOCTYPES = ["<!DOCTYPE".encode(encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be")]
_HOURS = re.compile(r'^(?:"[^"]*"|\\.|\[[^\]]*\]|[^"\\[h])*h', re.IGNORECASE)
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(.)', re.DOTALL)


def opened(content: bytes) -> zipfile.ZipFile:
    """Refuses an archive that unpacks too far."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if (size := sum(part.file_size for part in archive.infolist())) > limits.UNPACKED_BYTES:
        raise InputError(f"it unpacks to {size:,} bytes, past the limit of {limits.UNPACKED_BYTES:,}")
    return archive


def part_of(archive: zipfile.ZipFile, name: str) -> bytes:
    """Refuses XML that declares entities."""
    content = archive.read(name)
    if any(doctype in content for doctype in _DOCTYPES):
        cause = f"the part {quoted(name)} declares XML entities, which are never expanded"
        raise InputError(f"{cause}. Save the workbook again from a spreadsheet")
    return content


def lines_of(name: str, rows: Iterable[tuple[int, list[str]]]) -> dict[int, list[str]]:
    """The rows that are not empty, by their number."""
    lines, count = {}, 0
    for number, cells in bounded(rows, name):
        count += len(cells)
        _ensure_within(name, number, count)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            lines[number] = cells
    return lines


def fill_down(name: str, lines: Mapping[int, list[str]], merges: Iterable[Merge]) -> None:
    """Gives each row that is not empty the cells that are merged down into it."""
    end, count = max(lines, default=0), 0
    for first, last, column in merges:
        if column < len(lines.get(first, ())):
            count += max(0, min(last, end) - first) * (column + 1)
            _ensure_within(name, first, count)
            for cells in filter(None, map(lines.get, range(first + 1, min(last, end) + 1))):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = lines[first][column]


def _ensure_within(name: str, number: int, cells: int) -> None:
    if number > MOST_ROWS or cells > limits.CELLS:
        limit = f"{MOST_ROWS:,} rows or {limits.CELLS:,} cells"
        raise InputError(f"it has more than the limit of {limit}", f"sheet {quoted(name)}")


def number_shown(number: float, number_format: str, epoch: date) -> str:
    """Its format may make it a date, or hours and minutes."""
    shows = _shown_by(number_format)
    if shows == "number" or not 0 <= number < 2_900_000:
        return shown(number, number_format)
    length = timedelta(seconds=round(number * 86_400))
    if shows == "length" or number < 1:
        return shown(length)
    return shown(datetime.combine(epoch, time()) + length, number_format)


@lru_cache(maxsize=1024)
def _shown_by(number_format: str) -> str:
    return "length" if is_timedelta_format(number_format) else "date" if is_date_format(number_format) else "number"


def shown(value: object, number_format: str = "", indent: int = 0, is_struck: bool = False) -> str:
    """With all its digits, and with the unit, the percent sign or the currency that its format adds."""
    if isinstance(value, str):
        return (Struck if is_struck else str)("  " * indent + value)
    if isinstance(value, timedelta):
        hours, minutes = divmod(round(value / timedelta(minutes=1)), 60)
        return f"{hours}:{minutes:02}"
    if isinstance(value, datetime) and _HOURS.search(number_format):  # even at midnight
        return value.isoformat(" ", "minutes")[:16]
    if isinstance(value, time):
        return value.isoformat("minutes")
    if isinstance(value, int | float) and not isinstance(value, bool) and (added := _added_by(number_format))[1]:
        return Typed(as_text(float(value * added[0])) + added[1])
    return as_text(value)


@lru_cache(maxsize=1024)
def _added_by(number_format: str) -> tuple[int, str]:
    """The factor and the suffix."""
    literal = ""
    for match in _FORMAT_PART.finditer(number_format.replace("General", "0")):
        if match[4] == ";":
            break
        if match[4] == "%":
            return 100, "%"
        literal += match[1] or match[2] or match[3] or (match[4] or "").strip("0#?.,")
    if literal.strip() == "%":
        return 1, "%"
    if (word := folded(literal.replace("(s)", ""))) in UNITS:
        return 1, f" {word}"
    currency = re.search(r"[$€£¥₹]|\b(EUR|USD|GBP|CHF)\b", literal)
    return 1, f" {currency[0]}" if currency else ""
