"""The changes that might resolve a conflict, each of a size that is still to be found."""

from collections import Counter
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from math import ceil
from typing import Any, NamedTuple, TypeVar

from overload_sched.errors import plural, quoted
from overload_sched.explain.parts import HORIZON, MOVES, Part, ample_horizon
from overload_sched.problem.edits import has_time_off, shifted, with_horizon, with_pauses, with_resource
from overload_sched.problem.model.fields import height
from overload_sched.problem.model.figures import Figure, distinct, exact, figure
from overload_sched.problem.model.problem import Activity, Problem, Resource
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.model.scales import budget_scales
from overload_sched.problem.wording import Words, listed

T = TypeVar("T")

_MOST_LOOSENINGS = 64
_FINEST = 100  # a capacity changes by no less than a unit over this
_ACTIVITIES_TRIED = 6  # for a change to who does them, when, or whether
_MOST_PAUSES = 3  # more than it has
_STAND_INS = 3  # tried for each activity


class Remedy(NamedTuple):
    """A change of any size from 1 to `most`. `words` also gets the starts of the schedule that verified it."""

    most: int
    apply: Callable[[int], Problem]
    words: Callable[[int, Mapping[str, int]], str]
    subject: object = None  # what it changes
    field: str = ""  # two changes in a row to this field of a subject add up to one
    drops_rule: bool = False
    patience: float = 1  # scales the time for each solve
    is_monotone: bool = True  # a larger change keeps every schedule of a smaller one
    pin: int | None = None  # the activity whose pin it loosens, to learn where that should go


def remedies(problem: Problem, conflict: Collection[Part]) -> Iterator[list[Remedy]]:
    """For each part of the conflict, what to try. A later entry in a list is only for when the earlier ones fail."""
    parts, cures = sorted(conflict), _Cures(problem)
    ruled = {part.resource for part in parts if part.kind == "rule"}
    crowded = {part.resource for part in parts}
    # A conflict of volume holds every activity, so those that must use a crowded resource go first.
    activities = sorted(
        (
            part.number
            for part in parts
            if part.kind == "activity" and problem.activities[part.number].skip_cost is None
        ),
        key=lambda number: min(len(among - crowded) for among in _needs(problem.activities[number])),
    )[:_ACTIVITIES_TRIED]
    if HORIZON in conflict:
        yield [cures.later_horizon()]
    if MOVES in conflict:
        yield [cures.more_moves()]
    yield from ([cures.larger_budget(part.number)] for part in parts if part.kind == "budget")
    for resource in problem.resources:
        if resource.name in ruled:
            yield [cures.more_capacity(resource)]
        if Part("max", 0, resource.name) in conflict:
            yield [cures.higher_max(resource)]
        if Part("min", 0, resource.name) in conflict:
            yield [cures.lower_min(resource)]
    for number in sorted({part.number for part in parts if part.kind == "rule"}):
        yield [cures.looser_rule(number), cures.no_rule(number)]
    has_choices = any(each.choices or each.skip_cost is not None for each in problem.activities)
    for number in activities[:_STAND_INS] if has_choices else ():
        yield list(cures.stand_ins(number, crowded))
    yield from ([cures.left_out(number)] for number in activities[:1] if has_choices)
    by_kind = {
        "due": cures.later_due,
        "release": cures.earlier_release,
        "start": cures.no_pin,
        "link": cures.shorter_lag,
    }
    for kind, remedy in by_kind.items():
        yield from ([remedy(part.number)] for part in parts if part.kind == kind)
    if problem.bends or problem.calendar:
        yield [cures.pausing(number) for number in activities]
    yield from ([cures.overlapping(number)] for number in activities if problem.activities[number].not_with)
    yield from ([cures.left_out(number)] for number in activities[1:] if has_choices)
    yield from (list(cures.freer_times(number)) for number in activities)


def every_max_higher(problem: Problem) -> Remedy:
    """By whole units. It is for a plan with too many conflicts to cure them one by one."""
    parts, keep_zeros = Words(problem).parts, has_time_off(problem)

    def apply(by: int) -> Problem:
        resources = [
            each if each.max is None else replace(each, max=shifted(each.max, by * parts, keep_zeros=keep_zeros))
            for each in problem.resources
        ]
        return replace(problem, resources=resources)

    return Remedy(
        len(problem.activities), apply, lambda by, _: f"Raise every max by {Words(problem).amount(by * parts)}"
    )


def max_raised(words: Words, resource: str, by: Figure, new: Figure | Sequence[Figure]) -> str:
    return f"Raise the max of {quoted(resource)} by {words.amount(by)}, to {words.capacity(new)}"


def _needs(activity: Activity) -> list[set[str]]:
    """For each demand and each choice, the resources that could meet it."""
    demands = [{name} for _, demand in activity.ways() for name in demand]
    return [*demands, *(set(k.among) for k in (*activity.choices, activity.effort) if k)] or [{activity.name}]


def _swapped(items: Sequence[T], number: int, item: T) -> list[T]:
    return [*items[:number], item, *items[number + 1 :]]


class _Cures:
    def __init__(self, problem: Problem) -> None:
        self.problem, self.words, self.plan = problem, Words(problem), problem.origin.plan if problem.origin else None
        # A grid with working times has its nights, so dates move by whole days, and nobody is added to a day off.
        self.has_time_off = has_time_off(problem)
        self.day = problem.calendar.slots_per_day if problem.calendar and self.has_time_off else 1

    def _first_free(self, number: int) -> int | None:
        return self.plan.first_free(self.problem.activities[number].name) if self.plan else 0

    def _with_activity(self, number: int, **fields: Any) -> Problem:
        changed = replace(self.problem.activities[number], **fields)
        return replace(self.problem, activities=_swapped(self.problem.activities, number, changed))

    def _task(self, number: int) -> str:
        return self.words.task(self.problem.activities[number].name)

    def _days(self, count: int) -> str:
        return self.words.shift(0, count * self.day) if self.has_time_off else self.words.length(count)

    def _units(self, resource: Resource, count: int) -> Figure:
        return figure(count, min(_FINEST, self.problem.scales.units[resource.name]))

    def _count(self, resource: Resource, amount: Figure | Fraction) -> int:
        return ceil(exact(amount) / exact(self._units(resource, 1)))

    def _raised(self, resource: Resource, capacity: Figure | Sequence[Figure], count: int) -> Figure | Sequence[Figure]:
        return shifted(capacity, self._units(resource, count), keep_zeros=self.has_time_off)

    def _peak(self, resource: Resource) -> int:
        """How many steps of capacity all the work could use at once."""
        name, activities = resource.name, self.problem.activities
        own = sum(max(exact(height(demand.get(name, 0))) for _, demand in each.ways()) for each in activities)
        picked = sum(exact(choice.units) for each in activities for choice in each.choices if name in choice.among)
        efforts = (each.effort for each in activities if each.effort and name in each.effort.among)
        return self._count(resource, own + picked + sum(k.most_steps * exact(k.step) for k in efforts))

    def later_horizon(self) -> Remedy:
        problem, words, now = self.problem, self.words, self.problem.horizon
        return Remedy(
            -((now - ample_horizon(problem)) // self.day),
            lambda by: with_horizon(problem, now + by * self.day),
            lambda by, _: f"Extend the {words.horizon} by {self._days(by)}, to {words.end(now + by * self.day)}",
            HORIZON,
            "horizon",
            is_monotone=not (problem.rules or any(each.min for each in problem.resources)),
        )

    def more_moves(self) -> Remedy:
        problem, now = self.problem, self.problem.max_moves or 0
        return Remedy(
            len(problem.activities) - now,
            lambda by: replace(problem, max_moves=now + by),
            lambda by, _: f"Let {plural(now + by, 'task')} move",
            MOVES,
            "max_moves",
        )

    def larger_budget(self, number: int) -> Remedy:
        problem, name = self.problem, list(self.problem.budgets)[number]
        scale, most = budget_scales(problem)[name]

        def larger(by: int) -> Figure:
            return figure(exact(problem.budgets[name]) + Fraction(by, scale))

        return Remedy(
            most,
            lambda by: replace(problem, budgets={**problem.budgets, name: larger(by)}),
            lambda by, _: f"Raise the budget {quoted(name)} by {figure(by, scale):,}, to {larger(by):,}",
            Part("budget", number),
            "budget",
        )

    def pausing(self, number: int) -> Remedy:
        activity = self.problem.activities[number]
        now, longest = activity.split.pauses if activity.split else 0, max(length for length, _ in activity.ways())
        is_free = not activity.effort and activity.start is None and self._first_free(number) is not None

        def sentence(by: int, _: object) -> str:
            return f"Let {self._task(number)} pause {'once' if now + by == 1 else f'up to {now + by} times'}"

        return Remedy(
            is_free * min(_MOST_PAUSES, longest - 1 - now),
            lambda by: self._with_activity(number, split=with_pauses(self.problem, activity, now + by)),
            sentence,
            Part("activity", number),
            "split",
        )

    def overlapping(self, number: int) -> Remedy:
        others = listed([self.words.task(name) for name in self.problem.activities[number].not_with])
        return self._once(number, f"Let {self._task(number)} overlap {others}", not_with=())

    def more_capacity(self, resource: Resource) -> Remedy:
        def larger(by: int) -> Resource:
            ceiling = None if resource.max is None else self._raised(resource, resource.max, by)
            return replace(resource, ideal=self._raised(resource, resource.ideal, by), max=ceiling)

        def sentence(by: int, _: object) -> str:
            new, words = larger(by), self.words
            ceiling = "" if new.max is None else f" and a max of {words.capacity(new.max)}"
            added, ideal = words.amount(self._units(resource, by)), words.capacity(new.ideal)
            return f"Add {added} to {quoted(resource.name)}, for an ideal of {ideal}{ceiling}"

        # One person more or less is a large difference, so it is worth waiting for the answer.
        most = self._peak(resource)
        return Remedy(
            most,
            lambda by: with_resource(self.problem, larger(by)),
            sentence,
            resource.name,
            "ideal",
            patience=4,
            is_monotone=False,
        )

    def higher_max(self, resource: Resource) -> Remedy:
        now = resource.max or 0

        def sentence(by: int, _: object) -> str:
            return max_raised(self.words, resource.name, self._units(resource, by), self._raised(resource, now, by))

        def apply(by: int) -> Problem:
            return with_resource(self.problem, replace(resource, max=self._raised(resource, now, by)))

        return Remedy(self._peak(resource), apply, sentence, resource.name, "max")

    def lower_min(self, resource: Resource) -> Remedy:
        def lowered(by: int) -> Figure | Sequence[Figure]:
            return self._raised(resource, resource.min, -by)

        return Remedy(
            self._count(resource, max(distinct(resource.min))),
            lambda by: with_resource(self.problem, replace(resource, min=lowered(by))),
            lambda by, _: f"Lower the min of {quoted(resource.name)} to {self.words.capacity(lowered(by))}",
            resource.name,
            "min",
        )

    def looser_rule(self, number: int) -> Remedy:
        problem = self.problem
        steps: list[Rule] = [problem.rules[number]]
        while len(steps) <= _MOST_LOOSENINGS and (looser := steps[-1].loosened()) is not None:
            steps.append(looser)
        return Remedy(
            len(steps) - 1,
            lambda by: replace(problem, rules=_swapped(problem.rules, number, steps[by])),
            lambda by, _: f'Loosen the rule "{self.words.rule(steps[0])}" to "{self.words.rule(steps[by])}"',
        )

    def no_rule(self, number: int) -> Remedy:
        problem = self.problem
        return Remedy(
            1,
            lambda _: replace(problem, rules=[*problem.rules[:number], *problem.rules[number + 1 :]]),
            lambda *_: f'Drop the rule "{self.words.rule(problem.rules[number])}"',
            drops_rule=True,
        )

    def later_due(self, number: int) -> Remedy:
        name, now, words = self._task(number), self.problem.activities[number].due or 0, self.words
        return Remedy(
            -((now - self.problem.horizon) // self.day),
            lambda by: self._with_activity(number, due=now + by * self.day),
            lambda by, _: f"Make {name} due {self._days(by)} later, {words.at} {words.end(now + by * self.day)}",
            Part("activity", number),
            "due",
        )

    def earlier_release(self, number: int) -> Remedy:
        name, now, words = self._task(number), self.problem.activities[number].release, self.words
        first = self._first_free(number)
        first = now if first is None else min(now, first)

        def release(by: int) -> int:
            return max(first, now - by * self.day)

        return Remedy(
            -((first - now) // self.day),
            lambda by: self._with_activity(number, release=release(by)),
            lambda by, _: (
                f"Release {name} {words.shift(0, now - release(by))} earlier, {words.at} {words.start(release(by))}"
            ),
            Part("activity", number),
            "release",
        )

    def no_pin(self, number: int) -> Remedy:
        """The activity may start up to so many slots from its pin."""
        problem, activity = self.problem, self.problem.activities[number]
        pin, modes = activity.start or 0, range(len(activity.ways()))
        due = problem.horizon if activity.due is None or activity.late_cost is not None else activity.due

        first = self._first_free(number)

        def apply(by: int) -> Problem:
            end = max(problem.end(activity, pin + by, mode) for mode in modes)
            end = due if activity.effort or activity.split else end
            dates = {"release": max(activity.release, first or 0, pin - by), "due": min(due, end), "late_cost": None}
            return self._with_activity(number, start=None, **dates)

        def sentence(_: int, starts: Mapping[str, int]) -> str:
            old, new = self.words.start(pin), self.words.start(starts.get(activity.name, pin))
            return f"Move the pin of {self._task(number)} from {old} to {new}"

        most = 0 if first is None else max(pin, problem.horizon - pin)
        return Remedy(most, apply, sentence, Part("activity", number), pin=number)

    def shorter_lag(self, number: int) -> Remedy:
        problem, words, link = self.problem, self.words, self.problem.precedences[number]

        def apply(by: int) -> Problem:
            return replace(problem, precedences=_swapped(problem.precedences, number, replace(link, lag=link.lag - by)))

        def sentence(by: int, _: object) -> str:
            lag, (target, source) = link.lag - by, words.points(link)
            when = f"{words.length(abs(lag))} {'after' if lag > 0 else 'before'}" if lag else "as soon as"
            change = f"a lag of {words.lag(lag)} in place of {words.lag(link.lag)}"
            return f"Let {words.task(link.after)} {target} {when} {source} ({change})"

        is_stated = self.plan is None or self.plan.is_stated(link.before, link.after)
        return Remedy((problem.horizon + link.lag) * is_stated, apply, sentence, Part("link", number), "lag")

    def _once(self, number: int, sentence: str, **fields: Any) -> Remedy:
        most = int(self._first_free(number) is not None)
        return Remedy(
            most, lambda _: self._with_activity(number, **fields), lambda *_: sentence, Part("activity", number)
        )

    def left_out(self, number: int) -> Remedy:
        return self._once(number, f"Leave {self._task(number)} out", skip_cost=0)

    def freer_times(self, number: int) -> Iterator[Remedy]:
        activity, name = self.problem.activities[number], self._task(number)
        if activity.start_times is not None:
            when = "at any time of day" if self.words.is_plan else f"outside {quoted(activity.start_times)}"
            yield self._once(number, f"Let {name} start {when}", start_times=None)
        if activity.working_time is not None:
            yield self._once(number, f"Let {name} work outside {quoted(activity.working_time)}", working_time=None)

    def stand_ins(self, number: int, crowded: Collection[str]) -> Iterator[Remedy]:
        """Someone else for a choice, or for a demand. Those who share choices with the present ones come first."""
        activity, task = self.problem.activities[number], self._task(number)
        for index, choice in enumerate(activity.choices):
            peers = self._peers(choice.among)
            others = [each.name for each in self.problem.resources if each.name not in choice.among]
            for name in sorted(others, key=lambda name: (-peers[name], name in crowded))[:_STAND_INS]:
                wider = _swapped(activity.choices, index, replace(choice, among=[*choice.among, name]))
                yield self._once(
                    number, f"Let {quoted(name)} {'do' if choice.count == 1 else 'join'} {task}", choices=wider
                )
        for busy in (name for name in activity.demand if name in crowded):
            for name in [name for name, _ in self._peers([busy]).most_common() if name not in activity.demand][
                :_STAND_INS
            ]:
                demand = {name if each == busy else each: amount for each, amount in activity.demand.items()}
                yield self._once(number, f"Let {quoted(name)} do {task} in place of {quoted(busy)}", demand=demand)

    def _peers(self, names: Collection[str]) -> Counter[str]:
        choices = (choice.among for each in self.problem.activities for choice in each.choices)
        return Counter(name for among in choices if not set(names).isdisjoint(among) for name in among)
