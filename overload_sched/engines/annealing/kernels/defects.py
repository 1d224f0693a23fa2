"""The places that still waste capacity or break a rule, for a search that works only there."""

from overload_sched.engines.annealing.kernels.chance import below
from overload_sched.engines.annealing.kernels.rules import tally_breach
from overload_sched.engines.annealing.layout import NONE, Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import slot_after


@kernel
def is_defect(s: Search, resource_number: int, index: int) -> bool:
    resource = s.resources[resource_number]
    cell = resource.first_cell + index
    if resource.has_floor and s.excess[cell] < s.limits[cell].least:
        return True
    return not resource.least_excess <= s.excess[cell] <= min(s.rooms[cell], resource.most_excess)


@kernel
def list_period(s: Search, resource_number: int, index: int) -> None:
    """Lists the period, and the tallies that read it, if they need mending. They are struck off when next drawn."""
    now, resource = s.now, s.resources[resource_number]
    if not s.listed[resource.first_cell + index] and is_defect(s, resource_number, index):
        s.listed[resource.first_cell + index] = 1
        s.defects[now.defect_count] = resource_number * now.horizon + index
        now.defect_count += 1
    if resource.has_rules and now.broken_rules:
        variable = s.variables[resource.first_variable + index // resource.bucket]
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
            resource, index = s.resources[defect // now.horizon], defect % now.horizon
            if is_defect(s, defect // now.horizon, index):
                period = resource.period
                return slot_after(s.ticks, resource.clock, index) if period == 1 else index * period + below(s, period)
            s.listed[resource.first_cell + index] = 0
        else:
            tally = s.tallies[~defect]
            if tally_breach(s, ~defect):
                return tally.first_slot + below(s, tally.slots)
            tally.listed = 0
        now.defect_count -= 1
        s.defects[position] = s.defects[now.defect_count]
    return NONE
