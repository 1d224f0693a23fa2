"""A task of whole days starts with a working day, or at a time of day at which a link can let it."""

from collections.abc import Callable, Iterator
from datetime import datetime, time, timedelta
from functools import cache, lru_cache

from overload_sched.plans.calendars import WorkCalendar, midnight, minutes_in
from overload_sched.plans.grid import Grid
from overload_sched.plans.jobs import Job, Run, Shape
from overload_sched.plans.present import Present

Times = frozenset[time] | None  # the times of day, besides a day's first, at which a job may start. None: any

_A_MONDAY = datetime(2001, 1, 1)


def start_times(present: Present, grid: Grid) -> dict[Job, Times]:
    network, found = present.network, dict[Job, Times]()
    usual, reached = cache(_usual), cache(_reached)
    for job in network.order if grid.per_day > 1 else ():
        start, shape = present.starts[job], job.shape
        if job.state != "free":
            found[job] = None if job.state == "under way" and network.into[job] else _late(shape, [start])
            continue
        times: Times = _late(shape, [start, *(edge.earliest(present.starts) for edge in network.into[job])])
        times = times if _is_whole_days(shape, start) or shape.calendar in grid.folded else None
        for edge in network.into[job]:
            if times is None or edge.anchor or edge.before.state == "fixed":
                continue
            if (before := found.get(edge.before)) is None:
                times = None
            else:
                lag = Run(usual(edge.calendar), edge.minutes)
                for variant in _variants(edge.before.shape, usual):
                    times |= reached(variant, before, edge.type, lag, next(_variants(shape, usual)))
        found[job] = times if times is None or 2 * len(times) < grid.per_day else None
    return found


def _is_whole_days(shape: Shape, start: datetime | None) -> bool:
    calendar, minutes = shape.runs[0]
    if minutes % minutes_in(calendar.usual_hours) == 0:
        return True
    if start is None or _late(shape, [start]):
        return False
    return not _late(shape, [calendar.advance(start, minutes)])


def _late(shape: Shape, moments: list[datetime | None]) -> frozenset[time]:
    """The times of day at which the job would start from these moments, but for the first of a working day."""
    starts = ((run.calendar, run.calendar.next_start(each)) for each in filter(None, moments) for run in shape.runs)
    return frozenset(start.time() for calendar, start in starts if calendar.between(midnight(start.date()), start))


def _usual(calendar: WorkCalendar) -> WorkCalendar:
    return WorkCalendar(calendar.week)


def _variants(shape: Shape, usual: Callable[[WorkCalendar], WorkCalendar]) -> Iterator[Shape]:
    """The job in a week with no exceptions, and as much longer as each short day of its calendar would make it."""
    for extra in (0, *_shortfalls(shape.calendar)) if shape.minutes else (0,):
        yield Shape(tuple(Run(usual(calendar), minutes + extra) for calendar, minutes in shape.runs), shape.milestone)


@lru_cache(maxsize=256)
def _shortfalls(calendar: WorkCalendar) -> list[int]:
    day = minutes_in(calendar.usual_hours)
    return sorted({-minutes_in(hours) % day for hours in calendar.exceptions.values()} - {0})


def _reached(before: Shape, times: frozenset[time], kind: str, lag: Run, after: Shape) -> frozenset[time]:
    """The times of day at which a link lets its second job start, over a week of starts of its first."""
    moments: list[datetime | None] = []
    for day in (_A_MONDAY + timedelta(days=k) for k in range(7)):
        for start in {before.calendar.next_start(datetime.combine(day, each)) for each in (time(), *times)}:
            reach = lag.calendar.advance(before.end(start) if kind[0] == "F" else start, lag.minutes)
            moments.append(after.start_for(reach) if kind[1] == "F" else reach)
    return _late(after, moments)
