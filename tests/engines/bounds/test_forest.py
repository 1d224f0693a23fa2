import math
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from benchmarks import cases
from benchmarks.peers import starts
from overload_sched import Activity, Problem, Resource
from overload_sched.engines import compiled
from overload_sched.engines.bounds.forest import ascent
from overload_sched.engines.bounds.forest.ascent import Ascent
from overload_sched.problem.numeric.indexed import Indexed
from tests.brute_force import optimum
from tests.engines.large import chains, narrowed, side_by_side
from tests.strategies import decided_problems, mixed_problems, tiny_problems


def bound_of(problem, seconds):
    board = narrowed(problem)
    list(Ascent(board.indexed, compiled.load("bounds.forest"), board.raise_bound, seconds).run())
    return board.result().lower_bound


@pytest.mark.parametrize("is_coarse", [False, True])
def test_no_bound_exceeds_the_optimum_and_many_meet_it(is_coarse, monkeypatch):
    monkeypatch.setattr(ascent, "SETTINGS", ascent.SETTINGS._replace(most=50, starts_a_second=1 if is_coarse else 1e6))
    monkeypatch.setattr("overload_sched.engines.bounds.forest.encode._STARTS_A_TASK", 0.1)
    monkeypatch.setattr("overload_sched.engines.bounds.forest.encode._THRIFT", 0)
    met = []

    @settings(max_examples=150)
    @given(st.one_of(tiny_problems(), mixed_problems(), mixed_problems(choices=True), decided_problems()))
    def compare(problem):
        assume((truth := optimum(problem)) is not None)
        bound = bound_of(problem, 1)
        assert bound <= truth
        met.extend([bound == truth] * (truth > 0))

    compare()
    assert sum(met) > (0.1 if is_coarse else 0.3) * len(met)


def test_hundreds_of_tasks_stay_below_the_sum_of_their_parts_optima():
    problem, truth = side_by_side(110)
    assert 0.4 * truth < bound_of(problem, 0.5) <= truth


@pytest.mark.parametrize("largest_tree", [10**6, 1])
def test_it_nears_the_linear_relaxation_with_links_in_trees_or_priced(largest_tree, monkeypatch):
    monkeypatch.setattr("overload_sched.engines.bounds.forest.encode._LARGEST_TREE", largest_tree)
    problem = chains(20, horizon=80, capacity=4)
    relaxation = starts.relaxation(problem)
    assert 0.95 * relaxation < bound_of(problem, 1) <= math.ceil(relaxation)


def test_on_the_large_plans_it_nears_the_known_bound_and_passes_no_known_schedule(shared):
    for case in cases.large_plans():
        assert 0.97 * cases.large_bounds()[case.name] <= bound_of(case.problem, 1.5) <= case.reference


@settings(max_examples=150)
@given(st.one_of(tiny_problems(), mixed_problems()), st.booleans(), st.integers(0, 999))
def test_any_prices_bound_a_square(problem, is_smooth, seed):
    assume(all(max(each.weight) < 10**6 and max(each.ceiling) < 10**4 for each in Indexed.of(problem).resources))
    squared = [replace(each, penalty="quadratic", **({"ideal": 0} if is_smooth else {})) for each in problem.resources]
    assume((truth := optimum(problem := replace(problem, resources=squared, rules=[]))) is not None)
    board = narrowed(problem)
    climb = Ascent(board.indexed, compiled.load("bounds.forest"), board.raise_bound, 1)
    for most in (0.5, 1, 2, 4):
        climb.prices.mean[:] = np.random.default_rng(seed).uniform(most / 2, most, len(climb.prices.mean))
        list(climb._take_bound())
    assert board.result().lower_bound <= truth


def test_a_tall_task_pays_its_own_square_wherever_it_goes():
    problem = Problem(40, [Resource("crew", 0, penalty="quadratic")], [Activity("lift", 2, {"crew": 9})])
    assert bound_of(problem, 0.1) == 2 * 9**2
