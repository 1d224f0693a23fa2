"""Tables from and to a file. Only a workbook imports openpyxl."""

from collections.abc import Sequence
from pathlib import Path

from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets import delimited
from overload_sched.formats.sheets.table import Sheet, Table


def is_workbook(path: Path) -> bool:
    return path.suffix.lower() in (".xlsx", ".xlsm")


def load(path: Path, options: ReadOptions, notes: list[str]) -> list[Table]:
    if not is_workbook(path):
        return [delimited.load(path, options, notes)]
    from overload_sched.formats.sheets import workbook

    return workbook.load(path)


def save(sheets: Sequence[Sheet], path: Path) -> None:
    """A text file takes the first sheet alone."""
    if not is_workbook(path):
        delimited.save(sheets[0], path)
        return
    from overload_sched.formats.sheets import workbook

    workbook.save(sheets, path)
