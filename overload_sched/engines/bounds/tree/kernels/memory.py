"""What the tree search remembers: for partial schedules, the least that the remaining tasks add to their cost.

That holds too for any other of the same tasks that is nowhere earlier (Demeulemeester and Herroelen, 1992). A state's
times are packed into words, with a guard bit above each field, so that one subtraction compares several. Under rules
a state also has counts: its time, and how much of each open tally lies behind it. Short tasks without links
are known by their load alone, which is then among the counts, as it does not matter which of them still run.
"""

from overload_sched.engines.bounds.tree.kernels.partial import counted_before
from overload_sched.engines.bounds.tree.layout import NONE, Tree
from overload_sched.engines.compiled.jit import kernel

# A set of placed tasks is recorded as these, then its bits, then those of its tasks whose times matter.
_ENTRIES, _COUNT, _CAPACITY, _FRONT, _BITS = range(5)
# An entry is these, then the words of its times, then those of its counts.
_REST, _CLEAN_FROM, _WORDS = range(3)


@kernel
def new_set(t: Tree) -> int:
    """A task's time does not matter once a successor has started that had to wait for all its `reach`."""
    now = t.now
    address, front = now.used, now.used + _BITS + now.bit_words
    for k in range(now.bit_words):
        t.memory[address + _BITS + k] = t.bits[k]
    now.used = front
    for depth in range(now.depth):
        task, matters = t.tasks[t.path[depth].task], True
        for k in range(task.first_out, task.end_out):
            matters &= not (t.tasks[t.arcs[k].other].placed and t.arcs[k].lag == task.reach)
        t.memory[now.used] = t.path[depth].task
        now.used += matters and task.reach > 0
    t.memory[address + _FRONT] = now.used - front
    now.set_count += 1
    now.work += 20 + 8 * now.depth
    return address


@kernel
def find_set(t: Tree) -> int:
    """The address of the placed tasks' record, or NONE if it is new and there is no room."""
    now = t.now
    index = now.code & (now.table_size - 1)
    while t.table[index]:
        address, same = t.table[index], True
        for k in range(now.bit_words):
            same &= t.memory[address + _BITS + k] == t.bits[k]
        if same:
            return address
        index = (index + 1) & (now.table_size - 1)
    if 2 * now.set_count >= now.table_size or now.used + _BITS + 2 * now.task_count + 2 > now.memory_size:
        return NONE
    t.table[index] = new_set(t)
    return t.table[index]


@kernel
def pack(t: Tree, value: int) -> None:
    now = t.now
    if now.shift + now.width > 63:
        now.cursor, now.shift = now.cursor + 1, 0
        t.keys[now.cursor] = 0
    t.keys[now.cursor] |= value << now.shift
    now.shift += now.width


@kernel
def describe(t: Tree) -> None:
    """Writes the deepest state as an entry, into its own part of `keys`."""
    now, node = t.now, t.path[t.now.depth]
    key = now.depth * now.key_size
    t.keys[key + _CLEAN_FROM], now.cursor, now.shift = node.clean_from, key + _WORDS - 1, 63
    pack(t, node.time)
    front = node.record + _BITS + now.bit_words
    for k in range(front, front + t.memory[node.record + _FRONT]):
        task = t.tasks[t.memory[k]]
        pack(t, max(node.time, task.first + task.reach))
    node.first_count, now.shift = now.cursor + 1 - key, 63
    if now.most_open or now.profile_size:
        pack(t, now.horizon - node.time)
        for k in range(node.time * now.resource_count, node.time * now.resource_count + now.profile_size):
            pack(t, t.cells[k].excess + t.cells[k].ideal if k < now.horizon * now.resource_count else 0)
        slot = t.slots[node.time]
        for k in range(slot.first_open, slot.first_open + now.most_open):
            pack(t, counted_before(t, t.opened[k], node.time) if k < slot.end_open else 0)
    node.size = now.cursor + 1 - key
    now.work += 40 + 4 * now.most_open


@kernel
def is_below(t: Tree, entry: int, first: int, end: int, mirrored: bool) -> bool:
    """Whether no field in these words of an entry is above the deepest state's, or if `mirrored` below."""
    guards, key = t.now.guards, t.now.depth * t.now.key_size
    for k in range(first, end):
        low, high = (t.keys[key + k], t.memory[entry + k]) if mirrored else (t.memory[entry + k], t.keys[key + k])
        if ((high | guards) - low) & guards != guards:
            return False
    return True


@kernel
def recall(t: Tree, wanted: int) -> int:
    """What the remaining tasks add at least, if an entry shows that it is `wanted` or more. Otherwise 0."""
    node = t.path[t.now.depth]
    first, count = t.memory[node.record + _ENTRIES], t.memory[node.record + _COUNT]
    for k in range(count):
        entry = first + (count - 1 - k) * node.size
        if is_below(t, entry, _WORDS, node.first_count, False) and t.memory[entry + _REST] >= wanted:
            is_clean = t.memory[entry + _CLEAN_FROM] <= node.time
            if is_clean or is_below(t, entry, node.first_count, node.size, False):
                t.now.work += k
                return t.memory[entry + _REST]
    t.now.work += count
    return 0


@kernel
def copy(t: Tree, source: int, target: int, size: int) -> None:
    for k in range(size):
        t.memory[target + k] = t.memory[source + k]


@kernel
def remember(t: Tree, rest: int) -> None:
    """Keeps the deepest state in place of those that it says more than, or with no room left of the last."""
    now, node = t.now, t.path[t.now.depth]
    first, count, size = t.memory[node.record + _ENTRIES], t.memory[node.record + _COUNT], node.size
    now.work += 20 + count
    for back in range(count):
        entry = first + (t.memory[node.record + _COUNT] - 1 - back) * size
        says_less = is_below(t, entry, _WORDS, node.first_count, True) and t.memory[entry + _REST] <= rest
        if says_less and (node.clean_from <= node.time or is_below(t, entry, node.first_count, size, True)):
            count -= 1
            copy(t, first + count * size, entry, size)
    if count == t.memory[node.record + _CAPACITY]:
        capacity = 2 + 2 * count
        if now.used + capacity * size <= now.memory_size:
            copy(t, first, now.used, count * size)
            first, now.used = now.used, now.used + capacity * size
            t.memory[node.record + _ENTRIES], t.memory[node.record + _CAPACITY] = first, capacity
        elif count:
            count -= 1
        else:
            return
    t.keys[now.depth * now.key_size + _REST] = rest
    for k in range(size):
        t.memory[first + count * size + k] = t.keys[now.depth * now.key_size + k]
    t.memory[node.record + _COUNT] = count + 1
