from dataclasses import replace

from hypothesis import assume, given, settings

from overload_sched import Activity, Problem, Resource, check, solve
from overload_sched.problem.model.working_time import WorkingTime
from overload_sched.problem.numeric.coarse import _Coarsening, coarsened
from tests.brute_force import optimum
from tests.strategies import open_project, tiny_problems


def finer(problem, factor):
    def times(value):
        return value and value * factor

    def stretched(series):
        return [value for value in series for _ in range(factor)] if isinstance(series, tuple) else series

    def activity(each):
        fields = {name: times(getattr(each, name)) for name in ("duration", "release", "due", "start", "planned")}
        return replace(
            each, **fields, modes=each.modes and [replace(k, duration=times(k.duration)) for k in each.modes]
        )

    return replace(
        problem,
        horizon=times(problem.horizon),
        deadline=times(problem.deadline),
        resources=[
            replace(k, **{name: stretched(getattr(k, name)) for name in ("ideal", "max", "weight")})
            for k in problem.resources
        ],
        activities=list(map(activity, problem.activities)),
        precedences=[replace(link, lag=times(link.lag)) for link in problem.precedences],
        rules=[],
    )


@settings(max_examples=60)
@given(tiny_problems(most_activities=3, longest=4))
def test_a_common_factor_leaves_the_least_cost_unchanged(problem):
    fine = finer(problem, 2)
    coarse = _Coarsening(2).of(fine)
    assert coarse.is_exact
    assert optimum(coarse.problem) == optimum(fine)


@settings(max_examples=30)
@given(tiny_problems())
def test_a_problem_in_minutes_is_proved_as_the_same_in_hours(problem):
    truth = optimum(finer(problem, 1))
    assume(truth is not None)
    result = solve(finer(problem, 60), 60, explain=False)
    assert coarsened(result.problem) is None or result.status == "optimal"
    assert result.lower_bound <= result.cost <= 60 * truth
    assert not result.warnings


def test_tasks_of_nearly_whole_hours_are_rounded_up_to_them_without_a_claim_to_be_exact():
    fine = finer(open_project(20), 60)
    fine = replace(
        fine, activities=[replace(each, duration=each.duration - k % 4) for k, each in enumerate(fine.activities)]
    )
    coarse = coarsened(fine)
    assert (coarse.factor, coarse.is_exact) == (60, False)
    assert [each.duration for each in coarse.problem.activities] == [
        each.duration for each in open_project(20).activities
    ]


def test_the_longer_slots_keep_the_calendar_and_the_cost_of_a_period():
    day = WorkingTime([[480, 720], [750, 990]], 1_440)
    steps = {"crew": [[120, 1], [360, 2.5]]}
    activities = [Activity(name, 960, steps, working_time="day") for name in "ab"]
    crew = Resource("crew", 0.5, period=1_440, penalty="quadratic", peak_cost=3)
    fine = Problem(5 * 1_440, [crew], activities, working_times={"day": day})
    coarse = coarsened(fine)
    assert (coarse.factor, coarse.is_exact) == (30, False)
    assert check(coarse.problem, {"a": 16, "b": 26}).cost == check(fine, {"a": 480, "b": 780}).cost > 0
