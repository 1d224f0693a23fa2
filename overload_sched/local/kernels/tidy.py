"""Moves each task as early as it can go, or as near to its planned start, at no extra cost."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.moves import shift
from overload_sched.local.kernels.trial import attempt
from overload_sched.local.layout import HARD, Search

_MOST_WORK = 10_000_000  # on one task, so that the kernel returns to look at the clock


@kernel
def settle(s: Search, number: int) -> None:
    task = s.tasks[number]
    first, last = task.earliest, min(task.latest, task.latest_end - task.duration)
    for k in range(task.first_in, task.end_in):
        arc = s.arcs[k]
        if arc.cost == HARD and arc.other != number:
            point = s.tasks[arc.other].start + arc.from_end * s.tasks[arc.other].duration + arc.lag
            first = max(first, point - arc.to_end * task.duration)
    for k in range(task.first_out, task.end_out):
        arc = s.arcs[k]
        if arc.cost == HARD and arc.other != number:
            point = s.tasks[arc.other].start + arc.to_end * s.tasks[arc.other].duration - arc.lag
            last = min(last, point - arc.from_end * task.duration)
    goal = max(first, min(last, task.goal))
    away = abs(task.start - goal)
    stride = 1 + away // s.now.samples  # a very long window is sampled
    distance, give_up = 0, s.now.work + _MOST_WORK
    while distance < away and s.now.work < give_up:
        for side in range(2):
            start = goal + (2 * side - 1) * distance
            if first <= start <= last and (side or distance) and shift(s, number, start):
                s.now.pending_count = 0
                if attempt(s, 0.0):
                    return
        distance += stride


@kernel
def tidy(s: Search) -> None:
    """Settles the tasks in `order`, from `cursor` on."""
    now = s.now
    while now.cursor < now.task_count and now.work < now.work_limit:
        settle(s, s.order[now.cursor])
        now.cursor += 1
        now.work += 20
