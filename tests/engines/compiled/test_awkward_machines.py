"""A small problem always gets its schedule. Each machine is a process of its own."""

import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import overload_sched
from overload_sched.engines.compiled import cache

PACKAGE = Path(overload_sched.__file__).parent
SOLVE = """
import json
from overload_sched import Activity, Problem, Resource, solve
problem = Problem(3, [Resource("crew", 1)], [Activity(name, 2, {"crew": 1}, planned=0) for name in "ab"])
results = [solve(problem, 5, workers, engine=engine) for engine in ENGINES for workers in (1, 2)]
print(json.dumps([[each.cost, *each.warnings] for each in results]))
"""
NO_EXECUTABLE_MEMORY = """
import ctypes, sys
if ctypes.CDLL(None).prctl(65, 1, 0, 0, 0):  # PR_SET_MDWE came with Linux 6.3
    from overload_sched.engines.compiled import library
    library.may_execute = lambda: False
"""
# Root may enter any folder, so the refusals are made here.
NO_ENTRY = """
import os, sys
def refuse(event, arguments):
    if event in ("open", "os.mkdir", "os.scandir") and str(arguments[0]).startswith(os.environ["HOME"]):
        raise PermissionError(13, "Permission denied")
sys.addaudithook(refuse)
"""


def answers(preamble, folder, engines=("auto",), **environment):
    script = f"{preamble}\nENGINES = {engines}\n{SOLVE}"
    environment = {**os.environ, "PYTHONPATH": str(PACKAGE.parent), **environment}
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, env=environment, cwd=folder)
    assert (done.returncode, done.stderr) == (0, "")
    results = json.loads(done.stdout)
    assert {cost for cost, *_ in results} == {1}
    return [warning for _, *warnings in results for warning in warnings]


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux refuses executable memory in this way")
@pytest.mark.parametrize("is_warm", [True, False])
def test_where_memory_may_not_be_executed(tmp_path, is_warm, forgiving):
    folder = cache.folder() if is_warm else tmp_path
    warnings = answers(NO_EXECUTABLE_MEMORY, tmp_path, ("auto", "local"), OVERLOAD_SCHED_CACHE=str(folder))
    assert any("may not run code" in each for each in warnings)


def test_with_a_home_that_may_not_be_entered(tmp_path):
    home = str(tmp_path / "home")
    settings = {"HOME": home, "XDG_CACHE_HOME": home, "OVERLOAD_SCHED_CACHE": "", "NUMBA_CACHE_DIR": ""}
    assert answers(NO_ENTRY, tmp_path, **settings) == []


def test_from_a_zip_and_with_a_path_object_among_the_import_paths(tmp_path):
    with zipfile.ZipFile(tmp_path / "bundle.zip", "w") as bundle:
        for file in PACKAGE.rglob("*"):
            if "__pycache__" not in file.parts:
                bundle.write(file, file.relative_to(PACKAGE.parent))
    preamble = """
import pathlib, subprocess, sys
sys.path[:0] = ["bundle.zip", pathlib.Path("elsewhere")]
from overload_sched import children
assert "bundle.zip" in children.__file__
assert children.start("compiled.build").wait() == 0
"""
    assert answers(preamble, tmp_path, ("auto", "local"), OVERLOAD_SCHED_CACHE=str(cache.folder())) == []
