"""What a problem remembers of the plan and the question that it was made of."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from overload_sched.plans.model.question import Question
from overload_sched.problem.model.origin import Origin, Rate
from overload_sched.problem.model.problem import Problem

if TYPE_CHECKING:  # it loads NumPy
    from overload_sched.plans.lowering.lowered import Lowered


@dataclass(frozen=True)
class Posed(Origin):
    plan: Lowered | None = field(default=None, compare=False, repr=False)
    question: Question = field(default_factory=Question, compare=False, repr=False)
    unsteered: Problem | None = field(default=None, compare=False, repr=False)  # without pins, freeze or kept float
    own_rules: int = 0  # so many of its rules come before those of --max-overtime


def question_of(problem: Problem) -> Question:
    return problem.origin.question if isinstance(problem.origin, Posed) else Question()


def rates_of(problem: Problem) -> Mapping[str, Rate]:
    return problem.origin.rates if problem.origin else {}


def source_of(problem: Problem) -> Lowered | None:
    """The plan that the problem was read from, whatever has become of the problem since."""
    return problem.origin.plan if isinstance(problem.origin, Posed) else None


def lowered_of(problem: Problem) -> Lowered | None:
    """That plan, if it can still date the problem's schedules."""
    lowered = source_of(problem)
    if lowered is None or lowered.grid.calendar != problem.calendar:
        return None
    if lowered.says_more or not (problem is lowered.posed or lowered.names == {k.name for k in problem.activities}):
        return None
    return lowered
