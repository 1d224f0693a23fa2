"""Working times, modes and links as the searches lay them out. `timing.py` has the kernels that read them."""

from collections.abc import Sequence
from typing import Annotated, Any

import numpy as np

from overload_sched.engines.compiled.arrays import SINGLE, record, spans, table
from overload_sched.problem.indexed import Link, Mode, Task
from overload_sched.problem.timing import strong_components
from overload_sched.problem.working_time import Timetable

ALWAYS = 0  # the clock on which every slot counts
HARD = -1  # the cost of a hard link

# A mode works on the clock `time`, and starts on the slots of the clock `grid`.
MODE = record("duration first_use end_use time grid skipped cost reach")
# A link, seen from one of its tasks. It is `tied` if it lies on a cycle of hard links.
ARC = record("other from_end to_end lag time cost tied")

Ticks = Annotated[Any, np.dtype(np.int32)]
OneMode = Annotated[Any, MODE, SINGLE]
OneArc = Annotated[Any, ARC, SINGLE]


class Clocks:
    """Sets of slots in one array, whose first entry is a slot past all that matter. A clock is an offset into it.

    From there on, the count of its slots before `t` alternates with its slot that has `t` others before it.
    """

    def __init__(self, horizon: int) -> None:
        self._count = horizon + 1
        self._tables = [np.array([self._count], np.int32)]
        self._known: dict[frozenset[Timetable], int] = {frozenset(): ALWAYS}
        self.density = {ALWAYS: 1.0}  # the share of all slots that each clock has

    def of(self, *times: Timetable | None) -> int:
        """The clock of the slots that all these times share."""
        key = frozenset(filter(None, times))
        if key not in self._known:
            shared = np.all([np.frombuffer(time.mask(self._count), np.uint8) for time in key], axis=0)
            slots = np.flatnonzero(shared)
            ticks = np.full((self._count + 1, 2), self._count, np.int32)
            ticks[0, 0], ticks[1:, 0], ticks[: len(slots), 1] = 0, shared.cumsum(), slots
            clock = self._known[key] = sum(map(len, self._tables))
            self.density[clock] = max(1, len(slots)) / self._count
            self._tables.append(ticks.reshape(-1))
        return self._known[key]

    def ticks(self) -> Any:
        self._tables = [np.concatenate(self._tables)] if len(self._tables) > 1 else self._tables
        return self._tables[0]

    def before(self, clock: Any, slot: Any) -> Any:
        """`timing.count_before`, for arrays."""
        return np.where(clock, self.ticks()[(clock + 2 * np.clip(slot, 0, self._count)) * (clock > 0)], slot)

    def slot(self, clock: Any, count: Any) -> Any:
        """`timing.slot_after`, for arrays."""
        found = self.ticks()[(clock + 2 * np.clip(count, 0, self._count) + 1) * (clock > 0)]
        return np.where(clock, np.where(count < 0, -1, found), count)


def mode_table(modes: Sequence[tuple[Task, Mode]], use_counts: Sequence[int], clocks: Clocks) -> Any:
    rows = table(MODE, len(modes), duration=[mode.duration for _, mode in modes])
    rows["first_use"], rows["end_use"] = spans(use_counts)
    for number, (task, mode) in enumerate(modes):
        if task.time or task.start_times:
            time = task.time if mode.duration else None
            rows["time"][number], rows["grid"][number] = clocks.of(time), clocks.of(time, task.start_times)
    return rows


def arc_table(links: Sequence[Link], tasks: Any, clocks: Clocks) -> tuple[Any, Any]:
    """Each link twice, among its first task's arcs out and its second task's arcs in, whose ranges `tasks` gets.

    Also each task's block: those on a common cycle of hard links share one, and hard links lead to higher ones.
    """
    if not links:
        return np.zeros(0, ARC), np.arange(len(tasks))
    rows = [
        (*link[:5], clocks.of(link.time) if link.time else ALWAYS, HARD if link.cost is None else link.cost)
        for link in links
    ]
    before, after, from_end, to_end, lag, time, cost = np.array(rows, np.int64).T
    block = np.zeros(len(tasks), np.int64)
    for number, members in enumerate(strong_components(len(tasks), [row[:2] for row in rows if row[-1] == HARD])):
        block[members] = number
    columns = {"from_end": from_end, "to_end": to_end, "lag": lag, "time": time, "cost": cost}
    halves: list[Any] = []
    for side, owner, other in (("out", before, after), ("in", after, before)):
        first, end = spans(np.bincount(owner, minlength=len(tasks)))
        offset = len(rows) * len(halves)
        tasks[f"first_{side}"], tasks[f"end_{side}"] = first + offset, end + offset
        half = table(ARC, len(rows), other=other, tied=block[before] == block[after], **columns)
        halves.append(half[np.argsort(owner, kind="stable")])
    return np.concatenate(halves), block
