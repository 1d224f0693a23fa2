import numpy as np
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from overload_sched.engines import compiled
from overload_sched.engines.annealing.encode import encoded
from overload_sched.engines.annealing.settings import SETTINGS
from overload_sched.engines.annealing.walker import Point, Walker
from overload_sched.engines.board import Board
from overload_sched.problem.numeric.timing import link_windows
from tests.strategies import mixed_problems, tiny_problems

SIZE = {"most_activities": 8, "longest": 14}


@settings(max_examples=350)
@given(st.one_of(tiny_problems(**SIZE), mixed_problems(**SIZE), mixed_problems(choices=True, **SIZE)))
def test_the_incremental_cost_and_validity_are_the_checkers_after_any_moves(problem):
    board = Board(problem, 60)
    windows = link_windows(board.indexed)
    assume(windows is not None)
    indexed, rng = board.indexed.within(windows), np.random.default_rng(0)
    walker = Walker(compiled.load("annealing"), indexed, encoded(indexed), seed=1)
    tasks, assignments, now = walker.tasks, walker.arrays.assignments, walker.now

    def assert_judged_alike(point):
        verdict = board.judge(walker.schedule(point))
        if now["has_peaks"]:  # it may pay for a higher level than it needs, or count a peak above that as a breach
            assert point.breach or (verdict.valid and board.indexed.scaled(verdict.cost) <= point.cost)
        else:
            assert (board.indexed.scaled(verdict.cost), verdict.valid) == (point.cost, point.breach == 0)

    for moves in (None, SETTINGS.mending, SETTINGS.shared.moves):
        starts = rng.integers(problem.horizon + 1, size=len(tasks))
        walker.load(Point(starts, rng.integers(tasks["first_mode"], tasks["end_mode"]), assignments["usual"]), moves)
        assert board.indexed.scaled(board.judge(walker.schedule(walker.best())).cost) == now["cost"]
        for hot in (20, 1):
            list(walker.anneal(5_000, hot, 0.5, penalties=(0.5, 5)))
            breach = now["over_ceiling"] + now["broken_links"] + now["broken_rules"]
            assert_judged_alike(Point(tasks["start"], tasks["mode"], assignments["use"], breach, now["cost"]))
        assert_judged_alike(walker.best())
    walker.load(walker.best())
    list(walker.kick(10_000, 1, 5, 10))
    list(walker.settle(walker.by_start(), 16))
    assert_judged_alike(walker.best())
