import json
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, InputError, Problem, Resource, read, rules, solve, tradeoff, write
from overload_sched.cli import program
from tests.brute_force import valid_placements
from tests.strategies import mixed_problems

JOBS = [Activity(name, 2, {"crew": 2}, planned=0, move_cost=9) for name in "abc"]
TIGHT = Problem(3, [Resource("crew", 2, 6, weight=[1, 2.5, 1])], JOBS)


def compulsory(problem):
    return replace(problem, activities=[replace(each, skip_cost=None) for each in problem.activities])


@settings(max_examples=30)
@given(mixed_problems(choices=True, longest=5))
def test_the_peak_is_each_largest_weight_times_the_highest_overload(problem):
    def hired(verdict):
        weights = [each.weight if isinstance(each.weight, tuple) else [each.weight] for each in problem.resources]
        return sum(max(weight) * max(over) for weight, over in zip(weights, verdict.overload.values(), strict=True))

    truth = min((hired(verdict) for *_, verdict in valid_placements(compulsory(problem))), default=None)
    result = solve(problem, 100, 1, engine="cpsat", goal="peak", explain=False)
    assert result.cost == (None if truth is None else pytest.approx(truth))


@settings(max_examples=30)
@given(mixed_problems(choices=True, longest=5))
def test_the_finish_is_the_last_end_of_the_earliest_schedule_without_overload(problem):
    ends = [
        max(problem.end(each, starts[each.name], modes.get(each.name, 0)) for each in problem.activities)
        for starts, modes, _, verdict in valid_placements(replace(compulsory(problem), rules=()))
        if not any(map(any, verdict.overload.values()))
    ]
    result = solve(problem, 100, 1, engine="cpsat", goal="finish", explain=False)
    assert result.status in ("optimal", "infeasible")
    if all(problem.horizon % each.period == 0 for each in problem.resources):  # a period that was cut short grows
        assert result.cost == min(ends) if ends else result.cost is None or result.cost > problem.horizon


def test_the_finish_passes_the_files_horizon_and_ignores_its_max(tmp_path):
    write(TIGHT, file := tmp_path / "plan.json")
    assert (solve(TIGHT, goal="finish").cost, solve(read(file, goal="finish")).cost) == (6, 6)
    assert solve(read(file, horizon=5, goal="finish"), explain=False).status == "infeasible"
    said = read(file, goal="finish").notes
    assert list(said) == solve(TIGHT, goal="finish").warnings
    assert [words for words in ("max is set aside", "horizon of 3 is set aside") if words not in " ".join(said)] == []
    assert solve(TIGHT, goal="finish", keep_horizon=True, explain=False).status == "infeasible"


@pytest.mark.parametrize(("limits", "finish"), [([], 4), ([rules.MaxConsecutive(1)], 5)])
def test_a_max_that_is_given_allows_overload_within_the_rules(tmp_path, limits, finish):
    write(TIGHT, file := tmp_path / "plan.json")
    options = {"maximum": 4, "rules": limits}
    problem = read(file, **options)
    assert (
        solve(read(file, goal="finish", **options)).cost == solve(problem, goal="finish", keep_max=True).cost == finish
    )
    assert solve(problem, goal="finish").cost == solve(replace(problem, origin=None), goal="finish").cost == 6


def test_the_finish_needs_no_horizon_and_check_judges_it(tmp_path):
    jobs = [{"name": name, "duration": 2, "choices": [{"from": ["Ann", "Bo"]}]} for name in "abc"]
    people = [{"name": name, "ideal": 1} for name in ("Ann", "Bo")]
    (file := tmp_path / "plan.json").write_text(json.dumps({"resources": people, "activities": jobs}))
    out = str(tmp_path / "out.json")
    assert (
        "finishes at 4" in CliRunner().invoke(program, ["solve", str(file), "--goal", "finish", "--output", out]).stdout
    )
    verdict = json.loads(CliRunner().invoke(program, ["check", str(file), out, "--goal", "finish", "--json"]).stdout)
    assert (verdict["valid"], verdict["cost"], verdict["format"]) == (True, 4, 2)


def test_a_trade_off_gives_the_finish_for_each_crew(tmp_path):
    write(TIGHT, file := tmp_path / "plan.json")
    curve = tradeoff(read(file, goal="finish", ideal=4), [1.5, 2, 4, 6], resource="crew", workers=1)
    assert curve.cost.fillna(0).tolist() == [0, 6, 4, 2]


def test_a_goal_is_one_of_three_and_is_set_once(tmp_path):
    with pytest.raises(InputError, match='Did you mean "finish"'):
        solve(TIGHT, goal="finnish")
    with pytest.raises(InputError, match="Read it again"):
        solve(solve(TIGHT, goal="peak").problem, goal="finish")


@settings(max_examples=40)
@given(mixed_problems(choices=True, longest=5), st.sampled_from(["peak", "finish"]))
def test_among_equal_answers_to_a_goal_the_one_with_least_overload_is_taken(problem, goal):
    result = solve(problem, 100, 1, engine="cpsat", goal=goal, keep_max=True, keep_horizon=True, explain=False)

    def peaks(overload):
        return [max(each) for each in overload.values()]

    ties = [
        sum(map(sum, verdict.overload.values()))
        for *_, verdict in valid_placements(result.problem)
        if verdict.cost == result.cost and (goal == "finish" or peaks(verdict.overload) == peaks(result.overload))
    ]
    assert sum(map(sum, result.overload.values())) <= min(ties, default=0) + 1e-9


def test_a_capacity_that_ends_on_a_day_off_goes_on_by_its_pattern():
    file = Path(__file__).parents[1] / "cases/limits/finish-weekend.json"
    assert solve(read(file, goal="finish")).cost == solve(read(file), goal="finish").cost == 8
    assert read(file, horizon=9).resources[0].ideal == (1, 1, 1, 1, 1, 0, 0, 1, 1)


def test_a_capacity_that_ends_for_good_is_named_as_the_cause():
    problem = Problem(4, [Resource("Ann", [1, 1, 0, 0])], [Activity(name, 2, {"Ann": 1}) for name in "ab"])
    result = solve(problem, goal="finish", explain=False)
    assert result.status == "infeasible"
    assert '"Ann", whose capacity ends at 0' in result.warnings[-1]
