"""What every kind of workbook shares: its limits, merged cells, and a typed cell as the text that it shows."""

import io
import re
import zipfile
from collections.abc import Iterable
from datetime import time, timedelta
from functools import lru_cache

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.table import MOST_ROWS, Line, Typed, as_text
from overload_sched.formats.sheets.words import UNITS, folded
from overload_sched.problem import limits

Merge = tuple[int, int, int]  # the first and the last row's number, and the index of the first column

_DOCTYPES = ["<!DOCTYPE".encode(encoding) for encoding in ("utf-8", "utf-16-le", "utf-16-be")]
_FORMAT_PART = re.compile(r'"([^"]*)"|\\(.)|\[\$([^\]-]*)[^\]]*\]|\[[^\]]*\]|[_*].|(.)', re.DOTALL)


def opened(content: bytes) -> zipfile.ZipFile:
    """Refuses an archive that unpacks too far or declares entities."""
    archive = zipfile.ZipFile(io.BytesIO(content))
    if (size := sum(part.file_size for part in archive.infolist())) > limits.UNPACKED_BYTES:
        raise InputError(f"it unpacks to {size:,} bytes, past the limit of {limits.UNPACKED_BYTES:,}")
    for part in archive.infolist():
        if part.filename.startswith(("xl/media/", "xl/embeddings/", "Pictures/")):
            continue
        with archive.open(part) as stream:
            window = b""
            while chunk := stream.read(1 << 20):
                window = window[-20:] + chunk
                if any(doctype in window for doctype in _DOCTYPES):
                    cause = f"the part {quoted(part.filename)} declares XML entities, which are never expanded"
                    raise InputError(f"{cause}. Save the workbook again from a spreadsheet")
    return archive


def lines_of(name: str, rows: Iterable[tuple[int, list[str]]], merges: Iterable[Merge]) -> list[Line]:
    """The rows that are not empty. `merges` is read after `rows`."""
    lines, count = {}, 0
    for number, cells in rows:
        count += len(cells)
        _ensure_within(name, number, count)
        while cells and not cells[-1].strip():
            cells.pop()
        if cells:
            lines[number] = cells
    end = max(lines, default=0)
    for first, last, column in merges:
        if column < len(lines.get(first, ())):
            count += max(0, min(last, end) - first) * (column + 1)
            _ensure_within(name, first, count)
            for cells in filter(None, map(lines.get, range(first + 1, min(last, end) + 1))):
                cells += [""] * (column + 1 - len(cells))
                cells[column] = lines[first][column]
    return list(lines.items())


def _ensure_within(name: str, number: int, cells: int) -> None:
    if number > MOST_ROWS or cells > limits.CELLS:
        limit = f"{MOST_ROWS:,} rows or {limits.CELLS:,} cells"
        raise InputError(f"it has more than the limit of {limit}", f"sheet {quoted(name)}")


def shown(value: object, number_format: str = "", indent: int = 0) -> str:
    """With all its digits, and with the unit, the percent sign or the currency that its format adds."""
    if isinstance(value, str):
        return "  " * indent + value
    if isinstance(value, timedelta):
        hours, minutes = divmod(round(value / timedelta(minutes=1)), 60)
        return f"{hours}:{minutes:02}"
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
