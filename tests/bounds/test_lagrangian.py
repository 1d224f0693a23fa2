from itertools import islice

import pytest
from hypothesis import assume, given, settings

from overload_sched import Activity, Precedence, Problem, Resource, compiled
from overload_sched.bounds.lagrangian import Lagrangian
from overload_sched.problem.timing import link_windows
from overload_sched.solving.board import Board
from tests.brute_force import optimum
from tests.strategies import mixed_problems, tiny_problems


def bounds_of(problem):
    """The bound after each stage."""
    board = Board(problem, 60)
    board.indexed = board.indexed.within(link_windows(board.indexed))
    lagrangian, bounds = Lagrangian(board.indexed, compiled.load("bounds"), board.raise_bound), []
    for stage in (lagrangian.price_capacity, lagrangian.price_sets):
        list(islice(stage(), 60))
        bounds.append(board.indexed.figure(board.bound))
    return bounds


@pytest.mark.parametrize(
    ("problems", "share"),
    [
        (tiny_problems(rich=False), 0.7),
        (tiny_problems(), 0.7),
        (mixed_problems(), 0.6),
        (mixed_problems(choices=True), 0.35),
    ],
)
def test_no_bound_exceeds_the_optimum_and_most_meet_it(problems, share):
    met = []

    @settings(max_examples=200)
    @given(problems)
    def compare(problem):
        truth = optimum(problem)
        assume(truth is not None)
        bound = max(bounds_of(problem))
        assert bound <= truth
        met.append(bound == truth)

    compare()
    assert sum(met) > share * len(met)


def test_sets_see_capacity_that_cannot_be_filled():
    twos = [Activity(f"a{k}", 2, {"crew": 2}) for k in range(6)]
    assert bounds_of(Problem(8, [Resource("crew", 3)], twos)) == [0, 4]


def test_capacity_prices_see_the_links_and_the_square():
    work = [Activity(name, 2, {"crew": 4}) for name in "ab"]
    links = [Precedence("wait", "a"), Precedence("wait", "b")]
    problem = Problem(6, [Resource("crew", 2, penalty="quadratic")], [*work, Activity("wait", 2)], links)
    assert bounds_of(problem)[0] == 16
