"""Large-neighbourhood search: the tasks around one moment of the best schedule, solved again with the rest fixed."""

import heapq
import random
from collections.abc import Collection
from dataclasses import replace

from overload_sched.cpsat import parameters
from overload_sched.cpsat.compiler import Compilation
from overload_sched.cpsat.search import Allowance, search
from overload_sched.cpsat.sizing import choose_encoding
from overload_sched.engines.board import Board, Incumbent
from overload_sched.problem.numeric.indexed import SKIPPED, Indexed, Schedule, Task
from overload_sched.problem.numeric.timing import binding_links, first_after, last_before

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
    modes = best.schedule.modes
    compilation.hint(
        best.schedule._replace(modes=[mode if k in free else min(mode, 0) for k, mode in enumerate(modes)])
    )
    found: list[Schedule] = []

    def keep(schedule: Schedule) -> int:  # only the last is checked, which takes long in a large plan
        found[:] = [schedule]
        return best.cost

    settings = {**parameters.brief(compilation), "random_seed": rng.randrange(2**31)}
    search(board, compilation, allowance, settings, effort=effort, offer=keep)
    if not found:
        return None
    shapes = {k: shape for k, shape in best.schedule.shapes.items() if k not in free} | dict(found[0].shapes)
    chosen = [found[0].modes[k] if k in free else mode for k, mode in enumerate(modes)]
    return board.offer(
        Schedule(found[0].starts, chosen, {**best.schedule.teams, **found[0].teams}, shapes), ties_win=True
    )


def _neighbours(indexed: Indexed, best: Incumbent, rng: random.Random, count: int) -> set[int]:
    """The tasks nearest to a slot, which is more often than not an overloaded one."""
    profiles = [best.verdict.overload[resource.name] for resource in indexed.problem.resources]
    overloaded = [resource for resource, profile in enumerate(profiles) if any(profile)]
    resource, slot = None, rng.choice(best.schedule.starts)
    if overloaded and rng.random() < 0.7:
        resource = rng.choice(overloaded)
        [slot] = rng.choices(
            range(0, indexed.horizon, indexed.resources[resource].period), list(map(float, profiles[resource]))
        )

    def distance(number: int) -> float:
        task, start, mode = indexed.tasks[number], best.schedule.starts[number], best.schedule.modes[number]
        first, end = (task.earliest, task.latest) if mode == SKIPPED else (start, task.end(task.modes[mode], start))
        return (1 + max(0, first - slot, slot - end)) * rng.uniform(1, 3) * (1 if resource in task.resources() else 4)

    return set(heapq.nsmallest(count, range(len(indexed.tasks)), key=distance))


def _rest_fixed(indexed: Indexed, schedule: Schedule, free: Collection[int]) -> Indexed:
    tasks = []
    for number, (task, start, chosen) in enumerate(zip(indexed.tasks, schedule.starts, schedule.modes, strict=True)):
        if chosen == SKIPPED:  # with no start left, it stays out
            tasks.append(
                task
                if number in free
                else task._replace(modes=task.modes[:1], choices=(), latest=-1, split=None, effort=None)
            )
        elif number in free:
            reach = _REACH + (end := task.end(schedule.mode_of(number, task), start)) - start
            near = _near(task, start, reach)
            tasks.append(near._replace(latest_end=min(task.latest_end, end + reach)) if task.bends else near)
        else:
            alone = {"choices": (), "skip_cost": None, "split": None, "effort": None}
            tasks.append(task._replace(modes=(schedule.mode_of(number, task),), earliest=start, latest=start, **alone))  # type: ignore[arg-type]
    for link in binding_links(replace(indexed, tasks=tuple(tasks))):
        if (link.before in free) != (link.after in free):
            before, after = tasks[link.before], tasks[link.after]
            tasks[link.before] = before._replace(latest=last_before(link, before, after, after.latest))
            tasks[link.after] = after._replace(earliest=first_after(link, before, after, before.earliest))
    return replace(indexed, tasks=tuple(tasks))


def _near(task: Task, start: int, reach: int) -> Task:
    first, last = start - reach, start + reach
    if times := task.start_times or task.time:
        first, last = (
            min(first, times.slot(times.before(start) - _REACH)),
            max(last, times.slot(times.before(start) + _REACH)),
        )
    return task._replace(earliest=min(start, max(task.earliest, first)), latest=max(start, min(task.latest, last)))
