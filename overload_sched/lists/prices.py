"""Lays out the loads and their prices, for lists that weigh overload against waiting."""

from typing import Any

import numpy as np

from overload_sched.compiled.arrays import LANES, spans, table
from overload_sched.lists import layout
from overload_sched.problem.indexed import Indexed

_PENALTY = 30  # for a typical demand above the ceiling, in typical costs


def typical_cost(indexed: Indexed) -> float:
    """What one slot of a typical demand costs if it is all overload."""
    weights = [max(pool.weight) for pool in indexed.pools]
    uses = [use for task in indexed.tasks for use in task.ways[0].uses if weights[use[0]]]
    costs = [weights[pool] * amount ** (1 + indexed.pools[pool].quadratic) for pool, amount in uses]
    return sum(costs) / len(costs) if costs else 1.0


def encode_prices(indexed: Indexed, tasks: Any, wanted: bool) -> dict[str, Any]:
    """The arrays, which are empty unless `wanted`. `tasks` gets its demands. Costs are in typical ones."""
    given, horizon = indexed.pools if wanted else (), indexed.horizon
    width = LANES * (horizon // LANES + 1)
    unloaded, rooms, weights = np.zeros((3, len(given), width))
    for number, pool in enumerate(given):
        unloaded[number, :horizon], weights[number, :horizon] = np.negative(pool.ideal), pool.weight
        rooms[number, :horizon] = unloaded[number, :horizon] + pool.ceiling
    uses: list[tuple[int, int]] = []
    counts = [0] * len(tasks)
    for number, task in enumerate(indexed.tasks if wanted else ()):
        [way] = task.ways
        tasks["latest"][number] = last = task.last_start(way)
        if task.earliest < last and way.duration:
            uses += way.uses
            counts[number] = len(way.uses)
        else:
            for index, amount in way.uses:
                unloaded[index, last : last + way.duration] += amount
    tasks["first_demand"], tasks["end_demand"] = spans(counts)
    user, amounts = np.array(uses, np.int64).reshape(-1, 2).T
    usual = (1 + np.bincount(user, amounts, len(given))) / (1 + np.bincount(user, None, len(given)))
    square = np.array([pool.quadratic for pool in given], int)
    columns = {"first_cell": width * np.arange(len(given)), "linear": 1 - square, "square": square}
    pools = table(layout.DEMAND, len(given), penalty=_PENALTY / usual, **columns)
    demands = pools[user]
    demands["amount"] = amounts
    flat = {
        "unloaded": unloaded,
        "excess": unloaded,
        "rooms": rooms,
        "weights": weights / (typical_cost(indexed) if wanted else 1),
        "marginal": np.zeros(width),
        "ramp": np.repeat([0, 1], LANES),
    }
    return {"pools": pools, "demands": demands} | {name: each.astype(np.float32).ravel() for name, each in flat.items()}
