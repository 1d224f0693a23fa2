"""A problem as plain, frozen, validated data. It knows no engine and no file."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import PlainValidator, WithJsonSchema

from overload_sched import problem as _layer
from overload_sched.errors import InputError
from overload_sched.problem.model.bending import Effort, Split, StatedEffort, StatedSplit
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.choice import StatedChoice, first_team
from overload_sched.problem.model.consistency import check_consistency
from overload_sched.problem.model.fields import (
    Amount,
    ByName,
    Demand,
    Horizon,
    Many,
    Name,
    Natural,
    PerSlot,
    Positive,
    Signed,
    Text,
    Tiers,
    height,
    held_by,
    steps_of,
    validated,
)
from overload_sched.problem.model.figures import Exact, Figure, exact
from overload_sched.problem.model.origin import Origin
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.model.rules import MaxTotal, parse_rules
from overload_sched.problem.model.scales import Scales
from overload_sched.problem.model.working_time import WorkingTime

if TYPE_CHECKING:
    from collections.abc import Iterable
    from typing import SupportsFloat, SupportsIndex

    import pandas as pd

    # A field's own type says what it holds once it is validated. The constructors take more, such as NumPy's types.
    Whole = SupportsIndex
    Number = SupportsFloat
    Numbers = Number | Iterable[Number]
    Demands = Mapping[str, Number | Iterable[Iterable[Number]]]


_SHOWN, _SHOWN_CHARACTERS = 12, 1_200

Goal = Literal["overload", "finish", "peak", "money", "smooth"]


@held_by("resources")
@validated
class Resource:
    """Load above `ideal` is overload and is paid for; load above `max` or below `min` is forbidden."""

    name: Name
    ideal: PerSlot
    max: PerSlot | None = None
    _: KW_ONLY
    weight: PerSlot = 1
    penalty: Literal["linear", "quadratic"] = "linear"
    bucket: Positive = 1
    period: Positive = 1
    min: PerSlot = 0
    peak_cost: Amount = 0
    tiers: Tiers | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            ideal: Numbers,
            max: Numbers | None = ...,
            *,
            weight: Numbers = ...,
            penalty: Literal["linear", "quadratic"] = ...,
            bucket: Whole = ...,
            period: Whole = ...,
            min: Numbers = ...,
            peak_cost: Number = ...,
            tiers: Iterable[Iterable[Number | None]] | None = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        if self.tiers and self.penalty != "linear":
            raise InputError('"tiers" stands in place of "penalty": give one or the other')

    @property
    def power(self) -> int:
        return 2 if self.penalty == "quadratic" else 1

    def cost_variables(self, horizon: int) -> int:
        """How many values its rules see."""
        return -(-horizon // (self.period * self.bucket))


@held_by("modes")
@validated
class Mode:
    """One way to do an activity."""

    duration: Natural
    demand: ByName[Demand] = field(default_factory=dict)
    _: KW_ONLY
    spends: ByName[Amount] = field(default_factory=dict)

    if TYPE_CHECKING:

        def __init__(self, duration: Whole, demand: Demands = ..., *, spends: Mapping[str, Number] = ...) -> None: ...

    def __post_init__(self) -> None:
        _check_steps(self.duration, self.demand)


def _check_steps(duration: int, demand: Mapping[str, Demand]) -> None:
    for name, steps in demand.items():
        if isinstance(steps, tuple) and (length := sum(step[0] for step in steps)) > duration:
            cause = f"the steps last {length:,} in all, which is longer than the duration of {duration:,}"
            raise InputError(cause, location=("demand", name))


@held_by("activities")
@validated
class Activity:
    """Work that runs for `duration` of its worked slots, or in one of its `modes`, or that is an `effort`."""

    name: Name
    duration: Natural | None = None
    demand: ByName[Demand] = field(default_factory=dict)
    _: KW_ONLY
    release: Natural = 0
    due: Natural | None = None
    start: Natural | None = None
    modes: Many[Mode] | None = None
    late_cost: Amount | None = None
    planned: Natural | None = None
    move_cost: Amount = 0
    change_cost: Amount = 0
    priority: Signed = 0
    working_time: Name | None = None
    start_times: Name | None = None
    choices: Many[StatedChoice] = ()
    skip_cost: Amount | None = None
    effort: StatedEffort | None = None
    split: StatedSplit | None = None
    spends: ByName[Amount] = field(default_factory=dict)
    not_with: Many[Name] = ()

    if TYPE_CHECKING:

        def __init__(
            self,
            name: str,
            duration: Whole | None = ...,
            demand: Demands = ...,
            *,
            release: Whole = ...,
            due: Whole | None = ...,
            start: Whole | None = ...,
            modes: Iterable[Mode] | None = ...,
            late_cost: Number | None = ...,
            planned: Whole | None = ...,
            move_cost: Number = ...,
            change_cost: Number = ...,
            priority: Whole = ...,
            working_time: str | None = ...,
            start_times: str | None = ...,
            choices: Iterable[StatedChoice | Mapping[str, Any]] = ...,
            skip_cost: Number | None = ...,
            effort: Effort | Mapping[str, Any] | None = ...,
            split: Split | Mapping[str, Any] | None = ...,
            spends: Mapping[str, Number] = ...,
            not_with: Iterable[str] = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        if self.effort is not None:
            for name in ("duration", "demand", "modes", "choices", "split"):
                if getattr(self, name) not in (None, {}, ()):
                    raise InputError(f'"effort" stands in place of "{name}": give one or the other')
        elif self.modes is None and self.duration is None:
            raise InputError('needs a "duration", or "modes"')
        if self.modes is not None and (self.duration is not None or self.demand):
            raise InputError('"modes" stands in place of "duration" and "demand": give one or the other')
        if self.modes is not None and not self.modes:
            raise InputError("must hold at least one mode", location=("modes",))
        _check_steps(self.duration or 0, self.demand)

    def ways(self) -> list[tuple[int, Mapping[str, Demand]]]:
        """The duration and demand of each mode. An activity without modes has one way, and an effort its shortest."""
        if self.modes is None:
            return [(self.effort.shortest if self.effort else self.duration or 0, self.demand)]
        return [(mode.duration, mode.demand) for mode in self.modes]

    def resources(self) -> set[str]:
        """The names of those that it may use."""
        demanded = {name for _, demand in self.ways() for name, amount in demand.items() if height(amount)}
        return demanded.union(*(choice.among for choice in self.choices), self.effort.among if self.effort else ())

    def spent(self, mode: int = 0) -> dict[str, Exact]:
        """What it takes from each budget."""
        own = self.modes[mode].spends if self.modes else {}
        return {name: exact(self.spends.get(name, 0)) + exact(own.get(name, 0)) for name in {**self.spends, **own}}

    def work(self, resource: str) -> list[Exact]:
        """The units times slots that it demands of a resource, in each mode."""
        if self.effort:
            return [exact(self.effort.amount) * (self.effort.among == (resource,))]
        steps = (steps_of(demand.get(resource, 0), duration) for duration, demand in self.ways())
        return [sum(length * exact(units) for length, units in each) for each in steps]

    def team(self, wanted: Sequence[Sequence[str]] | None = None) -> list[list[str]]:
        """Who serves each choice: those `wanted` as far as they can, and otherwise the first who are named."""
        return first_team(self.choices, wanted if isinstance(wanted, list | tuple) else ())


@held_by("precedences")
@validated
class Precedence:
    """The start (S) or finish (F) of `after` is at least `lag` past that of `before`. A `cost` makes it soft."""

    before: Name
    after: Name
    type: Literal["FS", "SS", "FF", "SF"] = "FS"
    lag: Signed = 0
    _: KW_ONLY
    cost: Amount | None = None
    working_time: Name | None = None

    if TYPE_CHECKING:

        def __init__(
            self,
            before: str,
            after: str,
            type: Literal["FS", "SS", "FF", "SF"] = ...,
            lag: Whole = ...,
            *,
            cost: Number | None = ...,
            working_time: str | None = ...,
        ) -> None: ...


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
    late_cost: Amount | None = None
    calendar: Calendar | None = None
    working_times: ByName[WorkingTime] = field(default_factory=dict)
    parts: Positive = 1  # so many units of load are one person or machine. It changes no cost
    max_moves: Natural | None = None  # of the activities with a planned start, so many may leave it or be left out
    budgets: ByName[Amount] = field(default_factory=dict)
    goal: Goal = field(default="overload", compare=False, repr=False)  # only for the words: see `goals.with_goal`
    available: Any = field(default=None, compare=False, repr=False)  # by resource, the ideal that a goal set aside
    origin: Annotated[Origin | None, PlainValidator(_origin), WithJsonSchema({})] = field(
        default=None, compare=False, repr=False
    )

    if TYPE_CHECKING:

        def __init__(
            self,
            horizon: Whole,
            resources: Iterable[Resource],
            activities: Iterable[Activity],
            precedences: Iterable[Precedence] = ...,
            rules: Rule | str | Sequence[Rule | Mapping[str, Any] | str] = ...,
            *,
            name: str = ...,
            deadline: Whole | None = ...,
            late_cost: Number | None = ...,
            calendar: Calendar | None = ...,
            working_times: Mapping[str, WorkingTime | Mapping[str, Any]] = ...,
            parts: Whole = ...,
            max_moves: Whole | None = ...,
            budgets: Mapping[str, Number] = ...,
            goal: Goal = ...,
            available: Any = ...,
            origin: Origin | None = ...,
        ) -> None: ...

    def __post_init__(self) -> None:
        check_consistency(self)

    def __repr__(self) -> str:
        """Each list is whole if it is short, and otherwise counted."""

        def shown(value: Any) -> str:
            is_list = isinstance(value, tuple | dict)
            text = None if is_list and len(value) > _SHOWN else repr(value)
            return text if text and len(text) <= _SHOWN_CHARACTERS else f"<{len(value):,} in all>" if is_list else "…"

        stated = ((each.name, getattr(self, each.name)) for each in fields(self) if each.repr)
        return f"Problem({', '.join(f'{name}={shown(value)}' for name, value in stated)})"

    @property
    def notes(self) -> tuple[str, ...]:
        """What the reader of the file assumed, ignored or could not carry over."""
        return self.origin.notes if self.origin else ()

    @cached_property
    def format(self) -> int:
        """The oldest file format that holds it."""
        is_newest = (
            self.parts > 1
            or self.max_moves is not None
            or bool(self.budgets)
            or any(each.not_with for each in self.activities)
            or any(each.tiers for each in self.resources)
            or any(isinstance(rule, MaxTotal) and (rule.edges or rule.total % 1) for rule in self.rules)
        )
        return 3 if is_newest else self.result_format

    @cached_property
    def result_format(self) -> int:
        """And the oldest that holds its results."""
        if self.bends:
            return 3
        is_newer = (
            bool(self.working_times)
            or max([self.scales.cost, *self.scales.units.values()]) > 1
            or (self.calendar is not None and self.calendar.slot not in ("day", "hour"))
            or any(each.period > 1 or each.min or each.peak_cost for each in self.resources)
            or any(
                each.change_cost or each.priority or each.choices or each.skip_cost is not None
                for each in self.activities
            )
            or any(
                isinstance(amount, tuple)
                for each in self.activities
                for way in each.ways()
                for amount in way[1].values()
            )
        )
        return 2 if is_newer else 1

    @cached_property
    def bends(self) -> bool:
        """Whether a schedule may need more than starts, modes and teams."""
        return any(each.effort or each.split for each in self.activities)

    @cached_property
    def scales(self) -> Scales:
        return Scales.of(self)

    def end(self, activity: Activity, start: int, mode: int = 0) -> int:
        """When an activity ends, with the breaks in its working time, but no pause and at full pace."""
        return self.end_after(activity, start, activity.ways()[mode][0])

    def end_after(self, activity: Activity, start: int, duration: int) -> int:
        if activity.working_time is None:
            return start + duration
        return self.working_times[activity.working_time].timetable.end(start, duration)

    def worked(self, activity: Activity, first: int, end: int) -> int:
        """How many of these slots lie in an activity's working time."""
        if activity.working_time is None:
            return end - first
        before = self.working_times[activity.working_time].timetable.before
        return before(end) - before(first)

    def rules_on(self, resource: Resource) -> list[Rule]:
        return [rule for rule in self.rules if rule.resource in (None, resource.name)]

    @classmethod
    def from_frame(cls, frame: "pd.DataFrame", **options: Any) -> "Problem":
        """A problem from a task list, read like a spreadsheet and with the options of `read`."""
        return _layer.services.from_frame(frame, options)


def per_slot(value: Figure | Sequence[Figure], horizon: int) -> Sequence[Figure]:
    return value if isinstance(value, Sequence) else (value,) * horizon
