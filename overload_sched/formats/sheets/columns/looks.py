"""What the cells of a column look like beside the rest of the list, whatever its heading says."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from datetime import date, timedelta
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from overload_sched.formats.sheets.cells import amount, is_number, is_set, length, number, reads_as, truth, unlisted
from overload_sched.formats.sheets.columns.values import DATED, STATES, TICKS, Column, state_of
from overload_sched.formats.sheets.dates import ORDERS, day_of, ends_of, in_any_year, readings
from overload_sched.formats.sheets.evidence import most, sample, weigh
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.words import TASKS, WORDS, folded, roles_within, unit_in

if TYPE_CHECKING:
    from overload_sched.formats.sheets.columns.roles import Columns

_NAME = re.compile(r"[^\W\d_]+(?:[ .'’-]{1,2}[^\W\d_]+){0,2}\.?(?: ?\d)?|[\w.+-]+@[\w.-]+")
_BETWEEN_NAMES = re.compile(r"[,;&/+、，]| [a-z]{1,3} (?=[A-Z])")
_LINK_END = re.compile(r"(?<=\d) ?(?:[^\W\d_]{2} ?(?:[-+].*)?|\+.*|\.0)$")  # a type, a lag, or a float's tail
_COUNT = re.compile(r"(?<=[^\W\d])['\"]? ?[:=] ?\d\d?(?=$|[,;}])")  # "fitter:2"
_NEARLY_ALL = 0.7


class Linking(NamedTuple):
    role: str
    is_sure: bool


class Looks:
    def __init__(self, columns: "Columns") -> None:
        self._columns, self._rows = columns, sample(columns.rows)

    def role(self, column: Column) -> str | None:
        """The role that would use it, unless its heading says that it is about something else."""
        columns, meant = self._columns, [meaning.role for meaning in TASKS.meanings(column.heading)]
        if not column.sample or self._repeats_another(column) or column.numbers_rows:
            return None
        if "status" in meant and column.is_worded and not WORDS["grades"].issuperset(map(folded, column.distinct)):
            return "status"
        if column.is_counted and any(each and not each.is_counted for each in (columns["start"], columns["dates"])):
            return None  # the week of each date
        if column.is_dated:
            meant = meant or ([] if column.is_aside else [*roles_within(column.heading)])
            return next((role for role in meant if role in DATED), None if column.is_aside else self._date_role(column))
        linking = self.linking(column) if not meant or {"predecessors", "successors"} & {*meant} else None
        is_idle = column.is_aside and column.is_numeric
        if linking and not is_idle and (linking.is_sure or not (column.is_aside or columns["predecessors"])):
            return linking.role
        if not meant and not column.is_aside and self.marks_the_earliest(column):
            return "status"
        if not (meant and {"resources", "name"}.isdisjoint(meant)) and self._names_others(column):
            return "resources"
        if self._is_spent(column):
            return "spent"
        if column.is_aside or (meant and {"progress", "work", "duration", "units"}.isdisjoint(meant)):
            return None
        if self.is_progress(column) and not unit_in(column.heading):
            return "progress" if not (columns["progress"] or columns["status"]) or "%" in column.texts[0] else None
        has_work = columns["work"] or columns.in_hours
        return "work" if not (has_work or "%" in column.heading) and self._is_effort(column) else None

    def _repeats_another(self, column: Column) -> bool:
        def cells(each: Column) -> list[object]:
            return [self._day(row, each) or row.text(each.index) for row in self._rows]

        used = (self._columns.all[k] for k in self._columns.header.columns.values())
        return cells(column) in map(cells, used)

    @cached_property
    def _order(self) -> str:
        """Good enough to compare dates by."""
        texts = [ends_of(text)[0] for column in self._columns.all[:200] if column.is_dated for text in column.sample]
        found = [readings(in_any_year(text)) for text in texts]

        def spread(order: str) -> int:
            days = [each[order].toordinal() for each in found if order in each] or [0]
            return max(days) - min(days)

        return weigh(sorted(ORDERS, key=spread), lambda order: (order in each for each in found)).best

    def _day(self, row: Row, column: Column | None, end: int = 0) -> date | None:
        text = row.text(column.index) if column and column.is_dated else ""
        day = readings(in_any_year(ends_of(text)[end])).get(self._order) if text else None
        return day and day_of(day)

    def _span(self, row: Row) -> tuple[date, date] | None:
        columns = self._columns
        start = self._day(row, columns["start"] or columns["dates"])
        finish = self._day(row, columns["finish"] or columns["dates"], 1)
        return (first, finish or first) if (first := start or finish) else None

    def precedes(self, first: Column, last: Column) -> bool:
        """Whether nearly all rows have the second date on or after the first, and more of them later than earlier."""
        days = ((self._day(row, first), self._day(row, last)) for row in self._rows)
        gaps = [(b - a).days for a, b in days if a and b]
        return most((gap >= 0 for gap in gaps), _NEARLY_ALL) and most(gap > 0 for gap in gaps if gap)

    def _date_role(self, column: Column) -> str:
        columns = self._columns
        if not (start := columns["start"] or columns["dates"]):
            return "dates" if column.has_ranges else "start"
        if self.precedes(column, start):
            return "release"
        return "actual_finish" if 2 * len(column.texts) < len(start.texts) else "due"

    def counts_days(self, column: Column) -> bool:
        """Whether it holds the working days or the calendar days from each start to its finish."""
        spans = [(row.text(column.index), span) for row in self._rows if (span := self._span(row))]
        return column.is_numeric and any(
            most((text == str(np.busday_count(a, b + timedelta(1), week)) for text, (a, b) in spans), _NEARLY_ALL)
            for week in ("1111100", "1111111")
        )

    @cached_property
    def _keys(self) -> dict[str, Row]:
        """What a link may call each row."""
        columns, rows = self._columns, self._columns.rows
        keys = {} if columns["id"] else {str(k): row for k, row in enumerate(rows, 1)}
        naming = [k for role in ("wbs", "name", "id") for k in columns.header.every(role)]
        return keys | {row.text(k).casefold(): row for k in naming for row in rows}

    def linking(self, column: Column) -> Linking | None:
        """Whether its cells name other rows, and which way. Plain numbers are sure only if the dates bear them out."""
        cells = {row: text for row in self._rows if is_set(text := row.text(column.index).casefold()) and text != "0"}
        pairs = [(row, other) for row, text in cells.items() for other in self._named(text)]
        links = [(row, other) for row, other in pairs if other and other is not row]
        if (
            not links
            or len(links) <= _NEARLY_ALL * len(pairs)
            or len(cells) == len(self._rows) < 100
            or column.distinct == {"0", "1"}
        ):
            return None
        dated = [(a, b) for row, other in links if (a := self._span(row)) and (b := self._span(other))]
        if most((b[0] <= a[0] and a[1] <= b[1] and a != b for a, b in dated), _NEARLY_ALL):
            return None if self._columns["parent"] else Linking("parent", False)
        if most((a[0] <= b[0] and b[1] <= a[1] and a != b for a, b in dated), _NEARLY_ALL):
            return None  # a row's subtasks
        if dated:
            ways = {"predecessors": [b[1] <= a[0] for a, b in dated], "successors": [a[1] <= b[0] for a, b in dated]}
        else:
            earlier = [other.number < row.number for row, other in links]
            ways = {"predecessors": earlier, "successors": [not each for each in earlier]}
        role = weigh(ways, ways.__getitem__).best
        is_plain = all(map(is_number, cells.values()))
        if is_plain and not (most(ways[role]) or all(other.number < row.number for row, other in links)):
            return None
        gaps = [min(abs(a[0] - b[1]), abs(b[0] - a[1])).days for a, b in dated]
        if is_plain and gaps[20:] and not most((gap < 15 for gap in gaps), 0.3):
            return None  # links explain starts, and in a long list any number names some row
        named = len({other for _, other in links})
        runs_down = bool(self._columns["resources"]) and all(ways[role]) and 3 * named > len(self._rows)
        is_borne_out = not is_plain or (named > 2 and (bool(dated) or runs_down))
        return Linking(role, is_borne_out and len(links) == len(pairs) and most(ways[role], _NEARLY_ALL))

    def _named(self, text: str) -> Iterator[Row | None]:
        pieces = [text] if text in self._keys else filter(None, map(str.strip, re.split(r"[;,\n]", unlisted(text))))
        return (self._keys.get(piece) or self._keys.get(_LINK_END.sub("", piece)) for piece in pieces)

    def is_progress(self, column: Column) -> bool:
        """States, ticks, percentages, or numbers from nothing to all."""
        if column.is_truths:
            return len(set(map(truth, column.distinct))) > 1 or (
                truth(column.texts[0]) and not column.is_numeric and len(column.texts) < len(self._columns.rows)
            )
        if most((STATES.get(folded(text)) for text in column.sample), _NEARLY_ALL):
            return not set(map(state_of, column.distinct)) <= {"open", None}
        shares = {amount(text, ".") for text in column.sample if reads_as(amount, text)}
        if not column.is_numeric or not any(shares) or "%" in column.texts[0]:
            return column.is_numeric and any(shares) and max(shares) <= 1
        in_steps = max(shares) <= 100 and (100 in shares or (0 in shares and not any(each % 5 for each in shares)))
        return in_steps or (max(shares) <= 1 and not shares.isdisjoint((0, 1)))

    def marks_the_earliest(self, column: Column) -> bool:
        """In a list whose language is not known, whether one of a few words has the first tasks, as "done" would."""
        columns = self._columns
        is_foreign = any(columns.header.columns.get(role) in columns.guessed for role in ("name", "start"))
        is_few = column.is_worded and 1 < len(column.distinct) < min(5, len(column.texts))
        if not (is_foreign and is_few) or columns["status"] or columns["progress"]:
            return False
        ends = [(span[1], row.text(column.index)) for row in self._rows if (span := self._span(row))]
        words = [text for _, text in sorted(ends)]
        return bool(words) and len(set(words[: words.count(words[0])])) == 1

    def _is_spent(self, column: Column) -> bool:
        """Hours beside the work, which some tasks have yet to reach."""
        columns, work = self._columns, self._columns["work"]
        if not work or unit_in(column.heading) != "hour" or column.has_word("baseline", "aside"):
            return False
        pairs = [(row.text(column.index) or "0", row.text(work.index)) for row in self._rows]
        hours = [(number(own, "."), number(whole, ".")) for own, whole in pairs if is_number(own) and is_number(whole)]
        is_told = any(columns[role] for role in ("spent", "remaining_work", "progress"))
        return not is_told and any(0 < own < whole for own, whole in hours) and any(not own for own, _ in hours)

    def _is_effort(self, column: Column) -> bool:
        """Lengths with their unit, or numbers that would fit each task as its hours and are no marks out of 5."""
        if not column.mostly(lambda text: reads_as(length, text)) or self.counts_days(column):
            return False
        if unit_in(column.heading) in ("day", "week") and "work" not in roles_within(column.heading):
            return False
        if unit_in(column.heading) or TASKS.meanings(column.heading) or not column.mostly(is_number):
            return True
        hours = {row: length(text, ".")[0][0] for row in self._rows if reads_as(length, text := row.text(column.index))}
        counts = sorted(hours.values())
        if len(counts) < 2 or counts[0] < 0 or counts[-1] <= 5 or counts[-1] - counts[0] + 1 == len({*counts}) > 2:
            return False
        return most((count <= 24 * self._days(row) for row, count in hours.items()), _NEARLY_ALL)

    def _days(self, row: Row) -> float:
        if reads_as(length, text := row.text("duration")):
            return float(length(text, ".")[0][0])
        return (span[1] - span[0]).days + 1 if (span := self._span(row)) else 5

    def _names_others(self, column: Column) -> bool:
        """Whether it has people, and says more than the list's own column of them. Their team or initials do not."""
        if column.is_aside or column.has_word("never_people") or not (names := names_in(column)):
            return False
        if not (own := self._columns["resources"]):
            return True
        pairs = {(row.text(own.index), row.text(column.index)) for row in self._rows if row.text(column.index)}
        follows = len(pairs) == len(dict(pairs)) and len(own.distinct) < len(own.texts)
        return not names.keys().isdisjoint(names_in(own)) or (max(names.values()) > 1 and not follows)


def names_in(column: Column) -> Counter[str]:
    """Of people, if that is what nearly all of its cells may hold."""
    is_worded = column.is_worded and not all(text.lower() in TICKS for text in column.distinct)
    cells = [re.sub(r" ?[\[(].*?[\])]", "", unlisted(text[:200])) for text in column.sample if is_worded]
    parts = [each.strip() for text in cells for each in _BETWEEN_NAMES.split(text) if each.strip()]
    are_counted = column.mostly(_COUNT.search)
    parts = [_COUNT.sub("", each) for each in parts]
    names = [
        name
        for name in parts
        if _NAME.fullmatch("".join(k for k in name if not unicodedata.category(k).startswith("M")))
        and folded(name) not in STATES
        and folded(name) not in WORDS["grades"]
        if "@" in name or name[0].upper() == name[0] or are_counted
    ]
    return Counter(names if len(names) > _NEARLY_ALL * len(parts) else ())
