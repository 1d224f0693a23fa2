"""Finding tasks that are near in time: by where they start, and among the users of a resource."""

from overload_sched.engines.annealing.kernels.chance import below, step
from overload_sched.engines.annealing.layout import NONE, Search
from overload_sched.engines.compiled.jit import kernel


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
    """Moves these uses to their places among their resources' users."""
    for number in range(first_use, end_use):
        use = s.rivals[number]
        resource, position = s.resources[s.uses[number].resource], use.position
        side = 1 if moment > use.moment else -1
        while resource.first_user <= position + side < resource.end_user:
            other = s.users[position + side]
            if side * (moment - s.rivals[other].moment) <= 0:
                break
            s.users[position], s.rivals[other].position = other, position
            position += side
        s.now.work += 4 + 3 * abs(position - use.position)
        s.users[position], use.position, use.moment = number, position, moment


@kernel
def rival(s: Search, number: int) -> int:
    """A random task that needs one of this one's resources at about the same time, or NONE."""
    task = s.tasks[number]
    mode = s.modes[task.mode]
    count = mode.end_use - mode.first_use + task.end_assignment - task.first_assignment
    if count == 0:
        return NONE
    k = mode.first_use + below(s, count)
    use = k if k < mode.end_use else s.assignments[task.first_assignment + k - mode.end_use].use
    resource = s.resources[s.uses[use].resource]
    for _ in range(6):
        s.now.work += 12
        position = s.rivals[use].position + step(s, 10 if k < mode.end_use else 24)
        if resource.first_user <= position < resource.end_user:
            found = s.users[position]
            other = s.tasks[s.uses[found].task]
            in_use = s.modes[other.mode].first_use <= found < s.modes[other.mode].end_use
            for assignment in range(other.first_assignment, other.end_assignment):
                in_use |= s.assignments[assignment].use == found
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
