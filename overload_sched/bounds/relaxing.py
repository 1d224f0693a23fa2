"""Takes the choices out of a problem. Nothing here can raise the least cost."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from overload_sched.problem.indexed import Indexed, Pool, Step, Task, Way
from overload_sched.problem.timing import strong_components

_MOST_CREWS = 40


def lightest_way(task: Task) -> Way:
    """The shortest duration, and in each worked slot the least demand. Every way covers it from the same start."""
    if len(task.ways) == 1:
        return task.ways[0]
    duration, pieces = min(way.duration for way in task.ways), [way.pieces() for way in task.ways]
    least = []
    for pool in sorted({step.pool for step in pieces[0]}):
        own = [[step for step in steps if step.pool == pool] for steps in pieces]
        edges = {min(duration, edge) for steps in own for step in steps for edge in (step.first, step.end)}
        for first, end in pairwise(sorted(edges)):
            amount = min(sum(step.amount for step in steps if step.first <= first < step.end) for steps in own)
            least += [Step(pool, first, end, amount)] if amount else []
    return Way(duration, (), tuple(least))


def without_picks(indexed: Indexed) -> Indexed:
    """Resources that stand in for each other become a crew, which has the sum of their capacities and their work.

    Where overload costs, a resource is counted in one crew at most, and only if most of that crew's work is by choice.
    """
    sets = {frozenset(pool for pool, _ in pick.uses) for task in indexed.tasks for pick in task.picks}
    if not sets:
        return indexed
    ties = [pair for each in sets for pair in pairwise([*each, min(each), *each])]
    wholes = [frozenset(members) for members in strong_components(len(indexed.pools), ties) if len(members) > 1]
    pools, crews = list(indexed.pools), []
    for crew in sorted({*wholes, *sorted(sets, key=sorted)[:_MOST_CREWS]}, key=sorted):
        members = [indexed.pools[pool] for pool in crew]
        if len({(pool.period, pool.scale) for pool in members}) > 1:
            continue
        if is_priced := crew in wholes and _is_mostly_by_choice(indexed.tasks, crew):
            for pool in crew:
                pools[pool] = replace(pools[pool], weight=(0,) * len(pools[pool].ideal))
        if is_priced or all(pool.ceiling == pool.ideal for pool in members):
            crews.append((len(pools), crew))
            pools.append(_joined(members, is_priced))
    tasks = [
        task._replace(picks=(), ways=tuple(_in_crews(task, way, crews) for way in task.ways)) for task in indexed.tasks
    ]
    return replace(indexed, tasks=tuple(tasks), pools=tuple(pools))


def _is_mostly_by_choice(tasks: Sequence[Task], crew: frozenset[int]) -> bool:
    lead = 0
    for task in tasks:
        way = task.ways[0]
        lead += sum(pick.size * pick.uses[0][1] * way.duration for pick in task.picks if pick.uses[0][0] in crew)
        lead -= sum(step.amount * (step.end - step.first) for step in way.pieces() if step.pool in crew)
    return lead > 0


def _joined(members: Sequence[Pool], is_priced: bool) -> Pool:
    ideal, ceiling = (
        tuple(map(sum, zip(*(getattr(pool, name) for pool in members), strict=True))) for name in ("ideal", "ceiling")
    )
    weight = tuple(is_priced * min(each) for each in zip(*(pool.weight for pool in members), strict=True))
    return replace(members[0], ideal=ideal, ceiling=ceiling, weight=weight, quadratic=False)


def _in_crews(task: Task, way: Way, crews: Sequence[tuple[int, frozenset[int]]]) -> Way:
    uses, steps = list(way.uses), list(way.steps)
    for number, crew in crews if way.duration else ():
        amount = sum(amount for pool, amount in way.uses if pool in crew)
        for pick in task.picks:
            amount += sum(sorted(units * (pool in crew) for pool, units in pick.uses)[: pick.size])
        uses += [(number, amount)] if amount else []
        steps += [step._replace(pool=number) for step in way.steps if step.pool in crew]
    return Way(way.duration, tuple(uses), tuple(steps))
