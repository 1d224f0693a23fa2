"""The serial scheme: tasks are placed in order of their keys, each as early as it fits, or going `back` as late."""

from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import earliest_point, end_of, first_start, last_start, latest_point
from overload_sched.engines.lists.kernels.fitting import fit, fit_plain, take, take_plain
from overload_sched.engines.lists.kernels.spending import below, change_mode, excess_with, thrift
from overload_sched.engines.lists.layout import LOADED, MISFIT, NONE, UNPLACED, WORST, Lists


@kernel
def sort_by_key(s: Lists) -> None:
    """Into buckets, and then by insertion, so that the time does not depend on the range of the keys."""
    count, low, high, shift = s.now.task_count, s.tasks[0].key, s.tasks[0].key, 0
    for number in range(count):
        low, high = min(low, s.tasks[number].key), max(high, s.tasks[number].key)
    while (high - low) >> shift >= 4 * count:
        shift += 1
    for k in range(((high - low) >> shift) + 2):
        s.buckets[k] = 0
    for number in range(count):
        s.buckets[((s.tasks[number].key - low) >> shift) + 1] += 1
    total = 0
    for k in range(((high - low) >> shift) + 1):
        s.buckets[k] = total = total + s.buckets[k]
    for number in range(count):
        bucket = (s.tasks[number].key - low) >> shift
        s.order[s.buckets[bucket]] = number
        s.buckets[bucket] += 1
    for k in range(1, count):
        number = s.order[k]
        while k and s.tasks[s.order[k - 1]].key > s.tasks[number].key:
            s.order[k] = s.order[k - 1]
            k -= 1
        s.order[k] = number
    s.now.work += 8 * count


@kernel
def reach(s: Lists, number: int, back: bool) -> int:
    """How far a plain task's far end would lie, in the direction of the pass."""
    task = s.tasks[number]
    mode = s.modes[task.mode]
    if back:
        start = fit_plain(s, number, last_start(s.ticks, mode, task.start_limit, task.end_limit), True)
        return WORST if start < task.earliest else -start
    start = fit_plain(s, number, first_start(s.ticks, mode, task.start_limit, task.end_limit), False)
    return WORST if start == NONE else start + mode.duration


@kernel
def reconsider(s: Lists, number: int, back: bool) -> None:
    """Takes another mode if the budgets allow it and it ends sooner, or as soon and spends less."""
    task = s.tasks[number]
    old, new = task.mode, task.first_mode + below(s, task.end_mode - task.first_mode - 1)
    new += new >= old
    if excess_with(s, old, new) <= excess_with(s, old, old):
        was, task.mode = reach(s, number, back), new
        gain, task.mode = was - reach(s, number, back), old
        if gain > 0 or (gain == 0 and thrift(s, old, new) > 0):
            change_mode(s, number, new)
    s.now.work += 20


@kernel
def place(s: Lists, number: int, back: bool) -> None:
    """Places a task within its limits."""
    now, task = s.now, s.tasks[number]
    if now.choosy and task.plain and task.end_mode - task.first_mode > 1 and below(s, 100) < now.choosy:
        reconsider(s, number, back)
    mode = s.modes[task.mode]
    if back:
        limit = last_start(s.ticks, mode, task.start_limit, task.end_limit)
    else:
        limit = first_start(s.ticks, mode, task.start_limit, task.end_limit)
    start = fit_plain(s, number, limit, back) if task.plain else fit(s, number, limit, back)
    task.start = limit if start == NONE else start
    task.end = end_of(s.ticks, mode, task.start)
    if start != NONE:
        if task.plain:
            take_plain(s, number, start)
        else:
            take(s, number, 1)
        now.dirty = max(now.dirty, task.end)
    task.placed = MISFIT if start == NONE else LOADED
    now.misfits += start == NONE
    now.overrun = max(now.overrun, max(task.start - task.latest, task.end - task.latest_end))
    now.finish = max(now.finish, task.end)


@kernel
def hand_on(s: Lists, number: int, arc_number: int, back: bool) -> bool:
    """Limits the task at the far end of a link. True if the place that it has breaks the link."""
    task, arc = s.tasks[number], s.arcs[arc_number]
    other = s.tasks[arc.other]
    if back:
        point = latest_point(s.ticks, arc, task.start, task.end)
        if arc.from_end:
            other.end_limit = min(other.end_limit, point)
            return other.end > point
        other.start_limit = min(other.start_limit, point)
        return other.start > point
    point = earliest_point(s.ticks, arc, task.start, task.end)
    if arc.to_end:
        other.end_limit = max(other.end_limit, point)
        return other.end < point
    other.start_limit = max(other.start_limit, point)
    return other.start < point


@kernel
def lift_broken(s: Lists, number: int, back: bool, may_lift: bool) -> None:
    """Takes out each placed task whose link with this one is broken."""
    now, task = s.now, s.tasks[number]
    first, end = (task.first_in, task.end_in) if back else (task.first_out, task.end_out)
    for k in range(first, end):
        other = s.tasks[s.arcs[k].other]
        if hand_on(s, number, k, back) and other.placed != UNPLACED:
            if may_lift and other.placed == LOADED:
                take(s, s.arcs[k].other, -1)
                other.placed, s.pushed[now.pushed_count] = UNPLACED, s.arcs[k].other
                now.pushed_count += 1
            else:
                now.misfits += 1
    now.work += 12 + 2 * (end - first)


@kernel
def bulldoze(s: Lists, number: int, back: bool) -> None:
    """A maximum lag pulls placed tasks after this one, and they push others in turn (Smith and Pyle, 2004)."""
    now, patience = s.now, s.tasks[number].patience * (not s.now.misfits)
    lift_broken(s, number, back, patience > 0)
    while now.pushed_count:
        position = below(s, now.pushed_count)
        now.pushed_count, patience = now.pushed_count - 1, patience - 1
        number, s.pushed[position] = s.pushed[position], s.pushed[now.pushed_count]
        place(s, number, back)
        lift_broken(s, number, back, patience > 0 and not now.stop)


@kernel
def clear(s: Lists, back: bool, finish: int, slack: int) -> None:
    now = s.now
    for number in range(now.word_count):
        word = s.words[number]
        extra, periods = word.extra, min(word.periods, now.dirty // word.period + 1)
        for index in range(word.first_cell, word.first_cell + periods):
            s.free[index] = s.capacity[index] + extra
        now.work += periods // 2
    for number in range(now.task_count):
        task = s.tasks[number]
        task.waiting, task.passed, task.placed = task.follows if back else task.leads, 0, UNPLACED
        task.start_limit = task.latest + slack if back else task.earliest
        task.end_limit = min(now.span, min(finish, task.latest_end + slack)) if back else 0
    now.dirty = now.finish = now.overrun = now.misfits = 0


@kernel
def place_all(s: Lists, back: bool, finish: int, slack: int) -> None:
    """Going back, all ends by `finish` and windows are `slack` longer. Going forward, `overrun` is how much longer."""
    now = s.now
    sort_by_key(s)
    clear(s, back, finish, slack)
    for position in range(now.task_count):
        s.ready[0], s.tasks[s.order[position]].passed = s.order[position], 1
        ready = int(not s.tasks[s.order[position]].waiting and not now.stop)
        while ready:
            ready -= 1
            number, task = s.ready[ready], s.tasks[s.ready[ready]]
            place(s, number, back)
            for k in range(task.first_in if back else task.first_out, task.end_in if back else task.end_out):
                if not s.arcs[k].tied:
                    hand_on(s, number, k, back)
                    other = s.tasks[s.arcs[k].other]
                    other.waiting -= 1
                    s.ready[ready] = s.arcs[k].other
                    ready += (other.waiting == 0) & (other.passed == 1)
            now.work += 12 + 2 * (task.end_out - task.first_out)
            if now.has_cycles:
                bulldoze(s, number, back)
    now.overrun += now.misfits * (1 + now.span // 16) + min(now.span, excess_with(s, 0, 0))
