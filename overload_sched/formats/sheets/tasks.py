"""A task list as activities and links."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date, datetime
from functools import cache

from overload_sched.errors import InputError, plural, quoted
from overload_sched.formats.draft import Draft
from overload_sched.formats.options import ReadOptions
from overload_sched.formats.sheets.cells import Scale, length, truth
from overload_sched.formats.sheets.columns import Columns, few
from overload_sched.formats.sheets.demand import Demands
from overload_sched.formats.sheets.links import Link, read_links
from overload_sched.formats.sheets.outline import Directory, Task, nest, tasks_of
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.timeline import Timeline
from overload_sched.formats.sheets.times import OPENING_ROLES, TIME_ROLES, read_times, settle_milestones
from overload_sched.problem.calendar import Calendar

_BY_MODE = ("name", "id", "mode", "duration", "resources", "units", "finish")


class TaskList:
    """Fills the draft's activities and calendar. The links are left in `links`, as another sheet may add more."""

    def __init__(self, columns: Columns, declared: Sequence[str], options: ReadOptions, draft: Draft) -> None:
        self._draft = draft
        tasks = tasks_of(columns)
        self.directory = Directory(tasks)
        nest(tasks, columns, self.directory)
        leaves = [task for task in tasks if not task.children and task.active]
        if inactive := [quoted(task.name) for task in tasks if not task.active]:
            draft.notes.append(f"Inactive tasks are left out, with their links: {few(inactive)}.")
        self.scale = self._scale(columns, leaves, options)
        self._timeline = Timeline(columns.rows, TIME_ROLES, options, draft.notes)
        self.calendar = self._timeline.calendar = self._calendar(options)
        self.demands = Demands(columns, declared)
        for task in leaves:
            self._read_ways(task)
            read_times(task, self._timeline)
        self.links: list[Link] = read_links(tasks, self.directory, self.scale)
        settle_milestones(leaves, self.links, self._timeline)
        self._tell_apart(leaves)
        self._note_summaries([task for task in tasks if task.children], columns)
        self._note_days_off(leaves)
        draft.notes += self.demands.notes()
        draft.data["activities"] = [{"name": task.name, **task.fields} for task in leaves]
        draft.places |= {("activities", index): task.row.place() for index, task in enumerate(leaves)}

    def _scale(self, columns: Columns, leaves: Sequence[Task], options: ReadOptions) -> Scale:
        bare, separator = columns.header.units.get("duration", "slot"), columns.header.table.separator
        lengths = [row.parsed("duration", lambda text: length(text, separator)) for task in leaves for row in task.rows]
        units = {unit or bare for amount, unit in filter(None, lengths) if amount}
        slot = options.slot or ("hour" if units and units <= {"hour", "minute"} else "day")
        calendar = Calendar(**{"start": date(2000, 1, 1), **replace(options, slot=slot).calendar_fields()})
        if units - {"slot"} and not options.slot:
            week = f"{plural(len(set(calendar.days)), 'day')} of {calendar.hours_per_day:g} hours"
            self._draft.notes.append(f"A slot is a working {slot}, and a week is {week}. See --slot and --work-days.")
        return Scale(calendar, bare, separator, rounds=options.slot is not None)

    def _calendar(self, options: ReadOptions) -> Calendar | None:
        start = options.start_date
        if start is None:
            moments = (self._timeline.moment(row, role) for row, role in self._timeline.dated if role in OPENING_ROLES)
            start = min((date(each.year, each.month, each.day) for each in moments if each), default=None)
            if start is None:
                return None
            self._draft.notes.append(f"The plan begins on {start}, its earliest start. Change that with --start-date.")
        assert isinstance(start, date)
        calendar = self._draft.data["calendar"] = replace(self.scale.calendar, start=start)
        return calendar

    def _read_ways(self, task: Task) -> None:
        ways = [{"duration": self._duration(task, row), "demand": self.demands.of(row)} for row in task.rows]
        task.fields |= {"modes": ways} if task.row.text("mode") else ways[0]
        for row in task.rows[1:]:
            for role in row.header.columns:
                if role not in _BY_MODE and row.text(role) not in ("", task.row.text(role)):
                    cause = f"the modes of {quoted(task.name)} share this field: give it in row {task.row.number} alone"
                    raise InputError(cause, row.place(role))

    def _duration(self, task: Task, row: Row) -> int:
        if (duration := row.parsed("duration", self.scale.slots)) is not None:
            return duration
        if row.parsed("milestone", truth):
            return 0
        start, finish = self._timeline.slot(row, "start"), self._timeline.slot(row, "finish", closing=True)
        if start is None or finish is None:
            cause = f"{quoted(task.name)} has no duration. Give it one (0 for a milestone), or delete the row"
            raise InputError(cause, row.place("duration"))
        if finish < start:
            raise InputError(f"{quoted(task.name)} finishes before it starts", row.place("finish"))
        return finish - start

    def _tell_apart(self, leaves: Sequence[Task]) -> None:
        """Planning tools let tasks share a name, as they have IDs or stand under different summaries."""
        counts = Counter(task.name for task in leaves)
        first_rows: dict[str, int] = {}
        renamed = []
        for task in leaves:
            if counts[task.name] > 1 and (mark := task.row.text("id") or (task.parent and task.parent.name)):
                task.name += f" ({mark})"
                renamed.append(quoted(task.name))
            if (first := first_rows.setdefault(task.name, task.row.number)) != task.row.number:
                cause = (
                    f'duplicate name: row {first} is called {quoted(task.name)} too. Rename one, or add an "ID" column'
                )
                raise InputError(cause, task.row.place())
        if renamed:
            self._draft.notes.append(f"Tasks that share a name are told apart as {few(renamed)}.")

    def _note_summaries(self, summaries: Sequence[Task], columns: Columns) -> None:
        if not summaries:
            return
        names = few([quoted(task.name) for task in summaries])
        self._draft.notes.append(f"Summary rows use nothing, and pass their links and limits to their tasks: {names}.")
        own: list[str | int] = ["pinned_start", "late_cost", "move_cost", *columns.of_demand]
        cells = [task.row.place(each) for task in summaries for each in own if Timeline.is_set(task.row, each)]
        if cells:
            self._draft.notes.append(f"Ignored in summary rows: {few(cells)}.")

    def _note_days_off(self, leaves: Sequence[Task]) -> None:
        if self.calendar is None:
            return
        start_of, moved = cache(self.calendar.start_of), []
        for task in leaves:
            for role, name in (("start", "planned"), ("pinned_start", "start")):
                moment = self._timeline.moment(task.row, role) if task.fields.get("duration") != 0 else None
                if moment and not self._begins(moment, start_of(task.fields[name])):
                    moved.append(quoted(task.name))
        if moved:
            self._draft.notes.append(
                f"These start when no working slot begins, and count from the next that does: {few(moved)}."
            )

    def _begins(self, moment: date, slot_start: datetime) -> bool:
        timed = self.scale.calendar.slot == "hour" and isinstance(moment, datetime)
        return moment == slot_start if timed else moment.toordinal() == slot_start.toordinal()
