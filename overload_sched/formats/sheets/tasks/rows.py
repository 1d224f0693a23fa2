"""Which rows of a list are tasks. The others are headings, totals, a template's spare lines or more of one task."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from functools import lru_cache

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import is_number, is_set
from overload_sched.formats.sheets.columns.headings import is_worded, texts_at
from overload_sched.formats.sheets.columns.roles import Columns
from overload_sched.formats.sheets.columns.values import DATED, is_milestone, is_zero, painted, state_of
from overload_sched.formats.sheets.table import Header, Row, Unknown, few, is_unknown, tidy, too_long, unknown_cause
from overload_sched.formats.sheets.words import TASKS, UNITS, WORDS, folded, words_of
from overload_sched.plans.model.notes import Notes
from overload_sched.problem.model import limits

Point = date | int  # a date, perhaps with its time, or a slot
Minutes = int | Fraction

_TIMES = ("duration", "work", "dates", *DATED)
_OF_ONE_TASK = ("parent", "wbs", "duration", "start", "finish", "dates")  # its rows for several people share these


@dataclass(eq=False, slots=True)
class Item:
    """A task, a summary or a heading. Later steps of the reading fill in what its cells mean."""

    name: str
    rows: list[Row]  # one for each mode
    project: str = ""
    is_heading: bool = False  # it has a name alone
    section: str = ""  # from a column of phases
    more: list[Row] = field(default_factory=list)  # further rows, each with more of its people
    parent: "Item | None" = None
    children: list["Item"] = field(default_factory=list)
    active: bool = True
    start: Point | None = None
    finish: Point | None = None
    minutes: list[Minutes] = field(default_factory=list)  # for each mode
    heads: Minutes = 0  # the units of the people who are named
    state: str = "open"  # or "started" or "finished"
    done: Fraction | None = None  # the share of it
    remaining: Minutes | None = None
    row: Row = field(init=False)  # the first

    def __post_init__(self) -> None:
        self.row = self.rows[0]

    @property
    def is_task(self) -> bool:
        return self.active and not self.children and not self.is_heading

    def tasks(self) -> list["Item"]:
        """Those that it stands for."""
        return [task for child in self.children for task in child.tasks()] if self.children else [self] * self.is_task

    def lineage(self) -> Iterator["Item"]:
        item: Item | None = self
        while item:
            yield item
            item = item.parent


def body_of(header: Header, notes: Notes) -> list[Row]:
    """The rows under a header, but for a row of units, which joins the headings, and repeated headers."""
    titles = header.table.lines[header.index][1]
    repeated = [texts_at(header.table, index) for index in (header.index, max(0, header.index - 1))]
    firsts = {titles[0], header.table.lines[max(0, header.index - 1)][1][0]}
    rows = [row for row in header.rows() if row.cells[0] not in firsts or list(map(tidy, row.cells)) not in repeated]
    if len(rows) > 2 * limits.ACTIVITIES:
        raise too_long(header.place)
    if len(rows) > 1 and _holds_units(rows[0]):
        notes.say(f"Row {rows[0].number} gives units, and is not a task.")
        header.units = {k: UNITS[folded(cell)] for k, cell in enumerate(rows.pop(0).cells) if folded(cell) in UNITS}
    while rows and _holds_days(rows[0]):
        header.chart |= {k for k, text in enumerate(rows.pop(0).texts) if text}
    rows = list(_realigned(rows, header))
    if (end := _end_of(rows)) < len(rows):
        notes.inexact.say(f"Row {rows[end].number} and those below it are taken for remarks, and left out.")
        del rows[end:]
    width = max(len(titles), len(header.headings))
    for row in rows if header.table.separator else ():
        if len(row.cells) > width and any(map(tidy, row.cells[width:])):
            cause = f"the row has {len(row.cells)} cells, and the header {width}"
            raise InputError(f"{cause}. Put a cell that holds {quoted(header.table.separator)} in quotes", row.place())
    return rows


def _realigned(rows: Sequence[Row], header: Header) -> Iterator[Row]:
    """Subtasks may have headings of their own, further to the right. Their cells are moved under the list's."""
    moves: dict[int, int] = {}  # to each column of the list, from one of theirs
    for row in rows:
        roles = {}
        if "name" in header.columns and "name" in TASKS.known.get(folded(row.text(header.columns["name"] + 1)), ()):
            texts = list(map(tidy, row.cells))
            roles = {TASKS.role(text): k for k, text in reversed(list(enumerate(texts)))} if is_worded(texts) else {}
        if len(roles.keys() & {"name", "resources", "status", *_TIMES}) > 2:
            dates = dict.fromkeys(("start", "finish"), roles["dates"]) if "dates" in roles else {}
            moves = {column: (dates | roles)[role] for role, column in header.columns.items() if role in dates | roles}
        elif moves and not row.text("name") and row.text(moves[header.columns["name"]]):
            cells = [row.raw(moves[k]) if k in moves else "" for k in range(len(header.headings))]
            yield Row(header, row.number, cells, is_realigned=True)
        else:
            moves = {}
            yield row


def _end_of(rows: Sequence[Row]) -> int:
    """Where a legend or the signatures begin: after an empty row, with no task's times from there on."""
    end = len(rows)
    for k in range(len(rows) - 1, 0, -1):
        texts = list(filter(None, rows[k].texts)) or [""]
        if not any(text.endswith(":") for text in texts) and any(rows[k].text(role)[:1].isdigit() for role in _TIMES):
            break
        if rows[k].number > rows[k - 1].number + 1 and (texts[0].endswith(":") or folded(texts[0]) in WORDS["legend"]):
            end = k
    return (
        end if not any(re.search(r"\d", row.text("duration") + row.text("start")) for row in rows[end:]) else len(rows)
    )


def _holds_days(row: Row) -> bool:
    """Whether it has nothing but the days of a chart, to the right of the list."""
    filled = {k for k, text in enumerate(row.texts) if text}
    return len(filled) > 4 and filled <= painted(row.texts) and not row.text("name") and min(filled) > 1


def _holds_units(row: Row) -> bool:
    worded = not any(character.isdigit() for cell in row.cells for character in cell)
    nameless = not folded(row.text("name") or row.text("id")) and any(folded(cell) in UNITS for cell in row.cells)
    return worded and (folded(row.text("duration")) in UNITS or nameless or not any(map(folded, row.cells)))


class Sorting:
    """`items` has the rows that count, in their order."""

    def __init__(self, columns: Columns, notes: Notes) -> None:
        header = columns.header
        self.items: list[Item] = []
        self._columns, self._named = columns, "name" if "name" in header.columns else "id"
        self._naming = [*reversed(header.every("subtask")), header.columns[self._named]] if columns.rows else []
        self._links = [*header.every("predecessors"), *header.every("successors")]
        self._times = [header.columns[role] for role in _TIMES if role in header.columns]
        self._dates = [header.columns[role] for role in ("start", "finish", "due") if role in header.columns]
        self._same = [header.columns[role] for role in _OF_ONE_TASK if role in header.columns]
        self._used = [*self._times, *columns.of_load, *self._links]
        self._names_people = columns["resources"] is not None
        self._levelled = "level" in header.columns
        self._first_column = next((k for k, heading in enumerate(header.headings) if heading), 0)
        names = columns[self._named]
        self._numbered = names is not None and "1" in names.distinct  # so that a task may be called 0
        self._known: dict[tuple[str, ...], Item] = {}
        self._skipped: dict[str, list[str]] = {}
        self._section, self._sectioned = "", "name" if "subtask" in header.columns else "section"
        every = column.distinct if (column := columns["project"]) else set()
        self._project, projects = "", dict[str, str]()  # each keeps the first spelling of its name
        for row in columns.rows:
            if named := row.parsed("project", str):
                first = named.partition(",")[0]  # of a task that is in several
                named = first if first in every else named
                self._project = projects.setdefault(folded(named) or named, named)
            self._section = row.text(self._sectioned) or self._section
            if kind := self._sort(row):
                self._skipped.setdefault(kind, []).append(str(row.number))
        for kind, numbers in self._skipped.items():
            notes.say(f"Not tasks, but {kind}: row{'s' * (len(numbers) > 1)} {few(numbers, 8)}.")

    def _sort(self, row: Row) -> str | None:
        """Makes the row an item or part of one, or says what else it is."""
        name = next(filter(None, map(row.text, self._naming)), "")
        filled = [column for column in self._used if is_set(row.text(column))]
        if self._columns.is_exported and name:
            self._add(name, row)
            return None
        if not name and len(cells := [k for k, cell in enumerate(row.cells) if tidy(cell)]) == 1:
            title = row.text(cells[0])
            if (not filled or cells[0] == self._first_column) and not is_number(title) and not is_unknown(title):
                self.items.append(Item(title, [Row(row.header, row.number, ())], self._project, is_heading=True))
                return None
        if name in ("", "0") and not (name and self._numbered) and all(_is_void(row.text(k), name) for k in filled):
            return "unused lines"
        if name and self._has_blank_dates(row, filled):
            return "unused lines"
        if self._holds_totals(row, name):
            return "totals"
        if filled and self._names_people and all(k in self._times and row.text(k).startswith("=") for k in filled):
            cells_left = ["" if k in filled else cell for k, cell in enumerate(row.cells)]
            filled, row = [], Row(row.header, row.number, cells_left)  # a heading, whose sums were never calculated
        if name and not filled and not is_milestone(row.text("milestone")) and not self._is_ticket(row):
            self.items.append(Item(name, [row], self._project, is_heading=True))
            return None
        if not name:
            return self._sort_nameless(row, filled)
        if isinstance(row.raw(self._named), Unknown) or (is_unknown(name) and name != "#N/A"):
            row.fault(unknown_cause(name), self._named)
        self._add(name, row)
        return None

    def _has_blank_dates(self, row: Row, filled: Sequence[int]) -> bool:
        """Whether its dates are the word "date" or day 0, and nothing else is filled in either."""
        blank = [text for column in self._dates if _is_blank_date(text := row.text(column))]
        return bool(blank) and all(row.text(k) in blank or _is_void(row.text(k), "") for k in filled)

    def _is_ticket(self, row: Row) -> bool:
        """A task that nobody has planned yet has an ID and a state, which a heading has not."""
        stated = any(state_of(text) and "%" not in text for text in map(row.text, ("status", "progress")))
        return stated and bool(row.text("id")) and "duration" not in row.header.columns

    def _holds_totals(self, row: Row, name: str) -> bool:
        first = next(filter(None, row.texts), "")
        worded = folded(first) in WORDS["total"] or (not row.text("id") and folded(name) in WORDS["total"])
        if self._names_people and not any(map(row.text, ("resources", "id", "start", "dates", "predecessors"))):
            words = words_of(first)
            ends = [*words[:1], *words[-1:]] if row is self._columns.rows[-1] or self._columns["start"] else []
            worded |= not WORDS["total"].isdisjoint(ends)
        return worded and bool(self.items) and (row is self._columns.rows[-1] or not row.text("resources"))

    def _sort_nameless(self, row: Row, filled: Sequence[int]) -> str | None:
        above, mark = self.items[-1] if self.items else None, row.text("id")
        own = [column for column in filled if column in self._times and column != row.header.columns.get("work")]
        alike = above and mark in ("", above.row.text("id")) and all(row.text(k) == above.row.text(k) for k in own)
        if above and alike and not above.is_heading and row.text("resources"):
            above.more.append(row)
        elif not set(filled) <= set(self._times):
            row.fault("the task has no name. Give it one, or delete the row", self._named)
        elif mark and not is_number(mark):  # Primavera names a group of activities in the column of IDs
            self.items.append(Item(mark, [Row(row.header, row.number, ())], self._project, is_heading=True))
        else:
            return "totals, as they have no name and nobody does them"
        return None

    def _add(self, name: str, row: Row) -> None:
        mark, mode = row.text("id"), row.text("mode")
        times = () if mode else tuple(map(row.text, self._same))
        above = self.items[-1] if self.items and not mode else None
        if above and (above.is_heading or (self._levelled and above.row.text("level") != row.text("level"))):
            self._known.clear()  # another section may have a task of the same name
        first = self._known.get(key := (self._project, name, mark, *times, *[self._section] * (not mode)))
        if first and mode:
            first.rows.append(row)
        elif first and self._adds_people(first, row):
            first.more.append(row)
        else:
            self.items.append(item := Item(name, [row], self._project, section=self._section))
            self._known[key] = item
            if mode:
                self._known[self._project, name, ""] = item

    def _adds_people(self, first: Item, row: Row) -> bool:
        """Whether a row with a task's name and times is that task again. Without dates, it must follow at once."""
        named = {folded(each.text("resources")) for each in (first.row, *first.more)}
        near = first is self.items[-1] or any(map(row.text, ("id", "start", "finish", "dates")))
        return near and bool(row.text("resources")) and folded(row.text("resources")) not in named


@lru_cache(maxsize=4096)
def _is_blank_date(text: str) -> bool:
    return bool(text) and not is_number(text) and (is_zero(text) or TASKS.role(text) in _TIMES)


def _is_void(text: str, name: str) -> bool:
    """What a formula shows in a line that nobody has filled in."""
    return is_zero(text) or (not name and (is_unknown(text) or text.startswith("=")))
