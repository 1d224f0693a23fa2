"""Kernels for arithmetic in working time, each of which takes a few steps however fine the slots are.

They mirror `Task` and `Link` of the numeric view. Only the compiling process imports them.
"""

from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.network import OneArc, OneMode, Ticks


@kernel
def count_before(ticks: Ticks, clock: int, slot: int) -> int:
    """How many of the clock's slots lie before `slot`."""
    return ticks[clock + 2 * max(0, min(slot, ticks[0]))] if clock else slot


@kernel
def slot_after(ticks: Ticks, clock: int, count: int) -> int:
    """The clock's slot that has `count` others before it. It lies outside the horizon if there is none."""
    if not clock:
        return count
    return ticks[clock + 2 * min(count, ticks[0]) + 1] if count >= 0 else -1


@kernel
def advance(ticks: Ticks, clock: int, slot: int, count: int) -> int:
    """The clock's first slot from `slot` on, or the one `count` after that."""
    return slot_after(ticks, clock, count_before(ticks, clock, slot) + count)


@kernel
def end_of(ticks: Ticks, mode: OneMode, start: int) -> int:
    return advance(ticks, mode.time, start, mode.duration - 1) + 1 if mode.time else start + mode.duration


@kernel
def first_start(ticks: Ticks, mode: OneMode, start: int, end: int) -> int:
    """The first allowed start from `start` on that ends at `end` or later."""
    if not mode.grid:
        return max(start, end - mode.duration)
    return advance(ticks, mode.grid, max(start, advance(ticks, mode.time, end - 1, 1 - mode.duration) * (end > 0)), 0)


@kernel
def last_start(ticks: Ticks, mode: OneMode, start: int, end: int) -> int:
    """The last allowed start up to `start` that ends by `end`."""
    if not mode.grid:
        return min(start, end - mode.duration)
    return advance(ticks, mode.grid, min(start, advance(ticks, mode.time, end, -mode.duration)) + 1, -1)


@kernel
def earliest_point(ticks: Ticks, arc: OneArc, start: int, end: int) -> int:
    """The first point of the link's second task, if its first task runs from `start` to `end`."""
    point = end if arc.from_end else start
    return advance(ticks, arc.time, point, arc.lag - 1) + 1 if arc.time else point + arc.lag


@kernel
def latest_point(ticks: Ticks, arc: OneArc, start: int, end: int) -> int:
    """The last point of the link's first task, if its second task runs from `start` to `end`."""
    point = end if arc.to_end else start
    return advance(ticks, arc.time, point, -arc.lag) if arc.time else point - arc.lag


@kernel
def first_after(ticks: Ticks, arc: OneArc, before: OneMode, after: OneMode, start: int) -> int:
    """The slot from which the link's second task may start, if its first starts at `start`."""
    point = earliest_point(ticks, arc, start, end_of(ticks, before, start))
    return first_start(ticks, after, 0, point) if arc.to_end else point


@kernel
def last_before(ticks: Ticks, arc: OneArc, before: OneMode, after: OneMode, start: int) -> int:
    """The slot by which the link's first task must start, if its second starts at `start`."""
    point = latest_point(ticks, arc, start, end_of(ticks, after, start) if arc.to_end else start)
    return last_start(ticks, before, point, point) if arc.from_end else point


@kernel
def shortfall(ticks: Ticks, arc: OneArc, source: int, target: int) -> int:
    """By how much the link is broken when its two points are these."""
    return max(0, arc.lag + count_before(ticks, arc.time, source) - count_before(ticks, arc.time, target))
