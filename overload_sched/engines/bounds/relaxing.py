"""Takes the choices out of a problem. Nothing here can raise the least cost."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from overload_sched.problem.numeric.indexed import Indexed, Mode, Resource, Step, Task
from overload_sched.problem.numeric.timing import strong_components

_MOST_CREWS = 40


def lightest_mode(task: Task) -> Mode:
    """The shortest duration, and in each worked slot the least demand. Every mode covers it from the same start."""
    if len(task.modes) == 1:
        return task.modes[0]
    duration, pieces = min(mode.duration for mode in task.modes), [mode.pieces() for mode in task.modes]
    least = []
    for resource in sorted({step.resource for step in pieces[0]}):
        own = [[step for step in steps if step.resource == resource] for steps in pieces]
        edges = {min(duration, edge) for steps in own for step in steps for edge in (step.first, step.end)}
        for first, end in pairwise(sorted(edges)):
            amount = min(sum(step.amount for step in steps if step.first <= first < step.end) for steps in own)
            least += [Step(resource, first, end, amount)] if amount else []
    return Mode(duration, (), tuple(least))


def without_choices(indexed: Indexed) -> Indexed:
    """Resources that stand in for each other become a crew, which has the sum of their capacities and their work.

    Where overload costs, a resource is counted in one crew at most, and only if most of that crew's work is by choice.
    """
    sets = {frozenset(resource for resource, _ in choice.uses) for task in indexed.tasks for choice in task.choices}
    if not sets:
        return indexed
    ties = [pair for each in sets for pair in pairwise([*each, min(each), *each])]
    wholes = [frozenset(members) for members in strong_components(len(indexed.resources), ties) if len(members) > 1]
    resources, crews = list(indexed.resources), []
    for crew in sorted({*wholes, *sorted(sets, key=sorted)[:_MOST_CREWS]}, key=sorted):
        members = [indexed.resources[resource] for resource in crew]
        if len({(resource.period, resource.scale) for resource in members}) > 1:
            continue
        if is_priced := crew in wholes and _is_mostly_by_choice(indexed.tasks, crew):
            for resource in crew:
                resources[resource] = replace(resources[resource], weight=(0,) * len(resources[resource].ideal))
        if is_priced or all(resource.ceiling == resource.ideal for resource in members):
            crews.append((len(resources), crew))
            resources.append(_joined(members, is_priced))
    tasks = [
        task._replace(choices=(), modes=tuple(_in_crews(task, mode, crews) for mode in task.modes))
        for task in indexed.tasks
    ]
    return replace(indexed, tasks=tuple(tasks), resources=tuple(resources))


def _is_mostly_by_choice(tasks: Sequence[Task], crew: frozenset[int]) -> bool:
    lead = 0
    for task in tasks:
        mode = task.modes[0]
        lead += sum(
            choice.size * choice.uses[0][1] * mode.duration for choice in task.choices if choice.uses[0][0] in crew
        )
        lead -= sum(step.amount * (step.end - step.first) for step in mode.pieces() if step.resource in crew)
    return lead > 0


def _joined(members: Sequence[Resource], is_priced: bool) -> Resource:
    ideal, ceiling = (
        tuple(map(sum, zip(*(getattr(resource, name) for resource in members), strict=True)))
        for name in ("ideal", "ceiling")
    )
    weight = tuple(is_priced * min(each) for each in zip(*(resource.weight for resource in members), strict=True))
    return replace(members[0], ideal=ideal, ceiling=ceiling, weight=weight, quadratic=False)


def _in_crews(task: Task, mode: Mode, crews: Sequence[tuple[int, frozenset[int]]]) -> Mode:
    uses, steps = list(mode.uses), list(mode.steps)
    for number, crew in crews if mode.duration else ():
        amount = sum(amount for resource, amount in mode.uses if resource in crew)
        for choice in task.choices:
            amount += sum(sorted(units * (resource in crew) for resource, units in choice.uses)[: choice.size])
        uses += [(number, amount)] if amount else []
        steps += [step._replace(resource=number) for step in mode.steps if step.resource in crew]
    return Mode(mode.duration, tuple(uses), tuple(steps))
