"""CSV and TSV, with whichever separator the file was saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from datetime import datetime
from itertools import islice
from pathlib import Path

from overload_sched.errors import InputError, quoted
from overload_sched.formats.decoding import read_text
from overload_sched.formats.files import write_text
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets.headings import HEADER_WITHIN, TASKS
from overload_sched.formats.sheets.table import MOST_ROWS, Line, Sheet, Table, Value, as_text, guarded

_DECLARED = re.compile(r'"?sep=([^"\r\n \w])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_FENCED = re.compile(r"\s*```\w*(?=[\r\n])(.*[\r\n])```\s*", re.DOTALL)


def load(path: Path, options: ReadOptions, notes: list[str]) -> Table:
    text = read_text(path, options.encoding, notes)
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    if declared := _DECLARED.match(text):
        text = text[declared.end() :]
    separator = declared[1] if declared else max(",;\t|", key=lambda each: _fit(text[:100_000], each))
    try:
        lines = list(_lines(text, separator, strict=True))
    except InputError:
        # Text after a closing quote is harmless, unless the quotes have swallowed the end of a row.
        lines = list(_lines(text, separator, strict=False))
        if text.rpartition("\n")[2].count('"') % 2 or any(
            "\n" in cell or "\r" in cell for _, cells in lines for cell in cells
        ):
            raise
    widths = [len(cells) for _, cells in lines[-20:]]
    if len(widths) > 2 and len(set(widths[:-1])) == 1 and widths[-1] < widths[0] and text[-1] not in "\r\n":
        cause = f"the last row has {widths[-1]} of {widths[0]} cells, so the file may be cut short"
        raise InputError(f"{cause}. If it is whole, end it with a line break", f"row {lines[-1][0]}")
    return Table(lines, separator=separator)


def _lines(text: str, separator: str, *, strict: bool) -> Iterator[Line]:
    # Spaces before a cell are kept where they can be, as they may indent a name.
    padded = bool(re.search(f'{re.escape(separator)} +"', text))
    rows = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=strict, skipinitialspace=padded)
    number = 0
    try:
        for number, cells in enumerate(rows, 1):
            if number > MOST_ROWS:
                raise InputError(f"there are more rows than the limit of {MOST_ROWS:,}")
            if any(map(str.strip, cells)):
                yield number, cells
    except csv.Error as error:
        long = f"a cell is longer than the limit of {csv.field_size_limit():,} characters, or " * (
            "limit" in str(error)
        )
        cause = f"{long}a quote is not closed. Close it, or double a quote that is part of the text"
        raise InputError(cause, f"row {number + 1}") from None


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How well a separator splits the text: into known headings first, and then into rows of one width."""
    rows = []
    with suppress(InputError):
        for _, cells in islice(_lines(sample, separator, strict=False), HEADER_WITHIN):
            if len(cells) > 1:
                rows.append(cells)
    known = max((sum(bool(TASKS.meaning(cell.strip())) for cell in cells[:50]) for cells in rows), default=0)
    return known, max(Counter(map(len, rows)).values(), default=0)


def save(sheet: Sheet, path: Path) -> None:
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter="\t" if path.suffix.lower() == ".tsv" else ",")
    writer.writerows(map(_cell, row) for row in (sheet.headings, *sheet.rows))
    text = stream.getvalue()
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")  # without the mark, Excel takes a code page


def _cell(value: Value) -> str:
    if not isinstance(value, str):
        return value.isoformat(" ", "minutes") if isinstance(value, datetime) else as_text(value)
    if len(value) >= csv.field_size_limit():
        raise InputError(f"{quoted(value)} is too long for a cell. Write .xlsx or .json instead")
    return guarded(value, formulas=True)
