"""How a search stands while it runs."""

import math

from overload_sched.plans.answers.outcome import cost_is_overload
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.result import Progress
from overload_sched.problem.wording import Words, hours


class Standing:
    def __init__(self, problem: Problem | None) -> None:
        self._words = Words(problem) if problem else None
        self._finish = problem is not None and problem.goal == "finish"
        self._in_hours = problem is not None and problem.calendar is not None and cost_is_overload(problem)

    def figures(self, progress: Progress) -> tuple[str, str]:
        """The best so far, and the bound."""
        words, cost, bound = self._words, progress.cost, progress.lower_bound
        if words and self._finish:
            best = f"finish {words.end(math.ceil(cost or 0))}"
            floor = f"not before {words.end(math.ceil(bound))}"
        elif words and self._in_hours:
            best, floor = f"{hours(words.in_hours(cost or 0))} of overtime", f"at least {hours(words.in_hours(bound))}"
        elif words and words.calendar and words.parts > 1:
            best, floor = "a schedule", f"a better one saves at most {1 - bound / cost:.1%}" if cost else ""
        else:
            best, floor = f"best cost {cost or 0:,}", f"bound {bound:,}"
        return "no schedule yet" if cost is None else best, floor
