"""A trade-off as people read it: in the terminal, and as CSV, JSON, a picture or a page."""

import csv
import io
import json
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO

from overload_sched.errors import InputError
from overload_sched.formats.files import write_text
from overload_sched.report import canvas, curve_chart, rendering
from overload_sched.report.curve_facts import CurveFacts
from overload_sched.report.screen import Screen, ticking
from overload_sched.report.text_chart import glyphs_for
from overload_sched.studies.tradeoff import Curve, Sweep

_BAR = 30  # characters, for the largest cost
_SUFFIXES = (".csv", ".json", ".html", *canvas.SUFFIXES)


def show(curve: Curve, file: IO[str] | None = None) -> None:
    screen, facts = Screen(file), CurveFacts(curve)
    columns = facts.columns()
    most = max(result.cost or 0 for result in curve.results.values())
    if most and (room := min(_BAR, screen.room_beside(columns))) > 5:
        mark = glyphs_for(screen).bar
        columns[""] = [mark * -(-(result.cost or 0) * room // most) for result in curve.results.values()]
    with screen.console:
        screen.say(facts.title, "bold")
        screen.say(" ".join(facts.sentences()))
        screen.say()
        screen.table(columns, left=("Proof", ""))


@contextmanager
def live_points(sweep: Sweep, count: int) -> Iterator[Callable[[int], None]]:
    """Gives a callback for each value as its solve begins. Only a terminal shows it."""
    begun: list[int] = []

    def words() -> str:
        return f"{sweep.column} {begun[-1]:,}, point {len(begun)} of {count}" if begun else ""

    with ticking(words):
        yield begun.append


def vet(path: Path) -> None:
    """Refuses, before any solve, a file that `write` could not make."""
    suffix = path.suffix.lower()
    if suffix not in _SUFFIXES:
        raise InputError(f"a trade-off is written as {', '.join(_SUFFIXES)}. Use one of these", file=str(path))
    if suffix == ".html":
        rendering.require_libraries()
    elif suffix in canvas.SUFFIXES:
        canvas.require_libraries()


def write(curve: Curve, path: Path) -> None:
    vet(path)
    suffix, facts = path.suffix.lower(), CurveFacts(curve)
    if suffix == ".json":
        write_text(path, json.dumps(curve.to_dict()) + "\n")
    elif suffix == ".csv":
        rows, text = curve.rows(), io.StringIO()
        writer = csv.DictWriter(text, list(rows[0]))
        writer.writeheader()
        writer.writerows(rows)
        write_text(path, text.getvalue())
    elif suffix == ".html":
        rendering.write_page("curve.html", path, facts=facts, views=[{"figure": curve_chart.figure(facts)}])
    else:
        curve_chart.write_picture(facts, path)
