"""Lays a problem out in the local search's arrays."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np

from overload_sched.compiled.arrays import spans, table
from overload_sched.compiled.network import Clocks, arc_table, way_table
from overload_sched.local import is_packing, layout
from overload_sched.local.encode_rules import encode_rules, tally_breaches
from overload_sched.local.layout import NONE, UNBOUNDED, Search
from overload_sched.problem.indexed import Indexed, Task, Way

_SKIP = Way(0, ())  # the last way of a task that may be left out
_NOBODY = Task((_SKIP,), 0, 0, 0, 0, 0, None, 0)
_STRETCHES = 8  # a typical task lasts between this many stretches and twice as many, or else a stretch is a slot
_CROWD = 300  # among more tasks, few that start near each other are rivals


def encode(indexed: Indexed) -> Search:
    """Arrays that hold a consistent state, in which every task is left out at no cost."""
    horizon, count, clocks = indexed.horizon, len(indexed.tasks), Clocks(indexed.horizon)
    rules = encode_rules(indexed)
    pools = rules["pools"]
    cells, limits = _cells(indexed, pools)
    tasks, ways, uses, seats = _tasks(indexed, pools, clocks)
    arcs, blocks = arc_table(indexed.links, tasks, clocks)
    pools["least_excess"], pools["most_excess"] = _harmless_excess(indexed, pools, cells, tasks, ways, uses, seats)
    density = np.vectorize(clocks.density.get, otypes=[float]) if len(clocks.density) > 1 else np.ones_like
    lengths = ways["duration"] / density(ways["time"])
    typical = lengths[lengths > 0].mean() if lengths.any() else 1
    reach, coarseness = max(3, round(1.3 * lengths.mean())), int(typical / _STRETCHES / 2).bit_length()
    ways["reach"] = np.maximum(3, np.round(reach * density(ways["grid"])))
    has_choice = (tasks["end_way"] - tasks["first_way"] > 1) | (tasks["end_seat"] > tasks["first_seat"])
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
        pool_count=len(pools),
        evenness_count=len(rules["evenness"]),
        longest=lengths.max(),
        reach=reach,
        coarseness=coarseness,
        has_rules=pools["has_rules"].any(),
        has_timing=indexed.has_soft_terms,
        has_soft_links=any(link.cost or link.before == link.after for link in indexed.links),
        has_plan=has_plan,
        has_peaks=pools["peak_cost"].any(),
        by_rivals=bool(has_plan or coarseness or is_crowded or not tasks["plain"].all()),
        most_moved=layout.USUALLY_MOVED,
        held=NONE,
        upset=tasks["upset"].sum(),
        deadline=indexed.deadline,
        late_cost=indexed.late_cost,
        over_ceiling=sum(sum(pool.floor) for pool in indexed.pools if pool.floor),
        broken_rules=tally_breaches(rules["tallies"]) + rules["steps"]["miss"].sum(),
    )
    users = np.argsort(uses["pool"], kind="stable")
    uses["position"][users] = np.arange(len(uses))
    pools["first_user"], pools["end_user"] = spans(np.bincount(uses["pool"], minlength=len(pools)))
    return Search(
        now=now,
        tasks=tasks,
        ways=ways,
        uses=uses,
        seats=seats,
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


def _tasks(indexed: Indexed, pools: Any, clocks: Clocks) -> tuple[Any, Any, Any, Any]:
    given = indexed.tasks
    offered = [task.ways if task.skip_cost is None else (*task.ways, _SKIP) for task in given]
    owned = [(task, way) for task, own in zip(given, offered, strict=True) for way in own] + [(_NOBODY, _SKIP)]
    ways = way_table(owned, [len(way.uses) + len(way.steps) for _, way in owned], clocks)
    ways["skipped"] = [way is _SKIP for _, way in owned]
    ways["cost"][ways["skipped"] > 0] = [task.skip_cost or 0 for task, way in owned if way is _SKIP]
    fields = ("earliest", "latest", "latest_end", "due", "late_cost", "move_cost", "change_cost")
    columns = {field: [getattr(task, field) for task in given] for field in fields}
    tasks = table(layout.TASK, len(given), way=len(owned) - 1, **columns)
    tasks["first_way"], tasks["end_way"] = spans(list(map(len, offered)))
    tasks["planned"] = tasks["goal"] = [task.planned or 0 for task in given]
    tasks["upset"], tasks["reluctance"] = _upsets(given)
    rows: list[tuple[int, ...]] = [
        (number, *piece)
        for number, task in enumerate(given)
        for way in task.ways
        for piece in (way.pieces() if way.steps else [(pool, 0, way.duration, amount) for pool, amount in way.uses])
    ]
    seats = _seats(indexed, tasks, rows)
    task, pool, first, end, amount = np.array(rows, np.int64).reshape(-1, 5).T
    uses = table(layout.USE, len(rows), task=task, pool=pool, first=first, end=end, amount=amount)
    uses["first_cell"] = pools["first_cell"][pool]
    uses["quadratic"] = np.array([each.quadratic for each in indexed.pools], np.int64)[pool]
    tasks["plain"] = 1
    if indexed.features:
        tasks["plain"] = [
            not (each.time or each.start_times or each.picks or any(way.steps for way in each.ways)) for each in given
        ]
        tasks["plain"][task[((pools["period"] > 1) | (pools["has_floor"] > 0))[pool]]] = 0
    return tasks, ways, uses, seats


def _upsets(tasks: Sequence[Task]) -> tuple[Any, Any]:
    """One task more outweighs any priorities. The search feels those as a little more reluctance."""
    has_plan = np.array([task.planned is not None for task in tasks], bool)
    priority = np.array([task.priority for task in tasks], np.int64)
    levels, rank = np.unique(priority, return_inverse=True)
    priority = has_plan * (priority - priority.min(initial=0))
    priority //= 1 + int(priority.sum()) * len(tasks) // 2**60
    return has_plan * (1 + priority.sum() + priority), has_plan * (1 + 0.5 * rank / max(1, len(levels) - 1))


def _seats(indexed: Indexed, tasks: Any, rows: list[tuple[int, ...]]) -> Any:
    """The seats, each with the first who is named. Their options are added to `rows`."""
    seats, counts = [], [0] * len(tasks)
    for number, team in indexed.numbered({}, {}).teams.items() if "picks" in indexed.features else ():
        task = indexed.tasks[number]
        for pick, members in zip(task.picks, team, strict=True):
            first, named = len(rows), [pool for pool, _ in pick.uses]
            rows += [(number, pool, 0, task.ways[0].duration, amount) for pool, amount in pick.uses]
            seats += [(*[first + named.index(pool)] * 4, first, len(rows)) for pool in members]
            counts[number] += len(members)
    tasks["first_seat"], tasks["end_seat"] = spans(counts)
    return np.array(seats, layout.SEAT)


def _cells(indexed: Indexed, pools: Any) -> tuple[Any, Any]:
    converted: dict[int, Any] = {}  # pools with the same figure share one tuple

    def array(values: Sequence[int]) -> Any:
        if id(values) not in converted:
            converted[id(values)] = np.fromiter(values, np.int64, len(values))
        return converted[id(values)]

    given = indexed.pools
    pools["periods"] = [len(pool.ideal) for pool in given]
    pools["first_cell"] = spans(pools["periods"])[0]
    pools["has_floor"], pools["peak_cost"] = [bool(pool.floor) for pool in given], [pool.peak_cost for pool in given]
    cells = np.zeros(pools["periods"].sum(), layout.CELL)
    limits = np.zeros(len(cells), layout.LIMIT)  # pages that are never written take no memory
    for first, pool in zip(pools["first_cell"], given, strict=True):
        ideal, own = array(pool.ideal), slice(first, first + len(pool.ideal))
        cells["excess"][own], cells["weight"][own] = -ideal, array(pool.weight)
        cells["room"][own] = array(pool.ceiling) - ideal
        if pool.floor:
            limits["least"][own] = array(pool.floor) - ideal
        if pool.peak_cost:
            limits["most"][own] = cells["room"][own]
    return cells, limits


def _harmless_excess(
    indexed: Indexed, pools: Any, cells: Any, tasks: Any, ways: Any, uses: Any, seats: Any
) -> tuple[Any, Any]:
    """With capacity to spare, overload is the harm. Without, it is idle capacity, or under a square any unevenness."""
    first_ways = ways[tasks["first_way"][uses["task"]]]
    usual = np.arange(len(uses)) < first_ways["end_use"]
    usual[seats["usual"]] = True
    work = np.bincount(uses["pool"], usual * uses["amount"].astype(float) * (uses["end"] - uses["first"]), len(pools))
    need = work + [cells["excess"][first : first + size].sum() for first, size in pools[["first_cell", "periods"]]]
    quadratic = np.array([pool.quadratic for pool in indexed.pools], bool)
    least = np.where(quadratic, need // pools["periods"], 0)
    most = np.where(quadratic, -(-need // pools["periods"]), UNBOUNDED)
    return np.where(need < 0, -UNBOUNDED, least), np.where(need < 0, 0, most)
