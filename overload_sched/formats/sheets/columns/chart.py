"""A chart of crosses under days, weeks or months, as the dates of a list that has no others."""

from collections.abc import Sequence

from overload_sched.formats.sheets.cells import is_number, is_set, is_truth, truth
from overload_sched.formats.sheets.dates import in_any_year, period_in, readings, stretch_of
from overload_sched.formats.sheets.table import Header, Row


def add_dates(header: Header, rows: Sequence[Row], chart: Sequence[int]) -> bool:
    """Gives each row one more cell, from the heading of its first mark to that of its last."""
    if header.chart or len({header.headings[k] for k in chart}) < len(chart):
        return False  # its headings alone do not say when
    names = {k: f"Period {text}" if (text := header.headings[k]).isdecimal() and len(text) < 4 else text for k in chart}
    if not all(period_in(name) or stretch_of(name) or readings(in_any_year(name)) for name in names.values()):
        return False
    marks = {row: [name for k, name in names.items() if _is_mark(row.text(k))] for row in rows}
    figures = {text for row in rows for k in chart if is_number(text := row.text(k))}
    if not any(marks.values()) or not figures <= {"0", "1"}:  # other numbers may be hours, heads or money
        return False
    width = len(header.headings)
    header.headings.append("the chart")
    for row, marked in marks.items():
        cells = [*row.cells, *[""] * (width - len(row.cells)), f"{marked[0]} - {marked[-1]}" if marked else ""]
        row.cells = cells
        row.__post_init__()
    return True


def _is_mark(text: str) -> bool:
    return is_set(text) and (not is_truth(text) or truth(text))
