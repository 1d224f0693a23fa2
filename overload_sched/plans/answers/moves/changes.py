"""What differs between the present plan and an answer, activity by activity, and which changes need each other."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from overload_sched.problem.check.placement import Placement
from overload_sched.problem.numeric.indexed import SKIPPED, Indexed, Link, Schedule, Shape, Step, Task, Team

if TYPE_CHECKING:
    from overload_sched.plans.answers.outcome import Outcome

Loads = tuple[Any, Any]  # cells, and the load on each


class Place(NamedTuple):
    start: int
    end: int
    mode: int
    team: Team
    shape: Shape | None


class Changes:
    """Activities are numbered as in the problem. One that is left out, or not yet planned, has the place None.

    A task that spans others is no change of its own, as it follows its work.
    """

    def __init__(self, outcome: Outcome) -> None:
        assert outcome.before is not None and outcome.after is not None
        self.outcome, self.problem = outcome, outcome.problem
        self.indexed = indexed = Indexed.of(self.problem)
        self.names = [each.name for each in self.problem.activities]
        self._numbers = {name: k for k, name in enumerate(self.names)}
        lowered, self.present = outcome.lowered, outcome.before.given_placement
        self.spanning = {placed.name for placed in lowered.spanners.values()} if lowered else set()
        self.answer = Placement.of(outcome.result)
        self.old, self.new = (self._places(indexed.numbered(*each), each) for each in (self.present, self.answer))
        self.all = [k for k, name in enumerate(self.names) if self.old[k] != self.new[k] and name not in self.spanning]
        self.needs: dict[int, set[int]] = {k: set() for k in self.all}
        self.links: dict[int, list[Link]] = defaultdict(list)  # that cost something, or are broken, on the way
        for link in indexed.links:
            if link.before in self.needs or link.after in self.needs:
                self._weigh(link)
        for budget in self.problem.budgets:
            self._afford(budget)
        for runs in lowered.placed.values() if lowered else ():
            self._tie([placed.name for placed in runs] * (len(runs) > 1))

    def _places(self, schedule: Schedule, placement: Placement) -> list[Place | None]:
        return [
            Place(
                start,
                task.end(schedule.mode_of(k, task) if k in schedule.shapes else task.modes[mode], start),
                mode,
                tuple(map(_sorted, schedule.teams.get(k, ()))),
                schedule.shapes.get(k),
            )
            if mode != SKIPPED and self.names[k] in placement.starts
            else None
            for k, (task, start, mode) in enumerate(
                zip(self.indexed.tasks, schedule.starts, schedule.modes, strict=True)
            )
        ]

    def _weigh(self, link: Link) -> None:
        before, after = link.before, link.after
        if not self.spanning.isdisjoint((self.names[before], self.names[after])):
            return
        was, now = (shortfall(link, places[before], places[after]) for places in (self.old, self.new))
        if link.cost is not None or was or now:
            self.links[before].append(link)
            self.links[after].append(link)
        if link.cost is None and before in self.needs and after in self.needs:
            if shortfall(link, self.new[before], self.old[after]) > max(was, now):
                self.needs[before].add(after)
            if shortfall(link, self.old[before], self.new[after]) > max(was, now):
                self.needs[after].add(before)

    def _afford(self, budget: str) -> None:
        """What spends more needs all that spends less."""

        def spent(k: int, place: Place | None) -> Any:
            return self.problem.activities[k].spent(place.mode).get(budget, 0) if place else 0

        rises = {k: spent(k, self.new[k]) - spent(k, self.old[k]) for k in self.all}
        for k in (k for k in self.all if rises[k] > 0):
            self.needs[k] |= {other for other in self.all if rises[other] < 0}

    def _tie(self, names: list[str]) -> None:
        """The activities of one task."""
        own = {k for k in map(self._numbers.__getitem__, names) if k in self.needs}
        for k in own:
            self.needs[k] |= own - {k}

    def placement(self, taken: Iterable[int]) -> Placement:
        """The present plan with some of the changes."""
        return self.present.with_those_of(self.answer, {self.names[k] for k in taken})


def _sorted(members: Iterable[int]) -> tuple[int, ...]:
    return tuple(sorted(members))


def shortfall(link: Link, before: Place | None, after: Place | None) -> int:
    if before is None or after is None:
        return 0
    return max(
        0, link.shortfall(before.end if link.from_end else before.start, after.end if link.to_end else after.start)
    )


def steps_at(task: Task, place: Place | None) -> list[Step]:
    """All that it demands there, its team's work included."""
    return list(task.as_done(task.modes[place.mode], place.team, place.shape).pieces()) if place else []


def summed(parts: Iterable[Loads]) -> Loads:
    """With each cell once, and none whose load is 0."""
    cells, loads = zip(*parts, (np.zeros(0, np.int64),) * 2, strict=True)
    distinct, which = np.unique(np.concatenate(cells), return_inverse=True)
    totals = np.bincount(which, np.concatenate(loads), len(distinct))
    return distinct[totals != 0], totals[totals != 0]
