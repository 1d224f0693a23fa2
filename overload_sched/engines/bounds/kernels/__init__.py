"""The Lagrangian relaxation's compiled code. Only the compiling process imports it."""

from overload_sched.engines.bounds.kernels.capacity import capacity_bound, reprice_cells
from overload_sched.engines.bounds.kernels.sets import begin_sets, finish_set_bound, reprice_covers
from overload_sched.engines.bounds.kernels.timing import average, move_starts, reprice_links, swap_means, timing_bound
from overload_sched.engines.bounds.layout import BEGIN_BOUND, BEGIN_SETS, ITERATE, Relaxation


def relax(r: Relaxation) -> int:
    """Carries out `command`. A bound is taken at the mean prices, and its sets may take several calls."""
    now = r.now
    if now.command == ITERATE:
        while now.work < now.work_limit and now.iterations < now.iteration_limit:
            move_starts(r)
            reprice_links(r)
            if now.by_sets:
                reprice_covers(r)
            else:
                reprice_cells(r)
            now.iterations += 1
            if now.iterations % 4 == 0:
                average(r)
    elif now.command == BEGIN_SETS:
        begin_sets(r)
    else:
        swap_means(r)
        if now.command == BEGIN_BOUND:
            now.bound = now.magnitude = 0.0
            now.cursor = now.averaged = 0
            timing_bound(r)
            if not now.by_sets:
                capacity_bound(r)
        else:
            finish_set_bound(r)
        swap_means(r)
    return 0


ENTRIES = [relax]
