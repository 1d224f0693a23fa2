"""The options of `read`, which fill in or override a file."""

import codecs
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, fields
from datetime import date, datetime, time
from os import PathLike
from typing import Any, Literal, TypedDict

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.plans.wishes import Period, Wishes
from overload_sched.problem import limits
from overload_sched.problem.calendar import WEEKDAYS, Calendar
from overload_sched.problem.fields import decimal, from_mapping, spelled, whole
from overload_sched.problem.goals import as_goal
from overload_sched.problem.model import Goal
from overload_sched.problem.rule import Rule
from overload_sched.spelling import flag

# One figure for every resource, or figures by name, where the key None stands for all the others.
Capacities = float | Mapping[str | None, float] | Mapping[str, float] | None
Rules = str | PathLike[str] | Sequence[Rule] | None  # "paper", a JSON file of rules, or the rules

# The options that describe a calendar, and the field of `Calendar` that each sets.
CALENDAR_FIELDS = {
    "start_date": "start",
    "slot": "slot",
    "work_days": "days",
    "work_hours": "hours",
    "holidays": "holidays",
}
PLAN_OPTIONS = ("per", "resources", "skip_resources", "move_projects", "today", "keep_manual", "open_roles")


class ReadArguments(TypedDict, total=False):
    """The keyword arguments of `read`, for type checkers."""

    horizon: int | date | str | None
    ideal: Capacities
    maximum: Capacities
    penalty: str | None
    rules: Rules
    move_cost: float | None
    change_cost: float | None
    goal: Goal | None
    start_date: date | str | None
    slot: str | None
    work_days: Sequence[str] | None
    work_hours: Sequence[str] | None
    holidays: Sequence[date | str] | None
    project: str | None
    per: Period | None
    resources: str | Sequence[str] | None
    skip_resources: str | Sequence[str] | None
    move_projects: str | Sequence[str] | None
    today: date | str | None
    keep_manual: bool | None
    open_roles: bool | None
    sheet: str | None
    columns: Mapping[str, str] | None
    date_order: Literal["dmy", "mdy"] | None
    encoding: str | None


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    """Once built, dates given as text are dates, and the days, hours and holidays are tuples."""

    horizon: int | date | str | None = None
    ideal: Capacities = None
    maximum: Capacities = None
    penalty: str | None = None
    rules: Rules = None
    move_cost: float | None = None
    change_cost: float | None = None
    goal: Goal | None = None
    start_date: date | str | None = None
    slot: str | None = None
    work_days: Sequence[str] | None = None
    work_hours: Sequence[str] | None = None
    holidays: Sequence[date | str] | None = None
    project: str | None = None
    per: Period | None = None
    resources: str | Sequence[str] | None = None
    skip_resources: str | Sequence[str] | None = None
    move_projects: str | Sequence[str] | None = None
    today: date | str | None = None
    keep_manual: bool | None = None
    open_roles: bool | None = None
    sheet: str | None = None
    columns: Mapping[str, str] | None = None  # a heading, and what its column holds
    date_order: Literal["dmy", "mdy"] | None = None
    encoding: str | None = None

    def __post_init__(self) -> None:
        for name, clean in _CLEANERS.items():
            if (given := getattr(self, name)) is not None:
                try:
                    object.__setattr__(self, name, clean(given))
                except InputError as error:
                    raise InputError(error.cause, flag(name)) from None
        try:
            from_mapping(Calendar, {"start": date(2000, 1, 1), **self.calendar_fields()})
        except InputError as error:
            name = next(name for name, field in CALENDAR_FIELDS.items() if field == error.location[0])
            raise InputError(error.cause, flag(name)) from None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "ReadOptions":
        known = [field.name for field in fields(cls)]
        for name in given:
            if name not in known:
                cure = ' Did you mean "maximum"?' if name == "max" else did_you_mean(name, known)
                cure = cure or f" The options are {', '.join(known)}."
                raise InputError(f"there is no reading option {quoted(name)}.{cure}")
        return cls(**given)

    def wishes(self) -> Wishes:
        """Those that a plan takes."""
        return Wishes(**{field.name: getattr(self, field.name) for field in fields(Wishes)})

    def calendar_fields(self) -> dict[str, Any]:
        """The fields of a `Calendar` that the user has given."""
        return {field: value for name, field in CALENDAR_FIELDS.items() if (value := getattr(self, name)) is not None}


def listed(given: Any) -> list[Any]:
    """The items of a list, where any text may hold several with commas between them."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    parts = (part for item in items for part in (re.split("[,;]", item) if isinstance(item, str) else [item]))
    return [part.strip() if isinstance(part, str) else part for part in parts if str(part).strip()]


def weekdays(given: Any) -> tuple[str, ...]:
    """Days from names such as "Monday" and "mon", and ranges such as "sun-thu"."""
    days: list[str] = []
    for item in listed(given):
        ends = [end.strip().lower()[:3] for end in str(item).split("-")]
        if len(ends) > 2 or any(end not in WEEKDAYS for end in ends):
            raise InputError(f'{quoted(item)} is not a day such as "sat", or a range such as "mon-fri"')
        first, last = WEEKDAYS.index(ends[0]), WEEKDAYS.index(ends[-1])
        days += [WEEKDAYS[(first + k) % 7] for k in range((last - first) % 7 + 1)]
    return tuple(dict.fromkeys(days))


def _day(given: Any) -> date:
    if isinstance(given, date):
        return date(given.year, given.month, given.day)
    try:
        return date.fromisoformat(given)
    except (TypeError, ValueError):
        raise InputError(f"must be a date such as 2027-03-01, not {spelled(given)}") from None


def _moment(given: Any) -> datetime:
    if isinstance(given, str) and given[10:]:
        with suppress(ValueError):
            given = datetime.fromisoformat(given)
    day = _day(given)
    return datetime.combine(
        day, given.time().replace(second=0, microsecond=0) if isinstance(given, datetime) else time()
    )


def _names(given: Any) -> tuple[str, ...]:
    """A name may hold commas, so text is one name."""
    return tuple(map(str, given)) if isinstance(given, Iterable) and not isinstance(given, str) else (str(given),)


def _switch(given: Any) -> bool:
    if given not in (True, False):
        raise InputError(f"must be true or false, not {spelled(given)}")
    return bool(given)


def _horizon(given: Any) -> int | date:
    if isinstance(given, str):
        try:
            if re.fullmatch(r"\d{4}-\d\d-\d\d.*", given):
                return datetime.fromisoformat(given) if given[10:] else date.fromisoformat(given)
            given = int(given)
        except ValueError:
            raise InputError(f"must be a number of slots or a date such as 2027-03-26, not {quoted(given)}") from None
    return given if isinstance(given, date) else whole(given, 1, limits.HORIZON)


def _capacities(given: Any) -> Any:
    for figure in given.values() if isinstance(given, Mapping) else [given]:
        if isinstance(figure, str) or not hasattr(figure, "__len__"):  # a list by slot is checked with the problem
            decimal(figure)
    return given


def _one_of(*choices: str) -> Callable[[Any], Any]:
    def chosen(given: Any) -> Any:
        if given not in choices:
            raise InputError(f"must be {' or '.join(map(quoted, choices))}, not {spelled(given)}")
        return given

    return chosen


def _columns(given: Any) -> dict[str, str]:
    if not isinstance(given, Mapping):
        raise InputError(f'must map headings to what they hold, such as {{"Job": "name"}}, not {spelled(given)}')
    return {str(heading): str(role) for heading, role in given.items()}


def _encoding(given: Any) -> str:
    try:
        b" ".decode(given, "ignore")
        return codecs.lookup(given).name
    except (LookupError, TypeError, ValueError):
        raise InputError(f"there is no encoding {quoted(given)}. Usual ones are utf-8, cp1252 and cp932") from None


_CLEANERS: dict[str, Callable[[Any], Any]] = {
    "horizon": _horizon,
    "ideal": _capacities,
    "maximum": _capacities,
    "penalty": _one_of("linear", "quadratic"),
    "move_cost": decimal,
    "change_cost": decimal,
    "goal": as_goal,
    "start_date": _day,
    "work_days": weekdays,
    "work_hours": lambda given: tuple(listed(given)),
    "holidays": lambda given: tuple(map(_day, listed(given))),
    "project": str,
    "per": _one_of("slot", "day", "week"),
    **dict.fromkeys(("resources", "skip_resources", "move_projects"), _names),
    "today": _moment,
    **dict.fromkeys(("keep_manual", "open_roles"), _switch),
    "sheet": str,
    "columns": _columns,
    "date_order": _one_of("dmy", "mdy"),
    "encoding": _encoding,
}
