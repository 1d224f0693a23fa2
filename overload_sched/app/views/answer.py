"""What the plan comes to: the headline, what clashes and what would cure it, and the curve of deadlines."""

from typing import Any

from overload_sched.app import fields, wording
from overload_sched.app.stage import Stage
from overload_sched.app.wording import field, plain, roughly
from overload_sched.errors import plural, quoted
from overload_sched.plans.answers.headline import some
from overload_sched.report.facts import Facts, facts_of
from overload_sched.report.facts.curve import CurveFacts

_LIMITS = ("pins", "freeze_until", "max_moves", "keep_float", "keep_due", "max_overtime", "rules", "maximum")


def of(stage: Stage) -> dict[str, Any]:
    facts, answer, breaches = stage.facts, stage.answer, stage.verdict.breaches
    status, label = standing(stage)
    headline, details = (plain(each, every_figure=True) for each in _sentences(stage))
    return {
        "status": status,
        "label": label,
        "text": f"{headline} {details}".strip(),
        "headline": headline,
        "details": details,
        "basis": facts.said.basis if stage.outcome else facts.key,
        "remarks": list(
            map(wording.with_fields, [*stage.remarks, *stage.filled, *(answer.warnings if answer else ())])
        ),
        "inexact": list(map(wording.with_fields, facts.inexact)),
        "breaking": f"This schedule has {plural(len(breaches), 'breach', 'breaches')}",
        "breaches": [] if answer and answer.conflict else wording.few(breaches),
        "conflict": list(map(wording.with_fields, answer.conflict)) if answer else [],
        "suggestions": list(map(wording.with_fields, answer.suggestions)) if answer else [],
        "next": _next(stage),
    }


def standing(stage: Stage) -> tuple[str, str]:
    """A status, and two or three words for it."""
    if (answer := stage.answer) is not None:
        return str(answer.status), (stage.facts if answer.cost is not None else facts_of(answer)).status
    labels = {"present": "The present plan", "accepted": "Some of the moves"}
    return stage.origin, labels.get(stage.origin, "Changed, not solved")


def _amount(facts: Facts) -> str:
    whole = round(sum(profile.total for profile in facts.profiles), 9)
    return facts.amount(whole) if facts.problem.calendar or not whole else f"an overload of {whole:,}"


def _sentences(stage: Stage) -> tuple[str, str]:
    facts, answer, outcome = stage.facts, stage.answer, stage.outcome
    if answer is not None and answer.cost is None:
        return facts_of(answer).said.headline.removesuffix(" Give it more time."), ""
    pins = [f"That is with {plural(len(stage.question.pins or ()), 'task')} pinned."] * bool(stage.pins)
    if answer is not None:
        return (
            (facts.said.headline, " ".join([*facts.said.details, *pins])) if outcome else (facts.answer, "".join(pins))
        )
    if stage.origin == "present":
        if outcome and outcome.idle:
            return f"There is nothing to level: {outcome.idle}.", ""
        planned = any(each.planned is not None for each in stage.problem.activities)
        which = "The present plan has" if planned else "With everything as early as it can be, the plan has"
        return f"{which} {_amount(facts)}.", " ".join([*_in_the_goals_terms(stage), *_at_present(stage)])
    details = " ".join([*_in_the_goals_terms(stage), *facts.said.details, *facts.said.cautions])
    if stage.proposal and outcome and outcome.after:
        return with_moves(stage, len(stage.accepted), outcome.after.total), details
    return f"As it stands, the plan has {_amount(facts)}.", details


def with_moves(stage: Stage, count: int, hours: float) -> str:
    moves, before = stage.moves, stage.whole.facts.said.before
    assert moves is not None and before is not None
    which, was, now = f"{count:,} of {plural(len(moves.all), 'move')}", roughly(before), roughly(round(hours, 2))
    change = f"stays at {was}" if was == now else f"{'falls' if hours < before else 'rises'} from {was}"
    return plain(f"With {which}, overtime {change} hours{f' to {now}' * (was != now)}.")


def _at_present(stage: Stage) -> list[str]:
    if (outcome := stage.outcome) is None or outcome.after is None or not stage.problem.calendar:
        return []
    money, finish = outcome.after.money, outcome.finish_after
    sentences = [f"That costs {roughly(money)}."] if money else []
    return sentences + ([f"It finishes on {stage.problem.calendar.label(finish)}."] if finish else [])


def _in_the_goals_terms(stage: Stage) -> list[str]:
    """What the overtime and the finish do not say."""
    problem, facts, outcome = stage.problem, stage.facts, stage.outcome
    if problem.goal == "peak":
        peaks = [(k.resource, peak) for k in facts.ranked if (peak := max(k.overload, default=0))]
        each = some([f"{facts.words.load(resource, peak)} for {quoted(resource.name)}" for resource, peak in peaks])
        return [f"At its worst, the extra load is {each}."] * bool(peaks)
    if problem.goal == "smooth" and outcome and outcome.after:
        highest = sorted(outcome.after.peaks.items(), key=lambda pair: -pair[1])
        return [f"The load peaks at {some([f'{roughly(peak)} for {quoted(name)}' for name, peak in highest])}."]
    return [f"It ends at {max((bar.end for bar in facts.bars), default=0):,}."] * (
        problem.goal == "finish" and not outcome
    )


def _next(stage: Stage) -> list[str]:
    """What to do after a search that ended with neither a schedule nor a cure."""
    if (answer := stage.answer) is None or answer.cost is not None or answer.suggestions:
        return []
    longer = "A schedule may yet be found" if answer.status == "unknown" else "A cure may yet be found"
    steps = [f"{longer} with more time under “{fields.SECONDS}”."]
    if limits := [field(name) for name in _LIMITS if getattr(stage.question, name) not in (None, [], False)]:
        steps.append(f"Loosen or clear {', '.join(limits)}, one at a time, and solve again.")
    if stage.problem.goal != "finish":
        steps.append(f"Set a later {field('horizon')}, or see what more time saves.")
    return [*steps, f"Raise {field('maximum')}, or look in the file for dates and links that clash."]


def of_curve(stage: Stage) -> dict[str, Any] | None:
    if stage.curve is None:
        return None
    facts = CurveFacts(stage.curve)
    points = [
        {
            "horizon": row["horizon"],
            "label": facts.label(row["horizon"]),
            "cost": row["cost"],
            "figure": "" if row["cost"] is None else roughly(row["cost"]),
            "proof": facts.proof(row["status"]),
            "proved": row["proved"],
            "current": row["horizon"] == stage.problem.horizon,
        }
        for row in facts.rows
    ]
    return {"title": facts.measure_title, "text": plain(" ".join(facts.sentences())), "points": points}
