"""A comparison as people read it: in the terminal, and as CSV, Markdown or a page with plots."""

import csv
import io
import re
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from itertools import count
from pathlib import Path
from statistics import median
from typing import IO

from overload_sched.errors import InputError, plural, printable
from overload_sched.formats import instance_json
from overload_sched.formats.files import ensure_folder, write_text
from overload_sched.problem.result import Result
from overload_sched.report import rendering
from overload_sched.report.comparison_chart import figure
from overload_sched.report.screen import Screen, ticking
from overload_sched.studies.compare import COLUMNS, Trial, by_engine, closed

Columns = Mapping[str, Sequence[str]]

_SUFFIXES = (".csv", ".md", ".html")
_LEFT = ("Instance", "Engine", "Status")


def contradictions(trials: Sequence[Trial]) -> list[str]:
    return [f"{trial.instance}: {sentence}" for trial in trials for _, sentence in trial.contradictions]


def verdict(trials: Sequence[Trial]) -> str:
    instances = plural(len(trials), "instance")
    if disputed := sum(bool(trial.contradictions) for trial in trials):
        return f"The engines contradict each other on {disputed:,} of {instances}."
    return f"No contradiction on {instances}: every schedule passes the checker, and no bound is above a cost."


def _figure(value: int | None) -> str:
    return "-" if value is None else f"{value:,}"


def _details(trials: Sequence[Trial]) -> Columns:
    rows = [row for trial in trials for row in trial.rows()]
    return {
        **{title: [row[title.lower()] for row in rows] for title in _LEFT},
        **{title: [_figure(row[title.lower()]) for row in rows] for title in ("Cost", "Bound", "Nodes")},
        "Seconds": [f"{row['seconds']:.3f}" for row in rows],
    }


def _summary(trials: Sequence[Trial]) -> Columns:
    grouped = by_engine(trials)
    runs = grouped.values()

    def tally(holds: Callable[[Trial, Result], bool]) -> list[str]:
        return [f"{sum(holds(*pair) for pair in pairs):,} of {len(pairs):,}" for pairs in runs]

    return {
        "Engine": list(grouped),
        "Closed": tally(lambda _, result: closed(result)),
        "Best answer": tally(lambda trial, result: result.status != "unknown" and result.cost == trial.least_cost),
        "Median nodes": [f"{median(result.nodes for _, result in pairs):,.0f}" for pairs in runs],
        "Median seconds": [f"{median(result.seconds for _, result in pairs):.3f}" for pairs in runs],
        "Total seconds": [f"{sum(result.seconds for _, result in pairs):.2f}" for pairs in runs],
    }


def show(trials: Sequence[Trial], file: IO[str] | None = None) -> None:
    screen = Screen(file)
    with screen.console:
        screen.table(_details(trials), _LEFT)
        if len(trials) > 1:
            screen.say()
            screen.table(_summary(trials), _LEFT)
        screen.say()
        screen.say(verdict(trials), "bold")
        screen.bullets(contradictions(trials))


@contextmanager
def live_solves() -> Iterator[Callable[[str], None]]:
    """Gives a callback for each solve as it begins. Only a terminal shows it."""
    begun: list[str] = []
    with ticking(lambda: f"solve {len(begun):,}: {begun[-1]}" if begun else ""):
        yield begun.append


def warnings(trials: Sequence[Trial]) -> list[str]:
    results = ((trial.instance, engine, result) for trial in trials for engine, result in trial.results.items())
    return [f"{instance} with {engine}: {each}" for instance, engine, result in results for each in result.warnings]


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
    tables = (markdown_table(columns, _LEFT) for columns in (_summary(trials), _details(trials)))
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
        tables={"By engine": _summary(trials), "Every solve": _details(trials)},
        left=_LEFT,
        views=[{"figure": figure(trials)}],
    )
