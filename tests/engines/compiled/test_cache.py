import subprocess
import sys

import pytest

from overload_sched import generate, solve
from overload_sched.engines import compiled
from overload_sched.engines.compiled import build, cache, library

WEEK = generate(seed=1)


@pytest.fixture
def cold(tmp_path, monkeypatch, forgiving):
    """An empty cache whose compiler fails at once."""
    monkeypatch.setenv("OVERLOAD_SCHED_CACHE", str(tmp_path))
    monkeypatch.setitem(library._builders, tmp_path, subprocess.Popen([sys.executable, "-c", "exit(1)"]))
    return tmp_path


@pytest.mark.parametrize("workers", [1, 2])
def test_without_a_compiler_cpsat_answers_and_a_warning_says_so(cold, workers, monkeypatch):
    monkeypatch.setattr("overload_sched.engines.engine._CPSAT_FIRST", 0)
    monkeypatch.setattr("overload_sched.engines.native.engine._GLANCE", 0)
    library._builders[cold].wait()
    result = solve(WEEK, 60, workers)
    assert result.status == "optimal"
    assert "could not be compiled" in result.warnings[0]


@pytest.mark.parametrize("workers", [1, 2])
def test_a_first_week_needs_neither_the_compiler_nor_cpsat(cold, workers, monkeypatch):
    monkeypatch.delattr("overload_sched.engines.cpsat.rounds.run")
    result = solve(WEEK, 60, workers)
    assert (result.status, list(result.warnings)) == ("optimal", [])


@pytest.fixture(scope="module")
def content():
    return (cache.folder() / cache.file_name("annealing")).read_bytes()


def test_a_damaged_file_is_never_loaded(content, cold):
    name = cache.file_name("annealing")
    (cold / name).write_bytes(content[:-9])
    assert compiled.load("annealing") is None
    (cold / name).write_bytes(content)
    assert compiled.load("annealing") is not None


def test_a_cache_that_cannot_be_written_gives_way_to_a_private_folder(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("OVERLOAD_SCHED_CACHE", str(tmp_path / "file" / "cache"))
    assert cache.folder().is_dir()
    assert not cache.folder().is_relative_to(tmp_path)


def test_a_warm_solve_imports_no_compiler_and_no_solver():
    script = (
        "import sys; from overload_sched import generate, solve; solve(generate(seed=1), engine='local');"
        "print(sorted({'numba', 'ortools', 'pandas'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "[]\n"


def test_a_compiler_that_was_killed_holds_up_no_other(tmp_path, monkeypatch):
    script = "import os; from overload_sched.engines.compiled import build;"
    script += "build.machine_code = lambda _: os._exit(9); build.main()"
    assert subprocess.run([sys.executable, "-c", script, tmp_path]).returncode == 9
    monkeypatch.setattr(build, "machine_code", str.encode)
    monkeypatch.setattr(build, "Library", len)
    monkeypatch.setattr(build, "_LONGEST_WAIT", 3600)
    build.fill(tmp_path)
    assert cache.read_code(tmp_path / cache.file_name("annealing")) == b"annealing"
