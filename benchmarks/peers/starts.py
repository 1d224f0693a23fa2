"""The textbook time-indexed model for a plan with calendars: a Boolean for each activity and start.

It knows working times, releases, due dates, links with lags in slots, and linear overload by slot.
"""

import math
import time
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from ortools.linear_solver import pywraplp
from ortools.sat.python import cp_model

from benchmarks.peers.plain import Claim
from overload_sched import Problem
from overload_sched.problem.numeric.indexed import Indexed
from overload_sched.problem.numeric.timing import link_windows

Runs = dict[int, Sequence[int]]  # for each start, the slots that are worked from it


def solve(problem: Problem, time_limit: float, workers: int) -> Claim:
    """With CP-SAT's default settings, and the planned starts as a hint."""
    deadline, model = time.monotonic() + time_limit, cp_model.CpModel()
    weighted, loads = cp_model.LinearExpr.weighted_sum, defaultdict(list)
    points: dict[str, dict[str, Any]] = {}
    for activity, runs in zip(problem.activities, _runs(problem), strict=True):
        if time.monotonic() > deadline:
            return Claim()
        literals = [model.new_bool_var("") for _ in runs]
        model.add_exactly_one(literals)
        points[activity.name] = {"S": weighted(literals, [*runs]), "F": weighted(literals, _ends(runs))}
        for literal, (start, slots) in zip(literals, runs.items(), strict=True):
            if activity.planned is not None:
                model.add_hint(literal, start == activity.planned)
            for name, amount in activity.demand.items():
                for slot in slots:
                    loads[name, slot].append((literal, amount))
    for link in problem.precedences:
        model.add(points[link.after][link.type[1]] >= points[link.before][link.type[0]] + link.lag)
    overloads = []
    for (name, slot), terms in loads.items():
        overloads.append(model.new_int_var(0, sum(amount for _, amount in terms), ""))
        model.add(weighted(*zip(*terms, strict=True)) <= _ideal(problem, name, slot) + overloads[-1])
    model.minimize(sum(overloads))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = max(0.001, deadline - time.monotonic())
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Claim()
    starts = {name: solver.value(each["S"]) for name, each in points.items()}
    return Claim(starts, math.ceil(solver.best_objective_bound - 1e-6))


def relaxation(problem: Problem) -> float:
    """The linear relaxation, with a row for each link and slot. The tests hold the bounds against it."""
    solver, loads = pywraplp.Solver.CreateSolver("CLP"), defaultdict(list)
    by: dict[str, dict[str, list[Any]]] = {}  # for each slot, the share that has started and the share that has ended
    for activity, runs in zip(problem.activities, _runs(problem), strict=True):
        begun = [0, *(solver.NumVar(start == max(runs), 1, "") for start in runs)]
        by[activity.name] = {
            side: [begun[sum(point <= slot for point in points)] for slot in range(problem.horizon + 1)]
            for side, points in (("S", [*runs]), ("F", _ends(runs)))
        }
        for before, after, slots in zip(begun, begun[1:], runs.values(), strict=False):
            solver.Add(after >= before)
            for name, amount in activity.demand.items():
                for slot in slots:
                    loads[name, slot].append(amount * (after - before))
    for link in problem.precedences:
        for source, target in zip(
            by[link.before][link.type[0]], by[link.after][link.type[1]][link.lag :], strict=False
        ):
            solver.Add(target <= source)
    overloads = {cell: solver.NumVar(0, math.inf, "") for cell in loads}
    for cell, terms in loads.items():
        solver.Add(solver.Sum(terms) <= _ideal(problem, *cell) + overloads[cell])
    solver.Minimize(solver.Sum(overloads.values()))
    assert solver.Solve() == solver.OPTIMAL
    return float(solver.Objective().Value())


def _runs(problem: Problem) -> Iterator[Runs]:
    masks = {name: time.mask(problem.horizon) for name, time in problem.working_times.items()}
    worked = {name: [slot for slot, flag in enumerate(mask) if flag] for name, mask in masks.items()}
    for activity, (first, last) in zip(problem.activities, link_windows(Indexed.of(problem)) or (), strict=True):
        length = activity.duration or 0
        slots = worked[activity.working_time] if activity.working_time and length else range(problem.horizon + 1)
        yield {start: slots[k : k + length] for k, start in enumerate(slots) if first <= start <= last}


def _ends(runs: Runs) -> list[int]:
    return [slots[-1] + 1 if slots else start for start, slots in runs.items()]


def _ideal(problem: Problem, name: str, slot: int) -> Any:
    ideal = next(each.ideal for each in problem.resources if each.name == name)
    return ideal[slot] if isinstance(ideal, Sequence) else ideal
