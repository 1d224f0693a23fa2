"""Moves that place a task or a few. The longest paths between tasks push all others along in one step."""

from overload_sched.engines.compiled.arrays import STRIP
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import higher, lanes_at, lower, set_lanes, strip_of
from overload_sched.engines.compiled.strips import differing, first_bit
from overload_sched.engines.replicas.kernels.chance import below, heat, step, task_starting
from overload_sched.engines.replicas.kernels.loads import account, commit, covered, fetch, lay, penalised_rise, weigh
from overload_sched.engines.replicas.layout import Replica

NUDGE, JUMP, SWAP_NEXT, SWAP_ANY, CHAIN = range(5)

_USUALLY_MOVED = 7


@kernel
def push(s: Replica, number: int, start: int, is_first: bool) -> None:
    """Puts a task on trial as near to this start as its window allows. The first push begins a new trial."""
    task, width = s.tasks[number], s.now.width
    starts, own = s.starts if is_first else s.trial, strip_of(max(task.earliest, min(task.latest, start)))
    for strip in range(width // STRIP):
        first, row = STRIP * strip, number * width + STRIP * strip
        later = higher(lanes_at(starts, first), own + lanes_at(s.after, row))
        set_lanes(s.trial, first, lower(later, own - lanes_at(s.before, row)))
    s.now.work += 8 + width // 16


@kernel
def changed_bits(s: Replica, first: int) -> int:
    return differing(lanes_at(s.starts, first), lanes_at(s.trial, first))


@kernel
def attempt(s: Replica, most_moved: int) -> None:
    now = s.now
    count, first, end = 0, now.horizon, 0
    for pair in range(now.width // (2 * STRIP)):
        bits = changed_bits(s, 2 * STRIP * pair) | changed_bits(s, 2 * STRIP * pair + STRIP) << STRIP
        while bits and count <= most_moved:
            s.moved[count] = number = 2 * STRIP * pair + first_bit(bits)
            first = min(first, min(s.starts[number], s.trial[number]))
            end = max(end, max(s.starts[number], s.trial[number]) + s.tasks[number].duration)
            bits, count = bits & (bits - 1), count + 1
    now.work += 20 + 3 * count
    if not 0 < count <= most_moved:
        return
    strips, now.rise, now.breach_rise = (end - first + STRIP - 1) // STRIP, 0, 0
    for strip in range(strips):
        at, place = first + STRIP * strip, STRIP * strip * now.resource_count
        fetch(s, at, place)
        for k in range(count):
            number = s.moved[k]
            lay(s, place, number, covered(s, at, number, s.trial[number]) - covered(s, at, number, s.starts[number]))
        weigh(s, at, place)
    now.work += strips * (2 + now.resource_count) * (4 + count)
    if penalised_rise(s) <= heat(s):
        for strip in range(strips):
            commit(s, first + STRIP * strip, STRIP * strip * now.resource_count)
        for strip in range(now.width // STRIP):
            set_lanes(s.starts, STRIP * strip, lanes_at(s.trial, STRIP * strip))
        account(s)


@kernel
def follower(s: Replica, number: int) -> int:
    end = s.starts[number] + s.tasks[number].duration
    return task_starting(s, end, end)


@kernel
def swap(s: Replica, one: int, other: int, one_by_end: int, other_by_end: int) -> None:
    """Each takes the other's start or end."""
    longer = s.tasks[other].duration - s.tasks[one].duration
    one_start, other_start = s.starts[other] + one_by_end * longer, s.starts[one] - other_by_end * longer
    turned = below(s, 2)  # the second push prevails
    push(s, other if turned else one, other_start if turned else one_start, True)
    push(s, one if turned else other, one_start if turned else other_start, False)


@kernel
def try_pushes(s: Replica, kind: int, tries: int) -> None:
    """Moves of one kind come in a row, so that the processor foresees its branches."""
    for attempts in range(tries):
        number = below(s, s.now.task_count)
        task = s.tasks[number]
        if kind == NUDGE:
            push(s, number, s.starts[number] + step(s, s.now.reach), True)
        elif kind == JUMP:
            push(s, number, task.earliest + below(s, task.latest - task.earliest + 1), True)
        elif kind == SWAP_NEXT:
            swap(s, number, follower(s, number), 1, 0)
        elif kind == SWAP_ANY:
            swap(s, number, task_starting(s, task.earliest, task.latest), below(s, 2), below(s, 2))
        else:
            by = step(s, 3)
            push(s, number, s.starts[number] + by, True)
            for _ in range(1 + attempts % 3 // 2):
                number = follower(s, number)
                push(s, number, s.starts[number] + by, False)
        attempt(s, _USUALLY_MOVED if attempts else s.now.task_count)
