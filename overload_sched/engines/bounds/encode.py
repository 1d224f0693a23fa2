"""Lays a problem without choices out in the relaxation's arrays.

Rules, floors, peak costs and soft links are dropped, as are the links of a task that may be left out. A task with
modes takes its lightest mode. None of that can raise the least cost.
"""

from typing import Any

import numpy as np

from overload_sched.engines.bounds import layout
from overload_sched.engines.bounds.encode_sets import encode_sets
from overload_sched.engines.bounds.layout import Relaxation
from overload_sched.engines.bounds.relaxing import lightest_mode
from overload_sched.engines.compiled.arrays import runs, spans, table
from overload_sched.engines.compiled.network import Clocks
from overload_sched.problem.numeric.indexed import Indexed, Resource
from overload_sched.problem.numeric.timing import binding_links

_CELLS_A_TASK = 8  # on a fine grid, slots are joined so that a typical task covers at least this many cells


def size_of(indexed: Indexed) -> int:
    """About how many nodes, flows and cells the relaxation has."""
    widths = []
    for task in indexed.tasks:
        counts = [
            time.before(task.latest) - time.before(task.earliest) for time in (task.time, task.start_times) if time
        ]
        widths.append(max(0, min([task.latest - task.earliest, *counts])))
    cells = sum(len(resource.ideal) for resource in indexed.resources) // (8 if "time" in indexed.features else 1)
    return sum(widths) + len(widths) + sum(widths[link.before] for link in indexed.links) + cells


def encode(indexed: Indexed, with_sets: bool) -> Relaxation:
    """The windows must be consistent with the hard links, as `link_windows` leaves them."""
    clocks, modes = Clocks(indexed.horizon), [lightest_mode(task) for task in indexed.tasks]
    tasks = table(layout.TASK, len(modes), duration=[mode.duration for mode in modes])
    pieces = [mode.pieces() for mode in modes]
    tasks["first_use"], tasks["end_use"] = spans(list(map(len, pieces)))
    rows = [(number, *step) for number, steps in enumerate(pieces) for step in steps]
    user, resource, first, end, amount = np.array(rows, np.int64).reshape(-1, 5).T
    uses = table(layout.USE, len(rows), task=user, resource=resource, first=first, end=end, amount=amount)
    starts = _Starts(indexed, tasks, clocks)
    links = _links(indexed, tasks, starts, clocks)
    cells, stretches, edges = _lanes(indexed, tasks, uses, starts, clocks, with_sets)
    sets = encode_sets(indexed, tasks, uses, cells, with_sets)
    now = table(
        layout.CONTROL,
        1,
        task_count=len(tasks),
        link_count=len(links),
        flow_count=links["length"].sum(),
        node_count=len(starts.slot),
        cover_count=len(sets["covers"]),
        cell_count=len(cells),
        stretch_count=len(stretches),
        edge_count=len(edges),
        horizon=indexed.horizon,
        resource_count=len(indexed.resources),
        random=1,
    )
    spread = (starts.index + 1) / tasks["starts"][starts.task]
    return Relaxation(
        now=now,
        tasks=tasks,
        uses=uses,
        nodes=table(layout.NODE, len(spread), started=spread, leading=spread, own_cost=_own_costs(indexed, starts)),
        links=links,
        flows=np.zeros(now["flow_count"][0], layout.FLOW),
        cells=cells,
        stretches=stretches,
        edges=edges,
        block_sums=np.zeros(tasks["starts"].max()),
        block_sizes=np.zeros(tasks["starts"].max()),
        **sets,
    )


class _Starts:
    """Every node: a start that its task is allowed or, last, its being left out. `tasks` gets their ranges."""

    def __init__(self, indexed: Indexed, tasks: Any, clocks: Clocks) -> None:
        rows = [
            (
                clocks.of(task.time),
                clocks.of(task.time if shortest else None, task.start_times),
                task.earliest,
                task.latest,
                max(mode.duration for mode in task.modes),
                task.skip_cost is not None,
            )
            for task, shortest in zip(indexed.tasks, tasks["duration"], strict=True)
        ]
        self.time, grid, earliest, latest, longest, optional = np.array(rows, np.int64).T
        first = clocks.before(grid, earliest)
        count = np.maximum(0, clocks.before(grid, latest + 1) - first)
        tasks["earliest"], tasks["starts"] = earliest, count + optional
        tasks["first_node"] = spans(tasks["starts"])[0]
        self.task, self.index = task, index = runs(tasks["starts"])
        self.runs = index < count[task]
        self.slot = clocks.slot(grid[task], first[task] + index)
        self.done = clocks.before(self.time[task], self.slot)
        self.first_end, self.last_end = (
            np.where(length, clocks.slot(self.time[task], self.done + length - 1) + 1, self.slot)
            for length in (tasks["duration"][task], longest[task])
        )


def _own_costs(indexed: Indexed, starts: _Starts) -> Any:
    rows = [(k.due, k.late_cost, k.planned or 0, k.move_cost, k.change_cost, k.skip_cost or 0) for k in indexed.tasks]
    due, late_cost, planned, move_cost, change_cost, skip_cost = np.array(rows, float)[starts.task].T
    moved = abs(starts.slot - planned)
    costs = late_cost * np.maximum(0, starts.first_end - due) + move_cost * moved + change_cost * (moved > 0)
    if indexed.late_cost:  # the last end is no earlier than this task's
        last = starts.task == starts.task[np.argmax(starts.first_end * (starts.index == 0) * starts.runs)]
        costs += last * float(indexed.late_cost) * np.maximum(0, starts.first_end - indexed.deadline)
    return np.where(starts.runs, costs, skip_cost)


def _links(indexed: Indexed, tasks: Any, starts: _Starts, clocks: Clocks) -> Any:
    """If a task has not started by one node, the next cannot have started by some node. Such rows form runs."""
    rows = [(*link[:5], clocks.of(link.time)) for link in binding_links(indexed)]
    columns = np.array(rows, np.int64).reshape(-1, 6)
    link, index = runs(tasks["starts"][columns[:, 0]] - 1)
    before, after, from_end, to_end, lag, time = columns[link].T
    source = tasks["first_node"][before] + index
    point = np.where(from_end, starts.first_end[source + 1], starts.slot[source + 1])
    point = np.where(time, clocks.slot(time, clocks.before(time, point) + lag - 1) + 1, point + lag)
    width = int(max(starts.last_end.max(), indexed.horizon)) + 2
    wanted = after * width + np.clip(point, 0, width - 1)
    by_start, by_end = (np.searchsorted(starts.task * width + at, wanted) for at in (starts.slot, starts.last_end))
    target = np.where(to_end, by_end, by_start) - 1
    repeats = (np.diff(target, prepend=-1) == 0) & (index > 0)
    binds = (target >= tasks["first_node"][after]) & (target < (tasks["first_node"] + tasks["starts"])[after] - 1)
    source, target = source[binds & ~repeats], target[binds & ~repeats]
    opens = np.flatnonzero((np.diff(source, prepend=-2) != 1) | (np.diff(target, prepend=-2) != 1))
    lengths = np.diff(opens, append=len(source))
    return table(layout.LINK, len(opens), source=source[opens], target=target[opens], length=lengths, first_flow=opens)


def _cells(resource: Resource, horizon: int, cuts: Any) -> tuple[Any, Any]:
    """A resource's cells, and the slots at their edges. Like slots are joined, except where `cuts` is true."""
    ideal, ceiling, weight = (np.array(values, float) for values in (resource.ideal, resource.ceiling, resource.weight))
    opens = np.arange(len(ideal))
    if resource.period == 1:
        opens = np.flatnonzero(cuts | np.diff([ideal, ceiling, weight], prepend=-1).any(axis=0))
    cells = table(layout.CELL, len(opens), ideal=ideal[opens], room=(ceiling - ideal)[opens], weight=weight[opens])
    cells["quadratic"], cells["count"] = resource.quadratic, np.diff(opens, append=len(ideal))
    return cells, np.append(opens * resource.period, horizon)


def _lanes(
    indexed: Indexed, tasks: Any, uses: Any, starts: _Starts, clocks: Clocks, by_slot: bool
) -> tuple[Any, Any, Any]:
    """The cells, each resource's stretches on each clock of its users, and where each use begins and ends on those."""
    horizon, lengths = indexed.horizon, (starts.first_end - starts.slot)[starts.runs & (starts.index == 0)]
    typical = int(lengths[lengths > 0].mean()) if lengths.any() else 1
    every = np.arange(horizon) % (1 if by_slot else max(1, typical // _CELLS_A_TASK)) == 0
    worked = {time: np.diff(clocks.before(time, np.arange(horizon + 1))) for time in set(starts.time.tolist())}
    counts = tasks["starts"][uses["task"]]
    uses["first_edge"] = spans(counts)[0]
    use, index = runs(counts)
    node = tasks["first_node"][uses["task"][use]] + index
    edges, times = np.zeros(len(node), layout.EDGE), starts.time[uses["task"]]
    all_cells, all_stretches = [np.zeros(0, layout.CELL)], [np.zeros(0, layout.STRETCH)]
    cell_count = stretch_count = 0
    for number, resource in enumerate(indexed.resources):
        own_times = np.unique(times[uses["resource"] == number]).tolist()
        breaks = [np.diff(worked[time], prepend=0) != 0 for time in own_times]
        cells, slots = _cells(resource, horizon, np.any([every, *breaks], axis=0))
        cells["resource"] = number
        for time in own_times:
            done = clocks.before(time, slots)
            kept = np.flatnonzero(np.diff(done))
            opens = np.append(done[kept], done[-1])  # the last stretch has no length, and closes the lane
            lane = table(layout.STRETCH, len(opens), cell=cell_count + np.append(kept, 0))
            lane["length"] = np.diff(opens, append=opens[-1])
            ours = np.flatnonzero((uses["resource"] == number) & (times == time))
            run, place = runs(counts[ours])
            chosen = uses["first_edge"][ours][run] + place
            for side in ("first", "end"):
                at = (
                    np.minimum(opens[-1], starts.done[node[chosen]] + uses[side][ours][run]) * starts.runs[node[chosen]]
                )
                stretch = np.searchsorted(opens, at, "right") - 1
                edges[side][chosen], edges[f"{side}_rest"][chosen] = stretch_count + stretch, at - opens[stretch]
            all_stretches.append(lane)
            stretch_count += len(lane)
        all_cells.append(cells)
        cell_count += len(cells)
    return _in_order(np.concatenate(all_cells), np.concatenate(all_stretches), horizon if by_slot else 0, edges)


def _in_order(cells: Any, stretches: Any, horizon: int, edges: Any) -> tuple[Any, Any, Any]:
    """The sets read the cells slot by slot. Without them, cells in which nobody works are dropped."""
    order = np.arange(len(cells)).reshape(-1, horizon).T.reshape(-1) if horizon else np.unique(stretches["cell"])
    position = np.zeros(len(cells), np.int64)
    position[order] = np.arange(len(order))
    stretches["cell"] = position[stretches["cell"]]
    return cells[order], stretches, edges
