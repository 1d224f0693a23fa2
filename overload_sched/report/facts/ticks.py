"""Where the time axis is labelled: at round slots, or at the first working slot of each day, week or month."""

from collections.abc import Callable, Iterator
from datetime import datetime
from itertools import groupby
from typing import NamedTuple

from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.problem import Problem

_MOST_TICKS = 5_000  # in one scale


class Scale(NamedTuple):
    slots: list[int]
    labels: list[str]


def scales(problem: Problem, length: int) -> list[Scale]:
    """Ways to label `length` slots, from the finest to the coarsest."""
    return list(_dated(problem.calendar, length) if problem.calendar else _numbered(problem, length))


def fitting(choices: list[Scale], characters: int) -> Scale:
    """The finest scale whose labels fit side by side in so many characters."""
    for scale in choices:
        if len(scale.slots) * (max(map(len, scale.labels)) + 3) <= characters:
            return scale
    return choices[-1]


def _numbered(problem: Problem, length: int) -> Iterator[Scale]:
    # Rules count in windows, such as days of 7 slots, and the grid should show them.
    buckets = {resource.bucket * resource.period for resource in problem.resources}
    bucket = buckets.pop() if len(buckets) == 1 else 1
    window = bucket * min((rule.window for rule in problem.rules if hasattr(rule, "window")), default=1)
    window = window if window * 3 <= length else 1
    steps = {window * factor * 10**power for power in range(7) for factor in (1, 2, 5)}
    for step in sorted({1, *steps}):
        if step <= length <= step * _MOST_TICKS:
            slots = list(range(0, length + 1, step))
            yield Scale(slots, [f"{slot:,}" for slot in slots])


def _dated(calendar: Calendar, length: int) -> Iterator[Scale]:
    if calendar.slot != "day" and length <= _MOST_TICKS:
        hours = [calendar.start_of(slot) for slot in range(length)]
        for step in (each * 60 // calendar.slot_minutes for each in (1, 2, 4)):
            slots = [slot for slot in range(length) if slot % calendar.slots_per_day % step == 0]
            yield Scale(slots, [f"{_day(hours[slot])} {hours[slot]:%H:%M}" for slot in slots])
    days = [(slot, calendar.start_of(slot)) for slot in range(0, length, calendar.slots_per_day)]
    monday = days[0][1].toordinal() - days[0][1].weekday()
    periods: list[tuple[Callable[[datetime], int], Callable[[datetime], str]]] = [
        (datetime.toordinal, lambda day: f"{day:%a} {_day(day)}"),
        (lambda day: (day.toordinal() - monday) // 7, _day),
        (lambda day: (day.toordinal() - monday) // 14, _day),
        (lambda day: day.month, lambda day: f"{day:%b %Y}"),
        (lambda day: (day.month - 1) // 3, lambda day: f"{day:%b %Y}"),
        (lambda day: day.year, lambda day: str(day.year)),
        (lambda day: day.year // 10, lambda day: str(day.year)),
    ]
    for period, label in periods:
        firsts = [next(group) for _, group in groupby(days, key=lambda pair: period(pair[1]))]
        if len(firsts) > 2 and 2 * firsts[1][0] < firsts[2][0] - firsts[1][0]:
            del firsts[0]  # the stub of a period: its label would run into the next
        if len(firsts) <= _MOST_TICKS:
            yield Scale([slot for slot, _ in firsts], [label(day) for _, day in firsts])


def _day(moment: datetime) -> str:
    return f"{moment.day} {moment:%b}"
