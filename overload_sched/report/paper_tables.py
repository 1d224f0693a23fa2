"""The paper's tables as measured here, for the terminal and as a block of Markdown."""

import os
import platform
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import IO, NamedTuple

from overload_sched.errors import InputError
from overload_sched.formats.files import read_bytes, write_text
from overload_sched.problem.result import Result
from overload_sched.report.comparison import markdown_table
from overload_sched.report.facts.comparison import Columns
from overload_sched.report.terminal.screen import Screen
from overload_sched.studies.compare import Limits, Trial, closed
from overload_sched.studies.paper_tables import BESIDE, OPTIONAL_BOUNDS, Measured

BEGIN, END = "<!-- overload-sched tables: begin -->", "<!-- overload-sched tables: end -->"


class Section(NamedTuple):
    title: str
    columns: Columns
    remark: str


def _effort(result: Result) -> str:
    return f"{'' if closed(result) else '> '}{result.nodes:,} ({result.seconds:.2f} s)"


def _optimum(trial: Trial) -> str:
    if not any(map(closed, trial.results.values())):
        return "?"
    return "none" if trial.least_cost is None else str(trial.least_cost)


def _closed(trials: Sequence[Trial], engine: str) -> int:
    return sum(closed(trial.results[engine]) for trial in trials)


def _table(measured: Measured) -> Section:
    table, trials = measured
    engines = {**table.models, **BESIDE}
    published = table.published[: len(trials)]
    columns = {
        "Seed": [str(seed) for seed in range(1, len(trials) + 1)],
        "Cost": [_optimum(trial) for trial in trials],
        **{title: [_effort(trial.results[engine]) for trial in trials] for engine, title in engines.items()},
        "Paper: cost": [row[0] for row in published],
        "Paper: nodes": [" / ".join(row[1:]) for row in published],
    }
    counts = ", ".join(f"{title} {_closed(trials, engine)}" for engine, title in engines.items())
    rules = "the paper's rules" if table.ruled else "no rules"
    heading = f"Table {table.number}: {table.activities} activities, {table.horizon} slots, {rules}"
    return Section(heading, columns, f"Closed, of {len(trials)}: {counts}.")


def _optional_bounds(tables: Sequence[Measured]) -> Section:
    def totals(trials: Sequence[Trial], engine: str) -> str:
        results = [trial.results[engine] for trial in trials]
        nodes, seconds = sum(each.nodes for each in results), sum(each.seconds for each in results)
        return f"{_closed(trials, engine)} closed, {nodes:,} ({seconds:.2f} s)"

    columns = {
        "Table": [str(table.number) for table, _ in tables],
        **{title: [totals(trials, engine) for _, trials in tables] for engine, title in OPTIONAL_BOUNDS.items()},
    }
    remark = "Each cell adds up a table's instances under the paper's setting, those that were not closed included."
    return Section("The two bounds that the authors left out", columns, remark)


def _sections(tables: Sequence[Measured]) -> Iterator[Section]:
    yield from map(_table, tables)
    yield _optional_bounds(tables)


def _method(limits: Limits) -> str:
    return (
        f"Nodes, and seconds, to prove the optimum or that there is none. Each solve had {limits.time_limit:g} s, "
        f'the native engine at most {limits.node_limit:,} nodes, and CP-SAT one worker; ">" marks one that ran out. '
        "The paper's figures are for its own instances, with its models in the same order. "
        f"Python {platform.python_version()} on {platform.system()} {platform.machine()}, {os.cpu_count()} cores."
    )


def show(tables: Sequence[Measured], limits: Limits, file: IO[str] | None = None) -> None:
    screen = Screen(file)
    with screen.console:
        screen.say(_method(limits))
        for title, columns, remark in _sections(tables):
            screen.heading(title)
            screen.table(columns, left=())
            screen.say(remark)


def _page_around(path: Path) -> tuple[str, str]:
    """What a page holds before and after its block of tables. A file with no block is replaced whole."""
    try:
        page = read_bytes(path).decode(errors="replace") if path.exists() and path.stat().st_size else ""
    except InputError as error:
        raise error.in_file(path) from None
    before, _, rest = page.partition(BEGIN)
    _, found, after = rest.partition(END)
    return (before, after) if found else ("", "\n")


def write(tables: Sequence[Measured], limits: Limits, path: Path) -> None:
    parts = [f"### {title}\n\n{markdown_table(columns)}\n\n{remark}" for title, columns, remark in _sections(tables)]
    before, after = _page_around(path)
    write_text(path, before + "\n\n".join([BEGIN, _method(limits), *parts, END]) + after)
