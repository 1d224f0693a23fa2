import random
from dataclasses import replace

from overload_sched import Activity, Problem, Resource, check, solve
from tests.engines.large import chains


def test_a_plan_that_there_was_no_time_to_search_comes_with_a_warning():
    problem = Problem(9, [Resource("crew", 1)], [Activity(f"a{k}", 2, {"crew": 1}, planned=0) for k in range(400)])
    result = solve(problem, 1e-6)
    assert (result.status, set(result.starts.values())) == ("feasible", {0})
    assert result.warnings == [
        "The time ran out before 400 activities could be searched, so nothing has been moved. Allow more time."
    ]


def test_too_much_work_among_thousands_of_tasks_is_proved_by_one_sum():
    draw = random.Random(1)
    activities = [Activity(f"a{k}", draw.randint(1, 6), {"crew": draw.randint(1, 3)}) for k in range(8_000)]
    extra = sum(each.duration * each.demand["crew"] for each in activities) - 10 * 2_000
    result = solve(Problem(2_000, [Resource("crew", 10, 20)], activities), 5, explain=False)
    assert result.conflict == [
        f'On "crew" the work needs {extra:,} extra unit-slots, and its max allows at most 20,000.'
    ]


def test_a_large_plan_with_no_schedule_gets_a_cure_that_has_one(monkeypatch):
    monkeypatch.setattr("overload_sched.explain._VAST", 0)
    problem = chains(60, capacity=5)
    problem = replace(problem, resources=[replace(each, max=6) for each in problem.resources])
    result = solve(problem, 4)
    assert result.status == "infeasible"
    [sentence], [cure] = result.suggestions, result.cures
    assert sentence.lower().count("raise the max of") == 3
    assert check(cure, solve(cure, 60, on_improvement=lambda progress: progress.cost is not None)).valid
