"""Whatever a file holds, a reader gives a problem or raises `InputError`, with nothing that drives a terminal."""

import csv
import io
import json
import zipfile
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from overload_sched import Calendar, InputError, read, write
from overload_sched.errors import printable
from overload_sched.formats import read_schedule
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.reading import draft_of
from overload_sched.formats.sheets.words import TASKS
from overload_sched.formats.sheets.writing.schedule import SCHEDULE
from overload_sched.formats.sheets.writing.template import write_template
from overload_sched.plans.model.question import Question
from overload_sched.plans.posing import posed
from overload_sched.problem.check.checker import check
from tests.strategies import tiny_problem

SAMPLES = Path(__file__).parent / "samples"
WORDS = [
    "",
    "0",
    "1",
    "2",
    "3",
    "-1",
    "1.5",
    "1,000",
    "1e999",
    "9" * 70,
    "nan",
    "yes",
    "a",
    "b",
    "²",
    "٣",
    "\x1b",
    "\0",
]
WORDS += ["2027-03-01", "2027-03-06 09:30", "03/04/27", "9998-12-31", "1900-01-01", "46447", "20270301", "1:30", "50%"]
WORDS += ["2 days", "3h", "1SS+2d", "1FF-50%", "a; b", "1.1", "F[50%]", "F[2", "=A1", "#N/A", "[1]", '{"0": 1}', '"']
WORDS += ["Must Finish On", "paper", "pattern", "Fitter", "hour", "1000000000", "1+", "1 (cost 2)", ".", "%", "1e-999"]
CELLS = st.one_of(st.sampled_from(WORDS), st.sampled_from(WORDS[:5]), st.text(max_size=4))
OPTIONS = st.fixed_dictionaries(
    {"ideal": st.just(1)},
    optional={
        "horizon": st.sampled_from([9, "2027-03-12", "9999-12-31"]),
        "slot": st.just("hour"),
        "start_date": st.sampled_from(["2027-03-01", "9999-12-30", "0001-01-01"]),
        "move_cost": st.just(1),
    },
)
JSON = st.recursive(
    st.one_of(st.none(), st.booleans(), st.integers(), st.floats(), st.sampled_from(WORDS)),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(["name", "type", "self"]), inner),
    max_leaves=4,
)
PROBLEM = replace(tiny_problem(11), calendar=Calendar("2027-03-01"))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("fuzzing")
    write_template(folder / "template.xlsx")
    return folder


@pytest.fixture(scope="module")
def tables(folder):
    return files.load(folder / "template.xlsx", Question(), [])


@contextmanager
def refusals_allowed():
    try:
        yield
    except InputError as error:
        assert error.cause
        assert all(printable(line) == line for line in str(error).split("\n"))


def mutated(data, content):
    for _ in range(data.draw(st.integers(1, 3))):
        at = data.draw(st.integers(0, len(content)))
        insert = data.draw(st.binary(max_size=3) | st.sampled_from(WORDS).map(str.encode))
        content = content[:at] + insert + content[at + data.draw(st.sampled_from([0, 1, 5, 10**6])) :]
    return content


def write_table(data, path, headings):
    rows = data.draw(st.lists(st.lists(CELLS, min_size=len(headings), max_size=len(headings)), max_size=3))
    with path.open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([headings, *rows])


def spellings(vocabulary):
    return list(vocabulary.roles.values())


@pytest.mark.parametrize("name", ["shed.rcp", "shed.mm", "shed.sch", "format-1-instance.json"])
@settings(max_examples=100)
@given(st.data())
def test_a_damaged_text_file(folder, name, data):
    (folder / name).write_bytes(mutated(data, (SAMPLES / name).read_bytes()))
    with refusals_allowed():
        read(folder / name)


@settings(max_examples=100)
@given(st.data(), OPTIONS)
def test_a_damaged_task_list(folder, data, options):
    content = (Path(__file__).parents[2] / "instances" / "kitchen.csv").read_bytes()
    (folder / "damaged.csv").write_bytes(mutated(data, content))
    with refusals_allowed():
        read(folder / "damaged.csv", **options)


@settings(max_examples=200)
@given(st.data(), OPTIONS)
def test_json_with_any_value_in_any_place(folder, data, options):
    name = data.draw(st.sampled_from(["format-1-instance.json", "format-1-result.json"]))
    holder = whole = json.loads((SAMPLES / name).read_text())
    while True:
        key = data.draw(st.sampled_from(list(holder) if isinstance(holder, dict) else range(len(holder))))
        if not (isinstance(holder[key], dict | list) and holder[key] and data.draw(st.integers(0, 3))):
            break
        holder = holder[key]
    holder[key] = data.draw(JSON)
    (folder / "any.json").write_text(json.dumps(whole))
    with refusals_allowed():
        if "result" in name:
            problem = read(SAMPLES / "format-1-instance.json")
            check(problem, *read_schedule(folder / "any.json", problem))
        else:
            read(folder / "any.json", **options)


@settings(max_examples=150)
@given(st.data(), OPTIONS, st.lists(st.sampled_from([*spellings(TASKS), "crew"]), max_size=3, unique=True))
def test_a_task_list_with_any_cells(folder, data, options, headings):
    write_table(data, folder / "any.csv", ["Task", "Duration", *headings])
    with refusals_allowed():
        read(folder / "any.csv", **options)


@settings(max_examples=100)
@given(st.data(), st.lists(st.sampled_from(spellings(SCHEDULE)[1:]), min_size=1, unique=True))
def test_a_schedule_with_any_cells(folder, data, headings):
    row = ["a0", *(data.draw(CELLS) for _ in headings)]
    with (folder / "schedule.csv").open("w", newline="", encoding="utf-8") as stream:
        csv.writer(stream).writerows([["activity", *headings], row])
    with refusals_allowed():
        check(PROBLEM, *read_schedule(folder / "schedule.csv", PROBLEM))


@settings(max_examples=150)
@given(st.data())
def test_a_workbook_with_any_cell_changed(tables, data):
    tables = [replace(table, lines=[(number, list(cells)) for number, cells in table.lines]) for table in tables[:-1]]
    for _ in range(data.draw(st.integers(1, 2))):
        _, cells = data.draw(st.sampled_from(data.draw(st.sampled_from(tables)).lines))
        cells[data.draw(st.integers(0, len(cells) - 1))] = data.draw(CELLS.filter(str.strip))
    with refusals_allowed():
        posed(draft_of(tables, Question(), []), Question(), Path())


@settings(max_examples=40)
@given(st.data())
def test_a_damaged_workbook(folder, data):
    stream = io.BytesIO()
    with zipfile.ZipFile(folder / "template.xlsx") as source, zipfile.ZipFile(stream, "w") as target:
        victim = data.draw(st.sampled_from([None, *source.namelist()]))
        for name in source.namelist():
            target.writestr(name, mutated(data, source.read(name)) if name == victim else source.read(name))
    (folder / "damaged.xlsx").write_bytes(stream.getvalue() if victim else mutated(data, stream.getvalue()))
    with refusals_allowed():
        write(read(folder / "damaged.xlsx"), folder / "undamaged.json")
