"""Branch and bound for the set of tasks that earns most in one slot: its prices, less the cost of its overload."""

from overload_sched.bounds.layout import MEMBERS, Relaxation
from overload_sched.compiled.jit import kernel


@kernel
def overload_cost(r: Relaxation, index: int, load: float) -> float:
    cell = r.cells[index]
    overload = max(0.0, load - cell.ideal)
    cost: float = cell.weight * overload * (overload if cell.quadratic else 1.0)
    return cost


@kernel
def empty_slot(r: Relaxation, slot: int) -> float:
    """Leaves only the compulsory parts in the slot, and gives their cost."""
    cost = 0.0
    for index in range(slot * r.now.pool_count, (slot + 1) * r.now.pool_count):
        r.cells[index].load = r.cells[index].base
        cost += overload_cost(r, index, r.cells[index].base)
    return cost


@kernel
def add_task(r: Relaxation, slot: int, cover: int, sign: int) -> float:
    """Adds a task's demand to the slot's load, and gives the cost of that."""
    task = r.tasks[r.covers[cover].task]
    cost = 0.0
    for k in range(task.first_use, task.end_use):
        index = slot * r.now.pool_count + r.uses[k].pool
        cost -= overload_cost(r, index, r.cells[index].load)
        r.cells[index].load += sign * r.uses[k].amount
        cost += overload_cost(r, index, r.cells[index].load)
    return cost


@kernel
def consider(r: Relaxation, slot: int, cover: int, position: int) -> int:
    """Lists a task as a candidate if it would gain. Costs are convex, so it gains no more in any larger set."""
    task = r.tasks[r.covers[cover].task]
    gain, size = r.covers[cover].price, 0.0
    for k in range(task.first_use, task.end_use):
        cell, amount = r.cells[slot * r.now.pool_count + r.uses[k].pool], r.uses[k].amount
        excess = cell.load - cell.ideal
        if excess + amount > cell.room:
            return position
        before, after = max(0.0, excess), max(0.0, excess + amount)
        gain -= cell.weight * (after - before) * (after + before if cell.quadratic else 1.0)
        size += cell.weight * (amount - after + before)  # the free capacity that it takes
    candidate = r.candidates[position]
    candidate.cover, candidate.gain, candidate.size = cover, gain, size
    return position + int(gain > 0)


@kernel
def most_gain(r: Relaxation, slot: int, first: int, end: int) -> float:
    """The most that these candidates could gain together: they cannot all have the free capacity.

    Whatever they take beyond it costs at least its weight a unit. So for any rent up to 1, they gain at most what
    is left of their gains after rent on their sizes, plus the rent of the free capacity.
    """
    free = 0.0
    for index in range(slot * r.now.pool_count, (slot + 1) * r.now.pool_count):
        free += r.cells[index].weight * max(0.0, r.cells[index].ideal - r.cells[index].load)
    no_rent, low_rent, mid_rent, full_rent = 0.0, free / 4, free / 2, free
    for k in range(first, end):
        gain, size = r.candidates[k].gain, r.candidates[k].size
        no_rent += gain
        low_rent += max(0.0, gain - size / 4)
        mid_rent += max(0.0, gain - size / 2)
        full_rent += max(0.0, gain - size)
    return min(min(no_rent, low_rent), min(mid_rent, full_rent))


@kernel
def sort_by_gain(r: Relaxation, first: int, end: int) -> None:
    for k in range(first + 1, end):
        cover, gain, size = r.candidates[k].cover, r.candidates[k].gain, r.candidates[k].size
        while k > first and r.candidates[k - 1].gain < gain:
            to, source = r.candidates[k], r.candidates[k - 1]
            to.cover, to.gain, to.size = source.cover, source.gain, source.size
            k -= 1
        r.candidates[k].cover, r.candidates[k].gain, r.candidates[k].size = cover, gain, size


@kernel
def are_apart(r: Relaxation, one: int, other: int) -> bool:
    return bool(r.apart[r.covers[one].task * r.now.task_count + r.covers[other].task])


@kernel
def complete_set(r: Relaxation, slot: int, kept: int, most_work: int) -> float:
    """Searches the sets that hold the first `kept` covers of `levels`, for one that earns more than `best_value`.

    Leaves it in `best_set`, or `best_size` at -1. Returns a value that none of those sets exceeds.
    """
    now = r.now
    value = -empty_slot(r, slot)
    for depth in range(kept):
        value += r.covers[r.levels[depth].cover].price - add_task(r, slot, r.levels[depth].cover, 1)
    end = 0
    for k in range(r.slots[slot].first_entry, r.slots[slot].end_entry):
        free = True
        for depth in range(kept):
            free &= not are_apart(r, r.levels[depth].cover, r.entries[k])
        if free:
            end = consider(r, slot, r.entries[k], end)
    sort_by_gain(r, 0, end)
    now.work += (2 + now.pool_count) * (r.slots[slot].end_entry - r.slots[slot].first_entry)
    give_up = now.work + most_work
    depth, now.best_size, unexplored = kept, -1, now.best_value
    r.levels[depth].next, r.levels[depth].end, r.levels[depth].value = 0, end, value
    while depth >= kept:
        level = r.levels[depth]
        if level.value > now.best_value:
            now.best_value, now.best_size = level.value, depth
            for k in range(depth):
                r.best_set[k] = r.levels[k].cover
        limit = level.value + most_gain(r, slot, level.next, level.end) if level.next < level.end else level.value
        if limit <= now.best_value or now.work >= give_up or depth == MEMBERS:
            unexplored = max(unexplored, limit)
            depth -= 1
            if depth >= kept:
                add_task(r, slot, r.levels[depth].cover, -1)
            continue
        level.cover = r.candidates[level.next].cover
        deeper = r.levels[depth + 1]
        deeper.value = level.value + r.candidates[level.next].gain
        level.next += 1
        add_task(r, slot, level.cover, 1)
        end = level.end
        for k in range(level.next, level.end):
            if not are_apart(r, level.cover, r.candidates[k].cover):
                end = consider(r, slot, r.candidates[k].cover, end)
        deeper.next, deeper.end = level.end, end
        now.work += (1 + now.pool_count) * (2 + level.end - level.next)
        depth += 1
    return max(unexplored, now.best_value)
