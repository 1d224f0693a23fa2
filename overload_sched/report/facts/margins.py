"""How close a schedule comes to each rule's limit."""

from collections.abc import Sequence
from dataclasses import dataclass

from overload_sched.problem.check.checker import cost_variables
from overload_sched.problem.model import rules
from overload_sched.problem.model.rule import Rule
from overload_sched.report.facts.plan import Facts
from overload_sched.report.facts.profiles import Profile

_ON_AMOUNTS = (rules.MaxTotal, rules.Smooth)  # with dates, their figures are shown in hours


@dataclass(frozen=True)
class Margin:
    """A rule, on the resource that comes closest to its limit. Not every rule has a figure and a limit."""

    rule: Rule
    closest: str | None = None
    figure: float | None = None
    limit: float | None = None
    broken_before: bool = False

    @property
    def spare(self) -> float | None:
        # The rule holds, so the distance is room to spare whether its limit is a most or a least.
        return None if self.figure is None or self.limit is None else abs(self.limit - self.figure)

    @property
    def used(self) -> float:
        """From 0 to 1, at the limit."""
        low, high = sorted([self.figure or 0, self.limit or 0])
        return low / high if high else 1.0


def margins(facts: Facts) -> list[Margin]:
    return [
        _margin(rule, [profile for profile in facts.profiles if rule.resource in (None, profile.name)], facts)
        for rule in facts.problem.rules
    ]


def _margin(rule: Rule, profiles: Sequence[Profile], facts: Facts) -> Margin:
    before = facts.change.verdict.overload if facts.change else {}
    broken = any(
        any(rule.breaches(cost_variables(profile.resource, before[profile.name][: len(profile.overload)])))
        for profile in profiles
        if before
    )
    scale = facts.words.in_hours(1) if facts.problem.calendar and isinstance(rule, _ON_AMOUNTS) else 1
    measured = [
        Margin(rule, profile.name, float(usage[0]) * scale, usage[1] * scale, broken)
        for profile in profiles
        if (usage := rule.usage(cost_variables(profile.resource, profile.overload)))
    ]
    return min(measured, key=lambda margin: margin.spare or 0, default=Margin(rule, broken_before=broken))
