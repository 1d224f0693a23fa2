"""Our own search on the part of a user's model that it understands, as a hint for CP-SAT."""

import warnings
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import replace
from typing import Any

from ortools.sat.python import cp_model

from overload_sched.cpsat.drop_in import SoftCumulative, SoftCumulativeSum
from overload_sched.cpsat.expressions import bounds
from overload_sched.cpsat.operations import Operation, Operations, Way
from overload_sched.cpsat.points import Point, Points
from overload_sched.errors import InputError, plural
from overload_sched.problem.model import limits
from overload_sched.problem.model.problem import Activity, Mode, Precedence, Problem, Resource
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.result import Result

_LEAST_SECONDS = 1.0  # for CP-SAT to complete the hint


def add_hints(
    model: cp_model.CpModel,
    constraints: SoftCumulative | Iterable[SoftCumulative],
    time_limit: float = 2,
    workers: int | None = None,
    seed: int = 0,
) -> bool:
    """Replaces the hints of a finished model by a schedule of little overload. True if they are a whole solution.

    The search takes `time_limit` seconds. It knows `constraints` with their rules, plain cumulatives and no-overlaps,
    and limits on the difference of two variables, for intervals of a fixed size that are surely present, or of which
    exactly one is. Before it returns False, a warning says what it did not understand.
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
        found = "has no schedule" if result.status == "infeasible" else f"got no schedule in {time_limit:g} s"
        warnings.warn(f"add_hints left the hints as they were, as the part that it understands {found}.", stacklevel=2)
        return False
    values, clone = part.values(result), model.clone()
    clone.clear_hints()  # type: ignore[no-untyped-call]
    for index, value in (values | part.overloads(result)).items():
        clone.add(clone.get_int_var_from_proto_index(index) == value)
    solver = cp_model.CpSolver()
    solver.parameters.num_workers, solver.parameters.catch_sigint_signal = 1, False  # or Ctrl-C would kill from now on
    solver.parameters.stop_after_first_solution = not any(soft._varies for soft in softs)
    solver.parameters.max_time_in_seconds = max(_LEAST_SECONDS, time_limit)
    is_whole = solver.solve(clone) in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    model.clear_hints()  # type: ignore[no-untyped-call]
    for index, value in enumerate(solver.response_proto.solution) if is_whole else values.items():
        model.add_hint(model.get_int_var_from_proto_index(index), value)
    if not is_whole:
        warnings.warn(f"add_hints gave hints that are no whole solution. {part.doubts()}", stacklevel=2)
    return is_whole


class _Part:
    def __init__(self, model: cp_model.CpModel, softs: Sequence[SoftCumulative]) -> None:
        self._proto, self._softs = model.proto, softs
        self._horizon = max(soft._problem.horizon for soft in softs)
        self._own = {index for soft in softs for span in soft._added for index in span}
        theirs = [each for k, each in enumerate(model.proto.constraints) if k not in self._own]
        self._constraints = [each for each in theirs if not each.enforcement_literal]
        self._points = Points(model.proto, self._constraints)
        self._operations = Operations(model.proto, theirs, self._points, self._horizon)
        self._unknown = sum(not _is_known(each) for each in theirs)
        self._is_whole = [not soft._varies for soft in softs]  # whether its overloads follow from the schedule
        self._resources = [*map(self._soft_resource, range(len(softs))), *self._hard_resources()]

    def _load(self, name: str, interval: int, demand: int | None, due: int) -> bool:
        if demand is None:
            self._operations.doubts[interval] = "whose demand varies"
        if demand is None or (found := self._operations.of(interval)) is None:
            return False
        operation, way = found
        way.demands[name], operation.due = way.demands.get(name, 0) + demand, min(due, operation.due)
        return True

    def doubts(self) -> str:
        kinds = Counter(self._operations.doubts.values())
        parts = [f"{plural(count, 'interval')} {why}" for why, count in kinds.items()]
        parts += [f"{plural(self._unknown, 'constraint')} of a kind that it does not read"] * bool(self._unknown)
        if not parts:
            return "CP-SAT could not complete them in the time."
        return f"It did not understand {'; '.join(parts)}."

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

        ideal, maximum = resource.ideal, resource.max
        if soft._varies:  # it is levelled towards the mean load, and CP-SAT then chooses the capacity
            sizes: list[Any] = [interval.size_expr() for interval, _ in soft._jobs]
            work = sum(bounds(job.demand)[0] * bounds(size)[0] for job, size in zip(soft._jobs, sizes, strict=True))
            limit = soft._maximum.extreme(1)
            maximum = None if limit is None else tuple(bounds(soft._maximum.at(t))[1] for t in range(horizon))
            spans = (bounds(soft._ideal.at(slot)) for slot in range(horizon))
            ideal = tuple(max(low, min(high, work // horizon)) for low, high in spans)
            ideal = tuple(map(min, ideal, maximum)) if maximum else ideal
        figures = {"ideal": padded(ideal), "max": padded(maximum)}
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
        operations = self._operations.all
        self._first = {root: each for each in reversed(operations) for root in each.anchors}
        for root in (point.root for difference in points.differences for point in difference[:2]):
            if (
                root is not None
                and root not in self._first
                and points.window(Point(root, 0))[0] in range(self._horizon + 1)
            ):
                operations.append(Operation([Way(None, 0, {root: 0})], self._horizon))
                self._first[root] = operations[-1]
        self._names = {each: f"interval {number}" for number, each in enumerate(operations)}
        for number, soft in enumerate(self._softs):
            for rule in map(copy, soft._rules):
                object.__setattr__(rule, "resource", str(number))
                rules.append(rule)
        return Problem(self._horizon, self._resources, map(self._activity, operations), self._links(), rules=rules)

    def _activity(self, operation: Operation) -> Activity:
        release, due = 0, operation.due
        for way in operation.ways:
            for root, offset in way.offsets.items():
                first, last = self._points.window(Point(root, -offset))
                release, due = max(release, first), min(due, last + way.size)
        modes = [Mode(way.size, way.demands) for way in operation.ways]
        ways: dict[str, Any] = (
            {"modes": modes} if modes[1:] else {"duration": modes[0].duration, "demand": modes[0].demand}
        )
        return Activity(self._names[operation], release=release, due=max(0, due), **ways)

    def _links(self) -> Iterator[Precedence]:
        def link(before: Operation, one: int, after: Operation, other: int, least: int) -> Precedence:
            (side, offset), (other_side, other_offset) = before.anchors[one], after.anchors[other]
            lag = max(-self._horizon, least + offset - other_offset)
            return Precedence(self._names[before], self._names[after], side + other_side, lag)  # type: ignore[arg-type]

        for (one, offset), (other, other_offset), least in self._points.differences:
            if one in self._first and other in self._first and self._first[one] is not self._first[other]:
                yield link(self._first[one], one, self._first[other], other, least + offset - other_offset)
        for each in self._names:
            for root in (root for root in each.anchors if self._first[root] is not each):
                yield from (link(self._first[root], root, each, root, 0), link(each, root, self._first[root], root, 0))

    def values(self, result: Result) -> dict[int, int]:
        """Of the variables that start an interval or choose one, by index."""
        values: dict[int, int] = {}
        for each, name in self._names.items():
            chosen = each.ways[result.modes.get(name, 0)]
            if any(way.demands for way in each.ways):
                values |= {root: result.starts[name] + by for root, by in chosen.offsets.items() if root is not None}
            for literal, way in ((way.literal, way) for way in each.ways if way.literal is not None):
                values[max(literal, -literal - 1)] = int((way is chosen) == (literal >= 0))
        return values

    def overloads(self, result: Result) -> dict[int, int]:
        """CP-SAT would have to search for these one by one."""
        return {
            variable.index: int(overload)
            for number, soft in enumerate(self._softs)
            if self._is_whole[number]
            for variable, overload in zip(soft.overload, result.overload[str(number)], strict=False)
        }


def _is_known(constraint: Any) -> bool:
    if constraint.has_linear():
        factors = sorted(constraint.linear.coeffs)
        is_choice = set(factors) == {1} and list(constraint.linear.domain) == [1, 1]
        is_plain = not constraint.enforcement_literal or len(set(constraint.linear.domain)) == 1
        return is_choice or (is_plain and factors in ([1], [-1], [-1, 1]) and len(constraint.linear.domain) == 2)
    return any(getattr(constraint, f"has_{kind}")() for kind in ("interval", "no_overlap", "cumulative", "exactly_one"))
