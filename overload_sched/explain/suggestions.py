"""Finds how small each remedy can be. Nothing is suggested without a checked schedule for it."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from overload_sched.explain.conflict import MANY_ACTIVITIES, smallest_conflict
from overload_sched.explain.oracle import Answer, Oracle
from overload_sched.explain.parts import HORIZON, Part, relaxed
from overload_sched.explain.remedies import Remedy, every_max_higher, remedies
from overload_sched.problem.model.problem import Problem

_MOST_SUGGESTIONS = 8
_MOST_COMBINED = 10
_ENOUGH_SUGGESTIONS = 2
_QUESTIONS_OF_PATIENCE = 2  # with enough suggestions, more are sought only as long as this many questions may take
_SECONDS_GROWTH = 8
_HOPEFUL_SIZE = 4  # if this fails, the largest is tried, as a proof there saves trying all between


class Suggestion(NamedTuple):
    sentence: str
    cure: Problem  # with the change made


def suggest(problem: Problem, conflict: Collection[Part], oracle: Oracle) -> list[Suggestion]:
    """Single changes that each give a schedule. If there is none, one set of changes that does so together."""
    while True:
        unanswered = oracle.unanswered
        if suggestions := _single_changes(problem, conflict, oracle):
            return suggestions
        if oracle.unanswered == unanswered or oracle.is_spent():
            return _sweeping_change(problem, oracle) or _combined_changes(problem, conflict, oracle)
        oracle.seconds *= _SECONDS_GROWTH


def in_one_sentence(changes: Sequence[str]) -> str:
    return "; and ".join([changes[0], *(each[0].lower() + each[1:] for each in changes[1:])]) + "."


def _sweeping_change(problem: Problem, oracle: Oracle) -> list[Suggestion]:
    if sum(each.max is not None for each in problem.resources) < 2 or len(problem.activities) <= MANY_ACTIVITIES:
        return []
    remedy = every_max_higher(problem)
    found = _least(remedy, oracle)
    return [Suggestion(remedy.words(*found) + ".", remedy.apply(found[0]))] if found else []


def _single_changes(problem: Problem, conflict: Collection[Part], oracle: Oracle) -> list[Suggestion]:
    suggestions: list[Suggestion] = []
    is_small_part = len(problem.activities) > max(MANY_ACTIVITIES, len(conflict))
    until = oracle.elapsed() + _QUESTIONS_OF_PATIENCE * oracle.seconds
    for alternatives in remedies(problem, conflict):
        give_up = until if len(suggestions) >= _ENOUGH_SUGGESTIONS else math.inf
        if oracle.is_spent() or len(suggestions) == _MOST_SUGGESTIONS or oracle.elapsed() > give_up:
            break
        for remedy in alternatives:
            # A size that fails on the conflict alone is sure to fail on the plan, which is far slower to ask.
            size = _least_for_conflict(remedy, conflict, oracle) if is_small_part else 1
            if size is not None and (found := _least(remedy, oracle, size, give_up)):
                suggestions.append(
                    Suggestion(
                        remedy.words(*found) + ".", _repinned(remedy.apply(found[0]), problem, [remedy], found[1])
                    )
                )
                break
    return suggestions


def _combined_changes(problem: Problem, conflict: Collection[Part], oracle: Oracle) -> list[Suggestion]:
    """Resolves one conflict after another, until the changed problem has a schedule."""
    changes: list[tuple[Remedy, int]] = []
    original = problem
    for _ in range(_MOST_COMBINED):
        if (change := _resolution(problem, conflict, oracle)) is None:
            break
        remedy, size = change
        answer = oracle.solve(partial(remedy.apply, size))
        if answer.starts is None and not answer.refuted:
            break
        problem = remedy.apply(size)
        _record(changes, remedy, size)
        if answer.starts is not None:
            sentence = in_one_sentence([each.words(size, answer.starts) for each, size in changes])
            return [Suggestion(sentence, _repinned(problem, original, [each for each, _ in changes], answer.starts))]
        conflict = smallest_conflict(problem, oracle, answer.reasons)[0]
    return []


def _repinned(cure: Problem, problem: Problem, remedies: Sequence[Remedy], starts: Mapping[str, int]) -> Problem:
    """With each pin where the sentence says, and no longer anywhere near it."""
    activities = list(cure.activities)
    for number in (each.pin for each in remedies if each.pin is not None):
        own, loose = problem.activities[number], activities[number]
        if own.name in starts:
            due = own.due if own.due is None or loose.due is None else max(own.due, loose.due)
            dates = {"release": min(own.release, loose.release), "due": due, "late_cost": own.late_cost}
            activities[number] = replace(loose, start=starts[own.name], **dates)  # type: ignore[arg-type]
    return replace(cure, activities=activities) if any(each.pin is not None for each in remedies) else cure


def _record(changes: list[tuple[Remedy, int]], remedy: Remedy, size: int) -> None:
    """A thing that is changed again in the same way is said once. The horizon is said first."""
    last = max((k for k, (each, _) in enumerate(changes) if each.subject == remedy.subject), default=None)
    if last is not None and remedy.field and changes[last][0].field == remedy.field:
        changes[last] = changes[last][0], changes[last][1] + size
    else:
        changes.insert(0 if remedy.subject == HORIZON else len(changes), (remedy, size))


def _resolution(problem: Problem, conflict: Collection[Part], oracle: Oracle) -> tuple[Remedy, int] | None:
    """The first change that lets the parts of this conflict hold, whatever else may clash."""
    for alternatives in remedies(problem, conflict):
        for remedy in alternatives:
            if oracle.is_spent():
                return None
            if (size := _least_for_conflict(remedy, conflict, oracle)) is not None:
                return remedy, size
    return None


def _least_for_conflict(remedy: Remedy, conflict: Collection[Part], oracle: Oracle) -> int | None:
    if remedy.drops_rule:  # a conflict needs each of its parts
        return 1
    found = _least(remedy._replace(apply=partial(_conflict_after, remedy, conflict)), oracle)
    return found[0] if found else None


def _conflict_after(remedy: Remedy, conflict: Collection[Part], size: int) -> Problem:
    # A pin that may move is written as a release and a due date.
    moved = {Part(kind, part.number) for part in conflict if part.kind == "start" for kind in ("release", "due")}
    return relaxed(remedy.apply(size), {*conflict, *moved, HORIZON})


def _least(
    remedy: Remedy, oracle: Oracle, first: int = 1, give_up: float = math.inf
) -> tuple[int, Mapping[str, int]] | None:
    """The smallest size from `first` on that is found to give a schedule, by doubling and then bisecting."""

    def ask(size: int) -> Answer:
        return oracle.solve(partial(remedy.apply, size), remedy.patience)

    failed, size, starts = first - 1, first - 1, None
    while starts is None:
        if size >= remedy.most or oracle.is_spent() or oracle.elapsed() > give_up:
            return None
        if size - first + 1 == _HOPEFUL_SIZE and remedy.is_monotone and ask(remedy.most).refuted:
            return None
        failed, size = size, min(remedy.most, max(first, 2 * size - first + 1))
        starts = ask(size).starts
    while size - failed > 1 and not oracle.is_spent():
        middle = (failed + size) // 2
        if (found := ask(middle).starts) is None:
            failed = middle
        else:
            size, starts = middle, found
    return size, starts
