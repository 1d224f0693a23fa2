"""Where a task fits: the first such start, or on the way `back` the last."""

from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.network import OneMode
from overload_sched.engines.compiled.timing import advance, count_before, end_of, slot_after
from overload_sched.engines.lists.layout import NONE, WORST, Lists

_KEPT, _SNUG = 600, 300  # bonuses, in taste, for the one who had the assignment, and for one who has just been busy


@kernel
def fit_plain(s: Lists, number: int, start: int, back: bool) -> int:
    """Looks at the far end first, so that a clash rules out many starts. NONE if it fits nowhere."""
    mode = s.modes[s.tasks[number].mode]
    duration, last, k, clear = mode.duration, s.now.span - mode.duration, mode.first_use, 0
    looked = 0
    while clear < mode.end_use - mode.first_use:
        use, before = s.uses[k], start
        first_cell, amount, guards = use.first_cell, use.amount, use.guards
        if back:
            slot = known = start + duration
            while start >= 0 and slot > start:
                slot -= 1
                start = start if (s.free[first_cell + slot] - amount) & guards == guards else slot - duration
            looked += known - slot
        else:
            slot = known = start
            while start <= last and slot < start + duration:
                start = start if (s.free[first_cell + slot] - amount) & guards == guards else slot + 1
                slot += 1
            looked += slot - known
        if start < 0 or start > last:
            start = NONE
            break
        clear = clear + 1 if start == before else 1
        k = k + 1 if k + 1 < mode.end_use else mode.first_use
    s.now.work += looked
    return start


@kernel
def take_plain(s: Lists, number: int, start: int) -> None:
    mode = s.modes[s.tasks[number].mode]
    for k in range(mode.first_use, mode.end_use):
        amount = s.uses[k].amount
        for index in range(s.uses[k].first_cell + start, s.uses[k].first_cell + start + mode.duration):
            s.free[index] -= amount
    s.now.work += mode.duration * (mode.end_use - mode.first_use)


@kernel
def visit(s: Lists, number: int, mode: OneMode, done: int, sign: int, back: bool) -> int:
    """Takes a use's capacity from the worked slot `done` on, or with a `sign` of -1 gives it back.

    With a `sign` of 0 it only looks, and returns `done` or else the nearest worked slot from which it might fit.
    """
    use, time, nearest = s.uses[number], mode.time, done
    length = min(use.end, mode.duration)
    at, end = done + use.first, done + length
    while at < end:
        index, until = slot_after(s.ticks, time, at), at + 1
        if use.period > 1:
            index //= use.period
            until = min(end, count_before(s.ticks, time, (index + 1) * use.period))
        s.now.work += 2
        if sign:
            s.free[use.first_cell + index] -= sign * use.amount * (until - at)
        elif (s.free[use.first_cell + index] - use.amount * (until - at)) & use.guards != use.guards:
            if back:
                return until - 1 - length
            nearest = at + 1 - use.first
        at = until
    s.now.work += 6
    return nearest


@kernel
def take(s: Lists, number: int, sign: int) -> None:
    task = s.tasks[number]
    mode = s.modes[task.mode]
    done = count_before(s.ticks, mode.time, task.start)
    for k in range(mode.first_use, mode.end_use):
        visit(s, k, mode, done, sign, False)
    for k in range(task.first_assignment, task.end_assignment):
        visit(s, s.assignments[k].use, mode, done, sign, False)


@kernel
def appeal(s: Lists, number: int, option: int, edge: int) -> int:
    """How little an option is wanted for the task. `edge` is the slot next to it on the side that is packed."""
    task, use = s.tasks[number], s.uses[option]
    value = use.taste
    for k in range(task.first_assignment, task.end_assignment):
        value -= _KEPT * (s.assignments[k].use == option)
    if 0 <= edge < s.now.span and use.period == 1:
        value -= _SNUG * ((s.free[use.first_cell + edge] - use.amount) & use.guards != use.guards)
    return value


@kernel
def fit_team(s: Lists, number: int, start: int, back: bool) -> int:
    """Fills the team at this start and returns its worked slot, or else the nearest at which one more is free."""
    task = s.tasks[number]
    mode, side = s.modes[task.mode], -1 if back else 1
    done, edge = count_before(s.ticks, mode.time, start), end_of(s.ticks, mode, start) if back else start - 1
    looked = NONE
    for k in range(task.first_assignment, task.end_assignment):
        assignment, least, soonest = s.assignments[k], WORST, WORST
        for option in range(assignment.first_option, assignment.end_option):
            use = s.uses[option]
            if looked != assignment.first_option and (use.opens == WORST or side * (use.opens - done) <= 0):
                use.opens = visit(s, option, mode, done, 0, back)
            if use.opens != done:
                soonest = min(soonest, side * (use.opens - done))
                continue
            assigned = False
            for earlier in range(task.first_assignment, k):
                assigned |= s.uses[s.assignments[earlier].new_use].resource == use.resource
            if not assigned and appeal(s, number, option, edge) < least:
                assignment.new_use, least = option, appeal(s, number, option, edge)
        looked = assignment.first_option
        s.now.work += 3 * (assignment.end_option - assignment.first_option)
        if least == WORST:
            return done + side * (1 if soonest == WORST else soonest)
    for k in range(task.first_assignment, task.end_assignment):
        s.assignments[k].use = s.assignments[k].new_use
    return done


@kernel
def fit(s: Lists, number: int, start: int, back: bool) -> int:
    """From an allowed start. NONE if it fits nowhere."""
    task = s.tasks[number]
    mode = s.modes[task.mode]
    if task.first_assignment < task.end_assignment:
        for option in range(
            s.assignments[task.first_assignment].first_option, s.assignments[task.end_assignment - 1].end_option
        ):
            s.uses[option].opens = WORST
    while start >= 0 and end_of(s.ticks, mode, start) <= s.now.span:
        done = nearest = count_before(s.ticks, mode.time, start)
        k = mode.first_use
        while k < mode.end_use and nearest == done:
            nearest = visit(s, k, mode, done, 0, back)
            if nearest == done:
                if task.twice:
                    visit(s, k, mode, done, 1, back)
                k += 1
        if nearest == done and task.first_assignment < task.end_assignment:
            nearest = fit_team(s, number, start, back)
        for taken in range(mode.first_use, k * task.twice):
            visit(s, taken, mode, done, -1, back)
        if nearest == done:
            return start
        start = slot_after(s.ticks, mode.time, nearest)
        start = advance(s.ticks, mode.grid, start + 1, -1) if back else advance(s.ticks, mode.grid, start, 0)
    return NONE
