"""A stronger move: take a few neighbouring tasks out, and put them back one by one at their best places."""

from overload_sched.engines.annealing.kernels.chance import below, heat
from overload_sched.engines.annealing.kernels.links import ALL, OUT, PLACED, first_free, last_free
from overload_sched.engines.annealing.kernels.loads import carry, lay, lay_mode, slide_mode
from overload_sched.engines.annealing.kernels.moves import is_assigned
from overload_sched.engines.annealing.kernels.neighbours import any_task, task_near
from overload_sched.engines.annealing.kernels.trial import own_cost, unrest
from overload_sched.engines.annealing.layout import NONE, Search
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.timing import count_before, end_of, slot_after

_MOST_OUT = 5
_SPAN = 15  # how far a plain task may be put back, in reaches
_TRIES, _TEAM_TRIES = 10, 2  # starts to either side for any other task, and for one that needs a team at each
_NOISE = 0.6  # in temperatures
_NO_TEAM = 1e300


@kernel
def take_out(s: Search, number: int) -> None:
    task = s.tasks[number]
    if not task.pushed and number != s.now.held and not s.modes[task.mode].skipped:
        task.pushed = OUT
        position = below(s, s.now.moved_count + 1)
        s.moved[s.now.moved_count] = s.moved[position]
        s.moved[position] = number
        s.now.moved_count += 1
        lay(s, number, False, -1)


@kernel
def wish(s: Search, number: int, start: int, end: int) -> float:
    """What a start costs apart from the load, give or take the temperature."""
    value = -_NOISE * heat(s)
    if s.now.has_timing:
        value += own_cost(s, number, s.tasks[number].mode, start, end)
    if s.now.has_plan:
        value += unrest(s, number, s.tasks[number].mode, start)
    return value


@kernel
def best_plain_start(s: Search, number: int, first: int, last: int) -> int:
    now, task = s.now, s.tasks[number]
    mode = s.modes[task.mode]
    best, least, total = NONE, 1e300, 0.0
    for slot in range(first, last + mode.duration):
        cost = over = 0
        for k in range(mode.first_use, mode.end_use):
            use = s.uses[k]
            cell = s.cells[use.first_cell + slot]
            old, new = max(cell.excess, 0), max(cell.excess + use.amount, 0)
            cost += cell.weight * (new - old) * (new + old if use.quadratic else 1)
            over += max(new, cell.room) - max(old, cell.room)
        s.marginal[slot + 1] = total = total + cost + now.penalty * over
    s.marginal[first] = 0.0
    for start in range(first, last + 1):
        value = s.marginal[start + mode.duration] - s.marginal[start] + wish(s, number, start, start + mode.duration)
        if value < least:
            best, least = start, value
    now.work += 10 + (last - first + mode.duration) * (mode.end_use - mode.first_use) + 3 * (last - first)
    return best


@kernel
def staff(s: Search, number: int, start: int) -> float:
    """Fills each assignment of the trial team with the cheapest who is left, and gives the price of them all."""
    task = s.tasks[number]
    mode = s.modes[task.mode]
    done, total, priced = count_before(s.ticks, mode.time, start), 0.0, NONE
    for k in range(task.first_assignment, task.end_assignment):
        assignment, least = s.assignments[k], _NO_TEAM
        for option in range(assignment.first_option, assignment.end_option):
            if assignment.first_option != priced:
                carry(s, option, mode.time, done, done + mode.duration, 0)
            value = s.uses[option].price - _NOISE * heat(s)
            if value < least and not is_assigned(s, number, k, option):
                assignment.new_use, least = option, value
        if least == _NO_TEAM:
            return least
        total, priced = total + s.uses[assignment.new_use].price, assignment.first_option
    return total


@kernel
def best_start(s: Search, number: int, first: int, last: int) -> int:
    """Slides the task over some evenly spaced starts around its own."""
    now, task = s.now, s.tasks[number]
    mode = s.modes[task.mode]
    low, high = count_before(s.ticks, mode.grid, first), count_before(s.ticks, mode.grid, last)
    own = max(low, min(high, count_before(s.ticks, mode.grid, task.start)))
    tries = _TEAM_TRIES if task.first_assignment < task.end_assignment else _TRIES
    stride = 1 + below(s, 1 + min(3 * mode.reach, high - low) // tries)
    rank = own - stride * min(tries, (own - low) // stride)
    best, least, at, cost, over_ceiling = NONE, _NO_TEAM / 2, NONE, now.cost, now.over_ceiling
    while rank <= min(high, own + stride * tries):
        start = slot_after(s.ticks, mode.grid, rank)
        if at == NONE:
            lay_mode(s, task.mode, start, 1)
        else:
            slide_mode(s, task.mode, at, start)
        value = now.cost - cost + now.penalty * (now.over_ceiling - over_ceiling) + staff(s, number, start)
        value += wish(s, number, start, end_of(s.ticks, mode, start))
        if value < least:
            best, least = start, value
        at, rank = start, rank + stride
        now.work += 10
    lay_mode(s, task.mode, at, -1)
    return best


@kernel
def put_back(s: Search, number: int) -> bool:
    """Lays the task where it adds least, among the starts that the placed tasks leave."""
    task = s.tasks[number]
    start, last = first_free(s, number, ALL), last_free(s, number, ALL)
    if task.plain:
        start, last = max(start, task.start - _SPAN * s.now.reach), min(last, task.start + _SPAN * s.now.reach)
    if start > last:
        return False
    if start < last:
        sweeps = task.plain and not s.now.coarseness
        start = best_plain_start(s, number, start, last) if sweeps else best_start(s, number, start, last)
    if start == NONE or (not task.plain and staff(s, number, start) == _NO_TEAM):
        return False
    task.new_start, task.new_end, task.pushed = start, end_of(s.ticks, s.modes[task.mode], start), PLACED
    lay(s, number, True, 1)
    return True


@kernel
def propose_rebuild(s: Search, allowance: float) -> bool:
    now = s.now
    cost, over_ceiling = now.cost, now.over_ceiling
    centre = number = any_task(s)
    wanted = 2 + below(s, _MOST_OUT - 1)
    for _ in range(0 if centre == NONE else 4 * wanted + 1):
        if number != NONE:
            take_out(s, number)
            if now.moved_count == wanted:
                break
        number = task_near(s, centre)
    placed, differs, hopeful = 0, False, True
    while placed < now.moved_count and hopeful and put_back(s, s.moved[placed]):
        task = s.tasks[s.moved[placed]]
        differs |= task.new_start != task.start or task.first_assignment < task.end_assignment
        placed += 1
        hopeful = now.cost - cost + now.penalty * (now.over_ceiling - over_ceiling - now.broken_rules) <= allowance
    now.undoing = 1
    for k in range(now.moved_count):
        task = s.tasks[s.moved[k]]
        if k >= placed or task.new_start != task.start or task.first_assignment < task.end_assignment:
            if k < placed:
                lay(s, s.moved[k], True, -1)
            lay(s, s.moved[k], False, 1)
    now.cost, now.over_ceiling, now.undoing = cost, over_ceiling, 0
    return hopeful and differs and placed == now.moved_count
