import subprocess
import sys
from pathlib import Path

import pytest

from overload_sched import InputError, Problem, read, write
from overload_sched.formats.files import replacing
from overload_sched.problem.model import limits
from overload_sched.writing import ensure_supported

ROOT = Path(__file__).parents[2]


def test_a_failed_write_leaves_the_old_file_and_no_scratch(tmp_path):
    (path := tmp_path / "plan.json").write_text("old")
    with pytest.raises(KeyboardInterrupt), replacing(path) as scratch:
        scratch.write_text("half")
        raise KeyboardInterrupt
    assert [each.read_text() for each in tmp_path.iterdir()] == ["old"]


def test_a_file_that_is_open_in_excel_is_left_and_the_new_one_kept_beside_it(tmp_path, monkeypatch):
    def in_use(*_):
        raise PermissionError(13, "Access is denied")

    for name in ("plan.json", "plan-2.json"):
        (tmp_path / name).write_text("old")
    monkeypatch.setattr("os.replace", in_use)
    with pytest.raises(InputError, match=r"open in another program. The new one is kept as .*plan-3\.json"):
        write(Problem(7, [], []), tmp_path / "plan.json")
    assert read(tmp_path / "plan-3.json").horizon == 7
    assert sorted(each.read_text() == "old" for each in tmp_path.iterdir()) == [False, True, True]


def test_a_missing_folder_is_named(tmp_path):
    with pytest.raises(InputError, match="its folder does not exist"):
        write(Problem(1, [], []), tmp_path / "nowhere" / "plan.xlsx")


def test_a_file_past_the_size_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 100)
    with pytest.raises(InputError, match="larger than the limit of 100 bytes"):
        read(ROOT / "instances/week.json")


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("none.json", "no such file"),
        ("plan.xlsb", "Save it as .xlsx"),
        ("plan.doc", "Use one of .json"),
        ("", "a folder"),
    ],
)
def test_what_cannot_be_read_is_refused_by_name(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path / name)


def test_an_output_is_vetted_by_its_extension_and_its_extra(monkeypatch):
    ensure_supported("PLAN.XLSX", "result")
    with pytest.raises(InputError, match=r'cannot write a problem to a "\.png" file'):
        ensure_supported("plan.png", "problem")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(InputError, match='needs the "report" extra'):
        ensure_supported("plan.png", "result")


def test_text_formats_load_no_spreadsheet_library():
    script = """
import sys
from overload_sched import read
read("instances/week.json"), read("tests/formats/samples/shed.mm"), read("instances/kitchen.csv", ideal=1)
print({"pandas", "openpyxl"} & set(sys.modules))
"""
    assert subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, text=True).strip() == "set()"
