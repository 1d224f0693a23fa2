"""What a reader returns: an instance that may still lack its horizon or capacities, which the question fills in."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from overload_sched.errors import Location
from overload_sched.problem.model.problem import Goal

if TYPE_CHECKING:  # a problem without dates starts sooner without these
    from overload_sched.plans.lowering.lowered import Lowered
    from overload_sched.plans.model.plan import Plan
    from overload_sched.plans.model.question import Question


@dataclass
class Draft:
    data: dict[str, Any]  # shaped like the JSON instance file
    notes: list[str] = field(default_factory=list)  # what was assumed, ignored or not carried over
    places: dict[Location, str] = field(default_factory=dict)  # such as ("activities", 3) -> "row 14"
    ids: dict[str, str] = field(default_factory=dict)  # by activity: its ID in the file
    plan: Lowered | None = None
    critical_path_horizon: bool = False  # without a horizon, take the critical path's length
    counts_slots: bool = False  # the file knows slots alone, so the options may change its calendar
    named_after_file: bool = False  # without a name, take the file's
    goal: Goal = "overload"  # the question that the file asks, unless an option asks another

    @classmethod
    def of(cls, plan: Plan, question: Question) -> Draft:
        from overload_sched.plans.lowering.lowered import lower

        return cls(*lower(plan, question))
