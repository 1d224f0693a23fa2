from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Mode, Problem, Resource, solve
from overload_sched.engines.bounds.engine import Modes
from overload_sched.engines.engine import Situation
from tests.brute_force import optimum
from tests.engines.bounds.test_work import under_a_max
from tests.engines.large import narrowed
from tests.strategies import mixed_problems


def bound_of(problem):
    """None for a proof that there is no schedule."""
    if (board := narrowed(problem)) is None or board.indexed.features - Modes.handles - Modes.relaxes:
        return 0
    list(Modes(Situation(board, 1)).steps())
    return board.result().lower_bound


@settings(max_examples=80)
@given(st.one_of(mixed_problems(), mixed_problems(choices=True)).map(under_a_max))
def test_no_bound_exceeds_the_soonest_finish(problem):
    if (truth := optimum(problem)) is not None:
        assert (bound := bound_of(problem)) is not None and bound <= truth


def test_a_budget_that_pays_for_few_quick_modes_bounds_the_finish():
    modes = [Mode(1, {"crew": 1}, spends={"money": 1}), Mode(3, {"crew": 1})]
    activities = [Activity(f"a{k}", modes=modes) for k in range(20)]
    problem = under_a_max(Problem(60, [Resource("crew", 2)], activities, budgets={"money": 5}))
    assert bound_of(problem) == problem.late_cost * ((5 * 1 + 15 * 3) / 2 - problem.deadline)
    assert solve(problem, 10, 1).status == "optimal"
