"""No figure changes between commands."""

import json
from dataclasses import replace
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings

from overload_sched import Calendar, InputError, Problem, Resource, check, read, solve, tradeoff, write
from overload_sched.formats.verdict import Judgement
from tests.plans.drawn import task_lists, tool_plans
from tests.plans.made import lowered
from tests.test_cases import FOLDER, hours, run


def data(*words):
    done = run(*words, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)


@settings(max_examples=12)
@given(task_lists())
def test_a_plan_has_the_same_hours_in_every_format_and_command(one_jvm, tmp_path_factory, listed):
    folder, flags = tmp_path_factory.mktemp("plan"), listed[1]
    (file := folder / "plan.csv").write_text(listed[0])
    outputs = [folder / f"result{suffix}" for suffix in (".json", ".xlsx", ".csv", ".xml")]
    plan = data("solve", file, *flags, *(word for each in outputs for word in ("-o", each)))["plan"]
    expected = plan["overload_hours"]
    for suffix in (".json", ".xlsx", ".xml", ".xer"):
        assert run("convert", file, folder / f"copy{suffix}", *flags).exit_code == 0
        assert hours(folder / f"copy{suffix}", *flags[:2]) == expected, suffix
    data("solve", file, *flags, "--keep-layout", "-o", own := folder / "own.csv")
    del plan["least_hours"]
    for output in outputs:
        assert data("check", file, output, *flags)["plan"] == plan, output.name
    assert data("check", file, own, *flags)["plan"]["overload_hours"] == expected
    assert hours(own, *flags)["before"] == expected["after"]
    book = openpyxl.load_workbook(outputs[1])
    assert sum(row[7] for row in list(book["Load"].values)[1:]) == pytest.approx(expected["after"])
    [point] = data("tradeoff", file, *flags, "--from", flags[1], "--to", flags[1])["points"]
    assert point["hours"] == expected["after"]


@settings(max_examples=50)
@given(tool_plans())
def test_the_answer_is_never_worse_than_a_valid_present_plan(plan):
    problem = lowered(plan)
    result = solve(problem, 20, 1, engine="cpsat")
    answer = result.to_dict()["plan"]
    assert result.to_dict()["before"]["valid"]
    assert check(problem, result).valid
    assert answer["least_hours"] <= answer["overload_hours"]["after"] <= answer["overload_hours"]["before"]
    assert Judgement(problem, result).as_data()["plan"]["overload_hours"] == answer["overload_hours"]
    if not answer["inexact"]:
        converted = solve(replace(problem, origin=None), 20, 1, engine="cpsat")
        assert converted.to_dict()["plan"]["overload_hours"] == answer["overload_hours"]


def test_a_deadline_in_a_trade_off_is_that_of_the_option():
    file = FOLDER / "units/two-deadlines.csv"
    [point] = tradeoff(read(file), ["2027-03-11"])["hours"]
    assert point == hours(file, "--horizon", "2027-03-11")["after"] == 0


def test_a_trade_off_counts_people(tmp_path):
    file, options = FOLDER / "sheets/part-timer.csv", {"ideal": {None: 1, "Ann": 0.5}}
    write(read(file, **options), copy := tmp_path / "copy.json")
    expected = [hours(file, "--ideal", "1", "--ideal", f"Ann={each}")["after"] for each in (0.5, 1)]
    write(read(file, **options), book := tmp_path / "copy.xlsx")
    for problem in (read(file, **options), read(copy), read(book)):
        assert list(tradeoff(problem, [0.5, 1], resource="Ann")["hours"]) == expected


def test_check_answers_in_hours_and_dates(tmp_path):
    flags = [FOLDER / "sheets/part-timer.csv", "--ideal", "1", "--ideal", "Ann=0.5"]
    plan = data("solve", *flags, "-o", tmp_path / "result.json")["plan"]
    said = run("check", flags[0], tmp_path / "result.json", *flags[1:]).stdout
    assert "overtime falls from 12 hours to 4" in said
    assert plan["finish"]["after"][:10] in said
    assert "cost" not in said


def test_a_finish_that_today_pushes_is_not_as_before():
    result = solve(read(FOLDER / "sheets/replan.csv", today="2027-03-08"))
    assert "as before" not in str(result)
    assert "later than in the file" in str(result)


def test_a_mode_has_the_number_that_the_sheet_gave_it(tmp_path):
    options = {"ideal": 3, "horizon": 8, "start_date": "2027-03-01"}
    result = solve(read(FOLDER / "units/modes.csv", **options))
    assert result.to_dict()["plan"]["tasks"][0]["mode"] == str(result.modes["Weld"] + 1)
    shown = run("solve", FOLDER / "units/modes.csv", "--ideal", "3", "--horizon", "4", "--slot", "hour").stdout
    assert next(line for line in shown.splitlines() if line.strip().startswith("Weld ")).split()[1:4] == ["0", "4", "2"]


def test_the_period_that_is_named_is_the_one_that_was_used():
    problem = Problem(16, [Resource("Ann", 1, period=4)], [], calendar=Calendar("2027-03-01", "hour"))
    assert solve(problem).to_dict()["plan"]["per"] == "4 hours"


def test_the_load_has_dates():
    frame = solve(read(Path(__file__).parents[2] / "instances/kitchen.csv", horizon="2027-03-17", ideal=1)).load()
    assert str(frame["date"][5]) == "2027-03-08 08:00:00"


def test_figures_by_the_hour_across_a_change_of_the_clocks_are_refused():
    def figures(step):
        return pd.Series(1, pd.date_range("2027-03-27", periods=48, freq=step, tz="Europe/Berlin"))

    with pytest.raises(InputError, match="change of the clocks on 2027-03-28"):
        Resource("Ann", figures("h"))
    assert len(Resource("Ann", figures("D")).ideal) == len(Resource("Ann", figures("B")).ideal) == 48


def test_dates_in_a_time_zone_keep_their_place_across_a_change_of_the_clocks():
    starts = pd.DatetimeIndex(["2027-03-26 08:00", "2027-03-29 08:00"], tz="Europe/Berlin", name="Start")
    frame = pd.DataFrame({"Task": ["a", "b"], "Duration": "4 h", "Owner": "Ann"}, starts)
    problem = Problem.from_frame(frame, horizon=starts[1] + pd.Timedelta(hours=9))
    assert ([each.planned for each in problem.activities], problem.horizon) == ([0, 8], 16)
