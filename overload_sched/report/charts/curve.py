"""A trade-off's plot, for a page and as a picture. The shape of a point says whether it is proved."""

import math
import textwrap
from pathlib import Path
from typing import NamedTuple

from overload_sched.errors import printable
from overload_sched.report.charts import drawing as ink
from overload_sched.report.charts.canvas import canvas
from overload_sched.report.charts.figure import FONT, Json, literal
from overload_sched.report.facts.curve import CurveFacts

_LABELLED_POINTS = 21
_LABELLED_DATES = 9


class Series(NamedTuple):
    name: str
    points: list[tuple[int, float]]
    symbol: str  # Plotly's
    shape: str  # Matplotlib's
    colour: str
    costs: bool = False

    @property
    def hollow(self) -> bool:
        return self.symbol.endswith("-open")


def _series(facts: CurveFacts) -> list[Series]:
    def points(status: str, field: str = "cost") -> list[tuple[int, float]]:
        # A point with no schedule is drawn above every cost: at the foot it would read as a cost of 0.
        rows = [row for row in facts.rows if row["status"] == status]
        return [(row[facts.sweep.column], 0.97 * _top(facts) if row[field] is None else row[field]) for row in rows]

    every = [
        Series(facts.proof("optimal").capitalize(), points("optimal"), "circle", "o", ink.ACTIVITY, costs=True),
        Series("Best found, not proved", points("feasible"), "circle-open", "o", ink.ACTIVITY, costs=True),
        Series("Lower bound", points("feasible", "lower_bound") * facts.is_cost, "triangle-up", "^", ink.PLANNED),
        Series("No schedule exists", points("infeasible"), "x", "X", ink.OVERLOAD),
        Series("Not solved", points("unknown"), "square-open", "s", ink.MUTED),
    ]
    return [series for series in every if series.points]


def _ticks(facts: CurveFacts) -> list[float]:
    values = list(facts.results)
    return values[:: -(-len(values) // (_LABELLED_DATES if facts.dated else _LABELLED_POINTS))]


def _top(facts: CurveFacts) -> float:
    return 1.2 * max(4, *(row["cost"] or 0 for row in facts.rows))


def figure(facts: CurveFacts) -> Json:
    values, labelled = list(facts.results), len(facts.rows) <= _LABELLED_POINTS
    line = {"mode": "lines", "line": {"color": ink.LOAD, "width": 2}, "showlegend": False, "hoverinfo": "skip"}
    traces: list[Json] = [{"x": values, "y": [row["cost"] for row in facts.rows], **line}]
    for series in _series(facts):
        text = [f"{cost:,}" if series.costs or series.name == "Lower bound" else "" for _, cost in series.points]
        traces.append(
            {
                "name": series.name,
                "x": [value for value, _ in series.points],
                "y": [cost for _, cost in series.points],
                "mode": "markers+text" if labelled and series.costs else "markers",
                "text": text,
                "textposition": "top right",
                "marker": {"symbol": series.symbol, "color": series.colour, "size": 10},
                "hovertemplate": f"%{{customdata}}<br>{series.name} %{{text}}<extra></extra>",
                "customdata": [facts.label(value) for value, _ in series.points],
                "cliponaxis": False,
            }
        )
    axis = {"gridcolor": ink.GRID, "zerolinecolor": ink.PLANNED, "automargin": True, "ticklabelstandoff": 8}
    now: dict[str, object] = {
        "type": "line",
        "x0": facts.sweep.present,
        "x1": facts.sweep.present,
        "yref": "paper",
        "y0": 0,
        "y1": 1,
    }
    now |= {"line": {"color": ink.MUTED, "width": 1, "dash": "dash"}, "name": "Now", "showlegend": True}
    ticks = {"tickvals": _ticks(facts), "ticktext": list(map(facts.label, _ticks(facts)))}
    layout = {
        "height": 440,
        "margin": {"t": 50, "b": 50, "l": 60, "r": 30},
        "font": {**FONT, "size": 12},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": {**axis, "title": {"text": literal(facts.axis_title)}, **ticks, "zeroline": False},
        "yaxis": {**axis, "title": {"text": facts.measure_title}, "range": [0, _top(facts)], "tickformat": ",~f"},
        "shapes": [now] if values[0] <= facts.sweep.present <= values[-1] else [],
    }
    return {"data": traces, "layout": layout}


def write_picture(facts: CurveFacts, path: Path) -> None:
    values = list(facts.results)
    with canvas(path, 900, 440) as picture:
        axes = picture.subplots()
        axes.plot(values, [math.nan if row["cost"] is None else row["cost"] for row in facts.rows], color=ink.LOAD)
        for series in _series(facts):
            fill = "white" if series.hollow else series.colour
            x, y = zip(*series.points, strict=True)
            axes.plot(x, y, series.shape, label=series.name, color=series.colour, mfc=fill, clip_on=False, zorder=3)
            for point in series.points if series.costs and len(values) <= _LABELLED_POINTS else ():
                axes.annotate(f"{point[1]:,}", point, (4, 5), textcoords="offset points")
        if values[0] <= facts.sweep.present <= values[-1]:
            axes.axvline(facts.sweep.present, color=ink.MUTED, linewidth=0.8, linestyle="--", label="Now")
        axes.set_xticks(_ticks(facts), list(map(facts.label, _ticks(facts))))
        axes.locator_params(axis="y", integer=True)
        axes.yaxis.set_major_formatter("{x:,.0f}")
        axes.set(xlabel=facts.axis_title, ylabel=facts.measure_title, ylim=(0, _top(facts)))
        axes.grid()
        axes.legend(loc=(0, 1.02), ncols=6, borderpad=0)
        answer = textwrap.fill(printable(" ".join([*facts.sentences(), *facts.inexact, facts.basis])), 100)
        under = axes.annotate(answer, (0, 1), (0, 28), "axes fraction", "offset points", size=9.5)
        title = textwrap.fill(printable(facts.title), 70, max_lines=3)
        axes.annotate(title, (0, 1), (0, 8), under, "offset points", size=12, weight="bold")
