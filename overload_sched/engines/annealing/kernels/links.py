"""Building a move: placing a task, and pushing or pulling linked tasks so that the hard links hold."""

from overload_sched.engines.annealing.layout import PUSHES, Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.network import HARD
from overload_sched.engines.compiled.timing import earliest_point, end_of, first_start, last_start, latest_point

# The values of `pushed`. A task that is OUT has no place for the moment.
PLACED, LATER, EARLIER, OUT = 2, 1, -1, 3

# Which links to heed.
ALL, UNTIED = 0, 1


@kernel
def place(s: Search, number: int, start: int, mode: int, pushed: int) -> bool:
    """Adds a task to the move on trial. False if it would leave its window, or the move has grown too large."""
    now, task = s.now, s.tasks[number]
    end = end_of(s.ticks, s.modes[mode], start)
    if s.modes[mode].skipped:
        start = end = 0
    elif start < max(task.earliest, now.first_slot) or start > task.latest or end > min(task.latest_end, now.end_slot):
        return False
    if now.moved_count == now.most_moved or now.pending_count == PUSHES * now.most_moved or task.held:
        return False
    if not task.pushed:
        s.moved[now.moved_count] = number
        now.moved_count += 1
    task.new_start, task.new_end, task.new_mode, task.pushed = start, end, mode, pushed
    s.pending[now.pending_count] = number
    now.pending_count += 1
    return True


@kernel
def first_free(s: Search, number: int, which: int) -> int:
    """The first start that the task's window and the trial places of those before it leave."""
    task = s.tasks[number]
    start, end = max(task.earliest, s.now.first_slot), 0
    for k in range(task.first_in, task.end_in):
        arc = s.arcs[k]
        other = s.tasks[arc.other]
        if arc.cost == HARD and other.pushed != OUT and not (which & arc.tied or s.modes[other.new_mode].skipped):
            point = earliest_point(s.ticks, arc, other.new_start, other.new_end)
            start, end = (start, max(end, point)) if arc.to_end else (max(start, point), end)
    return first_start(s.ticks, s.modes[task.new_mode], start, end)


@kernel
def last_free(s: Search, number: int, which: int) -> int:
    task = s.tasks[number]
    start, end = task.latest, min(task.latest_end, s.now.end_slot)
    for k in range(task.first_out, task.end_out):
        arc = s.arcs[k]
        other = s.tasks[arc.other]
        if arc.cost == HARD and other.pushed != OUT and not (which & arc.tied or s.modes[other.new_mode].skipped):
            point = latest_point(s.ticks, arc, other.new_start, other.new_end)
            start, end = (start, min(end, point)) if arc.from_end else (min(start, point), end)
    return last_start(s.ticks, s.modes[task.new_mode], start, end)


@kernel
def push(s: Search, number: int, start: int, direction: int) -> bool:
    """A task goes one way only. One that was placed goes on only where working times may push a cycle round."""
    task = s.tasks[number]
    goes_on = (
        task.pushed == PLACED and s.modes[task.new_mode].grid > 0 and direction * (task.new_start - task.start) > 0
    )
    return (task.pushed == 0 or task.pushed == direction or goes_on) and place(
        s, number, start, task.new_mode, direction
    )


@kernel
def pull(s: Search, number: int, direction: int) -> None:
    """Lets a task follow in this direction towards its goal, as far as its links allow."""
    task = s.tasks[number]
    mode = s.modes[task.new_mode]
    if direction * (task.goal - task.new_start) > 0 and not mode.skipped:
        if direction == LATER:
            start = min(last_free(s, number, UNTIED), last_start(s.ticks, mode, task.goal, task.latest_end))
        else:
            start = max(first_free(s, number, UNTIED), first_start(s.ticks, mode, task.goal, 0))
        s.now.work += 20
        if direction * (start - task.new_start) > 0:
            push(s, number, start, direction)


@kernel
def push_later(s: Search, number: int, moved_later: bool, moved_earlier: bool) -> bool:
    """Deals with those that follow a task."""
    task = s.tasks[number]
    for k in range(task.first_out, task.end_out):
        arc = s.arcs[k]
        other = s.tasks[arc.other]
        point = earliest_point(s.ticks, arc, task.new_start, task.new_end)
        if point <= (other.new_end if arc.to_end else other.new_start):
            if moved_earlier and s.now.pulling:
                pull(s, arc.other, EARLIER)
        elif moved_later and arc.cost == HARD and not s.modes[other.new_mode].skipped:
            start = first_start(s.ticks, s.modes[other.new_mode], 0 if arc.to_end else point, arc.to_end * point)
            if not push(s, arc.other, start, LATER):
                return False
    s.now.work += 2 * (task.end_out - task.first_out)
    return True


@kernel
def push_earlier(s: Search, number: int, moved_later: bool, moved_earlier: bool) -> bool:
    """Deals with those that lead to a task."""
    task = s.tasks[number]
    for k in range(task.first_in, task.end_in):
        arc = s.arcs[k]
        other = s.tasks[arc.other]
        point = latest_point(s.ticks, arc, task.new_start, task.new_end)
        if point >= (other.new_end if arc.from_end else other.new_start):
            if moved_later and s.now.pulling:
                pull(s, arc.other, LATER)
        elif moved_earlier and arc.cost == HARD and not s.modes[other.new_mode].skipped:
            start = last_start(s.ticks, s.modes[other.new_mode], point, point if arc.from_end else other.latest_end)
            if not push(s, arc.other, start, EARLIER):
                return False
    s.now.work += 2 * (task.end_in - task.first_in)
    return True


@kernel
def push_links(s: Search) -> bool:
    """Restores the hard links of the placed tasks. While some link is broken anyway, links are only penalised."""
    now = s.now
    done = 0
    while done < now.pending_count and not now.broken_links:
        number = s.pending[done]
        task = s.tasks[number]
        done += 1
        if s.modes[task.new_mode].skipped:
            continue
        reshaped = task.new_mode != task.mode
        later, earlier = task.new_start > task.start or reshaped, task.new_start < task.start or reshaped
        if (later or now.pulling) and not push_later(s, number, later, earlier):
            return False
        if (earlier or now.pulling) and not push_earlier(s, number, later, earlier):
            return False
    now.pending_count = 0
    return True
