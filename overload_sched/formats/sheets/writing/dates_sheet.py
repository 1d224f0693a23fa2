"""The workbook's sheet of tasks and their dates, and the starts that a planner has changed on it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date, datetime

from overload_sched.errors import InputError, quoted
from overload_sched.formats.edited import Entry, Trust
from overload_sched.formats.sheets.cells import is_number, number
from overload_sched.formats.sheets.columns.headings import find_header
from overload_sched.formats.sheets.table import Faults, Row, Sheet, Table, few, sheet_of, tidy
from overload_sched.formats.sheets.tasks.times import Times
from overload_sched.formats.sheets.words import Vocabulary
from overload_sched.plans.answers import rows as plan_rows
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.question import Question
from overload_sched.plans.steering import Tasks
from overload_sched.problem.result import Result

_HEADINGS = Vocabulary(
    {
        "id": ["id"],
        "name": ["task"],
        "start": ["start"],
        "finish": ["finish"],
        "who": ["resources"],
        "moved": ["working days moved"],
    }
)


def dates_sheet(name: str, outcome: Outcome, rows: Sequence[plan_rows.Row]) -> Sheet:
    problem = outcome.problem

    def shown(moment: datetime | None) -> date | None:
        return problem.calendar.shown(moment) if moment and problem.calendar else moment

    records = [
        {
            "ID": row.id if problem.origin and problem.origin.ids else None,
            "Task": row.name,
            "Start": shown(row.start),
            "Finish": shown(row.finish),
            "Resources": "; ".join(row.resources) or None,
            "Start before": shown(row.was and row.was.start),
            "Finish before": shown(row.was and row.was.finish),
            "Working days moved": round(row.moved, 2) if row.was else None,
            "Crew": row.crew,
            "Pieces": "; ".join(f"{shown(each.start)} to {shown(each.finish)}" for each in row.pieces) or None,
        }
        | dict(zip(("Float before", "Float after"), outcome.float_days(row), strict=True))
        for row in rows
    ]
    return sheet_of(name, list(records[0]) if records else ["Task"], records, ["Task"])


class Edited:
    """Sets the sheet against the schedule as it was `written`, which the sheet Schedule also has, perhaps edited."""

    def __init__(self, table: Table, written: Result, options: Question, trust: Trust) -> None:
        header = find_header(table, _HEADINGS, lambda roles, _: {"name", "start"} <= set(roles), Faults())
        if header is None:
            raise InputError(
                'needs the columns "Task" and "Start", as they were written', f"sheet {quoted(table.name)}"
            )
        self._header, self._written, self._trust, self._tasks = header, written, trust, Tasks(written.problem)
        self._rows = [row for row in header.rows() if any(map(row.text, header.columns))]
        self._doubts: list[str] = []
        self._times = Times(header, self._rows, ("start", "finish"), options, Notes())

    def merged(self, entries: dict[str, Entry], edited: set[str], notes: list[str]) -> None:
        """Changes the `entries`, of which some are `edited` already."""
        taken = []
        for row, task in self._paired():
            if (start := self._new_start(row, task)) is None:
                continue
            slots = {
                name: self._tasks.start(self._tasks.activities[name], start, row.place("start"))
                for name in task.activities
            }
            first = entries.get(task.activities[0])
            is_same = first is not None and first.start == slots[first.name]
            if not is_same and self._trust is None and (edited.intersection(slots) or self._is_steady(row, task)):
                cure = "Make them agree, or pass --trust dates for this sheet or --trust slots for the other"
                row.fault(f"{quoted(task.name)} has another start on the sheet Schedule. {cure}", "start")
            elif self._trust != "slots":
                for name, slot in slots.items():
                    entries[name] = replace(entries[name], start=slot, start_date=None, end=None, finish_date=None)
                taken.append(task.name)
        self._header.faults.raise_any()
        if self._doubts:
            notes.append(
                f"The people of {few(list(map(quoted, self._doubts)))} are those of the sheet Schedule, not of Dates."
            )
        for name in taken:
            notes.append(f"The start of {quoted(name)} was edited on the sheet Dates, so that counts.")

    def _paired(self) -> Iterator[tuple[Row, plan_rows.Row]]:
        has_ids, tasks = "id" in self._header.columns, dict[tuple[str, str], list[plan_rows.Row]]()
        for task in Outcome.of(self._written).tasks:
            tasks.setdefault((tidy(task.id) * has_ids, tidy(task.name)), []).append(task)
        for row in self._rows:
            if alike := tasks.get((tidy(row.text("id")), tidy(row.text("name")))):
                start = self._times.point(row, "start")
                alike.sort(key=lambda each: not self._is_at(start, each.start))
                yield row, alike.pop(0)
            else:
                row.fault(
                    f"{quoted(row.text('name'))} is not in the plan, or is listed twice. Add tasks to the plan itself",
                    "name",
                )

    def _is_at(self, point: object, moment: datetime) -> bool:
        calendar = self._written.problem.calendar
        return calendar is not None and point in (
            moment,
            calendar.shown(moment),
            *[moment.date()] * (not moment.hour + moment.minute),
        )

    def _new_start(self, row: Row, task: plan_rows.Row) -> date | None:
        """Any other edit is refused."""
        start, finish = (self._times.point(row, role) for role in ("start", "finish"))
        has_choices = any(
            each.choices or each.modes or each.effort
            for each in map(self._tasks.activities.__getitem__, task.activities)
        )
        if "who" in self._header.columns and tidy(row.text("who")) != tidy("; ".join(task.resources)):
            if has_choices:  # the other sheet may have been edited
                self._doubts.append(task.name)
            else:
                row.fault("who does a task is not taken from here. Change it in the plan", "who")
        if self._is_at(start, task.start):
            if (
                finish is not None
                and not self._is_at(finish, task.finish)
                and not self._written.modes.keys() & {*task.activities}
            ):
                row.fault(
                    f"the finish of {quoted(task.name)} follows from its start. Change that, or its length in the plan",
                    "finish",
                )
            return None
        plan = self._tasks.plan
        if not isinstance(start, date):
            row.fault("must be a date", "start")
        elif not task.activities or (plan and plan.first_free(task.activities[0]) is None):
            row.fault(
                f"{quoted(task.name)} is finished, under way or set by other work, so it cannot be moved", "start"
            )
        else:
            return start
        return None

    def _is_steady(self, row: Row, task: plan_rows.Row) -> bool:
        """Whether all of the row agrees with its start, so that it may be the other sheet that was rewritten."""
        if is_number(text := row.text("moved")):
            return abs(float(number(text, ".")) - task.moved) > 0.01
        return not self._is_at(self._times.point(row, "finish"), task.finish)
