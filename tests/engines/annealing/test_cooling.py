import pytest
from hypothesis import assume, given, settings

from overload_sched import Activity, Problem, Resource, WorkingTime, solve
from overload_sched.engines.traits import Traits
from tests.brute_force import optimum
from tests.engines.large import chains, narrowed, side_by_side
from tests.strategies import mixed_problems


def until(cost):
    return lambda progress: progress.cost is not None and progress.cost <= cost


@settings(max_examples=120)
@given(mixed_problems(choices=True))
def test_a_shared_cooling_reaches_the_optimum_with_every_field(problem):
    assume((truth := optimum(problem)) is not None)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Traits, "is_plan_sized", True)
        assert solve(problem, 20, 1, engine="local", on_improvement=until(truth)).cost == truth


@pytest.mark.parametrize("workers", [1, 2])
def test_hundreds_of_tasks_near_the_sum_of_their_parts_optima(workers):
    problem, truth = side_by_side(110)
    assert Traits(narrowed(problem).indexed, 60).is_plan_sized
    result = solve(problem, 200, workers, on_improvement=until(1.02 * truth))
    assert result.lower_bound <= truth <= result.cost <= 1.02 * truth


@pytest.mark.parametrize("workers", [2, 7])
def test_cores_that_share_a_schedule_keep_the_links_between_their_stretches(workers):
    result = solve(chains(60, capacity=14), 200, workers, engine="local")
    assert (result.status, result.cost) == ("optimal", 0)


def test_a_task_that_is_longer_than_any_stretch_still_moves():
    short = [Activity(f"a{k}", 1, {"crew": 1}, release=2 * k, planned=2 * k, working_time="most") for k in range(150)]
    long = Activity("long", 390, {"crane": 1}, planned=0)
    resources = [Resource("crew", 1), Resource("crane", [0] * 9 + [1] * 391)]
    problem = Problem(400, resources, [*short, long], working_times={"most": WorkingTime([[0, 399]])})
    assert solve(problem, 200, 2, engine="local").cost == 0
