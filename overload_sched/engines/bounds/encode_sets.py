"""Lays out the second stage, in which each slot runs a mix of whole sets of tasks."""

from typing import Any

import numpy as np

from overload_sched.engines.bounds import layout
from overload_sched.engines.bounds.layout import COLUMNS, MEMBERS
from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import hard_arcs

_MOST_TASKS = 400
_MOST_SLOTS = 5_000


def allows_sets(indexed: Indexed) -> bool:
    """Whether every task runs without a break and at one height, and there are few enough."""
    is_even = not indexed.features & {"time", "start_times", "steps", "period", "skip"}
    return is_even and len(indexed.tasks) <= _MOST_TASKS and indexed.horizon <= _MOST_SLOTS


def encode_sets(indexed: Indexed, tasks: Any, uses: Any, cells: Any, wanted: bool) -> dict[str, Any]:
    """The arrays, which are empty unless `wanted`. `tasks` gets its covers, and `cells` the compulsory load."""
    horizon, lengths = indexed.horizon * wanted, (tasks["starts"] - 1 + tasks["duration"]) * wanted
    tasks["first_cover"] = spans(lengths)[0]
    owner = np.repeat(np.arange(len(tasks)), lengths)
    offset = np.arange(len(owner)) - tasks["first_cover"][owner]
    for task in tasks if wanted else ():
        first, starts, duration = task[["earliest", "starts", "duration"]].item()
        for use in uses[task["first_use"] : task["end_use"]] if duration >= starts else ():
            cells["base"].reshape(horizon, -1)[first + starts - 1 : first + duration, use["resource"]] += use["amount"]
    optional = (offset < tasks["starts"][owner] - 1) | (offset >= tasks["duration"][owner])
    entries = np.flatnonzero(optional & (tasks["end_use"] > tasks["first_use"])[owner])
    slot = (tasks["earliest"][owner] + offset)[entries]
    crowd = np.bincount(slot, minlength=horizon)
    first_entry, end_entry = spans(crowd)
    return {
        "covers": table(layout.COVER, len(owner), task=owner, chain=owner),
        "slots": table(layout.SLOT, horizon, first_entry=first_entry, end_entry=end_entry),
        "entries": entries[np.argsort(slot, kind="stable")].astype(np.int64),
        "apart": _apart(indexed, tasks) if wanted else np.zeros(0, np.int64),
        "columns": np.zeros(horizon * COLUMNS, layout.COLUMN),
        "members": np.zeros(horizon * COLUMNS * MEMBERS, np.int64),
        "candidates": np.zeros((crowd.max(initial=0) + 1) * (MEMBERS + 1), layout.CANDIDATE),
        "levels": np.zeros(MEMBERS + 1, layout.LEVEL),
        "tops": np.zeros(len(tasks)),
        "best_set": np.zeros(MEMBERS, np.int64),
    }


def _apart(indexed: Indexed, tasks: Any) -> Any:
    """Which tasks the longest paths between them keep from overlapping. Each is apart from itself."""
    arcs = np.array(hard_arcs(indexed), np.int64).reshape(-1, 3)
    distance = np.full((len(tasks), len(tasks)), -np.inf)
    np.maximum.at(distance, (arcs[:, 0], arcs[:, 1]), arcs[:, 2])
    for via in np.intersect1d(arcs[:, 0], arcs[:, 1]):
        np.maximum(distance, distance[:, via, None] + distance[via], out=distance)
    follows = distance >= tasks["duration"][:, None]
    return (follows | follows.T | np.eye(len(tasks), dtype=bool)).astype(np.int64).reshape(-1)
