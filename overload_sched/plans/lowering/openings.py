"""A task of whole days starts with a working day, or where a link can let it start within one."""

from collections.abc import Callable, Collection, Iterable, Iterator
from datetime import datetime, time, timedelta
from functools import cache, lru_cache
from typing import NamedTuple

from overload_sched.plans.lowering.grid import Grid
from overload_sched.plans.model.calendars import WorkCalendar, midnight, minutes_in
from overload_sched.plans.remaining.jobs import Job, Run, Shape
from overload_sched.plans.remaining.present import Present

_A_MONDAY = datetime(2001, 1, 1)
_MOST_JOBS = 100  # in a larger plan a single moment stands for its time of day, so that jobs share their start times


class Openings(NamedTuple):
    """Where a job may start, besides with a working day."""

    times: frozenset[time]  # on any day
    moments: frozenset[datetime]


def openings_of(present: Present, grid: Grid, restless: Collection[Job]) -> dict[Job, Openings | None]:
    """None for a job that may start at any time. Only the `restless` have any reason to leave their present start."""
    network, found = present.network, dict[Job, Openings | None]()
    usual, reached = cache(_usual), cache(_reached)
    for job in network.order if grid.per_day > 1 else ():
        start, shape, edges = present.starts[job], job.shape, network.into[job]
        pushing = [edge for edge in edges if not edge.anchor and edge.before in restless]
        sources = [each for edge in pushing if (each := found.get(edge.before))]
        follows = job.state != "free" or shape.calendar in grid.folded or _is_whole_days(shape, start)
        if not follows or len(sources) < len(pushing):
            found[job] = None
            continue
        moments = [start, present.floor(job), *(edge.earliest(present.starts) for edge in edges)]
        times: set[time] = set()
        for edge, source in zip(pushing, sources, strict=True):
            moments += [edge.earliest({edge.before: moment}) for moment in source.moments]
            lag, after = Run(usual(edge.calendar), edge.minutes), next(_variants(shape, usual))
            for before in _variants(edge.before.shape, usual):
                times |= reached(before, source.times, edge.type, lag, after)
        late = frozenset(_within_a_day(shape, moments))
        if len(network.order) > _MOST_JOBS:
            times, late = times | {each.time() for each in late}, frozenset()
        found[job] = Openings(frozenset(times), late) if len(times) < grid.per_day - 1 or not times else None
    return found


def _is_whole_days(shape: Shape, start: datetime | None) -> bool:
    calendar, minutes = shape.runs[0]
    if minutes % minutes_in(calendar.usual_hours) == 0:
        return True
    return start is not None and not any(_within_a_day(shape, [start, calendar.advance(start, minutes)]))


def _within_a_day(shape: Shape, moments: Iterable[datetime | None]) -> Iterator[datetime]:
    """Where the job's runs would start from these moments, unless that is with their working day."""
    for moment in filter(None, moments):
        for calendar, _ in shape.runs:
            start = calendar.next_start(shape.begin(moment))
            if calendar.between(midnight(start.date()), start):
                yield start


def _usual(calendar: WorkCalendar) -> WorkCalendar:
    return WorkCalendar(calendar.week)


def _variants(shape: Shape, usual: Callable[[WorkCalendar], WorkCalendar]) -> Iterator[Shape]:
    """The job in a week with no exceptions, and as much longer as each short day of its calendar would make it."""
    for extra in (0, *_shortfalls(shape.calendar)) if shape.minutes else (0,):
        runs = tuple(Run(usual(calendar), minutes + extra) for calendar, minutes in shape.runs)
        yield Shape(runs, shape.milestone, shape.opens and usual(shape.opens))


@lru_cache(maxsize=256)
def _shortfalls(calendar: WorkCalendar) -> list[int]:
    day = minutes_in(calendar.usual_hours)
    return sorted({-minutes_in(hours) % day for hours in calendar.exceptions.values()} - {0})


def _reached(before: Shape, times: frozenset[time], kind: str, lag: Run, after: Shape) -> frozenset[time]:
    """The times of day at which a link lets its second job start, over a week of starts of its first."""
    moments = []
    for day in (_A_MONDAY + timedelta(days=k) for k in range(7)):
        for start in {before.begin(datetime.combine(day, each)) for each in (time(), *times)}:
            reach = lag.calendar.advance(before.end(start) if kind[0] == "F" else start, lag.minutes)
            moments.append(after.start_for(reach) if kind[1] == "F" else reach)
    return frozenset(start.time() for start in _within_a_day(after, moments))
