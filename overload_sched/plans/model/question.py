"""All that a user asks of a file, in task IDs, names, dates and hours."""

import json
import shlex
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from functools import partial
from os import PathLike
from typing import Any, Literal, TypedDict

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.options import OPTIONS, QUESTION_FILES
from overload_sched.plans.model import values
from overload_sched.plans.model.cures import Cure
from overload_sched.plans.model.values import Point
from overload_sched.problem.goals import as_goal
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.fields import as_data, from_mapping
from overload_sched.problem.model.problem import Goal
from overload_sched.problem.model.rule import Rule

Period = Literal["slot", "day", "week"]
ByResource = Mapping[str | None, Any]  # the key None stands for all the others
Names = str | Sequence[str]
# The options that describe a calendar, and the field of `Calendar` that each sets.
CALENDAR_FIELDS = {
    "start_date": "start",
    "slot": "slot",
    "work_days": "days",
    "work_hours": "hours",
    "holidays": "holidays",
}
_BY_FLAG = {each.flag.removeprefix("--").replace("-", "_"): name for name, each in OPTIONS.items() if name != "maximum"}


@dataclass(frozen=True, kw_only=True)
class Question:
    """What is None is left to the file. The fields are those of `OPTIONS`, and are checked when it is made."""

    horizon: Point | None = None
    ideal: ByResource | None = None  # in people
    maximum: ByResource | None = None
    goal: Goal | None = None
    rate: ByResource | None = None  # a price, or tiers as text
    max_overtime: Sequence[str] | None = None
    penalty: str | None = None
    rules: Any = None  # "paper", or the rules
    move_cost: float | None = None
    change_cost: float | None = None
    max_moves: int | None = None
    freeze_until: Point | None = None
    keep_float: float | None = None
    keep_due: bool | None = None
    relevel: bool | None = None
    flexible: bool | None = None
    split: int | None = None
    pins: Mapping[str, Point | None] | None = None
    cures: Sequence[Cure] | None = None
    start_date: date | None = None
    slot: str | None = None
    work_days: Sequence[str] | None = None
    work_hours: Sequence[str] | None = None
    holidays: Sequence[date] | None = None
    project: str | None = None
    move_projects: Sequence[str] | None = None
    leave_out: Sequence[str] | None = None
    resources: Sequence[str] | None = None
    skip_resources: Sequence[str] | None = None
    per: Period | None = None
    today: datetime | None = None
    keep_manual: bool | None = None
    open_roles: bool | None = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = None  # a heading, and what its column holds
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    encoding: str | None = None
    # Names that only a saved question states. It may be older than the file, so they may have gone.
    saved: frozenset[str] = field(default=frozenset(), compare=False)

    def __post_init__(self) -> None:
        for name, option in OPTIONS.items():
            if (given := getattr(self, name)) is not None:
                try:
                    clean = _CLEANERS.get(name) or _BY_FORM.get(option.form) or values.one_of(option.choices)
                    value = clean(given)
                except InputError as error:
                    raise InputError(error.cause, option.flag) from None
                object.__setattr__(self, name, None if option.form == "named" and not value else value)
        try:
            from_mapping(Calendar, {"start": date(2000, 1, 1), **self.calendar_fields()})
        except InputError as error:
            name = next(name for name, field in CALENDAR_FIELDS.items() if field == error.location[0])
            raise InputError(error.cause, OPTIONS[name].flag) from None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Question":
        """An option may also go by the name of its flag, as `pin` does."""
        for name in given:
            if name not in OPTIONS and name not in _BY_FLAG:
                cure = ' Did you mean "maximum"?' if name == "max" else did_you_mean(name, OPTIONS)
                cure = cure or f" The options are {', '.join(OPTIONS)}."
                raise InputError(f"there is no reading option {quoted(name)}.{cure}")
        return cls(**{_BY_FLAG.get(name, name): value for name, value in given.items()})

    @classmethod
    def typed(cls, text: str) -> dict[str, Any]:
        """The keywords of `read` that some flags stand for."""
        by_flag = {each.flag: each for each in (*OPTIONS.values(), QUESTION_FILES[0])}
        try:
            words, given = iter(shlex.split(text)), dict[str, Any]()
        except ValueError:
            raise InputError(f"a quote is left open in {quoted(text)}") from None
        for word in words:
            flag, is_joined, value = word.partition("=")
            if (option := by_flag.get(flag)) is None:
                raise InputError(f"there is no reading option {quoted(flag)}.{did_you_mean(flag, by_flag)}")
            if option.form != "switch" and not is_joined and not (value := next(words, "")):
                raise InputError(f"needs a value, such as {option.metavar}", flag)
            listed = [*given.get(option.name, ()), value] if option.form in _LISTS else value
            given[option.name] = True if option.form == "switch" else listed
        return given

    def but(self, **changes: Any) -> "Question":
        return replace(self, **changes)

    def stated(self) -> dict[str, Any]:
        return {name: value for name in OPTIONS if (value := getattr(self, name)) is not None}

    def over(self, base: "Question") -> "Question":
        """With what another says too. Figures by name are merged, unless this gives one for all, and limits add up."""
        merged = base.stated() | (own := self.stated())
        for name in own.keys() & base.stated().keys():
            if OPTIONS[name].form == "named" and None not in own[name]:
                merged[name] = getattr(base, name) | own[name]
            elif name in ("cures", "max_overtime", "leave_out"):
                merged[name] = tuple(dict.fromkeys([*getattr(base, name), *own[name]]))
        return Question(**merged, saved=(base.saved - self.names()) | self.saved)

    def names(self) -> frozenset[str]:
        """Of the tasks, resources, projects and columns that it speaks of."""
        named = (each for name, value in self.stated().items() if OPTIONS[name].form in _LISTS for each in value)
        words = (word for each in named for word in (vars(each).values() if isinstance(each, Cure) else [each]))
        return frozenset(word for word in words if isinstance(word, str))

    def without(self, gone: str) -> "Question":
        kept: dict[str, Any] = {}
        for name, value in self.stated().items():
            if OPTIONS[name].form == "named":
                kept[name] = {key: each for key, each in value.items() if key != gone}
            elif OPTIONS[name].form == "many":
                kept[name] = [k for k in value if gone not in (vars(k).values() if isinstance(k, Cure) else [k])]
        return self.but(**kept, saved=self.saved - {gone})

    def calendar_fields(self) -> dict[str, Any]:
        """The fields of a `Calendar` that the user has given."""
        return {field: value for name, field in CALENDAR_FIELDS.items() if (value := getattr(self, name)) is not None}

    def to_data(self) -> dict[str, Any]:
        """As JSON, in which the name "" stands for all the others."""
        data = self.stated()
        if self.cures is not None:
            data["cures"] = [each.to_data() for each in self.cures]
        if self.rules is not None:
            data["rules"] = self.rules if isinstance(self.rules, str) else list(map(as_data, values.items(self.rules)))
        return {name: values.as_json(value) for name, value in data.items()}

    def flags(self) -> Iterator[str]:
        """The same on the command line, but for rules, which need a file."""
        for name, value in self.to_data().items():
            option = OPTIONS[name]
            if option.form == "switch":
                yield from [option.flag] * value
            elif option.form == "named":
                for key, each in value.items():
                    yield from (option.flag, "=".join(str(part) for part in (key, each) if part not in ("", None)))
            elif option.form == "many":
                for each in value:
                    yield from (option.flag, each if isinstance(each, str) else json.dumps(each, ensure_ascii=False))
            elif name != "rules" or value == "paper":
                yield from (option.flag, ",".join(value) if isinstance(value, list) else str(value))


class ReadArguments(TypedDict, total=False):
    """The keyword arguments of `read`, for type checkers."""

    horizon: int | date | str | None
    ideal: float | Mapping[str | None, float] | Mapping[str, float] | None
    maximum: float | Mapping[str | None, float] | Mapping[str, float] | None
    goal: Goal | None
    rate: float | str | Mapping[str | None, float | str] | Mapping[str, float | str] | None
    max_overtime: Names | Mapping[str, str] | None
    penalty: str | None
    rules: str | PathLike[str] | Sequence[Rule] | None
    move_cost: float | None
    change_cost: float | None
    max_moves: int | None
    freeze_until: int | date | str | None
    keep_float: float | None
    keep_due: bool | None
    relevel: bool | None
    flexible: bool | None
    split: int | None
    pins: Names | Mapping[str, int | date | str | None] | None
    cures: Sequence[Mapping[str, Any]] | None
    start_date: date | str | None
    slot: str | None
    work_days: Sequence[str] | None
    work_hours: Sequence[str] | None
    holidays: Sequence[date | str] | None
    project: str | None
    move_projects: Names | None
    leave_out: Names | None
    resources: Names | None
    skip_resources: Names | None
    per: Period | None
    today: date | str | None
    keep_manual: bool | None
    open_roles: bool | None
    sheet: str | None
    columns: Mapping[str, str] | None
    date_order: Literal["dmy", "mdy", "ymd"] | None
    encoding: str | None
    question: str | PathLike[str] | Mapping[str, Any] | None
    save_question: str | PathLike[str] | None


_LISTS = ("many", "named")
_BY_FORM: dict[str, Callable[[Any], Any]] = {"switch": values.switch, "many": values.names}
_CLEANERS: dict[str, Callable[[Any], Any]] = {
    "horizon": partial(values.point, low=1),
    **dict.fromkeys(("ideal", "maximum"), values.by_resource(values.capacity)),
    **dict.fromkeys(("move_cost", "change_cost", "keep_float"), values.amount),
    **dict.fromkeys(("project", "sheet"), str),
    **dict.fromkeys(("rules", "slot"), lambda given: given),  # checked with the problem, and with the calendar
    "goal": as_goal,
    "rate": values.by_resource(values.rate),
    "max_overtime": values.overtime_limits,
    "max_moves": values.count,
    "split": values.count,
    "freeze_until": values.point,
    "pins": values.pins,
    "cures": lambda given: tuple(map(Cure.of, values.items(given))),
    "start_date": values.day,
    "work_days": values.weekdays,
    "work_hours": lambda given: tuple(values.listed(given)),
    "holidays": lambda given: tuple(map(values.day, values.listed(given))),
    "today": values.moment,
    "columns": values.columns,
    "encoding": values.encoding,
}
