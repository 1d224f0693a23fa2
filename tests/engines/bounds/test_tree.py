import random
from dataclasses import replace
from itertools import islice

import pytest
from hypothesis import assume, given, settings

from overload_sched import Activity, Precedence, Problem, Resource, generate, read, rules, solve
from overload_sched.engines import compiled
from overload_sched.engines.board import Board
from overload_sched.engines.bounds.lagrangian import Lagrangian
from overload_sched.engines.bounds.tree import encode
from overload_sched.engines.bounds.tree.scope import is_searchable, leaves_nothing_out
from overload_sched.engines.bounds.tree.search import TreeSearch
from overload_sched.problem.numeric.timing import critical_path, link_windows
from tests.brute_force import optimum
from tests.strategies import tiny_problems


def searched(problem):
    """The board after the tree alone has run, under rough prices. None if the problem is not for it."""
    board = Board(problem, 60)
    if (windows := link_windows(board.indexed)) is None or not is_searchable(board.indexed):
        return None
    board.indexed = board.indexed.within(windows)
    lagrangian = Lagrangian(board.indexed, compiled.load("bounds"), lambda _: None)
    list(islice(lagrangian.price_capacity(), 8))
    list(islice(lagrangian.price_sets(50), 8))
    list(lagrangian.price_delays())
    list(TreeSearch(board, compiled.load("bounds.tree"), lagrangian).run())
    return board


def project(seed):
    """Too large for brute force, and large enough for states to meet again."""
    draw = random.Random(seed)
    activities = [
        Activity(f"a{k}", draw.randint(0, 4), {name: draw.randint(0, 4) for name in "xy"}, release=draw.randint(0, 2))
        for k in range(draw.randint(8, 11))
    ]
    activities[:2] = [replace(each, planned=draw.randint(0, 9), move_cost=seed % 3) for each in activities[:2]]
    pairs = [sorted(draw.sample(range(len(activities)), 2)) for _ in range(7)]
    links = [Precedence(f"a{one}", f"a{other}", draw.choice(["FS", "SS"]), draw.randint(0, 1)) for one, other in pairs]
    horizon = critical_path(Problem(99, [Resource(name, 1) for name in "xy"], activities, links)) + draw.randint(0, 2)
    resources = [
        Resource("x", [draw.randint(3, 5) for _ in range(horizon)], 8, weight=draw.choice([0, 1, 2.5])),
        Resource("y", 4, penalty=draw.choice(["linear", "quadratic"]), weight=draw.choice([1, 10**6])),
    ]
    limits = [[], [rules.MaxConsecutive(2)], rules.paper()][seed // 3 % 3]
    return Problem(horizon, resources, activities, links, rules=limits)


@pytest.mark.parametrize("rich", [False, True])
def test_its_bound_is_the_optimum_unless_it_leaves_something_out(rich):
    exact = []

    @settings(max_examples=90)
    @given(tiny_problems(rich=rich))
    def compare(problem):
        truth = optimum(problem)
        assume(truth is not None and (board := searched(problem)))
        assert board.indexed.figure(board.bound) <= truth
        if leaves_nothing_out(board.indexed):
            exact.append(problem)
            assert board.proved

    compare()
    assert len(exact) > 15


@pytest.mark.parametrize("memory", [encode._MEMORY, 300])
def test_it_agrees_with_cp_sat_with_any_memory(memory, monkeypatch):
    monkeypatch.setattr(encode, "_MEMORY", memory)
    costs = []
    for seed in range(memory, memory + 27):
        board, truth = searched(project(seed)), solve(project(seed), 60, 1, engine="cpsat", explain=False)
        assert (board.best and board.best.verdict.cost) == truth.cost, seed
        costs += [truth.cost] if truth.cost else []
    assert len(costs) > 10


def test_a_published_optimum_is_proved(shared):
    plain = read(shared / "psplib/j30/j30_37_4.rcp", horizon=71)
    problem = replace(plain, resources=[replace(each, max=each.ideal * 3 // 2) for each in plain.resources])
    result = solve(problem, 120, workers=1)
    assert (result.status, result.cost) == ("optimal", 34)


def test_a_week_that_fills_all_that_the_rules_allow_is_decided():
    assert searched(generate(seed=2000173)).best.cost == 30
    assert searched(generate(seed=2000250)).infeasible
