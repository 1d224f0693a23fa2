"""Changing the question: what stays, what follows, and what is dropped with a remark."""

import shlex
from zipfile import ZipFile

import pytest
from openpyxl import Workbook

from overload_sched.app import fields, takeaway, wording
from overload_sched.app.saving import Work
from overload_sched.app.searches import Search, solved
from overload_sched.app.stage import Source, Stage
from overload_sched.app.views import answer, form
from overload_sched.errors import InputError
from overload_sched.options import OPTIONS
from overload_sched.plans.model.question import Question
from overload_sched.problem.result import Result
from tests.app.plans import CASES, EXAMPLE, SHEET


def opened(path, content=None, **options):
    if content:
        path.write_bytes(content)
    return Stage.opened(Source(path.name, path), Question(**options))


def changed(stage, **options):
    return stage.asked(stage.question.but(**options))


def test_each_option_has_a_label_of_its_own_and_no_sentence_keeps_its_flag():
    assert fields.LABELS.keys() == OPTIONS.keys()
    assert len(set(fields.LABELS.values())) == len(OPTIONS)
    for name, option in OPTIONS.items():
        assert wording.with_fields(f"Give it with {option.flag}.") == f"Give it with “{fields.LABELS[name]}”."
    assert wording.with_fields('The task "--horizon" is late.') == 'The task "--horizon" is late.'


def test_figures_are_rounded_and_names_are_not():
    said = wording.plain('"Pour 1.125 hours" moves 23.96 working days and saves 312.44 hours, or 0.98 working days.')
    assert said == '"Pour 1.125 hours" moves 24 working days and saves 312 hours, or 1 working day.'


def test_another_sheet_drops_the_crew_and_the_columns_of_the_last(tmp_path):
    book = Workbook()
    for name, heading, owner in (("One", "Xq", "Ann"), ("Two", "Owner", "Bo")):
        sheet = book.create_sheet(name)
        sheet.append(["Task", "Days", heading])
        sheet.append(["Dig", 2, owner])
    book.save(path := tmp_path / "plan.xlsx")
    stage = changed(opened(path, sheet="One", columns={"Xq": "resources"}, ideal={"Ann": 2}), sheet="Two")
    assert stage.question == Question(sheet="Two")
    assert sorted(each.split('"')[1] for each in stage.remarks) == ["Ann", "Xq"]
    with pytest.raises(InputError, match="Cy"):
        changed(stage, ideal={"Cy": 2})


def test_pins_outlast_a_new_deadline_on_a_plan_with_a_level_of_effort(one_jvm):
    stage = solved(opened(CASES / "plans" / "level-of-effort.xer"), Search(5)).pinned("Piles")
    later = changed(stage, horizon=stage.problem.calendar.start.replace(month=6))
    assert list(later.pins) == ["Piles"]
    assert later.placement.starts["Piles"] == stage.placement.starts["Piles"]
    assert later.verdict.valid


def test_a_deadline_that_nobody_set_follows_the_durations(tmp_path):
    stage = opened(tmp_path / "plan.csv", b"Task,Duration,Xq,Owner\nDig,2,9,Ann\nFence,2,8,Bo\n")
    longer = changed(stage, columns={"Duration": "ignore", "Xq": "duration"})
    assert (stage.problem.horizon, longer.problem.horizon, longer.question.horizon) == (2, 9, None)
    assert solved(longer, Search(5)).answer.status == "optimal"


def test_a_rule_keeps_its_length_in_other_periods_or_goes_with_a_remark(tmp_path):
    rules = [{"type": "max_total", "total": 2.5, "window": 5, "step": 1}, {"type": "rest_after", "rest": 2}]
    weekly = changed(opened(tmp_path / "plan.csv", SHEET, rules=rules, horizon="2027-03-26"), per="week")
    [(rule, _)], (_, hours) = form.of(weekly)["rules"], form.of(weekly)["amount"]
    assert (rule["window"], form.of(weekly)["steps"], float(rule["total"]) * hours) == (1, "weeks", 20)
    assert "does not fit the new periods, and is dropped" in weekly.remarks[0]


def test_a_search_that_ends_with_nothing_says_what_to_do_next():
    stage = opened(EXAMPLE, max_moves=1)
    steps = " ".join(answer.of(stage.answered(Result(problem=stage.problem, status="unknown")))["next"])
    assert all(f"“{label}”" in steps for label in ("Search for, s", "Most tasks to move", "Deadline"))


def test_the_command_is_quoted_for_its_system(tmp_path):
    stage = opened(tmp_path / "my plan.csv", SHEET.replace(b"Crew", b"Day crew"), ideal={"Day crew": 2})
    words = ["overload-sched", "solve", "my plan.csv", "--ideal", "Day crew=2", "--time-limit", "10"]
    assert shlex.split(takeaway.command(stage, 10, on_windows=False).text) == words
    assert takeaway.command(stage, 10, on_windows=True) == (
        'overload-sched solve "my plan.csv" --ideal "Day crew=2" --time-limit 10',
        ["plan"],
    )
    awkward = opened(tmp_path / "plan.csv", SHEET.replace(b"Crew", b"Crew$A"), ideal={"Crew$A": 2})
    assert takeaway.command(awkward, 10, on_windows=True).needs == ["plan", "question"]


def test_a_workbook_with_macros_comes_back_as_one(tmp_path):
    own = takeaway.downloads(Work(solved(opened(CASES / "written" / "macro.xlsm"), Search(5)), {}))["own"]
    own.write(path := tmp_path / own.name)
    assert path.suffix == ".xlsm"
    with ZipFile(path) as archive:
        assert b"macroEnabled" in archive.read("[Content_Types].xml")


@pytest.mark.parametrize(
    ("file", "options", "suffix"),
    [("work/any-pace.csv", {"flexible": True}, ".xlsx"), ("plans/two-jobs.xer", {"split": 1}, ".xml")],
)
def test_work_that_bends_comes_back_in_a_file_that_can_hold_it(file, options, suffix, one_jvm, tmp_path):
    own = takeaway.downloads(Work(solved(opened(CASES / file, **options), Search(5)), {}))["own"]
    own.write(path := tmp_path / own.name)
    assert path.suffix == suffix
    assert opened(path).problem.activities
