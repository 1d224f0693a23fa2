"""Cells that name a point in time, as a slot, a period or a date."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from itertools import pairwise

from overload_sched.formats.sheets.cells import integer_in, is_number, length, reads_as
from overload_sched.formats.sheets.columns.values import is_given, items_in
from overload_sched.formats.sheets.dates import (
    LEAP_YEAR,
    ORDERS,
    TIME,
    Dates,
    dated,
    day_of,
    ends_of,
    in_any_year,
    is_ambiguous,
    is_clock,
    is_off_weekday,
    lacks_year,
    numbered_day,
    period_in,
    readings,
    stretch_of,
    weekdays_in,
)
from overload_sched.formats.sheets.evidence import sample, weigh
from overload_sched.formats.sheets.table import Header, Row
from overload_sched.formats.sheets.tasks.periods import CLOSING, Periods
from overload_sched.formats.sheets.tasks.rows import Point
from overload_sched.formats.sheets.tasks.scale import Scale, week_of
from overload_sched.formats.sheets.words import folded
from overload_sched.plans.model.calendars import midnight
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.question import Question
from overload_sched.problem.model.calendar import WEEKDAYS

_SIDES = ("start", "finish", "start_date", "finish_date")
_SHOWN_ORDER = re.compile(r"\b(?:(?P<dmy>(?:dd|jj|tt|gg)\W?mm\W?[yaj]{2})|(?P<mdy>mm\W?dd\W?yy)|(?P<ymd>yy\W?mm\W?dd))")
_SHORT_MONTH = re.compile(r"[^\W\d_]{3,9}[-'’][23][0-9]")
_HALF_YEAR = timedelta(days=182)
_SEASON = timedelta(days=120)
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
        self._days: dict[str, date] = {}  # by the text of a cell that needs no other
        self._serial: set[str] = set()
        places: dict[str, str] = {}
        planned: set[str] = set()
        # "Jan-27" and "Mar-27" are months, as a spreadsheet shows them, unless the numbers run like days.
        short = {text for row in sample(rows) for side in _SIDES if _SHORT_MONTH.fullmatch(text := row.text(side))}
        years = {int(text[-2:]) for text in short}
        self._has_short_months = len(years) < len(short) and max(years) - min(years) < 4
        for role in filter(self._roles.__contains__, roles):
            firsts = {self.text(row, role): row for row in reversed(rows)}
            firsts.pop("", None)
            planned.update(firsts if role in ("start", "finish") else ())
            numbers = [text for text in firsts if is_number(text)]
            in_slots = header.unit(role) == "slot" or (isinstance(options.horizon, int) and options.horizon >= 30_000)
            if numbers and not in_slots and all(numbered_day(text, header.table.epoch) for text in numbers):
                self._serial.add(role)
            places |= {text: row.place(role) for text, row in sorted(firsts.items(), key=lambda pair: pair[1].number)}
        if self._serial:
            notes.say('Numbers such as 46447 were read as dates. If they are slots, add "(slot)" to the heading.')
        if shown := _SHOWN_ORDER.search(" ".join(header.headings).lower()):
            usual_order = shown.lastgroup or ""
        self.dates = Dates(places, options.date_order, header.table.epoch, self._votes, usual_order)
        self._week = week_of(options)
        self._since = self._find_year(places, options, notes) if any(map(lacks_year, places)) else date.min
        is_counted = any(text.isdecimal() or period_in(text) for text in places)
        self.periods = Periods(header, rows if is_counted else [], self.text, Scale(options, "slot"))
        if options.start_date:
            self.periods.origin = min(0, self.periods.origin)
        for text, place in places.items():
            if (day := readings(whole := self._with_year(text)).get(self.dates.order)) and is_off_weekday(whole, day):
                notes.inexact.say_of("The weekday is not that of the date, and the date counts", "cell", place)
        self._doubt_strays({text: places[text] for text in planned}, notes)
        self._has_midnights = bool(self._week.turn) and any(
            TIME.search(text.lower()) or any(type(k) is datetime for k in readings(text, header.table.epoch).values())
            for text in places
        )
        if self.dates.inferred and not usual_order:
            remarks = notes.inexact if self.dates.is_close else notes
            remarks.say(f"Dates have the {ORDERS[self.dates.order]} first, as the list shows. See --date-order.")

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
        if self._has_short_months and _SHORT_MONTH.fullmatch(text):
            text = f"{text[:-3]} 20{text[-2:]}"
        if stretch := stretch_of(text):
            return stretch[role in CLOSING]
        return text if is_given(text) else ""

    def point(self, row: Row, role: str, low: int = 0) -> Point | None:
        if role not in self._roles:
            return None
        if known := self._days.get(row.text(role)):
            return known
        if not (text := self.text(row, role)):
            return None
        column = role if row.raw(role) else "first" if role == "last" else "dates"
        if self.periods.counts(text, role):
            return row.parsed(column, lambda _: self.periods.slot(text, role))
        if role in self._serial or not is_number(text):
            moment = row.parsed(column, lambda _: self.dates.read(self._with_year(text)))
            moment = self._at_night(moment, text, row, role) if moment and self._has_midnights else moment
            if moment and text == row.text(role) and not (is_number(text) or self._header.further.keys() & self._roles):
                self._days[text] = moment
            return moment
        return integer_in(row, column, low)

    def _doubt_strays(self, places: Mapping[str, str], notes: Notes) -> None:
        """Dates that lie far from the rest, and would not with another year, or with the day and month swapped."""
        days = {text: day_of(day) for text in places if (day := readings(text).get(self.dates.order))}
        if days and (year := min(days.values()).year) > 2400:
            notes.inexact.say(f"The year {year} is taken as written. If it is of another era, the weekdays are wrong.")
        if len(ordered := sorted(days.values())) < 4:
            return
        few = 1 + len(ordered) // 8
        first, last = ordered[few], ordered[-1 - few]
        near, far = max(last - first, timedelta(days=21)), max(2 * (last - first), timedelta(days=300))
        for text, day in sorted(pair for pair in days.items() if not first - near < pair[1] < last + near):
            if not first - far < day < last + far:
                notes.inexact.say_of(
                    "The date lies far from all others, so its year may be a slip", "cell", places[text]
                )
            elif is_ambiguous(text) and any(first - near < day_of(k) < last + near for k in readings(text).values()):
                notes.inexact.say_of(
                    "The date would fit the others with its day and month swapped", "cell", places[text]
                )
        # A spreadsheet in another country takes what it can for dates, the wrong way round, and leaves the rest text.
        typed = {day for text, day in days.items() if text[:4].isdecimal()}
        left = [day for text, day in days.items() if not text[:4].isdecimal()]
        if typed and left and all(day.day <= 12 for day in typed) and all(day.day > 12 for day in left):
            swapped = [*left, *(date(day.year, day.day, day.month) for day in typed)]
            if 2 * (max(swapped) - min(swapped)) < ordered[-1] - ordered[0]:
                notes.inexact.say(
                    f"A spreadsheet may have swapped the day and the month of {max(typed)} and of the other dates that "
                    "are not text. If so, type them again."
                )

    def _at_night(self, moment: date, text: str, row: Row, role: str) -> date:
        """Where the work reaches midnight, that is a time like any other, which a cell of a workbook does not show."""
        unseen = role in _SIDES and (is_number(text) or not self._header.table.separator)
        if not isinstance(moment, datetime) and (unseen or TIME.search(text.lower())):
            moment = midnight(moment)
        if is_clock(row.text(role)) and self._week.day_of(moment) != day_of(moment):
            moment += timedelta(days=1)  # the row's one date is that of the shift
        return moment

    def _with_year(self, text: str, since: date | None = None) -> str:
        """ "15 Mar" is the first such day from a day on."""
        if not lacks_year(text):
            return text
        since = since or self._since
        texts = [dated(text, since.year + step) for step in (0, 1)]
        days = ((each, readings(each).get(self.dates.order)) for each in texts)
        return next((each for each, day in days if day and day_of(day) >= since), texts[0])

    def _find_year(self, texts: Iterable[str], options: Question, notes: Notes) -> date:
        """From an option, the other dates or a title. Or else it is the nearest year whose weekdays fit."""
        order, table = self.dates.order, self._header.table
        stated = sorted(day_of(day) for text in texts if (day := readings(text, table.epoch).get(order)))
        if isinstance(near := options.start_date or options.today or (stated and stated[len(stated) // 2]), date):
            return day_of(near) - _HALF_YEAR
        bare = [text for text in texts if lacks_year(text)]
        found = (readings(in_any_year(text)).get(order) for text in bare)
        days = [day_of(day) for day in found if day] or [date(LEAP_YEAR, 1, 1)]
        # A list that runs over the new year begins after a long gap, or with its first row.
        long = max(_SEASON, timedelta(days=366) - (max(days) - min(days)))
        openings = [*(b for a, b in pairwise(sorted(days)) if b - a > long), min(days), days[0]]
        above = " ".join([table.name, *(cell for _, cells in table.lines[: self._header.index + 1] for cell in cells)])
        titled, today = re.findall(r"\b20\d\d\b", above)[:1], date.today()
        years = list(map(int, titled)) or range(today.year - 6, today.year + 3)

        def votes(since: date) -> Iterator[int]:
            for whole in (self._with_year(text, since) for text in sample(bare)):
                if day := readings(whole).get(order):
                    yield 3 * (not is_off_weekday(whole, day)) + (WEEKDAYS[day.weekday()] in self._week.days)
            yield from (9 * (start <= finish) for _, start, finish in self._spans(order, since))

        def firsts(day: date) -> list[date]:
            return sorted((date(year, day.month, 1) for year in years), key=lambda first: abs(first - today))

        since = weigh([first for day in openings for first in firsts(day)], votes).best
        is_shown = titled or any(weekdays_in(in_any_year(text)) for text in bare)
        (notes if is_shown else notes.inexact).say(
            f"The dates have no year, and are taken to begin in {since.year}. See --start-date."
        )
        return since

    def _spans(self, order: str, since: date | None = None) -> Iterator[tuple[Row, date, date]]:
        for row in sample(self._rows):
            texts = (self.text(row, role) for role in ("start", "finish"))
            start, finish = (readings(self._with_year(k, since) if since else in_any_year(k)).get(order) for k in texts)
            if start and finish:
                yield row, day_of(start), day_of(finish)

    def _votes(self, order: str) -> Iterator[bool]:
        """Of each row: that it runs forward, that its duration is about that long, and that it follows a link."""
        spans = list(self._spans(order))
        places = {row: str(k) for k, row in enumerate(self._rows, 1)}
        ends = {
            key: end
            for row, _, end in spans
            for key in (folded(row.text("name")), folded(row.text("id")) or places[row])
        }
        for row, start, finish in spans:
            yield start <= finish
            yield any(0 < (start - ends[key]).days < 5 for key in items_in(row.text("predecessors")) if key in ends)
            if reads_as(length, text := row.text("duration")):
                (count, unit), days = length(text, ".")[0], (finish - start).days + 1
                scales = _IN_DAYS.get(unit or self._header.unit("duration"), [1.0])
                yield any(count * scale - 1 <= days <= count * scale * 7 / 5 + 4 for scale in scales)
