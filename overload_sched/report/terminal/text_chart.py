"""Load and activities drawn in characters."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from rich.text import Text

from overload_sched.errors import plural
from overload_sched.report.facts.bars import Bar
from overload_sched.report.facts.plan import Facts, Table
from overload_sched.report.facts.profiles import Columns
from overload_sched.report.terminal.screen import Screen

_ROWS = 7
_NARROWEST_GANTT, _WIDEST_GANTT = 16, 70
_WIDEST_SLOT = 2


class Glyphs(NamedTuple):
    load: str
    overload: str
    bar: str
    milestone: str
    blank: str
    upright: str
    corner: str
    level: str
    tick: str


BLOCKS = Glyphs(*"░█■◆·│└─┬")
ASCII = Glyphs(*":#=*.|+-+")


def glyphs_for(screen: Screen) -> Glyphs:
    return BLOCKS if screen.can_show("".join(BLOCKS)) else ASCII


def gantt_row(bar: Bar, horizon: int, width: int, glyphs: Glyphs) -> str:
    """The activity's place in the horizon, in at most `width` characters."""
    width = min(width, horizon)
    first = max(0, min(int(bar.start * width // horizon), width - 1))
    mark = glyphs.bar * max(1, int(bar.end * width // horizon) - first) if bar.duration else glyphs.milestone
    row = list((glyphs.blank * first + mark).ljust(width, glyphs.blank))
    for start, end in bar.pauses:
        for place in range(-(-start * width // horizon), min(width, end * width // horizon)):
            row[place] = glyphs.level
    return "".join(row)


def with_gantt(columns: Table, bars: Sequence[Bar], length: int, screen: Screen, glyphs: Glyphs) -> Table:
    """The columns that are not empty, and each bar's place if there is room for it."""
    columns = {title: cells for title, cells in columns.items() if any(cells)}
    if (room := min(screen.room_beside(columns), _WIDEST_GANTT)) >= _NARROWEST_GANTT:
        columns[""] = [gantt_row(bar, length, room, glyphs) for bar in bars]
    return columns


def _shared(columns: Columns, room: int) -> tuple[int, list[int]]:
    """How many columns share a character, and the one with the most overload among each so many."""
    load, overload = columns.load, columns.overload
    share = -(-len(load) // room)
    groups = [range(first, min(first + share, len(load))) for first in range(0, len(load), share)]
    return share, [max(group, key=lambda column: (overload[column], load[column])) for group in groups]


def load_strip(columns: Columns, width: int, glyphs: Glyphs) -> str:
    """When a resource works and when it is overloaded, on one line."""
    return "".join(
        glyphs.overload if columns.overload[each] else glyphs.load if columns.load[each] else glyphs.blank
        for each in _shared(columns, width)[1]
    )


def load_chart(columns: Columns, facts: Facts, width: int, glyphs: Glyphs) -> Iterator[Text]:
    """The lines of a chart. Where columns must share a character, it shows the one with the most overload."""
    load, overload, mark = columns.load, columns.overload, f" {facts.supply}"
    usual = set(filter(None, columns.ideal) if facts.problem.calendar else columns.ideal)
    ideal = usual.pop() if len(usual) == 1 else None
    levels = _levels(max(load), ideal or 0, evenly=facts.problem.calendar is not None)
    margin = max(len(str(level)) for level in levels) + 1
    room = max(1, width - margin - 1 - len(mark))
    share, shown = _shared(columns, room)
    repeat = max(1, min(_WIDEST_SLOT, room // len(load)))
    for low, high in reversed(list(zip([0, *levels], levels, strict=False))):
        line = Text(f"{high:>{margin}}{glyphs.upright}")
        for column in shown:
            if load[column] <= low:
                line.append(" " * repeat)
            elif overload[column] and high > round(load[column] - overload[column], 9):
                line.append(glyphs.overload * repeat, "red")
            else:
                line.append(glyphs.load * repeat, "cyan")
        if high == ideal:
            line.append(mark, "dim")
        line.rstrip()
        yield line
    cut = 10 if facts.problem.calendar and columns.grain.name != "hour" else None
    labels = [facts.timeline.begin(slot)[:cut] for slot in columns.grain.edges[:-1:share]]
    yield from _axis(labels, repeat, margin, len(mark), glyphs)
    if share > 1:
        yield Text(f"{'':{margin + 1}}Each column is the worst of {plural(share, columns.grain.name)}.", "dim")


def _levels(peak: float, anchor: float, *, evenly: bool) -> list[float]:
    """The top of each row. A constant ideal is one of them, so that no row is part load and part overload."""
    top = max(peak, anchor, 1)
    step = math.ceil(top / _ROWS)
    if evenly:
        step = next((each for each in range(step, 2 * step) if anchor % each == 0), step)
    first = anchor % step or step
    levels = (round(first + row * step, 2) for row in range(max(0, math.ceil((top - first) / step)) + 1))
    return [int(level) if level % 1 == 0 else level for level in levels]


def _axis(names: list[str], repeat: int, margin: int, overhang: int, glyphs: Glyphs) -> Iterator[Text]:
    columns = -(-(len(names[-1]) + 2) // repeat)
    every = -(-columns // 5) * 5
    rule, labels = "", ""
    for column, name in enumerate(names):
        label = name if column % every == 0 else ""
        if label and column * repeat + len(label) <= len(names) * repeat + overhang:
            labels = labels.ljust(column * repeat) + label
            rule += glyphs.tick
        rule = rule.ljust((column + 1) * repeat, glyphs.level)
    yield Text(f"{'':{margin}}{glyphs.corner}{rule}", "dim")
    yield Text(f"{'':{margin + 1}}{labels}", "dim")
