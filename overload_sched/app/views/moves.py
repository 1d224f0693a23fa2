"""The moves of a schedule, why overtime remains in it, and what follows at once when some are accepted."""

from typing import Any

from overload_sched.app import review
from overload_sched.app.stage import Stage
from overload_sched.app.views import answer
from overload_sched.app.views.frame import Frame
from overload_sched.app.wording import plain
from overload_sched.plans.answers.headline import working_days
from overload_sched.plans.answers.rows import Row
from overload_sched.plans.remaining.jobs import Span


def of(stage: Stage) -> dict[str, Any]:
    moves, outcome = stage.moves, stage.outcome
    listed = [
        {
            "worth": plain(move.worth),
            "saves": move.saves,
            "relieves": move.relieves,
            "reason": plain(move.reason),
            "tasks": [_task(stage, row) for row in sorted(move.rows, key=lambda k: k.was.start if k.was else k.start)],
        }
        for move in (moves.all if moves else ())
    ]
    is_solved = outcome is not None and stage.origin == "solved"
    held = [plain(each) for each in outcome.held_by] if outcome and is_solved else []
    return {"proposal": stage.id, "moves": listed, "none": "" if listed else _why_none(stage), "heldBy": held}


def _why_none(stage: Stage) -> str:
    if stage.outcome is None:
        return "Moves are listed for a plan with dates. Give it a “First day”."
    if stage.outcome.before is None:
        return "The file has no start dates, so there is nothing to move from."
    return "Solve, and the moves are listed here." if stage.origin == "present" else "No task moves."


def _task(stage: Stage, row: Row) -> dict[str, Any]:
    place, calendar = stage.facts.timeline.place, stage.problem.calendar
    assert calendar is not None

    def side(span: Span) -> dict[str, Any]:
        ends = list(dict.fromkeys(map(calendar.label, span)))
        return {"at": [place(span.start), place(span.finish)], "when": " to ".join(ends)}

    key = row.activities[0] if row.activities else ""
    is_out = key not in stage.placement.starts
    shift = f"{plain(working_days(row.moved))} {'later' if row.moved > 0 else 'earlier'}" if row.moved else ""
    return {
        "key": key,
        "id": "" if row.id == row.name else row.id,
        "name": row.name,
        "old": side(row.was) if row.was else None,
        "new": None if is_out else side(Span(row.start, row.finish)),
        "shift": shift,
        "people": list(row.resources),
    }


def of_acceptance(stage: Stage, before: Stage) -> dict[str, Any]:
    """The loads that differ from before. They come from the moves' own ledger, as a large plan's view is slow."""
    assert stage.moves is not None
    chosen, frame = review.accepted(stage), Frame(stage)
    was, hours = stage.moves.loads(review.accepted(before)), stage.moves.loads(chosen)  # the last are remembered
    loads = {
        each.name: {
            "total": float(hours[each.name][1].sum()),
            "load": frame.summed(each, hours[each.name][0], 1),
            "over": frame.summed(each, hours[each.name][1], 1),
        }
        for each in stage.problem.resources
        if (hours[each.name][0] != was[each.name][0]).any()
    }
    headline = answer.with_moves(stage, len(chosen), sum(float(each[1].sum()) for each in hours.values()))
    return {"ahead": {"accepted": chosen, "headline": headline, "remarks": list(stage.remarks), "loads": loads}}
