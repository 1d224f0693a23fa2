"""What a task list holds, as a `Plan`. The plans layer does the rest."""

import json
from collections.abc import Iterator
from datetime import date, datetime
from functools import cache
from typing import Any

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import cost, integer_in, is_set, truth
from overload_sched.formats.sheets.side_tables import companions
from overload_sched.formats.sheets.side_tables.staff import Entry
from overload_sched.formats.sheets.slots import Slots
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.task_list import TaskList
from overload_sched.formats.sheets.tasks.bending import bending_of
from overload_sched.formats.sheets.tasks.links import Link
from overload_sched.formats.sheets.tasks.people import Share, stated_json
from overload_sched.formats.sheets.tasks.rows import Item, Point
from overload_sched.formats.sheets.words import folded, lookup
from overload_sched.plans.model import plan
from overload_sched.plans.model.calendars import WorkCalendar
from overload_sched.problem.model import limits
from overload_sched.problem.model.choice import stated_choice

_CONSTRAINTS = lookup("constraints")
_FOR_EACH_TASK = ("START_NO_EARLIER_THAN", "FINISH_NO_LATER_THAN")  # these need no duration
_RIGID = plan.Bending(has_work=False)
_COSTS = ("late_cost", "move_cost", "change_cost", "skip_cost")
_TERMS = {*_COSTS, "priority", "working_time", "start_times", "effort", "split", "spends"}


class Planner:
    """A task's unique ID is the number of its row."""

    def __init__(self, tasks: TaskList) -> None:
        self.list, self.layout, self.notes, self.options = tasks, tasks.layout, tasks.notes, tasks.options
        self.slots = Slots(tasks)
        self.grid, self.roles = self.slots.grid, tasks.layout.header.columns
        self.uids = {name: uid for uid, name in enumerate(tasks.people.names)}
        self.projects = {name: k for k, name in enumerate(dict.fromkeys(item.project for item in tasks.items))}
        self._assignment = cache(self._assignment_of)
        self._has_terms = bool(self.roles.keys() & _TERMS or self.options.move_cost or self.options.change_cost)
        self._has_limits = bool(self.roles.keys() & {"release", "due", "constraint"})
        self._finishes_are_due = tasks.layout.columns.finishes_are_due
        self.leading: dict[Item, list[Item]] = {}  # by milestone: the work that it follows
        for link in tasks.links:
            for milestone in link.after.tasks() if link.type[0] == "F" else ():
                if milestone.minutes == [0]:
                    self.leading.setdefault(milestone, []).extend(link.before.tasks())

    def made(self) -> plan.Plan:
        listed, layout, dated = self.list, self.layout, self.list.first_day is not None
        names = listed.names()
        tasks = [self._task(item, names[item.row.number]) for item in listed.items]
        rules = list(companions.rules(layout.beside))
        layout.places |= {("rules", k): place for k, (_, place) in enumerate(rules)}
        terms = {
            **layout.terms,
            "rules": [rule for rule, _ in rules],
            "working_times": companions.working_times(layout.beside),
        }
        policies = plan.Policies(
            limits_bind=True,
            links_as_stated=True,
            loads_as_stated=True,
            infers_deadline=False,
            mornings=self.slots.is_refined,
            decimals=not listed.people.in_parts,
        )
        opening = self.grid.calendar.opening(self.grid.calendar.start) if self.options.per == "week" else None
        return plan.Plan(
            tasks,
            list(map(self._link, listed.links)),
            {uid: self._resource(uid, name) for name, uid in self.uids.items()},
            [plan.Project(name, start=opening, progress="progress override") for name in self.projects or [""]],
            self.grid.work,
            policies=policies,
            grid=self.grid.calendar,
            dated=dated,
            terms=terms,
        )

    def _task(self, item: Item, label: str) -> plan.Task:
        row = item.row
        fields: dict[str, Any] = {
            "id": row.text("id"),
            "project": self.projects[item.project],
            "parent": item.parent.row.number if item.parent and item.parent.children else None,
            "active": item.active,
            "place": row.place(),
            "label": label,
        }
        if item.is_task:
            has_work = row in self.list.lengths.work
            if has_work or not self.roles.keys().isdisjoint(("pace", "split")):
                fields["bending"] = bending_of(item, has_work, self.list.scale)
            else:
                fields["bending"] = _RIGID
            fields["not_with"] = tuple(each.row.number for each in self.list.apart.get(item, ()))
            fields |= (
                self._work(item) | self._dates(item) | {"terms": dict(self._terms(item) if self._has_terms else ())}
            )
        else:
            fields["kind"] = "summary"
        if self._has_limits and item.active and item.state != "finished":
            fields["constraints"] = tuple(self._constraints(item))
        if self._finishes_are_due and item.is_task and item.state != "finished" and item.finish is not None:
            fields["due"] = due = self.grid.start_of(self.slots.done(item.finish))
            if self.options.keep_due:
                fields["constraints"] = (*fields.get("constraints", ()), (_FOR_EACH_TASK[1], due))
        return plan.Task(row.number, item.name, **fields)

    def _work(self, item: Item) -> dict[str, Any]:
        shares, choices = self.list.shares, self._choices(item.row) if "choices" in self.roles else []
        more = [share for row in item.more for share in shares[row]]
        if item.state == "open" and (crews := self.list.crews.get(item)):
            sizes = tuple(
                plan.Mode(
                    self.slots.minutes(minutes, item.name),
                    (*map(self._assignment, [*own, *more]), *choices),
                    f"crew of {size}",
                    size,
                )
                for size, minutes, own in crews
            )
            return {"minutes": sizes[0].minutes, "assignments": sizes[0].assignments, "modes": sizes}
        modes = tuple(
            plan.Mode(
                self.slots.minutes(minutes, item.name) if item.state == "open" else round(minutes),
                (*map(self._assignment, [*shares[row], *more]), *choices),
                row.text("mode"),
                terms={"spends": row.parsed("spends", stated_json)} if row.text("spends") else {},
            )
            for row, minutes in zip(item.rows, item.minutes, strict=True)
        )
        work = {"minutes": min(mode.minutes for mode in modes), "assignments": modes[0].assignments}
        return work | {"modes": modes} if item.row.text("mode") and item.state == "open" else work

    def _assignment_of(self, share: Share) -> plan.Assignment:
        uids = tuple(map(self.uids.__getitem__, share.names))
        units = 1.0 if share.units is None else float(share.units)
        return plan.Assignment(
            uids[0],
            units,
            among=uids if len(uids) > 1 else (),
            count=share.wanted,
            steps=share.steps and json.loads(share.steps),
        )

    def _choices(self, row: Row) -> list[plan.Assignment]:
        """Those of a column that has them as the instance file does."""

        def parse(text: str) -> list[plan.Assignment]:
            stated = stated_json(text)
            choices = list(map(stated_choice, stated if isinstance(stated, list) else [stated]))
            for name in (name for choice in choices for name in choice.among if name not in self.uids):
                raise InputError(f"there is no resource {quoted(name)}")
            among = [tuple(map(self.uids.__getitem__, choice.among)) for choice in choices]
            return [
                plan.Assignment(uids[0], float(each.units), among=uids, count=each.count)
                for each, uids in zip(choices, among, strict=True)
            ]

        return row.parsed("choices", parse) or []

    def _dates(self, item: Item) -> dict[str, Any]:
        row, times = item.row, self.list.times
        if item.state != "open" and item.start is not None:
            start: Any = self.grid.start_of(self._slot(item.start, row, "start", within=False) or 0)
            if item.state == "started":
                return {"start": start, "started": True, "remaining": round(item.remaining or 0)}
            finish = self.grid.work.advance(start, round(item.minutes[0]))
            if isinstance(item.finish, date):
                finish = self.grid.moment(self.slots.done(item.finish), closing=True)
                start = (
                    min(start, self.grid.start_of(self.slots.done(item.finish) - 1))
                    if item.minutes[0]
                    else min(start, finish)
                )
            return {"start": start, "finish": finish, "started": True, "finished": True}
        start = self._start(item, item.start, "start")
        role = "pinned_start" if is_set(row.text("pinned_start")) else "actual_start"
        pin = self._start(item, times.point(row, role), role)
        if "pinned" in self.roles and any(each.row.parsed("pinned", truth) for each in item.lineage()):
            pin = pin or start
            if pin is None and not row.faulty:
                row.fault(f"{quoted(item.name)} is pinned, but has no start", "pinned")
        return {"start": start, "pin": pin}

    def _start(self, item: Item, point: Point | None, role: str) -> datetime | None:
        """A milestone on a plain date stands at that day's end if the work that it follows runs into that day."""
        if point is None or (slot := self._slot(point, item.row, role)) is None:
            return None
        if isinstance(point, date) and item.minutes == [0]:
            late = any(self._planned_end(each) > slot for each in self.leading.get(item, ()))
            if late and self.slots.done(point) > slot:
                return self.grid.moment(self.slots.done(point), closing=True)
        elif isinstance(point, date) and not self.slots.begins_at(point):
            self.notes.task("They start when no working slot begins, and count from the next that does", item.name)
        return self.grid.start_of(slot)

    def _planned_end(self, item: Item) -> int:
        slots = -(-item.minutes[0] // self.grid.minutes) if len(item.rows) == 1 else 0
        return (0 if item.start is None else self.slots.first(item.start)) + int(slots)

    def _slot(
        self, point: Point | None, row: Row, role: str, *, closes: bool = False, within: bool = True
    ) -> int | None:
        if isinstance(point, date) and self.list.first_day is None:
            row.fault(
                f"{quoted(row.text(role))} is a date, and the plan's first day is not known. Pass --start-date", role
            )
            return None
        slot = None if point is None else self.slots.done(point) if closes else self.slots.first(point)
        if slot is not None and slot < 0 and within:
            row.fault(
                f"{quoted(row.text(role) or point)} lies before the plan's first day. Pass an earlier --start-date",
                role,
            )
            return None
        return slot

    def _constraints(self, item: Item) -> Iterator[tuple[str, datetime]]:
        row = item.row
        stated = [("release", _FOR_EACH_TASK[0]), ("due", _FOR_EACH_TASK[1])]
        if is_set(text := row.text("constraint")) and (kind := _CONSTRAINTS.get(folded(text))) != "NONE":
            if kind is None:
                cure = 'To skip the column, pass --column "HEADING=ignore"'
                row.fault(f'{quoted(text)} is not a constraint such as "Start No Earlier Than". {cure}', "constraint")
            elif not is_set(row.text("constraint_date")):
                row.fault('the constraint needs a "Constraint Date"', "constraint")
            elif kind not in _FOR_EACH_TASK and (item.children or row.text("mode") or item in self.list.crews):
                row.fault("this constraint cannot hold for a summary, or a task with modes", "constraint")
            else:
                stated.append(("constraint_date", kind))
        for role, kind in stated:
            if role in self.roles:
                within = role == "due" and self.options.today is None
                slot = self._slot(self.list.times.point(row, role), row, role, closes="FINISH" in kind, within=within)
                if slot is not None:
                    yield kind, self.grid.start_of(slot)

    def _terms(self, item: Item) -> Iterator[tuple[str, Any]]:
        row = item.row
        for role in _COSTS:
            usual = (
                getattr(self.options, role) if role in ("move_cost", "change_cost") and item.start is not None else None
            )
            if (figure := row.measured(role, cost)) is not None or (figure := usual):
                yield role, figure
        if priority := integer_in(row, "priority", -limits.MAGNITUDE):
            yield "priority", priority
        yield from ((role, row.text(role)) for role in ("working_time", "start_times") if row.text(role))
        for role in ("effort", "split", "spends"):  # as the instance file has them
            if row.text(role)[:1] == "{" and not (role == "spends" and row.text("mode")):
                yield role, row.parsed(role, stated_json)

    def _link(self, link: Link) -> plan.Link:
        minutes = self.slots.minutes(link.minutes, link.after.name)
        return plan.Link(
            link.before.row.number, link.after.row.number, link.type, minutes, None, link.place, link.terms
        )

    def _resource(self, uid: int, name: str) -> plan.Resource:
        """Someone who is named in a cell is one, unless something says otherwise."""
        entry, calendar = self.layout.staff.entries.get(name, Entry()), None
        usual = {"ideal": 1} if name in self.list.people.named else {}
        usual |= {field: figure for field, figure in (("weight", 1), ("min", 0)) if field in entry.runs} | entry.usual
        figures = {
            field: plan.Figure(float(figure), tuple(self._run(*run, entry) for run in entry.runs.get(field, ())))
            for field, figure in usual.items()
        }
        if (entry.away or entry.weekdays) and self.list.first_day is None:
            self.notes.inexact.resource(
                "Their days off do not count, as the list has no dates (see --start-date)", name
            )
        elif entry.away or entry.weekdays:
            work = self.grid.work
            week = tuple(hours if k in (entry.weekdays or range(7)) else () for k, hours in enumerate(work.week))
            calendar = WorkCalendar(week if any(week) else work.week, work.exceptions | dict.fromkeys(entry.away, ()))
        terms = {"penalty": self.options.penalty} if self.options.penalty else {}
        return plan.Resource(
            uid,
            name,
            calendar=calendar,
            figures=figures,
            terms=terms | entry.terms,
            place=entry.place,
            label=name,
            rate=entry.rate,
        )

    def _run(self, first: Point, last: Point, figure: Any, entry: Entry) -> plan.Availability:
        if self.list.first_day is None and (isinstance(first, date) or isinstance(last, date)):
            raise InputError(
                f"{first} is a date, and the plan's first day is not known. Pass --start-date", entry.place
            )
        end = self.slots.first(last + 1) if isinstance(last, int) else self.slots.done(last)
        return plan.Availability(self.grid.start_of(self.slots.first(first)), self.grid.start_of(end), float(figure))
