"""Simulated annealing, and loading the schedule that it starts from."""

from overload_sched.compiled.jit import kernel
from overload_sched.local.kernels.chance import below
from overload_sched.local.kernels.defects import list_cell
from overload_sched.local.kernels.moves import PLACED, propose, push_links
from overload_sched.local.kernels.rebuild import propose_rebuild
from overload_sched.local.kernels.trial import attempt, breach, withdraw
from overload_sched.local.layout import HARD, MENU, REBUILD, THRESHOLDS, UNBOUNDED, Search


@kernel
def follow_links(s: Search) -> bool:
    """One pass that delays each trial place until its hard links hold, as far as its window lets it."""
    delayed = False
    for position in range(s.now.task_count):
        task = s.tasks[s.order[position]]
        start = max(task.new_start, task.earliest)
        for k in range(task.first_in, task.end_in):
            arc = s.arcs[k]
            if arc.cost == HARD:
                other = s.tasks[arc.other]
                point = other.new_start + arc.from_end * other.new_duration + arc.lag
                start = max(start, point - arc.to_end * task.new_duration)
        start = min(start, min(task.latest, task.latest_end - task.new_duration))
        delayed |= start != task.new_start
        task.new_start = start
    return delayed


@kernel
def load(s: Search) -> None:
    """Makes every task's trial place its current one, and that schedule the best so far."""
    now = s.now
    for _ in range(20):
        if not follow_links(s):
            break
    for number in range(now.task_count):
        s.moved[number] = number
        s.tasks[number].pushed = PLACED
    now.moved_count = now.task_count
    now.least_breach = UNBOUNDED
    soft, now.has_soft_links = now.has_soft_links, 1  # every link is priced, as the hard ones may be broken
    attempt(s, 1e300)
    now.has_soft_links = soft
    if now.focused:
        for pool in range(now.pool_count):
            for slot in range(now.horizon):
                list_cell(s, pool, slot)


@kernel
def end_epoch(s: Search) -> None:
    """Cools, and steers the penalty so that the search keeps crossing the edge of what is allowed."""
    now = s.now
    now.epoch_end += now.epoch_work
    now.temperature *= now.cooling
    now.penalty = min(now.most_penalty, max(now.least_penalty, now.penalty * (1.01 if breach(s) else 0.96)))


@kernel
def anneal(s: Search) -> None:
    now = s.now
    while now.work < now.work_limit and not now.stop and (now.least_breach or now.best_cost > now.target):
        now.work += 20
        allowance = now.temperature * s.thresholds[below(s, THRESHOLDS)]
        kind = s.menu[below(s, MENU)]
        if propose_rebuild(s, allowance) if kind == REBUILD else propose(s, kind) and push_links(s):
            attempt(s, allowance)
        else:
            withdraw(s)
        if now.work >= now.epoch_end:
            end_epoch(s)
