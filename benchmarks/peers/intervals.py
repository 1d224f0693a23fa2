"""CP-SAT's plain cumulative model, for the finish and for peaks, with an optional interval for each who may be chosen.

Where overload costs, a filler in each slot takes the capacity that is not paid for.
"""

import math
import time

from ortools.sat.python import cp_model

from benchmarks.peers.plain import Claim
from overload_sched import Problem, Resource


def solve(problem: Problem, time_limit: float, workers: int) -> Claim:
    deadline, model, horizon = time.monotonic() + time_limit, cp_model.CpModel(), problem.horizon
    starts = {each.name: model.new_int_var(each.release, horizon, "") for each in problem.activities}
    ends = {each.name: starts[each.name] + each.duration for each in problem.activities}
    uses: dict[str, list[tuple[cp_model.IntervalVar, int]]] = {each.name: [] for each in problem.resources}
    serves: dict[str, list[dict[str, cp_model.IntVar]]] = {}
    for activity in problem.activities:
        start, duration = starts[activity.name], activity.duration
        for name, amount in activity.demand.items():
            uses[name].append((model.new_fixed_size_interval_var(start, duration, ""), amount))
        for choice in activity.choices:
            literals = {name: model.new_bool_var("") for name in choice.among}
            serves.setdefault(activity.name, []).append(literals)
            model.add(sum(literals.values()) == choice.count)
            for name, literal in literals.items():
                uses[name].append(
                    (model.new_optional_fixed_size_interval_var(start, duration, literal, ""), choice.units)
                )
    for link in problem.precedences:
        source, target = ({"S": starts, "F": ends}[side] for side in link.type)
        model.add(target[link.after] >= source[link.before] + link.lag)
    model.add_max_equality(finish := model.new_int_var(0, horizon, ""), list(ends.values()))
    costs = [_cost(model, resource, uses[resource.name], horizon) for resource in problem.resources]
    model.minimize(sum(costs) + (problem.late_cost or 0) * finish)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = workers
    solver.parameters.max_time_in_seconds = max(0.001, deadline - time.monotonic())
    status, bound = solver.solve(model), math.ceil(solver.best_objective_bound - 1e-6)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Claim(infeasible=True) if status == cp_model.INFEASIBLE else Claim(bound=max(0, bound))
    chosen = {
        name: [[who for who, literal in literals.items() if solver.value(literal)] for literals in choices]
        for name, choices in serves.items()
    }
    return Claim({name: solver.value(start) for name, start in starts.items()}, bound, chosen=chosen)


def _cost(
    model: cp_model.CpModel, resource: Resource, uses: list[tuple[cp_model.IntervalVar, int]], horizon: int
) -> cp_model.LinearExprT:
    intervals, amounts = [interval for interval, _ in uses], [amount for _, amount in uses]
    room = max(0, (sum(amounts) if resource.max is None else resource.max) - resource.ideal)
    if not (room and resource.weight):
        peak = model.new_int_var(0, room, "")
        model.add_cumulative(intervals, amounts, resource.ideal + peak)
        return resource.peak_cost * peak
    overloads = [model.new_int_var(0, room, "") for _ in range(horizon)]
    fillers = [model.new_fixed_size_interval_var(slot, 1, "") for slot in range(horizon)]
    model.add_cumulative(intervals + fillers, amounts + [room - each for each in overloads], resource.ideal + room)
    return resource.weight * sum(overloads)
