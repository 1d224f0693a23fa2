"""The drop-in constraint inside an ordinary CP-SAT job shop: the machines share operators, and a third costs extra."""

from collections import defaultdict
from itertools import pairwise

from ortools.sat.python import cp_model

from overload_sched import rules
from overload_sched.cpsat import add_soft_cumulative_sum

HORIZON = 20
JOBS = [  # machine, hours, operators
    [("saw", 3, 1), ("lathe", 2, 1), ("mill", 2, 2)],
    [("saw", 2, 1), ("mill", 1, 2), ("lathe", 4, 1)],
    [("lathe", 4, 1), ("mill", 3, 2)],
    [("mill", 2, 1), ("saw", 3, 1)],
]

model = cp_model.CpModel()
makespan = model.new_int_var(0, HORIZON, "makespan")
intervals, operators, on_machine = [], [], defaultdict(list)
for job in JOBS:
    steps = [model.new_fixed_size_interval_var(model.new_int_var(0, HORIZON, ""), hours, "") for _, hours, _ in job]
    for step, following in pairwise(steps):
        model.add(following.start_expr() >= step.end_expr())
    model.add(makespan >= steps[-1].end_expr())
    for step, (machine, _, people) in zip(steps, job, strict=True):
        on_machine[machine].append(step)
        intervals.append(step)
        operators.append(people)
for steps in on_machine.values():
    model.add_no_overlap(steps)

soft = add_soft_cumulative_sum(model, intervals, operators, ideal=2, maximum=3, horizon=HORIZON)
soft.add_rules(rules.MaxConsecutive(2))
model.minimize(3 * makespan + soft.cost)

solver = cp_model.CpSolver()
status = solver.solve(model)
print(f"{status.name.capitalize()}: done in {solver.value(makespan)} hours, {solver.value(soft.cost)} of them hired")
print("hired by hour:", *(solver.value(each) for each in soft.cost_vars))
