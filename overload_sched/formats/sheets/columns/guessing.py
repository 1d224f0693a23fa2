"""Roles that no heading gives, from the cells alone: for a list in another language, or with words of its own."""

import re
from typing import TYPE_CHECKING

from overload_sched.formats.sheets.cells import is_number, length, reads_as
from overload_sched.formats.sheets.columns.looks import Looks, names_in
from overload_sched.formats.sheets.columns.values import DATED, Column, names_trade
from overload_sched.formats.sheets.dates import period_in
from overload_sched.formats.sheets.words import TASKS, WORDS, folded, unit_in

if TYPE_CHECKING:
    from overload_sched.formats.sheets.columns.roles import Columns


def complete(columns: "Columns", crew: object) -> None:
    """A role is guessed only where the list lacks it, and one column alone can have it."""
    looks = Looks(columns)

    def guess(role: str, found: list[Column]) -> None:
        if len(found) == 1 and not columns[role]:
            columns.guess(found[0].index, role)

    def unknown() -> list[Column]:
        return [each for each in columns.spare() if not TASKS.meanings(each.heading)]

    if not (columns["duration"] or columns["work"] or columns["dates"] or (columns["start"] and columns["finish"])):
        dated = [each for each in unknown() if each.is_dated]
        starts = [start] if (start := columns["start"]) else dated
        finishes = [end] if (end := columns["finish"] or columns["due"]) else dated
        pairs = [(a, b) for a in starts for b in finishes if a is not b and looks.precedes(a, b)]
        guess("duration", [each for each in unknown() if _has_units(each)] if not pairs else [])
        if len(pairs) == 1 and pairs[0][1] is columns["due"]:
            columns.recast("due", "finish")
        if not (pairs or columns["duration"] or columns["due"]) and (not columns["name"] or len(starts) == 1):
            guess("duration", [each for each in unknown() if each.index and _may_be_days(each, len(columns.rows))])
        guess("start", [a for a, _ in pairs] or (dated if columns["duration"] else []))
        guess("finish", [b for _, b in pairs])
        guess("dates", [each for each in dated if not pairs and (each.has_ranges or period_in(each.sample[0]))])
    lone = [each for each in unknown() if each.is_dated and not (each.has_ranges or each.is_counted)]
    if not any(columns[role] for role in (*DATED, "dates")):
        guess("start" if columns["duration"] or columns["work"] else "dates", lone)
    elif (first := columns["dates"]) and not first.has_ranges:  # two columns called "Date"
        for last in [each for each in columns.free() if each.heading == first.heading and looks.precedes(first, each)][
            :1
        ]:
            columns.recast("dates", "start")
            columns.guess(last.index, "finish")
    if any(columns[role] for role in ("start", "finish", "dates", "duration")) and not columns.in_hours:
        guess(
            "work",
            [
                each
                for each in unknown()
                if _has_hours(each) and "0" not in each.distinct and looks.role(each) == "work"
            ],
        )
    if foreign := any(
        columns.header.columns.get(role) in columns.guessed for role in ("start", "finish", "dates", "duration")
    ):  # its numbers may be anything
        columns.demands = {name: k for name, k in columns.demands.items() if not columns.is_inferred(k)}
        guess("id", [each for each in unknown() if not each.index and _are_ids(each, len(columns.rows))])
        guess("duration", [each for each in unknown() if looks.counts_days(each)])
    if "name" not in columns.header.columns and (foreign or "id" not in columns.header.columns):
        worded = [each for each in columns.free() if each.is_worded]
        if not worded and columns["project"]:
            columns.recast("project", "name")
        guess("name", [max(worded, key=lambda each: len(each.distinct))] if worded else [])
    if links := columns["predecessors"]:
        numbered = [each for each in unknown() if each.heading and each.index < 2 and _are_ids(each, len(each.texts))]
        guess("id", [each for each in numbered if links.refers_to(set(map(folded, each.distinct)))])
    elif not columns["successors"]:
        found = {
            each: linking for each in unknown() if (linking := looks.linking(each)) and (linking.is_sure or foreign)
        }
        for role in ("predecessors", "successors"):
            guess(role, [each for each, linking in found.items() if linking.role == role])
    for column in unknown():
        if columns.is_inferred(column.index) and "100" in column.distinct and looks.is_progress(column):
            columns.demands = {name: k for name, k in columns.demands.items() if k != column.index or _is_large(crew)}
    is_unsure = crew in (None, 1) and all(map(columns.is_inferred, columns.demands.values()))
    if (is_unsure or not columns.demands) and "resources" not in columns.header.columns:
        _find_people(columns, looks, unknown(), crew)


def _is_large(crew: object) -> bool:
    return isinstance(crew, int | float) and crew > 20


def _find_people(columns: "Columns", looks: Looks, unknown: list[Column], crew: object) -> None:
    name = columns["name"]
    tasks = [each for each in columns.free() if TASKS.role(each.heading) == "name" and each.is_worded]
    plain = name and folded(name.heading) in WORDS["name"] and not columns.is_chosen("name")  # "Name" beside "Task"
    named = [each for each in tasks if folded(each.heading) in WORDS["name"]]
    unknown = [each for each in unknown if not each.has_word("never_people", "never_load", "ends_no_load")]
    found = [each for each in (*named, *unknown) if max(names_in(each).values(), default=0) > 1]
    found = found or [each for each in unknown if names_in(each) and each.texts[2:] and crew is None]
    found = [each for each in found if len(each.distinct) > 1 and not looks.marks_the_earliest(each)] or found
    if name and plain and tasks and names_in(name) and len(name.distinct) <= len(tasks[0].distinct):
        columns.recast("name", "resources")
        columns.give(tasks[0].index, "name")
    elif len(found) == 1:
        columns.guess(found[0].index, "resources")
    if columns["resources"]:
        columns.demands.clear()


def _has_units(column: Column) -> bool:
    return bool(column.sample) and column.mostly(lambda text: reads_as(length, text) and not is_number(text))


def _has_hours(column: Column) -> bool:
    return unit_in(column.heading) == "hour" or (_has_units(column) and any("h" in text for text in column.sample))


def _may_be_days(column: Column, rows: int) -> bool:
    is_full = 10 * len(column.texts) >= 7 * rows and not names_trade(column.heading)
    return is_full and all(text.isdecimal() and len(text) < 3 for text in column.distinct)


def _are_ids(column: Column, rows: int) -> bool:
    return len(column.distinct) == rows and all(re.fullmatch(r"\w{0,8}-?\d[\d.]*", text) for text in column.sample)
