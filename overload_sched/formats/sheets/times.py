"""When a task may run, when it is planned and whether it is pinned, from its row and its summaries' rows."""

from collections.abc import Sequence

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import folded, integer_in, truth
from overload_sched.formats.sheets.links import Link
from overload_sched.formats.sheets.outline import Task
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.timeline import Timeline

OPENING_ROLES = ("start", "pinned_start", "release")
TIME_ROLES = (*OPENING_ROLES, "due", "finish", "constraint_date")

# MS Project's constraints: whether the date is a finish, and whether it is a least and a most.
_CONSTRAINTS = {
    "startnoearlierthan": (False, True, False),
    "startnolaterthan": (False, False, True),
    "muststarton": (False, True, True),
    "finishnoearlierthan": (True, True, False),
    "finishnolaterthan": (True, False, True),
    "mustfinishon": (True, True, True),
}
_UNCONSTRAINED = ("", "assoonaspossible", "aslateaspossible", "asap", "alap", "na", "none")


def read_times(task: Task, timeline: Timeline) -> None:
    row, fields = task.row, task.fields
    for each in (task, *task.ancestors()):
        if (release := timeline.slot(each.row, "release")) is not None:
            fields["release"] = max(release, fields.get("release", 0))
        if (due := _within_plan(timeline, each.row, "due", closing=True)) is not None:
            fields["due"] = min(due, fields.get("due", due))
    for role, name in (("start", "planned"), ("pinned_start", "start")):
        if (slot := _within_plan(timeline, row, role)) is not None:
            fields[name] = slot
    if any(each.row.parsed("pinned", truth) for each in (task, *task.ancestors())):
        if "planned" not in fields and "start" not in fields:
            raise InputError(f"{quoted(task.name)} is pinned, but has no start", row.place("pinned"))
        fields.setdefault("start", fields.get("planned"))
    for each in (task, *task.ancestors()):
        _constrain(task, each.row, timeline)
    for name in ("late_cost", "move_cost"):
        if (cost := integer_in(row, name)) is not None:
            fields[name] = cost


def _within_plan(timeline: Timeline, row: Row, role: str, *, closing: bool = False) -> int | None:
    slot = timeline.slot(row, role, closing=closing)
    if slot is not None and slot < 0:
        cause = f"{quoted(row.text(role))} lies before the plan's first day. Pass an earlier --start-date"
        raise InputError(cause, row.place(role))
    return slot


def _constrain(task: Task, row: Row, timeline: Timeline) -> None:
    if (kind := folded(row.text("constraint"))) in _UNCONSTRAINED:
        return
    if kind not in _CONSTRAINTS:
        cause = f'{quoted(row.text("constraint"))} is not a constraint such as "Start No Earlier Than"'
        raise InputError(f'{cause}. To skip the column, pass --column "HEADING=ignore"', row.place("constraint"))
    finish, least, most = _CONSTRAINTS[kind]
    if (slot := timeline.slot(row, "constraint_date", closing=finish)) is None:
        raise InputError('the constraint needs a "Constraint Date"', row.place("constraint"))
    fields = task.fields
    if kind not in ("startnoearlierthan", "finishnolaterthan") and (row is not task.row or "duration" not in fields):
        raise InputError("this constraint cannot hold for a summary, or a task with modes", row.place("constraint"))
    duration = fields.get("duration", 0)
    if least:
        fields["release"] = max(slot - duration * finish, fields.get("release", 0))
    if most:
        due = max(0, slot + duration * (not finish))
        fields["due"] = min(due, fields.get("due", due))


def settle_milestones(tasks: Sequence[Task], links: Sequence[Link], timeline: Timeline) -> None:
    """A milestone on a plain date stands at that day's end if the work that it follows runs into that day."""
    leading: dict[Task, list[Task]] = {}
    for link in links:
        for milestone in link.after.leaves() if link.type[0] == "F" else ():
            if milestone.fields.get("duration") == 0:
                leading.setdefault(milestone, []).extend(link.before.leaves())
    for task in tasks:
        for role, name in (("start", "planned"), ("pinned_start", "start")):
            if task in leading and name in task.fields and timeline.moment(task.row, role):
                before = task.fields[name]
                if any(
                    each.fields.get("planned", 0) + each.fields.get("duration", 0) > before for each in leading[task]
                ):
                    after = task.fields[name] = max(before, timeline.slot(task.row, role, closing=True) or 0)
                    if task.fields.get("start") == before:
                        task.fields["start"] = after
