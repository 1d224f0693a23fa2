"""Which rows stand under which: by a column, by indents, or under headings and rows that sum others up."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from overload_sched.errors import InputError, quoted
from overload_sched.formats.sheets.cells import integer_in, is_set, length, reads_as, truth
from overload_sched.formats.sheets.columns.roles import Columns
from overload_sched.formats.sheets.dates import day_of
from overload_sched.formats.sheets.evidence import weigh
from overload_sched.formats.sheets.tasks.directory import Directory, code_in
from overload_sched.formats.sheets.tasks.rows import Item
from overload_sched.formats.sheets.words import WORDS, folded
from overload_sched.plans.model.notes import Notes

Parents = Mapping[Item, Item]

_DEEPEST = 100
_WIDEST = 30  # rows that are looked at under one that has a load
_NUMBERED = re.compile(r"([^\W\d_]+) ?(?:\d+|[IVX]+|[A-Z])\b(?!\.\d)")
_BULLETS = re.compile(r"[-–—•·*>›↳└├─│.\s]*")
_SURE, _LIKELY, _UNLIKELY = 2, 1, -2  # a row's vote on being a summary


class _Outline(NamedTuple):
    parents: Parents
    votes: Mapping[Item, int]  # of each row that has others under it
    column: tuple[int, str] | None = None  # that has no role yet, and the role that this would give it


def nest(items: Sequence[Item], columns: Columns, directory: Directory, notes: Notes) -> None:
    """Sets each item's parent and children, and whether it is active."""
    if columns["level"]:
        parents = _by_level(items, [_level(item) for item in items])
    elif columns["parent"]:
        parents = {item: parent for item in items if (parent := _parent(item, directory, notes))}
    else:
        parents = _likeliest(items, columns, directory, notes) or _by_sections(items, columns, notes)
    for item, parent in parents.items():
        item.parent = parent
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
    parent = item.row.parsed(
        "parent", lambda text: directory.find(re.sub(r" \(https?://\S+\)$", "", text), item.project)
    )
    if parent is None:
        notes.task("Their parent is not in the file, so they have none", f"{item.name}, under {text}")
    return parent


def _likeliest(items: Sequence[Item], columns: Columns, directory: Directory, notes: Notes) -> Parents:
    """The outline whose summaries best sum up their rows. One that does not at all stays a task."""
    outlines = [each for each in _outlines(items, columns, directory) if each.parents]
    proven = (each for each in outlines if not each.column or _is_proven(each, columns))
    best = weigh([_Outline({}, {}), *proven], lambda each: each.votes.values()).best
    for outline in outlines:
        if outline.column and outline.parents != best.parents and sum(outline.votes.values()) > 0:
            columns.doubts[outline.column[0]] = outline.column[1]
    if best.column:
        columns.guess(*best.column)
    for head in (head for head, vote in best.votes.items() if vote != _SURE):
        taken = "summaries" if best.votes[head] == _LIKELY else "tasks"
        notes.inexact.say_of(f"Taken for {taken}, and not the sum of the rows under them", "row", quoted(head.name))
    above = {item: (each for each in _above(item, best.parents) if best.votes[each] > 0) for item in best.parents}
    return {item: parent for item, heads in above.items() if (parent := next(heads, None))}


def _outlines(items: Sequence[Item], columns: Columns, directory: Directory) -> Iterator[_Outline]:
    def judged(parents: Parents, column: tuple[int, str] | None = None, *, loose: bool = False) -> _Outline:
        """In a `loose` one, it is enough that a row has no load."""
        under: dict[Item, list[Item]] = {}
        for item in parents:
            for head in _above(item, parents):
                under.setdefault(head, []).append(item)
        idle = {head for head in under if loose and not _has_load(head, columns)}
        return _Outline(parents, {k: _SURE if k in idle else _vote(k, rows) for k, rows in under.items()}, column)

    def codes(column: int | str) -> list[str]:
        return [item.row.text(column).removesuffix(".0").removesuffix(".") for item in items]

    def stated(parents: Parents) -> _Outline:
        return _Outline(parents, dict.fromkeys(parents.values(), _SURE))

    if columns["wbs"]:
        yield stated(_by_code(items, codes("wbs")))
    for role in (role for role in ("id", "wbs") if any("." in code for code in codes(role))):
        dotted = codes(role)
        yield judged(_by_code(items, dotted))
        if set((run_on := judged(_by_code(items, dotted, run_on=True))).votes.values()) == {_SURE}:
            yield run_on
    if not columns["subtask"]:
        indents = [(len(name := item.row.raw("name")) - len(name.lstrip())) // 2 for item in items]
        yield judged(_by_level(items, indents) if any(indents) else {}, loose=True)
    elif not any(item.row.text("name") and item.row.text("subtask") for item in items):
        finer = list(enumerate(columns.header.every("subtask"), 1))
        yield stated(_by_level(items, [max((n for n, k in finer if item.row.text(k)), default=0) for item in items]))
    if not columns.is_exported:
        yield judged(_by_code(items, [code_in(item.name).removesuffix(".0") for item in items]))
    for levels in (each for each in _marked(items, columns) if len(set(each)) > 1):
        outline = judged(_by_level(items, levels))  # a mark may mean something else, so the dates must bear it out
        if min(outline.votes.values(), default=0) > 0 and any(map(_days, outline.votes)):
            yield outline
    if grouped := columns.header.table.levels:
        yield judged(_by_level(items, [grouped.get(item.row.number, 0) for item in items]))
    for column in columns.spare():
        if len(column.distinct) < len(column.texts) < len(items) and all(map(directory.has, column.distinct)):
            with suppress(InputError):  # of a name that several rows have
                found = ((item, directory.find(item.row.text(column.index), item.project)) for item in items)
                yield judged(
                    {k: head for k, head in found if head and head.row.number < k.row.number}, (column.index, "parent")
                )
        if len(column.distinct) < 10 and all(len(text) == 1 and text.isdecimal() for text in column.distinct):
            levels = [int(text) if (text := item.row.text(column.index)).isdecimal() else 0 for item in items]
            if len(column.distinct) < len(column.texts) and all(b <= a + 1 for a, b in pairwise(levels)):
                yield judged(_by_level(items, levels), (column.index, "level"))
        elif column.mostly(lambda text: text[0].isdecimal()) and len(column.distinct) == len(column.texts):
            yield judged(_by_code(items, codes(column.index)), (column.index, "wbs"))


def _marked(items: Sequence[Item], columns: Columns) -> Iterator[list[int]]:
    """Levels by bullets, by capitals, by names such as "Phase 2", by the shape of IDs, and by a column of types."""
    yield [len(_BULLETS.findall(item.name)[0].replace(" ", "")) for item in items]
    yield [int(not (item.name.isupper() and len(item.name) > 4)) for item in items]
    yield [
        int(not (match := _NUMBERED.match(item.name)) or folded(match[1]) not in WORDS["headline"]) for item in items
    ]
    if items and (codes := columns["id"]) and len(set(map(_shape, codes.sample))) > 1:
        shapes = [_shape(item.row.text("id")) for item in items]
        levels = {shape: k for k, shape in enumerate(dict.fromkeys(shapes))}
        yield [levels[shape] for shape in shapes] if shapes.count(shapes[0]) > 1 else []
    for column in (each for each in columns.free() if 1 < len(each.distinct) < 8):
        if heads := {text for text in column.distinct if folded(text) in WORDS["headline"]}:
            yield [int(item.row.text(column.index) not in heads) for item in items]


def _shape(code: str) -> str:
    """What "I" and "II", "1a" and "2b", or "100" and "200" have in common."""
    return "00" if re.fullmatch(r"\d+00", code) else re.sub(r"\d+", "9", re.sub(r"[^\W\d]+", "a", code))


def _is_proven(outline: _Outline, columns: Columns) -> bool:
    """Under a heading that is not known, one row with the dates of the next may be chance."""
    is_named = outline.column and folded(columns.all[outline.column[0]].heading) in WORDS["depth"]
    sure = {head for head, vote in outline.votes.items() if vote == _SURE or (is_named and vote == _LIKELY)}
    return sum(head in sure for head in outline.parents.values()) > 1


def _vote(head: Item, under: Sequence[Item]) -> int:
    if not _is_timed(head) or _sums_up(head, under):
        return _SURE
    own, spans = _days(head), list(filter(None, map(_days, under)))
    if own and spans:
        outside = sum(not own[0] <= first <= last <= own[1] for first, last in spans)
        shares_end = own[0] == min(first for first, _ in spans) or own[1] == max(last for _, last in spans)
        return _LIKELY if spans[1:] and shares_end and outside < 2 else _UNLIKELY
    texts = [item.row.text("duration") for item in (head, *under)]
    whole, *parts = [length(text, ".")[0][0] if reads_as(length, text) else 0 for text in texts]
    return _LIKELY if parts[1:] and 0 < max(parts) <= whole <= sum(parts) else _UNLIKELY


def _above(item: Item, parents: Parents) -> Iterator[Item]:
    for _ in range(_DEEPEST):
        if item not in parents:
            return
        yield (item := parents[item])


def _by_code(items: Sequence[Item], codes: Sequence[str], *, run_on: bool = False) -> Parents:
    """1.2 is under 1, and where codes `run_on`, 1.21 is under 1.2. A first row of 0 is the whole project."""
    known = {(item.project, code): item for item, code in zip(items, codes, strict=True) if code}
    parents = {}
    for item, code in zip(items, codes, strict=True):
        shorter = known.get((item.project, code[:-1])) if run_on and "." in code else None
        if parent := shorter or known.get((item.project, code.rpartition(".")[0])):
            parents[item] = parent
    if codes[:1] == ["0"] and _sums_up(items[0], items[1:]):
        return dict.fromkeys(items[1:], items[0]) | parents
    return parents


def _by_level(items: Sequence[Item], levels: Sequence[int]) -> Parents:
    above: list[tuple[int, Item]] = []
    parents = {}
    for level, item in zip(levels, items, strict=True):
        while above and (above[-1][0] >= level or above[-1][1].project not in ("", item.project)):
            above.pop()
        if above:
            parents[item] = above[-1][1]
        above.append((level, item))
    return parents


def _has_load(item: Item, columns: Columns) -> bool:
    return any(is_set(item.row.text(column)) for column in columns.of_load)


def _is_timed(item: Item) -> bool:
    return item.start is not None or item.finish is not None or any(map(item.row.text, ("duration", "work")))


def _by_sections(items: Sequence[Item], columns: Columns, notes: Notes) -> Parents:
    """Under headings, and under rows without load whose dates sum up those of the next rows."""
    if columns["summary"]:
        return _by_level(items, [0 if item.row.parsed("summary", truth) else 1 for item in items])
    days, idle = list(map(_days, items)), [not _has_load(item, columns) for item in items]
    found = _spanned(days, idle)
    sure = {head: rows for head, rows in found.items() if idle[head]}
    if not any(len({days[k] for k in rows}) > 1 and not _is_linked(items[head]) for head, rows in sure.items()):
        sure = {}  # a row with the dates of the next may be chance, unless others sum up
    staffed = [head for head, rows in found.items() if not idle[head]]
    is_deep = staffed[1:] and any(len({days[k] for k in found[head]}) > 1 for head in staffed)
    if is_deep and len({k for head in staffed for k in (head, *found[head])}) == len(items):
        for head in sorted(staffed):
            cause = 'Taken for tasks, though they span the rows under them (a column "Outline Level" makes summaries)'
            notes.inexact.say_of(cause, "row", quoted(items[head].name))
    headed = _by_level(items, [int(not item.is_heading) for item in items])
    return {**headed, **{items[k]: items[head] for head in sorted(sure) for k in sure[head]}}


def _spanned(days: Sequence[tuple[date, date] | None], idle: Sequence[bool]) -> dict[int, range]:
    """For each row whose dates sum up those of the next rows: which those are."""
    found: dict[int, range] = {}
    for head, own in reversed(list(enumerate(days))):
        end, last = head + 1, len(days) if idle[head] else min(len(days), head + _WIDEST)
        while own and own[0] < own[1] and end < last and (span := days[end]) and own[0] <= span[0] <= span[1] <= own[1]:
            if idle[end] and span[0] < span[1] and (end not in found or days[end + 1 : end + 3] == [own, own]):
                break  # it is a task that nobody has yet, or the next summary
            end = found[end].stop if idle[end] and end in found else end + 1
        spans = list(filter(None, days[head + 1 : end]))
        if spans and own == (min(first for first, _ in spans), max(last for _, last in spans)):
            found[head] = range(head + 1, end)
    return found


def _is_linked(item: Item) -> bool:
    return any(map(item.row.text, ("predecessors", "successors")))


def _days(item: Item) -> tuple[date, date] | None:
    start, finish = item.start, item.finish
    return (day_of(start), day_of(finish)) if isinstance(start, date) and isinstance(finish, date) else None


def _sums_up(head: Item, under: Sequence[Item]) -> bool:
    spans = list(filter(None, map(_days, under)))
    return bool(spans) and _days(head) == (min(first for first, _ in spans), max(last for _, last in spans))
