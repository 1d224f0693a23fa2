"""Which encoding suits a problem, and whether it can help in the time. Nothing here loads OR-Tools."""

from collections import defaultdict
from typing import Literal

from overload_sched.problem.indexed import Indexed, Pool, Task
from overload_sched.problem.primitives import Automaton, Primitive, Tally

Encoding = Literal["counts", "step", "filler"]

# A model's size is counted in terms of linear constraints; a variable or a constraint weighs as several.
_TERMS_A_SECOND = 100_000
_ALWAYS_SMALL = 50_000
_MOST_TERMS = 2_000_000
LONGEST_PULSE = 12  # past this mean duration, two steps a slot are smaller than a pulse for each covering start


def is_worthwhile(indexed: Indexed, seconds: float) -> bool:
    """Whether CP-SAT has a fair chance of a proof or a useful bound in `seconds`."""
    encoding = _preferred(indexed)
    return model_size(indexed, encoding) <= size_limit(seconds) / 3


def size_limit(seconds: float) -> float:
    """The largest model that is built, presolved and still searched in `seconds`."""
    return min(_MOST_TERMS, max(_ALWAYS_SMALL, _TERMS_A_SECOND * seconds))


def choose_encoding(indexed: Indexed, seconds: float, *, merge: bool = True) -> Encoding | None:
    """The strongest encoding that fits the time, or None if even the smallest is too large."""
    for encoding in (_preferred(indexed), "filler"):
        if model_size(indexed, encoding, merge=merge) <= size_limit(seconds):
            return encoding
    return None


def is_monotone(primitive: Primitive) -> bool:
    """Whether less overload never breaks it, so that a cost variable may stand above the true overload."""
    return (
        isinstance(primitive, Tally)
        and (primitive.score.amount or primitive.score.high is None)
        and (primitive.at_least or 0) <= 0
        and all(weight >= 0 for weight in primitive.weights or ())
    )


def is_fixed(task: Task) -> bool:
    return len(task.ways) == 1 and task.earliest == task.last_start(task.ways[0])


def twins(indexed: Indexed) -> list[list[int]]:
    """The tasks whose starts matter only to the load, in groups whose members can swap places."""
    if indexed.late_cost:
        return []
    linked = {end for link in indexed.links for end in (link.before, link.after)}
    groups = defaultdict(list)
    for number, task in enumerate(indexed.tasks):
        if len(task.ways) == 1 and not (number in linked or task.late_cost or task.move_cost or is_fixed(task)):
            groups[task.ways[0], task.earliest, task.last_start(task.ways[0])].append(number)
    return list(groups.values())


def _preferred(indexed: Indexed) -> Encoding:
    free = {number for number, task in enumerate(indexed.tasks) if not is_fixed(task)}
    durations = [way.duration for number in free for way in indexed.tasks[number].ways]
    links = sum(link.before in free and link.after in free for link in indexed.links)
    return "counts" if 4 * links <= len(free) and sum(durations) <= LONGEST_PULSE * len(durations) else "step"


def model_size(indexed: Indexed, encoding: Encoding, *, merge: bool = True) -> int:
    merged = {number for group in twins(indexed) for number in group[1:]} if merge and encoding == "counts" else set()
    size, first, last = 0, indexed.horizon, 0
    starts = [0 if is_fixed(task) else max(0, task.latest - task.earliest + 1) for task in indexed.tasks]
    for number, task in enumerate(indexed.tasks):
        if starts[number] and number not in merged:
            first, last = min(first, task.earliest), max(last, task.latest + max(way.duration for way in task.ways))
            for duration, uses, _ in task.ways:
                size += 20 + 10 * len(uses)
                if uses and encoding == "counts":
                    size += starts[number] * (4 + duration * len(uses))
                elif uses and encoding == "step":
                    size += (starts[number] + duration) * (12 + len(uses))
    for link in indexed.links:
        if starts[link.before] or starts[link.after]:
            size += 5 + (min(starts[link.before], starts[link.after]) if encoding == "step" else 0)
    slots = max(0, min(last, indexed.horizon) - first)
    return size + sum(_pool_size(pool, slots) for pool in indexed.pools)


def _pool_size(pool: Pool, slots: int) -> int:
    """The cost variables and rules, if tasks can move over `slots` of the horizon."""
    terms = 0
    for primitive in pool.primitives:
        if isinstance(primitive, Tally):
            terms += 2 + len(primitive.indices)
        else:
            terms += pool.size * (4 * len(primitive.transitions) if isinstance(primitive, Automaton) else 10)
    lists = len(pool.ideal) // 2  # built for every slot, whether or not anything can move there
    if pool.ceiling == pool.ideal and len(set(pool.ideal)) == 1:
        return lists + terms // 20  # a plain cumulative, whose rules are judged while it is built
    return lists + slots * (60 if pool.quadratic else 20) + terms * slots // len(pool.ideal)
