"""The load on trial. A strip of slots begins `at` any slot, and their excess lies at a `place` of `scratch`."""

from overload_sched.engines.compiled.arrays import STRIP
from overload_sched.engines.compiled.jit import kernel
from overload_sched.engines.compiled.lanes import Strip, higher, lanes_at, set_lanes, strip_of
from overload_sched.engines.compiled.strips import products, total
from overload_sched.engines.replicas.layout import Replica


@kernel
def from_slot(s: Replica, at: int, slot: int) -> Strip:
    """1 from this slot on, and 0 before."""
    return lanes_at(s.ramp, s.now.horizon + STRIP + at - slot)


@kernel
def covered(s: Replica, at: int, number: int, start: int) -> Strip:
    return from_slot(s, at, start) - from_slot(s, at, start + s.tasks[number].duration)


@kernel
def fetch(s: Replica, at: int, place: int) -> None:
    for resource in range(s.now.resource_count):
        set_lanes(s.scratch, place + STRIP * resource, lanes_at(s.excess, s.resources[resource].first_cell + at))


@kernel
def lay(s: Replica, place: int, number: int, times: Strip) -> None:
    """Adds a task's demands to each slot so many times."""
    count = s.now.resource_count
    for resource in range(count):
        added = times * strip_of(s.demands[number * count + resource])
        set_lanes(s.scratch, place + STRIP * resource, lanes_at(s.scratch, place + STRIP * resource) + added)


@kernel
def weigh(s: Replica, at: int, place: int) -> None:
    """Adds what the trial changes there to `rise` and `breach_rise`."""
    zero, one = strip_of(0), strip_of(1)
    cost = breach = products(zero, zero)
    for resource in range(s.now.resource_count):
        cell = s.resources[resource].first_cell + at
        old, new = higher(lanes_at(s.excess, cell), zero), higher(lanes_at(s.scratch, place + STRIP * resource), zero)
        weight, room = lanes_at(s.weights, cell), lanes_at(s.rooms, cell)
        cost = cost + products(new - old, weight * (new + old) if s.resources[resource].quadratic else weight)
        breach = breach + products(higher(new, room) - higher(old, room), one)
    s.now.rise += total(cost)
    s.now.breach_rise += total(breach)


@kernel
def commit(s: Replica, at: int, place: int) -> None:
    for resource in range(s.now.resource_count):
        set_lanes(s.excess, s.resources[resource].first_cell + at, lanes_at(s.scratch, place + STRIP * resource))


@kernel
def penalised_rise(s: Replica) -> float:
    return s.now.rise + s.now.penalty * s.now.breach_rise


@kernel
def account(s: Replica) -> None:
    """Counts the move that has been made, and remembers the schedule if it is the best."""
    now = s.now
    now.cost += now.rise
    now.breach += now.breach_rise
    if (now.breach, now.cost) <= (now.best_breach, now.best_cost):
        now.best_breach, now.best_cost = now.breach, now.cost
        for strip in range(now.width // STRIP):
            set_lanes(s.best, STRIP * strip, lanes_at(s.starts, STRIP * strip))
