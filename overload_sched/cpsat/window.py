"""Large-neighbourhood search: the tasks around one moment of the best schedule, solved again with the rest fixed."""

import heapq
import random
from collections.abc import Collection
from dataclasses import replace

from overload_sched.cpsat import parameters
from overload_sched.cpsat.compiler import Compilation
from overload_sched.cpsat.search import Allowance, search
from overload_sched.cpsat.sizing import choose_encoding
from overload_sched.problem.indexed import Indexed, Schedule
from overload_sched.solving.board import Board, Incumbent

TASKS = 16
_REACH = 10  # how far a task may move, besides its own duration
_LEAST_EFFORT = 0.02  # charged for building the model, which CP-SAT does not count


def resolve(board: Board, rng: random.Random, allowance: Allowance, effort: float, tasks: int) -> int | None:
    """Offers the best schedule that it finds in one window, and returns its cost."""
    allowance.used += _LEAST_EFFORT
    best = board.best
    if best is None or not board.indexed.tasks:
        return None
    free = _neighbours(board.indexed, best, rng, tasks)
    part = _rest_fixed(board.indexed, best.schedule, free)
    encoding = choose_encoding(part, min(1.0, allowance.seconds))
    if encoding is None:
        return None
    compilation = Compilation(part, encoding, budget=best.cost, poll=allowance.poll)
    compilation.model.minimize(compilation.cost)
    ways = best.schedule.ways
    compilation.hint(Schedule(best.schedule.starts, [way if k in free else 0 for k, way in enumerate(ways)]))
    found: list[Schedule] = []

    def keep(schedule: Schedule) -> int:  # only the last is checked, which takes long in a large plan
        found[:] = [schedule]
        return best.cost

    settings = {**parameters.brief(compilation), "random_seed": rng.randrange(2**31)}
    search(board, compilation, allowance, settings, effort=effort, offer=keep)
    if not found:
        return None
    chosen = [found[0].ways[k] if k in free else way for k, way in enumerate(ways)]
    return board.offer(Schedule(found[0].starts, chosen), ties_win=True)


def _neighbours(indexed: Indexed, best: Incumbent, rng: random.Random, count: int) -> set[int]:
    """The tasks nearest to a slot, which is more often than not an overloaded one."""
    profiles = [best.verdict.overload[resource.name] for resource in indexed.problem.resources]
    overloaded = [pool for pool, profile in enumerate(profiles) if any(profile)]
    pool, slot = None, rng.choice(best.schedule.starts)
    if overloaded and rng.random() < 0.7:
        pool = rng.choice(overloaded)
        [slot] = rng.choices(range(indexed.horizon), profiles[pool])

    def distance(number: int) -> float:
        start, way = best.schedule.starts[number], indexed.tasks[number].ways[best.schedule.ways[number]]
        gap = 1 + max(0, start - slot, slot - start - way.duration)
        return gap * rng.uniform(1, 3) * (1 if any(used == pool for used, _ in way.uses) else 4)

    return set(heapq.nsmallest(count, range(len(indexed.tasks)), key=distance))


def _rest_fixed(indexed: Indexed, schedule: Schedule, free: Collection[int]) -> Indexed:
    tasks = []
    for number, (task, start, chosen) in enumerate(zip(indexed.tasks, schedule.starts, schedule.ways, strict=True)):
        way = task.ways[chosen]
        if number in free:
            reach = _REACH + way.duration
            first, last = max(task.earliest, start - reach), min(task.latest, start + reach)
            tasks.append(task._replace(earliest=min(start, first), latest=max(start, last)))
        else:
            tasks.append(task._replace(ways=(way,), earliest=start, latest=start))
    for link in indexed.links:
        if link.cost is None and (link.before in free) != (link.after in free):
            before, after = tasks[link.before], tasks[link.after]
            gap = link.distance(min(way.duration for way in before.ways), max(way.duration for way in after.ways))
            tasks[link.before] = before._replace(latest=min(before.latest, after.latest - gap))
            tasks[link.after] = after._replace(earliest=max(after.earliest, before.earliest + gap))
    return replace(indexed, tasks=tuple(tasks))
