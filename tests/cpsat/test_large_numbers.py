"""OR-Tools 9.15 proves what is false when the coefficients of an inequality sum to more than 32 bits hold."""

import random
from dataclasses import replace
from pathlib import Path

import pytest
from ortools.sat.python import cp_model

from overload_sched import Activity, Mode, Resource, read, solve
from overload_sched.cpsat import add_soft_cumulative_sum, compile_problem
from tests.brute_force import optimum
from tests.strategies import large_problem

KNOWN = read(Path(__file__).parent / "large-demands.json")


def near_the_known_case(seed):
    draw = random.Random(seed)

    def near(amount):
        return min(10**9, int(amount * draw.uniform(0.8, 1.2)))

    activities = [
        Activity(each.name, modes=[Mode(duration, {"crew": near(demand["crew"])}) for duration, demand in each.ways()])
        for each in KNOWN.activities
    ]
    return replace(KNOWN, activities=activities, resources=[Resource("crew", near(KNOWN.resources[0].ideal))])


def least_with_default_settings(model, cost):
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1
    model.minimize(cost)
    assert solver.solve(model) == cp_model.OPTIMAL
    return solver.value(cost)


def with_the_drop_in(problem):
    model, intervals, demands = cp_model.CpModel(), [], []
    for activity in problem.activities:
        start, modes = model.new_int_var(0, problem.horizon, ""), [model.new_bool_var("") for _ in activity.ways()]
        model.add_exactly_one(modes)
        for (duration, demand), chosen in zip(activity.ways(), modes, strict=True):
            intervals.append(model.new_optional_fixed_size_interval_var(start, duration, chosen, ""))
            demands.append(demand["crew"])
    soft = add_soft_cumulative_sum(model, intervals, demands, problem.resources[0].ideal, horizon=problem.horizon)
    return least_with_default_settings(model, soft.cost)


@pytest.mark.parametrize("workers", [1, 2])
def test_the_known_case_has_its_true_optimum(workers):
    result = solve(KNOWN, workers=workers, engine="cpsat")
    assert (result.status, result.cost) == ("optimal", 93_348_512)


@pytest.mark.parametrize("seed", range(12))
def test_a_users_own_solver_is_right_too(seed):
    problem = near_the_known_case(seed) if seed else KNOWN
    compiled = compile_problem(problem)
    costs = {
        with_the_drop_in(problem),
        compiled.solve(100, 1).cost,
        least_with_default_settings(compiled.model, compiled.cost),
    }
    assert costs == {optimum(problem)}


@pytest.mark.parametrize("engine", ["cpsat", "native"])
def test_the_engines_agree_with_brute_force_on_nine_digit_demands(engine):
    for problem in map(large_problem, range(15)):
        result = solve(problem, 100, 1, engine=engine)
        assert (result.status, result.cost) == ("optimal", optimum(problem))
