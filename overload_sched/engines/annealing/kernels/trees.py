"""The strongest move: take out a few trees of linked tasks, and put each back at its cheapest starts."""

from overload_sched.engines.annealing.kernels.chance import below
from overload_sched.engines.annealing.kernels.links import ALL, OUT, PLACED, first_free, last_free
from overload_sched.engines.annealing.kernels.loads import lay
from overload_sched.engines.annealing.kernels.neighbours import any_task, task_near
from overload_sched.engines.annealing.kernels.starts import choose_candidates, price_starts, staff
from overload_sched.engines.annealing.kernels.trial import judge, take_back, withdraw
from overload_sched.engines.annealing.layout import MOST_OUT, NONE, Search
from overload_sched.engines.compiled.cells import MARGIN
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.minima import cheapest, pass_up
from overload_sched.engines.compiled.network import HARD
from overload_sched.engines.compiled.timing import (
    count_before,
    end_of,
    first_after,
    last_before,
    slot_after,
)

_LENIENCE = 4


@kernel
def take_out(s: Search, number: int, parent: int) -> bool:
    now, task = s.now, s.tasks[number]
    if task.pushed or task.held or s.modes[task.mode].skipped or now.moved_count == MOST_OUT:
        return False
    branch = s.branches[now.moved_count]
    branch.task, branch.mode, branch.parent = number, task.mode, parent
    task.pushed, s.moved[now.moved_count] = OUT, number
    now.moved_count += 1
    lay(s, number, False, -1)
    return True


@kernel
def grow_at(s: Search, parent: int, later: bool) -> bool:
    """Takes out a random task that follows a branch, or else one that leads to it."""
    task = s.tasks[s.moved[parent]]
    first, end = (task.first_out, task.end_out) if later else (task.first_in, task.end_in)
    if first == end:
        return False
    arc = s.arcs[first + below(s, end - first)]
    other = s.tasks[arc.other]
    return arc.cost == HARD and other.earliest < other.latest and take_out(s, arc.other, parent)


@kernel
def grow(s: Search, size: int) -> None:
    """From the last task taken out. Mostly it is a path, whose tasks cannot get in each other's way."""
    now = s.now
    root = head = tail = now.moved_count - 1
    for _ in range(2 * size - 2):
        later = below(s, 2) == 1
        if below(s, 100) < now.branching:
            grow_at(s, root + below(s, now.moved_count - root), later)
        elif grow_at(s, tail if later else head, later):
            head, tail = (head, now.moved_count - 1) if later else (now.moved_count - 1, tail)
        if now.moved_count - root == size:
            break


@kernel
def narrow(s: Search, child: int, upwards: bool) -> None:
    """Narrows the parent's `low … high` to what the child's leaves it, or else the other way round."""
    number, above = s.moved[child], s.moved[s.branches[child].parent]
    own, other = (s.tasks[above], s.tasks[number]) if upwards else (s.tasks[number], s.tasks[above])
    mode, theirs, task = s.modes[own.mode], s.modes[other.mode], s.tasks[number]
    for k in range(task.first_out if upwards else task.first_in, task.end_out if upwards else task.end_in):
        arc = s.arcs[k]
        if arc.other == above and arc.cost == HARD:
            own.low = max(own.low, first_after(s.ticks, arc, theirs, mode, other.low))
    for k in range(task.first_in if upwards else task.first_out, task.end_in if upwards else task.end_out):
        arc = s.arcs[k]
        if arc.other == above and arc.cost == HARD:
            own.high = min(own.high, last_before(s.ticks, arc, mode, theirs, other.high))


@kernel
def price_tree(s: Search, root: int, end: int, step: int) -> bool:
    """False if some task has no start left."""
    for k in range(root, end):
        task = s.tasks[s.moved[k]]
        task.low, task.high = first_free(s, s.moved[k], ALL), last_free(s, s.moved[k], ALL)
        s.now.work += 40 + 3 * (task.end_in - task.first_in + task.end_out - task.first_out)
    for k in range(root + 1, end):
        narrow(s, end + root - k, True)
    for k in range(root + 1, end):
        narrow(s, k, False)
    at, from_goal = 0, s.now.has_plan and below(s, 4) == 0
    for k in range(root, end):
        if not choose_candidates(s, s.branches[k], at, step, from_goal):
            return False
        price_starts(s, s.branches[k])
        at += s.branches[k].count + MARGIN
    for k in range(root + 1, end):
        own = s.branches[end + root - k]
        task, parent = s.tasks[own.task], s.branches[own.parent]
        s.now.work += pass_up(s.pricing, own, parent, task.first_in, task.end_in, task.first_out, task.end_out)
    return True


@kernel
def put_back(s: Search, position: int) -> bool:
    """At its cheapest start among those that the placed tasks leave."""
    branch, number = s.branches[position], s.moved[position]
    task, mode = s.tasks[number], s.modes[branch.mode]
    low, high = task.low, task.high
    if branch.parent != NONE:
        low, high = first_free(s, number, ALL), last_free(s, number, ALL)
    rank = cheapest(
        s.pricing, branch, count_before(s.ticks, mode.grid, low), count_before(s.ticks, mode.grid, high + 1) - 1
    )
    start = slot_after(s.ticks, mode.grid, rank)
    if rank == NONE or not staff(s, number, start):
        return False
    task.new_start, task.new_end, task.pushed = start, end_of(s.ticks, mode, start), PLACED
    lay(s, number, True, 1)
    return True


@kernel
def put_all_back(s: Search, cost: int, over_ceiling: int, allowance: float) -> bool:
    """One tree after another, for as long as they fit and the move may still be worth it."""
    now, root = s.now, 0
    step = 1 + below(s, 1 + below(s, 1 + below(s, now.widest_step))) if below(s, 2) else 1 + below(s, now.widest_step)
    while root < now.moved_count:
        end = root + 1
        while end < now.moved_count and s.branches[end].parent != NONE:
            end += 1
        if not price_tree(s, root, end, step):
            return False
        for k in range(root, end):
            if not put_back(s, k):
                return False
        if now.cost - cost + now.penalty * (now.over_ceiling - over_ceiling - now.broken_rules) > allowance:
            return end == now.moved_count
        root = end
    return True


@kernel
def drop_unmoved(s: Search) -> None:
    """A task that is still out goes back to its old place."""
    count = 0
    for k in range(s.now.moved_count):
        task = s.tasks[s.moved[k]]
        differs = task.new_start != task.start
        for j in range(task.first_assignment, task.end_assignment):
            assignment = s.assignments[j]
            assignment.new_use = assignment.use if task.pushed == OUT else assignment.new_use
            differs |= assignment.new_use != assignment.use
        if task.pushed == OUT:
            lay(s, s.moved[k], False, 1)
        s.moved[count], task.pushed = s.moved[k], PLACED * differs
        count += differs
    s.now.moved_count = count


@kernel
def try_trees(s: Search, allowance: float) -> bool:
    now = s.now
    cost, over_ceiling = now.cost, now.over_ceiling
    trees = now.fewest_trees + below(s, now.most_trees + 1 - now.fewest_trees)
    size = now.largest_tree - below(s, now.largest_tree)
    centre = number = any_task(s)
    if now.in_order:  # neighbours in the list are mostly neighbours in memory
        now.cursor = (now.cursor + 1 + below(s, size)) % now.movable_count
        centre = number = s.movable[now.cursor]
    for _ in range(0 if centre == NONE else 4 * trees + 1):
        if number != NONE and take_out(s, number, NONE):
            grow(s, size)
            trees -= 1
            if not trees:
                break
        number = task_near(s, centre)
    fits = put_all_back(s, cost, over_ceiling, allowance)
    drop_unmoved(s)
    if now.in_order:  # a lone path is drawn by its true load, so that to judge the load again would only freeze it
        allowance = _LENIENCE * allowance + max(0, now.cost - cost)
    if fits and now.moved_count:
        return judge(s, allowance, cost, over_ceiling)
    take_back(s, cost, over_ceiling)
    withdraw(s)
    return False
