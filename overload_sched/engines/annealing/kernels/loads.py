"""Putting work on the resources and taking it off, in time that grows with the periods touched.

While `undoing`, the load goes back to a state whose cost is known, so nothing is priced.
"""

from overload_sched.engines.annealing.layout import Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import count_before, slot_after


@kernel
def add_plain(s: Search, mode: int, begin: int, end: int, sign: int) -> None:
    """Adds what a plain task's mode uses to the worked slots `begin … end - 1`."""
    cost = over_ceiling = 0
    for k in range(s.modes[mode].first_use, s.modes[mode].end_use):
        use = s.uses[k]
        amount, quadratic, capped = sign * use.amount, use.quadratic, use.capped
        to_weight = use.first_weight - use.first_cell
        if s.now.undoing:
            for cell in range(use.first_cell + begin, use.first_cell + end):
                s.excess[cell] += amount
            continue
        for cell in range(use.first_cell + begin, use.first_cell + end):
            before = s.excess[cell]
            after = s.excess[cell] = before + amount
            old, new = max(before, 0), max(after, 0)
            cost += s.weights[cell + to_weight] * (new - old) * (new + old if quadratic else 1)
            if capped:
                over_ceiling += max(after, s.rooms[cell]) - max(before, s.rooms[cell])
    s.now.cost += cost
    s.now.over_ceiling += over_ceiling
    s.now.work += 4 + (s.modes[mode].end_use - s.modes[mode].first_use) * (2 + end - begin)


@kernel
def carry(s: Search, number: int, done: int, end: int, sign: int) -> None:
    """Adds a use to its task's worked slots `done … end - 1`. A `sign` of 0 only sets its `price` as a rival."""
    now, use = s.now, s.uses[number]
    clock, is_summed, has_floor = use.clock, use.period > 1, s.resources[use.resource].has_floor
    amount, quadratic, capped = (sign if sign else 1) * use.amount, use.quadratic, use.capped
    first_cell, first_weight, priced = use.first_cell, use.first_weight, not now.undoing
    cost = over_ceiling = work = 0
    while done < end:
        index = slot_after(s.ticks, clock, done)
        until = min(end, s.ticks[clock + 2 * index + 2]) if is_summed else done + 1
        cell = first_cell + index
        before = s.excess[cell]
        after = before + amount * (until - done)
        if sign:
            s.excess[cell] = after
        if priced:
            old, new = max(before, 0), max(after, 0)
            cost += s.weights[first_weight + index] * (new - old) * (new + old if quadratic else 1)
        if capped:
            over_ceiling += max(after, s.rooms[cell]) - max(before, s.rooms[cell])
        if has_floor:
            over_ceiling += min(before, s.limits[cell].least) - min(after, s.limits[cell].least)
        done = until
        work += 2 + is_summed
    now.work += 8 + work
    if sign:
        now.cost += cost
        now.over_ceiling += over_ceiling
    else:
        s.rivals[number].price = cost + now.penalty * over_ceiling


@kernel
def carry_option(s: Search, option: int, done: int, end: int, sign: int) -> None:
    """`carry` for a member of a team, with its bands."""
    carry(s, option, done, end, sign)
    for band in range(s.rivals[option].first_band, s.rivals[option].end_band):
        carry(s, band, done, end, sign)
        s.rivals[option].price += s.rivals[band].price


@kernel
def lay_team(s: Search, number: int, on_trial: bool, sign: int) -> None:
    task = s.tasks[number]
    mode = s.modes[task.new_mode if on_trial else task.mode]
    done = count_before(s.ticks, mode.time, task.new_start if on_trial else task.start)
    for k in range(task.first_assignment, task.end_assignment):
        option = s.assignments[k].new_use if on_trial else s.assignments[k].use
        carry_option(s, option, done, done + mode.duration, sign)


@kernel
def lay(s: Search, number: int, on_trial: bool, sign: int) -> None:
    """Adds all of a task's load, at its current place or at the one on trial."""
    task = s.tasks[number]
    mode, start = (task.new_mode, task.new_start) if on_trial else (task.mode, task.start)
    done = count_before(s.ticks, s.modes[mode].time, start)
    if task.plain:
        add_plain(s, mode, done, done + s.modes[mode].duration, sign)
        return
    for k in range(s.modes[mode].first_use, s.modes[mode].end_use):
        carry(s, k, done + s.uses[k].first, done + s.uses[k].end, sign)
    lay_team(s, number, on_trial, sign)


@kernel
def slide(s: Search, number: int, old: int, new: int, length: int) -> None:
    """Moves `length` worked slots of a use. Those that both places cover do not change."""
    changing = min(abs(new - old), length)
    kept = length - changing
    old, new = (old, new + kept) if old < new else (old + kept, new)
    carry(s, number, old, old + changing, -1)
    carry(s, number, new, new + changing, 1)


@kernel
def slide_mode(s: Search, mode_number: int, old_start: int, new_start: int) -> None:
    mode = s.modes[mode_number]
    old, new = count_before(s.ticks, mode.time, old_start), count_before(s.ticks, mode.time, new_start)
    for k in range(mode.first_use, mode.end_use):
        use = s.uses[k]
        slide(s, k, old + use.first, new + use.first, use.end - use.first)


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
def respend(s: Search, old: int, new: int, sign: int) -> None:
    """What lies past a budget counts like load past a ceiling."""
    count = s.now.budget_count
    for budget in range(count):
        before = s.overspent[budget]
        s.overspent[budget] += sign * (s.spends[new * count + budget] - s.spends[old * count + budget])
        s.now.over_ceiling += max(0, s.overspent[budget]) - max(0, before)


@kernel
def move_loads(s: Search, sign: int) -> None:
    for k in range(s.now.moved_count):
        task = s.tasks[s.moved[k]]
        if task.mode != task.new_mode:
            respend(s, task.mode, task.new_mode, sign)
        if not task.plain:
            move_load(s, s.moved[k], sign)
            continue
        old, new = s.modes[task.mode], s.modes[task.new_mode]
        old_begin, new_begin = (
            count_before(s.ticks, old.time, task.start),
            count_before(s.ticks, new.time, task.new_start),
        )
        old_end, new_end = old_begin + old.duration, new_begin + new.duration
        if task.mode == task.new_mode:
            if old_begin <= new_begin < old_end:
                old_end, new_begin = new_begin, old_end
            elif new_begin < old_begin < new_end:
                new_end, old_begin = old_begin, new_end
        add_plain(s, task.mode, old_begin, old_end, -sign)
        add_plain(s, task.new_mode, new_begin, new_end, sign)
