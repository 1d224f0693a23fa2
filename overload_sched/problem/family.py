"""Seeded instances of Petit and Poder's family."""

import random
from collections.abc import Sequence

from overload_sched.errors import InputError
from overload_sched.problem.model import limits
from overload_sched.problem.model.fields import whole
from overload_sched.problem.model.problem import Activity, Problem, Resource
from overload_sched.problem.model.rule import Rule
from overload_sched.problem.model.rules import parse_rules


def generate(
    activities: int = 25,
    horizon: int = 35,
    *,
    seed: int = 0,
    ideal: int = 3,
    maximum: int | None = 7,
    rules: str | Sequence[Rule] = "paper",
) -> Problem:
    """One crew, and activities with durations of 1 to 4 and demands of 1 to 3. The defaults are the paper's week."""
    try:
        count = whole(activities, high=limits.ACTIVITIES)
    except InputError as error:
        raise InputError(error.cause, "activities") from None
    draw = random.Random(seed)
    return Problem(
        name=f"family-{count}x{horizon}-{seed}",
        horizon=horizon,
        resources=[Resource("crew", ideal, maximum)],
        activities=[Activity(f"a{k + 1}", draw.randint(1, 4), {"crew": draw.randint(1, 3)}) for k in range(count)],
        rules=parse_rules(rules),
    )
