"""PyJobShop on CP-SAT, for the earliest finish. It has neither soft capacity nor a cost of peaks."""

import math

from pyjobshop import Model, SolveStatus

from benchmarks.peers.plain import Claim
from overload_sched import Problem


def solve(problem: Problem, time_limit: float, workers: int) -> Claim:
    if problem.goal != "finish" or any(activity.choices for activity in problem.activities):
        raise ValueError("this peer knows only the earliest finish, with no choices")
    model = Model()
    resources = {each.name: model.add_renewable(each.ideal) for each in problem.resources}
    tasks = {each.name: model.add_task() for each in problem.activities}
    for activity in problem.activities:
        demands = [activity.demand.get(name, 0) for name in resources]
        model.add_mode(tasks[activity.name], list(resources.values()), activity.duration, demands)
    for link in problem.precedences:
        model.add_end_before_start(tasks[link.before], tasks[link.after])
    result = model.solve(time_limit=time_limit, display=False, num_workers=workers)
    if result.status not in (SolveStatus.OPTIMAL, SolveStatus.FEASIBLE):
        return Claim(infeasible=result.status == SolveStatus.INFEASIBLE)
    starts = {name: task.start for name, task in zip(tasks, result.best.tasks, strict=True)}
    return Claim(starts, math.ceil(result.lower_bound - 1e-6))
