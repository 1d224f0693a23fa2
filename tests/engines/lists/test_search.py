import random
from dataclasses import replace
from itertools import islice

from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Activity, Precedence, Problem, Resource, read, solve
from overload_sched.engines import compiled
from overload_sched.engines.board import Board
from overload_sched.engines.lists.layout import LARGEST_POPULATION
from overload_sched.engines.lists.search import ListSearch
from overload_sched.problem.numeric.timing import link_windows
from tests.brute_force import optimum
from tests.strategies import mixed_problems, open_project, tiny_problems


def searched(problem, slices=4):
    board = Board(problem, 60)
    board.counted = 0.0
    board.indexed = board.indexed.within(link_windows(board.indexed))
    steps = ListSearch(board, compiled.load("lists")).run()
    list(islice(steps, slices))
    steps.close()
    return board


def for_finish(problem):
    """With hard capacities, and nothing that lists leave to others."""
    resources = [replace(each, ideal=each.ideal if each.max is None else each.max) for each in problem.resources]
    resources = [replace(each, max=each.ideal, min=0, peak_cost=0, weight=0) for each in resources]
    free = {"late_cost": None, "due": None, "planned": None, "move_cost": 0, "change_cost": 0, "skip_cost": None}
    activities = [replace(each, **free, start=None) for each in problem.activities]
    links = [link for link in problem.precedences if link.cost is None]
    return replace(
        problem, resources=resources, activities=activities, precedences=links, rules=[], deadline=0, late_cost=1
    )


def test_lists_keep_every_limit_and_nearly_always_reach_the_earliest_finish():
    reached = []

    @settings(max_examples=250)
    @given(st.one_of(tiny_problems(), mixed_problems(), mixed_problems(choices=True)).map(for_finish))
    def compare(problem):
        if (truth := optimum(problem)) is not None:
            board = searched(problem, slices=16)
            assert board.draft.overrun or board.judge(board.draft.schedule).valid
            reached.append(board.best is not None and board.best.cost == truth)

    compare()
    assert sum(reached) > 0.95 * len(reached) > 50


def test_tasks_that_must_start_together_wait_for_each_other():
    activities = [
        Activity("a", 2, {"crew": 1}),
        Activity("b", 2, {"crane": 1}),
        Activity("c", 3, {"crane": 1}, start=0),
    ]
    links = [Precedence("a", "b", "SS"), Precedence("b", "a", "SS")]
    problem = Problem(9, [Resource("crew", 1), Resource("crane", 1)], activities, links)
    assert searched(problem).best.schedule.starts == [3, 3, 0]


def test_more_resources_than_one_word_holds_are_all_kept():
    draw, names = random.Random(0), [f"r{k}" for k in range(40)]
    activities = [
        Activity(f"a{k}", 3, {name: draw.randint(1, 900) for name in draw.sample(names, 6)}) for k in range(30)
    ]
    assert searched(Problem(90, [Resource(name, 1_000) for name in names], activities)).best.cost == 0


def test_a_published_finish_is_reached_and_proved(shared):
    result = solve(read(shared / "psplib/j120/j120_9_3.rcp", goal="finish"), 120, workers=1)
    assert (result.status, result.cost) == ("optimal", 87)


def test_two_hundred_jobs_on_cycles_of_maximum_lags_finish_near_the_best_known(shared):
    board = searched(read(shared / "benchmarks/ubo/ubo200_psp42.sch", goal="finish"), slices=150)
    assert board.best.cost <= 1.03 * 721


def test_a_search_that_is_told_to_stop_leaves_its_list_unfinished_and_unused():
    board = Board(for_finish(open_project()), 60)
    steps = (search := ListSearch(board, compiled.load("lists"))).run()
    next(steps)
    children, best = int(search.now["children"]), search.encoding.schedule(LARGEST_POPULATION)
    board.interrupt()
    list(islice(steps, 3))
    assert (search.now["children"], search.encoding.schedule(LARGEST_POPULATION)) == (children, best)
