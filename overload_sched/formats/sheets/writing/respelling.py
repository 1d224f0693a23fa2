"""A new date, spelled as the old one in its cell was."""

import re
from collections.abc import Mapping, Sequence
from datetime import date, datetime, time, timedelta

from overload_sched.formats.sheets.dates import (
    MONTHS,
    TIME,
    WEEKDAYS,
    Dates,
    day_of,
    is_ambiguous,
    is_month,
    plain,
    readings,
)
from overload_sched.formats.sheets.table import as_text
from overload_sched.formats.sheets.words import folded


class Speller:
    """`texts` are the table's dates, which show whether numbers are padded and which language the names are in."""

    def __init__(self, dates: Dates, texts: Sequence[str]) -> None:
        self._dates = dates
        days = " ".join(TIME.sub("", text.lower()) for text in texts)
        self._padded = not re.search(r"(?<!\d)[1-9](?!\d)", days)
        words = set(map(folded, re.findall(r"[^\W\d_]{2,}", days)))
        known = {code: list(map(folded, [*MONTHS[code], *WEEKDAYS[code]])) for code in MONTHS}
        self._language = max(
            known, key=lambda code: sum(any(name.startswith(word) for name in known[code]) for word in words)
        )

    def spell(self, model: str, moment: date) -> str:
        """A plain date keeps the model's time of day. Where its spelling cannot be followed, it is as 2027-03-01."""
        dates = self._dates
        if (old := readings(model, dates.epoch).get(dates.order)) is None:
            return _standard(moment)
        text = _numbered(model, old, moment) if model[:5].isdecimal() else self._worded(model, old, moment)
        found = readings(text, dates.epoch)
        doubtful = is_ambiguous(text) and not dates.is_settled
        back = found.get(dates.order)
        same = back is not None and (back == plain(moment) if isinstance(moment, datetime) else day_of(back) == moment)
        return text if same and not doubtful else _standard(moment)

    def _worded(self, model: str, old: date, new: date) -> str:
        clock = TIME.search(model.lower())
        text, rest = (model[: clock.start()], model[clock.start() :]) if clock else (model, "")
        if isinstance(new, datetime):
            hour = f"{new.hour % 12 or 12}:{new:%M} {'AM' if new.hour < 12 else 'PM'}"
            rest = (rest[0] if rest[:1] in ("T", "t") else " ") + (hour if clock and clock[3] else f"{new:%H:%M}")
        numbers = re.findall(r"\d+", text)
        order = "ymd" if len(numbers[0]) == 4 else self._dates.order
        fields = iter(order.replace("m", "") if len(numbers) == 2 else order)
        months = [word for word in re.findall(r"[^\W\d_]+", text) if is_month(word)][-1:] * (len(numbers) == 2)

        def replaced(match: re.Match[str]) -> str:
            if match[1]:
                field = next(fields)
                value = {"y": new.year % 10 ** len(match[1]), "m": new.month, "d": new.day}[field]
                suffix = match[2] and ("th" if 10 < value < 14 else {1: "st", 2: "nd", 3: "rd"}.get(value % 10, "th"))
                return f"{value:0{len(match[1]) if field == 'y' else 1 + (self._padded and not suffix)}}{suffix or ''}"
            if match[0] in months and match.start() == text.rfind(match[0]):
                return self._named(match[0], MONTHS, old.month - 1, new.month - 1)
            return self._named(match[0], WEEKDAYS, old.weekday(), new.weekday()) if not match.start() else match[0]

        return re.sub(r"(\d+)(st|nd|rd|th)?|[^\W\d_]+", replaced, text) + rest

    def _named(self, word: str, names: Mapping[str, Sequence[str]], old: int, new: int) -> str:
        whole = names[self._language][old]
        name = names[self._language][new]
        name = name if folded(word) == folded(whole) and len(word) > 3 else name[: len(word)]
        return name.upper() if word.isupper() else name.capitalize() if word[0].isupper() else name.lower()


def _standard(moment: date) -> str:
    return moment.isoformat(" ", "minutes") if isinstance(moment, datetime) else moment.isoformat()


def _numbered(model: str, old: date, new: date) -> str:
    """A serial number, 20270301, or a count of seconds or milliseconds."""
    digits = re.split("[.,]", model)[0]
    if len(digits) == 8:
        return f"{new:%Y%m%d}"
    before = old if isinstance(old, datetime) else datetime.combine(old, time())
    shift = (new if isinstance(new, datetime) else datetime.combine(new, before.time())) - before
    if len(digits) == 5:
        serial = as_text(round(float(model.replace(",", ".")) + shift / timedelta(days=1), 6))
        return serial.replace(".", ",") if "," in model else serial
    return str(int(digits) + int(shift.total_seconds()) * 1000 ** (len(digits) == 13))
