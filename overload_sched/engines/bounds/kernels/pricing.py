"""Branch and bound for the set of tasks that earns most in one slot: its prices, less the cost of its overload."""

from overload_sched.engines.bounds.layout import MEMBERS, Relaxation
from overload_sched.engines.compiled.jit import kernel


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
    for index in range(slot * r.now.resource_count, (slot + 1) * r.now.resource_count):
        r.cells[index].load = r.cells[index].base
        cost += overload_cost(r, index, r.cells[index].base)
    return cost


@kernel
def add_task(r: Relaxation, slot: int, cover: int, sign: int) -> float:
    """Adds a task's demand to the slot's load, and gives the cost of that."""
    task = r.tasks[r.covers[cover].task]
    cost = 0.0
    for k in range(task.first_use, task.end_use):
        index = slot * r.now.resource_count + r.uses[k].resource
        cost -= overload_cost(r, index, r.cells[index].load)
        r.cells[index].load += sign * r.uses[k].amount
        cost += overload_cost(r, index, r.cells[index].load)
    return cost


@kernel
def consider(r: Relaxation, slot: int, cover: int, position: int) -> int:
    """Lists a task as a candidate if it would gain. Costs are convex, so it gains no more in any larger set."""
    task = r.tasks[r.covers[cover].task]
    gain, rent = r.covers[cover].price, 0.0
    for k in range(task.first_use, task.end_use):
        index, amount = slot * r.now.resource_count + r.uses[k].resource, r.uses[k].amount
        cell = r.cells[index]
        if cell.load + amount > cell.ideal + cell.room:
            return position
        cost, rented = overload_cost(r, index, cell.load), max(cell.load, min(cell.load + amount, cell.full))
        gain -= overload_cost(r, index, cell.load + amount) - cost
        rent += cell.rent * (rented - cell.load) - (overload_cost(r, index, rented) - cost)
    candidate = r.candidates[position]
    candidate.cover, candidate.gain, candidate.net = cover, gain, gain - rent
    return position + int(gain > 0)


@kernel
def rent_left(r: Relaxation, slot: int) -> float:
    """The most by which the rent of further load can exceed its cost."""
    rent = 0.0
    for index in range(slot * r.now.resource_count, (slot + 1) * r.now.resource_count):
        cell = r.cells[index]
        if cell.load < cell.full:
            cost = overload_cost(r, index, cell.full) - overload_cost(r, index, cell.load)
            rent += cell.rent * (cell.full - cell.load) - cost
    return rent


@kernel
def sum_up(r: Relaxation, first: int, end: int) -> None:
    """Gives each candidate the `gains` and the `nets` that it and those after it have at most."""
    gains = nets = 0.0
    for back in range(end - first):
        candidate = r.candidates[end - 1 - back]
        chain = r.covers[candidate.cover].chain
        top = max(r.tops[chain], candidate.net)
        gains, nets = gains + candidate.gain, nets + top - r.tops[chain]
        candidate.gains, candidate.nets, r.tops[chain] = gains, nets, top
    for k in range(first, end):
        r.tops[r.covers[r.candidates[k].cover].chain] = 0.0


@kernel
def sort_candidates(r: Relaxation, first: int, end: int) -> None:
    """By gain, the highest first."""
    for k in range(first + 1, end):
        cover, gain, net = r.candidates[k].cover, r.candidates[k].gain, r.candidates[k].net
        while k > first and r.candidates[k - 1].gain < gain:
            to, source = r.candidates[k], r.candidates[k - 1]
            to.cover, to.gain, to.net = source.cover, source.gain, source.net
            k -= 1
        r.candidates[k].cover, r.candidates[k].gain, r.candidates[k].net = cover, gain, net


@kernel
def are_apart(r: Relaxation, one: int, other: int) -> bool:
    return bool(r.apart[r.covers[one].task * r.now.task_count + r.covers[other].task])


@kernel
def descend(r: Relaxation, slot: int, depth: int) -> bool:
    """Adds a level's next candidate to the set, and lists those that may follow. False if it is of no use."""
    level, deeper = r.levels[depth], r.levels[depth + 1]
    chosen = r.candidates[level.next]
    level.next += 1
    spare = level.value + level.rent + chosen.net - r.now.best_value
    spare += r.candidates[level.next].nets if level.next < level.end else 0.0
    if spare <= 0:
        return False
    level.cover = chosen.cover
    add_task(r, slot, chosen.cover, 1)
    end = level.end
    for k in range(level.next, level.end):
        if spare + r.candidates[k].net > 0 and not are_apart(r, chosen.cover, r.candidates[k].cover):
            end = consider(r, slot, r.candidates[k].cover, end)
            r.now.work += 1 + r.now.resource_count
    deeper.next, deeper.end, deeper.value, deeper.rent = level.end, end, level.value + chosen.gain, rent_left(r, slot)
    sum_up(r, level.end, end)
    r.now.work += 3 * (1 + r.now.resource_count) + level.end - level.next
    return True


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
    sort_candidates(r, 0, end)
    sum_up(r, 0, end)
    now.work += (2 + now.resource_count) * (r.slots[slot].end_entry - r.slots[slot].first_entry)
    give_up = now.work + most_work
    depth, now.best_size, unexplored = kept, -1, now.best_value
    level = r.levels[depth]
    level.next, level.end, level.value, level.rent = 0, end, value, rent_left(r, slot)
    while depth >= kept:
        level = r.levels[depth]
        if level.value > now.best_value:
            now.best_value, now.best_size = level.value, depth
            for k in range(depth):
                r.best_set[k] = r.levels[k].cover
        limit = level.value
        if level.next < level.end:
            limit += min(r.candidates[level.next].gains, level.rent + r.candidates[level.next].nets)
        if limit <= now.best_value or now.work >= give_up or depth == MEMBERS:
            unexplored = max(unexplored, limit)
            depth -= 1
            if depth >= kept:
                add_task(r, slot, r.levels[depth].cover, -1)
        else:
            depth += descend(r, slot, depth)
    return max(unexplored, now.best_value)
