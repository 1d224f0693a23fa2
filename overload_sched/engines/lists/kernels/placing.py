"""The serial scheme: tasks are placed in order of their keys, each as early as it fits, or going `back` as late."""

from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import earliest_point, end_of, first_start, last_start, latest_point
from overload_sched.engines.lists.kernels.fitting import fit, fit_plain, take, take_plain
from overload_sched.engines.lists.layout import NONE, Lists

_MOST_ROUNDS = 60  # of pushing a cycle round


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
def place(s: Lists, number: int, back: bool) -> bool:
    """Places a task within its limits. If it fits nowhere it stands there without its load, and the answer is no."""
    task = s.tasks[number]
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
        s.now.dirty = max(s.now.dirty, task.end)
    return start != NONE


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
def place_ring(s: Lists, head: int, back: bool) -> bool:
    """Places tasks that are tied by a cycle, and again from tighter limits for as long as one of its links breaks."""
    for round_ in range(_MOST_ROUNDS):
        number, broken, fits, placed = head, False, True, 0
        while fits and not (placed and number == head):
            task = s.tasks[number]
            fits, task.passed = place(s, number, back), 2 + round_
            for k in range(task.first_in if back else task.first_out, task.end_in if back else task.end_out):
                if s.arcs[k].tied and hand_on(s, number, k, back):
                    broken |= s.tasks[s.arcs[k].other].passed == 2 + round_
            number, placed = task.next_tied, placed + 1
        if not (fits and broken) or round_ == _MOST_ROUNDS - 1:
            return fits and not broken
        for _ in range(placed):
            take(s, number, -1)
            number = s.tasks[number].next_tied
    return False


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
        task.waiting, task.passed = task.follows if back else task.leads, 0
        task.start_limit = task.latest + slack if back else task.earliest
        task.end_limit = min(now.span, min(finish, task.latest_end + slack)) if back else 0
    now.dirty = now.finish = now.overrun = 0


@kernel
def place_all(s: Lists, back: bool, finish: int, slack: int) -> None:
    """Going back, all ends by `finish` and windows are `slack` longer. Going forward, `overrun` is how much longer."""
    now = s.now
    sort_by_key(s)
    clear(s, back, finish, slack)
    overrun = misfits = last_end = 0
    for position in range(now.task_count):
        head, ready = s.order[position], 0
        if s.tasks[head].head != head:
            continue
        s.tasks[head].passed = 1
        if not s.tasks[head].waiting:
            s.ready[0], ready = head, 1
        while ready:
            ready -= 1
            number = head = s.ready[ready]
            misfits += not (place(s, head, back) if s.tasks[head].next_tied == head else place_ring(s, head, back))
            while True:
                task = s.tasks[number]
                overrun = max(overrun, max(task.start - task.latest, task.end - task.latest_end))
                last_end = max(last_end, task.end)
                for k in range(task.first_in if back else task.first_out, task.end_in if back else task.end_out):
                    if not s.arcs[k].tied:
                        hand_on(s, number, k, back)
                        other = s.tasks[s.tasks[s.arcs[k].other].head]
                        other.waiting -= 1
                        s.ready[ready] = other.head
                        ready += (other.waiting == 0) & (other.passed == 1)
                now.work += 12 + 2 * (task.end_out - task.first_out)
                number = task.next_tied
                if number == head:
                    break
    now.finish, now.overrun = last_end, overrun + misfits * (1 + now.span // 16)
