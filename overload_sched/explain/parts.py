"""The parts of a problem that can clash, and the problem that keeps only some of them."""

from collections.abc import Collection, Iterator
from dataclasses import replace
from typing import Literal, NamedTuple

from overload_sched.problem.edits import with_horizon
from overload_sched.problem.model import Activity, Mode, Problem, Resource
from overload_sched.problem.primitives import is_monotone
from overload_sched.problem.rule import Rule

Kind = Literal["rule", "max", "activity", "link", "start", "due", "release", "horizon"]
DATES: tuple[Kind, ...] = ("start", "due", "release")


class Part(NamedTuple):
    """`number` counts activities, precedences or rules. A rule is a part for each resource that it applies to."""

    kind: Kind
    number: int = 0
    resource: str = ""


HORIZON = Part("horizon")


def limits_of(problem: Problem, resource: Resource) -> Iterator[Part]:
    for number, rule in enumerate(problem.rules):
        if rule.resource in (None, resource.name):
            yield Part("rule", number, resource.name)
    if resource.max is not None:
        yield Part("max", resource=resource.name)


def parts_of(problem: Problem) -> Iterator[Part]:
    """Everything hard. What is soft can only cost, so it is never part of a conflict."""
    for resource in problem.resources:
        yield from limits_of(problem, resource)
    for number, activity in enumerate(problem.activities):
        yield Part("activity", number)
        if activity.start is not None:
            yield Part("start", number)
        if activity.due is not None and activity.late_cost is None:
            yield Part("due", number)
        if activity.release:
            yield Part("release", number)
    for number, link in enumerate(problem.precedences):
        if link.cost is None:
            yield Part("link", number)
    yield HORIZON


def without_orphans(problem: Problem, parts: Collection[Part]) -> set[Part]:
    """The parts, less the dates and links of activities that are not among them."""
    names = {problem.activities[part.number].name for part in parts if part.kind == "activity"}

    def is_attached(part: Part) -> bool:
        if part.kind == "link":
            link = problem.precedences[part.number]
            return link.before in names and link.after in names
        return part.kind not in DATES or problem.activities[part.number].name in names

    return set(filter(is_attached, parts))


def relaxed(problem: Problem, kept: Collection[Part]) -> Problem:
    """A problem with only these parts. It has a schedule if the whole problem has one."""
    limited = {part.resource for part in kept}
    resources = [
        Resource(each.name, each.ideal, each.max if Part("max", 0, each.name) in kept else None, bucket=each.bucket)
        for each in problem.resources
        if each.name in limited
    ]
    posted = sorted(part for part in kept if part.kind == "rule")
    rules = [replace(problem.rules[part.number], resource=part.resource) for part in posted]
    sizes = {each.name: -(-problem.horizon // each.bucket) for each in resources}
    needy = {rule.resource for rule in rules if _may_need_overload(rule, sizes[rule.resource or ""])}
    activities = []
    for number, activity in enumerate(problem.activities):
        if Part("activity", number) in kept:
            activities.append(_with_dates(activity, _modes(activity, limited), number, kept))
        elif needy and any(demand.get(name or "") for _, demand in activity.ways() for name in needy):
            # Its load might help to keep a rule, so it becomes optional: leaving it out would be no relaxation.
            activities.append(Activity(activity.name, modes=[Mode(0), *_modes(activity, limited)]))
    links = [link for number, link in enumerate(problem.precedences) if Part("link", number) in kept]
    part = Problem(problem.horizon, resources, activities, links, rules)
    return part if HORIZON in kept or needy else with_horizon(part, ample_horizon(part))


def can_outgrow_horizon(problem: Problem, kept: Collection[Part]) -> bool:
    """Whether more slots are sure to be a relaxation, which is known only of the built-in rules."""
    rules = [problem.rules[part.number] for part in kept if part.kind == "rule"]
    return all(hasattr(rule, "kind") and not _may_need_overload(rule, problem.horizon) for rule in rules)


def ample_horizon(problem: Problem) -> int:
    """Room for every activity on its own, after the last date, with a gap as long as itself for the rules."""
    latest = max([problem.horizon, *(max(each.release, each.start or 0) for each in problem.activities)])
    work = sum(max(duration for duration, _ in activity.ways()) for activity in problem.activities)
    return latest + 2 * work + sum(max(0, link.lag) for link in problem.precedences) + 1


def _may_need_overload(rule: Rule, size: int) -> bool:
    return not all(map(is_monotone, rule.lower(size)))


def _modes(activity: Activity, resources: Collection[str]) -> list[Mode]:
    return [
        Mode(duration, {name: amount for name, amount in demand.items() if name in resources})
        for duration, demand in activity.ways()
    ]


def _with_dates(activity: Activity, modes: list[Mode], number: int, kept: Collection[Part]) -> Activity:
    dates = {kind: getattr(activity, kind) for kind in DATES if Part(kind, number) in kept}
    if len(modes) > 1:
        return Activity(activity.name, modes=modes, **dates)
    return Activity(activity.name, modes[0].duration, modes[0].demand, **dates)
