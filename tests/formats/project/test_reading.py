import io
import signal
import subprocess
import sys
import threading
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import pytest

from overload_sched import read
from overload_sched.errors import InputError
from tests.plans.made import noted, present

NAMESPACE = 'xmlns="http://schemas.microsoft.com/project"'
SAMPLES = [
    "ganttproject/HouseBuildingSample.gan",
    "msproject/sample.mpp",
    "primavera/PredecessorCalendar.xer",
]


def saved(tmp_path, name, content):
    (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return tmp_path / name


def zipped():
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("plan.xml", " " * 1_000_000)
    return stream.getvalue()


def shape(problem):
    return {each.name: each for each in problem.activities}, set(problem.precedences), problem.calendar, problem.horizon


@pytest.mark.parametrize("name", SAMPLES)
def test_the_present_plan_of_a_sample_is_valid(java, shared, name):
    problem = read(shared / "files" / name)
    assert present(problem).breaches == ()
    if name.endswith(".gan"):  # MPXJ alone finds only the three links of top-level tasks
        assert ("Foundation building", "Ground Floor building") in {(k.before, k.after) for k in problem.precedences}


def test_the_mpp_and_xml_copies_of_a_plan_give_the_same_problem(java, shared):
    mpp, xml = (read(shared / f"files/msproject/task-links-project2019-{end}") for end in ("mpp14.mpp", "mspdi.xml"))
    assert mpp == xml
    expected = [("FS", 0), ("FS", 1), ("FS", 2), ("FS", 5), ("FS", 10), ("SF", 2), ("SS", 2), ("FF", 2)]
    assert [(link.type, link.lag) for link in mpp.precedences] == expected


def test_mpx_and_primavera_copies_give_the_same_plan(with_mpxj, refit, tmp_path):
    original = read(refit)
    with_mpxj("copy", refit, tmp_path)
    assert shape(read(tmp_path / "plan.mpx")) == shape(read(tmp_path / "p6.xml")) == shape(original)


def test_percent_and_elapsed_lags_and_a_link_to_nothing(java, refit, tmp_path):
    def lag(before, value, unit):
        return f"<PredecessorLink><PredecessorUID>{before}</PredecessorUID><Type>3</Type><LinkLag>{value}</LinkLag><LagFormat>{unit}</LagFormat></PredecessorLink>"  # fmt: skip # noqa: E501

    head, _, tail = refit.read_text().rpartition("</Task>")
    links = lag(3, 40, 19) + lag(5, 7 * 24 * 600, 8) + lag(99, 0, 7)
    problem = read(saved(tmp_path, "lags.xml", f"{head}{links}</Task>{tail}"))
    lags = {k.before: k.lag for k in problem.precedences if (k.after, k.type) == ("Handover", "SS")}
    assert lags == {"Partitions": 2, "Cabling": 7}  # an elapsed lag gives the weekends slots
    assert noted(problem, "Left out: 1 link")


def test_ganttproject_yearly_holidays_and_days_off_are_read(java, tmp_path):
    content = """<project name="Shed" locale="en">
      <calendars><day-types><default-week sun="1" mon="0" tue="0" wed="0" thu="0" fri="0" sat="1"/></day-types>
        <date year="" month="3" date="3" type="HOLIDAY"/><date year="2027" month="3" date="2" type="NEUTRAL"/>
      </calendars>
      <tasks><taskproperties/><task id="0" name="Dach" start="2027-03-01" duration="5" complete="0"/></tasks>
      <resources><resource id="0" name="Zoë"/></resources>
      <allocations><allocation task-id="0" resource-id="0" load="100.0"/></allocations>
      <vacations><vacation start="2027-03-04" end="2027-03-05" resourceid="0"/></vacations>
    </project>"""
    problem = read(saved(tmp_path, "shed.gan", content))
    assert problem.calendar.label(problem.calendar.end_of(problem.horizon - 1)) == "2027-03-08"
    assert (problem.resources[0].name, problem.resources[0].ideal) == ("Zoë", (1, 1, 0, 1, 1))


def test_one_of_several_projects_is_chosen_by_name(java, two_projects):
    both, second = read(two_projects), read(two_projects, project="south")
    assert [each.name for each in both.activities] == ["Dig", "Gießen", "Paint"]
    assert [each.name for each in second.activities] == ["Paint"]
    assert noted(both, "The 2 projects share their resources")
    with pytest.raises(InputError, match='Did you mean "SOUTH"'):
        read(two_projects, project="Souht")


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("empty.mpp", "", "empty"),
        ("words.mpp", "Dear planner", "not a file of MS Project"),
        ("page.xml", "<html/>", 'its root is "html"'),
        ("cut.xml", f"<Project {NAMESPACE}><Tasks><Ta", "line 1, column .*cut short"),
        ("cut.xer", "ERMHDR\t19.12\n%T\tPROJECT\n", "cut short"),
        ("deep.gan", "<project>" + "<task>" * 500, "nested deeper"),
        ("code.xml", '<?xml version="1.0" encoding="klingon"?><project/>', "encoding"),
        ("packed.xml", zipped(), "Unpack it first"),
    ],
    ids=lambda value: value if isinstance(value, str) and "." in value[-4:] else "",
)
def test_a_bad_file_is_refused_before_java_starts(tmp_path, monkeypatch, name, content, cause):
    monkeypatch.delattr(subprocess, "Popen")
    with pytest.raises(InputError, match=f"{name}.*{cause}"):
        read(saved(tmp_path, name, content))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("entity", ['SYSTEM "{local}"', '"expanded"'])
def test_entities_never_fetch_or_expand(tmp_path, monkeypatch, entity, encoding):
    monkeypatch.delattr(subprocess, "Popen")
    declared = entity.format(local=saved(tmp_path, "local.txt", "expanded").as_uri())
    content = f"<!DOCTYPE Project [<!ENTITY e {declared}>]><Project {NAMESPACE}><Title>&e;</Title></Project>"
    with pytest.raises(InputError, match="DOCTYPE") as refusal:
        read(saved(tmp_path, "plan.xml", content.encode(encoding)))
    assert "expanded" not in str(refusal.value)


def test_a_plan_opens_under_the_xml_limits_of_java_24(java, refit, tmp_path, monkeypatch):
    limits = {"totalEntitySizeLimit": 100_000, "maxGeneralEntitySizeLimit": 100_000, "maxElementDepth": 100}
    monkeypatch.setenv("_JAVA_OPTIONS", " ".join(f"-Djdk.xml.{name}={limit}" for name, limit in limits.items()))
    content = refit.read_text("utf-8").replace("</Task>", f"<Notes>{'&amp;' * 100_001}</Notes></Task>", 1)
    assert len(read(saved(tmp_path, "plan.xml", content)).activities) > 5


def test_a_truncated_mpp_gets_one_line_and_no_java_trace(java, shared, tmp_path, capfd):
    with pytest.raises(InputError, match="cannot be read as an MS Project file") as refusal:
        read(saved(tmp_path, "cut.mpp", (shared / "files/msproject/sample.mpp").read_bytes()[:30_000]))
    assert not any(words in str(refusal.value) for words in ("\n", "java.", "Exception"))
    assert capfd.readouterr() == ("", "")


def test_a_missing_extra_gets_its_command(refit, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "jpype", None)
    with pytest.raises(InputError, match=r"pip install .*\[project\]"):
        read(saved(tmp_path, "new.xml", refit.read_text() + " "))


def test_a_missing_java_gets_its_command(java, refit, tmp_path, monkeypatch):
    stand_in = """
        import jpype
        def fail(*_, **__):
            raise jpype.JVMNotFoundException("No JVM shared library file (libjvm.so) found.")
        jpype.startJVM = fail
    """
    saved(tmp_path, "mpxj.py", "if True:" + stand_in)
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match=r"needs Java.*Install Java 17 or newer \(.* install .*JAVA_HOME"):
        read(saved(tmp_path, "new.xml", refit.read_text() + " "))


def test_threads_read_at_once_and_the_process_keeps_nothing_of_java(java, refit, tmp_path, capfd):
    def state():
        return threading.active_count(), signal.getsignal(signal.SIGINT), signal.getsignal(signal.SIGTERM)

    before = state()
    copies = [saved(tmp_path, f"{k}.xml", refit.read_text().replace("Shop refit", f"Shop {k}")) for k in range(2)]
    with ThreadPoolExecutor() as pool:
        first, second = pool.map(read, copies)
    assert (first.name, first) == ("Shop 0", replace(second, name="Shop 0"))
    assert state() == before
    assert "jpype" not in sys.modules
    assert capfd.readouterr() == ("", "")


def test_the_anticipated_finish_of_a_wbs_binds_nothing(java, shared):
    problem = read(shared / "files/primavera/ozb.xer", project="OZB-20", horizon="2025-03-31")
    assert [each.name for each in problem.activities if each.due is not None] == ["Bid Document Submitted"]
