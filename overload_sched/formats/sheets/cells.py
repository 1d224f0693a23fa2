"""Numbers, truth values and lengths of time, as people type them."""

import re
import unicodedata
from dataclasses import dataclass, field
from fractions import Fraction
from functools import lru_cache
from math import ceil

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.table import Row
from overload_sched.problem import limits
from overload_sched.problem.calendar import Calendar
from overload_sched.problem.fields import whole

Amount = int | Fraction

_PLAIN = re.compile(r"[-+]?([0-9]{1,60}([.,][0-9]{0,60})?|[.,][0-9]{1,60})(e[-+]?[0-9]{1,3})?", re.IGNORECASE)
_GROUPED = re.compile(r"([-+]?[1-9][0-9]{0,2}(?P<mark>[ ,.'’])[0-9]{3}(?:(?P=mark)[0-9]{3}){0,20})([.,][0-9]{1,60})?")
_LENGTH = re.compile(
    r"([-+]?[0-9.,][0-9., ]{0,60}?(?:e[-+]?[0-9]{1,3})?) ?([^\W\d_]{1,20}(?: [^\W\d_]{1,20})?)?\.? ?\??"
)
_CLOCK = re.compile(r"([0-9]{1,9}):([0-5][0-9])(?::00)?")
_TRUTH = dict.fromkeys(("yes", "y", "true", "x", "1", "10", "ja", "oui", "si", "wahr", "vrai"), True)
_TRUTH |= dict.fromkeys(("no", "n", "false", "0", "00", "nein", "non", "falsch", "faux"), False)
_SPELLINGS = {
    "slot": "slot slots period periods",
    "minute": "m min mins minute minutes minuten",
    "hour": "h hr hrs hour hours workinghours std stunde stunden heure heures hora horas",
    "day": "d dy dys day days wd workday workdays workingday workingdays t tag tage j jour jours dia dias",
    "week": "w wk wks week weeks woche wochen sem semaine semaines semana semanas",
    "month": "mo mon mons month months monat monate mois mes meses",
}
UNITS = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


@lru_cache(maxsize=4096)
def folded(text: str) -> str:
    """Letters and digits alone, in lower case and without accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def _narrowed(text: str) -> str:
    return unicodedata.normalize("NFKC", text).replace("−", "-").strip()


@lru_cache(maxsize=4096)
def is_number(text: str) -> bool:
    return bool(_PLAIN.fullmatch(text := _narrowed(text)) or _GROUPED.fullmatch(text))


def is_truth(text: str) -> bool:
    return text in ("1", "0", "1.0", "0.0") or (not is_number(text) and folded(text) in _TRUTH)


def truth(text: str) -> bool:
    if not is_truth(text):
        raise InputError(f'must be "yes" or "no", not {quoted(text)}')
    return _TRUTH[folded(text)]


def number(text: str, separator: str = "") -> Fraction:
    """Either mark may be the decimal one. Only a comma-separated file settles what 1,500 and 1.500 mean."""
    text = _narrowed(text)
    if grouped := _GROUPED.fullmatch(text):
        digits, mark, decimals = grouped.groups()
        lone = mark in ",." and digits.count(mark) == 1 and not decimals
        if lone and separator != ",":
            either = f"{digits.replace(mark, '')} or {float(digits.replace(',', '.')):g}"
            raise InputError(f"{quoted(text)} is ambiguous: it may be {either}. Write the one that is meant")
        if not (lone and mark == ".") and not (decimals or "").startswith(mark):
            text = digits.replace(mark, "") + (decimals or "")
    if not _PLAIN.fullmatch(text):
        raise _not_a("a number", text)
    return Fraction(text.replace(",", "."))


def integer(text: str, separator: str = "", low: int = 0) -> int:
    if text.isascii() and text.isdigit() and len(text) < 10:
        return whole(int(text), low)
    if (value := number(text, separator)).denominator != 1:
        raise InputError(f"must be a whole number, not {quoted(text)}")
    return whole(int(value), low)


def amount(text: str, separator: str = "") -> Amount:
    """Whole units, or a whole percentage of one."""
    if not text.endswith("%"):
        return integer(text, separator)
    if number(text[:-1], separator).denominator != 1:
        raise InputError(f"must be a whole percentage, not {quoted(text)}")
    return Fraction(integer(text[:-1], separator), 100)


def integer_in(row: Row, column: str | int, low: int = 0) -> int | None:
    return row.parsed(column, lambda text: integer(text, row.header.table.separator, low))


def _not_a(kind: str, text: str) -> InputError:
    if text.startswith("="):
        return InputError(f"the formula {quoted(text)} has no saved value. Open the file in a spreadsheet and save it")
    return InputError(f"must be {kind}, not {quoted(text)}")


@lru_cache(maxsize=4096)
def length(text: str, separator: str = "") -> tuple[Fraction, str | None]:
    """An amount and its unit, from "3", "1,5 wks", "2 days?" or "2:30"."""
    if clock := _CLOCK.fullmatch(text):
        return int(clock[1]) + Fraction(int(clock[2]), 60), "hour"
    if not (match := _LENGTH.fullmatch(_narrowed(text).lower())):
        raise _not_a('a number of slots, or a length such as "3 days"', text)
    unit = folded(match[2] or "")
    if unit and unit not in UNITS:
        if unit.startswith("e") and unit.removeprefix("elapsed").removeprefix("e") in UNITS:
            raise InputError(f"{quoted(text)} is elapsed time, and slots count working time. Give it in days or hours")
        raise InputError(f"{quoted(text)} has an unknown unit. Use minutes, hours, days, weeks or months")
    return number(match[1], separator), UNITS.get(unit)


@dataclass
class Scale:
    """Turns lengths of working time into slots."""

    calendar: Calendar
    unit: str  # of a bare number
    separator: str
    rounds: bool  # once the user has chosen the slot, a length that does not fit it is rounded up
    rounded: list[str] = field(default_factory=list)
    _known: dict[tuple[str, int], int] = field(default_factory=dict)

    def slots(self, text: str, low: int = 0) -> int:
        if (text, low) not in self._known:
            self._known[text, low] = self._converted(text, low)
        return self._known[text, low]

    def _converted(self, text: str, low: int) -> int:
        count, unit = length(text, self.separator)
        unit = unit or self.unit
        if unit != "slot":
            day = sum(end - begin for begin, end in self.calendar.periods)
            week = day * len(set(self.calendar.days))
            minutes = {"minute": 1, "hour": 60, "day": day, "week": week, "month": 4 * week}
            count *= Fraction(minutes[unit], minutes[self.calendar.slot])
        if count < low:
            raise InputError(f"must be at least {low:,}, not {quoted(text)}")
        if count.denominator != 1:
            if unit == "slot":
                raise InputError(f"must be a whole number of slots, not {quoted(text)}")
            if not self.rounds:
                cure = "--slot hour, or --slot day" if self.calendar.slot == "day" else "--slot hour"
                raise InputError(f"{quoted(text)} is not whole {self.calendar.slot}s. Pass {cure} to round it up")
            self.rounded.append(text)
        return whole(ceil(count), -limits.MAGNITUDE)
