"""`check`, `convert`, `generate`, `template` and `schema`."""

import json
import shlex
import shutil
from pathlib import Path

import pytest
from click.testing import CliRunner

from overload_sched import generate, read, solve
from overload_sched.cli import program


@pytest.fixture(autouse=True)
def scratch(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parents[2] / "instances", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("two.csv").write_text("Task,Duration,After,Crew\na,2,,2\nb\x1b[2J,1,a,1\n")


def run(line):
    return CliRunner().invoke(program, shlex.split(line), catch_exceptions=False)


def judge(first, second, options=""):
    Path("result.json").write_text(json.dumps({"cost": 0, "starts": {"a": first, "b\x1b[2J": second}}))
    return run(f"check two.csv result.json --horizon 4 --ideal 1 {options}")


def test_check_gives_the_cost_that_it_works_out_itself():
    outcome = judge(0, 2)
    assert (outcome.exit_code, outcome.stdout.splitlines()[0][-10:]) == (0, "cost is 2.")
    assert "Note: Read the columns" in outcome.stderr


def test_check_lists_every_breach_and_exits_1():
    outcome = judge(3, 3, "--max 2")
    assert outcome.exit_code == 1
    assert all(words in outcome.stdout for words in ("3 breaches", "past the horizon", "too early", "above its max"))
    assert "\x1b" not in outcome.stdout


def test_check_prints_only_json_when_asked():
    verdict = json.loads(judge(0, 1.5, "--json").stdout)
    assert (verdict["valid"], verdict["cost"], len(verdict["breaches"])) == (False, None, 1)


def test_check_exits_2_for_a_file_that_is_no_schedule():
    outcome = run("check week.json week.json")
    assert outcome.exit_code == 2
    assert 'week.json: a schedule needs "starts"' in outcome.stderr


def test_convert_applies_the_options():
    assert run("convert kitchen.csv k.json --ideal 1 --ideal Joiner=2 --horizon 2027-03-19").exit_code == 0
    assert read("k.json") == read("kitchen.csv", ideal={None: 1, "Joiner": 2}, horizon=15)


def test_convert_says_what_a_csv_file_leaves_to_options():
    assert "--horizon 35 --ideal 3 --max 7 --rules paper" in run("convert week.json week.csv").stderr


def test_convert_replaces_its_input_only_when_asked():
    assert run("convert week.json week.json --horizon 42").exit_code == 2
    assert read("week.json").horizon == 35
    assert run("convert week.json week.json --horizon 42 --overwrite-input").exit_code == 0
    assert read("week.json").horizon == 42


def test_generate_gives_one_instance_for_one_seed():
    Path("printed.json").write_text(run("generate --seed 4").stdout)
    run("generate --seed 3 --count 2 --output-dir many/weeks")
    run("generate --seed 4 --output one.xlsx")
    assert read("printed.json") == read("many/weeks/family-25x35-4.json") == read("one.xlsx") == generate(seed=4)


@pytest.mark.parametrize("options", ["--count 2", "--horizon 0", "--ideal 8", "--output plan.png"])
def test_generate_refuses_senseless_options(options):
    assert run(f"generate {options}").exit_code == 2


@pytest.mark.parametrize("name", ["mine.xlsx", "mine.csv"])
def test_a_template_solves_as_its_note_says_and_is_never_overwritten(name):
    arguments = run(f"template {name}").stderr.split("overload-sched solve ")[1]
    assert run(f"convert {arguments} mine.json").exit_code == 0
    assert solve(read("mine.json"), engine="cpsat").status == "optimal"
    assert run(f"template {name}").exit_code == 2


def test_schema_prints_a_schema():
    assert json.loads(run("schema").stdout)["required"] == ["horizon", "resources", "activities"]
