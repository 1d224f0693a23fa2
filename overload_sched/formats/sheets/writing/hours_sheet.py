"""The workbook's sheet of hours by person and day, written and read."""

import re
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date
from functools import partial

from overload_sched.errors import InputError, quoted
from overload_sched.formats.shapes import Work
from overload_sched.formats.sheets.cells import number
from overload_sched.formats.sheets.dates import day_of, readings
from overload_sched.formats.sheets.table import Header, Sheet, Table
from overload_sched.plans.answers.count import rounded
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.problem.model.problem import Problem

_MOST_CELLS = 2_000_000
_MOST_DAYS = 2_000


def hours_sheet(outcome: Outcome) -> Sheet:
    """Each person's total stands above their tasks. A plan too large for a column a day has a row a day."""
    work: dict[str, list[tuple[str, Mapping[date, float]]]] = {each.name: [] for each in outcome.problem.resources}
    for row in outcome.tasks:
        for name, own in outcome.hours_by_day(row).items():
            work[name].append((row.activities[0], own))
    lines = []
    for name, tasks in work.items():
        total: Counter[date] = Counter()
        for _, hours in tasks:
            total.update(hours)
        lines += [(name, task, hours) for task, hours in [("All tasks", total), *tasks] if hours]
    days = sorted({day for _, _, hours in lines for day in hours})
    if len(days) > _MOST_DAYS or len(days) * len(lines) > _MOST_CELLS:
        rows = [(name, task, day, rounded(n, 2)) for name, task, hours in lines for day, n in sorted(hours.items())]
        return Sheet("Hours", ["Resource", "Task", "Day", "Hours"], rows)
    table = [[name, task, *(rounded(hours.get(day), 2) for day in days)] for name, task, hours in lines]
    return Sheet("Hours", ["Resource", "Task", *map(str, days)], table)


def work_in(tables: Sequence[Table], problem: Problem) -> dict[str, Work] | None:
    """By task, from the last such sheet. None without one, or where a day's hours do not say which slots have them."""
    own = [each for each in tables if re.fullmatch(r"Hours( \d+)?", each.name) and each.lines]
    own = [each for each in own if list(each.lines[0][1][:2]) == ["Resource", "Task"]]
    if not own or (calendar := problem.calendar) is None or calendar.slot != "day":
        return None
    header = Header(own[-1], 0, list(own[-1].lines[0][1]))
    work: dict[str, dict[str, dict[int, float]]] = defaultdict(lambda: defaultdict(dict))

    def slot_of(text: str, _hours: str) -> int:
        if (day := readings(text).get("ymd")) is None:
            raise InputError(f"it stands under {quoted(text)}, which is not a date such as 2027-03-01")
        if calendar.day_of(calendar.start_of(slot := calendar.first_slot_from(day))) != day_of(day):
            raise InputError(f"nobody works on {day_of(day)}")
        return slot

    for row in header.rows():
        by_day = enumerate(header.headings[2:], 2) if header.headings[2:] != ["Day", "Hours"] else [(3, row.text(2))]
        for column, day in by_day:
            hours = row.measured(column, number)
            if hours and (slot := row.parsed(column, partial(slot_of, day))) is not None:
                work[row.text(1)][row.text(0)][slot] = float(hours) * 60 * problem.parts / calendar.slot_minutes
    header.faults.raise_any()
    return dict(work)
