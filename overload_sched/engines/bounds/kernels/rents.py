"""What bounds the search for a slot's best set: a rent on each resource, and chains of tasks that exclude each other.

A task's `net` is its gain less the rent of the load that it adds. No set gains more than the best net of each chain,
plus the rent that the slot could still take in. That holds for any rents and chains, so they need only be good.
"""

from overload_sched.engines.bounds.kernels.pricing import are_apart, consider, empty_slot, rent_left, sort_candidates
from overload_sched.engines.bounds.layout import Relaxation
from overload_sched.engines.compiled.jit import kernel


@kernel
def set_rent(r: Relaxation, index: int, rent: float) -> None:
    """And the load at which the rent most exceeds the cost."""
    cell = r.cells[index]
    cell.rent = max(0.0, rent if cell.quadratic or cell.room == 0 else min(cell.weight, rent))
    overload = cell.room if cell.quadratic else 0.0
    if cell.quadratic and cell.rent < 2 * cell.weight * cell.room:
        overload = float(int(cell.rent / (2 * cell.weight) + 0.5))
    cell.full = cell.ideal + overload


@kernel
def list_candidates(r: Relaxation, slot: int) -> int:
    end = 0
    for k in range(r.slots[slot].first_entry, r.slots[slot].end_entry):
        end = consider(r, slot, r.entries[k], end)
    r.now.work += (2 + r.now.resource_count) * (r.slots[slot].end_entry - r.slots[slot].first_entry)
    return end


@kernel
def form_chains(r: Relaxation, slot: int) -> None:
    """From the best net down, each task joins the first chain that it can. A chain is named after its first task."""
    for k in range(r.slots[slot].first_entry, r.slots[slot].end_entry):
        r.covers[r.entries[k]].chain = r.covers[r.entries[k]].task
    end = list_candidates(r, slot)
    for k in range(end):
        r.candidates[k].gain = r.candidates[k].net
    sort_candidates(r, 0, end)
    for k in range(end):
        cover = r.candidates[k].cover
        for other in range(k):
            if not are_apart(r, cover, r.candidates[other].cover):
                r.tops[r.covers[r.candidates[other].cover].chain] = 1.0
        for back in range(k):
            chain = r.covers[r.candidates[k - 1 - back].cover].chain
            if r.tops[chain] == 0:
                r.covers[cover].chain = chain
        for other in range(k):
            r.tops[r.covers[r.candidates[other].cover].chain] = 0.0
    r.now.work += end * end


@kernel
def find_slopes(r: Relaxation, slot: int) -> float:
    """Gives the bound on the gain at these rents. Each cell gets how much that rises with its rent."""
    first, end, bound = slot * r.now.resource_count, list_candidates(r, slot), rent_left(r, slot)
    for index in range(first, first + r.now.resource_count):
        r.cells[index].slope = max(0.0, r.cells[index].full - r.cells[index].load)
    for k in range(end):
        chain = r.covers[r.candidates[k].cover].chain
        r.tops[chain] = max(r.tops[chain], r.candidates[k].net)
    for k in range(end):
        cover = r.covers[r.candidates[k].cover]
        if r.candidates[k].net == r.tops[cover.chain]:
            bound += r.tops[cover.chain]
            r.tops[cover.chain] = 0.0
            for j in range(r.tasks[cover.task].first_use, r.tasks[cover.task].end_use):
                cell = r.cells[first + r.uses[j].resource]
                cell.slope -= min(r.uses[j].amount, max(0.0, cell.full - cell.load))
    return bound


@kernel
def fit_rents(r: Relaxation, slot: int, known: float, steps: int) -> None:
    """Polyak's subgradient steps, towards what a `known` set earns."""
    first, end = slot * r.now.resource_count, (slot + 1) * r.now.resource_count
    wanted, least, stride = known + empty_slot(r, slot), 1e300, 1.0
    form_chains(r, slot)
    for _ in range(steps):
        bound, norm = find_slopes(r, slot), 1e-9
        for index in range(first, end):
            cell = r.cells[index]
            if bound < least:
                cell.best_rent = cell.rent
            if cell.slope > 0 and cell.rent == 0:
                cell.slope = 0.0
            norm += cell.slope * cell.slope
        least, stride = min(least, bound), stride * (1.0 if bound < least else 1 - 3 / steps)
        for index in range(first, end):
            set_rent(r, index, r.cells[index].rent - stride * (bound - wanted) / norm * r.cells[index].slope)
    for index in range(first, end):
        set_rent(r, index, r.cells[index].best_rent)
    form_chains(r, slot)
