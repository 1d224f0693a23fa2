from dataclasses import replace
from itertools import islice

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Problem, Resource
from overload_sched.engines import compiled
from overload_sched.engines.board import Board
from overload_sched.engines.bounds.refuting import Refuter
from overload_sched.problem.numeric.timing import link_windows
from tests.brute_force import valid_placements
from tests.strategies import mixed_problems, tiny_problems


def bound_and_optimum(problem, goal):
    """The board holds the dearest schedule, so that it cannot hold a false bound down."""
    placements = sorted(valid_placements(problem), key=lambda placement: placement[-1].cost)
    if not placements:
        return 0, 0
    board = Board(problem, 60)
    board.indexed = indexed = board.indexed.within(link_windows(board.indexed))
    starts, modes, chosen, _ = placements[-1]
    board.offer(indexed.numbered(starts, modes, chosen, {each.name for each in problem.activities} - set(starts)))
    list(islice(getattr(Refuter(board, compiled.load("bounds")), goal)(), 40))
    return indexed.figure(board.bound), placements[0][-1].cost


def asking(goal, problem):
    free = {"late_cost": None, "due": None, "move_cost": 0, "change_cost": 0}
    return replace(
        problem,
        resources=[
            replace(each, weight=0, peak_cost=(1 + k) * (goal == "peaks")) for k, each in enumerate(problem.resources)
        ],
        activities=[replace(each, **free) for each in problem.activities],
        deadline=1,
        late_cost=2 * (goal == "finish"),
    )


@pytest.mark.parametrize("goal", ["finish", "peaks"])
def test_no_bound_exceeds_the_optimum_and_many_meet_it(goal):
    met = []

    @settings(max_examples=80)
    @given(st.one_of(tiny_problems(most_activities=3), mixed_problems(), mixed_problems(choices=True)))
    def compare(problem):
        bound, truth = bound_and_optimum(asking(goal, problem), goal)
        assert bound <= truth
        met.extend([bound == truth] * (truth > 0))

    compare()
    assert sum(met) > 0.15 * len(met)


def test_those_with_a_skill_count_as_one_crew():
    activities = [Activity(f"a{k}", 2, choices=[{"from": ["Ann", "Bo"]}]) for k in range(3)]
    people = [Resource(name, 1, 1) for name in ("Ann", "Bo", "Cy")]
    bound, truth = bound_and_optimum(Problem(5, people, activities, deadline=0, late_cost=1), "finish")
    assert 3 <= bound <= truth == 4
