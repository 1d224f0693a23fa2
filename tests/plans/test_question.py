"""Saved questions, pins and cures."""

import json
import shlex
from datetime import date, datetime

import openpyxl
import pytest
from hypothesis import given, settings

from overload_sched import InputError, read, solve, write
from overload_sched.formats import read_schedule
from overload_sched.plans.model.question import Question
from overload_sched.plans.steering import taking
from tests.plans.drawn import tool_plans
from tests.plans.made import lowered
from tests.test_cases import FOLDER, hours, run

WEEK = """ID,Task,Start,Duration,Predecessors,Resources,Due,Release
1,Wire,2027-03-01,3,,Ann,2027-03-03,
2,Plaster,2027-03-02,2,,Ann,2027-03-04,2027-03-02
3,Paint,2027-03-04,2,2,Bo,,
"""


@pytest.fixture
def week(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (file := tmp_path / "week.csv").write_text(WEEK)
    return file


def test_a_saved_question_asks_the_same_and_flags_override_it(week):
    flags = ["--ideal", "Ann=1.5", "--ideal", "Bo=1", "--pin", "2", "--rules", "paper", "--horizon", "2027-03-09"]
    first = hours(week, *flags, "--save-question", "q.json")
    assert hours(week, "--question", "q.json") == first == {"before": 8, "after": 8}
    assert read(week, question="q.json") == read(week, ideal={"Ann": 1.5}, pin="2", rules="paper", horizon="2027-03-09")
    assert hours(week, "--question", "q.json", "--ideal", "Bo=0.5")["before"] == 16
    assert hours(week, "--question", "q.json", "--ideal", "2")["before"] == 0


def test_what_has_gone_from_the_file_gets_a_note_if_it_was_saved_and_is_an_error_if_it_is_typed(week):
    saved = {"pins": {"9": None}, "ideal": {"Zed": 2}, "cures": [{"task": "8", "due": "2027-03-09"}]}
    problem = read(week, question=saved)
    assert problem == read(week)
    assert [name for name in ('"9"', '"Zed"', '"8"') if name not in " ".join(problem.notes)] == []
    with pytest.raises(InputError, match=r'no task "Wier"\. Did you mean "Wire"'):
        read(week, pins="Wier")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        (["--pin", "1=2027-13-01"], "--pin: must be a number of slots or a date"),
        (["--pin", "1=2026-01-01"], "before the plan's first day"),
        (["--cure", "soon"], "--cure: must be an object"),
        (["--cure", '{"task": "1"}'], "one change"),
        (["--cure", '{"task": "1", "deu": 3}'], 'Did you mean "due"'),
        (["--question", "week.csv"], "week.csv, line 1"),
        (["--save-question", "week.csv"], "this is the plan itself"),
    ],
)
def test_a_senseless_option_is_refused(week, flags, cause):
    done = run("solve", "week.csv", *flags)
    assert (done.exit_code, cause in done.stderr, week.read_text()) == (2, True, WEEK), done.stderr


def test_a_question_reads_back_from_its_flags_and_its_json(week):
    cures = [{"task": "3", "after": "2", "lag": -8}]
    asked = Question.of(
        {
            "pins": {"1": None, "2": "2027-03-03"},
            "cures": cures,
            "ideal": {None: 1, "Bo": 0.5},
            "holidays": "2027-03-12",
        }
    )
    assert run("solve", week, *asked.flags(), "--save-question", "q.json").exit_code == 0
    assert Question.of(json.loads((week.parent / "q.json").read_text())) == asked


def test_each_suggestion_works_as_its_flags_and_is_written_into_the_list(week):
    done = run("solve", week, "--max", "1", "--horizon", "2027-03-09")
    assert (done.exit_code, done.stdout.count("Add: --")) == (3, 3)
    result = solve(problem := read(week, maximum=1, horizon="2027-03-09"))
    for cure in result.cures:
        flags = ["--max", "1", "--horizon", "2027-03-09", *taking(problem, cure).flags()]
        done = run("solve", week, *flags, "--keep-layout", "-o", "new.csv")
        assert done.exit_code == 0, shlex.join(flags)
    assert '"Plaster" (2) due on 2027-03-05' in done.stderr
    assert "2,Plaster,2027-03-04,2,,Ann,2027-03-05,2027-03-02" in (week.parent / "new.csv").read_text()
    assert 'lacks what the new dates rest on, so see to it yourself: a max of 1 for "Ann"' in done.stderr


def test_a_shorter_lag_is_written_into_its_cell(week):
    cure = '{"task": "3", "after": "2", "lag": -8}'
    assert (
        run(
            "solve",
            week,
            "--cure",
            cure,
            "--max",
            "1",
            "--cure",
            '{"task": "2", "due": "2027-03-05"}',
            "--horizon",
            "2027-03-08",
            "--keep-layout",
            "-o",
            "new.csv",
        ).exit_code
        == 0
    )
    assert "3,Paint,2027-03-05,2,2FS-1d,Bo" in (week.parent / "new.csv").read_text()
    assert hours("new.csv", "--max", "1") == {"before": 0, "after": 0}


def test_a_changed_crew_and_deadline_go_into_the_workbook(tmp_path):
    run("template", file := tmp_path / "plan.xlsx")
    write(solve(read(file, ideal={"Fitter": 3}, horizon="2027-03-16")), new := tmp_path / "new.xlsx", keep_layout=True)
    assert [read(new).resources[0].name, read(new).horizon] == ["Fitter", 12]


@pytest.mark.parametrize("suffix", [".xer", ".pmxml", ".xml"])
@pytest.mark.parametrize("name", ["two-jobs.xer", "tight-week.xml"])
def test_a_changed_crew_goes_into_a_project_file(one_jvm, tmp_path, name, suffix):
    if (name, suffix) != ("tight-week.xml", ".pmxml"):
        result = solve(read(FOLDER / "plans" / name, ideal=3))
        assert "The file now has 3 available of" in " ".join(write(result, new := tmp_path / f"new{suffix}"))
        assert {each.ideal for each in read(new).resources} == {3}


@pytest.mark.parametrize(
    ("name", "suffix"),
    [
        ("kept-constraints.xer", ".xer"),
        ("kept-constraints.xer", ".pmxml"),
        ("weekend-cure.xer", ".xer"),
        ("weekend-cure.xer", ".xml"),
        ("elapsed-lag.xml", ".xml"),
    ],
)
def test_a_cure_goes_into_a_project_file(one_jvm, tmp_path, name, suffix):
    problem = read(file := FOLDER / "plans" / name)
    ids = problem.origin.ids
    cures = [{"task": ids[k.after], "after": ids[k.before], "lag": -8} for k in problem.precedences[:1]]
    limited = [each for each in problem.activities if each.due is not None and each.start is None]
    cures += [{"task": ids[each.name], "due": each.due + problem.calendar.slots_per_day} for each in limited[:1]]
    cured = read(file, cures=cures)
    notes = " ".join(write(solve(cured), new := tmp_path / f"new{suffix}"))
    assert ("The file now has" in notes, "lacks" in notes) == (True, False), notes
    again = read(new)
    assert [each.lag < 0 for each in again.precedences[:1]] == [True] * len(problem.precedences[:1])
    assert [each.due for each in again.activities if each.name in [k.name for k in limited[:1]]] == [
        each.due if each.due < again.horizon or each.due == k.due else k.due
        for each, k in zip(cured.activities, again.activities, strict=True)
        if each.name in [k.name for k in limited[:1]]
    ]


def test_no_cure_moves_work_before_today_or_work_that_is_under_way():
    problem = read(FOLDER / "sheets/replan.csv", maximum=1, today="2027-03-03")
    result = solve(problem)
    assert result.suggestions
    assert not [each for each in result.suggestions if "Patch" in each or "Release" in each]


@settings(max_examples=40)
@given(tool_plans(4))
def test_every_suggestion_can_be_asked_for_and_then_has_a_schedule(plan):
    options = {
        "maximum": 1,
        "pins": [each.id for each in plan.tasks if each.kind == "work"][::2],
        "today": "2027-03-02",
    }
    problem = lowered(plan, **options)
    result = solve(problem, 20, 1, engine="cpsat")
    for sentence, cure in zip(result.suggestions, result.cures, strict=True):
        asked = taking(problem, cure).over(Question(**options))
        cured = solve(lowered(plan, **asked.to_data()), 20, 1, engine="cpsat", explain=False)
        assert cured.cost is not None, sentence
        begun = {each.name for each in plan.tasks if each.started}
        assert all(
            each["start"] >= "2027-03-02"
            for each in cured.to_dict()["plan"]["tasks"]
            if each["name"] not in begun | {"t20", "t21"}
        )


def edited(week, **cells):
    write(solve(problem := read(week, horizon="2027-03-12")), path := week.with_name("result.xlsx"))
    book = openpyxl.load_workbook(path)
    for address, value in cells.items():
        sheet, _, cell = address.partition("_")
        book[sheet][cell] = value
    book.save(path)
    return path, problem


@pytest.mark.parametrize(
    "cells",
    [
        {"Dates_C4": date(2027, 3, 10)},
        {"Dates_C4": date(2027, 3, 10), "Dates_D4": datetime(2027, 3, 11)},
        {"Schedule_B4": 7},
        {"Schedule_B4": 7, "Dates_C4": date(2027, 3, 10)},
    ],
)
def test_a_start_is_taken_from_whichever_sheet_was_edited(week, cells):
    assert read_schedule(*edited(week, **cells)).starts["Paint"] == 7


@pytest.mark.parametrize(
    ("cells", "cause"),
    [
        ({"Dates_D4": date(2027, 3, 11)}, "follows from its start"),
        ({"Dates_E4": "Ann"}, "who does a task"),
        ({"Dates_B4": "Varnish"}, "not in the plan"),
        ({"Schedule_B4": 8, "Dates_C4": date(2027, 3, 10)}, "another start on the sheet Schedule"),
    ],
)
def test_any_other_edit_of_the_dates_is_refused(week, cells, cause):
    with pytest.raises(InputError, match=f'sheet "Dates", row 4.*{cause}'):
        read_schedule(*edited(week, **cells))
