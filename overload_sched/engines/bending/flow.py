"""Work as a flow from the tasks to the periods of their windows, at the least cost.

For efforts with one resource each and no links that is the problem itself. Any other task may spread its work over its
window, and an effort over several resources, which gives a bound.
"""

from collections.abc import Iterator
from math import gcd
from typing import Any, NamedTuple

import numpy as np
from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

from overload_sched.cpsat.sizing import is_fixed
from overload_sched.engines.bending.layers import Layers, rank
from overload_sched.engines.bounds.relaxing import lightest_mode
from overload_sched.problem.numeric.indexed import Indexed, Schedule, Shape, Step, Task
from overload_sched.problem.numeric.timing import last_ends

_GRID = 24  # straight parts under a square
_EXACT = 2**52


class Work(NamedTuple):
    """So much load, of which any of the `resources` takes at most `most` in each worked slot `first … end - 1`."""

    task: int
    resources: list[int]
    first: int
    end: int
    amount: int
    most: int
    grain: int  # which divides the load of a slot


class Flow:
    def __init__(self, indexed: Indexed) -> None:
        self.indexed, self.layers, ends = indexed, Layers(indexed), last_ends(indexed)
        self.works = [
            work
            for k, task in enumerate(indexed.tasks)
            if task.skip_cost is None
            for work in self._of(k, task, ends[k])
        ]
        self.arcs = sum((work.end - work.first) * len(work.resources) for work in self.works)
        self.units = [0] * len(indexed.resources)  # of load, in one of the flow
        shared = {resource for work in self.works if work.resources[1:] for resource in work.resources}
        for work in self.works:
            for resource in work.resources:
                self.units[resource] = gcd(self.units[resource], work.grain)
        common = gcd(*(self.units[resource] for resource in shared))
        self.units = [common if k in shared else unit or 1 for k, unit in enumerate(self.units)]
        self._flows: Any = None

    def _of(self, number: int, task: Task, last_end: int) -> Iterator[Work]:
        first, end = rank(task, task.earliest), rank(task, max(0, last_end))
        if effort := task.effort:
            step = effort.who.uses[0][1]
            yield Work(
                number, [k for k, _ in effort.who.uses], first, end, effort.steps * step, effort.most * step, step
            )
            return
        mode = lightest_mode(task)
        last = end - mode.duration if task.split else rank(task, task.latest)
        for resource, low, high, amount in (step for step in mode.pieces() if step.resource not in self.layers.bands):
            if is_fixed(task):
                self.layers.lay(task, Step(resource, low, high, amount), first)
            else:
                yield Work(number, [resource], first + low, last + high, amount * (high - low), amount, amount)

    def solve(self, *, ceilings_only: bool = False) -> int | None:
        """The least cost, with load past a ceiling at a high price. None if the numbers are too large to be exact."""
        layers, works = self.layers, self.works
        if ceilings_only:
            layers.weights[:, :-1], layers.weights[:, -1] = 0, 1
        ways = [(k, work, resource) for k, work in enumerate(works) for resource in work.resources]
        cells = [
            layers.cells(self.indexed.tasks[work.task], resource, work.first, work.end) for _, work, resource in ways
        ]
        counts, heads = list(map(len, cells)), np.concatenate([np.zeros(0, np.int64), *cells])
        tails = np.repeat([k for k, _, _ in ways], counts).astype(np.int64)
        rooms = np.repeat([work.most // self.units[resource] for _, work, resource in ways], counts).astype(np.int64)
        reached, heads = np.unique(heads, return_inverse=True)
        lengths, slopes = self._parts(reached, np.bincount(heads, rooms, len(reached)))
        fixed = layers.price(np.arange(len(layers.load)), layers.load[:, None]).sum()
        supplies = [work.amount // self.units[work.resources[0]] for work in works]
        if fixed + slopes.max(initial=0) * (1 + sum(supplies)) > _EXACT:
            return None
        flow, sink = SimpleMinCostFlow(), len(works) + len(reached)
        arcs = flow.add_arcs_with_capacity_and_unit_cost(tails, len(works) + heads, rooms, np.zeros_like(rooms))
        cell, part = np.nonzero(lengths)
        paid = (each[cell, part].astype(np.int64) for each in (lengths, slopes))
        flow.add_arcs_with_capacity_and_unit_cost(len(works) + cell, np.full(len(cell), sink), *paid)
        flow.set_nodes_supplies(np.array([*range(len(works)), sink]), np.array([*supplies, -sum(supplies)]))
        if flow.solve() != flow.OPTIMAL:
            return None
        self._flows = list(zip(ways, np.split(flow.flows(arcs), np.cumsum(counts)), strict=False))
        return int(flow.optimal_cost() + round(fixed))

    def _parts(self, cells: Any, most: Any) -> tuple[Any, Any]:
        """Each cell's cost as straight parts, which are exact or else lie below it."""
        layers = self.layers
        unit = np.repeat(self.units, np.diff(layers.first_cell))[cells][:, None]
        load, most = layers.load[cells][:, None], most[:, None]
        bends = np.floor((layers.ideals[cells] - load) / unit)
        edges = [0 * most, most, bends, bends + 1]
        if layers.is_square[cells].any():
            first = np.maximum(0, bends[:, :1] + 1)
            edges.append(
                first + np.maximum(np.arange(_GRID), np.round((most - first) * (np.arange(_GRID) / _GRID) ** 2))
            )
        points = np.sort(np.clip(np.concatenate(edges, axis=1), 0, most), axis=1)
        loads = load + unit * points[:, :-1]
        return np.diff(points, axis=1), layers.price(cells, loads + unit) - layers.price(cells, loads)

    def schedule(self, others: Schedule) -> Schedule:
        """With each effort that has flowed to one resource in whole steps. It may break anything."""
        starts, shapes = list(others.starts), dict(others.shapes)
        for (_, work, resource), flows in self._flows:
            task, loads = self.indexed.tasks[work.task], flows * self.units[resource]
            if task.effort and loads.sum() == work.amount and not (loads % work.grain).any():
                first, last = np.flatnonzero(loads)[[0, -1]]
                starts[work.task] = int(self.layers.slots(task)[work.first + first])
                shapes[work.task] = Shape(tuple((loads[first : last + 1] // work.grain).tolist()), resource)
        return others._replace(starts=starts, shapes=shapes)
