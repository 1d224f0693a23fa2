"""The plans under cases/, whose right answers and reasoning are in cases.toml."""

import json
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from overload_sched.cli import program

CASES = Path(__file__).with_name("cases")
TABLE = tomllib.loads((CASES / "cases.toml").read_text())["case"]

pytestmark = pytest.mark.usefixtures("one_jvm")


@pytest.mark.parametrize("case", TABLE, ids=lambda case: " ".join([case["file"], *case.get("flags", [])]))
def test_a_plan_gets_its_right_answer(case, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = CliRunner().invoke(program, ["solve", str(CASES / case["file"]), "--json", *case.get("flags", [])])
    assert run.exit_code == case.get("exit", 0), run.output
    result = json.loads(run.stdout)
    plan = result["plan"]
    tasks = {task["name"]: task for task in plan["tasks"]}
    found = {
        **plan["overload_hours"],
        "status": result["status"],
        "finish": str(plan["finish"]["after"])[:10],
        "tasks": len(tasks),
        "exact": plan["inexact"] == [],
        "loaded": list(result["overload"]),
        "starts": {name: tasks[name]["start"][:10] for name in case.get("starts", ())},
        "ends": {name: tasks[name]["finish"][:10] for name in case.get("ends", ())},
        "says": [words for words in case.get("says", ()) if words in run.output],
    }
    expected = {key: value for key, value in case.items() if key not in ("file", "flags", "exit", "why")}
    assert {key: found[key] for key in expected} == expected
    assert result["status"] in ("optimal", "infeasible")


@pytest.mark.parametrize("name", ["half-time.gan", "short-friday.xer", "split-task.xml"])
@pytest.mark.parametrize("flags", [[], ["--max", "1", "--horizon", "2027-03-03"]])
def test_a_planner_reads_of_hours_and_dates(name, flags):
    run = CliRunner().invoke(program, ["solve", str(CASES / name), *flags])
    assert "2027-03" in run.stdout
    assert not {"slot", "slots", "part", "parts"} & set(run.output.lower().replace(".", " ").split())
