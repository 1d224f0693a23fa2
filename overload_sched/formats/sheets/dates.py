"""Dates in any usual spelling. Whether the day or the month comes first is settled for all of them together."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import folded
from overload_sched.problem.calendar import WEEKDAYS

_MONTH_STEMS = "jan,ene feb,fev mar,mrz apr,avr,abr may,mai jun,juin jul,juil aug,aou,ago sep oct,okt nov dec,dez,dic"
_MONTHS = {stem: month for month, stems in enumerate(_MONTH_STEMS.split(), 1) for stem in stems.split(",")}
_TIME = re.compile(r"[ t,]+(\d{1,2}):(\d\d)(?::\d\d(?:\.\d+)?)? ?(am|pm)?(?:z|[-+]\d\d:?\d\d)?$")
_WEEKDAY = re.compile(r"([^\W\d_]{2,10})\.?,? (?=\d+[-/.]|\d+ [^\W\d_]|[^\W\d_])")
_SERIALS = range(32_874, 73_051)  # the years 1990 to 2099, as spreadsheets number their days
_ORDERS = {"dmy": "day", "mdy": "month"}


class Dates:
    """Reads the dates of one table. `cells` holds the text and the place of each cell that may be one."""

    def __init__(self, cells: Iterable[tuple[str, str]], order: str | None) -> None:
        self._order = order or _order_of(cells)

    def read(self, text: str) -> date:
        """A datetime where a time of day is given, else a plain date."""
        readings = _readings(text)
        if not readings:
            raise InputError(f"{quoted(text)} is not a date. Write it as 2027-03-01")
        if self._order not in readings:
            raise InputError(f"{quoted(text)} is not a date with the {_ORDERS[self._order]} first. See --date-order")
        return readings[self._order]


def numbered_day(text: str) -> date | None:
    """The date that a spreadsheet's serial number, or 20270301, stands for."""
    if match := re.fullmatch(r"([0-9]{5})(?:[.,]([0-9]{1,20}))?", text):
        if int(match[1]) not in _SERIALS:
            return None
        minutes = round(float(f"0.{match[2] or 0}") * 24 * 60)
        moment = datetime(1899, 12, 30) + timedelta(days=int(match[1]), minutes=minutes)
        return moment if minutes else moment.date()
    with suppress(ValueError):
        return date.fromisoformat(text) if re.fullmatch("20[0-9]{6}", text) else None
    return None


def _order_of(cells: Iterable[tuple[str, str]]) -> str:
    proofs: dict[str, str] = {}
    doubt = None
    for text, place in cells:
        readings = _readings(text)
        if len(readings) == 1:
            proofs.setdefault(next(iter(readings)), text)
            if len(proofs) > 1:
                cause = f"{quoted(proofs['dmy'])} has the day first and {quoted(proofs['mdy'])} the month"
                raise InputError(f"{cause}. Write all dates one way", place)
        elif len(set(readings.values())) > 1 and not re.search(r"\d\. ?\d+\.", text):  # points put the day first
            doubt = doubt or (text, place, readings)
    if doubt and not proofs:
        text, place, readings = doubt
        cause = f"the date {quoted(text)} is ambiguous. Pass --date-order dmy for {readings['dmy']:%Y-%m-%d}"
        raise InputError(f"{cause}, or --date-order mdy for {readings['mdy']:%Y-%m-%d}", place)
    return next(iter(proofs), "dmy")


@lru_cache(maxsize=4096)
def _readings(text: str) -> Mapping[str, date]:
    """The date under each order in which it exists."""
    if numbered := numbered_day(text):
        return dict.fromkeys(_ORDERS, numbered)
    text = re.sub(r"(\*| a)$", "", unicodedata.normalize("NFKC", text[:80]).lower())  # Primavera's marks
    clock = _TIME.search(text)
    text = text[: clock.start()] if clock else text
    weekday = _WEEKDAY.match(text)
    for rest in (text, text[weekday.end() :]) if weekday else (text,):
        readings = {}
        for order, (year, month, day) in _fields(rest).items():
            with suppress(ValueError):
                if 1900 <= (year := year + 2000 * (year < 100)) < date.max.year:
                    readings[order] = _timed(date(year, month, day), clock)
        if readings:
            named = weekday[1][:3] if weekday else ""
            return {order: day for order, day in readings.items() if WEEKDAYS[day.weekday()] == named} or readings
    return {}


def _fields(text: str) -> dict[str, tuple[int, int, int]]:
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b|[年月日년월일]|\b(de|of)\b", " ", text))
    numbers = [word for word in words if word.isdecimal()]
    if len(words) != 3 or len(numbers) < 2 or any(len(word) not in (1, 2, 4) for word in numbers):
        return {}
    values = list(map(int, numbers))
    if len(numbers) == 2:
        name = folded(next(word for word in words if not word.isdecimal()))
        day, year = values[::-1] if len(numbers[0]) == 4 else values
        return dict.fromkeys(_ORDERS, (year, _MONTHS.get(name[:4]) or _MONTHS.get(name[:3], 0), day))
    if len(numbers[0]) == 4:
        return dict.fromkeys(_ORDERS, (values[0], values[1], values[2]))
    if len(numbers[2]) == 1:
        return {}
    return {"dmy": (values[2], values[1], values[0]), "mdy": (values[2], values[0], values[1])}


def _timed(day: date, clock: re.Match[str] | None) -> date:
    if not clock:
        return day
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "pm") if clock[3] else int(clock[1])
    moment = time(hour, int(clock[2]))
    return day if moment == time() else datetime.combine(day, moment)
