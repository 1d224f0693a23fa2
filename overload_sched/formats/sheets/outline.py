"""Which rows stand under which: by a column, by indents, or under headings and rows that sum others up."""

from collections.abc import Sequence

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import integer_in, is_set, truth
from overload_sched.formats.sheets.columns import Columns
from overload_sched.formats.sheets.dates import day_of
from overload_sched.formats.sheets.directory import Directory
from overload_sched.formats.sheets.rows import Item
from overload_sched.plans.notes import Notes

_DEEPEST = 100


def nest(items: Sequence[Item], columns: Columns, directory: Directory, notes: Notes) -> None:
    """Sets each item's parent and children, and whether it is active."""
    if columns["level"]:
        _nest_by_level(items, [_level(item) for item in items])
    elif columns["parent"]:
        for item in items:
            item.parent = _parent(item, directory, notes)
    elif not (columns["wbs"] and _nest_by_code(items)):
        _nest_by_level(items, _indents(items, columns) or _sections(items, columns))
    for item in items:
        if any(depth > _DEEPEST for depth, _ in enumerate(item.lineage())):
            raise InputError(f"the outline runs in a circle, or is over {_DEEPEST} levels deep", item.row.place())
        item.active = all(each.active and each.row.parsed("active", truth) is not False for each in item.lineage())
    for item in items:
        # Subtasks that only list the steps of a task, with no times of their own, leave it the task that it is.
        if item.parent and (_is_timed(item) or not _has_load(item.parent, columns)):
            item.parent.children.append(item)
    for item in items:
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


def _nest_by_code(items: Sequence[Item]) -> bool:
    codes = [(item, item.row.text("wbs").removesuffix(".0")) for item in items]
    by_code = {(item.project, code): item for item, code in codes if code}
    for item, code in codes:
        item.parent = by_code.get((item.project, code.rpartition(".")[0]))
    return any(item.parent for item in items)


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
    heads = [k for k in range(len(items) - 1) if indents[k + 1] > indents[k]]
    for head in (k for k in heads if _has_load(items[k], columns)):
        end = next((k for k in range(head + 1, len(items)) if indents[k] <= indents[head]), len(items))
        if not _sums_up(items[head], items[head + 1 : end]):
            return []
    return indents if heads else []


def _sections(items: Sequence[Item], columns: Columns) -> list[int]:
    """Level 0 for headings, and for rows without load whose dates sum up those of the next rows that have some."""
    if columns["summary"]:
        return [0 if item.row.parsed("summary", truth) else 1 for item in items]
    levels = [0 if item.is_heading else 2 for item in items]
    bare = [
        k
        for k, item in enumerate(items)
        if item.is_heading or (item.start != item.finish and not _has_load(item, columns))
    ]
    for head, end in zip(bare, [*bare[1:], len(items)], strict=False):
        if end - head > 2 and not items[head].is_heading:
            levels[head] = 1 if _sums_up(items[head], items[head + 1 : end]) else 2
        if levels[head] == 2:
            levels[head:end] = [1] * (end - head)  # no longer under the last row that sums up
    return levels


def _sums_up(head: Item, under: Sequence[Item]) -> bool:
    starts = [day_of(item.start) for item in under if item.start and not isinstance(item.start, int)]
    finishes = [day_of(item.finish) for item in under if item.finish and not isinstance(item.finish, int)]
    own = [day_of(each) for each in (head.start, head.finish) if each and not isinstance(each, int)]
    return bool(starts and finishes) and own == [min(starts), max(finishes)]
