"""A written file keeps within what its tool accepts."""

from pathlib import Path

import pytest

from overload_sched import read, solve, write

pytestmark = pytest.mark.usefixtures("one_jvm")

WRITTEN = Path(__file__).parents[2] / "cases" / "written"


def records(path, table):
    text = path.read_text("latin-1").partition(f"%T\t{table}\n")[2].partition("\n%T")[0]
    names, *rows = (line.split("\t") for line in text.splitlines())
    return [dict(zip(names, row, strict=True)) for row in rows if row[0] == "%R"]


def test_numbers_get_the_decimal_mark_of_the_file(tmp_path):
    write(solve(read(WRITTEN / "decimal-comma.xer")), path := tmp_path / "new.xer")
    assert "0,6" in [each["remain_qty_per_hr"] for each in records(path, "TASKRSRC")]


def test_an_xer_is_in_the_encoding_that_is_named_and_a_note_says_when_it_is_utf_8(tmp_path):
    notes = write(read(WRITTEN / "polish.csv"), path := tmp_path / "new.xer")
    assert "--encoding cp1250" in str(notes)
    assert "Michał".encode() in path.read_bytes()
    write(read(WRITTEN / "polish.csv", encoding="cp1250"), path)
    assert "Michał".encode("cp1250") in path.read_bytes()
    assert read(path, encoding="cp1250").activities[0].name == "Wykop ławy"


def test_a_resource_gets_a_name_that_ms_project_takes(tmp_path):
    notes = write(read(WRITTEN / "names.json"), path := tmp_path / "new.xml")
    assert "Renamed" in str(notes)
    [crane] = read(path).resources
    assert crane.name.startswith("Crane")
    assert not set(crane.name) & set(",[]")


def test_primavera_gets_short_names_and_ids_made_from_them(tmp_path):
    notes = write(read(WRITTEN / "names.csv"), path := tmp_path / "new.xer")
    assert "Cut to the 120 characters" in str(notes)
    assert max(len(each["task_name"]) for each in records(path, "TASK")) in (119, 120)
    assert all(each["rsrc_short_name"].upper() == each["rsrc_name"].upper() for each in records(path, "RSRC"))


def test_a_deadline_is_the_primary_constraint_where_that_is_free(tmp_path):
    write(read(WRITTEN / "deadline.csv"), path := tmp_path / "new.xer")
    wire = records(path, "TASK")[0]
    assert (wire["cstr_type"], wire["cstr_date"][:10], wire["cstr_type2"]) == ("CS_MEOB", "2027-03-05", "")
