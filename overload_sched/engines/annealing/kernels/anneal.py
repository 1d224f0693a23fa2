"""Simulated annealing, kicks with a short anneal after each, and loading the schedule that they start from."""

from overload_sched.engines.annealing.kernels.chance import below, heat
from overload_sched.engines.annealing.kernels.defects import list_period
from overload_sched.engines.annealing.kernels.links import ALL, PLACED, first_free, push_links
from overload_sched.engines.annealing.kernels.moves import propose
from overload_sched.engines.annealing.kernels.peaks import pay_for_peaks, try_level
from overload_sched.engines.annealing.kernels.trees import try_trees
from overload_sched.engines.annealing.kernels.trial import attempt, breach, impose, remember_if_best, withdraw
from overload_sched.engines.annealing.layout import ABUT, HOME, MENU, TREES, UNBOUNDED, USUALLY_MOVED, Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import end_of, last_start


@kernel
def follow_links(s: Search) -> bool:
    """One pass that delays each trial place until its hard links hold, as far as its window lets it."""
    delayed = False
    for position in range(s.now.task_count):
        task = s.tasks[s.order[position]]
        mode = s.modes[task.new_mode]
        start = max(task.new_start, first_free(s, s.order[position], ALL))
        start = 0 if mode.skipped else last_start(s.ticks, mode, min(start, task.latest), task.latest_end)
        delayed |= start != task.new_start
        task.new_start, task.new_end = start, end_of(s.ticks, mode, start)
    return delayed


@kernel
def load(s: Search) -> None:
    """Makes every task's trial place its current one, and that schedule the best so far."""
    now = s.now
    for number in range(now.task_count):
        task = s.tasks[number]
        s.moved[number], task.pushed = number, PLACED
        task.new_end = end_of(s.ticks, s.modes[task.new_mode], task.new_start)
    for _ in range(20):
        if not follow_links(s):
            break
    now.moved_count = now.task_count
    now.least_breach = UNBOUNDED
    impose(s)
    pay_for_peaks(s)
    now.least_breach, now.best_cost = breach(s), now.cost
    for resource in range(now.resource_count if now.focused else 0):
        for index in range(s.resources[resource].periods):
            list_period(s, resource, index)


@kernel
def end_epoch(s: Search) -> None:
    """Cools, and steers the penalty so that the search keeps crossing the edge of what is allowed."""
    now = s.now
    now.epoch_end += now.epoch_work
    now.temperature *= now.cooling
    now.penalty = min(now.most_penalty, max(now.least_penalty, now.penalty * (1.01 if breach(s) else 0.96)))


@kernel
def try_move(s: Search, kind: int, allowance: float) -> bool:
    """A move that may push twice as many tasks is half as likely, so that long chains take a fair share of time."""
    now = s.now
    now.work += 20
    if now.by_rivals:
        now.most_moved = max(USUALLY_MOVED, USUALLY_MOVED * now.task_count // (1 + below(s, now.task_count)))
        now.most_moved = min(now.most_moved, now.task_count + USUALLY_MOVED)
        now.pulling = now.has_plan and below(s, 4) < (3 if kind == HOME else 1)
        now.work += 20
    if kind == TREES:
        return try_trees(s, allowance)
    if propose(s, kind) and push_links(s):
        return attempt(s, allowance)
    withdraw(s)
    return False


@kernel
def goes_on(s: Search) -> bool:
    now = s.now
    return now.work < now.work_limit and not now.stop and (now.least_breach > 0 or now.best_cost > now.target)


@kernel
def anneal(s: Search) -> None:
    now = s.now
    while goes_on(s):
        allowance = heat(s)
        try_move(s, s.menu[below(s, MENU)], allowance)
        if now.has_peaks and now.work >= now.level_due:
            try_level(s, heat(s))
            remember_if_best(s)
        if now.work >= now.epoch_end:
            end_epoch(s)


@kernel
def return_to_best(s: Search) -> None:
    now = s.now
    for k in range(now.changed_count):
        task = s.tasks[s.changed[k]]
        s.moved[k], task.pushed = s.changed[k], PLACED
        task.new_start, task.new_mode = task.best_start, task.best_mode
        task.new_end = end_of(s.ticks, s.modes[task.best_mode], task.best_start)
        for j in range(task.first_assignment, task.end_assignment):
            s.assignments[j].new_use = s.assignments[j].best_use
    now.moved_count = now.changed_count
    impose(s)


@kernel
def kick(s: Search) -> None:
    """Episodes: forces one task to move and holds it, lets those around make room, and goes back unless that pays.

    The best schedule must have been loaded since the last `anneal`, which may have moved the levels of the peaks.
    """
    now = s.now
    while goes_on(s):
        if try_move(s, HOME if now.has_plan and below(s, 8) else ABUT, 1e300) and now.changed_count:
            kicked = s.tasks[s.changed[0]]
            kicked.held = now.episode = 1
            for _ in range(now.samples):
                try_move(s, s.menu[below(s, MENU)], heat(s))
                if not now.changed_count:
                    break
            kicked.held = now.episode = 0
            return_to_best(s)
