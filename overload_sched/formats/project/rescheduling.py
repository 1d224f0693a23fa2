"""Puts new dates into a plan's own MS Project XML, and leaves the rest of it as it is."""

from collections.abc import Mapping
from datetime import datetime
from xml.etree.ElementTree import Element

from overload_sched.formats.project import mspdi
from overload_sched.formats.project.dating import Schedule, dates_between
from overload_sched.formats.project.notes import Notes
from overload_sched.formats.project.outline import Outline
from overload_sched.formats.project.placing import slots_of, span_of
from overload_sched.formats.project.plan import Plan, Task
from overload_sched.formats.project.timeline import Timeline, main_calendar
from overload_sched.problem.calendar import Calendar
from overload_sched.problem.model import Problem

Span = tuple[datetime, datetime]

_RECALCULATED = ("LateStart", "LateFinish", "FreeSlack", "TotalSlack", "StartSlack", "FinishSlack")
_CONTOURED, _REMAINING_WORK = 8, 1


class Rescheduling:
    def __init__(self, plan: Plan, calendar: Calendar, schedule: Schedule) -> None:
        self.plan, self.schedule, self.outline = plan, schedule, Outline(plan)
        self.timeline = Timeline(calendar, main_calendar(plan, self.outline.work))
        self.spans: dict[int, Span] = {}
        self.shifts: dict[int, int | None] = {}  # of the tasks that move; None for one that had no dates
        self.notes = Notes()
        for task in self.outline.work:
            self._place(task)

    def _place(self, task: Task) -> None:
        """A task moves by whole slots, and keeps the time within a slot at which it starts and finishes."""
        name, span, slots = self.outline.names[task.uid], span_of(task), slots_of(task, self.timeline)
        start, length = self.schedule.starts[name], self.schedule.durations[name]
        if span is None or slots is None:
            self.spans[task.uid], self.shifts[task.uid] = dates_between(self.timeline, start, start + length), None
        elif task.started or (start, length) == (slots.start, len(slots)):
            self.spans[task.uid] = span
        else:
            shift = self.shifts[task.uid] = start - slots.start
            first, last = (self.timeline.position(moment) + shift for moment in span)
            if length != len(slots) or first < 0 or (first == last and length):
                first, last = start, start + length
            self.spans[task.uid] = dates_between(self.timeline, first, last)

    def apply(self, root: Element, rows: Mapping[int, int], problem: Problem) -> list[str]:
        held = self._to_hold(problem)
        uids: dict[int | None, int | None] = {}  # from the XML's to the plan's
        for element in root.findall("Tasks/Task"):
            written = mspdi.number(element, "UID")
            uid = uids[written] = rows.get(mspdi.number(element, "ID") or 0, written)
            if uid in self.spans:
                if uid in self.shifts:
                    _set_dates(element, self.spans[uid])
                if uid in held:
                    self._hold(element, self.spans[uid], self.outline.names[uid])
            elif uid in self.outline.tasks and self.outline.tasks[uid].left_out == "level of effort":
                mspdi.put(element, Active=0)  # as an ordinary task, its links would push the work that it follows
                self.notes.task("Level of effort, written as inactive with the old dates", self.outline.names[uid])
            elif uid is not None:
                self._roll_up(element, uid)
        for element in root.findall("Assignments/Assignment"):
            if (uid := uids.get(mspdi.number(element, "TaskUID"))) in self.shifts:
                self._move_assignment(element, uid)
        if self.shifts:
            start = min(span[0] for span in self.spans.values())
            finish = max(span[1] for span in self.spans.values())
            mspdi.put(root, ScheduleFromStart=1, StartDate=min(start, self.plan.start or start), FinishDate=finish)
        return self.notes.sentences()

    def _to_hold(self, problem: Problem) -> set[int]:
        """The tasks that moved, and those that stay although nothing that stays keeps them from starting earlier."""
        names = self.outline.names
        still = {names[uid] for uid in self.spans if uid not in self.shifts}
        links = [link for link in problem.precedences if link.before in still]
        driven = {link.after for link in links if self.schedule.slack(link) == 0}
        driven -= {names[k.after] for k in self.plan.links if k.minutes and k.calendar != self.timeline.work}
        opening = self.timeline.slot(self.plan.start) if self.plan.start else 0
        held = {uid for uid, shift in self.shifts.items() if self.schedule.solved or shift is not None}
        for task in self.outline.work if self.schedule.solved else ():
            kinds = {kind for kind, _ in task.constraints}
            at_the_start = self.schedule.starts[names[task.uid]] <= min(opening, 0)
            if "AS_LATE_AS_POSSIBLE" in kinds or not (at_the_start or names[task.uid] in driven):
                held.add(task.uid)
        return {uid for uid in held if not self.outline.tasks[uid].started}

    def _hold(self, element: Element, span: Span, name: str) -> None:
        """A task has room for one constraint. An upper bound that must give way lives on as its deadline."""
        kind, when = mspdi.number(element, "ConstraintType"), mspdi.moment(element, "ConstraintDate")
        timeline = self.timeline
        mspdi.update(element, LevelingDelay=0)  # it would be added to the constraint's date
        if when and kind in (mspdi.MUST_START_ON, mspdi.MUST_FINISH_ON, mspdi.START_NO_EARLIER_THAN):
            if timeline.position(when) == timeline.position(span[kind == mspdi.MUST_FINISH_ON]):
                return
        elif when and kind in (mspdi.START_NO_LATER_THAN, mspdi.FINISH_NO_LATER_THAN):
            if kind == mspdi.START_NO_LATER_THAN:
                length = timeline.position(span[1]) - timeline.position(span[0])
                when = timeline.moment(timeline.position(when) + length, closing=True)
            mspdi.put(element, Deadline=min(when, mspdi.moment(element, "Deadline") or when))
            self.notes.task('A "no later than" constraint is now the deadline', name)
        self.notes.task('Held at their dates by "start no earlier than"', name)
        mspdi.put(element, ConstraintType=mspdi.START_NO_EARLIER_THAN, ConstraintDate=span[0])

    def _roll_up(self, element: Element, uid: int) -> None:
        under = self.outline.under.get(uid, [])
        if mspdi.number(element, "OutlineLevel") == 0 and uid == 0:
            under = self.outline.work
        if any(task.uid in self.shifts for task in under):
            start = min(self.spans[task.uid][0] for task in under)
            finish = max(self.spans[task.uid][1] for task in under)
            _set_dates(element, (start, finish))
            slots = self.timeline.position(finish) - self.timeline.position(start)
            length = mspdi.duration(slots * self.timeline.slot_minutes)
            mspdi.update(element, Duration=length, ManualDuration=length)
            if not any(task.started for task in under):
                mspdi.update(element, RemainingDuration=length)

    def _move_assignment(self, element: Element, task: int) -> None:
        """The tool spreads even work again by itself. Work that is split or shaped by hand moves with its task."""
        shift, (start, finish) = self.shifts[task], self.spans[task]
        pieces = [each for each in element.findall("TimephasedData") if mspdi.number(each, "Type") == _REMAINING_WORK]
        shaped = mspdi.number(element, "WorkContour") == _CONTOURED or any(map(self._is_pause, pieces))
        moved = {each: self._shifted(each, shift) if shaped else None for each in pieces}
        for piece, span in moved.items():
            if span and span[0] < span[1]:
                mspdi.update(piece, Start=span[0], Finish=span[1])
            else:
                element.remove(piece)
        before = self.outline.tasks[task]
        whole = (mspdi.moment(element, "Start"), mspdi.moment(element, "Finish")) == (before.start, before.finish)
        first, last = (None if whole else self._shifted(element, shift)) or (start, finish)
        mspdi.update(element, Start=min(max(first, start), finish), Finish=max(min(last, finish), start))

    def _is_pause(self, piece: Element) -> bool:
        span = self._shifted(piece, 0)
        return span is not None and span[0] < span[1] and piece.findtext("Value") in (None, mspdi.duration(0))

    def _shifted(self, element: Element, shift: int | None) -> Span | None:
        start, finish = mspdi.moment(element, "Start"), mspdi.moment(element, "Finish")
        if shift is None or start is None or finish is None:
            return None
        return dates_between(self.timeline, *(self.timeline.position(moment) + shift for moment in (start, finish)))


def _set_dates(element: Element, span: Span) -> None:
    start, finish = span
    mspdi.put(element, Start=start, Finish=finish)
    mspdi.update(element, ManualStart=start, ManualFinish=finish, EarlyStart=start, EarlyFinish=finish)
    mspdi.remove(element, *_RECALCULATED)
