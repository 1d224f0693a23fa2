"""The cheapest starts at the present prices, tree by tree."""

from overload_sched.engines.bounds.forest.kernels.loads import is_fixed
from overload_sched.engines.bounds.forest.layout import NONE, REQUIRED, Forest
from overload_sched.engines.compiled.arrays import LANES
from overload_sched.engines.compiled.cells import Candidates
from overload_sched.engines.compiled.doubles import doubles_of, last_lane, sums_so_far
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import lanes_at, set_lanes
from overload_sched.engines.compiled.minima import add_message, cheapest, fill, look_up, pass_up
from overload_sched.engines.compiled.pricing import blocks, price_use
from overload_sched.engines.compiled.timing import count_before, end_of, first_after, last_before, slot_after


@kernel
def starts_of(f: Forest, number: int) -> Candidates:
    return f.exact[number] if f.now.is_exact else f.coarse[number]


@kernel
def is_home(f: Forest, starts: Candidates, start: int, rank: int) -> bool:
    """Among starts that lie apart, the last one up to the planned start stands for it."""
    planned = f.tasks[starts.task].planned
    if starts.stride == 1:
        return start == planned
    return 0 <= count_before(f.pricing.ticks, f.pricing.modes[starts.mode].grid, planned) - rank < starts.stride


@kernel
def price_dates(f: Forest, starts: Candidates) -> None:
    p, task = f.pricing, f.tasks[starts.task]
    mode = p.modes[starts.mode]
    once = task.change_cost + f.now.move_price * task.is_counted
    for k in range(starts.count):
        rank = starts.first + starts.stride * k
        start = slot_after(p.ticks, mode.grid, rank)
        moved, late = abs(start - task.planned), max(0, end_of(p.ticks, mode, start) - task.due)
        p.values[starts.at + k] += task.late_cost * late + task.move_cost * moved
        p.values[starts.at + k] += 0.0 if is_home(f, starts, start, rank) else once
    f.now.work += 3 * starts.count


@kernel
def price_tie(f: Forest, starts: Candidates, number: int) -> None:
    p, tie, total = f.pricing, f.ties[number], doubles_of(0.0)
    tolled, pays = f.coarse[tie.before], tie.before == starts.task
    set_lanes(p.minima, 0, total)
    for block in range(blocks(tolled.count) + 1):
        running = sums_so_far(lanes_at(f.tolls, tie.first_toll + LANES * block))
        set_lanes(p.minima, LANES + LANES * block, total + running)
        total = total + last_lane(running)
    fill(p.message, 0, starts.count, 0.0)
    f.now.work += tolled.count // 3 + look_up(p, f.now.same_start if pays else tie.arc, starts, tolled, False)
    f.now.magnitude += p.minima[LANES + tolled.count]
    add_message(p, starts, 1.0 if pays else -1.0)


@kernel
def price_task(f: Forest, number: int) -> None:
    p, task, starts = f.pricing, f.tasks[number], starts_of(f, number)
    fill(p.values, starts.at, starts.count, 0.0)
    for use in range(p.modes[number].first_use, 0 if is_fixed(f, number) else p.modes[number].end_use):
        f.now.work += price_use(p, use, starts, starts.at, 0.0)
    if task.late_cost or task.move_cost or task.change_cost or task.is_counted:
        price_dates(f, starts)
    for k in range(task.first_tie, task.end_tie):
        price_tie(f, starts, f.ties_by_task[k])
    f.now.work += 60


@kernel
def read_back(f: Forest, number: int) -> None:
    """Its cheapest start beside its parent's. A root's is what its tree adds to the bound."""
    p, task, starts = f.pricing, f.tasks[number], starts_of(f, number)
    mode, low, high = p.modes[number], starts.first, starts.first + starts.stride * (starts.count - 1)
    if starts.parent == NONE:
        task.rank = cheapest(p, starts, low, high)
        least = p.values[starts.at + (task.rank - low) // starts.stride]
        if task.skip_cost != REQUIRED and task.skip_cost < least:
            task.rank, least = NONE, task.skip_cost
        f.now.bound += least
        f.now.magnitude += abs(least)
        return
    theirs = p.modes[starts.parent]
    start = slot_after(p.ticks, theirs.grid, f.tasks[starts.parent].rank)
    for k in range(task.first_in, task.end_in):
        if p.arcs[k].other == starts.parent:
            low = max(low, count_before(p.ticks, mode.grid, first_after(p.ticks, p.arcs[k], theirs, mode, start)))
    for k in range(task.first_out, task.end_out):
        if p.arcs[k].other == starts.parent:
            high = min(
                high, count_before(p.ticks, mode.grid, last_before(p.ticks, p.arcs[k], mode, theirs, start) + 1) - 1
            )
    task.rank = max(starts.first, cheapest(p, starts, min(low, high), max(low, high)))


@kernel
def solve_trees(f: Forest) -> None:
    """From `cursor` on, until the work is spent."""
    now = f.now
    while now.cursor < now.task_count and now.work < now.work_limit:
        root = end = now.cursor
        while end < now.task_count and (end == root or f.exact[f.order[end]].parent != NONE):
            price_task(f, f.order[end])
            end += 1
        for position in range(root + 1, end):
            number = f.order[end + root - position]
            task, starts = f.tasks[number], starts_of(f, number)
            parent = starts_of(f, starts.parent)
            now.work += pass_up(f.pricing, starts, parent, task.first_in, task.end_in, task.first_out, task.end_out)
        for position in range(root, root + 1 if now.is_exact else end):
            number = f.order[position]
            read_back(f, number)
            rank = f.tasks[number].rank
            if f.tasks[number].is_counted and rank != NONE:
                start = slot_after(f.pricing.ticks, f.pricing.modes[number].grid, rank)
                now.away += not is_home(f, starts_of(f, number), start, rank)
        now.cursor = end
