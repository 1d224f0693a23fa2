"""A problem as plain, frozen, validated data. It knows no engine and no file."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import PlainValidator, WithJsonSchema

from overload_sched.errors import InputError
from overload_sched.problem.calendar import Calendar
from overload_sched.problem.consistency import check_consistency
from overload_sched.problem.fields import (
    Horizon,
    Many,
    Name,
    Natural,
    PerSlot,
    Positive,
    Signed,
    Text,
    held_by,
    validated,
)
from overload_sched.problem.rule import Rule
from overload_sched.problem.rules import parse_rules
from overload_sched.wiring import provided

if TYPE_CHECKING:
    import pandas as pd


@held_by("resources")
@validated
class Resource:
    """Load above `ideal` is overload and is paid for; load above `max` is forbidden."""

    name: Name
    ideal: PerSlot
    max: PerSlot | None = None
    _: KW_ONLY
    weight: PerSlot = 1
    penalty: Literal["linear", "quadratic"] = "linear"
    bucket: Positive = 1


@held_by("modes")
@validated
class Mode:
    """One way to do an activity."""

    duration: Natural
    demand: dict[Name, Natural] = field(default_factory=dict)


@held_by("activities")
@validated
class Activity:
    """Work that runs without a break, for `duration` slots or in one of its `modes`."""

    name: Name
    duration: Natural | None = None
    demand: dict[Name, Natural] = field(default_factory=dict)
    _: KW_ONLY
    release: Natural = 0
    due: Natural | None = None
    start: Natural | None = None
    modes: Many[Mode] | None = None
    late_cost: Natural | None = None
    planned: Natural | None = None
    move_cost: Natural = 0

    def __post_init__(self) -> None:
        if self.modes is None and self.duration is None:
            raise InputError('needs a "duration", or "modes"')
        if self.modes is not None and (self.duration is not None or self.demand):
            raise InputError('"modes" stands in place of "duration" and "demand": give one or the other')
        if self.modes is not None and not self.modes:
            raise InputError("must hold at least one mode", location=("modes",))

    def ways(self) -> list[tuple[int, Mapping[str, int]]]:
        """The duration and demand of each mode. An activity without modes has one way."""
        if self.modes is None:
            return [(self.duration or 0, self.demand)]
        return [(mode.duration, mode.demand) for mode in self.modes]


@held_by("precedences")
@validated
class Precedence:
    """The start (S) or finish (F) of `after` is at least `lag` past that of `before`. A `cost` makes it soft."""

    before: Name
    after: Name
    type: Literal["FS", "SS", "FF", "SF"] = "FS"
    lag: Signed = 0
    _: KW_ONLY
    cost: Natural | None = None


@dataclass(frozen=True)
class Origin:
    """The file that a problem was read from, and what the reader assumed, ignored or could not carry over."""

    path: Path
    notes: tuple[str, ...] = ()
    parts: int = 1  # demands and capacities count this many to one of the file's units
    ids: Mapping[str, str] = field(default_factory=dict, hash=False, repr=False)  # by activity: its ID in the file
    plan: Any = field(default=None, compare=False, repr=False)  # what `plans` needs to turn a result into dates


def _origin(value: object) -> Origin | None:
    if value is None or isinstance(value, Origin):
        return value
    raise InputError("is not a field of the instance")


@validated
class Problem:
    """Activities to place in slots 0 … `horizon` - 1. Change one with `dataclasses.replace`."""

    horizon: Horizon
    resources: Many[Resource]
    activities: Many[Activity]
    precedences: Many[Precedence] = ()
    rules: Annotated[Sequence[Rule], PlainValidator(parse_rules), WithJsonSchema({})] = ()
    _: KW_ONLY
    name: Text = ""
    deadline: Natural | None = None
    late_cost: Natural | None = None
    calendar: Calendar | None = None
    origin: Annotated[Origin | None, PlainValidator(_origin), WithJsonSchema({})] = field(
        default=None, compare=False, repr=False
    )

    def __post_init__(self) -> None:
        check_consistency(self)

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader of the file assumed, ignored or could not carry over."""
        return self.origin.notes if self.origin else ()

    def rules_on(self, resource: Resource) -> list[Rule]:
        return [rule for rule in self.rules if rule.resource in (None, resource.name)]

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame", **options: Any) -> "Problem":
        """A problem from a task list, read like a spreadsheet and with the options of `read`."""
        problem: Problem = provided("read_frame")(frame, **options)
        return problem


def per_slot(value: int | Sequence[int], horizon: int) -> Sequence[int]:
    return (value,) * horizon if isinstance(value, int) else value
