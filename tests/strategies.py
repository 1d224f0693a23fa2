"""Tiny problems that brute force can solve. Each is a function of a seed, which Hypothesis draws."""

import random

from hypothesis import strategies as st

from overload_sched import rules
from overload_sched.problem.model import Activity, Mode, Precedence, Problem, Resource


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
