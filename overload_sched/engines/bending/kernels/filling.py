"""An effort fills the cheapest slots of its window."""

from overload_sched.engines.bending.kernels.loads import add, below, cell_of, chance, date, own_cost, rise
from overload_sched.engines.bending.layout import ENDLESS, NONE, SETTLE, Bending
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import slot_after


@kernel
def cell_at(s: Bending, number: int, k: int) -> int:
    task = s.tasks[number]
    return cell_of(s, task.option, slot_after(s.ticks, task.time, task.rank + k))


@kernel
def reprice(s: Bending, number: int, k: int) -> None:
    """While settling, the least overload decides between equal slopes, and then the earliest slot."""
    task, cell = s.tasks[number], cell_at(s, number, k)
    if s.units[task.first_unit + k] == task.most:
        s.slopes[k] = ENDLESS
    elif s.now.command == SETTLE:
        s.slopes[k] = rise(s, task.option, cell, 1)
        s.tastes[k] = max(0.0, s.loads[cell] + s.uses[task.option].amount - s.ideals[cell * s.now.layer_count])
    else:
        s.slopes[k] = rise(s, task.option, cell, 1) + s.tastes[k]


@kernel
def pour(s: Bending, number: int, k: int, units: int) -> None:
    task = s.tasks[number]
    s.units[task.first_unit + k] += units
    cell = cell_at(s, number, k)
    add(s, task.option, cell, units)
    reach = s.uses[task.option].period - 1
    for other in range(max(0, k - reach), min(task.span, k + reach + 1)):
        if cell_at(s, number, other) == cell:
            reprice(s, number, other)


@kernel
def straight(s: Bending, number: int, k: int, left: int) -> int:
    """How many steps a slot takes before their price changes, or before others must have their turn."""
    task, cell = s.tasks[number], cell_at(s, number, k)
    use, units = s.uses[task.option], min(left, task.most - s.units[task.first_unit + k])
    for layer in range(s.now.layer_count):
        room = s.ideals[cell * s.now.layer_count + layer] - s.loads[cell]
        if room > 0:
            units = min(units, max(1, int(room / use.amount)))
        elif layer == 0 and (use.is_square or s.now.command == SETTLE):
            units = min(units, max(1, left // (2 * task.span)))
    return units


@kernel
def trim(s: Bending, number: int) -> None:
    task, first, last = s.tasks[number], NONE, 0
    for k in range(task.span):
        if s.units[task.first_unit + k]:
            first, last = k if first == NONE else first, k
    for k in range(first, last + 1):
        s.units[task.first_unit + k - first] = s.units[task.first_unit + k]
    task.rank, task.span = task.rank + first, last + 1 - first
    date(s, number)


@kernel
def fill(s: Bending, number: int, first: int, end: int, opening: int, closing: int) -> bool:
    """Lays it within these ranks. It works at the ranks `opening` and `closing` if they lie there."""
    now, task = s.now, s.tasks[number]
    if (end - first) * task.most < task.work:
        return False
    task.rank, task.span, left = first, end - first, task.work
    centre, noise = below(s, task.span), now.temperature / task.most
    for k in range(task.span):
        s.units[task.first_unit + k], s.tastes[k] = 0, noise * (chance(s) + abs(k - centre) / task.span)
        reprice(s, number, k)
    if first <= opening < end:
        pour(s, number, opening - first, 1)
        left -= 1
    if first <= closing < end and closing != opening and left:
        pour(s, number, closing - first, 1)
        left -= 1
    while left:
        best = 0
        for k in range(1, task.span):
            if s.slopes[k] < s.slopes[best] or (s.slopes[k] == s.slopes[best] and s.tastes[k] < s.tastes[best]):
                best = k
        units = straight(s, number, best, left)
        pour(s, number, best, units)
        left -= units
        now.work += 10 + task.span
    trim(s, number)
    now.cost += own_cost(s, number)
    return True
