"""The chart's geometry and colours, which the interactive figure and the picture share."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple, TypeVar

from overload_sched.errors import printable
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.wording import number
from overload_sched.report.facts.bars import Bar
from overload_sched.report.facts.plan import Facts
from overload_sched.report.facts.profiles import Columns, Profile

T = TypeVar("T")

INK = "#1c2733"
MUTED = "#5b6875"
GRID = "#e4e8ec"
ROW = "#f1f3f5"
ACTIVITY = "#2f6497"
PAUSE = "#cfdcea"
LOAD = "#b7cee4"
OVERLOAD = "#c8401e"
OVERLOAD_FILL = "#f7b9a2"
OVERLOAD_BAND = "#fdeee8"
PLANNED = "#8f9aa6"
PLANNED_FILL = "#eef0f3"

LEGEND = (
    "Activity",
    "Finished",
    "Paused",
    "Slower",
    "Milestone",
    "Due",
    "Before",
    "Overloaded time",
    "Load",
    "Overload",
    "Overload before",
    "Ideal",
    "Max",
)
_WITH_DATES = {
    "Activity": "Task",
    "Overloaded time": "Time with overtime",
    "Load": "Work",
    "Overload": "Overtime",
    "Overload before": "Overtime before",
    "Ideal": "Available",
}

NAMED_ROWS = 60  # more activities than this share lanes
PANELS = 8
_LABEL_LENGTH = 34
_MOST_PAUSES = 2_000
_LOWEST_LABELLED_LANE = 13  # pixels
_FAR_CEILING = 2  # a max further above the load than this would flatten the chart, and is only stated


class Run(NamedTuple):
    """Columns in a row with the same figures. The overload is the top of the load."""

    start: int
    end: int
    load: Figure
    ideal: Figure
    overload: Figure

    @property
    def within(self) -> Figure:
        return round(self.load - self.overload, 9)


def shortened(name: str, length: int = _LABEL_LENGTH) -> str:
    """A long name loses its middle, as the end often tells it from its neighbours."""
    name = printable(name)
    tail = length // 4
    return name if len(name) <= length else f"{name[: length - tail - 1]}…{name[-tail:]}"


@dataclass(frozen=True)
class Panel:
    """One resource's load."""

    profile: Profile
    columns: Columns
    facts: Facts

    @cached_property
    def runs(self) -> list[Run]:
        return [run for run in self._runs(self.columns.load, self.columns.overload) if run.load]

    @property
    def overloaded(self) -> list[Run]:
        return [run for run in self.runs if run.overload]

    @property
    def overloaded_before(self) -> list[Run]:
        return [run for run in self._runs(self.columns.load_before, self.columns.overload_before) if run.overload]

    def _runs(self, load: Sequence[Figure], overload: Sequence[Figure]) -> Iterator[Run]:
        for start, end, figures in self._stretches(list(zip(load, self.columns.ideal, overload, strict=False))):
            yield Run(start, end, *figures)

    def _stretches(self, values: Sequence[T]) -> Iterator[tuple[int, int, T]]:
        first, edges = 0, self.columns.grain.edges
        for value, run in groupby(values):
            end = first + sum(1 for _ in run)
            yield edges[first], edges[end], value
            first = end

    def line(self, values: Sequence[Figure]) -> tuple[list[int], list[Figure | None]]:
        """A limit's corners. With dates it has gaps in place of risers, which every weekend would make a comb of."""
        points: list[tuple[int, Figure | None]] = []
        for start, end, value in self._stretches(values):
            if not self.facts.problem.calendar:
                points += [(start, value), (end, value)]
            elif value:
                points += [(start, value), (end, value), (end, None)]
        return [x for x, _ in points], [y for _, y in points]

    @cached_property
    def _reach(self) -> Figure:
        return max(*self.columns.load, *self.columns.ideal, *self.columns.load_before) or 1

    @cached_property
    def ceiling(self) -> Sequence[Figure] | None:
        ceiling = self.columns.ceiling
        lowest = min(filter(None, ceiling) if self.facts.problem.calendar else ceiling, default=0) if ceiling else 0
        return ceiling if ceiling and lowest <= _FAR_CEILING * self._reach + 1 else None

    @property
    def top(self) -> float:
        return 1.1 * max(1, self._reach, min(max(self.ceiling or [0]), _FAR_CEILING * self._reach + 1))

    @property
    def tick(self) -> int:
        """A round distance between the levels that are labelled."""
        power: int = 10 ** max(0, math.floor(math.log10(self.top / 4)))
        return next((power * factor for factor in (1, 2, 5) if 4 * power * factor >= self.top), 10 * power)

    @property
    def caption(self) -> str:
        profile, facts = self.profile, self.facts
        amount = facts.amount(profile.total)
        if profile.total_before is not None and round(profile.total_before - profile.total, 2):
            amount += f" (was {number(profile.total_before)})"
        ceiling = "" if profile.resource.max is None else f"max {profile.ceiling}"
        ideal, unit = f"ideal {profile.ideal}", self.columns.unit
        if facts.problem.calendar:
            ideal, unit = f"{profile.ideal} available", f"drawn in {unit}"
        return " · ".join(filter(None, [amount, ideal, ceiling, unit]))


class Drawing:
    """Activities over loads. Each activity has a named row, or they share lanes and are named inside their bars."""

    def __init__(self, facts: Facts, bars: Sequence[Bar], profiles: Sequence[Profile], named: bool = False) -> None:
        self.facts = facts
        self.bars = bars = [bar for bar in bars if bar.state != "finished" or bar.end > 0]
        self.panels = [Panel(profile, facts.columns(profile), facts) for profile in profiles]
        self.named = named or len(bars) <= NAMED_ROWS
        self.lanes = list(range(len(bars))) if self.named else _packed(bars)
        self.rows = max(self.lanes, default=0) + 1

    @classmethod
    def of(cls, facts: Facts, named: bool = False) -> "Drawing":
        return cls(facts, facts.bars, facts.busiest(PANELS), named)

    def called(self, mark: str) -> str:
        """A mark's name in the legend."""
        return _WITH_DATES.get(mark, mark) if self.facts.problem.calendar else mark

    @property
    def placed(self) -> list[tuple[Bar, int]]:
        return list(zip(self.bars, self.lanes, strict=True))

    def work(self, *, finished: bool) -> list[tuple[Bar, int]]:
        """The bars that take time, with their lanes."""
        return [(bar, lane) for bar, lane in self.placed if bar.duration and (bar.state == "finished") == finished]

    def label(self, bar: Bar, characters: int) -> str:
        """What fits inside a bar in a lane, on an axis of so many characters."""
        if self.named or self.heights[0] < self.rows * _LOWEST_LABELLED_LANE:
            return ""
        name, room = printable(bar.name), int(characters * bar.duration / self.facts.length)
        return name if len(name) <= room else f"{name[: room - 1]}…" if room > 4 else ""

    @property
    def planned(self) -> list[tuple[float, float, int]]:
        """The start, duration and lane in the present plan of each activity that moved. Lanes have no room for it."""
        return [(bar.was[0], bar.was[1] - bar.was[0], lane) for bar, lane in self.placed if bar.was and self.named]

    @property
    def pauses(self) -> list[tuple[float, float, int]]:
        """The start, duration and lane of each break in an activity. With dates, only whole days off count."""
        problem, day = self.facts.problem, self.facts.timeline.per_day
        pauses: list[tuple[float, float, int]] = []
        for bar, lane in self.placed if self.named else ():
            pauses += [(first, end - first, lane) for first, end in bar.pauses]
            if bar.activities and bar.state != "finished" and (name := bar.activities[0].working_time):
                before = problem.working_times[name].timetable.before
                days = range(math.ceil(max(0, bar.start) / day) * day, int(bar.end) - day + 1, day)
                is_idle = {first: before(first) == before(first + day) for first in days}
                for idle, run in groupby(days, is_idle.__getitem__):
                    firsts = list(run)
                    pauses += [(firsts[0], len(firsts) * day, lane)] * idle
        return pauses if len(pauses) <= _MOST_PAUSES else []

    @property
    def slack_pace(self) -> list[tuple[float, float, int, float]]:
        """The start, duration and lane of each run in which an effort goes below its top pace, and by what share."""
        runs: list[tuple[float, float, int, float]] = []
        for bar, lane in self.placed if self.named else ():
            for (_, share), run in groupby(enumerate(bar.pace), lambda each: (each[1][0] - each[0], each[1][1])):
                slots = [slot for _, (slot, _) in run]
                runs += [(slots[0], len(slots), lane, 1 - share)] * (share < 1)
        return runs if len(runs) <= _MOST_PAUSES else []

    @property
    def outline(self) -> float:
        """The white line that parts bars in a lane, in pixels. It must not wash out a thin one."""
        return 0 if self.named else min(0.6, self.heights[0] / self.rows / 16)

    @property
    def milestones(self) -> list[tuple[float, int]]:
        return [(bar.start, lane) for bar, lane in self.placed if not bar.duration]

    @property
    def milestone_size(self) -> float:
        return max(4, min(11, self.heights[0] / self.rows))

    @property
    def dues(self) -> list[tuple[int, int]]:
        dues = [(bar.due, lane) for bar, lane in self.placed if self.named]
        return [(due, lane) for due, lane in dues if due is not None and due < self.facts.length]

    @property
    def bands(self) -> list[tuple[int, int]]:
        """When some resource is overloaded. Left out where it would be only noise, or only part of the truth."""
        if not self.named or len(self.panels) not in (1, len(self.facts.profiles)):
            return []
        bands: list[tuple[int, int]] = []
        for start, end in sorted(run[:2] for panel in self.panels for run in panel.overloaded):
            if bands and start <= bands[-1][1]:
                bands[-1] = (bands[-1][0], max(end, bands[-1][1]))
            else:
                bands.append((start, end))
        return bands

    @property
    def deadlines(self) -> list[tuple[int, str]]:
        problem = self.facts.problem
        lines = [(problem.horizon, self.facts.words.horizon)] if self.facts.length > problem.horizon else []
        if problem.goal == "finish":
            return []
        if problem.deadline is not None and problem.deadline < problem.horizon:
            lines.append((problem.deadline, "target" if problem.calendar else "deadline"))
        return lines

    @property
    def caption(self) -> str:
        count = self.facts.count(len(self.bars))
        return count if self.named else f"{count}, sharing rows where they do not overlap"

    @cached_property
    def heights(self) -> list[int]:
        """In pixels: the activities, then each load."""
        gantt = self.rows * (22 if self.rows <= 30 else 16) if self.named else min(480, self.rows * 22)
        load = {1: 170, 2: 125, 3: 105, 4: 100}.get(len(self.panels), 76)
        return [max(44, gantt), *[load] * len(self.panels)]


def _packed(bars: Sequence[Bar]) -> list[int]:
    """The lowest free lane for each bar, given in order of start."""
    busy: list[tuple[float, int]] = []
    free: list[int] = []
    lanes = []
    for bar in bars:
        while busy and busy[0][0] <= bar.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lanes.append(heapq.heappop(free) if free else len(busy))
        heapq.heappush(busy, (max(bar.end, bar.start + 1), lanes[-1]))
    return lanes
