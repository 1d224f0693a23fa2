"""Placing where overload has a price. Tasks keep their windows, and each weighs its cost against waiting.

A task's `paid` is the cost that it takes on without a thought, because its parent did.
"""

from overload_sched.compiled.arrays import LANES
from overload_sched.compiled.jit import kernel
from overload_sched.compiled.lanes import Lanes, higher, in_all, lanes_at, set_lanes
from overload_sched.compiled.timing import earliest_point, latest_point
from overload_sched.lists.layout import SCORE_UNIT, WORST, Lists

_AGAINST = 3  # how many slots a task may move against the lean


@kernel
def covered(s: Lists, block: int, first: int, end: int) -> Lanes:
    """1 in those of a block's slots that lie in `first … end - 1`, and 0 in the others."""
    begun, ended = max(0, min(LANES, LANES + block - first)), max(0, min(LANES, LANES + block - end))
    return lanes_at(s.ramp, begun) - lanes_at(s.ramp, ended)


@kernel
def price_block(s: Lists, number: int, block: int, is_laid: bool) -> None:
    """What the task adds to the cost of each slot of a block, if it runs there."""
    task, zero = s.tasks[number], in_all(0)
    own, total = covered(s, block, task.start, task.end) if is_laid else zero, zero
    for k in range(task.first_demand, task.end_demand):
        demand = s.demands[k]
        amount, room = in_all(demand.amount), lanes_at(s.rooms, demand.first_cell + block)
        excess = lanes_at(s.excess, demand.first_cell + block) - amount * own
        old, new = higher(excess, zero), higher(excess + amount, zero)
        rate = in_all(demand.linear) + in_all(demand.square) * (old + new)
        cost = (new - old) * rate * lanes_at(s.weights, demand.first_cell + block)
        total = total + (cost + in_all(demand.penalty) * (higher(new, room) - higher(old, room)))
    set_lanes(s.marginal, block, total)
    s.now.work += 2 + task.end_demand - task.first_demand


@kernel
def price_slots(s: Lists, number: int, first: int, end: int, is_laid: bool) -> None:
    for block in range(first // LANES, (end + LANES - 1) // LANES):
        price_block(s, number, LANES * block, is_laid)


@kernel
def added(s: Lists, first: int, end: int) -> float:
    total = 0.0
    for slot in range(first, end):
        total += s.marginal[slot]
    return total


@kernel
def lay(s: Lists, number: int, sign: int) -> None:
    task = s.tasks[number]
    for block in range(task.start // LANES, (task.end + LANES - 1) // LANES):
        own = covered(s, LANES * block, task.start, task.end) * in_all(sign)
        for k in range(task.first_demand, task.end_demand):
            index = s.demands[k].first_cell + LANES * block
            set_lanes(s.excess, index, lanes_at(s.excess, index) + own * in_all(s.demands[k].amount))
    s.now.work += 8


@kernel
def unload(s: Lists) -> None:
    for block in range(s.now.cell_count // LANES):
        set_lanes(s.excess, LANES * block, lanes_at(s.unloaded, LANES * block))
    s.now.work += s.now.cell_count // LANES


@kernel
def cheapest(s: Lists, number: int, limit: int, back: bool) -> int:
    """The start from `limit` on, or going `back` up to it, whose cost beyond `paid` and whose wait add up least."""
    task, patience = s.tasks[number], s.now.patience
    duration, side = s.ways[task.way].duration, -1 if back else 1
    price_slots(s, number, limit, limit + duration, False)
    cost = added(s, limit, limit + duration) - task.paid
    best, least, start, waited = limit, cost, limit, patience
    while waited < least and (start > task.earliest if back else start < task.latest):
        leaves, enters = (start + duration - 1, start - 1) if back else (start, start + duration)
        if (enters + back) % LANES == 0:
            price_block(s, number, enters // LANES * LANES, False)
        cost += 0.0 + s.marginal[enters] - s.marginal[leaves]
        start += side
        value = max(0.0, cost) + waited
        best, least, waited = start if value < least else best, min(value, least), waited + patience
    s.now.work += duration + 2 * side * (start - limit)
    return best


@kernel
def lean_task(s: Lists, number: int, side: int, pull: float) -> None:
    """Moves a task between those it is linked to. Each slot to this `side` earns it `pull`."""
    task = s.tasks[number]
    duration, first, last = task.end - task.start, task.earliest, task.latest
    for k in range(task.first_in, task.end_in):
        arc = s.arcs[k]
        other = s.tasks[arc.other]
        first = max(first, earliest_point(s.ticks, arc, other.start, other.end) - arc.to_end * duration)
    for k in range(task.first_out, task.end_out):
        arc = s.arcs[k]
        other = s.tasks[arc.other]
        last = min(last, latest_point(s.ticks, arc, other.start, other.end) - arc.from_end * duration)
    first, last = (max(first, task.start - _AGAINST), last) if side > 0 else (first, min(last, task.start + _AGAINST))
    s.now.work += 16
    if first >= last:
        return
    price_slots(s, number, first, last + duration, True)
    best, least, value = first, 0.0, 0.0
    for start in range(first, last):
        value += 0.0 + s.marginal[start + duration] - s.marginal[start] - side * pull
        best, least = start + 1 if value < least else best, min(value, least)
    s.now.work += 10 + last - first
    if best != task.start:
        lay(s, number, -1)
        task.start, task.end = best, best + duration
        lay(s, number, 1)


@kernel
def weigh(s: Lists) -> None:
    """Sets the schedule's `overload`, as a score, and its `overrun` to whether it passes a ceiling."""
    now, zero = s.now, in_all(0)
    total = beyond = zero
    for number in range(now.pool_count):
        pool = s.pools[number]
        for block in range(now.cell_count // now.pool_count // LANES):
            index = pool.first_cell + LANES * block
            over = higher(lanes_at(s.excess, index), zero)
            total = total + over * (in_all(pool.linear) + in_all(pool.square) * over) * lanes_at(s.weights, index)
            beyond = beyond + in_all(pool.penalty) * higher(over - lanes_at(s.rooms, index), zero)
    set_lanes(s.marginal, 0, beyond)
    now.overrun = added(s, 0, LANES) > 0
    set_lanes(s.marginal, 0, total + beyond)
    now.overload = int(min(WORST / 2, SCORE_UNIT * added(s, 0, LANES)))
    now.work += now.cell_count // 4
