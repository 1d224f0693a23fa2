"""The textbook CP-SAT model: intervals, a Boolean for each activity and slot, and overload as a maximum."""

import math
import time

from ortools.sat.python import cp_model

from benchmarks.peers.plain import DAILY_LIMITS, Claim, Crew, Plain
from overload_sched import Problem


def solve(problem: Problem, time_limit: float, workers: int) -> Claim:
    deadline = time.monotonic() + time_limit
    plain = Plain.of(problem)
    if not all(plain.windows):
        return Claim(infeasible=True)
    model = cp_model.CpModel()
    starts, intervals = linked_tasks(model, plain, plain.windows)
    running = _running(model, plain, starts)
    costs = []
    for crew in plain.crews:
        model.add_cumulative([intervals[k] for k in crew.demands], list(crew.demands.values()), crew.max)
        overloads = [_overload(model, crew, runs) for runs in running]
        costs += [_squared(model, crew, overload) for overload in overloads] if crew.quadratic else overloads
        if plain.ruled:
            _add_rules(model, plain, overloads)
    model.minimize(sum(costs))
    return solved(model, plain, starts, deadline, workers)


def linked_tasks(
    model: cp_model.CpModel, plain: Plain, windows: list[range]
) -> tuple[list[cp_model.IntVar], list[cp_model.IntervalVar]]:
    starts = [model.new_int_var(window[0], window[-1], "") for window in windows]
    intervals = [model.new_fixed_size_interval_var(*pair, "") for pair in zip(starts, plain.durations, strict=True)]
    for before, after in plain.links:
        model.add(starts[after] >= starts[before] + plain.durations[before])
    return starts, intervals


def solved(
    model: cp_model.CpModel, plain: Plain, starts: list[cp_model.IntVar], deadline: float, workers: int
) -> Claim:
    """With CP-SAT's default settings."""
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = max(0.001, deadline - time.monotonic())
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        return Claim(infeasible=True)
    found = status in (cp_model.OPTIMAL, cp_model.FEASIBLE)
    schedule = dict(zip(plain.names, map(solver.value, starts), strict=True)) if found else None
    return Claim(schedule, math.ceil(solver.best_objective_bound - 1e-6))


def _running(model: cp_model.CpModel, plain: Plain, starts: list[cp_model.IntVar]) -> list[dict[int, cp_model.IntVar]]:
    """For each slot, whether each activity that could run in it does."""
    running: list[dict[int, cp_model.IntVar]] = [{} for _ in range(plain.horizon)]
    for slot, runs in enumerate(running):
        for k, start in enumerate(starts):
            if covering := plain.covering(k, slot):
                runs[k] = model.new_bool_var("")
                inside = cp_model.Domain(covering[0], covering[-1])
                model.add_linear_expression_in_domain(start, inside).only_enforce_if(runs[k])
                model.add_linear_expression_in_domain(start, inside.complement()).only_enforce_if(~runs[k])
    return running


def _overload(model: cp_model.CpModel, crew: Crew, runs: dict[int, cp_model.IntVar]) -> cp_model.IntVar:
    overload = model.new_int_var(0, crew.max - crew.ideal, "")
    load = sum(amount * runs[k] for k, amount in crew.demands.items() if k in runs)
    model.add_max_equality(overload, [0, load - crew.ideal])
    return overload


def _squared(model: cp_model.CpModel, crew: Crew, overload: cp_model.IntVar) -> cp_model.IntVar:
    square = model.new_int_var(0, (crew.max - crew.ideal) ** 2, "")
    model.add_multiplication_equality(square, [overload, overload])
    return square


def _add_rules(model: cp_model.CpModel, plain: Plain, overloads: list[cp_model.IntVar]) -> None:
    above = {level: [model.new_bool_var("") for _ in overloads] for level in DAILY_LIMITS}
    for level, most in DAILY_LIMITS.items():
        for overload, literal in zip(overloads, above[level], strict=True):
            model.add(overload > level).only_enforce_if(literal)
            model.add(overload <= level).only_enforce_if(~literal)
        for day in plain.days():
            model.add(sum(above[level][day]) <= most)
    for pair in plain.boundaries():
        model.add_at_most_one(above[0][pair])
