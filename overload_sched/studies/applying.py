"""The present plan with some of an answer's moves."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from overload_sched.errors import InputError, plural
from overload_sched.formats.edited import ListedMove
from overload_sched.plans.answers.moves import Moves
from overload_sched.plans.answers.outcome import Outcome
from overload_sched.problem.check.checker import check
from overload_sched.problem.model.fields import whole
from overload_sched.problem.result import Result, judged
from overload_sched.problem.wording import hours, listed


def apply(result: Result, moves: Iterable[int] | None = None) -> Result:
    """The present plan with some of a result's moves, numbered from 1 as in its `plan`, or with all of them.

    A move that needs another brings it along, and the `warnings` say so.
    """
    if not isinstance(result, Result) or result.cost is None or result.problem.calendar is None:
        raise InputError("needs a result that has a schedule and dates", "result")
    taken, notes, _ = applied(Outcome.of(result).moves, moves)
    if not (verdict := check(result.problem, taken)).valid:
        raise InputError(f"these moves leave a breach of the present plan: {verdict.breaches[0]}", "moves")
    return replace(taken, warnings=notes)


def applied(moves: Moves, numbers: Iterable[int] | None) -> tuple[Result, list[str], list[int]]:
    """The schedule, which is only as valid as the present plan; notes; and the numbers of the moves in it."""
    result, count = moves.outcome.result, len(moves.all)
    if moves.outcome.before is None:
        raise InputError("there is no present plan to apply moves to, as no task has a planned start")
    wanted = set(range(count))
    if numbers is not None:
        wanted = set()
        for number in numbers:
            if not 1 <= whole(number) <= count:
                raise InputError(f"there is no move {number}: the result has {plural(count, 'move')}", "--moves")
            wanted.add(int(number) - 1)
    chosen = moves.with_needs(wanted)
    notes = []
    if more := [k + 1 for k in chosen if k not in wanted]:
        notes.append(f"{'Moves' if more[1:] else 'Move'} {in_ranges(more)} had to come too, as those chosen need that.")
    placement = moves.placement(chosen)
    taken = judged(result.problem, placement, check(result.problem, *placement), result.lower_bound or 0)
    return taken, notes, [k + 1 for k in chosen]


def as_listed(outcome: Outcome, listing: Sequence[ListedMove] | None, notes: list[str]) -> Moves:
    """The moves under the numbers that the planner has seen."""
    if listing is None:
        return outcome.moves
    moves = Moves(outcome, [each.tasks for each in listing])
    if len(moves.all) > len(listing):
        notes.append(f"Some dates have been edited since, and those make a further move, {len(moves.all):,}.")
    elif abs((stated := sum(each.saves or 0 for each in listing)) - moves.saved[-1]) > 0.01 * (1 + len(listing)):
        notes.append(
            f"The moves were to save {hours(stated)}, and now save {hours(moves.saved[-1])}. "
            "If the result was made with options, give the same here."
        )
    return moves


def numbers_in(text: str) -> list[int]:
    """From "1-3,7"."""
    numbers: list[int] = []
    for part in text.replace(" ", "").split(","):
        ends = part.split("-")
        if len(ends) > 2 or not all(k.isdecimal() and len(k) < 7 for k in ends) or int(ends[0]) > int(ends[-1]):
            raise InputError("must be numbers and ranges, such as 1-3,7", "--moves")
        numbers += range(int(ends[0]), int(ends[-1]) + 1)
    return numbers


def in_ranges(numbers: Sequence[int]) -> str:
    firsts, lasts = ([k for k in numbers if k + side not in numbers] for side in (-1, 1))
    return listed([f"{a}" if a == b else f"{a}-{b}" for a, b in zip(firsts, lasts, strict=True)])
