"""The problem's own units of cost, from which temperatures and penalties are set."""

from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.annealing.layout import Search


class Scale(NamedTuple):
    """A step is a slot or, where starts are daily or slots are fine, the least shift that is worth a thought."""

    large: float  # what one step of a typical task costs, in the dearest term of the cost
    small: float  # the same in the cheapest term
    unit: float  # the least change of the cost
    load: float  # the load of that step, in threes: about 1 where slots and units are coarse

    @classmethod
    def of(cls, arrays: Search) -> "Scale":
        uses, tasks, resources, now = arrays.uses, arrays.tasks, arrays.resources, arrays.now[0]
        rows = sorted(
            {*zip(uses["first_weight"].tolist(), resources["periods"][uses["resource"]].tolist(), strict=True)}
        )
        by_resource = [arrays.weights[first : first + max(1, size)] for first, size in rows]
        row = np.searchsorted([first for first, _ in rows], uses["first_weight"])
        weights = np.array([weight.mean() for weight in by_resource])[row]
        slots, worked = _steps(arrays)
        worked = np.minimum(worked[uses["task"]], np.maximum(1, uses["end"] - uses["first"]))
        height = uses["amount"] * np.minimum(worked, resources["period"][uses["resource"]])
        load = uses["amount"] * worked
        overload = weights * load * height ** uses["quadratic"]
        overload += resources["peak_cost"][uses["resource"]] * height / 8
        by_slot = [tasks["late_cost"], tasks["move_cost"], arrays.arcs["cost"], arrays.now["late_cost"]]
        once = [tasks["change_cost"], arrays.modes["cost"]]
        terms = [overload, *(slots * term for term in by_slot), *(term / 3 for term in once)]
        typical = [float(term[term > 0].mean()) for term in terms if (term > 0).any()] or [1.0]
        large = max(typical)
        if (overload > 0).any():  # weights may differ by orders of magnitude between resources
            means = np.bincount(uses["resource"], overload) / np.maximum(1, np.bincount(uses["resource"]))
            typical.append(float(2 * means[means > 0].min()))
        steps = [*by_resource, resources["peak_cost"], *by_slot, *once]
        unit = min((float(step[step > 0].min()) for step in steps if (step > 0).any()), default=1.0)
        small, is_fine = min(typical), len(uses) and now["by_rivals"]
        return cls(large, small, max(unit, small / 100), max(1.0, load.mean() / 3) if is_fine else 1.0)


def _steps(arrays: Search) -> tuple[float, Any]:
    """A typical step in slots, and each task's own in worked slots."""
    modes, ticks, least = arrays.modes[arrays.tasks["first_mode"]], arrays.ticks, 2 ** int(arrays.now["coarseness"][0])
    worked, starts = (
        np.where(modes[clock], np.maximum(1, ticks[np.where(modes[clock], modes[clock] + 2 * ticks[0], 0)]), ticks[0])
        for clock in ("time", "grid")
    )
    slots = np.maximum(least, ticks[0] / starts)
    return float(slots.mean()), np.maximum(1, slots * worked / ticks[0])
