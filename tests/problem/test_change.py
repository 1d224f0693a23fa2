import json

from overload_sched.problem.check import change
from overload_sched.problem.model.problem import Activity, Mode, Precedence, Problem, Resource
from overload_sched.problem.result import Result

CREW = [Resource("crew", 1)]


def summary(problem, **starts):
    return change.summary(Result(problem=problem, status="feasible" if starts else "unknown", starts=starts))


def job(name, duration=2, **fields):
    return Activity(name, duration, {"crew": 1}, **fields)


def test_there_is_no_present_plan_without_planned_starts():
    assert summary(Problem(4, CREW, [job("a"), job("b", start=0)]), a=2, b=0) is None


def test_the_present_plan_is_judged_and_the_moves_are_listed():
    problem = Problem(6, CREW, [job("a", planned=1), job("b", planned=1), job("c", planned=4)])
    assert json.loads(json.dumps(summary(problem, a=0, b=2, c=4))) == {
        "valid": True,
        "cost": 2,
        "finish": 6,
        "total_overload": {"crew": 2},
        "breaches": [],
        "moved": {"a": -1, "b": 1},
    }


def test_overload_past_the_horizon_counts_and_the_plan_is_not_valid():
    before = summary(Problem(4, CREW, [job("a", planned=3), job("b", planned=3)]), a=0, b=2)
    assert (before["valid"], before["total_overload"], before["finish"]) == (False, {"crew": 2}, 5)
    assert "past the horizon" in before["breaches"][0]


def test_a_plan_past_the_stated_limits_is_still_judged():
    assert not summary(Problem(4, CREW, [job("a", planned=10**9)]), a=0)["valid"]


def test_a_new_activity_is_left_out_and_named_while_a_pinned_one_counts():
    problem = Problem(6, CREW, [job("a", planned=0), job("pinned", start=1), job("new")], [Precedence("a", "new")])
    before = summary(problem, a=0, pinned=1, new=4)
    assert (before["total_overload"], before["moved"]) == ({"crew": 1}, {})
    assert before["breaches"] == ['"new" has no planned start.']


def test_an_activity_with_modes_is_planned_in_its_first():
    activity = Activity("a", modes=[Mode(1, {"crew": 3}), Mode(3, {"crew": 1})], planned=0)
    assert summary(Problem(4, CREW, [activity]), a=0)["total_overload"] == {"crew": 2}


def test_with_no_schedule_nothing_has_moved():
    assert summary(Problem(4, CREW, [job("a", planned=1)]))["moved"] == {}
