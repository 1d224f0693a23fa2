import csv
import json

import pytest
from click.testing import CliRunner

from overload_sched import check, read
from overload_sched.cli import program

PLAN = {
    "horizon": 4,
    "calendar": {"start": "2027-03-01"},
    "resources": [{"name": "crew", "ideal": 1, "max": 2}],
    "activities": [{"name": name, "duration": 2, "demand": {"crew": 1}} for name in "abc"],
}


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "plan.json").write_text(json.dumps(PLAN))
    command = ["tradeoff", "plan.json", "--engine", "cpsat", "--workers", "1"]
    return lambda flags="": CliRunner().invoke(program, [*command, *flags.split()], catch_exceptions=False)


def test_with_no_range_it_says_what_one_more_day_saves(run):
    done = run()
    assert done.exit_code == 0
    assert "By 2027-03-04 the least overtime is 16 hours. One more day saves 8 hours." in done.stdout
    assert "2027-03-05 8 8 proved least" in " ".join(done.stdout.split())


def test_json_holds_a_valid_schedule_for_each_point(run):
    data = json.loads(run("--resource crew --from 0 --to 2 --json").stdout)
    assert [(point["ideal"], point["cost"]) for point in data["points"]] == [(0, 6), (1, 2), (2, 0)]
    for point in data["points"]:
        verdict = check(read("plan.json", ideal=point["ideal"]), point["starts"])
        assert (verdict.valid, verdict.cost) == (True, point["cost"])


def test_it_writes_a_table_and_pictures(run, tmp_path):
    assert run("--from 3 --to 5 --output t.csv --output t.svg --output t.png").exit_code == 0
    rows = list(csv.DictReader((tmp_path / "t.csv").read_text().splitlines()))
    assert [(row["status"], row["cost"]) for row in rows] == [("infeasible", ""), ("optimal", "2"), ("optimal", "1")]
    assert "No schedule exists" in (tmp_path / "t.svg").read_text(encoding="utf-8")
    assert (tmp_path / "t.png").read_bytes().startswith(b"\x89PNG")


def test_it_exits_3_when_no_point_has_a_schedule(run):
    assert run("--from 1 --to 3").exit_code == 3


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--from 9 --to 3", "is empty"),
        ("--from 0", "at least 1"),
        ("--from 1 --to 99999999999999999999999 --step 1", "not in the range"),
        ("--resource crane", 'no resource "crane"'),
        ("--output t.doc", "is written as"),
        ("--output plan.json", "this is an input file"),
    ],
)
def test_bad_usage_exits_2_with_the_cause(run, flags, message):
    done = run(flags)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
