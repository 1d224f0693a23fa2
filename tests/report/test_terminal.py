import io
import re
import subprocess
import sys
import threading

import pytest
from rich.cells import cell_len
from rich.text import Text

from overload_sched.problem.model.problem import Activity, Problem, Resource
from overload_sched.problem.result import Progress
from overload_sched.report.terminal import live_progress, show


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def plain_environment(monkeypatch):
    for name in ("FORCE_COLOR", "NO_COLOR", "TTY_COMPATIBLE", "TTY_INTERACTIVE", "COLUMNS"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("TERM", "xterm")


def shown(result, encoding="utf-8"):
    file = io.TextIOWrapper(io.BytesIO(), encoding)
    show(result, file)
    file.seek(0)
    return file.read()


def test_it_gives_the_status_the_dates_and_the_moves(refit):
    lines = shown(refit).splitlines()
    assert lines[0] == refit.headline
    assert lines[1:3] == [
        "The plan finishes on 2027-03-08, as before. 2 of 4 tasks move, by at most 2 working days.",
        "Overtime is work beyond what is available in each day.",
    ]
    assert ["Paint", "2027-03-04", "2027-03-08", "+1"] in [line.split()[:4] for line in lines]


def test_thousands_of_dated_tasks_take_one_screen_with_the_worst_resource_first(tower):
    lines = shown(tower).splitlines()
    worst = max(tower.overload, key=lambda name: sum(tower.overload[name]))
    first = lines[1 + next(number for number, line in enumerate(lines) if line.startswith("Resource"))]
    assert len(lines) <= 40
    assert f" {sum(tower.overload[worst]):,}  " in first


def test_with_dates_nothing_is_said_in_slots(site, refit, impossible):
    for result in (site, refit, impossible):
        assert "slot" not in (shown(result) + str(result)).lower()
    assert re.search(r"Paint .* Bo", shown(site))
    assert '"Polish" is left out.' in shown(site)


def test_the_chart_has_one_overload_mark_for_each_unit_without_colour(scheduled):
    problem = Problem(60, [Resource("crew", 2)], [Activity("a", 3, {"crew": 4}), Activity("b", 2, {"crew": 1})])
    text = shown(scheduled(problem, {"a": 0, "b": 2}))
    chart = "".join(line for line in text.splitlines() if "│" in line)
    assert (chart.count("█"), chart.count("░")) == (7, 7)
    assert "\x1b" not in text


def test_one_overloaded_slot_shows_in_a_long_horizon_with_large_loads(scheduled):
    activities = [Activity("base", 50_000, {"power": 9000}), Activity("spike", 1, {"power": 1})]
    text = shown(scheduled(Problem(50_000, [Resource("power", 9000)], activities), {"base": 0, "spike": 31_415}))
    assert sum(line.count("█") for line in text.splitlines() if "│" in line) == 1


@pytest.mark.parametrize("encoding", ["ascii", "cp1252"])
def test_a_narrow_encoding_gets_a_plain_chart_and_spelled_out_names(hostile, encoding):
    text = shown(hostile, encoding)
    assert "# overload" in text
    assert r"\u5857\u88c5" in text


def test_names_are_shown_as_typed(hostile):
    text = shown(hostile)
    assert all(name in text for name in hostile.starts)


def test_control_characters_do_not_reach_the_terminal(scheduled):
    name = "a\x1b]0;title\x07\n"
    text = shown(scheduled(Problem(2, [Resource(name, 0)], [Activity(name, 1, {name: 1})], name=name), {name: 0}))
    assert "\x1b" not in text
    assert text.count(r"a\x1b]0;title\x07\n") == 4


def test_a_large_plan_is_cut_short_and_says_how_to_get_the_rest(large):
    text = shown(large)
    assert len(text.splitlines()) < 120
    assert "and 4,970 more. For all of them, add --output" in text


@pytest.mark.parametrize("width", [20, 45, 80])
def test_no_line_is_wider_than_the_terminal(refit, hostile, monkeypatch, width):
    monkeypatch.setenv("COLUMNS", str(width))
    for result in (refit, hostile):
        show(result, terminal := Terminal())
        assert max(map(cell_len, Text.from_ansi(terminal.getvalue()).plain.splitlines())) <= width


def test_an_infeasible_plan_gives_its_conflict_and_suggestions(impossible):
    assert "What clashes\n  - A <b> clashes.\n\nAny one of these would work\n  - Add a day." in shown(impossible)


def test_showing_a_result_loads_no_heavy_library():
    code = """
import sys
from overload_sched import Activity, Problem, Resource, Result
from overload_sched.report.terminal import show
problem = Problem(2, [Resource("crew", 0)], [Activity("a", 1, {"crew": 1})])
show(Result(problem=problem, status="optimal", cost=1, lower_bound=1, starts={"a": 0}))
print({"numpy", "pandas", "plotly", "matplotlib", "jinja2"} & set(sys.modules))
"""
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout.split()[-1] == b"set()"


def test_progress_is_silent_in_a_pipe(capsys):
    with live_progress() as callback:
        assert callback is None
    assert capsys.readouterr() == ("", "")


def test_progress_on_a_terminal_shows_the_cost_and_bound_and_leaves_no_thread(monkeypatch):
    monkeypatch.setattr(sys, "stderr", terminal := Terminal())
    threads = set(threading.enumerate())
    with live_progress() as callback:
        assert callback(Progress(1234, 56, 0.1, {}, {})) is None
    assert "best cost 1,234   bound 56" in terminal.getvalue()
    for thread in set(threading.enumerate()) - threads:
        thread.join(10)
        assert not thread.is_alive()
