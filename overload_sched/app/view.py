"""The workspace as the data that the page draws. Its figures and sentences are the report's."""

import re
from typing import Any

from overload_sched.app import takeaway
from overload_sched.app.question import columns_of, for_page
from overload_sched.app.searches import Search
from overload_sched.app.stage import Source, Stage
from overload_sched.app.steering import Price, Steering
from overload_sched.app.workspace import Workspace
from overload_sched.errors import plural
from overload_sched.formats import is_task_list
from overload_sched.formats.sheets.columns.roles import ROLES
from overload_sched.plans.answers.headline import deadline
from overload_sched.plans.model.question import Question
from overload_sched.problem.model.fields import as_data
from overload_sched.problem.wording import hours, number
from overload_sched.report.charts import drawing as ink
from overload_sched.report.facts import Facts, facts_of
from overload_sched.report.facts.bars import Bar
from overload_sched.report.facts.curve import CurveFacts
from overload_sched.report.facts.dated import DatedFacts
from overload_sched.report.facts.profiles import Grain

Json = dict[str, Any]

_SENTENCES = 8  # of breaches, or of the tasks behind an overload
_COLOURS = {"load": ink.LOAD, "over": ink.OVERLOAD, "overFill": ink.OVERLOAD_FILL, "before": "#d9dde2"}
_COLOURS |= {"task": ink.ACTIVITY, "fixed": ink.PLANNED, "ink": ink.INK, "grid": ink.GRID}


def of_workspace(workspace: Workspace) -> Json:
    with workspace.lock:
        return _whole(workspace)


def _whole(workspace: Workspace) -> Json:
    view: Json = {
        "version": workspace.version,
        "search": of_search(workspace.search),
        "failure": workspace.failure,
        "plan": None,
    }
    if refusal := workspace.refusal:
        view["refusal"] = {"message": refusal.message, **_reading(refusal.source, refusal.question)}
    if workspace.history:
        stage = workspace.stage
        view["plan"] = {
            **_reading(stage.source, stage.question),
            "copy": stage.source.copy.parent.name,
            "notes": stage.facts.notes,
            "undo": len(workspace.history) > 1,
            "limit": workspace.limit,
            "form": _form(stage),
            "answer": _answer(stage),
            "chart": _chart(stage, workspace.steering),
            "curve": _curve(stage),
            "downloads": [[kind, each.name, each.label] for kind, each in takeaway.downloads(stage).items()],
            "caveats": takeaway.caveats(stage),
            "command": takeaway.command(stage, workspace.limit),
        }
    return view


def of_search(search: Search | None) -> Json | None:
    if search is None:
        return None
    return {"words": search.words, "seconds": search.seconds, "limit": search.limit, "history": search.history}


def _reading(source: Source, question: Question) -> Json:
    return {
        "name": re.split(r"[/\\]", source.name)[-1],
        "question": for_page(question),
        "isList": is_task_list(source.copy),
        "columns": [[each.heading, each.role, ", ".join(each.examples)] for each in columns_of(source.copy, question)],
        "roles": ROLES,
    }


def _form(stage: Stage) -> Json:
    """What the question's fields hold now, whether the file or the planner said it."""
    problem, facts = stage.problem, stage.facts
    words, calendar = facts.words, problem.calendar
    steps = {each.period * each.bucket for each in problem.resources}
    step = steps.pop() if len(steps) == 1 else 0
    names = {1: "slots"} if calendar is None else {60 / calendar.slot_minutes: "hours", calendar.slots_per_day: "days"}
    names |= {calendar.slots_per_day * len(set(calendar.days)): "weeks"} if calendar else {}
    return {
        "dated": calendar is not None,
        "deadline": deadline(words, problem.horizon)[:10] if calendar else problem.horizon,
        "crew": [[each.name, each.ideal, "" if each.resource.max is None else each.ceiling] for each in facts.profiles],
        "rules": [[as_data(rule), words.rule(rule)] for rule in problem.rules],
        "steps": names.get(step, "periods"),
        "week": len(set(calendar.days)) if calendar and names.get(step) == "days" else 5,
        "excess": facts.excess,
        "amount": ["hours", words.in_hours(1)] if calendar else ["units", 1],
    }


def _amount(facts: Facts) -> str:
    whole = round(sum(profile.total for profile in facts.profiles), 9)
    return facts.amount(whole) if facts.problem.calendar or not whole else f"an overload of {whole:,}"


def _answer(stage: Stage) -> Json:
    facts, answer, breaches = stage.facts, stage.answer, stage.verdict.breaches
    if answer is not None:
        said = facts if answer.cost is not None else facts_of(answer)
        status, label, text = str(answer.status), said.status, said.answer
        if answer.cost is None:
            text = said.said.headline
        elif stage.pins:
            text += f" That is with {plural(len(stage.pins), 'task')} pinned."
    elif stage.origin == "present":
        planned = any(each.planned is not None for each in stage.problem.activities)
        which = "The present plan has" if planned else "With everything as early as it can be, the plan has"
        status, label, text = "present", "The present plan", f"{which} {_amount(facts)}."
        if isinstance(facts, DatedFacts) and facts.outcome.idle:
            text = f"There is nothing to level: {facts.outcome.idle}."
    else:
        status, label, text = "edited", "Changed, not solved", f"As it stands, the plan has {_amount(facts)}."
        text += "".join(f" {sentence}" for sentence in facts.said.details)
    return {
        "status": status,
        "label": label,
        "text": text,
        "basis": facts.said.basis if isinstance(facts, DatedFacts) else facts.key,
        "remarks": [
            *stage.remarks,
            *(answer.warnings if answer else ()),
        ],
        "inexact": list(facts.inexact),
        "breaking": f"This schedule has {plural(len(breaches), 'breach', 'breaches')}",
        "breaches": [] if answer and answer.conflict else _few(list(breaches)),
        "conflict": answer.conflict if answer else [],
        "suggestions": answer.suggestions if answer else [],
    }


def _few(sentences: list[str]) -> list[str]:
    return sentences[:_SENTENCES] + [f"and {len(sentences) - _SENTENCES:,} more"] * (len(sentences) > _SENTENCES)


def _grain(facts: Facts) -> Grain:
    return facts.days if isinstance(facts, DatedFacts) and facts.grain.name == "week" else facts.grain


def _chart(stage: Stage, steering: Steering) -> Json:
    facts, grain = stage.facts, _grain(stage.facts)
    tasks = []
    for bar in sorted(facts.bars, key=lambda bar: bar.was or (bar.start, bar.end)):  # a moved task keeps its row
        key = bar.activities[0].name if bar.activities else ""
        if bar.state != "finished":
            when = bar.begins if bar.begins == bar.ends else f"{bar.begins} to {bar.ends}"
            about = [when, bar.move and f"{bar.move} than planned", bar.uses]
            about += [each for each in bar.remarks if key not in stage.pins or each != bar.state]
            tasks.append(
                {
                    "key": key,
                    "id": bar.id,
                    "name": bar.name,
                    "at": [bar.start, bar.end],
                    "was": bar.was,
                    "uses": list(bar.demand),
                    "about": " · ".join(filter(None, about)),
                    "movable": steering.is_movable(bar),
                    "pinned": key in stage.pins,
                }
            )
    loads = []
    for profile in facts.ranked:
        columns, was = profile.columns(grain), profile.total_before
        changed = was is not None and stage.origin != "present" and round(was - profile.total, 2)
        loads.append(
            {
                "name": profile.name,
                "caption": facts.amount(profile.total) + (f" (was {number(was or 0)})" if changed else ""),
                "isOver": bool(round(profile.total, 2)),
                "edges": None if columns.grain is grain else list(columns.grain.edges),
                "load": columns.load,
                "over": columns.overload,
                "ideal": columns.ideal,
                "before": columns.load_before if changed else [],
                "overBefore": columns.overload_before if changed else [],
            }
        )
    return {
        "length": facts.length,
        "edges": list(grain.edges),
        "step": grain.edges[1] - grain.edges[0] if grain.name == "hour" else facts.timeline.per_day,
        "deadline": stage.problem.horizon if stage.problem.goal != "finish" else None,
        "dates": [facts.timeline.begin(edge)[:10] for edge in grain.edges] if facts.problem.calendar else [],
        "scales": facts.scales,
        "colours": _COLOURS,
        "history": f"{len(facts.bars) - len(tasks):,} finished" * (len(tasks) < len(facts.bars)),
        "tasks": tasks,
        "loads": loads,
    }


def _curve(stage: Stage) -> Json | None:
    if stage.curve is None:
        return None
    facts = CurveFacts(stage.curve)
    points = [
        {
            "horizon": row["horizon"],
            "label": facts.label(row["horizon"]),
            "cost": row["cost"],
            "figure": "" if row["cost"] is None else number(row["cost"]),
            "proof": facts.proof(row["status"]),
            "proved": row["proved"],
            "current": row["horizon"] == stage.problem.horizon,
        }
        for row in facts.rows
    ]
    return {"title": facts.measure_title, "text": " ".join(facts.sentences()), "points": points}


def _work(facts: Facts, amount: float) -> str:
    return hours(facts.words.in_hours(amount)) if facts.problem.calendar else number(amount)


def of_price(price: Price, stage: Stage, key: str) -> Json:
    facts, was = stage.facts, stage.placement.starts[key]
    timeline, change = facts.timeline, sum(price.overload.values())
    effect = f"No change in {facts.excess}"
    if abs(change) > 1e-9:
        effect = f"{'Adds' if change > 0 else 'Saves'} {_work(facts, abs(change))} of {facts.excess}"
    if len(price.overload) > 1:
        shares = (f"{name} {'+' if by > 0 else '−'}{_work(facts, abs(by))}" for name, by in price.overload.items())
        effect += f" ({', '.join(shares)})"
    if not facts.said.is_plain and price.cost and facts.words.parts == 1 and stage.problem.goal != "finish":
        effect += f", and costs {number(abs(price.cost))} {'more' if price.cost > 0 else 'less'}"
    effect += f", and mends {plural(price.mended, 'breach', 'breaches')}" * bool(price.mended)
    when = timeline.end(price.end) if price.start == price.end else timeline.stretch(price.start, price.end)
    return {
        "by": price.start - was,
        "at": [price.start, price.end],
        "text": f"{when}: {effect[0].lower()}{effect[1:]}.",
        "verdict": "breaks" if price.broken else "worse" if change > 1e-9 else "better" if change < -1e-9 else "same",
        "broken": _few(price.broken),
    }


def _called(bar: Bar) -> str:
    return f"{bar.name} ({bar.id})" if bar.id else bar.name


def of_causes(workspace: Workspace, resource: str, first: int, end: int) -> Json:
    facts, steering = workspace.stage.facts, workspace.steering
    causes = steering.causes(resource, first, end)
    profile = next((each for each in facts.profiles if each.name == resource), None)
    period = profile.resource.period if profile else 1
    over = sum(profile.overload[first // period : -(-end // period)]) if profile else 0
    amount = facts.amount(facts.words.in_hours(over) if facts.problem.calendar else round(over, 9))
    return {
        "title": f"{resource}, {facts.timeline.stretch(first, end)}: {amount}",
        "keys": [key for key, _ in causes],
        "lines": _few([f"{_called(steering.bars[key])}: {_work(facts, work)}" for key, work in causes]),
    }
