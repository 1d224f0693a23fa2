"""The changes that might resolve a conflict, each of a size that is still to be found."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import replace
from math import ceil
from typing import Any, NamedTuple, TypeVar

from overload_sched.errors import quoted
from overload_sched.explain.parts import HORIZON, Part, ample_horizon
from overload_sched.explain.wording import amount, ending, figure, length, link_points, starting
from overload_sched.problem.edits import shifted, with_horizon, with_resource
from overload_sched.problem.fields import height
from overload_sched.problem.model import Problem, Resource
from overload_sched.problem.rule import Rule

T = TypeVar("T")

_MOST_LOOSENINGS = 64


class Remedy(NamedTuple):
    """A change of any size from 1 to `most`. `words` also gets the starts of the schedule that verified it."""

    most: int
    apply: Callable[[int], Problem]
    words: Callable[[int, Mapping[str, int]], str]
    subject: object = None  # what it changes
    field: str = ""  # two changes in a row to this field of a subject add up to one
    drops_rule: bool = False
    patience: float = 1  # scales the time for each solve


def remedies(problem: Problem, conflict: Collection[Part]) -> Iterator[list[Remedy]]:
    """For each part of the conflict, what to try. A later entry in a list is only for when the earlier ones fail."""
    parts = sorted(conflict)
    ruled = {part.resource for part in parts if part.kind == "rule"}
    if HORIZON in conflict:
        yield [_later_horizon(problem)]
    for resource in problem.resources:
        if resource.name in ruled:
            yield [_more_capacity(problem, resource)]
        if Part("max", 0, resource.name) in conflict:
            yield [_higher_max(problem, resource)]
    for number in sorted({part.number for part in parts if part.kind == "rule"}):
        yield [_looser_rule(problem, number), _no_rule(problem, number)]
    by_kind = {"due": _later_due, "release": _earlier_release, "start": _no_pin, "link": _shorter_lag}
    for kind, remedy in by_kind.items():
        for part in parts:
            if part.kind == kind:
                yield [remedy(problem, part.number)]


def _swapped(items: Sequence[T], number: int, item: T) -> list[T]:
    return [*items[:number], item, *items[number + 1 :]]


def _with_activity(problem: Problem, number: int, **fields: Any) -> Problem:
    changed = replace(problem.activities[number], **fields)
    return replace(problem, activities=_swapped(problem.activities, number, changed))


def _peak(problem: Problem, resource: Resource) -> int:
    return sum(
        max(ceil(height(demand.get(resource.name, 0))) for _, demand in each.ways()) for each in problem.activities
    )


def _later_horizon(problem: Problem) -> Remedy:
    now = problem.horizon
    return Remedy(
        ample_horizon(problem) - now,
        lambda by: with_horizon(problem, now + by),
        lambda by, _: f"Extend the horizon by {length(problem, by)}, to {ending(problem, now + by)}",
        HORIZON,
        "horizon",
    )


def _more_capacity(problem: Problem, resource: Resource) -> Remedy:
    def larger(by: int) -> Resource:
        ceiling = None if resource.max is None else shifted(resource.max, by)
        return replace(resource, ideal=shifted(resource.ideal, by), max=ceiling)

    def words(by: int, _: object) -> str:
        new = larger(by)
        ceiling = "" if new.max is None else f" and a max of {figure(problem, new.max)}"
        ideal = figure(problem, new.ideal)
        return f"Add {amount(problem, by)} to {quoted(resource.name)}, for an ideal of {ideal}{ceiling}"

    # One person more or less is a large difference, so it is worth waiting for the answer.
    most = _peak(problem, resource)
    return Remedy(most, lambda by: with_resource(problem, larger(by)), words, resource.name, "ideal", patience=4)


def _higher_max(problem: Problem, resource: Resource) -> Remedy:
    name, now = quoted(resource.name), resource.max or 0
    return Remedy(
        _peak(problem, resource),
        lambda by: with_resource(problem, replace(resource, max=shifted(now, by))),
        lambda by, _: f"Raise the max of {name} by {amount(problem, by)}, to {figure(problem, shifted(now, by))}",
        resource.name,
        "max",
    )


def _looser_rule(problem: Problem, number: int) -> Remedy:
    steps: list[Rule] = [problem.rules[number]]
    while len(steps) <= _MOST_LOOSENINGS and (looser := steps[-1].loosened()) is not None:
        steps.append(looser)
    return Remedy(
        len(steps) - 1,
        lambda by: replace(problem, rules=_swapped(problem.rules, number, steps[by])),
        lambda by, _: f'Loosen the rule "{steps[0].describe()}" to "{steps[by].describe()}"',
    )


def _no_rule(problem: Problem, number: int) -> Remedy:
    return Remedy(
        1,
        lambda _: replace(problem, rules=[*problem.rules[:number], *problem.rules[number + 1 :]]),
        lambda *_: f'Drop the rule "{problem.rules[number].describe()}"',
        drops_rule=True,
    )


def _later_due(problem: Problem, number: int) -> Remedy:
    name, now = quoted(problem.activities[number].name), problem.activities[number].due or 0
    return Remedy(
        problem.horizon - now,
        lambda by: _with_activity(problem, number, due=now + by),
        lambda by, _: f"Make {name} due {length(problem, by)} later, at {ending(problem, now + by)}",
        Part("activity", number),
        "due",
    )


def _earlier_release(problem: Problem, number: int) -> Remedy:
    name, now = quoted(problem.activities[number].name), problem.activities[number].release
    return Remedy(
        now,
        lambda by: _with_activity(problem, number, release=now - by),
        lambda by, _: f"Release {name} {length(problem, by)} earlier, at {starting(problem, now - by)}",
        Part("activity", number),
        "release",
    )


def _no_pin(problem: Problem, number: int) -> Remedy:
    """The activity may start up to so many slots from its pin."""
    activity = problem.activities[number]
    pin, longest = activity.start or 0, max(duration for duration, _ in activity.ways())
    due = problem.horizon if activity.due is None or activity.late_cost is not None else activity.due

    def apply(by: int) -> Problem:
        dates = {"release": max(activity.release, pin - by), "due": min(due, pin + by + longest), "late_cost": None}
        return _with_activity(problem, number, start=None, **dates)

    def words(_: int, starts: Mapping[str, int]) -> str:
        old, new = starting(problem, pin), starting(problem, starts[activity.name])
        return f"Move the pin of {quoted(activity.name)} from {old} to {new}"

    return Remedy(max(pin, problem.horizon - pin), apply, words, Part("activity", number))


def _shorter_lag(problem: Problem, number: int) -> Remedy:
    link = problem.precedences[number]

    def apply(by: int) -> Problem:
        return replace(problem, precedences=_swapped(problem.precedences, number, replace(link, lag=link.lag - by)))

    def words(by: int, _: object) -> str:
        lag, (target, source) = link.lag - by, link_points(link)
        when = f"{length(problem, abs(lag))} {'after' if lag > 0 else 'before'}" if lag else "as soon as"
        return f"Let {quoted(link.after)} {target} {when} {source} (a lag of {lag:,} in place of {link.lag:,})"

    return Remedy(problem.horizon + link.lag, apply, words, Part("link", number), "lag")
