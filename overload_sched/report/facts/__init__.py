"""What there is to say, worked out once for every view."""

from overload_sched.plans.outcome import outcome_of
from overload_sched.problem.result import Result
from overload_sched.report.facts.dated import DatedFacts
from overload_sched.report.facts.numbered import NumberedFacts
from overload_sched.report.facts.plan import Facts

__all__ = ["Facts", "facts_of"]


def facts_of(result: Result) -> Facts:
    outcome = outcome_of(result)
    return NumberedFacts(result, None) if outcome is None else DatedFacts(result, outcome)
