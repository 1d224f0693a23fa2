from pathlib import Path

import pytest

from overload_sched import Activity, Problem, Resource, solve
from overload_sched.engines.board import Board, EngineError
from overload_sched.engines.engine import Situation
from overload_sched.solving.portfolio import PORTFOLIOS
from tests.engines.feature_table import ENGINES, table
from tests.strategies import open_project


def test_a_feature_that_no_engine_declares_keeps_them_all_out():
    board, stages = Board(open_project(), 10), [stage for each in PORTFOLIOS.values() for stage in each]
    assert any(Situation(board, 2).enlist(stage) for stage in stages)
    vars(board.indexed)["features"] = board.indexed.features | {"teleporting"}
    assert not any(Situation(board, 2).enlist(stage) for stage in stages)


def test_no_feature_is_both_handled_and_relaxed():
    assert not any(kind.handles & kind.relaxes for kind in ENGINES.values())


def test_the_manual_has_the_table_of_features():
    assert table() in (Path(__file__).parents[2] / "docs/how-it-works.md").read_text("utf-8")


def test_in_the_tests_an_engine_that_fails_is_an_error(monkeypatch):
    monkeypatch.delattr("overload_sched.engines.annealing.cycles.Cycles.run")
    problem = Problem(3, [Resource("crew", 1)], [Activity(name, 2, {"crew": 1}) for name in "ab"])
    with pytest.raises(EngineError, match="The annealer failed"):
        solve(problem, 60, 1)
