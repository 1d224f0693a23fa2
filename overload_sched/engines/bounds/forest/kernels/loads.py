"""What the cheapest starts overload, and which links they break."""

from overload_sched.engines.bounds.forest.layout import NONE, REQUIRED, Forest
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.pricing import worked_before
from overload_sched.engines.compiled.timing import count_before, last_before, slot_after


@kernel
def lay(f: Forest, number: int, rank: int) -> None:
    p, mode = f.pricing, f.pricing.modes[number]
    began = worked_before(p.ticks, mode.time, mode.grid, rank)
    for k in range(mode.first_use, mode.end_use):
        use = p.uses[k]
        done, end, clock, amount, first_cell = began + use.first, began + use.end, use.clock, use.amount, use.first_cell
        while done < end:
            index = slot_after(p.ticks, clock, done)
            until = min(end, p.ticks[clock + 2 * index + 2]) if clock else done + 1
            cell, load = first_cell + index, amount * (until - done)
            f.loads[cell] += load
            f.own_excess[cell] += max(0, min(load, load + p.excess[cell]))
            done = until
            f.now.work += 2


@kernel
def is_fixed(f: Forest, number: int) -> bool:
    return f.exact[number].count == 1 and f.tasks[number].skip_cost == REQUIRED


@kernel
def lay_fixed(f: Forest) -> None:
    """The load of the tasks that have no choice."""
    for number in range(f.now.task_count):
        if is_fixed(f, number):
            lay(f, number, f.exact[number].first)


@kernel
def reprice_tie(f: Forest, number: int) -> None:
    p, tie = f.pricing, f.ties[number]
    tolled, mode, theirs = f.coarse[tie.before], p.modes[tie.before], p.modes[tie.after]
    last = last_before(
        p.ticks, p.arcs[tie.arc], mode, theirs, slot_after(p.ticks, theirs.grid, f.tasks[tie.after].rank)
    )
    allowed = min(
        tolled.count - 1, max(0, count_before(p.ticks, mode.grid, last + 1) - 1 - tolled.first) // tolled.stride
    )
    taken = (f.tasks[tie.before].rank - tolled.first) // tolled.stride
    change = f.now.toll_step * tolled.stride * (1 if taken > allowed else -1)
    change /= 1 + tolled.stride * abs(taken - allowed) / f.now.reach
    for k in range(tie.first_toll + min(taken, allowed) + 1, tie.first_toll + max(taken, allowed) + 1):
        f.tolls[k] = max(0.0, f.tolls[k] + change)
    f.now.work += 20 + abs(taken - allowed)


@kernel
def lay_cheapest(f: Forest) -> None:
    """The load of the other tasks. The toll rises on each link that they break, and falls on the rest."""
    for number in range(f.now.task_count):
        task = f.tasks[number]
        if task.rank != NONE and not is_fixed(f, number):
            lay(f, number, task.rank)
    for number in range(f.now.tie_count):
        reprice_tie(f, number)
