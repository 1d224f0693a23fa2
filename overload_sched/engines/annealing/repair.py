"""Finds the tasks around a breach. Among thousands of tasks, moves at random would seldom begin there."""

from typing import Any

import numpy as np

from overload_sched.engines.annealing.layout import Search


def around_a_breach(arrays: Search, rng: np.random.Generator) -> Any:
    """Of the tasks that are not held, the nearest users of the resource at some broken max, min or rule."""
    if not (places := [*_cells(arrays, rng), *_counts(arrays, rng), *_wholes(arrays, rng)]):
        return []
    number, slot = places[rng.integers(len(places))]
    resource = arrays.resources[number]
    users = np.unique(arrays.uses["task"][arrays.users[resource["first_user"] : resource["end_user"]]])
    tasks = arrays.tasks[users]
    distance = np.maximum(tasks["start"] - slot, slot - tasks["end"]) + arrays.now["reach"] * rng.random(len(users))
    nearest = np.argsort(distance)[: rng.integers(6, 30)]
    return users[nearest[tasks["held"][nearest] == 0]]


def _cells(arrays: Search, rng: np.random.Generator) -> list[tuple[int, int]]:
    if not arrays.now["over_ceiling"][0]:
        return []
    resources, broken = arrays.resources, arrays.excess > arrays.rooms
    if resources["has_floor"].any():
        broken |= arrays.excess < arrays.limits["least"]
    if not broken.any():
        return []
    cell = rng.choice(np.flatnonzero(broken))
    number = int(np.searchsorted(resources["first_cell"], cell, "right")) - 1
    index, (clock, period) = cell - resources["first_cell"][number], resources[number][["clock", "period"]].item()
    return [(number, int(arrays.ticks[clock + 2 * index + 1] if clock else index * period))]


def _counts(arrays: Search, rng: np.random.Generator) -> list[tuple[int, int]]:
    """By a cost variable that a broken count reads."""
    resources, tallies = arrays.resources, arrays.tallies
    broken = (tallies["total"] > tallies["at_most"]) | (tallies["total"] < tallies["at_least"])
    if not len(terms := np.flatnonzero(broken[arrays.terms["tally"]]) if broken.any() else ()):
        return []
    variable = np.searchsorted(arrays.variables["end_term"], rng.choice(terms), "right")
    ruled = np.flatnonzero(resources["has_rules"])
    number = int(ruled[np.searchsorted(resources["first_variable"][ruled], variable, "right") - 1])
    first, bucket, period = resources[number][["first_variable", "bucket", "period"]].item()
    return [(number, int((variable - first + rng.random()) * bucket * period))]


def _wholes(arrays: Search, rng: np.random.Generator) -> list[tuple[int, int]]:
    """Anywhere on a resource whose pattern or balance is broken."""
    automata = np.searchsorted(arrays.automata["first_step"], np.flatnonzero(arrays.steps["miss"]), "right") - 1
    numbers = {
        *np.searchsorted(arrays.resources["end_automaton"], automata, "right").tolist(),
        *np.searchsorted(arrays.resources["end_evenness"], np.flatnonzero(arrays.evenness["breach"]), "right").tolist(),
    }
    return [(number, int(rng.integers(arrays.now["horizon"][0]))) for number in sorted(numbers)]
