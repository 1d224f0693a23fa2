"""The map between slots and dates."""

import re
from datetime import date, datetime, time, timedelta
from functools import cached_property, lru_cache
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, WithJsonSchema

from overload_sched.errors import InputError, quoted
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import Many, Text, held_by, spelled, validated

Weekday = Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"]
WEEKDAYS: tuple[Weekday, ...] = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
DAY = 24 * 60
_PERIOD = re.compile(r"(\d{1,2}):([0-5]\d)-(\d{1,2}):([0-5]\d)")


def _date(value: Any) -> date:
    if isinstance(value, date):
        return date(value.year, value.month, value.day)
    try:
        return date.fromisoformat(value)
    except (TypeError, ValueError):
        raise InputError(f'must be a date such as "2027-03-01", not {spelled(value)}') from None


Date = Annotated[date, PlainValidator(_date), WithJsonSchema({"type": "string", "format": "date"})]


def slot_length(value: Any) -> str:
    if value in ("day", "hour") or (isinstance(value, str) and value in [f"{n}min" for n in _MINUTES]):
        return str(value)
    raise InputError(f'must be "day", "hour" or a part of an hour such as "15min", not {spelled(value)}')


_MINUTES = [minutes for minutes in range(1, 60) if 60 % minutes == 0]
Slot = Annotated[
    str, PlainValidator(slot_length), WithJsonSchema({"enum": ["day", "hour", *(f"{n}min" for n in _MINUTES)]})
]


@lru_cache(maxsize=32)
def _working_days(days: tuple[Weekday, ...], holidays: tuple[date, ...]) -> Any:
    import numpy as np

    return np.busdaycalendar([day in days for day in WEEKDAYS], list(holidays))


@held_by("calendar")
@validated
class Calendar:
    """Slot 0 is the first working slot on or after `start`. Only working time has slots.

    Where the hours cross midnight, a date names the shift that begins on it.
    """

    start: Date
    slot: Slot = "day"
    days: Many[Weekday] = WEEKDAYS[:5]
    hours: Many[Text] = ("08:00-12:00", "13:00-17:00")
    holidays: Many[Date] = ()

    def __post_init__(self) -> None:
        if not self.days:
            raise InputError("must name at least one working day", location=("days",))
        if not self.spans:
            raise InputError('must hold at least one period, such as "09:00-17:00"', location=("hours",))

    @cached_property
    def periods(self) -> list[tuple[int, int]]:
        """The working periods of a day, in minutes from the midnight before the first."""
        periods: list[tuple[int, int]] = []
        for text in self.hours:
            match = _PERIOD.fullmatch(text)
            begin, end = (int(match[k]) * 60 + int(match[k + 1]) for k in (1, 3)) if match else (0, 0)
            on_the_clock, reached = begin < DAY and end <= DAY, periods[-1][1] if periods else 0
            begin, end = begin + DAY * (reached >= DAY), end + DAY * (reached >= DAY) + DAY * (end < begin)
            if not (on_the_clock and reached <= begin < end <= DAY + (periods[0][0] if periods else begin)):
                cause = f'{quoted(text)} must be a period such as "09:00-17:00" or "22:00-06:00"'
                raise InputError(f"{cause}, after the one before and within a day of the first", location=("hours",))
            if self.slot != "day" and (end - begin) % self.slot_minutes:
                unit = "hours" if self.slot == "hour" else f"slots of {self.slot}"
                raise InputError(f"{quoted(text)} is not a whole number of {unit}", location=("hours",))
            periods.append((begin, end))
        return periods

    @cached_property
    def spans(self) -> list[tuple[int, int]]:
        """When each slot of a day begins and ends, in minutes from midnight."""
        if self.slot == "day":
            return [(self.periods[0][0], self.periods[-1][1])] if self.periods else []
        step = self.slot_minutes
        return [(minute, minute + step) for begin, end in self.periods for minute in range(begin, end, step)]

    @cached_property
    def slot_minutes(self) -> int:
        """The working time in one slot."""
        if self.slot == "day":
            return sum(end - begin for begin, end in self.periods)
        return 60 if self.slot == "hour" else int(self.slot.removesuffix("min"))

    @cached_property
    def turn(self) -> timedelta:
        """The time of day at which the next working day takes over: midnight, unless the work reaches that."""
        begin, end = self.periods[0][0], self.periods[-1][1]
        return timedelta(minutes=max(0, min(end - DAY + 1, begin)))

    def day_of(self, moment: date) -> date:
        """The working day that a moment belongs to."""
        if not isinstance(moment, datetime):
            return moment
        return (max(moment.replace(tzinfo=None), datetime.min + self.turn) - self.turn).date()

    def opening(self, moment: date) -> datetime:
        """A plain date stands for the beginning of its day."""
        if isinstance(moment, datetime):
            return moment
        return datetime.combine(moment, time()) + timedelta(minutes=self.periods[0][0] if self.turn else 0)

    def closing(self, moment: date) -> datetime:
        """A plain date stands for the end of its day."""
        if isinstance(moment, datetime):
            return moment
        return datetime.combine(moment, time()) + timedelta(minutes=max(DAY, self.periods[-1][1]))

    def minute_of(self, moment: datetime) -> int:
        """The time of day, counted as in `periods`."""
        return moment.hour * 60 + moment.minute + DAY * (self.day_of(moment) != moment.date())

    def shown(self, moment: datetime) -> date:
        """A plain date, unless slots are shorter than a day."""
        return self.day_of(moment) if self.slot == "day" else moment

    @property
    def slots_per_day(self) -> int:
        return len(self.spans)

    @property
    def hours_per_day(self) -> float:
        return sum(end - begin for begin, end in self.periods) / 60

    @property
    def _working(self) -> dict[str, Any]:
        return {"busdaycal": _working_days(self.days, self.holidays)}

    def _moment(self, slot: int, edge: int) -> datetime:
        import numpy as np

        days, within = divmod(slot, self.slots_per_day)
        day = np.busday_offset(self.start, days, roll="forward", **self._working).item()
        if not isinstance(day, date) or day >= date.max - timedelta(days=bool(self.turn)):
            raise InputError(f"slot {slot:,} lies outside the years 1 to 9999")
        return datetime.combine(day, time()) + timedelta(minutes=self.spans[within][edge])

    def start_of(self, slot: int) -> datetime:
        """When an activity that starts at `slot` begins."""
        return self._moment(slot, 0)

    def end_of(self, slot: int) -> datetime:
        """When `slot` is over. An activity that ends at `end` finishes at `end_of(end - 1)`."""
        return self._moment(slot, 1)

    def _slots_before(self, moment: datetime) -> tuple[int, list[tuple[int, int]], float]:
        """The slots on earlier days, the spans of that day (none on a day off), and the minute of the day."""
        import numpy as np

        day = self.day_of(moment)
        first, last = sorted([self.start, day])
        days = int(np.busday_count(first, last, **self._working)) * (1 if day >= self.start else -1)
        spans = self.spans if np.is_busday(day, **self._working) else []
        return days * self.slots_per_day, spans, self.minute_of(moment) + moment.second / 60

    def first_slot_from(self, moment: date) -> int:
        """The first slot that begins at or after `moment`: a release. Negative before the calendar's start."""
        earlier, spans, minute = self._slots_before(self.opening(moment))
        return earlier + sum(begin < minute for begin, _ in spans)

    def slots_done_by(self, moment: date) -> int:
        """How many slots are over by `moment`, or by the end of a plain date: a due date or a horizon."""
        earlier, spans, minute = self._slots_before(self.closing(moment))
        return earlier + sum(end <= minute for _, end in spans)

    def horizon_at(self, deadline: date) -> int:
        """The horizon that a last day, or a last moment, stands for."""
        slots = self.slots_done_by(deadline) if deadline.year < 9999 else limits.HORIZON + 1
        if slots < 1:
            raise InputError(f"no working time lies between the start, {self.start}, and {deadline}", "--horizon")
        if slots > limits.HORIZON:
            raise InputError(f"{deadline} lies past the limit of {limits.HORIZON:,} slots", "--horizon")
        return slots

    def label(self, moment: datetime) -> str:
        """A moment as it is shown: a date, with the time when slots are shorter than a day."""
        return self.day_of(moment).isoformat() if self.slot == "day" else moment.isoformat(" ", "minutes")
