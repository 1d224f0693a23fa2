import os
import random
from dataclasses import replace
from importlib.util import find_spec
from itertools import combinations

import pytest

from benchmarks.cases import Case
from benchmarks.serving import EFFORT_PEERS, GOAL_PEERS, PEERS, peer
from benchmarks.solvers import Solver, judged
from overload_sched import Activity, Effort, Precedence, Problem, Resource, WorkingTime, rules
from overload_sched.problem.goals import with_goal
from tests.brute_force import optimum


def tiny(seed):
    draw = random.Random(seed)
    penalty = draw.choice(["linear", "quadratic"])
    resources = [Resource(name, draw.randint(1, 2), draw.randint(3, 5), penalty=penalty) for name in "xy"]
    activities = [
        Activity(name, draw.choice([0, 2, 3, 4, 5, 6]), {"x": draw.randint(1, 3), "y": draw.randint(0, 2)})
        for name in "abc"
    ]
    links = [Precedence(*pair) for pair in combinations("abc", 2) if draw.random() < 0.2]
    return Problem(9, resources, activities, links, rules.paper() if seed % 2 else ())


@pytest.fixture(scope="module")
def truths():
    return [(problem, optimum(problem)) for problem in map(tiny, range(40))]


def test_the_sample_has_overload_infeasibility_and_rules_that_bind(truths):
    assert sum(bool(truth) for _, truth in truths) >= 10
    assert sum(truth is None for _, truth in truths) >= 5
    assert sum(truth != optimum(replace(problem, rules=())) for problem, truth in truths if problem.rules) >= 3


@pytest.mark.skipif(os.name == "nt", reason="the benchmark needs Linux or macOS")
@pytest.mark.parametrize("name", PEERS)
def test_a_peer_agrees_with_brute_force(name, truths):
    if name == "choco" and not find_spec("pychoco"):
        pytest.skip("pychoco comes with the dev extra")
    workers = 1 if name == "choco" else 2  # its parallel portfolio now and then ends early, with a false proof
    with Solver(name, cold=True) as solver:
        for problem, truth in truths:
            run = solver.run("tiny", Case("tiny", problem), 20, workers)
            assert (run.status, run.cost) == ("infeasible" if truth is None else "optimal", truth), problem


def test_the_peer_for_calendars_agrees_with_brute_force():
    for seed in range(8):
        problem = tiny(2 * seed)
        activities = [replace(each, duration=each.duration // 2, working_time="most") for each in problem.activities]
        resources, times = [Resource(name, 1) for name in "xy"], {"most": WorkingTime([[0, 3]], 4)}
        problem = replace(problem, horizon=12, resources=resources, activities=activities, working_times=times)
        outcome = judged(Case("tiny", problem), peer("cp-sat-starts")(problem, 20, 1))
        assert (outcome["status"], outcome["cost"]) == ("optimal", optimum(problem))


def test_a_rule_that_the_peers_do_not_model_is_refused():
    with pytest.raises(ValueError, match="only the paper's rules"):
        peer("cp-sat")(replace(tiny(0), rules=[rules.MaxConsecutive(1)]), 1, 1)


@pytest.mark.parametrize(
    ("name", "goal"),
    [("cp-sat-intervals", goal) for goal in ("overload", "finish", "peak")]
    + [("pyjobshop", "finish")]
    + [("cp-optimizer", "finish")] * ("cp-optimizer" in GOAL_PEERS),
)
def test_a_peer_for_the_goals_agrees_with_brute_force(name, goal):
    if name == "pyjobshop" and not find_spec(name):
        pytest.skip("pyjobshop comes with the dev extra")
    choices = [{"from": ["x", "y"]}] * name.startswith("cp-sat")
    for seed in range(3):
        draw = random.Random(seed)
        activities = [Activity(k, draw.randint(1, 2), {"x": draw.randint(1, 2)}) for k in "ab"]
        activities.append(Activity("c", 2, {} if choices else {"y": 1}, choices=choices))
        resources = [Resource("x", 1 + (goal == "finish")), Resource("y", 1)]
        problem = with_goal(Problem(4, resources, activities, [Precedence("a", "c")]), goal)[0]
        outcome = judged(Case("tiny", problem), peer(name)(problem, 20, 1))
        assert (outcome["status"], outcome["cost"]) == ("optimal", optimum(problem))


@pytest.mark.parametrize("name", EFFORT_PEERS)
def test_a_peer_for_efforts_keeps_a_link_to_a_task_whose_window_opens_first(name):
    activities = [
        Activity("draft", effort=Effort(["Ann"], 8, 8), release=1, due=3),
        Activity("check", effort=Effort(["Ann", "Bo"], 8, 8), due=3),
    ]
    problem = Problem(3, [Resource("Ann", 4), Resource("Bo", 6)], activities, [Precedence("draft", "check")])
    assert judged(Case("", problem), peer(name)(problem, 10, 1)) == {"status": "optimal", "cost": 6, "bound": 6}
