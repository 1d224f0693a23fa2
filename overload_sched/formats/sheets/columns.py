"""What each column of a task list holds: by the user's word, by its heading, or else by its cells."""

import difflib
import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import compress, count

from overload_sched.errors import InputError, did_you_mean, quoted
from overload_sched.formats.sheets.cells import UNITS, folded, is_number, is_truth
from overload_sched.formats.sheets.headings import HEADER_WITHIN, TASKS, first_header, header_at, refuse_twins
from overload_sched.formats.sheets.table import Header, Row, Table, tidy, unguarded
from overload_sched.problem import limits

ROLES = (*TASKS.roles, "units", "resource", "ignore")
_DEMAND = re.compile(r"demand ?[:._] ?(.+)", re.IGNORECASE | re.DOTALL)
_UNITS = re.compile("demand|units|quantity|qty|amount|count|people|workers|headcount|crew|crewsize|teamsize")
_ASSIGNED = re.compile("crew|team|trade|trades|assignedto|assignee|assignees|who")
_NOT_A_RESOURCE = re.compile(
    r"[%$€£]|\b(costs?|price|budget|rate|priority|complete|completion|percent|progress|effort|baseline|slack|variance"
    r"|actual|remaining|notes?|comments?|remarks?|status|id|uid|unnamed|date|duration)\b"
    r"|\b(value|done|work|hours|days|float|code|row|index|order|sequence|rank|level|phase|stage|floor|zone|version"
    r"|year|month|week|day|start|finish|lag|critical|moved|total|no|number|points|score|risk|weight|importance)\W*(\(.*\))?$"
)
_TOTAL = re.compile("(grand)?totals?|sum|summe|gesamt")


@dataclass
class Columns:
    header: Header
    rows: list[Row]
    demands: dict[str, int] = field(default_factory=dict)  # the column of each resource

    @property
    def of_demand(self) -> list[str | int]:
        return ["resources", *self.demands.values()]


def find_header(table: Table, mapped: Mapping[str, str]) -> Header | None:
    """The first row with headings for a duration and for something else, or for a name, a start and a finish."""
    by_hand = {folded(heading): role for heading, role in mapped.items()}

    def fits(header: Header) -> bool:
        roles = {*header.columns, *(by_hand.get(folded(heading)) for heading in header.headings)}
        if roles & {"name", "id"}:
            return "duration" in roles or {"start", "finish"} <= roles
        return False

    def nameless(header: Header) -> bool:
        titled = [heading for heading in header.headings if heading]
        timed = "duration" in (*header.columns, *(by_hand.get(folded(heading)) for heading in titled))
        return timed and len(titled) > 1 and not any(heading[0].isdigit() for heading in titled)

    return first_header(table, TASKS, fits) or first_header(table, TASKS, nameless)


def no_header(table: Table) -> InputError:
    if not table.lines:
        return InputError("there is no table: every cell is empty")
    index = max(range(min(len(table.lines), HEADER_WITHIN)), key=lambda k: len(header_at(table, k, TASKS).columns))
    header = header_at(table, index, TASKS)
    shown = ", ".join(quoted(heading) for heading in header.headings[:12] if heading)
    return InputError(
        f'no column holds the duration among {shown}. A task list needs headings such as "Task" and "Duration", '
        'or name the column with --column "HEADING=duration"',
        header.place,
    )


def read_columns(found: Header, mapped: Mapping[str, str], declared: Collection[str], notes: list[str]) -> Columns:
    """`declared` holds the resources that are known from elsewhere."""
    chosen = _chosen(found, mapped)
    demands = _named_demands(found, chosen, declared)
    header = header_at(found.table, found.index, TASKS, skip={*chosen, *demands.values()})
    for column, role in chosen.items():
        if role not in ("resource", "ignore"):
            header.columns[role] = column
            header.units.pop(role, None)
            header.units |= {role: unit} if (unit := _unit_in(header.headings[column])) else {}
    columns = Columns(header, _body(header, notes), demands)
    _release_misfits(columns, chosen)
    _infer(columns, chosen)
    refuse_twins(header, header.columns)
    notes += _account(columns)
    return columns


def _unit_in(heading: str) -> str | None:
    return UNITS.get(folded(re.split(r"[ _(\[]", heading)[-1]))


def _chosen(header: Header, mapped: Mapping[str, str]) -> dict[int, str]:
    chosen: dict[int, str] = {}
    for heading, role in mapped.items():
        if role not in ROLES:
            cure = did_you_mean(role, ROLES) or f" The roles are {', '.join(ROLES)}."
            raise InputError(f"there is no role {quoted(role)}.{cure}", "--column")
        if role in chosen.values() and role not in ("resource", "ignore"):
            raise InputError(f"two columns are given the role {quoted(role)}", "--column")
        alike = [k for k, each in enumerate(header.headings) if each.casefold() == tidy(heading).casefold()]
        if not alike:
            cure = did_you_mean(heading, header.headings)
            raise InputError(f"there is no column {quoted(heading)}.{cure}", "--column")
        chosen |= dict.fromkeys(alike, role)
    return chosen


def _named_demands(header: Header, chosen: Mapping[int, str], declared: Collection[str]) -> dict[str, int]:
    marked = {k: match[1] for k, heading in enumerate(header.headings) if (match := _DEMAND.fullmatch(heading))}
    unmarked = {name.casefold() for name in declared} - {name.casefold() for name in marked.values()}
    essential = (header.columns.get("name"), header.columns.get("duration"))
    demands: dict[str, int] = {}
    for column, heading in enumerate(header.headings):
        named = column in marked or (heading.casefold() in unmarked and column not in essential)
        if chosen.get(column, "resource" if named else None) == "resource":
            _add_demand(demands, marked.get(column, heading), column, header)
    return demands


def _add_demand(demands: dict[str, int], name: str, column: int, header: Header) -> None:
    if demands.setdefault(name, column) != column:
        raise InputError(f"duplicate heading: two columns are called {quoted(name)}. Rename one", header.place)


def _body(header: Header, notes: list[str]) -> list[Row]:
    """The rows of tasks: without a row of units, repeated headers and a row of totals."""
    titles = header.table.lines[header.index][1]
    rows = [row for row in header.rows() if row.cells != titles]
    if len(rows) > 1 and _holds_units(rows[0]):
        notes.append(f"Row {rows[0].number} gives units, and is not a task.")
        if unit := UNITS.get(folded(rows[0].text("duration"))):
            header.units["duration"] = unit
        del rows[0]
    if len(rows) > 1 and _holds_totals(rows[-1]):
        notes.append(f"Row {rows.pop().number} gives totals, and is not a task.")
    for row in rows if header.table.separator else ():
        if any(map(tidy, row.cells[len(titles) :])):
            cause = f"the row has {len(row.cells)} cells, and the header {len(titles)}"
            raise InputError(f"{cause}. Put a cell that holds {quoted(header.table.separator)} in quotes", row.place())
    return rows


def _holds_units(row: Row) -> bool:
    worded = not any(character.isdigit() for cell in row.cells for character in cell)
    return worded and (folded(row.text("duration")) in UNITS or not folded(row.text("name") or row.text("id")))


def _holds_totals(row: Row) -> bool:
    first = next(filter(None, map(tidy, row.cells)), "")
    return bool(_TOTAL.fullmatch(folded(first)) or (not row.text("id") and _TOTAL.fullmatch(folded(row.text("name")))))


def _filled(rows: Sequence[Row], column: int) -> list[str]:
    return [text for row in rows if (text := row.text(column)) not in ("", "-", "–", "—")]


def _is_numeric(texts: Sequence[str]) -> bool:
    """Mostly numbers, so that one mistyped cell is refused and does not hide its whole column."""
    texts = [text for text in texts if folded(text) not in ("na", "nan", "none", "null", "tbd", "")]
    numeric = sum(is_number(text.split(" ")[0].removesuffix("%")) or text.startswith(("=", "#")) for text in texts)
    return bool(texts) and 2 * numeric >= len(texts)


def _release_misfits(columns: Columns, chosen: Mapping[int, str]) -> None:
    """A heading may have another meaning, which its cells show."""
    roles = columns.header.columns
    cells = {role: _filled(columns.rows, column) for role, column in roles.items() if column not in chosen}
    if "resources" in cells and cells["resources"] and all(map(is_number, cells["resources"])):
        del roles["resources"]
    if "finish" in cells and all(row.text("duration") for row in columns.rows):
        del roles["finish"]  # it serves only to work out a duration
    if "constraint_date" in cells and "constraint" not in roles:
        del roles["constraint_date"]
    if "mode" in cells and not _is_numeric(cells["mode"]):
        del roles["mode"]
    for role in ("summary", "milestone", "active"):
        if role in cells and not all(map(is_truth, cells[role])):
            del roles[role]
    if "pinned" in cells and "pinned_start" not in roles:
        slots = not all(map(is_truth, cells["pinned"])) or "start" not in roles
        if slots and all(any(map(str.isdigit, text)) for text in cells["pinned"]):
            roles["pinned_start"] = roles.pop("pinned")


def _infer(columns: Columns, chosen: Mapping[int, str]) -> None:
    header, roles = columns.header, columns.header.columns
    taken = {*chosen, *roles.values(), *columns.demands.values()}
    free = {k: heading for k, heading in enumerate(header.headings) if heading and k not in taken}
    if len(free) * len(columns.rows) > limits.CELLS:
        raise InputError(f"rows times columns is past the limit of {limits.CELLS:,}", header.place)
    cells = {column: _filled(columns.rows, column) for column in free}
    for column, heading in free.items():
        if cells[column]:
            _refuse_misspelling(header, heading)
    numeric = [column for column, heading in free.items() if _is_demand(heading, cells[column])]
    worded = [column for column in free if cells[column] and not _is_numeric(cells[column]) and column not in numeric]
    if "name" not in roles and "id" not in roles:
        if not worded:
            cause = 'no column holds the names. Head it "Task", or name it with --column "HEADING=name"'
            raise InputError(cause, header.place)
        roles["name"] = worded.pop(0)
    counts = [column for column in numeric if _UNITS.fullmatch(folded(free[column]))]
    assigned = [column for column in worded if _ASSIGNED.fullmatch(folded(free[column]))]
    if assigned and not numeric and not columns.demands:
        roles.setdefault("resources", assigned[0])
    if "resources" in roles and _filled(columns.rows, roles["resources"]):
        if counts:
            roles.setdefault("units", counts[0])
    else:
        for column in numeric:
            _add_demand(columns.demands, free[column], column, header)


def _is_demand(heading: str, texts: Sequence[str]) -> bool:
    ticked = {text.lower() for text in texts} == {"x"}
    return (ticked or _is_numeric(texts)) and _may_be_resource(heading)


def _may_be_resource(heading: str) -> bool:
    meaning = TASKS.meaning(heading)
    words = re.sub(r"(?<=[a-z])(?=[A-Z])|[_\d]", " ", heading).lower()
    return (meaning is None or meaning[0] == "resources") and not _NOT_A_RESOURCE.search(words)


def _refuse_misspelling(header: Header, heading: str) -> None:
    if TASKS.meaning(heading) or not _may_be_resource(heading):
        return
    for near in difflib.get_close_matches(folded(heading)[:50], TASKS.headings, n=1, cutoff=0.87):
        role, _, spelling = TASKS.headings[near]
        if role not in header.columns:
            cause = f"the heading {quoted(heading)} is not known. Did you mean {quoted(spelling)}?"
            raise InputError(f"{cause} If not, pass --column {quoted(heading + '=ignore')} or =resource", header.place)


def _account(columns: Columns) -> list[str]:
    header = columns.header
    read = {column: role.replace("_", " ") for role, column in header.columns.items()}
    read |= dict.fromkeys(columns.demands.values(), "demand")
    pairs = [f"{quoted(header.headings[column])} as {read[column]}" for column in sorted(read)]
    notes = [f"Read the columns {few(pairs, 20)}."]
    filled = {k for row in columns.rows for k in compress(count(), row.cells) if k not in read and tidy(row.cells[k])}
    titles = dict(enumerate(header.headings))
    ignored = sorted({*filled, *(column for column, heading in titles.items() if heading)} - set(read))
    names = [quoted(titles[column]) if titles.get(column) else f"number {column + 1}" for column in ignored]
    if names:
        notes.append(f"Ignored the column{'s' * (len(names) > 1)} {few(names, 20)}. To use one, see --column.")
    if above := [unguarded(cell) for _, cells in header.table.lines[: header.index] for cell in cells if tidy(cell)]:
        notes.append(f"Ignored what stands above the header: {few(list(map(quoted, above)))}.")
    return notes


def few(items: Sequence[str], most: int = 3) -> str:
    return ", ".join(items[:most]) + (f" and {len(items) - most:,} more" if len(items) > most else "")
