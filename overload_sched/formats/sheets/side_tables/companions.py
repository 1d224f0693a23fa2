"""The tables beside a task list: which is which, and those of assignments, links, rules and working times."""

import dataclasses
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import amount, cost, integer, is_number
from overload_sched.formats.sheets.columns.headings import find_header, refuse_twins
from overload_sched.formats.sheets.table import Faults, Header, Row, Table, few
from overload_sched.formats.sheets.tasks.directory import Directory
from overload_sched.formats.sheets.tasks.links import Link, lag_in, link_type, vetted
from overload_sched.formats.sheets.tasks.people import People, Share, stated_json
from overload_sched.formats.sheets.tasks.rows import Item
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.formats.sheets.words import SHEETS, Vocabulary, folded, section
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.values import listed
from overload_sched.problem.model import limits
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.model.rules import BUILT_IN, paper, parse_rules

RULE_FIELDS = list(dict.fromkeys(field.name for rule in BUILT_IN.values() for field in dataclasses.fields(rule)))

LINKS = Vocabulary(section("links"))
_ASSIGNMENTS = Vocabulary(section("assignments"))
_RULES = Vocabulary({"type": ["type", "rule"], **{name: [name] for name in RULE_FIELDS}})
_WORKING_TIMES = Vocabulary({name: [name] for name in ("name", "repeat", "work", "off")})


class Companions:
    """A table is known by its sheet's name or, failing that, by its headings and what its rows name."""

    def __init__(self, tables: Sequence[Table], faults: Faults, notes: Notes) -> None:
        self.left, self.faults, self.notes = [table for table in tables if table.lines], faults, notes

    def named(self, kind: str) -> list[Table]:
        return [table for table in self.left if SHEETS.role(table.name) == kind]

    def header(self, table: Table, vocabulary: Vocabulary, needed: Sequence[str]) -> Header | None:
        header = find_header(table, vocabulary, lambda roles, _: set(needed) <= set(roles), self.faults)
        return header if header and set(needed) <= set(header.columns) else None

    def take(self, header: Header) -> list[Row]:
        """The rows of a table, which is then no longer left."""
        self.left = [table for table in self.left if table is not header.table]
        refuse_twins(header)
        if ignored := [
            quoted(each) for k, each in enumerate(header.headings) if each and k not in header.columns.values()
        ]:
            self.notes.say(f"Ignored in the table at {header.place}: {few(ignored, 20)}.")
        return [row for row in header.rows() if any(map(row.text, header.columns))]

    def rows(
        self, kind: str, vocabulary: Vocabulary, needed: Sequence[str], likely: Callable[[Header], bool] | None = None
    ) -> list[Row]:
        """Of the first sheet of this kind's name, or else of the first other table that is `likely` to be one."""
        for table in self.named(kind):
            if header := self.header(table, vocabulary, needed):
                return self.take(header)
            if all(sum(map(bool, cells)) == 1 for _, cells in table.lines):
                continue  # a page of text
            titles = " and ".join(quoted(vocabulary.roles[role]) for role in needed)
            raise InputError(f"needs a header with {titles}", f"sheet {quoted(table.name)}")
        for table in self.left if likely else ():
            if likely and not table.hidden and (header := self.header(table, vocabulary, needed)) and likely(header):
                return self.take(header)
        return []

    def note_the_rest(self) -> None:
        names = [quoted(table.name) for table in self.left if table.name not in ("", "Help")]  # the template has one
        if names:
            self.notes.say(f"Ignored the sheet{'s' * (len(names) > 1)} {few(names, 10)}.")
        for table in (table for table in self.left if not table.name):
            self.notes.say(f"Ignored the second table, from {table.place(table.lines[0][0])} on.")


def _item(row: Row, role: str, directory: Directory) -> Item | None:
    def find(text: str) -> Item:
        if found := directory.find(text, name_first=not folded(row.header.heading(role)).endswith("id")):
            return found
        raise InputError(f"the row names {directory.missing(text)}")

    if not row.text(role):
        row.fault("the row names no task", role)
    return row.parsed(role, find) if row.text(role) != "-" else directory.find("-")


def _about_tasks(directory: Directory, *roles: str) -> Callable[[Header], bool]:
    """A table whose headings are all known, and whose first row names tasks."""

    def likely(header: Header) -> bool:
        rows = header.rows()[:1]
        known = len(header.columns) == sum(map(bool, header.headings))
        return known and bool(rows) and all(directory.has(rows[0].text(role)) for role in roles)

    return likely


def assignments(beside: Companions, directory: Directory, people: People) -> Iterator[tuple[Item, Share]]:
    for row in beside.rows("assignments", _ASSIGNMENTS, ["task", "name"], _about_tasks(directory, "task")):
        item, units = _item(row, "task", directory), row.measured("units", amount)
        if item and (not item.is_task or len(item.rows) > 1):
            beside.notes.say(f"Ignored {row.place()}: {quoted(item.name)} is a summary, inactive or has modes.")
        elif item and (name := row.parsed("name", people.resource)):
            people.named.add(name)
            people.in_parts |= "%" in row.text("units")
            yield item, Share((name,), units)


def links(beside: Companions, directory: Directory, scale: Scale) -> Iterator[Link]:
    for row in beside.rows("links", LINKS, ["before", "after"], _about_tasks(directory, "before", "after")):
        before, after = (_item(row, role, directory) for role in ("before", "after"))
        terms = {"cost": row.measured("cost", cost), "working_time": row.text("working_time") or None}
        kind, lag = row.parsed("type", link_type) or "FS", lag_in(row, scale)
        try:
            if before and after:
                yield vetted(
                    Link(before, after, row.place(), kind, lag, {k: v for k, v in terms.items() if v is not None})
                )
        except InputError as error:
            row.fault(error.cause)


def working_times(beside: Companions) -> dict[str, dict[str, Any]]:
    """As the instance file has them. Long lists of spans go on in further rows."""
    times: dict[str, dict[str, Any]] = {}
    for row in beside.rows("working_times", _WORKING_TIMES, ["name", "work"]):
        own = times.setdefault(row.text("name"), {"work": [], "off": [], "repeat": row.measured("repeat", integer)})
        for role in ("work", "off"):
            if isinstance(spans := row.parsed(role, stated_json) or [], list):
                own[role] += spans
            else:
                row.fault("must be a list of spans, such as [[0, 5]]", role)
    return times


def rules(beside: Companions) -> Iterator[tuple[Rule, str]]:
    """Each with its place."""
    for row in beside.rows("rules", _RULES, ["type"]):
        fields = {role: _rule_field(row, role) for role in row.header.columns if row.text(role)}
        try:
            preset = fields.get("type") == "paper" and set(fields) <= {"type", "resource"}
            parsed = [] if row.faulty else paper(resource=fields.get("resource")) if preset else parse_rules([fields])
            yield from ((rule, row.place()) for rule in parsed)
        except InputError as error:
            named = [step for step in error.location[1:2] if isinstance(step, str)]
            beside.faults.add(row, InputError(error.cause, ", ".join([row.place(), *named])))


def _rule_field(row: Row, role: str) -> Any:
    """Lists and objects are written as in JSON, where a plain list needs no brackets."""
    text = row.text(role)
    if role in ("type", "measure", "resource"):
        kinds = {folded(kind): kind for kind in BUILT_IN}
        return text if role == "resource" else kinds.get(folded(text), text.lower())
    if text[0] in '[{"':
        return row.parsed(role, stated_json)
    if role in ("first", "second", "accept", "edges"):
        return row.parsed(role, lambda text: list(map(_number_or_word, listed(text))))
    return row.measured(role, cost) if role == "total" and is_number(text) else row.parsed(role, _number_or_word)


def _number_or_word(text: str) -> int | str:
    return integer(text, low=-limits.MAGNITUDE) if is_number(text) else text
