"""Lays out the rules that the tree search keeps, and how much work they leave room for."""

from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise
from operator import itemgetter
from typing import Any

import numpy as np

from overload_sched.engines.bounds.tree import layout
from overload_sched.engines.bounds.tree.scope import LARGEST_COUNT, is_tallied
from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.engines.native.allowance import Allowance
from overload_sched.engines.native.kernel import Store
from overload_sched.problem.model.primitives import Tally
from overload_sched.problem.numeric.indexed import Indexed, Resource


def _room_from(resource: Resource, kept: Sequence[tuple[int, Tally]], tallies: Any) -> Any:
    """The most work that fits from each slot on, if no tally has counted anything before it.

    In a window, each level of overload is reached no more often than one tally allows. A tally's `worth` is how
    many levels it answers for.
    """
    rooms, store = np.subtract(resource.ceiling, resource.ideal), Store()
    span, counting = store.variables([0] * len(rooms), rooms.tolist()), defaultdict(list)
    for number, tally in kept:
        if not (tally.score.amount or tally.weights):
            counting[tuple(tally.indices)].append((tally.score.low - 1, tally.at_most, number))
    for window, _ in Allowance(store, resource, slice(span.start, span.stop)).windows:
        highest, allowed = int(rooms[window].max()), 0
        counts = sorted(each for each in counting[tuple(range(window.start, window.stop))] if each[0] < highest)
        for k, (level, following) in enumerate(pairwise([*(each[0] for each in counts), highest])):
            _, most, number = min(reversed(counts[: k + 1]), key=itemgetter(1))
            tallies["worth"][number] += following - level
            allowed += (following - level) * (most or 0)
        rooms[window] = np.minimum(rooms[window], counts[0][0] if counts else highest)
        rooms[window.stop - 1] += allowed
    return np.cumsum((rooms + resource.ideal)[::-1])[::-1]


def encode_tallies(indexed: Indexed, work: Any, cells: Any, slots: Any) -> dict[str, Any]:
    """`cells` get their terms, and `slots` the tallies that have slots both before them and from them on."""
    kept = [
        (number, each)
        for number, resource in enumerate(indexed.resources)
        for each in resource.primitives
        if isinstance(each, Tally) and each.indices and is_tallied(resource, each)
    ]
    rows = [
        (number, slot, resource, min(weight, LARGEST_COUNT), 0 if each.score.amount else each.score.low)
        for number, (resource, each) in enumerate(kept)
        for slot, weight in each.terms()
    ]
    tally, slot, resource, weight, low = np.array(rows, np.int64).reshape(-1, 5).T
    cell = slot * (len(cells) // indexed.horizon) + resource
    by_cell = np.argsort(cell, kind="stable")
    cells["first_term"], cells["end_term"] = spans(np.bincount(cell, minlength=len(cells)))
    tallies = table(layout.TALLY, len(kept), at_most=[each.at_most for _, each in kept])
    tallies["end_slot"] = [max(each.indices) + 1 for _, each in kept]
    tallies["first_member"], tallies["end_member"] = spans(np.bincount(tally, minlength=len(kept)))
    tallies["resource"] = [number for number, _ in kept]
    for number, each in enumerate(indexed.resources if kept else ()):
        own = [(k, tally) for k, (owner, tally) in enumerate(kept) if owner == number]
        cells["least_done"][number :: len(indexed.resources)] = work[number] - _room_from(each, own, tallies)
    opened = [(at, k) for k, (_, each) in enumerate(kept) for at in range(min(each.indices) + 1, max(each.indices) + 1)]
    at, which = np.array(sorted(opened), np.int64).reshape(-1, 2).T
    slots["first_open"], slots["end_open"] = spans(np.bincount(at, minlength=len(slots)))
    terms = table(layout.TERM, len(rows), tally=tally, slot=slot, weight=weight, low=low)
    return {"tallies": tallies, "terms": terms[by_cell], "members": np.argsort(by_cell), "opened": which.copy()}
