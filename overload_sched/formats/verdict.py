"""The checker's verdict, for a person and for a script."""

from collections.abc import Iterator
from typing import Any

from overload_sched.errors import plural
from overload_sched.problem.checker import Verdict
from overload_sched.problem.model import Problem
from overload_sched.problem.result import TERM_NAMES


def as_data(verdict: Verdict, problem: Problem) -> dict[str, Any]:
    return {
        "format": problem.format,
        "valid": verdict.valid,
        "cost": verdict.cost,
        "breaches": list(verdict.breaches),
        "breakdown": verdict.breakdown,
        "overload": verdict.overload,
    }


def as_lines(verdict: Verdict) -> Iterator[str]:
    if not verdict.valid:
        yield f"Not valid: {plural(len(verdict.breaches), 'breach', 'breaches')}."
        yield from (f"  - {breach}" for breach in verdict.breaches)
        if verdict.cost is not None:
            yield f"As it stands it would cost {verdict.cost}."
        return
    yield f"Valid: the schedule breaks nothing, and its cost is {verdict.cost}."
    terms = [(f"overload of {name}", cost) for name, cost in verdict.breakdown["overload"].items()]
    terms += [(words, verdict.breakdown.get(term)) for term, words in TERM_NAMES.items()]
    yield from (f"  {words}: {cost}" for words, cost in terms if cost)
