"""What other tables say of the resources: how much there is of each and when, their leave, and their rates."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, timedelta
from fractions import Fraction
from itertools import groupby
from typing import Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats.sheets.cells import amount, cost, integer_in, is_number, length, reads_as
from overload_sched.formats.sheets.dates import day_of, ends_of, readings, weekday_of
from overload_sched.formats.sheets.side_tables.companions import Companions
from overload_sched.formats.sheets.table import Header, Row
from overload_sched.formats.sheets.tasks.people import People, spelling_key, stated_json
from overload_sched.formats.sheets.tasks.rows import Point
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.formats.sheets.tasks.times import Times
from overload_sched.formats.sheets.words import SHEETS, WORDS, Vocabulary, folded, section
from overload_sched.plans.model.question import Question
from overload_sched.problem.model.consistency import BY_SLOT

_HEADINGS, _RUNS = section("resources"), section("runs")
_PEOPLE = {"name": section("weaker")["resources"]}
RESOURCES = Vocabulary(_HEADINGS, _PEOPLE)
_CAPACITY = Vocabulary(
    {**{key: _HEADINGS[key] for key in ("name", *BY_SLOT)}, **{k: [*v, *_HEADINGS[k]] for k, v in _RUNS.items()}},
    _PEOPLE,
)
_LONGEST_LEAVE = 3_660  # days


@dataclass
class Entry:
    """All that is said of one resource."""

    place: str = ""
    usual: dict[str, Any] = field(default_factory=dict)  # by figure
    runs: dict[str, list[tuple[Point, Point, Any]]] = field(default_factory=dict)  # both ends are included
    terms: dict[str, Any] = field(default_factory=dict)
    away: set[date] = field(default_factory=set)
    weekdays: set[int] | None = None
    rate: float | None = None  # for an hour
    row: Row | None = None  # that has its usual figures


class Staff:
    """The sheet Resources lists resources of the problem. Any other table of people only describes some."""

    def __init__(self, beside: Companions) -> None:
        self._beside = beside
        self.entries: dict[str, Entry] = {}
        self.holidays: set[date] = set()
        self._own = beside.rows("resources", RESOURCES, ["name"])
        self._others = [
            header
            for table in beside.left
            if SHEETS.role(table.name) in (None, "capacity") and not table.hidden
            if not beside.header(table, _CAPACITY, ["name", "first"])
            or beside.header(table, RESOURCES, ["name", "ideal", "first"])
            if (header := beside.header(table, RESOURCES, ["name"])) and len(header.columns) > 1
        ]
        self.listed = [row.text("name") for row in self._own]
        self.declared = [*self.listed, *(row.text("name") for header in self._others for row in header.rows())]

    def introduce(self, people: People, headings: list[str], cells: set[str]) -> None:
        """Takes the other tables that name someone whom the task list names."""
        known = " ".join(map(spelling_key, {*headings, *cells}))
        named = [
            h
            for h in self._others
            if any(key in known for r in h.rows()[:200] for key in (spelling_key(r.text("name")), *_skills(r)) if key)
        ]
        others = [row for header in named for row in self._beside.take(header) if row.text("name")]
        people.team = [row.text("name") for row in others]
        self._own += others
        people.described = [row.text("name") for row in self._own]
        for row in self._own:
            for skill in _skills(row):
                people.skills.setdefault(skill, []).append(row.text("name"))
        people.ids = {row.text("id"): row.text("name") for row in self._own if row.text("id")}

    def read(self, people: People, options: Question, order: str) -> None:
        """`order` is that of the task list's dates, for dates that do not settle their own."""
        self._people, self._options, self._order = people, options, order
        self._scale = Scale(options, "hour")
        for _, run in groupby(self._own, lambda row: id(row.header)):
            rows = list(run)
            times = self._times(rows[0].header, rows)
            for row in rows:
                self._read_resource(row, times)
        for table in list(self._beside.left):
            kind = SHEETS.role(table.name)
            header = self._beside.header(table, _CAPACITY, ["first"] if kind == "leave" else ["name", "first"])
            if kind == "capacity" and header is None:
                raise InputError('needs a header with "resource" and "from"', f"sheet {quoted(table.name)}")
            if kind == "leave" and header is None:
                header = self._bare_dates(table)
            if header and (kind in ("capacity", "leave") or (kind is None and self._is_about_people(header))):
                self._read_runs(
                    header,
                    self._beside.take(header),
                    is_leave=kind == "leave" or not set(BY_SLOT) & set(header.columns),
                )

    def _bare_dates(self, table: Any) -> Header | None:
        """Holidays need no headings."""
        for index, (_, cells) in enumerate(table.lines[:20]):
            for column in (k for k, cell in enumerate(cells) if not is_number(cell) and readings(cell)):
                return Header(table, index - 1, [""] * len(cells), self._beside.faults, {"first": column})
        return None

    def _is_about_people(self, header: Header) -> bool:
        """A table of leave, or of capacity, under a name that is not known. One that also lists tasks is neither."""
        known = len(header.columns) == sum(map(bool, header.headings))
        return known and not header.table.hidden and any(self._people.find(row.text("name")) for row in header.rows())

    def _times(self, header: Header, rows: list[Row]) -> Times:
        return Times(header, rows, ("first", "last"), self._options, self._beside.notes, self._order)

    def _read_resource(self, row: Row, times: Times) -> None:
        if not row.text("name"):
            row.fault("the row names no resource", "name")
        if (name := self._people.find(row.text("name"))) is None:
            return
        if (
            name in self.entries
            and row.text("name") in self.listed
            and self.entries[name].usual
            and "first" not in row.header.columns
        ):
            row.fault(f"duplicate name: {self.entries[name].place} has {quoted(name)} too", "name")
        entry = self.entries.setdefault(name, Entry(row.place()))
        entry.row = entry.row or row
        entry.weekdays = row.parsed("weekdays", _weekdays) or entry.weekdays
        figures = {role: self._figure(row, role) for role in BY_SLOT}
        if figures["ideal"] is None:
            figures["ideal"] = self._part_time(row, entry)
        if rate := row.measured("rate", cost):
            is_daily = folded(row.header.heading("rate")).startswith(tuple(WORDS["daily"]))
            entry.rate = float(rate) / (self._scale.day / 60 if is_daily else 1)
        if figures["weight"] is None and rate:
            figures["weight"] = rate
            self._beside.notes.say(f"{quoted(row.header.heading('rate'))} weighs each resource's overload in the cost.")
        entry.usual |= {role: figure for role, figure in figures.items() if figure is not None}
        terms = {"penalty": row.parsed("penalty", str.lower), "peak_cost": row.measured("peak_cost", cost)}
        terms |= {"tiers": row.parsed("tiers", stated_json)} if row.text("tiers").startswith("[") else {}
        terms |= {role: integer_in(row, role, 1) for role in ("bucket", "period")}
        entry.terms |= {role: value for role, value in terms.items() if value is not None}
        entry.away.update(self._days(row, times))
        entry.away.update(row.parsed("away", lambda text: list(self._listed_days(text, times))) or ())

    def _figure(self, row: Row, role: str) -> Any:
        text, heading = row.text(role), row.header.heading(role)
        if role == "weight":
            return row.measured(role, cost)
        if row.header.unit(role) == "hour" or (text[-1:].isalpha() and reads_as(length, text)):
            hours = self._hours(row, role)
            return hours and hours / (
                self._scale.day if hours <= 12 * 60 else self._scale.day * len(self._scale.week.days)
            )
        self._people.in_parts |= "%" in text
        figure = row.measured(role, amount)
        return figure / 100 if figure and figure > 2 and "%" in heading and "%" not in text else figure

    def _hours(self, row: Row, role: str) -> Fraction | None:
        """In minutes."""
        return row.measured(role, lambda text, mark: Fraction(self._scale.checked(length(text, mark), text)))

    def _part_time(self, row: Row, entry: Entry) -> Fraction | None:
        days = len(entry.weekdays or self._scale.week.days)
        if (daily := self._hours(row, "daily_hours")) is not None:
            return daily / self._scale.day
        if (weekly := self._hours(row, "weekly_hours")) is not None:
            return weekly / (days * self._scale.day)
        share = row.measured("weekly_days", amount)
        return None if share is None else share / days

    def _days(self, row: Row, times: Times) -> list[date]:
        first, last = times.point(row, "first"), times.point(row, "last")
        if isinstance(first, int) or isinstance(last, int):
            row.fault("must be a date", "first" if isinstance(first, int) else "last")
        elif first and 0 <= (day_of(last or first) - day_of(first)).days <= _LONGEST_LEAVE:
            return _from_to(first, last or first)
        elif first:
            row.fault("the leave ends before it begins, or lasts over ten years", "last")
        return []

    def _listed_days(self, text: str, times: Times) -> Iterator[date]:
        if is_number(text) and not readings(text):  # an allowance of days
            return
        whole = readings(ends_of(text)[0])
        for each in [text] if whole else re.split(r"[;\n]|,(?! ?\d{4}\b(?!-))", text):
            first, last = map(times.dates.read, ends_of(each.strip()))
            yield from _from_to(first, last)[:_LONGEST_LEAVE]

    def _read_runs(self, header: Header, rows: list[Row], *, is_leave: bool) -> None:
        """A later row overrides an earlier. Leave that is nobody's in particular is everybody's."""
        times, people = self._times(header, rows), self._people
        personal = any(people.find(row.text("name")) for row in rows)
        for row in rows:
            name = people.find(row.text("name"))
            figures = {role: figure for role in BY_SLOT if (figure := self._figure(row, role)) is not None}
            if is_leave and (not personal or folded(row.text("name")) in ("", *WORDS["everyone"])):
                self.holidays.update(self._days(row, times))
            elif name is None and is_leave:
                self._beside.notes.resource("On leave, but named in no task", row.text("name"))
            elif name is None:
                row.fault(
                    f"there is no resource {quoted(row.text('name'))}.{did_you_mean(row.text('name'), people.names)}",
                    "name",
                )
            elif is_leave and not figures:
                self.entries.setdefault(name, Entry()).away.update(self._days(row, times))
            else:
                self._add_run(name, row, times, figures)

    def _add_run(self, name: str, row: Row, times: Times, figures: dict[str, Any]) -> None:
        entry = self.entries.setdefault(name, Entry())
        first, last = times.point(row, "first"), times.point(row, "last")
        if first is None:
            row.fault("needs the first slot or date", "first")
            return
        last = first if last is None else last
        if type(first) is type(last) and last < first:  # type: ignore[operator]
            row.fault("the run ends before it begins", "last")
        for role, figure in figures.items():
            if role not in entry.usual and (role == "max" or (role == "ideal" and name not in self._people.named)):
                row.fault(f"{quoted(name)} needs its usual {role} in the resources sheet", role)
            entry.runs.setdefault(role, []).append((first, last, figure))


def _skills(row: Row) -> list[str]:
    return list(filter(None, map(spelling_key, re.split(r"[,;\n|]", row.text("skills")))))


def _from_to(first: date, last: date) -> list[date]:
    return [day_of(first) + timedelta(days=k) for k in range((day_of(last) - day_of(first)).days + 1)]


def _weekdays(text: str) -> set[int] | None:
    """From "Mon, Tue, Thu" or "Mon-Wed". A number says nothing of which they are."""
    days: set[int] = set()
    for each in () if is_number(text) else re.split(r"[,;/&\s]+", re.sub(r" ?[-–] ?", "-", text)):
        ends = [weekday_of(end) for end in each.split("-")]
        if ends[0] is not None and ends[-1] is not None:
            days |= {(ends[0] + k) % 7 for k in range((ends[-1] - ends[0]) % 7 + 1)}
        elif folded(each) not in ("", *WORDS["and"]):
            raise InputError(f'must be days such as "Mon, Tue" or "Mon-Wed", not {quoted(text)}')
    return days or None
