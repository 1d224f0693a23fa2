"""Tiers, few moves, budgets and work that bends: their meaning, and every engine against brute force."""

import pytest
from hypothesis import given, settings

from overload_sched import Activity, InputError, Problem, Resource, check, read, solve, write
from tests.brute_force import assert_agrees, optimum
from tests.strategies import bent_problems, decided_problems


def crowd(*heights, **fields):
    activities = [Activity(f"a{k}", 1, {"Ann": height}, planned=0) for k, height in enumerate(heights)]
    return Problem(3, [Resource("Ann", 8, weight=2, tiers=[[2, 1.5], [None, 2.2]])], activities, **fields)


@pytest.mark.parametrize(("load", "cost"), [(8, 0), (9, 3), (10, 6), (13, 19.2)])
def test_each_band_of_overload_has_its_price(load, cost):
    assert check(crowd(load), {"a0": 0}).cost == cost


def test_a_move_too_many_is_a_breach():
    verdict = check(crowd(8, 8, 8, max_moves=1), {"a0": 0, "a1": 1, "a2": 2})
    assert verdict.breaches == ("2 tasks have left the present plan, and at most 1 may.",)


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"tiers": [[2, 3], [None, 1]]}, "may not fall"),
        ({"tiers": [[2, 1]]}, "the last tier"),
        ({"tiers": [[0, 1], [None, 1]]}, "above 0"),
        ({"tiers": []}, "must be a list"),
        ({"tiers": [[None, 1]], "penalty": "quadratic"}, "one or the other"),
    ],
)
def test_senseless_tiers_are_refused(fields, cause):
    with pytest.raises(InputError, match=cause):
        Resource("Ann", 8, **fields)


def test_they_are_saved_as_format_3(tmp_path):
    write(problem := crowd(8, 8, max_moves=1), tmp_path / "plan.json")
    assert '"format": 3' in (tmp_path / "plan.json").read_text()
    assert read(tmp_path / "plan.json") == problem


def test_the_cure_for_too_few_moves_is_more():
    activities = [Activity(f"a{k}", 1, {"Ann": 1}, planned=0) for k in range(3)]
    result = solve(Problem(3, [Resource("Ann", 1, 1)], activities, max_moves=1))
    assert "At most 1 task may move." in result.conflict
    assert any(each.startswith("Let 2 tasks move") for each in result.suggestions)


@pytest.mark.parametrize("engine", ["auto", "cpsat", "native"])
@settings(max_examples=250)
@given(decided_problems() | bent_problems())
def test_an_engine_agrees_with_brute_force(engine, problem):
    assert_agrees(solve(problem, engine=engine, workers=1, explain=False), problem)


@settings(max_examples=60)
@given(decided_problems())
def test_the_annealer_finds_the_optimum(problem):
    if (truth := optimum(problem)) is not None:
        result = solve(problem, engine="local", workers=1, on_improvement=lambda found: found.cost == truth)
        assert result.cost == truth
