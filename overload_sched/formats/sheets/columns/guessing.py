"""Roles that no heading gives, from the cells alone: for a list in another language, or with words of its own."""

import re
from collections.abc import Iterator
from datetime import date
from typing import TYPE_CHECKING

from overload_sched.formats.sheets.cells import is_number, length, reads_as
from overload_sched.formats.sheets.columns.values import STATES, Column, items_in
from overload_sched.formats.sheets.dates import ORDERS, day_of, ends_of, readings
from overload_sched.formats.sheets.words import TASKS, WORDS, folded, words_of

if TYPE_CHECKING:
    from overload_sched.formats.sheets.columns.roles import Columns

_NAME = re.compile(r"[^\W\d_]+(?:[ .'’-]{1,2}[^\W\d_]+){0,2}\.?|[\w.+-]+@[\w.-]+")
_LEVELS = {"high", "medium", "low", "normal", "urgent", "critical", "red", "amber", "green"}


def complete(columns: "Columns") -> None:
    """A role is guessed only where the list cannot do without it, and one column alone can have it."""

    def guess(role: str, found: list[Column]) -> None:
        if len(found) == 1 and role not in columns.header.columns:
            columns.give(found[0].index, role)
            columns.guessed.append(found[0].index)

    def unknown() -> list[Column]:
        return [each for each in columns.free() if not TASKS.meanings(each.heading)]

    if not any(map(columns.__getitem__, ("duration", "work", "finish", "dates"))):
        dated = [each for each in unknown() if each.is_dated and not _has_word(each, "never_people", "other")]
        starts = [start] if (start := columns["start"]) else dated
        finishes = [due] if (due := columns["due"]) else dated
        pairs = [(a, b) for a in starts for b in finishes if a is not b and _in_order(columns, a, b)]
        guess("duration", [each for each in unknown() if _has_units(each)] if not pairs else [])
        if len(pairs) == 1 and pairs[0][1] is due:
            columns.recast("due", "finish")
        guess("start", [a for a, _ in pairs] or (dated if columns["duration"] else []))
        guess("finish", [b for _, b in pairs] if len(pairs) == 1 else [])
    foreign = bool(columns.guessed)
    if foreign:  # its numbers may be anything
        for name in [name for name, column in columns.demands.items() if columns.is_inferred(column)]:
            del columns.demands[name]
        guess("id", [each for each in unknown() if not each.index and _are_ids(each, len(columns.rows))])
        guess("duration", [each for each in unknown() if _counts_days(columns, each)])
    if "name" not in columns.header.columns and (foreign or "id" not in columns.header.columns):
        worded = [each for each in columns.free() if each.is_worded]
        if not worded and columns["project"]:
            columns.recast("project", "name")
        guess("name", [max(worded, key=lambda each: len(each.distinct))] if worded else [])
    if links := columns["predecessors"]:
        numbered = [each for each in unknown() if each.heading and each.index < 2 and _are_ids(each, len(each.texts))]
        guess("id", [each for each in numbered if links.refers_to(set(map(folded, each.distinct)))])
    if not columns.demands and not columns["resources"]:
        _find_people(columns, unknown())
    if columns["resources"] and "predecessors" not in columns.header.columns:
        guess("predecessors", [each for each in unknown() if _lists_earlier_rows(columns, each, foreign)])


def _find_people(columns: "Columns", unknown: list[Column]) -> None:
    name, header = columns["name"], columns.header
    tasks = [each for each in columns.free() if TASKS.role(each.heading) == "name" and each.is_worded]
    plain = name and folded(name.heading) in WORDS["name"] and not columns.is_chosen("name")  # "Name" beside "Task"
    if name and plain and tasks and _names_people(name) and len(name.distinct) <= len(tasks[0].distinct):
        columns.recast("name", "resources")
        columns.give(tasks[0].index, "name")
        return
    named = [each for each in tasks if folded(each.heading) in WORDS["name"]]
    unknown = [each for each in unknown if not _has_word(each, "never_people", "never_load", "ends_no_load")]
    found = [each for each in (*named, *unknown) if _names_people(each) and len(each.distinct) < len(each.texts)]
    if len(found) == 1:
        header.columns["resources"] = found[0].index
        columns.guessed.append(found[0].index)


def _has_word(column: Column, *kinds: str) -> bool:
    return any(WORDS[kind].intersection(words_of(column.heading)) for kind in kinds)


def _names_people(column: Column) -> bool:
    names = [each.strip() for text in column.sample for each in re.split(r"[,;&/]", text) if each.strip()]
    words = any(folded(name) in STATES or folded(name) in _LEVELS for name in names)
    return (
        column.is_worded
        and not words
        and all(_NAME.fullmatch(name[:100]) and ("@" in name or not name.islower()) for name in names)
    )


def _has_units(column: Column) -> bool:
    return all(reads_as(length, text) and not is_number(text) for text in column.sample) and bool(column.sample)


def _are_ids(column: Column, rows: int) -> bool:
    return len(column.distinct) == rows and all(re.fullmatch(r"\w{0,8}-?\d[\d.]*", text) for text in column.sample)


def _spans(columns: "Columns", first: Column, last: Column, order: str) -> Iterator[tuple[int, date, date]]:
    for index, row in enumerate(columns.rows[:400]):
        start, finish = (readings(ends_of(row.text(each.index))[0]).get(order) for each in (first, last))
        if start and finish:
            yield index, day_of(start), day_of(finish)


def _in_order(columns: "Columns", first: Column, last: Column) -> bool:
    """Whether no row has the second date first, and some row has it later."""
    spans = max((list(_spans(columns, first, last, order)) for order in ORDERS), key=len)
    return all(a <= b for _, a, b in spans) and any(a < b for _, a, b in spans)


def _counts_days(columns: "Columns", column: Column) -> bool:
    """Whether it holds the working days or the calendar days from each start to its finish."""
    import numpy as np

    start, finish = columns["start"], columns["finish"]
    if not (start and finish and column.is_numeric):
        return False
    for order, week in ((order, week) for order in ORDERS for week in ("1111100", "1111111")):
        spans = _spans(columns, start, finish, order)
        pairs = [(columns.rows[k].text(column.index), np.busday_count(a, b, week) + 1) for k, a, b in spans]
        if pairs and all(text == str(days) for text, days in pairs):
            return True
    return False


def _lists_earlier_rows(columns: "Columns", column: Column, foreign: bool) -> bool:
    """Plain numbers could be anything, unless the whole list is in words that are not known."""
    if not foreign and all(map(is_number, column.distinct)):
        return False
    seen: set[str] = set()
    for row in columns.rows:
        if not seen.issuperset(items_in(row.text(column.index))):
            return False
        seen |= {folded(row.text("id")), folded(row.text("name"))}
    return not _has_word(column, "never_people", "never_load", "ends_no_load")
