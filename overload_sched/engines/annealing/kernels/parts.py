"""Several cores work on one schedule. Each claims the tasks within a stretch of time, and keeps them within it."""

from overload_sched.engines.annealing.kernels.links import PLACED
from overload_sched.engines.annealing.kernels.trial import impose
from overload_sched.engines.annealing.layout import Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.network import HARD
from overload_sched.engines.compiled.timing import earliest_point, end_of


@kernel
def catch_up(s: Search) -> None:
    """Takes over the common schedule."""
    now = s.now
    for number in range(now.task_count):
        task, place = s.tasks[number], s.places[number]
        differs = place.start != task.start or place.mode != task.mode
        for k in range(task.first_assignment, task.end_assignment):
            s.assignments[k].new_use = s.teams[k]
            differs |= s.teams[k] != s.assignments[k].use
        if differs:
            task.new_start, task.new_mode, task.pushed = place.start, place.mode, PLACED
            task.new_end = end_of(s.ticks, s.modes[place.mode], place.start)
            s.moved[now.moved_count] = number
            now.moved_count += 1
    now.work += 10 * now.task_count
    impose(s)


@kernel
def is_safe(s: Search, number: int) -> bool:
    """Whether its links to the tasks of other cores hold wherever each goes within its stretch."""
    now, task = s.now, s.tasks[number]
    for k in range(task.first_out, task.end_out):
        arc, place = s.arcs[k], s.places[s.arcs[k].other]
        is_theirs = place.owner and place.owner != now.owner and arc.cost == HARD
        if is_theirs and earliest_point(s.ticks, arc, now.end_slot, now.end_slot) > place.first_slot:
            return False
    for k in range(task.first_in, task.end_in):
        arc, place = s.arcs[k], s.places[s.arcs[k].other]
        is_theirs = place.owner and place.owner != now.owner and arc.cost == HARD
        if is_theirs and earliest_point(s.ticks, arc, place.end_slot, place.end_slot) > now.first_slot:
            return False
    return True


@kernel
def claim(s: Search) -> None:
    """Lists as movable the tasks in `first_slot … end_slot` that are free to claim, and holds all others."""
    now = s.now
    catch_up(s)
    now.movable_count = 0
    for number in range(now.task_count):
        task, place = s.tasks[number], s.places[number]
        is_within = s.modes[task.mode].skipped or (task.start >= now.first_slot and task.end <= now.end_slot)
        task.held = not (is_within and task.has_choice and not place.owner and is_safe(s, number))
        if not task.held:
            place.owner, place.first_slot, place.end_slot = now.owner, now.first_slot, now.end_slot
            s.movable[now.movable_count] = number
            now.movable_count += 1


@kernel
def release(s: Search) -> None:
    """Writes the claimed tasks back to the common schedule, and takes over the rest of it."""
    now = s.now
    now.movable_count, now.first_slot, now.end_slot = 0, 0, now.horizon
    for number in range(now.task_count):
        task, place = s.tasks[number], s.places[number]
        if not task.held:
            place.start, place.mode, place.owner = task.start, task.mode, 0
            for k in range(task.first_assignment, task.end_assignment):
                s.teams[k] = s.assignments[k].use
        task.held, s.movable[now.movable_count] = 0, number
        now.movable_count += task.has_choice
    catch_up(s)
