"""Lays the tree search out over the relaxation's tasks and cells, and hands it the relaxation's prices."""

from itertools import pairwise
from typing import Any

import numpy as np

from overload_sched.cpsat.sizing import twins
from overload_sched.engines.bounds.layout import Relaxation
from overload_sched.engines.bounds.tree import layout
from overload_sched.engines.bounds.tree.encode_rules import encode_tallies
from overload_sched.engines.bounds.tree.layout import BLOCKED, NONE, Tree
from overload_sched.engines.bounds.tree.prices import least_from
from overload_sched.engines.compiled.arrays import LANES, spans, table
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import hard_arcs, strong_components

_MEMORY = 2**24  # words, of which only those in use are ever touched
_TABLE = 2**20
_BRANCHES = 2**17
_LARGEST_PROFILE = 16  # cells


def encode(indexed: Indexed, relaxed: Relaxation) -> Tree:
    given, count, horizon = relaxed.tasks, len(relaxed.tasks), indexed.horizon
    tasks = table(layout.TASK, count + 1)
    for field in ("earliest", "duration", "first_use", "end_use"):
        tasks[field][:count] = given[field]
    tasks["latest"][:count] = given["earliest"] + given["starts"] - 1
    first_moment, end_moment = spans(given["starts"] + given["duration"])
    tasks["origin"][:count] = first_moment - given["earliest"]
    tasks["code"] = np.random.default_rng(0).integers(2**62, size=count + 1)
    distances = hard_arcs(indexed) + [(*pair, 0) for alike in twins(indexed) for pair in pairwise(alike)]
    blocks = strong_components(count, [arc[:2] for arc in distances])
    ring = [*(number for [number] in blocks), count]
    tasks["next"][ring], tasks["previous"][ring] = np.roll(ring, -1), np.roll(ring, 1)
    arcs, flow_count = _arcs(distances, tasks, given["starts"])
    cells = table(layout.CELL, len(relaxed.cells), excess=-relaxed.cells["ideal"])
    for field in ("ideal", "room", "weight", "quadratic"):
        cells[field] = relaxed.cells[field]
    slots = table(layout.SLOT, horizon + 1)
    uses = relaxed.uses
    work = np.bincount(uses["resource"], uses["amount"] * given["duration"][uses["task"]], len(indexed.resources))
    rules = encode_tallies(indexed, work, cells, slots)
    most_open = int((slots["end_open"] - slots["first_open"]).max())
    profile_size = int(given["duration"].max()) * len(indexed.resources)
    profile_size *= profile_size <= _LARGEST_PROFILE and not indexed.links
    tasks["reach"] *= not profile_size
    highest = (cells["ideal"] + cells["room"]).max(initial=0) * bool(profile_size)
    width = int(max([horizon, highest, *rules["tallies"]["at_most"]])).bit_length() + 1
    key_size = 6 + (count + most_open + profile_size) // (63 // width)
    moments = table(layout.MOMENT, end_moment[-1])
    for task, first in zip(given, first_moment, strict=True):
        own = np.minimum(BLOCKED, relaxed.nodes["own_cost"][task["first_node"] :][: task["starts"]])
        moments["own"][first:][: len(own)], moments["least_own"][first:][: len(own)] = own, least_from(own)
    now = table(
        layout.CONTROL,
        1,
        task_count=count,
        resource_count=relaxed.now["resource_count"],
        tally_count=len(rules["tallies"]),
        moment_count=len(moments),
        horizon=horizon,
        longest=given["duration"].max(),
        depth=NONE,
        width=width,
        guards=sum(1 << (width * field - 1) for field in range(1, 63 // width + 1)),
        bit_words=count // 32 + 1,
        key_size=key_size,
        most_open=most_open,
        profile_size=profile_size,
        table_size=_TABLE,
        memory_size=_MEMORY,
        branch_size=_BRANCHES + len(moments),
        used=1,
    )
    return Tree(
        now=now,
        tasks=tasks,
        uses=table(layout.USE, len(uses), resource=uses["resource"], amount=uses["amount"]),
        arcs=arcs,
        moments=moments,
        tables=np.zeros(LANES * layout.TABLES * len(moments), np.float32),
        flows=np.zeros(LANES * flow_count, np.float32),
        most=np.zeros(LANES * len(slots), np.float32),
        cells=cells,
        slots=slots,
        done=np.zeros(len(indexed.resources), np.int64),
        spare=np.zeros(len(indexed.resources), np.int64),
        **rules,
        path=table(layout.NODE, count + 1, clean_from=(horizon + 1) * bool(profile_size)),
        branches=table(layout.BRANCH, _BRANCHES + len(moments)),
        ready=np.zeros(count + 1, np.int64),
        bits=np.zeros(count // 32 + 1, np.int64),
        keys=np.zeros((count + 1) * key_size, np.int64),
        table=np.zeros(_TABLE, np.int64),
        memory=np.zeros(_MEMORY, np.int64),
    )


def _arcs(distances: list[tuple[int, int, int]], tasks: Any, starts: Any) -> tuple[Any, int]:
    """The longest between each pair, first as arcs in and then as arcs out, and how many flows they have."""
    longest = {(before, after): lag for before, after, lag in sorted(distances)}
    before, after, lag = np.array([(*pair, lag) for pair, lag in longest.items()], np.int64).reshape(-1, 3).T
    first_flow, end_flow = spans(starts[after] + 1)
    halves: list[Any] = []
    for side, owner, other in (("in", after, before), ("out", before, after)):
        first, end = spans(np.bincount(owner, minlength=len(tasks)))
        tasks[f"first_{side}"], tasks[f"end_{side}"] = first + len(halves) * len(lag), end + len(halves) * len(lag)
        half = table(layout.ARC, len(lag), other=other, lag=lag, origin=first_flow - tasks["earliest"][after])
        halves.append(half[np.argsort(owner, kind="stable")])
    tasks["waiting"], tasks["reach"] = tasks["end_in"] - tasks["first_in"], tasks["duration"]
    np.maximum.at(tasks["reach"], before, lag)
    return np.concatenate(halves), int(end_flow.max(initial=0))
