import re
from pathlib import Path

import pytest

from overload_sched import Activity, InputError, Mode, Precedence, Resource, read

SAMPLES = Path(__file__).parent / "samples"


def test_patterson_capacities_are_ideal_and_the_horizon_is_the_critical_path():
    problem = read(SAMPLES / "shed.rcp")
    assert problem.resources == (Resource("R1", 2), Resource("R2", 1))
    assert problem.activities[2] == Activity("3", 2, {"R1": 1, "R2": 1})
    assert [(link.before, link.after) for link in problem.precedences] == [
        ("1", "2"),
        ("1", "3"),
        ("2", "4"),
        ("3", "4"),
    ]
    assert problem.horizon == 3
    assert "critical path" in problem.notes[0]


def test_modes_and_budgets_are_kept():
    problem = read(SAMPLES / "shed.mm", horizon=6)
    assert problem.activities[1].modes == (Mode(3, {"R1": 2}, spends={"N1": 5}), Mode(6, {"R1": 1}, spends={"N1": 2}))
    assert problem.resources == (Resource("R1", 2),)
    assert list(problem.budgets) == ["N1"]


def test_time_lags_run_from_start_to_start():
    problem = read(SAMPLES / "shed.sch")
    assert {Precedence("1", "2", "SS", 1), Precedence("2", "1", "SS", -2)} <= set(problem.precedences)
    assert problem.horizon == 3


def test_one_project_reads_the_same_in_both_formats(shared):
    own, patterson = read(shared / "files/psplib/j301_1.sm"), read(shared / "psplib/j30/j30_1_1.rcp")
    assert (own.resources, own.activities, own.precedences) == (
        patterson.resources,
        patterson.activities,
        patterson.precedences,
    )


@pytest.mark.parametrize(
    ("name", "jobs", "horizon"), [("RG300_1.rcp", 302, 44), ("UBO10_01.sch", 12, 18), ("m11_1.mm", 18, 34)]
)
def test_the_public_samples_open(shared, name, jobs, horizon):
    problem = read(shared / "files/psplib" / name)
    assert (len(problem.activities), problem.horizon) == (jobs, horizon)


@pytest.mark.parametrize("name", ["shed.rcp", "shed.mm", "shed.sch"])
def test_a_file_cut_at_any_line_or_with_more_data_is_refused(tmp_path, name):
    lines = (SAMPLES / name).read_text().splitlines(keepends=True)
    for length in range(1, len(lines)):
        (tmp_path / name).write_text("".join(lines[:length]))
        with pytest.raises(InputError, match="cut short"):
            read(tmp_path / name)
    (tmp_path / name).write_text("".join(lines) + "7\n")
    with pytest.raises(InputError, match=f'line {len(lines) + 1}: "7" follows'):
        read(tmp_path / name)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("shed.rcp", "3 2 0 1 4", "3 2 0 1 5", "line 4: a successor of job 2 must be from 1 to 4, not 5"),
        ("shed.rcp", "3 2 0 1 4", "3.5 2 0 1 4", "line 4: the duration of job 2 must be a whole number"),
        ("shed.rcp", "4 2", "4000000000 2", "line 1: the number of jobs must be from 0 to 200,000"),
        ("shed.rcp", "3 2 0 1 4", "3 2 0 1 1", "form a cycle"),
        ("shed.sch", "1 1 2 2 3", "1 2 2 2 3", "line 3: the job has several modes"),
        ("shed.mm", "1           4\n   3", "1           4  3\n   3", 'line 17: "3" follows the successors of job 2'),
    ],
)
def test_a_bad_figure_is_refused_with_its_line(tmp_path, name, old, new, message):
    (tmp_path / name).write_text((SAMPLES / name).read_text().replace(old, new))
    with pytest.raises(InputError, match=re.escape(message)):
        read(tmp_path / name)


def test_a_resource_investment_file_is_a_peak_problem(tmp_path):
    first, *rest = (SAMPLES / "shed.sch").read_text().splitlines()
    (tmp_path / "rip.sch").write_text("\n".join([f"{first} 9", *rest[:-1], "7"]))
    problem = read(tmp_path / "rip.sch")
    assert (problem.horizon, problem.goal, problem.resources) == (
        9,
        "peak",
        (Resource("R1", 0, weight=0, peak_cost=7),),
    )


def test_mmlib_has_no_project_information(tmp_path):
    text = re.sub(r"PROJECT INFORMATION.*?\*\n", "", (SAMPLES / "shed.mm").read_text(), flags=re.DOTALL)
    assert "pronr" not in text
    (tmp_path / "shed.mm").write_text(text.replace("RESOURCEAVAILABILITIES:", " RESOURCE AVAILABILITIES\t"))
    assert read(tmp_path / "shed.mm") == read(SAMPLES / "shed.mm")
