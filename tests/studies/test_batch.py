import json
import os
import signal
import subprocess
import sys
import threading
from concurrent.futures import Future
from pathlib import Path

import psutil
import pytest
from click.testing import CliRunner

from overload_sched import Activity, InputError, Problem, Resource, batch, check, generate, read, write
from overload_sched.cli import program
from overload_sched.studies import batch_worker
from overload_sched.studies.batch_processes import Processes


def costing(cost):
    return Problem(2, [Resource("crew", 1, 9)], [Activity("lift", 1, {"crew": cost + 1})])


@pytest.fixture
def files(tmp_path):
    paths = [tmp_path / f"site-{cost}.json" for cost in (1, 2, 3)]
    for cost, path in enumerate(paths, 1):
        write(costing(cost), path)
    return paths


@pytest.fixture
def out(tmp_path):
    return tmp_path / "out" / "results"


@pytest.fixture
def in_process(monkeypatch):
    """Solves without the cost of starting processes, for the tests that are not about them."""

    def submit(_, request):
        future = Future()
        future.set_result(batch_worker.answer(request, 1))
        return future

    monkeypatch.setattr(Processes, "submit", submit)


def workers_of(process):
    return [child for child in process.children() if "overload_sched.studies.batch_worker" in command_line(child)]


def command_line(process):
    try:
        return process.cmdline()
    except psutil.Error:
        return []


def test_a_script_without_a_main_guard_gets_every_result_and_prints_nothing(files, out, tmp_path):
    script = tmp_path / "script.py"
    script.write_text("import sys, overload_sched\noverload_sched.batch(sys.argv[2:], sys.argv[1], workers=2)\n")
    env = {**os.environ, "PYTHONPATH": os.pathsep.join(sys.path)}
    done = subprocess.run([sys.executable, script, out, *files], capture_output=True, env=env)
    assert (done.returncode, done.stdout, done.stderr) == (0, b"", b"")
    for cost, file in enumerate(files, 1):
        result = json.loads((out / file.name).read_text())
        assert (result["status"], check(read(file), result["starts"]).cost) == ("optimal", cost)


def test_a_killed_process_costs_no_result_and_nothing_is_left_running(files, out):
    killed, threads = [], set(threading.enumerate())

    def kill_the_worker(_):
        if not killed:
            killed.extend(workers_of(psutil.Process()))
            killed[0].kill()

    assert list(batch(files, out, workers=1, on_result=kill_the_worker)["cost"]) == [1, 2, 3]
    assert not workers_of(psutil.Process())
    assert set(threading.enumerate()) <= threads


def test_a_file_whose_process_always_dies_fails_by_name(files, out, monkeypatch):
    popen = subprocess.Popen
    monkeypatch.setattr(subprocess, "Popen", lambda _, **how: popen([sys.executable, "-c", "exit(7)"], **how))
    done = CliRunner().invoke(program, ["batch", str(files[0]), "--output-dir", str(out)])
    assert done.exit_code == 1
    assert "site-1.json: no worker could solve it: its process died 2 times, last with exit code 7" in done.stdout


@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGINT to send")
def test_ctrl_c_keeps_what_is_finished(files, out, tmp_path):
    write(generate(500, 700), slow := tmp_path / "slow.json")
    options = ["--output-dir", out, "--workers", "1", "--engine", "native", "--time-limit", "600"]
    command = [sys.executable, "-m", "overload_sched", "batch", files[0], slow, *options]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        assert "optimal" in process.stderr.readline()
        workers = workers_of(psutil.Process(process.pid))
        process.send_signal(signal.SIGINT)
        summary, errors = process.communicate()
    assert (process.returncode, errors) == (130, "")
    assert "1 optimal, 1 stopped" in summary
    assert [path.name for path in out.iterdir()] == ["site-1.json"]
    assert workers and not any(worker.is_running() for worker in workers)


@pytest.mark.usefixtures("in_process")
class TestResults:
    def test_each_is_on_disk_when_it_is_announced(self, files, out):
        seen = []
        batch(files, out, on_result=lambda row: seen.append(Path(row["output"]).exists()))
        assert seen == [True] * 3

    def test_a_finished_file_is_not_solved_again(self, files, out):
        batch(files[:2], out)
        before = (out / "site-1.json").stat()
        table = batch(files, out)
        assert (list(table["resumed"]), list(table["cost"])) == ([True, True, False], [1, 2, 3])
        assert (out / "site-1.json").stat().st_ino == before.st_ino

    def test_a_changed_input_is_solved_again(self, files, out):
        batch(files, out)
        write(costing(7), files[1])
        table = batch(files, out)
        assert (list(table["resumed"]), list(table["cost"])) == ([True, False, True], [1, 7, 3])

    @pytest.mark.parametrize(
        "change", [{"time_limit": 20}, {"seed": 1}, {"engine": "cpsat"}, {"ideal": 2}, {"resume": False}]
    )
    def test_a_changed_option_solves_again(self, files, out, change):
        batch(files[0], out)
        assert list(batch(files[0], out, **change)["resumed"]) == [False]

    @pytest.mark.parametrize(
        "damage",
        [lambda text: text[:40], lambda _: "", lambda _: "[]", lambda text: text.replace('"cost": 1', '"cost": 0')],
    )
    def test_a_damaged_result_is_solved_again(self, files, out, damage):
        batch(files[0], out)
        (out / "site-1.json").write_text(damage((out / "site-1.json").read_text()))
        assert not batch(files[0], out)["resumed"][0]
        assert json.loads((out / "site-1.json").read_text())["cost"] == 1

    def test_bad_files_are_named_and_cost_no_other_result(self, files, out, tmp_path):
        files[0].write_text("{")
        names = [*map(str, files), str(tmp_path / "gone\x1b[2J.json")]
        done = CliRunner().invoke(program, ["batch", *names, "--output-dir", str(out)])
        assert done.exit_code == 2
        assert "site-1.json, line 1" in done.stderr
        assert "gone\\x1b[2J.json: there is no such file" in done.stderr
        assert "4 files: 2 invalid, 2 optimal." in done.stdout
        assert sorted(path.name for path in out.iterdir()) == ["site-2.json", "site-3.json"]

    def test_a_solve_that_breaks_costs_no_other_result(self, files, out, monkeypatch):
        solve = batch_worker.solve
        monkeypatch.setattr(batch_worker, "solve", lambda it, **how: 1 / 0 if it == costing(2) else solve(it, **how))
        table = batch(files, out)
        assert list(table["status"]) == ["optimal", "failed", "optimal"]
        assert "site-2.json: the solve failed with ZeroDivisionError" in table["error"][1]

    def test_infeasible_is_an_answer_and_check_reads_a_result(self, files, out):
        write(costing(20), files[0])
        done = CliRunner().invoke(program, ["batch", *map(str, files), "--output-dir", str(out), "--json"])
        assert (done.exit_code, [row["cost"] for row in json.loads(done.stdout)]) == (0, [None, 2, 3])
        assert CliRunner().invoke(program, ["check", str(files[1]), str(out / "site-2.json")]).exit_code == 0

    def test_no_files_give_an_empty_table(self, out):
        assert list(batch([], out)["status"]) == []


class TestRefusedBeforeAnyWork:
    def test_two_inputs_with_one_stem(self, files, out, tmp_path):
        with pytest.raises(InputError, match="would both be written"):
            batch([*files, tmp_path / "Site-1.csv"], out)
        assert not out.exists()

    def test_an_output_that_would_replace_an_input(self, files, tmp_path):
        with pytest.raises(InputError, match="would replace this input"):
            batch(files, tmp_path)

    def test_an_output_that_would_replace_the_rules(self, files, out):
        out.mkdir(parents=True)
        (out / "site-2.json").write_text("[]")
        with pytest.raises(InputError, match="would replace this input"):
            batch(files, out, rules=out / "site-2.json")

    def test_a_folder_that_is_a_file(self, files):
        with pytest.raises(InputError, match="a file, not a folder"):
            batch(files[:1], files[1])

    @pytest.mark.parametrize("option", [{"time_limit": -1}, {"workers": 0}, {"engine": "fast"}, {"seed": "x"}])
    def test_a_bad_option(self, files, out, option):
        with pytest.raises(InputError, match=next(iter(option))):
            batch(files, out, **option)
