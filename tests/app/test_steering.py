from pathlib import Path

from overload_sched import check, write
from overload_sched.app.causes import causes
from overload_sched.app.pricing import Pricing
from overload_sched.app.searches import Search, solved
from overload_sched.app.stage import Source, Stage
from overload_sched.app.steering import Steering
from overload_sched.plans.model.question import Question
from overload_sched.problem.check.placement import Placement
from tests.app.plans import EXAMPLE, endless
from tests.plans.made import link, problem_of, task

NOWHERE = Source("plan", Path("plan"))


def test_the_causes_of_a_load_add_up_to_it():
    problem = endless()
    stage = Stage(
        NOWHERE, Question(), problem, Placement({a.name: k // 2 for k, a in enumerate(problem.activities)}, {}, {}, ())
    )
    assert sum(work for _, work in causes(Steering(stage), "crew 1", 20, 23)) == sum(
        stage.verdict.load["crew 1"][20:23]
    )


def test_a_summary_follows_a_task_that_is_moved_under_it():
    phase = [task(1, 0, 2, kind="summary"), *(task(uid, 0, 2, 1, parent=1) for uid in (2, 3, 4))]
    after = [task(5, 5, 1, kind="summary"), *(task(uid, 5, 1, parent=5) for uid in (6, 7, 8))]
    problem = problem_of([*phase, *after], [link(1, 5)], horizon=12)
    starts = {each.name: each.planned for each in problem.activities}
    steering = Steering(Stage(NOWHERE, Question(), problem, Placement(starts, {}, {}, ())))
    for key, by, fits in (("t2", 3, True), ("t2", 4, False), ("t6", -3, True), ("t6", -4, False)):
        assert check(problem, starts | steering.moves(key, by)).valid == fits
        assert (not Pricing(steering).of(key, by).broken) == fits


def test_an_unproved_solve_around_a_pin_keeps_it_and_claims_only_the_plain_cost(tmp_path):
    write(problem := endless(), file := tmp_path / "plan.json")
    first = solved(Stage.opened(Source("plan", file), Question()), Search(0.5))
    pinned = first.pinned("task 0")
    result = solved(pinned, Search(0.5)).result
    assert check(pinned.problem, result).valid
    assert result.lower_bound <= result.cost == check(problem, result).cost <= first.result.cost


def test_a_search_begins_with_the_schedule_and_the_bound_on_the_screen(tmp_path):
    write(endless(), file := tmp_path / "plan.json")
    first = solved(Stage.opened(Source("plan", file), Question()), Search(0.5))
    for stage in (first, first.pinned("task 0")):
        result = solved(stage, search := Search(0.2)).result
        assert search.history[0][1:] == (first.result.cost, first.result.lower_bound)
        assert max(cost for _, cost, _ in search.history) == first.result.cost >= result.cost
        assert result.lower_bound >= first.result.lower_bound


def test_a_bound_is_given_up_when_the_question_is_loosened():
    tight = solved(Stage.opened(Source("plan", EXAMPLE), Question(max_moves=0)), Search(5))
    assert (tight.least(), tight.asked(Question()).least()) == (6, 0)
