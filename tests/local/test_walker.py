import numpy as np
from hypothesis import assume, given, settings

from overload_sched import check, compiled
from overload_sched.local.walker import Walker
from overload_sched.problem.indexed import Indexed, Schedule
from overload_sched.problem.timing import link_windows
from tests.strategies import tiny_problems


@settings(max_examples=400)
@given(tiny_problems(most_activities=8, longest=14))
def test_the_incremental_cost_and_validity_are_the_checkers_after_any_moves(problem):
    indexed = Indexed.of(problem)
    windows = link_windows(indexed)
    assume(windows is not None)
    walker, rng = Walker(compiled.load("local"), indexed.within(windows), seed=1), np.random.default_rng(0)
    tasks, now = walker.tasks, walker.now
    for focused in (False, True, False):
        ways = rng.integers(tasks["end_way"] - tasks["first_way"])
        walker.load(rng.integers(problem.horizon + 1, size=len(tasks)), ways, focused=focused)
        for hot in (20, 1):
            list(walker.anneal(5_000, hot, 0.5, penalties=(0.5, 5)))
            verdict = check(problem, *indexed.named(Schedule(tasks["start"], tasks["way"] - tasks["first_way"])))
            assert verdict.cost == now["cost"]
            assert verdict.valid == (now["over_ceiling"] + now["broken_links"] + now["broken_rules"] == 0)
        best = walker.best()
        verdict = check(problem, *indexed.named(best.schedule()))
        assert (verdict.cost, verdict.valid) == (best.cost, best.breach == 0)
