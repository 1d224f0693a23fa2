"""What a row says of how its work may bend: its pace, its pauses and its range of crews."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from math import ceil
from typing import NamedTuple

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import length, truth
from overload_sched.formats.sheets.table import Row
from overload_sched.formats.sheets.tasks.people import Share
from overload_sched.formats.sheets.tasks.rows import Item, Minutes
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.formats.sheets.words import WORDS, folded
from overload_sched.plans.model.plan import Bending

_MOST_CREWS = 50


class Crew(NamedTuple):
    size: int
    minutes: Minutes
    shares: list[Share]


def bending_of(task: Item, has_work: bool, scale: Scale) -> Bending:
    row = task.row
    flexible = row.parsed("pace", _is_flexible)
    if flexible and not has_work and task.state != "finished":
        row.fault(f"{quoted(task.name)} is flexible, so it needs its hours of work", "pace")
    daily = row.measured("most_daily", lambda text, mark: scale.checked(length(text, mark), text, bare="hour"))
    text = row.text("split")
    is_count = text.isdecimal() and text != "1" and len(text) < 6
    may_pause = None if is_count or text[:1] == "{" else row.parsed("split", truth)
    pauses = int(text) if is_count else 0 if may_pause is False else None
    has_finish = task.finish is not None or bool(row.text("duration"))
    return Bending(flexible, pauses, bool(may_pause), float(daily) if daily else None, has_work, has_finish)


def _is_flexible(text: str) -> bool:
    if folded(text) not in WORDS["flexible"] | WORDS["rigid"]:
        raise InputError(f'must be "flexible" or "fixed", not {quoted(text)}')
    return folded(text) in WORDS["flexible"]


def crews_of(
    tasks: Sequence[Item], shares: dict[Row, list[Share]], work: Mapping[Row, Minutes], scale: Scale
) -> dict[Item, list[Crew]]:
    """The present crew comes first, and gives the task its shares. It is the smallest that keeps to its dates."""
    found = {}
    for task in tasks:
        row, slot = task.row, scale.week.slot_minutes
        if not (ranged := [each for each in shares[row] if each.most is not None]) or row.faulty:
            continue
        share, least, most = ranged[0], int(ranged[0].units or 0), ranged[0].most or 0
        if cause := _fault(task, ranged, row in work, least, most):
            row.fault(cause, "max_crew" if row.text("max_crew") else "resources")
            continue
        by_length = {}  # a larger crew that is no faster is of no use
        for size in reversed(range(least, most + 1)):
            own = [each._replace(units=Fraction(size), most=None) if each is share else each for each in shares[row]]
            minutes = ceil(Fraction(work[row], size * slot)) * slot
            by_length[minutes] = Crew(size, minutes, own)
        crews = sorted(by_length.values())
        is_stated = task.finish is not None or row.text("duration")
        present = next((k for k in crews if k.minutes <= task.minutes[0] or not is_stated), crews[-1])
        task.minutes, shares[row] = [present.minutes], present.shares
        found[task] = [present, *(each for each in crews if each is not present)]
    return found


def _fault(task: Item, ranged: Sequence[Share], has_work: bool, least: int, most: int) -> str:
    if len(ranged) > 1 or task.row.text("mode"):
        return "a task can have one range of crews, and then no modes"
    if not 0 < least <= most < least + _MOST_CREWS:
        return f"a range of crews runs upwards from at least 1, over at most {_MOST_CREWS} sizes, not {least}-{most}"
    return "" if has_work else f'{quoted(task.name)} has a range of crews, so it needs its hours under "Work"'
