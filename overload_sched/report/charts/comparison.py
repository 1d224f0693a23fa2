"""A comparison's plots: how many instances each engine closes in a given time, and each solve's cost and effort."""

from collections.abc import Callable, Sequence
from itertools import cycle

from overload_sched.problem.result import Result
from overload_sched.report.charts import drawing as ink
from overload_sched.report.charts.figure import FONT, Json, literal
from overload_sched.studies.compare import Trial, by_engine, closed

# Okabe and Ito's colours, which most colour-blind readers can tell apart. The shapes differ too.
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
_SHAPES = ("circle", "square", "diamond", "triangle-up", "triangle-down", "star", "hexagon", "pentagon", "cross")
_NAMED_INSTANCES = 30
_PANELS: dict[str, Callable[[Result], float | None]] = {
    "Cost": lambda result: result.cost,
    "Nodes": lambda result: max(1, result.nodes),  # a logarithmic axis has no 0
    "Seconds": lambda result: round(result.seconds, 4),
}


def figure(trials: Sequence[Trial]) -> Json:
    grouped = by_engine(trials)
    place = {trial.instance: number for number, trial in enumerate(trials, 1)}
    longest = max((result.seconds for pairs in grouped.values() for _, result in pairs), default=1)
    traces: list[Json] = []
    for rank, ((engine, pairs), colour, shape) in enumerate(zip(grouped.items(), cycle(_COLOURS), cycle(_SHAPES))):
        series = {"name": engine, "legendgroup": engine, "cliponaxis": False}
        times = sorted(result.seconds for _, result in pairs if closed(result))
        traces.append(
            {
                **series,
                "x": [*times, longest],
                "y": [*range(1, len(times) + 1), len(times)],
                "mode": "lines+markers",
                "line": {"color": colour, "shape": "hv"},
                "marker": {"symbol": shape, "size": [8] * len(times) + [0 if times else 8]},
                "hovertemplate": "%{y} closed within %{x:.3f} s",
            }
        )
        offset = 0.6 * ((rank + 0.5) / len(grouped) - 0.5)
        shapes = [shape if closed(result) else f"{shape}-open" for _, result in pairs]
        for panel, value in enumerate(_PANELS.values(), 2):
            traces.append(
                {
                    **series,
                    "x": [place[trial.instance] + offset for trial, _ in pairs],
                    "y": [value(result) for _, result in pairs],
                    "xaxis": "x2",
                    "yaxis": f"y{panel}",
                    "mode": "markers",
                    "showlegend": False,
                    "marker": {"symbol": shapes, "color": colour, "size": 9},
                    "hovertext": [_described(trial, result) for trial, result in pairs],
                    "hoverinfo": "text+name",
                }
            )
    return {"data": traces, "layout": _layout(trials)}


def _described(trial: Trial, result: Result) -> str:
    cost = "" if result.cost is None else f", cost {result.cost:,}, bound {result.lower_bound:,}"
    return f"{literal(trial.instance)}<br>{result.status}{cost}<br>{result.nodes:,} nodes, {result.seconds:.3f} s"


def _layout(trials: Sequence[Trial]) -> Json:
    def axis(title: str, **more: object) -> Json:
        return {"title": {"text": title}, "gridcolor": ink.GRID, "zeroline": False, "automargin": True, **more}

    logarithmic = {"type": "log", "exponentformat": "none", "minorloglabels": "complete"}
    step = -(-len(trials) // _NAMED_INSTANCES) or 1
    instances = {
        "tickvals": list(range(1, len(trials) + 1, step)),
        "ticktext": [literal(ink.shortened(trial.instance, 24)) for trial in trials[::step]],
        "range": [0.5, len(trials) + 0.5],
    }
    counts = {"range": [0, len(trials) * 1.05], "dtick": -(-len(trials) // 5)}
    return {
        "height": 940,
        "margin": {"t": 40, "b": 50, "l": 70, "r": 30},
        "font": {**FONT, "size": 12},
        "showlegend": True,
        "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom"},
        "xaxis": axis("Seconds for one solve", **logarithmic),
        "yaxis": axis("Instances closed", domain=[0.74, 1], **counts),
        "xaxis2": axis("", anchor="y4", **instances),
        "yaxis2": axis("Cost", domain=[0.46, 0.64], anchor="x2", rangemode="tozero"),
        "yaxis3": axis("Nodes", domain=[0.23, 0.41], anchor="x2", **logarithmic),
        "yaxis4": axis("Seconds", domain=[0, 0.18], anchor="x2", **logarithmic),
    }
