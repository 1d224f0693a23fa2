"""When work happens, and arithmetic in working minutes."""

from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from functools import cached_property, lru_cache
from itertools import accumulate

from overload_sched.problem.model.calendar import DAY as DAY
from overload_sched.problem.model.calendar import WEEKDAYS, Calendar

Hours = tuple[tuple[int, int], ...]  # the working periods of a day, in minutes from midnight. They may pass the next

OFFICE_HOURS: Hours = ((8 * 60, 12 * 60), (13 * 60, 17 * 60))
_REMEMBERED = 20_000  # a plan asks about the same few moments again and again
_LAST_DAY = date.max.toordinal()


def minutes_in(hours: Hours) -> int:
    return sum(end - begin for begin, end in hours)


def minutes_by(hours: Hours, moment: datetime) -> int:
    """The part of these hours that is over at a moment's time of day."""
    minute = moment.hour * 60 + moment.minute + (moment.second >= 30)
    if hours and minute < hours[0][0] and minute + DAY <= hours[-1][1]:
        minute += DAY
    return _minutes_before(hours, minute)


def _minutes_before(hours: Hours, minute: int) -> int:
    return sum(min(minute, end) - begin for begin, end in hours if begin < minute)


def merged(periods: Iterable[tuple[int, int]]) -> Hours:
    joined: list[tuple[int, int]] = []
    for begin, end in sorted(periods):
        if joined and begin <= joined[-1][1]:
            joined[-1] = (joined[-1][0], max(joined[-1][1], end))
        elif begin < end:
            joined.append((begin, end))
    return tuple(joined)


def overlap(one: Hours, other: Hours) -> Hours:
    return merged((max(a, c), min(b, d)) for a, b in one for c, d in other)


def spelled(hours: Hours) -> list[str]:
    return ["-".join(f"{m // 60 - 24 * (m > DAY):02}:{m % 60:02}" for m in period) for period in hours]


def midnight(day: date) -> datetime:
    return datetime(day.year, day.month, day.day)


@dataclass(frozen=True)
class WorkCalendar:
    """Two calendars with the same working time are equal, whatever they are called. Some weekday must be worked."""

    week: tuple[Hours, ...] = (OFFICE_HOURS,) * 5 + ((), ())  # Monday first
    exceptions: dict[date, Hours] = field(default_factory=dict)
    name: str = field(default="Standard", compare=False)

    def __post_init__(self) -> None:
        differing = {day: hours for day, hours in sorted(self.exceptions.items()) if hours != self.week[day.weekday()]}
        object.__setattr__(self, "exceptions", differing)

    def __reduce__(self) -> tuple[object, ...]:
        return WorkCalendar, (self.week, self.exceptions, self.name)  # without what it has remembered

    def __hash__(self) -> int:
        return self._hash

    @cached_property
    def _hash(self) -> int:
        return hash((self.week, tuple(self.exceptions)))

    @classmethod
    def of(cls, calendar: Calendar) -> "WorkCalendar":
        week = tuple(merged(calendar.periods) if day in calendar.days else () for day in WEEKDAYS)
        return cls(week, dict.fromkeys(calendar.holidays, ()))

    def hours_on(self, day: date) -> Hours:
        return self.exceptions.get(day, self.week[day.weekday()])

    @cached_property
    def usual_hours(self) -> Hours:
        return Counter(hours for hours in self.week if hours).most_common(1)[0][0]

    @cached_property
    def _overhang(self) -> int:
        """How far past midnight a day's work may go on."""
        return max([DAY, *(hours[-1][1] for hours in (*self.week, *self.exceptions.values()) if hours)]) - DAY

    def opening_of(self, moment: datetime) -> datetime:
        """When the working day that a moment lies in took over from the one before."""
        overhang = timedelta(minutes=self._overhang)
        return midnight(moment - overhang) + overhang

    def split_at_midnight(self) -> "WorkCalendar":
        """The same working time as project files hold it, with each date's own hours."""
        if not self._overhang:
            return self

        def joined(before: Hours, own: Hours) -> Hours:
            return overlap(((0, DAY),), merged([*((begin - DAY, end - DAY) for begin, end in before), *own]))

        one = timedelta(days=1)
        days = {*self.exceptions, *(day + one for day in self.exceptions)}
        exceptions = {day: joined(self.hours_on(day - one), self.hours_on(day)) for day in days}
        return WorkCalendar(tuple(joined(self.week[k - 1], self.week[k]) for k in range(7)), exceptions, self.name)

    def __and__(self, other: "WorkCalendar") -> "WorkCalendar":
        """The time that both work."""
        days = {*self.exceptions, *other.exceptions}
        exceptions = {day: overlap(self.hours_on(day), other.hours_on(day)) for day in days}
        return WorkCalendar(tuple(map(overlap, self.week, other.week)), exceptions, f"{self.name} and {other.name}")

    def since(self, first: date) -> "WorkCalendar":
        """Without the exceptions before a day."""
        if all(day >= first for day in self.exceptions):
            return self
        return WorkCalendar(self.week, {day: each for day, each in self.exceptions.items() if day >= first}, self.name)

    @cached_property
    def _sums(self) -> tuple[list[int], list[int], list[int]]:
        """Running totals of the weekdays' minutes; the exceptional days; and running totals of what those add."""
        usual = list(map(minutes_in, self.week))
        added = (minutes_in(hours) - usual[day.weekday()] for day, hours in self.exceptions.items())
        return [0, *accumulate(usual)], [day.toordinal() for day in self.exceptions], [0, *accumulate(added)]

    def _before(self, ordinal: int) -> int:
        weekdays, days, added = self._sums
        weeks, weekday = divmod(ordinal - 1, 7)
        return weeks * weekdays[7] + weekdays[weekday] + added[bisect_left(days, ordinal)]

    @cached_property
    def clock(self) -> Callable[[datetime], int]:
        """The minutes worked before a moment, since the year 1."""
        return lru_cache(_REMEMBERED)(self._clock)

    @cached_property
    def moment(self) -> Callable[..., datetime]:
        """The inverse of `clock`. Between two working periods it is the end of the first if `closing`."""
        return lru_cache(_REMEMBERED)(self._moment)

    def _clock(self, moment: datetime) -> int:
        day, minute = moment.date(), moment.hour * 60 + moment.minute + (moment.second >= 30)
        if minute < self._overhang:
            day, minute = day - timedelta(days=1), minute + DAY
        return self._before(day.toordinal()) + _minutes_before(self.hours_on(day), minute)

    def _moment(self, clock: int, *, closing: bool) -> datetime:
        weekdays = self._sums[0]
        guess, reach = 1 + clock * 7 // weekdays[7], 8 + 7 * self._most_added // weekdays[7]
        first, end = max(1, guess - reach), max(1, min(_LAST_DAY, guess + reach))
        ordinal = bisect_right(range(end), clock - closing, min(first, end), key=self._before) - 1
        if not 1 <= ordinal < _LAST_DAY - 1:
            raise OverflowError
        day, left = date.fromordinal(ordinal), clock - self._before(ordinal)
        for begin, finish in self.hours_on(day):
            if left < finish - begin + closing:
                return midnight(day) + timedelta(minutes=begin + left)
            left -= finish - begin
        raise OverflowError

    @cached_property
    def _most_added(self) -> int:
        return max(map(abs, self._sums[2]))

    def between(self, start: datetime, finish: datetime) -> int:
        return self.clock(finish) - self.clock(start)

    def advance(self, moment: datetime, minutes: int) -> datetime:
        """The moment at which so much work is over or, if that is negative, at which it would have begun."""
        return self.moment(self.clock(moment) + minutes, closing=minutes > 0) if minutes else moment

    def next_start(self, moment: datetime) -> datetime:
        """The first moment from this one on at which work can begin."""
        return self.moment(self.clock(moment), closing=False)

    def last_finish(self, moment: datetime) -> datetime:
        """The last moment up to this one at which work can end."""
        return self.moment(self.clock(moment), closing=True)


ALWAYS = WorkCalendar((((0, DAY),),) * 7, name="Elapsed time")
