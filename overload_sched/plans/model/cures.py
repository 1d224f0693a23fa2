"""A change to one task, link or resource that no other option can state."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields
from typing import Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.plans.model import values
from overload_sched.plans.model.values import Point
from overload_sched.problem.model.fields import spelled
from overload_sched.problem.model.figures import Figure

_EXAMPLE = '{"task": "A12", "due": "2027-03-10"}'


@dataclass(frozen=True, kw_only=True)
class Cure:
    task: str | None = None
    due: Point | None = None
    release: Point | None = None
    optional: bool | None = None  # it may be left out
    any_start: bool | None = None  # it may start outside its start times
    any_time: bool | None = None  # and work outside its working time
    pauses: int | None = None
    any_overlap: bool | None = None  # with the tasks that it was kept apart from
    after: str | None = None  # the task at the other end of the link that gets the `lag`
    type: str | None = None
    lag: float | None = None  # in working hours, or in slots where there are no dates
    stand_in: str | None = None  # who does it `instead_of` someone, or may join a choice `beside` someone
    instead_of: str | None = None
    beside: str | None = None
    resource: str | None = None
    more_ideal: Figure | None = None  # in people, whenever the resource is there
    more_max: Figure | None = None
    less_min: Figure | None = None
    budget: str | None = None
    most: Figure | None = None  # that may be spent of it

    @classmethod
    def of(cls, given: Any) -> "Cure":
        if isinstance(given, cls):
            return given
        try:
            stated = json.loads(given) if isinstance(given, str) else given
        except (ValueError, RecursionError):
            stated = None
        if not isinstance(stated, Mapping):
            raise InputError(f"must be an object such as {_EXAMPLE}, not {spelled(given)}")
        for key in stated:
            if key not in _CLEANERS:
                raise InputError(f"a cure has no field {quoted(key)}.{did_you_mean(key, _CLEANERS)}")
        if set(stated) - {"type"} not in _SHAPES:
            raise InputError(f"must name a task or a resource and one change to it, as {_EXAMPLE} does")
        return cls(**{key: _CLEANERS[key](value) for key, value in stated.items()})

    def to_data(self) -> dict[str, Any]:
        stated = ((each.name, getattr(self, each.name)) for each in fields(self))
        return {name: values.as_json(value) for name, value in stated if value is not None}


def _lag(given: Any) -> float:
    if isinstance(given, bool) or not isinstance(given, int | float) or not abs(given) < 1e9:
        raise InputError(f"a lag must be a number, not {spelled(given)}")
    return given


_CLEANERS: dict[str, Callable[[Any], Any]] = {
    **dict.fromkeys(("task", "after", "stand_in", "instead_of", "beside", "resource", "budget"), str),
    **dict.fromkeys(("due", "release"), values.point),
    **dict.fromkeys(("optional", "any_start", "any_time", "any_overlap"), values.switch),
    **dict.fromkeys(("more_ideal", "more_max", "less_min", "most"), values.amount),
    "pauses": values.count,
    "type": values.one_of(["FS", "SS", "FF", "SF"]),
    "lag": _lag,
}
_SHAPES = [
    *({"task", each} for each in ("due", "release", "optional", "any_start", "any_time", "pauses", "any_overlap")),
    {"budget", "most"},
    {"task", "after", "lag"},
    *({"task", "stand_in", each} for each in ("instead_of", "beside")),
    *({"resource", each} for each in ("more_ideal", "more_max", "less_min")),
]
