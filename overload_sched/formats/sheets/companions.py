"""The sheets that may accompany a task list: resources, capacity by slot, assignments, links and rules."""

import dataclasses
import json
from collections.abc import Iterator, Sequence
from typing import Any

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.options import ReadOptions, listed
from overload_sched.formats.sheets.cells import Amount, amount, folded, integer, integer_in, is_number
from overload_sched.formats.sheets.columns import few
from overload_sched.formats.sheets.headings import Vocabulary, first_header, refuse_twins
from overload_sched.formats.sheets.links import Link
from overload_sched.formats.sheets.outline import Task
from overload_sched.formats.sheets.table import Row, Table
from overload_sched.formats.sheets.tasks import TaskList
from overload_sched.formats.sheets.timeline import Timeline
from overload_sched.problem import limits
from overload_sched.problem.rules import BUILT_IN, paper, parse_rules

SHEETS = Vocabulary(
    settings="settings, options, parameters",
    resources="resources, resource, resource table, resource table 1, resource sheet, crews",
    capacity="capacity, availability",
    links="links, precedences, dependencies",
    assignments="assignments, assignment table, assignment table 1",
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
_ASSIGNMENTS = Vocabulary(
    task="task id, task, task name, activity", name="resource name, resource", units="units, demand, quantity"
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


def _capacity(row: Row, role: str) -> Amount | None:
    return integer_in(row, role) if role == "weight" else row.parsed(role, amount)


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


def _task(row: Row, role: str, tasks: TaskList) -> Task:
    by_id = folded(row.header.headings[row.header.columns[role]]).endswith("id")
    try:
        if found := tasks.directory.find(row.text(role), name_first=not by_id):
            return found
    except InputError as error:
        raise row.placed(error, role) from None
    raise InputError(f"the row names {tasks.directory.missing(row.text(role))}", row.place(role))


def read_assignments(table: Table, tasks: TaskList, draft: Draft) -> None:
    """A row replaces what the task list says of that task and resource, as MS Project exports both."""
    for row in _rows(table, _ASSIGNMENTS, ["task", "name"], draft):
        task, units = _task(row, "task", tasks), row.parsed("units", amount)
        if "demand" not in task.fields:
            draft.notes.append(f"Ignored {row.place()}: {quoted(task.name)} is a summary, inactive or has modes.")
        elif row.text("name"):
            task.fields["demand"][tasks.demands.resource(row.text("name"))] = 1 if units is None else units


def read_link_sheet(table: Table, tasks: TaskList, draft: Draft) -> Iterator[Link]:
    for row in _rows(table, _LINKS, ["before", "after"], draft):
        if (kind := row.text("type").upper() or "FS") not in ("FS", "SS", "FF", "SF"):
            raise InputError(f"must be FS, SS, FF or SF, not {quoted(row.text('type'))}", row.place("type"))
        lag = row.parsed("lag", lambda text: tasks.scale.slots(text, -limits.MAGNITUDE)) or 0
        before, after = (_task(row, role, tasks) for role in ("before", "after"))
        yield Link(before, after, row.place(), kind, lag, integer_in(row, "cost"))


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
    if role in ("first", "second", "accept"):
        return row.parsed(role, lambda text: list(map(_number_or_word, listed(text))))
    return row.parsed(role, _number_or_word)


def _number_or_word(text: str) -> int | str:
    return integer(text, low=-limits.MAGNITUDE) if is_number(text) else text
