import re

import openpyxl
import pytest

from overload_sched import read


@pytest.fixture
def listed(tmp_path):
    """Reads a task list from its text, with a horizon of 30 and an ideal of 1 unless told otherwise."""

    def read_list(content, **options):
        path = tmp_path / "plan.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read(path, **{"horizon": 30, "ideal": 1, **options})

    return read_list


@pytest.fixture
def book(tmp_path):
    """Saves a workbook with the rows of each sheet, and gives its path."""

    def save(**sheets):
        workbook = openpyxl.Workbook()
        workbook.remove(workbook.active)
        for name, rows in sheets.items():
            sheet = workbook.create_sheet(name)
            for row in rows:
                sheet.append(row)
        workbook.save(tmp_path / "plan.xlsx")
        return tmp_path / "plan.xlsx"

    return save


@pytest.fixture
def plain(listed):
    """Reads rows that are parted by " // ", with no option. D1 to D31 are the days of March 2027, from a Monday."""

    def read_rows(rows, **options):
        content = re.sub(r"\bD(\d+)\b", lambda day: f"2027-03-{int(day[1]):02}", rows).replace(" // ", "\n") + "\n"
        return listed(content, **{"horizon": None, "ideal": None, **options})

    return read_rows
