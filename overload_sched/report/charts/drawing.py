"""The chart's geometry and colours, which the interactive figure and the picture share."""

import heapq
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from typing import NamedTuple

from overload_sched.errors import plural, printable
from overload_sched.problem.edits import refitted
from overload_sched.report.facts.plan import Bar, Facts, Profile, span

INK = "#1c2733"
MUTED = "#5b6875"
GRID = "#e4e8ec"
ROW = "#f1f3f5"
ACTIVITY = "#2f6497"
LOAD = "#b7cee4"
OVERLOAD = "#c8401e"
OVERLOAD_FILL = "#f7b9a2"
OVERLOAD_BAND = "#fdeee8"
PLANNED = "#8f9aa6"
PLANNED_FILL = "#eef0f3"

LEGEND = (
    "Activity",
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

NAMED_ROWS = 60  # more activities than this share lanes
PANELS = 8
_LABEL_LENGTH = 34
_LOWEST_LABELLED_LANE = 13  # pixels
_FAR_CEILING = 2  # a max further above the load than this would flatten the chart, and is only stated


class Run(NamedTuple):
    """Slots in a row with the same load and the same ideal."""

    start: int
    end: int
    load: float
    ideal: float

    @property
    def overload(self) -> float:
        return max(0, self.load - self.ideal)


def shortened(name: str, length: int = _LABEL_LENGTH) -> str:
    """A long name loses its middle, as the end often tells it from its neighbours."""
    name = printable(name)
    tail = length // 4
    return name if len(name) <= length else f"{name[: length - tail - 1]}…{name[-tail:]}"


def steps(values: Sequence[float]) -> tuple[list[int], list[float]]:
    """The slots at which a value changes and its value from there on, closed at the end."""
    slots = [slot for slot, value in enumerate(values) if slot == 0 or value != values[slot - 1]]
    return [*slots, len(values)], [*(values[slot] for slot in slots), values[-1]]


@dataclass(frozen=True)
class Panel:
    """One resource's load."""

    profile: Profile

    @cached_property
    def runs(self) -> list[Run]:
        return list(self._runs(self.profile.load))

    @property
    def overloaded(self) -> list[Run]:
        return [run for run in self.runs if run.overload]

    @property
    def overloaded_before(self) -> list[Run]:
        return [run for run in self._runs(self.profile.before or ()) if run.overload]

    def _runs(self, loads: Sequence[float]) -> Iterator[Run]:
        start = 0
        for (load, ideal), slots in groupby(zip(loads, self.ideal, strict=False)):
            end = start + sum(1 for _ in slots)
            if load:
                yield Run(start, end, load, ideal)
            start = end

    @cached_property
    def ideal(self) -> Sequence[float]:
        """It runs on past the horizon with the present plan."""
        return refitted(self.profile.ideal, len(self.profile.before or self.profile.load))

    @cached_property
    def _reach(self) -> float:
        return max(1, self.profile.peak, *self.profile.ideal, *(self.profile.before or ()))

    @cached_property
    def ceiling(self) -> Sequence[float] | None:
        ceiling = self.profile.ceiling
        return ceiling if ceiling and min(ceiling) <= _FAR_CEILING * self._reach + 1 else None

    @property
    def top(self) -> float:
        return 1.1 * max(self._reach, min(max(self.ceiling or [0]), _FAR_CEILING * self._reach + 1))

    @property
    def tick(self) -> int:
        """A round distance between the levels that are labelled."""
        power: int = 10 ** max(0, math.floor(math.log10(self.top / 4)))
        return next((power * factor for factor in (1, 2, 5) if 4 * power * factor >= self.top), 10 * power)

    @property
    def caption(self) -> str:
        profile, resource = self.profile, self.profile.resource
        amount = f"overload {profile.total:,}" if profile.total else "no overload"
        if profile.total_before is not None and profile.total_before != profile.total:
            amount += f" (was {profile.total_before:,})"
        ceiling = "" if resource.max is None else f" · max {span(resource.max)}"
        return f"{amount} · ideal {span(resource.ideal)}{ceiling}"


class Drawing:
    """Activities over loads. Each activity has a named row, or they share lanes and are named inside their bars."""

    def __init__(self, facts: Facts, bars: Sequence[Bar], profiles: Sequence[Profile], named: bool = False) -> None:
        self.facts = facts
        self.bars = bars
        self.panels = [Panel(profile) for profile in profiles]
        self.named = named or len(bars) <= NAMED_ROWS
        self.lanes = list(range(len(bars))) if self.named else _packed(bars)
        self.rows = max(self.lanes, default=0) + 1

    @classmethod
    def of(cls, facts: Facts, named: bool = False) -> "Drawing":
        return cls(facts, facts.bars, facts.busiest(PANELS), named)

    @property
    def placed(self) -> list[tuple[Bar, int]]:
        return list(zip(self.bars, self.lanes, strict=True))

    def label(self, bar: Bar, characters: int) -> str:
        """What fits inside a bar in a lane, on an axis of so many characters."""
        if self.named or self.heights[0] < self.rows * _LOWEST_LABELLED_LANE:
            return ""
        name, room = printable(bar.name), characters * bar.duration // self.facts.length
        return name if len(name) <= room else f"{name[: room - 1]}…" if room > 4 else ""

    @property
    def planned(self) -> list[tuple[int, int, int]]:
        """The start, duration and lane in the present plan of each activity that moved. Lanes have no room for it."""
        moved = [(bar, lane) for bar, lane in self.placed if bar.moved and self.named]
        return [(bar.start - bar.moved, bar.activity.ways()[0][0], lane) for bar, lane in moved]

    @property
    def outline(self) -> float:
        """The white line that parts bars in a lane, in pixels. It must not wash out a thin one."""
        return 0 if self.named else min(0.6, self.heights[0] / self.rows / 16)

    @property
    def milestones(self) -> list[tuple[int, int]]:
        return [(bar.start, lane) for bar, lane in self.placed if not bar.duration]

    @property
    def milestone_size(self) -> float:
        return max(4, min(11, self.heights[0] / self.rows))

    @property
    def dues(self) -> list[tuple[int, int]]:
        dues = [(bar.activity.due, lane) for bar, lane in self.placed if self.named]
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
        lines = [(problem.horizon, "horizon")] if self.facts.length > problem.horizon else []
        if problem.deadline is not None and problem.deadline < problem.horizon:
            lines.append((problem.deadline, "deadline"))
        return lines

    @property
    def caption(self) -> str:
        count = plural(len(self.bars), "activity", "activities")
        return count if self.named else f"{count}, sharing rows where they do not overlap"

    @cached_property
    def heights(self) -> list[int]:
        """In pixels: the activities, then each load."""
        gantt = self.rows * (22 if self.rows <= 30 else 16) if self.named else min(480, self.rows * 22)
        load = {1: 170, 2: 125, 3: 105, 4: 100}.get(len(self.panels), 76)
        return [max(44, gantt), *[load] * len(self.panels)]


def _packed(bars: Sequence[Bar]) -> list[int]:
    """The lowest free lane for each bar, given in order of start."""
    busy: list[tuple[int, int]] = []
    free: list[int] = []
    lanes = []
    for bar in bars:
        while busy and busy[0][0] <= bar.start:
            heapq.heappush(free, heapq.heappop(busy)[1])
        lanes.append(heapq.heappop(free) if free else len(busy))
        heapq.heappush(busy, (max(bar.end, bar.start + 1), lanes[-1]))
    return lanes
