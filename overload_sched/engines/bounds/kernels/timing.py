"""The relaxation's side that knows time: when each task starts, and the links between them."""

from overload_sched.engines.bounds.kernels.capacity import price_by_cells
from overload_sched.engines.bounds.kernels.sets import price_by_covers
from overload_sched.engines.bounds.layout import Relaxation
from overload_sched.engines.compiled.jit import kernel


@kernel
def find_gradients(r: Relaxation) -> None:
    """What starting by each node costs at the current prices, over starting one node later."""
    if r.now.by_sets:
        price_by_covers(r)
    else:
        price_by_cells(r)
    for number in range(r.now.task_count):
        task = r.tasks[number]
        for k in range(task.first_node, task.first_node + task.starts - 1):
            r.nodes[k].gradient = r.nodes[k].cost - r.nodes[k + 1].cost
    for number in range(r.now.link_count):
        link = r.links[number]
        for k in range(link.length):
            flow = r.flows[link.first_flow + k].flow
            r.nodes[link.target + k].gradient += flow
            r.nodes[link.source + k].gradient -= flow


@kernel
def move_task(r: Relaxation, number: int) -> None:
    """A gradient step, projected onto the sequences that rise from 0 to 1 by pooling adjacent violators."""
    task = r.tasks[number]
    blocks = 0
    for k in range(task.first_node, task.first_node + task.starts - 1):
        total, size = r.nodes[k].started - task.step * r.nodes[k].gradient, 1.0
        while blocks and r.block_sums[blocks - 1] * size >= total * r.block_sizes[blocks - 1]:
            blocks -= 1
            total += r.block_sums[blocks]
            size += r.block_sizes[blocks]
        r.block_sums[blocks], r.block_sizes[blocks] = total, size
        blocks += 1
    first = task.first_node
    for block in range(blocks):
        started = min(1.0, max(0.0, r.block_sums[block] / r.block_sizes[block]))
        end = first + int(r.block_sizes[block])
        for k in range(first, end):
            r.nodes[k].leading = 2 * started - r.nodes[k].started
            r.nodes[k].started = started
        first = end
    for k in range(task.starts - 1 + task.duration if r.now.by_sets else 0):
        ended = r.nodes[task.first_node + k - task.duration].leading if k >= task.duration else 0.0
        r.covers[task.first_cover + k].running = r.nodes[task.first_node + min(k, task.starts - 1)].leading - ended


@kernel
def move_starts(r: Relaxation) -> None:
    find_gradients(r)
    for number in range(r.now.task_count):
        move_task(r, number)
    r.now.work += 20 + 4 * (r.now.cover_count if r.now.by_sets else r.now.node_count) + r.now.flow_count


@kernel
def reprice_links(r: Relaxation) -> None:
    for number in range(r.now.link_count):
        link = r.links[number]
        for k in range(link.length):
            row = r.flows[link.first_flow + k]
            lead = r.nodes[link.target + k].leading - r.nodes[link.source + k].leading
            row.flow = max(0.0, row.flow + r.now.link_step * lead)


@kernel
def average(r: Relaxation) -> None:
    """The prices oscillate round the best ones, so their mean since the last bound gives a better bound."""
    now = r.now
    now.averaged += 1
    part = 1 / now.averaged
    for k in range(now.flow_count):
        r.flows[k].mean += part * (r.flows[k].flow - r.flows[k].mean)
    for k in range(now.cover_count * now.by_sets):
        r.covers[k].mean_price += part * (r.covers[k].price - r.covers[k].mean_price)
    for k in range(now.cell_count):
        r.cells[k].mean_price += part * (r.cells[k].price - r.cells[k].mean_price)


@kernel
def swap_means(r: Relaxation) -> None:
    for k in range(r.now.flow_count):
        r.flows[k].flow, r.flows[k].mean = r.flows[k].mean, r.flows[k].flow
    for k in range(r.now.cover_count):
        r.covers[k].price, r.covers[k].mean_price = r.covers[k].mean_price, r.covers[k].price
    for k in range(r.now.cell_count):
        r.cells[k].price, r.cells[k].mean_price = r.cells[k].mean_price, r.cells[k].price


@kernel
def timing_bound(r: Relaxation) -> None:
    """Adds each task's cheapest start at the current prices."""
    find_gradients(r)
    for number in range(r.now.task_count):
        task = r.tasks[number]
        last = task.starts - 1
        cost = r.nodes[task.first_node + last].cost
        least = cost
        r.now.magnitude += abs(cost)
        for back in range(last):
            cost += r.nodes[task.first_node + last - 1 - back].gradient
            least = min(least, cost)
            r.now.magnitude += abs(cost)
        r.now.bound += least
    for k in range(r.now.flow_count):
        r.now.magnitude += r.flows[k].flow
    for k in range(r.now.cover_count):
        r.now.magnitude += abs(r.covers[k].price)
