"""Puts new dates, and the people who were chosen, into a Primavera file, and leaves the rest of it as it is."""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime

from overload_sched.formats.project.marks import FIELD, LOWER_BOUNDS, Constraint, Mark, stamp
from overload_sched.formats.project.primavera import pmxml, xer
from overload_sched.formats.project.primavera.records import (
    Document,
    Record,
    moment_in,
    number_in,
    scale,
    update,
)
from overload_sched.formats.project.primavera.resources import role_offset
from overload_sched.plans.answers.amendments import Amendment, NewCrew, NewDate, NewDeadline, NewLag
from overload_sched.plans.answers.rescheduling import Move, Rescheduling
from overload_sched.plans.model.notes import Remarks
from overload_sched.plans.model.plan import Link, Plan

DOCUMENTS: dict[str, Callable[[bytes], Document]] = {"xer": xer.Document, "pmxml": pmxml.Document}
_UPPER_BOUNDS = ("Start On or Before", "Finish On or Before")
_AS_UPPER_BOUND = {"Start On": "Start On or Before", "Finish On": "Finish On or Before"}
_AS_LOWER_BOUND = {"Start On": "Start On or After", "Finish On": "Finish On or After"}
_WHICH = ("Primary", "Secondary")
_AMOUNTS = ("PlannedUnits", "RemainingUnits", "PlannedCost", "RemainingCost")


def reschedule(document: Document, new: Rescheduling, notes: Remarks) -> None:
    projects = new.plan.projects
    moves = {(projects[move.task.project].name, move.task.id): move for move in new.moves.values()}
    marks = dict(document.texts(FIELD))
    for project, code, activity, assignments in document.activities():
        if move := moves.get((project, code)):
            if move.moved:
                _move(activity, move)
                for assignment in assignments:
                    _move_assignment(assignment, move)
            if move.hold:
                former = _lower_bounds(activity, Mark.of(marks.get(activity.key, "")))
                marks[activity.key] = str(Mark(stamp(move.new.start), former))
                _hold(activity, move, notes)
    document.put_texts(FIELD, marks)
    for move in new.moves.values():
        for (before, kind), minutes in move.lags.items():
            _set_lag(document, new.plan, Link(before, move.task.uid, kind), minutes)
    records = document.projects()
    for number, span in new.spans.items():
        if record := records.get(projects[number].name):
            update(record, ScheduledFinishDate=span.finish, FinishDate=span.finish)
    for number in new.concerned if new.today else ():
        if new.today and (record := records.get(projects[number].name)):
            record.put("DataDate", new.today)
            notes.say(f"The data date is now {new.today:%Y-%m-%d}.")


def lift(document: Document) -> int:
    """Takes out each constraint of ours that nobody has changed since, and says how many."""
    marks, count = document.texts(FIELD), 0
    for _, _, activity, _ in document.activities():
        if activity.key in marks and _is_ours(activity, mark := Mark.of(marks[activity.key])):
            second = [each for each in _constraints(activity)[1:] if each[0]]
            _constrain(activity, [*mark.former[:1], *second, *mark.former[1:]][:2])
            count += 1
    document.put_texts(FIELD, {})
    return count


def _constraints(activity: Record) -> list[Constraint]:
    return [(activity.get(f"{k}ConstraintType"), moment_in(activity, f"{k}ConstraintDate")) for k in _WHICH]


def _constrain(activity: Record, constraints: Sequence[Constraint]) -> None:
    for which, (kind, when) in zip(_WHICH, [*constraints, ("", None), ("", None)], strict=False):
        if kind or activity.get(f"{which}ConstraintType"):
            activity.put(f"{which}ConstraintType", kind)
            activity.put(f"{which}ConstraintDate", when or "")


def _is_ours(activity: Record, mark: Mark) -> bool:
    kind, when = _constraints(activity)[0]
    return when is not None and kind in LOWER_BOUNDS and stamp(when) == mark.held


def _lower_bounds(activity: Record, mark: Mark) -> Sequence[Constraint]:
    """The planner's own, which ours is about to replace."""
    if _is_ours(activity, mark):
        return mark.former
    stated = ((_AS_LOWER_BOUND.get(kind, kind), when) for kind, when in _constraints(activity))
    return [(kind, when) for kind, when in stated if kind in LOWER_BOUNDS]


def amend(document: Document, plan: Plan, amendment: Amendment) -> bool:
    """Whether the file has a place for it."""
    match amendment:
        case NewLag():
            return _set_lag(document, plan, amendment.link, amendment.minutes)
        case NewCrew(field="ideal") if records := document.limits(amendment.resource.uid):
            for record in records:
                record.put("MaxUnitsPerTime", amendment.people)
            return True
        case NewDeadline():
            for record in document.projects().values():
                if (moment_in(record, "MustFinishByDate") or amendment.moment) < amendment.moment:
                    record.put("MustFinishByDate", amendment.moment)
            return True
        case NewDate():
            key = _key(plan, amendment.task.uid)
            activity = next((record for *own, record, _ in document.activities() if tuple(own) == key), None)
            for name in ("PrimaryConstraintDate", "SecondaryConstraintDate") if activity else ():
                if activity and moment_in(activity, name) == amendment.old:
                    activity.put(name, amendment.new)
                    return True
    return False


def _key(plan: Plan, uid: int) -> tuple[str, str]:
    task = next(each for each in plan.tasks if each.uid == uid)
    return plan.projects[task.project].name, task.id


def _set_lag(document: Document, plan: Plan, link: Link, minutes: int) -> bool:
    wanted = [_key(plan, link.before), _key(plan, link.after), link.type]
    records = [record for *ends, record in document.links() if ends == wanted]
    for record in records:
        record.put("Lag", minutes / 60)
    return bool(records)


def staff(document: Document, teams: Mapping[tuple[str, str], Sequence[tuple[int, Sequence[int]]]]) -> None:
    """Gives assignments of a role to those who were chosen. `teams` has each role's number with their unique IDs."""
    offset = role_offset(document)
    for project, code, _, assignments in list(document.activities()):
        waiting = [each for each in assignments if not each.get("ResourceObjectId")]
        for role, team in teams.get((project, code), ()):
            if assignment := next((each for each in waiting if each.get("RoleObjectId") == str(role - offset)), None):
                waiting.remove(assignment)
                scale(assignment, 1 / len(team), *_AMOUNTS, "PlannedUnitsPerTime", "RemainingUnitsPerTime")
                twins = [document.copy(assignment) for _ in team[1:]]
                for record, resource in zip([assignment, *twins], team, strict=True):
                    record.put("ResourceObjectId", resource)
                for twin in twins:
                    update(twin, GUID="")


def _move(activity: Record, move: Move) -> None:
    start, finish = move.new
    update(activity, EarlyStartDate=start, EarlyFinishDate=finish, FinishDate=finish)
    update(activity, RemainingEarlyStartDate=start, RemainingEarlyFinishDate=finish)
    if move.task.started:
        activity.put("RemainingEarlyStartDate", start)
        activity.put("RemainingEarlyFinishDate", finish)
    else:
        update(activity, StartDate=start)
        activity.put("PlannedStartDate", start)
        activity.put("PlannedFinishDate", finish)
    if move.growth != 1:
        scale(activity, move.growth, "RemainingDuration", *([] if move.task.started else ["PlannedDuration"]))
    elif (slack := number_in(activity, "TotalFloat")) is not None:
        activity.put("TotalFloat", slack - move.minutes / 60)


def _move_assignment(assignment: Record, move: Move) -> None:
    resource = int(number_in(assignment, "ResourceObjectId") or 0)
    pairs = [("RemainingStartDate", "RemainingFinishDate"), ("StartDate", "FinishDate")]
    begun = bool(assignment.get("ActualStartDate"))
    for first, last in pairs if begun or move.task.started else [*pairs, ("PlannedStartDate", "PlannedFinishDate")]:
        start, finish = move.shifted(moment_in(assignment, first), moment_in(assignment, last), resource)
        update(assignment, **({last: finish} if begun and first == "StartDate" else {first: start, last: finish}))
    if move.growth != 1 and move.task.keeps_work:
        scale(assignment, 1 / move.growth, "RemainingUnitsPerTime", *([] if begun else ["PlannedUnitsPerTime"]))
    elif move.growth != 1:
        scale(assignment, move.growth, *(_AMOUNTS[1::2] if begun else _AMOUNTS))


def _hold(activity: Record, move: Move, notes: Remarks) -> None:
    """An activity has room for two constraints. An upper bound that it has becomes the second."""
    upper = [(_AS_UPPER_BOUND.get(kind, kind), when) for kind, when in _constraints(activity) if when]
    upper = [
        (kind, when) for kind, when in upper if kind in _UPPER_BOUNDS and when >= move.new[kind.startswith("Finish")]
    ]

    def latest_start(bound: tuple[str, datetime]) -> datetime:
        return move.shape.start_for(bound[1]) if bound[0].startswith("Finish") else bound[1]

    hold = "Finish On or After" if move.task.milestone == "finish" else "Start On or After"
    _constrain(activity, [(hold, move.new.start), *sorted(upper, key=latest_start)[:1]])
    cause = 'Held at their new dates by "start on or after"'
    notes.task(
        cause if move.moved else 'Not moved, but held by "start on or after", as they would now slide', move.name
    )
