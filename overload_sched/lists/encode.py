"""Lays a problem out for the list search, which keeps within capacity and runs past the horizon if it must.

It knows the hard links, the windows, the last end and the peaks. Rules, floors and the other costs are left to the
checker and the local search.
"""

from math import gcd
from typing import Any

import numpy as np

from overload_sched.compiled.arrays import spans, table
from overload_sched.compiled.network import Clocks, arc_table, way_table
from overload_sched.lists import layout
from overload_sched.lists.layout import LARGEST_POPULATION, WORST, Lists
from overload_sched.lists.packing import Packing
from overload_sched.problem.indexed import SKIPPED, Indexed, Pool, Schedule, Step, Task

_SPAN = 2  # in horizons
_TASTES = 1_000  # the range of tastes


def is_hired(pool: Pool) -> bool:
    """Whether the search chooses how far above its ideal the pool may go."""
    return pool.peak_cost > 0 and not any(pool.weight)


class Encoding:
    """`kept` numbers the tasks that are listed: the others cannot run, and may be left out."""

    def __init__(self, indexed: Indexed) -> None:
        self.indexed, self.span = indexed, _SPAN * indexed.horizon
        self.kept = [k for k, task in enumerate(indexed.tasks) if task.skip_cost is None or self._fitting(task)]
        self._given = [indexed.tasks[k] for k in self.kept]
        self._capacities = list(map(self._capacity, indexed.pools))
        self._heights = [int(capacity.max()) for capacity in self._capacities]
        self._extra = [self._most_extra(pool) for pool in indexed.pools]
        self._ways = [self._fitting(task) or [0] for task in self._given]
        self._fixed = [self._lay_if_fixed(task) for task in self._given]
        self._packing = Packing(self._capacities, [pool.period for pool in indexed.pools], self._largest())
        self.arrays = self._arrays()

    def schedule(self, member: int) -> Schedule:
        arrays, count = self.arrays, len(self.kept)
        genes, seats = arrays.genes[member * count :][:count], len(arrays.seats)
        starts, ways = [0] * len(self.indexed.tasks), [SKIPPED] * len(self.indexed.tasks)
        chosen = (genes["way"] - arrays.tasks["first_way"]).tolist()
        for number, start, way, numbers in zip(self.kept, genes["start"].tolist(), chosen, self._ways, strict=True):
            starts[number], ways[number] = start, numbers[way]
        members = iter(arrays.uses["pool"][arrays.teams[member * seats :][:seats]].tolist())
        teams = {
            number: tuple(tuple(next(members) for _ in range(pick.size)) for pick in task.picks)
            for number, task in zip(self.kept, self._given, strict=True)
            if task.picks
        }
        return Schedule(starts, ways, teams)

    @staticmethod
    def _fitting(task: Task) -> list[int]:
        """The numbers of the ways that fit the window, shortest first."""
        fitting = [k for k, way in enumerate(task.ways) if task.first_start(way) <= task.last_start(way)]
        return sorted(fitting, key=lambda k: task.ways[k].duration)

    def _capacity(self, pool: Pool) -> Any:
        is_free = not (any(pool.weight) or pool.primitives or pool.peak_cost)
        within = np.array(pool.ceiling if is_free else pool.ideal, np.int64)
        return np.concatenate([within, np.full(self.span // pool.period + 1 - len(within), within.max())])

    @staticmethod
    def _most_extra(pool: Pool) -> int:
        return int((np.array(pool.ceiling) - pool.ideal).max()) if is_hired(pool) else 0

    def _lay_if_fixed(self, task: Task) -> bool:
        """Takes the load of a task that has no choice off the capacities. Hired hands may have to carry it."""
        steps, pools = task.ways[0].pieces(), self.indexed.pools
        if task.earliest < task.latest or len(task.ways) > 1 or task.picks or any(self._extra[k.pool] for k in steps):
            return False
        for step in steps:
            capacity = self._capacities[step.pool]
            for index, load in task.loads(step, task.earliest, pools[step.pool].period):
                capacity[index] = max(0, capacity[index] - load)
        return True

    def _largest(self) -> list[int]:
        largest = [height + extra for height, extra in zip(self._heights, self._extra, strict=True)]
        for task in self._given:
            longest = max(way.duration for way in task.ways)
            for pool, amount in task.pools().items():
                largest[pool] = max(largest[pool], amount * min(longest, self.indexed.pools[pool].period))
        return largest

    def _lowered(self, step: Step) -> Step:
        """A demand that must overload its pool asks for all of it, where overload is allowed."""
        pool = self.indexed.pools[step.pool]
        most = self._heights[step.pool] + self._extra[step.pool]
        return step._replace(amount=most) if step.amount > most and pool.ceiling != pool.ideal else step

    def _is_plain(self, task: Task) -> bool:
        is_even = not (task.time or task.start_times or task.picks or any(way.steps for way in task.ways))
        return is_even and all(self.indexed.pools[pool].period == 1 for pool in task.pools())

    def _asks_twice(self, task: Task) -> bool:
        """Whether it has steps within a period, or may choose a resource that it needs anyway."""
        if any(self.indexed.pools[step.pool].period > 1 for way in task.ways for step in way.steps):
            return True
        options = {pool for pick in task.picks for pool, _ in pick.uses}
        return any(step.pool in options for way in task.ways for step in way.pieces())

    def _arrays(self) -> Lists:
        given, packing, clocks = self._given, self._packing, Clocks(self.span)
        owned = [(task, task.ways[k]) for task, numbers in zip(given, self._ways, strict=True) for k in numbers]
        fixed = [is_fixed for is_fixed, numbers in zip(self._fixed, self._ways, strict=True) for _ in numbers]
        packed = [
            [] if is_fixed else packing.packed(map(self._lowered, way.pieces()))
            for (_, way), is_fixed in zip(owned, fixed, strict=True)
        ]
        ways = way_table(owned, list(map(len, packed)), clocks)
        columns = {field: [getattr(task, field) for task in given] for field in ("earliest", "latest", "latest_end")}
        tasks = table(layout.TASK, len(given), **columns)
        tasks["first_way"], tasks["end_way"] = spans(list(map(len, self._ways)))
        rows = [(*use, 0, 0) for uses in packed for use in uses]
        seats = self._seats(tasks, rows)
        word, first, end, amount, pool, taste = np.array(rows, np.int64).reshape(-1, 6).T
        uses = table(layout.USE, len(rows), first=first, end=end, amount=amount, pool=pool, taste=taste)
        for field in ("first_cell", "guards", "period"):
            uses[field] = packing.words[field][word]
        arcs = self._arcs(tasks, clocks)
        tasks["plain"], tasks["twice"] = list(map(self._is_plain, given)), list(map(self._asks_twice, given))
        hires, members = self._hires(), LARGEST_POPULATION + 1
        now = table(
            layout.CONTROL,
            1,
            task_count=len(tasks),
            seat_count=len(seats),
            word_count=len(packing.words),
            hire_count=len(hires),
            span=self.span,
            dirty=self.span,
            has_ways=len(ways) > len(tasks),
        )
        return Lists(
            now=now,
            tasks=tasks,
            ways=ways,
            uses=uses,
            seats=seats,
            arcs=arcs,
            ticks=clocks.ticks(),
            words=packing.words,
            hires=hires,
            capacity=packing.capacity,
            free=packing.capacity.copy(),
            order=np.zeros(len(tasks), np.int64),
            buckets=np.zeros(4 * len(tasks) + 2, np.int64),
            ready=np.zeros(len(tasks) + 1, np.int64),
            members=table(layout.MEMBER, members, score=WORST, overrun=WORST),
            genes=np.zeros(members * len(tasks), layout.GENE),
            teams=np.zeros(members * len(seats), np.int64),
            levels=np.tile(hires["most"], members),
            late_ends=np.zeros(len(tasks), np.int64),
        )

    def _arcs(self, tasks: Any, clocks: Clocks) -> Any:
        number = {original: k for k, original in enumerate(self.kept)}
        links = [
            link._replace(before=number[link.before], after=number[link.after])
            for link in self.indexed.links
            if link.cost is None and link.before in number and link.after in number and link.before != link.after
        ]
        arcs, blocks = arc_table(links, tasks, clocks)
        order = np.lexsort((tasks["earliest"], blocks))
        opens = np.flatnonzero(np.diff(blocks[order], prepend=-1))
        tasks["head"] = order[opens][blocks]
        tasks["next_tied"][order] = np.roll(order, -1)
        tasks["next_tied"][order[np.roll(opens - 1, -1)]] = order[opens]
        for field, half in (("leads", arcs[: len(links)]), ("follows", arcs[len(links) :])):
            tasks[field] = np.bincount(tasks["head"][half["other"][half["tied"] == 0]], minlength=len(tasks))
        return arcs

    def _seats(self, tasks: Any, rows: list[tuple[int, int, int, int, int, int]]) -> Any:
        """Adds their options to `rows`. Those who are in least demand, here and overall, are chosen first."""
        pressure = np.zeros(len(self.indexed.pools))
        for task in self._given:
            for pick in task.picks:
                for pool, amount in pick.uses:
                    pressure[pool] += amount * task.ways[0].duration * pick.size / len(pick.uses)
        pressure /= np.maximum(1, self._heights)
        tastes = _TASTES * pressure / max(1.0, pressure.max(initial=0))
        seats, counts = [], [0] * len(tasks)
        usual = self.indexed.numbered({}, {}).teams if "picks" in self.indexed.features else {}
        for k, (number, task) in enumerate(zip(self.kept, self._given, strict=True)):
            asked = [pool for pick in task.picks for pool, _ in pick.uses]
            for pick, members in zip(task.picks, usual.get(number, ()), strict=True):
                first, named = len(rows), [pool for pool, _ in pick.uses]
                for pool, amount in pick.uses:
                    word, shift = self._packing.fields[pool]
                    taste = int(tastes[pool]) + 3 * _TASTES * (asked.count(pool) > 1)
                    rows.append((word, 0, WORST, amount << shift, pool, taste))
                seats += [(first + named.index(pool), 0, first, len(rows)) for pool in members]
                counts[k] += len(members)
        tasks["first_seat"], tasks["end_seat"] = spans(counts)
        return np.array(seats, layout.SEAT)

    def _hires(self) -> Any:
        """A level counts in the largest step that divides every load and ideal."""
        steps = [gcd(*set(pool.ideal)) if is_hired(pool) else 1 for pool in self.indexed.pools]
        for task in self._given if any(self._extra) else ():
            uses = [(step.pool, step.amount) for way in task.ways for step in way.pieces()]
            for pool, amount in [*uses, *(use for pick in task.picks for use in pick.uses)]:
                steps[pool] = gcd(steps[pool], amount)
        rows = [
            (field.word, step << field.shift, pool.peak_cost * step, extra // step, 0)
            for pool, field, step, extra in zip(
                self.indexed.pools, self._packing.fields, steps, self._extra, strict=True
            )
            if extra and step
        ]
        return np.array(rows, layout.HIRE)
