"""The schedule's rows: one for each activity or, where there are dates, for each of the planner's tasks."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise

from overload_sched.errors import plural
from overload_sched.plans.answers.headline import working_days
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.plans.answers.rows import Row
from overload_sched.problem.check.change import Change
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.demands import Steps, demands_of
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.model.problem import Activity
from overload_sched.problem.result import Result
from overload_sched.problem.wording import Words, number
from overload_sched.report.facts.timeline import Timeline, shift


@dataclass(frozen=True, kw_only=True)
class Bar:
    """Where the schedule puts some work. `start` and `end` are places on the axis, in slots."""

    name: str
    id: str = ""  # empty where the name is the only one it has
    activities: tuple[Activity, ...]  # its own first. History has none
    start: float
    end: float
    begins: str
    ends: str
    was: tuple[float, float] | None  # its place in the present plan, if it moved
    moved: float  # in slots, or in working days where there are dates
    move: str
    size: Figure  # its duration in slots, or its work in hours where there are dates
    demand: Mapping[str, str]  # how much of each resource. Empty text where that says nothing
    chosen: tuple[str, ...]
    mode: str | None
    late: str
    state: str
    pauses: tuple[tuple[int, int], ...] = ()  # the slots within it in which it could work and does not
    pace: tuple[tuple[int, float], ...] = ()  # of an effort: each loaded slot, with its share of the highest load

    @property
    def title(self) -> str:
        return f"{self.id}  {self.name}" if self.id else self.name

    @property
    def duration(self) -> float:
        return self.end - self.start

    @property
    def due(self) -> int | None:
        return self.activities[0].due if self.activities else None

    @property
    def shares(self) -> list[str]:
        return [f"{name} × {amount}" if amount else name for name, amount in self.demand.items()]

    @property
    def uses(self) -> str:
        return ", ".join(share.replace(" × ", "\N{NO-BREAK SPACE}×\N{NO-BREAK SPACE}") for share in self.shares)

    @property
    def remarks(self) -> list[str]:
        remarks = {
            "milestone": self.begins == self.ends and not self.duration and not self.size,
            self.state: self.state,
            f"{'mode ' * (not str(self.mode).startswith('crew of'))}{self.mode}": self.mode is not None,
            "at its own pace": self.pace,
            plural(len(self.pauses), "pause"): self.pauses and not self.pace,
            f"{self.late} late": self.late,
        }
        return [words for words, holds in remarks.items() if holds]


def steps_by_resource(activity: Activity, result: Result) -> Iterable[tuple[str, Steps]]:
    return demands_of(result.problem, Placement.of(result), activity).items()


def _pauses(activities: tuple[Activity, ...], result: Result) -> tuple[tuple[int, int], ...]:
    if not any(each.name in result.pieces or each.name in result.efforts for each in activities):
        return ()
    if pieces := result.pieces.get(activities[0].name):
        return tuple((one[1], other[0]) for one, other in pairwise(pieces))
    busy = sorted({slot for slot, _ in _pace(activities, result)})
    return tuple((a + 1, b) for a, b in pairwise(busy) if result.problem.worked(activities[0], a + 1, b))


def _pace(activities: tuple[Activity, ...], result: Result) -> tuple[tuple[int, float], ...]:
    loads: Counter[int] = Counter()
    for each in (each for each in activities if each.name in result.efforts):
        loads.update(dict(enumerate(result.efforts[each.name]["load"], result.starts[each.name])))
    most = max(loads.values(), default=0)
    return tuple((slot, load / most) for slot, load in sorted(loads.items()) if load)


def _chosen(activities: tuple[Activity, ...], result: Result) -> tuple[str, ...]:
    teams = [name for each in activities for names in result.chosen.get(each.name, ()) for name in names]
    return (*teams, *(result.efforts[k.name]["resource"] for k in activities if k.effort and k.effort.among[1:]))


def _peaks(activities: tuple[Activity, ...], result: Result) -> dict[str, tuple[Figure, bool]]:
    """The most that is asked of each resource, and whether it is ever less."""
    peaks: dict[str, tuple[Figure, bool]] = {}
    for activity in activities:
        own: Counter[str] = Counter()
        for name, steps in steps_by_resource(activity, result):
            own[name] += max(units for _, units in steps)  # type: ignore[assignment]
            most, varies = peaks.get(name, (0, False))
            peaks[name] = max(most, round(own[name], 9)), varies or len({units for _, units in steps if units}) > 1
    return peaks


def _lateness(activity: Activity, result: Result) -> int:
    end = Placement.of(result).end(result.problem, activity)
    return 0 if activity.due is None else max(0, end - activity.due)


def of_activities(result: Result, change: Change | None) -> Iterator[Bar]:
    problem, words = result.problem, Words(result.problem)
    for activity in problem.activities:
        if (start := result.starts.get(activity.name)) is None:
            continue
        mode, moved = result.modes.get(activity.name), change.moves.get(activity.name, 0) if change else 0
        end, late = Placement.of(result).end(problem, activity), _lateness(activity, result)
        peaks = _peaks((activity,), result)
        yield Bar(
            name=activity.name,
            activities=(activity,),
            start=start,
            end=end,
            begins=str(start),
            ends=str(end),
            was=(start - moved, change.placement.end(problem, activity)) if change and moved else None,
            moved=moved,
            move=shift(moved),
            size=end - start if activity.effort else activity.ways()[mode or 0][0],
            demand={name: f"{'up to ' * varies}{most:,}" for name, (most, varies) in peaks.items()},
            chosen=_chosen((activity,), result),
            mode=None if mode is None else words.mode(activity.name, mode),
            late=plural(late, "slot") if late else "",
            state="" if activity.start is None else "pinned",
            pauses=_pauses((activity,), result),
            pace=_pace((activity,), result),
        )


def of_tasks(result: Result, outcome: Outcome, timeline: Timeline) -> Iterator[Bar]:
    by_name, words = {each.name: each for each in result.problem.activities}, Words(result.problem)
    for row in outcome.tasks:
        placed = tuple(by_name[name] for name in row.activities if name in result.starts)
        yield _of_task(row, placed, result, timeline, words)


def _of_task(row: Row, activities: tuple[Activity, ...], result: Result, timeline: Timeline, words: Words) -> Bar:
    assert words.calendar is not None
    chosen = _chosen(activities, result)
    demand = dict.fromkeys([*row.resources, *chosen], "")
    for name, (most, varies) in _peaks(activities, result).items():
        if name in demand and (units := number(most / words.parts)) != "1":
            demand[name] = f"{'up to ' * varies}{units}"
    steps = (step for each in activities for _, steps in steps_by_resource(each, result) for step in steps)
    late = _lateness(activities[0], result) if activities else 0
    return Bar(
        name=row.name,
        id="" if row.id == row.name else row.id,
        activities=activities,
        start=timeline.place(row.start),
        end=timeline.place(row.finish),
        begins=words.calendar.label(row.start),
        ends=words.calendar.label(row.finish),
        was=(timeline.place(row.was.start), timeline.place(row.was.finish)) if row.was and row.is_changed else None,
        moved=row.moved,
        move=f"{working_days(row.moved)} {'later' if row.moved > 0 else 'earlier'}" if row.moved else "",
        size=round(words.in_hours(sum(length * units for length, units in steps)), 2),
        demand=demand,
        chosen=chosen,
        mode=Outcome.of(result).mode(row),
        late=words.shift(0, late) if late else "",
        state="" if row.state == "free" else row.state,
        pauses=_pauses(activities, result),
        pace=_pace(activities, result),
    )
