"""Finds how small each remedy can be. Nothing is suggested without a checked schedule for it."""

from collections.abc import Collection, Mapping
from functools import partial

from overload_sched.explain.conflict import smallest_conflict
from overload_sched.explain.oracle import Answer, Oracle
from overload_sched.explain.parts import HORIZON, Part, relaxed
from overload_sched.explain.remedies import Remedy, later_horizon, remedies
from overload_sched.problem.model import Problem

_MOST_SUGGESTIONS = 8
_MOST_COMBINED = 10
_QUESTIONS_OF_PATIENCE = 3  # once there is a suggestion, more are sought for as long as this many questions may take
_SECONDS_GROWTH = 8


def suggest(problem: Problem, conflict: Collection[Part], oracle: Oracle) -> list[str]:
    """Single changes that each give a schedule. If there is none, one set of changes that does so together."""
    while True:
        unanswered = oracle.unanswered
        if sentences := _single_changes(problem, conflict, oracle):
            return sentences
        if oracle.unanswered == unanswered or oracle.is_spent():
            return _combined_changes(problem, conflict, oracle)
        oracle.seconds *= _SECONDS_GROWTH


def _single_changes(problem: Problem, conflict: Collection[Part], oracle: Oracle) -> list[str]:
    sentences: list[str] = []
    until = oracle.elapsed() + _QUESTIONS_OF_PATIENCE * oracle.seconds
    for alternatives in remedies(problem, conflict):
        if oracle.is_spent() or len(sentences) == _MOST_SUGGESTIONS or (sentences and oracle.elapsed() > until):
            break
        for remedy in alternatives:
            if found := _least(remedy, oracle):
                sentences.append(remedy.words(*found) + ".")
                break
    return sentences


def _combined_changes(problem: Problem, conflict: Collection[Part], oracle: Oracle) -> list[str]:
    """Resolves one conflict after another, until the changed problem has a schedule."""
    original, changes = problem, []
    for _ in range(_MOST_COMBINED):
        if (change := _resolution(problem, conflict, oracle)) is None:
            break
        remedy, size = change
        answer = oracle.solve(partial(remedy.apply, size))
        if answer.starts is None and not answer.refuted:
            break
        horizon, problem = problem.horizon, remedy.apply(size)
        if problem.horizon == horizon:
            changes.append(change)
        if answer.starts is not None:
            if problem.horizon > original.horizon:  # said once, however often it was extended
                changes.insert(0, (later_horizon(original), problem.horizon - original.horizon))
            first, *others = (remedy.words(size, answer.starts) for remedy, size in changes)
            return ["; and ".join([first, *(each[0].lower() + each[1:] for each in others)]) + "."]
        conflict = smallest_conflict(problem, oracle, propagate_first=True)[0]
    return []


def _resolution(problem: Problem, conflict: Collection[Part], oracle: Oracle) -> tuple[Remedy, int] | None:
    """The first change that lets the parts of this conflict hold, whatever else may clash."""
    for alternatives in remedies(problem, conflict):
        for remedy in alternatives:
            if oracle.is_spent():
                return None
            if remedy.drops_rule:
                return remedy, 1
            if found := _least(remedy._replace(apply=partial(_conflict_after, remedy, conflict)), oracle):
                return remedy, found[0]
    return None


def _conflict_after(remedy: Remedy, conflict: Collection[Part], size: int) -> Problem:
    # A pin that may move is written as a release and a due date.
    moved = {Part(kind, part.number) for part in conflict if part.kind == "start" for kind in ("release", "due")}
    return relaxed(remedy.apply(size), {*conflict, *moved, HORIZON})


def _least(remedy: Remedy, oracle: Oracle) -> tuple[int, Mapping[str, int]] | None:
    """The smallest size found to give a schedule, and its starts. It doubles the size, and then bisects."""

    def ask(size: int) -> Answer:
        return oracle.solve(partial(remedy.apply, size), remedy.patience)

    failed, size, starts = 0, 0, None
    while starts is None:
        if size >= remedy.most or oracle.is_spent():
            return None
        failed, size = size, min(remedy.most, max(1, 2 * size))
        starts = ask(size).starts
    while size - failed > 1 and not oracle.is_spent():
        middle = (failed + size) // 2
        if (found := ask(middle).starts) is None:
            failed = middle
        else:
            size, starts = middle, found
    return size, starts
