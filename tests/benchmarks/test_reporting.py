import pandas as pd
import pytest

from benchmarks import runs
from benchmarks.cases import Case
from benchmarks.peers.plain import Claim
from benchmarks.publishing import PAGE, markdown, publish
from benchmarks.runs import PRODUCT, Run
from benchmarks.solvers import judged
from benchmarks.suite import Report, Target
from benchmarks.suites import SUITES, projects, weeks
from overload_sched import Activity, Problem, Resource

PAIR = Problem(2, [Resource("crew", 1, 3)], [Activity(name, 1, {"crew": 2}) for name in "ab"])
APART = {"a": 0, "b": 1}


def saved(rows, path):
    list(runs.record(rows, path, {row.solver for row in rows}))
    return runs.load(path)


@pytest.mark.parametrize(
    ("claim", "status"),
    [
        (Claim(APART, 2), "optimal"),
        (Claim(APART, 1), "feasible"),
        (Claim(), "unknown"),
        (Claim({"a": 0, "b": 0}), "wrong"),
        (Claim(APART, 3), "wrong"),
        (Claim(bound=3), "wrong"),
        (Claim(infeasible=True), "wrong"),
    ],
)
def test_a_claim_is_judged_by_the_checker_and_the_reference(claim, status):
    assert judged(Case("pair", PAIR, 2), claim)["status"] == status


def test_each_row_is_saved_at_once_and_a_rerun_keeps_the_other_solvers(tmp_path):
    path = tmp_path / "weeks.csv"
    saved([Run("weeks", "old", "optimal", 1.0), Run("weeks", "peer", "optimal", 1.0, "scip")], path)
    rerun = runs.record([Run("weeks", "new", "optimal", 1.0), Run("weeks", "cut off", "optimal", 1.0)], path, [PRODUCT])
    next(rerun)
    assert list(runs.load(path)["case"]) == ["peer", "new"]
    rerun.close()


def test_a_stopped_peer_is_said_to_be_stopped_and_its_time_out_counts_at_the_limit(tmp_path):
    rows = [Run("weeks", name, "optimal", 0.01, limit=10, reference=1, cost=1, bound=1) for name in "abcd"]
    rows += [Run("weeks", name, "killed", 20.0, "scip", limit=10, reference=1) for name in "ab"]
    text = markdown(weeks.report(saved(rows, tmp_path / "weeks.csv")))
    assert "more than 20 s, stopped after 2 of 4 weeks" in text
    assert "at least 500.0 times" in text


def test_a_loss_to_a_peer_is_named(tmp_path):
    costs = {PRODUCT: {"won": 10, "tied": 10, "lost": 12, "alone": 10}, "scip": {"won": 11, "tied": 10, "lost": 11}}
    rows = [
        Run("projects", case, "feasible", 1.0, solver, reference=10, cost=costs[solver].get(case), bound=5)
        for solver in costs
        for case in costs[PRODUCT]
    ]
    report = projects.report(saved(rows, tmp_path / "projects.csv"))
    assert Target("cases where a peer has a cheaper schedule", "none", "lost", False) in report.targets
    assert "2 / 1 / 1" in markdown(report)


def test_each_suite_rewrites_its_own_block_alone(tmp_path):
    page = tmp_path / "benchmarks.md"
    page.write_bytes(PAGE.read_bytes())
    for suite in SUITES:
        publish(suite, Report([Target(f"earlier {suite}", "", "")]), tmp_path, page)
    (tmp_path / "weeks.txt").write_text("On an abacus.")
    report = Report([Target("later weeks", "", "")], (), lambda figure: figure.subplots(), "", pd.DataFrame({"a": [7]}))
    publish("weeks", report, tmp_path, page)
    text = page.read_text(encoding="utf-8")
    assert [suite for suite in SUITES if f"earlier {suite}" not in text] == ["weeks"]
    assert "later weeks" in text and text.count("On an abacus.") == 1
    assert "| 7 " in (tmp_path / "weeks.md").read_text()
    assert (tmp_path / "images" / "benchmark-weeks.png").exists()
