import random
from itertools import islice, product

import numpy as np
import pytest
from hypothesis import assume, given, settings

from overload_sched import Activity, Precedence, Problem, Resource
from overload_sched.engines import compiled
from overload_sched.engines.board import Board
from overload_sched.engines.bounds.lagrangian import Lagrangian
from overload_sched.problem.numeric.timing import link_windows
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

    @settings(max_examples=100)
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


def best_earnings(arrays, prices, slot, resources):
    """By trying every set of the tasks that may run in the slot."""
    span, cells = arrays.slots[slot], arrays.cells[slot * resources : (slot + 1) * resources]
    entries = arrays.entries[span["first_entry"] : span["end_entry"]]
    covers = arrays.covers[entries]
    demands = np.zeros((len(covers), resources))
    for row, task in zip(demands, arrays.tasks[covers["task"]], strict=True):
        uses = arrays.uses[task["first_use"] : task["end_use"]]
        row[uses["resource"]] = uses["amount"]
    apart = arrays.apart.reshape(len(arrays.tasks), -1)[np.ix_(covers["task"], covers["task"])].astype(bool)
    np.fill_diagonal(apart, False)
    sets = np.array(list(product((0, 1), repeat=len(covers))))
    over = np.maximum(0, cells["base"] + sets @ demands - cells["ideal"])
    fits = (over <= cells["room"]).all(axis=1) & ~((sets @ apart) * sets).any(axis=1)
    costs = over ** (1 + cells["quadratic"].astype(int)) @ cells["weight"]
    return (sets @ prices[entries] - costs)[fits].max()


@pytest.mark.parametrize("seed", range(12))
def test_each_slot_is_charged_what_its_best_set_earns(seed):
    draw, names = random.Random(seed), [f"a{k}" for k in range(13)]
    resources = [
        Resource(name, 7, draw.randint(10, 16), penalty=draw.choice(["linear", "quadratic"])) for name in "xyz"
    ]
    work = [
        Activity(name, draw.randint(1, 3), {resource.name: draw.randint(1, 5) for resource in resources})
        for name in names
    ]
    links = [Precedence(names[k], draw.choice(names[7:])) for k in range(7)]
    indexed = Board(Problem(8, resources, work, links), 60).indexed
    lagrangian = Lagrangian(indexed.within(link_windows(indexed)), compiled.load("bounds"), lambda _: None)
    list(islice(lagrangian.price_capacity(), 8))
    for _ in lagrangian.price_sets():
        if lagrangian.prices:
            break
    prices = lagrangian.prices[0]
    best = [best_earnings(lagrangian.arrays, prices.covers, slot, len(resources)) for slot in range(8)]
    assert list(prices.most[:8]) == pytest.approx(best)
