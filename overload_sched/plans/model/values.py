"""The values of options, from Python's objects, from JSON or from the command's text. Each takes its own result too."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from datetime import date, datetime, time
from decimal import Decimal
from itertools import pairwise
from typing import Any, NamedTuple

from overload_sched.errors import InputError, quoted
from overload_sched.problem.model import limits
from overload_sched.problem.model.calendar import WEEKDAYS
from overload_sched.problem.model.fields import decimal, spelled, whole
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.model.origin import Rate

Point = int | date  # a slot, a day or a moment
_NUMBER = r"(?:\d{1,12}(?:\.\d{0,9})?|\.\d{1,9})"


def typed(text: str) -> int | Decimal:
    """A number exactly as it is typed."""
    if not re.fullmatch(r"\s*[-+]?(\d[\d_]{0,60}\.?\d*|\.\d+)\s*", text):
        raise InputError(f"must be a number such as 2 or 0.5, not {quoted(text)}")
    exactly = Decimal(text.strip().replace("_", ""))
    return exactly if "." in text else int(exactly)


def amount(given: Any) -> Figure:
    return decimal(typed(given) if isinstance(given, str) else given)


def items(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str | Mapping) else [given]


def listed(given: Any) -> list[Any]:
    """The items of a list, where any text may hold several with commas between them."""
    parts = (part for item in items(given) for part in (re.split("[,;]", item) if isinstance(item, str) else [item]))
    return [part.strip() if isinstance(part, str) else part for part in parts if str(part).strip()]


def names(given: Any) -> tuple[str, ...]:
    """A name may hold commas, so text is one name."""
    return tuple(map(str, items(given)))


def weekdays(given: Any) -> tuple[str, ...]:
    """Days from names such as "Monday" and "mon", and ranges such as "sun-thu"."""
    days: list[str] = []
    for item in listed(given):
        ends = [end.strip().lower()[:3] for end in str(item).split("-")]
        if len(ends) > 2 or any(end not in WEEKDAYS for end in ends):
            raise InputError(f'{quoted(item)} is not a day such as "sat", or a range such as "mon-fri"')
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        days += [WEEKDAYS[(first + k) % 7] for k in range((last - first) % 7 + 1)]
    return tuple(dict.fromkeys(days))


def day(given: Any) -> date:
    if isinstance(given, date):
        return date(given.year, given.month, given.day)
    try:
        return date.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(f"must be a date such as 2027-03-01, not {spelled(given)}") from None


def moment(given: Any) -> datetime:
    """To the minute, as the clock on the wall shows it."""
    if isinstance(given, str) and given[10:]:
        with suppress(ValueError):
            given = datetime.fromisoformat(given)
    return datetime.combine(day(given), time(given.hour, given.minute) if isinstance(given, datetime) else time())


def point(given: Any, low: int = 0) -> Point:
    if isinstance(given, str):
        try:
            if re.fullmatch(r"\d{4}-\d\d-\d\d.*", given):
                given = datetime.fromisoformat(given) if given[10:] else date.fromisoformat(given)
            else:
                given = int(given)
        except ValueError:
            raise InputError(f"must be a number of slots or a date such as 2027-03-26, not {quoted(given)}") from None
    if isinstance(given, date):
        return moment(given) if isinstance(given, datetime) else given
    return whole(given, low, limits.HORIZON)


def switch(given: Any) -> bool:
    if given not in (True, False):
        raise InputError(f"must be true or false, not {spelled(given)}")
    return bool(given)


def one_of(choices: list[str]) -> Callable[[Any], Any]:
    def chosen(given: Any) -> Any:
        if given not in choices:
            raise InputError(f"must be {' or '.join(map(quoted, choices))}, not {spelled(given)}")
        return given

    return chosen


def _pairs(given: Any) -> Iterator[tuple[Any, Any]]:
    """From a mapping, from texts such as "Ann=2", or from one value for all, which has no name."""
    if isinstance(given, Mapping):
        yield from given.items()
    elif isinstance(given, str | list | tuple) and all(isinstance(each, str) for each in items(given)):
        yield from (text.rpartition("=")[::2] for text in items(given))
    else:
        yield None, given


def by_resource(clean: Callable[[Any], Any]) -> Callable[[Any], dict[str | None, Any]]:
    """The key None stands for all the others."""
    return lambda given: {None if name in (None, "") else str(name): clean(each) for name, each in _pairs(given)}


def capacity(given: Any) -> Any:
    """A list by slot is checked with the problem."""
    return given if hasattr(given, "__len__") and not isinstance(given, str) else amount(given)


def count(given: Any) -> int:
    return whole(typed(given) if isinstance(given, str) else given)


def rate(given: Any) -> Figure | str:
    """A price, or tiers as they were typed."""
    return tiers[0][1] if len(tiers := tiers_in(given)) == 1 else str(given).replace(" ", "")


def tiers_in(given: Any) -> Rate:
    if not isinstance(given, str):
        return ((None, amount(given)),)
    if not re.fullmatch(rf"({_NUMBER}:{_NUMBER}h,)*{_NUMBER}", text := given.replace(" ", "").lower()):
        raise InputError(f"must be a price such as 90, or tiers such as 90:2h,130, not {quoted(given)}")
    bands = [band.removesuffix("h").partition(":") for band in text.split(",")]
    tiers = tuple((amount(hours) if hours else None, amount(price)) for price, _, hours in bands)
    if any(one[1] > other[1] or not one[0] for one, other in pairwise(tiers)):
        raise InputError(f"prices may not fall, and each tier needs some hours, unlike {quoted(given)}")
    return tiers


class OvertimeLimit(NamedTuple):
    resource: str  # empty for all
    per: str
    hours: Figure | None  # None lifts the limit

    @classmethod
    def of(cls, text: str) -> "OvertimeLimit":
        name, _, limit = text.rpartition("=")
        if not (
            match := re.fullmatch(rf"(?:({_NUMBER})(?:h|hours?)?|any)/(d|w)(?:ay|eek)?", limit.replace(" ", "").lower())
        ):
            raise InputError(f"must be hours in a day or a week, such as 2h/day or Ann=8h/week, not {quoted(text)}")
        return cls(name, "day" if match[2] == "d" else "week", amount(match[1]) if match[1] else None)

    def __str__(self) -> str:
        return (
            f"{self.resource}{'=' * bool(self.resource)}{'any' if self.hours is None else f'{self.hours}h'}/{self.per}"
        )


def overtime_limits(given: Any) -> tuple[str, ...]:
    """Of two for one resource and period, the later counts."""
    texts = [f"{name or ''}={each}" for name, each in given.items()] if isinstance(given, Mapping) else names(given)
    return tuple({limit[:2]: str(limit) for limit in map(OvertimeLimit.of, texts)}.values())


def pins(given: Any) -> dict[str, Point | None]:
    if not isinstance(given, Mapping):
        split = (re.fullmatch(r"(?s)(.+?)(?:=\s*(\d[^=]*))?", text) for text in names(given))
        given = {match[1]: match[2] for match in split if match}
    return {str(task): None if at is None else point(at) for task, at in given.items()}


def columns(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping) and not all(isinstance(each, str) and "=" in each for each in items(given)):
        raise InputError(f"must be a heading and what its column holds, such as Job=name, not {spelled(given)}")
    return {str(heading): str(role) for heading, role in _pairs(given)}


def encoding(given: Any) -> str:
    try:
        b" ".decode(given, "ignore")
        return codecs.lookup(given).name
    except (LookupError, TypeError, ValueError):
        raise InputError(f"there is no encoding {quoted(given)}. Usual ones are utf-8, cp1252 and cp932") from None


def as_json(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat(" ", "minutes") if isinstance(value, datetime) else value.isoformat()
    if isinstance(value, Mapping):
        return {key or "": as_json(each) for key, each in value.items()}
    if isinstance(value, Iterable) and not isinstance(value, str):
        return list(map(as_json, value.tolist() if hasattr(value, "tolist") else value))
    return value
