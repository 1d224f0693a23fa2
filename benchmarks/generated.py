"""Generated cases with working times, with choices and with efforts."""

import random
from dataclasses import replace

from benchmarks.cases import Case
from overload_sched import Activity, Effort, Precedence, Problem, Resource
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


def office(seed: int = 0, size: int = 2_000, *, linked: bool = False) -> Case:
    """Efforts of 50 a person over 130 working days of 8 hours, which they fill to 98%, in windows of days or weeks.

    If `linked`, they are chains of up to five whose windows overlap, and half can go to one or two colleagues.
    """
    draw, days, people = random.Random(seed), 130, [f"person {k}" for k in range(max(3, size // 50))]
    hours = [draw.choice([2, 4, 4, 8, 8, 12, 16, 24, 40, 60]) for _ in range(size)]
    scale = 0.98 * 8 * days * len(people) / sum(hours)
    activities, links = list[Activity](), list[Precedence]()
    while len(activities) < size:
        lengths = [
            min(200, max(1, round(k * scale))) for k in hours[len(activities) :][: draw.randint(1, 5) if linked else 1]
        ]
        windows = [-(-work // 8) + draw.randint(1, 8) for work in lengths]
        opens = draw.randint(0, max(0, days - sum(windows)))
        for k, (work, window) in enumerate(zip(lengths, windows, strict=True)):
            name, first = f"t{len(activities)}", draw.randrange(len(people))
            others = draw.choice([0, 0, 1, 2]) if linked else 0
            among = [people[(first + step) % len(people)] for step in range(1 + others)]
            dates = {"release": max(0, opens - 3 * bool(k)), "due": min(days, opens + window + 3 * linked)}
            activities.append(Activity(name, effort=Effort(among, work, 8), **dates))
            links += [Precedence(activities[-2].name, name)] if k else []
            opens += window
    name = f"office-{size}{'-linked' * linked}-{seed}"
    return Case(name, Problem(days, [Resource(each, 8) for each in people], activities, links, name=name))
