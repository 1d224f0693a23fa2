"""A move on trial: its effect on the cost and the breaches, and then keeping it or taking it back."""

from overload_sched.engines.annealing.kernels.defects import list_period
from overload_sched.engines.annealing.kernels.loads import move_loads
from overload_sched.engines.annealing.kernels.neighbours import delist, enlist, requeue
from overload_sched.engines.annealing.kernels.rules import remeasure_evenness, tell_rules
from overload_sched.engines.annealing.layout import Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.network import HARD
from overload_sched.engines.compiled.timing import count_before, shortfall, slot_after


@kernel
def review(s: Search, number: int, on_trial: bool, for_rules: bool) -> None:
    """Shows the periods under a task's current or trial place to the rules, or else to the list of defects."""
    task = s.tasks[number]
    mode = s.modes[task.new_mode if on_trial else task.mode]
    done = count_before(s.ticks, mode.time, task.new_start if on_trial else task.start)
    for k in range(mode.first_use, mode.end_use + task.end_assignment - task.first_assignment):
        use = k
        if k >= mode.end_use:
            assignment = s.assignments[task.first_assignment + k - mode.end_use]
            use = assignment.new_use if on_trial else assignment.use
        resource, clock = s.uses[use].resource, s.uses[use].clock
        first = slot_after(s.ticks, clock, done + s.uses[use].first)
        stop = slot_after(s.ticks, clock, done + min(s.uses[use].end, mode.duration) - 1) + 1 if mode.duration else 0
        if for_rules:
            tell_rules(s, resource, first, stop)
        else:
            for index in range(first, stop):
                list_period(s, resource, index)


@kernel
def update_rules(s: Search) -> None:
    for k in range(s.now.moved_count):
        review(s, s.moved[k], False, True)
        review(s, s.moved[k], True, True)
    for k in range(s.now.evenness_count):
        if s.evenness[k].stale:
            remeasure_evenness(s, k)


@kernel
def own_cost(s: Search, number: int, mode: int, start: int, end: int) -> int:
    task = s.tasks[number]
    if s.modes[mode].skipped:
        return s.modes[mode].cost
    moved = abs(start - task.planned)
    return task.late_cost * max(0, end - task.due) + task.move_cost * moved + task.change_cost * (moved > 0)


@kernel
def is_away(s: Search, number: int, mode: int, start: int) -> bool:
    task = s.tasks[number]
    return task.upset > 0 and (s.modes[mode].skipped > 0 or start != task.planned)


@kernel
def unrest(s: Search, number: int, mode: int, start: int) -> float:
    """What the search adds to the cost to keep a task from moving for nothing, or further than it need."""
    now, task = s.now, s.tasks[number]
    moved = abs(start - task.planned) + s.modes[mode].skipped
    reluctance = now.inertia * now.temperature * task.reluctance * (1 + 0.5 * moved / (moved + 2 * now.reach))
    return (reluctance + now.move_price) * is_away(s, number, mode, start)


@kernel
def count_unrest(s: Search, number: int, sign: int) -> None:
    """Counts the task's current place in how far the schedule is from the plan."""
    now, task = s.now, s.tasks[number]
    if is_away(s, number, task.mode, task.start):
        now.away += sign
        now.upset += sign * task.upset
        now.distance += sign * abs(task.start - task.planned) * (1 - s.modes[task.mode].skipped)


@kernel
def reprice_link(s: Search, arc_number: int, before: int, after: int) -> None:
    arc, source, target = s.arcs[arc_number], s.tasks[before], s.tasks[after]
    change = 0
    if not (s.modes[source.mode].skipped or s.modes[target.mode].skipped):
        point = source.end if arc.from_end else source.start
        change -= shortfall(s.ticks, arc, point, target.end if arc.to_end else target.start)
    if not (s.modes[source.new_mode].skipped or s.modes[target.new_mode].skipped):
        point = source.new_end if arc.from_end else source.new_start
        change += shortfall(s.ticks, arc, point, target.new_end if arc.to_end else target.new_start)
    if arc.cost == HARD:
        s.now.broken_links += change
    else:
        s.now.cost += arc.cost * change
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
        new_cost = own_cost(s, number, task.new_mode, task.new_start, task.new_end)
        now.cost += sign * (new_cost - own_cost(s, number, task.mode, task.start, task.end))
        s.ending[task.end] -= sign
        s.ending[task.new_end] += sign
        last = max(last, max(task.end, task.new_end))
    while last > 0 and not s.ending[last]:
        last -= 1
    now.cost += now.late_cost * (max(last, now.deadline) - max(now.last_end, now.deadline))
    now.last_end = last


@kernel
def breach(s: Search) -> int:
    now = s.now
    return now.over_ceiling + now.broken_links + now.broken_rules + max(0, now.away - now.max_moves)


@kernel
def added_unrest(s: Search) -> float:
    """Of the move on trial, with the penalty for moving too many."""
    now = s.now
    added, away = 0.0, now.away
    for k in range(now.moved_count):
        number = s.moved[k]
        task = s.tasks[number]
        added += unrest(s, number, task.new_mode, task.new_start) - unrest(s, number, task.mode, task.start)
        away += is_away(s, number, task.new_mode, task.new_start) - is_away(s, number, task.mode, task.start)
    return added + now.penalty * now.move_weight * (max(away, now.max_moves) - max(now.away, now.max_moves))


@kernel
def keep(s: Search) -> None:
    now = s.now
    for k in range(now.moved_count):
        number = s.moved[k]
        task = s.tasks[number]
        if now.focused:
            review(s, number, False, False)
            review(s, number, True, False)
        if now.has_plan:
            count_unrest(s, number, -1)
        delist(s, number)
        task.start, task.end, task.mode, task.pushed = task.new_start, task.new_end, task.new_mode, 0
        enlist(s, number)
        if now.has_plan:
            count_unrest(s, number, 1)
        if now.by_rivals:
            requeue(s, s.modes[task.mode].first_use, s.modes[task.mode].end_use, task.start + task.end)
            for j in range(task.first_assignment, task.end_assignment):
                use = s.assignments[j].use = s.assignments[j].new_use
                requeue(s, use, use + 1, task.start + task.end)
        if not task.changed:
            task.changed = 1
            s.changed[now.changed_count] = number
            now.changed_count += 1
    now.moved_count = 0


@kernel
def remember_if_best(s: Search) -> None:
    now = s.now
    broken = breach(s)
    if broken != now.least_breach:
        is_best = broken < now.least_breach
    elif now.cost != now.best_cost:
        is_best = now.cost < now.best_cost
    else:
        is_best = now.upset < now.best_upset or (now.upset == now.best_upset and now.distance <= now.best_distance)
    if is_best:
        now.least_breach, now.best_cost, now.best_upset, now.best_distance = broken, now.cost, now.upset, now.distance
        for k in range(now.changed_count):
            task = s.tasks[s.changed[k]]
            task.best_start, task.best_mode, task.changed = task.start, task.mode, 0
            for j in range(task.first_assignment, task.end_assignment):
                s.assignments[j].best_use = s.assignments[j].use
        now.changed_count = 0


@kernel
def withdraw(s: Search) -> None:
    """Forgets a move that has not been applied."""
    for k in range(s.now.moved_count):
        task = s.tasks[s.moved[k]]
        task.new_start, task.new_end, task.new_mode, task.pushed = task.start, task.end, task.mode, 0
        for j in range(task.first_assignment, task.end_assignment):
            s.assignments[j].new_use = s.assignments[j].use
    s.now.moved_count = s.now.pending_count = 0


@kernel
def take_back(s: Search, cost: int, over_ceiling: int) -> None:
    """Undoes the load of a move, given what the schedule came to before it."""
    now = s.now
    now.undoing = 1
    move_loads(s, -1)
    now.cost, now.over_ceiling, now.undoing = cost, over_ceiling, 0


@kernel
def judge(s: Search, allowance: float, cost: int, over_ceiling: int) -> bool:
    """`attempt` for a move whose load has been applied."""
    now = s.now
    broken, broken_links = over_ceiling + now.broken_links + now.broken_rules, now.broken_links
    if now.has_plan:
        allowance -= added_unrest(s)
    if now.has_timing:
        move_ends(s, 1)
    if now.has_soft_links or broken_links:  # otherwise the move has kept the hard links
        reprice_links(s)
    # The rules are the dear part, so they are asked only if mending them all would be enough.
    hopeful = now.cost - cost + now.penalty * (now.over_ceiling + now.broken_links - broken) <= allowance
    if hopeful and now.has_rules:
        update_rules(s)
    if (
        hopeful
        and now.cost - cost + now.penalty * (now.over_ceiling + now.broken_links + now.broken_rules - broken)
        <= allowance
    ):
        keep(s)
        remember_if_best(s)
        return True
    if now.has_timing:
        move_ends(s, -1)
    take_back(s, cost, over_ceiling)
    if hopeful and now.has_rules:
        update_rules(s)
    now.broken_links = broken_links
    withdraw(s)
    return False


@kernel
def attempt(s: Search, allowance: float) -> bool:
    """Keeps the move on trial if it adds at most `allowance` to the cost, the unrest and the penalised breaches."""
    cost, over_ceiling = s.now.cost, s.now.over_ceiling
    move_loads(s, 1)
    return judge(s, allowance, cost, over_ceiling)


@kernel
def impose(s: Search) -> None:
    """Keeps the move on trial whatever it costs, and whichever links it breaks or mends."""
    soft, s.now.has_soft_links = s.now.has_soft_links, 1
    attempt(s, 1e300)
    s.now.has_soft_links = soft
