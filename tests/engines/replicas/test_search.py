import random
from dataclasses import replace
from itertools import islice

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Precedence, Problem, Resource, read, solve
from overload_sched.engines import compiled
from overload_sched.engines.board import Board
from overload_sched.engines.replicas.annealer import Annealer
from overload_sched.engines.replicas.encode import Encoding
from overload_sched.engines.replicas.scope import is_replicable
from overload_sched.engines.replicas.search import ReplicaSearch
from overload_sched.problem.numeric.timing import link_windows
from tests.brute_force import optimum


def prepared(problem):
    board = Board(problem, 60)
    board.counted = 0.0
    if (windows := link_windows(board.indexed)) is None:
        return None
    board.indexed = board.indexed.within(windows)
    return board


def drawn(seed, count, horizon, longest):
    """With fixed tasks, milestones, cycles of links, and capacities and weights that vary."""
    draw, activities, links = random.Random(seed), [], []

    def by_slot(low, high, times=1):
        return [times * draw.randint(low, high) for _ in range(horizon)]

    resources = [
        Resource("x", by_slot(1, 4), by_slot(6, 9), weight=by_slot(0, 3, 50)),
        Resource("y", 3, penalty="quadratic", weight=100),
        *(Resource(f"z{k}", 2, 4, weight=50) for k in range(draw.randint(0, 4))),
    ]
    for k in range(count):
        demand = {each.name: draw.randint(0, 4) for each in draw.sample(resources, 2)}
        start = draw.randint(0, horizon - longest) if draw.random() < 0.1 else None
        window = {"release": draw.randint(0, 1), "due": horizon - draw.randint(0, 2)} if start is None else {}
        activities.append(Activity(f"a{k}", draw.randint(0, longest), demand, start=start, **window))
        if k and start is None and draw.random() < 0.6:
            other = f"a{draw.randrange(k)}"
            links.append(Precedence(other, f"a{k}", draw.choice(["FS", "SS", "FF"]), draw.randint(-1, 1)))
            links += [Precedence(f"a{k}", other, "SS", -2 * longest)] * (draw.random() < 0.3)
    return Problem(horizon, resources, activities, links)


def test_it_nearly_always_reaches_the_least_overload():
    reached = []

    @settings(max_examples=80)
    @given(st.integers(0, 10**6))
    def compare(seed):
        board = prepared(problem := drawn(seed, 4, 7, 3))
        assume(board and is_replicable(board.indexed))
        steps = ReplicaSearch(board, compiled.load("replicas")).run()
        list(islice(steps, 150))
        steps.close()
        truth = optimum(problem)
        assert truth is not None or board.best is None
        reached.append(truth is None or board.result().cost == truth)

    compare()
    assert sum(reached) > 0.95 * len(reached) > 50


@pytest.mark.parametrize(("count", "horizon", "longest"), [(12, 31, 5), (40, 200, 9), (70, 640, 26), (150, 900, 10)])
def test_its_running_cost_is_the_checkers_and_every_link_holds(count, horizon, longest):
    boards = [board for seed in range(12) if (board := prepared(drawn(seed, count, horizon, longest)))]
    assert boards
    for board in boards[:3]:
        encoding, problem = Encoding(board.indexed), board.indexed.problem
        unlimited = Board(replace(problem, resources=[replace(each, max=None) for each in problem.resources]), 60)
        annealer = Annealer(compiled.load("replicas"), encoding, np.random.default_rng(0))
        annealer.now["target"] = -1
        annealer.load(annealer.rng.integers(annealer.arrays.tasks["earliest"], annealer.arrays.tasks["latest"] + 1))
        for heat in (50, 2, 0.1):
            list(annealer.anneal(300_000, heat))
            schedule = encoding.schedule(annealer.held().starts)
            assert unlimited.offer(schedule) == annealer.now["cost"] * encoding.unit
            assert board.judge(schedule).valid == (annealer.now["breach"] == 0)


@pytest.mark.parametrize(
    ("resource", "demand", "duration", "horizon"),
    [
        (Resource("crew", 30_000), 20_000, 2, 20),
        (Resource("crew", 3, penalty="quadratic"), 400, 2, 20),
        (Resource("crew", 3, weight=[1, 40_000] * 10), 2, 2, 20),
        (Resource("crew", 3), 2, 40, 200),
        (Resource("crew", 3), 2, 2, 9_000),
    ],
)
def test_what_does_not_fit_its_lanes_is_left_to_the_local_search(resource, demand, duration, horizon):
    activities = [Activity(f"a{k}", duration, {"crew": demand}) for k in range(14)]
    assert not is_replicable(prepared(Problem(horizon, [resource], activities)).indexed)


def test_more_cores_than_replicas_all_join_the_cycle_in_hand():
    board = next(filter(None, (prepared(drawn(seed, 40, 200, 9)) for seed in range(12))))
    search = ReplicaSearch(board, compiled.load("replicas"))
    cores, cycles = [search.run(stream) for stream in range(12)], set()
    for steps in cores:
        next(steps)
        cycles.add(id(search._cycle))
    assert len(cycles) == 1


def test_two_cores_share_one_population_and_beat_a_published_cost(shared):
    plain = read(shared / "psplib/j120/j120_7_6.rcp", horizon=113)
    problem = replace(plain, resources=[replace(each, max=each.ideal * 3 // 2) for each in plain.resources])
    result = solve(problem, 120, 2, engine="local", on_improvement=lambda now: (now.cost or 999) < 214)
    assert result.cost < 214
    assert not result.warnings
