"""The places that still waste capacity or break a rule, for a search that works only there."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.chance import below
from overload_sched.local.kernels.rules import tally_breach
from overload_sched.local.layout import NONE, Search


@kernel
def is_defect(s: Search, pool_number: int, index: int) -> bool:
    pool = s.pools[pool_number]
    cell = s.cells[pool.first_cell + index]
    if pool.has_floor and cell.excess < s.limits[pool.first_cell + index].least:
        return True
    return not pool.least_excess <= cell.excess <= min(cell.room, pool.most_excess)


@kernel
def list_period(s: Search, pool_number: int, index: int) -> None:
    """Lists the period, and the tallies that read it, if they need mending. They are struck off when next drawn."""
    now, pool = s.now, s.pools[pool_number]
    if not s.listed[pool.first_cell + index] and is_defect(s, pool_number, index):
        s.listed[pool.first_cell + index] = 1
        s.defects[now.defect_count] = pool_number * now.horizon + index
        now.defect_count += 1
    if pool.has_rules and now.broken_rules:
        variable = s.variables[pool.first_variable + index // pool.bucket]
        for k in range(variable.first_term, variable.end_term):
            number = s.terms[k].tally
            if not s.tallies[number].listed and tally_breach(s, number):
                s.tallies[number].listed = 1
                s.defects[now.defect_count] = ~number
                now.defect_count += 1
    now.work += 6


@kernel
def defective_slot(s: Search) -> int:
    """A slot of a random defect, or NONE if there is none."""
    now = s.now
    while now.defect_count:
        position = below(s, now.defect_count)
        defect = s.defects[position]
        if defect >= 0:
            pool, index = s.pools[defect // now.horizon], defect % now.horizon
            if is_defect(s, defect // now.horizon, index):
                return index if pool.period == 1 else index * pool.period + below(s, pool.period)
            s.listed[pool.first_cell + index] = 0
        else:
            tally = s.tallies[~defect]
            if tally_breach(s, ~defect):
                return tally.first_slot + below(s, tally.slots)
            tally.listed = 0
        now.defect_count -= 1
        s.defects[position] = s.defects[now.defect_count]
    return NONE
