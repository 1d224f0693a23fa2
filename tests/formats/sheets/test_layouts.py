"""--keep-layout gives the user's own list back, and `check` reads it."""

import re
import tomllib
import zipfile
from datetime import date, datetime
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner
from openpyxl.chart import BarChart, Reference
from openpyxl.styles import Font

from overload_sched import Result, check, read, solve, write
from overload_sched.cli import program
from overload_sched.formats import read_schedule

FOLDER = Path(__file__).parents[2] / "cases" / "sheets"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text("utf-8"))["case"]

ROWS = [
    ["Spring plan"],
    ["Task", "Owner", "Start", "Finish", "Cost"],
    ["Works", None, date(2027, 3, 1), date(2027, 3, 3)],
    ["=Sand", "Ann", date(2027, 3, 1), date(2027, 3, 2), 5],
    ["Paint", "Ann", date(2027, 3, 2), date(2027, 3, 3), "=E4*2"],
]


def moved(path, shifts, **options):
    """A result in which some tasks are so many slots later."""
    problem = read(path, **{"horizon": 30, **options})
    starts = {each.name: (each.planned or 0) + shifts.get(each.name, 0) for each in problem.activities}
    return Result(problem=problem, status="feasible", cost=0, lower_bound=0, starts=starts)


def kept(tmp_path, content, shifts, encoding="utf-8", **options):
    (tmp_path / "plan.csv").write_bytes(content.encode(encoding))
    result = moved(tmp_path / "plan.csv", shifts, **options)
    assert write(result, tmp_path / "new.csv", keep_layout=True) == []
    assert read_schedule(tmp_path / "new.csv", result.problem).starts == result.starts
    return (tmp_path / "new.csv").read_bytes().decode(encoding)


@pytest.fixture
def workbook(book):
    path = book(Plan=ROWS, Changes=[["Ours"]])
    opened = openpyxl.load_workbook(path)
    sheet, chart = opened["Plan"], BarChart()
    sheet["A4"].data_type, sheet["C5"].font, sheet["C5"].number_format = "s", Font(bold=True), "d mmm"
    chart.add_data(Reference(sheet, 5, 4, 5, 5))
    sheet.add_chart(chart)
    opened.save(path)
    return path


SOLVED = [case for case in CASES if not case.get("exit")]


@pytest.mark.parametrize("case", SOLVED[::2], ids=lambda case: case["file"])
def test_check_gives_the_cost_of_the_list_that_was_written_back(tmp_path, case):
    source = FOLDER / case["file"]
    output = tmp_path / ("new.csv" if source.suffix == ".csv" else "new.xlsx")
    solving = [
        "solve",
        str(source),
        "--json",
        "--engine",
        "cpsat",
        "--workers",
        "1",
        "--keep-layout",
        "-o",
        str(output),
    ]
    solved = CliRunner().invoke(program, [*solving, *case["flags"]])
    assert "is not kept" not in solved.stderr
    checked = CliRunner().invoke(program, ["check", str(source), str(output), "--json", *case["flags"]])
    assert checked.exit_code == 0, checked.output
    assert re.search('"cost": [^,]*', checked.stdout)[0] == re.search('"cost": [^,]*', solved.stdout)[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_text_file_changes_in_its_dates_alone(tmp_path, encoding):
    content = "sep=;\r\nPlan 3\r\n\r\nTâche;Qui;Début;Fin;Note\r\n"
    content += 'A ;Léa;15/03/2027;16/03/2027;"x"\r\nB;Léa;15/03/2027;17/03/2027;"a;b"\r\n'
    assert kept(tmp_path, content, {"B": 4}, encoding) == content.replace("15/03/2027;17/03", "19/03/2027;23/03")


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("3/25/27", "4/2/27"),
        ("Thu 25.03.2027", "Fri 02.04.2027"),
        ("March 25th 2027", "April 2nd 2027"),
        ("jeudi 25 mars 2027", "vendredi 02 avril 2027"),
        ("25/Mar/27 9:00 AM", "02/Apr/27 9:00 AM"),
        ("46471", "46479"),
        ("1805961600000", "1806652800000"),
    ],
)
def test_a_new_date_is_spelled_as_the_old_one(tmp_path, old, new):
    content = "Task,Owner,Start,Days\nA,Ann,{},2\n"
    assert kept(tmp_path, content.format(old), {"A": 6}) == content.format(new)


@pytest.mark.parametrize(
    ("old", "new", "options"),
    [
        ("Days\nA,Ann,2", "Days,Start (slot)\nA,Ann,2,3", {}),
        ("Days\nA,Ann,2", "Days,Start,Finish\nA,Ann,2,2027-03-04,2027-03-05", {"start_date": "2027-03-01"}),
        ("Start,Days\nA,Ann,1,2", "Start,Days\nA,Ann,4,2", {}),
        ("Timeline\nA,Ann,2027-03-01 - 2027-03-03", "Timeline\nA,Ann,2027-03-04 - 2027-03-08", {}),
        ("Start,Due\nA,Ann,,2027-03-01", "Start,Due\nA,Ann,2027-03-04,2027-03-04", {}),
        ("Start,End,Days\nA,Ann,2027-03-05,2027-03-08,4", "Start,End,Days\nA,Ann,2027-03-10,2027-03-11,2", {}),
        ("Date,From,To\nA,Ann,2027-03-01,15:00,17:00", "Date,From,To\nA,Ann,2027-03-02,09:00,11:00", {}),
        ("Start,Duration\nA,Ann,2027-03-01,2h", "Start,Duration\nA,Ann,2027-03-01 11:00,2h", {}),
    ],
)
def test_whatever_says_when_a_task_runs_is_brought_up_to_date(tmp_path, old, new, options):
    assert kept(tmp_path, f"Task,Owner,{old}\n", {"A": 3}, **options) == f"Task,Owner,{new}\n"


def test_text_that_a_spreadsheet_would_run_gets_an_apostrophe(tmp_path):
    content = "Task,Owner,Start,Days,Note\n{0}=1+1,Ann,2027-03-01,2,{0}@x\n- tidy up,Bo,2027-03-01,1,-5\n"
    assert kept(tmp_path, content.format(""), {}) == content.format("'")


def test_the_one_who_is_chosen_takes_the_place_of_the_choice(tmp_path):
    result = solve(read(FOLDER / "either-person.csv"), engine="cpsat", workers=1)
    write(result, tmp_path / "new.csv", keep_layout=True)
    assert (tmp_path / "new.csv").read_text().splitlines()[-1].endswith(",2,Bob")
    assert check(result.problem, read_schedule(tmp_path / "new.csv", result.problem)).cost == 0


def test_a_workbook_keeps_its_styles_formulas_charts_and_sheets(workbook, tmp_path):
    assert write(moved(workbook, {"Paint": 4}), tmp_path / "new.xlsx", keep_layout=True) == []
    new = openpyxl.load_workbook(tmp_path / "new.xlsx")
    assert new.sheetnames == ["Plan", "Changes", "Changes 2"]
    assert list(new["Plan"].values)[2:] == [
        ("Works", None, datetime(2027, 3, 1), datetime(2027, 3, 9), None),
        ("=Sand", "Ann", datetime(2027, 3, 1), datetime(2027, 3, 2), 5),
        ("Paint", "Ann", datetime(2027, 3, 8), datetime(2027, 3, 9), "=E4*2"),
    ]
    assert (new["Plan"]["C5"].font.bold, new["Plan"]["C5"].number_format, new["Plan"]["A4"].data_type) == (
        True,
        "d mmm",
        "s",
    )
    changes = dict(zip(*new["Changes 2"].values, strict=True))
    assert (changes["Task"], changes["Start before"], changes["Working days moved"]) == (
        "Paint",
        datetime(2027, 3, 2),
        4,
    )
    with zipfile.ZipFile(workbook) as old, zipfile.ZipFile(tmp_path / "new.xlsx") as patched:
        assert patched.read("xl/charts/chart1.xml") == old.read("xl/charts/chart1.xml")


def test_a_list_that_has_changed_since_gets_the_plain_schedule(workbook, book, tmp_path):
    result = moved(workbook, {})
    book(Plan=ROWS[:-1])
    assert "has changed since" in write(result, tmp_path / "new.xlsx", keep_layout=True)[0]


def test_a_problem_from_another_file_gets_the_plain_schedule(tmp_path):
    result = moved(Path(__file__).parents[3] / "instances" / "week.json", {}, horizon=None)
    assert "not read from a task list" in write(result, tmp_path / "new.csv", keep_layout=True)[0]
    assert (tmp_path / "new.csv").read_text().startswith("activity,start,end")
