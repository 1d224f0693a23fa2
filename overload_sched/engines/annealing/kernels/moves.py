"""Proposing moves. Each places a task or two. Distances count the starts that a task is allowed."""

from overload_sched.engines.annealing.kernels.chance import below, step
from overload_sched.engines.annealing.kernels.defects import defective_slot
from overload_sched.engines.annealing.kernels.links import PLACED, place
from overload_sched.engines.annealing.kernels.neighbours import any_task, rival, task_near, task_starting
from overload_sched.engines.annealing.layout import (
    ABUT,
    CHAIN,
    FILL,
    HOME,
    JUMP,
    NONE,
    NUDGE,
    SWAP_NEAR,
    SWAP_NEXT,
    Search,
)
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import advance, count_before, first_start, last_start


@kernel
def shift(s: Search, number: int, start: int) -> bool:
    """To the first allowed start from `start` on."""
    task = s.tasks[number]
    start = advance(s.ticks, s.modes[task.mode].grid, start, 0)
    return start != task.start and place(s, number, start, task.mode, PLACED)


@kernel
def nudge(s: Search, number: int, by: int) -> bool:
    task = s.tasks[number]
    return shift(s, number, advance(s.ticks, s.modes[task.mode].grid, task.start, by))


@kernel
def ending_by(s: Search, number: int, end: int) -> int:
    return last_start(s.ticks, s.modes[s.tasks[number].mode], end, end)


@kernel
def follows(s: Search, one: int, other: int) -> bool:
    """Whether the other starts as soon as it can after the one has ended."""
    grid = s.modes[s.tasks[other].mode].grid
    return count_before(s.ticks, grid, s.tasks[one].end) == count_before(s.ticks, grid, s.tasks[other].start)


@kernel
def swap(s: Search, one: int, other: int) -> bool:
    """Each takes the other's start or end. Tasks that run one after the other change their order."""
    if other == NONE or one == other or s.modes[s.tasks[other].mode].skipped:
        return False
    a, b = s.tasks[one], s.tasks[other]
    a_by_end, b_by_end = below(s, 2) == 1, below(s, 2) == 1
    if follows(s, one, other):
        a_by_end, b_by_end = True, False
    elif follows(s, other, one):
        a_by_end, b_by_end = False, True
    a_start = ending_by(s, one, b.end) if a_by_end else b.start
    b_start = ending_by(s, other, a.end) if b_by_end else a.start
    return shift(s, one, a_start) and shift(s, other, b_start)


@kernel
def abut(s: Search, number: int) -> bool:
    """Puts a task right after a rival or right before it. On a fine grid few other starts are worth trying."""
    other = rival(s, number)
    if other == NONE:
        return False
    return shift(s, number, s.tasks[other].end if below(s, 2) else ending_by(s, number, s.tasks[other].start))


@kernel
def change_mode(s: Search, number: int) -> bool:
    task = s.tasks[number]
    chosen = task.first_mode + below(s, task.end_mode - task.first_mode)
    mode = s.modes[chosen]
    if s.modes[task.mode].skipped:
        start = task.earliest + below(s, max(1, task.latest - task.earliest + 1))
    else:
        start = last_start(s.ticks, mode, task.end, task.end) if below(s, 2) else task.start
    start = last_start(s.ticks, mode, min(start, task.latest), task.latest_end)
    start = max(start, first_start(s.ticks, mode, task.earliest, 0))
    return chosen != task.mode and place(s, number, start, chosen, PLACED)


@kernel
def is_assigned(s: Search, number: int, end_assignment: int, option: int) -> bool:
    """Whether the option's resource has an assignment before `end_assignment` in the task's trial team."""
    assigned = False
    for k in range(s.tasks[number].first_assignment, end_assignment):
        assigned |= s.uses[s.assignments[k].new_use].resource == s.uses[option].resource
    return assigned


@kernel
def change_assignment(s: Search, number: int) -> bool:
    task = s.tasks[number]
    assignment = s.assignments[task.first_assignment + below(s, task.end_assignment - task.first_assignment)]
    option = assignment.first_option + below(s, assignment.end_option - assignment.first_option)
    if is_assigned(s, number, task.end_assignment, option) or not place(s, number, task.start, task.mode, PLACED):
        return False
    assignment.new_use = option
    return True


@kernel
def send_home(s: Search, number: int) -> bool:
    """Back to its planned start, and now and then with the team that is named first."""
    task = s.tasks[number]
    mode = task.first_mode if s.modes[task.mode].skipped else task.mode
    start = max(task.earliest, last_start(s.ticks, s.modes[mode], min(task.goal, task.latest), task.latest_end))
    start = first_start(s.ticks, s.modes[mode], start, 0)
    recalled = task.first_assignment < task.end_assignment and below(s, 2) == 0
    if (start == task.start and mode == task.mode and not recalled) or not place(s, number, start, mode, PLACED):
        return False
    for k in range(task.first_assignment, task.end_assignment if recalled else 0):
        s.assignments[k].new_use = s.assignments[k].usual
    return True


@kernel
def shift_chain(s: Search, number: int, by: int) -> bool:
    """Shifts a task together with some of those that follow it without a gap."""
    while nudge(s, number, by):
        task = s.tasks[number]
        number = task_starting(s, advance(s.ticks, s.modes[task.mode].grid, task.end, 0))
        if number == NONE or s.tasks[number].pushed or below(s, 2):
            return True
    return False


@kernel
def propose(s: Search, kind: int) -> bool:
    now = s.now
    slot = defective_slot(s) if now.focused else NONE
    number = any_task(s) if slot == NONE or kind == FILL else task_starting(s, slot + 1 - below(s, now.longest + 2))
    if number == NONE:
        return False
    task = s.tasks[number]
    mode = s.modes[task.mode]
    if kind == HOME:
        return send_home(s, number)
    if task.end_mode - task.first_mode > 1 and (mode.skipped or below(s, 4) == 0):
        return change_mode(s, number)
    if task.first_assignment < task.end_assignment and below(s, 4) == 0:
        return change_assignment(s, number)
    if kind == NUDGE:
        return nudge(s, number, step(s, mode.reach))
    if kind == JUMP:
        return shift(s, number, task.earliest + below(s, task.latest - task.earliest + 1))
    if kind == FILL:
        return shift(s, number, slot - below(s, task.end - task.start))
    if kind == CHAIN:
        return shift_chain(s, number, step(s, 3))
    if kind == ABUT:
        return abut(s, number)
    if kind == SWAP_NEXT:
        other = task_starting(s, advance(s.ticks, mode.grid, task.end, 0))
    else:
        other = task_near(s, number) if kind == SWAP_NEAR else any_task(s)
    return swap(s, number, other)
