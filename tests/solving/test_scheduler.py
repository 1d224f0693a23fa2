import threading
from collections import Counter

from overload_sched import Problem
from overload_sched.engines.board import Board
from overload_sched.engines.engine import Engine, Situation
from overload_sched.solving.scheduler import Scheduler


def engine(board, steps, **methods):
    fields = {"name": "The slow one", "proves": True, "steps": lambda _: steps}
    return type("Fake", (Engine,), fields | methods)(Situation(board, 1))


def turns(**options):
    """Who took each of 300 turns. The engine `gaining` raises the bound in each of its own."""
    board, taken = Board(Problem(1, [], []), 60), []

    def steps(name):
        while len(taken) < 300:
            taken.append(name)
            board.raise_bound(board.bound + (name == "gaining"))
            yield 0.1

    Scheduler(board, [engine(board, steps(name), **each) for name, each in options.items()], 1).run()
    return taken


def test_time_goes_to_the_engine_that_gains_and_none_is_starved():
    counts = Counter(turns(stuck={}, gaining={}))
    assert 30 < counts["stuck"] < counts["gaining"] / 3


def test_an_engine_waits_until_it_opens_and_then_claims_no_arrears():
    taken = turns(gaining={}, late={"is_open": lambda self: self.situation.has_passed(9.95)})
    assert taken.index("late") in (100, 101)
    assert "gaining" in taken[102:105]


def test_an_engine_that_cannot_help_gets_no_turn():
    assert set(turns(idle={"share": lambda _: 0}, stuck={})) == {"stuck"}


def test_an_engine_that_never_returns_is_left_behind_with_a_warning(monkeypatch):
    monkeypatch.setattr("overload_sched.engines.threads._GRACE", 0.05)
    board, released = Board(Problem(1, [], []), 60), threading.Event()

    def hang():
        board.halt()
        released.wait()
        yield 0.0

    Scheduler(board, [engine(board, hang())], 1).run()
    released.set()
    assert board.warnings == ["The slow one did not stop when it was told to, and was left behind."]
