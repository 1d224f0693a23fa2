"""Finding tasks that are near in time: by where they start, and among the users of a resource."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.chance import below, step
from overload_sched.local.layout import NONE, Search


@kernel
def enlist(s: Search, number: int) -> None:
    task = s.tasks[number]
    stretch = task.start >> s.now.coarseness
    task.previous, task.next = NONE, s.starting[stretch]
    if task.next != NONE:
        s.tasks[task.next].previous = number
    s.starting[stretch] = number


@kernel
def delist(s: Search, number: int) -> None:
    task = s.tasks[number]
    if task.next != NONE:
        s.tasks[task.next].previous = task.previous
    if task.previous != NONE:
        s.tasks[task.previous].next = task.next
    else:
        s.starting[task.start >> s.now.coarseness] = task.next


@kernel
def task_starting(s: Search, slot: int) -> int:
    """A random task that starts in the slot's stretch, or NONE."""
    if slot < 0 or slot > s.now.horizon:
        return NONE
    chosen, number, seen = NONE, s.starting[slot >> s.now.coarseness], 0
    while number != NONE and seen < 32:
        seen += 1
        if seen == 1 or below(s, seen) == 0:
            chosen = number
        number = s.tasks[number].next
    s.now.work += 2 + 3 * seen
    return chosen


@kernel
def requeue(s: Search, first_use: int, end_use: int, moment: int) -> None:
    """Moves these uses to their places among their pools' users."""
    for number in range(first_use, end_use):
        use = s.uses[number]
        pool, position = s.pools[use.pool], use.position
        side = 1 if moment > use.moment else -1
        while pool.first_user <= position + side < pool.end_user:
            other = s.users[position + side]
            if side * (moment - s.uses[other].moment) <= 0:
                break
            s.users[position], s.uses[other].position = other, position
            position += side
        s.now.work += 4 + 3 * abs(position - use.position)
        s.users[position], use.position, use.moment = number, position, moment


@kernel
def rival(s: Search, number: int) -> int:
    """A random task that needs one of this one's resources at about the same time, or NONE."""
    task = s.tasks[number]
    way = s.ways[task.way]
    count = way.end_use - way.first_use + task.end_seat - task.first_seat
    if count == 0:
        return NONE
    k = way.first_use + below(s, count)
    use = s.uses[k if k < way.end_use else s.seats[task.first_seat + k - way.end_use].use]
    pool = s.pools[use.pool]
    for _ in range(6):
        s.now.work += 12
        position = use.position + step(s, 10 if k < way.end_use else 24)
        if pool.first_user <= position < pool.end_user:
            found = s.users[position]
            other = s.tasks[s.uses[found].task]
            in_use = s.ways[other.way].first_use <= found < s.ways[other.way].end_use
            for seat in range(other.first_seat, other.end_seat):
                in_use |= s.seats[seat].use == found
            if in_use:
                return s.uses[found].task
    return NONE


@kernel
def any_task(s: Search) -> int:
    """In an episode, a task that it has moved or a rival of one, or NONE."""
    now = s.now
    if not (now.episode and now.changed_count):
        return s.movable[below(s, now.movable_count)]
    number = s.changed[below(s, now.changed_count)]
    return rival(s, number) if below(s, 3) else number


@kernel
def task_near(s: Search, number: int) -> int:
    now = s.now
    if now.by_rivals:
        return rival(s, number)
    return task_starting(s, s.tasks[number].start + below(s, 4 * now.reach + 1) - 2 * now.reach)
