import numpy as np
import pytest

from overload_sched import Activity, Problem, Resource, generate
from overload_sched.engines.board import Board, EngineError
from overload_sched.problem.numeric.indexed import Schedule

PAIR = Problem(3, [Resource("crew", 2, 4)], [Activity("a", 2, {"crew": 2}), Activity("b", 2, {"crew": 2})])
COSTS_TWO = Schedule([0, 1], [0, 0])


def test_a_schedule_that_fails_the_checker_never_gets_on_the_board():
    board = Board(PAIR, 10)
    with pytest.raises(EngineError, match="past the horizon"):
        board.offer(Schedule([0, 2], [0, 0]))
    assert board.result().status == "unknown"


def test_the_solve_ends_when_the_bound_meets_the_cost():
    board = Board(PAIR, 10)
    board.offer(COSTS_TWO)
    assert (board.done(), board.result().status) == (False, "feasible")
    board.raise_bound(2)
    assert (board.done(), board.result().status) == (True, "optimal")


@pytest.mark.parametrize("claim", [lambda board: board.raise_bound(3), Board.prove_infeasible])
def test_a_checked_schedule_overrules_a_false_proof_in_either_order(claim, forgiving):
    before, after = Board(PAIR, 10), Board(PAIR, 10)
    before.offer(COSTS_TWO)
    with pytest.raises(EngineError):
        claim(before)
    claim(after)
    after.offer(COSTS_TWO)
    assert before.result().status == after.result().status == "feasible"
    assert after.warnings


@pytest.mark.parametrize(("answer", "warnings"), [(12, 1), (True, 0), (np.True_, 0)])
def test_a_callback_that_ends_the_solve_by_accident_is_told_of(answer, warnings):
    board = Board(generate(), 100, on_improvement=lambda _: answer)
    board.raise_bound(1)
    assert board.done()
    assert sum("on_improvement returned 12" in each for each in board.warnings) == len(board.warnings) == warnings
