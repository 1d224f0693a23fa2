"""A move on trial: its effect on the cost and the breaches, and then keeping it or taking it back."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.defects import list_defects
from overload_sched.local.kernels.rules import remeasure_evenness, tell_rules
from overload_sched.local.layout import HARD, NONE, Search


@kernel
def add_load(s: Search, way: int, begin: int, end: int, sign: int) -> None:
    cost = over_ceiling = 0
    for k in range(s.ways[way].first_use, s.ways[way].end_use):
        use = s.uses[k]
        amount, quadratic = sign * use.amount, use.quadratic
        for index in range(use.first_cell + begin, use.first_cell + end):
            cell = s.cells[index]
            before = cell.excess
            after = cell.excess = before + amount
            old, new = max(before, 0), max(after, 0)
            cost += cell.weight * (new - old) * (new + old if quadratic else 1)
            over_ceiling += max(after, cell.room) - max(before, cell.room)
    s.now.cost += cost
    s.now.over_ceiling += over_ceiling
    s.now.work += 4 + (s.ways[way].end_use - s.ways[way].first_use) * (2 + end - begin)


@kernel
def move_loads(s: Search, sign: int) -> None:
    """Takes the moved tasks' load to the trial places, or with a `sign` of -1 back."""
    for k in range(s.now.moved_count):
        task = s.tasks[s.moved[k]]
        old_begin, old_end = task.start, task.start + task.duration
        new_begin, new_end = task.new_start, task.new_start + task.new_duration
        if task.way == task.new_way:  # the slots that both places cover do not change
            if old_begin <= new_begin < old_end:
                old_end, new_begin = new_begin, old_end
            elif new_begin < old_begin < new_end:
                new_end, old_begin = old_begin, new_end
        add_load(s, task.way, old_begin, old_end, -sign)
        add_load(s, task.new_way, new_begin, new_end, sign)


@kernel
def update_rules(s: Search) -> None:
    for k in range(s.now.moved_count):
        task = s.tasks[s.moved[k]]
        tell_rules(s, task.way, task.start)
        tell_rules(s, task.new_way, task.new_start)
    for k in range(s.now.evenness_count):
        if s.evenness[k].stale:
            remeasure_evenness(s, k)


@kernel
def time_cost(s: Search, number: int, start: int, duration: int) -> int:
    task = s.tasks[number]
    cost: int = task.late_cost * max(0, start + duration - task.due) + task.move_cost * abs(start - task.planned)
    return cost


@kernel
def reprice_link(s: Search, arc_number: int, before: int, after: int) -> None:
    arc, source, target = s.arcs[arc_number], s.tasks[before], s.tasks[after]
    old = source.start + arc.from_end * source.duration + arc.lag - target.start - arc.to_end * target.duration
    new = source.new_start + arc.from_end * source.new_duration + arc.lag
    new -= target.new_start + arc.to_end * target.new_duration
    if arc.cost == HARD:
        s.now.broken_links += max(new, 0) - max(old, 0)
    else:
        s.now.cost += arc.cost * (max(new, 0) - max(old, 0))
    s.now.work += 4


@kernel
def reprice_links(s: Search) -> None:
    for k in range(s.now.moved_count):
        number = s.moved[k]
        for arc in range(s.tasks[number].first_out, s.tasks[number].end_out):
            reprice_link(s, arc, number, s.arcs[arc].other)
        for arc in range(s.tasks[number].first_in, s.tasks[number].end_in):
            if not s.tasks[s.arcs[arc].other].pushed:  # or it is priced from its other end
                reprice_link(s, arc, s.arcs[arc].other, number)


@kernel
def move_ends(s: Search, sign: int) -> None:
    """Prices the moved tasks' own dates and the last end, or with a `sign` of -1 takes that back."""
    now = s.now
    last = now.last_end
    for k in range(now.moved_count):
        number = s.moved[k]
        task = s.tasks[number]
        new_cost = time_cost(s, number, task.new_start, task.new_duration)
        now.cost += sign * (new_cost - time_cost(s, number, task.start, task.duration))
        s.ending[task.start + task.duration] -= sign
        s.ending[task.new_start + task.new_duration] += sign
        last = max(last, max(task.start + task.duration, task.new_start + task.new_duration))
    while last > 0 and not s.ending[last]:
        last -= 1
    now.cost += now.late_cost * (max(last, now.deadline) - max(now.last_end, now.deadline))
    now.last_end = last


@kernel
def breach(s: Search) -> int:
    total: int = s.now.over_ceiling + s.now.broken_links + s.now.broken_rules
    return total


@kernel
def enlist(s: Search, number: int) -> None:
    task = s.tasks[number]
    task.previous, task.next = NONE, s.starting[task.start]
    if task.next != NONE:
        s.tasks[task.next].previous = number
    s.starting[task.start] = number


@kernel
def delist(s: Search, number: int) -> None:
    task = s.tasks[number]
    if task.next != NONE:
        s.tasks[task.next].previous = task.previous
    if task.previous != NONE:
        s.tasks[task.previous].next = task.next
    else:
        s.starting[task.start] = task.next


@kernel
def keep(s: Search) -> None:
    now = s.now
    for k in range(now.moved_count):
        number = s.moved[k]
        task = s.tasks[number]
        if now.focused:
            list_defects(s, task.way, task.start)
            list_defects(s, task.new_way, task.new_start)
        delist(s, number)
        task.start, task.duration, task.way, task.pushed = task.new_start, task.new_duration, task.new_way, 0
        enlist(s, number)
        if not task.changed:
            task.changed = 1
            s.changed[now.changed_count] = number
            now.changed_count += 1
    now.moved_count = 0


@kernel
def remember_if_best(s: Search) -> None:
    now = s.now
    broken = breach(s)
    if broken < now.least_breach or (broken == now.least_breach and now.cost <= now.best_cost):
        now.least_breach, now.best_cost = broken, now.cost
        for k in range(now.changed_count):
            task = s.tasks[s.changed[k]]
            task.best_start, task.best_way, task.changed = task.start, task.way, 0
        now.changed_count = 0


@kernel
def withdraw(s: Search) -> None:
    """Forgets a move that has not been applied."""
    for k in range(s.now.moved_count):
        task = s.tasks[s.moved[k]]
        task.new_start, task.new_duration, task.new_way, task.pushed = task.start, task.duration, task.way, 0
    s.now.moved_count = s.now.pending_count = 0


@kernel
def attempt(s: Search, allowance: float) -> bool:
    """Keeps the move on trial if it adds at most `allowance` to the cost plus the penalised breaches."""
    now = s.now
    cost, broken, broken_links = now.cost, breach(s), now.broken_links
    move_loads(s, 1)
    if now.has_timing:
        move_ends(s, 1)
    if now.has_soft_links or broken_links:  # otherwise the move has kept the hard links
        reprice_links(s)
    # The rules are the dear part, so they are asked only if mending them all would be enough.
    hopeful = now.cost - cost + now.penalty * (now.over_ceiling + now.broken_links - broken) <= allowance
    if hopeful and now.has_rules:
        update_rules(s)
    if hopeful and now.cost - cost + now.penalty * (breach(s) - broken) <= allowance:
        keep(s)
        remember_if_best(s)
        return True
    move_loads(s, -1)
    if now.has_timing:
        move_ends(s, -1)
    if hopeful and now.has_rules:
        update_rules(s)
    now.cost, now.broken_links = cost, broken_links
    withdraw(s)
    return False
