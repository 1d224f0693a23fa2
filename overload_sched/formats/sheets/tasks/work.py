"""A column of work: its unit, and the share of their time that it takes of a task's people."""

from collections.abc import Mapping, Sequence
from datetime import date
from fractions import Fraction

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import Length, length
from overload_sched.formats.sheets.columns.roles import Columns
from overload_sched.formats.sheets.columns.values import is_given
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.tasks.people import Share
from overload_sched.formats.sheets.tasks.rows import Item, Minutes
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.plans.model.notes import Notes

_POINTS = {Fraction(1, 2), 1, 2, 3, 4, 5, 8, 13, 21}


def read_work(tasks: Sequence[Item], columns: Columns, scale: Scale, notes: Notes) -> dict[Row, Length]:
    """Each length has its unit. Work of 0 was not estimated."""
    rows = (row for task in tasks for row in (*task.rows, *task.more) if is_given(row.text("work")))
    stated = {row: found for row in rows if (found := row.measured("work", length)) and any(n for n, _ in found)}
    for row in [row for row, found in stated.items() if found[0][0] < 0]:
        row.fault(f"must be at least 0, not {quoted(row.text('work'))}", "work")
        del stated[row]
    unit = columns.header.unit("work")
    if not unit and (bare := {row: found[0][0] for row, found in stated.items() if found[0][1] is None}):
        heading = quoted(columns.header.heading("work"))
        if (unit := _unit_of(bare, tasks, columns, scale)) is None:
            flag = quoted(columns.header.heading("work") + "=work")
            notes.inexact.say(f"{heading} is not used, as it may be points. If it is hours, pass --column {flag}.")
            return {}
        notes.say(f"{heading} is read as {unit}s of work, as it names no unit.")
    work: dict[Row, Length] = {
        row: tuple((count, own or unit) for count, own in found) for row, found in stated.items()
    }
    for task in (each for each in tasks if has_spent(each) and each.row in work):
        role = "remaining_work" if task.row.text("remaining_work") else "spent"
        sign, usual = -1 if role == "spent" else 1, columns.header.unit(role) or unit or "hour"
        left: Length = tuple((sign * count, own or usual) for count, own in task.row.measured(role, length) or ())
        if scale.minutes(left := work[task.row] * (role == "spent" or not left) + left) > 0:
            work[task.row] = left
        else:
            notes.inexact.task("Their estimate is spent and they are not finished, so all of it counts", task.name)
    return work


def has_spent(task: Item) -> bool:
    """Whether hours, spent or remaining, tell what remains of it. A percentage says that better."""
    return task.done is None and task.state != "finished" and any(map(task.row.text, ("spent", "remaining_work")))


def _unit_of(bare: Mapping[Row, int | Fraction], tasks: Sequence[Item], columns: Columns, scale: Scale) -> str | None:
    counts, header = set(bare.values()), columns.header
    if all(count % 60 == 0 for count in counts) and min(counts) >= 300 and max(counts) >= 3_600:
        return "millisecond" if all(count % 60_000 == 0 for count in counts) else "second"
    if not (columns["duration"] or columns["finish"] or columns["dates"]):
        cure = f"Put one in it, or pass --column {quoted(header.heading('work') + '=duration')}"
        raise InputError(
            f"no column holds the duration, and {quoted(header.heading('work'))} has no unit. {cure}", header.place
        )

    def is_days(task: Item) -> bool:
        if isinstance(task.start, date) and isinstance(task.finish, date):
            return bare[task.row] * scale.day == scale.between(task.start, task.finish) * (task.heads or 1)
        return task.row.text("duration").rstrip(" days") == f"{float(bare[task.row] / (task.heads or 1)):g}"

    if all(is_days(task) for task in tasks if task.row in bare):
        return "day"
    return None if counts <= _POINTS and counts & {1, 2, 3, 5} and not columns.is_chosen("work") else "hour"


def pace(shares: dict[Row, list[Share]], columns: Columns, scale: Scale) -> None:
    """So many hours a day, or a week, of each of a task's people are their units."""
    for role, period in (("daily_work", "day"), ("weekly_work", "week")):
        for row in shares if columns[role] else ():
            if minutes := row.measured(role, lambda text, mark: scale.checked(length(text, mark), text, bare="hour")):
                units = Fraction(minutes, scale.minutes(((1, period),)))
                shares[row] = [each._replace(units=units) if each.units is None else each for each in shares[row]]


def share_hours(tasks: Sequence[Item], shares: dict[Row, list[Share]]) -> None:
    """Where each one's column holds their hours, those are spread evenly over the task."""
    for task in tasks:
        for row, minutes in zip(task.rows, task.minutes, strict=True):
            if minutes:
                shares[row] = [each._replace(units=each.units and each.units * 60 / minutes) for each in shares[row]]
        task.heads = sum(each.units or 0 for each in shares[task.row])


def spread(task: Item, work: Mapping[Row, Minutes], shares: dict[Row, list[Share]], notes: Notes) -> None:
    """Evenly over the task and its people, unless their units are given."""
    lengths = [task.remaining] if task.remaining and task.state == "started" and has_spent(task) else task.minutes
    rows = [*zip(task.rows, lengths, strict=True), *((row, task.minutes[0]) for row in task.more)]
    for row, minutes in ((row, minutes) for row, minutes in rows if minutes and row in work and shares[row]):
        if all(each.units is None and each.steps is None for each in shares[row]):
            units = Fraction(work[row], minutes * len(shares[row]))
            shares[row] = [each._replace(units=units) for each in shares[row]]
        elif (
            task.heads
            and not any(each.most for each in shares[row])
            and abs(float(task.heads * minutes / work[row]) - 1) > 0.02
        ):
            notes.task("Their work is not their units times their duration, and the units count", task.name)
