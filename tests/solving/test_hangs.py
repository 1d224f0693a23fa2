"""Whatever an engine does, a solve returns its best schedule, and the command exits."""

import json
import subprocess
import sys
import threading

import pytest
from ortools.sat.python.cp_model import CpSolver

from overload_sched import Activity, Problem, Resource, solve, write
from overload_sched.cpsat import compile_problem, parameters
from overload_sched.engines import threads

PLAN = Problem(5, [Resource("crew", 1)], [Activity(name, 2, {"crew": 1}, planned=0) for name in "abc"])
LEFT = "CP-SAT did not stop when it was told to, and was left behind."


@pytest.fixture
def stop(monkeypatch):
    """CP-SAT hangs, and so does whoever tells it to stop. The event is set once it has."""
    hung, released = threading.Event(), threading.Event()
    monkeypatch.setattr(threads, "_GRACE", 0.3)
    monkeypatch.setattr(threads, "_left_behind", [])
    monkeypatch.setattr(CpSolver, "solve", lambda *_: (hung.set(), released.wait()))
    monkeypatch.setattr(CpSolver, "stop_search", lambda _: released.wait())
    yield hung
    released.set()


@pytest.mark.parametrize(("engine", "workers"), [("cpsat", 2), ("auto", 1), ("auto", 2)])
def test_a_solve_that_is_stopped_returns_its_best(stop, engine, workers):
    result = solve(PLAN, 600, workers, engine=engine, stop=stop)
    assert result.cost is not None
    assert LEFT in result.warnings


def test_a_compiled_problem_returns_after_its_limit(stop):
    result = compile_problem(PLAN).solve(0.5, 2)
    assert (result.status, result.warnings) == ("unknown", [LEFT])


def test_on_a_mac_with_pyarrow_cpsat_has_one_worker(monkeypatch):
    compilation = compile_problem(PLAN)._compilation
    monkeypatch.setattr(threads, "_left_behind", [])
    assert parameters.descending(compilation, 4)["num_workers"] == 4
    monkeypatch.setattr(sys, "platform", "darwin")
    monkeypatch.setitem(sys.modules, "pyarrow", sys)
    assert parameters.descending(compilation, 4)["num_workers"] == 1


def test_the_command_exits_after_ctrl_c(tmp_path):
    script = """
import atexit, signal, threading
from ortools.sat.python.cp_model import CpSolver
from overload_sched.cli import main
CpSolver.solve = lambda *_: (signal.raise_signal(signal.SIGINT), threading.Event().wait())
atexit.register(threading.Event().wait)
main()
"""
    write(PLAN, tmp_path / "plan.json")
    options = ["solve", tmp_path / "plan.json", "--engine", "cpsat", "--time-limit", "600", "--json"]
    done = subprocess.run([sys.executable, "-c", script, *options], capture_output=True, text=True, timeout=120)
    assert done.returncode == 0
    assert LEFT in json.loads(done.stdout)["warnings"]
