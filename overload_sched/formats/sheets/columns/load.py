"""Which columns hold the load: one of names, or one of numbers for each resource."""

from decimal import Decimal
from numbers import Real
from typing import TYPE_CHECKING

from overload_sched.formats.sheets.cells import is_number, number
from overload_sched.formats.sheets.columns.values import Column, names_trade
from overload_sched.formats.sheets.evidence import most, sample
from overload_sched.formats.sheets.words import TASKS, unit_in

if TYPE_CHECKING:
    from overload_sched.formats.sheets.columns.roles import Columns


def choose(columns: "Columns", crew: object) -> None:
    """Either a column names who does each task, or each resource has a column of numbers."""
    roles, named = columns.header.columns, columns["resources"]
    if named and columns.is_usual("resources"):
        return
    units = columns["units"] if not columns.is_chosen("units") else None
    unknown = [each for each in columns.free() if TASKS.role(each.heading) in (None, "resources", "units")]
    numbers = [each for each in (*unknown, *filter(None, [units])) if each.heading and each.may_be_load]
    counts_heads = crew is not None and (crew != 1 or any(names_trade(each.heading) for each in numbers))
    shares = units and not columns.is_usual("units")
    if named and not columns.demands and (shares or not (numbers and counts_heads)):
        if not shares:
            columns.drop("units")
        return
    if numbers or columns.demands:
        columns.drop("units")
        if named or not columns.is_usual("resources"):
            columns.drop("resources")
    numbers = [each for each in numbers if each.index not in roles.values()]
    sure = bool(columns.demands) or any(names_trade(each.heading) for each in numbers)
    for column in sorted(numbers, key=lambda each: each.index):
        if sure and not names_trade(column.heading) and _is_beyond(column, crew, bool(columns.declared)):
            columns.doubted.append(column.heading)
        else:
            columns.add_demand(column.heading, column.index)
            columns.inferred.add(column.index)


def is_in_hours(columns: "Columns") -> bool:
    """Whether the columns of numbers hold each one's hours: by their headings, or as they add up to the task's."""
    loads, header = list(columns.demands.values()), columns.header
    if not loads or columns.is_exported:
        return False
    if all(unit_in(header.headings[k]) == "hour" for k in loads):
        return True
    whole = next((role for role in ("work", "duration") if columns[role] and header.unit(role) == "hour"), "")
    rows = [row for row in sample(columns.rows) if is_number(row.text(whole)) and any(map(row.text, loads))]
    parts = ([number(text, ".") for k in loads if is_number(text := row.text(k))] for row in rows)
    sums = [sum(own) == number(row.text(whole), ".") > 1 for row, own in zip(rows, parts, strict=True)]
    return sum(sums) > 1 and most(sums, 0.7)


def _is_beyond(column: Column, crew: object, declared: bool) -> bool:
    """Whether no capacity is given for it while one is for other columns, or its numbers are all past it, some far."""
    if not isinstance(crew, Real | Decimal):
        return crew is None and declared
    numbers = [number(text, ".") for text in column.sample if is_number(text)]
    return bool(numbers) and min(numbers) > max(1.0, float(crew)) and max(numbers) > 5 * max(1.0, float(crew))
