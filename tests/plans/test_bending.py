"""Work that bends, from a planner's list to what they are shown and handed."""

import json

import pytest

from overload_sched import check, read, scenarios, solve, write
from overload_sched.cpsat import compile_problem
from tests.test_cases import FOLDER, run

TEAM = """ID,Task,Assigned to,Work,Start,Due
1,Copy,Bo,24h,2027-03-01,2027-03-12
2,Report,Bo,60h,2027-03-01,2027-03-10
"""
INTERRUPTED = FOLDER / "work/interrupted.csv"


@pytest.fixture
def team(tmp_path):
    (path := tmp_path / "team.csv").write_text(TEAM)
    return path


def overtime(result):
    return result.to_dict()["plan"]["overload_hours"]["after"]


def test_the_work_that_its_dates_force_is_the_reason_for_the_overtime(team):
    assert solve(read(team, flexible=True)).to_dict()["plan"]["held_by"] == [
        '"Bo" has 68 hours of work that must fall from 2027-03-01 to 2027-03-10, and time for 64. That is "Report" (2) '
        'and "Copy" (1), held there as "Report" (2) must finish by 2027-03-10 and the deadline is 2027-03-12.'
    ]


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
def test_a_converted_plan_keeps_its_efforts(team, suffix):
    write(read(team, flexible=True), copy := team.with_suffix(suffix))
    assert overtime(solve(read(copy))) == 4


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_a_written_schedule_keeps_its_paces_and_pieces(team, suffix):
    for plan, flags, hours in ((team, ["--flexible"], 4), (INTERRUPTED, ["--split", "1"], 0)):
        answer = team.with_name(f"answer{suffix}")
        run("solve", plan, *flags, "--output", answer)
        assert f"hours to {hours}." in run("check", plan, answer, *flags).stdout


def test_a_pause_is_drawn_in_the_terminal():
    assert "■■─■■" in run("solve", INTERRUPTED, "--split", "1").stdout


def test_scenarios_and_curves_take_work_that_bends(team):
    results = scenarios(team, {"Any pace": {"flexible": True}, "Alone": {"flexible": True, "leave_out": ["Copy"]}})
    assert (overtime(results["Any pace"]), overtime(results["Alone"])) == (4, 0)
    curve = run("tradeoff", team, "--flexible").stdout
    assert "By 2027-03-12 the least overtime is 4 hours. One more day saves nothing." in curve
    assert all(each["efforts"] for each in json.loads(run("tradeoff", team, "--flexible", "--json").stdout)["points"])


def test_a_compiled_model_gives_the_pieces():
    problem = read(INTERRUPTED, split=1)
    result = compile_problem(problem).solve(workers=1)
    assert list(result.pieces.values()) == [[[0, 2], [3, 5]]]
    assert check(problem, result.starts, pieces=result.pieces).cost == 0
