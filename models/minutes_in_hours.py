"""A laboratory day planned by the minute, with a rule on hours: at most one overloaded hour in each half day."""

from overload_sched import Activity, Problem, Resource, rules, solve

# Minutes and technicians.
ANALYSES = {
    "blood panel": (95, 2),
    "cultures": (140, 1),
    "toxicology": (110, 2),
    "histology": (170, 1),
    "calibration": (45, 1),
    "sequencing": (130, 2),
}

day = Problem(
    name="Laboratory",
    horizon=8 * 60,
    resources=[Resource("technicians", ideal=2, max=3, bucket=60)],  # the rules see one cost variable an hour
    activities=[Activity(name, minutes, {"technicians": people}) for name, (minutes, people) in ANALYSES.items()],
    rules=[rules.AtMostOverloaded(window=4, count=1)],
)
result = solve(day)

print(result)
print(result.load().groupby(lambda minute: minute // 60)["overload"].sum().rename_axis("hour").to_string())
