"""The first stage: a price on each resource in each slot. Its best bound is the linear relaxation's."""

from overload_sched.bounds.layout import Relaxation
from overload_sched.compiled.jit import kernel


@kernel
def reprice_cells(r: Relaxation) -> None:
    now = r.now
    for k in range(now.horizon * now.pool_count):
        r.cells[k].load = 0.0
    for number in range(now.task_count):
        task = r.tasks[number]
        for k in range(task.first_use, task.end_use):
            use = r.uses[k]
            for slot in range(task.starts - 1 + task.duration):
                running = r.covers[task.first_cover + slot].running
                r.cells[(task.earliest + slot) * now.pool_count + use.pool].load += use.amount * running
            now.work += task.starts + task.duration
    for k in range(now.horizon * now.pool_count):
        cell = r.cells[k]
        wanted = cell.price + cell.step * (cell.load - cell.ideal)
        # The overload that is worth its cost at that price. A square is taken as max(o, o*o), as o is whole.
        overload = (wanted - cell.weight) / cell.step
        if cell.quadratic and overload > 1:
            overload = max(1.0, wanted / (2 * cell.weight + cell.step))
        cell.price = max(0.0, wanted - cell.step * min(cell.room, max(0.0, overload)))
    now.work += 3 * now.horizon * now.pool_count


@kernel
def spread_cell_prices(r: Relaxation) -> None:
    for number in range(r.now.task_count):
        task = r.tasks[number]
        for slot in range(task.starts - 1 + task.duration):
            price = 0.0
            for k in range(task.first_use, task.end_use):
                price += r.uses[k].amount * r.cells[(task.earliest + slot) * r.now.pool_count + r.uses[k].pool].price
            r.covers[task.first_cover + slot].price = price


@kernel
def capacity_bound(r: Relaxation) -> None:
    """Adds, for each cell, the least of its cost minus what its load earns at its price."""
    for k in range(r.now.horizon * r.now.pool_count):
        cell = r.cells[k]
        overload = cell.room if cell.price > cell.weight else 0.0
        if cell.quadratic and cell.price < 2 * cell.weight * cell.room:
            overload = float(int(cell.price / (2 * cell.weight) + 0.5))
        cost = cell.weight * overload * (overload if cell.quadratic else 1.0)
        r.now.bound += cost - cell.price * (cell.ideal + overload)
        r.now.magnitude += cost + cell.price * (cell.ideal + overload)
