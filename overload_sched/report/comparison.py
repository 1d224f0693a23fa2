"""A comparison written as CSV, Markdown or a page with plots."""

import csv
import io
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import count
from pathlib import Path

from overload_sched.errors import InputError, printable
from overload_sched.formats import instance_json
from overload_sched.formats.files import ensure_folder, write_text
from overload_sched.report.charts.comparison import figure
from overload_sched.report.facts.comparison import NAMING, Columns, contradictions, details, summary, verdict
from overload_sched.report.pages import rendering
from overload_sched.studies.compare import COLUMNS, Trial

_SUFFIXES = (".csv", ".md", ".html")


def save_disputed(trials: Sequence[Trial], folder: Path) -> Iterator[Path]:
    """Writes each instance with a contradiction, as it was solved, under a name that no file has yet."""
    for trial in trials:
        if trial.contradictions:
            ensure_folder(folder)
            paths = (folder / f"contradiction-{number}.json" for number in count(1))
            path = next(path for path in paths if not path.exists())
            instance_json.write(trial.problem, path)
            yield path


def markdown_text(text: str) -> str:
    return re.sub(r"[\\`*\[\]<|&~$]|(?<![^\W_])_|_(?![^\W_])", r"\\\g<0>", printable(text))


def markdown_table(columns: Columns, left: Collection[str] = ()) -> str:
    rows = [map(markdown_text, row) for row in (columns, *zip(*columns.values(), strict=True))]
    lines = [rows[0], ("---" if title in left else "---:" for title in columns), *rows[1:]]
    return "\n".join(f"| {' | '.join(cells)} |" for cells in lines)


def _markdown(trials: Sequence[Trial]) -> str:
    bullets = "\n".join(f"- {markdown_text(sentence)}" for sentence in contradictions(trials))
    tables = (markdown_table(columns, NAMING) for columns in (summary(trials), details(trials)))
    return "\n\n".join(filter(None, ["# Engines side by side", verdict(trials), bullets, *tables])) + "\n"


def _csv(trials: Sequence[Trial]) -> str:
    text = io.StringIO()
    writer = csv.DictWriter(text, COLUMNS)
    writer.writeheader()
    for row in (row for trial in trials for row in trial.rows()):
        name = printable(row["instance"])
        # A spreadsheet would run a name that begins like a formula.
        writer.writerow(row | {"instance": f"'{name}" if name.lstrip().startswith(("=", "+", "-", "@")) else name})
    return text.getvalue()


def vet(path: Path, suffixes: Sequence[str] = _SUFFIXES) -> None:
    """Refuses, before any solve, a file that `write` could not make."""
    if path.suffix.lower() not in suffixes:
        raise InputError(f"this is written as {' or '.join(suffixes)}. Change the extension", file=str(path))
    if path.suffix.lower() == ".html":
        rendering.require_libraries()


def write(trials: Sequence[Trial], path: Path) -> None:
    vet(path)
    suffix = path.suffix.lower()
    if suffix != ".html":
        write_text(path, _csv(trials) if suffix == ".csv" else _markdown(trials))
        return
    rendering.write_page(
        "comparison.html",
        path,
        verdict=verdict(trials),
        contradictions=contradictions(trials),
        tables={"By engine": summary(trials), "Every solve": details(trials)},
        left=NAMING,
        views=[{"figure": figure(trials)}],
    )
