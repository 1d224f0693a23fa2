"""Moves each task as near to its goal as it can go at no extra cost."""

from overload_sched.engines.annealing.kernels.links import PLACED, UNTIED, first_free, last_free, place, push_links
from overload_sched.engines.annealing.kernels.moves import is_assigned, shift
from overload_sched.engines.annealing.kernels.trial import attempt, withdraw
from overload_sched.engines.annealing.layout import USUALLY_MOVED, Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import advance

_MOST_WORK = 10_000_000  # on one task, so that the kernel returns to look at the clock


@kernel
def settle(s: Search, number: int) -> None:
    """Tries the starts that are nearer to the goal, nearest first. Tasks that are tied to this one go with it."""
    now, task = s.now, s.tasks[number]
    grid = s.modes[task.mode].grid
    first, last = first_free(s, number, UNTIED), last_free(s, number, UNTIED)
    goal = max(first, min(last, task.goal))
    away = abs(task.start - goal)
    stride = 1 + away // now.samples  # a very long window is sampled
    left, right = advance(s.ticks, grid, goal, -1), advance(s.ticks, grid, goal, 0)
    give_up = now.work + _MOST_WORK
    while now.work < give_up and (left >= first or right <= last):
        leftwards = right > last or (left >= first and goal - left <= right - goal)
        start = left if leftwards else right
        if abs(start - goal) >= away:
            return
        if shift(s, number, start) and push_links(s) and attempt(s, 0.0):
            return
        withdraw(s)
        now.work += 10
        if leftwards:
            left = advance(s.ticks, grid, left - stride + 1, -1)
        else:
            right = advance(s.ticks, grid, right + stride, 0)


@kernel
def recall_team(s: Search, number: int) -> None:
    """Gives each assignment to the one who is named for it, if that costs nothing."""
    task = s.tasks[number]
    for k in range(task.first_assignment, task.end_assignment):
        for usual in range(task.first_assignment, task.end_assignment):
            assignment, option = s.assignments[k], s.assignments[usual].usual
            if assignment.first_option <= option < assignment.use and not is_assigned(
                s, number, task.end_assignment, option
            ):
                place(s, number, task.start, task.mode, PLACED)
                assignment.new_use, s.now.pending_count = option, 0
                attempt(s, 0.0)


@kernel
def tidy(s: Search) -> None:
    """Settles the tasks in `order`, from `cursor` on."""
    now = s.now
    now.most_moved, now.pulling = USUALLY_MOVED, 0
    while now.cursor < now.task_count and now.work < now.work_limit:
        if not s.modes[s.tasks[s.order[now.cursor]].mode].skipped:
            settle(s, s.order[now.cursor])
            recall_team(s, s.order[now.cursor])
        now.cursor += 1
        now.work += 20
