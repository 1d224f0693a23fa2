"""Where a task fits: the first such start, or on the way `back` the last."""

from overload_sched.compiled.jit import kernel
from overload_sched.compiled.network import OneWay
from overload_sched.compiled.timing import advance, count_before, end_of, slot_after
from overload_sched.lists.layout import NONE, WORST, Lists

_KEPT, _SNUG = 600, 300  # bonuses, in taste, for the one who had the seat, and for one who has just been busy


@kernel
def fit_plain(s: Lists, number: int, start: int, back: bool) -> int:
    """Looks at the far end first, so that a clash rules out many starts. NONE if it fits nowhere."""
    way = s.ways[s.tasks[number].way]
    duration, last, k, clear = way.duration, s.now.span - way.duration, way.first_use, 0
    looked = 0
    while clear < way.end_use - way.first_use:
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
        k = k + 1 if k + 1 < way.end_use else way.first_use
    s.now.work += looked
    return start


@kernel
def take_plain(s: Lists, number: int, start: int) -> None:
    way = s.ways[s.tasks[number].way]
    for k in range(way.first_use, way.end_use):
        amount = s.uses[k].amount
        for index in range(s.uses[k].first_cell + start, s.uses[k].first_cell + start + way.duration):
            s.free[index] -= amount
    s.now.work += way.duration * (way.end_use - way.first_use)


@kernel
def visit(s: Lists, number: int, way: OneWay, done: int, sign: int, back: bool) -> int:
    """Takes a use's capacity from the worked slot `done` on, or with a `sign` of -1 gives it back.

    With a `sign` of 0 it only looks, and returns `done` or else the nearest worked slot from which it might fit.
    """
    use, time, nearest = s.uses[number], way.time, done
    length = min(use.end, way.duration)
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
    way = s.ways[task.way]
    done = count_before(s.ticks, way.time, task.start)
    for k in range(way.first_use, way.end_use):
        visit(s, k, way, done, sign, False)
    for k in range(task.first_seat, task.end_seat):
        visit(s, s.seats[k].use, way, done, sign, False)


@kernel
def appeal(s: Lists, number: int, option: int, edge: int) -> int:
    """How little an option is wanted for the task. `edge` is the slot next to it on the side that is packed."""
    task, use = s.tasks[number], s.uses[option]
    value = use.taste
    for k in range(task.first_seat, task.end_seat):
        value -= _KEPT * (s.seats[k].use == option)
    if 0 <= edge < s.now.span and use.period == 1:
        value -= _SNUG * ((s.free[use.first_cell + edge] - use.amount) & use.guards != use.guards)
    return value


@kernel
def fit_team(s: Lists, number: int, start: int, back: bool) -> int:
    """Fills the seats at this start and returns its worked slot, or else the nearest at which one more is free."""
    task = s.tasks[number]
    way, side = s.ways[task.way], -1 if back else 1
    done, edge = count_before(s.ticks, way.time, start), end_of(s.ticks, way, start) if back else start - 1
    looked = NONE
    for k in range(task.first_seat, task.end_seat):
        seat, least, soonest = s.seats[k], WORST, WORST
        for option in range(seat.first_option, seat.end_option):
            use = s.uses[option]
            if looked != seat.first_option and (use.opens == WORST or side * (use.opens - done) <= 0):
                use.opens = visit(s, option, way, done, 0, back)
            if use.opens != done:
                soonest = min(soonest, side * (use.opens - done))
                continue
            seated = False
            for earlier in range(task.first_seat, k):
                seated |= s.uses[s.seats[earlier].new_use].pool == use.pool
            if not seated and appeal(s, number, option, edge) < least:
                seat.new_use, least = option, appeal(s, number, option, edge)
        looked = seat.first_option
        s.now.work += 3 * (seat.end_option - seat.first_option)
        if least == WORST:
            return done + side * (1 if soonest == WORST else soonest)
    for k in range(task.first_seat, task.end_seat):
        s.seats[k].use = s.seats[k].new_use
    return done


@kernel
def fit(s: Lists, number: int, start: int, back: bool) -> int:
    """From an allowed start. NONE if it fits nowhere."""
    task = s.tasks[number]
    way = s.ways[task.way]
    if task.first_seat < task.end_seat:
        for option in range(s.seats[task.first_seat].first_option, s.seats[task.end_seat - 1].end_option):
            s.uses[option].opens = WORST
    while start >= 0 and end_of(s.ticks, way, start) <= s.now.span:
        done = nearest = count_before(s.ticks, way.time, start)
        k = way.first_use
        while k < way.end_use and nearest == done:
            nearest = visit(s, k, way, done, 0, back)
            if nearest == done:
                if task.twice:
                    visit(s, k, way, done, 1, back)
                k += 1
        if nearest == done and task.first_seat < task.end_seat:
            nearest = fit_team(s, number, start, back)
        for taken in range(way.first_use, k * task.twice):
            visit(s, taken, way, done, -1, back)
        if nearest == done:
            return start
        start = slot_after(s.ticks, way.time, nearest)
        start = advance(s.ticks, way.grid, start + 1, -1) if back else advance(s.ticks, way.grid, start, 0)
    return NONE
