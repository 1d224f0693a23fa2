"""A problem as the engines read it: numbers in place of names, decimals scaled to integers, and rules lowered."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial
from itertools import pairwise, starmap
from types import MappingProxyType
from typing import Any, Literal, NamedTuple

from overload_sched.problem.check.placement import Placement
from overload_sched.problem.check.shapes import Efforts, Pieces, as_effort, effort_gap, pieces_gap, usual_steps
from overload_sched.problem.model.fields import decimal
from overload_sched.problem.model.figures import Exact, Figure, by_period, exact, figure, mapped, scaled
from overload_sched.problem.model.primitives import Primitive
from overload_sched.problem.model.problem import Activity, Problem
from overload_sched.problem.model.problem import Resource as StatedResource
from overload_sched.problem.model.rules import MaxTotal
from overload_sched.problem.model.scales import budget_scales
from overload_sched.problem.numeric.tasks import Choice, Link, Mode, Shape, Step, Task, tasks_and_links, with_bands

__all__ = ["SKIPPED", "Choice", "Indexed", "Link", "Mode", "Resource", "Schedule", "Shape", "Step", "Task", "Team"]

SKIPPED = -1  # in place of a mode's number
Team = tuple[tuple[int, ...], ...]  # for each of a task's choices, the resources that serve it

# What a problem may have beyond unbroken tasks at one height, hard links, and overload that is priced by slot.
# A new field gets a new name here and a new set below, so that it keeps out every engine that does not list it.
Feature = Literal[
    "modes", "rules", "quadratic", "late_cost", "move_cost", "finish", "soft_links",
    "time", "start_times", "lag_time", "steps", "period", "change_cost", "choices", "skip", "floor", "peak",
    "max_moves", "budgets", "split", "effort",
]  # fmt: skip
Features = frozenset[Feature]
FORMAT_1: Features = frozenset({"modes", "rules", "quadratic", "late_cost", "move_cost", "finish", "soft_links"})
CALENDARS: Features = frozenset({"time", "start_times", "lag_time"})
FORMAT_2: Features = FORMAT_1 | CALENDARS | {"steps", "period", "change_cost", "choices", "skip", "floor", "peak"}
RIGID: Features = FORMAT_2 | {"max_moves", "budgets"}
BENDING: Features = frozenset({"split", "effort"})  # these loosen a problem, so no bound that ignores them holds
FORMAT_3: Features = RIGID | BENDING


@dataclass(frozen=True)
class Resource:
    """A resource, with a value for each period. A unit of it is `scale` here, in its demands and its rules too.

    `ceiling` is finite and at least `ideal`: without a max it is the most that could ever run.
    """

    ideal: Sequence[int]
    ceiling: Sequence[int]
    weight: Sequence[int]
    quadratic: bool
    bucket: int
    size: int  # the number of cost variables
    primitives: tuple[Primitive, ...]
    period: int = 1  # in slots
    scale: int = 1
    floor: Sequence[int] | None = None  # the least load, if any is positive
    peak_cost: int = 0

    def slots_of(self, cost_variable: int) -> range:
        """The periods that a cost variable sums."""
        return range(cost_variable * self.bucket, min((cost_variable + 1) * self.bucket, len(self.ideal)))


class Schedule(NamedTuple):
    """A start and a mode's number for each task, and a team for each that has choices.

    The start and the team of a task whose mode is `SKIPPED` mean nothing. Each effort has a shape, and so has each task
    that pauses.
    """

    starts: Sequence[int]
    modes: Sequence[int]
    teams: Mapping[int, Team] = MappingProxyType({})
    shapes: Mapping[int, Shape] = MappingProxyType({})

    def mode_of(self, number: int, task: Task) -> Mode:
        """All the load of a task that is not left out."""
        return task.as_done(task.modes[self.modes[number]], self.teams.get(number, ()), self.shapes.get(number))


@dataclass(frozen=True)
class Indexed:
    """Tasks, resources and links are numbered as the problem's activities, resources and precedences are.

    Tiers are a sum of plain overloads over rising capacities. So each tier past the first is a resource of its own, a
    band, with the same load and the rise in price for its weight. The bands follow the problem's resources, and
    after them comes one for each activity that is kept apart from others.
    """

    problem: Problem
    horizon: int
    tasks: tuple[Task, ...]
    resources: tuple[Resource, ...]
    links: tuple[Link, ...]
    deadline: int  # the last end is paid past this, at `late_cost` a slot
    late_cost: int
    max_moves: int | None = None  # only if that many are fewer than have a plan
    budgets: tuple[int, ...] = ()  # only if some could be passed
    bands: Mapping[int, Sequence[int]] = field(default_factory=dict)  # by resource

    @classmethod
    def of(cls, problem: Problem) -> "Indexed":
        tasks, links = tasks_and_links(problem, problem.horizon)
        deadline = problem.horizon if problem.deadline is None else min(problem.deadline, problem.horizon)
        late_cost = scaled(problem.late_cost or 0, problem.scales.cost)
        resources, bands = _resources(problem, tasks)
        tasks = tuple(with_bands(task, bands) for task in tasks) if bands else tasks
        tasks, resources = _kept_apart(problem, tasks, resources)
        tasks, budgets = _spending(problem, tasks)
        most = problem.max_moves
        if most is not None and most >= sum(task.planned is not None for task in tasks):
            most = None
        return cls(problem, problem.horizon, tasks, resources, links, deadline, late_cost, most, budgets, bands)

    def within(self, windows: Sequence[tuple[int, int]]) -> "Indexed":
        """The same problem with each task's first and last start narrowed."""
        tasks = tuple(
            task
            if first <= task.earliest and last >= task.latest
            else task._replace(earliest=max(first, task.earliest), latest=min(last, task.latest))
            for task, (first, last) in zip(self.tasks, windows, strict=True)
        )
        return replace(self, tasks=tasks)

    @cached_property
    def has_soft_terms(self) -> bool:
        """Whether anything but overload costs."""
        timed = any(task.late_cost or task.move_cost or task.change_cost or task.skip_cost for task in self.tasks)
        timed = timed or any(task.split and task.split.cost for task in self.tasks)
        return timed or self.late_cost > 0 or any(link.cost for link in self.links)

    @cached_property
    def features(self) -> Features:
        tasks, resources = self.tasks, self.resources
        used: dict[Feature, bool] = {
            "modes": any(len(task.modes) > 1 for task in tasks),
            "rules": any(resource.primitives for resource in resources),
            "quadratic": any(resource.quadratic for resource in resources),
            "late_cost": any(task.late_cost for task in tasks),
            "move_cost": any(task.move_cost for task in tasks),
            "finish": self.late_cost > 0,
            "soft_links": any(link.cost is not None for link in self.links),
            "time": any(task.time for task in tasks),
            "start_times": any(task.start_times for task in tasks),
            "steps": any(mode.steps for task in tasks for mode in task.modes),
            "change_cost": any(task.change_cost for task in tasks),
            "choices": any(task.choices for task in tasks),
            "skip": any(task.skip_cost is not None for task in tasks),
            "lag_time": any(link.time for link in self.links),
            "period": any(resource.period > 1 for resource in resources),
            "floor": any(resource.floor for resource in resources),
            "peak": any(resource.peak_cost for resource in resources),
            "max_moves": self.max_moves is not None,
            "budgets": bool(self.budgets),
            "split": any(task.split for task in tasks),
            "effort": any(task.effort for task in tasks),
        }
        return frozenset(feature for feature, is_used in used.items() if is_used)

    @cached_property
    def layouts(self) -> dict[type, Any]:
        """The arrays that engines have made of it, by their type, for the next that needs them."""
        return {}

    def scaled(self, cost: Figure) -> int:
        """A cost of the user's, as the engines count it."""
        return scaled(cost, self.problem.scales.cost)

    def figure(self, cost: int) -> Figure:
        """A cost of the engines', as the user counts it."""
        return figure(cost, self.problem.scales.cost)

    def named(self, schedule: Schedule) -> Placement:
        """A schedule as a result has it."""
        problem, activities, resources = self.problem, self.problem.activities, self.problem.resources
        placed = list(zip(activities, schedule.starts, schedule.modes, strict=True))
        starts = {each.name: int(start) for each, start, mode in placed if mode != SKIPPED}
        chosen = {
            activities[task].name: [[resources[k].name for k in sorted(members)] for members in team]
            for task, team in sorted(schedule.teams.items())
            if schedule.modes[task] != SKIPPED
        }
        pieces, efforts = {}, {}
        for task, shape in sorted(schedule.shapes.items()):
            if (start := starts.get((own := activities[task]).name)) is None:
                continue
            if own.effort:
                efforts[own.name] = as_effort(problem, own, start, resources[shape.resource].name, shape.loads)
            elif 0 in shape.loads:
                after = partial(problem.end_after, own, start)
                pieces[own.name] = [[after(first + 1) - 1, after(end)] for first, end, _ in shape.runs()]
        modes = {each.name: int(mode) for each, _, mode in placed if each.modes and mode != SKIPPED}
        return Placement(starts, modes, chosen, [k.name for k, _, mode in placed if mode == SKIPPED], pieces, efforts)

    def numbered(
        self,
        starts: Mapping[str, int],
        modes: Mapping[str, int],
        chosen: Mapping[str, Sequence[Sequence[str]]] = MappingProxyType({}),
        skipped: Collection[str] | None = (),
        pieces: Pieces = MappingProxyType({}),
        efforts: Efforts = MappingProxyType({}),
    ) -> Schedule:
        """The inverse of `named`. What is not given stands at its planned or earliest start, with the first named."""
        pairs = list(zip(self.problem.activities, self.tasks, strict=True))
        resource_number = {resource.name: number for number, resource in enumerate(self.problem.resources)}
        left_out = Placement(starts, modes, chosen, skipped).left_out(self.problem)
        schedule = Schedule(
            [starts.get(each.name, task.earliest if task.planned is None else task.planned) for each, task in pairs],
            [
                SKIPPED if each.name in left_out else min(max(0, modes.get(each.name, 0)), len(task.modes) - 1)
                for each, task in pairs
            ],
            {
                number: tuple(
                    tuple(resource_number[name] for name in names) for names in each.team(chosen.get(each.name))
                )
                for number, (each, task) in enumerate(pairs)
                if task.choices
            },
        )
        shapes = {}
        for number, (each, task) in enumerate(pairs if self.problem.bends else ()):
            if task.effort:
                name, steps = self._steps(each, schedule.starts[number], efforts.get(each.name))
                shapes[number] = Shape(tuple(steps), resource_number[name])
            elif task.split and each.name in pieces and not pieces_gap(own := pieces[each.name]):
                edges = [
                    self.problem.worked(each, int(own[0][0]), min(int(k), self.horizon)) for piece in own for k in piece
                ]
                loads = [1 - k % 2 for k, (first, end) in enumerate(pairwise(edges)) for _ in range(end - first)]
                if (
                    sum(loads) == task.modes[schedule.modes[number]].duration
                    and 0 in loads[1:-1]
                    and loads[0] == loads[-1] == 1
                ):
                    shapes[number] = Shape(tuple(loads))
        return schedule._replace(shapes=shapes) if shapes else schedule

    def _steps(self, activity: Activity, start: int, given: Any) -> tuple[str, Sequence[int]]:
        """Who gives an effort, and the steps in each worked slot. What makes no sense gives way to the usual."""
        effort, problem = activity.effort, self.problem
        assert effort is not None
        if not effort_gap(activity, given):
            worked = (each for k, each in enumerate(given["load"], start) if problem.worked(activity, k, k + 1))
            counts = {each: int(exact(decimal(each)) // exact(effort.step)) for each in set(given["load"])}
            steps = [counts[each] for each in worked]
            if sum(steps) == effort.steps and steps[0] and steps[-1]:
                return given["resource"], steps
        return effort.among[0], usual_steps(problem, activity, start)


def _kept_apart(
    problem: Problem, tasks: tuple[Task, ...], resources: tuple[Resource, ...]
) -> tuple[tuple[Task, ...], tuple[Resource, ...]]:
    """An activity takes all of a resource of its own, of which each that it must not meet takes one."""
    if not (apart := [k for k, each in enumerate(problem.activities) if each.not_with]):
        return tasks, resources
    number, uses = {each.name: k for k, each in enumerate(problem.activities)}, defaultdict(list)
    further, constant = [], cache(lambda value: (value,) * problem.horizon)
    for resource, k in enumerate(apart, len(resources)):
        others = {number[name] for name in problem.activities[k].not_with}
        further.append(
            Resource(constant(len(others)), constant(len(others)), constant(0), False, 1, problem.horizon, ())
        )
        for task, amount in {k: len(others), **dict.fromkeys(others, 1)}.items():
            uses[task].append((resource, amount))

    def using(k: int, task: Task) -> Task:
        modes = (mode._replace(uses=(*mode.uses, *uses[k])) if mode.duration else mode for mode in task.modes)
        return task._replace(modes=tuple(modes)) if k in uses else task

    return tuple(starmap(using, enumerate(tasks))), (*resources, *further)


def _spending(problem: Problem, tasks: tuple[Task, ...]) -> tuple[tuple[Task, ...], tuple[int, ...]]:
    scales = budget_scales(problem)
    budgets = {name: int(exact(problem.budgets[name]) * scale) for name, (scale, _) in scales.items()}
    if all(most <= budgets[name] for name, (_, most) in scales.items()):
        return tasks, ()

    def spending(activity: Activity, task: Task) -> Task:
        spent = (activity.spent(mode) for mode in range(len(task.modes)))
        spends = (
            tuple((k, int(own[name] * scales[name][0])) for k, name in enumerate(budgets) if own.get(name))
            for own in spent
        )
        return task._replace(
            modes=tuple(mode._replace(spends=own) for mode, own in zip(task.modes, spends, strict=True))
        )

    return tuple(map(spending, problem.activities, tasks)), tuple(
        min(budgets[name], most) for name, (_, most) in scales.items()
    )


def _peaks(problem: Problem, tasks: Sequence[Task]) -> list[int]:
    """For each resource, a load that no period can pass."""
    periods, peaks = [resource.period for resource in problem.resources], [0] * len(problem.resources)
    for task in tasks:
        for mode in task.modes:
            for resource, amount in mode.uses:
                peaks[resource] += amount * min(periods[resource], mode.duration)
            for resource, first, end, amount in mode.steps:
                peaks[resource] += amount * min(periods[resource], end - first)
        for choice in task.choices:
            for resource, amount in choice.uses:
                peaks[resource] += amount * min(periods[resource], max(mode.duration for mode in task.modes))
        if task.effort:
            for resource, amount in task.effort.who.uses:
                peaks[resource] += amount * min(task.effort.steps, task.effort.most * periods[resource])
    return peaks


def _resources(problem: Problem, tasks: Sequence[Task]) -> tuple[tuple[Resource, ...], dict[int, list[int]]]:
    """With the numbers of the bands of each that has any."""
    horizon, scales = problem.horizon, problem.scales

    @cache  # so that resources with the same figure share one tuple
    def constant(value: int, count: int) -> Sequence[int]:
        return (value,) * count

    def capacities(resource: StatedResource, peak: int) -> tuple[Sequence[int], Sequence[int]]:
        scale, period = scales.units[resource.name], resource.period
        if scale == period == 1 and isinstance(resource.ideal, int) and isinstance(resource.max, int | None):
            top = peak if resource.max is None else min(resource.max, peak)
            return constant(resource.ideal, horizon), constant(max(resource.ideal, top), horizon)
        ideal = by_period(resource.ideal, scale, horizon, period)
        if scale * period > 1 and max(ideal) > peak:  # capacity that nothing can use only makes the numbers large
            ideal = mapped(partial(min, peak), ideal)
        if resource.max is None:
            return ideal, mapped(partial(max, peak), ideal)
        limits = list(zip(ideal, by_period(resource.max, scale, horizon, period), strict=True))
        return ideal, mapped(lambda pair: max(pair[0], min(pair[1], peak)), limits)

    def weights(resource: StatedResource, count: int, price: Exact) -> Sequence[int]:
        if isinstance(resource.weight, Sequence):
            return mapped(partial(scales.weight, resource, price=price), resource.weight[:: resource.period])
        return constant(scales.weight(resource, resource.weight, price), count)

    def bands_of(resource: StatedResource, base: Resource, peak: int) -> Iterator[Resource]:
        below = 0
        for (width, price), (_, dearer) in pairwise(resource.tiers or ()):
            below += scaled(width or 0, base.scale)
            weight = weights(resource, len(base.ideal), exact(dearer) - exact(price))
            if any(weight) and min(base.ideal) + below < min(peak, max(base.ceiling)):
                ideal = mapped(partial(min, peak), mapped(below.__add__, base.ideal))
                ceiling, size = constant(peak, len(ideal)), len(ideal)
                yield Resource(ideal, ceiling, weight, False, 1, size, (), base.period, base.scale)

    resources: list[Resource] = []
    further: list[Resource] = []
    bands: dict[int, list[int]] = {}
    for number, (resource, peak) in enumerate(zip(problem.resources, _peaks(problem, tasks), strict=True)):
        scale, size = scales.units[resource.name], resource.cost_variables(horizon)
        ideal, ceiling = capacities(resource, peak)
        primitives = [primitive for rule in problem.rules_on(resource) for primitive in rule.lower(size)]
        if primitives and (scale > 1 or any(isinstance(rule, MaxTotal) and rule.total % 1 for rule in problem.rules)):
            most = sum(ceiling) - sum(ideal)
            primitives = [primitive.scaled(scale, most) for primitive in primitives]
        floor = by_period(resource.min, scale, horizon, resource.period) if resource.min else ()
        base = Resource(
            ideal=ideal,
            ceiling=ceiling,
            weight=weights(resource, len(ideal), exact(resource.tiers[0][1]) if resource.tiers else 1),
            quadratic=resource.penalty == "quadratic",
            bucket=min(resource.bucket, len(ideal)),
            size=size,
            primitives=tuple(primitives),
            period=min(resource.period, horizon),
            scale=scale,
            floor=mapped(partial(min, peak + 1), floor) if any(floor) else None,
            peak_cost=scales.peak_cost(resource),
        )
        resources.append(base)
        for band in bands_of(resource, base, peak):
            bands.setdefault(number, []).append(len(problem.resources) + len(further))
            further.append(band)
    return (*resources, *further), bands
