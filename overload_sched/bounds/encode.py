"""Lays a problem out in the relaxation's arrays.

What cannot be modelled is relaxed: rules and soft links are dropped, and a task with modes takes its shortest
duration and its least demand. None of that can raise the least cost.
"""

from typing import Any

import numpy as np

from overload_sched.bounds import layout
from overload_sched.bounds.layout import COLUMNS, MEMBERS, Relaxation
from overload_sched.bounds.lightest import lightest_way
from overload_sched.compiled.arrays import spans, table
from overload_sched.problem.indexed import Indexed
from overload_sched.problem.timing import hard_arcs


def size_of(indexed: Indexed) -> int:
    """How many covers and flows the relaxation has."""
    widths = [task.latest - task.earliest for task in indexed.tasks]
    covers = sum(widths) + sum(task.ways[0].duration for task in indexed.tasks)
    return covers + sum(widths[link.before] for link in indexed.links) + indexed.horizon * len(indexed.pools)


def encode(indexed: Indexed, with_sets: bool) -> Relaxation:
    """The windows must be consistent with the hard links, as `link_windows` leaves them."""
    tasks, uses = _tasks(indexed)
    lengths = tasks["starts"] - 1 + tasks["duration"]
    owner = np.repeat(np.arange(len(tasks)), lengths)
    covers = table(layout.COVER, len(owner), task=owner)
    offset = np.arange(len(owner)) - tasks["first_cover"][owner]
    arcs = np.array(hard_arcs(indexed), np.int64).reshape(-1, 3)
    links = _links(tasks, arcs)
    cells = _cells(indexed)
    widest = int(tasks["starts"].max())
    now = table(
        layout.CONTROL,
        1,
        task_count=len(tasks),
        link_count=len(links),
        flow_count=links["length"].sum(),
        cover_count=len(covers),
        horizon=indexed.horizon,
        pool_count=len(indexed.pools),
        random=1,
    )
    for task in tasks:
        first, starts, duration = task[["earliest", "starts", "duration"]].item()
        for use in uses[task["first_use"] : task["end_use"]] if duration >= starts else ():
            cells["base"][first + starts - 1 : first + duration, use["pool"]] += use["amount"]
    optional = (offset < tasks["starts"][owner] - 1) | (offset >= tasks["duration"][owner])
    entries = np.flatnonzero(optional & (tasks["end_use"] > tasks["first_use"])[owner] & with_sets)
    slot = (tasks["earliest"][owner] + offset)[entries]
    crowd = np.bincount(slot, minlength=indexed.horizon)
    first_entry, end_entry = spans(crowd)
    columns = indexed.horizon * COLUMNS * with_sets
    return Relaxation(
        now=now,
        tasks=tasks,
        uses=uses,
        nodes=_nodes(indexed, tasks),
        covers=covers,
        links=links,
        flows=np.zeros(now["flow_count"][0], layout.FLOW),
        cells=cells.reshape(-1),
        block_sums=np.zeros(widest),
        block_sizes=np.zeros(widest),
        slots=table(layout.SLOT, indexed.horizon, first_entry=first_entry, end_entry=end_entry),
        entries=entries[np.argsort(slot, kind="stable")].astype(np.int64),
        apart=_apart(tasks, arcs) if with_sets else np.zeros(0, np.int64),
        columns=np.zeros(columns, layout.COLUMN),
        members=np.zeros(columns * MEMBERS, np.int64),
        candidates=np.zeros((crowd.max() + 1) * (MEMBERS + 1), layout.CANDIDATE),
        levels=np.zeros(MEMBERS + 1, layout.LEVEL),
        best_set=np.zeros(MEMBERS, np.int64),
    )


def _tasks(indexed: Indexed) -> tuple[Any, Any]:
    ways = [lightest_way(task) for task in indexed.tasks]
    tasks = table(
        layout.TASK,
        len(ways),
        earliest=[task.earliest for task in indexed.tasks],
        starts=[task.latest - task.earliest + 1 for task in indexed.tasks],
        duration=[way.duration for way in ways],
    )
    tasks["first_node"] = spans(tasks["starts"])[0]
    tasks["first_cover"] = spans(tasks["starts"] - 1 + tasks["duration"])[0]
    tasks["first_use"], tasks["end_use"] = spans([len(way.uses) for way in ways])
    return tasks, np.array([use for way in ways for use in way.uses], layout.USE)


def _nodes(indexed: Indexed, tasks: Any) -> Any:
    owner = np.repeat(np.arange(len(tasks)), tasks["starts"])
    offset = np.arange(len(owner)) - tasks["first_node"][owner]
    rows = [(task.due, task.late_cost, task.planned or 0, task.move_cost) for task in indexed.tasks]
    due, late_cost, planned, move_cost = np.array(rows, np.int64)[owner].T
    start = tasks["earliest"][owner] + offset
    own_cost = late_cost * np.maximum(0, start + tasks["duration"][owner] - due) + move_cost * abs(start - planned)
    if indexed.late_cost:  # the last end is no earlier than this task's
        last = owner == np.argmax(tasks["earliest"] + tasks["duration"])
        own_cost += last * indexed.late_cost * np.maximum(0, start + tasks["duration"][owner] - indexed.deadline)
    spread = (offset + 1) / tasks["starts"][owner]
    return table(layout.NODE, len(owner), started=spread, leading=spread, own_cost=own_cost)


def _links(tasks: Any, arcs: Any) -> Any:
    before, after, distance = tasks[arcs[:, 0]], tasks[arcs[:, 1]], arcs[:, 2]
    first = np.maximum(before["earliest"], after["earliest"] - distance)
    length = before["earliest"] + before["starts"] - 1 - first
    links = table(layout.LINK, len(arcs), length=length)
    links["source"] = before["first_node"] + first - before["earliest"]
    links["target"] = after["first_node"] + first + distance - after["earliest"]
    links = links[length > 0]
    links["first_flow"] = spans(links["length"])[0]
    return links


def _cells(indexed: Indexed) -> Any:
    cells = np.zeros((indexed.horizon, len(indexed.pools)), layout.CELL)
    for column, pool in zip(cells.T, indexed.pools, strict=True):
        column["ideal"], column["weight"], column["quadratic"] = pool.ideal, pool.weight, pool.quadratic
        column["room"] = np.array(pool.ceiling) - column["ideal"]
    return cells


def _apart(tasks: Any, arcs: Any) -> Any:
    """Which tasks the longest paths between them keep from overlapping. Each is apart from itself."""
    distance = np.full((len(tasks), len(tasks)), -np.inf)
    np.maximum.at(distance, (arcs[:, 0], arcs[:, 1]), arcs[:, 2])
    for via in np.intersect1d(arcs[:, 0], arcs[:, 1]):
        np.maximum(distance, distance[:, via, None] + distance[via], out=distance)
    follows = distance >= tasks["duration"][:, None]
    return (follows | follows.T | np.eye(len(tasks), dtype=bool)).astype(np.int64).reshape(-1)
