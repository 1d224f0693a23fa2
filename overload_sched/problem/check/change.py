"""Before and after: the present plan, as the `planned` starts give it, beside a result."""

from __future__ import annotations

import weakref
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from overload_sched.errors import InputError, quoted
from overload_sched.problem.check.checker import Verdict, check
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.edits import with_horizon
from overload_sched.problem.model.figures import Figure, total
from overload_sched.problem.model.problem import Problem

if TYPE_CHECKING:
    from overload_sched.problem.result import Result


@dataclass(frozen=True)
class Change:
    """The present plan and how far a result moves from it."""

    starts: dict[str, int]
    finish: int
    verdict: Verdict  # its load and overload run on past the horizon if the plan does
    placement: Placement
    part: Problem | None  # the problem without the activities that have no planned start, if there are any
    moves: dict[str, int]  # slots later, or earlier if negative, for each activity that moved

    @property
    def overload(self) -> dict[str, Figure]:
        """Each resource's total overload in the present plan."""
        return {name: total(slots) for name, slots in self.verdict.overload.items()}


# Every view of a result asks for the present plan, and judging a large one takes a while.
_KEPT = 2
_presents: dict[int, Change] = {}  # by the identity of the problem, for as long as it lives


def of(result: Result) -> Change | None:
    """None if no activity has a `planned` start. It is taken to be planned in its first mode, with the first named."""
    problem = result.problem
    if all(activity.planned is None for activity in problem.activities):
        return None
    if (present := _presents.get(id(problem))) is None:
        present = _presents[id(problem)] = _present(problem)
        weakref.finalize(problem, _presents.pop, id(problem), None)
        for earlier in list(_presents)[:-_KEPT]:
            _presents.pop(earlier, None)
    starts = result.starts
    return replace(
        present, moves={name: starts[name] - at for name, at in present.starts.items() if starts.get(name, at) != at}
    )


def _present(problem: Problem) -> Change:
    starts = {
        activity.name: start
        for activity in problem.activities
        if (start := activity.start if activity.planned is None else activity.planned) is not None
    }
    usual = Placement.usual(problem, starts)
    return _judged(problem, usual, max(usual.end(problem, each) for each in problem.activities if each.name in starts))


def summary(result: Result) -> dict[str, Any] | None:
    """The present plan as it is written to JSON."""
    change = of(result)
    if change is None:
        return None
    return {
        "valid": change.verdict.valid,
        "cost": change.verdict.cost,
        "finish": change.finish,
        "total_overload": change.overload,
        "breaches": list(change.verdict.breaches),
        "moved": change.moves,
    }


def _judged(problem: Problem, usual: Placement, finish: int) -> Change:
    starts = dict(usual.starts)
    missing = [f"{quoted(each.name)} has no planned start." for each in problem.activities if each.name not in starts]
    if missing:
        problem = replace(
            problem,
            activities=[
                replace(k, not_with=[n for n in k.not_with if n in starts])
                for k in problem.activities
                if k.name in starts
            ],
            precedences=[link for link in problem.precedences if link.before in starts and link.after in starts],
        )
    verdict = whole = check(problem, usual)
    if finish > problem.horizon:
        # Work past the horizon is overload too. Only a plan that runs past the stated limits is cut short.
        with suppress(InputError):
            whole = check(with_horizon(replace(problem, rules=()), finish), usual)
    whole = replace(whole, breaches=(*missing, *verdict.breaches))
    return Change(starts, finish, whole, usual, problem if missing else None, {})
