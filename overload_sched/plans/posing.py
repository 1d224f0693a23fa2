"""From a reader's draft and the user's question to a validated problem."""

from collections.abc import Iterable
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from overload_sched.errors import InputError, known_name, plural, printable, quoted
from overload_sched.options import OPTIONS
from overload_sched.plans import cycle, overtime
from overload_sched.plans.draft import Draft
from overload_sched.plans.model.question import ByResource, Question
from overload_sched.plans.origin import Posed, question_of, source_of
from overload_sched.plans.steering import cured, pinned
from overload_sched.problem.edits import cycle_of, refitted, repeats_of
from overload_sched.problem.goals import ample_horizon, with_goal
from overload_sched.problem.model import figures, limits
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.consistency import BY_SLOT
from overload_sched.problem.model.fields import decimal, from_mapping, place_of
from overload_sched.problem.model.problem import Problem
from overload_sched.problem.numeric.timing import critical_path
from overload_sched.spelling import flag

if TYPE_CHECKING:
    from overload_sched.plans.lowering.lowered import Lowered

_CURES: dict[str | int, str] = {
    "horizon": ". It is the deadline: give it in the file or with --horizon",
    "ideal": ". It is the capacity at no cost: give it in the file or with --ideal",
}


def posed(draft: Draft, question: Question, path: Path) -> Problem:
    data = draft.data
    if draft.named_after_file:
        data.setdefault("name", printable(path.stem))
    resources = _objects(data, "resources")
    if draft.plan is None:  # a plan has taken these options already
        _refuse_plan_options(question)
        _set_capacities(resources, "ideal", question.ideal, data.get("parts"))
        _set_capacities(resources, "max", question.maximum, data.get("parts"))
    if question.penalty is not None:
        for resource in resources:
            resource["penalty"] = question.penalty
    if question.rules is not None:
        if data.get("rules"):
            draft.notes.append("The rules given as an option replace the file's own.")
        data["rules"] = question.rules
    for field in ("move_cost", "change_cost"):
        if (cost := getattr(question, field)) is not None:
            _set_cost_of_moves(draft, field, cost)
    if draft.plan is None:
        _set_calendar(draft, question)
    if question.horizon is not None and draft.plan is None:
        _set_horizon(draft, resources, horizon_in_slots(question.horizon, data.get("calendar")))
    elif "horizon" not in data and question.goal == "finish":
        _set_ample_horizon(draft, resources)
    elif "horizon" not in data and draft.critical_path_horizon:
        _set_critical_path_horizon(draft)
    problem = _validated(draft, data)
    notes, lowered = list(draft.notes), draft.plan
    origin = Posed(path, (), draft.ids, _mode_names(lowered), lowered, question=question, own_rules=len(problem.rules))
    origin = replace(origin, rates=overtime.rates_for(_with_origin(problem, origin), question, notes))
    goal, bare = question.goal or draft.goal, _with_origin(problem, origin)
    if lowered and problem.calendar and goal in ("overload", "money"):
        notes += overtime.placeholders(problem)
    problem = cycle.frozen(pinned(bare, question, notes), question, notes)
    if problem is not bare or question.keep_float:
        origin = replace(origin, unsteered=bare if goal == "finish" else cured(bare, question, []))
    problem = overtime.limited(cycle.with_few_moves(problem, question, notes), question, notes)
    keep_max = _given_max(resources, question.maximum)
    problem, said = with_goal(problem, goal, keep_max=keep_max, keep_horizon=question.horizon is not None)
    problem = cycle.with_float_kept(cured(problem, question, notes), origin.unsteered or bare, question, notes)
    problem = _with_origin(problem, replace(origin, notes=(*notes, *said)))
    if lowered:
        lowered.posed = problem
    return problem


def reposed(problem: Problem, **changes: Any) -> Problem | None:
    """Its plan under another question. None if it has no plan, or has been edited since it was read."""
    lowered = source_of(problem)
    if lowered is None or lowered.posed is not problem or problem.origin is None:
        return None
    draft = Draft.of(lowered.file, lowered.present.question.but(**changes))
    assert draft.plan is not None
    draft.plan.source, draft.data["name"] = lowered.source, problem.name
    return posed(draft, question_of(problem).but(**changes), problem.origin.path)


def _with_origin(problem: Problem, origin: Posed) -> Problem:
    """The problem is new, so nobody sees it change, and `replace` would validate all of it again."""
    object.__setattr__(problem, "origin", origin)
    return problem


def _mode_names(lowered: "Lowered | None") -> dict[str, list[str]]:
    jobs = lowered.placed if lowered else ()
    return {job.name: [mode.label for mode in job.task.modes] for job in jobs if job.task.modes}


def _given_max(resources: list[dict[str, Any]], given: ByResource | None) -> set[str]:
    names = [resource["name"] for resource in resources]
    if not given or None in given:
        return set(names if given else ())
    asked = {str(name).casefold() for name in given if name not in names}
    return {name for name in names if name in given or name.casefold() in asked}


def _refuse_plan_options(question: Question) -> None:
    for name, option in OPTIONS.items():
        if option.for_plans and getattr(question, name):
            raise InputError("applies to a task list or a project file, and this file is neither", flag(name))


def _objects(data: dict[str, Any], field: str) -> list[dict[str, Any]]:
    """The well-formed items of one of the instance's lists. Validation refuses the others later."""
    listed = data.get(field)
    return [each for each in listed if isinstance(each, dict)] if isinstance(listed, list) else []


def _validated(
    draft: Draft,
    data: dict[str, Any],
) -> Problem:
    try:
        return from_mapping(Problem, data)
    except InputError as error:
        location, cause = error.location, error.cause
        if cause == "is missing" and location[-1] in _CURES:
            cause += _CURES[location[-1]]
        for length in range(len(location), 0, -1):
            if place := draft.places.get(location[:length]):
                rest = place_of(location[length:], None)
                raise InputError(cause, f"{place}, {rest}" if rest else place, location=location) from None
        raise InputError(cause, place_of(location, data), location=location) from None


def _set_capacities(resources: list[dict[str, Any]], field: str, given: ByResource | None, parts: Any) -> None:
    if given is None:
        return
    by_name, parts = given, parts if type(parts) is int and parts > 0 else 1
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


def _set_calendar(draft: Draft, question: Question) -> None:
    """A reader that turns dates into slots has used the options already. Where the file counts slots, they relabel."""
    given, stated = question.calendar_fields(), draft.data.get("calendar")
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
        cycle = cycle_of(resource.get("ideal"), _repeats(draft.data))
        for field in BY_SLOT:
            if isinstance(values := resource.get(field), list | tuple) and len(values) == stated:
                resource[field] = refitted(values, horizon, cycle)
                how = (
                    "is cut to"
                    if horizon < len(values)
                    else f"{'repeats its pattern' if cycle > 1 else 'keeps its last value'} up to"
                )
                draft.notes.append(f"The {field} of {quoted(resource.get('name'))} {how} {plural(horizon, 'slot')}.")


def _repeats(data: dict[str, Any]) -> set[int]:
    try:
        return repeats_of(
            Problem(1, [], [], calendar=data.get("calendar"), working_times=data.get("working_times") or {})
        )
    except InputError:  # validation names the place
        return set()


def _set_ample_horizon(draft: Draft, resources: list[dict[str, Any]]) -> None:
    """A list by slot says how long the file's horizon is, and the goal then extends it."""
    lengths = [len(each[field]) for each in resources for field in BY_SLOT if isinstance(each.get(field), list | tuple)]
    links_only = {key: value for key, value in draft.data.items() if key not in ("rules", "calendar")}
    draft.data["horizon"] = lengths[0] if lengths else ample_horizon(_validated(draft, {**links_only, "horizon": 1}))


def _set_critical_path_horizon(draft: Draft) -> None:
    links_only = {key: value for key, value in draft.data.items() if key not in ("rules", "calendar")}
    length = max(1, critical_path(_validated(draft, {**links_only, "horizon": 1})))
    draft.data["horizon"] = length
    draft.notes.append(f"No horizon was given, so it is the critical path's length, {length}. Set it with --horizon.")
