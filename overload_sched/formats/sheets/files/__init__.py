"""Tables from and to a file. A library is imported only for the kind of file that needs it."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from importlib import import_module
from pathlib import Path

from overload_sched.errors import InputError, quoted, shortage
from overload_sched.formats.files import read_bytes
from overload_sched.formats.sheets.files import delimited
from overload_sched.formats.sheets.files.edits import Address, Edit, Edits
from overload_sched.formats.sheets.table import Sheet, Table, Typed, Value, as_text, unguarded
from overload_sched.plans.model.question import Question


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods")


def kind_of(content: bytes) -> str:
    """The module that reads a workbook, whatever its extension says."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        return "xls"
    if not content.startswith(b"PK"):
        raise InputError("this is not a workbook. If it is text, give it the extension .csv; if not, save it as .xlsx")
    return "ods" if b"opendocument.spreadsheet" in content[:200] or b"META-INF/manifest.xml" in content else "xlsx"


def load(path: Path, options: Question, notes: list[str]) -> list[Table]:
    if not is_workbook(path):
        return [delimited.load(path, options, notes)]
    content = read_bytes(path)
    reader = import_module(f"{__name__}.{kind_of(content)}")
    try:
        return list(reader.tables(content))
    except InputError:
        raise
    except Exception as error:  # a damaged part raises whatever its parser happens to meet
        if cause := shortage(error):
            raise InputError(cause) from None
        raise InputError(f"the workbook is damaged or cut short: {quoted(str(error) or repr(error))}") from None


def save(sheets: Sequence[Sheet], path: Path) -> None:
    """A text file takes the first sheet alone."""
    if not is_workbook(path):
        delimited.save(sheets[0], path)
        return
    from overload_sched.formats.sheets.files import writing

    writing.save(sheets, path)


def save_edited(
    source: Path, tables: Sequence[Table], edits: Sequence[Edits], added: Sequence[Sheet], path: Path, options: Question
) -> list[str]:
    """The source with some cells changed. In another format it keeps only its values, and a note says so.

    The first of the edits are those of the task list.
    """
    if not is_workbook(source) and not is_workbook(path):
        delimited.save_edited(source, {at: edit for each in edits for at, edit in each.cells.items()}, path, options)
        return []
    table = next(table for table in tables if table.name == edits[0].sheet)
    if is_workbook(source) and is_workbook(path) and kind_of(content := read_bytes(source)) == "xlsx":
        from overload_sched.formats.sheets.files import patching

        return patching.save(content, table.epoch, edits, added, path)
    cells = {each.sheet: each.cells for each in edits}
    others = (each for each in tables if each is not table and each.lines)
    sheets = [_as_sheet(each, cells.get(each.name, {})) for each in (table, *others)]
    save([*sheets, *added], path)
    return [f"{quoted(path.name)} has the list's rows and columns, but not its formulas or formatting."] * is_workbook(
        source
    )


def _as_sheet(table: Table, edited: Mapping[Address, Edit]) -> Sheet:
    width = max([*(len(cells) for _, cells in table.lines), *(column + 1 for _, column in edited)])
    rows: list[list[Value]] = [[None] * width for _ in range(table.lines[-1][0])]
    for number, cells in table.lines:
        rows[number - 1][: len(cells)] = map(_typed, cells)
    for (number, column), edit in edited.items():
        if table.lines[0][0] <= number <= len(rows):  # a text file may hold several tables
            rows[number - 1][column] = _typed(edit.text)
    return Sheet(table.name or "Tasks", list(map(as_text, rows[0])), rows[1:])


def _typed(text: str) -> Value:
    with suppress(ValueError):
        if re.fullmatch(r"\d{4}-\d\d-\d\d( \d\d:\d\d)?", text):
            return datetime.fromisoformat(text) if text[10:] else date.fromisoformat(text)
        if re.fullmatch(r"0|[1-9]\d{0,14}", text) or isinstance(text, Typed):
            return float(text)
    return unguarded(text) or None
