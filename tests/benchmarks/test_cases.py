from collections import Counter

from benchmarks import cases
from overload_sched.problem.numeric.timing import critical_path


def energy(problem, resource):
    return sum(activity.duration * activity.demand.get(resource.name, 0) for activity in problem.activities)


def test_every_published_case_is_loaded(shared):
    sets = (cases.weeks, cases.projects, cases.makespans, cases.authors)
    assert [len({case.name for case in each()}) for each in sets] == [100, 21, 240, 5]


def test_held_out_weeks_end_on_the_edge_and_differ_by_seed():
    weeks = [case.problem for case in cases.fresh_weeks(3)]
    assert all(24 <= energy(week, week.resources[0]) - 105 <= 30 for week in weeks[60:])
    assert len(weeks) == 100
    assert not {week.name for week in weeks} & {case.name for case in cases.fresh_weeks(4)}


def test_held_out_projects_are_unpublished_and_of_every_kind(shared):
    files, kinds = zip(*(case.name.split("-") for case in cases.fresh_projects()), strict=True)
    assert not set(files) & {case.name.split("-")[0] for case in cases.projects()}
    assert Counter(kinds) == {"linear": 3, "quadratic": 3, "rules": 3}


def test_the_linked_plan_fits_its_horizon_and_cannot_avoid_overload():
    problem = cases.linked().problem
    assert (len(problem.activities), len(problem.resources), problem.horizon) == (5_000, 50, 1_000)
    assert critical_path(problem) <= problem.horizon
    assert any(energy(problem, resource) > resource.ideal * problem.horizon for resource in problem.resources)
