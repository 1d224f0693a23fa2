"""A trade-off written as CSV, JSON, a picture or a page."""

import csv
import io
from pathlib import Path

from overload_sched.errors import InputError
from overload_sched.formats import json_text
from overload_sched.formats.files import write_text
from overload_sched.report.charts import canvas
from overload_sched.report.charts import curve as curve_chart
from overload_sched.report.facts.curve import CurveFacts
from overload_sched.report.pages import rendering
from overload_sched.studies.tradeoff import Curve

_SUFFIXES = (".csv", ".json", ".html", *canvas.SUFFIXES)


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
        write_text(path, json_text.line(curve.to_dict()) + "\n")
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
