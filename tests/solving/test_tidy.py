import random
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Precedence, Problem, Resource, solve
from overload_sched.problem.model.working_time import WorkingTime
from tests.brute_force import valid_schedules
from tests.strategies import mixed_problem


def disturbance(problem, starts):
    moved = [each for each in problem.activities if starts.get(each.name) != each.planned]
    distance = sum(abs(starts.get(each.name, each.planned) - each.planned) for each in moved)
    return len(moved), sum(each.priority for each in moved), distance


@pytest.mark.parametrize("engine", ["auto", "native"])
@settings(max_examples=50)
@given(seed=st.integers(0, 2**32))
def test_of_the_cheapest_schedules_the_one_that_moves_least_is_chosen(engine, seed):
    draw, problem = random.Random(seed), mixed_problem(seed, choices=seed % 3 == 0)
    plans = [replace(each, planned=draw.randint(0, 4), priority=draw.randint(-1, 2)) for each in problem.activities]
    problem = replace(problem, activities=plans)
    truths = [(verdict.cost, disturbance(problem, starts)) for starts, _, verdict in valid_schedules(problem)]
    assume(truths)
    result = solve(problem, 60, engine=engine)
    assert (result.cost, disturbance(problem, result.starts)) == min(truths)


def chains(count=40, length=10):
    """Tight chains on weekdays, in pairs whose last tasks but one need the same crane on the same day."""
    week = WorkingTime([[0, 5]], 7)
    activities, links = [], []
    for chain in range(count):
        for k in range(length):
            demand = {f"crane {chain // 2}": 1} if k == length - 2 else {}
            fields = {"working_time": "week", "planned": week.timetable.slot(k), "priority": chain % 2}
            activities.append(Activity(f"{chain}-{k}", 1, demand, **fields))
            links += [Precedence(f"{chain}-{k - 1}", f"{chain}-{k}")] if k else []
    cranes = [Resource(f"crane {k}", 1) for k in range(count // 2)]
    return Problem(60, cranes, activities, links, working_times={"week": week})


@pytest.mark.parametrize("engine", ["auto", "cpsat"])
def test_whole_chains_go_back_to_a_large_plan_and_the_lower_priority_waits(engine):
    problem = chains()
    scattered = {each.name: each.planned + 7 * (1 + int(each.name.split("-")[0]) % 4) for each in problem.activities}
    result = solve(problem, 60, workers=1, engine=engine, warm_start=scattered)
    assert (result.status, result.cost) == ("optimal", 0)
    assert disturbance(problem, result.starts) == (40, 0, 20 * (1 + 3))
