"""Seeded random numbers, and random tasks by when they start."""

from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.replicas.layout import CHANCES, Replica


@kernel
def below(s: Replica, count: int) -> int:
    s.now.random = s.now.random * 6364136223846793005 + 1442695040888963407
    return (((s.now.random >> 32) & (2**32 - 1)) * count) >> 32


@kernel
def step(s: Replica, longest: int) -> int:
    """A distance in either direction, more often a short one."""
    return (2 * below(s, 2) - 1) * (1 + below(s, 1 + below(s, longest)))


@kernel
def heat(s: Replica) -> float:
    """A rise in cost that the temperature allows."""
    return s.now.temperature * s.thresholds[below(s, CHANCES)]


@kernel
def sort_by_start(s: Replica) -> None:
    count, so_far = s.now.task_count, 0
    for slot in range(s.now.horizon + 2):
        s.first_at[slot] = 0
    for number in range(count):
        s.first_at[s.starts[number]] += 1
    for slot in range(s.now.horizon + 2):
        s.first_at[slot] = so_far = so_far + s.first_at[slot]
    for number in range(count):
        s.first_at[s.starts[number]] -= 1
        s.by_start[s.first_at[s.starts[number]]] = number
    s.by_start[count] = s.by_start[count - 1]
    s.now.work += s.now.horizon + 2 * count


@kernel
def task_starting(s: Replica, first: int, last: int) -> int:
    """One that started in `first … last` when they were sorted, or else the next."""
    position = s.first_at[max(0, first)]
    return s.by_start[position + below(s, s.first_at[min(last, s.now.horizon) + 1] - position)]
