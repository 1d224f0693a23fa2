"""What the user is told of the columns: the role of each, and what is in doubt."""

from collections import Counter
from collections.abc import Iterator, Sequence

from overload_sched.errors import quoted
from overload_sched.formats.sheets.columns.looks import Looks
from overload_sched.formats.sheets.columns.roles import ColumnRole, Columns, plain_heading
from overload_sched.formats.sheets.table import few

_TELLING = {  # what a column of each role is said to look like
    **dict.fromkeys(("predecessors", "successors"), "links"),
    **dict.fromkeys(("level", "wbs", "parent"), "the outline"),
    **dict.fromkeys(("progress", "status"), "progress"),
    "resources": "people",
    "work": "hours of work",
    "spent": "hours that are spent",
    "duration": "durations",
}
_MOST_SHOWN = 30
_MOST_JUDGED = 300


def roles_of(columns: Columns) -> list[ColumnRole]:
    header, labels = columns.header, _labels(columns.header.headings)
    roles = {column: role for role in header.columns for column in header.every(role)}
    roles |= dict.fromkeys(columns.demands.values(), "resource")
    told = dict.fromkeys(roles, "heading") | dict.fromkeys(columns.guessed, "values")
    told |= dict.fromkeys(columns.chosen, "option")
    return [
        ColumnRole(labels[k], roles.get(k, "ignore"), told.get(k, ""), tuple(each.texts[:3]))
        for k, each in enumerate(columns.all)
        if (each.heading or (k not in columns.painted and each.texts)) and k != columns.charted
    ]


def doubts(columns: Columns) -> Iterator[str]:
    """Each column that is read by its values alone, and each that is ignored though it may tell something."""
    labels, looks = _labels(columns.header.headings), Looks(columns)

    def flag(column: int, role: str) -> str:
        return f"--column {quoted(f'{labels[column]}={role}')}"

    sure = ("name", "id", *("start", "finish") * bool(columns["start"] and columns["finish"]))
    for role, k in columns.header.columns.items():
        if k in columns.guessed and role not in sure and not (role == "duration" and looks.counts_days(columns.all[k])):
            cause = f"The column {quoted(labels[k])} was taken for {_TELLING.get(role, 'dates')} by its values alone"
            yield f"{cause}. To confirm it, pass {flag(k, role)}."
    if columns.charted is not None:
        yield "The list has no dates, so each task runs from its first mark in the chart to its last."
    free = [
        each for each in columns.free()[:_MOST_JUDGED] if not (columns.is_exported or each.heading in columns.doubted)
    ]
    for column in (*free, *(columns.all[k] for k in columns.demands.values() if k in columns.doubts)):
        if meant := columns.doubts.get(column.index) or looks.role(column):
            taken = "ignored" if column in free else "read as a resource"
            cause = f"The column {quoted(labels[column.index])} is {taken}, and may hold {_TELLING.get(meant, 'dates')}"
            own = columns[meant] if meant == "resources" and not columns.is_chosen(meant) else None
            both = f" To count both, add {flag(own.index, meant)}." if own else ""
            yield f"{cause}. If so, pass {flag(column.index, meant)}.{both}"


def notes_on(columns: Columns) -> list[str]:
    account = roles_of(columns)
    read = [each for each in account if each.role != "ignore"]
    width = max((len(quoted(each.heading)) for each in read[:_MOST_SHOWN]), default=0)
    lines = [
        f"  {quoted(each.heading):{width}}  as {each.role}" + ", by its values" * (each.by == "values")
        for each in read[:_MOST_SHOWN]
    ]
    lines += [f"  and {len(read) - _MOST_SHOWN:,} more"] * (len(read) > _MOST_SHOWN)
    notes = [
        "\n".join(['Read the columns thus. To change one, pass --column "HEADING=ROLE" or "HEADING=ignore":', *lines])
    ]
    if names := [quoted(each.heading) for each in account if each.role == "ignore"]:
        notes.append(f"Ignored the column{'s' * (len(names) > 1)} {few(names, 20)}. To use one, see --column.")
    return notes


def _labels(headings: Sequence[str]) -> list[str]:
    """What tells each column from the others."""
    counts = Counter(map(plain_heading, headings))
    return [
        each if each and counts[plain_heading(each)] == 1 else f"{each} #{k}".strip()
        for k, each in enumerate(headings, 1)
    ]
