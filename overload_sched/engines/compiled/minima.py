"""Kernels that find the cheapest starts of a tree of linked tasks. Only the compiling process imports them.

From the leaves to the root, each task adds to its parent's starts the least that it can cost beside each of them.
The starts are then read back from the root on.
"""

from overload_sched.engines.compiled.arrays import LANES, Floats
from overload_sched.engines.compiled.cells import ENDLESS, Candidates, Pricing
from overload_sched.engines.compiled.doubles import doubles_of, last_lane, least_so_far, matching, reverse
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import higher, lanes_at, lower, set_lanes
from overload_sched.engines.compiled.network import HARD, OneArc, OneMode
from overload_sched.engines.compiled.pricing import blocks, worked_before
from overload_sched.engines.compiled.strips import first_bit
from overload_sched.engines.compiled.timing import advance, count_before, slot_after


@kernel
def fill(values: Floats, at: int, count: int, value: float) -> None:
    """And up to `LANES` more."""
    for block in range(blocks(count)):
        set_lanes(values, at + LANES * block, doubles_of(value))


@kernel
def running_minima(p: Pricing, starts: Candidates, from_each_on: bool) -> None:
    """Leaves in `minima[LANES + k]` the least value from candidate `k` on, or else up to it, and `ENDLESS` around."""
    at, count, least = starts.at, starts.count, doubles_of(ENDLESS)
    set_lanes(p.values, at + count, least)
    set_lanes(p.minima, 0, least)
    for block in range(blocks(count)):
        if from_each_on:
            k = LANES * (blocks(count) - 1 - block)
            running = least_so_far(reverse(lanes_at(p.values, at + k)))
            set_lanes(p.minima, LANES + k, reverse(lower(running, least)))
        else:
            running = least_so_far(lanes_at(p.values, at + LANES * block))
            set_lanes(p.minima, LANES + LANES * block, lower(running, least))
        least = lower(least, last_lane(running))
    set_lanes(p.minima, LANES + count, doubles_of(ENDLESS) if from_each_on else least)


@kernel
def is_a_shift(arc: OneArc, one: OneMode, other: OneMode) -> bool:
    """Whether the link asks for a fixed distance between the ranks of the two starts."""
    is_one_clock = one.time == one.grid and other.time == one.time and other.grid == one.time
    return is_one_clock and (arc.time == one.time or (arc.lag == 0 and arc.from_end >= arc.to_end))


@kernel
def look_up_shifted(p: Pricing, shift: int, count: int, most: int) -> None:
    for block in range(blocks(count)):
        k = LANES * block
        found = lanes_at(p.minima, LANES + max(-LANES, min(most, k + shift)))
        set_lanes(p.message, k, higher(lanes_at(p.message, k), found))


@kernel
def look_up_after(p: Pricing, arc: OneArc, own: Candidates, other: Candidates) -> None:
    ticks, mode, theirs, share = p.ticks, p.modes[own.mode], p.modes[other.mode], 1.0 / other.stride
    time, grid, duration, lag, lag_time = mode.time, mode.grid, mode.duration, arc.lag, arc.time
    rank, stride, from_end, to_end = own.first, own.stride, arc.from_end and duration > 0, arc.to_end
    their_grid, base, most = theirs.grid, other.first - other.stride + 0.5, other.count
    for k in range(own.count):
        if from_end:
            point = slot_after(ticks, time, worked_before(ticks, time, grid, rank) + duration - 1) + 1
        else:
            point = slot_after(ticks, grid, rank)
        point = advance(ticks, lag_time, point, lag - 1) + 1 if lag_time else point + lag
        if to_end:
            point = advance(ticks, theirs.time, point - 1, 1 - theirs.duration) * (point > 0)
        index = max(0, min(most, int((count_before(ticks, their_grid, point) - base) * share)))
        p.message[k], rank = max(p.message[k], p.minima[LANES + index]), rank + stride


@kernel
def look_up_before(p: Pricing, arc: OneArc, own: Candidates, other: Candidates) -> None:
    ticks, mode, theirs, share = p.ticks, p.modes[own.mode], p.modes[other.mode], 1.0 / other.stride
    time, grid, duration, lag, lag_time = mode.time, mode.grid, mode.duration, arc.lag, arc.time
    rank, stride, from_end, to_end = own.first, own.stride, arc.from_end, arc.to_end and duration > 0
    their_grid, base, most = theirs.grid, other.first - other.stride + 0.5, other.count
    for k in range(own.count):
        if to_end:
            point = slot_after(ticks, time, worked_before(ticks, time, grid, rank) + duration - 1) + 1
        else:
            point = slot_after(ticks, grid, rank)
        point = advance(ticks, lag_time, point, -lag) if lag_time else point - lag
        if from_end:
            point = advance(ticks, theirs.time, point, -theirs.duration)
        allowed = max(0, min(most, int((count_before(ticks, their_grid, point + 1) - base) * share)))
        p.message[k], rank = max(p.message[k], p.minima[LANES - 1 + allowed]), rank + stride


@kernel
def look_up(p: Pricing, number: int, own: Candidates, other: Candidates, other_follows: bool) -> int:
    """Raises `message` for each own candidate to the `minima` of the other's nearest that keeps the link.

    Gives the work that this took.
    """
    arc, mode, theirs = p.arcs[number], p.modes[own.mode], p.modes[other.mode]
    if own.stride == 1 and other.stride == 1 and is_a_shift(arc, mode, theirs):
        if other_follows:
            distance = arc.lag + arc.from_end * mode.duration - arc.to_end * theirs.duration
            fill(p.minima, 0, LANES, p.minima[LANES])
        else:
            distance = arc.to_end * mode.duration - arc.lag - arc.from_end * theirs.duration
        look_up_shifted(p, own.first + distance - other.first, own.count, other.count)
        return 10 + own.count // 4
    if other_follows:
        look_up_after(p, arc, own, other)
    else:
        look_up_before(p, arc, own, other)
    return 10 + 2 * own.count


@kernel
def add_message(p: Pricing, starts: Candidates, sign: float) -> None:
    for block in range(blocks(starts.count)):
        at, added = starts.at + LANES * block, doubles_of(sign) * lanes_at(p.message, LANES * block)
        set_lanes(p.values, at, lower(lanes_at(p.values, at) + added, doubles_of(ENDLESS)))


@kernel
def pass_up(
    p: Pricing, own: Candidates, parent: Candidates, first_in: int, end_in: int, first_out: int, end_out: int
) -> int:
    """Adds to each of the parent's starts the least that a task with these arcs can cost. Gives the work."""
    work = 0
    fill(p.message, 0, parent.count, -ENDLESS)
    for follows in range(2):
        for k in range(first_in if follows else first_out, end_in if follows else end_out):
            if p.arcs[k].other == parent.task and p.arcs[k].cost == HARD:
                running_minima(p, own, follows == 1)
                work += own.count // 3 + look_up(p, k, parent, own, follows == 1)
    add_message(p, parent, 1.0)
    return work


@kernel
def cheapest(p: Pricing, starts: Candidates, low: int, high: int) -> int:
    """The rank of the cheapest candidate among the ranks `low … high`, or -1. It spoils the values after those."""
    first, last = max(0, low - starts.first), min(starts.stride * (starts.count - 1), high - starts.first)
    if starts.stride > 1:
        first, last = (first + starts.stride - 1) // starts.stride, last // starts.stride
    if first > last:
        return -1
    at, least = starts.at + first, doubles_of(ENDLESS)
    set_lanes(p.values, starts.at + last + 1, least)
    for block in range(blocks(last + 1 - first)):
        least = lower(least, lanes_at(p.values, at + LANES * block))
    least = last_lane(least_so_far(least))
    for block in range(blocks(last + 1 - first)):
        bits = matching(least, lanes_at(p.values, at + LANES * block))
        if bits:
            return starts.first + starts.stride * (first + LANES * block + first_bit(bits))
    return -1
