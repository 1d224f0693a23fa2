"""The parts of a problem that can clash, and the problem that keeps only some of them."""

from collections.abc import Collection, Iterator
from copy import copy
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from overload_sched.problem.edits import with_horizon
from overload_sched.problem.model.figures import distinct, figure
from overload_sched.problem.model.primitives import is_monotone
from overload_sched.problem.model.problem import Activity, Mode, Problem, Resource
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.numeric.timing import serial_finish

Kind = Literal["rule", "max", "min", "activity", "link", "start", "due", "release", "horizon", "moves", "budget"]
_SLOWEST = 16  # times its shortest, that an effort is given
DATES: tuple[Kind, ...] = ("start", "due", "release")


class Part(NamedTuple):
    """`number` counts activities, links, budgets or rules. A rule is a part for each resource that it applies to."""

    kind: Kind
    number: int = 0
    resource: str = ""


HORIZON, MOVES = Part("horizon"), Part("moves")


def limits_of(problem: Problem, resource: Resource) -> Iterator[Part]:
    for number, rule in enumerate(problem.rules):
        if rule.resource in (None, resource.name):
            yield Part("rule", number, resource.name)
    if resource.max is not None:
        yield Part("max", resource=resource.name)
    if any(distinct(resource.min)):
        yield Part("min", resource=resource.name)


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
    yield from (Part("budget", number) for number in range(len(problem.budgets)))
    if problem.max_moves is not None:
        yield MOVES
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
    named = limited.union(*(k.among for each in problem.activities for k in (*each.choices, each.effort) if k))
    resources = [_with_limits(each, kept) for each in problem.resources if each.name in named]
    budgets = {name: most for k, (name, most) in enumerate(problem.budgets.items()) if Part("budget", k) in kept}
    names = {problem.activities[part.number].name for part in kept if part.kind == "activity"}
    posted = sorted(part for part in kept if part.kind == "rule")
    rules = [_on(problem.rules[part.number], part.resource) for part in posted]
    sizes = {each.name: each.cost_variables(problem.horizon) for each in resources}
    needy = {part.resource for part in kept if part.kind == "min"}
    needy |= {
        part.resource
        for part, rule in zip(posted, rules, strict=True)
        if _may_need_overload(rule, sizes[part.resource])
    }
    activities = []
    for number, activity in enumerate(problem.activities):
        if Part("activity", number) in kept:
            dates: dict[str, Any] = {kind: getattr(activity, kind) for kind in DATES if Part(kind, number) in kept}
            dates |= {"planned": activity.planned} if MOVES in kept else {}
            dates["not_with"] = [name for name in activity.not_with if name in names]
            activities.append(_bare(activity, limited, budgets, may_skip=activity.skip_cost is not None, **dates))
        elif needy and not needy.isdisjoint(activity.resources()):
            # Its load might help to keep a rule or a min, so it becomes optional: leaving it out is no relaxation.
            optional = _bare(activity, limited, (), may_skip=True)
            if problem.result_format == 1:  # which every engine takes at full speed
                optional = Activity(activity.name, modes=[Mode(0), *(Mode(*way) for way in optional.ways())])
            activities.append(optional)
    links = [link for number, link in enumerate(problem.precedences) if Part("link", number) in kept]
    times = {"working_times": problem.working_times, "calendar": problem.calendar} if problem.working_times else {}
    most = problem.max_moves if MOVES in kept else None
    part = Problem(problem.horizon, resources, activities, links, rules, max_moves=most, budgets=budgets, **times)  # type: ignore[arg-type]
    return part if HORIZON in kept or needy else with_horizon(part, ample_horizon(part))


def can_outgrow_horizon(problem: Problem, kept: Collection[Part]) -> bool:
    """Whether more slots are sure to be a relaxation, which is known only of the built-in rules, and of no min."""
    rules = [problem.rules[part.number] for part in kept if part.kind == "rule"]
    is_harmless = all(hasattr(rule, "kind") and not _may_need_overload(rule, problem.horizon) for rule in rules)
    return is_harmless and all(part.kind != "min" for part in kept)


def ample_horizon(problem: Problem) -> int:
    """Room for every activity on its own, after the last date, with a gap as long as itself for the rules."""
    slower = sum(min(k.effort.steps, _SLOWEST * k.effort.shortest) for k in problem.activities if k.effort)
    return serial_finish(problem, problem.horizon, rounds=2) + slower + 1


def _may_need_overload(rule: Rule, size: int) -> bool:
    return not all(map(is_monotone, rule.lower(size)))


def _on(rule: Rule, resource: str) -> Rule:
    """A copy for one resource. A user's own rule need not be one that `dataclasses.replace` can build."""
    copied = copy(rule)
    object.__setattr__(copied, "resource", resource)
    return copied


def _with_limits(resource: Resource, kept: Collection[Part]) -> Resource:
    ceiling = resource.max if Part("max", 0, resource.name) in kept else None
    floor = resource.min if Part("min", 0, resource.name) in kept else 0
    return Resource(resource.name, resource.ideal, ceiling, bucket=resource.bucket, period=resource.period, min=floor)


def _bare(
    activity: Activity, resources: Collection[str], budgets: Collection[str], *, may_skip: bool, **dates: Any
) -> Activity:
    """The activity with no costs, no demands but on these resources and budgets, and no dates but these."""
    modes = [
        Mode(
            duration,
            {name: amount for name, amount in demand.items() if name in resources},
            spends={name: figure(amount) for name, amount in activity.spent(k).items() if name in budgets},
        )
        for k, (duration, demand) in enumerate(activity.ways())
    ]
    fields = {field: getattr(activity, field) for field in ("working_time", "start_times", "choices", "effort")} | dates
    fields |= {"skip_cost": 0 if may_skip else None, "split": activity.split and replace(activity.split, cost=0)}
    if len(modes) > 1:
        return Activity(activity.name, modes=modes, **fields)
    duration = None if activity.effort else modes[0].duration
    return Activity(activity.name, duration, modes[0].demand, spends=modes[0].spends, **fields)
