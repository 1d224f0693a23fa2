"""The cases: the published ones, held-out ones of the same kinds, and large ones."""

import csv
import json
import math
import random
import runpy
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count, cycle, islice
from pathlib import Path
from typing import Literal, NamedTuple

from overload_sched import Activity, Precedence, Problem, Resource, generate, read, rules
from overload_sched.problem.goals import with_goal
from overload_sched.problem.numeric.timing import critical_path

SHARED = Path(__file__).resolve().parents[2] / "shared"
KINDS = ("linear", "quadratic", "rules")
AUTHORS_OPTIMA = {"1986": 1, "1987": 2, "1988": 1, "1989": 0, "1990": 1}


class Case(NamedTuple):
    """`reference` is the optimum or the best known cost, "infeasible", or None when nothing is known."""

    name: str
    problem: Problem
    reference: int | Literal["infeasible"] | None = None


def weeks() -> Iterator[Case]:
    """100 weeks of the paper's family, with proved references. The last 40 lie on the edge of feasibility."""
    for row in _rows("weeks.csv"):
        sizes = [[int(figure) for figure in task.split("x")] for task in row["tasks"].split()]
        activities = [Activity(f"a{k}", duration, {"crew": demand}) for k, (duration, demand) in enumerate(sizes, 1)]
        name = f"week-{row['week']}"
        problem = replace(generate(), name=name, activities=activities)
        yield Case(name, problem, int(row["cost"]) if row["cost"] else "infeasible")


def projects() -> Iterator[Case]:
    """PSPLIB projects under a horizon too short for their capacities, with the best known costs."""
    for row in _rows("projects.csv"):
        yield project(row["file"], int(row["horizon"]), row["kind"])._replace(reference=int(row["best_known"]))


def makespans() -> Iterator[Case]:
    """The j30 projects at their published optimal makespans, with no max. One slot less costs more than 0."""
    for row in _rows("j30-makespans.csv"):
        yield Case(Path(row["file"]).stem, read(SHARED / "psplib" / row["file"], horizon=int(row["makespan"])), 0)


def finishes() -> Iterator[Case]:
    """The earliest finish of j120 projects within the file's capacities, with the best published one."""
    for row in _rows("makespans.csv"):
        if row["file"].startswith("j120/"):
            yield Case(Path(row["file"]).stem, read(SHARED / "psplib" / row["file"], goal="finish"), int(row["best"]))


def finish_bounds() -> dict[str, int]:
    """The best published lower bounds on those."""
    return {Path(row["file"]).stem: int(row["lower"]) for row in _rows("makespans.csv")}


def large_plans(tasks: int = 4_000, seed: int = 1) -> Iterator[Case]:
    """The three shapes of `large.py`, with the best known cost where there is one."""
    best = {row["plan"]: int(row["best_known"]) for row in _rows("large.csv")}
    for shape in ("tower", "portfolio", "turnaround"):
        problem = large_plan(shape, tasks, seed)
        yield Case(str(problem.name), problem, best.get(str(problem.name)))


def few_moves() -> dict[str, tuple[int, int]]:
    """For each large plan, a number of moves and the cost of a known schedule with so many."""
    return {row["plan"]: (int(row["few_moves"]), int(row["few_moves_cost"])) for row in _rows("large.csv")}


def large_plan(shape: str, tasks: int, seed: int) -> Problem:
    made = runpy.run_path(str(SHARED / "benchmarks" / "large.py"))["made"]
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "plan.json")).write_text(json.dumps(made(shape, tasks, seed)), encoding="utf-8")
        return read(path)


def large_finishes() -> Iterator[Case]:
    """The earliest finish of portfolios, wide networks, maximum lags and budgets, with the best published one."""
    for row in _rows("large-finish.csv"):
        yield Case(row["file"], large_finish(row["file"]), int(row["best"]))


def large_finish(file: str) -> Problem:
    path = SHARED / "benchmarks" / file
    return with_goal(_portfolio(path), "finish")[0] if path.suffix == ".rcmp" else read(path, goal="finish")


def large_bounds() -> dict[str, int]:
    """The best known lower bounds on the large plans and the large finishes."""
    plans = {row["plan"]: int(row["known_bound"]) for row in _rows("large.csv")}
    return plans | {row["file"]: int(row["lower"]) for row in _rows("large-finish.csv")}


def _portfolio(path: Path) -> Problem:
    """An MPLIB file: projects that share resources."""
    lines = (line.split() for line in path.read_text(encoding="utf-8").splitlines() if line.strip())
    [projects], _, capacities = islice(lines, 3)
    resources = [Resource(f"R{k}", int(capacity)) for k, capacity in enumerate(capacities, 1)]
    activities, links = [], []
    for project_number in range(1, int(projects) + 1):
        (jobs, release), _ = islice(lines, 2)
        for job, (duration, *rest) in enumerate(islice(lines, int(jobs)), 1):
            name, demand = (
                f"{project_number}:{job}",
                {each.name: int(k) for each, k in zip(resources, rest, strict=False)},
            )
            activities.append(Activity(name, int(duration), demand, release=int(release)))
            links += [Precedence(name, after) for after in rest[len(resources) + 1 :]]
    return Problem(
        sum(each.duration or 0 for each in activities) + int(release), resources, activities, links, name=path.stem
    )


def tight_projects() -> Iterator[Case]:
    """The same projects with 1% more time than the best published finish, so that they need no overload."""
    for row in _rows("makespans.csv"):
        if row["file"].startswith("j120/"):
            yield project(row["file"], math.ceil(1.01 * int(row["best"])), "linear")._replace(reference=0)


def in_minutes(case: Case) -> Case:
    """A project in hours restated in minutes, each task up to three minutes shorter."""
    draw, problem = random.Random(case.name), case.problem
    activities = [
        replace(each, duration=max(0, 60 * (each.duration or 0) - draw.randint(0, 3))) for each in problem.activities
    ]
    return Case(f"{case.name}-minutes", replace(problem, horizon=60 * problem.horizon, activities=activities))


def peaks() -> Iterator[Case]:
    """The least cost of the resources' peaks, with the published cost."""
    for row in _rows("peaks.csv"):
        plain = read(SHARED / "psplib" / row["file"], horizon=int(row["horizon"]))
        costs = zip(plain.resources, row["unit_costs"].split(), strict=True)
        resources = [Resource(each.name, 0, weight=0, peak_cost=int(cost)) for each, cost in costs]
        yield Case(Path(row["file"]).stem, replace(plain, resources=resources), int(row["best"]))


def overtimes(size: str) -> Iterator[Case]:
    """Linear overload with a max of one and a half times the ideal, with the published cost."""
    for row in _rows("overtime.csv"):
        if row["file"].startswith(f"{size}/"):
            plain = read(SHARED / "psplib" / row["file"], horizon=int(row["horizon"]))
            pairs = zip(plain.resources, _ideals(plain), strict=True)
            resources = [replace(resource, max=ideal + ideal // 2) for resource, ideal in pairs]
            name = f"{Path(row['file']).stem}-{row['horizon']}"
            yield Case(name, replace(plain, resources=resources), int(row["best"]))


def wet() -> Iterator[Case]:
    """Weighted earliness and tardiness, with the published optimum."""
    for row in _rows("wet.csv"):
        yield Case(Path(row["file"]).stem, read(SHARED / "benchmarks" / row["file"]), int(row["best"]))


def authors() -> Iterator[Case]:
    """The five cases from the test of the paper's own implementation."""
    for name, optimum in AUTHORS_OPTIMA.items():
        yield Case(f"authors-{name}", read(SHARED / "benchmarks" / "authors" / f"{name}.json"), optimum)


def project(file: str, horizon: int, kind: str) -> Case:
    """A PSPLIB file whose capacities are `ideal`, with a max of twice that."""
    plain = read(SHARED / "psplib" / file, horizon=horizon)
    penalty: Literal["linear", "quadratic"] = "quadratic" if kind == "quadratic" else "linear"
    pairs = zip(plain.resources, _ideals(plain), strict=True)
    resources = [replace(resource, max=2 * ideal, penalty=penalty) for resource, ideal in pairs]
    problem = replace(plain, resources=resources, rules=rules.paper() if kind == "rules" else ())
    return Case(f"{Path(file).stem}-{kind}", problem)


def fresh_weeks(seed: int = 1, plain: int = 60, edge: int = 40) -> Iterator[Case]:
    """Held-out weeks: `plain` drawn as the paper draws them, then `edge` that need 24 to 30."""
    drawn = (generate(seed=number) for number in count(seed * 1_000_000))
    on_edge = (problem for problem in drawn if 24 <= _need(problem) <= 30)
    for problem in (*islice(drawn, plain), *islice(on_edge, edge)):
        yield Case(problem.name, problem)


def fresh_projects(seed: int = 1, avoiding: Iterable[Case] = ()) -> Iterator[Case]:
    """Nine held-out projects: linear and quadratic of each size, and three with rules. Each has a schedule."""
    draw = random.Random(seed)
    taken = {row["file"] for row in _rows("projects.csv")}
    taken |= {f"{case.name.split('_')[0]}/{case.name.split('-')[0]}.rcp" for case in avoiding}
    for size in ("j30", "j60", "j120"):
        files = sorted({f"{size}/{path.name}" for path in (SHARED / "psplib" / size).glob("*.rcp")} - taken)
        draw.shuffle(files)
        unused = iter(files)
        for kind in KINDS[:2]:
            yield next(filter(None, (_squeezed(file, kind, draw) for file in unused)))
    published = [row for row in _rows("j30-makespans.csv") if row["file"] not in taken]
    draw.shuffle(published)
    yield from islice(filter(None, (_ruled(row["file"], int(row["makespan"]), draw) for row in published)), 3)


def year(seed: int = 0) -> Case:
    """The paper's family over 50 weeks."""
    return Case(f"year-{seed}", generate(1_250, 1_750, seed=seed))


def ten_years(seed: int = 0) -> Case:
    return Case(f"ten-years-{seed}", generate(12_500, 17_500, seed=seed))


def linked(seed: int = 0) -> Case:
    """5,000 activities in 100 linked work packages, 50 trades and 1,000 slots.

    It is built around a hidden plan that keeps every link and max, so a schedule exists. Some trades have less
    ideal capacity than work, so overload is unavoidable.
    """
    horizon, packages, size = 1_000, 100, 50
    draw = random.Random(seed)
    loads = {f"trade-{k}": [0] * horizon for k in range(1, 51)}
    activities, links = [], []
    finished: list[tuple[str, int]] = []  # the last activity of each earlier package, and its end in the hidden plan
    for package in range(packages):
        durations = [draw.randint(2, 20) for _ in range(size)]
        before = [draw.sample(range(max(0, k - 8), k), min(k, draw.randint(1, 3))) for k in range(size)]
        ends: list[int] = []
        for duration, earlier in zip(durations, before, strict=True):
            ends.append(max((ends[k] for k in earlier), default=0) + duration + draw.randint(0, 3))
        room = horizon - max(ends)
        offset = min(room, max(0, package * (room + 200) // packages - 100))
        names = [f"p{package + 1}-{k + 1}" for k in range(size)]
        for name, duration, end, earlier in zip(names, durations, ends, before, strict=True):
            demand = {trade: draw.randint(1, 5) for trade in draw.sample(list(loads), draw.randint(2, 4))}
            activities.append(Activity(name, duration, demand))
            links += [Precedence(names[k], name) for k in earlier]
            for trade, amount in demand.items():
                for slot in range(offset + end - duration, offset + end):
                    loads[trade][slot] += amount
        ready = [name for name, end in finished if end <= offset]
        links += [Precedence(name, names[0]) for name in draw.sample(ready, min(2, len(ready)))]
        finished.append((names[-1], offset + ends[-1]))
    resources = []
    for (trade, load), share in zip(loads.items(), cycle((0.9, 1.0, 1.1, 1.25, 1.5))):
        ideal = int(share * sum(load) / horizon)
        resources.append(Resource(trade, ideal, max(2 * ideal, *load)))
    return Case(f"linked-{seed}", Problem(horizon, resources, activities, links, name=f"linked-{seed}"))


def _rows(file: str) -> list[dict[str, str]]:
    return list(csv.DictReader((SHARED / "benchmarks" / file).read_text(encoding="utf-8").splitlines()))


def _ideals(problem: Problem) -> list[int]:
    return [resource.ideal for resource in problem.resources if isinstance(resource.ideal, int)]


def _need(week: Problem) -> int:
    energy = sum((activity.duration or 0) * activity.demand["crew"] for activity in week.activities)
    return energy - _ideals(week)[0] * week.horizon


def _squeezed(file: str, kind: str, draw: random.Random) -> Case | None:
    """The project with a horizon well short of a greedy schedule's, if a greedy schedule within max still fits."""
    plain = read(SHARED / "psplib" / file)
    shortest = critical_path(plain)
    relaxed = _greedy_makespan(plain, [[ideal] for ideal in _ideals(plain)], draw, tries=5)
    if relaxed < 1.25 * shortest:
        return None
    horizon = shortest + round(draw.uniform(0.25, 0.55) * (relaxed - shortest))
    fits = _greedy_makespan(plain, [[2 * ideal] for ideal in _ideals(plain)], draw, tries=5) <= horizon
    return project(file, horizon, kind) if fits else None


def _ruled(file: str, makespan: int, draw: random.Random) -> Case | None:
    """The project under its optimal makespan, if a greedy schedule gets there with overload that the rules allow."""
    plain = read(SHARED / "psplib" / file)
    if makespan < 1.25 * critical_path(plain):
        return None
    days = [[ideal, ideal + 1, 2 * ideal, ideal + 1, ideal, ideal, ideal] for ideal in _ideals(plain)]
    horizon = _greedy_makespan(plain, days, draw, tries=60)
    return project(file, horizon, "rules") if horizon < makespan else None


def _greedy_makespan(problem: Problem, capacities: Sequence[Sequence[int]], draw: random.Random, tries: int) -> int:
    """The best of some serial schedules in noisy order of urgency. Each resource's capacities repeat over time."""
    durations = {activity.name: activity.duration or 0 for activity in problem.activities}
    before: dict[str, list[str]] = {name: [] for name in durations}
    for link in problem.precedences:
        before[link.after].append(link.before)
    best = longest = sum(durations.values())
    for _ in range(tries):
        urgency = dict.fromkeys(durations, 0.0)
        for name in reversed(durations):  # PSPLIB lists each job after those that it follows
            urgency[name] += durations[name] + draw.uniform(0.01, 6)
            for earlier in before[name]:
                urgency[earlier] = max(urgency[earlier], urgency[name])
        pairs = zip(problem.resources, capacities, strict=True)
        free = {resource.name: list(islice(cycle(capacity), longest)) for resource, capacity in pairs}
        ends: dict[str, int] = {}
        for activity in sorted(problem.activities, key=lambda each: -urgency[each.name]):
            start = end = max((ends[name] for name in before[activity.name]), default=0)
            while end - start < durations[activity.name]:
                end += 1
                if any(free[name][end - 1] < amount for name, amount in activity.demand.items()):
                    start = end
            for name, amount in activity.demand.items():
                free[name][start:end] = [left - amount for left in free[name][start:end]]
            ends[activity.name] = end
        best = min(best, max(ends.values()))
    return best
