"""Load and activities drawn in characters."""

from collections.abc import Iterator
from typing import NamedTuple

from rich.text import Text

from overload_sched.report.facts.plan import Bar, Profile
from overload_sched.report.facts.timeline import Timeline
from overload_sched.report.terminal.screen import Screen

_ROWS = 7
_WIDEST_SLOT = 2
_IDEAL = " ideal"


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
    first = min(bar.start * width // horizon, width - 1)
    mark = glyphs.bar * max(1, bar.end * width // horizon - first) if bar.duration else glyphs.milestone
    return (glyphs.blank * first + mark).ljust(width, glyphs.blank)


def load_chart(profile: Profile, timeline: Timeline, width: int, glyphs: Glyphs) -> Iterator[Text]:
    """The lines of a chart. Where slots must share a column, it shows the one with the most overload."""
    load, overload, ideal = profile.load, profile.overload, profile.ideal
    levels = _levels(profile)
    margin = len(str(levels[-1])) + 1
    room = max(1, width - margin - 1 - len(_IDEAL))
    share = -(-len(load) // room)
    repeat = max(1, min(_WIDEST_SLOT, room // len(load)))
    groups = [range(first, min(first + share, len(load))) for first in range(0, len(load), share)]
    shown = [max(group, key=lambda slot: (overload[slot], load[slot])) for group in groups]
    for low, high in reversed(list(zip([0, *levels], levels, strict=False))):
        line = Text(f"{high:>{margin}}{glyphs.upright}")
        for slot in shown:
            if load[slot] <= low:
                line.append(" " * repeat)
            elif overload[slot] and high > ideal[slot]:
                line.append(glyphs.overload * repeat, "red")
            else:
                line.append(glyphs.load * repeat, "cyan")
        if high == profile.resource.ideal:
            line.append(_IDEAL, "dim")
        line.rstrip()
        yield line
    yield from _axis([group.start for group in groups], repeat, margin, timeline, glyphs)
    if share > 1:
        yield Text(f"{'':{margin + 1}}Each column is the worst of {timeline.length(share)}.", "dim")


def _levels(profile: Profile) -> list[int]:
    """The top of each row. A constant ideal is one of them, so that no row is part load and part overload."""
    anchor = profile.resource.ideal if isinstance(profile.resource.ideal, int) else 0
    top = max(int(-(-profile.peak // 1)), anchor, 1)
    step = -(-top // _ROWS)
    return list(range(anchor % step or step, top + step, step))


def _axis(slots: list[int], repeat: int, margin: int, timeline: Timeline, glyphs: Glyphs) -> Iterator[Text]:
    columns = -(-(len(timeline.begin(slots[-1])) + 2) // repeat)
    every = -(-columns // 5) * 5
    rule, labels = "", ""
    for column, slot in enumerate(slots):
        label = timeline.begin(slot) if column % every == 0 else ""
        if label and column * repeat + len(label) <= len(slots) * repeat + len(_IDEAL):
            labels = labels.ljust(column * repeat) + label
            rule += glyphs.tick
        rule = rule.ljust((column + 1) * repeat, glyphs.level)
    yield Text(f"{'':{margin}}{glyphs.corner}{rule}", "dim")
    yield Text(f"{'':{margin + 1}}{labels}", "dim")
