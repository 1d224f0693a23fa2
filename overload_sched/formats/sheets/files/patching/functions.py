"""The operators and functions with which planners work out dates."""

import operator
from collections.abc import Callable, Iterator
from datetime import date, timedelta
from enum import Enum, auto
from math import ceil, floor
from typing import Any

import numpy as np


class Gap(Enum):
    """In the place of a value."""

    ERROR = auto()  # such as #N/A
    UNKNOWN = auto()  # neither saved nor worked out here
    STALE = auto()  # the saved one may no longer hold, and the new one is not known


Value = float | str | bool | Gap | None
Grid = list[list[Value]]
Argument = Value | Grid

_COMPARISONS = {"=": "eq", "<>": "ne", "<": "lt", ">": "gt", "<=": "le", ">=": "ge"}
_ARITHMETIC = {"+": "add", "-": "sub", "*": "mul", "/": "truediv", "^": "pow", "MOD": "mod", "DAYS": "sub"}


class Failed(Exception):
    """The spreadsheet would show an error."""


class Unknowable(Exception):
    """Only the spreadsheet can work it out."""


def single(argument: Argument) -> float | str | bool | None:
    if isinstance(argument, list):
        if len(argument) != 1 or len(argument[0]) != 1:
            raise Unknowable
        argument = argument[0][0]
    if isinstance(argument, Gap):
        raise Failed if argument is Gap.ERROR else Unknowable
    return argument


def number(argument: Argument) -> float:
    """What a text counts as depends on the spreadsheet's language."""
    if isinstance(value := single(argument), str):
        raise Unknowable if any(map(str.isdigit, value)) else Failed
    return float(value or 0)


def _values(*arguments: Argument) -> Iterator[Value]:
    for argument in arguments:
        yield from (each for row in argument for each in row) if isinstance(argument, list) else [argument]


def _numbers(*arguments: Argument) -> list[float]:
    """Text and empty cells in an area are passed over."""
    typed = [number(each) for each in arguments if not isinstance(each, list)]
    areas = (each for each in arguments if isinstance(each, list))
    return typed + [each for each in map(single, _values(*areas)) if isinstance(each, float)]


def _compared(name: str, left: Argument, right: Argument) -> bool:
    """Numbers come before text, and text before truth values. An empty cell is the other side's nothing."""
    sides = single(left), single(right)
    kind = type(next((each for each in sides if each is not None), 0.0))
    filled = (kind() if each is None else each for each in sides)
    keys = [(1, k.casefold()) if isinstance(k, str) else (2 * isinstance(k, bool), round(k, 9)) for k in filled]
    return bool(getattr(operator, name)(*keys))


def _text(argument: Argument) -> str:
    value = single(argument)
    if isinstance(value, bool) or (isinstance(value, float) and not value.is_integer()):
        raise Unknowable
    return f"{value:.0f}" if isinstance(value, float) else value or ""


def _rounding(whole: Callable[[float], int]) -> Callable[..., float]:
    def rounded(value: Argument, digits: Argument = None) -> float:
        scale = 10.0 ** int(number(digits))
        return float(np.sign(number(value)) * whole(round(abs(number(value)) * scale, 9)) / scale)

    return rounded


def _position(wanted: Argument, among: Argument, *, exact: bool) -> int:
    key, values = single(wanted), list(_values(among))
    if not exact or (isinstance(key, str) and set(key) & set("*?~")):
        raise Unknowable
    for position, value in enumerate(values) if key is not None else ():
        if value in (Gap.UNKNOWN, Gap.STALE):
            raise Unknowable
        if type(value) is type(key) and (value == key or (isinstance(key, str) and _compared("eq", value, key))):
            return position
    raise Failed


def _index(grid: Grid, row: Argument, column: Argument = None) -> Grid:
    down, across = int(number(row)), 1 if column is None else int(number(column))
    if len(grid) == 1 and column is None:
        down, across = 1, down
    if min(down, across) < 1 or (column is None and len(grid) > 1 < len(grid[0])):
        raise Unknowable
    return [[grid[down - 1][across - 1]]]


def _vlookup(wanted: Argument, grid: Grid, column: Argument, nearest: Argument = True) -> Grid:
    return _index(grid, 1.0 + _position(wanted, [row[:1] for row in grid], exact=not number(nearest)), column)


def _xlookup(wanted: Argument, among: Grid, results: Grid, otherwise: Argument = Gap.ERROR) -> Argument:
    single(wanted)
    try:
        return _index(results, 1.0 + _position(wanted, among, exact=True))
    except Failed:
        return otherwise


def _week(weekend: Argument) -> list[bool]:
    """The days that are worked, from Monday."""
    if isinstance(code := single(weekend), str):
        return [each == "0" for each in code]
    kind = int(code or 1)
    off = {(kind + 4) % 7, (kind + 5) % 7} if kind < 10 else {(kind + 2) % 7}
    return [day not in off for day in range(7)]


def functions(epoch: date) -> dict[str, Callable[..., Any]]:
    """By name. Those that do not calculate all their arguments are not among them."""

    def day(serial: Argument) -> date:
        return epoch + timedelta(days=floor(number(serial)))

    def serial(day: date) -> int:
        return (day - epoch).days

    def dated(year: Argument, month: Argument, nth: Argument) -> int:
        years, months = divmod(int(number(month)) - 1, 12)
        return serial(date(int(number(year)) + years, months + 1, 1)) + int(number(nth)) - 1

    def month_end(when: Argument, months: Argument) -> int:
        return dated(day(when).year, day(when).month + int(number(months)) + 1, 0)

    def calendar(weekend: Argument, holidays: Argument) -> np.busdaycalendar:
        return np.busdaycalendar(_week(weekend), [day(each) for each in _numbers(holidays)])

    def workday(start: Argument, days: Argument, weekend: Argument = None, holidays: Argument = None) -> int:
        if not (count := int(number(days))):
            return serial(day(start))
        roll: Any = "backward" if count > 0 else "forward"
        found = np.busday_offset(day(start), count, roll, busdaycal=calendar(weekend, holidays))
        return int((found - np.datetime64(epoch)).astype(int))

    def networkdays(start: Argument, end: Argument, weekend: Argument = None, holidays: Argument = None) -> int:
        first, last = sorted((day(start), day(end)))
        count = int(np.busday_count(first, last + timedelta(days=1), busdaycal=calendar(weekend, holidays)))
        return count if first == day(start) else -count

    def weekday(when: Argument, kind: Argument = 1.0) -> int:
        monday = day(when).weekday()
        return {1: (monday + 1) % 7 + 1, 2: monday + 1, 3: monday}[int(number(kind))]

    return {
        **{sign: lambda a, b, name=name: _compared(name, a, b) for sign, name in _COMPARISONS.items()},
        **{k: lambda a, b, name=name: getattr(operator, name)(number(a), number(b)) for k, name in _ARITHMETIC.items()},
        "&": lambda left, right: _text(left) + _text(right),
        "SUM": lambda *each: sum(_numbers(*each)),
        "MIN": lambda *each: min(_numbers(*each), default=0),
        "MAX": lambda *each: max(_numbers(*each), default=0),
        "COUNT": lambda *each: len(_numbers(*each)),
        "AND": lambda *each: 0 not in set(map(number, each)),
        "OR": lambda *each: set(map(number, each)) != {0},
        "NOT": lambda value: not number(value),
        "TRUE": lambda: True,
        "FALSE": lambda: False,
        "ISBLANK": lambda value: single(value) is None,
        "ABS": lambda value: abs(number(value)),
        "INT": lambda value: floor(number(value)),
        "ROUND": _rounding(lambda value: floor(value + 0.5)),
        "ROUNDUP": _rounding(ceil),
        "ROUNDDOWN": _rounding(floor),
        "TRUNC": _rounding(floor),
        "CEILING": lambda value, step=1.0: ceil(round(number(value) / number(step), 9)) * number(step),
        "FLOOR": lambda value, step=1.0: floor(round(number(value) / number(step), 9)) * number(step),
        "INDEX": _index,
        "MATCH": lambda wanted, among, kind=1.0: 1 + _position(wanted, among, exact=not number(kind)),
        "VLOOKUP": _vlookup,
        "XLOOKUP": _xlookup,
        "TODAY": lambda: serial(date.today()),
        "DATE": dated,
        "TIME": lambda hour, minute, second: (number(hour) / 24 + number(minute) / 1440 + number(second) / 86_400) % 1,
        "EDATE": lambda when, months: min(
            month_end(when, int(number(months)) - 1) + day(when).day, month_end(when, months)
        ),
        "EOMONTH": month_end,
        "YEAR": lambda when: day(when).year,
        "MONTH": lambda when: day(when).month,
        "DAY": lambda when: day(when).day,
        "WEEKDAY": weekday,
        "WORKDAY": lambda start, days, holidays=None: workday(start, days, None, holidays),
        "WORKDAY.INTL": workday,
        "NETWORKDAYS": lambda start, end, holidays=None: networkdays(start, end, None, holidays),
        "NETWORKDAYS.INTL": networkdays,
    }
