"""The checker's verdict, for a person and for a script."""

from collections.abc import Iterator
from typing import Any

from overload_sched.errors import plural
from overload_sched.plans.answers.headline import Answer
from overload_sched.plans.answers.outcome import Outcome, outcome_of
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.check.placement import Given, Placement
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import TERM_NAMES, judged
from overload_sched.problem.wording import hours


class Judgement:
    """A schedule that has dates and a cost also has an `outcome`, as a result does."""

    def __init__(self, problem: Problem, schedule: Given) -> None:
        self.problem, self.verdict = problem, check(problem, schedule)
        self.outcome: Outcome | None = None
        if self.verdict.cost is not None and problem.calendar:
            given = Placement.of(schedule)
            own = Placement({}, {}, {}, None).with_those_of(given, [each.name for each in problem.activities])
            placement = own._replace(skipped=sorted(given.left_out(problem)))
            self.outcome = outcome_of(judged(problem, placement, self.verdict), self.verdict)

    @property
    def saving(self) -> str:
        """Against the present plan, as a clause."""
        before, after = (self.outcome.before, self.outcome.after) if self.outcome else (None, None)
        saved = round(before.total - after.total, 2) if before and after else 0
        return f"{'saving' if saved >= 0 else 'adding'} {hours(abs(saved))}"

    def as_data(self) -> dict[str, Any]:
        verdict = self.verdict
        data: dict[str, Any] = {
            "format": self.problem.result_format,
            "valid": verdict.valid,
            "cost": verdict.cost,
            "breaches": list(verdict.breaches),
            "breakdown": verdict.breakdown,
            "overload": verdict.overload,
        }
        if self.problem.calendar:
            data["plan"] = self.outcome and {k: v for k, v in self.outcome.to_dict().items() if k != "least_hours"}
        return data

    def as_lines(self) -> Iterator[str]:
        verdict = self.verdict
        if not verdict.valid:
            yield f"Not valid: {plural(len(verdict.breaches), 'breach', 'breaches')}."
            yield from (f"  - {breach}" for breach in verdict.breaches)
        if self.outcome is not None:
            yield from _dated(self.outcome, verdict)
        elif verdict.valid:
            yield f"Valid: the schedule breaks nothing, and its cost is {verdict.cost}."
            terms = [(f"overload of {name}", cost) for name, cost in verdict.breakdown["overload"].items()]
            terms += [(words, verdict.breakdown.get(term)) for term, words in TERM_NAMES.items()]
            yield from (f"  {words}: {cost}" for words, cost in terms if cost)
        elif verdict.cost is not None:
            yield f"As it stands it would cost {verdict.cost}."


def _dated(outcome: Outcome, verdict: Verdict) -> Iterator[str]:
    answer, problem = Answer(outcome.result, outcome), outcome.problem
    opening = "Valid: the schedule breaks nothing, and" if verdict.valid else "As it stands,"
    yield f"{opening} {answer.overtime.replace('this schedule', 'it')}."
    if details := [each for each in answer.details if each[1:-1] != answer.overtime[1:]]:
        yield " ".join([f"T{answer.finish[1:]}."] * (problem.goal == "finish") + details)
    yield from answer.cautions
    yield from [f"T{answer.money[1:]}."] * (problem.goal == "money" and bool(answer.money))
    if not outcome.is_plain and problem.goal == "overload" and problem.parts == 1:
        yield f"With weights and penalties, its cost is {verdict.cost:,}."
    assert outcome.after is not None
    worst = sorted(outcome.after.hours.items(), key=lambda pair: -pair[1])
    yield from (f"  {name}: {hours(amount)}" for name, amount in worst if round(amount, 2))
