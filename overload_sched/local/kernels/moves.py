"""Proposing moves. Each places a task or two, and then pushes linked tasks out of their way."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.chance import below
from overload_sched.local.kernels.defects import defective_slot
from overload_sched.local.layout import (
    CHAIN,
    FILL,
    HARD,
    JUMP,
    MOST_MOVED,
    MOST_PUSHES,
    NONE,
    NUDGE,
    SWAP_NEAR,
    SWAP_NEXT,
    Search,
)

PLACED, LATER, EARLIER = 2, 1, -1  # the values of `pushed`


@kernel
def place(s: Search, number: int, start: int, way: int, pushed: int) -> bool:
    """Adds a task to the move on trial. False if it would leave its window, or the move has grown too large."""
    now, task = s.now, s.tasks[number]
    duration = s.ways[way].duration
    if start < task.earliest or start > task.latest or start + duration > task.latest_end:
        return False
    if now.moved_count == MOST_MOVED or now.pending_count == MOST_PUSHES:
        return False
    if not task.pushed:
        s.moved[now.moved_count] = number
        now.moved_count += 1
    task.new_start, task.new_duration, task.new_way, task.pushed = start, duration, way, pushed
    s.pending[now.pending_count] = number
    now.pending_count += 1
    return True


@kernel
def push(s: Search, number: int, start: int, direction: int) -> bool:
    task = s.tasks[number]
    return (task.pushed == 0 or task.pushed == direction) and place(s, number, start, task.way, direction)


@kernel
def push_links(s: Search) -> bool:
    """Restores the hard links of the placed tasks. While some link is broken anyway, links are only penalised."""
    now = s.now
    done = 0
    while done < now.pending_count and not now.broken_links:
        task = s.tasks[s.pending[done]]
        done += 1
        reshaped = task.new_way != task.way
        if task.new_start > task.start or reshaped:
            for k in range(task.first_out, task.end_out):
                arc = s.arcs[k]
                other = s.tasks[arc.other]
                start = task.new_start + arc.from_end * task.new_duration + arc.lag - arc.to_end * other.new_duration
                if start > other.new_start and arc.cost == HARD and not push(s, arc.other, start, LATER):
                    return False
            now.work += 2 * (task.end_out - task.first_out)
        if task.new_start < task.start or reshaped:
            for k in range(task.first_in, task.end_in):
                arc = s.arcs[k]
                other = s.tasks[arc.other]
                start = task.new_start + arc.to_end * task.new_duration - arc.lag - arc.from_end * other.new_duration
                if start < other.new_start and arc.cost == HARD and not push(s, arc.other, start, EARLIER):
                    return False
            now.work += 2 * (task.end_in - task.first_in)
    now.pending_count = 0
    return True


@kernel
def task_starting(s: Search, slot: int) -> int:
    """A random task that starts in the slot, or NONE."""
    if slot < 0 or slot > s.now.horizon:
        return NONE
    chosen, number, seen = NONE, s.starting[slot], 0
    while number != NONE and seen < 32:
        seen += 1
        if seen == 1 or below(s, seen) == 0:
            chosen = number
        number = s.tasks[number].next
    s.now.work += 2 + 3 * seen
    return chosen


@kernel
def any_task(s: Search) -> int:
    return s.movable[below(s, s.now.movable_count)]  # type: ignore[no-any-return]


@kernel
def shift(s: Search, number: int, start: int) -> bool:
    task = s.tasks[number]
    return start != task.start and place(s, number, start, task.way, PLACED)


@kernel
def swap(s: Search, one: int, other: int) -> bool:
    """Each takes the other's start or end. Tasks that run one after the other change their order."""
    if other == NONE or one == other:
        return False
    a, b = s.tasks[one], s.tasks[other]
    a_start, b_start = b.start, a.start
    longer = b.duration - a.duration
    if below(s, 2):
        a_start += longer
    if below(s, 2):
        b_start -= longer
    if a.start + a.duration == b.start:
        a_start, b_start = a.start + b.duration, a.start
    elif b.start + b.duration == a.start:
        a_start, b_start = b.start, b.start + a.duration
    return shift(s, one, a_start) and shift(s, other, b_start)


@kernel
def change_way(s: Search, number: int) -> bool:
    task = s.tasks[number]
    way = task.first_way + below(s, task.end_way - task.first_way)
    start = task.start + below(s, 2) * (task.duration - s.ways[way].duration)
    start = max(task.earliest, min(start, min(task.latest, task.latest_end - s.ways[way].duration)))
    return way != task.way and place(s, number, start, way, PLACED)


@kernel
def shift_chain(s: Search, number: int, by: int) -> bool:
    """Shifts a task together with some of those that follow it without a gap."""
    while shift(s, number, s.tasks[number].start + by):
        number = task_starting(s, s.tasks[number].start + s.tasks[number].duration)
        if number == NONE or s.tasks[number].pushed or below(s, 2):
            return True
    return False


@kernel
def step(s: Search, longest: int) -> int:
    """A random distance in either direction, more often a short one."""
    return (2 * below(s, 2) - 1) * (1 + below(s, 1 + below(s, longest)))


@kernel
def propose(s: Search, kind: int) -> bool:
    now = s.now
    slot = defective_slot(s) if now.focused else NONE
    number = any_task(s) if slot == NONE or kind == FILL else task_starting(s, slot + 1 - below(s, now.longest + 2))
    if number == NONE:
        return False
    task = s.tasks[number]
    if task.end_way - task.first_way > 1 and below(s, 4) == 0:
        return change_way(s, number)
    if kind == NUDGE:
        return shift(s, number, task.start + step(s, now.reach))
    if kind == JUMP:
        return shift(s, number, task.earliest + below(s, task.latest - task.earliest + 1))
    if kind == FILL:
        return shift(s, number, slot - below(s, task.duration))
    if kind == CHAIN:
        return shift_chain(s, number, step(s, 3))
    if kind == SWAP_NEXT:
        return swap(s, number, task_starting(s, task.start + task.duration))
    if kind == SWAP_NEAR:
        return swap(s, number, task_starting(s, task.start + below(s, 4 * now.reach + 1) - 2 * now.reach))
    return swap(s, number, any_task(s))
