"""Prices that steer a large plan's work from the crowded months to the quiet ones.

A task sees only whether a cell is full, and all of a crowded month is. So a cell's price rises for as long as it is
overloaded and falls while it has room, as a Lagrangian multiplier does. The prices fade as the schedule cools.
"""

import numpy as np

from overload_sched.engines.annealing.layout import Search
from overload_sched.engines.annealing.settings import SETTINGS
from overload_sched.engines.compiled.arrays import runs
from overload_sched.engines.compiled.cells import MARGIN


class Tariff:
    """`rates` is for the kernels of every core. They use it only to draw starts, so it may change under them."""

    def __init__(self, arrays: Search) -> None:
        resources, uses = arrays.resources, arrays.uses
        owner, count = uses["resource"], len(resources)
        heights = uses["amount"] * np.minimum(uses["period"], uses["end"] - uses["first"]).astype(float)
        height = np.maximum(1, np.bincount(owner, heights, count) / np.maximum(1, np.bincount(owner, None, count)))
        first_weight, power = np.zeros((2, count), np.int64)
        first_weight[owner], power[owner] = uses["first_weight"], uses["quadratic"]
        resource, index = runs(resources["periods"])
        self._full = (arrays.weights[first_weight[resource] + index] * (height**power)[resource]).astype(np.float32)
        self._step = (SETTINGS.shared.price_step / height[resource]).astype(np.float32)
        self._level = np.full(len(resource), SETTINGS.shared.first_level, np.float32)  # of `_full`
        self.rates = np.zeros(len(resource) + MARGIN)

    def update(self, arrays: Search, strength: float) -> None:
        count, level = len(self._level), self._level
        change = arrays.excess[:count].astype(np.float32)
        change *= self._step
        np.clip(np.add(level, change, out=level), 0, 1, out=level)
        np.multiply(np.multiply(level, self._full, out=change), strength, out=self.rates[:count])
