from itertools import islice

import pytest
from hypothesis import assume, given, settings

from overload_sched import Activity, Precedence, Problem, Resource, compiled
from overload_sched.bounds.lagrangian import Lagrangian
from overload_sched.problem.timing import link_windows
from overload_sched.solving.board import Board
from tests.brute_force import optimum
from tests.strategies import tiny_problems


def bounds_of(problem):
    """The bound after each stage."""
    board = Board(problem, 60)
    board.indexed = board.indexed.within(link_windows(board.indexed))
    lagrangian, bounds = Lagrangian(board, compiled.load("bounds")), []
    for stage in (lagrangian.price_capacity, lagrangian.price_sets):
        list(islice(stage(), 60))
        bounds.append(board.bound)
    return bounds


@pytest.mark.parametrize("rich", [True, False])
def test_no_bound_exceeds_the_optimum_and_most_meet_it(rich):
    met = []

    @settings(max_examples=300)
    @given(tiny_problems(rich=rich))
    def compare(problem):
        truth = optimum(problem)
        assume(truth is not None)
        bound = max(bounds_of(problem))
        assert bound <= truth
        met.append(bound == truth)

    compare()
    assert sum(met) > 0.7 * len(met)


def test_sets_see_capacity_that_cannot_be_filled():
    twos = [Activity(f"a{k}", 2, {"crew": 2}) for k in range(6)]
    assert bounds_of(Problem(8, [Resource("crew", 3)], twos)) == [0, 4]


def test_capacity_prices_see_the_links_and_the_square():
    work = [Activity(name, 2, {"crew": 4}) for name in "ab"]
    links = [Precedence("wait", "a"), Precedence("wait", "b")]
    problem = Problem(6, [Resource("crew", 2, penalty="quadratic")], [*work, Activity("wait", 2)], links)
    assert bounds_of(problem)[0] == 16
