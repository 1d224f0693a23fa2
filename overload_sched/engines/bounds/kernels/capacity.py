"""The first stage: a price on each resource in each period. Its best bound is the linear relaxation's."""

from overload_sched.engines.bounds.layout import Relaxation
from overload_sched.engines.compiled.jit import kernel


@kernel
def price_by_cells(r: Relaxation) -> None:
    """What each start costs: the difference of the running sum of the prices between the two edges of each use."""
    total = 0.0
    for k in range(r.now.stretch_count):
        stretch = r.stretches[k]
        stretch.before, stretch.price = total, r.cells[stretch.cell].price
        total = total + stretch.price * stretch.length if stretch.length else 0.0
    for number in range(r.now.task_count):
        task = r.tasks[number]
        for k in range(task.first_node, task.first_node + task.starts):
            r.nodes[k].cost = r.nodes[k].own_cost
        for j in range(task.first_use, task.end_use):
            amount, first_edge = r.uses[j].amount, r.uses[j].first_edge
            for k in range(task.starts):
                edge = r.edges[first_edge + k]
                first, end = r.stretches[edge.first], r.stretches[edge.end]
                price = end.before + end.price * edge.end_rest - first.before - first.price * edge.first_rest
                r.nodes[task.first_node + k].cost += amount * price


@kernel
def load_cells(r: Relaxation) -> None:
    """The same sums the other way round. A stretch's `before` is now what sets in there, and `price` its rest."""
    for k in range(r.now.stretch_count):
        r.stretches[k].before = r.stretches[k].price = 0.0
    for number in range(r.now.task_count):
        task = r.tasks[number]
        for j in range(task.first_use, task.end_use):
            amount, first_edge, started = r.uses[j].amount, r.uses[j].first_edge, 0.0
            for k in range(task.starts):
                edge, leading = r.edges[first_edge + k], r.nodes[task.first_node + k].leading
                if leading != started:
                    first, end, load = r.stretches[edge.first], r.stretches[edge.end], amount * (leading - started)
                    first.before += load
                    first.price -= load * edge.first_rest
                    end.before -= load
                    end.price += load * edge.end_rest
                    started = leading
    for k in range(r.now.cell_count):
        r.cells[k].load = 0.0
    height = 0.0
    for k in range(r.now.stretch_count):
        stretch = r.stretches[k]
        height += stretch.before
        r.cells[stretch.cell].load += height * stretch.length + stretch.price


@kernel
def reprice_cells(r: Relaxation) -> None:
    load_cells(r)
    for k in range(r.now.cell_count):
        cell = r.cells[k]
        wanted = cell.price + cell.step * (cell.load / cell.count - cell.ideal)
        # The overload that is worth its cost at that price. A square is taken as max(o, o*o), as o is whole.
        overload = (wanted - cell.weight) / cell.step
        if cell.quadratic and overload > 1:
            overload = max(1.0, wanted / (2 * cell.weight + cell.step))
        cell.price = max(0.0, wanted - cell.step * min(cell.room, max(0.0, overload)))
    r.now.work += 4 * r.now.cell_count + 3 * r.now.stretch_count + 3 * r.now.edge_count // 2


@kernel
def capacity_bound(r: Relaxation) -> None:
    """Adds, for each cell, the least of its cost minus what its load earns at its price."""
    for k in range(r.now.cell_count):
        cell = r.cells[k]
        overload = cell.room if cell.price > cell.weight else 0.0
        if cell.quadratic and cell.price < 2 * cell.weight * cell.room:
            overload = float(int(cell.price / (2 * cell.weight) + 0.5))
        cost = cell.weight * overload * (overload if cell.quadratic else 1.0)
        r.now.bound += cell.count * (cost - cell.price * (cell.ideal + overload))
        r.now.magnitude += cell.count * (cost + cell.price * (cell.ideal + overload))
    for number in range(r.now.task_count):
        task = r.tasks[number]
        for j in range(task.first_use, task.end_use):
            highest = 0.0
            for k in range(r.uses[j].first_edge, r.uses[j].first_edge + task.starts):
                highest = max(highest, r.stretches[r.edges[k].end].before)
            r.now.magnitude += r.uses[j].amount * highest
