"""The sheets that may accompany a task list: settings, resources, capacity by slot, links and rules."""

import dataclasses
import json
from collections.abc import Iterator, Sequence
from typing import Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.json_text import take_format
from overload_sched.formats.options import ReadOptions, listed
from overload_sched.formats.sheets.cells import folded, integer, integer_in, is_number, number
from overload_sched.formats.sheets.columns import few
from overload_sched.formats.sheets.dates import Dates
from overload_sched.formats.sheets.headings import Vocabulary, first_header, refuse_twins
from overload_sched.formats.sheets.links import Link
from overload_sched.formats.sheets.outline import Task
from overload_sched.formats.sheets.table import Row, Table, unguarded
from overload_sched.formats.sheets.tasks import TaskList
from overload_sched.formats.sheets.timeline import Timeline
from overload_sched.problem import limits
from overload_sched.problem.rules import BUILT_IN, paper, parse_rules

SHEETS = Vocabulary(
    settings="settings, options, parameters",
    resources="resources, resource, resource table, resource sheet, crews",
    capacity="capacity, availability",
    links="links, precedences, dependencies",
    rules="rules",
)
RULE_FIELDS = list(dict.fromkeys(field.name for rule in BUILT_IN.values() for field in dataclasses.fields(rule)))
BY_SLOT = ("ideal", "max", "weight")

_FIGURES = {
    "ideal": "ideal, ideal capacity, capacity, available, availability, max units, units, normal",
    "max": "max, maximum, max capacity, ceiling, limit",
    "weight": "weight, overload cost",
}
_RESOURCES = Vocabulary(name="resource, resource name, name, crew", **_FIGURES, penalty="penalty", bucket="bucket")
_CAPACITY = Vocabulary(name="resource, name", first="from, first, start", last="to, last, until, through", **_FIGURES)
_LINKS = Vocabulary(
    before="before, predecessor, from", after="after, successor, to", type="type", lag="lag", cost="cost"
)
_RULES = Vocabulary(type="type, rule", **{name: name for name in RULE_FIELDS})
_SETTINGS = Vocabulary(
    setting="setting, settings, option, key, parameter",
    **{name: name for name in ("format", "name", "horizon", "deadline", "late_cost", "move_cost", "penalty")},
    **{name: name for name in ("start_date", "slot", "work_days", "work_hours", "holidays")},
)


def _rows(table: Table, vocabulary: Vocabulary, needed: Sequence[str], draft: Draft) -> list[Row]:
    if not table.lines:
        return []
    header = first_header(table, vocabulary, lambda header: all(role in header.columns for role in needed))
    if header is None:
        titles = [next(text for each, _, text in vocabulary.headings.values() if each == role) for role in needed]
        raise InputError(f"needs a header with {' and '.join(map(quoted, titles))}", f"sheet {quoted(table.name)}")
    refuse_twins(header, header.columns)
    ignored = [heading for k, heading in enumerate(header.headings) if heading and k not in header.columns.values()]
    if ignored:
        draft.notes.append(f"Ignored in the sheet {quoted(table.name)}: {few(list(map(quoted, ignored)), 20)}.")
    return [row for row in header.rows() if any(map(row.text, header.columns))]


def read_settings(table: Table, options: ReadOptions, draft: Draft) -> ReadOptions:
    """Each row holds a setting and its value. Those that are also options fill in the ones that were not given."""
    seen: set[str] = set()
    for line, cells in table.lines:
        label, value, *_ = [*map(unguarded, cells[next(k for k, cell in enumerate(cells) if cell) :]), ""]
        if (meaning := _SETTINGS.meaning(label)) is None and value:
            known = [name.replace("_", " ") for name in _SETTINGS.roles[1:]]
            cure = did_you_mean(label, known) or f" The settings are {', '.join(known)}."
            raise InputError(f"there is no setting {quoted(label)}.{cure}", table.place(line))
        if meaning is None or (name := meaning[0]) == "setting" or not (value or name == "name"):
            continue
        if name in seen:
            raise InputError(f"duplicate setting: {quoted(label)} is given twice", table.place(line))
        seen.add(name)
        try:
            options = _apply_setting(name, value, options, draft)
        except InputError as error:
            raise InputError(error.cause, f"{table.place(line)}, {quoted(label)}") from None
        draft.places[name,] = f"{table.place(line)}, {quoted(label)}"
    return options


def _apply_setting(name: str, text: str, options: ReadOptions, draft: Draft) -> ReadOptions:
    value: Any = text.lower()
    if name in ("format", "deadline", "late_cost", "move_cost") or (name == "horizon" and is_number(text)):
        value = integer(text)
    elif name in ("horizon", "start_date", "holidays"):
        texts = listed(text) if name == "holidays" else [text]
        days = list(map(Dates(((each, "") for each in texts), options.date_order).read, texts))
        value = days if name == "holidays" else days[0]
    if name == "format":
        take_format({"format": value})
    elif name in ("name", "deadline", "late_cost"):
        draft.data[name] = text if name == "name" else value
    elif getattr(options, name) is None:
        return dataclasses.replace(options, **{name: value})
    return options


def _capacity(row: Row, role: str) -> int | None:
    if not (text := row.text(role)).endswith("%"):
        return integer_in(row, role)
    with row.at(role):
        if (share := number(text[:-1]) / 100).denominator != 1:
            raise InputError(f"must be whole units, such as 100% or 200%, not {quoted(text)}")
        return int(share)


def read_resources(table: Table, draft: Draft) -> list[dict[str, Any]]:
    resources: list[dict[str, Any]] = []
    for row in _rows(table, _RESOURCES, ["name"], draft):
        given = {role: _capacity(row, role) for role in BY_SLOT}
        optional = {**given, "penalty": row.parsed("penalty", str.lower), "bucket": integer_in(row, "bucket", 1)}
        draft.places["resources", len(resources)] = row.place()
        resources.append({"name": row.text("name"), **{k: v for k, v in optional.items() if v is not None}})
    return resources


def read_capacity(table: Table, tasks: TaskList, horizon: int, options: ReadOptions, draft: Draft) -> None:
    """Each row sets figures for a run of slots, its first and last included. A later row overrides an earlier."""
    rows = _rows(table, _CAPACITY, ["name", "first"], draft)
    resources = {each["name"]: each for each in draft.data["resources"]}
    if horizon * len(resources) > limits.CELLS:
        return  # the problem is refused for its size
    timeline = Timeline(rows, ("first", "last"), options, draft.notes)
    timeline.calendar = tasks.calendar
    for row in rows:
        name = row.text("name")
        alike = (each for key, each in resources.items() if key.casefold() == name.casefold())
        if not (resource := resources.get(name) or next(alike, None)):
            raise InputError(f"there is no resource {quoted(name)}.{did_you_mean(name, resources)}", row.place("name"))
        closing = "last" if timeline.is_set(row, "last") else "first"
        first, end = timeline.slot(row, "first"), timeline.slot(row, closing, closing=True)
        if first is None or end is None:
            raise InputError("needs the first slot or date", row.place("first"))
        if end < first:
            raise InputError("the run ends before it begins", row.place(closing))
        slots = range(max(first, 0), min(end if timeline.moment(row, closing) else end + 1, horizon))
        for role in BY_SLOT:
            if (figure := _capacity(row, role)) is not None:
                if (usual := resource.get(role, 1 if role == "weight" else None)) is None:
                    raise InputError(f"{quoted(name)} needs its usual {role} in the resources sheet", row.place(role))
                resource[role] = usual if isinstance(usual, list) else [usual] * horizon
                if slots:
                    resource[role][slots.start : slots.stop] = [figure] * len(slots)


def read_link_sheet(table: Table, tasks: TaskList, draft: Draft) -> Iterator[Link]:
    def task(row: Row, role: str) -> Task:
        with row.at(role):
            if found := tasks.directory.find(row.text(role), name_first=True):
                return found
            raise InputError(f"the link names {tasks.directory.missing(row.text(role))}")

    for row in _rows(table, _LINKS, ["before", "after"], draft):
        if (kind := row.text("type").upper() or "FS") not in ("FS", "SS", "FF", "SF"):
            raise InputError(f"must be FS, SS, FF or SF, not {quoted(row.text('type'))}", row.place("type"))
        lag = row.parsed("lag", lambda text: tasks.scale.slots(text, -limits.MAGNITUDE)) or 0
        yield Link(task(row, "before"), task(row, "after"), row.place(), kind, lag, integer_in(row, "cost"))


def read_rule_sheet(table: Table, draft: Draft) -> None:
    rules = draft.data["rules"] = []
    for row in _rows(table, _RULES, ["type"], draft):
        fields = {role: _rule_field(row, role) for role in row.header.columns if row.text(role)}
        try:
            preset = fields.get("type") == "paper" and set(fields) <= {"type", "resource"}
            parsed = paper(resource=fields.get("resource")) if preset else parse_rules([fields])
        except InputError as error:
            named = [step for step in error.location[1:2] if isinstance(step, str)]
            raise InputError(error.cause, ", ".join([row.place(), *named])) from None
        draft.places |= {("rules", len(rules) + k): row.place() for k in range(len(parsed))}
        rules += parsed


def _rule_field(row: Row, role: str) -> Any:
    """Lists and objects are written as in JSON, where a plain list needs no brackets."""
    text = row.text(role)
    if role in ("type", "measure", "resource"):
        kinds = {folded(kind): kind for kind in BUILT_IN}
        return text if role == "resource" else kinds.get(folded(text), text.lower())
    if text[0] in '[{"':
        try:
            return json.loads(text)
        except (ValueError, RecursionError):
            raise InputError(f"{quoted(text)} is not a JSON list, object or string", row.place(role)) from None
    with row.at(role):
        items = listed(text) if role in ("first", "second", "accept") else [text]
        values = [integer(item, low=-limits.MAGNITUDE) if is_number(item) else item for item in items]
    return values if role in ("first", "second", "accept") else values[0]
