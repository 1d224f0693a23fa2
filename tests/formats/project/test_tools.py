"""What each tool means by its file."""

from pathlib import Path

import pytest

from overload_sched import read, solve, write
from overload_sched.errors import InputError
from tests.plans.made import noted, present

pytestmark = pytest.mark.usefixtures("one_jvm")

FOUND = Path(__file__).parents[2] / "cases" / "found"
OLD_GANTT = """<?xml version="1.0" encoding="ISO-8859-1"?>
<project name="Fête" version="1.9.11"><tasks>
  <task id="0" name="Scène" start="04/03/2027" duration="2" complete="0"><depend id="1"/></task>
  <task id="1" name="Son" start="{start}" duration="2" complete="0"/>
</tasks><resources><resource id="0" name="Zoë"/></resources>
<allocations><allocation task-id="1" resource-id="0" load="100"/></allocations></project>"""
PLANNER = """<project name="Shed" project-start="20270301T000000Z" mrproject-version="2" calendar="1">
<calendars><calendar id="1" name="Default">
  <default-week mon="0" tue="0" wed="0" thu="0" fri="0" sat="1" sun="1"/>
  <overridden-day-types><overridden-day-type id="0"><interval start="0800" end="1600"/></overridden-day-type>
  </overridden-day-types><days/>
  <calendar id="2" name="No Fridays"><default-week mon="0" tue="0" wed="0" thu="0" fri="1" sat="2" sun="2"/>
  <overridden-day-types/><days/></calendar>
</calendar></calendars>
<tasks>
  <task id="1" name="Dig" work="57600" start="20270301T000000Z" end="20270302T160000Z" type="normal" priority="9"/>
  <task id="2" name="Saw" work="57600" start="20270301T000000Z" end="20270302T160000Z" type="normal" priority="0"/>
  <task id="3" name="Dry" work="86400" start="20270302T160000Z" end="20270305T160000Z" type="normal">
    <predecessors><predecessor id="1" predecessor-id="1" type="FS"/></predecessors></task>
</tasks>
<resources><resource id="1" name="Ann" type="1" units="0" std-rate="50" calendar="2"/></resources>
<allocations><allocation task-id="1" resource-id="1" units="100"/><allocation task-id="2" resource-id="1" units="100"/>
</allocations></project>"""


def saved(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    return tmp_path / name


def plan_of(path, **options):
    return solve(read(path, **options)).to_dict()["plan"]


@pytest.mark.parametrize(
    ("start", "finish", "days"), [("06/03/2027", "2027-03-07", "every day"), ("8/3/2027", "2027-03-09", "Monday")]
)
def test_an_old_ganttproject_file_has_the_day_first_and_may_have_no_weekend(tmp_path, start, finish, days):
    problem = read(saved(tmp_path, "old.gan", OLD_GANTT.format(start=start).encode("latin-1")))
    assert [(k.name, k.planned) for k in problem.activities] == [("Scène", 0), ("Son", 2)]
    assert solve(problem).to_dict()["plan"]["finish"]["before"].startswith(finish)
    assert noted(problem, f"The file names no weekend, so {days}")


def test_a_bad_value_in_a_ganttproject_file_is_named(tmp_path):
    with pytest.raises(InputError, match='task "Son": its start, "soon", is not a date'):
        read(saved(tmp_path, "old.gan", OLD_GANTT.format(start="soon").encode("latin-1")))


def test_a_planner_file_is_levelled_and_comes_back_as_ms_project_xml(tmp_path):
    result = solve(read(saved(tmp_path, "shed.planner", PLANNER.encode())))
    plan = result.to_dict()["plan"]
    assert (plan["overload_hours"], plan["money"]) == ({"before": 16, "after": 0}, {"before": 800, "after": 0})
    assert [task["start"][:10] for task in plan["tasks"]] == ["2027-03-01", "2027-03-03", "2027-03-03"]
    write(result, tmp_path / "shed.xml")
    assert plan_of(tmp_path / "shed.xml")["overload_hours"]["before"] == 0


def test_a_projectlibre_file_is_read_by_the_xml_at_its_end(refit, tmp_path):
    objects, divider = b"\xac\xed\x00\x05t\x00\x051.0.0", b"@@@@@@@@@@ProjectLibreSeparator_MSXML@@@@@@@@@@"
    assert read(saved(tmp_path, "refit.pod", objects + divider + refit.read_bytes())) == read(refit)
    with pytest.raises(InputError, match="Save it again in ProjectLibre"):
        read(saved(tmp_path, "old.pod", objects))


def test_an_mpx_file_is_read_in_the_encoding_that_is_named(tmp_path):
    lines = ["MPX,Microsoft Project for Windows,4.0,ANSI", "41,40,1", "50,1,Бригада", "61,90,1,40,50,51"]
    lines += ["70,1,Стена,1d,01/03/2027,01/03/2027", "75,1,1,8h"]
    path = saved(tmp_path, "wall.mpx", "\r\n".join([*lines, ""]).encode("cp1251"))
    problem = read(path, encoding="cp1251")
    assert (problem.activities[0].name, problem.resources[0].name) == ("Стена", "Бригада")
    assert noted(read(path), "The file is not UTF-8")


def test_a_role_with_the_number_of_a_resource_is_written_back_staffed(tmp_path):
    result = solve(read(FOUND / "role-clash.xer", open_roles=True))
    write(result, tmp_path / "staffed.xer")
    staffed = read(tmp_path / "staffed.xer")
    assert sorted(name for each in staffed.activities for name in each.demand) == ["Crew", "Crew 2"]
    write(read(FOUND / "role-clash.xer"), tmp_path / "roles.pmxml")
    assert [each.name for each in read(tmp_path / "roles.pmxml", open_roles=True).resources] == ["Crew", "Crew 2"]


def test_primavera_works_out_a_finish_that_its_scheduler_did_not_give(tmp_path):
    content = (FOUND / "level-all.xer").read_bytes()
    head, _, tail = content.partition(b"Fence")
    early, rest = tail.split(b"2027-03-02 17:00", 1)
    stale = head + b"Fence" + early + b"2027-03-02 17:00" + rest.replace(b"2027-03-02 17:00", b"2027-03-03 09:00")
    problem = read(saved(tmp_path, "stale.xer", stale))
    assert problem == read(FOUND / "level-all.xer")
    assert present(problem).breaches == ()


def test_limits_by_shift_change_with_the_date_and_are_read_from_primavera_xml(tmp_path):
    content = (FOUND / "day-and-night-shift.xer").read_bytes()
    later = content.replace(b"%T\tTASK", b"%R\t3\t1\t3\t0\t2027-03-02 00:00\t2\n%T\tTASK", 1)
    [fitters] = read(saved(tmp_path, "later.xer", later)).resources
    assert fitters.ideal[:48] == (2,) * 6 + (4,) * 12 + (2,) * 6 + (3,) * 6 + (4,) * 12 + (3,) * 6
    assert "mean of their working day" in str(write(read(FOUND / "day-and-night-shift.xer"), tmp_path / "mean.xml"))
    assert read(tmp_path / "mean.xml").resources[0].ideal == 3
    write(read(FOUND / "day-and-night-shift.xer"), tmp_path / "shifts.pmxml")
    assert plan_of(tmp_path / "shifts.pmxml")["overload_hours"] == {"before": 24, "after": 0}


def test_harbour_breaks_only_the_links_that_its_own_dates_miss_by_days(shared):
    problem = read(shared / "files/real/harbour.xer")
    assert len(present(problem).breaches) == 7
    assert noted(problem, "Broken by the present plan, and kept: 7 links")


def test_johnstown_is_not_rounded_and_has_the_hours_that_the_judge_counts(shared, judge):
    problem = read(path := shared / "files/real/johnstown.xer")
    hours = sum(map(sum, present(problem).overload.values())) / problem.parts * problem.calendar.slot_minutes / 60
    assert hours == pytest.approx(judge(path, path, [])["original"]["overload_hours"], abs=0.01)
