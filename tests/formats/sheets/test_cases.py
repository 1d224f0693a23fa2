"""Each list in cases/ gives the answer that cases.toml works out for it."""

import json
import tomllib
from pathlib import Path

import pytest
from click.testing import CliRunner

from overload_sched.cli import program

FOLDER = Path(__file__).parent / "cases"
CASES = tomllib.loads((FOLDER / "cases.toml").read_text(encoding="utf-8"))["case"]


@pytest.mark.parametrize("case", CASES, ids=[case["file"] for case in CASES])
def test_a_list_as_people_keep_it(case):
    arguments = ["solve", str(FOLDER / case["file"]), "--json", "--engine", "cpsat", "--workers", "1", *case["flags"]]
    done = CliRunner().invoke(program, arguments)
    assert done.exit_code == case.get("exit", 0), done.output
    assert all(text.lower() in done.output.lower() for text in case.get("says", []))
    if done.exit_code:
        return
    result = json.loads(done.stdout)
    plan = result.get("plan", {"overload_hours": {}, "tasks": [], "inexact": []})
    found = {**result, **plan["overload_hours"], "tasks": len(plan["tasks"] or result["starts"])}
    for key in {"cost", "status", "before", "after", "tasks"} & set(case):
        assert found[key] == case[key], key
    assert (plan["inexact"] == []) == case.get("exact", True)
    assert sorted(result["overload"]) == sorted(case.get("loaded", result["overload"]))
    assert "finish" not in case or plan["finish"]["after"].startswith(case["finish"])
    tasks = {task[key]: task for key in ("name", "id") for task in plan["tasks"]}
    for key, field in (("starts", "start"), ("ends", "finish")):
        assert {name: tasks[name][field][:10] for name in case.get(key, {})} == case.get(key, {})
    assert {name: tasks[name]["resources"] for name in case.get("resources", {})} == case.get("resources", {})
