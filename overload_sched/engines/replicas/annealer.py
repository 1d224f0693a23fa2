"""One core's compiled annealing, which takes any replica in turn."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.compiled import Library
from overload_sched.engines.replicas.encode import Encoding
from overload_sched.engines.replicas.layout import ANNEAL, LOAD
from overload_sched.engines.replicas.settings import SETTINGS

_LOUDEST = 15_000  # noise, in a rebuild's sums


class State(NamedTuple):
    """A schedule, and the mean of its penalised cost when it was last annealed."""

    starts: Any
    energy: float = 0.0


class Annealer:
    def __init__(self, library: Library, encoding: Encoding, rng: np.random.Generator) -> None:
        self.arrays, self.rng, self._encoding = encoding.arrays(), rng, encoding
        self.now, self._count = self.arrays.now[0], len(self.arrays.tasks)
        self._kernel = library.bind("advance", self.arrays)
        self._noise = SETTINGS.noise * (self.arrays.thresholds[0] - rng.permutation(self.arrays.thresholds))
        self.now["random"], self.now["best_breach"] = rng.integers(2**62), 2**62
        self.now["least_penalty"] = 0.2 * encoding.scale / encoding.typical_demand
        self.now["most_penalty"] = 10 * encoding.scale

    def best(self) -> Any:
        """The starts of the best schedule that it has ever held."""
        return self.arrays.best[: self._count]

    def held(self) -> State:
        now = self.now
        energy = now["energy"] / now["rounds"] if now["rounds"] else now["cost"] + now["penalty"] * now["breach"]
        return State(self.arrays.starts[: self._count].copy(), float(energy))

    def scattered(self) -> State:
        """Each task about a third of the way through its window, which keeps most links."""
        tasks = self.arrays.tasks
        shares = self.rng.uniform(0.3, 0.4, self._count)
        return State(tasks["earliest"] + (shares * (tasks["latest"] - tasks["earliest"])).astype(np.int64))

    def load(self, starts: Any) -> None:
        """They must lie in their windows, and are delayed as the links demand."""
        arrays, now = self.arrays, self.now
        arrays.trial[: self._count], arrays.excess[:] = starts, arrays.unloaded
        now["cost"], now["breach"] = self._encoding.fixed_cost, self._encoding.fixed_breach
        now["command"], now["energy"], now["rounds"] = LOAD, 0, 0
        self._kernel()

    def anneal(self, work: float, heat: float) -> Iterator[None]:
        """At `heat` times the problem's scale, or until the best meets `target`. Yields after every slice."""
        now, end = self.now, self.now["work"] + max(1, int(work))
        now["command"], now["temperature"] = ANNEAL, heat * self._encoding.scale
        self.arrays.noise[:] = np.minimum(_LOUDEST, self._noise * (now["temperature"] * now["fineness"]))
        while now["work"] < end:
            limit = now["work_limit"] = min(end, now["work"] + SETTINGS.slice)
            self._kernel()
            yield
            if now["work"] < limit:
                return

    def cross(self, one: State, others: list[State]) -> State:
        """One schedule up to a moment, and another after it or before: of several such, the cheapest."""
        children = []
        for side, share, other in zip(*self.rng.random((2, len(others))), others, strict=True):
            is_early = one.starts + other.starts < 2 * (0.2 + 0.6 * share) * self.now["horizon"]
            self.load(np.where(is_early == (side < 0.5), one.starts, other.starts))
            children.append(self.held())
        return min(children, key=lambda child: child.energy)
