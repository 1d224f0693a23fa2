"""What there is to say, worked out once for every view."""

from overload_sched.plans.answers.outcome import outcome_of
from overload_sched.problem.check.checker import Verdict
from overload_sched.problem.result import Result
from overload_sched.report.facts.dated import DatedFacts
from overload_sched.report.facts.numbered import NumberedFacts
from overload_sched.report.facts.plan import Facts

__all__ = ["Facts", "facts_of"]


def facts_of(result: Result, verdict: Verdict | None = None) -> Facts:
    """`verdict` is the checker's on the result, for a caller who has it already."""
    outcome = outcome_of(result, verdict)
    return NumberedFacts(result, None, verdict) if outcome is None else DatedFacts(result, outcome, verdict)
