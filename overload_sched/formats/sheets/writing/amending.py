"""A question's cures and its crew, in the cells of the list that it was asked of."""

from collections.abc import Callable
from datetime import datetime

from overload_sched.formats.sheets.cells import is_number, is_set, number
from overload_sched.formats.sheets.files.edits import Edit, Edits
from overload_sched.formats.sheets.side_tables.settings import cell_of
from overload_sched.formats.sheets.table import Row, Table, as_text
from overload_sched.formats.sheets.task_list import TaskList
from overload_sched.plans.answers.amendments import Amendment, NewCrew, NewDate, NewDeadline, NewLag

_OWN_COLUMNS = {"PIN": "pinned_start", "START_NO_EARLIER_THAN": "release", "FINISH_NO_LATER_THAN": "due"}
Spell = Callable[[str, datetime, bool], Edit]  # a moment like an old cell's text, as a start or, if true, as a finish


class Amending:
    """`edits` are by sheet."""

    def __init__(self, listed: TaskList, own: Edits, spell: Spell) -> None:
        self._list, self._spell = listed, spell
        self._items = {item.row.number: item for item in listed.items}
        self.edits = {own.sheet: own}

    def concerns(self, amendment: Amendment) -> bool:
        """A list that states no deadline lacks none."""
        return not isinstance(amendment, NewDeadline) or cell_of(self._list.layout.settings, "horizon") is not None

    def amend(self, amendment: Amendment) -> bool:
        """Whether the list has a place for it."""
        match amendment:
            case NewDate():
                return self._redate(amendment)
            case NewLag(link=link):
                before, after = self._items[link.before], self._items[link.after]
                cells = list(self._list.link_cells.with_lag(before, after, link.type, amendment.minutes))
                for row, column, text in cells:
                    self._put(row.header.table, row.number, column, Edit(text))
                return bool(cells)
            case NewCrew():
                return self._restaff(amendment)
            case NewDeadline() if cell := cell_of(table := self._list.layout.settings, "horizon"):
                self._put(table, *cell[:2], self._spell(cell[2], amendment.moment, True))
                return True
        return False

    def _put(self, table: Table, row: int, column: int, edit: Edit) -> None:
        self.edits.setdefault(table.name, Edits(table.name)).cells[row, column] = edit

    def _redate(self, amendment: NewDate) -> bool:
        row, kind = self._items[amendment.task.uid].row, amendment.kind
        roles = [_OWN_COLUMNS.get(kind, ""), *["constraint_date"] * (kind != "PIN")]
        for role in [each for each in roles if is_set(row.text(each))][:1]:
            edit = self._spell(row.text(role), amendment.new, "FINISH" in kind)
            self._put(row.header.table, row.number, row.header.columns[role], edit)
            return True
        return kind == "PIN" and "pinned" in row.header.columns  # which holds it at its new start

    def _restaff(self, amendment: NewCrew) -> bool:
        entry = self._list.layout.staff.entries.get(amendment.resource.name)
        if entry is None or entry.row is None or amendment.field in entry.runs:
            return False
        edit = _in_its_unit(entry.row, amendment.field, entry.usual.get(amendment.field), amendment.people)
        if edit is not None:
            self._put(entry.row.header.table, entry.row.number, entry.row.header.columns[amendment.field], edit)
        return edit is not None


def _in_its_unit(row: Row, role: str, old: float | None, people: float) -> Edit | None:
    """A cell may count people, percent or hours."""
    if role not in row.header.columns:
        return None
    text, mark = row.text(role), row.header.mark(row.header.columns[role]) or "."
    if text.endswith("%"):
        return Edit(f"{people * 100:g}%".replace(".", mark), people)
    if is_number(text) and old:
        people *= float(number(text, mark)) / float(old)
    elif row.header.unit(role) or (text and not is_number(text)):
        return None
    return Edit(as_text(people).replace(".", mark), people)
