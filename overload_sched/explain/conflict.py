"""Shrinks a problem with no schedule to the parts that clash. A part is dropped only on a proof."""

from collections.abc import Callable, Sequence

from overload_sched.errors import quoted
from overload_sched.explain.oracle import Answer, Edit, Oracle
from overload_sched.explain.parts import (
    DATES,
    HORIZON,
    Kind,
    Part,
    can_outgrow_horizon,
    limits_of,
    parts_of,
    relaxed,
    without_orphans,
)
from overload_sched.problem.model.problem import Problem

# Limits go first, as each one less makes every later question easier.
_ORDER: tuple[Kind, ...] = ("rule", "max", "min", "budget", "activity", "link", *DATES)
MANY_ACTIVITIES = 30


def smallest_conflict(problem: Problem, oracle: Oracle, reasons: Sequence[str] = ()) -> tuple[set[Part], bool]:
    """Parts that cannot all hold, and whether there was time to try dropping each of them.

    `reasons` are the pre-check's, if it made the proof. In a large plan they say where to look first.
    """
    kept = set(parts_of(problem))
    questions: list[Callable[[Edit], Answer]] = [oracle.solve]
    if reasons and len(problem.activities) > MANY_ACTIVITIES:
        questions.insert(0, oracle.propagate)
        text = " ".join(reasons)
        unnamed = [Part("activity", k) for k, each in enumerate(problem.activities) if quoted(each.name) not in text]
        kept = _shrunk(problem, kept, [unnamed], oracle.propagate, oracle)
    for ask in questions:
        for kind in _ORDER:
            units = [[part] for part in sorted(kept) if part.kind == kind]
            kept = _shrunk(problem, kept, units, ask, oracle)
    finished = not oracle.is_spent()
    if can_outgrow_horizon(problem, kept):
        kept = _shrunk(problem, kept, [[HORIZON]], oracle.solve, oracle)
    return kept, finished


def crowded_resources(problem: Problem, overfull: Sequence[int]) -> set[Part]:
    """For a conflict of volume: all the work, the horizon, and the limits of the resources that it overfills."""
    others = [resource for number, resource in enumerate(problem.resources) if number not in overfull]
    kept = {part for part in parts_of(problem) if part.kind not in ("link", "budget", *DATES)}
    own = {part for number in overfull for part in limits_of(problem, problem.resources[number])}
    return kept - ({part for resource in others for part in limits_of(problem, resource)} - own)


def _shrunk(
    problem: Problem, kept: set[Part], units: Sequence[Sequence[Part]], ask: Callable[[Edit], Answer], oracle: Oracle
) -> set[Part]:
    """Drops all the units if the rest still clashes, and otherwise tries each half of them."""
    if not units or oracle.is_spent():
        return kept
    rest = without_orphans(problem, kept.difference(*units))
    if ask(lambda: relaxed(problem, rest)).refuted:
        return rest
    if len(units) > 1:
        for half in (units[len(units) // 2 :], units[: len(units) // 2]):
            kept = _shrunk(problem, kept, half, ask, oracle)
    return kept
