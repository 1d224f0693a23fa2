"""Cells that name a point in time, as a slot or as a date."""

from collections.abc import Iterable, Sequence
from datetime import date

from overload_sched.errors import InputError, quoted
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets.cells import folded, integer_in, is_number
from overload_sched.formats.sheets.dates import Dates, numbered_day
from overload_sched.formats.sheets.table import Row
from overload_sched.problem.calendar import Calendar

_NOT_SET = ("", "na", "none", "nv", "nc")  # what MS Project shows for no date, in English, German and French


class Timeline:
    """Reads the columns of `roles`. Its `calendar` must be set before a date is turned into a slot."""

    def __init__(self, rows: Sequence[Row], roles: Iterable[str], options: ReadOptions, notes: list[str]) -> None:
        cells = [(row, role) for role in roles for row in rows if role in row.header.columns and self.is_set(row, role)]
        self._serial = _serial_columns(cells, options.horizon)
        if self._serial:
            notes.append('Numbers such as 46447 were read as dates. If they are slots, add "(slot)" to the heading.')
        self.dated = [(row, role) for row, role in cells if self._is_date(row, role)]
        self._dates = Dates(((row.text(role), row.place(role)) for row, role in self.dated), options.date_order)
        self._slots: dict[tuple[str, str, bool], int | None] = {}
        self.calendar: Calendar | None = None

    @staticmethod
    def is_set(row: Row, role: str | int) -> bool:
        text = row.text(role)
        return bool(text) and (folded(text) not in _NOT_SET or text.startswith("#"))

    def _is_date(self, row: Row, role: str) -> bool:
        return role in self._serial or not is_number(row.text(role))

    def moment(self, row: Row, role: str) -> date | None:
        """The cell's date. None if it is empty or holds a slot."""
        return row.parsed(role, self._dates.read) if self.is_set(row, role) and self._is_date(row, role) else None

    def slot(self, row: Row, role: str, *, closing: bool = False) -> int | None:
        """The first slot from a date or, if `closing`, the slots that are over by it. Negative before the start."""
        if not self.is_set(row, role):
            return None
        key = (role, row.text(role), closing)
        if key not in self._slots:
            self._slots[key] = self._converted(row, role, closing)
        return self._slots[key]

    def _converted(self, row: Row, role: str, closing: bool) -> int | None:
        if (moment := self.moment(row, role)) is None:
            return integer_in(row, role)
        if self.calendar is None:
            cause = f"{quoted(row.text(role))} is a date, and the plan's first day is not known. Pass --start-date"
            raise InputError(cause, row.place(role))
        if self.calendar.slot == "day":
            moment = date(moment.year, moment.month, moment.day)
        return self.calendar.slots_done_by(moment) if closing else self.calendar.first_slot_from(moment)


def _serial_columns(cells: Sequence[tuple[Row, str]], horizon: object) -> set[str]:
    """The columns whose numbers all look like a spreadsheet's dates, and are too large for slots."""
    verdicts: dict[str, bool] = {}
    for row, role in cells:
        if is_number(text := row.text(role)):
            too_large = not isinstance(horizon, int) or horizon < 30_000
            serial = too_large and row.header.units.get(role) != "slot" and numbered_day(text) is not None
            verdicts[role] = verdicts.get(role, True) and serial
    return {role for role, serial in verdicts.items() if serial}
