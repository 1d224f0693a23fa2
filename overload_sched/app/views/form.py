"""What the question's fields hold now, whether the file or the planner said it."""

from typing import Any

from overload_sched.app import fields
from overload_sched.app.question import for_page
from overload_sched.app.reading import columns_of
from overload_sched.app.rules import step_of
from overload_sched.app.stage import Source, Stage
from overload_sched.errors import quoted
from overload_sched.formats import is_task_list
from overload_sched.formats.sheets.columns import roles
from overload_sched.plans.answers.headline import deadline
from overload_sched.plans.model.cures import Cure
from overload_sched.plans.model.question import Question
from overload_sched.plans.origin import Posed, rates_of, source_of
from overload_sched.problem.model.fields import as_data
from overload_sched.problem.model.origin import Rate
from overload_sched.problem.model.rules import parse_rules
from overload_sched.problem.wording import number

_MOST_OFFERED = 300  # names that a field suggests

ROLES = {
    "usual": fields.USUAL_ROLES,
    "others": {k: k.replace("_", " ").capitalize() for k in sorted(roles.ROLES) if k not in fields.USUAL_ROLES},
}


def of_reading(source: Source, question: Question) -> dict[str, Any]:
    return {
        "copy": source.copy.parent.name,
        "roles": roles.ROLES,  # the page reads the shorter menu, but released programs may read this
        "question": for_page(question),
        "isList": is_task_list(source.copy),
        "columns": [[each.heading, each.role, ", ".join(each.examples)] for each in columns_of(source.copy, question)],
    }


def of(stage: Stage) -> dict[str, Any]:
    problem, facts, rates = stage.problem, stage.facts, rates_of(stage.problem)
    words, calendar, step = facts.words, problem.calendar, step_of(problem)
    names = {1: "slots"} if calendar is None else {60 / calendar.slot_minutes: "hours", calendar.slots_per_day: "days"}
    names |= {calendar.slots_per_day * len(set(calendar.days)): "weeks"} if calendar else {}
    steps = names.get(step or 0, "periods")
    own = problem.rules[: problem.origin.own_rules] if isinstance(problem.origin, Posed) else problem.rules
    rules = own if stage.question.rules in (None, "paper") else parse_rules(stage.question.rules)
    return {
        "dated": calendar is not None,
        "isPlan": source_of(problem) is not None,
        "firstDay": calendar and calendar.start.isoformat(),
        "deadline": deadline(words, problem.horizon)[:10] if calendar else problem.horizon,
        "crew": [
            [k.name, k.ideal, "" if k.resource.max is None else k.ceiling, _rate(rates.get(k.name, ()))]
            for k in facts.profiles
        ],
        "rules": [[as_data(rule), words.rule(rule)] for rule in rules],
        "cures": list(map(_cure, stage.question.cures or ())),
        "steps": steps,
        "week": len(set(calendar.days)) if calendar and steps == "days" else 5,
        "excess": facts.excess,
        "amount": ["hours", words.in_hours(1)] if calendar else ["units", 1],
        "offers": _offers(stage),
    }


def _rate(rate: Rate) -> str:
    return ",".join(f"{float(price):g}" + (f":{float(width):g}h" if width else "") for width, price in rate)


def _offers(stage: Stage) -> dict[str, list[str]]:
    """By option, the names that it may take."""
    if (lowered := source_of(stage.problem)) is None:
        return {}
    projects = [each.name for each in lowered.file.projects if each.name]
    summaries = [each.name.strip() for each in lowered.file.tasks if each.kind == "summary" and each.name.strip()]
    resources = list(lowered.resources.crew.names.values())
    offers = {"project": projects, "move_projects": projects, "leave_out": [*projects, *summaries]}
    offers |= {"resources": resources, "skip_resources": resources}
    return {name: list(dict.fromkeys(each))[:_MOST_OFFERED] for name, each in offers.items()}


def _cure(cure: Cure) -> str:
    said = {
        "due": "is due on {due}",
        "release": "may start on {release}",
        "optional": "may be left out",
        "any_start": "may start at any time",
        "any_time": "may work at any time",
        "after": "follows {after} with a lag of {lag}",
        "instead_of": "goes to {stand_in} in place of {instead_of}",
        "beside": "may go to {stand_in} as well as {beside}",
        "more_ideal": "has {more_ideal} more available",
        "more_max": "may have {more_max} more at most",
        "less_min": "needs {less_min} less at least",
    }
    data = {name: each if isinstance(each, str | bool) else number(each) for name, each in cure.to_data().items()}
    changes = [text.format(**data) for name, text in said.items() if name in data]
    return f"{quoted(cure.task or cure.resource)} {', '.join(changes) or 'is changed'}"
