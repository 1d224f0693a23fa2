"""The arguments of the drop-in constraints, checked before anything is added to the user's model."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from itertools import groupby
from typing import Any, NamedTuple, cast

from ortools.sat.python.cp_model import CpModel, IntervalVar, LinearExpr
from ortools.sat.python.cp_model_helper import FlatIntExpr

from overload_sched.cpsat.expressions import Expression, bounds
from overload_sched.errors import InputError
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import from_mapping, place_of, spelled, whole
from overload_sched.problem.model.figures import distinct
from overload_sched.problem.model.problem import Activity, Problem, Resource


class Job(NamedTuple):
    interval: IntervalVar
    demand: Expression


@contextmanager
def placed(place: str = "") -> Iterator[None]:
    """Words an `InputError` by the argument at fault: `place`, or else the field that the error names."""
    try:
        yield
    except InputError as error:
        location = error.location[2:] if error.location[:1] == ("resources",) else error.location
        named = tuple("maximum" if step == "max" else step for step in location)
        raise InputError(error.cause, place or place_of(named, None)) from None


def checked_jobs(model: CpModel, intervals: Iterable[IntervalVar], demands: Iterable[Expression]) -> list[Job]:
    if not isinstance(model, CpModel):
        raise InputError(f"must be a CpModel, not {type(model).__name__}", "model")
    for place, given in (("intervals", intervals), ("demands", demands)):
        if not isinstance(given, Iterable) or isinstance(given, str | dict | set):
            raise InputError(f"must be a list, not {spelled(given)}", place)
    intervals, demands = list(intervals), list(demands)
    if len(intervals) != len(demands):
        raise InputError(f"there are {len(demands):,} for {len(intervals):,} intervals. Give one for each", "demands")
    jobs = []
    for index, (interval, demand) in enumerate(zip(intervals, demands, strict=True)):
        if not isinstance(interval, IntervalVar) or interval.model_proto is not model.proto:
            raise InputError("must be an interval variable of this model", f"intervals[{index}]")
        with placed(f"demands[{index}]"):
            jobs.append(Job(interval, _checked_demand(model, demand)))
    return jobs


def _checked_demand(model: CpModel, demand: Expression) -> Expression:
    if not isinstance(demand, LinearExpr):
        return whole(demand)
    if not demand.is_integer() or any(each.model_proto is not model.proto for each in FlatIntExpr(demand).vars):
        raise InputError("must be a whole number, or an integer expression of this model")
    low, high = bounds(demand)
    if low < 0 or high > limits.MAGNITUDE:
        raise InputError(f"ranges from {low:,} to {high:,}. Keep its domain within 0 to {limits.MAGNITUDE:,}")
    return low if low == high else demand


class Capacity:
    """An ideal or a maximum: one figure, or one for each slot. Any of them may be an expression of the model."""

    def __init__(self, model: CpModel, given: Any, place: str) -> None:
        is_list = isinstance(given, Iterable) and not isinstance(given, str | dict | set)
        self.given = list(given) if is_list else given
        self._terms: list[Any] = self.given if is_list else [given]
        for slot, term in enumerate(self._terms):
            if isinstance(term, LinearExpr):
                with placed(f"{place}[{slot}]" if is_list else place):
                    self._terms[slot] = _checked_demand(model, term)
        self.varies = any(isinstance(term, LinearExpr) for term in self._terms)
        self._is_list = is_list

    def extreme(self, side: int) -> Any:
        """Its least figures, with 0, or its greatest, with 1. What is no expression stays as it was given."""
        figures = [bounds(term)[side] if isinstance(term, LinearExpr) else term for term in self._terms]
        return figures if self._is_list else figures[0]

    def at(self, slot: int) -> Expression:
        term = self._terms[slot if self._is_list else 0]
        return term if isinstance(term, LinearExpr) else int(term)

    def shortfalls(self, model: CpModel, horizon: int, top: int | None = None) -> list[Job]:
        """Fixed intervals that take up what it lacks of `top`, or of its own greatest figures."""
        jobs = []
        for _, run in groupby(
            range(horizon), lambda slot: id(k) if isinstance(k := self.at(slot), LinearExpr) else (k,)
        ):
            first, *rest = run
            lack = (bounds(self.at(first))[1] if top is None else top) - self.at(first)
            if bounds(lack)[1]:
                jobs.append(Job(model.new_fixed_size_interval_var(first, 1 + len(rest), ""), lack))
        return jobs


def stand_in(jobs: list[Job], horizon: int | None, **fields: Any) -> Problem:
    """A problem with this one resource and the same peak load, so that it is held to the same checks and limits."""
    with placed():
        resource = from_mapping(Resource, fields)
        for field in ("ideal", "max", "weight"):
            if broken := [each for each in distinct(getattr(resource, field)) if not isinstance(each, int)]:
                cause = f"must be a whole number, not {broken[0]}. CP-SAT has no others, so count in smaller units"
                raise InputError(cause, location=(field,))
        if horizon is None:
            lists = [len(each) for each in (resource.ideal, resource.max, resource.weight) if isinstance(each, tuple)]
            horizon = (
                lists[0] if lists else max([1, *(bounds(cast(Expression, job.interval.end_expr()))[1] for job in jobs)])
            )
        activities = [
            Activity(str(k), resource.period, {resource.name: bounds(job.demand)[1]}) for k, job in enumerate(jobs)
        ]
        return from_mapping(Problem, {"horizon": horizon, "resources": [resource], "activities": activities})
