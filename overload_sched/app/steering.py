"""Moving one task by hand: where it lands, and what that costs or breaks."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from overload_sched.app.stage import Stage
from overload_sched.errors import InputError
from overload_sched.plans.answers.count import Count
from overload_sched.plans.answers.dates import carried
from overload_sched.plans.origin import lowered_of
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.choice import Choice
from overload_sched.problem.model.figures import total
from overload_sched.problem.model.problem import Activity, Precedence, Problem
from overload_sched.problem.model.working_time import NEVER
from overload_sched.report.facts.bars import Bar, steps_by_resource

_MOST_PUSHES = 10_000


class Price(NamedTuple):
    start: int
    end: int
    overload: dict[str, float]  # the change, for each resource that has one, in the problem's own units
    cost: float
    broken: list[str]
    mended: int


class _Judged(NamedTuple):
    verdict: Verdict
    overload: dict[str, float]  # by the count, which also has what lies past the deadline


class Steering:
    """A move is judged by the checker on the part of the plan that it touches, so a large plan is no slower."""

    def __init__(self, stage: Stage) -> None:
        self._stage, self._problem, self._starts = stage, stage.problem, stage.placement.starts
        self._activities = {
            each.name: replace(each, start=None) if each.name in stage.pins else each
            for each in stage.problem.activities
            if each.name in self._starts
        }
        lowered = lowered_of(stage.problem)
        spans = (spanner.job.task for spanner in lowered.spanners) if lowered else ()
        self._posts = {
            post.job.name for task in spans for side in "SF" if lowered for post in lowered.summaries.posts(task, side)
        }
        self.bars = {bar.activities[0].name: bar for bar in stage.facts.bars if bar.activities}
        shown = {each.name for bar in self.bars.values() for each in bar.activities}
        self._helpers = {name for name, each in self._activities.items() if name not in shown and each.start is None}
        self._links: dict[str, list[Precedence]] = defaultdict(list)
        for link in self._problem.precedences:
            if link.before in self._starts and link.after in self._starts:
                for name in {link.before, link.after}:
                    self._links[name].append(link)
        self._last: tuple[set[str], Problem, _Judged] | None = None
        self.users: dict[str, list[str]] = defaultdict(list)
        for name, activity in self._activities.items():
            for resource in dict(steps_by_resource(activity, stage.result)):
                self.users[resource].append(name)

    def is_movable(self, bar: Bar) -> bool:
        if not bar.activities or bar.state in ("finished", "under way"):
            return False
        own = self._activities[bar.activities[0].name]
        return own.name in self._stage.pins or (own.start is None and bar.state != "fixed")

    def bar(self, key: str) -> Bar:
        if key not in self.bars or not self.is_movable(self.bars[key]):
            raise InputError("this task cannot be moved: it is finished, under way or fixed in the file")
        return self.bars[key]

    def moves(self, key: str, by: int) -> dict[str, int]:
        """The new start of each of a task's activities, and of the helpers that must follow it."""
        own, *others = (self._activities[each.name] for each in self.bar(key).activities)
        wanted = max(0, min(self._starts[key] + by, max(self._problem.horizon, self._stage.facts.length) - 1))
        moves = {key: self._allowed(own, wanted, later=by >= 0)} if by else {key: self._starts[key]}
        moves |= {each.name: self._allowed(each, moves[key], later=True) for each in others if by}
        waiting = list(moves)
        for _ in range(_MOST_PUSHES):
            if not waiting:
                break
            waiting += self._pushed(waiting.pop(), moves)
        return moves

    def _allowed(self, activity: Activity, slot: int, *, later: bool) -> int:
        """The nearest slot on which it may start, in the direction of the move."""
        for name in filter(None, (activity.working_time, activity.start_times)):
            times = self._problem.working_times[name].timetable
            onward, back = times.first_from(slot), times.last_until(slot)
            slot = onward if back < 0 or (later and onward < NEVER) else back
        return slot

    def _end(self, name: str, start: int) -> int:
        return self._problem.end(self._activities[name], start, self._stage.placement.modes.get(name, 0))

    def _pushed(self, name: str, moves: dict[str, int]) -> list[str]:
        """Moves the helpers beside an activity as far as its links need. They stand for summary rows and the like."""
        pushed = []
        for link in self._links[name]:
            other = link.after if link.before == name else link.before
            if other in self._helpers and other != name and (shortfall := self._shortfall(link, moves)) > 0:
                start = moves.get(other, self._starts[other])
                direction = 1 if other == link.after else -1
                if other not in moves or (start - self._starts[other]) * direction > 0:
                    moves[other] = max(0, min(self._problem.horizon, start + direction * shortfall))
                    pushed += [other, name] * (moves[other] != start)
        return pushed

    def _shortfall(self, link: Precedence, moves: Mapping[str, int]) -> int:
        points = []
        for name, side in zip((link.before, link.after), link.type, strict=True):
            start = moves.get(name, self._starts[name])
            points.append(self._end(name, start) if side == "F" else start)
        if link.working_time and link.lag:
            points = list(map(self._problem.working_times[link.working_time].timetable.before, points))
        return points[0] + link.lag - points[1]

    def price(self, key: str, by: int) -> Price:
        moves = self.moves(key, by)
        if (kept := self._last) is None or kept[0] != moves.keys():  # a drag asks about one task again and again
            part = self._whole() if key in self._posts else self._part(moves)
            kept = self._last = set(moves), part, self._judged(part, {})
        _, part, old = kept
        starts, new = self._starts, self._judged(part, moves)
        changes = {name: amount - old.overload[name] for name, amount in new.overload.items()}
        known, left = set(old.verdict.breaches), set(new.verdict.breaches)
        return Price(
            moves[key],
            max(self._end(each.name, moves.get(each.name, starts[each.name])) for each in self.bars[key].activities),
            {name: change for name, change in changes.items() if abs(change) > 1e-9},
            float(new.verdict.cost or 0) - float(old.verdict.cost or 0),
            [sentence for sentence in new.verdict.breaches if sentence not in known],
            max(0, len(known) - len(left)),
        )

    def _judged(self, part: Problem, moves: Mapping[str, int]) -> _Judged:
        starts = {each.name: moves.get(each.name, self._starts[each.name]) for each in part.activities}
        if any(each.modes for each in part.activities) or (self._posts and lowered_of(part)):
            placement = carried(self._stage.placement._replace(starts=starts), part, part)
        else:
            placement = Placement(starts, {}, {each.name: each.team() for each in part.activities if each.choices}, ())
        verdict = check(part, *placement)
        counted = Count(part, placement, verdict).verdict if part.calendar else verdict
        return _Judged(verdict, {name: float(total(each)) for name, each in counted.overload.items()})

    def _whole(self) -> Problem:
        """For a task that stretches others, and so may load anyone."""
        return replace(self._problem, activities=list(self._activities.values()))

    def _part(self, moves: Mapping[str, int]) -> Problem:
        """The resources that the moved work uses, all that uses them, and the links of what moves."""
        problem, stage = self._problem, self._stage
        used = {each for name in moves for each, _ in steps_by_resource(self._activities[name], stage.result)}
        links = list({id(link): link for name in moves for link in self._links[name]}.values())
        names = {*moves, *(name for each in used for name in self.users[each])}
        names |= {name for link in links for name in (link.before, link.after)}
        if problem.deadline is not None:  # the last end has a price
            names.add(
                max(self._starts.keys() - moves, key=lambda name: self._end(name, self._starts[name]), default="")
            )
        return replace(
            problem,
            resources=[each for each in problem.resources if each.name in used],
            activities=[self._settled(each, used) for name, each in self._activities.items() if name in names],
            precedences=links,
            rules=[rule for rule in problem.rules if used and rule.resource in (None, *used)],
        )

    def _settled(self, activity: Activity, used: set[str]) -> Activity:
        """In its chosen mode and team, and only on some resources."""
        _, modes, chosen, *_ = self._stage.placement
        duration, demand = activity.ways()[modes.get(activity.name, 0)]
        team = zip(activity.choices, chosen.get(activity.name, ()), strict=True)
        choices = [Choice([name], 1, choice.units) for choice, names in team for name in names if name in used]
        demand = {name: amount for name, amount in demand.items() if name in used}
        return replace(activity, modes=None, duration=duration, demand=demand, choices=choices)

    def causes(self, resource: str, first: int, end: int) -> list[tuple[str, float]]:
        """The tasks that load a resource in some slots, each with its work there. The largest comes first."""
        work: dict[str, float] = defaultdict(float)
        owners = {each.name: key for key, bar in self.bars.items() for each in bar.activities}
        for name in filter(owners.__contains__, self.users.get(resource, ())):
            activity, points = self._activities[name], [self._starts[name], first, end]
            if activity.working_time:
                points = list(map(self._problem.working_times[activity.working_time].timetable.before, points))
            for each, steps in steps_by_resource(activity, self._stage.result):
                at = points[0]
                for length, units in steps if each == resource else ():
                    work[owners[name]] += units * max(0, min(at + length, points[2]) - max(at, points[1]))
                    at += length
        return sorted(((key, amount) for key, amount in work.items() if amount), key=lambda pair: -pair[1])
