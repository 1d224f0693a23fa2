"""Starts and finishes that count days, weeks or months: "Day 1", "Week 3", or a number under "Start week"."""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import length, reads_as
from overload_sched.formats.sheets.dates import period_in
from overload_sched.formats.sheets.evidence import sample, weigh
from overload_sched.formats.sheets.table import Header, Row
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.formats.sheets.words import words_of

_WEEKS = 52
CLOSING = ("finish", "due", "actual_finish", "last")


class Periods:
    """A start is the beginning of its period, and a finish the end.

    `unit` is that of a bare number, or None where that is a slot, which counts from 0 and ends a task as it begins.
    `origin` is where the plan begins, in slots from the beginning of period 1.
    """

    def __init__(self, header: Header, rows: Sequence[Row], text: Callable[[Row, str], str], scale: Scale) -> None:
        self._header, self._scale = header, scale
        self._turn = (
            0,
            0,
        )  # of weeks that run over the new year: the last number that is next year's, and the year's weeks
        cells = [(text(row, "start"), text(row, "finish"), row.text("duration")) for row in rows]
        named = [period for start, finish, _ in cells if (period := period_in(start or finish))]
        self._numbers = [(int(start), finish, duration) for start, finish, duration in cells if _is_count(start)]
        self.unit = named[0][1] if named else self._unit() if self._numbers else None
        counts = [period[0] for cell in cells for text in cell[:2] if (period := self._period(text, "start"))]
        gaps = [a for a, b in pairwise(sorted(counts)) if a + _WEEKS // 2 < b <= _WEEKS + 1]
        if self.unit == "week" and gaps and counts[0] > gaps[0] and max(counts) <= _WEEKS + 1:
            self._turn = gaps[0] + _WEEKS // 4, max(_WEEKS, *counts)
        firsts = [
            (count - 1) * self._slots(unit)
            for count, unit in filter(
                None, (self._period(k[0], "start") for k in cells if not _is_count(k[0]) or self._turn[1])
            )
        ]
        if self.unit and any(not start for start, _, _ in self._numbers):
            firsts.append(-self._slots(self.unit))
        self.origin = min(firsts, default=0)

    def _unit(self) -> str | None:
        header = self._header
        if "start" not in header.columns and (unit := header.unit("dates")):
            return unit
        if (unit := header.unit("start")) in ("week", "month"):
            return unit
        has_periods = any({"period", "periods"} & set(words_of(heading)) for heading in header.headings)
        if unit not in (None, "day") and not has_periods:
            return None
        from_one = (unit == "day" or has_periods) and all(start for start, _, _ in self._numbers)
        spans = [(start, int(finish), duration) for start, finish, duration in self._numbers if _is_count(finish)]
        finishes = {finish for _, finish, _ in spans}

        def votes(inclusive: bool) -> Iterator[bool]:
            for start, finish, duration in sample(spans):
                if reads_as(length, duration):
                    yield length(duration, ".")[0][0] == finish - start + inclusive
                elif from_one:
                    yield finish + inclusive > start and start - inclusive in finishes

        return (unit or "slot") if weigh((from_one, not from_one), votes).best else None

    def _slots(self, unit: str) -> int:
        return int(self._scale.minutes(((1, unit),)) // self._scale.week.slot_minutes)

    def _period(self, text: str, role: str) -> tuple[int, str] | None:
        period = self._as_written(text, role)
        return period and (period[0] + self._turn[1] * (period[0] <= self._turn[0]), period[1])

    def _as_written(self, text: str, role: str) -> tuple[int, str] | None:
        if not _is_count(text):
            return period_in(text) if role != "constraint_date" else None
        own = self._header.unit(role)
        unit = own if own in ("week", "month") else self.unit and (own or self.unit)
        return (int(text), unit) if unit and (unit != "slot" or unit == self.unit) else None

    def counts(self, text: str, role: str) -> bool:
        return self._period(text, role) is not None

    def slot(self, text: str, role: str) -> int:
        period = self._period(text, role)
        assert period is not None
        slot = (period[0] - (role not in CLOSING)) * self._slots(period[1]) - self.origin
        if slot < 0 and role != "release":
            raise InputError(f"{quoted(text)} lies before the plan's first {period[1]}")
        return max(0, slot)

    def spelled(self, model: str, role: str, slot: int) -> str | None:
        """A slot, as the cell `model` would count it. None if it falls within one of its periods."""
        if not (period := self._period(model, role)):
            return str(slot)
        count, rest = divmod(slot + self.origin, self._slots(period[1]))
        count += role not in CLOSING
        return None if rest else f"{model.rstrip('0123456789')}{count - self._turn[1] * (count > self._turn[1])}"


def _is_count(text: str) -> bool:
    return text.isdecimal() and len(text) < 5
