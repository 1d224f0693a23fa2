"""Lays a problem out in the local search's arrays."""

from collections.abc import Sequence
from functools import cache
from itertools import chain
from typing import Any

import numpy as np

from overload_sched.compiled.arrays import spans, table
from overload_sched.local import layout
from overload_sched.local.layout import HARD, NONE, UNBOUNDED, Search
from overload_sched.problem.indexed import Indexed, Pool
from overload_sched.problem.primitives import Automaton, Evenness, Tally
from overload_sched.problem.timing import flow_order


def encode(indexed: Indexed) -> Search:
    """Arrays that hold a consistent state: every task at slot 0, in a way that lasts no time and uses nothing.

    Every task must have a way that fits its window.
    """
    horizon, count = indexed.horizon, len(indexed.tasks)
    tasks, ways, uses = _tasks(indexed)
    arcs, order = _links(indexed, tasks)
    cells = _cells(indexed)
    rules = _rules(indexed)
    rules["pools"]["least_excess"], rules["pools"]["most_excess"] = _harmless_excess(indexed, cells)
    movable = np.flatnonzero((tasks["latest"] > tasks["earliest"]) | (tasks["end_way"] - tasks["first_way"] > 1))
    starting, ending = np.full(horizon + 1, NONE, np.int64), np.zeros(horizon + 1, np.int64)
    if count:
        starting[0], ending[0] = 0, count
        tasks["previous"], tasks["next"] = np.arange(-1, count - 1), [*range(1, count), NONE]
    soft_links = sum(link.cost * max(0, link.lag) for link in indexed.links if link.cost)
    now = table(
        layout.CONTROL,
        1,
        task_count=count,
        movable_count=len(movable),
        horizon=horizon,
        pool_count=len(indexed.pools),
        evenness_count=len(rules["evenness"]),
        longest=ways["duration"].max(),
        reach=max(3, round(1.3 * ways["duration"].mean())),
        has_rules=rules["pools"]["has_rules"].any(),
        has_timing=bool(indexed.late_cost or tasks["late_cost"].any() or tasks["move_cost"].any()),
        has_soft_links=any(link.cost for link in indexed.links),
        deadline=indexed.deadline,
        late_cost=indexed.late_cost,
        cost=soft_links + (tasks["move_cost"] * tasks["planned"]).sum(),
        broken_links=sum(max(0, link.lag) for link in indexed.links if link.cost is None),
        broken_rules=_tally_breaches(rules["tallies"]) + rules["steps"]["miss"].sum(),
    )
    return Search(
        now=now,
        tasks=tasks,
        ways=ways,
        uses=uses,
        arcs=arcs,
        cells=cells,
        **rules,
        order=order,
        movable=movable.astype(np.int64),
        moved=np.zeros(count, np.int64),
        pending=np.zeros(layout.MOST_PUSHES, np.int64),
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


def _tasks(indexed: Indexed) -> tuple[Any, Any, Any]:
    given = indexed.tasks
    all_ways = [way for task in given for way in task.ways]
    first_use, end_use = spans([*(len(way.uses) for way in all_ways), 0])
    durations = [*(way.duration for way in all_ways), 0]
    ways = table(layout.WAY, len(durations), duration=durations, first_use=first_use, end_use=end_use)
    pool, amount = np.array([use for way in all_ways for use in way.uses], np.int64).reshape(-1, 2).T
    quadratic = np.array([each.quadratic for each in indexed.pools], np.int64)[pool]
    uses = table(
        layout.USE, len(pool), pool=pool, first_cell=pool * indexed.horizon, amount=amount, quadratic=quadratic
    )
    first_way, end_way = spans([len(task.ways) for task in given])
    fields = ("earliest", "latest", "latest_end", "due", "late_cost", "move_cost")
    columns = {field: [getattr(task, field) for task in given] for field in fields}
    planned = [task.planned or 0 for task in given]
    tasks = table(layout.TASK, len(given), first_way=first_way, end_way=end_way, planned=planned, **columns)
    tasks["way"] = len(all_ways)
    return tasks, ways, uses


def _links(indexed: Indexed, tasks: Any) -> tuple[Any, Any]:
    """Each link twice, among its first task's arcs out and its second task's arcs in; and the tasks in flow order."""
    rows = [(*link[:5], HARD if link.cost is None else link.cost) for link in indexed.links]
    before, after, from_end, to_end, lag, cost = np.array(rows, np.int64).reshape(-1, 6).T
    halves: list[Any] = []
    for side, owner, other in (("out", before, after), ("in", after, before)):
        first, end = spans(np.bincount(owner, minlength=len(tasks)))
        offset = len(rows) * len(halves)
        tasks[f"first_{side}"], tasks[f"end_{side}"] = first + offset, end + offset
        half = table(layout.ARC, len(rows), other=other, from_end=from_end, to_end=to_end, lag=lag, cost=cost)
        halves.append(half[np.argsort(owner, kind="stable")])
    following: list[list[tuple[int, int]]] = [[] for _ in tasks]
    for link in indexed.links:
        following[link.before].append((link.after, 0))
    return np.concatenate(halves), np.array(flow_order(following) if rows else range(len(tasks)), np.int64)


def _cells(indexed: Indexed) -> Any:
    converted: dict[int, Any] = {}  # pools with the same figure share one tuple

    def array(values: Sequence[int]) -> Any:
        if id(values) not in converted:
            converted[id(values)] = np.array(values, np.int64)
        return converted[id(values)]

    cells = np.zeros((len(indexed.pools), indexed.horizon), layout.CELL)
    for row, pool in zip(cells, indexed.pools, strict=True):
        row["excess"], row["weight"] = -array(pool.ideal), array(pool.weight)
        row["room"] = array(pool.ceiling) - array(pool.ideal)
    return cells.reshape(-1)


def _harmless_excess(indexed: Indexed, cells: Any) -> tuple[Any, Any]:
    """With capacity to spare, overload is the harm. Without, it is idle capacity, or under a square any unevenness."""
    need = cells["excess"].reshape(-1, indexed.horizon).sum(axis=1).astype(float)
    for task in indexed.tasks:
        for pool, amount in task.ways[0].uses:
            need[pool] += amount * task.ways[0].duration
    quadratic = np.array([pool.quadratic for pool in indexed.pools], bool)
    least, most = (
        np.where(quadratic, need // indexed.horizon, 0),
        np.where(quadratic, -(-need // indexed.horizon), UNBOUNDED),
    )
    return np.where(need < 0, -UNBOUNDED, least), np.where(need < 0, 0, most)


def _tally_breaches(tallies: Any) -> int:
    return int(
        np.maximum(0, np.maximum(tallies["total"] - tallies["at_most"], tallies["at_least"] - tallies["total"])).sum()
    )


def _rules(indexed: Indexed) -> dict[str, Any]:
    given = indexed.pools
    first_variable, end_variable = spans([pool.size if pool.primitives else 0 for pool in given])
    tallies = [(number, each) for number, pool in enumerate(given) for each in pool.primitives if type(each) is Tally]
    automata = [[(pool, each) for each in pool.primitives if isinstance(each, Automaton)] for pool in given]
    evenness = [[(pool, each) for each in pool.primitives if isinstance(each, Evenness)] for pool in given]
    pools = table(
        layout.POOL,
        len(given),
        has_rules=[bool(pool.primitives) for pool in given],
        bucket=[pool.bucket for pool in given],
        size=[pool.size for pool in given],
        first_variable=first_variable,
    )
    pools["first_automaton"], pools["end_automaton"] = spans(list(map(len, automata)))
    pools["first_evenness"], pools["end_evenness"] = spans(list(map(len, evenness)))
    return {
        "pools": pools,
        **_tallies(tallies, pools, int(end_variable.max(initial=0))),
        **_automata(list(chain(*automata))),
        **_evenness(list(chain(*evenness))),
    }


def _tallies(given: Sequence[tuple[int, Tally]], pools: Any, variable_count: int) -> dict[str, Any]:
    rows = [
        (
            pool,
            len(tally.indices),
            min(tally.indices, default=0),
            max(tally.indices, default=0),
            -UNBOUNDED if tally.at_least is None else tally.at_least,
            UNBOUNDED if tally.at_most is None else tally.at_most,
            tally.score.low,
            UNBOUNDED if tally.score.high is None else tally.score.high,
            tally.score.amount,
        )
        for pool, tally in given
    ]
    pool, length, first, last, at_least, at_most, low, high, amount = np.array(rows, np.int64).reshape(-1, 9).T
    owner = np.repeat(np.arange(len(given)), length)
    variable = np.fromiter(chain.from_iterable(tally.indices for _, tally in given), np.int64)
    variable += pools["first_variable"][pool][owner]
    weight = np.fromiter(chain.from_iterable(t.weights or [1] * len(t.indices) for _, t in given), np.int64)
    terms = table(
        layout.TERM, len(owner), tally=owner, weight=weight, low=low[owner], high=high[owner], amount=amount[owner]
    )
    bucket = pools["bucket"][pool]
    tallies = table(layout.TALLY, len(given), at_least=at_least, at_most=at_most, first_slot=first * bucket)
    tallies["slots"] = (last - first + 1) * bucket
    np.add.at(tallies["total"], owner, weight * ((low <= 0) & (high >= 0) & (amount == 0))[owner])
    first_term, end_term = spans(np.bincount(variable, minlength=variable_count))
    variables = table(layout.VARIABLE, variable_count, first_term=first_term, end_term=end_term)
    return {"variables": variables, "terms": terms[np.argsort(variable, kind="stable")], "tallies": tallies}


def _automata(given: Sequence[tuple[Pool, Automaton]]) -> dict[str, Any]:
    first_steps, steps, states, transitions = [], [], [], []  # type: ignore[var-annotated]
    for pool, automaton in given:
        base = len(states)
        moves = _live_moves(automaton)
        for state, leaving in enumerate(moves):
            states.append((state in automaton.accept, len(transitions), len(transitions) + len(leaving)))
            transitions += [(value, base + to) for value, to in leaving]
        first_steps.append((len(steps),))
        state = automaton.start
        for index in range(pool.size):  # the run on all zeros, as the kernel would make it
            miss, following = moves[state][0] if moves[state] else (1, state)
            steps.append((base + state, miss + (index == pool.size - 1 and following not in automaton.accept)))
            state = following
        steps.append((base + state, 0))
    return {
        "automata": np.array(first_steps, layout.AUTOMATON),
        "steps": np.array(steps, layout.STEP),
        "states": np.array(states, layout.STATE),
        "transitions": np.array(transitions, layout.TRANSITION),
    }


def _live_moves(automaton: Automaton) -> list[list[tuple[int, int]]]:
    """Each state's (value, next) pairs, without those into a trap: so a breach shows where it happens."""
    sources: list[list[int]] = [[] for _ in range(automaton.states)]
    for state, _, to in automaton.transitions:
        sources[to].append(state)
    live, frontier = set(automaton.accept), list(automaton.accept)
    while frontier:
        found = set(sources[frontier.pop()]) - live
        live |= found
        frontier += found
    moves: list[list[tuple[int, int]]] = [[] for _ in sources]
    for state, value, to in sorted(automaton.transitions):
        if to in live:
            moves[state].append((value, to))
    return moves


def _evenness(given: Sequence[tuple[Pool, Evenness]]) -> dict[str, Any]:
    windows = [-(-pool.size // each.window) for pool, each in given]
    evenness = table(
        layout.EVENNESS,
        len(given),
        window=[each.window for _, each in given],
        windows=windows,
        first_total=spans(windows)[0],
        spread=[each.measure == "spread" for _, each in given],
        limit=[each.limit for _, each in given],
    )
    return {"evenness": evenness, "window_totals": np.zeros(sum(windows), np.int64)}
