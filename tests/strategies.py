"""Tiny problems that brute force can solve. Each is a function of a seed, which Hypothesis draws."""

import random
from dataclasses import replace
from decimal import Decimal
from itertools import pairwise

import numpy as np
from hypothesis import strategies as st

from overload_sched import rules
from overload_sched.problem.model.bending import Effort, Split
from overload_sched.problem.model.problem import Activity, Mode, Precedence, Problem, Resource
from overload_sched.problem.model.working_time import WorkingTime


def random_rule(draw, size, resource=None):
    window, step = draw.randint(1, 4), draw.choice([None, None, 1, 2, 3])
    first, second = (draw.sample(range(size), draw.randint(1, min(2, size))) for _ in range(2))
    counts = {value: (draw.choice([0, 0, 0, 1]), draw.randint(1, 4)) for value in draw.sample(range(3), 2)}
    moves = [(state, value, draw.randrange(3)) for state in range(3) for value in range(5) if draw.random() < 0.85]
    kind, *fields = draw.choice(
        [
            (rules.AtMostOverloaded, window + 1, draw.randint(0, 2), draw.randint(0, 1), step),
            (rules.MaxTotal, window, draw.randint(1, 5), step),
            (rules.Cardinality, window, counts, step),
            (rules.NotAcrossBoundary, window),
            (rules.Excludes, first, second),
            (rules.MaxConsecutive, draw.randint(0, 3)),
            (rules.RestAfter, draw.randint(1, 4)),
            (rules.Smooth, draw.randint(0, 2)),
            (rules.Pattern, 0, draw.sample(range(3), 2), [*moves, (0, 1, 2)]),
            (rules.Balance, window, draw.choice(["deviation", "spread"]), draw.randint(0, 5)),
        ]
    )
    return kind(*fields, resource=resource)


def _resource(draw, name, horizon, rich):
    def figure(low, high):
        varies = rich and draw.random() < 0.25
        return [draw.randint(low, high) for _ in range(horizon)] if varies else draw.randint(low, high)

    ideal = figure(0 if draw.random() < 0.2 else 1, 3)
    top = ideal if isinstance(ideal, int) else max(ideal)
    return Resource(
        name,
        ideal,
        None if draw.random() < 0.3 else figure(top + 2 * (draw.random() < 0.85), top + 5),
        weight=figure(0, 3) if rich and draw.random() < 0.4 else 1,
        penalty=draw.choice(["linear", "linear", "quadratic"]),
        bucket=draw.choice([1, 1, 1, 2, 3]) if rich else 1,
    )


def _activity(draw, name, horizon, resources, rich):
    def way():
        demand = {each.name: draw.choice([0, 1, 1, 2, 2, 2, 3, 3]) for each in resources if draw.random() < 0.9}
        return min(horizon, draw.choice([0, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3])), demand

    fields = {}
    if draw.random() < 0.2:
        fields["release"] = draw.randint(0, horizon // 2)
    if draw.random() < 0.25:
        fields["due"] = draw.randint(horizon // 2, horizon + 1)
        if rich and draw.random() < 0.6:
            fields |= {"due": draw.randint(0, horizon), "late_cost": draw.randint(0, 3)}
    if rich and draw.random() < 0.08:
        fields["start"] = draw.randint(0, horizon // 2)
    if rich and draw.random() < 0.15:
        fields |= {"planned": draw.randint(0, horizon + 1), "move_cost": draw.randint(0, 2)}
    if rich and draw.random() < 0.2:
        return Activity(name, modes=[Mode(*way()), Mode(*way())], **fields)
    return Activity(name, *way(), **fields)


def tiny_problem(seed, *, rich=True, most_activities=4, longest=6):
    """With `rich`, every field and rule. Without, the paper's kind of problem with finish-to-start links."""
    draw = random.Random(seed)
    horizon = draw.randint(max(2, longest - 2), longest)
    resources = [_resource(draw, name, horizon, rich) for name in ["crew", "crane"][: draw.choice([1, 1, 2])]]
    names = [f"a{k}" for k in range(draw.randint(max(1, most_activities - 2), most_activities))]
    activities = [_activity(draw, name, horizon, resources, rich) for name in names]
    if len(names) > 1 and draw.random() < 0.3:  # twins, for the engines that merge or order them
        activities[1] = type(activities[0])(**{**vars(activities[0]), "name": names[1]})
    links = []
    for _ in range(draw.choice([0, 0, 1, 2, 3]) if len(names) > 1 else 0):
        pair = draw.sample(names, 2)
        if rich and draw.random() < 0.7:
            kind, lag, cost = (
                draw.choice(["FS", "SS", "FF", "SF"]),
                draw.randint(-2, 1),
                draw.choice([None, None, 0, 2]),
            )
            links.append(Precedence(*pair, kind, lag, cost=cost))
        else:
            links.append(Precedence(*sorted(pair)))
    size = min(-(-horizon // resource.bucket) for resource in resources)
    if rich:
        chosen = [random_rule(draw, size, draw.choice([None, "crew"])) for _ in range(draw.choice([0, 1, 1, 2]))]
    else:
        window = draw.randint(2, 4)
        daily = [
            rules.AtMostOverloaded(window, 2),
            rules.AtMostOverloaded(window, 1, 1),
            rules.NotAcrossBoundary(window),
        ]
        chosen = [rule for rule in daily if draw.random() < 0.6]
    soft = (
        {"deadline": draw.randint(0, horizon), "late_cost": draw.randint(0, 3)} if rich and draw.random() < 0.2 else {}
    )
    return Problem(horizon, resources, activities, links, chosen, name=f"tiny-{seed}", **soft)


def tiny_problems(**options):
    return st.integers(0, 2**32).map(lambda seed: tiny_problem(seed, **options))


def random_working_time(draw, horizon):
    repeat = draw.choice([None, 2, 3, 3, 4, 5])
    first = draw.randint(0, 2)
    work = [[first, first + draw.randint(max(1, repeat - 2), repeat)]] if repeat else [[0, 2], [draw.randint(1, 4), 99]]
    off = [[slot, slot + draw.randint(1, 2)] for slot in range(horizon + 2) if draw.random() < 0.08]
    return WorkingTime(work, repeat, off)


class _Mixer:
    """Adds fields of format 2 to the parts of a problem. Every amount is a multiple of `unit`, or near one if large."""

    def __init__(self, draw, problem, choices):
        self.draw, self.problem, self.choices = draw, problem, choices
        self.unit = draw.choice([1, 1, 1, Decimal("0.5"), Decimal("0.5"), Decimal("0.3"), Decimal("0.3333"), 10**8])
        self.rate = draw.choice([0.15, 0.3, 0.5])

    def maybe(self, factor=1):
        return self.draw.random() < self.rate * factor

    def amount(self, value):
        if isinstance(value, tuple):
            return [each * self.unit for each in value]
        return None if value is None else value * self.unit

    def need(self, value):
        return self.amount(value) + (self.draw.randrange(10**8) if self.unit == 10**8 and value else 0)

    def cost(self, value):
        if isinstance(value, tuple):
            return [self.cost(each) for each in value]
        if self.unit == 10**8:
            return value and (value * self.draw.randrange(10**8) if self.maybe() else value)
        return value and (value * Decimal("0.75") if self.maybe(0.5) else value)

    def time(self, factor=1):
        return self.draw.choice(["day", "night"]) if self.maybe(factor) else None

    def resource(self, resource):
        draw, horizon = self.draw, self.problem.horizon
        fields = {"ideal": self.amount(resource.ideal), "max": self.amount(resource.max)}
        fields |= {"penalty": "linear"} if self.unit == 10**8 else {"weight": self.cost(resource.weight)}
        if self.maybe():
            fields["period"] = draw.randint(2, 4)
        if self.choices and self.maybe(0.5):
            fields["min"] = self.amount(tuple(int(draw.random() < 0.2) for _ in range(horizon)) if self.maybe(2) else 1)
        if self.choices and self.maybe():
            fields["peak_cost"] = draw.randint(1, 4) if self.unit == 10**8 else self.cost(draw.randint(1, 4))
        return replace(resource, **fields)

    def demand(self, duration, demand):
        def steps():
            edges = [0, *sorted(self.draw.randint(0, duration) for _ in range(self.draw.randint(1, 3)))]
            return [[end - first, self.need(self.draw.randint(0, 3))] for first, end in pairwise(edges)]

        return {name: steps() if self.maybe(0.7) else self.need(value) for name, value in demand.items()}

    def activity(self, activity):
        draw, names = self.draw, [each.name for each in self.problem.resources]
        fields = {
            "working_time": self.time(1.5),
            "start_times": self.time(0.5),
            "late_cost": self.cost(activity.late_cost),
        }
        if activity.modes:
            fields["modes"] = [Mode(each.duration, self.demand(each.duration, each.demand)) for each in activity.modes]
        else:
            fields["demand"] = self.demand(activity.duration, activity.demand)
        if self.maybe(0.7):
            fields |= {"planned": draw.randint(0, self.problem.horizon), "change_cost": self.cost(draw.randint(0, 3))}
            fields |= {"move_cost": self.cost(activity.move_cost), "priority": draw.randint(-1, 1)}
        if self.choices and self.maybe(0.8):
            sizes = draw.choice([[1], [1], [2], [1, 1]])
            among = (draw.sample(names, draw.randint(2, len(names))) for _ in sizes)
            fields["choices"] = [
                {"from": next(among), "count": size, "units": self.need(draw.randint(1, 2))} for size in sizes
            ]
        if self.choices and self.maybe(0.8):
            fields["skip_cost"] = self.cost(draw.randint(0, 6))
        return replace(activity, **fields)

    def link(self, link):
        return replace(link, cost=self.cost(link.cost), working_time=self.time(2), lag=link.lag + self.maybe(0.5))


def mixed_problem(seed, *, choices=False, most_activities=3, longest=7):
    """Working times, steps, periods, decimals and large numbers among the older fields and the rules.

    With `choices`, also choices, skipping, floors and peaks.
    """
    draw = random.Random(f"mixed {seed}")
    problem = tiny_problem(seed, most_activities=most_activities, longest=longest)
    while choices and len(problem.resources) < draw.randint(2, 3):
        extra = _resource(draw, f"hand {len(problem.resources)}", problem.horizon, rich=True)
        problem = replace(problem, resources=[*problem.resources, replace(extra, bucket=1)])
    mixer = _Mixer(draw, problem, choices)
    resources = [mixer.resource(each) for each in problem.resources]
    activities = [mixer.activity(each) for each in problem.activities]
    if len(activities) > 1 and draw.random() < 0.2:
        activities[1] = replace(activities[0], name=activities[1].name)
    size = min(each.cost_variables(problem.horizon) for each in resources)
    chosen = [random_rule(draw, size, draw.choice([None, "crew"])) for _ in range(draw.choice([0, 0, 1, 1, 2]))]
    return replace(
        problem,
        resources=resources,
        activities=activities,
        precedences=[mixer.link(each) for each in problem.precedences],
        rules=[] if mixer.unit == 10**8 else chosen,
        late_cost=mixer.cost(problem.late_cost),
        working_times={name: random_working_time(draw, problem.horizon) for name in ("day", "night")},
    )


def mixed_problems(**options):
    return st.integers(0, 2**32).map(lambda seed: mixed_problem(seed, **options))


def _tiers(draw):
    prices = sorted(draw.choice([0, 1, 1, Decimal("1.5"), 2, 5]) for _ in range(draw.randint(1, 3)))
    widths = [draw.choice([1, 1, 2, Decimal("0.5")]) for _ in prices[1:]]
    return list(zip([*widths, None], prices, strict=True))


def decided_problem(seed, **options):
    """Tiers and a limit on the moves, among all the older fields."""
    draw = random.Random(f"decided {seed}")
    while True:
        problem = mixed_problem(seed, choices=seed % 2 > 0, **options) if seed % 3 else tiny_problem(seed, **options)
        if max(np.max(each.ideal) for each in problem.resources) < 10**6:
            break
        seed += 10**6
    resources = [
        replace(each, penalty="linear", tiers=_tiers(draw)) if draw.random() < 0.6 else each
        for each in problem.resources
    ]
    if draw.random() < 0.3:
        return replace(problem, resources=resources)
    activities = [
        replace(each, planned=draw.choice([each.release, draw.randint(0, 3)])) if draw.random() < 0.85 else each
        for each in problem.activities
    ]
    return replace(problem, resources=resources, activities=activities, max_moves=draw.choice([0, 1, 1, 1, 2, 2]))


def decided_problems(**options):
    return st.integers(0, 2**32).map(lambda seed: decided_problem(seed, **options))


def bent_problem(seed, most_activities=3, longest=5):
    """Efforts, pauses, budgets and activities that are kept apart, among all the older fields."""
    draw, problem = (
        random.Random(f"bent {seed}"),
        decided_problem(seed, most_activities=most_activities, longest=longest),
    )
    names, activities = [each.name for each in problem.resources], list(problem.activities)
    for k in draw.sample(range(len(activities)), max(1, draw.randint(0, 2 * len(activities) // 3))):
        own, step = activities[k], draw.choice([1, 1, 2, Decimal("0.5")])
        if draw.random() < 0.5:
            effort = Effort(
                draw.sample(names, draw.randint(1, min(2, len(names)))),
                step * draw.randint(1, 3),
                step * draw.randint(1, 2),
                step,
            )
            activities[k] = replace(own, duration=None, demand={}, modes=None, choices=(), effort=effort)
        else:
            split = Split(
                draw.randint(1, 2),
                draw.choice([1, 1, 1, 2]),
                draw.choice([0, 0, 1, Decimal("0.5")]),
                draw.choice([1, 1, 1, 2]),
            )
            activities[k] = replace(
                own, split=split, duration=None if own.modes else max(own.duration, draw.randint(2, 4))
            )
    budgets = {"cash": draw.randint(1, 3 * len(activities))} if draw.random() < 0.4 else {}
    for k, own in enumerate(activities):
        spends = [{name: draw.choice([0, 1, 2, 4, Decimal("0.5")]) for name in budgets} for _ in range(3)]
        modes = own.modes and [replace(mode, spends=spends.pop()) for mode in own.modes]
        others = [
            each.name
            for each in activities
            if each is not own and not (each.effort or own.effort) and draw.random() < 0.1
        ]
        activities[k] = replace(own, modes=modes, spends=spends[0], not_with=others)
    return replace(problem, activities=activities, budgets=budgets)


def bent_problems():
    return st.integers(0, 2**32).map(bent_problem)


def large_problem(seed):
    """Format 1 with modes and nine-digit demands, whose sums pass 32 bits."""
    draw = random.Random(seed)

    def way():
        return draw.randint(1, 6), {"crew": draw.randrange(10 ** draw.choice([8, 9, 9]))}

    activities = [
        Activity(f"a{k}", modes=[Mode(*way()), Mode(*way())]) if draw.random() < 0.6 else Activity(f"a{k}", *way())
        for k in range(3)
    ]
    links = [Precedence("a0", "a1", "SS")] if draw.random() < 0.3 else []
    return Problem(7, [Resource("crew", draw.randrange(10**9))], activities, links)


def open_project(count=70, seed=0):
    """A linked project on three resources. At this size a schedule comes at once, and a proof does not come."""
    draw = random.Random(seed)
    resources = [Resource(name, 13, penalty="quadratic") for name in "xyz"]
    activities = [
        Activity(f"a{k}", draw.randint(1, 6), {each.name: draw.randint(1, 9) for each in resources})
        for k in range(count)
    ]
    links = [Precedence(f"a{draw.randrange(k // 2)}", f"a{k}") for k in range(2, count)]
    return Problem(count + 4, resources, activities, links)
