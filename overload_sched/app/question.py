"""The question as the page sends it and shows it. Nothing in it may name a path."""

from collections.abc import Mapping
from typing import Any

from overload_sched.errors import InputError
from overload_sched.options import OPTIONS
from overload_sched.plans.model.question import Question
from overload_sched.problem.model.rules import parse_rules


def from_page(data: Mapping[str, Any], old: Question) -> Question:
    """Pins and cures stay unless they are given."""
    if (rules := data.get("rules")) not in (None, "paper"):
        if not isinstance(rules, list):
            raise InputError("must be a list of rules", "rules")
        rules = parse_rules(rules)
    goal = None if data.get("goal") == "overload" else data.get("goal")
    return Question.of({"pins": old.pins, "cures": old.cures, **data, "rules": rules, "goal": goal})


def for_page(question: Question) -> dict[str, Any]:
    empty: dict[str, Any] = {name: {} if each.form == "named" else None for name, each in OPTIONS.items()}
    return empty | {"goal": "overload"} | question.to_data()


def in_force(question: Question) -> Question:
    """The earliest finish has no deadline, but the planner's is kept for when they come back to another goal."""
    return question.but(horizon=None) if question.goal == "finish" else question
