"""Cells that name a point in time, as a slot or as a date."""

import re
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, timedelta

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import integer_in, is_number, is_set, length, reads_as
from overload_sched.formats.sheets.dates import (
    ORDERS,
    TIME,
    Dates,
    dated,
    day_of,
    ends_of,
    is_clock,
    lacks_year,
    numbered_day,
    readings,
)
from overload_sched.formats.sheets.table import Header, Row
from overload_sched.formats.sheets.tasks.rows import Point
from overload_sched.formats.sheets.tasks.scale import week_of
from overload_sched.formats.sheets.words import WORDS, folded
from overload_sched.plans.model.calendars import midnight
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.question import Question

_SIDES = ("start", "finish", "start_date", "finish_date")
_IN_DAYS: dict[str | None, list[float]] = {"hour": [1 / 8], "week": [5], None: [1, 1 / 8]}


class Times:
    """Reads the columns of `roles`. A column of date ranges gives the start and the finish."""

    def __init__(
        self,
        header: Header,
        rows: Sequence[Row],
        roles: Iterable[str],
        options: Question,
        notes: Notes,
        usual_order: str = "",
    ) -> None:
        self._header, self._rows = header, rows
        self._ranged = "dates" in header.columns
        self._roles = {
            role
            for role in roles
            if role in header.columns or (self._ranged and role in ("start", "finish")) or role == "last"
        }
        self._near = options.start_date or options.today
        self._days: dict[str, date] = {}  # by the text of a cell that needs no other
        self._serial: set[str] = set()
        places: dict[str, str] = {}
        for role in filter(self._roles.__contains__, roles):
            firsts = {self.text(row, role): row for row in reversed(rows)}
            firsts.pop("", None)
            numbers = [text for text in firsts if is_number(text)]
            in_slots = header.unit(role) == "slot" or (isinstance(options.horizon, int) and options.horizon >= 30_000)
            if numbers and not in_slots and all(numbered_day(text, header.table.epoch) for text in numbers):
                self._serial.add(role)
            places |= {text: row.place(role) for text, row in sorted(firsts.items(), key=lambda pair: pair[1].number)}
        if isinstance(near := self._near, date):
            places = {dated(text, near.year) if lacks_year(text) else text: place for text, place in places.items()}
        if self._serial:
            notes.say('Numbers such as 46447 were read as dates. If they are slots, add "(slot)" to the heading.')
        tests = [self._runs_forward, self._lasts_as_stated, usual_order.__eq__]
        shown = re.search(r"\b(?:(dd|jj|tt|gg)\W?mm|mm\W?dd)\W?[yaj]{2}", " ".join(header.headings).lower())
        tests[:0] = [("dmy" if shown[1] else "mdy").__eq__] if shown else []
        self.dates = Dates(places, options.date_order, header.table.epoch, tests)
        self._week = week_of(options)
        self._has_midnights = bool(self._week.turn) and any(
            TIME.search(text.lower()) or any(type(k) is datetime for k in readings(text, header.table.epoch).values())
            for text in places
        )
        if self.dates.inferred and not usual_order:
            notes.say(f"Dates have the {ORDERS[self.dates.order]} first, as the list shows. See --date-order.")

    def text(self, row: Row, role: str) -> str:
        """Empty if the cell is not set. A time of day in a column of its own is joined to its date."""
        text = row.text(role)
        if self._ranged and role in ("start", "finish") and (not text or is_clock(text)):
            ends = ends_of(row.text("dates"))
            single = role == "finish" and not text and ends[0] == ends[1] and row.text("duration")
            text = "" if single else f"{ends[role == 'finish']} {text}".strip()
        elif role in ("first", "last") and not row.text("last"):
            text = ends_of(row.text("first"))[role == "last"]
        elif text and role in self._header.further:
            text = f"{text} {row.text(self._header.further[role][0])}".strip()
        return text if text[:1].isdigit() or (is_set(text) and folded(text) not in WORDS["nobody"]) else ""

    def point(self, row: Row, role: str, low: int = 0) -> Point | None:
        if role not in self._roles:
            return None
        if known := self._days.get(row.text(role)):
            return known
        if not (text := self.text(row, role)):
            return None
        column = role if row.raw(role) else "first" if role == "last" else "dates"
        if role in self._serial or not is_number(text):
            moment = row.parsed(column, lambda _: self.dates.read(self._with_year(text)))
            moment = self._at_night(moment, text, row, role) if moment and self._has_midnights else moment
            if moment and text == row.text(role) and not (is_number(text) or self._header.further.keys() & self._roles):
                self._days[text] = moment
            return moment
        return integer_in(row, column, low)

    def _at_night(self, moment: date, text: str, row: Row, role: str) -> date:
        """Where the work reaches midnight, that is a time like any other, which a cell of a workbook does not show."""
        unseen = role in _SIDES and (is_number(text) or not self._header.table.separator)
        if not isinstance(moment, datetime) and (unseen or TIME.search(text.lower())):
            moment = midnight(moment)
        if is_clock(row.text(role)) and self._week.day_of(moment) != day_of(moment):
            moment += timedelta(days=1)  # the row's one date is that of the shift
        return moment

    def _with_year(self, text: str) -> str:
        """ "15 Mar" is the first such day from the half year before the day that an option gives."""
        if not lacks_year(text):
            return text
        if not isinstance(self._near, date):
            raise InputError(f"{quoted(text)} has no year. Write one, or pass --start-date")
        texts = (dated(text, self._near.year + step) for step in (-1, 0, 1))
        soon = self._near.toordinal() - 182
        days = ((each, readings(each).get(self.dates.order)) for each in texts)
        return next((each for each, day in days if day and day.toordinal() >= soon), text)

    def _spans(self, order: str) -> Iterator[tuple[Row, date, date]]:
        for row in self._rows:
            start, finish = (readings(self.text(row, role)).get(order) for role in ("start", "finish"))
            if start and finish:
                yield row, day_of(start), day_of(finish)

    def _runs_forward(self, order: str) -> bool:
        return all(start <= finish for _, start, finish in self._spans(order))

    def _lasts_as_stated(self, order: str) -> bool:
        """Whether every duration, in days or in hours, is about the time from the start to the finish."""

        def fits(text: str, days: int) -> bool:
            count, unit = length(text, ".")[0]
            scales = _IN_DAYS.get(unit or self._header.unit("duration"), [1.0])
            return any(count * scale - 1 <= days + 1 <= count * scale * 7 / 5 + 4 for scale in scales)

        spans = ((row.text("duration"), (finish - start).days) for row, start, finish in self._spans(order))
        return all(fits(text, days) for text, days in spans if reads_as(length, text))
