"""A workbook comes back whole, and a spreadsheet that calculates it finds the dates that were promised."""

import re
import zipfile
from datetime import date, datetime
from pathlib import Path
from typing import NamedTuple

import openpyxl
import pytest
from openpyxl.workbook.defined_name import DefinedName
from openpyxl.worksheet.table import Table

from overload_sched import Result, read, solve, write
from overload_sched.formats import read_schedule

WRITTEN = Path(__file__).parents[2] / "cases" / "written"
SAMPLES = {
    "no-cell-refs.xlsx": {"ideal": 1},
    "dueformula.xlsx": {"columns": {"Due": "finish"}},
    "oneformula.xlsx": {},
    "daysformula.xlsx": {},
    "dependent.xlsx": {"ideal": 1},
    "table.xlsx": {"start_date": "2027-03-01", "horizon": "2027-03-05", "ideal": 1},
    "macro.xlsm": {},
}
MONDAY = date(2027, 3, 1)
# By kind: the Start, Days and Finish of each row, and any further cell. {0} is the row and {1} the one above.
MADE = {
    "working-days": (MONDAY, 3, "=WORKDAY(C{0},D{0}-1,Holidays)", '=IF(E{0}="","",E{0}-C{0}+1)'),
    "calendar-days": (MONDAY, 3, "=C{0}+D{0}-1", "=SUM($D$2:D{0})"),
    "backwards": ("=WORKDAY(E{0},1-D{0})", 3, date(2027, 3, 3), "=WEEKDAY(C{0},2)*10%"),
    "counted": (MONDAY, "=NETWORKDAYS.INTL(C{0},E{0},1)", date(2027, 3, 3), '=TEXT(C{0},"0")'),
    "offset": ("=WORKDAY(Begin,F{0})", 3, '=WORKDAY.INTL(C{0},D{0}-1,"0000011")', 0),
    "other-sheet": ("='Our inputs'!B{0}", 3, "=WORKDAY(C{0},ROUNDUP(D{0},0)-1)", None),
    "chained": ("=IF(ISNUMBER(C{1}),C{1},Begin)", 3, "=C{0}+2", "=OFFSET(C{0},0,2)"),
    "looked-up": ("=VLOOKUP(A{0},'Our inputs'!A:B,2,FALSE)", 3, "=INDEX(C:C,MATCH(A{0},A:A,0))+2", None),
    "in-table": (MONDAY, 3, "=WORKDAY(Tasks[[#This Row],[Start]],Tasks[[#This Row],[Days]]-1)", "=MAX(Tasks[Finish])"),
    "unknown": (MONDAY, 3, "=C{0}+SQRT(4)", None),
    "shared": ("=$H$1+0", 3, "=C{0}+2", "=E{0}+7"),
}


class Case(NamedTuple):
    source: Path
    result: Result
    written: Path
    notes: list[str]
    calculated: Path = Path()


def repacked(source, target, change):
    with zipfile.ZipFile(source) as old:
        parts = {name: change(name, old.read(name)) for name in old.namelist()}
    with zipfile.ZipFile(target, "w") as new:
        for name, content in parts.items():
            new.writestr(name, content)
    return target


def made(path, cells):
    book = openpyxl.Workbook()
    sheet, inputs = book.active, book.create_sheet("Our inputs")
    sheet.append(["Task", "Owner", "Start", "Days", "Finish", "Remark", None, MONDAY])
    inputs.append([MONDAY, None, date(2027, 12, 24)])
    for row, name in enumerate(["Dig", "Saw", "Tile"], 2):
        sheet.append([name, "Ann", *(k.format(row, row - 1) if isinstance(k, str) else k for k in cells)])
        sheet.cell(row, 3).number_format = sheet.cell(row, 5).number_format = "yyyy-mm-dd"
        inputs.append([name, MONDAY])
    sheet.add_table(Table(displayName="Tasks", ref="A1:F4"))
    for name, cell in (("Begin", "$A$1"), ("Holidays", "$C$1:$C$9")):
        book.defined_names[name] = DefinedName(name, attr_text=f"'Our inputs'!{cell}")
    book.save(path)
    return path


def shared_down(name, content):
    """As Excel saves a formula that was filled down."""
    for index, (column, text) in enumerate([(b"C", rb"\$H\$1\+0"), (b"E", rb"C\d\+2"), (b"F", rb"E\d\+7")]):
        first = b'<f t="shared" ref="%s2:%s4" si="%d">\\1</f>' % (column, column, index)
        content = re.sub(rb"<f[^>]*>(%s)</f>" % text, first, content, count=1)
        content = re.sub(rb'<f aca="false">%s</f>' % text, b'<f t="shared" si="%d"/>' % index, content)
    return content


def without_results(name, content):
    return re.sub(rb"(</f>|<f [^>]*/>)<v>[^<]*</v>", rb"\1", content)


def written(source, target, **options):
    result = solve(read(source, **options), engine="cpsat", workers=1)
    return Case(source, result, target, write(result, target, keep_layout=True))


@pytest.fixture(scope="module")
def cases(libreoffice, tmp_path_factory):
    folder, bare = tmp_path_factory.mktemp("written"), tmp_path_factory.mktemp("bare")
    saved = libreoffice(".xlsx", *(made(folder / f"{kind}.xlsx", cells) for kind, cells in MADE.items()))
    repacked(saved[-1], saved[-1], shared_down)
    options = {"horizon": "2027-03-11", "columns": {"Remark": "ignore"}}
    found = {path.stem: written(path, folder / path.name, **options) for path in saved}
    found |= {name: written(WRITTEN / name, folder / name, **options) for name, options in SAMPLES.items()}
    found["never-calculated"] = written(
        made(bare / "never.xlsx", MADE["working-days"]), folder / "never.xlsx", **options
    )
    copies = [repacked(each.written, bare / each.written.name, without_results) for each in found.values()]
    return {
        kind: each._replace(calculated=path)
        for (kind, each), path in zip(found.items(), libreoffice(".xlsx", *copies), strict=True)
    }


def cells(path, *, formulas=False):
    book = openpyxl.load_workbook(path, data_only=not formulas)
    filled = ((sheet.title, each) for sheet in book for row in sheet for each in row if each.value is not None)
    return {(title, each.coordinate): each.value for title, each in filled}


def formulas_of(path):
    own = cells(path, formulas=True).items()
    return {at[1]: text for at, text in own if str(text).startswith("=") and at[0] != "Other changes"}


@pytest.mark.parametrize("kind", [*SAMPLES, *MADE, "never-calculated"])
def test_a_calculation_finds_the_promised_dates_and_the_saved_values(cases, kind):
    case = cases[kind]
    assert not any("is not kept" in note for note in case.notes)
    promised = {task["name"]: task for task in case.result.to_dict()["plan"]["tasks"]}
    headings, *rows = openpyxl.load_workbook(case.calculated, data_only=True).worksheets[0].values
    assert len(rows) == len(promised)
    for row in rows:
        found, task = dict(zip(headings, row, strict=True)), promised[row[0]]
        assert f"{found['Start']:%Y-%m-%d}" == task["start"][:10]
        if finish := found.get("Finish") or found.get("Due"):
            assert f"{finish:%Y-%m-%d}" == task["finish"][:10]
    assert cells(case.written).items() <= cells(case.calculated).items()
    assert cells(case.source).keys() <= cells(case.calculated).keys()
    assert read_schedule(case.written, case.result.problem).starts == case.result.starts
    assert case.result.starts != {each.name: each.planned for each in case.result.problem.activities}


@pytest.mark.parametrize("kind", [*SAMPLES, *list(MADE)[:6], "in-table", "never-calculated"])
def test_formulas_stay_as_they_are_where_the_cells_that_they_read_can_change(cases, kind):
    assert formulas_of(cases[kind].written) == formulas_of(cases[kind].source)


@pytest.mark.parametrize("kind", ["calendar-days", "daysformula.xlsx", "counted", "offset", "chained"])
def test_the_tasks_last_as_long_when_the_workbook_is_read_again(cases, kind):
    before, after = cases[kind].result.problem, read(cases[kind].calculated, columns=None)
    assert [each.duration for each in after.activities] == [each.duration for each in before.activities]


def test_cells_that_change_for_a_formula_are_named_and_listed(cases):
    [note] = cases["offset"].notes
    assert "formulas that read them fit the new dates: 2 cells" in note
    listed = list(openpyxl.load_workbook(cases["offset"].written)["Other changes"].values)[1:]
    assert sorted(row[2:] for row in listed) == [(0, 3), (0, 6)]


def test_a_formula_with_no_cell_to_change_gets_the_difference(cases):
    starts = [text for at, text in formulas_of(cases["shared"].written).items() if at[0] == "C"]
    assert sorted(starts) == ["=$H$1+0", "=$H$1+3", "=$H$1+8"]
    assert "the difference is added" in cases["shared"].notes[0]


def test_a_formula_that_cannot_be_calculated_gives_way_only_where_its_task_moves(cases):
    assert len(formulas_of(cases["unknown"].written)) == 1
    assert "values take their place: 2 cells" in cases["unknown"].notes[0]


def test_a_formula_that_reads_a_moved_date_has_its_new_value_or_none(cases):
    values = cells(cases["dependent.xlsx"].written)
    [sheet] = {title for title, _ in values} - {"Changes"}
    assert {(values[sheet, f"C{row}"] - values[sheet, f"E{row}"]).days for row in (2, 3, 4)} == {7}
    assert sum(("Sheet", f"F{row}") in cells(cases["counted"].written) for row in (2, 3, 4)) == 1


def test_a_table_and_its_filter_take_in_the_new_columns(tmp_path):
    case = written(WRITTEN / "table.xlsx", tmp_path / "new.xlsx", **SAMPLES["table.xlsx"])
    table = openpyxl.load_workbook(case.written).worksheets[0].tables["Tasks"]
    assert (table.ref, table.autoFilter.ref, table.column_names[3:]) == ("A1:E4", "A1:E4", ["Start", "Finish"])


def test_a_sheet_s_filter_grows_and_remarks_further_right_stay_apart(book, tmp_path):
    path = book(Plan=[["Task", "Owner", "Days"], ["Dig", "Ann", 2, None, None, None, "See Bo"], ["Saw", "Ann", 1]])
    opened = openpyxl.load_workbook(path)
    opened["Plan"].auto_filter.ref = "A1:C3"
    opened.save(path)
    case = written(path, tmp_path / "new.xlsx", start_date="2027-03-01", horizon="2027-03-03")
    sheet = openpyxl.load_workbook(case.written)["Plan"]
    assert (sheet.auto_filter.ref, sheet["D1"].value, sheet["G2"].value) == ("A1:E3", "Start", "See Bo")
    assert b"$A$1:$E$3" in zipfile.ZipFile(case.written).read("xl/workbook.xml")


@pytest.fixture
def with_macros(tmp_path):
    relation = b'<Relationship Id="m" Type="http://schemas.microsoft.com/office/2006/relationships/vbaProject"'
    relation += b' Target="vbaProject.bin"/></Relationships>'
    path = repacked(
        WRITTEN / "macro.xlsm",
        tmp_path / "plan.xlsm",
        lambda name, content: content.replace(b"</Relationships>", relation) if "workbook" in name else content,
    )
    with zipfile.ZipFile(path, "a") as archive:
        archive.writestr("xl/vbaProject.bin", b"macros")
    return path


def test_macros_stay_in_an_xlsm_and_each_extension_gets_its_own_type(with_macros, tmp_path):
    case = written(with_macros, tmp_path / "new.xlsm")
    old, new = zipfile.ZipFile(with_macros), zipfile.ZipFile(case.written)
    assert (case.notes, new.read("xl/vbaProject.bin")) == ([], b"macros")
    assert set(old.namelist()) < set(new.namelist())
    [note] = write(case.result, tmp_path / "new.xlsx", keep_layout=True)
    assert "To keep them, write .xlsm" in note
    write(case.result, tmp_path / "plain.xlsm")
    for name in ("new.xlsm", "plain.xlsm", "new.xlsx"):
        types = zipfile.ZipFile(tmp_path / name).read("[Content_Types].xml")
        assert (b"sheet.macroEnabled.main" in types, b"sheet.main" in types) == ("xlsm" in name, "xlsx" in name)
    bare = zipfile.ZipFile(tmp_path / "new.xlsx")
    assert not any("vbaProject" in name or b"vbaProject" in bare.read(name) for name in bare.namelist())


SPELLINGS = {
    "single quotes": lambda xml: xml.replace('"', "'"),
    "prefixes": lambda xml: re.sub(r"<(/?)(?=\w+[ />])", r"<\1x:", xml).replace("xmlns=", "xmlns:x="),
    "indented": lambda xml: re.sub(r"<(row|c|sheet|xf)\b", r"\n <!-- <c r='A1'/> -->\n <\1", xml),
    "no addresses": lambda xml: re.sub(r' r="\w+"', "", xml),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_any_spelling_of_the_xml_gives_the_same_workbook(tmp_path, spelling):
    def respelled(name, content):
        return SPELLINGS[spelling](content.decode()) if re.fullmatch(r"xl/(work.*|styles)\.xml", name) else content

    source, options = WRITTEN / "dueformula.xlsx", SAMPLES["dueformula.xlsx"]
    usual = written(source, tmp_path / "usual.xlsx", **options)
    other = written(repacked(source, tmp_path / "plan.xlsx", respelled), tmp_path / "other.xlsx", **options)
    assert other.notes == []
    assert cells(other.written) == cells(usual.written)
    assert cells(other.written)["Changes", "A2"]
    assert isinstance(openpyxl.load_workbook(other.written).worksheets[0]["C3"].value, datetime)


def test_prefixes_that_only_an_attribute_names_stay_declared(tmp_path):
    declared = b'xmlns:mc="http://schemas.openxmlformats.org/markup-compatibility/2006" xmlns:xr="x" mc:Ignorable="xr"'
    source = repacked(
        WRITTEN / "oneformula.xlsx",
        tmp_path / "plan.xlsx",
        lambda _, content: content.replace(b"<worksheet ", b"<worksheet %s " % declared),
    )
    assert declared in zipfile.ZipFile(written(source, tmp_path / "new.xlsx").written).read("xl/worksheets/sheet1.xml")
