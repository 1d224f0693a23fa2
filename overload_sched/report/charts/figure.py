"""The Gantt chart over each resource's load, as a Plotly figure."""

import html
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

from overload_sched.errors import plural, printable, require
from overload_sched.problem.model.figures import Figure
from overload_sched.problem.result import Result
from overload_sched.problem.wording import number as rounded
from overload_sched.report.charts import drawing as ink
from overload_sched.report.charts.drawing import Drawing, Panel, Run, shortened
from overload_sched.report.facts import Facts, facts_of
from overload_sched.report.facts.bars import Bar
from overload_sched.report.facts.ticks import fitting

Json = dict[str, Any]

FONT = {"family": "system-ui, -apple-system, 'Segoe UI', Roboto, Helvetica, Arial, sans-serif", "color": ink.INK}
_TOP, _GAP, _BOTTOM, _TOP_LABELS = 90, 38, 48, 18  # pixels
_AXIS_CHARACTERS = 120
_HOVERED_USES = 6


def plot(result: Result) -> Any:
    """The chart for a notebook. With no schedule the figure says why."""
    figures = require("plotly.graph_objects", "report", "A chart")
    facts = facts_of(result)
    return figures.Figure(figure(Drawing.of(facts)) if facts.scheduled else _reasons(result))


def literal(text: str) -> str:
    """Plotly reads tags and entities in a label, and a notebook reads dollar signs as mathematics."""
    return html.escape(printable(text), quote=False).replace("$", "&#36;")


def figure(drawing: Drawing) -> Json:
    traces = list(_activities(drawing))
    for number, panel in enumerate(drawing.panels, 2):
        traces += [{**trace, "yaxis": f"y{number}"} for trace in _load(panel, drawing.facts)]
    traces = [trace for trace in traces if trace["x"]]
    listed = set()
    for trace in traces:
        trace.setdefault("hoverinfo", "text" if "hovertext" in trace else "skip")
        trace |= {"legendgroup": trace["name"], "showlegend": trace["name"] not in listed and bool(trace["name"])}
        trace["legendrank"] = ink.LEGEND.index(trace["name"]) if trace["name"] else 0
        listed.add(trace["name"])
        trace["name"] = drawing.called(trace["name"])
    traces.append({"type": "scatter", "xaxis": "x2", "x": [], "y": [], "showlegend": False})  # draws the top axis
    return {"data": traces, "layout": _layout(drawing)}


def _activities(drawing: Drawing) -> Iterator[Json]:
    facts, planned = drawing.facts, drawing.planned
    bands = drawing.bands
    yield _columns("Overloaded time", bands, [drawing.rows] * len(bands), base=-0.5, marker=_filled(ink.OVERLOAD_BAND))
    work = drawing.work(finished=False)
    yield _rows(
        "Before",
        [each for each in planned if each[1]],
        width=0.58,
        marker={"color": ink.PLANNED_FILL, "line": {"color": ink.PLANNED, "width": 1}},
    )
    history = drawing.work(finished=True)
    yield _rows(
        "Finished",
        [(bar.start, bar.duration, lane) for bar, lane in history],
        width=0.64 if drawing.named else 0.88,
        marker={"color": ink.PLANNED, "line": {"color": "white", "width": drawing.outline}},
        hovertext=[_about(bar, facts) for bar, _ in history],
    )
    labels = {
        "customdata": [printable(bar.name) for bar, _ in work],  # the page labels the bars again at each zoom
        "text": [literal(drawing.label(bar, _AXIS_CHARACTERS)) for bar, _ in work],
        "textposition": "inside",
        "textangle": 0,
        "insidetextanchor": "middle",
        "constraintext": "none",
        "textfont": {"color": "white", "size": 10},
    }
    yield _rows(
        "Activity",
        [(bar.start, bar.duration, lane) for bar, lane in work],
        width=0.64 if drawing.named else 0.88,
        marker={"color": ink.ACTIVITY, "line": {"color": "white", "width": drawing.outline}},
        hovertext=[_about(bar, facts) for bar, _ in work],
        **({} if drawing.named else labels),
    )
    yield _rows("Paused", drawing.pauses, width=0.5, marker=_filled(ink.PAUSE))
    slower = drawing.slack_pace
    yield _rows(
        "Slower",
        [run[:3] for run in slower],
        width=[by / 2 for *_, by in slower],
        offset=-0.25,
        marker=_filled(ink.PAUSE),
    )
    yield _markers(
        "", [(at, lane) for at, duration, lane in planned if not duration], "diamond", 9, "white", outline=ink.PLANNED
    )
    yield {
        **_markers("Milestone", drawing.milestones, "diamond", drawing.milestone_size, ink.INK),
        "hovertext": [_about(bar, facts) for bar in drawing.bars if not bar.duration],
    }
    yield _markers("Due", drawing.dues, "triangle-left", 9, "white", outline=ink.INK)


def _about(bar: Bar, facts: Facts) -> str:
    size = (
        plural(int(bar.size), "slot")
        if not facts.problem.calendar
        else f"{rounded(bar.size)} h of work" * bool(bar.size)
    )
    when = bar.begins if bar.begins == bar.ends else f"{bar.begins} to {bar.ends}"
    lines = [f"{when}, {size}" if bar.duration and size else when]
    lines += [shortened(share, 44) for share in bar.shares[:_HOVERED_USES]]
    if len(bar.demand) > _HOVERED_USES:
        lines.append(f"and {len(bar.demand) - _HOVERED_USES:,} more")
    lines += bar.remarks
    if bar.moved:
        lines.append(f"{bar.move} than planned")
    return "<br>".join([f"<b>{literal(shortened(bar.title, 80))}</b>", *map(literal, lines)])


def _load(panel: Panel, facts: Facts) -> Iterator[Json]:
    load, unit = ("work", f"<br>in {panel.columns.unit}") if facts.problem.calendar else ("load", "")

    def about(run: Run, which: str = "") -> str:
        over = f", <b>{facts.excess} {run.overload:,}</b>" if run.overload else ""
        when = facts.timeline.stretch(run.start, run.end)
        return f"{when}<br>{which}{load} {run.load:,}, {facts.supply} {run.ideal:,}{over}{unit}"

    def excess(name: str, runs: list[Run], pattern: Json, which: str = "") -> Json:
        return _columns(
            name,
            runs,
            [run.overload for run in runs],
            base=[run.within for run in runs],
            marker={**_filled(pattern["bgcolor"]), "pattern": {**pattern, "size": 5, "fgopacity": 1}},
            hovertext=[about(run, which) for run in runs],
        )

    within = [run.within for run in panel.runs]
    yield _columns("Load", panel.runs, within, marker=_filled(ink.LOAD), hovertext=list(map(about, panel.runs)))
    dots = {"shape": ".", "fgcolor": ink.PLANNED, "bgcolor": ink.PLANNED_FILL, "solidity": 0.16}
    yield excess("Overload before", panel.overloaded_before, dots, "before: ")
    hatch = {"shape": "/", "fgcolor": ink.OVERLOAD, "bgcolor": ink.OVERLOAD_FILL, "solidity": 0.45}
    yield excess("Overload", panel.overloaded, hatch)
    yield _line("Ideal", *panel.line(panel.columns.ideal), color=ink.INK, width=1.3, dash="7px,4px")
    if panel.ceiling:
        yield _line("Max", *panel.line(panel.ceiling), color=ink.INK, width=1.6)


def _filled(colour: str) -> Json:
    return {"color": colour, "line": {"width": 0}}


def _columns(name: str, spans: Sequence[Sequence[float]], heights: Sequence[float], **style: Any) -> Json:
    starts, widths = [each[0] for each in spans], [each[1] - each[0] for each in spans]
    return {"type": "bar", "name": name, "x": starts, "width": widths, "offset": 0, "y": heights, **style}


def _rows(name: str, bars: Sequence[tuple[float, float, int]], **style: Any) -> Json:
    starts, durations, lanes = ([bar[field] for bar in bars] for field in range(3))
    return {"type": "bar", "name": name, "orientation": "h", "base": starts, "x": durations, "y": lanes, **style}


def _markers(
    name: str, points: Sequence[tuple[float, int]], symbol: str, size: float, colour: str, outline: str = ""
) -> Json:
    return {
        "type": "scatter",
        "name": name,
        "mode": "markers",
        "x": [x for x, _ in points],
        "y": [y for _, y in points],
        "marker": {"symbol": symbol, "size": size, "color": colour, "line": {"color": outline or colour, "width": 1}},
        "cliponaxis": False,
    }


def _line(name: str, x: list[int], y: list[Figure | None], **style: Any) -> Json:
    return {"type": "scatter", "name": name, "mode": "lines", "x": x, "y": y, "line": style}


def _layout(drawing: Drawing) -> Json:
    heights = drawing.heights
    inner = sum(heights) + _GAP * len(drawing.panels)
    layout: Json = {
        "template": {},
        "height": _TOP + inner + _BOTTOM,
        "margin": {"t": _TOP, "b": _BOTTOM, "l": 44, "r": 24},
        "font": {**FONT, "size": 12},
        "paper_bgcolor": "white",
        "plot_bgcolor": "white",
        "barmode": "overlay",
        "hovermode": "closest",
        "hoverlabel": {"bgcolor": "white", "bordercolor": ink.MUTED, "font": FONT, "align": "left"},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1 + (28 + _TOP_LABELS) / inner,
            "yanchor": "bottom",
            "tracegroupgap": 0,
            "font": {"size": 11},
        },
        **_time_axes(drawing),
        "annotations": [],
        "shapes": [],
    }
    axes = [_rows_axis(drawing), *map(_load_axis, drawing.panels)]
    titles = [("Schedule", drawing.caption), *((panel.profile.name, panel.caption) for panel in drawing.panels)]
    top = inner
    for number, (height, axis, (title, caption)) in enumerate(zip(heights, axes, titles, strict=True), 1):
        domain = [(top - height) / inner, top / inner]
        layout[f"yaxis{number if number > 1 else ''}"] = {**axis, "domain": domain, "automargin": True}
        lift = 3 + (_TOP_LABELS if number == 1 else 0)
        words = f'<b>{literal(shortened(title, 50))}</b>  <span style="color:{ink.MUTED}">{caption}</span>'
        layout["annotations"].append(_note(words, x=0, xanchor="left", y=domain[1], yanchor="bottom", yshift=lift))
        top -= height + _GAP
    for slot, words in drawing.deadlines:
        line = {"color": ink.INK, "width": 1.2, "dash": "dashdot"}
        layout["shapes"].append(
            {"type": "line", "x0": slot, "x1": slot, "yref": "paper", "y0": 0, "y1": 1, "line": line}
        )
        layout["annotations"].append(_note(words, xref="x", x=slot, y=1, yanchor="top", xanchor="right"))
    return layout


def _time_axes(drawing: Drawing) -> Json:
    """One under the loads, and its twin over the activities."""
    facts = drawing.facts
    slots, labels = fitting(facts.scales, _AXIS_CHARACTERS)
    both = {"range": [0, facts.length], "tickvals": slots, "ticktext": labels, "tickangle": 0, "zeroline": False}
    both |= {"minallowed": 0, "maxallowed": facts.length}
    small = {"size": 11, "color": ink.MUTED}
    return {
        "xaxis": {
            **both,
            "anchor": f"y{len(drawing.panels) + 1}" if drawing.panels else "y",
            "title": {"text": facts.axis_title, "font": small, "standoff": 6},
            "ticks": "outside",
            "tickcolor": ink.PLANNED,
            "showgrid": True,
            "gridcolor": ink.GRID,
            "showspikes": True,
            "spikemode": "across",
            "spikesnap": "cursor",
            "spikethickness": -2,
            "spikecolor": ink.MUTED,
        },
        "xaxis2": {**both, "overlaying": "x", "matches": "x", "side": "top", "tickfont": small, "showgrid": False},
    }


def _rows_axis(drawing: Drawing) -> Json:
    named = drawing.bars if drawing.named else []
    return {
        "range": [drawing.rows - 0.5, -0.5],
        "tickvals": list(range(len(named))),
        "ticktext": [literal(shortened(bar.title)) for bar in named],
        "tickfont": {"size": 12 if drawing.rows <= 30 else 11},
        "ticklabelstandoff": 8,
        "showgrid": True,
        "gridcolor": ink.ROW,
        "zeroline": False,
        "fixedrange": drawing.named,
    }


def _load_axis(panel: Panel) -> Json:
    return {
        "range": [0, panel.top],
        "dtick": panel.tick,
        "tickfont": {"size": 11, "color": ink.MUTED},
        "ticklabelstandoff": 6,
        "showgrid": False,
        "zerolinecolor": ink.PLANNED,
        "fixedrange": True,
    }


def _note(text: str, **place: Any) -> Json:
    return {"text": text, "showarrow": False, "xref": "paper", "yref": "paper", "align": "left", **place}


def _reasons(result: Result) -> Json:
    lines = [line for sentence in str(result).splitlines() for line in textwrap.wrap(sentence, 100)]
    return {
        "layout": {
            "template": {},
            "height": 60 + 18 * len(lines),
            "margin": dict.fromkeys("tblr", 20),
            "font": FONT,
            "xaxis": {"visible": False},
            "yaxis": {"visible": False},
            "annotations": [_note("<br>".join(map(literal, lines)), x=0, y=1, xanchor="left", yanchor="top")],
        }
    }
