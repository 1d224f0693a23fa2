import errno
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from click.testing import CliRunner

from overload_sched.cli import program, streams

KITCHEN = str(Path(__file__).parents[2] / "instances" / "kitchen.csv")


@pytest.mark.parametrize(("horizon", "code"), [("20", 0), ("2", 3)])
def test_a_closed_pipe_costs_neither_the_file_nor_the_exit_code(tmp_path, horizon, code):
    reader, writer = os.pipe()
    os.close(reader)
    flags = ["--ideal", "2", "--horizon", horizon, "--engine", "cpsat", "--output", str(tmp_path / "out.json")]
    command = [sys.executable, "-m", "overload_sched", "solve", KITCHEN, *flags]
    with os.fdopen(writer, "wb") as pipe:
        assert subprocess.run(command, stdout=pipe, stderr=pipe, check=False).returncode == code
    assert (tmp_path / "out.json").exists()


def test_windows_closed_pipe_is_outlasted_too(tmp_path):
    class Failing(io.FileIO):
        def write(self, data):
            raise OSError(errno.EINVAL, os.strerror(errno.EINVAL))

    with type("Pipe", (streams._Pipe, Failing), {})(tmp_path / "out", "w") as pipe:
        assert (pipe.write(b"abc"), pipe.failure) == (3, None)


def run_after(preparation, *words, **keywords):
    script = f"import os, signal, threading\n{preparation}\nfrom overload_sched.cli import main\nmain()"
    return subprocess.run([sys.executable, "-c", script, *words], stderr=subprocess.PIPE, check=False, **keywords)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_a_full_disk_on_standard_output_is_named_and_costs_no_file(tmp_path):
    with Path("/dev/full").open("wb") as full:
        done = run_after("", "solve", KITCHEN, "--ideal", "9", "--output", tmp_path / "out.json", stdout=full)
    assert done.returncode == 2
    assert done.stderr.endswith(b"Error: standard output cannot be written: No space left on device\n")
    assert (tmp_path / "out.json").exists()


def test_a_thread_that_cannot_start_is_named():
    done = run_after("threading.stack_size(1 << 50)", "solve", KITCHEN, "--ideal", "1")
    assert done.returncode == 2
    assert b"Error: a thread cannot start, as the machine is short" in done.stderr
    assert b"Traceback" not in done.stderr


def test_sigterm_while_a_file_is_written_leaves_nothing(tmp_path):
    stop = "os.fsync = lambda _: signal.raise_signal(signal.SIGTERM)"
    done = run_after(stop, "convert", KITCHEN, tmp_path / "out.json", "--ideal", "2")
    assert (done.returncode, list(tmp_path.iterdir())) == (128 + 15, [])


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux limits the address space")
@pytest.mark.parametrize(("megabytes", "code", "words"), [(1950, 0, b"Note"), (400, 2, b"short of memory")])
def test_little_memory_is_enough_for_java_or_is_named(java, tmp_path, megabytes, code, words):
    limit = f"import resource\nresource.setrlimit(resource.RLIMIT_AS, ({megabytes} << 20,) * 2)"
    done = run_after(limit, "convert", Path(KITCHEN).with_name("refit.xml"), tmp_path / "out.json")
    assert (done.returncode, words in done.stderr) == (code, True), done.stderr
    assert not any(each in done.stderr for each in (b"Install", b"damaged", b"Traceback"))


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["slove"], 'Did you mean "solve"?'),
        (["plan.xlsx"], "put solve before its name"),
        (["tradeoff", KITCHEN, "--from", "soon"], "a number of slots or a date"),
    ],
)
def test_a_mistake_in_the_command_is_named(arguments, words):
    done = CliRunner().invoke(program, arguments)
    assert done.exit_code == 2
    assert words in done.output


@pytest.mark.parametrize("name", ["plan.csv", "plan.xlsx", "plan.json"])
def test_a_result_is_not_solved_as_a_plan_with_no_work(tmp_path, name):
    result = str(tmp_path / name)
    CliRunner().invoke(program, ["solve", KITCHEN, "--ideal", "4", "--engine", "cpsat", "--output", result])
    done = CliRunner().invoke(program, ["solve", result])
    assert done.exit_code == 2
    assert "this is a result" in done.output
