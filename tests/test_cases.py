"""Each file under cases/ gives the answer that its cases.toml works out for it."""

import json
import tomllib
from functools import reduce
from pathlib import Path

import pytest
from click.testing import CliRunner

from overload_sched.cli import program

FOLDER = Path(__file__).with_name("cases")
CASES = [
    pytest.param(table.parent, case, id=" ".join([f"{table.parent.name}/{case['file']}", *case.get("flags", [])]))
    for table in sorted(FOLDER.glob("*/cases.toml"))
    for case in tomllib.loads(table.read_text("utf-8"))["case"]
]
PROJECTS = (".xml", ".xer", ".gan", ".pmxml")


def run(*words):
    return CliRunner().invoke(program, list(map(str, words)), catch_exceptions=False)


def hours(*words):
    done = run("solve", *words, "--json")
    assert done.exit_code == 0, done.output
    return json.loads(done.stdout)["plan"]["overload_hours"]


@pytest.mark.parametrize(("folder", "case"), CASES)
def test_a_file_gets_its_right_answer(folder, case, tmp_path, monkeypatch, request):
    file, flags = folder / case["file"], case.get("flags", [])
    if file.suffix in PROJECTS or case.get("back") in PROJECTS:
        request.getfixturevalue("one_jvm")
    monkeypatch.chdir(tmp_path)
    done = run("solve", file, "--json", *flags, *(["--output", f"back{case['back']}"] if "back" in case else []))
    assert done.exit_code == case.get("exit", 0), done.output
    assert [text for text in case.get("says", []) if text.lower() not in done.output.lower()] == []
    assert [text for text in case.get("never", []) if text.lower() in done.output.lower()] == []
    if done.exit_code == 2:
        return
    result = json.loads(done.stdout)
    assert result["status"] in ("optimal", "infeasible")
    assert_figures(case, result)
    for suffix in case.get("through", []):
        assert run("convert", file, f"through{suffix}", *flags).exit_code == 0
        assert hours(f"through{suffix}") == result["plan"]["overload_hours"]
    if "back" in case:
        again = hours(f"back{case['back']}", *case.get("again", []))
        assert again["before"] == pytest.approx(result["plan"]["overload_hours"]["after"], abs=0.01)


def assert_figures(case, result):
    plan = result.get("plan", {"overload_hours": {}, "tasks": [], "inexact": []})
    found = {**result, **plan["overload_hours"], "tasks": len(plan["tasks"] or result["starts"])}
    found["exact"] = plan["inexact"] == []
    for key in {"cost", "status", "before", "after", "tasks", "exact"} & set(case):
        assert found[key] == pytest.approx(case[key], abs=0.01), key
    assert sorted(result["overload"]) == sorted(case.get("loaded", result["overload"]))
    assert "finish" not in case or plan["finish"]["after"].startswith(case["finish"])
    tasks = {task[key]: task for key in ("name", "id") for task in plan["tasks"]}
    for key, field in (("starts", "start"), ("ends", "finish")):
        assert {name: tasks[name][field][: len(text)] for name, text in case.get(key, {}).items()} == case.get(key, {})
    for name, people in case.get("resources", {}).items():
        assert sorted(tasks[name]["resources"]) == sorted(people)
    for path, wanted in case.get("values", {}).items():
        value = reduce(dict.get, path.split("."), result)
        assert (len(value) if isinstance(value, list) and isinstance(wanted, int) else value) == wanted, path


@pytest.mark.usefixtures("one_jvm")
@pytest.mark.parametrize("name", ["half-time.gan", "short-friday.xer", "split-task.xml"])
@pytest.mark.parametrize("flags", [[], ["--max", "1", "--horizon", "2027-03-03"]])
def test_a_planner_reads_of_hours_and_dates(name, flags):
    run = CliRunner().invoke(program, ["solve", str(FOLDER / "plans" / name), *flags])
    assert "2027-03" in run.stdout
    assert not {"slot", "slots", "part", "parts"} & set(run.output.lower().replace(".", " ").split())
