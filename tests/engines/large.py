"""Plans of the size at which the large-plan engines engage, whose truth is known by other means."""

import random
import re
from dataclasses import replace
from functools import cache

from overload_sched import Activity, Precedence, Problem, Resource, WorkingTime
from overload_sched.engines.board import Board
from overload_sched.problem.numeric.timing import link_windows
from tests.brute_force import optimum
from tests.strategies import mixed_problem


def narrowed(problem, seconds=60):
    """A board as the engines get it, or None if the links leave no starts."""
    board = Board(problem, seconds)
    if (windows := link_windows(board.indexed)) is None:
        return None
    board.indexed = board.indexed.within(windows)
    return board


@cache
def side_by_side(count, horizon=6):
    """Many tiny problems in one, which mix every field but peaks. Its optimum is the sum of theirs, by brute force."""
    parts, truth = [], 0
    for seed in range(10**6):
        part = mixed_problem(seed, choices=True)
        part = replace(part, resources=[replace(each, peak_cost=0) for each in part.resources])
        is_modest = (
            part.scales.cost <= 4
            and max(part.scales.units.values()) <= 2
            and not re.search(r"\d{7}", repr([*part.activities, *part.resources]))
        )
        if (
            part.horizon == horizon
            and is_modest
            and (cost := optimum(part := replace(part, deadline=None, late_cost=None))) is not None
            and cost < 60
        ):
            parts.append(_renamed(part, f"{seed} "))
            truth += cost
        if len(parts) == count:
            break
    lists = {
        field: [item for part in parts for item in getattr(part, field)]
        for field in ("resources", "activities", "precedences", "rules")
    }
    return Problem(
        horizon, **lists, working_times={k: time for part in parts for k, time in part.working_times.items()}
    ), truth


def _renamed(problem, prefix):
    def own(name):
        return name and prefix + name

    def demand(old):
        return {own(name): amount for name, amount in old.items()}

    def activity(old):
        fields = {field: own(getattr(old, field)) for field in ("name", "working_time", "start_times")}
        modes = old.modes and [replace(mode, demand=demand(mode.demand)) for mode in old.modes]
        choices = [replace(choice, among=list(map(own, choice.among))) for choice in old.choices]
        return replace(old, **fields, demand=demand(old.demand), modes=modes, choices=choices)

    return Problem(
        problem.horizon,
        [replace(each, name=own(each.name)) for each in problem.resources],
        list(map(activity, problem.activities)),
        [
            replace(k, before=own(k.before), after=own(k.after), working_time=own(k.working_time))
            for k in problem.precedences
        ],
        [replace(rule, resource=own(each.name)) for each in problem.resources for rule in problem.rules_on(each)],
        working_times={own(name): time for name, time in problem.working_times.items()},
    )


def chains(count, seed=0, length=6, horizon=140, capacity=None):
    """Chains of work on five-day and six-day weeks, each planned at the start of time."""
    draw = random.Random(seed)
    times = {"five": WorkingTime([[0, 5]], 7), "six": WorkingTime([[0, 6]], 7, [[40, 42]])}
    activities, links = [], []
    for chain in range(count):
        release = draw.randrange(horizon // 3)
        for k in range(length):
            demand = {draw.choice("xyz"): draw.randint(1, 3)}
            activities.append(
                Activity(
                    f"{chain}.{k}", draw.randint(2, 8), demand, release=release, working_time=draw.choice([*times])
                )
            )
            links += [Precedence(f"{chain}.{k - 1}", f"{chain}.{k}")] * (k > 0)
        links += [
            Precedence(f"{chain}.0", f"{chain - 1}.{length - 1}"),
            Precedence(f"{chain}.1", f"{chain - 1}.{length - 2}", "SS", 3),
        ] * (chain % 2)
    ideal = capacity or max(3, round(count * length * 4.2 / horizon))
    return Problem(horizon, [Resource(name, ideal) for name in "xyz"], activities, links, working_times=times)
