import json
from dataclasses import replace
from datetime import date, datetime

import openpyxl
import pytest

from overload_sched import Activity, Calendar, InputError, Problem, Resource, Result, write
from overload_sched.formats import read_schedule

PROBLEM = Problem(
    8,
    [Resource("@crew", 1, 4)],
    [Activity("=1+1", 2, {"@crew": 2}, planned=0), Activity("b", 1, {"@crew": 1}, planned=0)],
    calendar=Calendar("2027-03-01"),
)
RESULT = Result(problem=PROBLEM, status="optimal", cost=2, lower_bound=2, starts={"=1+1": 0, "b": 2})


def edited(tmp_path, row, heading="activity,start,end,start_date,finish_date", problem=PROBLEM, **options):
    (tmp_path / "schedule.csv").write_text(f"{heading}\n{row}\n")
    notes = []
    starts, _ = read_schedule(tmp_path / "schedule.csv", problem, notes=notes, **options)
    return starts.get("b"), " ".join(notes)


def test_a_csv_schedule_has_slots_dates_and_moves_and_no_formula(tmp_path):
    write(RESULT, tmp_path / "schedule.csv")
    assert (tmp_path / "schedule.csv").read_text().splitlines() == [
        "activity,start,end,duration,start_date,finish_date,planned,moved",
        "'=1+1,0,2,2,2027-03-01,2027-03-02,0,0",
        "b,2,3,1,2027-03-03,2027-03-03,0,2",
    ]


def test_a_workbook_has_schedule_load_and_summary_and_names_stay_text(tmp_path):
    write(RESULT, tmp_path / "schedule.xlsx")
    book = openpyxl.load_workbook(tmp_path / "schedule.xlsx")
    assert book.sheetnames == ["Schedule", "Load", "Summary", "Moves"]
    assert (book["Schedule"]["A2"].value, book["Schedule"]["A2"].data_type) == ("=1+1", "s")
    assert list(book["Load"].values)[1] == ("@crew", 0, datetime(2027, 3, 1), 2, 1, 4, 1, 8, 16, 8)
    summary = dict(book["Summary"].values)
    assert (summary["cost"], summary["cost of the current plan"], summary["activities moved"]) == (2, 3, 1)


def test_a_workbook_without_a_schedule_opens_on_the_conflict(tmp_path):
    write(Result(problem=PROBLEM, status="infeasible", conflict=["Too much work."]), tmp_path / "none.xlsx")
    assert ("conflict", "Too much work.") in openpyxl.load_workbook(tmp_path / "none.xlsx").active.values


def test_a_date_edited_in_excel_moves_the_activity(tmp_path):
    write(RESULT, path := tmp_path / "schedule.xlsx")
    book = openpyxl.load_workbook(path)
    book["Schedule"]["E3"] = date(2027, 3, 8)
    book.save(path)
    assert read_schedule(path, PROBLEM) == ({"=1+1": 0, "b": 5}, {})


@pytest.mark.parametrize(
    ("row", "start", "remark"),
    [
        ("b,4,3,2027-03-03,2027-03-03", 4, "The slot was edited"),
        ("b,2,3,2027-03-08,2027-03-03", 5, "The date was edited"),
        ("b,,3,8 March 2027,2027-03-03", 5, ""),
        ("b,2027-03-08,3,2027-03-03,2027-03-03", 5, ""),
        ("b,4,5,,", 4, ""),
        ("b,2,7,,", 2, 'the one given for "b" was not used'),
        ("b,,,,", None, ""),
    ],
)
def test_the_untouched_columns_tell_what_was_edited(tmp_path, row, start, remark):
    found, notes = edited(tmp_path, row)
    assert found == start
    assert remark in notes
    assert bool(notes) == bool(remark)


def test_a_disagreement_that_the_file_cannot_settle_is_refused(tmp_path):
    row = "b,2,3,2027-03-08,2027-03-08"
    with pytest.raises(InputError, match=r'row 2: "b" starts at slot 2, but on 2027-03-08.*trust='):
        edited(tmp_path, row)
    assert edited(tmp_path, row, trust="slots")[0] == 2
    assert edited(tmp_path, row, trust="dates")[0] == 5


@pytest.mark.parametrize(
    ("row", "problem", "message"),
    [
        ("b,,,2027-03-06,", PROBLEM, "when no working slot begins"),
        ("b,,,2027-03-08,", replace(PROBLEM, calendar=None), "start_date="),
        ("b,1.5,,,", PROBLEM, "must be a whole number"),
        ("b,1,,,\nb,2,,,", PROBLEM, "duplicate activity"),
    ],
)
def test_a_start_that_is_no_slot_is_refused(tmp_path, row, problem, message):
    with pytest.raises(InputError, match=message):
        edited(tmp_path, row, problem=problem)


@pytest.mark.parametrize(("slot", "day", "start"), [(4, "2027-03-03", 4), (2, "2027-03-08", 5)])
def test_an_edited_json_result_is_settled_aloud(tmp_path, slot, day, start):
    data, notes = RESULT.to_dict(), []
    data["starts"], data["dates"]["b"]["start"] = {"=1+1": 0, "b": slot}, day
    (tmp_path / "result.json").write_text(json.dumps(data))
    assert read_schedule(tmp_path / "result.json", PROBLEM, notes=notes)[0]["b"] == start
    assert "--trust" in notes[0]
