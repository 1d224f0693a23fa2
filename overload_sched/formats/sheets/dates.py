"""Dates in any usual spelling. The order of day, month and year is settled for all of them together."""

import calendar
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from functools import lru_cache

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.evidence import weigh
from overload_sched.formats.sheets.table import EPOCH
from overload_sched.formats.sheets.words import FILES, LANGUAGES, UNITS, WORDS, folded, lookup, spellings

MONTHS, WEEKDAYS = (
    {code: spellings(FILES[code]["words"][key]) for code in LANGUAGES} for key in ("months", "weekdays")
)
ORDERS = {"dmy": "day", "mdy": "month", "ymd": "year"}
LEAP_YEAR = 2028
_LONG_AGO = 2015

_CLOCK = r"(\d{1,2})(?:[:h](\d\d)|(?= ?[ap]\.? ?m\b| ?uhr))(?::\d\d(?:\.\d+)?)? ?(?:([ap])\.? ?m\.?)?(?: ?uhr)?"
TIME = re.compile(rf"(?:[ ,]+|t){_CLOCK} ?(?:z|[a-z]{{2,4}}t|utc|gmt)?(?:[-+]\d\d?(?::?\d\d)?)?$")
_WEEKDAY = re.compile(r"([^\W\d_]{2,10})(?:-feira)?\.?,? (?=\d+[-/.]|\d+\w{0,2} [^\W\d_]|[^\W\d_])")
_RANGE = re.compile(r" ?(?:[–—→]|->|\.\.) ?| (?:-|[^\W\d_]{1,7}|t/m) | ?- ?")
_LAST_WORD = re.compile(r",? \(?([^\W\d_]{2,10})\.?\)?$")
_YEARLESS = re.compile(r"(?:[^\W\d_]{2,10}\.?,? )?\d\d?(/\d\d?|\.\d\d?\.)")
_DAYS_OF_MONTH = re.compile(r"[^\W\d_]\.? \d+\w* ?[-–—] ?\d|\d\w*\.? ?[-–—] ?\d+\w*\.? [^\W\d_]")  # "Mar 15-17"
_PERIOD = re.compile(r"(?i:by )?(?i:end of )?([^\W\d_]{1,15})\.? ?[#+]?([0-9]{1,4})")
_COUNTS = re.compile(r"([0-9]{1,3}) ?(?:[-–—]|to) ?([0-9]{1,3})")
_STRETCH = re.compile(r"([^\W\d_]{1,12}(?![^\W\d_])|(?=\d))\.? ?(\d\d?(?!\d))?(?:[-/ ,'’]+(?:de )?(20\d\d))?")
_SERIALS = range(32_874, 73_051)  # the years 1990 to 2099, as spreadsheets number their days
_UNIX = datetime(1970, 1, 1)


def _by_beginning(names: Mapping[str, Sequence[str]], shortest: int) -> dict[str, set[int]]:
    """The places in the lists that a name, or its first letters, may stand for."""
    places: dict[str, set[int]] = {}
    for listed in names.values():
        for place, name in enumerate(map(folded, listed)):
            for end in range(shortest, len(name) + 1):
                places.setdefault(name[:end], set()).add(place)
    return places


_MONTHS = {key: min(at) + 1 for key, at in _by_beginning(MONTHS, 3).items() if len(at) == 1} | {"mrz": 3, "mrt": 3}
_MONTHS |= {name: int(number) for name, number in lookup("months").items()}
_WEEKDAYS = _by_beginning(WEEKDAYS, 2)


class Dates:
    """Reads the dates of one table. `texts` has the place of each cell's text.

    The order is the one with most votes: those of the dates that exist and have their weekday, and the table's own
    `votes`. If they leave it open, it is the `usual` one.
    """

    def __init__(
        self,
        texts: Mapping[str, str],
        order: str | None,
        epoch: date = EPOCH,
        votes: Callable[[str], Iterable[int]] = lambda _: (),
        usual: str = "",
    ) -> None:
        self.epoch, self.inferred, self.is_settled, self.is_close = epoch, False, True, False
        self.order = order or self._order_of(texts, votes, usual)

    def read(self, text: str) -> date:
        """A datetime where a time of day is given, else a plain date."""
        found = readings(text, self.epoch)
        if not found:
            raise InputError(f"{quoted(text)} is not a date. Write it as 2027-03-01")
        if self.order not in found:
            raise InputError(f"{quoted(text)} is not a date with the {ORDERS[self.order]} first. See --date-order")
        return found[self.order]

    def _order_of(self, texts: Mapping[str, str], votes: Callable[[str], Iterable[int]], usual: str) -> str:
        found = {text: readings(in_any_year(text)) for text in texts}
        found = {text: each for text, each in found.items() if len(set(map(each.get, ORDERS))) > 1}
        years = {order: {day.year for each in found.values() if (day := each.get(order))} for order in ORDERS}
        # Most dates with a year of two digits could have it first, but they would then lie decades apart.
        last = years["dmy"] | years["mdy"]
        year_first = min(years["ymd"], default=0) > _LONG_AGO and (len(years["ymd"]) < len(last) or not last)
        orders = list(ORDERS)[: 2 + year_first]

        def shown(order: str) -> Iterator[int]:
            return (order in each and 2 - is_off_weekday(text, each[order]) for text, each in found.items())

        verdict = weigh(orders, shown)
        self.is_settled = not verdict.rivals
        if all(len({each.get(order) for order in orders}) == 1 for each in found.values()):
            return verdict.best
        verdict = weigh(orders, lambda order: (*shown(order), *votes(order)))
        if not verdict.rivals:
            self.inferred, self.is_close = not self.is_settled, verdict.is_close and not self.is_settled
            return verdict.best
        first, second = tied = verdict.best, verdict.rivals[0]
        if usual in tied:
            return usual
        one_way = [text for text, each in found.items() if (first in each) != (second in each)]
        lone = [next((text for text in one_way if order in found[text]), "") for order in tied]
        if all(lone):
            cause = f"{quoted(lone[0])} has the {ORDERS[first]} first and {quoted(lone[1])} the {ORDERS[second]}"
            raise InputError(f"{cause}. Write all dates one way", texts[lone[1]])
        doubts = (text for text, each in found.items() if each.get(first, first) != each.get(second, first))
        if not (doubt := next((text for text in doubts if not _has_points(text) and second in found[text]), None)):
            return first
        cure = ", or ".join(f"--date-order {k} for {found[doubt][k]:%Y-%m-%d}" for k in tied if k in found[doubt])
        raise InputError(f"the date {quoted(doubt)} is ambiguous. Pass {cure}", texts[doubt])


def is_ambiguous(text: str) -> bool:
    """Whether it may have the day or the month first."""
    return len(set(_year_last(text).values())) > 1 and not _has_points(text)


def _has_points(text: str) -> bool:
    """They put the day first."""
    return bool(re.search(r"\d\. ?\d+\.", text))


def _year_last(text: str) -> dict[str, date]:
    return {order: day for order, day in readings(text).items() if order != "ymd"}


@lru_cache(maxsize=1 << 16)
def weekdays_in(text: str) -> set[int]:
    """Those that the word beside a date with a year may stand for. The "Mar" of "Mar 15" is no Tuesday."""
    return _parsed(text)[1]


def is_off_weekday(text: str, day: date) -> bool:
    return bool(named := weekdays_in(text)) and day.weekday() not in named


@lru_cache(maxsize=4096)
def period_in(text: str) -> tuple[int, str] | None:
    """The number and the unit of "Day 3", "KW 12" and "M2"."""
    if not (match := _PERIOD.fullmatch(text)) or is_month(match[1]):
        return None
    unit = "month" if folded(match[1]) == "m" else UNITS.get(folded(match[1]))
    return (int(match[2]), unit) if unit in ("slot", "day", "week", "month") else None


@lru_cache(maxsize=4096)
def stretch_of(text: str) -> tuple[str, str] | None:
    """The first and the last day of "March", "Mar 2027", "2027-03", "Q1 2027" and "2027-W09"."""
    if not (match := _STRETCH.fullmatch(re.sub(r"^(20\d\d)[-/ ]?(?=\D|\d\d?$)(.+)", r"\2 \1", text[:40]))):
        return None
    word, number, year = folded(match[1]), int(match[2] or 0), int(match[3] or 0)
    if word in _MONTHS and not number:
        first = last = _MONTHS[word]
    elif year and word in ("q", "t") and 0 < number < 5:
        first, last = 3 * number - 2, 3 * number
    elif year and not word and 0 < number < 13:
        first = last = number
    elif year and UNITS.get(word) == "week" and 0 < number <= date(year, 12, 28).isocalendar().week:
        return str(date.fromisocalendar(year, number, 1)), str(date.fromisocalendar(year, number, 7))
    else:
        return None
    days = date(year or 2027, first, 1), date(year or 2027, last, calendar.monthrange(year or 2027, last)[1])
    begin, end = (str(day) if year else f"{day.day} {MONTHS['en'][day.month - 1]}" for day in days)
    return begin, end


def is_clock(text: str) -> bool:
    return bool(re.fullmatch(_CLOCK, text.lower()))


def is_month(word: str) -> bool:
    return folded(word) in _MONTHS


def weekday_of(word: str) -> int | None:
    places = _WEEKDAYS.get(folded(word), ())
    return min(places) if len(places) == 1 else None


def day_of(moment: date) -> date:
    return date(moment.year, moment.month, moment.day)


@lru_cache(maxsize=4096)
def ends_of(text: str) -> tuple[str, str]:
    """The two dates of "1 Mar 2027 - 5 Mar 2027". One date is both."""
    if counts := _COUNTS.fullmatch(text):
        return counts[1], counts[2]
    for match in _RANGE.finditer(text[:200]) if not readings(text) else ():
        first, last = text[: match.start()], text[match.end() :]
        if folded(match[0]) in ("", *WORDS["to"]) and (ends := _completed(first, last)):
            return ends
    return text, text


def _completed(first: str, last: str) -> tuple[str, str] | None:
    """The ends of "15-17 March 2027", "Mar 15 - 17, 2027" and "15.03.-17.03.2027" lend each other what they lack."""
    if period_in(first):
        last = re.sub("[0-9]+", last, first) if last.isdecimal() else last
        return (first, last) if period_in(last) else None
    if stretch_of(first) and stretch_of(last):
        return (f"{first} {last[-4:]}" if first.isalpha() and last[-4:].isdecimal() else first), last
    word, _, rest = first.partition(" ")
    first = rest if folded(word) in WORDS["from"] else first
    if all(readings(each) or lacks_year(each) for each in (first, last)) and not (lacks_year(first) and readings(last)):
        return first, last
    if lacks_year(first) and re.fullmatch(r"\d\d?(st|nd|rd|th)?(,? \d{4})?", last) and is_month(word):
        last = f"{word} {last}"
    elif (day := re.fullmatch(r"(\d\d?)(st|nd|rd|th|er|\.)?", first)) and (own := re.match(r"\d\d?(?!\d|[-/])", last)):
        first = day[1] + re.sub(r"^(st|nd|rd|th)", "", last[own.end() :])
    if lacks_year(first) and (ends := _year_last(last)):
        year = min(ends.values()).year
        turns = all(
            day > ends[order] for order, day in readings(dated(first, year)).items() if type(ends.get(order)) is date
        )
        first = dated(first, year - (turns and all(day.month < 7 for day in ends.values())))
    return (first, last) if (readings(first) and readings(last)) or (lacks_year(first) and lacks_year(last)) else None


@lru_cache(maxsize=1 << 16)
def lacks_year(text: str) -> bool:
    """As "15 Mar", "3/15" and "15.03." do."""
    likely = re.search(r"[^\W\d]", text) or _YEARLESS.fullmatch(text)
    return bool(likely and not readings(text) and not period_in(text) and readings(dated(text, LEAP_YEAR)))


def in_any_year(text: str) -> str:
    return dated(text, LEAP_YEAR) if lacks_year(text) else text


def dated(text: str, year: int) -> str:
    return f"{text}{year}" if text[-1:] == "." and text[-2:-1].isdigit() else f"{text} {year}"


def numbered_day(text: str, epoch: date = EPOCH) -> date | None:
    """The date that a spreadsheet's serial number, 20270301, or a count of seconds or milliseconds stands for."""
    text = text if text.isascii() else unicodedata.normalize("NFKC", text)
    if match := re.fullmatch(r"([0-9]{2} ?[0-9]{3})(?:[.,]([0-9]{1,20}))?", text):
        if (days := int(match[1].replace(" ", ""))) + (epoch - EPOCH).days not in _SERIALS:
            return None
        minutes = round(float(f"0.{match[2] or 0}") * 24 * 60)
        return plain(datetime.combine(epoch, time()) + timedelta(days=days, minutes=minutes))
    if match := re.fullmatch(r"([1-3][0-9]{9})([0-9]{3})?(?:[.,]0)?", text):
        return plain(_UNIX + timedelta(minutes=int(match[1]) // 60))
    with suppress(ValueError):
        return date.fromisoformat(text) if re.fullmatch("20[0-9]{6}", text) else None
    return None


@lru_cache(maxsize=1 << 16)
def readings(text: str, epoch: date = EPOCH) -> Mapping[str, date]:
    """The date under each order in which it exists."""
    return dict.fromkeys(ORDERS, numbered) if (numbered := numbered_day(text, epoch)) else _parsed(text)[0]


def _parsed(text: str) -> tuple[dict[str, date], set[int]]:
    text = re.sub(r"(\*| a)$", "", unicodedata.normalize("NFKC", text[:80]).lower())  # Primavera's marks
    clock = TIME.search(text)
    text = text[: clock.start()] if clock else text
    weekday = _WEEKDAY.match(text) or _LAST_WORD.search(text)
    weekday = weekday if weekday and (not weekday.start() or folded(weekday[1]) in _WEEKDAYS) else None
    for rest in (text, text[: weekday.start()] + text[weekday.end() :]) if weekday else (text,):
        found = {}
        for order, (year, month, day) in _fields(rest).items():
            with suppress(ValueError):
                if 1900 < (year := year + 2000 * (year < 100)) < date.max.year:
                    found[order] = _timed(date(year, month, day), clock)
        if found:
            return found, _WEEKDAYS.get(folded(weekday[1]), set()) if weekday and rest != text else set()
    return {}, set()


def _fields(text: str) -> dict[str, tuple[int, int, int]]:
    words = re.findall(r"\d+|[^\W\d_]+", re.sub(r"(?<=\d)(st|nd|rd|th|er|o)\b|[年月日년월일]", " ", text))
    words = [word for word in words if folded(word) not in WORDS["in_dates"]]
    numbers = [word for word in words if word.isdecimal()]
    if len(words) != 3 or len(numbers) < 2 or any(len(word) not in (1, 2, 4) for word in numbers):
        return {}
    values = list(map(int, numbers))
    if len(numbers) == 2:
        if 4 not in map(len, numbers) and _DAYS_OF_MONTH.search(text):
            return {}
        name = folded(next(word for word in words if not word.isdecimal()))
        day, year = values[::-1] if len(numbers[0]) == 4 else values
        fields = dict.fromkeys(ORDERS, (year, _MONTHS.get(name, 0), day))
        is_short = words[0].isdecimal() and set(map(len, numbers)) == {2}  # as "27-Mar-01" is
        return fields | {"ymd": (day, _MONTHS.get(name, 0), year)} if is_short else fields
    if len(numbers[0]) == 4:
        return dict.fromkeys(ORDERS, (values[0], values[1], values[2]))
    if len(numbers[2]) == 1:
        return {}
    fields = {"dmy": (values[2], values[1], values[0]), "mdy": (values[2], values[0], values[1])}
    return fields | {"ymd": (values[0], values[1], values[2])} if set(map(len, numbers)) == {2} else fields


def _timed(day: date, clock: re.Match[str] | None) -> date:
    if not clock:
        return day
    hour = int(clock[1]) % 12 + 12 * (clock[3] == "p") if clock[3] else int(clock[1])
    return plain(datetime.combine(day, time(hour, int(clock[2] or 0))))


def plain(moment: datetime) -> date:
    return moment.date() if moment.time() == time() else moment
