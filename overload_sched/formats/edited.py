"""A schedule as a file states it, perhaps edited by hand: slots, dates or both, which may disagree."""

from collections import namedtuple
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Any, Literal

from overload_sched.errors import InputError, plural, quoted
from overload_sched.problem.check.placement import Placement
from overload_sched.problem.check.shapes import effort_gap, is_whole, pieces_gap
from overload_sched.problem.model.calendar import Calendar
from overload_sched.problem.model.problem import Activity, Problem

Trust = Literal["slots", "dates"] | None
_NAMED_ONE_BY_ONE = 10


class Starts(namedtuple("Starts", "starts modes")):
    """Starts and modes by name, as a pair. Like a result, it also has the other parts of a schedule."""

    chosen: dict[str, Any]
    skipped: list[str]
    pieces: dict[str, Any]
    efforts: dict[str, Any]


@dataclass(frozen=True)
class Entry:
    """One activity's line. `end` and `finish_date` serve only to tell whether `start` or `start_date` was edited."""

    name: str
    place: str
    start: Any = None
    mode: Any = None
    start_date: date | None = None
    end: int | None = None
    finish_date: date | None = None
    chosen: Any = None
    skipped: bool = False
    pieces: Any = None
    effort: Any = None

    def at(self, start: int, activity: Activity) -> Placement:
        """It alone, without what is ill formed. Its pieces move with its start."""
        name, mode = self.name, int(self.mode) if self.mode in range(len(activity.ways())) else 0
        pieces = {} if self.pieces is None or pieces_gap(self.pieces) else {name: self.pieces}
        efforts = {} if self.effort is None or effort_gap(activity, self.effort) else {name: self.effort}
        return Placement({}, {name: mode}, {}, None, pieces, efforts).moved({name: start})

    def end_from(self, problem: Problem, activity: Activity, start: int) -> int:
        return self.at(start, activity).end(problem, activity)


@dataclass
class ListedMove:
    """As a result file has it."""

    tasks: list[str]
    saves: float | None = None
    accepted: bool | None = None


def settle(entries: Iterable[Entry], problem: Problem, trust: Trust, fallback: Trust, notes: list[str]) -> Starts:
    """The starts and modes. `fallback` decides a disagreement that the file cannot; without one it is refused."""
    activities = {activity.name: activity for activity in problem.activities}
    led = {link.after for link in problem.precedences}
    starts: dict[str, int] = {}
    modes: dict[str, int] = {}
    remarks, stale = [], []
    settled = Starts(starts, modes)
    settled.chosen, settled.skipped, settled.pieces, settled.efforts = {}, [], {}, {}
    for entry in entries:
        settled.chosen |= {} if entry.chosen is None else {entry.name: entry.chosen}
        if (activity := activities.get(entry.name)) is None:
            starts[entry.name] = 0  # for the checker to report as a stranger
            continue
        mode = int(entry.mode) if entry.mode in range(len(activity.ways())) else 0
        duration, _ = activity.ways()[mode]
        start, end_from = entry.start, partial(entry.end_from, problem, activity)
        if entry.start_date and (start is None or (problem.calendar and trust != "slots")):
            start = _dated(entry, duration, problem.calendar, follows=entry.name in led)
        if entry.start not in (None, start) and problem.calendar and trust is None:
            start, remark = _disputed(entry, start, end_from, problem.calendar, fallback)
            remarks.append(remark)
        elif entry.end is not None and entry.start is not None and entry.end != end_from(start):
            stale.append(entry.name)
        if start is not None:
            starts[entry.name] = start
        if entry.pieces is not None:
            moved = entry.at(start, activity).pieces if is_whole(start) else {}
            settled.pieces[entry.name] = moved.get(entry.name, entry.pieces)
        if entry.effort is not None:
            settled.efforts[entry.name] = entry.effort
        if entry.skipped:
            settled.skipped.append(entry.name)
        if entry.mode is not None:
            modes[entry.name] = entry.mode
    notes += remarks[:_NAMED_ONE_BY_ONE]
    if more := len(remarks[_NAMED_ONE_BY_ONE:]):
        notes.append(f"The slot and the date disagree in {plural(more, 'more activity', 'more activities')}.")
    if stale:
        others = f" and {len(stale) - 1:,} more" if stale[1:] else ""
        notes.append(f"Ends follow from starts, so the one given for {quoted(stale[0])}{others} was not used.")
    optional = (activity.name for activity in problem.activities if activity.skip_cost is not None)
    settled.skipped += [name for name in optional if name not in starts and name not in settled.skipped]
    return settled


def _dated(entry: Entry, duration: int, calendar: Calendar | None, *, follows: bool) -> int:
    """The start by the date. The first day stands for two slots of a milestone: the later, if it follows anything."""
    assert entry.start_date is not None
    if calendar is None:
        raise InputError("the start is a date, and the problem has no calendar. Pass --start-date", entry.place)
    if not (slots := _slots_dated(calendar, entry.start_date, duration)):
        cause = f"{quoted(entry.name)} starts on {_shown(entry.start_date)}, when no working slot begins"
        raise InputError(cause, entry.place)
    return int(entry.start) if entry.start in slots else slots[-1 if follows else 0]


def _disputed(
    entry: Entry, dated: int, end_from: Callable[[int], int], calendar: Calendar, fallback: Trust
) -> tuple[int, str]:
    """Where the end and the finish date both still fit one of the two starts, the other is the one that was edited."""
    assert entry.start_date is not None
    clash = f"{quoted(entry.name)} starts at slot {quoted(entry.start)}, but on {_shown(entry.start_date)}"
    clash += f", which is slot {dated}"
    finish = _slots_ending(calendar, entry.finish_date) if entry.finish_date else []
    own = end_from(int(entry.start)) if isinstance(entry.start, int | float) and entry.start % 1 == 0 else None
    if own in finish and entry.end in (None, own):
        return dated, f"{clash}. The date was edited, so it counts; to take the slot, pass --trust slots."
    if entry.end == end_from(dated) and (entry.end in finish or not entry.finish_date):
        return entry.start, f"{clash}. The slot was edited, so it counts; to take the date, pass --trust dates."
    if fallback == "slots":
        return entry.start, f"{clash}. The slot counts; to take the date, pass --trust dates."
    raise InputError(f"{clash}. Make them agree, clear one, or pass --trust slots or --trust dates", entry.place)


def _slots_dated(calendar: Calendar, moment: date, duration: int) -> list[int]:
    """The starts that a date can stand for. A milestone is dated by the work that it closes, or opens the plan."""
    if calendar.slot == "day":
        moment = date(moment.year, moment.month, moment.day)
    slot = calendar.first_slot_from(moment)
    begins = calendar.start_of(slot)
    opening = [slot] if moment in (begins, begins.date()) else []
    if duration:
        return opening
    closing = _slots_ending(calendar, moment)
    return opening + closing if slot == 0 or not closing else closing


def _slots_ending(calendar: Calendar, moment: date) -> list[int]:
    if calendar.slot == "day":
        moment = date(moment.year, moment.month, moment.day)
    slot = calendar.slots_done_by(moment)
    ends = calendar.end_of(slot - 1)
    return [slot] if moment in (ends, ends.date()) else []


def _shown(moment: date) -> str:
    return moment.isoformat(" ", "minutes") if isinstance(moment, datetime) else moment.isoformat()
