import random
from dataclasses import replace
from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from ortools.sat.python import cp_model

from overload_sched import Activity, Precedence, Problem, Resource, WorkingTime, check
from overload_sched.cpsat import compile_problem
from overload_sched.cpsat.search import Allowance
from overload_sched.engines.board import Board
from overload_sched.engines.cpsat import rounds, window
from overload_sched.engines.cpsat.steady import disturbance, move_little
from overload_sched.problem.numeric.indexed import Indexed
from tests.brute_force import assert_agrees, optimum, valid_placements
from tests.strategies import mixed_problem, mixed_problems

MIXED = mixed_problems(longest=6) | mixed_problems(choices=True, longest=5)


def numbered(board, starts, modes, chosen, _):
    left_out = [each.name for each in board.indexed.problem.activities if each.name not in starts]
    return board.indexed.numbered(starts, modes, chosen, left_out)


@pytest.mark.parametrize("choices", [False, True])
def test_every_encoding_and_the_compiled_model_agree_with_brute_force(choices, monkeypatch):
    for seed in range(100):
        problem = mixed_problem(seed, choices=choices, longest=6 - choices)
        truth, results = optimum(problem), [compile_problem(problem).solve(100, workers=1)]
        is_tall = any(amount > 100 for task in Indexed.of(problem).tasks for amount in task.resources().values())
        for encoding in ("counts", "step") if is_tall else ("counts", "step", "filler"):  # fillers would be slow
            monkeypatch.setattr(rounds, "choose_encoding", lambda *_, encoding=encoding: encoding)
            rounds.run(board := Board(problem, 100), 1)
            results.append(board.result())
        assert {(each.status, each.cost) for each in results} == {
            ("infeasible" if truth is None else "optimal", truth)
        }, seed


@settings(max_examples=30)
@given(MIXED)
def test_try_zero_finds_a_free_schedule_or_proves_that_there_is_none(problem):
    rounds.try_zero(board := Board(problem, 100), 1)
    assert (board.result().cost, board.bound) == ((0, 0) if optimum(problem) == 0 else (None, 1))


@settings(max_examples=25)
@given(MIXED, st.sampled_from([1, 2]))
def test_a_window_never_worsens_the_schedule(problem, tasks):
    worst = max(valid_placements(problem), key=lambda each: each[3].cost, default=None)
    if worst and worst[3].cost:
        board = Board(problem, 100)
        before = board.offer(numbered(board, *worst))
        assert window.resolve(board, random.Random(0), Allowance(board, None), 1, tasks) == board.best.cost <= before


@settings(max_examples=25)
@given(MIXED)
def test_the_compiled_cost_is_exact_when_it_is_maximised(problem):
    compiled, solver = compile_problem(problem), cp_model.CpSolver()
    compiled.model.maximize(compiled.cost)
    result = compiled.solve(100, workers=1, solver=solver)
    assert result.cost == max((verdict.cost for *_, verdict in valid_placements(problem)), default=None)
    if result.cost is not None:
        assert solver.value(compiled.cost) == Decimal(str(result.cost)) * compiled.cost_units
        assert {name for name, out in compiled.skipped.items() if solver.value(out)} == set(result.skipped)


@settings(max_examples=25)
@given(MIXED, st.randoms(use_true_random=True))
def test_moving_little_finds_the_least_disturbance_at_the_least_cost(problem, draw):
    planned = [replace(each, planned=draw.randint(0, 4), priority=draw.randint(-2, 2)) for each in problem.activities]
    problem = replace(problem, activities=planned)
    board, found = Board(problem, 100), list(valid_placements(problem))
    least = min((each[3].cost for each in found), default=None)
    if cheapest := [numbered(board, *each) for each in found if each[3].cost == least]:
        board.raise_bound(board.offer(cheapest[-1]))
        assert move_little(board, effort=10, seconds=100)
        assert board.result().cost == least
        assert disturbance(board.indexed, board.best.schedule) == min(
            disturbance(board.indexed, each) for each in cheapest
        )


def test_a_small_plan_on_an_hourly_grid_is_proved_with_little_effort():
    shifts = [(24 * day + first, 24 * day + first + 4) for day in range(5) for first in (8, 13)]
    times = {"office": WorkingTime(shifts, 168), "mornings": WorkingTime([(8, 9)], 24)}
    shares = [1, 0.5, 1, 0.3333]
    activities = [
        Activity(f"a{k}", 8 * (1 + k % 3), {"crew": shares[k % 4]}, working_time="office", start_times="mornings")
        for k in range(10)
    ]
    links = [Precedence(f"a{k}", f"a{k + 5}", lag=8, working_time="office") for k in range(4)]
    problem = Problem(300, [Resource("crew", list(times["office"].mask(300)))], activities, links, working_times=times)
    rounds.run(board := Board(problem, 100), 1, effort=1)
    result = board.result()
    assert (result.status, check(problem, result).cost) == ("optimal", result.cost)
    assert {start % 24 for start in result.starts.values()} == {8}


def test_a_team_is_not_listed_as_modes():
    people = [f"p{k}" for k in range(20)]
    jobs = [Activity(f"a{k}", 2, choices=[{"from": people, "count": 3}]) for k in range(7)]
    compiled = compile_problem(Problem(2, [Resource(name, 1) for name in people], jobs))
    assert len(compiled.model.proto.variables) < 1_140
    assert [len(choice) for choice in compiled.chosen["a0"]] == [20]


def test_those_who_cannot_fill_two_choices_at_once_prove_it_infeasible():
    job = Activity("lift", 1, choices=[{"from": ["Ann"]}, {"from": ["Ann"]}])
    problem = Problem(2, [Resource("Ann", 2)], [job])
    rounds.run(board := Board(problem, 100), 1)
    assert_agrees(board.result(), problem)
