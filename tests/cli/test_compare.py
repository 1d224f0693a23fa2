import csv
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from overload_sched import generate, read, write
from overload_sched.cli import program

SMALL = generate(5, 7, seed=1)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write(SMALL, "small.json")


def run(line):
    return CliRunner().invoke(program, line.split())


def test_files_and_a_family_are_compared_and_written():
    outcome = run(
        "compare small.json --generate 2 --activities 5 --horizon 7 --engine native,native:paper"
        " --output out.csv --output out.md --report out.html"
    )
    assert outcome.exit_code == 0, outcome.output
    assert "No contradiction on 3 instances" in outcome.stdout
    rows = list(csv.DictReader(Path("out.csv").read_text().splitlines()))
    assert [row["instance"] for row in rows[::2]] == ["small.json", "family-5x7-0", "family-5x7-1"]
    assert "| native:paper | 3 of 3 | 3 of 3 |" in Path("out.md").read_text()
    page = Path("out.html").read_text(encoding="utf-8")
    assert "family-5x7-1" in page
    assert "<script src" not in page


def test_a_name_stays_text_in_every_output():
    for copy, name in enumerate(["=1+1 <b>|x", "other"]):
        Path(str(copy)).mkdir()
        write(replace(SMALL, name=name), f"{copy}/plan.json")
    outcome = run("compare 0/plan.json 1/plan.json --engine native --output o.csv --output o.md --output o.html")
    assert "=1+1 <b>|x" in outcome.stdout
    assert "\n'=1+1" in Path("o.csv").read_text()
    assert r"=1+1 \<b>\|x" in Path("o.md").read_text()
    assert "<b>|x" not in Path("o.html").read_text(encoding="utf-8")


def test_a_contradiction_exits_1_and_saves_the_instance_beside_earlier_ones(monkeypatch):
    monkeypatch.setattr("overload_sched.studies.cross_validation.propagated_cost", lambda *_, done: None)
    for number in (1, 2):
        outcome = run("compare small.json --engine native --ideal 4 --save-dir saved")
        assert outcome.exit_code == 1
        assert "the native propagators refuse it" in outcome.stdout
        assert f"contradiction-{number}.json" in outcome.stderr
        assert read(f"saved/contradiction-{number}.json").resources[0].ideal == 4


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("compare", "one or more files"),
        ("compare small.json --activities 3", "goes with --generate"),
        ("compare small.json --engine fast", "there is no engine"),
        ("compare small.json --output out.txt", ".csv or .md or .html"),
        ("compare small.json --report out.csv", ".html"),
        ("compare missing.json", "missing.json"),
        ("tables --output out.csv", ".md"),
    ],
)
def test_bad_usage_exits_2(line, words):
    outcome = run(line)
    assert outcome.exit_code == 2
    assert words in outcome.stderr


def test_tables_replace_only_their_block_of_a_page():
    page = Path("page.md")
    assert run("tables --table 1 --node-limit 20 --time-limit 0.05 --output page.md").exit_code == 0
    page.write_text(f"Before.\n{page.read_text()}After.\n")
    outcome = run("tables --table 2 --node-limit 20 --time-limit 0.05 --output page.md")
    assert "Valuation-based" in outcome.stdout
    text = page.read_text()
    assert (text[:8], text[-7:]) == ("Before.\n", "After.\n")
    assert "Table 1" not in text
    assert "| 3,151 / 74 |" in text
