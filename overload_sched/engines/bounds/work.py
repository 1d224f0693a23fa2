"""Work against capacity: what must lie in a stretch of time, set against what each resource has there.

It takes a moment on a plan of any size. Sums are floats, and each is rounded towards the weaker claim.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from overload_sched.engines.bounds.relaxing import lightest_mode, without_choices
from overload_sched.engines.compiled.cells import use_table
from overload_sched.engines.compiled.network import Clocks
from overload_sched.problem.numeric.indexed import BENDING, Indexed, Resource, Step
from overload_sched.problem.numeric.tasks import Effort
from overload_sched.problem.numeric.timing import hard_arcs, last_ends, longest_paths

_MOST_EDGES = 64  # of the stretches of one resource
_MOST_SUMS = 3_000_000  # uses times pairs of edges
_ROUNDINGS = 4
_SHRUNK = 1 - 1e-12


class Overfull(NamedTuple):
    """In slots `first … end - 1` a resource needs more overload than its max allows."""

    resource: int
    first: int
    end: int
    needed: int
    allowed: int


class Stretches(NamedTuple):
    """For each pair of `edges`, which are slots: the work that must lie between them, and its least overload."""

    resource: int
    edges: Any
    forced: Any
    needed: Any


class Findings(NamedTuple):
    cost: int  # the least that a resource's overload and its peak cost
    finish: int  # the least last end
    overfull: Overfull | None
    stretches: Stretches


class _Work(NamedTuple):
    """The uses of one resource. Each lies from `soonest` to `end` in its own worked slots, in any pieces."""

    amount: Any
    length: Any
    clock: Any
    soonest: Any
    end: Any
    tail: Any  # the least time from its end to the last end


def by_resource(indexed: Indexed) -> Iterator[Findings]:
    """The windows must be as `link_windows` leaves them."""
    indexed, clocks = without_choices(indexed), Clocks(indexed.horizon)
    tasks, is_about_finish = indexed.tasks, indexed.late_cost and "effort" not in indexed.features
    steps = [
        (k, *step)
        for k, task in enumerate(tasks)
        if task.skip_cost is None
        for step in (_at_full_pace(task.effort) if task.effort else lightest_mode(task).pieces())
    ]
    uses = use_table(steps)
    uses = uses[np.argsort(uses["resource"], kind="stable")]
    work = _laid_out(indexed, uses, clocks)
    edges = max(4, min(_MOST_EDGES, math.isqrt(_MOST_SUMS // max(1, len(uses)))))
    firsts = np.searchsorted(uses["resource"], np.arange(len(indexed.resources) + 1))
    for number, resource in enumerate(indexed.resources):
        if firsts[number] < firsts[number + 1]:
            own = _Work(*(column[firsts[number] : firsts[number + 1]] for column in work))
            most = _most_load(own, resource, clocks)
            stretches, allowed = _stretches(own, number, resource, most, clocks, edges)
            overfull = _overfull(stretches, allowed, indexed.horizon)
            finish = _finish(own, resource, most, clocks, edges) if is_about_finish else 0
            yield Findings(0 if overfull else _least_cost(stretches, resource, most), finish, overfull, stretches)


def _at_full_pace(effort: Effort) -> list[Step]:
    """Nothing, if it has a choice of people."""
    loads = () if effort.who.uses[1:] else effort.who.loads()
    return [Step(resource, 0, -(-effort.steps // effort.most), step * effort.most) for _, resource, step in loads]


def _laid_out(indexed: Indexed, uses: Any, clocks: Clocks) -> _Work:
    tasks = indexed.tasks
    clock_of = {time: clocks.of(time) for time in {task.time for task in tasks}}
    columns = np.array([(clock_of[task.time], task.earliest, task.latest) for task in tasks], np.int64)
    clock, earliest, latest = columns[uses["task"]].T
    soonest, end = clocks.before(clock, earliest) + uses["first"], clocks.before(clock, latest) + uses["end"]
    length = uses["end"] - uses["first"]
    if indexed.features & BENDING:
        bends = np.array([task.bends for task in tasks])[uses["task"]]
        shortest = np.array([min(mode.duration for mode in task.modes) for task in tasks])[uses["task"]]
        last_end = clocks.before(clock, np.maximum(0, last_ends(indexed))[uses["task"]])
        end = np.where(bends, np.maximum(end, last_end - shortest + uses["end"]), end)
        unused = [-each.steps % each.most / each.most if (each := task.effort) else 0 for task in tasks]
        length = length - np.array(unused)[uses["task"]]
    tails = _tails(indexed)[uses["task"]] - uses["end"] if indexed.late_cost else uses["end"]
    return _Work(uses["amount"].astype(float), length, clock, soonest, end, np.maximum(0, tails))


def _tails(indexed: Indexed) -> Any:
    """From each task's start to the last end. Breaks stretch a task by an unknown time, so then there are none."""
    if indexed.features & {"time", "split", "effort"}:
        return np.zeros(len(indexed.tasks), np.int64)
    durations = [min(mode.duration for mode in task.modes) for task in indexed.tasks]
    return np.array(longest_paths(durations, [(to, source, gap) for source, to, gap in hard_arcs(indexed)]), np.int64)


def _most_load(work: _Work, resource: Resource, clocks: Clocks) -> Any:
    """For each period. Capacity beyond that, as on a day when nobody works, is of no use."""
    most = np.zeros(len(resource.ideal))
    for clock in set(work.clock.tolist()):
        slots, amounts = clocks.slots[clock] // resource.period, work.amount * (work.clock == clock)
        opened, closed = (
            np.bincount(np.minimum(edge, len(slots)), amounts, len(slots) + 1) for edge in (work.soonest, work.end)
        )
        most += np.bincount(slots, np.cumsum(opened - closed)[:-1], len(most))[: len(most)]
    return most


def _some(values: Any, count: int) -> Any:
    """In order and evenly spread, with the least and the most."""
    values = np.unique(values)
    return values if len(values) <= count else values[np.arange(count) * (len(values) - 1) // (count - 1)]


def _inside(work: _Work, before: Any, after: Any) -> Any:
    """For each pair of edges, the work between them when each use has put all that it can before and after."""
    left = (work.length - np.maximum(0, before))[:, None, :] - np.maximum(0, after)[None, :, :]
    return np.einsum("ijk,k->ij", np.maximum(0, left, out=left), work.amount) * _SHRUNK


def _summed(capacity: Any, most: Any) -> Any:
    """Up to each period."""
    return np.concatenate([[0], np.cumsum(np.minimum(np.array(capacity, float), most))])


def _stretches(
    work: _Work, number: int, resource: Resource, most: Any, clocks: Clocks, count: int
) -> tuple[Stretches, Any]:
    """With the overload that the max allows in each."""
    period, periods = resource.period, len(most)
    opens, closes = clocks.slot(work.clock, work.soonest), clocks.slot(work.clock, work.end - 1)
    edges = _some(np.minimum(periods, np.concatenate([opens // period, closes // period + 1])), count)
    edges = np.arange(periods + 1) if periods < count else edges
    worked = clocks.before(work.clock, period * edges[:, None])
    forced = _inside(work, worked - work.soonest, work.end - worked)
    ideal, ceiling = (_summed(each, most)[edges] for each in (resource.ideal, resource.ceiling))
    margin = ceiling[-1] * (1 - _SHRUNK)
    needed = np.triu(np.maximum(0, np.ceil(forced - margin - (ideal - ideal[:, None]))), 1)
    return Stretches(number, period * edges, forced, needed), (ceiling - ceiling[:, None]) - (ideal - ideal[:, None])


def _overfull(stretches: Stretches, allowed: Any, horizon: int) -> Overfull | None:
    number, edges, _, needed = stretches
    if (beyond := np.triu(needed - allowed, 1)).max() <= 0:
        return None
    pair = np.unravel_index(beyond.argmax(), beyond.shape)
    return Overfull(
        number, int(edges[pair[0]]), min(horizon, int(edges[pair[1]])), int(needed[pair]), int(allowed[pair])
    )


def _least_cost(stretches: Stretches, resource: Resource, most: Any) -> int:
    """Of the dearest set of stretches that do not overlap."""
    edges, needed = stretches.edges // resource.period, stretches.needed
    usable = np.concatenate([[0], np.cumsum(most > 0)])[edges]
    mean = needed / np.maximum(1, usable - usable[:, None])
    gains = needed * np.maximum(1, mean) if resource.quadratic else needed
    best = np.zeros(len(edges))
    for end in range(1, len(edges) * bool(gains.any())):
        best[end] = (best[:end] + gains[:end, end]).max()
    weight = (
        min(resource.weight)
        if len(set(resource.weight)) == 1
        else np.array(resource.weight)[most > 0].min(initial=2**62) * most.any()
    )
    return int(weight) * math.ceil(float(best[-1]) * _SHRUNK) + resource.peak_cost * math.ceil(
        float(mean.max()) * _SHRUNK
    )


def _finish(work: _Work, resource: Resource, most: Any, clocks: Clocks, count: int) -> int:
    """The work from some moment on must fit under the max, and what follows that work must follow it still."""
    heads = _some(np.minimum(len(most), clocks.slot(work.clock, work.soonest) // resource.period), count)
    tails, room = _some(work.tail, count), _summed(resource.ceiling, most)
    before, after = (
        clocks.before(work.clock, resource.period * heads[:, None]) - work.soonest,
        tails[:, None] - work.tail,
    )
    finish = 0
    for amounts, rooms in _lifted(work.amount, room, resource):
        forced = _inside(work._replace(amount=amounts), before, after)
        full = np.searchsorted(rooms, rooms[heads][:, None] * _SHRUNK + forced)
        finish = max(finish, int((((full - 1) * resource.period + 1 + tails) * (forced > 0)).max()))
    return finish


def _lifted(amounts: Any, room: Any, resource: Resource) -> Iterator[tuple[Any, Any]]:
    """The demands and the room, and then roundings in which all that fitted still fits (Fekete and Schepers)."""
    yield amounts, room
    top = max(resource.ceiling)
    if resource.period == 1 and 0 < top < 2**40:
        is_open = np.concatenate([[0], np.cumsum(np.diff(room) > 0)])
        for parts in range(2, 2 + min(_ROUNDINGS, int(top / amounts.min())) * (3 * amounts.max() > top)):
            whole, rest = np.divmod(amounts * parts, top)
            yield np.where(rest, whole * parts, whole * (parts - 1)), is_open * parts * (parts - 1.0)
