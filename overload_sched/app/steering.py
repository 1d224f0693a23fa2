"""Moving one task by hand: which tasks may move, and where one lands."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property
from typing import Any

from overload_sched.app.stage import Stage
from overload_sched.errors import InputError
from overload_sched.plans.origin import lowered_of
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.check.shapes import as_effort, usual_steps
from overload_sched.problem.model.fields import decimal
from overload_sched.problem.model.figures import exact
from overload_sched.problem.model.problem import Activity, Precedence
from overload_sched.problem.model.working_time import NEVER
from overload_sched.report.facts.bars import Bar

_MOST_PUSHES = 10_000


class Steering:
    """A task goes by the name of its first activity."""

    def __init__(self, stage: Stage) -> None:
        self.stage, self._problem, self._starts = stage, stage.problem, stage.placement.starts
        self.activities = {each.name: each for each in stage.problem.activities if each.name in self._starts}
        self.bars = {bar.activities[0].name: bar for bar in stage.facts.bars if bar.activities}
        self.owners = {each.name: key for key, bar in self.bars.items() for each in bar.activities}
        self.links: dict[str, list[Precedence]] = defaultdict(list)
        for link in self._problem.precedences:
            if link.before in self._starts and link.after in self._starts:
                for name in {link.before, link.after}:
                    self.links[name].append(link)

    def resources(self, name: str) -> set[str]:
        """Those that an activity loads in its mode, and with its team."""
        placement = self.stage.placement
        if name in placement.efforts:
            return {placement.efforts[name]["resource"]}
        demand = self.activities[name].ways()[placement.modes.get(name, 0)][1]
        return set(demand).union(*placement.chosen.get(name, ()))

    @cached_property
    def users(self) -> Mapping[str, list[str]]:
        """By resource, the activities that load it."""
        users = defaultdict(list)
        for name in self.activities:
            for resource in self.resources(name):
                users[resource].append(name)
        return users

    def hindrance(self, bar: Bar) -> str:
        """Why a task cannot be moved, in a word or two. Empty if it can."""
        lowered = lowered_of(self._problem)
        if not bar.activities or bar.state in ("finished", "under way"):
            return bar.state or "fixed"
        own = bar.activities[0]
        if lowered and own.name not in lowered.jobs:
            return "follows other work"
        if own.name in self.stage.pins:
            return ""
        if own.start is not None and own.name in self._thawed:
            return "frozen"
        return "fixed in the file" if own.start is not None or bar.state == "fixed" else ""

    @cached_property
    def _thawed(self) -> set[str]:
        unsteered = getattr(self._problem.origin, "unsteered", None)
        return {each.name for each in unsteered.activities if each.start is None} if unsteered else set()

    def is_movable(self, bar: Bar) -> bool:
        return not self.hindrance(bar)

    def bar(self, key: str) -> Bar:
        if why := self.hindrance(self.bars[key]) if key in self.bars else "not in the plan":
            raise InputError(f"this task cannot be moved: {why}")
        return self.bars[key]

    def moves(self, key: str, by: int) -> dict[str, int]:
        """The new start of each of a task's activities, and of the helpers that must follow it."""
        own, *others = self.bar(key).activities
        wanted = max(0, min(self._starts[key] + by, max(self._problem.horizon, self.stage.facts.length) - 1))
        moves = {key: self._allowed(own, wanted, later=by >= 0)} if by else {key: self._starts[key]}
        moves |= {each.name: self._allowed(each, moves[key], later=True) for each in others if by}
        waiting = list(moves)
        for _ in range(_MOST_PUSHES):
            if not waiting:
                break
            waiting += self._pushed(waiting.pop(), moves)
        return moves

    def placement(self, moves: Mapping[str, int]) -> Placement:
        """With some other starts. Pieces and paces go along, by worked slots."""
        old = self.stage.placement
        pieces = {name: self._pieces(name, at) for name, at in moves.items() if name in old.pieces}
        efforts = {name: self._effort(name, at) for name, at in moves.items() if name in old.efforts}
        return old._replace(
            starts={**old.starts, **moves}, pieces={**old.pieces, **pieces}, efforts={**old.efforts, **efforts}
        )

    def dropped(self, key: str, by: int) -> Stage:
        """A task that is put somewhere is pinned there."""
        return self.stage.placed(self.placement(self.moves(key, by))).pinned(key)

    def _pieces(self, name: str, start: int) -> list[list[int]]:
        problem, activity, was = self._problem, self.activities[name], self._starts[name]

        def end(count: int) -> int:
            return problem.end_after(activity, start, count)

        return [
            [end(problem.worked(activity, was, first) + 1) - 1, end(problem.worked(activity, was, last))]
            for first, last in self.stage.placement.pieces[name]
        ]

    def _effort(self, name: str, start: int) -> Mapping[str, Any]:
        """It keeps its pace, unless that takes it past its due date. Then it is spread over the time that is left."""
        problem, activity, was = self._problem, self.activities[name], self._starts[name]
        given = self.stage.placement.efforts[name]
        if start == was or activity.effort is None:
            return given
        worked = (k for slot, k in enumerate(given["load"], was) if problem.worked(activity, slot, slot + 1))
        steps = [int(exact(decimal(amount)) / exact(activity.effort.step)) for amount in worked]
        room = problem.worked(activity, start, max(start, min(activity.due or NEVER, problem.horizon)))
        if len(steps) > room:
            steps = activity.effort.evenly(room)
        return as_effort(problem, activity, start, given["resource"], steps or usual_steps(problem, activity, start))

    def _allowed(self, activity: Activity, slot: int, *, later: bool) -> int:
        """The nearest slot on which it may start, in the direction of the move."""
        for name in filter(None, (activity.working_time, activity.start_times)):
            times = self._problem.working_times[name].timetable
            onward, back = times.first_from(slot), times.last_until(slot)
            slot = onward if back < 0 or (later and onward < NEVER) else back
        return slot

    def end(self, name: str, moves: Mapping[str, int]) -> int:
        activity, placement = self.activities[name], self.stage.placement
        if name not in moves:
            return placement.end(self._problem, activity)
        if name in placement.pieces or name in placement.efforts:
            return self.placement({name: moves[name]}).end(self._problem, activity)
        return self._problem.end(activity, moves[name], placement.modes.get(name, 0))

    def _pushed(self, name: str, moves: dict[str, int]) -> list[str]:
        """Moves the helpers beside an activity as far as its links need. They stand for summary rows and the like."""
        pushed = []
        for link in self.links[name]:
            other = link.after if link.before == name else link.before
            is_helper = other not in self.owners and self.activities[other].start is None
            if is_helper and other != name and (shortfall := self._shortfall(link, moves)) > 0:
                start = moves.get(other, self._starts[other])
                direction = 1 if other == link.after else -1
                if other not in moves or (start - self._starts[other]) * direction > 0:
                    moves[other] = max(0, min(self._problem.horizon, start + direction * shortfall))
                    pushed += [other, name] * (moves[other] != start)
        return pushed

    def _shortfall(self, link: Precedence, moves: Mapping[str, int]) -> int:
        points = [
            self.end(name, moves) if side == "F" else moves.get(name, self._starts[name])
            for name, side in zip((link.before, link.after), link.type, strict=True)
        ]
        if link.working_time and link.lag:
            points = list(map(self._problem.working_times[link.working_time].timetable.before, points))
        return points[0] + link.lag - points[1]
