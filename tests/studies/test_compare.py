import threading
from dataclasses import replace

import pytest

from overload_sched import Activity, InputError, Problem, Resource, compare, generate, write
from overload_sched.engines.board import EngineError
from overload_sched.engines.native.precheck import Precheck
from overload_sched.studies import cross_validation
from overload_sched.studies.compare import Limits, trials

PROBLEM = Problem(3, [Resource("crew", 1, 2)], [Activity(name, 2, {"crew": 1}) for name in "ab"], name="pair")


@pytest.fixture
def honest():
    return next(trials([PROBLEM], ["native"], Limits())).results["native"]


def doubts(**results):
    return list(cross_validation.contradictions(PROBLEM, results, 10))


def test_engines_stand_side_by_side(tmp_path):
    write(generate(30, 7), tmp_path / "full.json")
    frame = compare([PROBLEM, tmp_path / "full.json"], ["cpsat", "native,native:paper"], workers=1, node_limit=1000)
    assert list(frame.columns) == ["instance", "engine", "status", "cost", "bound", "nodes", "seconds", "contradiction"]
    assert list(frame.instance) == ["pair"] * 3 + ["full.json"] * 3
    assert list(frame.engine) == ["cpsat", "native", "native:paper"] * 2
    assert list(frame.status) == ["optimal"] * 3 + ["infeasible"] * 3
    assert list(frame.cost.dropna()) == list(frame.bound.dropna()) == [1, 1, 1]
    assert set(frame.contradiction) == {""}


def test_problems_with_one_name_are_told_apart():
    assert list(compare([PROBLEM, PROBLEM], "native").instance) == ["pair (1)", "pair (2)"]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"engines": "native:papr"}, 'Did you mean "native:paper"?'),
        ({"engines": []}, "at least one engine"),
        ({"time_limit": 0}, "time_limit"),
        ({"node_limit": 0}, "node_limit"),
    ],
)
def test_a_senseless_argument_is_refused_by_name(arguments, words):
    with pytest.raises(InputError, match=words):
        compare(PROBLEM, **arguments)


@pytest.mark.parametrize(
    ("lie", "words"),
    [
        ({"starts": {"a": 0, "b": 2}}, "fails the checker"),
        ({"cost": 0, "status": "feasible", "lower_bound": 0}, "gives a cost of 0, and the checker 1"),
        ({"cost": 2, "starts": {"a": 0, "b": 0}}, "proves a bound of 2, and honest has a schedule that costs 1"),
        ({"cost": None, "status": "unknown", "lower_bound": 2}, "proves a bound of 2"),
        ({"cost": None, "status": "infeasible", "lower_bound": None}, "proves that no schedule exists"),
    ],
)
def test_a_false_claim_is_caught(honest, lie, words):
    ((engine, sentence),) = doubts(honest=honest, liar=replace(honest, **lie))
    assert engine == "liar"
    assert words in sentence


@pytest.mark.parametrize(
    ("outcome", "words"),
    [
        (Precheck([(0, 0), (0, 0)], 0, [], []), "the pre-check removes the start 1"),
        (Precheck([(0, 1), (0, 1)], 2, [], []), "the pre-check's bound is 2"),
        (Precheck([(0, 1), (0, 1)], 0, ["No."], []), "the pre-check proves that there is none"),
    ],
)
def test_a_false_deduction_of_the_precheck_is_caught(honest, monkeypatch, outcome, words):
    monkeypatch.setattr(cross_validation, "precheck", lambda *_: outcome)
    ((_, sentence),) = doubts(honest=honest)
    assert words in sentence


def test_propagators_that_refuse_a_valid_schedule_are_caught(honest, monkeypatch):
    monkeypatch.setattr(cross_validation, "propagated_cost", lambda *_, done: None)
    ((_, sentence),) = doubts(honest=honest)
    assert "the native propagators refuse it" in sentence


def test_an_engine_that_the_board_refutes_is_a_contradiction(forgiving, monkeypatch):
    def broken(*_):
        raise EngineError("its schedule failed the checker")

    monkeypatch.setattr("overload_sched.engines.native.engine.run", broken)
    assert list(compare(PROBLEM, "native").contradiction) == ["native failed: its schedule failed the checker"]


def test_a_stop_keeps_what_is_done():
    stop = threading.Event()
    done = list(trials([PROBLEM] * 3, ["native"], Limits(), stop, lambda words: "(2)" in words and stop.set()))
    assert [trial.results["native"].status for trial in done] == ["optimal", "unknown"]


def test_a_schedule_that_the_solve_itself_threw_out_is_a_contradiction(forgiving, monkeypatch):
    def offer_nonsense(board, *arguments, **options):
        board.offer(board.indexed.numbered({"a": 99}, {}))

    monkeypatch.setattr("overload_sched.engines.cpsat.rounds.run", offer_nonsense)
    assert "failed the checker" in compare(PROBLEM, "cpsat")["contradiction"][0]
