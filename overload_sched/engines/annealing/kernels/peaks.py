"""Peak costs. A resource pays for a level, and overload above that is a breach, which the search can work off."""

from overload_sched.engines.annealing.kernels.chance import below
from overload_sched.engines.annealing.layout import UNBOUNDED, Search
from overload_sched.engines.compiled.jit import kernel


@kernel
def set_level(s: Search, number: int, level: int) -> None:
    now, resource = s.now, s.resources[number]
    for index in range(resource.first_cell, resource.first_cell + resource.periods):
        excess, room = s.excess[index], min(level, s.limits[index].most)
        now.over_ceiling += max(0, excess - room) - max(0, excess - s.rooms[index])
        s.rooms[index] = room
    now.cost += resource.peak_cost * (level - resource.level)
    now.work += 2 * resource.periods
    resource.level = level


@kernel
def overload_under(s: Search, number: int, limit: int) -> int:
    """The resource's highest overload that is less than `limit`, or 0."""
    resource, highest = s.resources[number], 0
    for index in range(resource.first_cell, resource.first_cell + resource.periods):
        if s.excess[index] < limit:
            highest = max(highest, s.excess[index])
    s.now.work += resource.periods
    return highest


@kernel
def pay_for_peaks(s: Search) -> None:
    for number in range(s.now.resource_count):
        if s.resources[number].peak_cost:
            set_level(s, number, overload_under(s, number, UNBOUNDED))


@kernel
def try_level(s: Search, allowance: float) -> None:
    """Moves a random resource's level to its peak, or to the next overload down."""
    now, number = s.now, below(s, s.now.resource_count)
    if s.resources[number].peak_cost:
        cost, over_ceiling, old = now.cost, now.over_ceiling, s.resources[number].level
        set_level(s, number, overload_under(s, number, old if below(s, 2) else UNBOUNDED))
        if now.cost - cost + now.penalty * (now.over_ceiling - over_ceiling) > allowance:
            set_level(s, number, old)
        now.level_due = now.work + 60 * s.resources[number].periods
