from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import pytest

from overload_sched import Activity, Precedence, Problem, Resource, read
from overload_sched.errors import InputError
from overload_sched.formats.project import ensure_writable, write
from overload_sched.formats.project.msproject import mspdi
from overload_sched.problem.check.checker import check
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.result import Result

pytestmark = pytest.mark.usefixtures("one_jvm")

BETTER = {"Kitchen units": 10, "Lighting": 9, "Alarm": 12, "Shelving": 14}


def result_of(problem, moves):
    starts = {each.name: each.planned for each in problem.activities} | moves
    verdict = check(problem, starts)
    assert verdict.valid
    return Result(problem=problem, status="feasible", cost=verdict.cost, lower_bound=0, starts=starts)


def dates(result):
    rows = result.schedule().itertuples()
    return {row.activity: [each.isoformat(timespec="minutes") for each in row[-2:]] for row in rows}


def week(slot="day"):
    return Problem(
        12,
        [Resource("crew", [2] * 5 + [0] + [3] * 6)],
        [
            Activity("</Name>&=1+1", 3, {"crew": 2}, planned=0),
            Activity("paint", 4, {"crew": 3}, release=2, due=11, planned=5),
            Activity("inspect", 1, start=10, planned=10),
            Activity("done", 0, planned=11),
        ],
        [Precedence("</Name>&=1+1", "paint", "FS", -1), Precedence("inspect", "done", "FF")],
        name="Week",
        calendar=Calendar(date(2027, 3, 1), slot, days=["mon", "tue", "wed", "sat"], holidays=[date(2027, 3, 3)]),
    )


def test_exports_have_the_new_dates_and_keep_them_when_rescheduled(with_mpxj, refit, shared, two_projects, tmp_path):
    house = read(shared / "files/ganttproject/HouseBuildingSample.gan")
    results = []
    for problem, moves in [
        (read(refit), BETTER),
        (house, {"Furniture selection": 40}),
        (week(), {"paint": 6}),
        (read(two_projects, horizon=9), {"Dig": 4, "Gießen": 8}),
    ]:
        results.append(result_of(problem, moves))
        write(results[-1], tmp_path / f"{len(results)}.xml")
    original, *exports = with_mpxj("look", refit, *sorted(tmp_path.glob("?.xml")))

    for result, export in zip(results, exports, strict=True):
        work = {each.name for each in result.problem.activities if each.duration and each.start is None}
        for name, (start, finish) in dates(result).items():
            for tasks in export.values() if name in work else ():
                assert (tasks[name]["start"][:10], tasks[name]["finish"]) == (start[:10], finish)

    def structure(tasks):
        return {name: (task["parent"], task["links"], task["units"]) for name, task in tasks.items()}

    assert structure(exports[0]["written"]) == structure(original["written"])
    assert sum(len(task["links"]) for task in exports[1]["written"].values()) == 17
    assert exports[1]["written"]["Interior design"]["finish"] == "2024-07-26T17:00"
    assert structure(exports[3]["written"])["Dig"] == ("Depot", [], {"Gang": 300})


def test_only_tasks_that_would_slide_back_get_a_constraint(java, refit, tmp_path):
    write(result_of(read(refit), BETTER), tmp_path / "new.xml")
    tasks = mspdi.parse((tmp_path / "new.xml").read_bytes()).findall("Tasks/Task")
    assert {task.findtext("Name") for task in tasks if task.findtext("ConstraintType") == "4"} == set(BETTER)


def test_a_no_later_than_constraint_lives_on_as_the_deadline(java, refit, tmp_path):
    root = mspdi.parse(refit.read_bytes())
    alarm = root.find("Tasks/Task[Name='Alarm']")
    mspdi.put(alarm, ConstraintType=mspdi.START_NO_LATER_THAN, ConstraintDate=datetime(2027, 4, 2, 8))
    (tmp_path / "old.xml").write_bytes(mspdi.serialise(root))
    notes = write(result_of(read(tmp_path / "old.xml"), BETTER), tmp_path / "new.xml")
    alarm = mspdi.parse((tmp_path / "new.xml").read_bytes()).find("Tasks/Task[Name='Alarm']")
    assert [field.text for field in alarm[-5:-2]] == ["4", "2027-04-01T08:00:00", "2027-04-05T17:00:00"]
    assert "is now the deadline" in " ".join(notes)


@pytest.mark.parametrize("slot", ["day", "hour"])
def test_a_problem_written_as_a_new_plan_reads_back_the_same(java, tmp_path, slot):
    assert write(week(slot), tmp_path / "plan.xml") == []
    assert read(tmp_path / "plan.xml") == week(slot)


def test_a_new_plan_says_what_it_cannot_hold(tmp_path):
    problem = replace(week(), rules="paper", activities=[Activity("bell\x07", 1)], precedences=[])
    assert "rules" in write(problem, tmp_path / "plan.xml")[0]
    assert mspdi.parse((tmp_path / "plan.xml").read_bytes()).findtext("Tasks/Task/Name") == "bell\\x07"


def test_a_problem_without_dates_is_refused_before_the_solve():
    with pytest.raises(InputError, match="start_date="):
        ensure_writable(replace(week(), calendar=None), Path("plan.xml"))


def test_a_problem_that_no_longer_fits_its_file_is_refused_before_the_solve(java, refit):
    problem = read(refit)
    with pytest.raises(InputError, match='"Signage" is in only one'):
        ensure_writable(replace(problem, activities=[*problem.activities, Activity("Signage", 1)]), Path("plan.xml"))


def test_a_result_with_no_schedule_leaves_the_old_file(tmp_path):
    (tmp_path / "plan.xml").write_text("old")
    with pytest.raises(InputError, match="no schedule"):
        write(Result(problem=week(), status="infeasible"), tmp_path / "plan.xml")
    assert (tmp_path / "plan.xml").read_text() == "old"
