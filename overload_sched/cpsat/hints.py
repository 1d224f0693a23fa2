"""Our own search on the part of a user's model that it understands, as a hint for CP-SAT."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, NamedTuple

from ortools.sat.python import cp_model

from overload_sched.cpsat.drop_in import SoftCumulative, SoftCumulativeSum
from overload_sched.cpsat.points import Point, Points
from overload_sched.errors import InputError
from overload_sched.problem.model import limits
from overload_sched.problem.model.problem import Activity, Precedence, Problem, Resource
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.result import Result

_LEAST_SECONDS = 1.0  # for CP-SAT to complete the hint


class _Shape(NamedTuple):
    """An interval that is surely present and has a fixed size."""

    start: Point
    size: int


def add_hints(
    model: cp_model.CpModel,
    constraints: SoftCumulative | Iterable[SoftCumulative],
    time_limit: float = 2,
    workers: int | None = None,
    seed: int = 0,
) -> bool:
    """Replaces the hints of a finished model by a schedule of little overload. True if they are a whole solution.

    The search takes `time_limit` seconds. It knows `constraints` with their rules, plain cumulatives and no-overlaps,
    and limits on the difference of two variables, for the intervals that are surely present and have a fixed size.
    """
    softs = list(constraints) if isinstance(constraints, Iterable) else [constraints]
    if not softs or not all(isinstance(soft, SoftCumulative) and soft._model is model for soft in softs):
        raise InputError(
            "must be what add_soft_cumulative or add_soft_cumulative_sum gave for this model", "constraints"
        )
    part = _Part(model, softs)
    from overload_sched.solving.pipeline import solve  # which builds on this toolkit

    result = solve(part.problem(), time_limit, workers, seed, explain=False)
    if result.cost is None:
        return False
    values, clone = part.values(result), model.clone()
    clone.clear_hints()  # type: ignore[no-untyped-call]
    for index, value in (values | part.overloads(result)).items():
        clone.add(clone.get_int_var_from_proto_index(index) == value)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.stop_after_first_solution = 1, True
    solver.parameters.max_time_in_seconds = max(_LEAST_SECONDS, time_limit)
    is_whole = solver.solve(clone) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    model.clear_hints()  # type: ignore[no-untyped-call]
    for index, value in enumerate(solver.response_proto.solution) if is_whole else values.items():
        model.add_hint(model.get_int_var_from_proto_index(index), value)
    return is_whole


class _Part:
    def __init__(self, model: cp_model.CpModel, softs: Sequence[SoftCumulative]) -> None:
        self._proto, self._softs = model.proto, softs
        self._horizon = max(soft._problem.horizon for soft in softs)
        self._own = {index for soft in softs for span in soft._added for index in span}
        theirs = [each for k, each in enumerate(model.proto.constraints) if k not in self._own]
        self._constraints = [each for each in theirs if not each.enforcement_literal]
        self._points = Points(model.proto, self._constraints)
        self._demands: dict[_Shape, dict[str, int]] = {}
        self._due: dict[_Shape, int] = {}
        self._is_whole = [True] * len(softs)  # whether all of a constraint's intervals are understood
        self._resources = [*map(self._soft_resource, range(len(softs))), *self._hard_resources()]

    def _shape(self, index: int) -> _Shape | None:
        constraint = self._proto.constraints[index]
        start, size = self._points.of(constraint.interval.start), self._points.of(constraint.interval.size)
        if constraint.enforcement_literal or start is None or size is None or size.root is not None:
            return None
        return _Shape(start, size.offset)

    def _load(self, name: str, interval: int, demand: int | None, due: int) -> bool:
        if (shape := self._shape(interval)) is None or demand is None:
            return False
        demands = self._demands.setdefault(shape, {})
        demands[name], self._due[shape] = demands.get(name, 0) + demand, min(due, self._due.get(shape, due))
        return True

    def _soft_resource(self, number: int) -> Resource:
        """Its weight is multiplied by its cost's place in the objective, if it has one."""
        soft, objective = self._softs[number], self._proto.objective if self._proto.has_objective() else None
        [resource], horizon = soft._problem.resources, soft._problem.horizon
        for interval, demand in soft._jobs:
            amount = demand if isinstance(demand, int) else None
            self._is_whole[number] &= self._load(str(number), interval.index, amount, horizon)
        factors = dict(zip(objective.vars, objective.coeffs, strict=True)) if objective else {}
        factor = max(0, factors.get(soft.cost.index, 1)) if isinstance(soft, SoftCumulativeSum) else 1

        def padded(figure: Any, times: int = 1) -> Any:
            if isinstance(figure, tuple):
                return [padded(each, times) for each in (*figure, *figure[-1:] * (self._horizon - horizon))]
            return figure and min(limits.MAGNITUDE, figure * times)

        figures = {"ideal": padded(resource.ideal), "max": padded(resource.max)}
        return replace(resource, name=str(number), weight=padded(resource.weight, factor), **figures)

    def _hard_resources(self) -> Iterator[Resource]:
        for number, each in enumerate(self._constraints):
            if each.has_no_overlap():
                most, uses = 1, [(interval, 1) for interval in each.no_overlap.intervals]
            elif each.has_cumulative():
                most = self._points.highest(each.cumulative.capacity)
                demands = map(self._points.highest, each.cumulative.demands)
                uses = list(zip(each.cumulative.intervals, demands, strict=True))
            else:
                continue
            if 0 <= most <= limits.MAGNITUDE:
                for interval, demand in uses:
                    self._load(f"hard {number}", interval, demand if 0 <= demand <= most else None, self._horizon)
                yield Resource(f"hard {number}", most, most)

    def problem(self) -> Problem:
        """A variable that starts no interval is a milestone."""
        points, rules = self._points, list[Rule]()
        self._first = {shape.start.root: shape for shape in reversed(self._demands)}
        for point in (point for difference in points.differences for point in difference[:2]):
            if point.root not in self._first and points.window(point)[0] in range(self._horizon + 1):
                self._first[point.root] = shape = _Shape(point, 0)
                self._demands[shape], self._due[shape] = {}, self._horizon
        self._names = {shape: f"interval {number}" for number, shape in enumerate(self._demands)}
        for number, soft in enumerate(self._softs):
            for rule in map(copy, soft._rules):
                object.__setattr__(rule, "resource", str(number))
                rules.append(rule)
        return Problem(self._horizon, self._resources, map(self._activity, self._demands), self._links(), rules=rules)

    def _activity(self, shape: _Shape) -> Activity:
        first, last = self._points.window(shape.start)
        due = max(0, min(self._due[shape], last + shape.size))
        return Activity(self._names[shape], shape.size, self._demands[shape], release=max(0, first), due=due)

    def _links(self) -> Iterator[Precedence]:
        def link(before: _Shape, after: _Shape, least: int) -> Precedence:
            lag = least + after.start.offset - before.start.offset
            return Precedence(self._names[before], self._names[after], "SS", max(-self._horizon, lag))

        for before, after, least in self._points.differences:
            if before.root in self._first and after.root in self._first:
                yield link(self._first[before.root], self._first[after.root], least + before.offset - after.offset)
        for shape in self._demands:
            if shape != (first := self._first[shape.start.root]):
                yield from (link(first, shape, 0), link(shape, first, 0))

    def values(self, result: Result) -> dict[int, int]:
        """Of the variables that start an interval, by index."""
        starts = {root: shape for root, shape in self._first.items() if root is not None and self._demands[shape]}
        return {root: result.starts[self._names[shape]] - shape.start.offset for root, shape in starts.items()}

    def overloads(self, result: Result) -> dict[int, int]:
        """CP-SAT would have to search for these one by one."""
        return {
            variable.index: int(overload)
            for number, soft in enumerate(self._softs)
            if self._is_whole[number]
            for variable, overload in zip(soft.overload, result.overload[str(number)], strict=False)
        }
