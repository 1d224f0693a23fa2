"""Which rows stand under which: by a column, by indents, or under headings and rows that sum others up."""

from collections.abc import Sequence
from datetime import date
from itertools import chain

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import integer_in, is_set, truth
from overload_sched.formats.sheets.columns.roles import Columns
from overload_sched.formats.sheets.dates import day_of
from overload_sched.formats.sheets.tasks.directory import Directory
from overload_sched.formats.sheets.tasks.rows import Item
from overload_sched.plans.model.notes import Notes

_DEEPEST = 100


def nest(items: Sequence[Item], columns: Columns, directory: Directory, notes: Notes) -> None:
    """Sets each item's parent and children, and whether it is active."""
    if columns["level"]:
        _nest_by_level(items, [_level(item) for item in items])
    elif columns["parent"]:
        for item in items:
            item.parent = _parent(item, directory, notes)
    elif not (_nest_by_code(items, "wbs") or _nest_by_numbers(items)):
        _nest_by_level(items, _indents(items, columns) or _sections(items, columns))
    for item in (each for each in items if each.parent and each.parent.parent):
        if any(depth > _DEEPEST for depth, _ in enumerate(item.lineage())):
            raise InputError(f"the outline runs in a circle, or is over {_DEEPEST} levels deep", item.row.place())
    for item in items if columns["active"] or not all(each.active for each in items) else ():
        item.active = all(each.active and each.row.parsed("active", truth) is not False for each in item.lineage())
    for item in items:
        # Subtasks that only list the steps of a task, with no times of their own, leave it the task that it is.
        if item.parent and (_is_timed(item) or not _has_load(item.parent, columns)):
            item.parent.children.append(item)
    for item in items if columns["summary"] else ():
        if item.row.parsed("summary", truth) and not item.children:
            item.row.fault(
                f'{quoted(item.name)} is a summary, but of no row. Add a column "Outline Level", or delete the row'
            )


def _level(item: Item) -> int:
    if not item.row.text("level") and not item.is_heading:
        item.row.fault("is empty, and other rows have a level", "level")
    return integer_in(item.row, "level") or 0


def _parent(item: Item, directory: Directory, notes: Notes) -> Item | None:
    if not is_set(text := item.row.text("parent")):
        return None
    parent = item.row.parsed("parent", lambda text: directory.find(text, item.project))
    if parent is None:
        notes.task("Their parent is not in the file, so they have none", f"{item.name}, under {text}")
    return parent


def _nest_by_code(items: Sequence[Item], role: str) -> bool:
    if not items or role not in items[0].row.header.columns:
        return False
    codes = [(item, item.row.text(role).removesuffix(".0").removesuffix(".")) for item in items]
    by_code = {(item.project, code): item for item, code in codes if code}
    for item, code in codes:
        item.parent = by_code.get((item.project, code.rpartition(".")[0]))
    return any(item.parent for item in items)


def _nest_by_numbers(items: Sequence[Item]) -> bool:
    """IDs such as 1.2 are an outline if each row above others has no times of its own, or sums theirs up."""
    under: dict[Item, list[Item]] = {}
    for item in items if _nest_by_code(items, "id") else ():
        if item.parent:
            under.setdefault(item.parent, []).append(item)
    return bool(under) and all(not _is_timed(head) or _sums_up(head, rows) for head, rows in under.items())


def _nest_by_level(items: Sequence[Item], levels: Sequence[int]) -> None:
    above: list[tuple[int, Item]] = []
    for level, item in zip(levels, items, strict=True):
        while above and (above[-1][0] >= level or above[-1][1].project not in ("", item.project)):
            above.pop()
        item.parent = above[-1][1] if above else None
        above.append((level, item))


def _has_load(item: Item, columns: Columns) -> bool:
    return any(is_set(item.row.text(column)) for column in columns.of_load)


def _is_timed(item: Item) -> bool:
    return item.start is not None or item.finish is not None or any(map(item.row.text, ("duration", "work")))


def _indents(items: Sequence[Item], columns: Columns) -> list[int]:
    """Spaces under a row that has a load are only stray ones, unless its dates sum up those of the rows."""
    indents = [(len(name := item.row.raw("name")) - len(name.lstrip())) // 2 for item in items]
    if columns["subtask"]:
        indents = [int(bool(item.row.text("subtask"))) for item in items]
        return indents if not any(item.row.text("name") and item.row.text("subtask") for item in items) else []
    if not any(indents) and (levels := columns.header.table.levels):
        indents = [levels.get(item.row.number, 0) for item in items]
        heads = [k for k in range(len(items) - 1) if indents[k + 1] > indents[k]]
        # Rows may be grouped for any reason.
        return indents if all(_heads(items, indents, k) for k in heads if _is_timed(items[k])) else []
    heads = [k for k in range(len(items) - 1) if indents[k + 1] > indents[k]]
    return indents if heads and all(_heads(items, indents, k) for k in heads if _has_load(items[k], columns)) else []


def _heads(items: Sequence[Item], levels: Sequence[int], head: int) -> bool:
    end = next((k for k in range(head + 1, len(items)) if levels[k] <= levels[head]), len(items))
    return _sums_up(items[head], items[head + 1 : end])


def _sections(items: Sequence[Item], columns: Columns) -> list[int]:
    """Level 0 for headings, and for rows without load whose dates sum up those of the next rows that have some."""
    if columns["summary"]:
        return [0 if item.row.parsed("summary", truth) else 1 for item in items]
    levels, head = [0 if item.is_heading else 1 for item in items], 0
    found: list[range] = []
    while head < len(items):
        end, own = head + 1, _days(items[head])
        while own and own[0] < own[1] and not _has_load(items[head], columns) and end < len(items):
            days = _days(items[end])
            if not (days and own[0] <= days[0] <= days[1] <= own[1]) or (
                days[0] < days[1] and not _has_load(items[end], columns)
            ):
                break
            end += 1
        if _sums_up(items[head], items[head + 1 : end]) and not _is_linked(items[head]):
            found.append(range(head + 1, end))
        head = end
    if any(len(rows) > 1 for rows in found):  # one row with the dates of the next may be chance, unless others sum up
        for index in chain(*found):
            levels[index] = 2
    return levels


def _is_linked(item: Item) -> bool:
    return any(map(item.row.text, ("predecessors", "successors")))


def _days(item: Item) -> tuple[date, date] | None:
    start, finish = item.start, item.finish
    return (day_of(start), day_of(finish)) if isinstance(start, date) and isinstance(finish, date) else None


def _sums_up(head: Item, under: Sequence[Item]) -> bool:
    spans = list(filter(None, map(_days, under)))
    return bool(spans) and _days(head) == (min(first for first, _ in spans), max(last for _, last in spans))
