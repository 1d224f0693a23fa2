"""Three flats fitted out by three trades, from a table. What would a later handover save?"""

import pandas as pd

from overload_sched import Problem, solve, tradeoff

STEPS = [  # task, days, what it follows, trade, people
    ("walls", 3, "", "Carpenter", 2),
    ("wiring", 3, "walls{flat}SS+1", "Electrician", 1),
    ("pipes", 2, "walls{flat}", "Plumber", 1),
    ("boards", 2, "wiring{flat}, pipes{flat}", "Carpenter", 2),
    ("sockets", 1, "boards{flat}", "Electrician", 1),
    ("taps", 2, "boards{flat}", "Plumber", 1),
]
tasks = pd.DataFrame(
    {
        "Task": f"{task}{flat}",
        "Duration": days,
        "Predecessors": follows.format(flat=flat),
        "Resource Names": f"{trade}[{people}]",
    }
    for flat in (1, 2, 3)
    for task, days, follows, trade, people in STEPS
)

site = Problem.from_frame(tasks, horizon=14, ideal={"Carpenter": 2, "Electrician": 1, "Plumber": 1})
result = solve(site)

print(result)
print(result.schedule().to_string(index=False))
print(tradeoff(site, range(14, 18)).to_string(index=False))
