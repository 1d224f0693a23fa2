"""The second stage: a price on each task in each slot, where a slot runs a mix of whole sets of tasks.

That sees what the first stage cannot: capacity that no set of tasks can fill, and tasks that never overlap.
"""

from overload_sched.engines.bounds.kernels.pricing import add_task, are_apart, complete_set, consider, empty_slot
from overload_sched.engines.bounds.kernels.rents import fit_rents, set_rent
from overload_sched.engines.bounds.layout import COLUMNS, MEMBERS, Relaxation
from overload_sched.engines.compiled.jit import kernel

# The work for one search of a slot's sets.
_SEEKING, _PROVING = 2_500, 25_000_000
_RENT_STEPS = 60
_KEPT = 55  # per cent of the tasks of a set, when another is sought from it


@kernel
def below(r: Relaxation, count: int) -> int:
    r.now.random = (r.now.random * 48271) % 2147483647
    return r.now.random % count


@kernel
def begin_sets(r: Relaxation) -> None:
    """Every slot begins with the empty set. Compulsory parts are in every set, so they need no price."""
    r.now.by_sets = 1
    for number in range(r.now.task_count):
        task = r.tasks[number]
        for slot in range(task.starts - 1 + task.duration):
            cover, first_cell = r.covers[task.first_cover + slot], (task.earliest + slot) * r.now.resource_count
            if not task.starts - 1 <= slot < task.duration:
                for k in range(task.first_use, task.end_use):
                    cover.price += r.uses[k].amount * r.cells[first_cell + r.uses[k].resource].price
    for index in range(r.now.cell_count):
        set_rent(r, index, r.cells[index].price)
    for slot in range(r.now.horizon):
        r.slots[slot].columns = 1
        r.columns[slot * COLUMNS].cost, r.columns[slot * COLUMNS].share = empty_slot(r, slot), 1.0


@kernel
def price_by_covers(r: Relaxation) -> None:
    for number in range(r.now.task_count):
        task, total = r.tasks[number], 0.0
        for k in range(task.first_cover, task.first_cover + task.duration):
            total += r.covers[k].price
        for k in range(task.starts):
            if k:
                total += (
                    r.covers[task.first_cover + k - 1 + task.duration].price - r.covers[task.first_cover + k - 1].price
                )
            r.nodes[task.first_node + k].cost = r.nodes[task.first_node + k].own_cost + total


@kernel
def earnings(r: Relaxation, column: int) -> float:
    value: float = -r.columns[column].cost
    for k in range(column * MEMBERS, column * MEMBERS + r.columns[column].size):
        value += r.covers[r.members[k]].price
    return value


@kernel
def most_known(r: Relaxation, slot: int) -> float:
    most = -1e300
    for column in range(slot * COLUMNS, slot * COLUMNS + r.slots[slot].columns):
        most = max(most, earnings(r, column))
    r.now.work += 4 * COLUMNS
    return most


@kernel
def add_share(r: Relaxation, column: int, share: float) -> None:
    r.columns[column].share += share
    for k in range(column * MEMBERS, column * MEMBERS + r.columns[column].size):
        r.covers[r.members[k]].chosen += share
        r.covers[r.members[k]].price -= r.now.cover_step * share


@kernel
def trade(r: Relaxation, one: int, other: int) -> None:
    """Moves share between two sets until they earn the same: a pairwise Frank-Wolfe step."""
    mask, differing = r.columns[one].mask ^ r.columns[other].mask, 0
    while mask:
        mask &= mask - 1
        differing += 1
    share = (earnings(r, one) - earnings(r, other)) / (r.now.cover_step * max(1, differing))
    share = max(-r.columns[one].share, min(r.columns[other].share, share))
    if share:
        add_share(r, one, share)
        add_share(r, other, -share)
    r.now.work += 16


@kernel
def spare_column(r: Relaxation, slot: int) -> int:
    """A new one or, if the slot has no room, that of the set that is used least and earns least."""
    first = slot * COLUMNS
    chosen = first + r.slots[slot].columns
    if r.slots[slot].columns < COLUMNS:
        r.slots[slot].columns += 1
    else:
        chosen, least = first, 1e300
        for other in range(first, first + COLUMNS):
            worth = 1e200 * r.columns[other].share + earnings(r, other)
            if worth < least:
                chosen, least = other, worth
        r.now.work += 4 * COLUMNS
    return chosen


@kernel
def store_best_set(r: Relaxation, slot: int, chosen: int) -> None:
    """It takes over the column's share, and the prices follow."""
    column = r.columns[chosen]
    share = column.share
    add_share(r, chosen, -share)
    column.size, column.mask, column.cost = r.now.best_size, 0, empty_slot(r, slot)
    for k in range(column.size):
        cover = r.members[chosen * MEMBERS + k] = r.best_set[k]
        column.cost += add_task(r, slot, cover, 1)
        column.mask ^= 1 << (r.covers[cover].task % 63)
    add_share(r, chosen, share)


@kernel
def used_column(r: Relaxation, slot: int) -> int:
    """A set drawn by its share."""
    column, left = slot * COLUMNS, below(r, 1024) / 1024
    while column < slot * COLUMNS + r.slots[slot].columns - 1 and left >= r.columns[column].share:
        left -= r.columns[column].share
        column += 1
    return column


@kernel
def is_optional(r: Relaxation, number: int, slot: int) -> bool:
    """Whether the task may run in the slot, and need not."""
    task = r.tasks[number]
    offset = slot - task.earliest
    return bool(0 <= offset < task.starts - 1 or task.duration <= offset < task.duration + task.starts - 1)


@kernel
def keep(r: Relaxation, slot: int, cover: int, kept: int) -> int:
    """Adds a cover to the `kept` ones in `levels`, if it can join them and gains. Gives how many there now are."""
    for depth in range(kept):
        if are_apart(r, r.levels[depth].cover, cover):
            return kept
    if kept == MEMBERS or not consider(r, slot, cover, 0):
        return kept
    add_task(r, slot, cover, 1)
    r.levels[kept].cover = cover
    return kept + 1


@kernel
def draw_part(r: Relaxation, slot: int) -> int:
    """Puts a part of a known set in `levels`, at times with a stranger, and gives its size.

    The set may be a neighbouring slot's. Prices there are alike, so what one slot finds soon spreads.
    """
    source = min(r.now.horizon - 1, max(0, slot + (below(r, 4) + 1) // 2 - 1))
    column = used_column(r, source) if below(r, 2) else source * COLUMNS + below(r, r.slots[source].columns)
    first, end, kept = r.slots[slot].first_entry, r.slots[slot].end_entry, 0
    empty_slot(r, slot)
    if below(r, 2):
        kept = keep(r, slot, r.entries[first + below(r, end - first)], kept)
    for k in range(column * MEMBERS, column * MEMBERS + r.columns[column].size):
        if below(r, 100) < _KEPT and is_optional(r, r.covers[r.members[k]].task, slot):
            kept = keep(r, slot, r.members[k] + slot - source, kept)
    return kept


@kernel
def seek_column(r: Relaxation, slot: int) -> None:
    """Looks for a way to complete a part of a set that earns more than every known set."""
    kept = draw_part(r, slot)
    r.now.best_value = most_known(r, slot) + 1e-6 * r.now.cover_step
    complete_set(r, slot, kept, _SEEKING)
    if r.now.best_size >= 0:
        column = spare_column(r, slot)
        store_best_set(r, slot, column)
        trade(r, column, used_column(r, slot))


@kernel
def reprice_covers(r: Relaxation) -> None:
    """A proximal step: a price rises where the task runs more than the slot's sets hold it, as the sets follow."""
    now = r.now
    for slot in range(now.horizon):
        for k in range(r.slots[slot].first_entry, r.slots[slot].end_entry):
            cover = r.covers[r.entries[k]]
            cover.price += now.cover_step * (cover.running - cover.chosen)
        if (now.iterations + slot) % 2 == 0 and r.slots[slot].end_entry > r.slots[slot].first_entry:
            seek_column(r, slot)
        partner = used_column(r, slot)
        for column in range(slot * COLUMNS, slot * COLUMNS + r.slots[slot].columns):
            if column != partner:
                trade(r, column, partner)
                if r.columns[column].share > 0:
                    partner = column


@kernel
def finish_set_bound(r: Relaxation) -> None:
    """Takes off the bound, slot by slot from `cursor`, the most that any set earns there. That set is kept."""
    now = r.now
    while now.cursor < now.horizon and now.work < now.work_limit:
        slot = now.cursor
        known = now.best_value = most_known(r, slot)
        fit_rents(r, slot, known, _RENT_STEPS)
        most = r.slots[slot].most = complete_set(r, slot, 0, _PROVING)
        now.bound -= most
        now.cut_short += most > now.best_value
        now.magnitude += abs(most) + abs(known)
        if now.best_size >= 0:
            column = spare_column(r, slot)
            if r.columns[column].share == 0:  # the prices must stay those that `most` was found for
                store_best_set(r, slot, column)
        now.cursor += 1
