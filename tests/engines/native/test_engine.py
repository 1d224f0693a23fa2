import csv
import random
import sys
import threading
from dataclasses import fields, replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Precedence, Problem, Resource, check, generate, rules
from overload_sched.engines.board import Board
from overload_sched.engines.native import engine
from overload_sched.engines.native.adaptive import luby
from overload_sched.engines.native.branching import Chronological
from overload_sched.engines.native.kernel import ConflictError
from overload_sched.engines.native.network import Network
from overload_sched.engines.native.search import Search
from overload_sched.engines.native.settings import DEFAULT, NAMED, PAPER, Settings
from overload_sched.problem.model.primitives import AMOUNT, Score, Tally, above
from overload_sched.problem.numeric.indexed import Indexed, Schedule
from tests.brute_force import assert_agrees, optimum, valid_schedules
from tests.strategies import random_rule, tiny_problems

ANY_SETTINGS = st.builds(Settings, **{field.name: st.booleans() for field in fields(Settings)})
TINY = tiny_problems() | tiny_problems(rich=False)


def solved(problem, chosen=DEFAULT, node_limit=None, seed=0):
    board = Board(problem, 60, seed)
    engine.run(board, chosen, node_limit)
    return board.result()


@settings(max_examples=150)
@given(TINY, ANY_SETTINGS)
def test_every_setting_equals_brute_force(problem, mixed):
    truth = optimum(problem)
    for chosen in (*NAMED.values(), mixed):
        result = solved(problem, chosen)
        assert (result.status, result.cost) == ("infeasible" if truth is None else "optimal", truth)
        assert not result.warnings


@settings(max_examples=150)
@given(TINY, ANY_SETTINGS, st.randoms(use_true_random=True))
def test_no_rule_removes_a_value_that_a_solution_uses_and_no_bound_passes_its_cost(problem, chosen, draw):
    schedules = list(valid_schedules(problem))
    if not schedules:
        return
    indexed = Indexed.of(problem)
    network = Network(indexed, replace(chosen, symmetry=False))
    network.build()
    store, root = network.store, network.store.mark()
    for starts, modes, verdict in draw.sample(schedules, min(8, len(schedules))):
        # Every step towards the schedule keeps it, even with no room in the cost. Losing a value would raise.
        schedule = indexed.numbered(starts, modes)
        store.set_max(network.cost, verdict.cost)
        for task in draw.sample(network.starts, len(network.starts)):
            store.propagate()
            store.restrict(task, schedule.starts[task] - 1, schedule.starts[task] + draw.randint(0, 1))
            store.propagate()
            network.place(task, schedule)
        store.propagate()
        assert network.lower_bound() == verdict.cost
        store.undo(root)


@settings(max_examples=200)
@given(TINY, ANY_SETTINGS, st.randoms(use_true_random=True))
def test_the_propagators_judge_any_schedule_as_the_checker_does(problem, chosen, draw):
    indexed = Indexed.of(problem)
    for _ in range(5):
        starts = [draw.randint(task.earliest, max(task.earliest, task.latest)) for task in indexed.tasks]
        schedule = Schedule(starts, [draw.randrange(len(task.modes)) for task in indexed.tasks])
        verdict = check(problem, *indexed.named(schedule))
        assert engine.propagated_cost(indexed, schedule, chosen) == (verdict.cost if verdict.valid else None)


def small_week(seed):
    """Too large for brute force, and large enough for states to recur."""
    draw = random.Random(seed)
    shapes = [(draw.choice([1, 1, 1, 2]), draw.randint(1, 3)) for _ in range(6)]
    weight = [draw.randint(1, 3) for _ in range(6)]
    ruled = [rules.AtMostOverloaded(6, 3), rules.RestAfter(3), rules.Smooth(1), random_rule(draw, 6)]
    return Problem(
        6,
        [Resource("crew", 2, 5, weight=weight, penalty=draw.choice(["linear", "quadratic"]))],
        [Activity(f"a{k}", duration, {"crew": demand}) for k, (duration, demand) in enumerate(shapes)],
        rules=draw.sample(ruled, 1),
    )


def chronological_optimum(problem, chosen, remembers, targets):
    board = Board(problem, 60)
    network = Network(board.indexed, chosen)
    try:
        network.build()
    except ConflictError:
        return None
    brancher = Chronological(network, random.Random(0))
    brancher.remembers = remembers
    for target in targets:
        assert Search(network, board).explore(brancher, target)
    return board.result().cost


@pytest.mark.parametrize("seed", range(40))
def test_remembered_failures_and_the_added_bounds_lose_no_schedule(seed):
    problem, plain = small_week(seed), replace(DEFAULT, packing=False, allowance=False)
    truth = chronological_optimum(problem, plain, False, [1000])
    targets = [1000] if truth is None else [truth - 1, truth]  # the first fails everywhere, and is remembered
    # With rules that only check, a state that breaks them fails late enough to be remembered.
    assert chronological_optimum(problem, replace(plain, side_filtering=False), True, targets) == truth
    assert chronological_optimum(problem, DEFAULT, True, targets) == truth


def test_a_remembered_failure_holds_only_for_the_same_state_of_the_rules():
    # The early pair is tried together first, which spends the one overload that the late three need.
    early = [Activity(name, 1, {"crew": 1}, due=2) for name in "ab"]
    late = [Activity(name, 1, {"crew": 1}, release=2) for name in "cde"]
    problem = Problem(4, [Resource("crew", 1, 2, weight=0)], early + late, rules=[rules.AtMostOverloaded(4, 1)])
    assert chronological_optimum(problem, Settings(profile_energy=True, side_filtering=False), True, [0]) == 0


class Own(rules.Rule):
    def __init__(self, tally):
        object.__setattr__(self, "tally", tally)

    def lower(self, size):
        yield self.tally


@settings(max_examples=150)
@given(st.randoms(use_true_random=True), st.sampled_from(list(NAMED.values())))
def test_any_tally_of_a_users_own_is_honoured(draw, chosen):
    indices = [draw.randrange(4) for _ in range(draw.randint(0, 4))]
    weights = draw.choice([None, [draw.randint(-2, 2) for _ in indices]])
    score = draw.choice([AMOUNT, above(0), above(1), Score(0, 1), Score(1, 2), Score(-1)])
    tally = Tally(indices, score, draw.choice([None, -1, 0, 1, 2]), draw.choice([None, None, -1, 1, 2]), weights)
    work = [Activity(name, draw.randint(1, 2), {"crew": draw.randint(1, 2)}) for name in "abc"]
    problem = Problem(4, [Resource("crew", 1)], work, rules=[Own(tally)])
    assert_agrees(solved(problem, chosen), problem)


def test_the_first_reference_weeks_close_at_their_values(shared):
    with (shared / "benchmarks" / "weeks.csv").open() as stream:
        rows = list(csv.DictReader(stream))[:20]
    for row in rows:
        shapes = [map(int, shape.split("x")) for shape in row["tasks"].split()]
        work = [Activity(f"a{k}", duration, {"crew": demand}) for k, (duration, demand) in enumerate(shapes)]
        result = solved(Problem(35, [Resource("crew", 3, 7)], work, rules="paper"), node_limit=10_000)
        assert (result.status, result.cost) == (row["status"], int(row["cost"]) if row["cost"] else None)


def test_it_starts_from_the_schedule_on_the_board():
    problem = generate(10, 14, seed=5)
    first, board = solved(problem, PAPER), Board(problem, 60)
    board.offer(board.indexed.numbered(first.starts, first.modes))
    engine.run(board, PAPER)
    assert (board.result().status, board.result().cost) == ("optimal", first.cost)
    assert board.nodes < first.nodes


def test_a_node_limit_leaves_an_honest_answer():
    result = solved(generate(seed=1), PAPER, node_limit=200)
    assert result.nodes == 200
    assert result.status in ("feasible", "unknown")
    assert result.lower_bound == solved(generate(seed=1)).cost


def test_one_seed_gives_one_search():
    one, other = (solved(generate(seed=4), seed=7) for _ in range(2))
    assert (one.starts, one.nodes) == (other.starts, other.nodes)


def test_a_stop_ends_it_at_the_first_schedule():
    stop = threading.Event()
    board = Board(generate(seed=4), 60, stop=stop, on_improvement=lambda progress: progress.cost and stop.set())
    engine.run(board, PAPER)
    assert board.result().status == "feasible"


def test_a_search_may_be_deeper_than_the_recursion_limit():
    count = sys.getrecursionlimit() + 100
    chain = [Precedence(f"a{k}", f"a{k + 1}") for k in range(count - 1)]
    problem = Problem(2 * count, [], [Activity(f"a{k}", 1) for k in range(count)], chain)
    result = solved(problem, PAPER)
    assert (result.status, result.nodes >= count) == ("optimal", True)


@pytest.mark.parametrize("chosen", [PAPER, DEFAULT])
def test_a_problem_with_no_activity_costs_nothing(chosen):
    result = solved(Problem(3, [Resource("crew", 1)], [], rules="paper", deadline=1, late_cost=2), chosen)
    assert (result.status, result.cost) == ("optimal", 0)


def test_restarts_follow_lubys_sequence():
    assert [luby(run) for run in range(1, 16)] == [1, 1, 2, 1, 1, 2, 4, 1, 1, 2, 1, 1, 2, 4, 8]
