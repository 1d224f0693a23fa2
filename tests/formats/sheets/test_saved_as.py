"""A list that LibreOffice has saved as .ods or .xls is the list that it was as .xlsx."""

from datetime import date, datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Alignment, Font

from overload_sched import InputError, read
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.table import Struck
from overload_sched.plans.model.question import Question

CASES = Path(__file__).parents[2] / "cases"
# LibreOffice calculates what these lack.
UNCALCULATED = ("unsaved-values", "never-calculated")
SAMPLES = [path for path in sorted(CASES.glob("[sf]*/*.xlsx")) if path.stem not in UNCALCULATED]
CELLS = [
    (datetime(2027, 3, 1), "yyyy-mm-dd hh:mm"),
    (datetime(2027, 3, 1), 'd mmm yyyy hh"h"'),
    (datetime(2027, 3, 1), 'd"th" mmm yyyy'),
    (datetime(2027, 3, 1, 9, 59, 59, 900_000), "d/m/yy h:mm AM/PM"),
    (date(2027, 3, 1), "ddd d mmm"),
    (time(0), "hh:mm"),
    (timedelta(hours=26, minutes=30), "[h]:mm"),
    (0.5, "0%"),
    (12, '0 "hrs"'),
    (1234.5, "#,##0.00 [$€-407]"),
]


@pytest.fixture(scope="module")
def styled(tmp_path_factory):
    book = openpyxl.Workbook()
    for number, (value, number_format) in enumerate(CELLS, 1):
        book.active.cell(number, 1, "a").alignment = Alignment(horizontal="left", indent=number % 4)
        book.active.cell(number, 2, value).number_format = number_format
        book.active.cell(number, 1).font = Font(strike=number % 5 == 0, size=8 + number % 7)
        book.active.row_dimensions[number].outline_level = number % 3
    book.create_sheet("Old").append(["x"])
    book["Old"].sheet_state = "hidden"
    book.save(path := tmp_path_factory.mktemp("styled") / "styled.xlsx")
    return path


@pytest.fixture(scope="module", params=[".ods", ".xls"])
def saved(request, libreoffice, styled):
    return dict(zip([styled, *SAMPLES], libreoffice(request.param, styled, *SAMPLES), strict=True))


def outcome(path):
    try:
        problem = read(path, ideal=1, horizon=40)
    except InputError as error:
        return error.cause
    return problem.activities, problem.precedences, problem.resources, problem.calendar, problem.origin.plan.inexact


def test_each_sample_is_the_same_problem(saved):
    assert {path.name: outcome(saved[path]) for path in SAMPLES} == {path.name: outcome(path) for path in SAMPLES}


def test_indents_groups_formats_and_hidden_sheets_are_the_same(saved, styled):
    tables = files.load(styled, Question(), [])
    assert [cells[1][11:] for _, cells in tables[0].lines[:4]] == ["00:00", "00:00", "", "10:00"]
    assert (copies := files.load(saved[styled], Question(), [])) == tables
    assert all(isinstance(cells[0], Struck) == (number % 5 == 0) for number, cells in copies[0].lines)


def test_a_row_that_is_struck_through_is_named(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Task", "Owner", "Days"], ["a", "Ann", 2], ["b", "Ann", 2]):
        book.active.append(row)
    book.active["A3"].font = Font(strike=True)
    book.save(path := tmp_path / "struck.xlsx")
    [doubt] = outcome(path)[-1]
    assert doubt.startswith("Struck through") and "row 3" in doubt
