"""Lays a problem out in the annealer's arrays."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from overload_sched.engines.annealing import is_packing, layout
from overload_sched.engines.annealing.encode_rules import encode_rules, tally_breaches
from overload_sched.engines.annealing.layout import NONE, UNBOUNDED, Search
from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.engines.compiled.cells import CANDIDATES, MARGIN, Cells, Pricing, scratch_size, use_table
from overload_sched.engines.compiled.network import Clocks, arc_table, mode_table, spend_table, tie_cycles
from overload_sched.problem.numeric.indexed import Indexed, Mode, Task

Row = tuple[int, int, int, int, int]  # a task and a step

_SKIP = Mode(0, ())  # the last mode of a task that may be left out
_NOBODY = Task((_SKIP,), 0, 0, 0, 0, 0, None, 0)
_STRETCHES = 8  # a typical task lasts between this many stretches and twice as many, or else a stretch is a slot
_CROWD = 300  # among more tasks, few that start near each other are rivals
_UNEVEN = {"time", "start_times", "steps", "period", "choices", "floor"}
_UNCHANGING = ("ticks", "modes", "uses", "arcs", "weights", "limits", "terms", "transitions", "noise", "thresholds")


def encoded(indexed: Indexed) -> Search:
    """Arrays of one's own that hold a consistent state, in which every task is left out at no cost."""
    if Search not in indexed.layouts:
        indexed.layouts[Search] = _encode(indexed)
    return copy_of(indexed.layouts[Search])


def _encode(indexed: Indexed) -> Search:
    horizon, count, clocks = indexed.horizon, len(indexed.tasks), Clocks(indexed.horizon)
    rules = encode_rules(indexed)
    resources = rules["resources"]
    tasks, modes, uses, assignments, bands = _tasks(indexed, clocks)
    options = np.arange(len(uses)) >= modes["end_use"].max()
    times = np.maximum.reduceat(modes["time"], tasks["first_mode"])[uses["task"]]
    cells = Cells(indexed.resources, uses, times, clocks)
    limits = _limits(indexed, resources, cells)
    is_even = (uses["clock"] == 0) & ~options & (resources["has_floor"][uses["resource"]] == 0)
    tasks["plain"] = (
        [not any(mode.steps for mode in task.modes) for task in indexed.tasks] if "steps" in indexed.features else 1
    )
    tasks["plain"][uses["task"][~is_even]] = 0
    arcs = arc_table(indexed.links, tasks, clocks)
    blocks = tie_cycles(arcs, tasks)
    resources["least_excess"], resources["most_excess"] = _harmless_excess(
        indexed, cells, tasks, modes, uses, assignments
    )
    lengths = modes["duration"] / clocks.density(modes["time"])
    typical = lengths[lengths > 0].mean() if lengths.any() else 1
    reach, coarseness = max(3, round(1.3 * lengths.mean())), int(typical / _STRETCHES / 2).bit_length()
    modes["reach"] = np.maximum(3, np.round(reach * modes["density"]))
    has_choice = (tasks["end_mode"] - tasks["first_mode"] > 1) | (tasks["end_assignment"] > tasks["first_assignment"])
    tasks["has_choice"] = (tasks["latest"] > tasks["earliest"]) | has_choice
    movable = np.flatnonzero(tasks["has_choice"])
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
        budget_count=len(indexed.budgets),
        evenness_count=len(rules["evenness"]),
        longest=lengths.max(),
        reach=reach,
        coarseness=coarseness,
        widest_step=1,
        has_rules=resources["has_rules"].any(),
        has_timing=indexed.has_soft_terms,
        has_soft_links=any(link.cost or link.before == link.after for link in indexed.links),
        has_plan=has_plan,
        has_peaks=resources["peak_cost"].any(),
        by_rivals=bool(has_plan or coarseness or is_crowded or indexed.features & _UNEVEN),
        most_moved=layout.USUALLY_MOVED,
        end_slot=horizon,
        upset=tasks["upset"].sum(),
        away=np.count_nonzero(tasks["upset"]),
        max_moves=count if indexed.max_moves is None else indexed.max_moves,
        move_weight=indexed.max_moves is not None,
        deadline=indexed.deadline,
        late_cost=indexed.late_cost,
        over_ceiling=sum(sum(resource.floor) for resource in indexed.resources if resource.floor),
        broken_rules=tally_breaches(rules["tallies"]) + rules["steps"]["miss"].sum(),
    )
    users = np.argsort(uses["resource"], kind="stable")
    rivals = np.zeros(len(uses), layout.RIVAL)
    rivals["position"][users] = np.arange(len(uses))
    rivals["first_band"], rivals["end_band"] = (
        np.searchsorted(bands, np.arange(len(uses)), side) + len(uses) - len(bands) for side in ("left", "right")
    )
    resources["first_user"], resources["end_user"] = spans(np.bincount(uses["resource"], minlength=len(resources)))
    values, scratch = np.zeros(layout.SPARE_VALUES + 2 * layout.WIDEST + 1 + MARGIN), np.zeros(scratch_size(horizon))
    shared = {
        "ticks": clocks.ticks(),
        "modes": modes,
        "uses": uses,
        "arcs": arcs,
        "excess": -cells.ideal,
        "rooms": cells.rooms,
    }
    pricing = Pricing(
        **shared,
        rates=np.zeros(0),
        weights=cells.weights.astype(float),
        values=values,
        sums=scratch,
        minima=scratch.copy(),
        message=scratch.copy(),
    )
    return Search(
        now=now,
        tasks=tasks,
        assignments=assignments,
        **shared,
        pricing=pricing,
        weights=cells.weights,
        seen=np.zeros(len(limits) * now["has_rules"][0], np.int64),
        rivals=rivals,
        branches=np.zeros(layout.MOST_OUT, CANDIDATES),
        places=np.zeros(count, layout.PLACE),
        teams=np.zeros(len(assignments), np.int64),
        limits=limits,
        **rules,
        spends=spend_table([*(mode for task in indexed.tasks for mode in _offered(task)), _SKIP], len(indexed.budgets)),
        overspent=-np.array(indexed.budgets, np.int64),
        users=users.astype(np.int64),
        order=np.argsort(blocks, kind="stable").astype(np.int64),
        movable=np.resize(movable, count + 1).astype(np.int64),
        moved=np.zeros(count, np.int64),
        pending=np.zeros(layout.PUSHES * (count + layout.USUALLY_MOVED), np.int64),
        changed=np.zeros(count, np.int64),
        starting=starting,
        ending=ending,
        defects=np.zeros(len(limits) + len(rules["tallies"]), np.int64),
        listed=np.zeros(len(limits), np.int64),
        menu=np.zeros(layout.MENU, np.int64),
        noise=np.log(np.random.default_rng(0).permutation(_thresholds())),
        thresholds=_thresholds(),
    )


def copy_of(arrays: Search) -> Search:
    """The arrays that no kernel changes are shared."""
    own = {name: array.copy() for name, array in arrays._asdict().items() if name not in (*_UNCHANGING, "pricing")}
    scratch = {name: getattr(arrays.pricing, name).copy() for name in ("values", "sums", "minima", "message")}
    return arrays._replace(**own, pricing=arrays.pricing._replace(**scratch, excess=own["excess"], rooms=own["rooms"]))


@cache
def _thresholds() -> Any:
    return -np.log((np.arange(layout.THRESHOLDS) + 0.5) / layout.THRESHOLDS)


def _offered(task: Task) -> tuple[Mode, ...]:
    return task.modes if task.skip_cost is None else (*task.modes, _SKIP)


def _tasks(indexed: Indexed, clocks: Clocks) -> tuple[Any, Any, Any, Any, list[int]]:
    given = indexed.tasks
    offered = list(map(_offered, given))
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
    rows: list[Row] = [
        (number, *piece)
        for number, task in enumerate(given)
        for mode in task.modes
        for piece in (
            mode.pieces() if mode.steps else [(resource, 0, mode.duration, amount) for resource, amount in mode.uses]
        )
    ]
    first_option, assignments = len(rows), _assignments(indexed, tasks, rows)
    bands = _bands(given, rows, first_option)
    return tasks, modes, use_table(rows), assignments, bands


def _upsets(tasks: Sequence[Task]) -> tuple[Any, Any]:
    """One task more outweighs any priorities. The search feels those as a little more reluctance."""
    has_plan = np.array([task.planned is not None for task in tasks], bool)
    priority = np.array([task.priority for task in tasks], np.int64)
    levels, rank = np.unique(priority, return_inverse=True)
    priority = has_plan * (priority - priority.min(initial=0))
    priority //= 1 + int(priority.sum()) * len(tasks) // 2**60
    return has_plan * (1 + priority.sum() + priority), has_plan * (1 + 0.5 * rank / max(1, len(levels) - 1))


def _assignments(indexed: Indexed, tasks: Any, rows: list[Row]) -> Any:
    """The assignments, each with the first who is named. Their options are added to `rows`."""
    assignments, counts = [], [0] * len(tasks)
    for number, team in indexed.numbered({}, {}).teams.items() if "choices" in indexed.features else ():
        task = indexed.tasks[number]
        longest = max(mode.duration for mode in task.modes)
        for choice, members in zip(task.choices, team, strict=True):
            first, named = len(rows), [resource for resource, _ in choice.uses]
            rows += [(number, resource, 0, longest, amount) for resource, amount in choice.uses]
            assignments += [(*[first + named.index(resource)] * 4, first, len(rows)) for resource in members]
            counts[number] += len(members)
    tasks["first_assignment"], tasks["end_assignment"] = spans(counts)
    return np.array(assignments, layout.ASSIGNMENT)


def _bands(tasks: Sequence[Task], rows: list[Row], first_option: int) -> list[int]:
    """Adds the options' bands to `rows`, and gives the option that each goes with."""
    owners = []
    for option, (number, resource, *rest) in enumerate(rows[first_option:], first_option):
        for band in sorted({band for choice in tasks[number].choices for k, band in choice.bands if k == resource}):
            rows.append((number, band, rest[0], rest[1], rest[2]))
            owners.append(option)
    return owners


def _limits(indexed: Indexed, resources: Any, cells: Cells) -> Any:
    given = indexed.resources
    resources["periods"], resources["first_cell"], resources["clock"] = cells.size, cells.first_cell, cells.clock
    resources["has_floor"], resources["peak_cost"] = [bool(k.floor) for k in given], [k.peak_cost for k in given]
    limits = np.zeros(len(cells.ideal), layout.LIMIT)  # pages that are never written take no memory
    if indexed.features & {"floor", "peak"}:
        limits["least"], limits["most"] = cells.column("floor") - cells.ideal, cells.rooms
    return limits


def _harmless_excess(
    indexed: Indexed, cells: Cells, tasks: Any, modes: Any, uses: Any, assignments: Any
) -> tuple[Any, Any]:
    """With capacity to spare, overload is the harm. Without, it is idle capacity, or under a square any unevenness."""
    first_modes = modes[tasks["first_mode"][uses["task"]]]
    usual = np.arange(len(uses)) < first_modes["end_use"]
    usual[assignments["usual"]] = True
    work = np.bincount(
        uses["resource"], usual * uses["amount"].astype(float) * (uses["end"] - uses["first"]), len(cells.size)
    )
    need = work - [
        cells.ideal[first : first + size].sum() for first, size in zip(cells.first_cell, cells.size, strict=True)
    ]
    quadratic = np.array([resource.quadratic for resource in indexed.resources], bool)
    least = np.where(quadratic, need // np.maximum(1, cells.size), 0)
    most = np.where(quadratic, -(-need // np.maximum(1, cells.size)), UNBOUNDED)
    return np.where(need < 0, -UNBOUNDED, least), np.where(need < 0, 0, most)
