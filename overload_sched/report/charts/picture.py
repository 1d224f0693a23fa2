"""The Gantt chart over each resource's load, as a PNG or SVG file."""

from __future__ import annotations

import math
import textwrap
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from overload_sched.errors import printable
from overload_sched.problem.result import Result
from overload_sched.report.charts import drawing as ink
from overload_sched.report.charts.canvas import canvas
from overload_sched.report.charts.drawing import Drawing, Panel, Run, shortened
from overload_sched.report.facts import Facts, facts_of
from overload_sched.report.facts.ticks import fitting

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_WIDTH, _GAP = 960, 36  # pixels
_AXIS_CHARACTERS = 135
_LINE = 125  # characters


def write(result: Result, path: str | PathLike[str]) -> None:
    """With no schedule the picture says why."""
    facts = facts_of(result)
    if not facts.scheduled:
        with canvas(Path(path), _WIDTH, 10) as figure:
            _reasons(figure, facts)
        return
    drawing = Drawing.of(facts)
    heights = drawing.heights
    with canvas(Path(path), _WIDTH, sum(heights) + _GAP * len(drawing.panels)) as figure:
        grid = {"left": 0, "right": 1, "bottom": 0, "top": 1, "hspace": _GAP * len(heights) / sum(heights)}
        column = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights, gridspec_kw=grid)
        axes = list(column.flat)
        _activities(axes[0], drawing)
        for each, panel in zip(axes[1:], drawing.panels, strict=True):
            _load(each, panel)
        _time(axes, drawing)
        _header(axes, drawing)


def _reasons(figure: Figure, facts: Facts) -> None:
    lines = [line for sentence in str(facts.result).splitlines() for line in textwrap.wrap(sentence, _LINE)]
    figure.text(0, 1, shortened(facts.title, 80), size=13, weight="bold", va="bottom")
    figure.text(0, 0, "\n".join(lines), size=10, va="top", linespacing=1.5)


def _boxes(axes: Axes, label: str, boxes: Sequence[tuple[float, float, float, float]], **style: Any) -> None:
    """Rectangles, each as left, right, bottom and top. One collection draws thousands at once."""
    from matplotlib.collections import PolyCollection

    if boxes:
        corners = [[(left, low), (left, high), (right, high), (right, low)] for left, right, low, high in boxes]
        axes.add_collection(PolyCollection(corners, label=label, **{"linewidth": 0, **style}))


def _markers(axes: Axes, label: str, points: Sequence[tuple[float, int]], shape: str, **style: Any) -> None:
    if points:
        axes.plot(*zip(*points, strict=True), shape, label=label, clip_on=False, **{"color": ink.INK, **style})


def _activities(axes: Axes, drawing: Drawing) -> None:
    half, planned = 0.32 if drawing.named else 0.44, drawing.planned
    _boxes(axes, "Overloaded time", [(*band, -0.5, drawing.rows) for band in drawing.bands], color=ink.OVERLOAD_BAND)
    before = [(start, start + duration, lane - 0.3, lane + 0.3) for start, duration, lane in planned if duration]
    _boxes(axes, "Before", before, facecolor=ink.PLANNED_FILL, edgecolor=ink.PLANNED, linewidth=0.7)
    for mark, colour in (("Finished", ink.PLANNED), ("Activity", ink.ACTIVITY)):
        bars = drawing.work(finished=mark == "Finished")
        work = [(bar.start, bar.end, lane - half, lane + half) for bar, lane in bars]
        _boxes(axes, mark, work, facecolor=colour, edgecolor="white", linewidth=drawing.outline * 0.7)
    paused = [(start, start + duration, lane - 0.25, lane + 0.25) for start, duration, lane in drawing.pauses]
    _boxes(axes, "Paused", paused, color=ink.PAUSE)
    slower = [(at, at + length, lane - 0.25, lane - 0.25 + by / 2) for at, length, lane, by in drawing.slack_pace]
    _boxes(axes, "Slower", slower, color=ink.PAUSE)
    _markers(axes, "", [(at, lane) for at, duration, lane in planned if not duration], "D", color=ink.PLANNED, mfc="w")
    _markers(axes, "Milestone", drawing.milestones, "D", markersize=drawing.milestone_size / 2)
    _markers(axes, "Due", drawing.dues, "<", mfc="w", markersize=5)
    for bar, lane in drawing.placed:
        if label := drawing.label(bar, _AXIS_CHARACTERS):
            axes.text((bar.start + bar.end) / 2, lane, label, color="white", size=7, ha="center", va="center")
    named = drawing.bars if drawing.named else []
    axes.set_yticks(range(len(named)), [shortened(bar.title) for bar in named])
    axes.set_ylim(drawing.rows - 0.5, -0.5)
    axes.grid(axis="y", color=ink.ROW)
    _title(axes, "Schedule", drawing.caption)


def _load(axes: Axes, panel: Panel) -> None:
    def excess(runs: list[Run]) -> list[tuple[float, float, float, float]]:
        return [(run.start, run.end, run.within, run.load) for run in runs]

    _boxes(axes, "Load", [(run.start, run.end, 0, run.within) for run in panel.runs], color=ink.LOAD)
    before = excess(panel.overloaded_before)
    _boxes(axes, "Overload before", before, facecolor=ink.PLANNED_FILL, edgecolor=ink.PLANNED, hatch="....")
    over = excess(panel.overloaded)
    _boxes(axes, "Overload", over, facecolor=ink.OVERLOAD_FILL, edgecolor=ink.OVERLOAD, hatch="//////")
    _limit(axes, "Ideal", *panel.line(panel.columns.ideal), linewidth=1, dashes=(5, 3))
    if panel.ceiling:
        _limit(axes, "Max", *panel.line(panel.ceiling), linewidth=1.2)
    levels = range(0, int(panel.top) + 1, panel.tick)
    axes.set_yticks(levels, [f"{level:,}" for level in levels], color=ink.MUTED)
    axes.set_ylim(0, panel.top)
    _title(axes, shortened(panel.profile.name, 50), panel.caption)


def _limit(axes: Axes, label: str, x: list[int], y: Sequence[float | None], **style: Any) -> None:
    axes.plot(x, [math.nan if each is None else each for each in y], label=label, color=ink.INK, **style)


def _title(axes: Axes, title: str, caption: str) -> None:
    bold = axes.annotate(title, (0, 1), (0, 4), "axes fraction", "offset points", weight="bold", va="bottom")
    axes.annotate(caption, (1, 0), (6, 0), bold, "offset points", color=ink.MUTED, va="bottom")


def _time(axes: Sequence[Axes], drawing: Drawing) -> None:
    axes[-1].set_xticks(*fitting(drawing.facts.scales, _AXIS_CHARACTERS))
    axes[-1].set_xlim(0, drawing.facts.length)
    axes[-1].set_xlabel(drawing.facts.axis_title)
    for each in axes:
        each.grid(axis="x")
        each.tick_params(bottom=each is axes[-1])
        for slot, _ in drawing.deadlines:
            each.axvline(slot, color=ink.INK, linewidth=0.9, linestyle="-.")
    for slot, words in drawing.deadlines:
        axes[0].annotate(words, (slot, 1), (-3, -2), ("data", "axes fraction"), "offset points", ha="right", va="top")


def _header(axes: Sequence[Axes], drawing: Drawing) -> None:
    facts = drawing.facts
    keys = {label: key for each in axes for key, label in zip(*each.get_legend_handles_labels(), strict=True)}
    keys = {drawing.called(label): keys[label] for label in ink.LEGEND if label in keys}
    if keys:
        place = (0, 1 + 28 / drawing.heights[0])
        axes[0].legend(
            keys.values(), keys, loc=place, ncols=len(keys), borderpad=0, columnspacing=1.2, handletextpad=0.5
        )
    answer = printable(facts.answer)
    if len(drawing.panels) < len(facts.profiles):
        answer += f" The {len(drawing.panels)} busiest of {len(facts.profiles):,} resources are drawn."
    if facts.problem.calendar and facts.profiles:
        answer += f" {facts.said.basis}"
    paragraphs = [answer, *(f"Inexact: {printable(sentence)}" for sentence in facts.inexact)]
    text = "\n".join(textwrap.fill(each, _LINE) for each in paragraphs)
    under = axes[0].annotate(text, (0, 1), (0, 42), "axes fraction", "offset points", size=10)
    axes[0].annotate(shortened(facts.title, 80), (0, 1), (0, 8), under, "offset points", size=13, weight="bold")
