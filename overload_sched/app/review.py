"""Accepting some of a schedule's moves. They are counted from 0 here, and from 1 for the planner."""

from collections.abc import Collection
from dataclasses import replace

from overload_sched.app.stage import Stage
from overload_sched.errors import InputError
from overload_sched.plans.answers.moves import Moves
from overload_sched.studies.applying import in_ranges

_MOST_NAMED = 12


def prepare(stage: Stage) -> None:
    """Works out which moves need which, so that the first tick need not wait for that."""
    if stage.moves:
        stage.moves.prepare()


def accepted(stage: Stage) -> list[int]:
    return list(stage.accepted if stage.proposal else range(len(_moves(stage).all)))


def first(stage: Stage, count: int) -> Stage:
    return stage.accepting(range(min(count, len(_moves(stage).all))))


def ticked(stage: Stage, move: int, is_taken: bool) -> Stage:
    """A move brings those that it needs, and takes away those that need it."""
    moves, before = _moves(stage, move), set(accepted(stage))
    chosen = moves.with_needs(before | {move}) if is_taken else moves.that_stand(before - {move})
    others = sorted((before ^ set(chosen)) - {move})
    return replace(stage.accepting(chosen), remarks=(_remark(move, others, is_taken),) * bool(others))


def ruled_out(stage: Stage, move: int) -> Stage:
    """Without the move, and with its tasks pinned, so that the next solve looks for another way."""
    without = ticked(stage, move, False)
    names = [row.activities[0] for row in _moves(stage).all[move].rows if row.activities]
    return replace(without.pinned(*filter(without.placement.starts.__contains__, names)), remarks=without.remarks)


def _moves(stage: Stage, move: int = 0) -> Moves:
    if stage.moves is None or move >= len(stage.moves.all):
        raise InputError("there is no such move")
    return stage.moves


def _remark(move: int, others: Collection[int], is_taken: bool) -> str:
    which = f"Move{'s' * (len(others) > 1)} {in_ranges([k + 1 for k in others])}"
    which = which if len(others) <= _MOST_NAMED else f"{len(others):,} other moves"
    if is_taken:
        return f"{which} came along, as move {move + 1:,} needs that."
    return f"{which} went too, as {'they need' if len(others) > 1 else 'it needs'} move {move + 1:,}."
