"""Lays a problem out for the replica search. Its windows must be as `link_windows` leaves them."""

from typing import Any

import numpy as np

from overload_sched.engines.compiled.arrays import STRIP, table
from overload_sched.engines.replicas import layout
from overload_sched.engines.replicas.layout import CHANCES, LONGEST, MOST_OUT, UNLINKED, Replica
from overload_sched.engines.replicas.scope import has_say, weight_unit
from overload_sched.problem.numeric.indexed import Indexed, Schedule
from overload_sched.problem.numeric.timing import hard_arcs, longest_paths

_LINE = 64  # bytes, which the processor fetches together
_FINE_SCALE = 64  # about what `scale` is in a rebuild's sums
_DEAREST = 16_000


class Encoding:
    """Costs are in `unit`s. `scale` is what one slot of a typical demand costs if it is all overload."""

    def __init__(self, indexed: Indexed) -> None:
        self.indexed, self.unit, self._arcs = indexed, weight_unit(indexed), hard_arcs(indexed)
        self._kept = [number for number, task in enumerate(indexed.tasks) if has_say(task)]
        self._width = 2 * STRIP * -(-len(self._kept) // (2 * STRIP))
        self._span = STRIP * (indexed.horizon // STRIP + 2)
        self._demands = np.zeros((len(indexed.tasks), len(indexed.resources)), np.int64)
        for number, task in enumerate(indexed.tasks):
            for resource, amount in task.modes[0].uses:
                self._demands[number, resource] += amount
        self._fixed = self._cells() | self._distances() | {"demands": _shorts(self._demands[self._kept])}
        demands, squared = self._demands[self._kept], np.array([resource.quadratic for resource in indexed.resources])
        weights = np.array([np.mean(resource.weight) / self.unit for resource in indexed.resources])
        costs = weights * demands ** (1 + squared)
        self.scale = float(costs[costs > 0].mean()) if costs.any() else 1.0
        self.typical_demand = float(demands.sum() / max(1, np.count_nonzero(demands)))
        over = np.maximum(0, self._fixed["unloaded"].astype(np.int64)).reshape(-1, self._span)
        self.fixed_cost = int((over ** (1 + squared[:, None])).ravel() @ self._fixed["weights"])
        self.fixed_breach = int(np.maximum(0, over.ravel() - self._fixed["rooms"]).sum())

    def schedule(self, starts: Any) -> Schedule:
        """The other tasks start as early as they can."""
        firsts = [task.earliest for task in self.indexed.tasks]
        for number, start in zip(self._kept, starts.tolist(), strict=True):
            firsts[number] = start
        return Schedule(longest_paths(firsts, self._arcs), [0] * len(firsts))

    def _cells(self) -> dict[str, Any]:
        indexed = self.indexed
        unloaded, rooms, weights = np.zeros((3, len(indexed.resources), self._span), np.int64)
        for k, resource in enumerate(indexed.resources):
            unloaded[k, : indexed.horizon] = np.negative(resource.ideal)
            rooms[k, : indexed.horizon] = np.subtract(resource.ceiling, resource.ideal)
            weights[k, : indexed.horizon] = np.array(resource.weight) // self.unit
        for task, demands in zip(indexed.tasks, self._demands, strict=True):
            if not has_say(task):
                unloaded[:, task.earliest : task.earliest + task.modes[0].duration] += demands[:, None]
        return {"unloaded": _shorts(unloaded), "rooms": _shorts(rooms), "weights": _shorts(weights)}

    def _distances(self) -> dict[str, Any]:
        """The longest paths from each kept task, which may pass through the others."""
        count, kept = len(self.indexed.tasks), self._kept
        paths = np.full((count, len(kept)), -np.inf, np.float32)
        paths[kept, np.arange(len(kept))] = 0
        arcs = sorted(self._arcs, key=lambda arc: self.indexed.tasks[arc[0]].earliest)
        last = np.full_like(paths, np.nan)
        while not np.array_equal(paths, last):
            last = paths.copy()
            for source, target, distance in arcs:
                np.maximum(paths[target], paths[source] + distance, out=paths[target])
        before, after = np.full((2, len(kept), self._width), UNLINKED)
        before[:, : len(kept)] = np.where(paths[kept] < -LONGEST, UNLINKED, paths[kept])
        after[:, : len(kept)] = before[:, : len(kept)].T
        return {"before": _shorts(before), "after": _shorts(after)}

    def arrays(self) -> Replica:
        """For one worker. Those that no kernel changes are shared."""
        indexed, given, resource_count = (
            self.indexed,
            [self.indexed.tasks[k] for k in self._kept],
            len(self.indexed.resources),
        )
        durations = np.array([task.modes[0].duration for task in given])
        work = durations * self._demands[self._kept].sum(axis=1)
        fineness = max(1, round(_FINE_SCALE / self.scale))
        return Replica(
            now=table(
                layout.CONTROL,
                1,
                task_count=len(given),
                width=self._width,
                resource_count=resource_count,
                horizon=indexed.horizon,
                reach=max(3, round(1.3 * durations.mean())),
                fineness=fineness,
                dearest=_DEAREST // fineness,
            ),
            tasks=table(
                layout.TASK,
                len(given),
                duration=durations,
                earliest=[task.earliest for task in given],
                latest=[task.last_start(task.modes[0]) for task in given],
                bulk=512 * work / max(1, work.mean()),
            ),
            resources=table(
                layout.RESOURCE,
                resource_count,
                first_cell=self._span * np.arange(resource_count),
                quadratic=[resource.quadratic for resource in indexed.resources],
            ),
            **self._fixed,
            **{name: _shorts(np.zeros(self._width)) for name in ("starts", "trial", "best", "absent")},
            **{name: _shorts(self._fixed["unloaded"]) for name in ("excess", "scratch")},
            sums=_shorts(np.zeros(2 * STRIP)),
            ramp=_shorts(np.repeat([0, 1], indexed.horizon + STRIP)),
            noise=_shorts(np.zeros(CHANCES)),
            thresholds=-np.log((np.arange(CHANCES) + 0.5) / CHANCES),
            moved=np.zeros(len(given) + 1, np.int64),
            keys=np.zeros(MOST_OUT, np.int64),
            by_start=np.zeros(len(given) + 1, np.int64),
            first_at=np.zeros(indexed.horizon + 2, np.int64),
        )


def _shorts(values: Any) -> Any:
    """A flat copy that begins on a line of the processor's cache."""
    room = np.zeros(values.size + _LINE, np.int16)
    aligned = room[-room.ctypes.data % _LINE // 2 :][: values.size]
    aligned[:] = values.ravel()
    return aligned
