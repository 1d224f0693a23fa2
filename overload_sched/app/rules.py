"""A rule counts in periods and in shares of a person. When those change, it keeps its days and its hours."""

from dataclasses import replace
from fractions import Fraction
from typing import Any

from overload_sched.errors import quoted
from overload_sched.problem.model import rules as kinds
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.wording import Words

# The fields that are lengths of time.
_LENGTHS = {
    kinds.MaxConsecutive: ("count",),
    kinds.RestAfter: ("rest",),
    kinds.AtMostOverloaded: ("window", "count", "step"),
    kinds.MaxTotal: ("window", "step"),
}


def step_of(problem: Problem, resource: str | None = None) -> int | None:
    """The slots in one of the periods that rules count. None if resources differ."""
    steps = {each.period * each.bucket for each in problem.resources if resource in (None, each.name)}
    return steps.pop() if len(steps) == 1 else None


def restated(rules: list[Rule], old: Problem, new: Problem) -> tuple[list[Rule], list[str]]:
    """The rules of one problem for another, and a remark on each that cannot be said there."""
    if old.calendar is None or new.calendar is None:
        return rules, []
    kept, remarks, words = [], [], Words(old)
    for rule in rules:
        if same := _restated(rule, _ratio(old, new, rule.resource), words.in_hours(1) / Words(new).in_hours(1)):
            kept.append(same)
        else:
            remarks.append(f"The rule {quoted(words.rule(rule))} does not fit the new periods, and is dropped.")
    return kept, remarks


def _ratio(old: Problem, new: Problem, resource: str | None) -> Fraction:
    """New periods in an old one. A week is a week, however many days are worked."""
    assert old.calendar is not None and new.calendar is not None
    was, now = step_of(old, resource), step_of(new, resource)
    if not (was and now):
        return Fraction(1)
    days = Fraction(was, old.calendar.slots_per_day), Fraction(now, new.calendar.slots_per_day)
    if days[0] == len(set(old.calendar.days)) and days[1] == len(set(new.calendar.days)):
        return Fraction(1)
    if max(days) < 1:
        return Fraction(was * old.calendar.slot_minutes, now * new.calendar.slot_minutes)
    return days[0] / days[1]


def _restated(rule: Rule, ratio: Fraction, units: float) -> Rule | None:
    changes: dict[str, Any] = {}
    if isinstance(rule, kinds.MaxTotal) and units != 1:
        changes["total"] = round(float(rule.total) * units, 6)
    if ratio != 1:
        if type(rule) not in _LENGTHS or getattr(rule, "edges", None):
            return None
        for name in _LENGTHS[type(rule)]:
            if (length := getattr(rule, name)) and (name, length) != ("step", 1):  # a sliding window goes on sliding
                if (length * ratio).denominator > 1:
                    return None
                changes[name] = int(length * ratio)
    return replace(rule, **changes) if changes else rule
