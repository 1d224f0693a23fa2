"""A delivery is late on the second morning. Mend the week, and move as little of it as is worth moving."""

from dataclasses import replace

from overload_sched import Activity, generate, solve

NOW, DELAY = 7, 6

week = generate(activities=20, horizon=35, seed=4)
plan = solve(week)
delayed = min((name for name, start in plan.starts.items() if start >= NOW), key=plan.starts.__getitem__)


def as_it_stands(activity: Activity) -> Activity:
    start = plan.starts[activity.name]
    if start < NOW:
        return replace(activity, start=start)  # it has begun, so it stays put
    release = start + DELAY if activity.name == delayed else NOW
    return replace(activity, release=release, planned=start, move_cost=1)


crew = replace(week.resources[0], weight=3)  # an hour of overtime is as bad as moving a job by three hours
result = solve(replace(week, resources=[crew], activities=[as_it_stands(each) for each in week.activities]))

print(result)
for name, start in result.starts.items():
    if start != plan.starts[name]:
        print(f"{name}: from hour {plan.starts[name]} to hour {start}")
