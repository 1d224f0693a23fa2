"""Every first so many moves are valid and save what they promise."""

import json
import random
from dataclasses import replace

import openpyxl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from overload_sched import Calendar, InputError, apply, check, read, solve
from overload_sched.formats.verdict import Judgement
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.plans.model.question import Question
from tests.brute_force import valid_placements
from tests.plans.drawn import task_lists, tool_plans
from tests.plans.made import lowered
from tests.strategies import decided_problem
from tests.test_cases import FOLDER, hours, run

PUSHES = FOLDER / "answers" / "pushes.csv"


def assert_promises_hold(result):
    outcome, plan = Outcome.of(result), result.to_dict()["plan"]
    listed = [task for move in plan["moves"] for task in move["tasks"]]
    assert len(listed) == len(set(listed))
    assert {row.id for row in outcome.tasks if row.moved} <= set(listed)
    left, was_valid, cost = plan["overload_hours"]["before"], result.to_dict()["before"]["valid"], None
    for count in range(len(plan["moves"]) + 1):
        judged = Judgement(result.problem, outcome.moves.placement(range(count)))
        if count:
            left -= plan["moves"][count - 1]["saves_hours"]
            assert not was_valid or len(plan["moves"]) == 1 or judged.outcome.after.verdict.cost < cost
        assert judged.verdict.valid or not was_valid
        assert judged.outcome.after.total == pytest.approx(left, abs=0.01)
        cost = judged.outcome.after.verdict.cost
    assert left == pytest.approx(plan["overload_hours"]["after"], abs=0.01)


@settings(max_examples=40)
@given(task_lists(), st.sampled_from([[], ["--max-overtime", "8h/day"], ["--goal", "smooth"], ["--per", "week"]]))
def test_of_a_task_list(tmp_path_factory, listed, more):
    (file := tmp_path_factory.mktemp("plan") / "plan.csv").write_text(listed[0])
    result = solve(read(file, **Question.typed(" ".join(listed[1] + more))), workers=1, explain=False)
    assume(result.cost is not None)
    assert_promises_hold(result)


@settings(max_examples=60)
@given(tool_plans(most=8))
def test_of_a_plan_with_summaries(plan):
    assert_promises_hold(solve(lowered(plan), 20, 1, engine="cpsat"))


@settings(max_examples=60)
@given(st.integers(0, 2**32))
def test_from_any_valid_schedule_of_a_problem_with_every_field(seed):
    problem = replace(
        decided_problem(seed, most_activities=4, longest=5), max_moves=None, calendar=Calendar("2027-03-01")
    )
    usual = [
        starts
        for starts, modes, chosen, _ in valid_placements(problem)
        if len(starts) == len(problem.activities) and not any(modes.values())
        if all(list(map(list, chosen.get(each.name, []))) == each.team() for each in problem.activities)
    ]
    assume(usual)
    starts = random.Random(seed).choice(usual)
    planned = [replace(each, planned=starts[each.name]) for each in problem.activities]
    assert_promises_hold(solve(replace(problem, activities=planned), workers=1, engine="cpsat"))


def test_a_move_names_who_it_waits_for_and_what_it_pushes():
    first, second = solve(read(PUSHES)).to_dict()["plan"]["moves"]
    assert (len(first["tasks"]), first["saves_hours"], first["relieves"]) == (2, 24, ["Ann"])
    assert "waits for Ann, who has" in first["reason"]
    assert "It pushes" in first["reason"]
    assert (second["saves_hours"], second["relieves"]) == (8, ["Bo"])


def test_some_moves_are_written_into_the_planners_list(tmp_path):
    run("solve", PUSHES, "-o", result := tmp_path / "result.json")
    done = run("apply", PUSHES, result, "--moves", "2", "-o", out := tmp_path / "out.csv")
    assert "Took 1 move (2), saving 8 hours." in done.stdout
    assert out.read_text().splitlines()[0] == PUSHES.read_text().splitlines()[0]
    assert hours(out)["before"] == 24
    assert json.loads(run("apply", PUSHES, result, "--json").stdout)["plan"]["overload_hours"]["after"] == 0
    assert "there is no move 3" in run("apply", PUSHES, result, "--moves", "1-3").stderr
    assert "give the same here" in run("apply", PUSHES, result, "--ideal", "Ann=2").stderr


@pytest.mark.parametrize(("marks", "after"), [(["yes", None], 8), ([None, "x"], 24), (["no", None], 24)])
def test_the_workbook_says_which_are_accepted(tmp_path, marks, after):
    run("solve", PUSHES, "-o", result := tmp_path / "result.xlsx")
    book = openpyxl.load_workbook(result)
    book["Moves"]["B2"], book["Moves"]["B3"] = marks
    book.save(result)
    assert json.loads(run("apply", PUSHES, result, "--json").stdout)["plan"]["overload_hours"]["after"] == after


def test_a_move_brings_the_one_that_it_needs(tmp_path):
    rows = ["ID,Task,Owner,Start,Duration,Predecessors,Pinned"]
    rows += ["1,Dig,Ann,2027-03-01,1,,", "2,Pour,Bo,2027-03-02,1,1,", "3,Call,Ann,2027-03-01,1,,yes"]
    (file := tmp_path / "plan.csv").write_text("\n".join([*rows, "4,Visit,Bo,2027-03-02,1,,yes"]))
    result = solve(read(file, horizon="2027-03-03"))
    assert [each["tasks"] for each in result.to_dict()["plan"]["moves"]] == [["2"], ["1"]]
    taken = apply(result, [2])
    assert check(result.problem, taken).cost == 0
    assert taken.warnings == ["Move 1 had to come too, as those chosen need that."]
    with pytest.raises(InputError, match="there is no move 5"):
        apply(result, [5])
