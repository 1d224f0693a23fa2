"""Putting work on the resources and taking it off, in time that grows with the periods touched.

While `undoing`, the load goes back to a state whose cost is known, so nothing is priced.
"""

from overload_sched.engines.annealing.layout import Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import count_before, slot_after


@kernel
def add_plain(s: Search, mode: int, begin: int, end: int, sign: int) -> None:
    """Adds what a plain task's mode uses to the slots `begin … end - 1`."""
    cost = over_ceiling = 0
    for k in range(s.modes[mode].first_use, s.modes[mode].end_use):
        use = s.uses[k]
        amount, quadratic = sign * use.amount, use.quadratic
        if s.now.undoing:
            for index in range(use.first_cell + begin, use.first_cell + end):
                s.cells[index].excess += amount
            continue
        for index in range(use.first_cell + begin, use.first_cell + end):
            cell = s.cells[index]
            before = cell.excess
            after = cell.excess = before + amount
            old, new = max(before, 0), max(after, 0)
            cost += cell.weight * (new - old) * (new + old if quadratic else 1)
            over_ceiling += max(after, cell.room) - max(before, cell.room)
    s.now.cost += cost
    s.now.over_ceiling += over_ceiling
    s.now.work += 4 + (s.modes[mode].end_use - s.modes[mode].first_use) * (2 + end - begin)


@kernel
def carry(s: Search, number: int, time: int, done: int, end: int, sign: int) -> None:
    """Adds a use to the worked slots `done … end - 1` of a clock. A `sign` of 0 only sets the use's `price`."""
    now, use = s.now, s.uses[number]
    period, has_floor = s.resources[use.resource].period, s.resources[use.resource].has_floor
    amount, quadratic, first_cell = (sign if sign else 1) * use.amount, use.quadratic, use.first_cell
    cost = over_ceiling = work = 0
    priced = not now.undoing
    while done < end:
        index, until = slot_after(s.ticks, time, done), done + 1
        if period > 1:
            index //= period
            until = min(end, count_before(s.ticks, time, (index + 1) * period))
            work += 3
        cell = s.cells[first_cell + index]
        before = cell.excess
        after = before + amount * (until - done)
        if sign:
            cell.excess = after
        if priced:
            old, new = max(before, 0), max(after, 0)
            cost += cell.weight * (new - old) * (new + old if quadratic else 1)
            over_ceiling += max(after, cell.room) - max(before, cell.room)
        if has_floor:
            least = s.limits[first_cell + index].least
            over_ceiling += min(before, least) - min(after, least)
        done = until
        work += 2
    now.work += 8 + work
    if sign:
        now.cost += cost
        now.over_ceiling += over_ceiling
    else:
        use.price = cost + now.penalty * over_ceiling


@kernel
def lay_mode(s: Search, mode_number: int, start: int, sign: int) -> None:
    mode = s.modes[mode_number]
    done = count_before(s.ticks, mode.time, start)
    for k in range(mode.first_use, mode.end_use):
        carry(s, k, mode.time, done + s.uses[k].first, done + s.uses[k].end, sign)


@kernel
def lay_team(s: Search, number: int, on_trial: bool, sign: int) -> None:
    task = s.tasks[number]
    mode = s.modes[task.new_mode if on_trial else task.mode]
    done = count_before(s.ticks, mode.time, task.new_start if on_trial else task.start)
    for k in range(task.first_assignment, task.end_assignment):
        carry(
            s,
            s.assignments[k].new_use if on_trial else s.assignments[k].use,
            mode.time,
            done,
            done + mode.duration,
            sign,
        )


@kernel
def lay(s: Search, number: int, on_trial: bool, sign: int) -> None:
    """Adds all of a task's load, at its current place or at the one on trial."""
    task = s.tasks[number]
    mode, start = (task.new_mode, task.new_start) if on_trial else (task.mode, task.start)
    if task.plain:
        add_plain(s, mode, start, start + s.modes[mode].duration, sign)
    else:
        lay_mode(s, mode, start, sign)
        lay_team(s, number, on_trial, sign)


@kernel
def slide(s: Search, number: int, time: int, old: int, new: int, length: int) -> None:
    """Moves `length` worked slots of a use. Those that both places cover do not change."""
    changing = min(abs(new - old), length)
    kept = length - changing
    old, new = (old, new + kept) if old < new else (old + kept, new)
    carry(s, number, time, old, old + changing, -1)
    carry(s, number, time, new, new + changing, 1)


@kernel
def slide_mode(s: Search, mode_number: int, old_start: int, new_start: int) -> None:
    mode = s.modes[mode_number]
    old, new = count_before(s.ticks, mode.time, old_start), count_before(s.ticks, mode.time, new_start)
    for k in range(mode.first_use, mode.end_use):
        use = s.uses[k]
        slide(s, k, mode.time, old + use.first, new + use.first, use.end - use.first)


@kernel
def move_load(s: Search, number: int, sign: int) -> None:
    """Takes the load of any task to its trial place, or with a `sign` of -1 back."""
    task = s.tasks[number]
    if task.mode != task.new_mode:
        lay(s, number, False, -sign)
        lay(s, number, True, sign)
        return
    source, target = (task.start, task.new_start) if sign > 0 else (task.new_start, task.start)
    slide_mode(s, task.mode, source, target)
    if task.first_assignment < task.end_assignment:
        lay_team(s, number, False, -sign)
        lay_team(s, number, True, sign)


@kernel
def move_loads(s: Search, sign: int) -> None:
    for k in range(s.now.moved_count):
        task = s.tasks[s.moved[k]]
        if not task.plain:
            move_load(s, s.moved[k], sign)
            continue
        old_begin, old_end, new_begin, new_end = task.start, task.end, task.new_start, task.new_end
        if task.mode == task.new_mode:
            if old_begin <= new_begin < old_end:
                old_end, new_begin = new_begin, old_end
            elif new_begin < old_begin < new_end:
                new_end, old_begin = old_begin, new_end
        add_plain(s, task.mode, old_begin, old_end, -sign)
        add_plain(s, task.new_mode, new_begin, new_end, sign)
