"""What a reader returns: an instance that may still lack its horizon or capacities, which options then fill in."""

from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from overload_sched.errors import Location
from overload_sched.problem.model import Goal

if TYPE_CHECKING:
    from overload_sched.formats.options import ReadOptions
    from overload_sched.plans.plan import Plan


@dataclass
class Draft:
    data: dict[str, Any]  # shaped like the JSON instance file
    notes: list[str] = field(default_factory=list)  # what was assumed, ignored or not carried over
    places: dict[Location, str] = field(default_factory=dict)  # such as ("activities", 3) -> "row 14"
    critical_path_horizon: bool = False  # without a horizon, take the critical path's length
    counts_slots: bool = False  # the file knows slots alone, so the options may change its calendar
    named_after_file: bool = False  # without a name, take the file's
    parts: int = 1  # demands and capacities count this many to a unit, while the options count whole units
    ids: dict[str, str] = field(default_factory=dict)  # by activity: its ID in the file
    plan: Any = None  # the `Lowered` plan that it stands for
    goal: Goal = "overload"  # the question that the file asks, unless an option asks another

    @classmethod
    def of(cls, plan: "Plan", options: "ReadOptions") -> "Draft":
        from overload_sched.plans.lowering import lower

        made = lower(plan, options.wishes())
        return cls(made.data, made.notes, made.places, parts=made.parts, ids=made.ids, plan=made.lowered)
