"""Kernels that price all of a task's candidate starts at once. Only the compiling process imports them.

What a use adds from any start is a difference of two running sums over its cells.
"""

from overload_sched.engines.compiled.arrays import LANES
from overload_sched.engines.compiled.cells import Candidates, OneUse, Pricing
from overload_sched.engines.compiled.doubles import alternate_at, doubles_of, last_lane, sums_so_far, wholes_at
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import Doubles, higher, lanes_at, set_lanes
from overload_sched.engines.compiled.network import Ticks
from overload_sched.engines.compiled.timing import count_before, slot_after


@kernel
def blocks(count: int) -> int:
    """How many times `LANES` hold so many numbers."""
    return (count + LANES - 1) // LANES


@kernel
def worked_before(ticks: Ticks, time: int, grid: int, rank: int) -> int:
    """How many of the slots of `time` lie before the start of this rank."""
    return rank if time == grid else count_before(ticks, time, slot_after(ticks, grid, rank))


@kernel
def price_cell(p: Pricing, use: OneUse, cell: int, slots: int, penalty: float) -> float:
    """What so many worked slots of a use add to a cell."""
    before, load = p.excess[use.first_cell + cell], use.amount * slots
    old, new = float(max(before, 0)), float(max(before + load, 0))
    price = p.weights[use.first_weight + cell] * (new - old) * (new + old if use.quadratic else 1.0)
    if use.capped:
        room = p.rooms[use.first_cell + cell]
        price += penalty * (max(before + load, room) - max(before, room))
    return price + p.rates[use.first_cell + cell] * load if use.rated else price


@kernel
def price_cells(p: Pricing, use: OneUse, cell: int, load: Doubles, penalty: float) -> Doubles:
    """`price_cell` for the cells from this one on."""
    zero, before = doubles_of(0.0), wholes_at(p.excess, use.first_cell + cell)
    old, new = higher(before, zero), higher(before + load, zero)
    price = lanes_at(p.weights, use.first_weight + cell) * (new - old)
    if use.quadratic:
        price = price * (new + old)
    if use.capped:
        room = wholes_at(p.rooms, use.first_cell + cell)
        price = price + doubles_of(penalty) * (higher(before + load, room) - higher(before, room))
    return price + lanes_at(p.rates, use.first_cell + cell) * load if use.rated else price


@kernel
def sum_cells(p: Pricing, use: OneUse, first: int, count: int, penalty: float) -> None:
    """Leaves in `sums[k]` what the use adds if it runs throughout the `k` cells from `first` on."""
    total, amount, clock = doubles_of(0.0), doubles_of(use.amount), use.clock
    p.sums[0] = 0.0
    for block in range(blocks(count)):
        cell, load = first + LANES * block, amount
        if clock:
            load = amount * (alternate_at(p.ticks, clock + 2 * cell + 2) - alternate_at(p.ticks, clock + 2 * cell))
        running = sums_so_far(price_cells(p, use, cell, load, penalty))
        set_lanes(p.sums, 1 + LANES * block, total + running)
        total = total + last_lane(running)


@kernel
def price_periods(p: Pricing, use: OneUse, origin: int, done: int, end: int, penalty: float) -> float:
    """What the worked slots `done … end - 1` add, where the first period and the last may be partly worked."""
    ticks, clock = p.ticks, use.clock
    head, tail = ticks[clock + 2 * done + 1], ticks[clock + 2 * end - 1]
    if head == tail:
        return price_cell(p, use, head, end - done, penalty)
    between = p.sums[tail - origin] - p.sums[head + 1 - origin]
    between += price_cell(p, use, head, ticks[clock + 2 * head + 2] - done, penalty)
    return between + price_cell(p, use, tail, end - ticks[clock + 2 * tail], penalty)


@kernel
def price_use(p: Pricing, number: int, starts: Candidates, at: int, penalty: float) -> int:
    """Adds what a use costs from each candidate to `values` from `at` on, and gives the work that this took."""
    use, mode, ticks = p.uses[number], p.modes[starts.mode], p.ticks
    first, stride, count, time, grid = starts.first, starts.stride, starts.count, mode.time, mode.grid
    offset, length, clock = use.first, min(use.end, mode.duration) - use.first, use.clock
    if length <= 0:
        return 1
    origin = slot_after(ticks, clock, worked_before(ticks, time, grid, first) + offset)
    last = slot_after(
        ticks, clock, worked_before(ticks, time, grid, first + stride * (count - 1)) + offset + length - 1
    )
    sum_cells(p, use, origin, last + 1 - origin, penalty)
    work = 10 + (last - origin) // 3
    if not clock and time == grid and stride == 1:
        for block in range(blocks(count)):
            k = LANES * block
            set_lanes(p.values, at + k, lanes_at(p.values, at + k) + lanes_at(p.sums, k + length) - lanes_at(p.sums, k))
        return work
    if use.period > 1:
        for k in range(count):
            done = worked_before(ticks, time, grid, first + stride * k) + offset
            p.values[at + k] += price_periods(p, use, origin, done, done + length, penalty)
        return work + 5 * count
    for k in range(count):
        done = worked_before(ticks, time, grid, first + stride * k) + offset
        head, tail = slot_after(ticks, clock, done), slot_after(ticks, clock, done + length - 1)
        p.values[at + k] += p.sums[tail + 1 - origin] - p.sums[head - origin]
    return work + count
