"""A batch on the terminal: progress on standard error, and the summary table."""

from __future__ import annotations

import sys
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.console import Console
from rich.progress import BarColumn, MofNCompleteColumn, Progress, TimeElapsedColumn

from overload_sched.errors import plural, printable
from overload_sched.studies.batch import Row

if TYPE_CHECKING:
    import pandas as pd


@contextmanager
def progress(total: int) -> Iterator[Callable[[Row], None]]:
    """Gives a callback that prints a line for each file. On a terminal, a bar runs below the lines."""
    console = Console(stderr=True, markup=False, emoji=False, highlight=False, soft_wrap=True)
    columns = ("Solving", BarColumn(), MofNCompleteColumn(), TimeElapsedColumn())
    bar = Progress(*columns, console=console, transient=True, redirect_stdout=False)
    task = bar.add_task("", total=total)

    def show(row: Row) -> None:
        bar.advance(task)
        place, file = f"[{bar.tasks[0].completed:.0f}/{total}]", printable(row["file"])
        if row["error"]:
            console.print(f"{place} Error: {printable(row['error'])}", style="red")
        else:
            cost = "" if row["cost"] is None else f", cost {row['cost']:,}"
            console.print(f"{place} {file}: {row['status']}{cost}{' (resumed)' if row['resumed'] else ''}")
        for note in row["notes"]:
            console.print(f"Note: {file}: {printable(note)}", style="dim")

    if sys.stderr.isatty():
        with bar:
            yield show
    else:
        yield show


def summary(table: pd.DataFrame) -> str:
    """A line for each file, the totals, and then again whatever went wrong."""
    rows = table.astype(object).where(table.notna(), None).to_dict("records")
    lines = [["file", "status", "cost", "bound", "seconds", ""]]
    for row in rows:
        figures = [(row["cost"], ","), (row["lower_bound"], ","), (row["seconds"], ".2f")]
        cells = ["-" if figure is None else format(figure, style) for figure, style in figures]
        lines.append([printable(row["file"]), row["status"], *cells, "resumed" if row["resumed"] else ""])
    widths = [max(map(cell_len, column)) for column in zip(*lines, strict=True)]
    counts = Counter(row["status"] for row in rows)
    totals = f"{plural(len(rows), 'file')}: {', '.join(f'{count:,} {status}' for status, count in counts.items())}."
    if counts["stopped"]:
        totals += " Run the same command again to resume."
    errors = [f"  {printable(row['error'])}" for row in rows if row["error"]]
    return "\n".join([*(_aligned(line, widths) for line in lines), "", totals, *errors])


def _aligned(cells: list[str], widths: list[int]) -> str:
    words = [cell + " " * (width - cell_len(cell)) for cell, width in zip(cells[:2], widths[:2], strict=True)]
    figures = [cell.rjust(width) for cell, width in zip(cells[2:], widths[2:], strict=True)]
    return "  ".join(words + figures).rstrip()
