"""CSV and TSV, with whichever separator the file was saved."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.decoding import decoded, read_text
from overload_sched.formats.files import read_bytes, write_text
from overload_sched.formats.sheets.files.edits import Address, Edit
from overload_sched.formats.sheets.table import MOST_ROWS, Line, Sheet, Table, Value, as_text, bounded, guarded
from overload_sched.formats.sheets.words import TASKS
from overload_sched.plans.model.question import Question

_DECLARED = re.compile(r'"?sep=([^"\r\n \w])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)
_RUNS = re.compile(
    r"[=@]|[-+](?![\d.,]* ?\w{0,20}$| [\w ]*$)|[-+][^\W\d]"
)  # what a spreadsheet would take for a formula
_FENCED = re.compile(r"\s*```\w*(?=[\r\n])(.*[\r\n])```\s*", re.DOTALL)


class _OpenQuote(InputError):
    """Which a lenient reading may get past."""


def load(path: Path, options: Question, notes: list[str]) -> Table:
    _, text, separator = _parts(read_text(path, options.encoding, notes))
    try:
        lines = list(bounded(_lines(text, separator, strict=True)))
    except _OpenQuote:
        # Text after a closing quote is harmless, unless the quotes have swallowed the end of a row.
        lines = list(bounded(_lines(text, separator, strict=False)))
        if text.rpartition("\n")[2].count('"') % 2 or any(
            "\n" in cell or "\r" in cell for _, cells in lines for cell in cells
        ):
            raise
    widths = [len(cells) for _, cells in lines[-20:]]
    if len(widths) > 2 and len(set(widths[:-1])) == 1 and widths[-1] < widths[0] and text[-1] not in "\r\n":
        cause = f"the last row has {widths[-1]} of {widths[0]} cells, so the file may be cut short"
        raise InputError(f"{cause}. If it is whole, end it with a line break", f"row {lines[-1][0]}")
    return Table(lines, separator=separator)


def _parts(text: str) -> tuple[str, str, str]:
    """What declares the separator, the rows, and the separator."""
    if fenced := _FENCED.fullmatch(text):
        text = fenced[1]
    if declared := _DECLARED.match(text):
        return declared[0], text[declared.end() :], declared[1]
    return "", text, max(",;\t|", key=lambda each: _fit(text[:100_000], each))


def _reader(lines: Iterable[str], text: str, separator: str, *, strict: bool) -> Any:
    # Spaces before a cell are kept where they can be, as they may indent a name.
    padded = bool(re.search(f'{re.escape(separator)} +"', text))
    return csv.reader(lines, delimiter=separator, strict=strict, skipinitialspace=padded)


def _lines(text: str, separator: str, *, strict: bool) -> Iterator[Line]:
    rows = _reader(io.StringIO(text, newline=""), text, separator, strict=strict)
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
        raise _OpenQuote(cause, f"row {number + 1}") from None


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How well a separator splits the text: into known headings first, and then into rows of one width."""
    rows = []
    with suppress(InputError):
        for _, cells in islice(_lines(sample, separator, strict=False), 100):
            if len(cells) > 1:
                rows.append(cells)
    known = max((sum(bool(TASKS.meanings(cell.strip())) for cell in cells[:50]) for cells in rows), default=0)
    return known, max(Counter(map(len, rows)).values(), default=0)


def _separator_of(path: Path) -> str:
    return "\t" if path.suffix.lower() == ".tsv" else ","


def save(sheet: Sheet, path: Path) -> None:
    stream = io.StringIO()
    writer = csv.writer(stream, delimiter=_separator_of(path))
    writer.writerows(map(_cell, row) for row in (sheet.headings, *sheet.rows))
    text = stream.getvalue()
    write_text(path, text, "utf-8" if text.isascii() else "utf-8-sig")  # without the mark, Excel takes a code page


def _cell(value: Value) -> str:
    if not isinstance(value, str):
        return value.isoformat(" ", "minutes") if isinstance(value, datetime) else as_text(value)
    if len(value) >= csv.field_size_limit():
        raise InputError(f"{quoted(value)} is too long for a cell. Write .xlsx or .json instead")
    return guarded(value, formulas=True)


def save_edited(source: Path, edits: Mapping[Address, Edit], path: Path, options: Question) -> None:
    """With the source's separator, encoding and line ends. A row that does not change is copied as it stands."""
    text, encoding = decoded(read_bytes(source), options.encoding, [])
    head, body, separator = _parts(text)
    target = separator if path.suffix.lower() == source.suffix.lower() else _separator_of(path)
    by_row: dict[int, dict[int, str]] = {}
    for (number, column), edit in edits.items():
        by_row.setdefault(number, {})[column] = edit.text
    stream, lines, done = io.StringIO(), io.StringIO(body, newline="").readlines(), 0
    stream.write(head * (target == separator))
    rows = _reader(lines, body, separator, strict=False)
    for number, cells in enumerate(rows, 1):
        raw, done = "".join(lines[done : rows.line_num]), rows.line_num
        new = [*cells, *[""] * (max(by_row.get(number, [-1])) + 1 - len(cells))]
        new = [
            f"'{each}" if _RUNS.match(each) else each
            for each in (by_row.get(number, {}).get(k, old) for k, old in enumerate(new))
        ]
        if new == cells and target == separator:
            stream.write(raw)
        else:
            all_quoted = len(cells) > 1 and raw.count(f'"{separator}"') == len(cells) - 1
            line = io.StringIO()
            csv.writer(line, delimiter=target, quoting=csv.QUOTE_ALL if all_quoted else csv.QUOTE_MINIMAL).writerow(new)
            stream.write(line.getvalue().removesuffix("\r\n") + raw[len(raw.rstrip("\r\n")) :])
    try:
        write_text(path, "\ufeff" * encoding.marked + stream.getvalue(), encoding.name)
    except UnicodeError:
        write_text(path, stream.getvalue(), "utf-8-sig")
