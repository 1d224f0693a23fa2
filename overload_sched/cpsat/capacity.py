"""A resource whose overload has no price by slot and no rule: a plain cumulative, at its max and at its peak."""

from collections.abc import Sequence
from itertools import groupby

from ortools.sat.python.cp_model import CpModel

from overload_sched.cpsat.expressions import Expression, Term, total
from overload_sched.cpsat.profile import Profile
from overload_sched.problem.numeric.indexed import Resource


def add_capacity(model: CpModel, resource: Resource, profile: Profile) -> Expression:
    """Keeps the load within the ceiling, and returns what the highest overload costs, or more."""
    _load_fits(model, profile, resource.ceiling, 0)
    if not resource.peak_cost:
        return 0
    reach = zip(profile.base, profile.spare, resource.ideal, resource.ceiling, strict=True)
    peak = model.new_int_var(0, max(0, *(min(top, base + spare) - ideal for base, spare, ideal, top in reach)), "")
    _load_fits(model, profile, resource.ideal, peak)
    return resource.peak_cost * peak


def _load_fits(model: CpModel, profile: Profile, limits: Sequence[int], extra: Term) -> None:
    rooms = [limit - base for limit, base in zip(limits, profile.base, strict=True)]
    model.add(extra >= -min(rooms))
    tight = [index for index, spare in enumerate(profile.spare) if spare > rooms[index] and spare]
    if not profile.intervals:
        for index in tight:
            model.add(total(profile.terms[index]) <= rooms[index] + extra)
    elif tight:
        reached = [index for index, spare in enumerate(profile.spare) if spare]
        highest = max(rooms[index] for index in reached)
        intervals, demands = list(profile.intervals), list(profile.demands)
        for room, run in groupby(reached, rooms.__getitem__):
            first, *rest = run
            if room < highest:
                intervals.append(model.new_fixed_size_interval_var(first, max(rest, default=first) - first + 1, ""))
                demands.append(highest - room)
        model.add_cumulative(intervals, demands, highest + extra)
        model.add(sum(rooms[index] for index in reached) + len(reached) * extra >= total(profile.energy))
