"""Turns the relaxation's prices into the tree's tables. Each set of prices has a lane, and the highest bound counts."""

from typing import Any

import numpy as np

from overload_sched.engines.bounds.lagrangian import Prices
from overload_sched.engines.bounds.layout import Relaxation
from overload_sched.engines.bounds.tree.layout import ALONE, BLOCKED, LEAST_ALONE, LEAST_LINKED, PRICES, TABLES, Tree
from overload_sched.engines.compiled.arrays import LANES


def least_from(values: Any) -> Any:
    return np.minimum.accumulate(values[::-1])[::-1]


def _sums_from(values: Any) -> Any:
    """With a 0 at the end."""
    return np.append(np.cumsum(values[::-1])[::-1], 0)


def set_prices(tree: Tree, relaxed: Relaxation, prices: Prices, lane: int) -> None:
    """Any prices give a valid bound, so they may change in the middle of a search."""
    given, tasks, rows = relaxed.tasks, tree.tasks, _rows(relaxed, prices)
    tables, firsts = np.zeros((len(tree.moments), TABLES)), tasks["origin"][:-1] + given["earliest"]
    all_flows, linked = np.zeros(len(tree.flows) // LANES), [np.zeros(starts) for starts in given["starts"]]
    magnitude = 2 * float(abs(prices.covers).sum() + prices.flows.sum()) + float(abs(prices.most).sum())
    for number, (task, first) in enumerate(zip(given, firsts, strict=True)):
        starts, duration = task["starts"], task["duration"]
        own = tree.moments["own"][first:][:starts]
        sums = _sums_from(prices.covers[task["first_cover"] :][: starts - 1 + duration])
        alone = own + sums[:starts] - sums[duration:]
        for after, lag, origin in tree.arcs[tasks["first_out"][number] : tasks["end_out"][number]].tolist():
            earliest, count = given[after][["earliest", "starts"]].item()
            all_flows[origin + earliest :][: count + 1] = flows = _sums_from(rows.get((number, after), np.zeros(count)))
            alone -= flows[np.clip(task["earliest"] + np.arange(starts) + lag - earliest, 0, count)]
            linked[after] += flows[:-1]
        tables[first:][: len(sums), PRICES] = sums
        tables[first:][:starts, ALONE], tables[first:][:starts, LEAST_ALONE] = alone, least_from(alone)
        magnitude += 2 * float(own.max())
    for first, flows in zip(firsts, linked, strict=True):
        own = tables[first:][: len(flows)]
        own[:, LEAST_LINKED] = least_from(own[:, ALONE] + flows)
    # A bound is a sum of so many single floats, and no part of it is larger than the magnitude.
    most = _sums_from(prices.most) + (8 + 3 * len(given) + len(tree.arcs)) * magnitude * 2.0**-23
    most[: prices.first_slot] = BLOCKED + magnitude
    for array, values in ((tree.tables, tables), (tree.flows, all_flows), (tree.most, most)):
        array[lane::LANES] = values.ravel()


def _rows(relaxed: Relaxation, prices: Prices) -> dict[tuple[int, int], Any]:
    """For each linked pair, the flow at each start of the second."""
    given, rows = relaxed.tasks, dict[tuple[int, int], Any]()
    owner = np.repeat(np.arange(len(given)), given["starts"])
    for source, target, length, first in relaxed.links.tolist():
        after = owner[target]
        row = rows.setdefault((owner[source], after), np.zeros(given["starts"][after]))
        row[target - given["first_node"][after] :][:length] += prices.flows[first:][:length]
    return rows
