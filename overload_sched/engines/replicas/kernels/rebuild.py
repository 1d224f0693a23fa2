"""A stronger move: take several tasks out of one strip of slots, and put each back where it adds least."""

from overload_sched.engines.compiled.arrays import STRIP
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import Strip, higher, lanes_at, lower, set_lanes, strip_of
from overload_sched.engines.compiled.strips import differing, first_bit, least, running_sums
from overload_sched.engines.replicas.kernels.chance import below, heat, task_starting
from overload_sched.engines.replicas.kernels.loads import (
    account,
    commit,
    covered,
    fetch,
    from_slot,
    lay,
    penalised_rise,
    weigh,
)
from overload_sched.engines.replicas.layout import CHANCES, LONGEST, MOST_OUT, Replica

_FEWEST_OUT = 4
_SPREAD = 11  # slots to either side
_HIGHEST = 2**15 - 1


@kernel
def take_out(s: Replica, at: int, number: int) -> int:
    """This task and some around it. `moved` lists them, roughly from the largest down."""
    count, middle = 0, s.starts[number] + (s.tasks[number].duration - s.now.reach) // 2
    for _ in range(_FEWEST_OUT + below(s, MOST_OUT - _FEWEST_OUT + 1)):
        task, start = s.tasks[number], s.starts[number]
        is_taken = (start >= at) & (start + task.duration <= at + STRIP) & (s.absent[number] == 0)
        s.keys[count] = (task.bulk + below(s, 256)) << 16 | number
        s.absent[number] |= LONGEST * is_taken
        count += is_taken
        number = task_starting(s, middle - _SPREAD, middle + _SPREAD)
    fetch(s, at, 0)
    for k in range(count):
        rank, number = 0, s.keys[k] & 0xFFFF
        for other in range(count):
            rank += s.keys[other] > s.keys[k]
        s.moved[rank] = number
        lay(s, 0, number, strip_of(0) - covered(s, at, number, s.starts[number]))
    return count


@kernel
def find_room(s: Replica, at: int, number: int) -> None:
    """The starts within the strip that the tasks which stay leave to this one."""
    task, width = s.tasks[number], s.now.width
    first, last = strip_of(max(at, task.earliest)), strip_of(min(at + STRIP - task.duration, task.latest))
    for strip in range(width // STRIP):
        row = number * width + STRIP * strip
        starts, absent = lanes_at(s.starts, STRIP * strip), lanes_at(s.absent, STRIP * strip)
        first = higher(first, starts - absent + lanes_at(s.before, row))
        last = lower(last, starts + absent - lanes_at(s.after, row))
    task.first, task.last = -least(strip_of(0) - first), least(last)


@kernel
def added_by_slot(s: Replica, at: int, number: int) -> Strip:
    zero, count = strip_of(0), s.now.resource_count
    cost = breach = zero
    for resource in range(count):
        cell, excess = s.resources[resource].first_cell + at, lanes_at(s.scratch, STRIP * resource)
        old, new = higher(excess, zero), higher(excess + strip_of(s.demands[number * count + resource]), zero)
        weight, room = lanes_at(s.weights, cell), lanes_at(s.rooms, cell)
        cost = cost + (new - old) * (weight * (new + old) if s.resources[resource].quadratic else weight)
        breach = breach + (higher(new, room) - higher(old, room))
    return cost + breach * strip_of(s.now.fine)


@kernel
def cheapest_start(s: Replica, at: int, number: int) -> int:
    """Give or take the noise. `sums` is left with what each start adds. A sum that wraps round only misleads."""
    now, task = s.now, s.tasks[number]
    by_slot = added_by_slot(s, at, number)
    running = running_sums(by_slot)
    set_lanes(s.sums, 0, running)
    added = lanes_at(s.sums, task.duration - 1) - running + by_slot
    set_lanes(s.sums, STRIP, added)
    value = higher(strip_of(0), lower(added, strip_of(now.dearest))) * strip_of(now.fineness)
    outside = strip_of(1) - from_slot(s, at, task.first) + from_slot(s, at, task.last + 1)
    value = higher(value + lanes_at(s.noise, below(s, CHANCES - STRIP)), outside * strip_of(_HIGHEST))
    return at + first_bit(~differing(value, strip_of(least(value))))


@kernel
def put_back(s: Replica, at: int, count: int, allowance: float) -> bool:
    """Sets each task's `first` to its new start. False if they do not all fit, cost too much, or are as they were."""
    now, differs = s.now, False
    now.rise = now.breach_rise = 0
    weigh(s, at, 0)
    allowance -= penalised_rise(s)
    for k in range(count):
        number = s.moved[k]
        task = s.tasks[number]
        if task.first > task.last:
            return False
        task.first = start = cheapest_start(s, at, number)
        allowance -= s.sums[STRIP + start - at]
        now.work += 24 + 5 * now.resource_count
        if allowance < 0:
            return False
        differs |= start != s.starts[number]
        lay(s, 0, number, covered(s, at, number, start))
        for later in range(k + 1, count):
            other, pair = s.tasks[s.moved[later]], number * now.width + s.moved[later]
            other.first, other.last = max(other.first, start + s.after[pair]), min(other.last, start - s.before[pair])
    return differs


@kernel
def try_rebuild(s: Replica) -> None:
    now, number, allowance = s.now, below(s, s.now.task_count), heat(s)
    at = max(0, min(now.horizon - STRIP, s.starts[number] + (s.tasks[number].duration - STRIP) // 2))
    count = take_out(s, at, number)
    for k in range(count):
        find_room(s, at, s.moved[k])
    for k in range(count):
        s.absent[s.moved[k]] = 0
    now.work += 60 + count * (20 + now.width // 16 + now.resource_count)
    if not put_back(s, at, count, allowance):
        return
    now.rise = now.breach_rise = 0
    weigh(s, at, 0)
    if penalised_rise(s) <= allowance:
        commit(s, at, 0)
        for k in range(count):
            s.starts[s.moved[k]] = s.tasks[s.moved[k]].first
        account(s)
