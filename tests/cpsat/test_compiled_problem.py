import pytest
from hypothesis import given, settings
from ortools.sat.python import cp_model

from overload_sched import Activity, InputError, Mode, Problem, Resource
from overload_sched.cpsat import compile_problem
from tests.brute_force import assert_agrees, valid_schedules
from tests.strategies import tiny_problems

TWINS = Problem(4, [Resource("crew", 2, 4)], [Activity("a", 2, {"crew": 2}), Activity("b", 2, {"crew": 2})])


@settings(max_examples=60)
@given(tiny_problems())
def test_the_model_as_compiled_agrees_with_brute_force(problem):
    assert_agrees(compile_problem(problem).solve(workers=1), problem)


@settings(max_examples=60)
@given(tiny_problems())
def test_the_cost_stays_exact_when_it_is_maximised(problem):
    compiled = compile_problem(problem)
    compiled.model.maximize(compiled.cost)
    result = compiled.solve(workers=1)
    assert result.cost == max((verdict.cost for *_, verdict in valid_schedules(problem)), default=None)
    assert result.lower_bound in (0, None)


def test_twins_are_not_merged_and_an_added_constraint_holds():
    compiled = compile_problem(TWINS)
    compiled.model.add(compiled.ends["b"] == compiled.starts["a"] + 1)
    compiled.model.add(compiled.cost_vars["crew"][1] == 0)
    result = compiled.solve()
    assert (result.status, result.cost, result.starts) == ("optimal", 2, {"a": 2, "b": 1})


def test_a_mode_can_be_forced():
    activity = Activity("a", modes=[Mode(2, {"crew": 1}), Mode(1, {"crew": 3})])
    compiled = compile_problem(Problem(4, [Resource("crew", 2)], [activity]))
    compiled.model.add(compiled.modes["a"][1] == 1)
    result = compiled.solve()
    assert (result.cost, result.modes) == (1, {"a": 1})


def test_an_added_constraint_that_leaves_no_schedule_is_blamed():
    compiled = compile_problem(TWINS)
    assert compiled.solve().cost == 0
    compiled.model.add(compiled.overload["crew"][0] == 1)
    result = compiled.solve()
    assert result.status == "infeasible"
    assert "added" in result.conflict[0]


@pytest.mark.parametrize("argument", [{"time_limit": 0}, {"time_limit": "1"}, {"workers": 0}, {"seed": 0.5}])
def test_a_bad_argument_is_named(argument):
    with pytest.raises(InputError, match=next(iter(argument))):
        compile_problem(TWINS).solve(**argument)


def test_a_users_solver_holds_the_value_and_the_proof_of_their_objective():
    compiled = compile_problem(Problem(6, [Resource("crew", 1)], [Activity("a", 2, {"crew": 1})]))
    compiled.model.maximize(compiled.starts["a"])
    solver = cp_model.CpSolver()
    solver.parameters.random_seed = 7
    assert compiled.solve(solver=solver).starts == {"a": 4}
    assert (solver.objective_value, solver.response_proto.status) == (4, cp_model.OPTIMAL)
    assert str(solver.parameters).strip() == "random_seed: 7"
