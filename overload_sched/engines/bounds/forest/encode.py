"""Lays a problem without choices out for the forest bound.

Rules, floors, peak costs, the last end and soft links are dropped, as are the links of a task that may be left out.
A task with modes takes its lightest. None of that can raise the least cost.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from overload_sched.engines.bounds.forest import layout
from overload_sched.engines.bounds.forest.layout import NONE, REQUIRED, Forest
from overload_sched.engines.bounds.relaxing import lightest_mode
from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.engines.compiled.cells import CANDIDATES, MARGIN, Cells, Pricing, scratch_size, use_table
from overload_sched.engines.compiled.network import ARC, Clocks, arc_table, mode_table
from overload_sched.problem.numeric.indexed import Indexed, Link
from overload_sched.problem.numeric.timing import binding_links

_LONGEST_STRIDE = 1_440
_STARTS_A_TASK = 8  # at least so many within a typical duration, or the exact starts would find gaps in the prices
_THRIFT = 30  # how much more a share of the time that is lost weighs than a share of the starts that are kept
_LARGEST_TREE = 4_000_000  # starts, as a tree is solved in memory and without a look at the clock


def encode(indexed: Indexed, most_starts: float) -> tuple[Forest, Cells]:
    """With more starts than that, the steps consider only some. The windows must be as `link_windows` leaves them."""
    clocks, given = Clocks(indexed.horizon), indexed.tasks
    lightest = [lightest_mode(task) for task in given]
    pieces = [mode.pieces() for mode in lightest]
    modes = mode_table(list(zip(given, lightest, strict=True)), list(map(len, pieces)), clocks)
    uses = use_table([(number, *step) for number, steps in enumerate(pieces) for step in steps])
    cells = Cells(indexed.resources, uses, modes["time"][uses["task"]], clocks)
    tasks = _tasks(indexed)
    links = [link for link in binding_links(indexed) if not link.to_end or len(given[link.after].modes) == 1]
    arcs = np.append(arc_table(links, tasks, clocks), np.zeros(1, ARC))  # the last asks for no later start
    exact = _starts(indexed, tasks, modes, clocks)
    order, tied = _spanning_forest(links, tasks, arcs, modes, exact, clocks)
    coarse = _every_so_many(exact, modes, clocks, most_starts)
    size = max(_make_room(starts, order) for starts in (exact, coarse))
    ties, ties_by_task, toll_count = _ties(tied, tasks, arcs, coarse)
    rates, weights, loads, own_excess = np.zeros((4, len(cells.ideal)))
    uses["first_weight"], uses["capped"], uses["rated"] = uses["first_cell"], 0, 1
    scratch = np.zeros((3, scratch_size(indexed.horizon)))
    pricing = Pricing(
        clocks.ticks(), modes, uses, arcs, -cells.ideal, cells.rooms, rates, weights, np.zeros(size), *scratch
    )
    now = table(layout.CONTROL, 1, task_count=len(tasks), tie_count=len(ties), same_start=len(arcs) - 1)
    tolls = np.zeros(toll_count)
    return Forest(now, pricing, tasks, order, coarse, exact, ties, ties_by_task, tolls, loads, own_excess), cells


def _tasks(indexed: Indexed) -> Any:
    rows = [
        (
            k.due,
            k.planned or 0,
            k.late_cost,
            k.move_cost,
            k.change_cost,
            REQUIRED if k.skip_cost is None else k.skip_cost,
            k.planned is not None and indexed.max_moves is not None,
        )
        for k in indexed.tasks
    ]
    fields = ("due", "planned", "late_cost", "move_cost", "change_cost", "skip_cost", "is_counted")
    return table(layout.TASK, len(rows), **dict(zip(fields, np.array(rows, float).T, strict=True)))


def _starts(indexed: Indexed, tasks: Any, modes: Any, clocks: Clocks) -> Any:
    """A task that costs nothing anywhere, with links on one side alone, is best as far from those as it can be."""
    earliest, latest = np.array([(task.earliest, task.latest) for task in indexed.tasks], np.int64).T
    first, end = clocks.before(modes["grid"], earliest), clocks.before(modes["grid"], latest + 1)
    cannot_run = first >= end
    is_priced = (modes["end_use"] > modes["first_use"]) | (
        tasks["late_cost"] + tasks["move_cost"] + tasks["change_cost"] + tasks["is_counted"] > 0
    )
    first = np.where(~is_priced & (tasks["end_out"] == tasks["first_out"]), end - 1, first)
    end = np.where(~is_priced & (tasks["end_in"] == tasks["first_in"]), first + 1, end)
    modes["end_use"][cannot_run], first[cannot_run], end[cannot_run] = modes["first_use"][cannot_run], 0, 1
    for field in ("late_cost", "move_cost", "change_cost", "is_counted"):
        tasks[field][cannot_run] = 0
    numbers = np.arange(len(tasks))
    return table(
        CANDIDATES, len(tasks), task=numbers, mode=numbers, parent=NONE, first=first, stride=1, count=end - first
    )


def _spanning_forest(
    links: Sequence[Link], tasks: Any, arcs: Any, modes: Any, starts: Any, clocks: Clocks
) -> tuple[Any, Any]:
    """Gives `starts` their parents, by the tightest links (Kruskal). Returns the order, and the other binding arcs."""
    inward = arcs[len(links) : 2 * len(links)]
    before, after = inward["other"], np.repeat(np.arange(len(tasks)), tasks["end_in"] - tasks["first_in"])

    def points(owner: Any, at_end: Any, is_last: bool) -> Any:
        mode = modes[owner]
        start = clocks.slot(mode["grid"], starts["first"][owner] + is_last * (starts["count"][owner] - 1))
        end = clocks.slot(mode["time"], clocks.before(mode["time"], start) + mode["duration"] - 1) + 1
        return clocks.before(inward["time"], np.where(at_end, end, start))

    (soonest, last), (first, latest) = (
        [points(owner, inward[side], is_last) for is_last in (False, True)]
        for owner, side in ((before, "from_end"), (after, "to_end"))
    )
    binding = np.flatnonzero(last + inward["lag"] > first)
    slack = (first - soonest + latest - last - 2 * inward["lag"]) / clocks.density(inward["time"])
    binding = binding[np.argsort(slack[binding], kind="stable")]
    order = _in_trees(list(zip(before[binding].tolist(), after[binding].tolist(), strict=True)), starts)
    is_kept = (starts["parent"][before] == after) | (starts["parent"][after] == before)
    return order, len(links) + binding[~is_kept[binding]]


def _in_trees(edges: Sequence[tuple[int, int]], starts: Any) -> Any:
    """Keeps each edge that closes no cycle and makes no tree too large, and lists the trees depth first."""
    leader, size = list(range(len(starts))), starts["count"].tolist()
    neighbours: list[list[int]] = [[] for _ in leader]

    def leader_of(node: int) -> int:
        while leader[node] != node:
            leader[node] = leader[leader[node]]
            node = leader[node]
        return node

    for one, other in edges:
        if (first := leader_of(one)) != (second := leader_of(other)) and size[first] + size[second] <= _LARGEST_TREE:
            leader[first], size[second] = second, size[first] + size[second]
            neighbours[one].append(other)
            neighbours[other].append(one)
    order, above = [], [NONE] * len(leader)
    for root in (node for node, its_leader in enumerate(leader) if node == its_leader):
        stack = [root]
        while stack:
            order.append(node := stack.pop())
            for other in neighbours[node]:
                if other != above[node]:
                    above[other] = node
                    stack.append(other)
    starts["parent"] = above
    return np.array(order, np.int64)


def _every_so_many(exact: Any, modes: Any, clocks: Clocks, most_starts: float) -> Any:
    """Starts that lie a day apart, say, where tasks last whole days. Any other stride would lose time at every link."""
    coarse, wanted = exact.copy(), exact["count"].sum() / most_starts
    strides = np.arange(1, 1 + int(min(_LONGEST_STRIDE, 4 * wanted)))[:, None]
    lengths = np.round(modes["duration"] * modes["density"] / clocks.density(modes["time"]))  # in starts
    for clock in np.unique(modes["grid"]) if wanted > 1 else ():
        is_own = (modes["grid"] == clock) & (lengths > 0)
        if len(durations := lengths[is_own & (exact["count"] > 1)]):
            lost = (-durations[:: 1 + len(durations) // 1_000] % strides).mean(axis=1) / durations.mean()
            is_coarse = strides[:, 0] > max(1, durations.mean() / _STARTS_A_TASK)
            coarse["stride"][is_own] = 1 + np.argmin(1 / strides[:, 0] + _THRIFT * lost + is_coarse)
    coarse["count"] = 1 + (exact["count"] - 1) // coarse["stride"]
    return coarse


def _make_room(starts: Any, order: Any) -> int:
    """Each tree's values begin at 0, as one is solved at a time. Returns the room that the largest takes."""
    first, end = spans(starts["count"][order] + MARGIN)
    origin = np.maximum.accumulate(np.where(starts["parent"][order] == NONE, first, 0))
    starts["at"][order] = first - origin
    return int((end - origin).max())


def _ties(tied: Any, tasks: Any, arcs: Any, coarse: Any) -> tuple[Any, Any, int]:
    before, after = arcs["other"][tied], np.searchsorted(tasks["end_in"], tied, "right")
    first_toll, end_toll = spans(coarse["count"][before] + MARGIN)
    ends = np.concatenate([before, after])
    tasks["first_tie"], tasks["end_tie"] = spans(np.bincount(ends, minlength=len(tasks)))
    ties = table(layout.TIE, len(tied), before=before, after=after, arc=tied, first_toll=first_toll)
    return ties, np.tile(np.arange(len(tied)), 2)[np.argsort(ends, kind="stable")], int(end_toll.max(initial=0))
