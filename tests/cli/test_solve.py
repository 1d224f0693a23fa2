import json
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from overload_sched import __version__, check, read, write
from overload_sched.cli import program
from tests.strategies import open_project

ROOT = Path(__file__).parents[2]
WEEK = str(ROOT / "instances/week.json")


def run(*arguments):
    return CliRunner().invoke(program, list(map(str, arguments)), catch_exceptions=False)


@pytest.mark.parametrize("launcher", [["-m", "overload_sched"], [str(ROOT / "cli.py")]])
def test_json_is_all_that_reaches_standard_output(launcher):
    done = subprocess.run([sys.executable, *launcher, "solve", WEEK, "--json"], capture_output=True, text=True)
    result = json.loads(done.stdout)
    assert (done.returncode, done.stderr) == (0, "")
    assert (result["format"], result["status"], result["cost"], result["lower_bound"]) == (1, "optimal", 22, 22)
    assert check(read(WEEK), result["starts"]).overload == result["overload"]


def test_the_status_the_schedule_and_the_load_are_shown():
    shown = run("solve", WEEK).stdout
    assert shown.startswith("Optimal")
    assert "Lay platform" in shown
    assert "crew: overload 22" in shown


def test_too_much_work_exits_3_with_the_reason_and_a_cure():
    done = run("solve", WEEK, "--horizon", 28, "--json")
    result = json.loads(done.stdout)
    assert (done.exit_code, result["status"], result["cost"], result["starts"]) == (3, "infeasible", None, {})
    assert "43" in result["conflict"][0]
    assert "24" in result["conflict"][0]
    assert result["suggestions"]


def test_running_out_of_time_exits_4():
    done = run("solve", WEEK, "--time-limit", 1e-9, "--json")
    assert (done.exit_code, json.loads(done.stdout)["status"]) == (4, "unknown")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--output", "nowhere/plan.json"], "folder does not exist"),
        (["--output", "plan.doc"], ".doc"),
        (["--output", "week.json"], "--overwrite-input"),
        (["--report", "plan.pdf"], "must end in .html"),
        (["--time-limit", "nan"], "--time-limit"),
        (["--warm-start", "absent.json"], "no such file"),
    ],
)
def test_a_bad_option_is_refused_before_the_solve(tmp_path, monkeypatch, arguments, words):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("overload_sched.solving.pipeline.solve", None)
    write(read(WEEK), "week.json")
    done = run("solve", "week.json", *arguments)
    assert (done.exit_code, done.stdout) == (2, "")
    assert words in done.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["week.json"]


@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_ends_the_search_and_the_best_schedule_is_still_written(tmp_path, number):
    write(open_project(), tmp_path / "plan.json")
    # The process signals itself at its first schedule, so that the test waits on no clock.
    script = f"""
import os
from overload_sched import cli
from overload_sched.engines import board
offer = board.Board.offer
board.Board.offer = lambda *given, **options: (offer(*given, **options), os.kill(os.getpid(), {int(number)}))[0]
cli.main()
"""
    arguments = ["solve", "plan.json", "--time-limit", "600", "--json", "--output", "out.json"]
    done = subprocess.run([sys.executable, "-c", script, *arguments], cwd=tmp_path, capture_output=True, timeout=120)
    assert done.returncode == 0
    assert json.loads(done.stdout)["starts"] == json.loads((tmp_path / "out.json").read_text())["starts"]
    assert run("check", tmp_path / "plan.json", tmp_path / "out.json").exit_code == 0


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from overload_sched.cli import program; program(['--help'], standalone_mode=False);"
        "print(sorted({'numpy', 'pydantic', 'rich'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.endswith("[]\n")


def test_version_and_shell_completion():
    assert __version__ in run("--version").stdout
    asked = {"_OVERLOAD_SCHED_COMPLETE": "bash_complete", "COMP_WORDS": "overload-sched solve --ti", "COMP_CWORD": "2"}
    assert "--time-limit" in CliRunner().invoke(program, env=asked, prog_name="overload-sched").stdout
