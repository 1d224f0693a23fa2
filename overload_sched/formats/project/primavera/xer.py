"""An XER file as tables whose cells can be changed. Every other byte stays as it is."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime

from overload_sched.formats.decoding import is_utf8
from overload_sched.formats.project.primavera.records import Value, spelled

LONGEST_NAME = 120  # of an activity

# What `editing.py` calls a field, and the columns that hold it.
_COLUMNS = {
    "DataDate": "last_recalc_date",
    "ScheduledFinishDate": "scd_end_date",
    "ActualStartDate": "act_start_date",
    "EarlyStartDate": "early_start_date",
    "EarlyFinishDate": "early_end_date",
    "RemainingEarlyStartDate": "restart_date",
    "RemainingEarlyFinishDate": "reend_date",
    "RemainingStartDate": "restart_date",
    "RemainingFinishDate": "reend_date",
    "PlannedStartDate": "target_start_date",
    "PlannedFinishDate": "target_end_date",
    "PlannedDuration": "target_drtn_hr_cnt",
    "RemainingDuration": "remain_drtn_hr_cnt",
    "TotalFloat": "total_float_hr_cnt",
    "PrimaryConstraintType": "cstr_type",
    "PrimaryConstraintDate": "cstr_date",
    "SecondaryConstraintType": "cstr_type2",
    "SecondaryConstraintDate": "cstr_date2",
    "ObjectId": "taskrsrc_id",
    "GUID": "guid",
    "ResourceObjectId": "rsrc_id",
    "RoleObjectId": "role_id",
    "PlannedUnits": "target_qty",
    "RemainingUnits": "remain_qty",
    "PlannedUnitsPerTime": "target_qty_per_hr",
    "RemainingUnitsPerTime": "remain_qty_per_hr",
    "PlannedCost": "target_cost",
    "RemainingCost": "remain_cost",
    "Lag": "lag_hr_cnt",
    "MaxUnitsPerTime": "max_qty_per_hr",
    "EffectiveDate": "start_date",
    "ShiftPeriodObjectId": "shift_period_id",
    "MustFinishByDate": "plan_end_date",
}
_CONSTRAINTS = {
    "Start On": "CS_MSO",
    "Start On or Before": "CS_MSOB",
    "Start On or After": "CS_MSOA",
    "Finish On": "CS_MEO",
    "Finish On or Before": "CS_MEOB",
    "Finish On or After": "CS_MEOA",
    "As Late As Possible": "CS_ALAP",
    "Mandatory Start": "CS_MANDSTART",
    "Mandatory Finish": "CS_MANDFIN",
}
_SPELLED = {code: words for words, code in _CONSTRAINTS.items()}


@dataclass(eq=False)
class Table:
    heading: list[str]  # its %F line
    mark: str = "."  # the file's decimal mark
    rows: list["Row"] = field(default_factory=list)


@dataclass(eq=False)
class Row:
    table: Table
    cells: list[str]

    @property
    def key(self) -> tuple[str, str]:
        return self.cell("task_id"), self.cell("proj_id")

    def cell(self, column: str) -> str:
        index = self.table.heading.index(column) if column in self.table.heading else len(self.cells)
        return self.cells[index].strip() if index < len(self.cells) else ""

    def set_cell(self, column: str, text: str) -> None:
        heading = self.table.heading
        if column not in heading:
            heading.append(column)
            for row in self.table.rows:
                row.cells += [""] * (len(heading) - len(row.cells))
        self.cells += [""] * (len(heading) - len(self.cells))
        self.cells[heading.index(column)] = text

    def get(self, name: str) -> str:
        text = self.cell(_COLUMNS.get(name, ""))
        return _SPELLED.get(text, text)

    def put(self, name: str, value: Value) -> None:
        text = f"{value:%Y-%m-%d %H:%M}" if isinstance(value, datetime) else spelled(value, self.table.mark)
        if name in _COLUMNS:
            self.set_cell(_COLUMNS[name], _CONSTRAINTS.get(text, text))


class Document:
    def __init__(self, content: bytes) -> None:
        self.encoding = "utf-8" if is_utf8(content) else "latin-1"  # which keeps any byte
        self._newline = "\r\n" if content.partition(b"\n")[0].endswith(b"\r") else "\n"
        self._lines: list[list[str] | Table] = []
        self.tables: dict[str, Table] = {}
        name, table = "", None
        for line in content.decode(self.encoding).split("\n"):
            cells = line.removesuffix("\r").split("\t")
            if cells[0] == "%R" and table:
                table.rows.append(Row(table, cells))
            elif cells[0] == "%F" and name:
                table = Table(cells)
                self._lines.append(self.tables.setdefault(name, table) and table)
            else:
                name, table = ("".join(cells[1:2]).strip().upper(), None) if cells[0] == "%T" else (name, table)
                self._lines.append(cells)
        self._mark = self._decimal_mark()
        for each in self.tables.values():
            each.mark = self._mark

    def _decimal_mark(self) -> str:
        """That of the currency which the first line names."""
        named = self._lines[0][8:9] if isinstance(self._lines[0], list) else []
        own = (row for row in self.rows("CURRTYPE") if [row.cell("curr_short_name")] == [k.strip() for k in named])
        mark = next((row.cell("decimal_symbol") for row in own), ".")
        return "," if mark in (",", "ds_Comma") else "."

    def rows(self, table: str) -> list[Row]:
        return self.tables[table].rows if table in self.tables else []

    def table(self, name: str, after: str) -> Table:
        """If the file lacks it, an empty one is put behind another table."""
        if name not in self.tables:
            self.tables[name], place = Table(["%F"], self._mark), self._lines.index(self.tables[after]) + 1
            self._lines[place:place] = [["%T", name], self.tables[name]]
        return self.tables[name]

    def serialise(self) -> bytes:
        lines = (
            cells
            for each in self._lines
            for cells in ([each.heading, *(row.cells for row in each.rows)] if isinstance(each, Table) else [each])
        )
        return self._newline.join("\t".join(cells) for cells in lines).encode(self.encoding)

    def _text(self, cell: str) -> str:
        """As MPXJ reads it."""
        text = cell if self.encoding == "utf-8" else cell.encode("latin-1").decode("cp1252", "replace")
        return text.replace('""', '"')

    def projects(self) -> dict[str, Row]:
        return {self._text(row.cell("proj_short_name")): row for row in self.rows("PROJECT")}

    def activities(self) -> Iterator[tuple[str, str, Row, list[Row]]]:
        """Each with its project's name, its ID and its assignments."""
        names = {row.cell("proj_id"): name for name, row in self.projects().items()}
        assignments: dict[str, list[Row]] = {}
        for row in self.rows("TASKRSRC"):
            assignments.setdefault(row.cell("task_id"), []).append(row)
        for row in self.rows("TASK"):
            own = assignments.get(row.cell("task_id"), [])
            yield names.get(row.cell("proj_id"), ""), self._text(row.cell("task_code")), row, own

    def links(self) -> Iterator[tuple[tuple[str, str], tuple[str, str], str, Row]]:
        keys = {row.cell("task_id"): (name, code) for name, code, row, _ in self.activities()}
        for row in self.rows("TASKPRED"):
            before, after = (keys.get(row.cell(column), ("", "")) for column in ("pred_task_id", "task_id"))
            yield before, after, row.cell("pred_type")[-2:], row

    def limits(self, resource: int) -> list[Row]:
        return [row for row in self.rows("RSRCRATE") if row.cell("rsrc_id") == str(resource)]

    def copy(self, assignment: Row) -> Row:
        table = assignment.table
        twin = Row(table, list(assignment.cells))
        twin.put("ObjectId", 1 + max(int(row.get("ObjectId") or 0) for row in table.rows))
        table.rows.append(twin)
        return twin

    def _user_field(self, field: str) -> str | None:
        own = (
            row
            for row in self.rows("UDFTYPE")
            if (row.cell("table_name"), row.cell("udf_type_label")) == ("TASK", field)
        )
        return next((row.cell("udf_type_id") for row in own), None)

    def texts(self, field: str) -> dict[tuple[str, str], str]:
        number = self._user_field(field)
        rows = (row for row in self.rows("UDFVALUE") if row.cell("udf_type_id") == number)
        return {(row.cell("fk_id"), row.cell("proj_id")): row.cell("udf_text") for row in rows}

    def put_texts(self, field: str, texts: Mapping[tuple[str, str], str]) -> None:
        if (number := self._user_field(field)) is None:
            if not texts:
                return
            taken = (row.cell("udf_type_id") for row in self.rows("UDFTYPE"))
            number = str(1 + max((int(each) for each in taken if each.isdecimal()), default=0))
            names = {"udf_type_name": f"user_field_{number}", "udf_type_label": field}
            self._add("UDFTYPE", udf_type_id=number, table_name="TASK", **names, logical_data_type="FT_TEXT")
        self.rows("UDFVALUE")[:] = [row for row in self.rows("UDFVALUE") if row.cell("udf_type_id") != number]
        for (task, project), text in texts.items():
            self._add("UDFVALUE", udf_type_id=number, fk_id=task, proj_id=project, udf_text=text)

    def _add(self, name: str, **cells: str) -> None:
        """Primavera wants a field's definition before the projects, and its values after all else."""
        if name == "UDFTYPE" and name not in self.tables:
            self.tables[name] = Table(["%F"])
            place = next(k for k, line in enumerate(self._lines) if isinstance(line, list) and line[0] == "%T")
            self._lines[place:place] = [["%T", name], self.tables[name]]
        table = self.table(name, after=next(k for k, each in self.tables.items() if each is self._last_table()))
        table.rows.append(row := Row(table, ["%R"]))
        for column, text in cells.items():
            row.set_cell(column, text)

    def _last_table(self) -> Table:
        return next(each for each in reversed(self._lines) if isinstance(each, Table))

    def shifts(self) -> Iterable[dict[str, str]]:
        found: dict[str, dict[str, str]] = {}
        for row in self.rows("SHIFTPER"):
            found.setdefault(row.cell("shift_id"), {})[row.cell("shift_period_id")] = row.cell("shift_start_hr_num")
        return found.values()

    def barred(self) -> set[int]:
        if any(row.cell("level_all_rsrc_flag") == "Y" for row in self.rows("SCHEDOPTIONS")):
            return set()
        marked = (row.cell("rsrc_id") for row in self.rows("RSRC") if row.cell("level_flag") == "N")
        return {int(uid) for uid in marked if uid.isdecimal()}

    def numbers(self) -> tuple[set[int], set[int]]:
        resources, roles = (
            {int(uid) for row in self.rows(table) if (uid := row.cell(column)).isdecimal()}
            for table, column in (("RSRC", "rsrc_id"), ("ROLES", "role_id"))
        )
        return resources, roles

    def renumber_roles(self, offset: int) -> None:
        for table in self.tables.values():
            for column in {"role_id", "parent_role_id"}.intersection(table.heading):
                for row in (each for each in table.rows if each.cell(column).isdecimal()):
                    row.set_cell(column, str(int(row.cell(column)) + offset))

    def join(self, kept: Mapping[tuple[str, str], str]) -> None:
        """Makes one project of those that have these activities, each with its new ID. MS Project holds only one."""
        projects = self.projects()
        numbers = [
            projects[name].cell("proj_id") for name in dict.fromkeys(name for name, _ in kept) if name in projects
        ]
        if not numbers:
            return
        for name, code, row, _ in self.activities():
            if kept.get((name, code), code) != code:
                row.set_cell("task_code", kept[name, code].encode(self.encoding, "replace").decode(self.encoding))
        for name, table in self.tables.items():
            own = numbers[:1] if name in ("PROJECT", "SCHEDOPTIONS") else numbers
            shared = name in ("CALENDAR", "ACTVTYPE", "RSRC")
            table.rows[:] = [row for row in table.rows if shared or row.cell("proj_id") in ("", *own)]
            for row in table.rows:
                for column in ("proj_id", "pred_proj_id"):
                    if row.cell(column) in numbers:
                        row.set_cell(column, numbers[0])
