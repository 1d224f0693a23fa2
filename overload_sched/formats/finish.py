"""From a reader's draft and the user's options to a validated problem."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from os import PathLike
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, known_name, plural, printable, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.instance_json import read_rules
from overload_sched.formats.options import PLAN_OPTIONS, Capacities, ReadOptions
from overload_sched.problem import figures, limits
from overload_sched.problem.calendar import Calendar
from overload_sched.problem.consistency import BY_SLOT
from overload_sched.problem.edits import refitted
from overload_sched.problem.fields import decimal, from_mapping, place_of
from overload_sched.problem.goals import ample_horizon, with_goal
from overload_sched.problem.model import Origin, Problem
from overload_sched.problem.timing import critical_path
from overload_sched.spelling import flag

_CURES: dict[str | int, str] = {
    "horizon": ". It is the deadline: give it in the file or with --horizon",
    "ideal": ". It is the capacity at no cost: give it in the file or with --ideal",
}


def finish(draft: Draft, options: ReadOptions, path: Path) -> Problem:
    data = draft.data
    if draft.named_after_file:
        data.setdefault("name", printable(path.stem))
    resources = _objects(data, "resources")
    if draft.plan is None:  # a plan has taken these options already
        _refuse_plan_options(options)
        _set_capacities(resources, "ideal", options.ideal, draft.parts)
        _set_capacities(resources, "max", options.maximum, draft.parts)
    if options.penalty is not None:
        for resource in resources:
            resource["penalty"] = options.penalty
    if options.rules is not None:
        if data.get("rules"):
            draft.notes.append("The rules given as an option replace the file's own.")
        from_file = isinstance(options.rules, str | PathLike) and options.rules != "paper"
        data["rules"] = read_rules(Path(options.rules), draft.notes) if from_file else options.rules  # type: ignore[arg-type]
    for field in ("move_cost", "change_cost"):
        if (cost := getattr(options, field)) is not None:
            _set_cost_of_moves(draft, field, cost)
    if draft.plan is None:
        _set_calendar(draft, options)
    if options.horizon is not None and draft.plan is None:
        _set_horizon(draft, resources, horizon_in_slots(options.horizon, data.get("calendar")))
    elif "horizon" not in data and options.goal == "finish":
        _set_ample_horizon(draft, resources, path)
    elif "horizon" not in data and draft.critical_path_horizon:
        _set_critical_path_horizon(draft, path)
    given = {"given_max": _given_max(resources, options.maximum), "given_horizon": options.horizon is not None}
    problem = _validated(draft, data, path, **given)
    return with_goal(problem, options.goal or draft.goal)


def _given_max(resources: list[dict[str, Any]], given: Capacities) -> frozenset[str]:
    names = [name for resource in resources if isinstance(name := resource.get("name"), str)]
    if given is None or not isinstance(given, Mapping) or None in given:
        return frozenset(() if given is None else names)
    asked = {str(name).casefold() for name in given if name not in names}
    return frozenset(name for name in names if name in given or name.casefold() in asked)


def _refuse_plan_options(options: ReadOptions) -> None:
    for name in PLAN_OPTIONS:
        if getattr(options, name):
            raise InputError("applies to a task list or a project file, and this file is neither", flag(name))


def _objects(data: dict[str, Any], field: str) -> list[dict[str, Any]]:
    """The well-formed items of one of the instance's lists. Validation refuses the others later."""
    listed = data.get(field)
    return [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []


def _validated(draft: Draft, data: dict[str, Any], path: Path, **given: Any) -> Problem:
    try:
        return from_mapping(
            Problem, {**data, "origin": Origin(path, tuple(draft.notes), draft.parts, draft.ids, draft.plan, **given)}
        )
    except InputError as error:
        location, cause = error.location, error.cause
        if cause == "is missing" and location[-1] in _CURES:
            cause += _CURES[location[-1]]
        for length in range(len(location), 0, -1):
            if place := draft.places.get(location[:length]):
                rest = place_of(location[length:], None)
                raise InputError(cause, f"{place}, {rest}" if rest else place, location=location) from None
        raise InputError(cause, place_of(location, data), location=location) from None


def _set_capacities(resources: list[dict[str, Any]], field: str, given: Capacities, parts: int) -> None:
    if given is None:
        return
    by_name: Mapping[Any, Any] = given if isinstance(given, Mapping) else {None: given}
    names = [name for resource in resources if isinstance(name := resource.get("name"), str)]
    stated = {
        None if name is None else known_name(name, names, "resource", f"--{field}"): by_name[name] for name in by_name
    }
    for resource in resources:
        name = resource.get("name")
        figure = stated.get(name if isinstance(name, str) else None, stated.get(None))
        if isinstance(figure, Iterable):
            resource[field] = [_in_parts(each, parts) for each in figure]
        elif figure is not None:
            resource[field] = _in_parts(figure, parts)


def _in_parts(amount: Any, parts: int) -> Any:
    with suppress(InputError):  # validation names the place
        return figures.figure(figures.exact(decimal(amount)) * parts)
    return amount


def _set_cost_of_moves(draft: Draft, field: str, cost: figures.Figure) -> None:
    planned = [each for each in _objects(draft.data, "activities") if each.get("planned") is not None]
    for activity in planned:
        activity[field] = cost
    if not planned:
        draft.notes.append(f"No activity has a planned start, so {flag(field)} changes nothing.")


def _set_calendar(draft: Draft, options: ReadOptions) -> None:
    """A reader that turns dates into slots has used the options already. Where the file counts slots, they relabel."""
    given, stated = options.calendar_fields(), draft.data.get("calendar")
    if not given or (stated is not None and not draft.counts_slots):
        return
    if stated is None and "start" not in given:
        if draft.counts_slots or "holidays" in given:
            raise InputError("a calendar needs its first day. Give it with --start-date")
    elif stated is None or isinstance(stated, dict):
        draft.data["calendar"] = {**(stated or {}), **given}


def horizon_in_slots(horizon: Any, calendar: Any) -> int:
    if isinstance(horizon, int):
        if horizon > limits.HORIZON:
            raise InputError(f"{horizon:,} is past the limit of {limits.HORIZON:,}", "horizon")
        return horizon
    if not isinstance(calendar, Calendar | dict):
        raise InputError("a date needs a calendar. Give its first day with --start-date", "--horizon")
    try:
        calendar = from_mapping(Calendar, calendar) if isinstance(calendar, dict) else calendar
    except InputError as error:
        raise InputError(error.cause, place_of(("calendar", *error.location), None)) from None
    return int(calendar.horizon_at(horizon))


def _set_horizon(draft: Draft, resources: list[dict[str, Any]], horizon: int) -> None:
    stated = draft.data.get("horizon")
    draft.data["horizon"] = horizon
    if stated == horizon or horizon * len(resources) > limits.CELLS:
        return
    for resource in resources:
        for field in BY_SLOT:
            if isinstance(values := resource.get(field), list | tuple) and len(values) == stated:
                resource[field] = refitted(values, horizon)
                how = "is cut to" if horizon < len(values) else "keeps its last value up to"
                draft.notes.append(f"The {field} of {quoted(resource.get('name'))} {how} {plural(horizon, 'slot')}.")


def _set_ample_horizon(draft: Draft, resources: list[dict[str, Any]], path: Path) -> None:
    """A list by slot says how long the file's horizon is, and the goal then extends it."""
    lengths = [len(each[field]) for each in resources for field in BY_SLOT if isinstance(each.get(field), list | tuple)]
    links_only = {key: value for key, value in draft.data.items() if key not in ("rules", "calendar")}
    draft.data["horizon"] = (
        lengths[0] if lengths else ample_horizon(_validated(draft, {**links_only, "horizon": 1}, path))
    )


def _set_critical_path_horizon(draft: Draft, path: Path) -> None:
    links_only = {key: value for key, value in draft.data.items() if key not in ("rules", "calendar")}
    length = max(1, critical_path(_validated(draft, {**links_only, "horizon": 1}, path)))
    draft.data["horizon"] = length
    draft.notes.append(f"No horizon was given, so it is the critical path's length, {length}. Set it with --horizon.")
