"""Work that bends goes into MS Project XML or a workbook, and is found there again."""

from collections import Counter
from pathlib import Path

import openpyxl
import pytest

from overload_sched import check, read, solve, write
from overload_sched.errors import InputError
from overload_sched.formats import read_schedule
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.writing import ensure_supported

pytestmark = pytest.mark.usefixtures("one_jvm")

CASES = Path(__file__).parents[2] / "cases"
BUSY = """ID,Task,Owner,Start,Duration,Work,Predecessors,Pinned
1,Paint,Ann; Bo,2027-03-03,4d,64h,,
2,Visit,Ann,2027-03-05,1d,8h,,yes
3,Visit,Cy,2027-03-03,5d,20h,,
4,Audit,Cy,2027-03-04,1d,8h,,yes
5,Tidy,Bo,2027-03-10,1d,8h,1,
"""


@pytest.fixture(scope="module")
def plans(tmp_path_factory, one_jvm):
    (listed := tmp_path_factory.mktemp("plans") / "busy.csv").write_text(BUSY)
    for suffix in (".xml", ".xer"):
        write(read(listed), listed.with_suffix(suffix))
    return listed.with_suffix


def solved(path, **options):
    return solve(read(path, **options), engine="cpsat", workers=1)


def hours(result):
    outcome, total = Outcome.of(result), Counter()
    for name, days in (each for row in outcome.tasks for each in outcome.hours_by_day(row).items()):
        total.update({(name, day): round(own, 2) for day, own in days.items()})
    return total


def is_found_again(result, path):
    found = read_schedule(path, result.problem, notes=(notes := []))
    verdict = check(result.problem, found)
    assert (found.starts, found.pieces, found.efforts) == (result.starts, result.pieces, result.efforts)
    return (verdict.valid, verdict.cost, notes) == (True, result.cost, [])


@pytest.mark.parametrize("options", [{"split": 1}, {"flexible": True}], ids=str)
@pytest.mark.parametrize("suffix", [".csv", ".xml", ".xer"])
def test_ms_project_xml_has_the_hours_of_each_day(plans, tmp_path, judge, suffix, options):
    result = solved(plans(suffix), **options)
    overtime = result.to_dict()["plan"]["overload_hours"]
    assert result.pieces or result.efforts
    assert overtime["after"] < overtime["before"]
    write(result, path := tmp_path / "new.xml")
    assert is_found_again(result, path)
    assert hours(solved(path, max_moves=0)) == hours(result)
    assert judge(path, path, [])["written"]["overload_hours"] == overtime["after"]


def test_a_ganttproject_task_pauses_in_ms_project_xml(tmp_path):
    (source := tmp_path / "plan.gan").write_text(
        """<project name="Shed" version="3.2"><calendars><day-types>
        <default-week id="1" sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/></day-types></calendars><tasks>
        <task id="0" name="Paint" start="2027-03-01" duration="4" complete="0"/>
        <task id="1" name="Wait" start="2027-03-01" duration="5" complete="0"/></tasks>
        <resources><resource id="0" name="Ann"/></resources>
        <allocations><allocation task-id="0" resource-id="0" load="100"/></allocations>
        <vacations><vacation start="2027-03-03" end="2027-03-04" resourceid="0"/></vacations></project>"""
    )
    result = solved(source, split=1)
    write(result, path := tmp_path / "new.xml")
    assert (result.cost, len(result.pieces["Paint"])) == (0, 2)
    assert is_found_again(result, path)
    assert hours(solved(path, max_moves=0)) == hours(result)


def test_an_even_pace_takes_the_place_of_the_file_s_contour(tmp_path):
    result = solved(CASES / "plans/contour.xml", flexible=True, max_moves=0)
    write(result, path := tmp_path / "new.xml")
    assert hours(solved(path, max_moves=0)) == hours(result) != hours(solved(CASES / "plans/contour.xml", max_moves=0))


@pytest.mark.parametrize("options", [{"split": 1}, {"flexible": True}], ids=str)
def test_the_sheet_hours_is_checked_with_the_list(plans, tmp_path, options):
    result = solved(plans(".csv"), **options)
    write(result, path := tmp_path / "new.xlsx", keep_layout=True)
    assert is_found_again(result, path)
    book = openpyxl.load_workbook(path)
    book["Hours"]["C3"] = "all day"
    book.save(path)
    with pytest.raises(InputError, match='sheet "Hours", row 3, column "2027-03-03"'):
        read_schedule(path, result.problem)


@pytest.mark.parametrize(("source", "output"), [(".xer", "new.xer"), (".xer", "new.pmxml"), (".csv", "new.csv")])
def test_a_format_with_no_place_for_them_is_refused_before_the_solve(plans, tmp_path, source, output):
    with pytest.raises(InputError, match="pauses"):
        ensure_supported(tmp_path / output, "result", read(plans(source), split=1), keep_layout=True)
