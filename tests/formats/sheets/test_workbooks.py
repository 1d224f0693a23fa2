import re
import shutil
import zipfile
from datetime import date, datetime
from functools import partial
from pathlib import Path

import openpyxl
import pytest
from openpyxl.styles import Alignment

from overload_sched import Activity, Calendar, InputError, Precedence, Resource, read, rules
from overload_sched.formats.sheets.files.grid import shown
from overload_sched.problem.model import limits

TASKS = [["Task", "Duration", "Crew"], ["a", 2, 1], ["b", 1.0, "2"]]
SHEET = "xl/worksheets/sheet1.xml"


def rewrite(path, part, change):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    parts[part] = change(parts[part])
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)


def test_the_sheets_beside_the_tasks_complete_the_problem(book):
    path = book(
        Notes=[["Agreed on site"]],
        Plan=TASKS,
        Resources=[["Name", "Capacity", "Max", "Penalty"], ["crew", 1, 3, "Quadratic"]],
        Capacity=[["Resource", "From", "To", "Ideal"], ["Crew", date(2027, 3, 4), None, 0], ["crew", 0, 0, 2]],
        Links=[["Before", "After", "Type", "Lag", "Cost"], ["a", "b", "ss", "1 day", 4]],
        Rules=[["Type", "First", "Second"], ["paper"], ["Excludes", "0, 1", 3]],
        Settings=[
            ["Start date", datetime(2027, 3, 1)],
            ["Horizon", date(2027, 3, 8)],
            ["Holidays", date(2027, 3, 2)],
            [None, date(2027, 3, 3)],
        ],
    )
    problem = read(path)
    assert problem.activities == (Activity("a", 2, {"crew": 1}), Activity("b", 1, {"crew": 2}))
    assert problem.resources == (Resource("crew", [2, 0, 1, 1], 3, penalty="quadratic"),)
    assert problem.precedences == (Precedence("a", "b", "SS", 1, cost=4),)
    assert problem.rules == (*rules.paper(), rules.Excludes([0, 1], [3]))
    assert problem.calendar == Calendar("2027-03-01", holidays=["2027-03-02", "2027-03-03"])
    assert 'Ignored the sheet "Notes".' in problem.notes
    assert read(path, horizon=6).resources[0].ideal == (2, 0, 1, 1, 1, 1)


def test_a_workbook_in_the_shape_of_an_ms_project_export(book):
    path = book(
        Task_Table=[["ID", "Task Mode", "Name", "Duration", "Outline Level"], [1, "Auto Scheduled", "a", "2 days", 1]],
        Resource_Table=[["ID", "Name", "Max Units"], [1, "Fitter", "200%"]],
        Assignment_Table=[["Task Name", "Resource Name", "Work", "Units"], ["a", "Fitter", "48 hrs", "300%"]],
    )
    problem = read(path, horizon=5)
    assert (problem.activities, problem.resources) == ((Activity("a", 2, {"Fitter": 3}),), (Resource("Fitter", 2),))


def test_a_sheet_is_chosen_by_name(book):
    path = book(Old=TASKS, New=TASKS[:2])
    assert any("--sheet" in note for note in read(path, horizon=5, ideal=1).notes)
    assert len(read(path, horizon=5, ideal=1, sheet="new").activities) == 1


@pytest.mark.parametrize(
    ("sheets", "message"),
    [
        ({"Settings": [["Horizen", 5]]}, 'sheet "Settings", row 1: there is no setting "Horizen". Did you mean'),
        ({"Settings": [["Format", 4]]}, "Upgrade overload-sched"),
        ({"Rules": [["Type", "Window"], ["not_across_boundary", 0]]}, 'sheet "Rules", row 2, window: must be at least'),
        ({"Links": [["Before", "After"], ["a", "c"]]}, 'column "After": the row names "c", which is not in the file'),
        ({"Resources": [["Resource", "Max"], ["Crew", 0]]}, 'sheet "Resources", row 2, max: max is 0, below'),
        ({"Tasks": [TASKS[0], ["a", 1, "=2*B2"]]}, 'column "Crew": the formula "=2*B2" has no saved value'),
        ({"Tasks": [TASKS[0], ["a", 1, "#DIV/0!"]]}, 'holds the error "#DIV/0!"'),
    ],
)
def test_a_bad_cell_is_refused_with_its_sheet_and_row(book, sheets, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read(book(**{"Tasks": TASKS, **sheets}), horizon=5, ideal=1)


def test_a_formula_counts_by_its_saved_value(book):
    path = book(Tasks=[TASKS[0], ["a", 2, "=2*B2"]])
    rewrite(path, SHEET, lambda xml: re.sub(rb"<v ?/>|<v></v>", b"<v>4</v>", xml))
    assert read(path, horizon=5, ideal=1).activities[0].demand == {"Crew": 4}


def test_a_cell_shown_as_a_percentage_is_one(book):
    workbook = openpyxl.load_workbook(path := book(Tasks=[TASKS[0], ["a", 2, 1.5]]))
    workbook.active["C2"].number_format = "0%"
    workbook.save(path)
    problem = read(path, horizon=5, ideal=1)
    assert (problem.activities[0].demand, problem.resources[0].ideal) == ({"Crew": 3}, 2)


@pytest.mark.parametrize("claim", [b"A1:XFD1048576", b"A1:A1"])
def test_the_size_that_a_sheet_claims_is_not_believed(book, claim):
    rewrite(path := book(Tasks=TASKS), SHEET, lambda xml: xml.replace(b"A1:C3", claim))
    assert len(read(path, horizon=5, ideal=1).activities) == 2


def test_a_row_number_past_excels_limit_is_refused(book, monkeypatch):
    monkeypatch.setattr("overload_sched.formats.sheets.files.grid.MOST_ROWS", 1000)
    rewrite(path := book(Tasks=TASKS), SHEET, lambda xml: xml.replace(b'<row r="3"', b'<row r="999999999999"'))
    with pytest.raises(InputError, match="limit of 1,000 rows"):
        read(path)


def test_xml_entities_are_refused_unexpanded(book):
    rewrite(path := book(Tasks=TASKS), SHEET, lambda xml: b'<!DOCTYPE worksheet [<!ENTITY word "text">]>' + xml)
    with pytest.raises(InputError, match="declares XML entities"):
        read(path)


def test_a_workbook_that_unpacks_past_the_limit_is_refused(book, monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 100_000)
    rewrite(path := book(Tasks=TASKS), SHEET, lambda xml: xml + b" " * 100_000)
    with pytest.raises(InputError, match=r"unpacks to .* past the limit of 100,000"):
        read(path)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda content: content[:2000], "damaged or cut short"),
        (lambda content: b"Task,Duration\n", "give it the extension .csv"),
        (lambda content: b"\xd0\xcf\x11\xe0" + content, "a password, or the old .xls format"),
    ],
)
def test_a_file_that_is_no_workbook_is_told_apart(book, change, message):
    path = book(Tasks=TASKS)
    path.write_bytes(change(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        read(path)


@pytest.mark.parametrize(
    ("value", "number_format", "column", "expected"),
    [
        (2, '0" weeks"', "B", (10, 1)),
        (3, r"0\ \h;\-0", "B", (3, 1)),
        (0.25, "[h]:mm", "B", (6, 1)),
        (0.5, "0%_)", "C", (1, 1)),
        (50, '0"%"', "C", (1, 1)),
        (1.125, "General", "C", (1, 1.125)),
    ],
)
def test_a_number_format_may_hold_the_unit(book, value, number_format, column, expected):
    workbook = openpyxl.load_workbook(path := book(Tasks=[TASKS[0], ["a", 1, 1]]))
    workbook.active[f"{column}2"], workbook.active[f"{column}2"].number_format = value, number_format
    workbook.save(path)
    [activity] = read(path, horizon=20, ideal=1).activities
    assert (activity.duration, activity.demand["Crew"]) == expected


def test_a_strict_workbook_is_read_like_any_other(book):
    path = book(Tasks=[["Task", "Owner", "Start", "Days"], ["a", "Ann", date(2027, 3, 1), 2]])
    usual = read(path)
    for part in zipfile.ZipFile(path).namelist():
        strict = rb"http://purl.oclc.org/ooxml/\1/"
        rewrite(
            path,
            part,
            partial(re.sub, rb"http://schemas.openxmlformats.org/(spreadsheetml|officeDocument)/2006/", strict),
        )
    rewrite(path, SHEET, lambda xml: xml.replace(b't="n"><v>46447', b't="d"><v>2027-03-01'))
    assert b"purl" in (xml := zipfile.ZipFile(path).read(SHEET))
    assert b"2027-03-01" in xml
    assert read(path) == usual


@pytest.mark.parametrize("grouped", [False, True])
def test_indented_or_grouped_rows_are_an_outline(book, grouped):
    spans = {"s": (1, 3), "a": (1, 1), "b": (2, 3), "c": (4, 4)}
    rows = [[name, "Ann", date(2027, 3, first), date(2027, 3, last)] for name, (first, last) in spans.items()]
    workbook = openpyxl.load_workbook(path := book(Tasks=[["Task", "Owner", "Start", "End"], *rows]))
    for number in (3, 4):
        workbook.active.row_dimensions[number].outlineLevel = int(grouped)
        workbook.active[f"A{number}"].alignment = Alignment(indent=int(not grouped))
    workbook.save(path)
    assert [each.name for each in read(path).activities] == ["a", "b", "c"]


@pytest.mark.parametrize(("number_format", "text"), [("d/m/yy", "2027-03-01"), ("d/m/yy H:MM", "2027-03-01 00:00")])
def test_midnight_is_kept_where_a_cell_shows_the_time(number_format, text):
    assert shown(datetime(2027, 3, 1), number_format) == text


def test_an_open_document_keeps_its_units_merged_cells_and_errors(tmp_path):
    def cell(text, more=""):
        return f"<table:table-cell {more}><text:p>{text}</text:p></table:table-cell>"

    def saved(owner):
        hours = cell("3 hrs", 'office:value-type="float" office:value="3"')
        rows = [
            "".join(map(cell, ["Owner", "Task", "Duration"])),
            cell(owner, 'table:number-rows-spanned="2"') + cell("a") + hours,
            "<table:covered-table-cell/>" + cell("b<text:s/>c") + hours,
        ]
        body = "".join(f"<table:table-row>{row}</table:table-row>" for row in rows)
        body += '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
        shutil.copyfile(Path(__file__).parents[2] / "cases/sheets" / "other-format.ods", path := tmp_path / "plan.ods")
        rewrite(path, "content.xml", partial(re.sub, rb"<table:table-row>.*</table:table-row>", body.encode()))
        return path

    problem = read(saved("Ann"), horizon=9, start_date="2027-03-01")
    assert problem.activities == (Activity("a", 3, {"Ann": 1}), Activity("b c", 3, {"Ann": 1}))
    assert problem.calendar.slot == "hour"
    with pytest.raises(InputError, match="holds the error"):
        read(saved("#REF!"), horizon=9)


@pytest.mark.parametrize("suffix", [".csv", ".xlsx"])
def test_a_list_past_the_limit_is_refused_before_its_end(book, monkeypatch, suffix):
    monkeypatch.setattr(limits, "ACTIVITIES", 20)
    rows = [TASKS[0], *([f"t{k}", "1", "1"] for k in range(90))]
    path = book(Data=[[k] for k in range(90)], Plan=rows).with_suffix(suffix)
    if suffix == ".csv":
        path.write_text("\n".join(map(",".join, rows)))
    with pytest.raises(InputError, match=r"row 40: the list is past the limit of 20 tasks"):
        read(path)
