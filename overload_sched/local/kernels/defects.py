"""The places that still waste capacity or break a rule, for a search that works only there."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.chance import below
from overload_sched.local.kernels.rules import tally_breach
from overload_sched.local.layout import NONE, Search


@kernel
def is_defect(s: Search, pool: int, index: int) -> bool:
    cell = s.cells[index]
    return not s.pools[pool].least_excess <= cell.excess <= min(cell.room, s.pools[pool].most_excess)


@kernel
def list_cell(s: Search, pool_number: int, slot: int) -> None:
    """Lists the cell, and the tallies that read it, if they need mending. They are struck off when next drawn."""
    now, pool = s.now, s.pools[pool_number]
    index = pool_number * now.horizon + slot
    if not s.listed[index] and is_defect(s, pool_number, index):
        s.listed[index] = 1
        s.defects[now.defect_count] = index
        now.defect_count += 1
    if pool.has_rules and now.broken_rules:
        variable = s.variables[pool.first_variable + slot // pool.bucket]
        for k in range(variable.first_term, variable.end_term):
            number = s.terms[k].tally
            if not s.tallies[number].listed and tally_breach(s, number):
                s.tallies[number].listed = 1
                s.defects[now.defect_count] = ~number
                now.defect_count += 1
    now.work += 6


@kernel
def list_defects(s: Search, way: int, start: int) -> None:
    for k in range(s.ways[way].first_use, s.ways[way].end_use):
        for slot in range(start, start + s.ways[way].duration):
            list_cell(s, s.uses[k].pool, slot)


@kernel
def defective_slot(s: Search) -> int:
    """A slot of a random defect, or NONE if there is none."""
    now = s.now
    while now.defect_count:
        position = below(s, now.defect_count)
        defect = s.defects[position]
        if defect >= 0:
            if is_defect(s, defect // now.horizon, defect):
                return defect % now.horizon  # type: ignore[no-any-return]
            s.listed[defect] = 0
        else:
            tally = s.tallies[~defect]
            if tally_breach(s, ~defect):
                return tally.first_slot + below(s, tally.slots)  # type: ignore[no-any-return]
            tally.listed = 0
        now.defect_count -= 1
        s.defects[position] = s.defects[now.defect_count]
    return NONE
