"""Puts new dates into a plan's own MS Project XML, and leaves the rest of it as it is."""

from xml.etree.ElementTree import Element

from overload_sched.formats.project.marks import Mark, stamp
from overload_sched.formats.project.msproject import mspdi, shaping
from overload_sched.formats.project.msproject.marking import Marks
from overload_sched.plans.answers.amendments import Amendment, NewCrew, NewDate, NewLag
from overload_sched.plans.answers.rescheduling import Move, Rescheduling
from overload_sched.plans.model.calendars import ALWAYS
from overload_sched.plans.model.notes import Remarks
from overload_sched.plans.model.plan import Plan

_RECALCULATED = ("LateStart", "LateFinish", "FreeSlack", "TotalSlack", "StartSlack", "FinishSlack")
_HOURS, _ELAPSED_DAYS = 5, 8


def reschedule(root: Element, new: Rescheduling, notes: Remarks) -> None:
    marks = Marks(root)
    for element in root.findall("Tasks/Task"):
        if move := new.moves.get(mspdi.number(element, "UID")):  # type: ignore[arg-type]
            if move.moved:
                _move(element, move)
            for link in element.findall("PredecessorLink") if move.lags else ():
                kind = mspdi.LINK_TYPES[mspdi.number(link, "Type") or 0]
                if (lag := move.lags.get((mspdi.number(link, "PredecessorUID") or 0, kind))) is not None:
                    mspdi.update(link, LinkLag=10 * lag, LagFormat=_HOURS)
            if not move.hold:
                continue
            if move.moved or (new.afresh and not (move.job.is_late_as_possible or move.task.delay)):
                mark = Mark(stamp(move.new.start), marks.former(element))
                _hold(element, move, notes)
            else:
                mark = Mark("manual" if move.delay is None else f"delay {10 * move.delay}")
                _keep(element, move, notes)
            if not (move.task.delay and not move.moved) and not marks.put(element, mark):
                notes.say(
                    "Every text field is in use, so our constraints are not marked, and --relevel cannot lift them."
                )
    for element in root.findall("Assignments/Assignment"):
        if (move := new.moves.get(mspdi.number(element, "TaskUID"))) and move.moved:  # type: ignore[arg-type]
            _move_assignment(element, move)
    for number, (start, finish) in new.spans.items():
        opening = new.plan.projects[number].start or start
        mspdi.put(root, ScheduleFromStart=1, StartDate=min(start, opening), FinishDate=finish)
    if new.today:
        mspdi.put(root, StatusDate=new.today)
        notes.say(f"The status date is now {new.today:%Y-%m-%d}.")


def amend(root: Element, plan: Plan, amendment: Amendment) -> bool:
    """Whether the file has a place for it."""

    def elements(path: str, uid: int) -> list[Element]:
        return [each for each in root.findall(path) if mspdi.number(each, "UID") == uid]

    match amendment:
        case NewDate():
            tag = "Deadline" if amendment.kind == "DEADLINE" else "ConstraintDate"
            for element in elements("Tasks/Task", amendment.task.uid):
                if mspdi.moment(element, tag):
                    mspdi.update(element, **{tag: amendment.new})
                    return True
        case NewLag(link=link):
            for each in (k for task in elements("Tasks/Task", link.after) for k in task.findall("PredecessorLink")):
                if mspdi.number(each, "PredecessorUID") == link.before:
                    mspdi.remove(each, "LinkLag", "LagFormat")
                    shown = _ELAPSED_DAYS if link.calendar == ALWAYS else _HOURS
                    mspdi.extend(each, LinkLag=10 * amendment.minutes, LagFormat=shown)
                    return True
        case NewCrew(field="ideal"):
            for element in elements("Resources/Resource", amendment.resource.uid):
                mspdi.put(element, MaxUnits=f"{amendment.people:g}")
                mspdi.remove(element, "AvailableFrom", "AvailableTo", "AvailabilityPeriods")
                return True
    return False


def _move(element: Element, move: Move) -> None:
    start, finish = move.new
    mspdi.put(element, Finish=finish)
    mspdi.update(element, ManualFinish=finish, EarlyFinish=finish)
    if not move.task.started:
        mspdi.put(element, Start=start)
        mspdi.update(element, ManualStart=start, EarlyStart=start, LevelingDelay=0)
    elif move.task.kind == "work" and move.old:
        stop = mspdi.moment(element, "Stop") or move.shape.calendar.last_finish(move.old.start)
        mspdi.put(element, Stop=stop, Resume=start)
    if move.task.kind != "work":
        whole = move.shape.calendar.between(move.task.start or start, finish) if move.task.started else None
        length = mspdi.duration(move.shape.calendar.between(start, finish) if whole is None else whole)
        mspdi.update(element, Duration=length, ManualDuration=length)
        mspdi.scale(element, move.growth, "RemainingDuration")
    if move.bent:
        shaping.reshape_task(element, move)
    mspdi.remove(element, *_RECALCULATED)


def _hold(element: Element, move: Move, notes: Remarks) -> None:
    """A task has room for one constraint. An upper bound that must give way lives on as its deadline."""
    kind, when = mspdi.number(element, "ConstraintType"), mspdi.moment(element, "ConstraintDate")
    if when and kind in (mspdi.START_NO_LATER_THAN, mspdi.FINISH_NO_LATER_THAN):
        when = move.shape.end(when) if kind == mspdi.START_NO_LATER_THAN else when
        mspdi.put(element, Deadline=min(when, mspdi.moment(element, "Deadline") or when))
        notes.task('A "no later than" constraint is now the deadline', move.name)
    notes.task('Held at their new dates by "start no earlier than"', move.name)
    mspdi.put(element, ConstraintType=mspdi.START_NO_EARLIER_THAN, ConstraintDate=move.new.start)


def _keep(element: Element, move: Move, notes: Remarks) -> None:
    """A task that stays keeps its constraint, so something else must keep it from sliding."""
    if move.delay is None:
        start, finish = move.task.start or move.new.start, move.new.finish
        mspdi.put(element, Manual=1)
        mspdi.update(element, ManualStart=start, ManualFinish=finish, ManualDuration=mspdi.duration(move.task.minutes))
        notes.task("Not moved, but now manually scheduled, as they would otherwise slide", move.name)
    else:
        mspdi.put(element, LevelingDelay=10 * move.delay, LevelingDelayFormat=_ELAPSED_DAYS)  # in tenths of a minute
        notes.task("Not moved, and kept in place by a levelling delay", move.name)


def _move_assignment(element: Element, move: Move) -> None:
    """The tool spreads even work again by itself. Work that is split or shaped moves with its task."""
    if move.bent and shaping.reshape_assignment(element, move):
        return
    resource = mspdi.number(element, "ResourceUID") or 0
    pieces = [
        each for each in element.findall("TimephasedData") if mspdi.number(each, "Type") == shaping.REMAINING_WORK
    ]
    shaped = move.growth == 1 and move.job.is_shaped(resource)
    for piece in pieces:
        start, finish = move.shifted(mspdi.moment(piece, "Start"), mspdi.moment(piece, "Finish"), resource)
        if shaped and start < finish:
            mspdi.update(piece, Start=start, Finish=finish)
        else:
            element.remove(piece)
    begun = mspdi.moment(element, "ActualStart")
    first = mspdi.moment(element, "Resume") if begun else mspdi.moment(element, "Start")
    start, finish = move.shifted(first, mspdi.moment(element, "Finish"), resource)
    mspdi.put(element, Finish=finish, **{"Resume" if begun else "Start": start})
    if move.growth != 1 and not move.task.keeps_work:
        left = mspdi.minutes(element, "RemainingWork") or 0
        for tag in ("Work", "RegularWork", "RemainingWork"):
            if (work := mspdi.minutes(element, tag)) is not None:
                mspdi.update(element, **{tag: mspdi.duration(work + left * (move.growth - 1))})
