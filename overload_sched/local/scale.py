"""The problem's own units of cost, from which temperatures and penalties are set."""

from typing import NamedTuple

import numpy as np

from overload_sched.local.layout import Search


class Scale(NamedTuple):
    large: float  # what one slot of a typical task costs, in the dearest term of the cost
    small: float  # the same in the cheapest term
    unit: float  # the least step of the cost

    @classmethod
    def of(cls, arrays: Search) -> "Scale":
        uses, tasks = arrays.uses, arrays.tasks
        weights = arrays.cells["weight"].reshape(-1, arrays.now["horizon"][0])
        overload = weights.mean(axis=1)[uses["pool"]] * uses["amount"].astype(float) ** (1 + uses["quadratic"])
        terms = [overload, tasks["late_cost"], tasks["move_cost"], arrays.arcs["cost"], arrays.now["late_cost"]]
        typical = [float(term[term > 0].mean()) for term in terms if (term > 0).any()] or [1.0]
        if (overload > 0).any():  # weights may differ by orders of magnitude between resources
            by_pool = np.bincount(uses["pool"], overload) / np.maximum(1, np.bincount(uses["pool"]))
            typical.append(float(2 * by_pool[by_pool > 0].min()))
        steps = [weights, *terms[1:]]
        unit = min((float(step[step > 0].min()) for step in steps if (step > 0).any()), default=1.0)
        return cls(max(typical[:-1] if (overload > 0).any() else typical), min(typical), unit)
