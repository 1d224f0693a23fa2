"""A problem as a task list. A workbook holds all of it; a text file leaves the rest to options."""

import json
import shlex
from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from itertools import groupby
from pathlib import Path
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.instance_json import ensure_built_in
from overload_sched.formats.sheets import files
from overload_sched.formats.sheets.side_tables.companions import RULE_FIELDS
from overload_sched.formats.sheets.table import Sheet, Value, few, sheet_of
from overload_sched.plans.model.question import CALENDAR_FIELDS
from overload_sched.problem.model.consistency import BY_SLOT
from overload_sched.problem.model.fields import as_data, height
from overload_sched.problem.model.figures import figure
from overload_sched.problem.model.problem import Precedence, Problem
from overload_sched.problem.model.rules import paper
from overload_sched.problem.wording import Words
from overload_sched.spelling import flag

Record = Mapping[str, Value]

_SHARED = {
    "release": "Release (slot)",
    "due": "Due (slot)",
    "late_cost": "Late cost",
    "planned": "Planned start (slot)",
    "move_cost": "Move cost",
    "start": "Pinned start (slot)",
    "change_cost": "Change cost",
    "skip_cost": "Skip cost",
    "priority": "Move priority",
    "working_time": "Working time name",
    "start_times": "Start times name",
    "choices": "Choices",
    "effort": "Effort as JSON",
    "split": "Split",
}
_LINKS_IN_A_CELL = 500
_SPANS_IN_A_CELL = 1_000
_NEWER = {
    "min": 0,
    "period": 1,
    "peak_cost": 0,
    "tiers": None,
}  # a resource's fields that have a column only where they are used


def write(problem: Problem, path: Path) -> list[str]:
    ensure_built_in(problem.rules)
    if files.is_workbook(path):
        files.save(list(_sheets(problem)), path)
        return []
    if beyond := list(_beyond_text(problem)):
        raise InputError(f"a {path.suffix} file cannot hold {few(beyond)}. Write .xlsx or .json, which hold everything")
    files.save([_tasks(problem, with_links=True, in_percent=problem.parts > 1)], path)
    return [f"A {path.suffix} file holds the tasks alone. Read it with: {' '.join(_options(problem))}"]


def _sheets(problem: Problem) -> Iterator[Sheet]:
    # A column of predecessors is easier to edit, but orders the links by the activity that follows.
    number = {activity.name: k for k, activity in enumerate(problem.activities)}
    followers = [number[link.after] for link in problem.precedences]
    inline = followers == sorted(followers) and all(len(list(run)) <= _LINKS_IN_A_CELL for _, run in groupby(followers))
    timed = any(link.working_time is not None for link in problem.precedences)
    inline = inline and not timed
    yield _tasks(problem, with_links=inline)
    if not inline:
        headings = ["Before", "After", "Type", "Lag", "Cost", *["Working time name"] * timed]
        rows = [
            (k.before, k.after, k.type, k.lag, k.cost, k.working_time)[: len(headings)] for k in problem.precedences
        ]
        yield Sheet("Links", headings, rows)
    newer = [name for name, usual in _NEWER.items() if any(getattr(each, name) != usual for each in problem.resources)]
    fields = ["ideal", "max", "weight", "penalty", "bucket", *newer]
    resources = [[each.name, *(_usual(name, getattr(each, name)) for name in fields)] for each in problem.resources]
    yield Sheet("Resources", ["Resource", *map(_title, fields)], resources)
    if runs := list(_runs(problem)):
        yield sheet_of("Capacity", ["Resource", "From (slot)", "To (slot)", "Ideal", "Max", "Weight", "Min"], runs)
    if problem.working_times:
        yield Sheet("Working times", ["Name", "Repeat", "Work", "Off"], list(_working_times(problem)))
    rules = [{_title(name): _rule_cell(name, value) for name, value in as_data(rule).items()} for rule in problem.rules]
    yield sheet_of("Rules", list(map(_title, ["type", *RULE_FIELDS])), rules, ["Type", "Resource"])
    settings: dict[str, Value] = {"format": problem.format, "name": problem.name or None, "horizon": problem.horizon}
    settings |= {"parts": problem.parts} if problem.parts > 1 else {}
    settings |= {} if problem.max_moves is None else {"max_moves": problem.max_moves}
    settings |= {"budgets": _cell(dict(problem.budgets))} if problem.budgets else {}
    settings |= {"deadline": problem.deadline, "late_cost": problem.late_cost, **_calendar_options(problem)}
    yield Sheet("Settings", ["Setting", "Value"], [(_title(name), value) for name, value in settings.items()])


def _working_times(problem: Problem) -> Iterator[list[Value]]:
    for name, each in problem.working_times.items():
        for first in range(0, max(1, len(each.work), len(each.off)), _SPANS_IN_A_CELL):
            yield [
                name,
                each.repeat,
                *(json.dumps(spans[first : first + _SPANS_IN_A_CELL]) for spans in (each.work, each.off)),
            ]


def _cell(value: Any) -> Any:
    """Steps and choices are written as in JSON."""
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | tuple | dict) else value


def _title(field: str) -> str:
    return field.replace("_", " ").capitalize()


def _tasks(problem: Problem, *, with_links: bool, in_percent: bool = False) -> Sheet:
    ids = {activity.name: number for number, activity in enumerate(problem.activities, 1)}
    predecessors: dict[str, list[str]] = {}
    for link in problem.precedences if with_links else ():
        predecessors.setdefault(link.after, []).append(f"{ids[link.before]}{_link_suffix(link)}")
    records: list[Record] = []
    words = Words(problem)
    for activity in problem.activities:
        stated = as_data(activity)
        shared = {heading: _cell(stated.get(name)) for name, heading in _SHARED.items()}
        shared["Predecessors"] = "; ".join(predecessors.get(activity.name, ())) or None
        shared["Not with"] = "; ".join(str(ids[name]) for name in activity.not_with) or None
        for mode, (duration, demand) in enumerate(activity.ways()):
            own: Record = {
                "ID": ids[activity.name],
                "Task": activity.name,
                "Mode": _mode(words.mode(activity.name, mode)) if activity.modes else None,
                "Spends": _cell({name: figure(amount) for name, amount in activity.spent(mode).items()} or None),
            }
            demands = {
                f"Demand: {name}": f"{_people(100 * height(amount), problem)}%" if in_percent else _cell(amount)
                for name, amount in demand.items()
            }
            records.append({**own, "Duration": duration, **demands, **(shared if mode == 0 else {})})
    resources = [f"Demand: {resource.name}" for resource in problem.resources]
    headings = ["ID", "Task", "Mode", "Duration", "Predecessors", *resources, *_SHARED.values(), "Spends", "Not with"]
    return sheet_of("Tasks", headings, records, ["ID", "Task", "Duration", *resources])


def _mode(name: str) -> Value:
    return int(name) if name.isascii() and name.isdecimal() and len(name) < 10 else name


def _people(amount: Any, problem: Problem) -> Any:
    """A text file has no place for the parts of a unit."""
    return (
        amount
        if amount is None or problem.parts == 1
        else f"{float(amount) / problem.parts:.6f}".rstrip("0").rstrip(".")
    )


def _link_suffix(link: Precedence) -> str:
    suffix = (link.type if link.lag or link.type != "FS" else "") + (f"{link.lag:+}" if link.lag else "")
    return suffix if link.cost is None else f"{suffix} (cost {Decimal(repr(link.cost)):f})"


def _usual(name: str, given: Any) -> Any:
    """The last of a list, which is also what a longer horizon continues with."""
    return given[-1] if isinstance(given, tuple) and name in BY_SLOT else _cell(given)


def _runs(problem: Problem) -> Iterator[Record]:
    for resource in problem.resources:
        lists = {name: values for name in BY_SLOT if isinstance(values := getattr(resource, name), Sequence)}
        first = 0
        for figures, run in groupby(zip(*lists.values(), strict=True)):
            last = first + sum(1 for _ in run) - 1
            span = {"Resource": resource.name, "From (slot)": first, "To (slot)": last}
            yield {**span, **dict(zip(map(_title, lists), figures, strict=True))}  # type: ignore[dict-item]
            first = last + 1


def _rule_cell(name: str, value: Any) -> Any:
    return value if isinstance(value, int) or name in ("type", "resource", "measure") else json.dumps(value)


def _calendar_options(problem: Problem) -> dict[str, Any]:
    if problem.calendar is None:
        return {}
    values = {option: getattr(problem.calendar, field) for option, field in CALENDAR_FIELDS.items()}
    return {
        name: ",".join(map(str, each)) or None if isinstance(each, tuple) else each for name, each in values.items()
    }


def _beyond_text(problem: Problem) -> Iterator[str]:
    """What neither a task list nor an option can say."""
    for resource in problem.resources:
        for name in BY_SLOT:
            if isinstance(getattr(resource, name), Sequence):
                yield f"the {name} of {quoted(resource.name)}, which varies by slot"
        for name, usual in {"weight": 1, "bucket": 1, **_NEWER}.items():
            if (own := getattr(resource, name)) != usual and not (name in BY_SLOT and isinstance(own, Sequence)):
                yield f"the {name.replace('_', ' ')} of {quoted(resource.name)}"
    if len({resource.penalty for resource in problem.resources}) > 1:
        yield "a penalty that differs by resource"
    if problem.deadline is not None:
        yield "a soft deadline"
    if problem.budgets or any(each.effort for each in problem.activities):
        yield "budgets" if problem.budgets else "efforts"
    if problem.working_times:
        yield "working times"
    demands = (amount for each in problem.activities for _, demand in each.ways() for amount in demand.values())
    if problem.parts > 1 and (
        problem.rules or any(k.choices for k in problem.activities) or tuple in map(type, demands)
    ):
        yield "rules, steps or choices that count in parts of a unit"


def _options(problem: Problem) -> Iterator[str]:
    yield f"--horizon {problem.horizon}"
    for name in ("ideal", "max"):
        figures = {resource.name: _people(getattr(resource, name), problem) for resource in problem.resources}
        if len(set(figures.values())) == 1:
            yield from (f"--{name} {each}" for each in set(figures.values()) - {None})
        else:
            yield from (f"--{name} {shlex.quote(f'{key}={each}')}" for key, each in figures.items() if each is not None)
    if problem.max_moves is not None:
        yield f"--max-moves {problem.max_moves}"
    if any(resource.penalty == "quadratic" for resource in problem.resources):
        yield "--penalty quadratic"
    yield from (f"{flag(name)} {value}" for name, value in _calendar_options(problem).items() if value)
    if list(problem.rules) == paper():
        yield "--rules paper"
    elif problem.rules:
        yield "--rules FILE, where FILE is this problem, or its rules, as JSON"
