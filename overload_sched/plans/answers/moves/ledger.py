"""The loads of a schedule on its way from the present plan to an answer, and what further changes would do to them."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from overload_sched.plans.answers.moves.changes import Changes, Loads, Place, shortfall, steps_at, summed
from overload_sched.plans.lowering.spans import Spanner
from overload_sched.problem.edits import with_horizon
from overload_sched.problem.goals import with_capacities
from overload_sched.problem.model.fields import steps_of
from overload_sched.problem.model.primitives import Tally
from overload_sched.problem.numeric.indexed import Indexed, Mode, Step, Task

_NOISE = 1e-7


class Effect(NamedTuple):
    """Of some changes together. Gains are falls."""

    mends: float
    gains: float
    cells: Any
    loads: Any
    spans: dict[Spanner, Loads]

    @property
    def pays(self) -> bool:
        return self.mends > _NOISE or (self.mends > -_NOISE and self.gains > _NOISE)


class Ledger:
    """A cell is one resource in one period. `work` counts the effects that have been worked out."""

    def __init__(self, changes: Changes) -> None:
        self.changes, self.work, outcome = changes, 0, changes.outcome
        problem, end = changes.problem, max(each.end for each in (outcome.before, outcome.after) if each)
        wide = with_horizon(replace(problem, rules=()), end) if end > problem.horizon else problem
        self._wide = indexed = changes.indexed if wide is problem else Indexed.of(wide)
        resources = indexed.resources
        self.first_cell = np.cumsum([0, *(len(each.ideal) for each in resources)])
        self.resource = np.repeat(np.arange(len(resources)), np.diff(self.first_cell))
        self.ideal, self._ceiling, self._weight = (
            self._column(indexed, name) for name in ("ideal", "ceiling", "weight")
        )
        self._floor, self._power = self._column(indexed, "floor"), np.array([1 + k.quadratic for k in resources])
        self._is_capped = any(each.max is not None or each.min for each in problem.resources) or any(
            each.not_with for each in problem.activities
        )
        self.available = self._column(Indexed.of(with_capacities(wide)), "ideal") if problem.available else self.ideal
        in_hours = [outcome.words.in_hours(1) / k.scale * (n < len(problem.resources)) for n, k in enumerate(resources)]
        self._hours = np.array(in_hours)
        self._slots: dict[Any, Any] = {}
        self._posts: dict[int, list[Spanner]] = defaultdict(list)
        self._spanned: dict[Any, Loads] = {}
        self._rules: dict[int, dict[int, list[int]]] = {}
        self.is_separable = not indexed.features & {"peak", "finish"} and not problem.rules
        old = {
            k: self.loads_at(k, place)
            for k, place in enumerate(changes.old)
            if changes.names[k] not in changes.spanning
        }
        self.delta = {k: summed([(old[k][0], -old[k][1]), self.loads_at(k, changes.new[k])]) for k in changes.all}
        self._own = {
            k: np.subtract(self._own_terms(k, changes.old[k]), self._own_terms(k, changes.new[k])).tolist()
            for k in changes.all
        }
        self._find_posts()
        self.places = list(changes.old)
        self._first_spans = {
            each: self._span_loads(each, ()) for each in (outcome.lowered.spanners if outcome.lowered else ())
        }
        cells, loads = summed([*old.values(), *self._first_spans.values()])
        self._first_load = np.bincount(cells, loads, len(self.ideal)).astype(float)
        self.reset()

    def reset(self) -> None:
        """Back to the present plan."""
        self.load, self.places, self._spans = self._first_load.copy(), list(self.changes.old), dict(self._first_spans)
        self._ends = np.array([place.end if place else 0 for place in self.places])

    @staticmethod
    def _column(indexed: Indexed, name: str) -> Any:
        rows = (getattr(each, name) or [0] * len(each.ideal) for each in indexed.resources)
        return np.concatenate([np.zeros(0), *(np.array(row, float) for row in rows)])

    def loads_at(self, number: int, place: Place | None) -> Loads:
        task = self._wide.tasks[number]
        return self._loads(task, steps_at(task, place), place.start if place else 0)

    def _loads(self, task: Task, steps: Sequence[Step], start: int) -> Loads:
        horizon, time = self._wide.horizon, task.time
        if time not in self._slots:
            self._slots[time] = np.array(
                [time.slot(k) for k in range(time.before(horizon))] if time else range(horizon), np.int64
            )
        done = max(0, time.before(start) if time else start)
        cells = [
            self.first_cell[k] + self._slots[time][done + first : done + end] // self._wide.resources[k].period
            for k, first, end, _ in steps
        ]
        amounts = np.repeat(np.array([step.amount for step in steps], float), list(map(len, cells)))
        return np.concatenate(cells) if cells else np.zeros(0, np.int64), amounts

    def _own_terms(self, number: int, place: Place | None) -> tuple[int, int]:
        """By how much a place breaks the task's own dates, and what it costs."""
        task = self.changes.indexed.tasks[number]
        if place is None:
            return task.skip_cost is None, task.skip_cost or 0
        mode = task.modes[place.mode]
        is_allowed = task.first_start(mode, place.start) == place.start <= task.last_start(mode)
        pauses = task.split.cost * (len(list(place.shape.runs())) - 1) if task.split and place.shape else 0
        return not is_allowed or place.end > task.latest_end, task.time_cost(place.start, place.end) + pauses

    def _find_posts(self) -> None:
        lowered, self._number = self.changes.outcome.lowered, {name: k for k, name in enumerate(self.changes.names)}
        for spanner in lowered.spanners if lowered else ():
            assert lowered is not None
            jobs = {post.job for side in "SF" for post in lowered.summaries.posts(spanner.job.task, side)}
            for placed in (placed for job in jobs for placed in lowered.placed[job]):
                self._posts[self._number[placed.name]].append(spanner)

    def spanners_of(self, numbers: Collection[int]) -> set[Spanner]:
        return {spanner for k in numbers for spanner in self._posts.get(k, ())} if self._posts else set()

    def _span_loads(self, spanner: Spanner, taken: Collection[int]) -> Loads:
        """Where its work puts it, as the count has it."""
        changes, outcome = self.changes, self.changes.outcome
        lowered, before, after = outcome.lowered, outcome.before, outcome.after
        assert lowered is not None and before is not None and after is not None

        def span(job: Any) -> Any:
            self.work += 0.05  # type: ignore[assignment]
            own = [self._number[placed.name] for placed in lowered.placed[job]]
            is_new = any(k in taken or self.places[k] != changes.old[k] for k in own)
            return dates.span(job) if (dates := (after if is_new else before).dates) else lowered.present.span(job)

        if (key := (spanner, lowered.summaries.span(spanner.job.task, span))) not in self._spanned:
            placed = lowered.spanners[spanner]
            there, task = (
                spanner.placed(lowered.grid, key[1]) if key[1] else placed,
                self._wide.tasks[self._number[placed.name]],
            )
            if (there.planned, there.duration) == (placed.planned, placed.duration):
                steps = task.modes[0].pieces()
            else:
                steps = list(self._steps(lowered.resources.demand(spanner.steps(there)), there.duration))
            self._spanned[key] = self._loads(
                task._replace(modes=(Mode(there.duration, ()),)), steps, there.planned or 0
            )
        return self._spanned[key]

    def _steps(self, demand: dict[str, Any], duration: int) -> Iterator[Step]:
        for number, resource in enumerate(self.changes.problem.resources):
            given, first = demand.get(resource.name, 0), 0
            for length, units in steps_of(tuple(given) if isinstance(given, list) else given, duration):
                if units:
                    yield Step(number, first, first + length, units * self._wide.resources[number].scale)  # type: ignore[arg-type]
                first += length

    def effect(self, numbers: Collection[int]) -> Effect:
        changes, self.work = self.changes, self.work + 1 + len(numbers) // 8
        parts = [self.delta[k] for k in numbers]
        spans = {each: self._span_loads(each, numbers) for each in self.spanners_of(numbers)}
        for spanner, loads in spans.items():
            parts += [loads, (self._spans[spanner][0], -self._spans[spanner][1])] * (loads is not self._spans[spanner])
        cells, loads = parts[0] if len(parts) == 1 else summed(parts)
        before, ideal, power = self.load[cells], self.ideal[cells], self._power[self.resource[cells]]
        after = before + loads
        gains = float(
            self._weight[cells] @ (np.maximum(0, before - ideal) ** power - np.maximum(0, after - ideal) ** power)
        )
        mends = 0.0
        if self._is_capped:
            low, high = self._floor[cells], self._ceiling[cells]
            mends = float((abs(before - before.clip(low, high)) - abs(after - after.clip(low, high))).sum())
        for k in numbers:
            mends, gains = mends + self._own[k][0], gains + self._own[k][1]
        for link in {link for k in numbers for link in changes.links.get(k, ())}:
            ends = (changes.new[k] if k in numbers else self.places[k] for k in link[:2])
            fall = shortfall(link, self.places[link.before], self.places[link.after]) - shortfall(link, *ends)
            mends, gains = mends + fall * (link.cost is None), gains + fall * (link.cost or 0)
        if not self.is_separable:
            more = self._of_wholes(numbers, cells, loads)
            mends, gains = mends + more[0], gains + more[1]
        return Effect(mends, gains, cells, loads, spans)

    def _of_wholes(self, numbers: Collection[int], cells: Any, loads: Any) -> tuple[float, float]:
        """What is mended of the rules, and gained on the peaks and the finish."""
        indexed, ends, mends = self.changes.indexed, self._ends.copy(), 0
        ends[list(numbers)] = [place.end if (place := self.changes.new[k]) else 0 for k in numbers]
        gains = indexed.late_cost * (max(indexed.deadline, self._ends.max()) - max(indexed.deadline, ends.max()))
        for number in np.unique(self.resource[cells]).tolist():
            if number < len(self.changes.problem.resources):
                resource, first, own = (
                    indexed.resources[number],
                    self.first_cell[number],
                    self.resource[cells] == number,
                )
                row = slice(first, self.first_cell[number + 1])
                before = self.load[row] - self.ideal[row]
                after = before + np.bincount(cells[own] - first, loads[own], len(before))
                gains += resource.peak_cost * (before.max(initial=0) - after.max(initial=0))
                if resource.primitives:
                    touched = np.unique((cells[own] - first) // resource.bucket).tolist()
                    mends += self._broken(number, before, touched) - self._broken(number, after, touched)
        return mends, gains

    def _broken(self, number: int, excess: Any, touched: list[int]) -> int:
        """Of the primitives that read these cost variables."""
        resource = self.changes.indexed.resources[number]
        if number not in self._rules:
            self._rules[number] = defaultdict(list)
            for k, primitive in enumerate(resource.primitives):
                for index in primitive.indices if isinstance(primitive, Tally) else [-1]:
                    self._rules[number][index].append(k)
        overload = np.maximum(0, excess[: len(resource.ideal)]).round().astype(np.int64)
        costs = np.add.reduceat(overload, np.arange(0, len(overload), resource.bucket)).tolist()
        read = {k for index in (-1, *touched) for k in self._rules[number][index]}
        self.work += 1 + len(read) // 4 + len(costs) // 100
        return sum(not resource.primitives[k].holds(costs) for k in read)

    def hours_saved(self, effect: Effect) -> Any:
        """By resource."""
        before, resource = self.load[effect.cells] - self.available[effect.cells], self.resource[effect.cells]
        fall = np.maximum(0, before) - np.maximum(0, before + effect.loads)
        return np.bincount(resource, fall, len(self._hours)) * self._hours

    def in_hours(self) -> dict[str, tuple[Any, Any]]:
        """By resource, its work and its overtime in each period."""
        scale = self._hours[self.resource]
        both = self.load * scale, np.maximum(0, self.load - self.available) * scale
        work, overtime = (np.split(each, self.first_cell[1:]) for each in both)
        return {each.name: (work[k], overtime[k]) for k, each in enumerate(self.changes.problem.resources)}

    def take(self, numbers: Collection[int], effect: Effect) -> None:
        self.load[effect.cells] += effect.loads
        self._spans |= effect.spans
        for k in numbers:
            place = self.places[k] = self.changes.new[k]
            self._ends[k] = place.end if place else 0
