"""The workbook's sheet of hours by person and day."""

from collections import Counter
from collections.abc import Mapping
from datetime import date

from overload_sched.formats.sheets.table import Sheet
from overload_sched.plans.answers.count import rounded
from overload_sched.plans.answers.outcome import Outcome

_MOST_CELLS = 2_000_000
_MOST_DAYS = 2_000


def hours_sheet(outcome: Outcome) -> Sheet:
    """Each person's total stands above their tasks. A plan too large for a column a day has a row a day."""
    work: dict[str, list[tuple[str, Mapping[date, float]]]] = {each.name: [] for each in outcome.problem.resources}
    for row in outcome.tasks:
        for name, own in outcome.hours_by_day(row).items():
            work[name].append((row.name, own))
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
