import threading
from dataclasses import replace

import pytest
from hypothesis import given, settings

from overload_sched import Activity, Calendar, InputError, Precedence, Problem, Resource, rules, tradeoff
from overload_sched.problem.check.checker import check
from overload_sched.solving import pipeline
from overload_sched.studies.tradeoff import Sweep
from tests.brute_force import optimum, valid_schedules
from tests.strategies import tiny_problems

THREE_JOBS = Problem(4, [Resource("crew", 1, 2)], [Activity(name, 2, {"crew": 1}) for name in "abc"])


def cells(column):
    return column.astype(object).where(column.notna(), None).tolist()


def exhaustive(board, workers, engine):
    """An engine that is quick on tiny problems, and certainly right."""
    found = min(valid_schedules(board.indexed.problem), key=lambda each: each[2].cost, default=None)
    if found is None:
        board.prove_infeasible()
    else:
        board.raise_bound(board.offer(board.indexed.numbered(*found[:2])))


def test_each_deadline_has_its_least_cost_and_what_one_more_slot_saves():
    frame = tradeoff(THREE_JOBS, [8, 3, 4, 5, 6, 6], workers=1, engine="cpsat")
    assert list(frame) == ["horizon", "status", "cost", "lower_bound", "proved", "saving", "seconds"]
    assert cells(frame.horizon) == [3, 4, 5, 6, 8]
    assert cells(frame.cost) == [None, 2, 1, 0, 0]
    assert cells(frame.saving) == [None, None, 1, 1, 0]
    assert frame.proved.dtype == bool
    assert frame.proved.all()


def test_each_ideal_capacity_has_its_least_cost():
    frame = tradeoff(THREE_JOBS, resource="crew", workers=1, engine="cpsat")
    assert dict(zip(frame.ideal[:4], frame.cost, strict=False)) == {0: 6, 1: 2, 2: 0, 3: 0}


@settings(max_examples=60)
@given(tiny_problems(most_activities=3, longest=5))
def test_sharing_between_points_never_changes_an_answer(problem):
    for resource, values in ((None, range(max(1, problem.horizon - 2), problem.horizon + 3)), ("crew", range(5))):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(pipeline, "run", exhaustive)
            frame = tradeoff(problem, values, resource=resource, time_limit=1000)
        assert cells(frame.cost) == [optimum(Sweep.of(problem, resource).at(value)) for value in values]
        assert frame.proved.all()


@settings(max_examples=120)
@given(tiny_problems(most_activities=3, longest=5))
def test_a_sweep_is_called_monotone_only_if_every_schedule_survives_a_step_up(problem):
    for sweep in (Sweep.of(problem), Sweep.of(problem, "crew")):
        for value in range(max(1, sweep.present - 1), sweep.present + 1) if sweep.monotone else ():
            larger = sweep.at(value + 1)
            for starts, modes, verdict in valid_schedules(sweep.at(value)):
                later = check(larger, starts, modes)
                assert later.valid
                assert later.cost <= verdict.cost


class Unbroken(rules.MaxTotal):
    """A user's rule, built on a monotone one, that wants overload in every slot."""

    def breaches(self, costs):
        return rules.Cardinality(1, {0: (0, 0)}).breaches(costs)


@pytest.mark.parametrize(
    "rule",
    [
        rules.Cardinality(1, {0: (0, 0)}),
        rules.Pattern(0, [0], [(0, 1, 0)]),
        rules.Balance(1, "spread", 0),
        rules.Smooth(0),
        Unbroken(1, 9),
    ],
    ids=lambda rule: type(rule).__name__,
)
def test_a_later_deadline_that_is_impossible_says_nothing_of_an_earlier_one(rule, monkeypatch):
    monkeypatch.setattr(pipeline, "run", exhaustive)
    problem = Problem(2, [Resource("crew", 0)], [Activity("a", 2, {"crew": 1})], rules=[rule])
    assert cells(tradeoff(problem, [2, 3, 4]).cost) == [2, None, None]


def test_more_capacity_can_break_a_rest_by_splitting_a_run(monkeypatch):
    monkeypatch.setattr(pipeline, "run", exhaustive)
    activities = [Activity(f"a{slot}", 1, {"crew": need}, start=slot) for slot, need in enumerate([2, 1, 2])]
    problem = Problem(3, [Resource("crew", 0)], activities, rules=[rules.RestAfter(2)])
    assert cells(tradeoff(problem, [0, 1, 2], resource="crew").cost) == [5, None, 0]


def test_points_that_their_neighbours_settle_are_not_solved_and_the_rest_start_warm(monkeypatch):
    hints = {}

    def recording(board, workers, engine):
        hints[board.indexed.horizon] = board.hint
        exhaustive(board, workers, engine)

    monkeypatch.setattr(pipeline, "run", recording)
    assert tradeoff(THREE_JOBS, range(1, 12), time_limit=1000).proved.all()
    assert list(hints) == [6, 3, 5, 4]
    assert max(hints[4].starts) == 2


def test_a_stop_leaves_the_remaining_points_unsolved_and_unproved(monkeypatch):
    stop = threading.Event()
    monkeypatch.setattr(pipeline, "run", lambda *arguments: (exhaustive(*arguments), stop.set()))
    frame = tradeoff(THREE_JOBS, [4, 5, 6], stop=stop)
    assert cells(frame.status) == ["unknown", "optimal", "feasible"]
    assert cells(frame.proved) == [False, True, False]


def test_the_default_range_surrounds_the_horizon_but_not_below_the_critical_path():
    assert Sweep.of(replace(THREE_JOBS, horizon=100)).values() == range(80, 121, 5)
    chain = replace(THREE_JOBS, horizon=7, precedences=[Precedence("a", "b"), Precedence("b", "c")])
    assert Sweep.of(chain).values() == range(6, 15)


def test_with_hours_the_default_range_moves_by_whole_days():
    assert Sweep.of(replace(THREE_JOBS, horizon=120, calendar=Calendar("2027-03-01", "hour"))).values().step == 8


def test_an_ideal_that_varies_moves_as_one_and_days_off_stay_off():
    problem = replace(THREE_JOBS, resources=[Resource("crew", [3, 1, 0, 3], 3)])
    resource = Sweep.of(problem, "crew").at(4).resources[0]
    assert (resource.ideal, resource.max) == ((4, 2, 0, 4), (4, 3, 3, 4))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"resource": "crow"}, 'Did you mean "crew"'),
        ({"values": []}, "from 1 to 1,000 values"),
        ({"values": range(1, 10**12)}, "from 1 to 1,000 values"),
        ({"values": [0]}, "each horizon: must be at least 1"),
        ({"values": [2.5]}, "whole number"),
        ({"values": 5}, "a list or a range"),
    ],
)
def test_senseless_arguments_are_refused(arguments, message):
    with pytest.raises(InputError, match=message):
        tradeoff(THREE_JOBS, **arguments)
