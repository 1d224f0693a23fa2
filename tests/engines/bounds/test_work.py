import csv
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks import cases
from overload_sched import Activity, Problem, Resource, WorkingTime, read
from overload_sched.engines.bounds.engine import Work
from overload_sched.engines.engine import Situation
from tests.brute_force import optimum
from tests.engines.bounds.test_refuting import asking
from tests.engines.large import narrowed
from tests.strategies import bent_problems, mixed_problems, tiny_problems

PROBLEMS = st.one_of(tiny_problems(), mixed_problems(), mixed_problems(choices=True))


def bound_of(problem):
    """None for a proof that there is no schedule."""
    if (board := narrowed(problem)) is None:
        return None
    list(Work(Situation(board, 1)).steps())
    return board.result().lower_bound


def under_a_max(problem):
    resources = [replace(each, max=each.ideal, min=0) for each in problem.resources]
    return asking("finish", replace(problem, resources=resources, rules=[]))


@pytest.mark.parametrize(
    "problems",
    [PROBLEMS, PROBLEMS.map(under_a_max), bent_problems(), bent_problems().map(under_a_max)],
    ids=["cost", "finish", "bent cost", "bent finish"],
)
def test_no_bound_exceeds_the_optimum_and_many_meet_it(problems):
    met = []

    @settings(max_examples=140)
    @given(problems)
    def compare(problem):
        bound, truth = bound_of(problem), optimum(problem)
        assert truth is None or (bound is not None and bound <= truth)
        met.extend([bound == truth] * (truth != 0))

    compare()
    assert sum(met) > 0.2 * len(met)


def test_capacity_on_days_when_nobody_works_does_not_count():
    activities = [Activity(f"a{k}", 5, {"crew": 1}, working_time="week") for k in range(5)]
    problem = Problem(14, [Resource("crew", 2)], activities, working_times={"week": WorkingTime([[0, 5]], 7)})
    assert bound_of(problem) == 25 - 2 * 10


def test_the_finish_of_a_portfolio_is_bounded_by_its_work(shared):
    assert bound_of(cases.large_finish("mplib/MPLIB1_Set3_1412.rcmp")) == 1_985


def test_no_bound_passes_a_published_schedule(shared):
    rows = list(csv.DictReader((shared / "benchmarks/makespans.csv").read_text().splitlines()))
    known = [(read(shared / "psplib" / row["file"], goal="finish"), int(row["best"])) for row in rows[::3]]
    for kind in (cases.large_finishes(), cases.large_plans(), cases.peaks(), cases.projects(), cases.overtimes("j30")):
        known += [(case.problem, case.reference) for case in kind]
    assert [problem.name for problem, cost in known if bound_of(problem) > cost] == []
