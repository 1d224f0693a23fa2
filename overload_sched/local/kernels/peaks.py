"""Peak costs. A pool pays for a level, and overload above that is a breach, which the search can work off."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.chance import below
from overload_sched.local.layout import UNBOUNDED, Search


@kernel
def set_level(s: Search, number: int, level: int) -> None:
    now, pool = s.now, s.pools[number]
    for index in range(pool.first_cell, pool.first_cell + pool.periods):
        cell, room = s.cells[index], min(level, s.limits[index].most)
        now.over_ceiling += max(0, cell.excess - room) - max(0, cell.excess - cell.room)
        cell.room = room
    now.cost += pool.peak_cost * (level - pool.level)
    now.work += 2 * pool.periods
    pool.level = level


@kernel
def overload_under(s: Search, number: int, limit: int) -> int:
    """The pool's highest overload that is less than `limit`, or 0."""
    pool, highest = s.pools[number], 0
    for index in range(pool.first_cell, pool.first_cell + pool.periods):
        if s.cells[index].excess < limit:
            highest = max(highest, s.cells[index].excess)
    s.now.work += pool.periods
    return highest


@kernel
def pay_for_peaks(s: Search) -> None:
    for number in range(s.now.pool_count):
        if s.pools[number].peak_cost:
            set_level(s, number, overload_under(s, number, UNBOUNDED))


@kernel
def try_level(s: Search, allowance: float) -> None:
    """Moves a random pool's level to its peak, or to the next overload down."""
    now, number = s.now, below(s, s.now.pool_count)
    if s.pools[number].peak_cost:
        cost, over_ceiling, old = now.cost, now.over_ceiling, s.pools[number].level
        set_level(s, number, overload_under(s, number, old if below(s, 2) else UNBOUNDED))
        if now.cost - cost + now.penalty * (now.over_ceiling - over_ceiling) > allowance:
            set_level(s, number, old)
        now.level_due = now.work + 60 * s.pools[number].periods
