"""Generated cases with working times and with choices."""

import random
from dataclasses import replace

from benchmarks.cases import Case
from overload_sched import Activity, Precedence, Problem, Resource
from overload_sched.problem.model.working_time import WorkingTime

# Days a week, first hour and hours a day.
_WEEKS = {"office": (5, 8, 8), "site": (6, 8, 8), "long": (5, 7, 10), "short": (4, 8, 8), "daily": (7, 8, 8)}


def dated_plan(seed: int = 0, size: int = 4_000, *, day: int = 24, period: int = 1, trades: int = 50) -> Case:
    """A plan as a planner's tool leaves it: every task as early as its links allow, and the first third finished.

    `day` is 24 slots or 1. Work packages are tight chains that share their float, and a few tasks start together.
    """
    draw, days = random.Random(seed), max(60, size * 1_400 // 4_000)
    holidays = [[day * first, day * (first + 1)] for first in draw.sample(range(days), days // 40)]
    hours = {name: (week, first, length) if day > 1 else (week, 0, 1) for name, (week, first, length) in _WEEKS.items()}
    times = {}
    for name, (week, first, length) in hours.items():
        opening = [day * k + first for k in range(week)]
        times[name] = WorkingTime([[at, at + length] for at in opening], 7 * day, holidays)
        times[f"{name} mornings"] = WorkingTime([[at, at + 1] for at in opening], 7 * day, holidays)
    activities: list[Activity] = []
    links: list[Precedence] = []
    ends: dict[str, int] = {}
    packages = max(2, size // 20)
    for package in range(packages):
        calendar, crews = draw.choice([*_WEEKS, "office", "office"]), draw.sample(range(trades), min(trades, 5))
        opens, own = day * (package * max(10, days - 130) // packages), []
        ready = [each for each in activities[-600:] if ends[each.name] <= opens]
        for k in range(size // packages):
            name, worked = f"p{package}-{k}", times[calendar].timetable
            earlier = draw.sample(own[-3:], min(len(own), draw.choice([1, 1, 2]))) if own else ready[-2:]
            earlier += draw.sample(ready, 1) if ready and draw.random() < 0.15 else []
            lag = hours[calendar][2] * draw.choice([0, 0, 0, 0, 1, 2])
            start = max([worked.end(ends[each.name], lag) for each in earlier] + [opens * (not own)])
            tied = own[-1] if own and draw.random() < 0.03 else None
            start = tied.planned if tied else times[f"{calendar} mornings"].timetable.first_from(start)
            duration = hours[calendar][2] * draw.choice([1, 2, 3, 3, 5, 5, 5, 8, 10, 15])
            demand = {f"trade {each}": draw.choice([0.5, 1, 1, 2, 2.5]) for each in draw.sample(crews, 1 + k % 2)}
            mornings = f"{calendar} mornings" if day > 1 and draw.random() < 0.9 else None
            fields = {"working_time": calendar, "start_times": mornings, "planned": start, "release": opens}
            activity = Activity(name, duration, demand, **fields)
            for one, other in [(tied, activity), (activity, tied)] if tied else []:
                links.append(Precedence(one.name, other.name, lag=-one.duration, working_time=calendar))
            links += [Precedence(each.name, name, lag=lag, working_time=calendar) for each in earlier if not tied]
            ends[name] = worked.end(start, duration)
            own.append(activity)
        due = max(ends[each.name] for each in own) + day * draw.choice([0, 5, 10, 20, 40])
        finished = {"demand": {}} if package < packages // 3 else None
        activities += [
            replace(each, **finished, start=each.planned) if finished else replace(each, due=due) for each in own
        ]
    horizon = max(ends.values())
    shift = WorkingTime([[day * k + 7 * (day > 1), day * k + (17 if day > 1 else 1)] for k in range(7)], 7 * day)
    resources = [
        Resource(f"trade {k}", [(2 + k % 2 / 2) * worked for worked in shift.mask(horizon)], period=period)
        for k in range(trades)
    ]
    name = f"plan-{size}-{'hours' if day > 1 else 'days'}-per-{period}-{seed}"
    return Case(name, Problem(horizon, resources, activities, links, working_times=times, name=name))


def skilled_team(seed: int = 0, size: int = 300, people: int = 30, skills: int = 6) -> Case:
    """Linked tasks that each need one to three of those with a skill, in a little less time than the work fills."""
    draw = random.Random(seed)
    names = [f"person {k}" for k in range(people)]
    known = {name: {k % skills, *draw.sample(range(skills), draw.randint(0, 2))} for k, name in enumerate(names)}
    activities, links, ends, work = [], [], [], 0
    for k in range(size):
        skill, count, duration = draw.randrange(skills), draw.randint(1, 3), draw.randint(1, 10)
        choice = {"from": [name for name in names if skill in known[name]], "count": count}
        activities.append(Activity(f"t{k}", duration, choices=[choice]))
        earlier = draw.sample(range(max(0, k - 60), k), min(k, draw.randint(1, 2))) if k >= 15 else []
        links += [Precedence(f"t{each}", f"t{k}") for each in earlier]
        ends.append(max((ends[each] for each in earlier), default=0) + duration)
        work += count * duration
    horizon = max(*ends, round(work / people * draw.uniform(0.98, 1.06)))
    problem = Problem(horizon, [Resource(name, 1) for name in names], activities, links, name=f"team-{seed}")
    return Case(problem.name, problem)
