"""Working times, modes and links as the searches lay them out. `timing.py` has the kernels that read them."""

from collections.abc import Sequence
from functools import cache
from typing import Annotated, Any

import numpy as np

from overload_sched.engines.compiled.arrays import LANES, SINGLE, record, spans, table
from overload_sched.problem.model.working_time import Timetable
from overload_sched.problem.numeric.indexed import Link, Mode, Task
from overload_sched.problem.numeric.timing import strong_components

ALWAYS = 0  # the clock on which every slot counts
HARD = -1  # the cost of a hard link

# A mode works on the clock `time`, and starts on the slots of the clock `grid`, whose `density` that is.
MODE = record("duration first_use end_use time grid skipped cost reach", "density")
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
        self._tables, self._size = [np.array([self._count], np.int32)], 1
        self._known: dict[object, int] = {frozenset(): ALWAYS, (ALWAYS, 1): ALWAYS, b"\1" * self._count: ALWAYS}
        self.slots = {ALWAYS: np.arange(self._count)}  # of each clock

    def of(self, *times: Timetable | None) -> int:
        """The clock of the slots that all these times share. Times with the same slots have one clock."""
        key = frozenset(filter(None, times))
        if key not in self._known:
            shared = np.all([np.frombuffer(time.mask(self._count), np.uint8) for time in key], axis=0)
            if (mask := shared.tobytes()) not in self._known:
                self._known[mask] = self._add(np.flatnonzero(shared))
            self._known[key] = self._known[mask]
        return self._known[key]

    def in_periods(self, clock: int, period: int) -> int:
        """The same clock with periods in place of slots, so that several of its counts may fall on one."""
        if period > 1 and (clock, period) not in self._known:
            self._known[clock, period] = self._add(self.slots[clock] // period)
        return self._known.get((clock, period), clock)

    def _add(self, slots: Any) -> int:
        ticks = np.full(
            (self._count + 2 + LANES, 2), self._count, np.int32
        )  # a kernel may read some lanes past the end
        ticks[0, 0], ticks[1:, 0] = 0, np.bincount(slots, minlength=len(ticks) - 1).cumsum()
        ticks[: len(slots), 1] = slots
        clock, self._size = self._size, self._size + ticks.size
        self.slots[clock] = slots
        self._tables.append(ticks.reshape(-1))
        return clock

    def density(self, clock: Any) -> Any:
        """The share of all slots that each of these clocks has."""
        return np.maximum(1, self.before(clock, self._count)) / self._count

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
    clocks_of = cache(lambda time, start_times: (clocks.of(time), clocks.of(time, start_times)))
    pairs = [clocks_of(task.time if mode.duration else None, task.start_times) for task, mode in modes]
    rows["time"], rows["grid"] = np.array(pairs, np.int64).reshape(-1, 2).T
    rows["density"] = clocks.density(rows["grid"])
    return rows


def spend_table(modes: Sequence[Mode], budgets: int) -> Any:
    """For each mode in turn, what it takes from every budget."""
    spends = np.zeros((len(modes), budgets), np.int64)
    for number, mode in enumerate(modes if budgets else ()):
        for budget, amount in mode.spends:
            spends[number, budget] = amount
    return spends.reshape(-1)


def arc_table(links: Sequence[Link], tasks: Any, clocks: Clocks) -> Any:
    """Each link twice, among its first task's arcs out and its second task's arcs in, whose ranges `tasks` gets."""
    rows = [
        (*link[:5], clocks.of(link.time) if link.time else ALWAYS, HARD if link.cost is None else link.cost)
        for link in links
    ]
    before, after, from_end, to_end, lag, time, cost = np.array(rows, np.int64).reshape(-1, 7).T
    columns = {"from_end": from_end, "to_end": to_end, "lag": lag, "time": time, "cost": cost}
    halves: list[Any] = []
    for side, owner, other in (("out", before, after), ("in", after, before)):
        first, end = spans(np.bincount(owner, minlength=len(tasks)))
        offset = len(rows) * len(halves)
        tasks[f"first_{side}"], tasks[f"end_{side}"] = first + offset, end + offset
        halves.append(table(ARC, len(rows), other=other, **columns)[np.argsort(owner, kind="stable")])
    return np.concatenate(halves)


def tie_cycles(arcs: Any, tasks: Any) -> Any:
    """Marks the arcs that are `tied`, and gives each task's block.

    Tasks on a common cycle of hard links share a block, and hard links lead to higher ones.
    """
    numbers = np.arange(len(tasks))
    owner = np.concatenate(
        [np.repeat(numbers, tasks[f"end_{side}"] - tasks[f"first_{side}"]) for side in ("out", "in")]
    )
    hard = np.flatnonzero(arcs["cost"][: len(arcs) // 2] == HARD)
    block = numbers.copy()
    if (owner[hard] > arcs["other"][hard]).any():
        pairs = zip(owner[hard].tolist(), arcs["other"][hard].tolist(), strict=True)
        for number, members in enumerate(strong_components(len(tasks), pairs)):
            block[members] = number
    arcs["tied"] = block[owner] == block[arcs["other"]]
    return block
