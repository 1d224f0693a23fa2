"""Pauses and paces as MS Project has them: in the work of each assignment, period by period."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from xml.etree.ElementTree import Element

from overload_sched.formats.project.msproject import mspdi
from overload_sched.plans.answers.rescheduling import Move
from overload_sched.plans.model.calendars import WorkCalendar
from overload_sched.plans.model.plan import Stretch
from overload_sched.plans.remaining.jobs import Span

REMAINING_WORK = 1
_CONTOURED, _BY_DAY, _FIXED_DURATION = 8, 2, 1


def shape(assignment: Element, stretches: Sequence[Stretch]) -> None:
    """A stretch without work is a split."""
    stale = [each for each in assignment.findall("TimephasedData") if mspdi.number(each, "Type") == REMAINING_WORK]
    assignment[:] = [each for each in assignment if each not in stale]
    mspdi.put(assignment, Start=stretches[0].start, Finish=stretches[-1].finish, WorkContour=_CONTOURED)
    done = 0.0
    for start, finish, work in stretches:
        seconds, done = round(60 * (done + work)) - round(60 * done), done + work
        mspdi.add(
            assignment,
            "TimephasedData",
            Type=REMAINING_WORK,
            UID=mspdi.number(assignment, "UID"),
            Start=start,
            Finish=finish,
            Unit=_BY_DAY,
            Value=f"PT{seconds // 3600}H{seconds // 60 % 60}M{seconds % 60}S",
        )


def reshape_task(task: Element, move: Move) -> None:
    """Its duration leaves out its pauses, unless that is fixed."""
    assert move.bent is not None
    if not move.bent.pieces or mspdi.number(task, "Type") == _FIXED_DURATION:
        length = mspdi.duration(move.shape.calendar.between(*move.new))
        mspdi.update(task, Duration=length, ManualDuration=length, RemainingDuration=length)


def reshape_assignment(assignment: Element, move: Move) -> bool:
    """False if it has no work to shape."""
    assert move.bent is not None
    resource, calendar = mspdi.number(assignment, "ResourceUID") or 0, move.shape.calendar
    loads = sorted(load[1:4] for loads in move.job.loads for load in loads if load.resource == resource)
    if move.bent.pieces and loads:
        shape(assignment, list(_cut(loads, move.bent.pieces, calendar)))
    elif stretches := move.bent.stretches.get(resource):
        if (delay := calendar.between(move.new.start, stretches[0].start)) or assignment.find("Delay") is not None:
            mspdi.put(assignment, Delay=10 * delay)  # in tenths of a minute
        shape(assignment, stretches)
    else:
        return False
    return True


def _cut(loads: Sequence[tuple[int, int, float]], pieces: Sequence[Span], calendar: WorkCalendar) -> Iterator[Stretch]:
    """`loads` count their minutes as if there were no pause."""
    done = 0
    reached: datetime | None = None
    for piece in pieces:
        length = calendar.between(*piece) if piece is not pieces[-1] else max(last for _, last, _ in loads) - done
        for first, last, units in loads:
            if (first := max(first - done, 0)) < (last := min(last - done, length)):
                start = calendar.next_start(calendar.advance(piece.start, first))
                if reached and calendar.between(reached, start):
                    yield Stretch(calendar.next_start(reached), calendar.last_finish(start), 0)
                reached = calendar.advance(piece.start, last)
                yield Stretch(start, reached, units * (last - first))
        done += length
