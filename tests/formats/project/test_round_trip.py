"""A plan is read, solved and written. MPXJ's own reading of both files, and its schedulers, are the judge."""

import json
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.plan_files import as_mspdi, as_xer
from benchmarks.plans import WEEKS, generated
from overload_sched import InputError, read, solve, write
from overload_sched.cli import program
from overload_sched.formats.project.msproject import mspdi
from overload_sched.formats.project.primavera import xer
from tests.plans.oracle import least_overtime, overtime

CASES = Path(__file__).parents[2] / "cases/plans"
NOTHING = {"tasks": 0, "links": 0, "assignments": 0, "calendars": 0}
REAL = [
    *(f"primavera/{name}.xer" for name in ("mdl4d", "ozb", "PredecessorCalendar", "resource-rates-test")),
    *(f"msproject/{name}" for name in ("sample.mpp", "sample.xml", "mspdirelations.xml", "mspdiavailability.xml")),
    "msproject/task-links-project2019-mpp14.mpp",
    "msproject/task-links-project2019-mspdi.xml",
]

pytestmark = pytest.mark.usefixtures("one_jvm")


@pytest.fixture
def holds(judge, tmp_path):
    def levelled(path, suffixes, *flags, **options):
        result = solve(read(path, **options), time_limit=0.5)
        hours = result.to_dict()["plan"]["overload_hours"]
        for suffix in suffixes:
            write(result, written := tmp_path / f"written{suffix}")
            verdict = judge(path, written, list(result.overload))
            before, after = verdict["original"], verdict["written"]
            assert before["overload_hours"] == pytest.approx(hours["before"] or 0, abs=0.01)
            assert after["overload_hours"] == pytest.approx(hours["after"], abs=0.01)
            assert (verdict["lost"], verdict["constraints_changed"]) == (NOTHING, 0)
            assert after["recalculated"]["starts_changed"] <= (before["recalculated"] or {}).get("starts_changed", 0)
            run = CliRunner().invoke(program, ["check", str(path), str(written), "--json", *flags])
            assert (run.exit_code, json.loads(run.stdout)["cost"]) == (0, result.cost)

    return levelled


@pytest.mark.parametrize("name", REAL)
def test_a_real_file_comes_back_whole(holds, shared, name):
    primavera = [".xer", ".pmxml"] + [".xml"] * ("ozb" in name)
    holds(shared / "files" / name, primavera if name.endswith(".xer") else [".xml"])


@pytest.mark.parametrize("path", sorted(set(CASES.iterdir()) - {CASES / "cases.toml"}), ids=lambda path: path.name)
def test_a_case_comes_back_whole_in_each_format(holds, path):
    primavera = path.suffix == ".xer" or b"APIBusinessObjects" in path.read_bytes()
    suffixes = [".xml", *[".xer"] * (path.stem != "summary-assignment"), *[".pmxml"] * primavera]
    holds(path, suffixes, "--per", "day", per="day")


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.sampled_from([0, 0.2]))
def test_a_random_plan_has_the_same_hours_from_either_tool(tmp_path_factory, seed, progress):
    plan, folder = generated(seed, 6, 2, 11, list(WEEKS)[:3], progress), tmp_path_factory.mktemp("plan")
    expected = {"before": overtime(plan, {job: job.start for job in plan.jobs}), "after": least_overtime(plan)}
    for name, content in (("plan.xer", as_xer(plan)), ("plan.xml", as_mspdi(plan))):
        (folder / name).write_bytes(content)
        assert solve(read(folder / name, per="day")).to_dict()["plan"]["overload_hours"] == expected


@pytest.mark.parametrize("seed", [3, 4])
def test_a_plan_on_five_calendars_comes_back_whole(holds, tmp_path, seed):
    plan = generated(seed, 40, 4, 60)
    for name, content in (("plan.xer", as_xer(plan)), ("plan.xml", as_mspdi(plan))):
        (tmp_path / name).write_bytes(content)
        holds(tmp_path / name, [name[4:]])


def test_an_xer_changes_only_in_the_rows_that_moved(tmp_path):
    write(solve(read(CASES / "few-moves.xer")), tmp_path / "new.xer")
    old, new = (path.read_bytes().split(b"\n") for path in (CASES / "few-moves.xer", tmp_path / "new.xer"))
    changed = [line for line in old if line not in new]
    assert [b"Signs" in line for line in changed] == [True, False]  # the activity, and its assignment
    assert len(new) - len(old) == 6  # the mark, and its field


def test_an_upper_bound_becomes_the_second_constraint_of_a_moved_activity(tmp_path):
    document = xer.Document((CASES / "few-moves.xer").read_bytes())
    [signs] = [row for row in document.rows("TASK") if row.cell("task_name") == "Signs"]
    signs.set_cell("cstr_type", "CS_MEOB")
    signs.set_cell("cstr_date", "2027-03-05 17:00")
    (tmp_path / "old.xer").write_bytes(document.serialise())
    write(solve(read(tmp_path / "old.xer")), tmp_path / "new.xer")
    rows = xer.Document((tmp_path / "new.xer").read_bytes()).rows("TASK")
    [signs] = [row for row in rows if row.cell("task_name") == "Signs"]
    found = [signs.cell(column) for column in ("cstr_type", "cstr_date", "cstr_type2", "cstr_date2")]
    assert found == ["CS_MSOA", "2027-03-04 08:00", "CS_MEOB", "2027-03-05 17:00"]


@pytest.mark.parametrize(("name", "suffix"), [("finished-work.xer", ".xer"), ("split-task.xml", ".xml")])
def test_another_today_is_written_as_the_status_date(tmp_path, name, suffix):
    result = solve(read(CASES / name, today="2027-03-09", horizon="2027-03-19"))
    write(result, tmp_path / f"new{suffix}")
    again = solve(read(tmp_path / f"new{suffix}", horizon="2027-03-19")).to_dict()["plan"]
    assert [k | {"float_days": 0} for k in again["tasks"]] == [
        k | {"float_days": 0} for k in result.to_dict()["plan"]["tasks"]
    ]
    assert again["overload_hours"] == {"before": 0, "after": 0}


def test_a_role_goes_to_those_who_have_it_and_is_written_as_theirs(tmp_path):
    head = (CASES / "two-jobs.xer").read_text().removesuffix("\n").removesuffix("%E")
    roles = "%T\tROLES\n%F\trole_id\trole_name\trole_short_name\n%R\t7\tDigger\tDIG\n"
    members = "%T\tRSRCROLE\n%F\trsrc_role_id\trsrc_id\trole_id\tskill_level\n%R\t1\t1\t7\t3\n%R\t2\t2\t7\t3\n"
    document = xer.Document(f"{head}{roles}{members}%E\n".encode())
    [crew] = document.rows("RSRC")
    crew.table.rows.append(hands := xer.Row(crew.table, list(crew.cells)))
    hands.set_cell("rsrc_id", "2")
    hands.set_cell("rsrc_name", "Hands")
    for row in document.rows("TASKRSRC"):
        row.set_cell("rsrc_id", "")
        row.set_cell("role_id", "7")
    (old := tmp_path / "old.xer").write_bytes(document.serialise())
    assert [each.name for each in read(old).resources] == ["Digger"]

    result = solve(read(old, open_roles=True, horizon="2027-03-05", change_cost=1))
    assert result.cost == 0
    teams = {task["name"]: task["resources"] for task in result.to_dict()["plan"]["tasks"] if task["resources"]}
    assert sorted(teams.values()) == [["Crew"], ["Hands"]]
    for new in (tmp_path / "new.xer", tmp_path / "new.xml"):
        write(result, new)
        tasks = solve(read(new)).to_dict()["plan"]["tasks"]
        assert {task["name"]: task["resources"] for task in tasks if task["resources"]} == teams
        assert CliRunner().invoke(program, ["check", str(old), str(new), "--open-roles"]).exit_code == 0


def test_check_names_a_date_that_was_spoilt_in_the_tool(tmp_path):
    root = mspdi.parse((CASES / "elapsed-lag.xml").read_bytes())
    mspdi.update(root.find("Tasks/Task[Name='Gloss']"), Start="2027-03-03T08:00:00", Finish="2027-03-04T17:00:00")
    (tmp_path / "new.xml").write_bytes(mspdi.serialise(root))
    run = CliRunner().invoke(program, ["check", str(CASES / "elapsed-lag.xml"), str(tmp_path / "new.xml")])
    assert run.exit_code == 1
    assert '"Gloss" (3) must start' in run.stdout


def test_primavera_xml_needs_a_primavera_file(tmp_path):
    with pytest.raises(InputError, match=r"Write \.xer"):
        write(read(CASES / "contour.xml"), tmp_path / "new.pmxml")


def test_the_judge_finds_what_the_first_moves_promise(judge, shared, tmp_path):
    source = shared / "files" / "real" / "harbour.xer"
    write(result := solve(read(source), time_limit=1.5), tmp_path / "result.json")
    plan, written = result.to_dict()["plan"], tmp_path / "written.xer"
    CliRunner().invoke(
        program, ["apply", str(source), str(tmp_path / "result.json"), "--moves", "1-2", "-o", str(written)]
    )
    promised = plan["overload_hours"]["before"] - sum(move["saves_hours"] for move in plan["moves"][:2])
    assert promised < plan["overload_hours"]["before"]
    assert judge(source, written, list(result.overload))["written"]["overload_hours"] == pytest.approx(
        promised, rel=0.01
    )
