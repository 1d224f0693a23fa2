"""A Matplotlib figure that needs no display, saved whole as PNG or SVG."""

from __future__ import annotations

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

from overload_sched.errors import InputError, require
from overload_sched.formats.files import replacing
from overload_sched.report.charts import drawing as ink

if TYPE_CHECKING:
    from matplotlib.figure import Figure

SUFFIXES = (".png", ".svg")
PIXELS_PER_INCH = 96
_SHARPNESS = 1.5

_STYLE: dict[Any, Any] = {
    "text.parse_math": False,  # a dollar sign in a name is a dollar sign
    "svg.fonttype": "none",  # text stays text, in the viewer's fonts
    "svg.hashsalt": "overload-sched",
    "font.size": 8.5,
    "text.color": ink.INK,
    "axes.labelcolor": ink.MUTED,
    "axes.edgecolor": ink.PLANNED,
    "axes.axisbelow": True,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "grid.color": ink.GRID,
    "xtick.color": ink.PLANNED,
    "xtick.labelcolor": ink.INK,
    "ytick.labelcolor": ink.INK,
    "ytick.left": False,
    "legend.frameon": False,
}


def require_libraries() -> None:
    """Says now, and not after a solve, that the library for a picture is missing."""
    require("matplotlib", "report", "A picture")


@contextmanager
def canvas(path: Path, width: float, height: float) -> Iterator[Figure]:
    """Gives a figure of about so many pixels, and saves it if the block succeeds."""
    if path.suffix.lower() not in SUFFIXES:
        raise InputError("a picture is written as .png or .svg. Use one of these extensions", file=str(path))
    require_libraries()
    from matplotlib import style
    from matplotlib.figure import Figure

    with style.context(["default", _STYLE]), warnings.catch_warnings(), replacing(path) as scratch:
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = Figure(figsize=(width / PIXELS_PER_INCH, height / PIXELS_PER_INCH))
        yield figure
        undated = {"Date": None} if path.suffix.lower() == ".svg" else {}
        dpi = PIXELS_PER_INCH * _SHARPNESS
        figure.savefig(scratch, dpi=dpi, bbox_inches="tight", pad_inches=0.25, metadata=undated)
