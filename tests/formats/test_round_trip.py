"""Writing and then reading gives the same problem, or the same schedule, in every format."""

import random
import shlex
from collections import Counter
from dataclasses import replace

import pytest
from click.testing import CliRunner
from hypothesis import example, given, settings
from hypothesis import strategies as st

from overload_sched import (
    Activity,
    Calendar,
    InputError,
    Precedence,
    Problem,
    Resource,
    Result,
    check,
    read,
    rules,
    solve,
    write,
)
from overload_sched.cli import program
from overload_sched.formats import read_schedule
from tests.strategies import mixed_problem, tiny_problems

CALENDARS = st.sampled_from(
    [
        None,
        Calendar("2027-03-05"),
        Calendar("2027-03-06", "hour", ["sun", "mon"], ["00:00-02:00", "22:00-24:00"], ["2027-03-08", "2027-04-03"]),
    ]
)
AWKWARD = ["=1+1", "+1", "-", "@x", "'=1", "'tis", " a", "a ", "a,b", "a;=b", '"', "a\nb", "a\r\nb", "\tx", "2", "1.0"]
AWKWARD += ["e\u0301", "\xe9", "a\xa0b", "\x1b[1m", "_x000D_", "#N/A", "Total", "Start", "Duration", "a[2]", "A", "a"]
NAMES = st.one_of(st.sampled_from(AWKWARD), st.text(min_size=1, max_size=6).filter(str.strip))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("round-trip")


def some_result(problem, seed=0):
    draw = random.Random(seed)
    starts = {each.name: draw.randrange(problem.horizon) for each in problem.activities}
    modes = {each.name: draw.randrange(len(each.modes)) for each in problem.activities if each.modes}
    return Result(problem=problem, status="feasible", cost=1, lower_bound=0, starts=starts, modes=modes)


@pytest.mark.parametrize("suffix", [".json", ".xlsx"])
@settings(max_examples=40)
@given(tiny_problems(), CALENDARS)
def test_json_and_excel_hold_every_field_and_rule(folder, suffix, problem, calendar):
    problem = replace(problem, calendar=calendar)
    assert write(problem, folder / f"problem{suffix}") == []
    assert read(folder / f"problem{suffix}") == problem


@pytest.mark.parametrize("suffix", [".csv", ".tsv"])
@settings(max_examples=40)
@given(tiny_problems(), CALENDARS)
def test_a_text_table_reads_back_with_the_options_that_its_note_names(folder, suffix, problem, calendar):
    plain = [
        Resource(each.name, k + 1, None if k else 9, penalty="quadratic") for k, each in enumerate(problem.resources)
    ]
    problem = replace(problem, resources=plain, calendar=calendar, deadline=None, late_cost=None, name="problem")
    write(problem, folder / "whole.json")
    (note,) = write(problem, folder / f"problem{suffix}")
    options = shlex.split(note.split("with: ")[1].split(", where")[0])
    options = [str(folder / "whole.json") if word == "FILE" else word for word in options]
    arguments = ["convert", str(folder / f"problem{suffix}"), str(folder / "back.json"), *options]
    assert CliRunner().invoke(program, arguments).exit_code == 0
    back = read(folder / "back.json")
    assert Counter(back.precedences) == Counter(problem.precedences)
    assert replace(back, precedences=problem.precedences) == problem


@pytest.mark.parametrize(
    ("resource", "named"),
    [(Resource("crew", [1, 2]), "varies by slot"), (Resource("crew", 1, weight=2), 'weight of "crew"')],
)
def test_a_text_table_refuses_what_no_option_could_restore(tmp_path, resource, named):
    with pytest.raises(InputError, match=named):
        write(Problem(2, [resource], []), tmp_path / "plan.csv")
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv", ".tsv"])
@settings(max_examples=30)
@given(st.lists(NAMES, min_size=2, max_size=5, unique=True))
@example(AWKWARD)
@example(AWKWARD[::-1])
@example(["=1+1", "#N/A"])
def test_any_name_comes_back_as_it_was(folder, suffix, names):
    activities = [Activity(name, 1, {name: 1}) for name in names]
    links = [Precedence(names[0], names[1]), Precedence(names[1], names[0], "SS", -3)]
    own = [rules.MaxConsecutive(1, resource=name) for name in names] if suffix in (".json", ".xlsx") else []
    problem = Problem(5, [Resource(name, 1) for name in names], activities, links, own, name=names[0])
    write(problem, folder / f"names{suffix}")
    back = read(folder / f"names{suffix}", horizon=5, ideal=1)
    assert (back.activities, back.resources, back.rules) == (problem.activities, problem.resources, problem.rules)
    assert set(back.precedences) == set(links)
    result = some_result(problem)
    write(result, folder / f"result{suffix}")
    assert read_schedule(folder / f"result{suffix}", problem) == (result.starts, {})


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
@settings(max_examples=40)
@given(tiny_problems(), CALENDARS, st.integers(0, 99))
def test_a_schedule_reads_back_without_a_remark(folder, suffix, problem, calendar, seed):
    result, notes = some_result(replace(problem, calendar=calendar), seed), []
    write(result, folder / f"result{suffix}")
    assert read_schedule(folder / f"result{suffix}", result.problem, notes=notes) == (result.starts, result.modes)
    assert notes == []


@pytest.mark.parametrize("suffix", [".json", ".xlsx", ".csv"])
def test_a_problem_with_nothing_in_it_reads_back(tmp_path, suffix):
    write(Problem(3, [], [], name="empty"), tmp_path / f"empty{suffix}")
    assert read(tmp_path / f"empty{suffix}", horizon=3) == Problem(3, [], [], name="empty")


def test_a_workbook_holds_more_predecessors_than_fit_in_a_cell(tmp_path):
    activities = [Activity(f"a{k}", 1) for k in range(601)]
    problem = Problem(2, [], activities, [Precedence(f"a{k}", "a600") for k in range(600)], name="fan")
    write(problem, tmp_path / "fan.xlsx")
    assert read(tmp_path / "fan.xlsx") == problem


@settings(max_examples=20)
@given(st.integers(0, 10**6), st.sampled_from([None, Calendar("2027-03-05"), Calendar("2027-03-05", "15min")]))
def test_a_workbook_holds_all_of_format_2_and_its_schedules(folder, seed, calendar):
    problem = replace(mixed_problem(seed, choices=True), calendar=calendar)
    assert write(problem, folder / "mixed.xlsx") == []
    assert read(folder / "mixed.xlsx") == problem
    result = solve(problem, engine="cpsat", workers=1)
    for name in ("result.xlsx", "result.csv") if result.cost is not None else ():
        write(result, folder / name)
        verdict = check(problem, read_schedule(folder / name, problem, notes=(notes := [])))
        assert (verdict.breaches, verdict.cost, notes) == ((), result.cost, [])


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"resources": [Resource("crew", 1, period=2)]}, 'period of "crew"'),
        ({"resources": [Resource("crew", 1, peak_cost=0.5)]}, 'peak cost of "crew"'),
        ({"working_times": {"office": {"work": [[0, 1]]}}}, "working times"),
    ],
)
def test_a_text_table_refuses_what_only_a_workbook_holds_of_format_2(tmp_path, changes, named):
    with pytest.raises(InputError, match=named):
        write(replace(Problem(2, [], []), **changes), tmp_path / "plan.csv")
