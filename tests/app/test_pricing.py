"""Every price is the change that follows the drop."""

from functools import cache
from pathlib import Path

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from overload_sched import check
from overload_sched.app.pricing import Pricing
from overload_sched.app.searches import Search, solved
from overload_sched.app.stage import Source, Stage
from overload_sched.app.steering import Steering
from overload_sched.app.views import price as wording
from overload_sched.plans.model.question import Question
from overload_sched.problem.check.placement import Placement
from tests.app.plans import EXAMPLE, ROOT
from tests.strategies import bent_problems, decided_problems, mixed_problems

KITCHEN = ROOT / "instances" / "kitchen.csv"
PLANS = [
    (KITCHEN, {}),
    (EXAMPLE, {"goal": "money", "rate": "90:2h,130"}),
    (EXAMPLE, {"goal": "smooth"}),
    (EXAMPLE, {"goal": "peak"}),
    (EXAMPLE, {"goal": "finish"}),
    (EXAMPLE, {"per": "week", "freeze_until": "2027-03-03", "keep_float": 1}),
    ("plans/level-of-effort.xer", {}),
    ("units/summary-owner.xml", {}),
    ("work/any-pace.csv", {"flexible": True}),
    ("work/interrupted.csv", {"split": 1}),
    ("work/crew-range.csv", {"start_date": "2027-03-01"}),
]


@settings(max_examples=120)
@given(st.one_of(mixed_problems(choices=True), decided_problems(), bent_problems()))
def test_a_price_is_what_the_checker_finds_on_the_whole_problem(problem):
    starts = {each.name: k % problem.horizon for k, each in enumerate(problem.activities)}
    modes = {each.name: len(each.modes) - 1 for each in problem.activities if each.modes}
    placement = Placement.usual(problem, starts)._replace(modes=modes)
    assume(all(placement.end(problem, each) < 1000 for each in problem.activities))
    old = check(problem, *placement)
    assume(old.cost is not None)
    steering = Steering(Stage(Source("plan", Path("plan")), Question(), problem, placement))
    for key, by in ((key, by) for key, bar in steering.bars.items() if steering.is_movable(bar) for by in (-1, 2)):
        price, new = Pricing(steering).of(key, by), check(problem, *steering.placement(steering.moves(key, by)))
        assert set(price.broken) == set(new.breaches) - set(old.breaches)
        assert price.new.verdict.cost - price.old.verdict.cost == pytest.approx(new.cost - old.cost)


@cache
def stages(place):
    file, options = PLANS[place]
    present = Stage.opened(Source("plan", ROOT / "tests" / "cases" / file), Question(**options))
    return present, solved(present, Search(5))


@settings(max_examples=120)
@given(
    st.integers(0, len(PLANS) - 1),
    st.booleans(),
    st.lists(st.tuples(st.integers(0, 99), st.integers(-4, 6)), min_size=1, max_size=2),
)
def test_a_price_is_the_change_in_a_plans_hours_and_in_its_goal(one_jvm, place, is_solved, drags):
    stage = stages(place)[is_solved]
    for which, days in drags:
        steering = Steering(stage)
        keys = [key for key, bar in steering.bars.items() if steering.is_movable(bar)]
        key, by = keys[which % len(keys)], days * stage.problem.calendar.slots_per_day
        price, dropped = Pricing(steering).of(key, by), steering.dropped(key, by)
        old, new = stage.outcome.after, dropped.outcome.after
        assert dropped.placement.starts[key] == price.start
        assert price.overload == pytest.approx({k: new.hours[k] - v for k, v in old.hours.items() if new.hours[k] != v})
        measure = {
            "overload": lambda each: each.outcome.after.total,
            "money": lambda each: each.outcome.after.money,
            "finish": lambda each: each.outcome.after.end,
        }.get(stage.problem.goal, lambda each: each.verdict.cost)
        assert price.change == pytest.approx(measure(dropped) - measure(stage))
        if stage.verdict.valid:
            assert dropped.verdict.valid == (not price.broken)
        stage = dropped


@pytest.mark.parametrize(
    ("file", "options", "task", "words"),
    [
        (KITCHEN, {}, "Wall units", "saves 16 hours of overtime"),
        (EXAMPLE, {"goal": "money", "rate": 100}, "Build reception desk", "costs 1,600 less"),
        (EXAMPLE, {"goal": "finish"}, "Build reception desk", "no change in the finish"),
    ],
)
def test_a_price_is_said_in_the_goals_own_terms(file, options, task, words):
    stage = Stage.opened(Source("plan", file), Question(**options))
    by = (3 if file == KITCHEN else 5) * stage.problem.calendar.slots_per_day
    assert words in wording.of(Pricing(Steering(stage)).of(task, by), stage, task)["text"]
