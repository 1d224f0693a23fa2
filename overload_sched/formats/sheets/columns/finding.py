"""Which table of a file holds the tasks, and where its headings are."""

from collections.abc import Collection, Mapping, Sequence

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats.sheets.columns.headings import HEADER_WITHIN, cut_below, find_header, is_worded, texts_at
from overload_sched.formats.sheets.columns.values import painted
from overload_sched.formats.sheets.side_tables.companions import LINKS
from overload_sched.formats.sheets.side_tables.staff import RESOURCES
from overload_sched.formats.sheets.table import Faults, Header, Table, few
from overload_sched.formats.sheets.words import SHEETS, TASKS, folded
from overload_sched.plans.model.notes import Notes
from overload_sched.plans.model.question import Question


def find_tasks(tables: Sequence[Table], options: Question, faults: Faults, notes: Notes) -> tuple[Header, list[Table]]:
    """The header of the tasks, and all other tables."""
    among = _asked(tables, options.sheet)
    found = [header for table in among if (header := _by_headings(table, options.columns or {}, faults))]
    found = [each for each in found if SHEETS.role(each.table.name) in (None, "tasks")] or found
    found.sort(key=_unlikely)
    header = (
        found[0] if found else _by_shape(max(among, key=lambda table: (not table.hidden, len(table.lines))), faults)
    )
    if len(found) > 1 and _unlikely(found[1])[:2] == _unlikely(header)[:2]:
        notes.say(f"The tasks are those of the sheet {quoted(header.table.name)}. Choose another with --sheet.")
    others = [table for table in tables if table is not header.table]
    if below := cut_below(header, _opens_table):
        others.append(below)
        if _by_headings(below, {}, faults):
            notes.inexact.say(
                f"The tasks from {below.place(below.lines[0][0])} on have other headings, and are left out."
            )
    above = [text for index in range(header.index) for text in texts_at(header.table, index) if text]
    if above := [quoted(text) for text in above if not any(text in heading for heading in header.headings)]:
        notes.say(f"Ignored what stands above the header: {few(above)}.")
    return header, others


def _asked(tables: Sequence[Table], sheet: str | None) -> Sequence[Table]:
    names = [table.name for table in tables if table.name]
    if sheet is not None and names:
        tables = [table for table in tables if table.name.casefold() == sheet.casefold()]
        if not tables:
            cure = did_you_mean(sheet, names) or f" The sheets are {few(list(map(quoted, names)), 10)}."
            raise InputError(f"there is no sheet {quoted(sheet)}.{cure}", "--sheet")
    if not tables:
        raise InputError("the workbook has no sheet of cells")
    return tables


def _unlikely(header: Header) -> tuple[bool, ...]:
    roles, table = set(header.columns), header.table
    timed = "duration" in roles or len(roles & {"start", "finish", "due"}) > 1 or "dates" in roles
    staff = folded(header.heading("name")) in ("name", "") and not roles & {"resources", "duration", "predecessors"}
    return (
        not timed,
        table.hidden,
        "name" not in roles,
        SHEETS.role(table.name) != "tasks",
        header.index + 1 == len(table.lines),
        staff,
    )


def _by_headings(table: Table, mapped: Mapping[str, str], faults: Faults) -> Header | None:
    """A row with headings for a task's length or dates, and for its name or something else."""
    by_hand = {folded(heading): role for heading, role in mapped.items()}

    def fits(known: Collection[str], headings: Sequence[str]) -> bool:
        roles = {*known, *(by_hand.get(folded(heading)) for heading in headings)}
        if not roles & {"duration", "work", "start", "finish", "due", "dates"}:
            return False
        if roles & {"name", "id"}:
            return sum(map(bool, headings)) > 1
        return _may_be_headings(headings) and ("duration" in roles or len(roles & {"start", "finish", "due"}) > 1)

    return find_header(table, TASKS, fits, faults)


def _may_be_headings(texts: Sequence[str]) -> bool:
    """Words, but for the days or weeks of a chart."""
    chart = painted(texts)
    return is_worded([each for k, each in enumerate(texts) if k not in chart or len(chart) < 3])


def _by_shape(table: Table, faults: Faults) -> Header:
    """Where no heading is known: the first row of words that is about as wide as any."""
    if not table.lines:
        raise InputError("there is no table: every cell is empty")
    rows = [texts_at(table, index) for index in range(min(len(table.lines), HEADER_WITHIN))]
    widest = max(sum(map(bool, texts)) for texts in rows)
    for index, texts in enumerate(rows):
        if 2 * sum(map(bool, texts)) > widest:
            if _may_be_headings(texts) or widest == 1:
                return Header(table, index, texts, faults)
            if sum(map(bool, texts)) == widest:
                break
    cause = 'no row has headings. Add one at the top, with headings such as "Task", "Owner" and "Duration"'
    raise InputError(cause, table.place(table.lines[0][0]))


def _opens_table(texts: Sequence[str]) -> bool:
    known = (sum(bool(each.meanings(text)) for text in texts) for each in (TASKS, RESOURCES, LINKS))
    return max(known) > 1 and not any(character.isdigit() for text in texts for character in text)
