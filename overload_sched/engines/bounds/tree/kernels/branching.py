"""Depth-first search for a schedule that costs less than `limit`. A branch is the next task to start, and when.

A node that is left has its `least`: no schedule below it costs less.
"""

from overload_sched.engines.bounds.tree.kernels.memory import describe, find_set, recall, remember
from overload_sched.engines.bounds.tree.kernels.partial import (
    bound_of,
    has_lagged,
    lay,
    look_up,
    price_from,
    price_slot,
    price_waiting,
)
from overload_sched.engines.bounds.tree.layout import (
    ALONE,
    BLOCKED,
    FOUND,
    GOING,
    LEAST_ALONE,
    NONE,
    SEARCHED,
    TOO_WIDE,
    Tree,
)
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import Lanes


@kernel
def move_branch(t: Tree, source: int, target: int) -> None:
    one, other = t.branches[source], t.branches[target]
    other.task, other.start, other.cost = one.task, one.start, one.cost


@kernel
def add_branch(t: Tree, number: int, start: int, cost: int) -> None:
    """In order of start, and then of cost, so that a state tends to come before those that it rules out."""
    node = t.path[t.now.depth]
    k = node.end
    while k > node.next and (start, cost) < (t.branches[k - 1].start, t.branches[k - 1].cost):
        move_branch(t, k - 1, k)
        k -= 1
    t.branches[k].task, t.branches[k].start, t.branches[k].cost = number, start, cost
    t.now.work += 10 + 2 * (node.end - k)
    node.end += 1


@kernel
def branch_on(t: Tree, number: int) -> None:
    """A start is of no use if an earlier one costs no more and does no harm to a rule.

    Nor is any from `full_by` on, as a task that fits before it at no cost may as well go there.
    """
    now, task = t.now, t.tasks[number]
    cost, rise, least = 0, 0, BLOCKED
    for slot in range(task.first, task.first + task.duration):
        price_slot(t, number, slot)
        cost, rise = cost + t.slots[slot].added, rise + t.slots[slot].rise
    for start in range(task.first, min(now.last_time + 1, now.full_by)):
        if start > task.first and task.duration:
            price_slot(t, number, start + task.duration - 1)
            enters, leaves = t.slots[start + task.duration - 1], t.slots[start - 1]
            cost, rise = cost + enters.added - leaves.added, rise + enters.rise - leaves.rise
        total = cost + t.moments[task.origin + start].own
        if total < least:
            add_branch(t, number, start, total)
            least = least if rise and now.tally_count else total
        if least == t.moments[task.origin + task.first].least_own:
            if start + task.duration < now.full_by:
                now.full_by, now.filler = start + task.duration, number
            return


@kernel
def branch(t: Tree, waiting: Lanes) -> None:
    """Lists the node's branches, but for those that its prices already rule out."""
    now, node = t.now, t.path[t.now.depth]
    now.full_by = now.horizon + 1
    for k in range(now.ready_count):
        if t.tasks[t.ready[k]].first < now.full_by:
            branch_on(t, t.ready[k])
    end, node.end, time, ahead = node.end, node.next, NONE, waiting
    for k in range(node.next, end):
        each = t.branches[k]
        if each.start >= now.full_by and each.task != now.filler:
            continue
        if each.start != time:
            if has_lagged(t, each.start):
                break
            time, ahead = each.start, price_from(t, each.start, waiting)
        dearer = look_up(t, each.task, time, ALONE) - look_up(t, each.task, time, LEAST_ALONE)
        least = max(node.cost + each.cost, bound_of(t, ahead + dearer))
        if least < now.limit:
            move_branch(t, k, node.end)
            node.end += 1
        else:
            node.least = min(node.least, least)


@kernel
def enter(t: Tree) -> None:
    now, node = t.now, t.path[t.now.depth]
    node.end, node.record, node.least = node.next, NONE, BLOCKED if now.broken else node.cost
    node.bound = node.least
    if now.broken or now.depth == now.task_count:
        return
    waiting = price_waiting(t, node.time)
    node.bound = BLOCKED if now.last_time == NONE else max(node.cost, bound_of(t, price_from(t, node.time, waiting)))
    record = find_set(t) if node.bound < now.limit else NONE
    if record != NONE:
        node.record = record
        describe(t)
        node.bound = max(node.bound, node.cost + recall(t, now.limit - node.cost))
    if node.bound < now.limit:
        node.least = BLOCKED
        branch(t, waiting)
    else:
        node.record = NONE


@kernel
def search(t: Tree) -> int:
    """Goes on from where it was, or from the root if `depth` is NONE."""
    now = t.now
    if now.depth == NONE:
        now.depth = t.path[0].next = 0
        enter(t)
    while now.work < now.work_limit:
        node = t.path[now.depth]
        if node.next < node.end:
            if node.end + now.moment_count > now.branch_size:
                return TOO_WIDE
            each, child = t.branches[node.next], t.path[now.depth + 1]
            node.task, node.next, now.clean_from = each.task, node.next + 1, node.clean_from
            t.tasks[each.task].first = child.time = each.start
            lay(t, each.task, 1)
            child.cost, child.next, child.clean_from = node.cost + each.cost, node.end, now.clean_from
            now.depth += 1
            enter(t)
            if now.depth == now.task_count and child.least < now.limit:
                return FOUND
            continue
        node.least = min(BLOCKED, max(node.least, node.bound))
        if node.record != NONE:
            remember(t, node.least - node.cost)
        now.depth -= 1
        if now.depth == NONE:
            return SEARCHED
        parent = t.path[now.depth]
        parent.least = min(parent.least, node.least)
        lay(t, parent.task, -1)
    return GOING
