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


def test_windows_closed_pipe_is_outlasted_too_but_a_full_disk_is_not(tmp_path):
    class Failing(io.FileIO):
        def write(self, data):
            raise OSError(self.code, os.strerror(self.code))

    with type("Pipe", (streams._Pipe, Failing), {})(tmp_path / "out", "w") as pipe:
        pipe.code = errno.EINVAL
        assert pipe.write(b"abc") == 3
        pipe.code = errno.ENOSPC
        with pytest.raises(OSError, match="No space"):
            pipe.write(b"abc")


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
