"""How far each task has come: by a status, a percentage, a tick or its actual dates."""

from collections.abc import Sequence
from datetime import date, datetime
from fractions import Fraction
from math import ceil

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import amount, is_number, is_set, is_truth, number, reads_as, truth
from overload_sched.formats.sheets.columns.roles import Columns
from overload_sched.formats.sheets.columns.values import state_of
from overload_sched.formats.sheets.dates import plain
from overload_sched.formats.sheets.table import few
from overload_sched.formats.sheets.tasks.rows import Item, Minutes
from overload_sched.formats.sheets.tasks.scale import Scale
from overload_sched.formats.sheets.tasks.times import Times
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.question import Question

_ORDER = ("open", "started", "finished", "dropped")  # where two cells of a row disagree, the later counts
_ROLES = ("progress", "status", "actual_start", "actual_finish")
_ACTUAL = " A"  # after a date that has happened
_BY_DATE = {"start": "started", "finish": "finished"}


def read_states(items: Sequence[Item], columns: Columns, times: Times, options: Question, notes: Notes) -> None:
    """Sets each item's `state` and `done`, and puts actual dates in the place of planned ones."""
    header, progress = columns.header, columns["progress"]
    marked = (start := columns["start"]) and any(text.endswith(_ACTUAL) for text in start.distinct)
    if not (marked or header.columns.keys() & _ROLES):
        return
    bare = [number(text, ".") for text in progress.distinct if is_number(text)] if progress else []
    whole = 100 if any(each > 1 for each in bare) or not progress else 1
    unknown: dict[str, None] = {}
    telling = [k for role in (*_ROLES, *(_BY_DATE if marked else ())) for k in header.every(role)]
    untouched: set[tuple[str, ...]] = set()  # what those columns hold in rows that have not started
    for item in items:
        row = item.row
        if (cells := tuple(map(row.text, telling))) in untouched:
            continue
        words = [text for column in header.every("status") if (text := row.parsed(column, str)) and is_set(text)]
        unknown |= {quoted(text): None for text in words if not state_of(text)}
        states = ["open", *filter(None, map(state_of, words))]
        if not (progressed := row.text("progress")).endswith("%") and (state := state_of(progressed)):
            states.append(state)
        elif is_set(progressed):
            item.done = row.measured("progress", lambda text, mark: _share(text, mark, whole)) or None
            states += ["finished" if item.done == 1 else "started"] if item.done else []
        began, ended = times.point(row, "actual_start"), times.point(row, "actual_finish")
        states += ["finished"] * (ended is not None) + ["started"] * (began is not None and options.today is not None)
        states += [state for role, state in _BY_DATE.items() if marked and row.text(role).endswith(_ACTUAL)]
        item.state = max(states, key=_ORDER.index)
        if item.state == "open" and not row.faulty:
            untouched.add(cells)
        elif item.state == "dropped":
            item.active = False
        elif item.state != "open" and (began is not None or item.start is not None or item.finish is not None):
            item.start = item.start if began is None else began
            item.finish = ended or item.finish
    if unknown:
        notes.inexact.say(f"These states are not known, and count as not started: {few(list(unknown), 6)}.")


def _share(text: str, mark: str, whole: int) -> Fraction:
    if is_truth(text) and not is_number(text):
        return Fraction(truth(text))
    share = amount(text, mark) / (1 if text.endswith("%") else whole) if reads_as(amount, text) else None
    if share is None or share > 1:
        raise InputError(f'must be a share up to 100%, or a state such as "Done", not {quoted(text)}')
    return share


def settle_remaining(tasks: Sequence[Item], scale: Scale, options: Question, notes: Notes, *, dated: bool) -> None:
    """Sets `remaining` for work under way. Without a date, only what remains of a task is planned."""
    ends = (_finish(task, scale) for task in tasks if task.state == "finished")
    today = scale.clock(scale.opening(plain(given))) if isinstance(given := options.today, datetime) else None
    today = today or max(filter(None, ends), default=0)
    for task in (each for each in tasks if each.state == "started"):
        minutes, end = task.minutes[0], _finish(task, scale)
        if (stated := scale.length_in(task.row, "remaining")) is not None:
            left = stated
        elif task.done:
            left = _rounded(minutes * (1 - task.done), minutes, scale.day)
        elif end and end <= today:
            notes.inexact.task("Under way past their finish, with no word of what remains, so one day does", task.name)
            left = min(minutes, scale.day)
        else:
            left = min(minutes, end - today) if end else minutes
        task.remaining = left
        if not dated or task.start is None or len(task.rows) > 1:
            slot, share = scale.week.slot_minutes, Fraction(task.remaining, minutes or 1)
            shorter = [min(each, ceil(each * share / slot) * slot) for each in task.minutes]
            if shorter != task.minutes:
                notes.task("Under way, so only what remains of them is planned", task.name)
            task.state, task.minutes = "open", shorter


def _finish(task: Item, scale: Scale) -> int | None:
    """On the clock of working minutes."""
    if task.state == "finished" and isinstance(task.finish, date):
        return scale.clock(scale.closing(task.finish))
    return scale.clock(scale.opening(task.start)) + ceil(task.minutes[0]) if isinstance(task.start, date) else None


def _rounded(left: Minutes, whole: Minutes, day: int) -> Minutes:
    """A percentage is no finer than its last digit: a third of three days is two days, at 33% too."""
    for step in (day, 60, 15, 1):
        if (near := round(Fraction(left, step)) * step) and max(near - left, left - near) * 100 <= whole:
            return near
    return ceil(left)
