"""Activities and links as the engines read them: the starts that are allowed, `end(start)`, load, and cost."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import groupby
from typing import NamedTuple

from overload_sched.problem.model.fields import Demand, steps_of
from overload_sched.problem.model.figures import scaled
from overload_sched.problem.model.problem import Activity, Problem
from overload_sched.problem.model.working_time import NEVER, Timetable


class Step(NamedTuple):
    """A positive demand on a resource in the task's worked slots `first … end - 1`, which count from 0."""

    resource: int
    first: int
    end: int
    amount: int


class Mode(NamedTuple):
    """One mode. `uses` pairs a resource with a demand that lasts throughout, and `steps` holds those that do not."""

    duration: int
    uses: tuple[tuple[int, int], ...]
    steps: tuple[Step, ...] = ()
    spends: tuple[tuple[int, int], ...] = ()  # a budget, and how much of it

    def pieces(self) -> list[Step]:
        """All its demands, as steps."""
        return [*(Step(resource, 0, self.duration, amount) for resource, amount in self.uses), *self.steps]


class Choice(NamedTuple):
    """A choice: `size` of the resources in `uses` each give their amount, in all the task's worked slots."""

    size: int
    uses: tuple[tuple[int, int], ...]
    bands: tuple[tuple[int, int], ...] = ()  # a resource of `uses`, and one of its bands

    def loads(self) -> Iterator[tuple[int, int, int]]:
        """Each resource that may serve, with each that it then loads and the amount."""
        yield from ((resource, resource, amount) for resource, amount in self.uses)
        yield from ((member, band, dict(self.uses)[member]) for member, band in self.bands)


class Split(NamedTuple):
    pauses: int
    least: int
    step: int
    cost: int


class Effort(NamedTuple):
    """So many `steps`, at `most` so many in a slot. `who` is a choice of one, with the load of a step."""

    steps: int
    most: int
    who: Choice


class Shape(NamedTuple):
    """A task that bends, in each worked slot from its start: the steps that a `resource` gives, or 0 in a pause."""

    loads: tuple[int, ...]
    resource: int = -1

    def runs(self) -> Iterator[tuple[int, int, int]]:
        """The first slot, the end and the load of each run that has any."""
        first = 0
        for load, run in groupby(self.loads):
            end = first + sum(1 for _ in run)
            if load:
                yield first, end, load
            first = end


class Task(NamedTuple):
    """An activity. A mode may run from a start in `earliest … latest` that its times allow, if it ends by `latest_end`.

    The window holds the release, the pin, a hard due date and the horizon. It may be empty. If the task may be
    skipped, the window binds only when it is not. A task that bends may end later than its mode does.
    """

    modes: tuple[Mode, ...]
    earliest: int
    latest: int
    latest_end: int
    due: int  # lateness is paid past this end, at `late_cost` a slot
    late_cost: int
    planned: int | None
    move_cost: int
    change_cost: int = 0
    time: Timetable | None = None  # the slots in which it works, if not all
    start_times: Timetable | None = None
    choices: tuple[Choice, ...] = ()
    skip_cost: int | None = None
    priority: int = 0
    split: Split | None = None
    effort: Effort | None = None

    @property
    def bends(self) -> bool:
        return bool(self.split or self.effort)

    def as_done(self, mode: Mode, team: Sequence[Sequence[int]] = (), shape: Shape | None = None) -> Mode:
        """One mode that has all of its load, with its team's and in its shape."""
        if self.effort and shape:
            loads = [(k, amount) for member, k, amount in self.effort.who.loads() if member == shape.resource]
            steps = [Step(k, first, end, count * amount) for k, amount in loads for first, end, count in shape.runs()]
            return Mode(len(shape.loads), (), tuple(steps), mode.spends)
        teams = zip(self.choices, team, strict=True) if mode.duration and team else ()
        served = [Step(k, 0, mode.duration, n) for own, members in teams for by, k, n in own.loads() if by in members]
        if shape is None:
            return mode._replace(steps=(*mode.steps, *served)) if served else mode
        steps, done = [], 0
        for first, end, _ in shape.runs():
            for step in (*mode.pieces(), *served):
                if (low := max(step.first, done)) < (high := min(step.end, done + end - first)):
                    steps.append(step._replace(first=low + first - done, end=high + first - done))
            done += end - first
        return Mode(len(shape.loads), (), tuple(steps), mode.spends)

    def end(self, mode: Mode, start: int) -> int:
        return self.time.end(start, mode.duration) if self.time else start + mode.duration

    def first_start(self, mode: Mode, start: int = 0, end: int = 0) -> int:
        """The first allowed start from `start` on that ends at `end` or later. Past `latest` if there is none."""
        time = self.time if mode.duration else None
        by_end = time.slot(time.before(end - 1) - mode.duration + 1) if time and end else end - mode.duration
        start = max(start, by_end, self.earliest)
        while (time or self.start_times) and start <= self.latest:
            worked = time.first_from(start) if time else start
            start = self.start_times.first_from(worked) if self.start_times else worked
            if start == worked:
                break
        return start

    def last_start(self, mode: Mode, start: int = NEVER, end: int = NEVER) -> int:
        """The last allowed start up to `start` that ends by `end`. Before `earliest` if there is none."""
        time, end = self.time if mode.duration else None, min(end, self.latest_end)
        start = min(start, self.latest, time.slot(time.before(end) - mode.duration) if time else end - mode.duration)
        while (time or self.start_times) and start >= self.earliest:
            worked = time.last_until(start) if time else start
            start = self.start_times.last_until(worked) if self.start_times else worked
            if start == worked:
                break
        return start

    def starts(self, mode: Mode) -> Iterator[int]:
        """Every allowed start, in order."""
        start, last = self.first_start(mode), self.last_start(mode)
        while start <= last:
            yield start
            start = self.first_start(mode, start + 1)

    def loads(self, step: Step, start: int, period: int, stop: int = NEVER) -> Iterator[tuple[int, int]]:
        """Each period that a step touches before slot `stop`, with the load that it puts there."""
        time = self.time
        done = (time.before(start) if time else start) + step.first  # in worked slots from the start of time
        end = min(done + step.end - step.first, time.before(stop) if time else stop)
        while done < end:
            index = (time.slot(done) if time else done) // period
            edge = (index + 1) * period
            until = min(end, time.before(edge) if time else edge)
            yield index, step.amount * (until - done)
            done = until

    def resources(self) -> dict[int, int]:
        """Each resource that it may use, with the most that it may ask of it at once."""
        own: dict[int, int] = {}
        for resource, _, _, amount in (step for mode in self.modes for step in mode.pieces()):
            own[resource] = max(own.get(resource, 0), amount)
        most = dict(own)
        for _, resource, amount in (load for choice in self.choices for load in choice.loads()):
            most[resource] = max(most.get(resource, 0), own.get(resource, 0) + amount)
        if self.effort:
            most |= {resource: amount * self.effort.most for _, resource, amount in self.effort.who.loads()}
        return most

    def time_cost(self, start: int, end: int) -> int:
        moved = abs(start - self.planned) if self.planned is not None else 0
        return self.late_cost * max(0, end - self.due) + self.move_cost * moved + self.change_cost * (moved > 0)


class Link(NamedTuple):
    """`after`'s start or end is at least `lag` past `before`'s. `cost` is None for a hard link."""

    before: int
    after: int
    from_end: bool
    to_end: bool
    lag: int
    cost: int | None
    time: Timetable | None = None  # the slots in which the lag counts, if not all

    def distance(self, duration_before: int, duration_after: int) -> int:
        """The least distance from one start to the other, where no working time is involved."""
        return self.lag + self.from_end * duration_before - self.to_end * duration_after

    def shortfall(self, source: int, target: int) -> int:
        """Positive if the link is broken when its two points are these."""
        return self.lag - (self.time.before(target) - self.time.before(source) if self.time else target - source)

    def earliest(self, source: int) -> int:
        """The first point of `after` that keeps the link."""
        return self.time.slot(self.time.before(source) + self.lag - 1) + 1 if self.time else source + self.lag

    def latest(self, target: int) -> int:
        """The last point of `before` that keeps the link."""
        return self.time.slot(self.time.before(target) - self.lag) if self.time else target - self.lag


def with_bands(task: Task, bands: Mapping[int, Sequence[int]]) -> Task:
    """Whatever loads one of these resources loads its bands too."""

    def banded(mode: Mode) -> Mode:
        uses = [(band, amount) for resource, amount in mode.uses for band in bands.get(resource, ())]
        steps = [step._replace(resource=band) for step in mode.steps for band in bands.get(step.resource, ())]
        return mode._replace(uses=(*mode.uses, *uses), steps=(*mode.steps, *sorted(steps)))

    def wider(choice: Choice) -> Choice:
        return choice._replace(
            bands=tuple((member, band) for member, _ in choice.uses for band in bands.get(member, ()))
        )

    effort = task.effort and task.effort._replace(who=wider(task.effort.who))
    return task._replace(modes=tuple(map(banded, task.modes)), choices=tuple(map(wider, task.choices)), effort=effort)


Times = Callable[[str | None], Timetable | None]


def tasks_and_links(problem: Problem, horizon: int) -> tuple[tuple[Task, ...], tuple[Link, ...]]:
    """A working time that has no break up to `horizon` is left out. With `NEVER`, windows are left as stated."""
    tables = {name: each.timetable for name, each in problem.working_times.items()}
    times: dict[str | None, Timetable] = {
        name: table for name, table in tables.items() if table.before(horizon + 1) <= horizon
    }
    scales = problem.scales
    resources = {each.name: (number, scales.units[each.name]) for number, each in enumerate(problem.resources)}
    number = {activity.name: k for k, activity in enumerate(problem.activities)}
    links = tuple(
        Link(
            number[link.before],
            number[link.after],
            link.type[0] == "F",
            link.type[1] == "F",
            link.lag,
            None if link.cost is None else scaled(link.cost, scales.cost),
            times.get(link.working_time) if link.lag else None,
        )
        for link in problem.precedences
    )
    return tuple(_task(each, resources, times.get, horizon, scales.cost) for each in problem.activities), links


def _mode(duration: int, demand: Mapping[str, Demand], resources: Mapping[str, tuple[int, int]]) -> Mode:
    uses, steps = [], []
    for name, amount in demand.items() if duration else ():
        resource, scale = resources[name]
        if type(amount) is int:
            uses += [(resource, amount * scale)] if amount else []
        elif (own := _steps(resource, scale, duration, amount)) and own[0][1:3] == (0, duration):
            uses.append((resource, own[0].amount))
        else:
            steps += own
    return Mode(duration, tuple(sorted(uses)), tuple(sorted(steps)))


def _steps(resource: int, scale: int, duration: int, demand: Demand) -> list[Step]:
    steps: list[Step] = []
    end = 0
    for length, units in steps_of(demand, duration):
        first, end, amount = end, end + length, scaled(units, scale)
        if steps and steps[-1][2:] == (first, amount):
            first = steps.pop().first
        if amount and first < end:
            steps.append(Step(resource, first, end, amount))
    return steps


def _task(activity: Activity, resources: Mapping[str, tuple[int, int]], times: Times, horizon: int, scale: int) -> Task:
    modes = tuple([_mode(duration, demand, resources) for duration, demand in activity.ways()])
    due = horizon if activity.due is None else min(activity.due, horizon)
    latest_end = due if activity.late_cost is None else horizon
    earliest, latest = activity.release, latest_end - min([mode.duration for mode in modes])
    if activity.start is not None:
        earliest, latest = max(earliest, activity.start), min(latest, activity.start)
    is_planned = activity.planned is not None
    choices = [
        Choice(each.count, tuple([(resources[name][0], scaled(each.units, resources[name][1])) for name in each.among]))
        for each in activity.choices
    ]
    task = Task(
        modes,
        earliest,
        latest,
        latest_end,
        due,
        scaled(activity.late_cost, scale) if activity.late_cost and due < horizon else 0,
        activity.planned,
        scaled(activity.move_cost, scale) if is_planned else 0,
        scaled(activity.change_cost, scale) if is_planned else 0,
        times(activity.working_time) if activity.working_time and any(mode.duration for mode in modes) else None,
        times(activity.start_times),
        tuple(choices),
        None if activity.skip_cost is None else scaled(activity.skip_cost, scale),
        activity.priority,
    )
    if (split := activity.split) and split.pauses and max(mode.duration for mode in modes) >= 2 * split.least:
        task = task._replace(split=Split(split.pauses, split.least, split.step, scaled(split.cost, scale)))
    elif effort := activity.effort:
        who = Choice(1, tuple((resources[name][0], scaled(effort.step, resources[name][1])) for name in effort.among))
        task = task._replace(effort=Effort(effort.steps, effort.most_steps, who))
    if (task.time or task.start_times) and horizon < NEVER:
        first, last = min(map(task.first_start, modes)), max(map(task.last_start, modes))
        task = task._replace(earliest=min(first, max(earliest, latest + 1)), latest=last)
    return task
