"""The weekly cycle: frozen days, float, due dates, money, limits on overtime, levelling afresh, and scenarios."""

import json

import pytest

from overload_sched import InputError, read, scenarios, solve, tradeoff, write
from overload_sched.plans.steering import taking
from tests.test_cases import FOLDER, hours, run

CASES = FOLDER / "answers"


def plan(name, **options):
    return solve(read(CASES / name, **options)).to_dict()["plan"]


def test_nothing_moves_into_the_frozen_days():
    tasks = plan("fortnight.csv", freeze_until="2027-03-05")["tasks"]
    before = plan("fortnight.csv", max_moves=0)["tasks"]
    assert [each for each in tasks if each["start"] < "2027-03-06"] != []
    assert {k["id"]: k["start"] for k in tasks if k["start"] < "2027-03-06"} == {
        k["id"]: k["start"] for k in before if k["start"] < "2027-03-06"
    }


def test_float_is_that_of_the_links_and_dates_whatever_is_kept():
    floats = [each["float_days"] for each in plan("float.csv", keep_float=2)["tasks"]]
    assert sorted((each["before"], each["after"]) for each in floats) == [(0, 0), (3, 2), (3, 3)]


def test_the_headline_tells_of_late_tasks_and_lost_float():
    assert "1 task ends after a due date (--keep-due prevents that)." in solve(read(CASES / "due.csv")).headline
    assert solve(read(CASES / "week.csv")).headline.endswith("1 task loses all float.")


def test_the_least_money_heeds_the_tiers():
    result = solve(read(CASES / "week.csv", rate="100:2h,200", goal="money"))
    assert result.cost == 1400
    assert result.headline.startswith(
        "Optimal: the cost of overtime falls from 4,200 to 1,400, and no schedule costs less"
    )


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"goal": "money"}, "needs a rate for"),
        ({"rate": "130:2h,90"}, "may not fall"),
        ({"rate": {"Anne": 3}}, 'Did you mean "Ann"'),
        ({"max_overtime": "8h"}, "such as 2h/day"),
        ({"max_overtime": "2h/day", "per": "week"}, "do not fit a day"),
        ({"leave_out": "Wires"}, "no project or task"),
    ],
)
def test_senseless_options_are_refused(options, cause):
    with pytest.raises(InputError, match=cause):
        read(CASES / "week.csv", **options)


@pytest.mark.parametrize("per", [None, "week"])
def test_weeks_are_calendar_weeks_around_a_holiday(tmp_path, per):
    """Ann has five days of work in the four of the first week, and six in the second."""
    rows = [
        "Task,Owner,Start,Duration",
        "A,Ann,2027-03-02,3",
        "B,Ann,2027-03-02,2",
        "C,Ann,2027-03-08,5",
        "D,Ann,2027-03-08,1",
    ]
    (file := tmp_path / "plan.csv").write_text("\n".join(rows))
    options = {"holidays": "2027-03-03", "per": per, "max_moves": 0}
    assert solve(read(file, max_overtime="16h/week", **options)).status == "optimal"
    assert solve(read(file, max_overtime="7.5h/week", **options)).status == "infeasible"


def test_a_limit_on_overtime_is_saved_and_can_be_loosened(tmp_path):
    problem = read(CASES / "twelve-days.csv", max_overtime="Ann=4h/week")
    for suffix in (".json", ".xlsx"):
        write(problem, tmp_path / f"plan{suffix}")
        assert read(tmp_path / f"plan{suffix}").rules == problem.rules
    flags = [list(taking(problem, cure).flags()) for cure in solve(problem).cures]
    assert ["--max-overtime", "Ann=8h/week"] in flags
    assert (
        hours(CASES / "twelve-days.csv", "--max-overtime", "Ann=4h/week", "--max-overtime", "Ann=8h/week")["after"]
        == 16
    )


def test_a_smooth_plan_still_counts_its_overtime_and_a_placeholder_is_named():
    assert any("looks like a placeholder" in note for note in read(CASES / "no-capacity.csv").notes)
    result = solve(read(CASES / "no-capacity.csv"), goal="smooth")
    assert 'the peak falls from 12 to 4 for "Fitter"' in result.headline
    assert result.to_dict()["plan"]["overload_hours"] == {"before": 176, "after": 144}


def test_what_holds_the_overtime_is_named():
    [sentence] = plan("week.csv")["held_by"]
    assert '"Ann" has 48 hours of work that must fall from 2027-03-01 to 2027-03-05, and time for 40' in sentence
    assert "the deadline is 2027-03-05" in sentence


def test_more_moves_never_cost_more():
    frame = tradeoff(read(CASES / "pushes.csv"), [0, 1, 2, 3], moves=True)
    assert frame["hours"].tolist() == [32, 24, 8, 0]
    assert "One more move saves 8 hours" in run("tradeoff", CASES / "pushes.csv", "--moves").stdout


def test_scenarios_stand_side_by_side(tmp_path):
    asked = ["--scenario", "One more: --ideal Ann=2", "--scenario", "Later: --horizon=2027-03-08"]
    listed = json.loads(run("scenarios", CASES / "week.csv", *asked, "--json").stdout)
    assert [(k["name"], k["plan"]["overload_hours"]["after"]) for k in listed] == [
        ("As given", 8),
        ("One more", 0),
        ("Later", 0),
    ]
    done = run("scenarios", CASES / "week.csv", *asked, "--report", tmp_path / "all.html")
    assert '"Later" saves 8 hours.' in done.stdout
    assert "One more" in (tmp_path / "all.html").read_text()
    assert 'scenario "Bad"' in run("scenarios", CASES / "week.csv", "--scenario", "Bad: --idael 2").stderr


def test_a_plan_is_solved_with_and_without_some_of_its_work():
    results = scenarios(CASES / "week.csv", {"Without": {"leave_out": "Wire"}})
    assert [each.cost for each in results.values()] == [1, 0]
    assert len({each.problem.horizon for each in results.values()}) == 1


@pytest.mark.parametrize("suffix", [".xer", ".pmxml", ".xml"])
def test_levelling_afresh_lifts_our_constraints_and_no_others(one_jvm, shared, tmp_path, suffix):
    source, ours = shared / "files" / "primavera" / "ozb.xer", tmp_path / f"levelled{suffix}"
    own = {"ideal": 1}
    write(solve(read(source, **own)), ours)
    write(read(source, **own), plain := tmp_path / f"plain{suffix}")
    before, held, lifted = (
        read(file, **own, relevel=afresh) for file, afresh in ((plain, False), (ours, False), (ours, True))
    )
    assert any("--relevel lifts them" in note for note in held.notes)
    assert [k.release for k in held.activities] != [k.release for k in before.activities]
    assert [k.release for k in lifted.activities] == [k.release for k in before.activities]
    assert [k.planned for k in lifted.activities] == [k.planned for k in held.activities]
    write(solve(lifted), again := tmp_path / f"again{suffix}")
    assert [k.release for k in read(again, **own, relevel=True).activities] == [k.release for k in before.activities]
