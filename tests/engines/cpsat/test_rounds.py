import csv
import random
import subprocess
import sys
import threading
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Precedence, Problem, Resource, generate, read, rules
from overload_sched.cpsat import sizing
from overload_sched.cpsat.search import Allowance
from overload_sched.engines.board import Board
from overload_sched.engines.cpsat import rounds, window
from tests.brute_force import assert_agrees, optimum, valid_schedules
from tests.strategies import tiny_problems

ENCODINGS = st.sampled_from(["counts", "step", "filler"])


def solved(problem, workers=1, seed=0, **limits):
    board = Board(problem, 100, seed)
    rounds.run(board, workers, **limits)
    return board.result()


def board_with(problem, starts, modes):
    board = Board(problem, 100)
    board.offer(board.indexed.numbered(starts, modes))
    return board


@settings(max_examples=150)
@given(tiny_problems(), ENCODINGS)
def test_every_encoding_agrees_with_brute_force(problem, encoding):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(rounds, "choose_encoding", lambda *_: encoding)
        assert_agrees(solved(problem), problem)


@settings(max_examples=30)
@given(tiny_problems())
def test_several_workers_agree_with_brute_force(problem):
    assert_agrees(solved(problem, workers=2), problem)


@settings(max_examples=60)
@given(tiny_problems(), ENCODINGS, st.booleans())
def test_it_goes_on_from_the_schedule_and_the_bound_on_the_board(problem, encoding, is_best):
    schedules = sorted(valid_schedules(problem), key=lambda each: each[2].cost)
    if schedules:
        board = board_with(problem, *schedules[0 if is_best else -1][:2])
        board.raise_bound(schedules[0][2].cost // 2)
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(rounds, "choose_encoding", lambda *_: encoding)
            rounds.run(board, 1)
        assert (board.result().status, board.result().cost) == ("optimal", schedules[0][2].cost)


@settings(max_examples=100)
@given(tiny_problems())
def test_try_zero_finds_a_free_schedule_or_proves_that_there_is_none(problem):
    board = Board(problem, 100)
    rounds.try_zero(board, 1)
    assert (board.result().cost, board.bound) == ((0, 0) if optimum(problem) == 0 else (None, 1))


@settings(max_examples=60)
@given(tiny_problems(), st.sampled_from([1, 2, 9]))
def test_a_window_never_worsens_the_schedule_and_a_whole_one_is_optimal(problem, tasks):
    schedules = sorted(valid_schedules(problem), key=lambda each: each[2].cost)
    if schedules and schedules[-1][2].cost:  # a cost of 0 ends the solve
        board, worst = board_with(problem, *schedules[-1][:2]), schedules[-1][2].cost
        assert window.resolve(board, random.Random(0), Allowance(board, None), 1, tasks) == board.best.cost
        assert board.best.cost <= (schedules[0][2].cost if tasks == 9 else worst)


def test_weeks_above_the_energy_bound_and_past_the_rules_are_closed(shared):
    with (shared / "benchmarks" / "weeks.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["week"] in ("2", "5", "19", "28", "53")]
    for row in rows:
        shapes = [map(int, task.split("x")) for task in row["tasks"].split()]
        activities = [Activity(f"a{k}", duration, {"crew": demand}) for k, (duration, demand) in enumerate(shapes)]
        result = solved(Problem(35, [Resource("crew", 3, 7)], activities, rules="paper"), effort=5)
        assert (result.status, str(result.cost or "")) == (row["status"], row["cost"])


@pytest.mark.parametrize(("horizon", "expected"), [(43, (0, 0)), (42, (None, 1))])
def test_a_project_is_free_at_its_makespan_and_not_before(shared, horizon, expected):
    board = Board(read(shared / "psplib" / "j30" / "j30_1_1.rcp", horizon=horizon), 100)
    rounds.try_zero(board, 1)
    assert (board.result().cost, board.bound) == expected


@pytest.mark.parametrize("encoding", ["counts", "step"])
def test_costs_too_large_for_a_float_are_exact(encoding, monkeypatch):
    monkeypatch.setattr(rounds, "choose_encoding", lambda *_: encoding)
    crew = Resource("crew", 10**8 - 1, weight=[10**8 + 1, 10**8, 10**8 + 2])
    activities = [Activity(name, 1, {"crew": 5 * 10**8 + k}) for k, name in enumerate("abcd")]
    problem = Problem(3, [crew], activities, [Precedence("a", "b", cost=1)])
    assert_agrees(solved(problem), problem)


@pytest.mark.parametrize("measure", ["deviation", "spread"])
def test_large_squares_and_balances_do_not_overflow(measure):
    activities = [Activity(name, 1, {"crew": 10**7 + k}) for k, name in enumerate("abc")]
    problem = Problem(3, [Resource("crew", 1, penalty="quadratic")], activities, rules=rules.Balance(1, measure, 10**9))
    assert_agrees(solved(problem), problem)


def test_a_model_too_large_for_the_time_is_solved_in_windows(monkeypatch):
    monkeypatch.setattr(rounds, "choose_encoding", lambda *_: None)
    problem = generate(rules=[], seed=1)
    first, later = solved(problem, effort=0.01), solved(problem, effort=0.5)
    assert later.cost < first.cost


def test_one_worker_repeats_itself_for_any_seed():
    problem = replace(generate(12, 14, rules=[]), precedences=[Precedence(f"a{k}", f"a{k + 6}") for k in range(1, 7)])
    first, second = (solved(problem, seed=-(10**30), effort=0.2) for _ in range(2))
    assert first.cost is not None
    assert (first.starts, first.nodes) == (second.starts, second.nodes)


def test_nothing_is_done_after_a_stop():
    stop = threading.Event()
    stop.set()
    board = Board(generate(), 100, stop=stop)
    rounds.run(board, 1)
    assert (board.result().status, board.nodes) == ("unknown", 0)


def test_a_week_is_worthwhile_and_ten_years_are_not():
    assert sizing.is_worthwhile(Board(generate(), 1).indexed, 1)
    assert not sizing.is_worthwhile(Board(generate(12_500, 17_500), 1).indexed, 10)


def test_asking_whether_it_is_worthwhile_does_not_load_or_tools():
    script = "import sys, overload_sched.cpsat.sizing, overload_sched.explain; sys.exit('ortools' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
