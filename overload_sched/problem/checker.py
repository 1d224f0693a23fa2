"""Judges a schedule from its starts and modes alone. It shares no code with an engine, and uses no lowering."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from numbers import Real
from typing import Any

from overload_sched.errors import did_you_mean, quoted
from overload_sched.problem.model import Activity, Precedence, Problem, Resource, per_slot

_SUGGESTED_NAMES = 20  # finding a nearest match is slow in a large plan


@dataclass(frozen=True)
class Verdict:
    """What the checker found. `cost` is None only when some activity has no usable start or mode."""

    breaches: tuple[str, ...]
    cost: int | None = None
    breakdown: dict[str, Any] = field(default_factory=dict)
    load: dict[str, list[int]] = field(default_factory=dict, repr=False)
    overload: dict[str, list[int]] = field(default_factory=dict, repr=False)

    @property
    def valid(self) -> bool:
        return not self.breaches

    def __bool__(self) -> bool:
        return self.valid


def check(problem: Problem, starts: Mapping[str, int], modes: Mapping[str, int] | None = None) -> Verdict:
    """Recomputes load, overload, rules and cost, and lists every breach in a plain sentence."""
    modes = modes or {}
    breaches = list(_strangers(problem, starts, modes))
    gaps = list(_unplaced(problem, starts, modes))
    if gaps:
        return Verdict((*gaps, *breaches))

    horizon = problem.horizon
    begins: dict[str, int] = {}
    ends: dict[str, int] = {}
    changes = {resource.name: [0] * (horizon + 1) for resource in problem.resources}
    late = moved = 0
    for activity in problem.activities:
        duration, demand = activity.ways()[int(modes.get(activity.name, 0))]
        start = begins[activity.name] = int(starts[activity.name])
        end = ends[activity.name] = start + duration
        breaches += _out_of_time(activity, start, end, horizon)
        if start < horizon and end > 0:
            for name, amount in demand.items():
                changes[name][max(start, 0)] += amount
                changes[name][min(end, horizon)] -= amount
        if activity.late_cost and activity.due is not None:
            late += activity.late_cost * max(0, end - activity.due)
        if activity.planned is not None:
            moved += activity.move_cost * abs(start - activity.planned)

    links = 0
    for link in problem.precedences:
        source = (ends if link.type[0] == "F" else begins)[link.before]
        target = (ends if link.type[1] == "F" else begins)[link.after]
        if target < source + link.lag:
            if link.cost is None:
                breaches.append(f"{describe_link(link)}, and is {source + link.lag - target} too early.")
            else:
                links += link.cost * (source + link.lag - target)

    load, overload, paid = {}, {}, {}
    for resource in problem.resources:
        name = resource.name
        load[name] = list(accumulate(changes[name][:horizon]))
        pairs = zip(load[name], per_slot(resource.ideal, horizon), strict=True)
        overload[name] = [used - ideal if used > ideal else 0 for used, ideal in pairs]
        power = 2 if resource.penalty == "quadratic" else 1
        priced = zip(overload[name], per_slot(resource.weight, horizon), strict=True)
        paid[name] = sum(weight * over**power for over, weight in priced if over)
        breaches += _over_ceiling(resource, load[name])
        breaches += _broken_rules(problem, resource, overload[name])

    past = max(0, max(ends.values(), default=0) - problem.deadline) if problem.deadline is not None else 0
    soft = {"late": late, "moved": moved, "precedences": links, "deadline": past * (problem.late_cost or 0)}
    return Verdict(tuple(breaches), sum(paid.values()) + sum(soft.values()), {"overload": paid, **soft}, load, overload)


def cost_variables(resource: Resource, overload: Sequence[int]) -> Sequence[int]:
    """The overload summed by bucket: what the rules see."""
    if resource.bucket == 1:
        return overload
    return [sum(overload[first : first + resource.bucket]) for first in range(0, len(overload), resource.bucket)]


def describe_link(link: Precedence) -> str:
    """A link as a sentence without its full stop."""
    source = "finishes" if link.type[0] == "F" else "starts"
    target = "finish" if link.type[1] == "F" else "start"
    when = "no earlier than"
    if link.lag:
        when = f"at least {link.lag} after" if link.lag > 0 else f"at most {-link.lag} before"
    return f"{quoted(link.after)} must {target} {when} {quoted(link.before)} {source}"


def _is_whole(value: object) -> bool:
    return type(value) is int or (isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0)


def _strangers(problem: Problem, starts: Mapping[str, int], modes: Mapping[str, int]) -> Iterator[str]:
    names = {activity.name for activity in problem.activities}
    for count, name in enumerate(sorted({*starts, *modes} - names, key=str)):
        cure = did_you_mean(name, names) if count < _SUGGESTED_NAMES else ""
        yield f"{quoted(name)} is in the schedule but not in the problem.{cure}"


def _unplaced(problem: Problem, starts: Mapping[str, int], modes: Mapping[str, int]) -> Iterator[str]:
    for activity in problem.activities:
        if activity.name not in starts:
            yield f"{quoted(activity.name)} has no start."
        elif not _is_whole(starts[activity.name]):
            yield f"{quoted(activity.name)} starts at {quoted(starts[activity.name])}, which is not a slot."
        count = len(activity.modes) if activity.modes else 1
        if activity.name not in modes:
            if count > 1:
                yield f"{quoted(activity.name)} has {count} modes, and none is chosen."
        elif not (_is_whole(mode := modes[activity.name]) and 0 <= mode < count):
            yield f"{quoted(activity.name)} has no mode {quoted(mode)}: its modes are 0 to {count - 1}."


def _out_of_time(activity: Activity, start: int, end: int, horizon: int) -> Iterator[str]:
    if start < activity.release:
        yield f"{quoted(activity.name)} starts at {start}, before its release at {activity.release}."
    if activity.start is not None and start != activity.start:
        yield f"{quoted(activity.name)} starts at {start}, but is pinned to {activity.start}."
    if activity.due is not None and activity.late_cost is None and end > activity.due:
        yield f"{quoted(activity.name)} ends at {end}, after it is due at {activity.due}."
    if end > horizon:
        yield f"{quoted(activity.name)} ends at {end}, past the horizon of {horizon}."


def _over_ceiling(resource: Resource, load: Sequence[int]) -> Iterator[str]:
    if resource.max is not None:
        for slot, (used, ceiling) in enumerate(zip(load, per_slot(resource.max, len(load)), strict=True)):
            if used > ceiling:
                yield f"{quoted(resource.name)} carries {used} in slot {slot}, above its max of {ceiling}."


def _broken_rules(problem: Problem, resource: Resource, overload: Sequence[int]) -> Iterator[str]:
    unit = "slot" if resource.bucket == 1 else "bucket"
    for rule in problem.rules_on(resource):
        kind = f" ({rule.kind})" if hasattr(rule, "kind") else ""
        for indices, message in rule.breaches(cost_variables(resource, overload)):
            if len(indices) == 1:
                where = f"{unit} {indices[0]}"
            elif isinstance(indices, range) and indices.step == 1 and indices:
                where = f"{unit}s {indices[0]} to {indices[-1]}"
            else:
                where = f"{unit}s {', '.join(map(str, indices))}"
            yield f'{quoted(resource.name)} breaks the rule "{rule.describe()}"{kind} in {where}: {message}.'
