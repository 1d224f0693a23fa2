"""A task list with the tables beside it, read cell by cell. Nothing is in slots yet."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from math import ceil
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import is_set
from overload_sched.formats.sheets.columns import account
from overload_sched.formats.sheets.columns.finding import find_tasks
from overload_sched.formats.sheets.columns.roles import Columns
from overload_sched.formats.sheets.columns.values import DATED
from overload_sched.formats.sheets.dates import plain
from overload_sched.formats.sheets.side_tables import companions
from overload_sched.formats.sheets.side_tables.settings import is_settings, read_settings
from overload_sched.formats.sheets.side_tables.staff import Staff
from overload_sched.formats.sheets.table import Faults, Row, Table, few, too_long
from overload_sched.formats.sheets.tasks.bending import crews_of
from overload_sched.formats.sheets.tasks.directory import Directory
from overload_sched.formats.sheets.tasks.lengths import Lengths
from overload_sched.formats.sheets.tasks.links import Links
from overload_sched.formats.sheets.tasks.outline import nest
from overload_sched.formats.sheets.tasks.people import People, Share
from overload_sched.formats.sheets.tasks.progress import read_states, settle_remaining
from overload_sched.formats.sheets.tasks.rows import Item, Sorting, body_of
from overload_sched.formats.sheets.tasks.scale import week_of
from overload_sched.formats.sheets.tasks.times import Times
from overload_sched.formats.sheets.tasks.work import has_spent, pace, share_hours, spread
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.question import Question
from overload_sched.problem.model import limits

_BY_MODE = (
    "name",
    "id",
    "mode",
    "spends",
    "duration",
    "resources",
    "units",
    "finish",
    "work",
    "daily_work",
    "weekly_work",
)
_OPENING = ("start", "pinned_start", "actual_start", "release")


class Layout:
    """Where the tasks are, and what each column holds. `options` are the user's, filled in from the settings."""

    def __init__(self, tables: Sequence[Table], given: Question) -> None:
        self.faults, self.notes = Faults(), Notes()
        self.header, others = find_tasks(tables, given, self.faults, self.notes)
        self.beside = companions.Companions(others, self.faults, self.notes)
        settings = next(filter(is_settings, self.beside.named("settings")), Table([]))
        self.beside.left = [table for table in self.beside.left if table is not settings]
        self.settings = settings
        self.options, self.terms, self.places = read_settings(settings, given)
        self.staff = Staff(self.beside)
        figures: list[Mapping[Any, Any]] = [given.ideal or {}, given.maximum or {}]
        self.declared = [
            *self.staff.declared,
            *(str(name) for each in figures for name in each if name),
            *(given.resources or ()),
        ]
        rows = body_of(self.header, self.notes)
        self.columns = Columns(self.header, rows, given.columns or {}, self.declared, figures[0].get(None))
        self.columns.is_exported |= ("format",) in self.places


class TaskList:
    """`first_day` is None if the list has no dates. `periods` are those of an earlier reading of it."""

    def __init__(self, layout: Layout, periods: tuple[str | None, int] | None = None) -> None:
        self.layout, self.options, self.notes = layout, layout.options, layout.notes
        header, columns, notes = layout.header, layout.columns, layout.notes
        _ensure_enough(columns, self.options)
        _take_due_for_plan(columns, self.options, notes)
        self.items = items = Sorting(columns, notes).items
        self.times = Times(header, [item.row for item in items], DATED, self.options, notes)
        if periods:
            self.times.periods.unit, self.times.periods.origin = periods
        for item in items:
            item.start = self.times.point(item.row, "start")
            if item.start is not None and item.row.text("finish").startswith("=") and item.row.text("duration"):
                notes.task("Their finish is a formula with no saved value, so the duration gives it", item.name)
            else:
                item.finish = self.times.point(item.row, "finish")
        read_states(items, columns, self.times, self.options, notes)
        self.directory = Directory(items)
        nest(items, columns, self.directory, notes)
        if len(items) > limits.ACTIVITIES and (beyond := self.tasks[limits.ACTIVITIES :]):
            raise too_long(beyond[0].row.place())
        dated = self._first_day() is not None or any(isinstance(item.finish, date) for item in items)
        self._leave_out_undated_history(dated)
        self._read_people()
        self._read_staff(dated)
        self.lengths = Lengths(self.tasks, columns, self.times, self.options, notes, dated=dated)
        self.scale = self.lengths.scale
        if columns.in_hours:
            share_hours(self.tasks, self.shares)
            notes.say("The columns of numbers hold each one's hours of work.")
        pace(self.shares, columns, self.scale)
        for task in (each for each in self.tasks if self.lengths.work and not has_spent(each)):
            spread(task, self.lengths.work, self.shares, notes)
        self.crews = crews_of(self.tasks, self.shares, self.lengths.work, self.scale)
        settle_remaining(self.tasks, self.scale, self.options, notes, dated=dated)
        for task in filter(has_spent, self.tasks if self.lengths.work else ()):
            spread(task, self.lengths.work, self.shares, notes)
        self.link_cells = Links(items, self.directory, self.scale, notes)
        self.links = self.link_cells.read()
        self.links += companions.links(layout.beside, self.directory, self.scale)
        self.apart = self.link_cells.apart(items)
        self._start_within_days()
        self.first_day = self._first_day()
        self._note_rows()

    @property
    def tasks(self) -> list[Item]:
        return [item for item in self.items if item.is_task]

    def names(self) -> dict[int, str]:
        """Tasks may share a name if they have IDs, stand under different summaries or differ in their rows."""
        tasks = self.tasks
        names = {item.row.number: item.name for item in self.items}

        def marks(task: Item) -> tuple[str, ...]:
            own = task.row.text("id") or (task.parent.name if task.parent else task.section)
            told = task.start is not None or task.row.text("resources")
            return (
                own or task.project,
                "/".join(filter(None, [task.project, own])),
                f"row {task.row.number}" if told else "",
            )

        for attempt in range(4):
            counts = Counter(names[task.row.number] for task in tasks)
            firsts: dict[str, int] = {}
            for task in (task for task in tasks if counts[names[task.row.number]] > 1):
                name, number = names[task.row.number], task.row.number
                if attempt < 3 and (mark := marks(task)[attempt]):
                    names[number] = f"{task.name} ({mark})"
                elif attempt == 3 and firsts.setdefault(name, number) != number:
                    cause = f"duplicate name: row {firsts[name]} is called {quoted(name)} too"
                    task.row.fault(f'{cause}. Rename one, or add an "ID" column')
        return names

    def _first_day(self) -> date | None:
        if isinstance(self.options.start_date, date):
            return self.options.start_date
        roles = [role for role in _OPENING[1:] if role in self.layout.header.columns]
        points = {
            point
            for item in self.items
            for point in (item.start, *(self.times.point(item.row, each) for each in roles))
        }
        day_of, today = week_of(self.options).day_of, self.options.today
        days = (day_of(each) for each in points if isinstance(each, date))
        return min(days, default=day_of(plain(today)) if isinstance(today, datetime) else None)

    def _leave_out_undated_history(self, dated: bool) -> None:
        for task in self.tasks:
            if task.state == "finished" and not (dated and (task.start is not None or task.finish is not None)):
                task.active = False

    def _read_people(self) -> None:
        layout = self.layout
        self.people = people = People(layout.columns, layout.staff.listed, layout.declared, self.notes)
        naming = (*layout.header.every("resources"), *layout.header.every("skill"))
        layout.staff.introduce(
            people, layout.header.headings, {t for k in naming for t in layout.columns.all[k].distinct}
        )
        if people.described:
            people.described += [*layout.declared, *layout.columns.demands]
        self.shares: dict[Row, list[Share]] = {
            row: people.of(row) for task in self.tasks for row in (*task.rows, *task.more)
        }
        for task, share in companions.assignments(layout.beside, self.directory, people):
            own = self.shares[task.row]
            place = next((k for k, each in enumerate(own) if each.names == share.names), len(own))
            own[place : place + 1] = [share]  # MS Project exports both
        self.shares = {row: people.settled(shares) for row, shares in self.shares.items()}
        people.note_lookalikes()
        for task in self.tasks:
            named = (each for each in self.shares[task.row] if each.names[0] in people.named)
            task.heads = sum(each.wanted * (1 if each.units is None else each.units) for each in named)
            for row in task.rows[1:]:
                for role in row.header.columns:
                    if role not in _BY_MODE and row.text(role) not in ("", task.row.text(role)):
                        row.fault(
                            f"the modes of {quoted(task.name)} share this: give it in row {task.row.number} alone",
                            role,
                        )

    def _read_staff(self, dated: bool) -> None:
        staff, dates = self.layout.staff, self.times.dates
        staff.read(self.people, self.options, dates.order if dates.is_settled else "")
        if staff.holidays and dated:
            self.options = replace(self.options, holidays=sorted({*(self.options.holidays or ()), *staff.holidays}))
            self.notes.say(f"Nobody works on {few(list(map(str, sorted(staff.holidays))))}, as the workbook says.")

    def _start_within_days(self) -> None:
        """Where tasks take parts of a day, one that is dated by its day alone starts when its links let it."""
        scale = self.scale
        if self.options.slot or scale.week.slot != "day" or not any(task.minutes[0] % scale.day for task in self.tasks):
            return
        links = [link for link in self.links if link.type == "FS" and link.before.is_task and link.after.is_task]
        by_day = {link.after: link.after.start for link in links if type(link.after.start) is date}
        for link in sorted(links, key=lambda link: link.after.row.number):
            before, after = link.before, link.after
            if (
                after in by_day
                and after.state == "open"
                and isinstance(before.start, date)
                and isinstance(after.start, date)
            ):
                reach = scale.clock(scale.opening(before.start)) + ceil(before.minutes[0] + link.minutes)
                if (
                    scale.clock(scale.opening(after.start))
                    < reach
                    < scale.clock(scale.closing(scale.day_of(after.start)))
                ):
                    after.start = scale.calendar.moment(reach, closing=False)

    def _note_rows(self) -> None:
        columns, notes = self.layout.columns, self.notes
        own = [
            *columns.of_load,
            *(k for role in ("pinned_start", "late_cost", "move_cost") for k in columns.header.every(role)),
        ]
        for item in self.items:
            if item.is_heading:
                notes.say_of("Taken for headings, as they have a name alone", "row", quoted(item.name))
            elif item.children and item.active:
                notes.say_of(
                    "Summary rows use nothing, and pass their links and limits to their tasks", "row", quoted(item.name)
                )
                for column in (column for column in own if is_set(item.row.text(column))):
                    notes.say_of("Ignored in summary rows", "cell", item.row.place(column))
            elif item.more:
                notes.task("One task each, with a row for each of its people", item.name)
            elif item.is_task and columns["resources"] and not self.shares[item.row] and any(item.minutes):
                notes.task("Nobody is named, so they load nobody", item.name)
        placed = not (columns["level"] or columns["parent"] or columns["wbs"] or columns["summary"])
        for item in (each for link in self.links for each in (link.before, link.after) if each.is_heading and placed):
            notes.inexact.say_of(
                "Linked, and taken for the rows under them, as they have no duration", "row", quoted(item.name)
            )
        for heading in columns.doubted:
            cause = "Taken for no load, as no capacity suits their numbers (--ideal NAME=N gives one)"
            notes.inexact.say_of(cause, "column", quoted(heading))
        if unit := self.times.periods.unit:
            period = "period" if unit == "slot" else unit
            notes.say(f"Starts and finishes count {period}s, and a task includes the {period} of its finish.")
        for sentence in account.doubts(columns):
            notes.inexact.say(sentence)


def _take_due_for_plan(columns: Columns, options: Question, notes: Notes) -> None:
    """Where nothing says when the work can begin, due dates are the only plan that a list has."""
    due, begins = columns["due"], any(columns[role] for role in (*_OPENING, "finish", "dates"))
    begins = begins or bool(options.start_date or options.today or isinstance(options.horizon, int))
    if due and due.is_dated and not (due.is_counted or begins):
        columns.recast("due", "finish")
        notes.inexact.say(
            "The list has no starts, so each task is taken to end on its due date. "
            "Pass --start-date for the day when work can begin, and the due dates are limits."
        )


def _ensure_enough(columns: Columns, options: Question) -> None:
    """Says which one thing to add."""
    header, roles = columns.header, set(columns.header.columns)
    shown = ", ".join(quoted(heading) for heading in header.headings[:12] if heading)
    if not columns.rows:
        if options.horizon is None or not columns.is_exported:
            raise InputError("the list has no tasks: there is nothing below its headings", header.place)
    elif not (roles & {"duration", "work", "dates", "finish"}):
        also = ', or a "Finish"' * ("start" in roles)
        cure = f'Add a column "Duration"{also}'
        raise InputError(
            f'no column holds the duration among {shown}. {cure}, or name it with --column "HEADING=duration"',
            header.place,
        )
    elif not roles & {"name", "id"}:
        raise InputError(
            'no column holds the names. Head it "Task", or name it with --column "HEADING=name"', header.place
        )
