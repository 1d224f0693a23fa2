"""How a list counts from a start to a finish: the unit and the calendar under which its durations fit its dates."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from overload_sched.formats.sheets.cells import Length
from overload_sched.formats.sheets.evidence import sample, weigh
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.plans.model.question import Question
from overload_sched.problem.model.calendar import WEEKDAYS

DAY = timedelta(days=1)
_IN_DAYS = {"month": Fraction(365, 12), "week": Fraction(7), "hour": Fraction(1, 24)}
_OTHER_WEEKS = {5: WEEKDAYS[:6], 6: ("sun", *WEEKDAYS[:4])}  # by a weekend day on which tasks begin or end


class Span(NamedTuple):
    """What one row states."""

    duration: Length
    start: date
    finish: date


class Counting(NamedTuple):
    unit: str  # of a bare number
    week: Sequence[str]  # the days that are worked
    every_day: bool = False  # the duration counts days off too
    inclusive: bool = True  # the day of the finish is one of the task's
    loose: bool = False  # a task may begin within its first day, and so reach into one more

    def __str__(self) -> str:
        unit = "calendar days" if self.every_day else f"working {self.unit}s, {self.week[0]} to {self.week[-1]}"
        return unit + ("" if self.inclusive else ", up to the day before the finish")

    def explains(self, span: Span, scale: Scale) -> bool:
        scale, first, end = (
            scale.on(self.week),
            scale.day_of(span.start),
            scale.day_of(span.finish) + DAY * self.inclusive,
        )
        minutes = scale.minutes(span.duration, self.unit)
        days = (end - first).days if self.every_day else scale.days(first, end)
        if not minutes:
            return scale.days(first + DAY * self.inclusive, end) <= 0
        if self.every_day and not scale.days(first, end):
            return False
        if isinstance(span.finish, datetime) and scale.between(span.start, span.finish) == minutes:
            return True
        if self.unit == "minute" != scale.bare and minutes % 5:
            return False
        if self.unit == "week" or (self.unit != "day" and not self.inclusive):
            return minutes == days * scale.day
        return days - self.loose <= ceil(Fraction(minutes, scale.day)) <= days


def likeliest(spans: Sequence[Span], scale: Scale, options: Question) -> tuple[Counting, Counting | None]:
    """The usual one, in working time and with the day of the finish, and the one that explains most of the rows."""
    unit = "day" if scale.bare == "calendar_day" or (scale.bare == "slot" and not options.slot) else scale.bare
    loose = any(scale.minutes(duration, unit) % scale.day for duration in {span.duration for span in spans})
    usual = Counting(unit, scale.week.days, every_day=scale.bare == "calendar_day", loose=loose)
    spans = sample(spans)
    countings = (usual, *_others(spans, scale, usual, options.work_days is not None))
    verdict = weigh(countings, lambda each: (each.explains(span, scale) for span in spans))
    if verdict.best.unit != unit and spans[1:] and verdict.score <= 1 + sum(usual.explains(k, scale) for k in spans):
        return usual, None  # another unit would change every task, for what may be one slip
    return usual, verdict.best if 2 * verdict.score > len(spans) or not spans else None


def only_restate(spans: Sequence[Span], scale: Scale) -> bool:
    """Whether the durations are the time between the dates in rounded months or weeks, or in days of 24 hours."""

    def votes(unit: str) -> Iterator[bool]:
        for duration, start, finish in sample(spans):
            (count, own), days = duration[0], (scale.day_of(finish) - scale.day_of(start)).days + 1
            off = abs(days - count * _IN_DAYS[unit])
            yield (own or scale.bare) in (unit, "slot") and (
                off <= _IN_DAYS[unit] / 2 + 1 if unit != "hour" else not off
            )

    return len(spans) > 1 and weigh(_IN_DAYS, votes).score == len(sample(spans))


def _others(spans: Sequence[Span], scale: Scale, usual: Counting, week_given: bool) -> Iterator[Counting]:
    """Another week is tried only where tasks begin or end on its days."""
    units = ["day", "hour", "week", "minute"] if scale.bare == "slot" else [usual.unit]
    used = set() if week_given else {scale.day_of(moment).weekday() for span in spans for moment in span[1:]}
    weeks = [usual.week, *(week for day, week in _OTHER_WEEKS.items() if day in used)]
    for inclusive in (True, False):
        yield from (Counting(unit, week, False, inclusive) for unit in units for week in weeks)
        yield from (Counting(unit, usual.week, True, inclusive) for unit in units if unit == "day")
        yield from (Counting(unit, WEEKDAYS, False, inclusive) for unit in units if weeks[1:])
