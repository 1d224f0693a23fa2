"""Lays a problem out in the local search's arrays."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from overload_sched.engines.annealing import is_packing, layout
from overload_sched.engines.annealing.encode_rules import encode_rules, tally_breaches
from overload_sched.engines.annealing.layout import NONE, UNBOUNDED, Search
from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.engines.compiled.network import Clocks, arc_table, mode_table
from overload_sched.problem.indexed import Indexed, Mode, Task

_SKIP = Mode(0, ())  # the last mode of a task that may be left out
_NOBODY = Task((_SKIP,), 0, 0, 0, 0, 0, None, 0)
_STRETCHES = 8  # a typical task lasts between this many stretches and twice as many, or else a stretch is a slot
_CROWD = 300  # among more tasks, few that start near each other are rivals


def encode(indexed: Indexed) -> Search:
    """Arrays that hold a consistent state, in which every task is left out at no cost."""
    horizon, count, clocks = indexed.horizon, len(indexed.tasks), Clocks(indexed.horizon)
    rules = encode_rules(indexed)
    resources = rules["resources"]
    cells, limits = _cells(indexed, resources)
    tasks, modes, uses, assignments = _tasks(indexed, resources, clocks)
    arcs, blocks = arc_table(indexed.links, tasks, clocks)
    resources["least_excess"], resources["most_excess"] = _harmless_excess(
        indexed, resources, cells, tasks, modes, uses, assignments
    )
    density = np.vectorize(clocks.density.get, otypes=[float]) if len(clocks.density) > 1 else np.ones_like
    lengths = modes["duration"] / density(modes["time"])
    typical = lengths[lengths > 0].mean() if lengths.any() else 1
    reach, coarseness = max(3, round(1.3 * lengths.mean())), int(typical / _STRETCHES / 2).bit_length()
    modes["reach"] = np.maximum(3, np.round(reach * density(modes["grid"])))
    has_choice = (tasks["end_mode"] - tasks["first_mode"] > 1) | (tasks["end_assignment"] > tasks["first_assignment"])
    movable = np.flatnonzero((tasks["latest"] > tasks["earliest"]) | has_choice)
    starting, ending = np.full(horizon + 1, NONE, np.int64), np.zeros(horizon + 1, np.int64)
    if count:
        starting[0], ending[0] = 0, count
        tasks["previous"], tasks["next"] = np.arange(-1, count - 1), [*range(1, count), NONE]
    has_plan, is_crowded = tasks["upset"].any(), count > _CROWD and not is_packing(indexed)
    now = table(
        layout.CONTROL,
        1,
        task_count=count,
        movable_count=len(movable),
        horizon=horizon,
        resource_count=len(resources),
        evenness_count=len(rules["evenness"]),
        longest=lengths.max(),
        reach=reach,
        coarseness=coarseness,
        has_rules=resources["has_rules"].any(),
        has_timing=indexed.has_soft_terms,
        has_soft_links=any(link.cost or link.before == link.after for link in indexed.links),
        has_plan=has_plan,
        has_peaks=resources["peak_cost"].any(),
        by_rivals=bool(has_plan or coarseness or is_crowded or not tasks["plain"].all()),
        most_moved=layout.USUALLY_MOVED,
        held=NONE,
        upset=tasks["upset"].sum(),
        deadline=indexed.deadline,
        late_cost=indexed.late_cost,
        over_ceiling=sum(sum(resource.floor) for resource in indexed.resources if resource.floor),
        broken_rules=tally_breaches(rules["tallies"]) + rules["steps"]["miss"].sum(),
    )
    users = np.argsort(uses["resource"], kind="stable")
    uses["position"][users] = np.arange(len(uses))
    resources["first_user"], resources["end_user"] = spans(np.bincount(uses["resource"], minlength=len(resources)))
    return Search(
        now=now,
        tasks=tasks,
        modes=modes,
        uses=uses,
        assignments=assignments,
        arcs=arcs,
        ticks=clocks.ticks(),
        cells=cells,
        limits=limits,
        **rules,
        users=users.astype(np.int64),
        order=np.argsort(blocks, kind="stable").astype(np.int64),
        movable=movable.astype(np.int64),
        moved=np.zeros(count, np.int64),
        pending=np.zeros(layout.PUSHES * (count + layout.USUALLY_MOVED), np.int64),
        changed=np.zeros(count, np.int64),
        starting=starting,
        ending=ending,
        defects=np.zeros(len(cells) + len(rules["tallies"]), np.int64),
        listed=np.zeros(len(cells), np.int64),
        menu=np.zeros(layout.MENU, np.int64),
        marginal=np.zeros(horizon + 2),
        thresholds=_thresholds(),
    )


@cache
def _thresholds() -> Any:
    return -np.log((np.arange(layout.THRESHOLDS) + 0.5) / layout.THRESHOLDS)


def _tasks(indexed: Indexed, resources: Any, clocks: Clocks) -> tuple[Any, Any, Any, Any]:
    given = indexed.tasks
    offered = [task.modes if task.skip_cost is None else (*task.modes, _SKIP) for task in given]
    owned = [(task, mode) for task, own in zip(given, offered, strict=True) for mode in own] + [(_NOBODY, _SKIP)]
    modes = mode_table(owned, [len(mode.uses) + len(mode.steps) for _, mode in owned], clocks)
    modes["skipped"] = [mode is _SKIP for _, mode in owned]
    modes["cost"][modes["skipped"] > 0] = [task.skip_cost or 0 for task, mode in owned if mode is _SKIP]
    fields = ("earliest", "latest", "latest_end", "due", "late_cost", "move_cost", "change_cost")
    columns = {field: [getattr(task, field) for task in given] for field in fields}
    tasks = table(layout.TASK, len(given), mode=len(owned) - 1, **columns)
    tasks["first_mode"], tasks["end_mode"] = spans(list(map(len, offered)))
    tasks["planned"] = tasks["goal"] = [task.planned or 0 for task in given]
    tasks["upset"], tasks["reluctance"] = _upsets(given)
    rows: list[tuple[int, ...]] = [
        (number, *piece)
        for number, task in enumerate(given)
        for mode in task.modes
        for piece in (
            mode.pieces() if mode.steps else [(resource, 0, mode.duration, amount) for resource, amount in mode.uses]
        )
    ]
    assignments = _assignments(indexed, tasks, rows)
    task, resource, first, end, amount = np.array(rows, np.int64).reshape(-1, 5).T
    uses = table(layout.USE, len(rows), task=task, resource=resource, first=first, end=end, amount=amount)
    uses["first_cell"] = resources["first_cell"][resource]
    uses["quadratic"] = np.array([each.quadratic for each in indexed.resources], np.int64)[resource]
    tasks["plain"] = 1
    if indexed.features:
        tasks["plain"] = [
            not (each.time or each.start_times or each.choices or any(mode.steps for mode in each.modes))
            for each in given
        ]
        tasks["plain"][task[((resources["period"] > 1) | (resources["has_floor"] > 0))[resource]]] = 0
    return tasks, modes, uses, assignments


def _upsets(tasks: Sequence[Task]) -> tuple[Any, Any]:
    """One task more outweighs any priorities. The search feels those as a little more reluctance."""
    has_plan = np.array([task.planned is not None for task in tasks], bool)
    priority = np.array([task.priority for task in tasks], np.int64)
    levels, rank = np.unique(priority, return_inverse=True)
    priority = has_plan * (priority - priority.min(initial=0))
    priority //= 1 + int(priority.sum()) * len(tasks) // 2**60
    return has_plan * (1 + priority.sum() + priority), has_plan * (1 + 0.5 * rank / max(1, len(levels) - 1))


def _assignments(indexed: Indexed, tasks: Any, rows: list[tuple[int, ...]]) -> Any:
    """The assignments, each with the first who is named. Their options are added to `rows`."""
    assignments, counts = [], [0] * len(tasks)
    for number, team in indexed.numbered({}, {}).teams.items() if "choices" in indexed.features else ():
        task = indexed.tasks[number]
        for choice, members in zip(task.choices, team, strict=True):
            first, named = len(rows), [resource for resource, _ in choice.uses]
            rows += [(number, resource, 0, task.modes[0].duration, amount) for resource, amount in choice.uses]
            assignments += [(*[first + named.index(resource)] * 4, first, len(rows)) for resource in members]
            counts[number] += len(members)
    tasks["first_assignment"], tasks["end_assignment"] = spans(counts)
    return np.array(assignments, layout.ASSIGNMENT)


def _cells(indexed: Indexed, resources: Any) -> tuple[Any, Any]:
    converted: dict[int, Any] = {}  # resources with the same figure share one tuple

    def array(values: Sequence[int]) -> Any:
        if id(values) not in converted:
            converted[id(values)] = np.fromiter(values, np.int64, len(values))
        return converted[id(values)]

    given = indexed.resources
    resources["periods"] = [len(resource.ideal) for resource in given]
    resources["first_cell"] = spans(resources["periods"])[0]
    resources["has_floor"], resources["peak_cost"] = (
        [bool(resource.floor) for resource in given],
        [resource.peak_cost for resource in given],
    )
    cells = np.zeros(resources["periods"].sum(), layout.CELL)
    limits = np.zeros(len(cells), layout.LIMIT)  # pages that are never written take no memory
    for first, resource in zip(resources["first_cell"], given, strict=True):
        ideal, own = array(resource.ideal), slice(first, first + len(resource.ideal))
        cells["excess"][own], cells["weight"][own] = -ideal, array(resource.weight)
        cells["room"][own] = array(resource.ceiling) - ideal
        if resource.floor:
            limits["least"][own] = array(resource.floor) - ideal
        if resource.peak_cost:
            limits["most"][own] = cells["room"][own]
    return cells, limits


def _harmless_excess(
    indexed: Indexed, resources: Any, cells: Any, tasks: Any, modes: Any, uses: Any, assignments: Any
) -> tuple[Any, Any]:
    """With capacity to spare, overload is the harm. Without, it is idle capacity, or under a square any unevenness."""
    first_modes = modes[tasks["first_mode"][uses["task"]]]
    usual = np.arange(len(uses)) < first_modes["end_use"]
    usual[assignments["usual"]] = True
    work = np.bincount(
        uses["resource"], usual * uses["amount"].astype(float) * (uses["end"] - uses["first"]), len(resources)
    )
    need = work + [cells["excess"][first : first + size].sum() for first, size in resources[["first_cell", "periods"]]]
    quadratic = np.array([resource.quadratic for resource in indexed.resources], bool)
    least = np.where(quadratic, need // resources["periods"], 0)
    most = np.where(quadratic, -(-need // resources["periods"]), UNBOUNDED)
    return np.where(need < 0, -UNBOUNDED, least), np.where(need < 0, 0, most)
