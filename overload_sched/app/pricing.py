"""What a drag would change. The checker and the one count judge the part of the plan that it touches."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from overload_sched.app.steering import Steering
from overload_sched.plans.answers.count import Count
from overload_sched.plans.answers.dates import carried
from overload_sched.plans.origin import lowered_of
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.model.choice import Choice
from overload_sched.problem.model.figures import total
from overload_sched.problem.model.problem import Activity, Problem


class Figures(NamedTuple):
    """Of a schedule, or of a part of one. Overload is in hours where there are dates."""

    verdict: Verdict
    counted: Verdict  # with the work past the deadline, and with what spans other work where that puts it
    overload: dict[str, float]
    money: float | None
    end: int

    @classmethod
    def of(cls, problem: Problem, placement: Placement) -> "Figures":
        verdict = check(problem, *placement)
        if problem.calendar:
            count = Count(problem, placement, verdict)
            return cls(verdict, count.verdict, count.hours, count.money, count.end)
        end = max((placement.end(problem, k) for k in problem.activities if k.name in placement.starts), default=0)
        return cls(verdict, verdict, {k: float(total(each)) for k, each in verdict.overload.items()}, None, end)

    def measure(self, goal: str, is_plain: bool) -> float:
        """What the goal wants least of."""
        if goal == "finish":
            return self.end
        if goal == "money":
            return self.money or 0
        return sum(self.overload.values()) if goal == "overload" and is_plain else float(self.verdict.cost or 0)


class Price(NamedTuple):
    start: int
    end: int
    old: Figures
    new: Figures
    change: float  # in the goal's measure
    cautions: list[str]  # on what the pin would override

    @property
    def overload(self) -> dict[str, float]:
        """The change, for each resource that has one."""
        changes = {name: amount - self.old.overload[name] for name, amount in self.new.overload.items()}
        return {name: change for name, change in changes.items() if abs(change) > 1e-9}

    @property
    def broken(self) -> list[str]:
        known = set(self.old.verdict.breaches)
        return [sentence for sentence in self.new.verdict.breaches if sentence not in known]

    @property
    def mended(self) -> int:
        return max(0, len(set(self.old.verdict.breaches)) - len(set(self.new.verdict.breaches)))


class Pricing:
    def __init__(self, steering: Steering) -> None:
        self._steering, self._stage, self._problem = steering, steering.stage, steering.stage.problem
        self._last: tuple[set[str], Problem, Figures] | None = None

    def of(self, key: str, by: int) -> Price:
        steering = self._steering
        moves, own = steering.moves(key, by), [each.name for each in steering.bars[key].activities]
        if (kept := self._last) is None or kept[0] != moves.keys():  # a drag asks about one task again and again
            part = self._part(moves, own)
            kept = self._last = set(moves), part, self._figures(part, {})
        _, part, old = kept
        new, end = self._figures(part, moves), max(steering.end(name, moves) for name in own)
        terms = self._problem.goal, self._stage.facts.said.is_plain
        cautions = self._cautions(steering.activities[key], moves[key], end)
        return Price(moves[key], end, old, new, new.measure(*terms) - old.measure(*terms), cautions)

    def _figures(self, part: Problem, moves: Mapping[str, int]) -> Figures:
        placement = self._steering.placement(moves)
        if len(part.activities) == len(self._problem.activities) and self._spanning:
            return Figures.of(part, carried(placement, part, part) if moves else placement)
        kept = {each.name: each for each in part.activities}
        return Figures.of(
            part,
            Placement(
                {name: placement.starts[name] for name in kept},
                {},
                {name: each.team() for name, each in kept.items() if each.choices},
                (),
                {name: each for name, each in placement.pieces.items() if name in kept},
                {name: each for name, each in placement.efforts.items() if name in kept and kept[name].effort},
            ),
        )

    @cached_property
    def _spanning(self) -> set[str]:
        """The tasks that span others, and the activities that stretch them."""
        if (lowered := lowered_of(self._problem)) is None:
            return set()
        posts = (k for each in lowered.spanners for side in "SF" for k in lowered.summaries.posts(each.job.task, side))
        return {each.name for each in lowered.spanners.values()} | {post.job.name for post in posts}

    @cached_property
    def _by_end(self) -> list[str]:
        return sorted(self._steering.activities, key=lambda name: -self._steering.end(name, {}))

    def _part(self, moves: Mapping[str, int], own: Collection[str]) -> Problem:
        """The resources that the moved work uses, all that uses them, and whatever else binds what moves."""
        problem, steering, starts = self._problem, self._steering, self._stage.placement.starts
        used = set[str]().union(*map(steering.resources, moves))
        links = list({id(link): link for name in moves for link in steering.links[name]}.values())
        names = {*moves, *(name for each in used for name in steering.users[each])}
        spanners = self._spanning - getattr(lowered_of(problem), "jobs", {}).keys()
        if self._spanning & moves.keys() or spanners & names:  # it may stretch them, and so load anyone
            return replace(problem, activities=[self._freed(k) if k.name in own else k for k in problem.activities])
        names |= {name for link in links for name in (link.before, link.after)}
        names |= {next((name for name in self._by_end if name not in moves), *moves)} if self._by_end[1:] else set()
        for name, each in steering.activities.items():
            if name in moves:
                names.update(filter(starts.__contains__, each.not_with))
            elif not moves.keys().isdisjoint(each.not_with) or (
                problem.max_moves is not None and each.planned not in (None, starts[name])
            ):
                names.add(name)
        gone = sum(each.planned is not None and each.name not in starts for each in problem.activities)
        activities = (self._freed(k) if name in own else k for name, k in steering.activities.items() if name in names)
        return replace(
            problem,
            resources=[each for each in problem.resources if each.name in used],
            activities=[self._settled(each, used, names) for each in activities],
            precedences=links,
            rules=[rule for rule in problem.rules if used and rule.resource in (None, *used)],
            budgets={},
            max_moves=problem.max_moves and max(0, problem.max_moves - gone),
            available=problem.available and {name: problem.available.get(name, 0) for name in used},
        )

    def _settled(self, activity: Activity, used: set[str], names: set[str]) -> Activity:
        """In its chosen mode and team, and only on some resources."""
        placement, name = self._stage.placement, activity.name
        activity = replace(activity, spends={}, not_with=[*filter(names.__contains__, activity.not_with)])
        if activity.effort and (given := placement.efforts[name])["resource"] in used:
            return replace(activity, effort=replace(activity.effort, among=[given["resource"]]))
        if activity.effort:
            worked = self._problem.worked(activity, placement.starts[name], self._steering.end(name, {}))
            return replace(activity, effort=None, duration=worked)
        duration, demand = activity.ways()[placement.modes.get(name, 0)]
        team = zip(activity.choices, placement.chosen.get(name, ()), strict=True)
        choices = [Choice([each], 1, choice.units) for choice, members in team for each in members if each in used]
        demand = {each: amount for each, amount in demand.items() if each in used}
        return replace(activity, modes=None, duration=duration, demand=demand, choices=choices)

    @cached_property
    def _unsteered(self) -> dict[str, Activity]:
        problem = getattr(self._problem.origin, "unsteered", None)
        return {each.name: each for each in problem.activities} if problem else {}

    def _freed(self, activity: Activity) -> Activity:
        """As its pin will leave it: that overrides an earlier pin, the freeze and the float that is kept."""
        question, bare = self._stage.question, self._unsteered.get(activity.name, activity)
        release, due = bare.release if question.freeze_until is not None else activity.release, activity.due
        if question.keep_float and activity.late_cost is None:
            due = bare.due if bare.late_cost is None else None
        return replace(activity, start=None, release=release, due=due)

    def _cautions(self, activity: Activity, start: int, end: int) -> list[str]:
        freed = self._freed(activity)
        cautions = {
            "It enters the frozen days.": freed.release <= start < activity.release,
            "It uses float that was to be kept.": freed.due != activity.due and end > (activity.due or 0),
        }
        return [sentence for sentence, holds in cautions.items() if holds]
