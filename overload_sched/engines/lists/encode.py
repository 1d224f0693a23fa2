"""Lays a problem out for the list search, which keeps within capacity and runs past the horizon if it must.

It knows the hard links, the windows, the budgets, the last end and the peaks. Rules, floors and other costs are left to
the checker and the annealer.
"""

from collections.abc import Mapping
from math import gcd
from typing import Any

import numpy as np

from overload_sched.engines.compiled.arrays import spans, table
from overload_sched.engines.compiled.network import Clocks, arc_table, mode_table, spend_table, tie_cycles
from overload_sched.engines.lists import layout
from overload_sched.engines.lists.layout import LARGEST_POPULATION, WORST, Lists
from overload_sched.engines.lists.packing import Packing
from overload_sched.problem.numeric.indexed import SKIPPED, Indexed, Resource, Schedule, Step, Task

_SPAN = 2  # in horizons
_PATIENCE = 20  # for each task of a cycle
_TASTES = 1_000  # the range of tastes


def is_hired(resource: Resource) -> bool:
    """Whether the search chooses how far above its ideal the resource may go."""
    return resource.peak_cost > 0 and not any(resource.weight)


class Encoding:
    """`kept` numbers the tasks that are listed: the others cannot run, and may be left out."""

    def __init__(self, indexed: Indexed) -> None:
        self.indexed, self.span = indexed, _SPAN * indexed.horizon
        self.kept = [k for k, task in enumerate(indexed.tasks) if task.skip_cost is None or self._fitting(task)]
        self._given = [indexed.tasks[k] for k in self.kept]
        self._capacities = list(map(self._capacity, indexed.resources))
        self._heights = [int(capacity.max()) for capacity in self._capacities]
        self._extra = [self._most_extra(resource) for resource in indexed.resources]
        self._modes = [self._fitting(task) or [0] for task in self._given]
        self._fixed = [self._lay_if_fixed(task) for task in self._given]
        self._packing = Packing(self._capacities, [resource.period for resource in indexed.resources], self._largest())
        self.arrays = self._arrays()

    def schedule(self, member: int) -> Schedule:
        arrays, count = self.arrays, len(self.kept)
        genes, assignments = arrays.genes[member * count :][:count], len(arrays.assignments)
        starts, modes = [0] * len(self.indexed.tasks), [SKIPPED] * len(self.indexed.tasks)
        chosen = (genes["mode"] - arrays.tasks["first_mode"]).tolist()
        for number, start, mode, numbers in zip(self.kept, genes["start"].tolist(), chosen, self._modes, strict=True):
            starts[number], modes[number] = start, numbers[mode]
        members = iter(arrays.uses["resource"][arrays.teams[member * assignments :][:assignments]].tolist())
        teams = {
            number: tuple(tuple(next(members) for _ in range(choice.size)) for choice in task.choices)
            for number, task in zip(self.kept, self._given, strict=True)
            if task.choices
        }
        return Schedule(starts, modes, teams)

    def favour(self, modes: Mapping[int, int]) -> None:
        pairs = zip(map(modes.get, self.kept), self._modes, strict=True)
        places = [numbers.index(mode) if mode in numbers else 0 for mode, numbers in pairs]
        self.arrays.tasks["favourite"] = self.arrays.tasks["first_mode"] + places
        self.arrays.now["has_favourites"] = 1

    @staticmethod
    def _fitting(task: Task) -> list[int]:
        """The numbers of the modes that fit the window, shortest first."""
        fitting = [k for k, mode in enumerate(task.modes) if task.first_start(mode) <= task.last_start(mode)]
        return sorted(fitting, key=lambda k: task.modes[k].duration)

    def _capacity(self, resource: Resource) -> Any:
        is_free = not (any(resource.weight) or resource.primitives or resource.peak_cost)
        within = np.array(resource.ceiling if is_free else resource.ideal, np.int64)
        return np.concatenate([within, np.full(self.span // resource.period + 1 - len(within), within.max())])

    @staticmethod
    def _most_extra(resource: Resource) -> int:
        return int((np.array(resource.ceiling) - resource.ideal).max()) if is_hired(resource) else 0

    def _lay_if_fixed(self, task: Task) -> bool:
        """Takes the load of a task that has no choice off the capacities. Hired hands may have to carry it."""
        steps, resources = task.modes[0].pieces(), self.indexed.resources
        if (
            task.earliest < task.latest
            or len(task.modes) > 1
            or task.choices
            or any(self._extra[k.resource] for k in steps)
        ):
            return False
        for step in steps:
            capacity = self._capacities[step.resource]
            for index, load in task.loads(step, task.earliest, resources[step.resource].period):
                capacity[index] = max(0, capacity[index] - load)
        return True

    def _largest(self) -> list[int]:
        largest = [height + extra for height, extra in zip(self._heights, self._extra, strict=True)]
        for task in self._given:
            longest = max(mode.duration for mode in task.modes)
            for resource, amount in task.resources().items():
                largest[resource] = max(
                    largest[resource], amount * min(longest, self.indexed.resources[resource].period)
                )
        return largest

    def _lowered(self, step: Step) -> Step:
        """A demand that must overload its resource asks for all of it, where overload is allowed."""
        resource = self.indexed.resources[step.resource]
        most = self._heights[step.resource] + self._extra[step.resource]
        return step._replace(amount=most) if step.amount > most and resource.ceiling != resource.ideal else step

    def _is_plain(self, task: Task) -> bool:
        is_even = not (task.time or task.start_times or task.choices or any(mode.steps for mode in task.modes))
        return is_even and all(self.indexed.resources[resource].period == 1 for resource in task.resources())

    def _asks_twice(self, task: Task) -> bool:
        """Whether it has steps within a period, or may choose a resource that it needs anyway."""
        if any(self.indexed.resources[step.resource].period > 1 for mode in task.modes for step in mode.steps):
            return True
        options = {resource for choice in task.choices for resource, _ in choice.uses}
        return any(step.resource in options for mode in task.modes for step in mode.pieces())

    def _arrays(self) -> Lists:
        given, packing, clocks = self._given, self._packing, Clocks(self.span)
        owned = [(task, task.modes[k]) for task, numbers in zip(given, self._modes, strict=True) for k in numbers]
        fixed = [is_fixed for is_fixed, numbers in zip(self._fixed, self._modes, strict=True) for _ in numbers]
        packed = [
            [] if is_fixed else packing.packed(map(self._lowered, mode.pieces()))
            for (_, mode), is_fixed in zip(owned, fixed, strict=True)
        ]
        modes = mode_table(owned, list(map(len, packed)), clocks)
        columns = {field: [getattr(task, field) for task in given] for field in ("earliest", "latest", "latest_end")}
        tasks = table(layout.TASK, len(given), **columns)
        tasks["first_mode"], tasks["end_mode"] = spans(list(map(len, self._modes)))
        rows = [(*use, 0, 0) for uses in packed for use in uses]
        assignments = self._assignments(tasks, rows)
        word, first, end, amount, resource, taste = np.array(rows, np.int64).reshape(-1, 6).T
        uses = table(layout.USE, len(rows), first=first, end=end, amount=amount, resource=resource, taste=taste)
        for field in ("first_cell", "guards", "period"):
            uses[field] = packing.words[field][word]
        arcs = self._arcs(tasks, modes["duration"][tasks["first_mode"]], clocks)
        tasks["plain"], tasks["twice"] = list(map(self._is_plain, given)), list(map(self._asks_twice, given))
        hires, members = self._hires(), LARGEST_POPULATION + 1
        now = table(
            layout.CONTROL,
            1,
            task_count=len(tasks),
            assignment_count=len(assignments),
            word_count=len(packing.words),
            hire_count=len(hires),
            budget_count=len(self.indexed.budgets),
            span=self.span,
            dirty=self.span,
            has_cycles=arcs["tied"].any(),
            has_modes=len(modes) > len(tasks),
        )
        return Lists(
            now=now,
            tasks=tasks,
            modes=modes,
            uses=uses,
            assignments=assignments,
            arcs=arcs,
            ticks=clocks.ticks(),
            words=packing.words,
            hires=hires,
            capacity=packing.capacity,
            free=packing.capacity.copy(),
            order=np.zeros(len(tasks), np.int64),
            buckets=np.zeros(4 * len(tasks) + 2, np.int64),
            ready=np.zeros(len(tasks) + 1, np.int64),
            pushed=np.zeros(len(tasks) + 1, np.int64),
            members=table(layout.MEMBER, members, score=WORST, overrun=WORST),
            genes=np.zeros(members * len(tasks), layout.GENE),
            teams=np.zeros(members * len(assignments), np.int64),
            levels=np.tile(hires["most"], members),
            spends=spend_table([mode for _, mode in owned], len(self.indexed.budgets)),
            budgets=np.array(self.indexed.budgets, np.int64),
            overspent=np.zeros(len(self.indexed.budgets), np.int64),
            late_ends=np.zeros(len(tasks), np.int64),
        )

    def _arcs(self, tasks: Any, durations: Any, clocks: Clocks) -> Any:
        number = {original: k for k, original in enumerate(self.kept)}
        links = [
            link._replace(before=number[link.before], after=number[link.after])
            for link in self.indexed.links
            if link.cost is None and link.before in number and link.after in number and link.before != link.after
        ]
        arcs = arc_table(links, tasks, clocks)
        blocks = tie_cycles(arcs, tasks)
        tasks["patience"] = _PATIENCE * np.bincount(blocks)[blocks]
        # On a cycle, a task waits only for those that must start before it. The other links stay `tied`.
        for field, side, half in (("leads", "out", arcs[: len(links)]), ("follows", "in", arcs[len(links) :])):
            own = np.repeat(np.arange(len(tasks)), tasks[f"end_{side}"] - tasks[f"first_{side}"])
            before, after = (own, half["other"]) if side == "out" else (half["other"], own)
            distance = half["lag"] + half["from_end"] * durations[before] - half["to_end"] * durations[after]
            half["tied"] &= (distance <= 0) | (tasks["earliest"][before] >= tasks["earliest"][after])
            tasks[field] = np.bincount(half["other"][half["tied"] == 0], minlength=len(tasks))
        return arcs

    def _assignments(self, tasks: Any, rows: list[tuple[int, int, int, int, int, int]]) -> Any:
        """Adds their options to `rows`. Those who are in least demand, here and overall, are chosen first."""
        pressure = np.zeros(len(self.indexed.resources))
        for task in self._given:
            for choice in task.choices:
                for resource, amount in choice.uses:
                    pressure[resource] += amount * task.modes[0].duration * choice.size / len(choice.uses)
        pressure /= np.maximum(1, self._heights)
        tastes = _TASTES * pressure / max(1.0, pressure.max(initial=0))
        assignments, counts = [], [0] * len(tasks)
        usual = self.indexed.numbered({}, {}).teams if "choices" in self.indexed.features else {}
        for k, (number, task) in enumerate(zip(self.kept, self._given, strict=True)):
            asked = [resource for choice in task.choices for resource, _ in choice.uses]
            for choice, members in zip(task.choices, usual.get(number, ()), strict=True):
                first, named = len(rows), [resource for resource, _ in choice.uses]
                for resource, amount in choice.uses:
                    word, shift = self._packing.fields[resource]
                    taste = int(tastes[resource]) + 3 * _TASTES * (asked.count(resource) > 1)
                    rows.append((word, 0, WORST, amount << shift, resource, taste))
                assignments += [(first + named.index(resource), 0, first, len(rows)) for resource in members]
                counts[k] += len(members)
        tasks["first_assignment"], tasks["end_assignment"] = spans(counts)
        return np.array(assignments, layout.ASSIGNMENT)

    def _hires(self) -> Any:
        """A level counts in the largest step that divides every load and ideal."""
        steps = [gcd(*set(resource.ideal)) if is_hired(resource) else 1 for resource in self.indexed.resources]
        for task in self._given if any(self._extra) else ():
            uses = [(step.resource, step.amount) for mode in task.modes for step in mode.pieces()]
            for resource, amount in [*uses, *(use for choice in task.choices for use in choice.uses)]:
                steps[resource] = gcd(steps[resource], amount)
        rows = [
            (field.word, step << field.shift, resource.peak_cost * step, extra // step, 0)
            for resource, field, step, extra in zip(
                self.indexed.resources, self._packing.fields, steps, self._extra, strict=True
            )
            if extra and step
        ]
        return np.array(rows, layout.HIRE)
