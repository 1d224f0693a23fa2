from pathlib import Path

import pytest
from hypothesis import assume, given, settings

from overload_sched import check, write
from overload_sched.app.searches import Search, solved
from overload_sched.app.stage import Source, Stage
from overload_sched.app.steering import Steering
from overload_sched.plans.model.question import Question
from overload_sched.problem.check.placement import Placement
from tests.app.plans import endless
from tests.plans.made import link, problem_of, task
from tests.strategies import mixed_problems

NOWHERE = Source("plan", Path("plan"))


@settings(max_examples=150)
@given(mixed_problems(choices=True))
def test_the_price_of_a_move_is_what_the_checker_finds_on_the_whole_plan(problem):
    activities = problem.activities
    starts = {each.name: k % problem.horizon for k, each in enumerate(activities)}
    modes = {each.name: len(each.modes) - 1 for each in activities if each.modes}
    placement = Placement(starts, modes, {each.name: each.team() for each in activities if each.choices}, ())
    assume(all(problem.end(each, starts[each.name], modes.get(each.name, 0)) < 1000 for each in activities))
    old, steering = check(problem, *placement), Steering(Stage(NOWHERE, Question(), problem, placement))
    for key, by in ((key, by) for key, bar in steering.bars.items() if steering.is_movable(bar) for by in (-1, 2)):
        price, new = steering.price(key, by), check(problem, starts | steering.moves(key, by), *placement[1:])
        assert set(price.broken) == set(new.breaches) - set(old.breaches)
        assert price.cost == pytest.approx(new.cost - old.cost)


def test_the_causes_of_a_load_add_up_to_it():
    problem = endless()
    stage = Stage(
        NOWHERE, Question(), problem, Placement({a.name: k // 2 for k, a in enumerate(problem.activities)}, {}, {}, ())
    )
    assert sum(work for _, work in Steering(stage).causes("crew 1", 20, 23)) == sum(stage.verdict.load["crew 1"][20:23])


def test_a_summary_follows_a_task_that_is_moved_under_it():
    phase = [task(1, 0, 2, kind="summary"), *(task(uid, 0, 2, 1, parent=1) for uid in (2, 3, 4))]
    after = [task(5, 5, 1, kind="summary"), *(task(uid, 5, 1, parent=5) for uid in (6, 7, 8))]
    problem = problem_of([*phase, *after], [link(1, 5)], horizon=12)
    starts = {each.name: each.planned for each in problem.activities}
    steering = Steering(Stage(NOWHERE, Question(), problem, Placement(starts, {}, {}, ())))
    for key, by, fits in (("t2", 3, True), ("t2", 4, False), ("t6", -3, True), ("t6", -4, False)):
        assert check(problem, starts | steering.moves(key, by)).valid == fits
        assert (not steering.price(key, by).broken) == fits


def test_an_unproved_solve_around_a_pin_keeps_it_and_claims_only_the_plain_cost(tmp_path):
    write(problem := endless(), file := tmp_path / "plan.json")
    first = solved(Stage.opened(Source("plan", file), Question()), Search(0.5))
    pinned = first.pinned("task 0")
    result = solved(pinned, Search(0.5)).result
    assert check(pinned.problem, result).valid
    assert result.lower_bound <= result.cost == check(problem, result).cost <= first.result.cost


@pytest.mark.parametrize(
    "file", ["instances/kitchen.csv", "tests/cases/plans/level-of-effort.xer", "tests/cases/units/summary-owner.xml"]
)
def test_the_price_of_a_drag_is_the_change_in_the_hours_after_the_drop(file, one_jvm):
    stage = Stage.opened(Source("plan", Path(__file__).parents[2] / file), Question())
    steering, day = Steering(stage), stage.problem.calendar.slots_per_day
    for key, by in (
        (key, by) for key, bar in steering.bars.items() if steering.is_movable(bar) for by in (day, 3 * day)
    ):
        dropped = stage.moved(steering.moves(key, by)).pinned(key)
        promised = stage.facts.words.in_hours(sum(steering.price(key, by).overload.values()))
        assert promised == pytest.approx(dropped.facts.outcome.after.total - stage.facts.outcome.after.total), key
