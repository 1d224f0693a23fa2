"""A stronger move: take a few neighbouring tasks out, and put them back one by one at their best places."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.chance import below
from overload_sched.local.kernels.moves import PLACED, any_task, task_starting
from overload_sched.local.kernels.trial import add_load, time_cost
from overload_sched.local.layout import HARD, NONE, THRESHOLDS, Search

OUT = 3  # a value of `pushed`
_MOST_OUT = 5
_SPAN = 15  # how far a task may be put back, in reaches
_NOISE = 0.6  # in temperatures


@kernel
def take_out(s: Search, number: int) -> None:
    task = s.tasks[number]
    if not task.pushed:
        task.pushed = OUT
        position = below(s, s.now.moved_count + 1)
        s.moved[s.now.moved_count] = s.moved[position]
        s.moved[position] = number
        s.now.moved_count += 1
        add_load(s, task.way, task.start, task.start + task.duration, -1)


@kernel
def best_place(s: Search, number: int) -> int:
    """The start that adds least, give or take the temperature, among those that the placed tasks leave. Or NONE."""
    now, task = s.now, s.tasks[number]
    span = _SPAN * now.reach
    first = max(task.earliest, task.start - span)
    last = min(min(task.latest, task.latest_end - task.duration), task.start + span)
    for k in range(task.first_in, task.end_in):
        arc = s.arcs[k]
        other = s.tasks[arc.other]
        if arc.cost == HARD and other.pushed != OUT:
            first = max(first, other.new_start + arc.from_end * other.duration + arc.lag - arc.to_end * task.duration)
    for k in range(task.first_out, task.end_out):
        arc = s.arcs[k]
        other = s.tasks[arc.other]
        if arc.cost == HARD and other.pushed != OUT:
            last = min(last, other.new_start + arc.to_end * other.duration - arc.lag - arc.from_end * task.duration)
    if first >= last:
        return first if first == last else NONE
    best, least, total = NONE, 1e300, 0.0
    way = s.ways[task.way]
    for slot in range(first, last + task.duration):
        cost = over = 0
        for k in range(way.first_use, way.end_use):
            use = s.uses[k]
            cell = s.cells[use.first_cell + slot]
            old, new = max(cell.excess, 0), max(cell.excess + use.amount, 0)
            cost += cell.weight * (new - old) * (new + old if use.quadratic else 1)
            over += max(new, cell.room) - max(old, cell.room)
        s.marginal[slot + 1] = total = total + cost + now.penalty * over
    s.marginal[first] = 0.0
    for start in range(first, last + 1):
        value = s.marginal[start + task.duration] - s.marginal[start]
        if now.has_timing:
            value += time_cost(s, number, start, task.duration)
        value -= _NOISE * now.temperature * s.thresholds[below(s, THRESHOLDS)]
        if value < least:
            best, least = start, value
    now.work += 10 + (last - first + task.duration) * (way.end_use - way.first_use) + 3 * (last - first)
    return best


@kernel
def propose_rebuild(s: Search, allowance: float) -> bool:
    now = s.now
    cost, over_ceiling = now.cost, now.over_ceiling
    number = any_task(s)
    slot = s.tasks[number].start
    take_out(s, number)
    wanted = 2 + below(s, _MOST_OUT - 1)
    for _ in range(4 * wanted):
        number = task_starting(s, slot + below(s, 4 * now.reach + 1) - 2 * now.reach)
        if number != NONE:
            take_out(s, number)
            if now.moved_count == wanted:
                break
    placed, differs, hopeful = 0, False, True
    while placed < now.moved_count and hopeful:
        task = s.tasks[s.moved[placed]]
        start = best_place(s, s.moved[placed])
        if start == NONE:
            break
        task.new_start, task.pushed = start, PLACED
        add_load(s, task.way, start, start + task.duration, 1)
        differs |= start != task.start
        placed += 1
        hopeful = now.cost - cost + now.penalty * (now.over_ceiling - over_ceiling - now.broken_rules) <= allowance
    for k in range(now.moved_count):
        task = s.tasks[s.moved[k]]
        if k >= placed or task.new_start != task.start:
            if k < placed:
                add_load(s, task.way, task.new_start, task.new_start + task.duration, -1)
            add_load(s, task.way, task.start, task.start + task.duration, 1)
    return hopeful and differs and placed == now.moved_count
