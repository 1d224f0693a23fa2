"""A partial schedule, whose tasks are placed in the order of their starts: its load, and a bound on all it leads to."""

from overload_sched.engines.bounds.tree.layout import BLOCKED, LEAST_ALONE, LEAST_LINKED, NONE, PRICES, TABLES, Tree
from overload_sched.engines.compiled.arrays import LANES
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import Lanes, highest, in_all, lanes_at


@kernel
def tell_tallies(t: Tree, index: int, overload: int) -> None:
    now, cell = t.now, t.cells[index]
    for k in range(cell.first_term, cell.end_term):
        term = t.terms[k]
        tally, value = t.tallies[term.tally], term.weight * (overload >= term.low if term.low else overload)
        now.broken -= tally.total > tally.at_most
        tally.total, term.value = tally.total + value - term.value, value
        now.broken += tally.total > tally.at_most
        now.clean_from = max(now.clean_from, tally.end_slot * (value > 0))
    now.work += 4 * (cell.end_term - cell.first_term)


@kernel
def lay(t: Tree, number: int, sign: int) -> None:
    """Places a task at its `first`, or with a `sign` of -1 takes it away."""
    now, task = t.now, t.tasks[number]
    for slot in range(task.first, task.first + task.duration):
        cost = 0
        for k in range(task.first_use, task.end_use):
            index = slot * now.resource_count + t.uses[k].resource
            cell = t.cells[index]
            old = max(0, cell.excess)
            cell.excess += sign * t.uses[k].amount
            new = max(0, cell.excess)
            cost += cell.weight * (new - old) * (new + old if cell.quadratic else 1)
            if now.tally_count and new != old:
                tell_tallies(t, index, new)
        t.slots[slot].cost += cost
    for k in range(task.first_use, task.end_use if now.tally_count else 0):
        t.done[t.uses[k].resource] += sign * t.uses[k].amount * task.duration
    for k in range(task.first_out, task.end_out):
        t.tasks[t.arcs[k].other].waiting -= sign
    t.tasks[task.previous].next = task.next if sign > 0 else number
    t.tasks[task.next].previous = task.previous if sign > 0 else number
    t.bits[number >> 5] ^= 1 << (number & 31)
    task.placed, now.code = sign > 0, now.code ^ task.code
    now.work += 10 + task.duration * (task.end_use - task.first_use)


@kernel
def counted_before(t: Tree, number: int, time: int) -> int:
    tally, total = t.tallies[number], 0
    for k in range(tally.first_member, tally.end_member if tally.total else 0):
        total += t.terms[t.members[k]].value * (t.terms[t.members[k]].slot < time)
    return total


@kernel
def has_lagged(t: Tree, time: int) -> bool:
    """Whether more work is left than the rules make room for from `time` on."""
    now, has = t.now, False
    if not now.tally_count or time == now.horizon:
        return False
    for resource in range(now.resource_count):
        t.spare[resource] = t.done[resource] - t.cells[time * now.resource_count + resource].least_done
        for slot in range(time, min(now.horizon, time + now.longest)):
            t.spare[resource] -= (
                t.cells[slot * now.resource_count + resource].excess
                + t.cells[slot * now.resource_count + resource].ideal
            )
    for k in range(t.slots[time].first_open, t.slots[time].end_open):
        tally = t.tallies[t.opened[k]]
        t.spare[tally.resource] -= tally.worth * counted_before(t, t.opened[k], time)
    for resource in range(now.resource_count):
        has |= t.spare[resource] < 0
    now.work += now.resource_count * now.longest + 4 * now.most_open
    return has


@kernel
def price_slot(t: Tree, number: int, slot: int) -> None:
    """What a task would add to a slot's cost, and to its overload."""
    task, cost, rise = t.tasks[number], 0, 0
    for k in range(task.first_use, task.end_use):
        cell = t.cells[slot * t.now.resource_count + t.uses[k].resource]
        old, new = max(0, cell.excess), max(0, cell.excess + t.uses[k].amount)
        cost += BLOCKED if new > cell.room else cell.weight * (new - old) * (new + old if cell.quadratic else 1)
        rise += new > old
    t.slots[slot].added, t.slots[slot].rise = min(cost, BLOCKED), rise
    t.now.work += 2 + task.end_use - task.first_use


@kernel
def look_up(t: Tree, number: int, slot: int, table: int) -> Lanes:
    return lanes_at(t.tables, LANES * (TABLES * (t.tasks[number].origin + slot) + table))


@kernel
def price_waiting(t: Tree, time: int) -> Lanes:
    """The least priced cost of the tasks that wait for another. Lists the others, and sets the `first` of all.

    `last_time` is the last at which all could still start, or NONE if one is too late already.
    """
    now = t.now
    total, ready, last_time, number = in_all(0), 0, now.horizon, t.tasks[now.task_count].next
    while number < now.task_count:
        task = t.tasks[number]
        first = max(time, task.earliest)
        for k in range(task.first_in, task.end_in):
            first = max(first, t.tasks[t.arcs[k].other].first + t.arcs[k].lag)
        if first > task.latest:
            last_time = NONE
            break
        task.first, last_time = first, min(last_time, task.latest)
        t.ready[ready] = number
        ready += not task.waiting
        total = total + look_up(t, number, first, LEAST_LINKED) * in_all(task.waiting > 0)
        if 0 < task.waiting < task.end_in - task.first_in:
            for k in range(task.first_in, task.end_in):
                flow = lanes_at(t.flows, LANES * (t.arcs[k].origin + first))
                total = total - flow * in_all(t.tasks[t.arcs[k].other].placed)
        number = task.next
    now.ready_count, now.last_time = ready, last_time
    now.work += 20 + 5 * (now.task_count - now.depth)
    return total


@kernel
def price_from(t: Tree, time: int, waiting: Lanes) -> Lanes:
    """The Lagrangian bound on all that lies ahead if nothing more starts before `time`. `behind` is the rest."""
    now, depth, last = t.now, t.now.depth, time
    total = waiting - lanes_at(t.most, LANES * time)
    for k in range(now.ready_count):
        total = total + look_up(t, t.ready[k], max(time, t.tasks[t.ready[k]].first), LEAST_ALONE)
    while depth and t.path[depth].time + now.longest > time:
        depth -= 1
        number = t.path[depth].task
        end = t.tasks[number].first + t.tasks[number].duration
        total = total + (look_up(t, number, min(time, end), PRICES) - look_up(t, number, end, PRICES))
        last = max(last, end)
    now.behind = t.path[now.depth].cost
    for slot in range(time, last):
        now.behind -= t.slots[slot].cost
    now.work += 30
    return total


@kernel
def bound_of(t: Tree, ahead: Lanes) -> int:
    value = max(0.0, min(highest(ahead), BLOCKED))
    return t.now.behind + int(value) + (int(value) < value)
