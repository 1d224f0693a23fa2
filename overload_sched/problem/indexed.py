"""A problem as the engines read it: numbers in place of names, a value for every slot, and rules lowered."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cache, cached_property
from typing import NamedTuple

from overload_sched.problem.model import Activity, Problem, Resource, per_slot
from overload_sched.problem.primitives import Primitive


class Way(NamedTuple):
    """One mode. `uses` pairs a resource's number with a positive demand, and is empty for a milestone."""

    duration: int
    uses: tuple[tuple[int, int], ...]


class Task(NamedTuple):
    """An activity. Any way may run from a start in `earliest … latest` if it also ends by `latest_end`.

    The window holds the release, the pin, a hard due date and the horizon. It may be empty.
    """

    ways: tuple[Way, ...]
    earliest: int
    latest: int
    latest_end: int
    due: int  # lateness is paid past this end, at `late_cost` a slot
    late_cost: int
    planned: int | None
    move_cost: int

    def last_start(self, way: Way) -> int:
        return min(self.latest, self.latest_end - way.duration)

    def time_cost(self, start: int, duration: int) -> int:
        moved = abs(start - self.planned) if self.planned is not None else 0
        return self.late_cost * max(0, start + duration - self.due) + self.move_cost * moved


class Link(NamedTuple):
    """`after`'s start or end is at least `lag` past `before`'s. `cost` is None for a hard link."""

    before: int
    after: int
    from_end: bool
    to_end: bool
    lag: int
    cost: int | None

    def distance(self, duration_before: int, duration_after: int) -> int:
        """The least distance from one start to the other."""
        return self.lag + self.from_end * duration_before - self.to_end * duration_after


@dataclass(frozen=True)
class Pool:
    """A resource. `ceiling` is finite and at least `ideal`: without a max it is the most that could ever run."""

    ideal: Sequence[int]
    ceiling: Sequence[int]
    weight: Sequence[int]
    quadratic: bool
    bucket: int
    size: int  # the number of cost variables
    primitives: tuple[Primitive, ...]

    def slots_of(self, cost_variable: int) -> range:
        return range(cost_variable * self.bucket, min((cost_variable + 1) * self.bucket, len(self.ideal)))


class Schedule(NamedTuple):
    """A start and a way's number for each task."""

    starts: Sequence[int]
    ways: Sequence[int]


@dataclass(frozen=True)
class Indexed:
    """Tasks, pools and links are numbered as the problem's activities, resources and precedences are."""

    problem: Problem
    horizon: int
    tasks: tuple[Task, ...]
    pools: tuple[Pool, ...]
    links: tuple[Link, ...]
    deadline: int  # the last end is paid past this, at `late_cost` a slot
    late_cost: int

    @classmethod
    def of(cls, problem: Problem) -> "Indexed":
        pool_number = {resource.name: number for number, resource in enumerate(problem.resources)}
        task_number = {activity.name: number for number, activity in enumerate(problem.activities)}
        tasks = tuple(_task(activity, pool_number, problem.horizon) for activity in problem.activities)
        links = tuple(
            Link(task_number[p.before], task_number[p.after], p.type[0] == "F", p.type[1] == "F", p.lag, p.cost)
            for p in problem.precedences
        )
        deadline = problem.horizon if problem.deadline is None else min(problem.deadline, problem.horizon)
        return cls(
            problem, problem.horizon, tasks, tuple(_pools(problem, tasks)), links, deadline, problem.late_cost or 0
        )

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
        timed = any(task.late_cost or task.move_cost for task in self.tasks)
        return timed or self.late_cost > 0 or any(link.cost for link in self.links)

    def named(self, schedule: Schedule) -> tuple[dict[str, int], dict[str, int]]:
        """A schedule as the starts and modes of a result."""
        activities = self.problem.activities
        starts = {activity.name: int(start) for activity, start in zip(activities, schedule.starts, strict=True)}
        modes = {each.name: int(way) for each, way in zip(activities, schedule.ways, strict=True) if each.modes}
        return starts, modes

    def numbered(self, starts: Mapping[str, int], modes: Mapping[str, int]) -> Schedule:
        """The inverse of `named`. Activities that are not given stand at their planned or earliest start."""
        pairs = list(zip(self.problem.activities, self.tasks, strict=True))
        return Schedule(
            [starts.get(each.name, task.earliest if task.planned is None else task.planned) for each, task in pairs],
            [min(max(0, modes.get(each.name, 0)), len(task.ways) - 1) for each, task in pairs],
        )


def _task(activity: Activity, pool_number: Mapping[str, int], horizon: int) -> Task:
    ways = tuple(
        Way(
            duration, tuple(sorted((pool_number[name], amount) for name, amount in demand.items() if amount * duration))
        )
        for duration, demand in activity.ways()
    )
    due = horizon if activity.due is None else min(activity.due, horizon)
    latest_end = due if activity.late_cost is None else horizon
    earliest, latest = activity.release, latest_end - min(way.duration for way in ways)
    if activity.start is not None:
        earliest, latest = max(earliest, activity.start), min(latest, activity.start)
    late_cost = (activity.late_cost or 0) if due < horizon else 0
    move_cost = activity.move_cost if activity.planned is not None else 0
    return Task(ways, earliest, latest, latest_end, due, late_cost, activity.planned, move_cost)


def _pools(problem: Problem, tasks: Sequence[Task]) -> Iterator[Pool]:
    peaks = [0] * len(problem.resources)
    for task in tasks:
        for way in task.ways:
            for pool, amount in way.uses:
                peaks[pool] += amount

    @cache  # so that resources with the same figure share one tuple
    def constant(value: int) -> Sequence[int]:
        return per_slot(value, problem.horizon)

    def spread(value: int | Sequence[int]) -> Sequence[int]:
        return constant(value) if isinstance(value, int) else value

    def ceiling(resource: Resource, peak: int) -> Sequence[int]:
        top = peak if resource.max is None else resource.max
        if isinstance(top, int) and isinstance(resource.ideal, int):
            return constant(max(resource.ideal, min(top, peak)))
        return tuple(max(low, min(high, peak)) for low, high in zip(spread(resource.ideal), spread(top), strict=True))

    for resource, peak in zip(problem.resources, peaks, strict=True):
        size = -(-problem.horizon // resource.bucket)
        yield Pool(
            ideal=spread(resource.ideal),
            ceiling=ceiling(resource, peak),
            weight=spread(resource.weight),
            quadratic=resource.penalty == "quadratic",
            bucket=min(resource.bucket, problem.horizon),
            size=size,
            primitives=tuple(primitive for rule in problem.rules_on(resource) for primitive in rule.lower(size)),
        )
