from dataclasses import replace

from hypothesis import assume, given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Precedence, Problem, Resource, generate, solve
from tests.brute_force import optimum
from tests.strategies import mixed_problems, tiny_problems


@settings(max_examples=150)
@given(st.one_of(tiny_problems(), mixed_problems(), mixed_problems(choices=True)))
def test_the_local_search_reaches_the_optimum(problem):
    truth = optimum(problem)
    assume(truth is not None)
    result = solve(problem, 20, workers=1, engine="local", on_improvement=lambda progress: progress.cost == truth)
    assert (result.cost, result.warnings) == (truth, [])


def test_a_year_of_the_papers_family_is_closed():
    problem = generate(1_250, 1_750, seed=5)
    energy = sum(activity.duration * activity.demand["crew"] for activity in problem.activities)
    result = solve(problem, 60, engine="local")
    assert (result.status, result.cost) == ("optimal", energy - 3 * 1_750)


def test_a_chain_longer_than_one_move_can_push_is_still_placed():
    chain = [Activity(f"a{k}", 1, {"crew": 1}) for k in range(80)]
    links = [Precedence(f"a{k}", f"a{k + 1}") for k in range(79)]
    blocker = replace(chain[0], name="blocker", start=3)
    result = solve(Problem(82, [Resource("crew", 1)], [*chain, blocker], links), 60, engine="local")
    assert result.cost == 0
